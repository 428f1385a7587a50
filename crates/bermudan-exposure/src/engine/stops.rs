//! The times at which a run values its trades: the horizons, and the margin calls between them.

use crate::collateral::Ledger;

/// One such time.
pub(super) struct Stop {
    pub(super) time: f64,
    /// Its index, if it is a horizon.
    pub(super) horizon: Option<usize>,
    /// Whether each netting set is valued.
    pub(super) due: Vec<bool>,
}

/// In order of time, for netting sets that have these ledgers.
pub(super) fn stops<'a, 'b>(
    horizons: &'a [f64],
    ledgers: impl Iterator<Item = Option<&'b Ledger>>,
) -> Stops<'a> {
    let calls = ledgers.map(|ledger| ledger.map_or(&[][..], Ledger::calls).to_vec()).collect();
    Stops { horizons, passed: 0, calls }
}

pub(super) struct Stops<'a> {
    horizons: &'a [f64],
    /// How many of them have been given.
    passed: usize,
    /// Each netting set's margin calls to come, the next one last.
    calls: Vec<Vec<f64>>,
}

impl Iterator for Stops<'_> {
    type Item = Stop;

    fn next(&mut self) -> Option<Stop> {
        let next_horizon = *self.horizons.get(self.passed)?;
        let next_calls = self.calls.iter().filter_map(|own| own.last().copied());
        let time = next_calls.fold(next_horizon, f64::min);
        let horizon = (time == next_horizon).then_some(self.passed);
        self.passed += usize::from(horizon.is_some());
        let is_due = |own: &mut Vec<f64>| {
            let called = std::iter::from_fn(|| own.pop_if(|call| *call <= time)).count();
            called > 0 || horizon.is_some()
        };
        Some(Stop { time, horizon, due: self.calls.iter_mut().map(is_due).collect() })
    }
}
