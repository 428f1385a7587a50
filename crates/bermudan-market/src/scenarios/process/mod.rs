//! What turns the drivers' noise into a state. A new model of a risk factor starts here.
//!
//! A process has as many rows of state as it has drivers. It says what they are today, and how
//! they move from the start of a step to any time in it, given the drivers' moves over that period.

mod lognormal;
mod short_rate;
mod supplied;

use bermudan_core::Result;

use self::lognormal::Lognormal;
use self::short_rate::ShortRate;
pub(super) use self::short_rate::{INTEGRAL, RATE, RATE_DRIVERS};
use self::supplied::Supplied;
use super::Scenarios;
use super::drivers::{Driver, Step};
use super::loading::Loading;
use crate::random::Row;

#[derive(Debug)]
pub(super) enum Process<'a> {
    Lognormal(Lognormal<'a>),
    Supplied(Supplied<'a>),
    ShortRate(ShortRate<'a>),
}

/// A process's states at the ends of a step, on one block of paths.
#[derive(Clone, Copy)]
pub(super) struct Ends<'a> {
    pub(super) block: usize,
    pub(super) start: &'a [Row],
    /// Empty when it is the end itself that is being made.
    pub(super) end: &'a [Row],
}

/// Overwrites the drivers' moves since the step's start with the states that they lead to.
pub(super) type Move<'a> = Box<dyn Fn(Ends, &mut [Row]) -> Result<()> + Sync + 'a>;

impl<'a> Process<'a> {
    /// The process with this number in the correlations. A currency with a fixed curve has none.
    pub(super) fn new(scenarios: &'a Scenarios, number: usize) -> Option<Self> {
        let market = &scenarios.market;
        let Some(model) = market.underlyings.get(number) else {
            return ShortRate::new(market, number - market.underlyings.len()).map(Self::ShortRate);
        };
        Some(match &scenarios.supplied {
            Some(paths) => {
                Self::Supplied(Supplied::new(model, &paths[number], &scenarios.horizons))
            }
            None => {
                let quanto = market.quanto(number, market.currency_of(number));
                Self::Lognormal(Lognormal { model, number, seed: scenarios.seed, quanto })
            }
        })
    }

    pub(super) fn drivers(&self, motion: usize) -> Vec<Driver<'a>> {
        match self {
            Self::Lognormal(Lognormal { model, .. }) | Self::Supplied(Supplied { model, .. }) => {
                vec![Driver { motion, label: motion as u64, loading: Loading::Vol(model.vols()) }]
            }
            Self::ShortRate(rate) => rate.drivers(motion),
        }
    }

    /// The times that a step may not straddle. A cash dividend is one: it is subtracted from the
    /// spot of its date, so the spot after it is no multiple of the spot at the step's start.
    pub(super) fn breaks(&self) -> Vec<f64> {
        match self {
            Self::Lognormal(spot) => spot.model.dividends().iter().map(|&(time, _)| time).collect(),
            Self::Supplied(_) => Vec::new(),
            Self::ShortRate(rate) => rate.breaks(),
        }
    }

    /// Writes today's state into rows of zeros.
    pub(super) fn today(&self, block: usize, state: &mut [Row]) {
        match self {
            Self::Lognormal(spot) => state[0].fill(spot.model.spot()),
            Self::Supplied(spot) => spot.today(block, &mut state[0]),
            Self::ShortRate(_) => {}
        }
    }

    /// The move from the start of `step` to `time`, which is its end or lies inside it.
    pub(super) fn move_to(&self, step: Step, time: f64) -> Move<'_> {
        match self {
            Self::Lognormal(spot) => spot.move_to(step, time),
            Self::Supplied(spot) => spot.move_to(step, time),
            Self::ShortRate(rate) => rate.move_to(step, time),
        }
    }
}
