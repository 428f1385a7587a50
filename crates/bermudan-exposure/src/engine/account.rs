//! One netting set during a run: its value on each path, its collateral and its results so far.

use std::collections::BTreeMap;

use bermudan_core::{Result, TIME_TOLERANCE};
use rayon::prelude::*;

use super::Settings;
use super::scratch::Row;
use super::underlying::{Underlying, is_live};
use crate::collateral::Ledger;
use crate::statistics::mean;
use crate::{Exposure, NettingSet, Profile, TradePoint};

/// Trades are summed in groups of this size, and the groups in order, whatever the threads.
pub(super) const GROUP: usize = 32;
pub(super) const GROUPS_PER_THREAD: usize = 8;

pub(super) struct Account {
    /// Each trade's underlying, and its slot there.
    places: Vec<(usize, usize)>,
    holdings: BTreeMap<usize, Holding>,
    ledger: Option<Ledger>,
    exposure: Exposure,
}

/// The netting set's trades on one underlying.
#[derive(Default)]
struct Holding {
    trades: Vec<usize>,
    last_expiry: f64,
}

impl Account {
    pub(super) fn new(set: &NettingSet, places: Vec<(usize, usize)>, horizons: &[f64]) -> Self {
        let mut holdings: BTreeMap<usize, Holding> = BTreeMap::new();
        for (index, trade) in set.trades.iter().enumerate() {
            let holding = holdings.entry(trade.underlying).or_default();
            holding.trades.push(index);
            holding.last_expiry = holding.last_expiry.max(trade.schedule().expiry());
        }
        let profile =
            Profile::new(holdings.values().map(|holding| holding.last_expiry).fold(0.0, f64::max));
        let exposure = Exposure {
            uncollateralised: set.collateral.as_ref().map(|_| profile.clone()),
            profile,
            trades: vec![
                horizons
                    .iter()
                    .map(|&time| TradePoint { time, ..TradePoint::default() })
                    .collect();
                places.len()
            ],
        };
        let ledger = set.collateral.as_ref().map(|collateral| Ledger::new(collateral, horizons));
        Self { places, holdings, ledger, exposure }
    }

    pub(super) fn places(&self) -> &[(usize, usize)] {
        &self.places
    }

    pub(super) fn next_call(&self) -> Option<f64> {
        self.ledger.as_ref()?.next_call()
    }

    /// Those on which it has a trade at `time`.
    pub(super) fn underlyings(&self, time: f64) -> impl Iterator<Item = usize> {
        let live = self
            .holdings
            .iter()
            .filter(move |(_, holding)| time <= holding.last_expiry + TIME_TOLERANCE);
        live.map(|(&underlying, _)| underlying)
    }

    /// Makes the margin calls of `time`, and measures the exposure if it is a horizon.
    pub(super) fn value(
        &mut self,
        time: f64,
        is_horizon: bool,
        underlyings: &[Underlying],
        settings: &Settings,
    ) -> Result<()> {
        let mut values = self.net(time, is_horizon, underlyings, settings)?;
        let mut expected_collateral = 0.0;
        if let (Some(ledger), Some(gross)) = (&mut self.ledger, &mut self.exposure.uncollateralised)
        {
            ledger.call(time, &values);
            if is_horizon {
                gross.push(time, &values, 0.0, settings.rates, settings.quantile)?;
                let held = ledger.next_held();
                values.iter_mut().zip(&held).for_each(|(value, held)| *value -= held);
                expected_collateral = mean(&held, |held| held);
            }
        }
        if is_horizon {
            self.exposure.profile.push(
                time,
                &values,
                expected_collateral,
                settings.rates,
                settings.quantile,
            )?;
        }
        Ok(())
    }

    /// The sum of the trades' values on each path. At a horizon their own measures are kept.
    fn net<'s>(
        &mut self,
        time: f64,
        is_horizon: bool,
        underlyings: &[Underlying],
        settings: &'s Settings,
    ) -> Result<Row<'s, f64>> {
        let mut groups = Vec::new();
        for (&index, holding) in &self.holdings {
            let live =
                |&trade: &usize| is_live(underlyings[index].trade(self.places[trade].1), time);
            let trades: Vec<usize> = holding.trades.iter().copied().filter(live).collect();
            groups.extend(trades.chunks(GROUP).map(|group| (index, group.to_vec())));
        }
        let horizon = self.exposure.profile.points().len();
        let mut values = settings.rows.zeros(settings.paths);
        // The totals of one underlying, in its sorted order, until the next underlying comes.
        let mut pending: Option<(usize, Row<f64>)> = None;
        for groups in groups.chunks(GROUPS_PER_THREAD * rayon::current_num_threads()) {
            let total = |(index, trades): &(usize, Vec<usize>)| {
                let slots: Vec<usize> = trades.iter().map(|&trade| self.places[trade].1).collect();
                underlyings[*index].total(&slots, time, is_horizon, settings)
            };
            let results: Vec<_> = groups.par_iter().map(total).collect();
            for ((index, trades), result) in groups.iter().zip(results) {
                let (totals, points) = result?;
                trades
                    .iter()
                    .zip(points)
                    .for_each(|(&trade, point)| self.exposure.trades[trade][horizon] = point);
                if let Some((_, sums)) = pending.as_mut().filter(|pending| pending.0 == *index) {
                    sums.iter_mut().zip(&*totals).for_each(|(sum, total)| *sum += total);
                } else if let Some((earlier, sums)) = pending.replace((*index, totals)) {
                    underlyings[earlier].order().scatter(&sums, &mut values);
                }
            }
        }
        if let Some((last, sums)) = pending {
            underlyings[last].order().scatter(&sums, &mut values);
        }
        Ok(values)
    }

    pub(super) fn close(mut self, underlyings: &[Underlying], paths: usize) -> Exposure {
        for (points, (underlying, slot)) in self.exposure.trades.iter_mut().zip(self.places) {
            let mut exercised = 0;
            for (point, count) in points.iter_mut().zip(underlyings[underlying].exercised(slot)) {
                exercised += count;
                point.exercise_probability = f64::from(exercised) / paths as f64;
            }
        }
        self.exposure
    }
}
