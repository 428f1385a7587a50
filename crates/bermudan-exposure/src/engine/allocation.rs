//! Each trade's share of its netting set's CVA and DVA.
//!
//! On a path where V − C is a loss, a trade bears its own value, less its part of the collateral:
//! its value at the margin call, times the share of V that was due then. With no agreement, or with
//! no thresholds, that is the trade's quantity times the derivative in it: Euler's allocation. Under
//! a threshold it is the pathwise rule of Pykhtin and Rosen ("Pricing counterparty risk at the trade
//! level and CVA allocations", 2010).
//!
//! A call's values are needed at its horizon, a margin period later. A second valuation follows the
//! first at that distance, so none are stored.

use bermudan_core::{Result, TIME_TOLERANCE};
use bermudan_market::Scenarios;
use rayon::prelude::*;

use super::snapshot::Snapshot;
use super::stops::{Stop, Stops};
use super::valuation::Valuation;
use crate::collateral::{Ledger, on_its_day};
use crate::engine::proceed;
use crate::loss::{Share, Survival};
use crate::settings::Settings;
use crate::statistics::weighted_mean;
use crate::{Allocation, NettingSet, ObservationDates, Observer};

/// One of CVA and DVA, for one netting set.
struct Side {
    /// +1 where a positive V − C is the loss, and −1 where a negative one is.
    sign: f64,
    total: f64,
    trades: Vec<f64>,
}

impl Side {
    /// What a unit of value adds to the figure, on each path.
    fn weights(&self, share: &Share, snapshot: &Snapshot, net: &[f64]) -> Vec<f64> {
        let discount = snapshot.discount();
        let weight = |(path, &value): (usize, &f64)| match self.sign * value > 0.0 {
            true => self.sign * share.on(path) * discount.on(path).unwrap_or(0.0),
            false => 0.0,
        };
        net.iter().enumerate().map(weight).collect()
    }

    /// What no trade's value explains comes from independent amounts, an opening balance or the
    /// minimum transfer. It is spread in proportion to the size of each trade's share.
    fn close(mut self) -> Vec<f64> {
        let rest = self.total - self.trades.iter().sum::<f64>();
        let (size, count) =
            (self.trades.iter().map(|one| one.abs()).sum::<f64>(), self.trades.len());
        for share in &mut self.trades {
            *share += rest * if size > 0.0 { share.abs() / size } else { 1.0 / count as f64 };
        }
        self.trades
    }
}

struct Tally<'a> {
    set: &'a NettingSet,
    ledger: Option<Ledger>,
    survival: Survival<'a>,
    cva: Option<Side>,
    dva: Option<Side>,
}

impl Tally<'_> {
    /// Adds a horizon. `call` is the valuation a margin period earlier, if there is collateral.
    fn add(&mut self, place: usize, horizon: &Snapshot, call: Option<&Snapshot>) -> Result<()> {
        let mut net = horizon.net(place, false)?.values;
        let shares = self.survival.step(horizon.time(), &net)?;
        // The share of each trade's value at the call that was collateralised, on each path.
        let mut covered = None;
        if let (Some(ledger), Some(agreement), Some(call)) =
            (&mut self.ledger, &self.set.collateral, call)
        {
            let values = call.net(place, false)?.values;
            if !ledger.is_opening() {
                // The ledger's own time of this call may be a horizon that it all but meets.
                ledger.call(call.time() + TIME_TOLERANCE, &values);
            }
            if ledger.holds_a_call() {
                let share = |&value: &f64| agreement.share_due(value);
                covered = Some((call, values.iter().map(share).collect::<Vec<f64>>()));
            }
            let held = ledger.next_held(net.len());
            net.iter_mut().zip(&held).for_each(|(value, held)| *value -= held);
        }

        let sides = [(&mut self.cva, &shares.counterparty), (&mut self.dva, &shares.own)];
        let mut sides: Vec<(&mut Side, Vec<f64>)> = (sides.into_iter())
            .filter_map(|(side, share)| {
                let side = side.as_mut()?;
                let weights = side.weights(share.as_ref()?, horizon, &net);
                Some((side, weights))
            })
            .collect();
        let parts = |trade: usize| {
            let mut values = horizon.trade_values(place, trade)?;
            if let Some((call, covered)) = &covered {
                let earlier = call.trade_values(place, trade)?;
                let collateral = earlier.iter().zip(covered).map(|(value, share)| value * share);
                values.iter_mut().zip(collateral).for_each(|(value, held)| *value -= held);
            }
            let part =
                |(_, weights): &(_, Vec<f64>)| weighted_mean(&values, weights, |value| value);
            Ok(sides.iter().map(part).collect::<Vec<f64>>())
        };
        let parts: Vec<Result<_>> = (0..self.set.trades.len()).into_par_iter().map(parts).collect();
        for (trade, parts) in parts.into_iter().enumerate() {
            sides.iter_mut().zip(parts?).for_each(|((side, _), part)| side.trades[trade] += part);
        }
        for (side, weights) in sides {
            side.total += weighted_mean(&net, &weights, |value| value);
        }
        Ok(())
    }
}

/// For netting sets that all have the same `margin_period`, or all have no agreement.
pub(crate) fn allocate(
    netting_sets: &[NettingSet],
    margin_period: Option<f64>,
    scenarios: &Scenarios,
    dates: &ObservationDates,
    settings: &Settings,
    observer: &mut dyn Observer,
) -> Result<Vec<Allocation>> {
    let mut tallies = Vec::new();
    for set in netting_sets {
        let parties = set.parties(settings.own_credit);
        let side = |sign| Side { sign, total: 0.0, trades: vec![0.0; set.trades.len()] };
        tallies.push(Tally {
            set,
            ledger: set.ledger(scenarios),
            survival: Survival::new(parties),
            cva: parties.counterparty.map(|_| side(1.0)),
            dva: parties.own.map(|_| side(-1.0)),
        });
    }
    let valuation = || Valuation::new(netting_sets, scenarios, dates, settings);
    let (mut leader, mut follower) =
        (valuation()?, margin_period.map(|_| valuation()).transpose()?);
    let stops = Stops::without_calls(netting_sets, scenarios);
    let horizons = stops.horizons();
    for (index, Stop { time, due, .. }) in stops.enumerate() {
        let horizon = leader.horizon(time, &due)?;
        let call_time = on_its_day(time - margin_period.unwrap_or(0.0)).max(0.0);
        let call = follower.as_mut().map(|it| it.margin_call(call_time, &due)).transpose()?;
        let each = tallies.par_iter_mut().enumerate().filter(|&(place, _)| due[place]);
        each.map(|(place, tally)| tally.add(place, &horizon, call.as_ref()))
            .reduce(|| Ok(()), Result::and)?;
        proceed(observer.horizon_done(index + 1, horizons))?;
    }
    let close = |tally: Tally| Allocation {
        cva: tally.cva.map(Side::close),
        dva: tally.dva.map(Side::close),
    };
    Ok(tallies.into_iter().map(close).collect())
}
