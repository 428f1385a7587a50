//! Exercise of one-spot trades. It needs no valuation: spots are compared with the boundaries.

use bermudan_core::{Result, SpotRange};
use bermudan_math::vectorized;
use rayon::prelude::*;

use super::underlying::{AliveBit, BLOCK, Underlying};
use crate::statistics::extremes;

/// Fewer paths than this are not worth another thread.
const PATHS_PER_TASK: usize = 16 * BLOCK;

/// A trade that may be exercised now, on its schedule's date of this index.
pub(super) struct Due {
    pub(super) slot: usize,
    pub(super) date: usize,
}

/// The trade in this slot is exercised at these spots.
#[derive(Clone, Copy)]
struct Rule {
    slot: usize,
    spots: SpotRange,
}

impl Underlying<'_> {
    /// Ends each trade on the paths where it is exercised, and counts them towards `horizon`.
    pub(super) fn exercise(&mut self, due: &[Due], spots: &[f64], horizon: usize) -> Result<()> {
        let (low, high) = extremes(spots);
        let within = SpotRange::new(low, high)?;
        let region = |due: &Due| self.slots[due.slot].valuer.exercise_region(due.date, within);
        let regions: Vec<_> = due.par_iter().map(region).collect();
        let mut rules_by_word = vec![Vec::new(); self.alive.len()];
        for (&Due { slot, .. }, region) in due.iter().zip(regions) {
            let rules = region?.into_iter().map(|spots| Rule { slot, spots });
            rules_by_word[AliveBit::of(slot).word].extend(rules);
        }
        let words =
            self.alive.par_iter_mut().zip(&rules_by_word).filter(|(_, rules)| !rules.is_empty());
        let tasks = words.flat_map(|(alive, rules)| {
            let parts = alive.par_chunks_mut(PATHS_PER_TASK).zip(spots.par_chunks(PATHS_PER_TASK));
            parts.map(move |(alive, spots)| (rules, clear(alive, spots, rules)))
        });
        for (rules, counts) in tasks.collect::<Vec<_>>() {
            for (rule, count) in rules.iter().zip(counts) {
                self.slots[rule.slot].exercised[horizon] += count;
            }
        }
        Ok(())
    }
}

/// Clears each rule's bit on the paths in its range, and counts the paths where it was still set.
fn clear(alive: &mut [u64], spots: &[f64], rules: &[Rule]) -> Vec<u32> {
    let mut counts = vec![0; rules.len()];
    for (alive, spots) in alive.chunks_mut(BLOCK).zip(spots.chunks(BLOCK)) {
        for (count, rule) in counts.iter_mut().zip(rules) {
            let (mask, low, high) =
                (AliveBit::of(rule.slot).mask, rule.spots.low(), rule.spots.high());
            let alive = &mut *alive;
            *count += vectorized(
                #[inline(always)]
                move || {
                    // Local copies stay in registers: the stores below cannot change them.
                    let (mask, low, high) = (mask, low, high);
                    let mut cleared = 0u64;
                    for (word, &spot) in alive.iter_mut().zip(spots) {
                        let hit = *word & if (low <= spot) & (spot <= high) { mask } else { 0 };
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
