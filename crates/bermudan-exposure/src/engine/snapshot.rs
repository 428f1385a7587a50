//! The values of a run's trades at one time, and their sums over netting sets.

use std::borrow::Cow;
use std::collections::BTreeSet;

use bermudan_core::{Error, Result};
use bermudan_market::{Factor, Walk};
use bermudan_math::vectorized;
use rayon::prelude::*;

use super::path::PathTrades;
use super::spot::Sorted;
use super::valuation::{Member, Members, Place, Valuation};
use crate::State;
use crate::engine::Total;
use crate::scratch::Row;
use crate::settings::Settings;
use crate::{Discount, TradePoint};

/// Trades are summed in groups of a fixed size, and the groups in order, whatever the threads.
pub(super) const SPOT_GROUP: usize = 32;
/// A path trade is several times the work of a one-spot trade, so fewer make a task.
const PATH_GROUP: usize = 4;
/// The number of groups, for each thread, whose totals are held before they are added up.
pub(super) const GROUPS_PER_THREAD: usize = 8;

pub(super) struct Snapshot<'a> {
    settings: &'a Settings<'a>,
    sets: &'a [Members],
    /// By underlying.
    sorted: &'a [Sorted<'a>],
    /// None if the walk has moved on.
    on_paths: Option<OnPaths<'a>>,
    time: f64,
    curve_discount: f64,
    /// At a horizon, if the home rate is random.
    path_discounts: Option<Row<'a, f64>>,
}

/// What reads the walk itself.
struct OnPaths<'a> {
    walk: &'a Walk<'a>,
    trades: &'a PathTrades<'a>,
    state: State<'a>,
}

/// A netting set's value on each path.
pub(super) struct Net<'a> {
    pub(super) values: Row<'a, f64>,
    /// Each live trade's index and measures, if they were asked for.
    pub(super) points: Vec<(usize, TradePoint)>,
}

impl Valuation<'_> {
    /// Moves on to a margin call, ready to value the netting sets that are `due`.
    pub(super) fn margin_call(&mut self, time: f64, due: &[bool]) -> Result<Snapshot<'_>> {
        let factors = self.prepare(time, due, None)?;
        Snapshot::new(self, time, false, factors)
    }

    /// Moves on to the time of `guide`, a snapshot of much the same paths, ready to value the netting
    /// sets that are `due`.
    pub(super) fn follow(
        &mut self,
        guide: &Snapshot,
        due: &[bool],
        discounts: bool,
    ) -> Result<Snapshot<'_>> {
        let time = guide.time();
        let mut factors = self.prepare(time, due, Some(guide.sorted))?;
        if discounts && self.scenarios.market().has_random_rate(0) {
            factors.insert(Factor::RateIntegral(0));
            self.walk.visit(Factor::RateIntegral(0), time)?;
        }
        Snapshot::new(self, time, discounts, factors)
    }

    /// Moves on to a horizon, ready to value the netting sets that are `due`.
    pub(super) fn horizon(&mut self, time: f64, due: &[bool]) -> Result<Snapshot<'_>> {
        let factors = self.prepare(time, due, None)?;
        self.prepared_horizon(time, factors, false)
    }

    /// The horizon that [`prepare`](Self::prepare) has reached, with these `factors`. To show the
    /// spots of trades that have ended, their factors must move on too.
    pub(super) fn prepared_horizon(
        &mut self,
        time: f64,
        mut factors: BTreeSet<Factor>,
        shows_spots: bool,
    ) -> Result<Snapshot<'_>> {
        if self.scenarios.market().has_random_rate(0) {
            factors.insert(Factor::RateIntegral(0));
        }
        for members in self.sets.iter().filter(|_| shows_spots) {
            factors.extend(members.holdings.keys().map(|&underlying| Factor::Spot(underlying)));
            for member in &members.path_trades {
                factors.extend(&self.path_trades.needs(member.slot).factors);
            }
        }
        factors.iter().try_for_each(|&factor| self.walk.visit(factor, time))?;
        Snapshot::new(self, time, true, factors)
    }
}

impl<'a> Snapshot<'a> {
    /// `factors` are those that the walk has visited at `time`.
    pub(super) fn new(
        valuation: &'a Valuation<'a>,
        time: f64,
        is_horizon: bool,
        factors: BTreeSet<Factor>,
    ) -> Result<Self> {
        let Valuation { settings, walk, spot_trades, path_trades, scenarios, sets } = valuation;
        let of_spots = Self::of_spots(settings, sets, &spot_trades.sorted, time)?;
        let mut path_discounts = None;
        if is_horizon && scenarios.market().has_random_rate(0) {
            // One over the bank account: P(0, t) exp(−∫ x).
            let integrals = walk.row(Factor::RateIntegral(0)).iter();
            let mut row = settings.rows.collect(integrals.map(|integral| -integral));
            bermudan_math::exp(&mut row).map_err(Error::numerical)?;
            row.iter_mut().for_each(|discount| *discount *= of_spots.curve_discount);
            path_discounts = Some(row);
        }
        let state = path_trades.state(time, factors, walk, settings);
        let on_paths = Some(OnPaths { walk, trades: path_trades, state });
        Ok(Self { on_paths, path_discounts, ..of_spots })
    }

    /// For a valuation that [reads spots alone](Valuation::reads_spots_alone).
    pub(super) fn of_spots(
        settings: &'a Settings<'a>,
        sets: &'a [Members],
        sorted: &'a [Sorted<'a>],
        time: f64,
    ) -> Result<Self> {
        Ok(Self {
            settings,
            sets,
            sorted,
            on_paths: None,
            time,
            curve_discount: settings.rates.discount(time)?,
            path_discounts: None,
        })
    }

    pub(super) fn time(&self) -> f64 {
        self.time
    }

    pub(super) fn settings(&self) -> &'a Settings<'a> {
        self.settings
    }

    /// From a horizon to today.
    pub(super) fn discount(&self) -> Discount<'_> {
        self.path_discounts.as_deref().map_or(Discount::Curve(self.curve_discount), Discount::Paths)
    }

    pub(super) fn net(&self, set: usize, has_points: bool) -> Result<Net<'a>> {
        let settings = self.settings();
        let mut net = Net { values: settings.rows.zeros(settings.paths), points: Vec::new() };
        self.add_spot_trades(set, has_points, &mut net)?;
        self.add_path_trades(set, has_points, &mut net)?;
        Ok(net)
    }

    /// One trade's value on each path.
    pub(super) fn trade_values(&self, set: usize, trade: usize) -> Result<Row<'a, f64>> {
        match self.sets[set].places[trade] {
            Place::Spot(place) => {
                self.sorted[place.underlying].values(place.slot, self.time, self.settings)
            }
            Place::Path(slot) => {
                let OnPaths { trades, state, .. } = self.on_paths()?;
                trades.values(slot, state, self.settings)
            }
        }
    }

    pub(super) fn trade_spots(&self, set: usize, trade: usize) -> Result<Cow<'a, [f64]>> {
        let OnPaths { walk, trades, state } = self.on_paths()?;
        Ok(match self.sets[set].places[trade] {
            Place::Spot(place) => walk.spots(place.underlying).into(),
            Place::Path(slot) => trades.spots(slot, state)?.into(),
        })
    }

    fn on_paths(&self) -> Result<&OnPaths<'a>> {
        self.on_paths.as_ref().ok_or_else(|| Error::invalid("time", "has been passed by the paths"))
    }

    fn add_spot_trades(&self, set: usize, has_points: bool, net: &mut Net) -> Result<()> {
        let Self { sorted, sets, settings, .. } = *self;
        let mut groups: Vec<(usize, Vec<Member>)> = Vec::new();
        for (&index, holding) in &sets[set].holdings {
            let is_live = |member: &Member| sorted[index].is_live(member.slot, self.time());
            let live: Vec<Member> = holding.trades.iter().copied().filter(is_live).collect();
            groups.extend(live.chunks(SPOT_GROUP).map(|group| (index, group.to_vec())));
        }
        // An underlying's totals are in its sorted order. They go back to the paths' order once,
        // when its last group has been added.
        let mut sorted_sums: Option<Row<f64>> = None;
        let total = |(index, members): &(usize, Vec<Member>)| {
            sorted[*index].total(&slots(members), self.time(), has_points, settings)
        };
        in_order(&groups, total, |group, Total { values, points }| {
            let (index, members) = &groups[group];
            net.points.extend(members.iter().map(|member| member.trade).zip(points));
            match &mut sorted_sums {
                Some(sums) => add(sums, &values),
                None => sorted_sums = Some(values),
            }
            let is_last = groups.get(group + 1).is_none_or(|(next, _)| next != index);
            if let Some(sums) = sorted_sums.take_if(|_| is_last) {
                sorted[*index].order.scatter(&sums, &mut net.values);
            }
        })
    }

    fn add_path_trades(&self, set: usize, has_points: bool, net: &mut Net) -> Result<()> {
        let Self { sets, settings, .. } = *self;
        if sets[set].path_trades.is_empty() {
            return Ok(());
        }
        let OnPaths { trades: path_trades, state, .. } = self.on_paths()?;
        let is_live = |member: &Member| path_trades.needs(member.slot).is_live(self.time());
        let live: Vec<Member> = sets[set].path_trades.iter().copied().filter(is_live).collect();
        let groups: Vec<&[Member]> = live.chunks(PATH_GROUP).collect();
        let total =
            |members: &&[Member]| path_trades.total(&slots(members), state, has_points, settings);
        in_order(&groups, total, |group, Total { values, points }| {
            net.points.extend(groups[group].iter().map(|member| member.trade).zip(points));
            add(&mut net.values, &values);
        })
    }
}

fn slots(members: &[Member]) -> Vec<usize> {
    members.iter().map(|member| member.slot).collect()
}

fn add(sums: &mut [f64], values: &[f64]) {
    vectorized(
        #[inline(always)]
        || sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value),
    );
}

/// Totals the groups in parallel, a few at a time, and hands each to `take` in order, with its index.
fn in_order<'a, Group: Sync>(
    groups: &[Group],
    total: impl Fn(&Group) -> Result<Total<'a>> + Sync,
    mut take: impl FnMut(usize, Total<'a>),
) -> Result<()> {
    let at_once = GROUPS_PER_THREAD * rayon::current_num_threads();
    for (round, groups) in groups.chunks(at_once).enumerate() {
        let totals: Vec<_> = groups.par_iter().map(&total).collect();
        for (index, total) in totals.into_iter().enumerate() {
            take(round * at_once + index, total?);
        }
    }
    Ok(())
}
