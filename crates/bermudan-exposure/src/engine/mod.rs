//! The pass through time: horizons, margin calls and exercise dates, in order.

mod account;
mod order;
mod scratch;
mod table;
mod underlying;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use bermudan_core::{Error, Result, TIME_TOLERANCE};
use bermudan_market::{RateCurve, Scenarios, Walk};
use rayon::prelude::*;

use self::account::Account;
use self::scratch::Pool;
use self::underlying::Underlying;
use crate::{Exposure, NettingSet, ObservationDates, Observer, TradeValues};

/// What every step of a run shares.
pub(crate) struct Settings<'a> {
    quantile: f64,
    tolerance: f64,
    rates: &'a RateCurve,
    paths: usize,
    rows: Pool<f64>,
    entries: Pool<order::Entry>,
}

impl<'a> Settings<'a> {
    pub(crate) fn new(quantile: f64, tolerance: f64, rates: &'a RateCurve, paths: usize) -> Self {
        Self { quantile, tolerance, rates, paths, rows: Pool::default(), entries: Pool::default() }
    }
}

pub(crate) fn bytes_per_path(trades: usize, underlyings: usize) -> f64 {
    let alive_words = 2 * (trades / 64 + underlyings);
    let working_rows = (8
        + (trades / account::GROUP + underlyings).min(account::GROUPS_PER_THREAD))
        * rayon::current_num_threads();
    8.0 * (alive_words + working_rows) as f64 + order::BYTES_PER_PATH * underlyings as f64
}

struct Engine<'a> {
    settings: &'a Settings<'a>,
    horizons: &'a [f64],
    walk: Walk<'a>,
    underlyings: Vec<Underlying<'a>>,
    accounts: Vec<Account>,
    /// Each trade's next exercise date, as (the time's bits, underlying, slot, index of the date).
    exercises: BinaryHeap<Reverse<(u64, usize, usize, usize)>>,
}

pub(crate) fn run(
    netting_sets: &[NettingSet],
    scenarios: &Scenarios,
    dates: &ObservationDates,
    settings: &Settings,
    observer: &mut dyn Observer,
) -> Result<Vec<Exposure>> {
    let horizons = scenarios.horizons();
    let mut underlyings: Vec<_> =
        (0..scenarios.underlyings()).map(|_| Underlying::default()).collect();
    let mut exercises = BinaryHeap::new();
    let mut accounts = Vec::with_capacity(netting_sets.len());
    for set in netting_sets {
        let places = set.trades.iter().map(|trade| {
            let slot = underlyings[trade.underlying].add(trade, horizons.len(), settings.paths);
            exercises.push(Reverse((
                trade.schedule().times()[0].to_bits(),
                trade.underlying,
                slot,
                0,
            )));
            (trade.underlying, slot)
        });
        accounts.push(Account::new(set, places.collect(), horizons));
    }
    let walk = scenarios.walk(&dates.times())?;
    let mut engine = Engine { settings, horizons, walk, underlyings, accounts, exercises };

    for (index, &horizon) in horizons.iter().enumerate() {
        while let Some(call) = engine.next_call().filter(|&call| call < horizon) {
            engine.value(call, false)?;
        }
        engine.value(horizon, true)?;
        if observer.wants_values() {
            engine.show_values(horizon, observer)?;
        }
        proceed(observer.horizon_done(index + 1, horizons.len()))?;
    }
    engine.exercise_before(horizons[horizons.len() - 1] + TIME_TOLERANCE)?;
    let Engine { accounts, underlyings, .. } = engine;
    Ok(accounts.into_iter().map(|account| account.close(&underlyings, settings.paths)).collect())
}

impl Engine<'_> {
    fn next_call(&self) -> Option<f64> {
        self.accounts.iter().filter_map(Account::next_call).min_by(f64::total_cmp)
    }

    /// Values every netting set at a horizon, or else those with a margin call at `time`.
    ///
    /// Exercise at this very time comes afterwards, because its payoff still counts.
    fn value(&mut self, time: f64, is_horizon: bool) -> Result<()> {
        self.exercise_before(time - TIME_TOLERANCE)?;
        let is_due = |account: &Account| is_horizon || account.next_call() == Some(time);
        let mut needed = vec![false; self.underlyings.len()];
        for account in self.accounts.iter().filter(|account| is_due(account)) {
            account.underlyings(time).for_each(|underlying| needed[underlying] = true);
        }
        for underlying in (0..needed.len()).filter(|&underlying| needed[underlying]) {
            self.walk.advance(underlying, time)?;
        }
        let underlyings =
            self.underlyings.par_iter_mut().enumerate().filter(|(index, _)| needed[*index]);
        underlyings.for_each(|(index, underlying)| {
            underlying.sort(self.walk.spots(index), time, self.settings)
        });
        let due = self.accounts.par_iter_mut().filter(|account| is_due(account));
        due.map(|account| account.value(time, is_horizon, &self.underlyings, self.settings))
            .reduce(|| Ok(()), Result::and)
    }

    fn exercise_before(&mut self, limit: f64) -> Result<()> {
        while let Some(&Reverse((bits, index, ..))) = self.exercises.peek() {
            let time = f64::from_bits(bits);
            if time >= limit {
                break;
            }
            let mut due = Vec::new();
            while let Some(&Reverse((next_bits, next_index, slot, date))) = self.exercises.peek()
                && (next_bits, next_index) == (bits, index)
            {
                self.exercises.pop();
                due.push((slot, date));
                if let Some(later) =
                    self.underlyings[index].trade(slot).schedule().times().get(date + 1)
                {
                    self.exercises.push(Reverse((later.to_bits(), index, slot, date + 1)));
                }
            }
            self.walk.advance(index, time)?;
            let horizon = self.horizons.partition_point(|&horizon| horizon < time - TIME_TOLERANCE);
            self.underlyings[index].exercise(&due, self.walk.spots(index), horizon)?;
        }
        Ok(())
    }

    fn show_values(&mut self, time: f64, observer: &mut dyn Observer) -> Result<()> {
        let mut advanced = vec![false; self.underlyings.len()];
        for (netting_set, account) in self.accounts.iter().enumerate() {
            for (trade, &(underlying, slot)) in account.places().iter().enumerate() {
                if !std::mem::replace(&mut advanced[underlying], true) {
                    self.walk.advance(underlying, time)?;
                }
                let values = &self.underlyings[underlying].values(slot, time, self.settings)?;
                let spots = self.walk.spots(underlying);
                proceed(observer.trade_values(&TradeValues {
                    netting_set,
                    trade,
                    time,
                    spots,
                    values,
                }))?;
            }
        }
        Ok(())
    }
}

fn proceed(flow: ControlFlow<()>) -> Result<()> {
    flow.continue_value().ok_or(Error::Cancelled)
}
