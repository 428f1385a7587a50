//! How finely one backward pass works.
//!
//! With n strikes, a linear spline's gap to a smooth function goes as 1/n². The gap has no mean, so
//! most of it cancels in an earlier value, and the price's error falls as 1/n² to 1/n⁴. The settings
//! take 1/n³. For a tolerance ε, with c = (ε / 1e-6)^(1/3) the relative distance between strikes:
//!
//! | Setting | Value |
//! |---|---|
//! | the spline's gap | 4e-6 c² |
//! | the table's error | min(2 ε, 0.4 × the gap) |
//! | the most standard deviations between strikes | 1.5 √c |
//! | the standard deviations between the nodes of a lattice | min(0.4 c^(1/4), 0.7) |
//!
//! The table's errors do not cancel, so on a contract of m dates, if m is over 66, its error is 8/m of
//! the above. With no jumps, or a cash dividend before expiry, that holds from m over 20.

use bermudan_core::Schedule;
use bermudan_market::BlackScholes;

/// Rounding in the sum of a period's options is about this share of the strike.
pub(super) const FINEST_TOLERANCE: f64 = 1e-12;
/// The tolerance at which the next two constants hold.
const REFERENCE_TOLERANCE: f64 = 1e-6;
/// Empirical: with this gap, the first pass of an ordinary contract meets the reference tolerance.
const REFERENCE_GAP: f64 = 4e-6;
/// Between evenly spaced strikes the gap is a wave. A normal law of standard deviation s damps a wave
/// of length h by exp(-2π²s²/h²), which at h = 1.5 s is 1.5e-4.
const REFERENCE_DEVIATIONS: f64 = 1.5;
/// Empirical: with this step a lattice's price is off by about a thousandth of the reference tolerance.
/// That error goes as the step to the twelfth power.
const REFERENCE_LATTICE_STEP: f64 = 0.4;
/// At this step the trapezoid rule itself is off by exp(-π² / 0.7²) = 2e-9 of a kink's time value.
const MAX_LATTICE_STEP: f64 = 0.7;
/// However few the nodes, the table is fine enough to find the exercise boundaries.
const COARSEST_FOR_NODES: f64 = 1e-5;
/// Each date's table keeps a 64th or so of its allowed error. In the tails, where the value falls like
/// a normal density, that error has the same sign on every date. It adds up to half the tolerance over
/// this many dates, a quarter's weekdays, and a contract far out of the money feels all of it.
pub(crate) const MANY_DATES: usize = 66;
/// A cash dividend or a low vol thins out the strikes too. Empirical: far out of the money, the two errors
/// then reach half the tolerance from about twice this many dates. Past it, a lattice is the quicker too.
pub(super) const SEVERAL_DATES: usize = 20;
/// On a contract with many dates, all the tables together get the allowed error of this many.
const TABLES_IN_BUDGET: f64 = 8.0;
/// Where a period's log return has a smaller standard deviation than this, it spans less than the
/// gap between two strikes, and the spline's errors no longer average out.
pub(super) const LEAST_SMOOTHING_DEVIATION: f64 = 2e-3;

/// The settings of one backward pass. Errors are fractions of the strike.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Resolution {
    /// The gap allowed between a spline and its target.
    pub(super) spline_gap: f64,
    /// The error allowed in the table of hold values before its last halving, which leaves a 64th.
    pub(super) table_error: f64,
    /// The most standard deviations of a period's log return between two of its strikes.
    pub(super) max_deviations: f64,
    /// The standard deviations of a period's log return between two nodes of a lattice.
    pub(super) lattice_step: f64,
    /// A fixed number of strikes, which replaces the gap and the deviations.
    pub(super) nodes: Option<usize>,
    /// Whether there are so many dates that errors which are negligible on each one add up.
    pub(super) has_many_dates: bool,
}

impl Resolution {
    /// A difference below this share of the table's error is ignored. It is about the 64th that the
    /// finished table keeps anyway.
    pub(super) const NEGLIGIBLE_SHARE: f64 = 0.01;

    /// The settings for a price error well below `tolerance`.
    pub(crate) fn for_tolerance(tolerance: f64) -> Self {
        let distance = (tolerance / REFERENCE_TOLERANCE).cbrt();
        let spline_gap = REFERENCE_GAP * distance * distance;
        Self {
            spline_gap,
            table_error: (2.0 * tolerance).min(0.4 * spline_gap).max(2.0 * FINEST_TOLERANCE),
            max_deviations: REFERENCE_DEVIATIONS * distance.sqrt(),
            lattice_step: (REFERENCE_LATTICE_STEP * distance.powf(0.25)).min(MAX_LATTICE_STEP),
            nodes: None,
            has_many_dates: false,
        }
    }

    /// For this many strikes, with a table as fine as the 1/n³ that they could reach.
    pub(super) fn for_nodes(nodes: usize) -> Self {
        let tolerance = (nodes as f64).powi(-3).clamp(FINEST_TOLERANCE, COARSEST_FOR_NODES);
        Self { nodes: Some(nodes), ..Self::for_tolerance(tolerance) }
    }

    /// These settings for a pass over the dates of `schedule`.
    pub(super) fn over_dates(self, schedule: &Schedule, model: &BlackScholes) -> Self {
        let dates = schedule.times().len();
        let pays_dividend = model.dividends().iter().any(|&(time, _)| time <= schedule.expiry());
        let many =
            if pays_dividend || model.jumps().is_none() { SEVERAL_DATES } else { MANY_DATES };
        if dates <= many || self.nodes.is_some() {
            return self;
        }
        let table_error = self.table_error * TABLES_IN_BUDGET / dates as f64;
        Self { table_error: table_error.max(2.0 * FINEST_TOLERANCE), has_many_dates: true, ..self }
    }

    /// These settings for a curved payoff with this many dates. Its tables hold powers of the spot, whose
    /// errors have one sign everywhere, so all of them together get the allowed error of one.
    pub(super) fn over_curved_dates(self, dates: usize) -> Self {
        Self { table_error: (self.table_error / dates as f64).max(2.0 * FINEST_TOLERANCE), ..self }
    }
}
