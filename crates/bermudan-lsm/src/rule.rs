//! The exercise rule of one date, as ranges of spots.

use bermudan_analytics::find_exercise_region;
use bermudan_core::{Bermudan, Result, SpotRange};
use bermudan_math::vectorized;

use crate::hold::Hold;

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    /// Disjoint and rising.
    ranges: Vec<SpotRange>,
}

impl Rule {
    pub(crate) fn at_expiry(option: &Bermudan) -> Self {
        Self { ranges: vec![option.settled_spots()] }
    }

    /// Exercises where the payoff is positive and above `hold`.
    ///
    /// If `guarded`, it never does so where waiting for the next date is certain to be better.
    pub(crate) fn new(option: &Bermudan, hold: &Hold, guarded: bool) -> Result<Self> {
        let allowed = if guarded {
            hold.anchor().early_exercise_spots(option)?
        } else {
            Some(SpotRange::ALL)
        };
        // The sample is searched by itself, since it can be narrower than any grid's step.
        let (low, high) = hold.trusted();
        let mut ranges: Vec<SpotRange> = Vec::new();
        for (from, to) in [(0.0, low), (low, high), (high, f64::INFINITY)] {
            let part = SpotRange::new(from, to).ok().filter(|_| from < to);
            let Some(part) = part.and_then(|part| part.intersect(allowed?)) else { continue };
            for range in find_exercise_region(option, part, |spots, held| hold.values(spots, held))?
            {
                let touching = ranges.pop_if(|last| last.high() >= range.low());
                ranges.push(SpotRange::new(touching.unwrap_or(range).low(), range.high())?);
            }
        }
        Ok(Self { ranges })
    }

    pub(crate) fn ranges(&self) -> &[SpotRange] {
        &self.ranges
    }

    /// Overwrites `values` with `discount` times the payoff where the holder exercises.
    pub(crate) fn apply(
        &self,
        option: &Bermudan,
        discount: f64,
        spots: &[f64],
        values: &mut [f64],
    ) {
        let (strike, slope) = (option.strike(), discount * option.payoff_type().sign());
        for range in &self.ranges {
            let (low, high) = (range.low(), range.high());
            vectorized(
                #[inline(always)]
                || {
                    for (value, &spot) in values.iter_mut().zip(spots) {
                        let exercised = (low <= spot) & (spot <= high);
                        *value = if exercised { slope * (spot - strike) } else { *value };
                    }
                },
            );
        }
    }
}
