//! Exercise of one-spot trades. It needs no valuation: spots are compared with the boundaries.

use bermudan_core::{Result, SpotRange};
use bermudan_math::vectorized;
use rayon::prelude::*;

use super::underlying::{AliveBit, BLOCK, Underlying};
use crate::statistics::extremes;

/// Fewer paths than this are not worth another thread.
const PATHS_PER_TASK: usize = 16 * BLOCK;

/// From this many rules on one word, it pays to pick out the paths that any of them could end.
const MANY_RULES: usize = 8;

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
    /// Ends each trade on the paths where it is exercised, and counts them. The dates are at `time`.
    pub(super) fn exercise(&mut self, due: &[Due], spots: &[f64], time: f64) -> Result<()> {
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
            parts.map(move |(alive, spots)| (rules, clear_at_risk(alive, spots, rules, within)))
        });
        for (rules, counts) in tasks.collect::<Vec<_>>() {
            for (rule, count) in rules.iter().zip(counts) {
                self.exercised[rule.slot].add(time, count);
            }
        }
        Ok(())
    }
}

/// [`clear`], on only those paths where a trade is alive and the spot may be in a rule's range. All the
/// spots lie `within`.
fn clear_at_risk(alive: &mut [u64], spots: &[f64], rules: &[Rule], within: SpotRange) -> Vec<u32> {
    if rules.len() < MANY_RULES {
        return clear(alive, spots, rules);
    }
    // Puts are exercised from the lowest spot up, and calls from some spot on. None is in between.
    let (mut due, mut below, mut above) = (0, f64::NEG_INFINITY, f64::INFINITY);
    for Rule { slot, spots } in rules {
        due |= AliveBit::of(*slot).mask;
        if spots.low() <= within.low() {
            below = below.max(spots.high());
        } else {
            above = above.min(spots.low());
        }
    }
    let at_risk = positions(alive, spots, move |word, spot| {
        (word & due != 0) & ((spot <= below) | (above <= spot))
    });
    let (mut words, spots): (Vec<u64>, Vec<f64>) =
        at_risk.iter().map(|&path| (alive[path], spots[path])).unzip();
    let counts = clear(&mut words, &spots, rules);
    at_risk.into_iter().zip(words).for_each(|(path, word)| alive[path] = word);
    counts
}

/// The paths that pass the test. They are found through a mask of 64 at a time.
#[inline(always)]
fn positions(alive: &[u64], spots: &[f64], test: impl Fn(u64, f64) -> bool) -> Vec<usize> {
    vectorized(
        #[inline(always)]
        move || {
            let mut found = Vec::with_capacity(spots.len() / 4);
            for (chunk, (alive, spots)) in alive.chunks(64).zip(spots.chunks(64)).enumerate() {
                let mut mask = 0u64;
                for (bit, (&word, &spot)) in alive.iter().zip(spots).enumerate() {
                    mask |= u64::from(test(word, spot)) << bit;
                }
                while mask != 0 {
                    found.push(64 * chunk + mask.trailing_zeros() as usize);
                    mask &= mask - 1;
                }
            }
            found
        },
    )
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
