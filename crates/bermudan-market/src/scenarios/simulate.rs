//! Whole paths of one underlying, for training and for tests.

use bermudan_core::{Result, check};

use super::Scenarios;
use crate::paths::check_times;
use crate::{BlackScholes, Correlations, Paths};

impl BlackScholes {
    /// Simulates `paths` independent paths at the rising `times`, with no discretisation error.
    ///
    /// They are the paths of [`Scenarios`] with this one model, and the same horizons and seed.
    ///
    /// # Errors
    ///
    /// If the times do not rise, a count is past its [limit](bermudan_core::limits), or the paths
    /// do not fit in memory.
    pub fn simulate(&self, times: &[f64], paths: usize, seed: u64) -> Result<Paths> {
        check_times(times)?;
        let scenarios = Scenarios::simulated(
            vec![self.clone()],
            Correlations::independent(1),
            times,
            paths,
            seed,
        )?;
        check::memory("paths", 8.0 * paths as f64 * times.len() as f64)?;
        let mut walk = scenarios.walk(&[Vec::new()])?;
        let spots = times.iter().map(|&time| {
            walk.advance(0, time)?;
            Ok(walk.take_spots(0))
        });
        Ok(Paths { times: times.to_vec(), spots: spots.collect::<Result<_>>()? })
    }
}
