//! An exposure run in parts, for a cluster. A run in one process is the case of one part.

use bermudan_core::merge_times;
use serde::{Deserialize, Serialize};

use super::components::{Size, valued};
use super::simulation::Simulation;
use super::{Run, what_if};
use crate::{
    Method, NettingSetExposure, Problem, RecordedMove, Result, Risk, Sensitivity, TradeAllocation,
    TradeExposure,
};

/// The exposure of some netting sets, to be [merged](Run::merge) with the rest.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Part {
    /// None if each netting set has its own.
    pub(super) shared_horizons: Option<Vec<f64>>,
    /// The netting sets that need more default horizons than there may be.
    pub(super) crowded: Vec<usize>,
    pub(super) paths: usize,
    /// Exercise and margin dates that are no horizons.
    pub(super) bridged: usize,
    pub(super) sets: Vec<SetResult>,
    /// Under a what-if: the netting sets that new trades join, with them in, and the indices of the rest.
    pub(super) after: Vec<SetResult>,
    pub(super) skipped: Vec<usize>,
}

/// A netting set and its trades, each with its index.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct SetResult {
    pub(super) index: usize,
    pub(super) exposure: NettingSetExposure,
    pub(super) trades: Vec<(usize, TradeExposure)>,
    pub(super) allocation: Vec<(usize, TradeAllocation)>,
    pub(super) sensitivities: Vec<Sensitivity>,
}

fn in_order<T>(mut trades: Vec<(usize, T)>) -> Vec<T> {
    trades.sort_by_key(|(index, _)| *index);
    trades.into_iter().map(|(_, trade)| trade).collect()
}

impl Run<'_> {
    /// Each netting set's name and an estimate of the work it takes, in valuations of one trade on
    /// one path. A netting set's place in this list is its index.
    pub fn netting_set_costs(&self) -> Result<Vec<(String, f64)>> {
        let all: Vec<usize> = (0..self.netting_sets.len()).collect();
        let Simulation { scenarios, plan, .. } = self.simulation(&all)?;
        let paths = scenarios.paths() as f64;
        let training = self.settings.training_paths() as f64;
        // Rough costs of one exercise date's fit, and of one horizon's table of values.
        let (per_date, per_horizon) = match self.method() {
            _ if self.networks.is_some() => (0.0, 2e4),
            Method::Hedge => (2e5, 2e4),
            Method::Cos => (2e5, 1e5),
            Method::Lsm => (30.0 * training, 30.0 * training),
            Method::RlnnOpt | Method::Rlnn => (500.0 * training, 2e4),
        };
        let runs = if self.has_what_if() { 2.0 } else { 1.0 };
        let cost = |((index, trades), is_run): ((usize, Vec<usize>), bool)| {
            let (set, horizons) = (&self.netting_sets[index], plan.of(index));
            // Collateral takes a second valuation, at each horizon's margin date.
            let passes = if set.collateral.is_some() { 2.0 } else { 1.0 };
            let mut work = passes * horizons.len() as f64 * paths;
            for trade in trades.iter().map(|&trade| &self.planned[trade]) {
                let alive =
                    horizons.partition_point(|&time| time <= trade.footprint.maturity) as f64;
                for component in &trade.resolved.components {
                    let Size { method, periods, cost, .. } = valued(component).size(self);
                    let table = if method.is_some() { per_horizon } else { 0.0 };
                    work += passes * alive * (cost * paths + table) + periods as f64 * per_date;
                }
            }
            (set.name.clone(), if is_run { runs * work } else { 0.0 })
        };
        Ok(self
            .enlarged()
            .members()
            .into_iter()
            .enumerate()
            .zip(self.sets_to_run())
            .map(cost)
            .collect())
    }

    /// The exposure of the netting sets with these indices. Only their trades are fitted.
    pub fn exposure_part(&self, netting_sets: &[usize]) -> Result<Part> {
        let count = self.netting_sets.len();
        let mut seen = vec![false; count];
        for &index in netting_sets {
            if seen.get_mut(index).is_none_or(|seen| std::mem::replace(seen, true)) {
                let cause = format!("netting set {index} is repeated, or not among the {count}");
                return Err(Problem::new(cause).into());
            }
        }
        self.part(netting_sets, None)
    }

    /// Joins parts of this run that hold each netting set once, in any order.
    pub fn merge(&self, parts: Vec<Part>) -> Result<Risk> {
        let whole = parts.into_iter().reduce(|mut whole, part| {
            whole.sets.extend(part.sets);
            whole.after.extend(part.after);
            whole.skipped.extend(part.skipped);
            whole.crowded.extend(part.crowded);
            whole
        });
        let count = self.netting_sets.len();
        let is_complete = |whole: &Part| {
            let run = if self.has_what_if() { &whole.after } else { &whole.sets };
            let mut indices: Vec<_> = run.iter().map(|set| set.index).collect();
            indices.extend(&whole.skipped);
            indices.sort_unstable();
            indices.into_iter().eq(0..count)
        };
        let incomplete = || {
            Problem::new(format_args!("the parts must hold each of the {count} netting sets once"))
        };
        self.assemble(whole.filter(is_complete).ok_or_else(incomplete)?)
    }

    /// Puts a part that holds every netting set into the portfolio's order, with its warnings.
    pub(super) fn assemble(&self, mut whole: Part) -> Result<Risk> {
        whole.sets.sort_by_key(|set| set.index);
        whole.after.sort_by_key(|set| set.index);
        whole.crowded.sort_unstable();
        whole.crowded.dedup();
        let largest = if self.has_what_if() { &whole.after } else { &whole.sets };
        let horizons = whole.shared_horizons.clone().unwrap_or_else(|| {
            let mut times = largest
                .iter()
                .flat_map(|set| &set.exposure.profile)
                .map(|point| point.time)
                .collect();
            merge_times(&mut times, |&time| time);
            times
        });
        let mut warnings = self.enlarged().set_warnings(largest, &whole, &horizons)?;
        let indices: Vec<usize> = largest.iter().map(|set| set.index).collect();
        let model_misses = self.enlarged().model_misses(&indices)?;
        warnings.extend(self.miss_warnings(&model_misses));
        let what_if = self.has_what_if().then(|| {
            let before = |after: &SetResult| whole.sets.iter().find(|set| set.index == after.index);
            let changes =
                |after| what_if::changes(before(after).map(|set| &set.exposure), &after.exposure);
            whole.after.iter().flat_map(changes).collect()
        });
        let (mut netting_sets, mut trades) = (Vec::new(), Vec::new());
        let (mut allocation, mut sensitivities) = (Vec::new(), Vec::new());
        for set in whole.sets {
            netting_sets.push(set.exposure);
            trades.extend(set.trades);
            allocation.extend(set.allocation);
            sensitivities.extend(set.sensitivities);
        }
        warnings.extend(self.ask_warnings(&netting_sets, &sensitivities));
        warnings.extend(self.daily_warning("exposures"));
        let trades = in_order(trades);
        warnings.extend(self.own_vol_warning(trades.iter().map(|trade| &trade.today)));
        let allocation = self.settings.allocate.then(|| in_order(allocation));
        let sensitivities = self.settings.sensitivities.then_some(sensitivities);

        let moves = trades.iter().filter_map(|trade| {
            Some(RecordedMove {
                trade: trade.today.id.clone(),
                own_price: trade.own_price?,
                price: trade.common_price?,
                price_move: trade.price_move,
            })
        });
        Ok(Risk {
            dates: horizons.iter().map(|&time| self.market.date(time)).collect(),
            horizons,
            paths: whole.paths,
            rate_models: self.recorded_models()?,
            swaption_moves: moves.collect(),
            model_misses,
            netting_sets,
            trades,
            allocation,
            what_if,
            sensitivities,
            warnings,
        })
    }

    /// The warnings on the results of these netting sets.
    fn set_warnings(
        &self,
        sets: &[SetResult],
        whole: &Part,
        horizons: &[f64],
    ) -> Result<Vec<String>> {
        let trades = sets.iter().flat_map(|set| &set.trades).map(|(index, trade)| (*index, trade));
        let trades = in_order(trades.collect());
        let mut warnings = self.warnings(trades.iter().map(|trade| &trade.today));
        warnings.extend(self.value_warning(&trades));
        warnings.extend(self.exposure_warnings(whole.paths, whole.bridged)?);
        let indices: Vec<usize> = sets.iter().map(|set| set.index).collect();
        warnings.extend(self.horizon_warnings(horizons, &whole.crowded, &indices)?);
        warnings.extend(self.rate_warnings(&trades)?);
        warnings.extend(self.figure_warnings(sets.iter().map(|set| (set.index, &set.exposure))));
        Ok(warnings)
    }
}
