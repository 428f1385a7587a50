//! Where the strikes, which are the spline's knots, go on a range of spots on which the holder waits.
//!
//! On an interval of width h, the least-squares line misses a parabola f by at most f″ h² / 12. With
//! Δ = f″ h the change of slope across the interval, that is
//!
//! ```text
//! gap = Δ h / 12
//! ```
//!
//! This form is of the right size at a kink too, where f″ has no value. Knots are placed from left to
//! right, each as far from the last as the allowed gap lets it be. So all intervals have the same gap,
//! which is the fewest knots for that gap (de Boor's equidistribution).

use super::spacing::Spacing;
use super::table::Cell;

/// Knots are at least this share of the spot apart, so that every step gets somewhere.
const LEAST_STEP: f64 = 1e-13;

/// A range of spots on which the holder waits, with the cells of the hold value that overlap it.
#[derive(Clone, Copy)]
pub(super) struct ContinuationRange<'a> {
    pub(super) cells: &'a [Cell],
    pub(super) from: f64,
    pub(super) to: f64,
}

impl ContinuationRange<'_> {
    /// Rising knots from one end to the other.
    pub(super) fn knots(self, spacing: Spacing) -> Vec<f64> {
        let mut knots = Vec::with_capacity(256);
        knots.push(self.from);
        let mut rest = self;
        while rest.from < self.to {
            let next = rest.next_knot(spacing).max(rest.from * (1.0 + LEAST_STEP)).min(self.to);
            knots.push(next);
            rest = rest.above(next);
        }
        // A very short last interval would need two large legs that nearly cancel. The last two
        // intervals are made equal, if the last one then keeps to the spacing.
        if let [.., before, knot, end] = &mut knots[..] {
            let middle = 0.5 * (*before + *end);
            if middle < *knot && self.above(middle).next_knot(spacing) >= *end {
                *knot = middle;
            }
        }
        knots
    }

    /// The part of the range from this spot up.
    fn above(self, from: f64) -> Self {
        let passed = self.cells.iter().take_while(|cell| cell.to <= from).count();
        Self { cells: &self.cells[passed..], from, ..self }
    }

    /// The end of the longest interval from `self.from` that keeps every rule of `spacing`.
    fn next_knot(self, spacing: Spacing) -> f64 {
        let furthest = self.end_with_gap(spacing.gap).min(spacing.end_near_forward(self.from));
        let smoothed_end = self.from * (1.0 + spacing.smoothed_width);
        if furthest <= smoothed_end {
            furthest
        } else {
            smoothed_end.max(self.end_with_gap(spacing.negligible_gap)).min(furthest)
        }
    }

    /// The end of the interval from `self.from` on which Δ h / 12 equals `gap`.
    fn end_with_gap(self, gap: f64) -> f64 {
        let allowed = 12.0 * gap;
        // Δ from `self.from` to the start of the cell.
        let mut slope_change = 0.0;
        for cell in self.cells {
            let start = cell.from.max(self.from);
            let curvature = cell.slope_change / (cell.to - cell.from);
            let to_cell_end = slope_change + curvature * (cell.to - start);
            if to_cell_end * (cell.to - self.from) > allowed {
                // The end is x into this cell, where (Δ + curvature x) (width + x) = allowed. This
                // form of the quadratic's root loses no digits when the curvature is small.
                let width = start - self.from;
                let linear = slope_change + curvature * width;
                let spare = allowed - slope_change * width;
                return start
                    + 2.0 * spare / (linear + (linear * linear + 4.0 * curvature * spare).sqrt());
            }
            slope_change = to_cell_end;
        }
        self.to
    }
}
