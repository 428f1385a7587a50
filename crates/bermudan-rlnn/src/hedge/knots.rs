//! Where the strikes go on a stretch of spots on which the holder waits.
//!
//! The best line misses a parabola by its change of slope times the interval's width over 12.
//! That product, the *load*, bounds the error at a kink too. Each interval takes all it may.

use super::spacing::Spacing;
use super::table::Cell;

/// The cells that meet one stretch, and its ends.
#[derive(Clone, Copy)]
pub(super) struct Stretch<'a> {
    pub(super) cells: &'a [Cell],
    pub(super) from: f64,
    pub(super) to: f64,
}

impl Stretch<'_> {
    /// Rising knots from one end to the other.
    pub(super) fn knots(self, spacing: Spacing) -> Vec<f64> {
        let mut knots = Vec::with_capacity(256);
        knots.push(self.from);
        let mut rest = self;
        while rest.from < self.to {
            let next = rest.next_knot(spacing).max(rest.from * (1.0 + 1e-13)).min(self.to);
            knots.push(next);
            rest = rest.starting(next);
        }
        // A sliver at the end would need two large legs that nearly cancel.
        if let [.., before, knot, end] = &mut knots[..] {
            let middle = 0.5 * (*before + *end);
            if middle < *knot && self.starting(middle).next_knot(spacing) >= *end {
                *knot = middle;
            }
        }
        knots
    }

    fn starting(self, from: f64) -> Self {
        let passed = self.cells.iter().take_while(|cell| cell.to <= from).count();
        Self { cells: &self.cells[passed..], from, ..self }
    }

    fn next_knot(self, spacing: Spacing) -> f64 {
        let furthest = self.reach(spacing.error).min(spacing.focus_reach(self.from));
        let smooth = self.from * (1.0 + spacing.smooth);
        if furthest <= smooth {
            furthest
        } else {
            smooth.max(self.reach(spacing.negligible)).min(furthest)
        }
    }

    /// The furthest end of an interval from `self.from` with this error.
    fn reach(self, error: f64) -> f64 {
        let (load, mut bend) = (12.0 * error, 0.0);
        for cell in self.cells {
            let start = cell.from.max(self.from);
            let curvature = cell.bend / (cell.to - cell.from);
            let through = bend + curvature * (cell.to - start);
            if through * (cell.to - self.from) > load {
                // Solves (bend + curvature * x) * (width + x) = load.
                let width = start - self.from;
                let (linear, spare) = (bend + curvature * width, load - bend * width);
                return start
                    + 2.0 * spare / (linear + (linear * linear + 4.0 * curvature * spare).sqrt());
            }
            bend = through;
        }
        self.to
    }
}
