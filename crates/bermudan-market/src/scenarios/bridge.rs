//! The joint law of the diffusions at dates between two horizons, given both horizons.

use bermudan_core::TIME_TOLERANCE;

use super::gaussian::cholesky;

/// One member of a group at one time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Visit {
    pub(super) time: f64,
    pub(super) member: usize,
}

/// A batch of visits that are drawn together.
///
/// Drawing every member at every member's dates would cost the square of the group's size when
/// their dates differ. A batch holds only the visits asked for, about one for each member. Where
/// more follow, it ends on a date that has every member, from which the next batch starts afresh.
#[derive(Debug, Default)]
pub(super) struct Batch {
    /// In order of time. If another batch follows, the last entries are every member in turn.
    pub(super) visits: Vec<Visit>,
    /// Each visit's move since the batch's start: weights on the members' moves from there to the
    /// horizon, and then on independent normals.
    pub(super) weights: Vec<Vec<f64>>,
}

impl Batch {
    /// Takes the first of `pending`, which all lie before `horizon`, and says how many it took.
    ///
    /// `covariance(a, b, to)` is that of two members' moves from the batch's start to `to`.
    pub(super) fn new(
        pending: &[Visit],
        members: usize,
        horizon: f64,
        covariance: impl Fn(usize, usize, f64) -> f64,
    ) -> (Self, usize) {
        let last = pending[members.min(pending.len()) - 1].time;
        let taken = pending.partition_point(|visit| visit.time <= last + TIME_TOLERANCE);
        let mut visits = pending[..taken].to_vec();
        if taken < pending.len() {
            visits.retain(|visit| visit.time < last - TIME_TOLERANCE);
            visits.extend((0..members).map(|member| Visit { time: last, member }));
        }

        let visit = |index: usize| match index.checked_sub(members) {
            Some(index) => visits[index],
            None => Visit { time: horizon, member: index },
        };
        let (mut factor, _) = cholesky(members + visits.len(), |row, column| {
            let (a, b) = (visit(row), visit(column));
            covariance(a.member, b.member, a.time.min(b.time))
        });
        // The first columns weigh the normals behind the known moves. Back substitution turns
        // them into weights on those moves.
        let mut weights = factor.split_off(members);
        for row in &mut weights {
            for (column, known) in factor.iter().enumerate().rev() {
                row[column] = if known[column] > 0.0 { row[column] / known[column] } else { 0.0 };
                for earlier in 0..column {
                    row[earlier] -= row[column] * known[earlier];
                }
            }
        }
        (Self { visits, weights }, taken)
    }

    pub(super) fn position(&self, member: usize, time: f64) -> Option<usize> {
        let near = |visit: &Visit| (visit.time - time).abs() <= 2.0 * TIME_TOLERANCE;
        self.visits.iter().position(|visit| visit.member == member && near(visit))
    }
}
