//! The network while it is trained, in units in which the spot is about one.

use bermudan_analytics::{Leg, Portfolio};
use bermudan_core::Result;
use bermudan_math::vectorized;

/// Sums are kept in this many lanes on every processor, so that their rounding never varies.
const LANES: usize = 16;
pub(super) type Lanes = [f64; LANES];

/// The sum over the nodes of `weight * max(sign * (spot - strike), 0)`.
#[derive(Clone, Debug)]
pub(super) struct Network {
    /// 1 for a call and -1 for a put. These are the input weights, and are never trained.
    pub(super) signs: Vec<f64>,
    pub(super) strikes: Vec<f64>,
    pub(super) weights: Vec<f64>,
}

/// The derivatives of half the sum of the squared errors.
#[derive(Clone, Debug)]
pub(super) struct Gradient {
    pub(super) strikes: Vec<f64>,
    pub(super) weights: Vec<f64>,
}

impl Network {
    /// Each node's (sign, strike).
    pub(super) fn nodes(&self) -> impl Iterator<Item = (f64, f64)> + Clone + '_ {
        self.signs.iter().copied().zip(self.strikes.iter().copied())
    }

    /// Subtracts the network's output at `spots` from `values`, which leaves the errors.
    pub(super) fn subtract(&self, spots: &[Lanes], values: &mut [Lanes]) {
        vectorized(
            #[inline(always)]
            || {
                for (spots, values) in spots.iter().zip(values) {
                    let mut errors = *values;
                    for ((sign, strike), weight) in self.nodes().zip(&self.weights) {
                        for lane in 0..LANES {
                            let gain = sign * (spots[lane] - strike);
                            errors[lane] -= weight * if gain > 0.0 { gain } else { 0.0 };
                        }
                    }
                    *values = errors;
                }
            },
        );
    }

    /// Back-propagates the `errors` of a batch.
    pub(super) fn gradient(&self, spots: &[Lanes], errors: &[Lanes]) -> Gradient {
        let size = self.signs.len();
        let mut gradient = Gradient { strikes: vec![0.0; size], weights: vec![0.0; size] };
        vectorized(
            #[inline(always)]
            || {
                for (node, (sign, strike)) in self.nodes().enumerate() {
                    let [mut active, mut paid] = [[0.0; LANES]; 2];
                    for (spots, errors) in spots.iter().zip(errors) {
                        for lane in 0..LANES {
                            let gain = sign * (spots[lane] - strike);
                            // A product, since a choice between loads is compiled to a branch.
                            let error = errors[lane] * if gain > 0.0 { 1.0 } else { 0.0 };
                            active[lane] += error;
                            paid[lane] += error * gain;
                        }
                    }
                    gradient.strikes[node] = sign * self.weights[node] * total(active);
                    gradient.weights[node] = -total(paid);
                }
            },
        );
        gradient
    }

    /// The options that the network stands for, when a spot of one is `unit` in currency.
    pub(super) fn portfolio(&self, unit: f64) -> Result<Portfolio> {
        let held = self.nodes().zip(&self.weights).filter(|&(_, &weight)| weight != 0.0);
        let legs = held.map(|((sign, strike), &weight)| {
            if sign > 0.0 {
                Leg::call(strike * unit, weight)
            } else {
                Leg::put(strike * unit, weight)
            }
        });
        Portfolio::new(legs.collect::<Result<Vec<_>>>()?)
    }
}

#[inline(always)]
fn total(mut lanes: Lanes) -> f64 {
    for width in [8, 4, 2, 1] {
        for lane in 0..width {
            lanes[lane] += lanes[lane + width];
        }
    }
    lanes[0]
}
