use std::sync::Arc;

use crate::limits::MAX_DATES;
use crate::{Error, Result, check};

/// Times closer than this many years (0.03 seconds) are the same instant.
///
/// It lets `0.1 + 0.2` meet `0.3`, and a horizon meet an exercise date reached by other arithmetic.
pub const TIME_TOLERANCE: f64 = 1e-9;

/// One calendar day, in years.
pub const DAY: f64 = 1.0 / 365.0;

/// Sorts `items` by their time, and keeps only the earliest of those that are the same instant.
///
/// ```
/// let mut times = vec![1.0, 0.1 + 0.2, 0.3];
/// bermudan_core::merge_times(&mut times, |&time| time);
/// assert_eq!(times, [0.3, 1.0]);
/// ```
pub fn merge_times<T>(items: &mut Vec<T>, time: impl Fn(&T) -> f64) {
    items.sort_by(|a, b| time(a).total_cmp(&time(b)));
    items.dedup_by(|later, earlier| time(later) - time(earlier) <= TIME_TOLERANCE);
}

/// The times at which a contract may be exercised: rising, distinct and never empty.
///
/// # Errors
///
/// A constructor fails unless there are 1 to 50,000 times, each between 0 and 100 years.
#[derive(Clone, Debug, PartialEq)]
pub struct Schedule {
    times: Arc<[f64]>,
}

impl Schedule {
    /// Takes times in years, in any order, and drops repeats. Zero allows exercise today.
    pub fn new(times: impl IntoIterator<Item = f64>) -> Result<Self> {
        let mut times = times
            .into_iter()
            .take(MAX_DATES + 1)
            .map(|time| check::time("exercise time", time))
            .map(|time| time.map(|time| if time <= TIME_TOLERANCE { 0.0 } else { time }))
            .collect::<Result<Vec<_>>>()?;
        if times.is_empty() || times.len() > MAX_DATES {
            return Err(Error::invalid("exercise", format_args!("needs 1 to {MAX_DATES} times")));
        }
        merge_times(&mut times, |&time| time);
        Ok(Self { times: times.into() })
    }

    /// `dates` equal steps, the last at `expiry` and none today.
    pub fn evenly(expiry: f64, dates: usize) -> Result<Self> {
        check::time("expiry", expiry)?;
        check::count("exercise dates", dates, 1, MAX_DATES)?;
        Self::new((1..dates).map(|date| expiry * date as f64 / dates as f64).chain([expiry]))
    }

    /// Exercise at `expiry` alone.
    pub fn european(expiry: f64) -> Result<Self> {
        Self::evenly(expiry, 1)
    }

    /// The exercise times, in years.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The last exercise time, in years.
    pub fn expiry(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    /// The index of the exercise time within [`TIME_TOLERANCE`] of `time`, if there is one.
    pub fn position(&self, time: f64) -> Option<usize> {
        let index = self.times.partition_point(|&date| date < time - TIME_TOLERANCE);
        self.times.get(index).filter(|&&date| date <= time + TIME_TOLERANCE).map(|_| index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorts_and_merges_times() {
        let schedule = Schedule::new([1.0, 0.3, 0.1 + 0.2, 1e-12, 1.0]).unwrap();
        assert_eq!(schedule.times(), [0.0, 0.3, 1.0]);
        assert_eq!(schedule.position(0.1 + 0.2), Some(1));
        assert_eq!(schedule.position(0.31), None);
        assert_eq!(schedule.position(f64::NAN), None);
    }

    #[test]
    fn refuses_bad_and_endless_input() {
        for times in [vec![], vec![-0.1], vec![f64::NAN], vec![1.0, f64::INFINITY]] {
            assert!(Schedule::new(times.clone()).is_err(), "{times:?}");
        }
        assert!(Schedule::new(std::iter::repeat(1.0)).is_err());
        assert!(Schedule::evenly(1.0, usize::MAX).is_err());
    }
}
