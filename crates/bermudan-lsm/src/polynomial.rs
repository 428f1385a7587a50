//! A polynomial in the spot, regressed on the part of a sample that lies in a range.

use bermudan_core::{Error, Result, SpotRange};
use bermudan_math::{solve_normal_equations, vectorized};

/// Past this degree the normal equations of a lognormal sample lose all their digits.
pub(crate) const MAX_DEGREE: usize = 8;

/// Sums are kept in this many lanes on every processor, so that their rounding never varies.
const LANES: usize = 4;
type Lanes = [f64; LANES];

/// Spots that differ by less than this share of their size are one point.
const RESOLUTION: f64 = 1e-9;

/// Where the regressed spots lie.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) mean: f64,
    pub(crate) deviation: f64,
}

/// A polynomial in `(spot - mean) / deviation`, which is alike at every currency scale.
#[derive(Clone, Debug)]
pub(crate) struct Polynomial {
    spread: Spread,
    /// The constant first.
    coefficients: Vec<f64>,
}

impl Polynomial {
    /// Regresses `factor * targets` on the spots `within` the range, if there are any.
    ///
    /// The degree is lowered until there are about two spots for each coefficient.
    pub(crate) fn fit(
        spots: &[f64],
        targets: &[f64],
        factor: f64,
        within: SpotRange,
        degree: usize,
    ) -> Result<Option<Self>> {
        let Some((count, spread)) = measure(spots, within) else { return Ok(None) };
        let flat = spread.deviation <= RESOLUTION * spread.mean;
        let terms = 1 + if flat { 0 } else { degree.min((count - 1) / 2) };
        let pass = if terms <= 4 { moments::<4> } else { moments::<{ MAX_DEGREE + 1 }> };
        let (powers, products) = pass(spots, targets, within, spread);

        // Heavy tails make the high powers long. Unit columns keep the rank test fair to the low.
        let lengths: Vec<f64> = (0..terms).map(|power| powers[2 * power].sqrt()).collect();
        let entry = |i: usize, j: usize| powers[i + j] / (lengths[i] * lengths[j]);
        let gram: Vec<f64> = (0..terms * terms).map(|at| entry(at / terms, at % terms)).collect();
        let right: Vec<f64> = lengths.iter().zip(products).map(|(size, sum)| sum / size).collect();
        let weights = solve_normal_equations(&gram, &right).map_err(Error::numerical)?;
        let coefficients = weights.iter().zip(lengths).map(|(w, size)| factor * w / size).collect();
        Ok(Some(Self { spread, coefficients }))
    }

    /// The constant `value`, known at `spot` alone.
    pub(crate) fn point(spot: f64, value: f64) -> Self {
        Self { spread: Spread::new(spot, spot, spot, 0.0), coefficients: vec![value] }
    }

    pub(crate) fn spread(&self) -> Spread {
        self.spread
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.coefficients.len() == 1
    }

    pub(crate) fn value(&self, spot: f64) -> f64 {
        // The clamp keeps the highest power finite.
        let z = ((spot - self.spread.mean) * self.spread.scale()).clamp(-1e20, 1e20);
        self.coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * z + coefficient)
    }
}

impl Spread {
    /// Widens the ends a little, so that a lone point is inside whatever the rounding.
    fn new(low: f64, high: f64, mean: f64, deviation: f64) -> Self {
        Self { low: low * (1.0 - RESOLUTION), high: high * (1.0 + RESOLUTION), mean, deviation }
    }

    fn scale(self) -> f64 {
        if self.deviation > 0.0 { self.deviation.recip() } else { 0.0 }
    }
}

/// `values` in whole groups of lanes, and the rest padded with `padding`.
#[inline(always)]
fn groups(values: &[f64], padding: f64) -> (&[Lanes], [Lanes; 1]) {
    let (whole, rest) = values.as_chunks();
    let mut last = [padding; LANES];
    last[..rest.len()].copy_from_slice(rest);
    (whole, [last])
}

/// A padding spot, which no range holds.
const NOWHERE: f64 = -1.0;

/// How many spots lie `within` the range, and where.
fn measure(spots: &[f64], within: SpotRange) -> Option<(usize, Spread)> {
    // Moments about a point of the sample keep their digits however narrow the sample is.
    let origin = spots.iter().copied().find(|&spot| within.contains(spot))?;
    let (from, to) = (within.low(), within.high());
    let (whole, last) = groups(spots, NOWHERE);
    let [counts, sums, squares, lows, highs] = vectorized(
        #[inline(always)]
        || {
            let [mut counts, mut sums, mut squares] = [[0.0; LANES]; 3];
            let [mut lows, mut highs] = [[origin; LANES]; 2];
            for part in [whole, &last] {
                for group in part {
                    for lane in 0..LANES {
                        let inside = (from <= group[lane]) & (group[lane] <= to);
                        let spot = if inside { group[lane] } else { origin };
                        counts[lane] += if inside { 1.0 } else { 0.0 };
                        sums[lane] += spot - origin;
                        squares[lane] += (spot - origin) * (spot - origin);
                        lows[lane] = if spot < lows[lane] { spot } else { lows[lane] };
                        highs[lane] = if spot > highs[lane] { spot } else { highs[lane] };
                    }
                }
            }
            [counts, sums, squares, lows, highs]
        },
    );
    let [count, sum, square] = [counts, sums, squares].map(total);
    let (low, high) =
        (lows.into_iter().fold(origin, f64::min), highs.into_iter().fold(0.0, f64::max));
    let deviation = (square / count - (sum / count).powi(2)).max(0.0).sqrt();
    Some((
        count as usize,
        Spread::new(low, high, (origin + sum / count).clamp(low, high), deviation),
    ))
}

/// The sums of `z^k` for the Gram matrix, and of `z^k * target`.
type Moments = ([f64; 2 * MAX_DEGREE + 2], [f64; MAX_DEGREE + 1]);

/// One pass for a polynomial of up to `TERMS` terms, whose sums can then stay in registers.
fn moments<const TERMS: usize>(
    spots: &[f64],
    targets: &[f64],
    within: SpotRange,
    spread: Spread,
) -> Moments {
    let (from, to, mean, scale) = (within.low(), within.high(), spread.mean, spread.scale());
    let (spots, last_spots) = groups(spots, NOWHERE);
    let (targets, last_targets) = groups(targets, 0.0);
    let sums = vectorized(
        #[inline(always)]
        || {
            // For each k: the sums of z^2k, z^(2k+1) and z^k * target.
            let mut sums = [[[0.0; LANES]; 3]; TERMS];
            for (spots, targets) in [(spots, targets), (&last_spots, &last_targets)] {
                for (&spots, &targets) in spots.iter().zip(targets) {
                    let mut power =
                        each(|i| if (from <= spots[i]) & (spots[i] <= to) { 1.0 } else { 0.0 });
                    let z = each(|i| (spots[i] - mean) * power[i] * scale);
                    for [even, odd, product] in &mut sums {
                        let next = each(|i| power[i] * z[i]);
                        *even = each(|i| even[i] + power[i] * power[i]);
                        *odd = each(|i| odd[i] + power[i] * next[i]);
                        *product = each(|i| product[i] + power[i] * targets[i]);
                        power = next;
                    }
                }
            }
            sums
        },
    );
    let sum = |k: usize, part: usize| sums.get(k).map_or(0.0, |sums| total(sums[part]));
    (std::array::from_fn(|k| sum(k / 2, k % 2)), std::array::from_fn(|k| sum(k, 2)))
}

#[inline(always)]
fn each(lane: impl Fn(usize) -> f64) -> Lanes {
    let mut lanes = [0.0; LANES];
    for (at, value) in lanes.iter_mut().enumerate() {
        *value = lane(at);
    }
    lanes
}

fn total(lanes: Lanes) -> f64 {
    lanes.iter().sum()
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use bermudan_math::solve_least_squares;

    use super::*;

    #[test]
    fn agrees_with_a_dense_solve_on_the_spots_in_range() {
        let spots: Vec<f64> = (0..1003).map(|i| (0.4 * f64::from(i).sin()).exp()).collect();
        let targets: Vec<f64> = spots.iter().map(|spot| (5.0 * spot).cos()).collect();
        let within = SpotRange::new(0.0, 1.2).unwrap();
        let (kept, kept_targets): (Vec<f64>, Vec<f64>) =
            spots.iter().zip(&targets).filter(|(spot, _)| within.contains(**spot)).unzip();
        for degree in 0..=5 {
            let columns: Vec<f64> = (0..=degree)
                .flat_map(|k| kept.iter().map(move |spot| (spot - 0.9).powi(k)))
                .collect();
            let dense = solve_least_squares(&columns, &kept_targets).unwrap();
            let fit =
                Polynomial::fit(&spots, &targets, 2.0, within, degree as usize).unwrap().unwrap();
            for spot in [0.7, 0.9, 1.15] {
                let expected = dense.iter().rev().fold(0.0, |sum, c| sum * (spot - 0.9) + c);
                assert_abs_diff_eq!(fit.value(spot), 2.0 * expected, epsilon = 1e-9);
            }
        }
    }
}
