//! How many paths a trade was exercised on, horizon by horizon.

use bermudan_core::TIME_TOLERANCE;

pub(super) struct ExerciseCounts<'a> {
    horizons: &'a [f64],
    /// For each horizon, the paths exercised since the one before. It is empty until there are any.
    counts: Vec<u32>,
}

impl<'a> ExerciseCounts<'a> {
    pub(super) fn new(horizons: &'a [f64]) -> Self {
        Self { horizons, counts: Vec::new() }
    }

    pub(super) fn add(&mut self, time: f64, paths: u32) {
        self.counts.resize(self.horizons.len(), 0);
        let horizon = self.horizons.partition_point(|&horizon| horizon < time - TIME_TOLERANCE);
        self.counts.get_mut(horizon).into_iter().for_each(|count| *count += paths);
    }

    pub(super) fn counts(&self) -> &[u32] {
        &self.counts
    }
}
