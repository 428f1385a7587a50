//! Means over paths with their standard errors. Every standard error of a run comes from here.
//!
//! Paths are either independent, or a few independent *replicates*: contiguous runs of paths that
//! are spread evenly within each run, as Sobol points are. Then only the replicates' means are
//! independent, and the error is theirs.

use std::fmt;
use std::sync::Arc;

use bermudan_core::{Error, Result};
use bermudan_math::vectorized;

use crate::statistics::{mean, positive};

/// Independent paths are dealt in turn into this many batches, so that a sum over the horizons needs
/// no row as long as the paths. The standard error is then itself good to 1/√(2 × 1024), or 2%.
const BATCHES: usize = 1024;

/// How a run's paths fall into batches that are independent of one another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Batches {
    paths: usize,
    /// Of n paths, replicate r of R has those from r·n/R up to (r + 1)·n/R.
    replicates: Option<usize>,
}

impl Batches {
    pub(crate) fn new(paths: usize, replicates: Option<usize>) -> Self {
        Self { paths, replicates }
    }

    fn count(self) -> usize {
        self.replicates.unwrap_or(BATCHES).min(self.paths)
    }

    fn start(self, replicate: usize) -> usize {
        replicate * self.paths / self.count()
    }

    fn size(self, batch: usize) -> usize {
        match self.replicates {
            Some(_) => self.start(batch + 1) - self.start(batch),
            None => self.paths / self.count() + usize::from(batch < self.paths % self.count()),
        }
    }

    /// The standard error of the mean of `term` over `values`, given that mean.
    #[inline(always)]
    pub(crate) fn stderr(self, values: &[f64], average: f64, term: impl Fn(f64) -> f64) -> f64 {
        if self.replicates.is_none() {
            let variance = mean(values, |value| (term(value) - average).powi(2));
            return (positive(variance) / (values.len() - 1).max(1) as f64).sqrt();
        }
        let mut sums = Sums::new(self);
        sums.add(values, |value| term(value) - average);
        sums.finish().stderr()
    }
}

/// An [`Estimate`] in the making.
pub(crate) struct Sums {
    batches: Batches,
    sums: Vec<f64>,
}

impl Sums {
    pub(crate) fn new(batches: Batches) -> Self {
        Self { batches, sums: vec![0.0; batches.count()] }
    }

    /// Adds `term` of each path's value to that path's total.
    #[inline(always)]
    pub(crate) fn add(&mut self, values: &[f64], term: impl Fn(f64) -> f64) {
        let Self { batches, sums } = self;
        if batches.replicates.is_some() {
            for (batch, sum) in sums.iter_mut().enumerate() {
                let values = &values[batches.start(batch)..batches.start(batch + 1)];
                *sum += values.len() as f64 * mean(values, &term);
            }
            return;
        }
        vectorized(
            #[inline(always)]
            || {
                for round in values.chunks(sums.len()) {
                    sums.iter_mut().zip(round).for_each(|(sum, &value)| *sum += term(value));
                }
            },
        );
    }

    pub(crate) fn finish(self) -> Estimate {
        Estimate { batches: self.batches, sums: self.sums.into() }
    }
}

/// A mean over the paths of a run, which knows its sampling error.
#[derive(Clone, PartialEq)]
pub struct Estimate {
    batches: Batches,
    /// The total over each batch's paths.
    sums: Arc<[f64]>,
}

impl fmt::Debug for Estimate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Estimate");
        fields.field("value", &self.value()).field("stderr", &self.stderr()).finish_non_exhaustive()
    }
}

impl Estimate {
    /// The mean.
    pub fn value(&self) -> f64 {
        self.sums.iter().fold(0.0, |total, sum| total + sum) / self.batches.paths as f64
    }

    /// Its standard error. It is zero for a single path.
    pub fn stderr(&self) -> f64 {
        let (value, batches) = (self.value(), self.batches);
        let square = |(batch, sum): (usize, &f64)| {
            let size = batches.size(batch) as f64;
            size * (sum / size - value).powi(2)
        };
        let squares: f64 = self.sums.iter().enumerate().map(square).sum();
        (squares / (batches.count() - 1).max(1) as f64 / batches.paths as f64).sqrt()
    }

    /// This less `other`, path by path. On common random numbers, its error is far below either's.
    ///
    /// # Errors
    ///
    /// If the two come from different numbers of paths or ways of sampling.
    #[doc(hidden)]
    pub fn minus(&self, other: &Self) -> Result<Self> {
        if self.batches != other.batches {
            return Err(Error::invalid("estimates", "must come from the same paths"));
        }
        let sums = self.sums.iter().zip(&*other.sums).map(|(ours, theirs)| ours - theirs);
        Ok(Self { batches: self.batches, sums: sums.collect() })
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn replicates_give_the_error_of_their_means_and_paths_that_of_their_own() {
        let values = [1.0, 3.0, 4.0, 6.0, 7.0, 9.0];
        // The replicates' means are 2, 5 and 8, and the paths' squares about 5 add up to 42.
        for (replicates, stderr) in [(Some(3), 3f64.sqrt()), (None, (42f64 / 30.0).sqrt())] {
            let batches = Batches::new(values.len(), replicates);
            let mut sums = Sums::new(batches);
            sums.add(&values, |value| value);
            let estimate = sums.finish();
            assert_relative_eq!(estimate.value(), 5.0);
            assert_relative_eq!(estimate.stderr(), stderr, epsilon = 1e-14);
            assert_relative_eq!(batches.stderr(&values, 5.0, |x| x), stderr, epsilon = 1e-14);
        }
    }
}
