//! A leg as it was written, before its defaults are filled in and its dates worked out.

use std::sync::Arc;

use bermudan_dates::{Calendar, DayCount, Direction, Roll, Tenor};
use bermudan_input::When;
use bermudan_market::RateCurve;
use bermudan_rates::Side;

use crate::Problem;
use crate::model::Index;

/// A problem, and the key of a leg or a trade that has it.
pub(super) struct Fault {
    pub(super) key: &'static str,
    pub(super) problem: Problem,
}

/// Makes a [`Fault`] of any error.
pub(super) trait AtKey<T> {
    fn at_key(self, key: &'static str) -> Result<T, Fault>;
}

impl<T> AtKey<T> for Result<T, Problem> {
    fn at_key(self, key: &'static str) -> Result<T, Fault> {
        self.map_err(|problem| Fault { key, problem })
    }
}

impl<T> AtKey<T> for bermudan_dates::Result<T> {
    fn at_key(self, key: &'static str) -> Result<T, Fault> {
        self.map_err(Problem::new).at_key(key)
    }
}

impl<T> AtKey<T> for bermudan_core::Result<T> {
    fn at_key(self, key: &'static str) -> Result<T, Fault> {
        self.map_err(Problem::new).at_key(key)
    }
}

/// A notional, a rate, a spread or a gearing, which may change over a leg's life.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Steps {
    /// One for each period from the first. The last continues.
    ByPeriod(Vec<f64>),
    /// Each for the periods that start from its time.
    ByTime(Vec<(When, f64)>),
}

impl Steps {
    /// The numbers, without their times.
    pub(super) fn numbers(&self) -> Vec<f64> {
        match self {
            Self::ByPeriod(numbers) => numbers.clone(),
            Self::ByTime(steps) => steps.iter().map(|&(_, number)| number).collect(),
        }
    }
}

/// The exchanges of notional that go with a leg.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Exchanges {
    pub(super) at_start: bool,
    pub(super) at_steps: bool,
    pub(super) at_end: bool,
}

impl Exchanges {
    pub(super) fn any(self) -> bool {
        self.at_start || self.at_steps || self.at_end
    }
}

/// The terms that a trade may give once for all its legs.
#[derive(Clone, Debug, Default)]
pub(super) struct Shared {
    pub(super) currency: Option<usize>,
    pub(super) notional: Option<Steps>,
    pub(super) start: Option<When>,
    pub(super) end: Option<End>,
    pub(super) calendar: Option<Calendar>,
    pub(super) roll: Option<Roll>,
    pub(super) end_roll: Option<Roll>,
    pub(super) rule: Option<Direction>,
    pub(super) end_of_month: Option<bool>,
    pub(super) first_date: Option<When>,
    pub(super) last_date: Option<When>,
    pub(super) payment_lag: Option<i32>,
    pub(super) payment_roll: Option<Roll>,
    pub(super) payment_calendar: Option<Calendar>,
    pub(super) exchanges: Option<Exchanges>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum End {
    /// `end`.
    At(When),
    /// `tenor`: so long after the start.
    After(Tenor),
}

impl Shared {
    /// A leg's own terms, with the trade's for those that it leaves out.
    pub(super) fn or(self, trade: &Self) -> Self {
        let trade = trade.clone();
        Self {
            currency: self.currency.or(trade.currency),
            notional: self.notional.or(trade.notional),
            start: self.start.or(trade.start),
            end: self.end.or(trade.end),
            calendar: self.calendar.or(trade.calendar),
            roll: self.roll.or(trade.roll),
            end_roll: self.end_roll.or(trade.end_roll),
            rule: self.rule.or(trade.rule),
            end_of_month: self.end_of_month.or(trade.end_of_month),
            first_date: self.first_date.or(trade.first_date),
            last_date: self.last_date.or(trade.last_date),
            payment_lag: self.payment_lag.or(trade.payment_lag),
            payment_roll: self.payment_roll.or(trade.payment_roll),
            payment_calendar: self.payment_calendar.or(trade.payment_calendar),
            exchanges: self.exchanges.or(trade.exchanges),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct LegTerms {
    pub(super) side: Side,
    pub(super) currency: usize,
    pub(super) shared: Shared,
    pub(super) frequency: Option<Tenor>,
    pub(super) day_count: Option<DayCount>,
    /// In place of a start, an end and a frequency.
    pub(super) dates: Option<Vec<When>>,
    /// One for each period, in place of a lag and a roll.
    pub(super) payment_dates: Option<Vec<When>>,
    pub(super) pays: Pays,
}

/// What a leg pays.
#[derive(Clone, Debug)]
pub(super) enum Pays {
    Fixed(Steps),
    Floating(FloatingTerms),
    /// Amounts at given times, and no coupon.
    Amounts(Vec<(When, f64)>),
}

#[derive(Clone, Debug)]
pub(super) struct FloatingTerms {
    pub(super) index: Arc<Index>,
    pub(super) spread: Option<Steps>,
    pub(super) gearing: Option<Steps>,
    /// Of a term rate, in place of its index's.
    pub(super) fixing_days: Option<i32>,
    /// Business days by which an overnight rate's observed period comes before the accrual period.
    pub(super) lookback: i32,
    /// Whether a lookback moves each day's weight with its rate.
    pub(super) shifts_weights: bool,
    /// The curve on which the index is forecast.
    pub(super) curve: RateCurve,
    /// Whether an overnight rate is averaged, and not compounded.
    pub(super) is_averaged: bool,
}

impl LegTerms {
    pub(super) fn index(&self) -> Option<&Index> {
        match &self.pays {
            Pays::Floating(floating) => Some(&floating.index),
            _ => None,
        }
    }
}
