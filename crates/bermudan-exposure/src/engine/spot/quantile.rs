//! One trade's PFE, from its table. Its values on the paths were never stored.

use bermudan_core::Result;
use bermudan_math::{Bounds, Tally, vectorized};

use super::sorted::Sorted;
use super::underlying::{AliveBit, BLOCK};
use crate::statistics::select;
use crate::table::Entry;

impl Sorted<'_> {
    /// The positive part of the trade's value of this rank from the top.
    ///
    /// The segments are taken from the highest down. Where each lies above the next, as a put's or a
    /// call's do, it is enough to count the paths on which the trade is alive.
    pub(super) fn exposure_at_rank(
        &self,
        slot: usize,
        segments: &[Entry],
        mut rank: usize,
    ) -> Result<f64> {
        let AliveBit { word, mask } = AliveBit::of(slot);
        let quantity = self.slots[slot].quantity;
        let mut segments: Vec<(&Entry, Bounds)> =
            segments.iter().map(|segment| (segment, segment.piece.bounds(quantity))).collect();
        segments.retain(|(_, bounds)| bounds.highest > 0.0);
        segments.sort_unstable_by(|a, b| b.1.highest.total_cmp(&a.1.highest));
        for (index, &(segment, bounds)) in segments.iter().enumerate() {
            let next_highest = segments.get(index + 1).map_or(0.0, |(_, next)| next.highest);
            let words = &self.alive[word][segment.paths.clone()];
            let count = count_alive(words, mask);
            let is_wholly_above_rank = count < rank && bounds.lowest >= next_highest;
            if count == 0 || is_wholly_above_rank {
                rank -= count;
                continue;
            }
            let place = bounds.rises.filter(|_| count >= rank).and_then(|rises| {
                nth_alive(words, mask, if rises { count - rank } else { rank - 1 })
            });
            if let Some(path) = place.map(|place| segment.paths.start + place) {
                let (one, mut value) =
                    (Entry { paths: path..path + 1, piece: segment.piece }, [0.0]);
                self.accumulate(slot, &one, &mut value, &mut Tally::default())?;
                if value[0] >= next_highest {
                    return Ok(value[0]);
                }
            }
            return self.search(slot, &segments[index..], rank);
        }
        Ok(0.0)
    }

    /// The same for segments that overlap. They are read again, until none that is left could reach
    /// the rank.
    fn search(&self, slot: usize, segments: &[(&Entry, Bounds)], rank: usize) -> Result<f64> {
        // The values seen above `floor`, which is the answer among the first `searched` of them.
        let (mut top, mut floor, mut searched) = (Vec::new(), 0.0, 0);
        let mut values = [0.0; BLOCK];
        for (segment, bounds) in segments {
            // A search costs about `rank` steps, so it waits until a quarter as many values are new.
            if top.len() >= rank && top.len() - searched >= rank / 4 {
                floor = select(&mut top, rank);
                top.drain(..top.len() - rank);
                searched = rank;
            }
            if bounds.highest <= floor {
                break;
            }
            let values = &mut values[..segment.paths.len()];
            values.fill(0.0);
            self.accumulate(slot, segment, values, &mut Tally::default())?;
            // This keeps the values above the floor with no branch, which random exercise would
            // make unpredictable.
            let mut kept = 0;
            for index in 0..values.len() {
                values[kept] = values[index];
                kept += usize::from(values[kept] > floor);
            }
            top.extend_from_slice(&values[..kept]);
        }
        Ok(if top.len() == searched { floor } else { select(&mut top, rank) })
    }
}

fn count_alive(words: &[u64], mask: u64) -> usize {
    vectorized(
        #[inline(always)]
        move || words.iter().map(move |word| usize::from(word & mask != 0)).sum(),
    )
}

/// The place of the word that has the bit set, after `skipped` others that have it.
fn nth_alive(words: &[u64], mask: u64, mut skipped: usize) -> Option<usize> {
    const STRIDE: usize = 64;
    for (stride, words) in words.chunks(STRIDE).enumerate() {
        let Some(left) = skipped.checked_sub(count_alive(words, mask)) else {
            let mut alive = words.iter().enumerate().filter(|&(_, word)| word & mask != 0);
            return alive.nth(skipped).map(|(place, _)| STRIDE * stride + place);
        };
        skipped = left;
    }
    None
}
