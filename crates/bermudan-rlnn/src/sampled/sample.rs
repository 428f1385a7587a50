//! One date's training pairs, sorted by spot and summed once.
//!
//! A node pays on one run of the sorted sample, and is linear there. So each entry of the normal
//! equations is a difference of running sums, whatever the number of paths.

use std::ops::Range;

use bermudan_core::{Error, Result};
use bermudan_math::solve_normal_equations;

use super::network::Network;

#[derive(Clone, Debug)]
pub(super) struct Sample {
    /// Rising, and never empty.
    spots: Vec<f64>,
    values: Vec<f64>,
    /// The median spot. Sums about it keep their digits however narrow the sample is.
    centre: f64,
    /// The sums of x, x², y and xy over the first pairs, with x = spot - centre and y the value.
    sums: Vec<[f64; 4]>,
}

impl Sample {
    /// `spots` must rise.
    pub(super) fn new(spots: Vec<f64>, values: Vec<f64>) -> Self {
        let centre = spots[spots.len() / 2];
        let mut sums = Vec::with_capacity(spots.len() + 1);
        let mut running = [0.0; 4];
        sums.push(running);
        for (spot, &y) in spots.iter().zip(&values) {
            let x = spot - centre;
            let terms = [x, x * x, y, x * y];
            running = std::array::from_fn(|i| running[i] + terms[i]);
            sums.push(running);
        }
        Self { spots, values, centre, sums }
    }

    pub(super) fn spots(&self) -> &[f64] {
        &self.spots
    }

    pub(super) fn values(&self) -> &[f64] {
        &self.values
    }

    /// Sets the weights that fit the whole sample best, and of those the ones of least norm.
    pub(super) fn solve(&self, network: &mut Network) -> Result<()> {
        let count = self.spots.len();
        // Each node pays sign * (x - shift) on its run.
        let node = |(sign, strike): (f64, f64)| {
            let below = self.spots.partition_point(|&spot| spot < strike);
            (sign, strike - self.centre, if sign > 0.0 { below..count } else { 0..below })
        };
        let nodes: Vec<_> = network.nodes().map(node).collect();
        let size = nodes.len();
        let (mut gram, mut moments) = (vec![0.0; size * size], Vec::with_capacity(size));
        for (row, (sign, shift, run)) in nodes.iter().enumerate() {
            let [_, _, y, xy] = self.sums_over(run);
            moments.push(sign * (xy - shift * y));
            for (column, (other_sign, other_shift, other)) in nodes[..=row].iter().enumerate() {
                let both = run.start.max(other.start)..run.end.min(other.end);
                if both.is_empty() {
                    continue;
                }
                let [x, xx, _, _] = self.sums_over(&both);
                let sum = xx - (shift + other_shift) * x + shift * other_shift * both.len() as f64;
                // Payoffs are never negative, whatever the rounding says.
                let entry = (sign * other_sign * sum).max(0.0);
                (gram[row * size + column], gram[column * size + row]) = (entry, entry);
            }
        }
        network.weights = solve_normal_equations(&gram, &moments).map_err(Error::numerical)?;
        Ok(())
    }

    /// Each node's payoff on every spot, one node after another.
    pub(super) fn columns(&self, network: &Network) -> Vec<f64> {
        let column = |(sign, strike): (f64, f64)| {
            self.spots.iter().map(move |spot| (sign * (spot - strike)).max(0.0))
        };
        network.nodes().flat_map(column).collect()
    }

    fn sums_over(&self, run: &Range<usize>) -> [f64; 4] {
        let (first, last) = (self.sums[run.start], self.sums[run.end]);
        std::array::from_fn(|i| last[i] - first[i])
    }
}

#[cfg(test)]
mod tests {
    use approx::{assert_abs_diff_eq, assert_relative_eq};
    use bermudan_market::BlackScholes;
    use bermudan_math::solve_least_squares;

    use super::*;
    use crate::sampled::network::Gradient;

    /// A smoothed put on 4,096 lognormal spots.
    fn sample() -> Sample {
        let paths = BlackScholes::new(1.0, 0.06, 0.2).unwrap().simulate(&[0.5], 4096, 1).unwrap();
        let mut spots = paths.spots()[0].clone();
        spots.sort_by(f64::total_cmp);
        let values = spots.iter().map(|spot| 0.05 * ((1.0 - spot) / 0.05).exp().ln_1p()).collect();
        Sample::new(spots, values)
    }

    fn network(calls: &[f64], puts: &[f64]) -> Network {
        let signs = [vec![1.0; calls.len()], vec![-1.0; puts.len()]].concat();
        Network { weights: vec![0.1; signs.len()], signs, strikes: [calls, puts].concat() }
    }

    fn dense_weights(sample: &Sample, network: &Network) -> Vec<f64> {
        solve_least_squares(&sample.columns(network), &sample.values).unwrap()
    }

    /// Half the sum of the squared errors, path by path.
    fn squared_errors(sample: &Sample, network: &Network) -> f64 {
        let mut fitted = vec![0.0; sample.spots.len()];
        network.portfolio(1.0).unwrap().payoffs(&sample.spots, &mut fitted).unwrap();
        fitted.iter().zip(&sample.values).map(|(fit, value)| 0.5 * (fit - value).powi(2)).sum()
    }

    fn full_gradient(sample: &Sample, network: &Network) -> Gradient {
        let (spots, mut errors) =
            (sample.spots.as_chunks().0, sample.values.as_chunks().0.to_vec());
        network.subtract(spots, &mut errors);
        network.gradient(spots, &errors)
    }

    fn central_difference(mut loss: impl FnMut(f64) -> f64) -> f64 {
        (loss(1e-7) - loss(-1e-7)) / 2e-7
    }

    #[test]
    fn running_sums_give_the_dense_solution_of_least_norm() {
        let sample = sample();
        let networks = [
            network(&[0.85, 1.02, 1.2], &[0.93, 1.1]),
            // Collinear by parity.
            network(&[0.9, 0.95, 1.0, 1.1], &[0.9, 0.95, 1.0, 1.1]),
            // Strikes outside the sample give zero columns and straight ones.
            network(&[0.01, 1.0, 9.0], &[0.01, 0.9, 9.0]),
        ];
        for mut network in networks {
            sample.solve(&mut network).unwrap();
            let dense = dense_weights(&sample, &network);
            assert_abs_diff_eq!(network.weights[..], dense[..], epsilon = 1e-7);
        }
    }

    /// The paper defines the gradient by central differences of the loss at refitted weights.
    #[test]
    fn the_gradient_in_the_strikes_is_that_of_the_refitted_loss() {
        let sample = sample();
        let mut network = network(&[0.85, 1.02, 1.2], &[0.93, 1.1]);
        sample.solve(&mut network).unwrap();
        for (node, slope) in full_gradient(&sample, &network).strikes.into_iter().enumerate() {
            let defined = central_difference(|shift| {
                let mut moved = network.clone();
                moved.strikes[node] += shift;
                moved.weights = dense_weights(&sample, &moved);
                squared_errors(&sample, &moved)
            });
            assert_relative_eq!(slope, defined, max_relative = 1e-5);
        }
    }

    #[test]
    fn the_gradient_at_any_weights_is_that_of_the_plain_loss() {
        let (sample, network) = (sample(), network(&[0.85, 1.02, 1.2], &[0.93, 1.1]));
        let gradient = full_gradient(&sample, &network);
        for node in 0..5 {
            let slope = |part: fn(&mut Network) -> &mut Vec<f64>| {
                central_difference(|shift| {
                    let mut moved = network.clone();
                    part(&mut moved)[node] += shift;
                    squared_errors(&sample, &moved)
                })
            };
            let defined = [slope(|moved| &mut moved.strikes), slope(|moved| &mut moved.weights)];
            let found = [gradient.strikes[node], gradient.weights[node]];
            assert_relative_eq!(found[..], defined[..], max_relative = 1e-5);
        }
    }
}
