//! Trades that read the state of the paths: their fixings, their exercise and their values.
//!
//! Each is valued into a row in the paths' own order. Beyond that a trade costs two bytes a path if
//! it can be exercised, and a row for each of its fixings that is not yet paid. Trades that fix on
//! the same date share that row.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use bermudan_core::{Result, TIME_TOLERANCE, check};
use bermudan_market::{Factor, Walk};
use bermudan_math::vectorized;
use rayon::prelude::*;

use super::exercises::ExerciseCounts;
use crate::engine::Total;
use crate::scratch::Row;
use crate::settings::Settings;
use crate::state::{FixingKey, Kept, MAX_SHARED_ROWS, State};
use crate::statistics::{exposure_at_rank, rank_from_top, sums_by_sign};
use crate::{Exercised, Needs, PathValuer, TradePoint};

#[derive(Default)]
pub(super) struct PathTrades<'h> {
    slots: Vec<Slot<'h>>,
    /// What is still to happen, by the bits of its time, which sort as the time does.
    dates: BTreeMap<u64, Date>,
    kept: BTreeMap<FixingKey, Kept>,
}

struct Slot<'h> {
    valuer: Arc<dyn PathValuer>,
    quantity: f64,
    /// Empty before the first exercise date.
    on_paths: Vec<Exercised>,
    exercised: ExerciseCounts<'h>,
}

/// What happens at one time.
#[derive(Default)]
struct Date {
    /// The factors that are fixed, each with the last time at which its row is read.
    fixings: BTreeMap<Factor, f64>,
    /// For each slot that may be exercised, the date's index among its own.
    exercises: BTreeMap<usize, usize>,
}

/// The bytes that each path takes for trades with these needs.
pub(crate) fn bytes_per_path(needs: &[&Needs]) -> f64 {
    /// A thread's totals for the groups in hand, and a valuer's working rows.
    const ROWS_PER_THREAD: usize = 12;
    if needs.is_empty() {
        return 0.0;
    }
    let mut last_reads: BTreeMap<FixingKey, f64> = BTreeMap::new();
    for fixing in needs.iter().flat_map(|needs| &needs.fixings) {
        let until = last_reads.entry(FixingKey::new(fixing.factor, fixing.time)).or_default();
        *until = until.max(fixing.until);
    }
    let mut changes: Vec<(f64, isize)> =
        last_reads.iter().flat_map(|(key, &until)| [(key.time(), 1), (until, -1)]).collect();
    changes.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
    let (mut kept, mut most_kept) = (0, 0);
    for (_, change) in changes {
        kept += change;
        most_kept = most_kept.max(kept);
    }
    let shared = last_reads.len().min(MAX_SHARED_ROWS);
    let rows = most_kept as usize + shared + ROWS_PER_THREAD * rayon::current_num_threads();
    let options = needs.iter().filter(|needs| !needs.exercise_times().is_empty()).count();
    (size_of::<f64>() * rows + size_of::<Exercised>() * options) as f64
}

impl<'h> PathTrades<'h> {
    /// Returns the trade's slot.
    pub(super) fn add(
        &mut self,
        valuer: Arc<dyn PathValuer>,
        quantity: f64,
        horizons: &'h [f64],
    ) -> usize {
        let slot = self.slots.len();
        for fixing in &valuer.needs().fixings {
            let date = self.dates.entry(fixing.time.to_bits()).or_default();
            let until = date.fixings.entry(fixing.factor).or_default();
            *until = until.max(fixing.until);
        }
        for (index, time) in valuer.needs().exercise_times().iter().enumerate() {
            self.dates.entry(time.to_bits()).or_default().exercises.insert(slot, index);
        }
        let exercised = ExerciseCounts::new(horizons);
        self.slots.push(Slot { valuer, quantity, on_paths: Vec::new(), exercised });
        slot
    }

    pub(super) fn needs(&self, slot: usize) -> &Needs {
        self.slots[slot].valuer.needs()
    }

    pub(super) fn exercised(&self, slot: usize) -> &[u32] {
        self.slots[slot].exercised.counts()
    }

    pub(super) fn next_date(&self) -> Option<f64> {
        self.dates.first_key_value().map(|(&bits, _)| f64::from_bits(bits))
    }

    /// Keeps the fixings of the next date, and makes its exercise decisions.
    pub(super) fn pass_date(&mut self, walk: &mut Walk, settings: &Settings) -> Result<()> {
        let Some((bits, Date { fixings, exercises })) = self.dates.pop_first() else {
            return Ok(());
        };
        let time = f64::from_bits(bits);
        // The valuation that follows may be one tolerance before this date, and a payment counts
        // for one tolerance after its own.
        self.kept.retain(|_, kept| kept.until >= time - 2.0 * TIME_TOLERANCE);
        for (factor, until) in fixings {
            walk.visit(factor, time)?;
            self.kept.insert(
                FixingKey::new(factor, time),
                Kept { row: walk.row(factor).to_vec(), until },
            );
        }
        if exercises.is_empty() {
            return Ok(());
        }
        let factors = exercises.keys().flat_map(|&slot| &self.needs(slot).exercise_factors);
        let factors: BTreeSet<Factor> = factors.copied().collect();
        factors.iter().try_for_each(|&factor| walk.visit(factor, time))?;
        let state = State::new(time, factors, walk, &self.kept, settings);
        let (mut rest, mut passed, mut due) = (self.slots.iter_mut(), 0, Vec::new());
        for (&slot, &date) in &exercises {
            due.extend(rest.nth(slot - passed).map(|slot| (slot, date)));
            passed = slot + 1;
        }
        let outcomes = due.into_par_iter().map(|(slot, date)| slot.exercise(date, &state));
        outcomes.reduce(|| Ok(()), Result::and)
    }

    /// The state at `time`, where the walk has visited `factors`.
    pub(super) fn state<'a>(
        &'a self,
        time: f64,
        factors: BTreeSet<Factor>,
        walk: &'a Walk<'a>,
        settings: &'a Settings<'a>,
    ) -> State<'a> {
        State::new(time, factors, walk, &self.kept, settings)
    }

    pub(super) fn spots(&self, slot: usize, state: &State) -> Result<Vec<f64>> {
        self.slots[slot].valuer.spots(state)
    }

    /// One slot's value on each path.
    pub(super) fn values<'s>(
        &self,
        slot: usize,
        state: &State,
        settings: &'s Settings,
    ) -> Result<Row<'s, f64>> {
        if self.needs(slot).is_live(state.time()) {
            return Ok(self.total(&[slot], state, false, settings)?.values);
        }
        Ok(settings.rows.zeros(settings.paths))
    }

    /// The sum of these live slots' values, and with `has_points` each one's measures.
    pub(super) fn total<'s>(
        &self,
        slots: &[usize],
        state: &State,
        has_points: bool,
        settings: &'s Settings,
    ) -> Result<Total<'s>> {
        let mut total = Total { values: settings.rows.zeros(settings.paths), points: Vec::new() };
        for Slot { valuer, quantity, on_paths, .. } in slots.iter().map(|&slot| &self.slots[slot]) {
            let mut values = settings.rows.zeros(settings.paths);
            valuer.values(state, on_paths, &mut values)?;
            add_position(*quantity, &mut values, &mut total.values);
            let [gains, losses] = sums_by_sign(&values);
            check::finite("a trade's value on the paths", gains + losses)?;
            if has_points {
                let (paths, rank) =
                    (values.len() as f64, rank_from_top(settings.quantile, values.len()));
                let pfe = if gains > 0.0 { exposure_at_rank(&values, rank) } else { 0.0 };
                let (time, ee, ene) = (state.time(), gains / paths, losses / paths);
                total.points.push(TradePoint { time, ee, ene, pfe, ..TradePoint::default() });
            }
        }
        Ok(total)
    }
}

impl Slot<'_> {
    fn exercise(&mut self, date: usize, state: &State) -> Result<()> {
        let mut exercises = vec![false; state.paths()];
        self.valuer.exercise(date, state, &mut exercises)?;
        self.on_paths.resize(state.paths(), Exercised::NOT_YET);
        let (on_paths, today) = (&mut self.on_paths[..], Exercised::on(date));
        let count = vectorized(
            #[inline(always)]
            move || {
                let mut count = 0;
                for (exercised, &exercises) in on_paths.iter_mut().zip(&exercises) {
                    let is_new = exercises & (*exercised == Exercised::NOT_YET);
                    *exercised = if is_new { today } else { *exercised };
                    count += u32::from(is_new);
                }
                count
            },
        );
        self.exercised.add(state.time(), count);
        Ok(())
    }
}

/// Multiplies `values` by `quantity`, and adds them to `totals`.
fn add_position(quantity: f64, values: &mut [f64], totals: &mut [f64]) {
    vectorized(
        #[inline(always)]
        move || {
            let quantity = quantity;
            for (value, total) in values.iter_mut().zip(totals) {
                *value *= quantity;
                *total += *value;
            }
        },
    );
}
