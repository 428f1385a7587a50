//! The trainers that learn from simulated paths, as Dhandapani and Jain describe them.

mod adam;
mod descent;
mod network;
mod sample;
mod start;
mod training;

use bermudan_core::{Bermudan, Result};
use bermudan_market::BlackScholes;

use self::descent::{Descent, Weights};
use self::start::Start;
use self::training::Training;
use crate::StaticHedge;

/// The `rlnn-opt` trainer of Dhandapani and Jain, *Optimizing Neural Networks for Bermudan Option
/// Pricing*: Adam on the strikes, and least squares on the weights after every step.
///
/// On each date it minimises the squared error of the network on simulated spots, in batches of
/// 256. Calls and puts start evenly spread from 90% to 110% of today's spot, or on the sample's
/// quantiles if under a quarter of it lies there. A date's training stops early once ten steps in
/// a row have each moved the loss by under 1e-8 of the squared spot.
///
/// The network knows only the spots that the paths visit, and can be far off where the value lies in
/// a tail. Check [`price_error`](bermudan_core::Valuer::price_error), which is its distance from a fit
/// by [`StaticHedge::builder`], the faster and closer trainer.
///
/// | Setting | Default | Range |
/// |---|---|---|
/// | [`paths`](Self::paths) | 50,000 | 1 to [`MAX_PATHS`](bermudan_core::limits::MAX_PATHS) |
/// | [`seed`](Self::seed) | 1 | any |
/// | [`nodes`](Self::nodes) | 16 | 1 to 512 |
/// | [`epochs`](Self::epochs) | 3 | 0 to 10,000 |
///
/// ```
/// use bermudan_core::{Bermudan, Schedule, Valuer};
/// use bermudan_market::BlackScholes;
/// use bermudan_rlnn::RlnnOpt;
///
/// let option = Bermudan::put(100.0, Schedule::evenly(1.0, 4)?)?;
/// let hedge = RlnnOpt::default().seed(7).fit(&option, &BlackScholes::new(100.0, 0.06, 0.2)?)?;
/// assert!((hedge.price() - 5.6424).abs() < 0.01);
/// # Ok::<(), bermudan_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct RlnnOpt(Training);

/// The `rlnn` baseline: a random start, then Adam on every strike and weight.
///
/// It has the settings of [`RlnnOpt`], but for a default of 25 epochs and no early stop. With one
/// seed the two see the same paths in the same batches.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Rlnn(Training);

impl Default for RlnnOpt {
    fn default() -> Self {
        Self(Training::new(Start::Even, Weights::Solved { stopping_rule: true }, 3))
    }
}

impl Default for Rlnn {
    fn default() -> Self {
        Self(Training::new(Start::Random, Weights::Descended, 25))
    }
}

macro_rules! shared_methods {
    ($trainer:ty) => {
        impl $trainer {
            /// The number of training paths.
            pub fn paths(self, paths: usize) -> Self {
                Self(Training { paths, ..self.0 })
            }

            /// The seed of all draws. A seed gives the same fit on any number of threads.
            pub fn seed(self, seed: u64) -> Self {
                Self(Training { seed, ..self.0 })
            }

            /// The options in each period's network: half of them calls, and half puts.
            pub fn nodes(self, nodes: usize) -> Self {
                Self(Training { nodes, ..self.0 })
            }

            /// The most passes over the paths, on each date. Zero keeps the starting network.
            pub fn epochs(self, epochs: usize) -> Self {
                Self(Training { epochs, ..self.0 })
            }

            /// Checks the settings, and trains one network for each period, last first.
            ///
            /// # Errors
            ///
            /// If a setting is out of its range, the paths would not fit in memory, or `model` has
            /// no [transition](BlackScholes::transition) to expiry.
            pub fn fit(&self, option: &Bermudan, model: &BlackScholes) -> Result<StaticHedge> {
                self.0.fit(option, model)
            }
        }
    };
}

shared_methods!(RlnnOpt);
shared_methods!(Rlnn);

/// For the project's own ablation and benchmark. These are not part of the stable API.
#[doc(hidden)]
impl RlnnOpt {
    /// Starts from the strikes of [`Rlnn`].
    pub fn random_start(self) -> Self {
        Self(Training { start: Start::Random, ..self.0 })
    }

    /// Trains the weights by Adam, as [`Rlnn`] does.
    pub fn adam_weights(self) -> Self {
        Self(Training { weights: Weights::Descended, ..self.0 })
    }

    /// Solves for the weights, and runs every epoch to its end.
    pub fn without_stopping_rule(self) -> Self {
        Self(Training { weights: Weights::Solved { stopping_rule: false }, ..self.0 })
    }

    /// The training of the last period's network, before its first step.
    pub fn at_expiry(&self, option: &Bermudan, model: &BlackScholes) -> Result<Descent> {
        self.0.at_expiry(option, model)
    }
}
