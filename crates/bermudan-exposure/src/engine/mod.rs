//! The pass through time: horizons, margin calls, fixings and exercise dates, in order.
//!
//! A [`Valuation`] walks the scenarios and values trades on them. It has two kinds: those of
//! [`spot`] are functions of one spot, and those of [`path`] read any of the state. They meet where
//! a netting set is summed. An [`Account`] turns those sums into collateral and measures. [`allocation`]
//! and [`variants`] are other passes over the same valuations.

mod account;
mod allocation;
mod exercises;
mod path;
mod snapshot;
mod spot;
mod stops;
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
use self::spot::Sorted;
use self::stops::{Stop, Stops};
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
    let sorts = rayon::current_num_threads().min(2);
    // One bit for each trade, in the paths' order and again in each sort.
    let alive_words = (1 + sorts) * (trades / 64 + underlyings);
    let group_totals =
        (trades / snapshot::SPOT_GROUP + underlyings).min(snapshot::GROUPS_PER_THREAD);
    let working_rows = (FIXED_ROWS + group_totals) * rayon::current_num_threads();
    8.0 * (alive_words + working_rows) as f64 + order::BYTES_PER_PATH * (sorts * underlyings) as f64
}

pub(crate) fn run(
    netting_sets: &[NettingSet],
    scenarios: &Scenarios,
    dates: &ObservationDates,
    settings: &Settings,
    observer: &mut dyn Observer,
) -> Result<Vec<Exposure>> {
    let mut valuation = Valuation::new(netting_sets, scenarios, dates, settings)?;
    let mut accounts: Vec<_> =
        netting_sets.iter().map(|set| Account::new(set, scenarios, settings)).collect();
    let stops = Stops::new(netting_sets, scenarios);
    let (horizons, mut stops) = (stops.horizons(), stops.peekable());
    // One stop is little work to share out, and threads that wait between its stages are slow to wake.
    // So the next stop is drawn and sorted while this one is valued.
    let runs_ahead = valuation.reads_spots_alone() && rayon::current_num_threads() > 1;
    let (sets, mut sorted) = (valuation.sets.clone(), Sorted::for_each_of(scenarios));
    let mut prepared = None;
    while let Some(Stop { time, horizon, due, measured }) = stops.next() {
        let factors = prepared.take().unwrap_or_else(|| valuation.prepare(time, &due, None))?;
        let wants_values = horizon.is_some() && observer.wants_values();
        if let Some(next) = stops.peek().filter(|_| runs_ahead && !wants_values) {
            std::mem::swap(&mut sorted, &mut valuation.spot_trades.sorted);
            let snapshot = Snapshot::of_spots(settings, &sets, &sorted, time)?;
            let (factors, settled) = rayon::join(
                || valuation.prepare(next.time, &next.due, None),
                || settle(&mut accounts, &due, &measured, &snapshot),
            );
            settled?;
            prepared = Some(factors);
        } else {
            let snapshot = match horizon {
                Some(_) => valuation.prepared_horizon(time, factors, wants_values)?,
                None => Snapshot::new(&valuation, time, false, factors)?,
            };
            settle(&mut accounts, &due, &measured, &snapshot)?;
            if wants_values {
                show_values(netting_sets, &measured, &snapshot, observer)?;
            }
        }
        if let Some(index) = horizon {
            proceed(observer.horizon_done(index + 1, horizons))?;
        }
    }
    valuation.finish()?;
    let close = |(set, account): (usize, Account)| {
        account.close(|trade| valuation.exercised(set, trade), settings.paths)
    };
    Ok(accounts.into_iter().enumerate().map(close).collect())
}

/// Gives each account that is due its values at the snapshot's time.
fn settle(
    accounts: &mut [Account],
    due: &[bool],
    measured: &[bool],
    snapshot: &Snapshot,
) -> Result<()> {
    let due: Vec<_> = accounts.iter_mut().enumerate().filter(|&(set, _)| due[set]).collect();
    let record = |(set, account): (usize, &mut Account)| {
        let has_points = measured[set] && snapshot.settings().has_trade_profiles;
        account.record(snapshot.net(set, has_points)?, snapshot, measured[set])
    };
    due.into_par_iter().with_max_len(1).map(record).reduce(|| Ok(()), Result::and)
}

fn show_values(
    netting_sets: &[NettingSet],
    measured: &[bool],
    snapshot: &Snapshot,
    observer: &mut dyn Observer,
) -> Result<()> {
    for (netting_set, set) in netting_sets.iter().enumerate().filter(|&(set, _)| measured[set]) {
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
