//! The trades on one underlying: where each is still alive, and what it is worth there.

use std::ops::Range;

use bermudan_core::{Error, Result, SpotRange, TIME_TOLERANCE};
use bermudan_math::{Piece, Tally, vectorized};
use rayon::prelude::*;

use super::Settings;
use super::order::Order;
use super::scratch::Row;
use super::table::{Entry, tabulate};
use crate::statistics::{extremes, rank_from_top, select};
use crate::{Trade, TradePoint};

const SLOTS_PER_WORD: usize = u64::BITS as usize;
/// Several trades pass over this many paths while their spots, flags and totals are in the cache.
const BLOCK: usize = 1024;
/// Fewer paths than this are not worth another thread.
const PATHS_PER_TASK: usize = 16 * BLOCK;

#[derive(Default)]
pub(super) struct Underlying<'a> {
    slots: Vec<Slot<'a>>,
    /// For each 64 slots and each path, a bit for each trade that has not been exercised there.
    alive: Vec<Vec<u64>>,
    order: Order,
    /// `alive`, in the order of the last sort.
    sorted_alive: Vec<Vec<u64>>,
}

struct Slot<'a> {
    trade: &'a Trade,
    /// The paths exercised since the horizon before each.
    exercised: Vec<u32>,
}

/// The part of a table's entry that lies in one block, and the largest value that it gave.
struct Segment<'a> {
    paths: Range<usize>,
    piece: &'a Piece,
    largest: f64,
}

fn word_and_flag(slot: usize) -> (usize, u64) {
    (slot / SLOTS_PER_WORD, 1 << (slot % SLOTS_PER_WORD))
}

pub(super) fn is_live(trade: &Trade, time: f64) -> bool {
    time <= trade.schedule().expiry() + TIME_TOLERANCE
}

impl<'a> Underlying<'a> {
    /// Returns the trade's slot.
    pub(super) fn add(&mut self, trade: &'a Trade, horizons: usize, paths: usize) -> usize {
        if self.slots.len().is_multiple_of(SLOTS_PER_WORD) {
            self.alive.push(vec![u64::MAX; paths]);
            self.sorted_alive.push(Vec::new());
        }
        self.slots.push(Slot { trade, exercised: vec![0; horizons] });
        self.slots.len() - 1
    }

    pub(super) fn trade(&self, slot: usize) -> &'a Trade {
        self.slots[slot].trade
    }

    pub(super) fn exercised(&self, slot: usize) -> &[u32] {
        &self.slots[slot].exercised
    }

    pub(super) fn order(&self) -> &Order {
        &self.order
    }

    /// Makes ready to value at `time`.
    pub(super) fn sort(&mut self, spots: &[f64], time: f64, settings: &Settings) {
        self.order.sort(spots, &settings.entries);
        let words = self
            .sorted_alive
            .par_iter_mut()
            .zip(&self.alive)
            .zip(self.slots.par_chunks(SLOTS_PER_WORD));
        words.for_each(|((sorted, alive), slots)| {
            sorted.clear();
            if slots.iter().any(|slot| is_live(slot.trade, time)) {
                sorted.extend(self.order.paths.iter().map(|&path| alive[path as usize]));
            }
        });
    }

    /// Ends the paths on which each (slot, index of its date) is exercised. The slots rise.
    pub(super) fn exercise(
        &mut self,
        due: &[(usize, usize)],
        spots: &[f64],
        horizon: usize,
    ) -> Result<()> {
        let (low, high) = extremes(spots);
        let within = SpotRange::new(low, high)?;
        let regions = due
            .par_iter()
            .map(|&(slot, date)| self.trade(slot).valuer.exercise_region(date, within));
        let mut rules = vec![Vec::new(); self.alive.len()];
        for (&(slot, _), region) in due.iter().zip(regions.collect::<Vec<_>>()) {
            rules[word_and_flag(slot).0].extend(region?.into_iter().map(|range| (slot, range)));
        }
        let words = self.alive.par_iter_mut().zip(&rules).filter(|(_, rules)| !rules.is_empty());
        let parts = words.flat_map(|(alive, rules)| {
            let parts = alive.par_chunks_mut(PATHS_PER_TASK).zip(spots.par_chunks(PATHS_PER_TASK));
            parts.map(move |(alive, spots)| (rules, clear(alive, spots, rules)))
        });
        for (rules, counts) in parts.collect::<Vec<_>>() {
            for (&(slot, _), count) in rules.iter().zip(counts) {
                self.slots[slot].exercised[horizon] += count;
            }
        }
        Ok(())
    }

    /// The sum of these slots' values on the sorted paths, and at a horizon each one's measures.
    pub(super) fn total<'s>(
        &self,
        slots: &[usize],
        time: f64,
        is_horizon: bool,
        settings: &'s Settings,
    ) -> Result<(Row<'s, f64>, Vec<TradePoint>)> {
        let spots = &self.order.spots;
        let table =
            |&slot: &usize| tabulate(&*self.trade(slot).valuer, time, spots, settings.tolerance);
        let tables = slots
            .par_iter()
            .map(table)
            .collect::<Vec<_>>()
            .into_iter()
            .collect::<Result<Vec<_>>>()?;
        let mut totals = settings.rows.zeros(spots.len());
        let mut segments: Vec<Vec<Segment>> = tables.iter().map(|table| segments(table)).collect();
        let mut tallies = vec![(Tally::default(), 0); slots.len()];
        for block_end in (1..=spots.len().div_ceil(BLOCK)).map(|block| block * BLOCK) {
            for ((&slot, segments), (tally, done)) in
                slots.iter().zip(&mut segments).zip(&mut tallies)
            {
                for segment in segments[*done..]
                    .iter_mut()
                    .take_while(|segment| segment.paths.end <= block_end)
                {
                    tally.largest = 0.0;
                    self.accumulate(slot, segment, &mut totals[segment.paths.clone()], tally)?;
                    (segment.largest, *done) = (tally.largest, *done + 1);
                }
            }
        }
        let mut points = Vec::new();
        for ((&slot, segments), (tally, _)) in
            slots.iter().zip(segments).zip(tallies).filter(|_| is_horizon)
        {
            let (ee, ene) =
                (tally.positive / spots.len() as f64, (tally.negative / spots.len() as f64).abs());
            let pfe = self.exposure_at_rank(
                slot,
                segments,
                rank_from_top(settings.quantile, spots.len()),
            )?;
            points.push(TradePoint { time, ee, ene, pfe, exercise_probability: 0.0 });
        }
        Ok((totals, points))
    }

    /// One slot's value on each path, in the paths' own order.
    pub(super) fn values(&self, slot: usize, time: f64, settings: &Settings) -> Result<Vec<f64>> {
        let mut values = vec![0.0; settings.paths];
        if is_live(self.trade(slot), time) {
            self.order.scatter(&self.total(&[slot], time, false, settings)?.0, &mut values);
        }
        Ok(values)
    }

    fn accumulate(
        &self,
        slot: usize,
        segment: &Segment,
        totals: &mut [f64],
        tally: &mut Tally,
    ) -> Result<()> {
        let (word, flag) = word_and_flag(slot);
        let (spots, flags) = (
            &self.order.spots[segment.paths.clone()],
            &self.sorted_alive[word][segment.paths.clone()],
        );
        segment
            .piece
            .accumulate(self.trade(slot).quantity, spots, (flags, flag), totals, tally)
            .map_err(Error::numerical)
    }

    /// Reads the segments again from the highest down, until no other can reach the rank.
    fn exposure_at_rank(
        &self,
        slot: usize,
        mut segments: Vec<Segment>,
        rank: usize,
    ) -> Result<f64> {
        segments.retain(|segment| segment.largest > 0.0);
        segments.sort_unstable_by(|a, b| b.largest.total_cmp(&a.largest));
        let (mut top, mut level, mut checked) = (Vec::new(), 0.0, 0);
        let mut values = [0.0; BLOCK];
        for segment in &segments {
            // Each search waits for enough new values to pay for it.
            if top.len() >= rank && top.len() - checked >= rank / 4 {
                level = select(&mut top, rank);
                top.drain(..top.len() - rank);
                checked = rank;
            }
            if segment.largest <= level {
                break;
            }
            let values = &mut values[..segment.paths.len()];
            values.fill(0.0);
            self.accumulate(slot, segment, values, &mut Tally::default())?;
            // Paths that are dead or alive at random would defeat a branch.
            let mut kept = 0;
            for index in 0..values.len() {
                values[kept] = values[index];
                kept += usize::from(values[kept] > level);
            }
            top.extend_from_slice(&values[..kept]);
        }
        Ok(if top.len() == checked { level } else { select(&mut top, rank) })
    }
}

fn segments(table: &[Entry]) -> Vec<Segment<'_>> {
    let mut segments =
        Vec::with_capacity(table.len() + table.last().map_or(0, |last| last.paths.end / BLOCK));
    for Entry { paths, piece } in table {
        let mut start = paths.start;
        while start < paths.end {
            let end = (start + 1).next_multiple_of(BLOCK).min(paths.end);
            segments.push(Segment { paths: start..end, piece, largest: 0.0 });
            start = end;
        }
    }
    segments
}

/// Clears each rule's slot on the paths in its range, and counts the paths where it was still set.
fn clear(alive: &mut [u64], spots: &[f64], rules: &[(usize, SpotRange)]) -> Vec<u32> {
    let mut counts = vec![0; rules.len()];
    for (alive, spots) in alive.chunks_mut(BLOCK).zip(spots.chunks(BLOCK)) {
        for (count, &(slot, range)) in counts.iter_mut().zip(rules) {
            let (flag, low, high) = (word_and_flag(slot).1, range.low(), range.high());
            let alive = &mut *alive;
            *count += vectorized(
                #[inline(always)]
                move || {
                    let (flag, low, high) = (flag, low, high);
                    let mut cleared = 0u64;
                    for (word, &spot) in alive.iter_mut().zip(spots) {
                        let hit = *word & if (low <= spot) & (spot <= high) { flag } else { 0 };
                        *word ^= hit;
                        cleared += u64::from(hit != 0);
                    }
                    cleared as u32
                },
            );
        }
    }
    counts
}
