//! A rough valuation of a netting set on every day and a few paths, to see where its EE is steep.
//!
//! No rule on the trades alone can tell: a set that mostly owes is owed only in the tail, or in the
//! weeks before one expiry. The pilot fits nothing and has a seed of its own, so its results depend
//! on the netting set's trades and market, and on nothing else.

mod calls;
mod daily;
mod lattice;

use std::collections::BTreeMap;

use bermudan_core::{DAY, Error, Result, TIME_TOLERANCE, check};
use bermudan_market::{BlackScholes, Correlations, Scenarios};
use rayon::prelude::*;

use self::calls::Margined;
pub(super) use self::daily::Daily;
use self::daily::Events;
use self::lattice::{Holding, Lattice};
use super::outline::{Position, SetOutline};
use super::steps::{self, Pace};
use super::{ONE_YEAR, day_of};
use crate::statistics::exposure_at_rank;

/// The paths on which every netting set is first valued.
const PATHS: usize = 512;
/// A netting set whose EE or ENE is noisier than this, as a share, is valued again on twice the paths.
const NOISY: f64 = 0.15;
/// A netting set that is noisier than this has exposure on so few paths that they miss some of its
/// jumps. It is valued again on [`MOST_PATHS`].
const VERY_NOISY: f64 = 0.2;
const MOST_PATHS: usize = 4096;
/// The most path-days that the pilot may simulate. Each further four underlyings count them again.
const MOST_PATH_DAYS: usize = 4_000_000;
/// On the day of the highest tail, one path in this many is in it.
const PATHS_PER_TAIL_PATH: usize = 20;
const SEED: u64 = 0;
/// The longest life of a netting set that has a pilot. It holds a lattice and the values to about
/// 25 MB each.
const MOST_DAYS: usize = 15 * 365;
/// The most days times underlyings of a netting set that has a pilot. It holds the spots to about 40 MB.
const MOST_SPOT_DAYS: usize = 20_000;
/// Past this many lattices, smaller trades count as Europeans under their underlying's first model.
const MOST_LATTICES: usize = 24;
/// Exposure below this share of the trades' strikes is the rounding of those that cancel.
const ROUNDING: f64 = 1e-7;

/// A netting set's EE and ENE after any collateral, by day from today until its account closes.
pub(super) struct DailyProfile {
    pub(super) ee: Daily,
    pub(super) ene: Daily,
    /// The mean excess of exposure over a level that few paths reach on any day. It peaks where PFE does,
    /// and more sharply.
    pub(super) tail: Daily,
    /// The days between margin calls, if a minimum transfer needs them more often than the steps
    /// would make them.
    pub(super) days_between_calls: Option<usize>,
}

impl DailyProfile {
    /// The largest relative standard error of the first year's EE, all EE and all ENE. It is high
    /// where few paths have any exposure.
    fn noise(&self) -> f64 {
        let (first_year, all) = (day_of(ONE_YEAR) + 1, usize::MAX);
        self.ee.noise(first_year).max(self.ee.noise(all)).max(self.ene.noise(all))
    }
}

/// The daily profile of each netting set. It is None for one that is too large, or that has other
/// trades than [`Position`]s.
pub(super) fn profiles(
    sets: &[SetOutline],
    models: &[BlackScholes],
    correlations: &Correlations,
) -> Result<Vec<Option<DailyProfile>>> {
    let mut profiles: Vec<Option<DailyProfile>> = sets.iter().map(|_| None).collect();
    // The second round is for those that the first finds noisy.
    for _ in 0..2 {
        // Netting sets on the same underlyings share paths, which are those that each would have alone.
        let mut groups: BTreeMap<(Vec<usize>, usize), Vec<usize>> = BTreeMap::new();
        for (index, (set, profile)) in sets.iter().zip(&profiles).enumerate() {
            let Some(underlyings) = underlyings(set) else { continue };
            let enough = |first: &DailyProfile| enough_paths(set, underlyings.len(), first.noise());
            let paths = profile.as_ref().map_or(PATHS, enough);
            if profile.is_none() || paths > PATHS {
                groups.entry((underlyings, paths)).or_default().push(index);
            }
        }
        for ((underlyings, paths), members) in groups {
            let days = members.iter().map(|&set| day_of(sets[set].end())).max().unwrap_or(0);
            // A netting set's values take 8 bytes for each path and day, and a lattice or the
            // values net of collateral no more.
            let at_once = rayon::current_num_threads().min(members.len());
            let bytes = (4 * underlyings.len() + 16 * at_once) * days * paths;
            check::memory("the paths that choose the horizons", bytes as f64)?;
            let ln_spots = simulate(&underlyings, models, correlations, days, paths)?;
            let found: Vec<_> =
                members.par_iter().map(|&set| profile(&sets[set], &ln_spots, paths)).collect();
            for (set, profile) in members.into_iter().zip(found) {
                profiles[set] = Some(profile?);
            }
        }
    }
    Ok(profiles)
}

/// The paths that a netting set needs, if it had this `noise` on the first ones. The count is a power
/// of two, so that netting sets can share their paths.
fn enough_paths(set: &SetOutline, underlyings: usize, noise: f64) -> usize {
    let wanted = match noise {
        ..=NOISY => PATHS,
        ..=VERY_NOISY => 2 * PATHS,
        _ => MOST_PATHS,
    };
    let most = MOST_PATH_DAYS / (day_of(set.closing()).max(1) * underlyings.div_ceil(4));
    1 << most.clamp(PATHS, wanted).ilog2()
}

/// Longer steps will do where the pilot values every trade as it is.
pub(super) fn pace(set: &SetOutline) -> Pace {
    let is_whole = set.trades.len() <= MOST_LATTICES && underlyings(set).is_some();
    if is_whole { Pace::PILOTED } else { Pace::SAFE }
}

/// A netting set's underlyings in rising order, or None if it cannot have a pilot.
fn underlyings(set: &SetOutline) -> Option<Vec<usize>> {
    let underlyings = set.trades.iter().map(|trade| Some(trade.position.as_ref()?.underlying));
    let mut underlyings: Vec<usize> = underlyings.collect::<Option<_>>()?;
    underlyings.sort_unstable();
    underlyings.dedup();
    let fits = day_of(set.closing()) <= MOST_DAYS
        && (1..=MOST_SPOT_DAYS).contains(&(underlyings.len() * day_of(set.end())));
    fits.then_some(underlyings)
}

/// The logarithm of each underlying's spot, by day and path.
type LnSpots = BTreeMap<usize, Vec<Vec<f32>>>;

fn simulate(
    underlyings: &[usize],
    models: &[BlackScholes],
    correlations: &Correlations,
    days: usize,
    paths: usize,
) -> Result<LnSpots> {
    let own_models = underlyings.iter().map(|&underlying| models.get(underlying).cloned());
    let own_models = own_models.collect::<Option<Vec<_>>>();
    let own_models = own_models.ok_or_else(|| Error::invalid("underlying", "has no model"))?;
    let times = times(days);
    let scenarios =
        Scenarios::simulated(own_models, correlations.among(underlyings), &times, paths, SEED)?;
    let mut walk = scenarios.walk(&vec![Vec::new(); underlyings.len()])?;
    let mut ln_spots = vec![Vec::new(); underlyings.len()];
    for time in times {
        for (place, rows) in ln_spots.iter_mut().enumerate() {
            walk.advance(place, time)?;
            let mut row: Vec<f64> =
                walk.spots(place).iter().map(|spot| spot.max(f64::MIN_POSITIVE)).collect();
            bermudan_math::ln(&mut row).map_err(Error::numerical)?;
            rows.push(row.into_iter().map(|ln_spot| ln_spot as f32).collect());
        }
    }
    Ok(underlyings.iter().copied().zip(ln_spots).collect())
}

fn times(last_day: usize) -> Vec<f64> {
    (0..=last_day).map(|day| day as f64 * DAY).collect()
}

fn profile(set: &SetOutline, ln_spots: &LnSpots, paths: usize) -> Result<DailyProfile> {
    let mut values = vec![vec![0.0; paths]; day_of(set.closing()) + 1];
    for holding in holdings(set) {
        let ln_spots = &ln_spots[&holding.positions[0].underlying];
        Lattice::new(&holding)?.add_values(ln_spots, &mut values);
    }
    let strikes = |position: &Position| position.quantity.abs() * position.contract.strike();
    let rounding = ROUNDING * set.positions().map(strikes).sum::<f64>();
    let mut days_between_calls = None;
    if let Some(agreement) = &set.collateral {
        let margined = Margined { values: &values, agreement, end: day_of(set.end()), rounding };
        let net: Vec<Vec<f64>> = margined.net(1).collect();
        if agreement.minimum_transfer() > 0.0 {
            days_between_calls = margined.spacing(&net, day_of(steps::longest(set, pace(set))));
        }
        values = net;
    }
    let events = events(set, values.len());
    let side = |sign: f64| Daily::new(&values, &events, |value| (sign * value - rounding).max(0.0));
    let level = values
        .iter()
        .map(|row| exposure_at_rank(row, paths / PATHS_PER_TAIL_PATH))
        .fold(rounding, f64::max);
    let tail = Daily::new(&values, &events, |value| (value - level).max(0.0));
    Ok(DailyProfile { ee: side(1.0), ene: side(-1.0), tail, days_between_calls })
}

/// Where a netting set's profile may jump or bend, on each of its first `days`.
fn events(set: &SetOutline, days: usize) -> Vec<Events> {
    let lag = ((set.margin_period() + TIME_TOLERANCE) / DAY) as usize;
    let days_after = |time: f64| {
        [1, 1 + lag].map(|wait| day_of(time) + wait).into_iter().filter(move |&day| day < days)
    };
    let mut events = vec![Events::default(); days];
    for day in set.jumps().iter().flat_map(|jump| days_after(jump.time)) {
        events[day].may_jump = true;
    }
    for day in set.vol_changes().into_iter().flat_map(days_after) {
        events[day].may_bend = true;
    }
    events
}

/// Each of the largest options with early exercise, and the other trades by underlying and model.
fn holdings(set: &SetOutline) -> Vec<Holding<'_>> {
    let mut trades: Vec<_> = set.trades.iter().collect();
    trades.sort_by(|a, b| b.area(f64::INFINITY, None).total_cmp(&a.area(f64::INFINITY, None)));
    let mut holdings: Vec<Holding> = Vec::new();
    for position in trades.into_iter().filter_map(|trade| trade.position.as_ref()) {
        let has_room = holdings.len() < MOST_LATTICES;
        let has_early_exercise = has_room && position.contract.schedule().times().len() > 1;
        let can_join = |holding: &&mut Holding| {
            let first = holding.positions[0];
            let both_wait_for_expiry = !has_early_exercise && !holding.has_early_exercise;
            let can_share_model = first.model == position.model || !has_room;
            both_wait_for_expiry && first.underlying == position.underlying && can_share_model
        };
        match holdings.iter_mut().find(can_join) {
            Some(holding) => holding.positions.push(position),
            None => holdings.push(Holding { positions: vec![position], has_early_exercise }),
        }
    }
    holdings
}
