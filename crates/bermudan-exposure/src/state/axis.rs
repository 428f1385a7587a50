//! A function of one factor on every path, by the cheapest means that meets the tolerance.

use std::ops::Range;
use std::sync::OnceLock;

use bermudan_core::Result;
use bermudan_market::Factor;

use super::series::Series;
use crate::order::Order;
use crate::settings::Settings;
use crate::statistics::extremes;
use crate::table::Function;

/// A run of up to this many paths costs less to value directly than at a series' nodes.
const FEW: usize = 24;
/// A range on which a series fails is cut into so many equal parts. With three, an exercise
/// boundary near the middle of the paths lies inside one part and not at the ends of two.
const PARTS: usize = 3;
/// The Chebyshev terms of a kink that is smoothed over a width w fall as exp(−k² w² / 2h²) on a range
/// of 2h. At the last terms that is enough for the default tolerance if the range is up to so many w.
const BENDS_IN_A_SERIES: f64 = 8.0;
/// The most parts that a range is cut into at once. Past that, it is cheaper to close in on the one
/// sharp turn than to cut the whole range finely.
const MOST_PARTS: usize = 8;

/// What all functions of one factor share at one time.
pub(super) struct Axis {
    pub(super) low: f64,
    pub(super) high: f64,
    is_spot: bool,
    /// Made for the first function that is too rough for one series.
    order: OnceLock<Order>,
}

impl Axis {
    pub(super) fn new(factor: Factor, row: &[f64]) -> Self {
        let (low, high) = extremes(row);
        let is_spot = matches!(factor, Factor::Spot(_) | Factor::ExchangeRate(_));
        Self { low, high, is_spot, order: OnceLock::new() }
    }

    /// Adds `function` of `row` to `values`, to within `tolerance`.
    pub(super) fn add(
        &self,
        row: &[f64],
        tolerance: f64,
        bend: f64,
        function: Function,
        values: &mut [f64],
        settings: &Settings,
    ) -> Result<()> {
        let mut parts = ((self.high - self.low) / (BENDS_IN_A_SERIES * bend)).ceil() as usize;
        if parts <= 1
            && let Some(series) = Series::fit(self.low, self.high, tolerance, function)?
        {
            series.add(row, values);
            return Ok(());
        }
        // The sort takes no negative number, and is quickest if they spread evenly over their bits.
        // Spots do. Any other factor does once it lies between one and two times its range's width.
        let shift = if self.is_spot { 0.0 } else { (self.high - self.low) - self.low };
        let order = self.order.get_or_init(|| Order::shifted(row, shift, &settings.entries));
        let mut sorted = settings.rows.zeros(row.len());
        let mut rough = Vec::from([Range { start: 0, end: row.len() }]);
        while let Some(run) = rough.pop() {
            let count = if (2..=MOST_PARTS).contains(&parts) { parts } else { PARTS };
            parts = PARTS;
            for part in split(&order.points, run, count) {
                let (points, sorted) = (&order.points[part.clone()], &mut sorted[part.clone()]);
                if points.len() <= FEW {
                    function(points, sorted)?;
                } else if let Some(series) =
                    Series::fit(points[0], points[points.len() - 1], tolerance, function)?
                {
                    series.add(points, sorted);
                } else {
                    rough.push(part);
                }
            }
        }
        order.scatter(&sorted, values);
        Ok(())
    }
}

/// Cuts a run of two or more sorted points into shorter runs of equal width, leaving out empty ones.
fn split(points: &[f64], run: Range<usize>, parts: usize) -> impl Iterator<Item = Range<usize>> {
    let (low, high) = (points[run.start], points[run.end - 1]);
    let cut = move |part: usize| match part {
        0 => run.start,
        _ if part == parts => run.end,
        _ => {
            let level = low + (high - low) * part as f64 / parts as f64;
            let below = points[run.clone()].partition_point(|&point| point < level);
            run.start + below.clamp(1, run.len() - 1)
        }
    };
    (0..parts).map(move |part| cut(part)..cut(part + 1)).filter(|part| !part.is_empty())
}
