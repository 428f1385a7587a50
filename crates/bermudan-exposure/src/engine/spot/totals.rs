//! The values of one-spot trades along the sorted paths: their sum, and each one's measures.

use std::ops::Range;

use bermudan_core::{Error, Result};
use bermudan_math::{Piece, Tally};
use rayon::prelude::*;

use super::payoff::tabulate;
use super::underlying::{AliveBit, BLOCK, Underlying};
use crate::TradePoint;
use crate::engine::Total;
use crate::scratch::Row;
use crate::settings::Settings;
use crate::statistics::{rank_from_top, select};
use crate::table::Entry;

/// The part of a table's entry that lies in one block, and the largest value that it gave.
struct Segment<'a> {
    paths: Range<usize>,
    piece: &'a Piece,
    largest: f64,
}

/// One trade's way through its table.
struct Reader<'a> {
    slot: usize,
    segments: Vec<Segment<'a>>,
    /// How many segments have been read.
    done: usize,
    tally: Tally,
}

impl Underlying<'_> {
    /// The sum of these slots' values on the sorted paths, and at a horizon each one's measures.
    pub(in crate::engine) fn total<'s>(
        &self,
        slots: &[usize],
        time: f64,
        is_horizon: bool,
        settings: &'s Settings,
    ) -> Result<Total<'s>> {
        let spots = &self.order.points;
        let table =
            |&slot: &usize| tabulate(self.slots[slot].valuer, time, spots, settings.tolerance);
        let tables: Vec<_> = slots.par_iter().map(table).collect();
        let tables = tables.into_iter().collect::<Result<Vec<_>>>()?;
        let mut readers: Vec<Reader> = (slots.iter().zip(&tables))
            .map(|(&slot, table)| Reader {
                slot,
                segments: segments(table),
                done: 0,
                tally: Tally::default(),
            })
            .collect();

        let mut values = settings.rows.zeros(spots.len());
        for block_end in (1..=spots.len().div_ceil(BLOCK)).map(|block| block * BLOCK) {
            for Reader { slot, segments, done, tally } in &mut readers {
                let unread = segments[*done..].iter_mut();
                for segment in unread.take_while(|segment| segment.paths.end <= block_end) {
                    tally.largest = 0.0;
                    self.accumulate(*slot, segment, &mut values[segment.paths.clone()], tally)?;
                    segment.largest = tally.largest;
                    *done += 1;
                }
            }
        }
        let mut points = Vec::new();
        let (paths, rank) = (spots.len() as f64, rank_from_top(settings.quantile, spots.len()));
        for Reader { slot, segments, tally, .. } in readers.into_iter().filter(|_| is_horizon) {
            let (ee, ene) = (tally.positive / paths, (tally.negative / paths).abs());
            let pfe = self.exposure_at_rank(slot, segments, rank)?;
            points.push(TradePoint { time, ee, ene, pfe, ..TradePoint::default() });
        }
        Ok(Total { values, points })
    }

    /// One slot's value on each path, in the paths' own order.
    pub(in crate::engine) fn values<'s>(
        &self,
        slot: usize,
        time: f64,
        settings: &'s Settings,
    ) -> Result<Row<'s, f64>> {
        let mut values = settings.rows.zeros(settings.paths);
        if self.is_live(slot, time) {
            self.order.scatter(&self.total(&[slot], time, false, settings)?.values, &mut values);
        }
        Ok(values)
    }

    /// Adds the trade's value to `totals` on those of the segment's paths where it is alive.
    fn accumulate(
        &self,
        slot: usize,
        segment: &Segment,
        totals: &mut [f64],
        tally: &mut Tally,
    ) -> Result<()> {
        let AliveBit { word, mask } = AliveBit::of(slot);
        let spots = &self.order.points[segment.paths.clone()];
        let alive = &self.sorted_alive[word][segment.paths.clone()];
        let quantity = self.slots[slot].quantity;
        segment
            .piece
            .accumulate(quantity, spots, (alive, mask), totals, tally)
            .map_err(Error::numerical)
    }

    /// The positive part of the trade's value of this rank from the top.
    ///
    /// The values were not stored. So the segments are read again, from the one with the largest
    /// value down, until none that is left could reach the rank.
    fn exposure_at_rank(
        &self,
        slot: usize,
        mut segments: Vec<Segment>,
        rank: usize,
    ) -> Result<f64> {
        segments.retain(|segment| segment.largest > 0.0);
        segments.sort_unstable_by(|a, b| b.largest.total_cmp(&a.largest));
        // The values seen above `floor`, which is the answer among the first `searched` of them.
        let (mut top, mut floor, mut searched) = (Vec::new(), 0.0, 0);
        let mut values = [0.0; BLOCK];
        for segment in &segments {
            // A search costs about `rank` steps, so it waits until a quarter as many values are new.
            if top.len() >= rank && top.len() - searched >= rank / 4 {
                floor = select(&mut top, rank);
                top.drain(..top.len() - rank);
                searched = rank;
            }
            if segment.largest <= floor {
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

/// Cuts a table's entries at the ends of blocks.
fn segments(table: &[Entry]) -> Vec<Segment<'_>> {
    let blocks = table.last().map_or(0, |last| last.paths.end / BLOCK);
    let mut segments = Vec::with_capacity(table.len() + blocks);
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
