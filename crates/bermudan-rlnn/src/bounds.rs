use bermudan_analytics::internal::payoffs_on;
use bermudan_core::{Result, Valuer};

use crate::walk::{Roller, check_paths, mean_and_deviation, walk};
use crate::{Period, StaticHedge};

/// Monte Carlo bounds on the true price of one unit, in currency.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Bounds {
    /// The value of following the network's exercise rule.
    pub lower: f64,
    /// The value of exercising with hindsight, less the gains of the network's hedge.
    pub upper: f64,
    /// The standard error of `lower`.
    pub lower_stderr: f64,
    /// The standard error of `upper`.
    pub upper_stderr: f64,
}

impl StaticHedge {
    /// Bounds that hold however poor the fit, from `paths` fresh paths with no nested simulation.
    ///
    /// Rolling the hedge from period to period gives a martingale M in closed form. With h the
    /// discounted payoff, the upper bound is the mean of the largest h − M over the exercise dates.
    /// The lower bound is the mean of h − M at the network's own exercise, so M is its control
    /// variate.
    ///
    /// # Errors
    ///
    /// If `paths` is under 2, over [`MAX_PATHS`](bermudan_core::limits::MAX_PATHS) or too many for
    /// memory, or a simulated spot overflows.
    pub fn bounds(&self, paths: usize, seed: u64) -> Result<Bounds> {
        let (contract, model, paths) = (self.contract(), self.model(), check_paths(paths)?);
        let mut hedge = Roller::new(model, self.periods(), paths);
        let mut followed: Vec<Option<f64>> = vec![None; paths];
        let mut best = vec![f64::NEG_INFINITY; paths];
        let mut payoffs = vec![0.0; paths];
        let times: Vec<f64> = self.periods().iter().map(Period::end).collect();
        walk(model, &times, paths, seed, |time, spots| {
            hedge.settle(time, spots)?;
            if let Some(date) = contract.schedule().position(time) {
                let (ending, discount) = (self.ending_spots(time)?, model.rates().discount(time)?);
                payoffs_on(contract, date, spots, &mut payoffs)?;
                for (path, (&spot, &payoff)) in spots.iter().zip(&payoffs).enumerate() {
                    let net = discount * payoff - hedge.gains[path];
                    let ends = ending.iter().any(|range| range.contains(spot));
                    if ends {
                        followed[path].get_or_insert(net);
                    }
                    // Nobody gains by giving an option up early for nothing.
                    if ends || payoff > 0.0 {
                        best[path] = best[path].max(net);
                    }
                }
            }
            hedge.buy(time, spots)
        })?;
        let (lower, lower_deviation) =
            mean_and_deviation(&Vec::from_iter(followed.into_iter().flatten()))?;
        let (upper, upper_deviation) = mean_and_deviation(&best)?;
        let root = (paths as f64).sqrt();
        Ok(Bounds {
            lower,
            upper,
            lower_stderr: lower_deviation / root,
            upper_stderr: upper_deviation / root,
        })
    }
}
