//! The times at which a run values its trades: the horizons, and the margin calls between them.

use bermudan_market::Scenarios;

use crate::NettingSet;

/// One such time.
pub(super) struct Stop {
    pub(super) time: f64,
    /// Whether each netting set is valued.
    pub(super) due: Vec<bool>,
    /// Whether it is one of each netting set's horizons.
    pub(super) measured: Vec<bool>,
    /// Its index among the horizons of all the netting sets, if it is one.
    pub(super) horizon: Option<usize>,
}

pub(super) struct Stops<'a> {
    /// Those of all the netting sets.
    horizons: Vec<f64>,
    /// How many of them have been given.
    passed: usize,
    /// Each netting set's horizons to come.
    own_horizons: Vec<&'a [f64]>,
    /// Each netting set's margin calls to come, the next one last.
    calls: Vec<Vec<f64>>,
}

impl<'a> Stops<'a> {
    pub(super) fn new(netting_sets: &'a [NettingSet], scenarios: &'a Scenarios) -> Self {
        let calls = |set: &NettingSet| {
            set.ledger(scenarios).map_or_else(Vec::new, |it| it.calls().to_vec())
        };
        Self {
            calls: netting_sets.iter().map(calls).collect(),
            ..Self::without_calls(netting_sets, scenarios)
        }
    }

    pub(super) fn without_calls(netting_sets: &'a [NettingSet], scenarios: &'a Scenarios) -> Self {
        let own = netting_sets.iter().filter_map(|set| set.own_horizons.as_deref());
        let is_shared = netting_sets.is_empty() || own.clone().count() < netting_sets.len();
        let mut horizons: Vec<f64> =
            own.chain(is_shared.then(|| scenarios.horizons())).flatten().copied().collect();
        horizons.sort_by(f64::total_cmp);
        horizons.dedup();
        let own_horizons = netting_sets.iter().map(|set| set.horizons(scenarios)).collect();
        Self { horizons, passed: 0, own_horizons, calls: vec![Vec::new(); netting_sets.len()] }
    }

    /// How many of the stops are horizons.
    pub(super) fn horizons(&self) -> usize {
        self.horizons.len()
    }
}

impl Iterator for Stops<'_> {
    type Item = Stop;

    fn next(&mut self) -> Option<Stop> {
        let next_horizon = *self.horizons.get(self.passed)?;
        let next_calls = self.calls.iter().filter_map(|own| own.last().copied());
        let time = next_calls.fold(next_horizon, f64::min);
        let horizon = (time == next_horizon).then_some(self.passed);
        self.passed += usize::from(horizon.is_some());

        let is_measured =
            |own: &mut &[f64]| own.first() == Some(&time) && own.split_off_first().is_some();
        let measured: Vec<bool> = self.own_horizons.iter_mut().map(is_measured).collect();
        let is_due = |(own, &is_measured): (&mut Vec<f64>, &bool)| {
            let called = std::iter::from_fn(|| own.pop_if(|call| *call <= time)).count();
            called > 0 || is_measured
        };
        Some(Stop {
            time,
            due: self.calls.iter_mut().zip(&measured).map(is_due).collect(),
            measured,
            horizon,
        })
    }
}
