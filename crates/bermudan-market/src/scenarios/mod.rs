//! Many underlyings stepped forward together.

mod bridge;
mod gaussian;
mod group;

use bermudan_core::limits::{MAX_HORIZONS, MAX_PATHS};
use bermudan_core::{Error, Result, TIME_TOLERANCE, check};

pub(crate) use self::gaussian::cholesky;
use self::group::Group;
use crate::{BlackScholes, Correlations, Paths};

/// The spots of every underlying on every path, simulated or supplied, at a set of horizons.
///
/// The horizons are drawn first, and any other date is filled in by Brownian bridge. So the spots
/// at the horizons do not depend on which other dates are asked for. Underlyings are known by
/// their index in the list of models.
#[derive(Clone, Debug)]
pub struct Scenarios {
    models: Vec<BlackScholes>,
    correlations: Correlations,
    horizons: Vec<f64>,
    paths: usize,
    seed: u64,
    supplied: Option<Vec<Paths>>,
}

impl Scenarios {
    /// Paths of `models`, drawn exactly. The horizons are sorted, and time 0 is always the first.
    pub fn simulated(
        models: Vec<BlackScholes>,
        correlations: Correlations,
        horizons: &[f64],
        paths: usize,
        seed: u64,
    ) -> Result<Self> {
        check::count("paths", paths, 1, MAX_PATHS)?;
        check::count("horizons", horizons.len(), 0, MAX_HORIZONS)?;
        if correlations.underlyings() != models.len() {
            return Err(Error::invalid(
                "correlations",
                "must be for as many underlyings as models",
            ));
        }
        let horizons = distinct("horizon", horizons.iter().copied().chain([0.0]))?;
        Ok(Self { models, correlations, horizons, paths, seed, supplied: None })
    }

    /// Paths from elsewhere, one set for each model. Their times become the horizons.
    ///
    /// If they do not start at time 0, they start from the models' spots. The models' vols,
    /// dividends and correlations serve only to bridge between the horizons.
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
        self.models.len()
    }

    /// Starts at today. `dates[underlying]` lists the times, besides the horizons, that may be
    /// visited. Those past the last horizon are ignored.
    pub fn walk(&self, dates: &[Vec<f64>]) -> Result<Walk<'_>> {
        if dates.len() != self.models.len() {
            return Err(Error::invalid("dates", "need one list for each underlying"));
        }
        check::memory("paths", self.memory())?;
        let mut places = vec![(0, 0); self.models.len()];
        let mut groups = Vec::new();
        for members in self.correlations.groups() {
            for (member, &underlying) in members.iter().enumerate() {
                places[underlying] = (groups.len(), member);
            }
            groups.push(Group::new(self, members, dates)?);
        }
        Ok(Walk { groups, places, spots: vec![Vec::new(); self.models.len()] })
    }

    /// About the most bytes that a [`Walk`] holds.
    #[doc(hidden)]
    pub fn memory(&self) -> f64 {
        8.0 * group::ROWS_PER_UNDERLYING * self.models.len() as f64 * self.paths as f64
    }
}

/// A pass through [`Scenarios`], forward in time.
///
/// Underlyings that are never visited, nor correlated with one that is, cost nothing.
#[derive(Debug)]
pub struct Walk<'a> {
    groups: Vec<Group<'a>>,
    /// Each underlying's group, and its place among the members.
    places: Vec<(usize, usize)>,
    spots: Vec<Vec<f64>>,
}

impl Walk<'_> {
    /// Moves one underlying to `time`, which is a horizon or one of its dates.
    ///
    /// Times must not fall from one call to the next, whatever the underlying.
    pub fn advance(&mut self, underlying: usize, time: f64) -> Result<()> {
        let &(group, member) = self.places.get(underlying).ok_or_else(|| {
            Error::invalid("underlying", format_args!("the scenarios have no number {underlying}"))
        })?;
        self.groups[group].read(member, check::time("time", time)?, &mut self.spots[underlying])
    }

    /// One underlying's spot on each path, where it was last advanced to. Empty until then.
    pub fn spots(&self, underlying: usize) -> &[f64] {
        self.spots.get(underlying).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn take_spots(&mut self, underlying: usize) -> Vec<f64> {
        std::mem::take(&mut self.spots[underlying])
    }
}

fn distinct(name: &str, times: impl Iterator<Item = f64>) -> Result<Vec<f64>> {
    let mut times =
        times.map(|time| check::time(name, time).map(f64::abs)).collect::<Result<Vec<_>>>()?;
    times.sort_by(f64::total_cmp);
    times.dedup_by(|later, earlier| *later - *earlier <= TIME_TOLERANCE);
    Ok(times)
}
