use std::sync::Arc;

use bermudan_core::limits::{MAX_HORIZONS, MAX_PATHS};
use bermudan_core::{Error, Result, TIME_TOLERANCE, check};

use crate::{BlackScholes, Correlations, Scenarios};

/// Whole paths of one underlying, held in memory. A clone shares them.
#[derive(Clone, Debug, PartialEq)]
pub struct Paths {
    times: Vec<f64>,
    spots: Arc<[Vec<f64>]>,
}

impl Paths {
    /// From rising times in years, and `spots[time][path]`.
    pub fn new(times: Vec<f64>, spots: Vec<Vec<f64>>) -> Result<Self> {
        check_times(&times)?;
        let count = check::count("paths", spots.first().map_or(0, Vec::len), 1, MAX_PATHS)?;
        if spots.len() != times.len() || spots.iter().any(|row| row.len() != count) {
            return Err(Error::invalid("spots", "must have one spot for each time and path"));
        }
        spots.iter().try_for_each(|row| check::spots(row))?;
        Ok(Self { times, spots: spots.into() })
    }

    /// The times, in years.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The number of paths.
    pub fn count(&self) -> usize {
        self.spots[0].len()
    }

    /// The spots, indexed by time and then by path.
    pub fn spots(&self) -> &[Vec<f64>] {
        &self.spots
    }
}

impl BlackScholes {
    /// Simulates `paths` independent paths at the rising `times`, with no discretisation error.
    ///
    /// They are the paths of [`Scenarios`] with this one model, and the same horizons and seed.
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

fn check_times(times: &[f64]) -> Result<()> {
    check::count("times of the paths", times.len(), 1, MAX_HORIZONS)?;
    times.iter().try_for_each(|&time| check::time("time of the paths", time).map(drop))?;
    match times.windows(2).find(|pair| pair[1] - pair[0] <= TIME_TOLERANCE) {
        Some(pair) => Err(Error::invalid(
            "times of the paths",
            format_args!("must rise, but {} follows {}", pair[1], pair[0]),
        )),
        None => Ok(()),
    }
}
