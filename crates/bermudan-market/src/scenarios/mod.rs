//! Many risk factors stepped forward together.
//!
//! A simulation has two halves. *Drivers* are the Gaussian noise: [`drivers`] draws it with the
//! right covariances, first on the grid of horizons and then, by [`bridge`], on the dates between.
//! *Processes* turn that noise into spots and rates: see [`process`]. A [`group`] joins the two for
//! one set of correlated factors, and a [`Walk`] holds the groups. The normals on the grid are random,
//! or come from [`sobol`] points.

mod bridge;
mod drivers;
mod gaussian;
mod group;
mod halving;
mod loading;
mod process;
mod sampling;
mod simulate;
mod sobol;
mod walk;

use bermudan_core::limits::{MAX_HORIZONS, MAX_PATHS, MAX_YEARS};
use bermudan_core::{Error, Result, TIME_TOLERANCE, check, merge_times};

pub use self::sampling::Sampling;
use self::sobol::Replicates;
pub use self::walk::Walk;
use crate::{BlackScholes, Correlations, CrossAsset, Factor, Paths};

/// The days between the times of a fixed grid. It is a power of two, so that a step halves into whole days.
const GRID_DAYS: f64 = 32.0;

/// The state of the market on every path, simulated or supplied, at a set of horizons.
///
/// The horizons are drawn first, and any other date is filled in by Brownian bridge. So the state
/// at the horizons does not depend on which other dates are asked for. Underlyings are known by
/// their index in the list of models.
#[derive(Clone, Debug)]
pub struct Scenarios {
    market: CrossAsset,
    horizons: Vec<f64>,
    paths: usize,
    seed: u64,
    sampling: Sampling,
    /// Whether the horizons are a fixed grid, and every other time is reached by [`halving`].
    is_halved: bool,
    supplied: Option<Vec<Paths>>,
}

impl Scenarios {
    /// Paths of `models`, drawn exactly. The horizons are sorted, and time 0 is always the first.
    ///
    /// # Errors
    ///
    /// If the paths or horizons are past their [limits](bermudan_core::limits), or the correlations
    /// are for another number of underlyings.
    pub fn simulated(
        models: Vec<BlackScholes>,
        correlations: Correlations,
        horizons: &[f64],
        paths: usize,
        seed: u64,
    ) -> Result<Self> {
        Self::cross_asset(CrossAsset::without_rates(models, correlations)?, horizons, paths, seed)
    }

    /// Paths of underlyings, short rates and exchange rates, drawn exactly.
    ///
    /// The underlyings keep the random numbers that [`simulated`](Self::simulated) gives them.
    ///
    /// # Errors
    ///
    /// If the paths or horizons are past their [limits](bermudan_core::limits).
    pub fn cross_asset(
        market: CrossAsset,
        horizons: &[f64],
        paths: usize,
        seed: u64,
    ) -> Result<Self> {
        check::count("paths", paths, 1, MAX_PATHS)?;
        check::count("horizons", horizons.len(), 0, MAX_HORIZONS)?;
        let horizons = distinct("horizon", horizons.iter().copied().chain([0.0]))?;
        Ok(Self {
            market,
            horizons,
            paths,
            seed,
            sampling: Sampling::Random,
            is_halved: false,
            supplied: None,
        })
    }

    /// Paths from elsewhere, one set for each model. Their times become the horizons.
    ///
    /// If they do not start at time 0, they start from the models' spots. The models' vols,
    /// dividends and correlations serve only to bridge between the horizons.
    ///
    /// # Errors
    ///
    /// Unless every model has paths, all as many and at the same times.
    pub fn supplied(
        models: Vec<BlackScholes>,
        correlations: Correlations,
        paths: Vec<Paths>,
        seed: u64,
    ) -> Result<Self> {
        let first = paths.first().filter(|first| {
            let alike =
                |other: &Paths| other.times() == first.times() && other.count() == first.count();
            paths.len() == models.len() && paths.iter().all(alike)
        });
        let reason = "need the same times and number of paths for every underlying";
        let first = first.ok_or_else(|| Error::invalid("scenarios", reason))?;
        let grid = Self::simulated(models, correlations, first.times(), first.count(), seed)?;
        Ok(Self { supplied: Some(paths), ..grid })
    }

    /// Sets how simulated paths are sampled. Supplied paths stay as they are.
    /// [`replicates`](Self::replicates) tells how to estimate the error of Sobol paths.
    #[must_use]
    pub fn with_sampling(self, sampling: Sampling) -> Self {
        Self { sampling, ..self }
    }

    /// The same market, paths and seed on a fixed grid of days that reaches the last horizon. Its times
    /// become the [`horizons`](Self::horizons), and a walk may visit any other time with no notice.
    ///
    /// The state at a time then depends on the seed and that time alone, and not on which others are visited.
    /// Under Sobol sampling it also depends on where the grid ends. Supplied paths stay as they are.
    #[must_use]
    pub fn on_fixed_grid(self) -> Self {
        if self.supplied.is_some() {
            return self;
        }
        let last = self.horizons.last().copied().unwrap_or(0.0);
        let steps = ((last - TIME_TOLERANCE) * 365.0 / GRID_DAYS).ceil() as u32;
        let horizons = (0..=steps).map(|step| (f64::from(step) * GRID_DAYS / 365.0).min(MAX_YEARS));
        Self { horizons: horizons.collect(), is_halved: true, ..self }
    }

    /// Whether they are [on a fixed grid](Self::on_fixed_grid).
    pub fn is_on_fixed_grid(&self) -> bool {
        self.is_halved
    }

    /// If the paths are not independent, the number of runs of paths that are.
    ///
    /// Of n paths in R runs, run r has those from ⌊r n / R⌋ up to ⌊(r + 1) n / R⌋. The standard error
    /// of a mean over the paths is then that of the R runs' means.
    pub fn replicates(&self) -> Option<usize> {
        self.sobol_runs().map(Replicates::count)
    }

    fn sobol_runs(&self) -> Option<Replicates> {
        let is_sobol = self.sampling == Sampling::Sobol && self.supplied.is_none();
        is_sobol.then(|| Replicates::new(self.paths))
    }

    /// The horizons in years: rising, and starting at 0.
    pub fn horizons(&self) -> &[f64] {
        &self.horizons
    }

    /// The number of paths.
    pub fn paths(&self) -> usize {
        self.paths
    }

    /// The number of underlyings.
    pub fn underlyings(&self) -> usize {
        self.market.underlyings.len()
    }

    /// The model of the paths. It has no currencies unless it was given to
    /// [`cross_asset`](Self::cross_asset).
    pub fn market(&self) -> &CrossAsset {
        &self.market
    }

    /// Starts at today. `dates[underlying]` lists the times, besides the horizons, that may be
    /// visited. Those past the last horizon are ignored.
    ///
    /// # Errors
    ///
    /// Unless there is a list of valid times for each underlying, and memory for the paths.
    pub fn walk(&self, dates: &[Vec<f64>]) -> Result<Walk<'_>> {
        if dates.len() != self.underlyings() {
            return Err(Error::invalid("dates", "need one list for each underlying"));
        }
        let visits = dates.iter().enumerate().flat_map(|(underlying, times)| {
            times.iter().map(move |&time| (Factor::Spot(underlying), time))
        });
        self.walk_factors(visits)
    }

    /// [`walk`](Self::walk) for factors of any kind, from each (factor, time) that may be visited.
    ///
    /// # Errors
    ///
    /// If a factor is not in the scenarios, a time is not valid, or memory is short.
    pub fn walk_factors(&self, dates: impl IntoIterator<Item = (Factor, f64)>) -> Result<Walk<'_>> {
        check::memory("paths", self.memory())?;
        Walk::new(self, dates)
    }

    /// About the most bytes that a [`Walk`] holds.
    #[doc(hidden)]
    pub fn memory(&self) -> f64 {
        let drivers = self.underlyings() + process::RATE_DRIVERS * self.market.currencies.len();
        let nodes = if self.is_halved { halving::MOST_NODES } else { 0 };
        let ahead = self.sobol_runs().map_or(0, |_| sobol::rows_ahead(&self.horizons));
        (size_of::<f64>() * (group::ROWS_PER_DRIVER + ahead + nodes) * drivers) as f64
            * self.paths as f64
    }
}

/// Checks the times, sorts them and merges those that are the same instant.
fn distinct(name: &str, times: impl Iterator<Item = f64>) -> Result<Vec<f64>> {
    // The absolute value turns -0.0 into 0.0.
    let mut times =
        times.map(|time| check::time(name, time).map(f64::abs)).collect::<Result<Vec<_>>>()?;
    merge_times(&mut times, |&time| time);
    Ok(times)
}
