use std::sync::Arc;

use bermudan_core::limits::{MAX_HORIZONS, MAX_PATHS};
use bermudan_core::{Error, Result, TIME_TOLERANCE, check};

/// Whole paths of one underlying, held in memory. A clone shares them.
#[derive(Clone, Debug, PartialEq)]
pub struct Paths {
    pub(crate) times: Vec<f64>,
    pub(crate) spots: Arc<[Vec<f64>]>,
}

impl Paths {
    /// From rising times in years, and `spots[time][path]`.
    ///
    /// # Errors
    ///
    /// Unless the times rise, and each has the same number of spots, none of them negative or past
    /// the [limits](bermudan_core::limits).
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

pub(crate) fn check_times(times: &[f64]) -> Result<()> {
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
