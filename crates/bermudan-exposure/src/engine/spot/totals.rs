//! The values of one-spot trades along the sorted paths: their sum, and each one's measures.

use bermudan_core::{Error, Result};
use bermudan_math::Tally;
use rayon::prelude::*;

use super::payoff::tabulate;
use super::sorted::Sorted;
use super::underlying::{AliveBit, BLOCK};
use crate::TradePoint;
use crate::engine::Total;
use crate::scratch::Row;
use crate::settings::Settings;
use crate::statistics::rank_from_top;
use crate::table::Entry;

/// A segment's polynomial drops the powers that add up to under this share of the table's tolerance.
const DROPPED_SHARE: f64 = 1e-5;

/// One trade's way through its table.
struct Reader {
    slot: usize,
    /// The parts of the table's entries that lie in one block each.
    segments: Vec<Entry>,
    /// How many segments have been read.
    done: usize,
    tally: Tally,
}

impl Sorted<'_> {
    /// The sum of these slots' values on the sorted paths, and at a horizon each one's measures.
    pub(in crate::engine) fn total<'s>(
        &self,
        slots: &[usize],
        time: f64,
        is_horizon: bool,
        settings: &'s Settings,
    ) -> Result<Total<'s>> {
        let spots = &self.order.points;
        let reader = |&slot: &usize| {
            let valuer = self.slots[slot].valuer;
            let table = tabulate(valuer, time, spots, settings.tolerance)?;
            let negligible = DROPPED_SHARE * settings.tolerance * valuer.contract().strike();
            let segments = segments(&table, spots, negligible);
            Ok(Reader { slot, segments, done: 0, tally: Tally::default() })
        };
        let readers: Vec<_> = slots.par_iter().map(reader).collect();
        let mut readers = readers.into_iter().collect::<Result<Vec<_>>>()?;

        let mut values = settings.rows.stale(spots.len());
        for block in (0..spots.len()).step_by(BLOCK) {
            let block_end = spots.len().min(block + BLOCK);
            values[block..block_end].fill(0.0);
            for Reader { slot, segments, done, tally } in &mut readers {
                let unread = segments[*done..].iter();
                for segment in unread.take_while(|segment| segment.paths.end <= block_end) {
                    self.accumulate(*slot, segment, &mut values[segment.paths.clone()], tally)?;
                    *done += 1;
                }
            }
        }
        let mut points = Vec::new();
        let (paths, rank) = (spots.len() as f64, rank_from_top(settings.quantile, spots.len()));
        for Reader { slot, segments, tally, .. } in readers.into_iter().filter(|_| is_horizon) {
            let (ee, ene) = (tally.positive / paths, (tally.negative / paths).abs());
            let pfe = self.exposure_at_rank(slot, &segments, rank)?;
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
    pub(super) fn accumulate(
        &self,
        slot: usize,
        segment: &Entry,
        totals: &mut [f64],
        tally: &mut Tally,
    ) -> Result<()> {
        let AliveBit { word, mask } = AliveBit::of(slot);
        let spots = &self.order.points[segment.paths.clone()];
        let alive = &self.alive[word][segment.paths.clone()];
        let quantity = self.slots[slot].quantity;
        segment
            .piece
            .accumulate(quantity, spots, (alive, mask), totals, tally)
            .map_err(Error::numerical)
    }
}

/// Cuts a table's entries at the ends of blocks. A segment's polynomial may differ from its entry's by
/// `negligible`.
fn segments(table: &[Entry], spots: &[f64], negligible: f64) -> Vec<Entry> {
    let blocks = table.last().map_or(0, |last| last.paths.end / BLOCK);
    let mut segments = Vec::with_capacity(table.len() + blocks);
    for Entry { paths, piece } in table {
        let mut start = paths.start;
        while start < paths.end {
            let end = (start + 1).next_multiple_of(BLOCK).min(paths.end);
            let piece = piece.narrowed(spots[start], spots[end - 1], negligible);
            segments.push(Entry { paths: start..end, piece });
            start = end;
        }
    }
    segments
}
