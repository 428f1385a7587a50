//! The joint law of the drivers at dates inside a step, given their moves over the whole step.
//!
//! This is the Brownian bridge for several correlated drivers. List the known moves to the step's
//! end first, and the wanted moves after them. With L the Cholesky factor of their covariances, the
//! known moves are K = L₁₁ Z₁ and the wanted ones are L₂₁ Z₁ + L₂₂ Z₂, for independent normals Z. So
//! a wanted move is L₂₁ L₁₁⁻¹ K + L₂₂ Z₂: a weighted sum of the known moves and of new normals.

use bermudan_core::TIME_TOLERANCE;

use crate::cholesky::cholesky;

/// One driver of a group at one time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Visit {
    pub(super) time: f64,
    pub(super) driver: usize,
}

/// A batch of visits that are drawn together.
///
/// Drawing every driver at every driver's dates would cost the square of the group's size when
/// their dates differ. A batch holds only the visits asked for, about one for each driver. Where
/// more follow, it ends on a date that has every driver, from which the next batch starts afresh.
#[derive(Debug, Default)]
pub(super) struct Batch {
    /// In order of time. If another batch follows, the last entries are every driver in turn.
    pub(super) visits: Vec<Visit>,
    /// Each visit's move since the batch's start: weights on the drivers' moves from there to the
    /// step's end, and then on independent normals.
    pub(super) weights: Vec<Vec<f64>>,
    /// How many of the visits that were pending it covers.
    pub(super) taken: usize,
}

impl Batch {
    /// Takes the first of `pending`, which all lie before `end`, the end of the step.
    ///
    /// `covariance(a, b, to)` is that of two drivers' moves from the batch's start to `to`.
    pub(super) fn new(
        pending: &[Visit],
        drivers: usize,
        end: f64,
        covariance: impl Fn(usize, usize, f64) -> f64,
    ) -> Self {
        let last = pending[drivers.min(pending.len()) - 1].time;
        let taken = pending.partition_point(|visit| visit.time <= last + TIME_TOLERANCE);
        let mut visits = pending[..taken].to_vec();
        if taken < pending.len() {
            visits.retain(|visit| visit.time < last - TIME_TOLERANCE);
            visits.extend((0..drivers).map(|driver| Visit { time: last, driver }));
        }

        let known_then_wanted = |index: usize| match index.checked_sub(drivers) {
            Some(index) => visits[index],
            None => Visit { time: end, driver: index },
        };
        let factor = cholesky(drivers + visits.len(), |row, column| {
            let (a, b) = (known_then_wanted(row), known_then_wanted(column));
            covariance(a.driver, b.driver, a.time.min(b.time))
        });
        // Back substitution turns the first columns from L₂₁ into L₂₁ L₁₁⁻¹.
        let mut known_rows = factor.rows;
        let mut weights = known_rows.split_off(drivers);
        for row in &mut weights {
            for (column, known) in known_rows.iter().enumerate().rev() {
                row[column] = if known[column] > 0.0 { row[column] / known[column] } else { 0.0 };
                for earlier in 0..column {
                    row[earlier] -= row[column] * known[earlier];
                }
            }
        }
        Self { visits, weights, taken }
    }

    pub(super) fn position(&self, driver: usize, time: f64) -> Option<usize> {
        // A date may have been merged twice: with the driver's own, and with the batch's last.
        let near = |visit: &Visit| (visit.time - time).abs() <= 2.0 * TIME_TOLERANCE;
        self.visits.iter().position(|visit| visit.driver == driver && near(visit))
    }
}
