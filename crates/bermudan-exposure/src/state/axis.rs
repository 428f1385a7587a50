//! A function of one factor on every path, by the cheapest means that meets the tolerance.

use std::sync::OnceLock;

use bermudan_core::{Error, Result};
use bermudan_market::Factor;
use bermudan_math::Tally;

use super::series::Series;
use crate::order::Order;
use crate::settings::Settings;
use crate::statistics::extremes;
use crate::table::{Entry, Function, Table};

/// Pieces are read this many paths at a time, so that their values stay in the cache.
const BLOCK: usize = 512;

/// What all functions of one factor share at one time.
pub(super) struct Axis {
    pub(super) low: f64,
    pub(super) high: f64,
    /// Sorts and tables are for points that are not negative, and resolve their ratios. That suits
    /// a spot. Any other factor is first moved by this shift, to lie between one and two times the
    /// width of its range. There ratios and differences are much the same.
    shift: f64,
    /// Made for the first function that is too rough for one polynomial.
    order: OnceLock<Order>,
}

impl Axis {
    pub(super) fn new(factor: Factor, row: &[f64]) -> Self {
        let (low, high) = extremes(row);
        let is_spot = matches!(factor, Factor::Spot(_) | Factor::ExchangeRate(_));
        let shift = if is_spot { 0.0 } else { (high - low) - low };
        Self { low, high, shift, order: OnceLock::new() }
    }

    /// Adds `function` of `row` to `values`, to within `tolerance`.
    pub(super) fn add(
        &self,
        row: &[f64],
        tolerance: f64,
        function: Function,
        values: &mut [f64],
        settings: &Settings,
    ) -> Result<()> {
        if let Some(series) = Series::fit(self.low, self.high, tolerance, function)? {
            series.add(row, values);
            return Ok(());
        }
        let order = self.order.get_or_init(|| Order::shifted(row, self.shift, &settings.entries));
        let unshifted = |points: &[f64], values: &mut [f64]| {
            let factors: Vec<f64> = points.iter().map(|point| point - self.shift).collect();
            function(&factors, values)
        };
        let mut table = Table::new(&order.points, tolerance, false);
        table.fit(std::iter::once(0..row.len()).collect(), &unshifted)?;

        let (mut sorted, every_path) = ([0.0; BLOCK], [1; BLOCK]);
        for Entry { paths: run, piece } in table.into_entries() {
            let blocks =
                order.points[run.clone()].chunks(BLOCK).zip(order.paths[run].chunks(BLOCK));
            for (points, paths) in blocks {
                let (sorted, flags) = (&mut sorted[..points.len()], &every_path[..points.len()]);
                sorted.fill(0.0);
                piece
                    .accumulate(1.0, points, (flags, 1), sorted, &mut Tally::default())
                    .map_err(Error::numerical)?;
                paths.iter().zip(sorted).for_each(|(&path, value)| values[path as usize] += *value);
            }
        }
        Ok(())
    }
}
