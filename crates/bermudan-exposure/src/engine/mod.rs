//! The pass through time: horizons, margin calls, fixings and exercise dates, in order.
//!
//! A [`Valuation`] walks the scenarios and values trades on them. It has two kinds: those of
//! [`spot`] are functions of one spot, and those of [`path`] read any of the state. They meet where
//! a netting set is summed. An [`Account`] turns those sums into collateral and measures. [`allocation`]
//! and [`variants`] are other passes over the same valuations.

mod account;
mod allocation;
mod path;
mod snapshot;
mod spot;
mod valuation;
mod variants;

use std::ops::ControlFlow;

use bermudan_core::{Error, Result};
use bermudan_market::Scenarios;
use rayon::prelude::*;

use self::account::Account;
pub(crate) use self::allocation::allocate;
pub(crate) use self::path::bytes_per_path as path_trade_bytes;
use self::snapshot::Snapshot;
use self::valuation::Valuation;
pub(crate) use self::variants::revalue;
use crate::scratch::Row;
use crate::settings::Settings;
use crate::{Exposure, NettingSet, ObservationDates, Observer, TradePoint, TradeValues, order};

/// The sum of some trades' values on each path, and at a horizon each one's own measures.
struct Total<'a> {
    values: Row<'a, f64>,
    points: Vec<TradePoint>,
}

/// The bytes that each path takes in a run of trades on one spot each, besides the scenarios'.
pub(crate) fn bytes_per_path(trades: usize, underlyings: usize) -> f64 {
    /// A thread's rows for a sort, for a netting set's values and for its measures.
    const FIXED_ROWS: usize = 8;
    // One bit for each trade, in the paths' order and again in sorted order.
    let alive_words = 2 * (trades / 64 + underlyings);
    let group_totals =
        (trades / snapshot::SPOT_GROUP + underlyings).min(snapshot::GROUPS_PER_THREAD);
    let working_rows = (FIXED_ROWS + group_totals) * rayon::current_num_threads();
    8.0 * (alive_words + working_rows) as f64 + order::BYTES_PER_PATH * underlyings as f64
}

pub(crate) fn run(
    netting_sets: &[NettingSet],
    scenarios: &Scenarios,
    dates: &ObservationDates,
    settings: &Settings,
    observer: &mut dyn Observer,
) -> Result<Vec<Exposure>> {
    let horizons = scenarios.horizons();
    let mut valuation = Valuation::new(netting_sets, scenarios, dates, settings)?;
    let mut accounts: Vec<_> =
        netting_sets.iter().map(|set| Account::new(set, horizons, settings)).collect();
    for (index, &horizon) in horizons.iter().enumerate() {
        while let Some(call) = next_call(&accounts).filter(|&call| call < horizon) {
            let due: Vec<_> =
                accounts.iter().map(|account| account.next_call() == Some(call)).collect();
            settle(&mut accounts, &due, &valuation.margin_call(call, &due)?)?;
        }
        let wants_values = observer.wants_values();
        let snapshot = valuation.horizon(horizon, wants_values)?;
        settle(&mut accounts, &vec![true; netting_sets.len()], &snapshot)?;
        if wants_values {
            show_values(netting_sets, &snapshot, observer)?;
        }
        proceed(observer.horizon_done(index + 1, horizons.len()))?;
    }
    valuation.finish()?;
    let close = |(set, account): (usize, Account)| {
        account.close(|trade| valuation.exercised(set, trade), settings.paths)
    };
    Ok(accounts.into_iter().enumerate().map(close).collect())
}

fn next_call(accounts: &[Account]) -> Option<f64> {
    accounts.iter().filter_map(Account::next_call).min_by(f64::total_cmp)
}

/// Gives each account that is due its values at the snapshot's time.
fn settle(accounts: &mut [Account], due: &[bool], snapshot: &Snapshot) -> Result<()> {
    let due = accounts.par_iter_mut().enumerate().filter(|&(set, _)| due[set]);
    due.map(|(set, account)| account.record(snapshot.net(set)?, snapshot))
        .reduce(|| Ok(()), Result::and)
}

fn show_values(
    netting_sets: &[NettingSet],
    snapshot: &Snapshot,
    observer: &mut dyn Observer,
) -> Result<()> {
    for (netting_set, set) in netting_sets.iter().enumerate() {
        for trade in 0..set.trades.len() {
            proceed(observer.trade_values(&TradeValues {
                netting_set,
                trade,
                time: snapshot.time(),
                spots: &snapshot.trade_spots(netting_set, trade)?,
                values: &snapshot.trade_values(netting_set, trade)?,
                discount: snapshot.discount(),
            }))?;
        }
    }
    Ok(())
}

fn proceed(flow: ControlFlow<()>) -> Result<()> {
    flow.continue_value().ok_or(Error::Cancelled)
}
