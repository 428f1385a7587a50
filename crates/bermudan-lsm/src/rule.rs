//! The exercise rule of one date, as ranges of spots.

use bermudan_analytics::find_exercise_region;
use bermudan_analytics::internal::{Choice, ln_spot};
use bermudan_core::{Bermudan, Result, SpotRange};
use bermudan_math::{ExponentialSum, vectorized};

use crate::hold::Hold;

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    /// Disjoint and rising.
    ranges: Vec<SpotRange>,
    /// The date's payoff in ln S, if it is not a line.
    curve: Option<ExponentialSum>,
}

impl Rule {
    pub(crate) fn at_expiry(option: &Bermudan) -> Result<Self> {
        let Some(choice) = choice_at(option, option.schedule().expiry())? else {
            return Ok(Self { ranges: vec![option.settled_spots()], curve: None });
        };
        let ranges = choice.in_the_money()?.into_iter();
        let ranges = ranges.map(|(from, to)| SpotRange::new(from.exp(), to.exp()));
        Ok(Self { ranges: ranges.collect::<Result<_>>()?, curve: Some(choice.delivered) })
    }

    /// Exercises where the payoff is positive and above `hold`.
    ///
    /// If `guarded`, it never does so where waiting for the next date is certain to be better.
    /// Under a curved payoff it never does in any case.
    pub(crate) fn new(option: &Bermudan, time: f64, hold: &Hold, guarded: bool) -> Result<Self> {
        let choice = choice_at(option, time)?;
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
            let hold_values = |spots: &[f64], held: &mut [f64]| hold.values(spots, held);
            let region = match &choice {
                Some(choice) => choice.region(part, hold_values)?,
                None => find_exercise_region(option, part, hold_values)?,
            };
            for range in region {
                let touching = ranges.pop_if(|last| last.high() >= range.low());
                ranges.push(SpotRange::new(touching.unwrap_or(range).low(), range.high())?);
            }
        }
        Ok(Self { ranges, curve: choice.map(|choice| choice.delivered) })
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
        if let Some(curve) = &self.curve {
            for (value, &spot) in values.iter_mut().zip(spots) {
                if self.ranges.iter().any(|range| range.contains(spot)) {
                    *value = discount * curve.value(ln_spot(spot));
                }
            }
            return;
        }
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

/// The least range of spots that holds all those in the money at the exercise time `time`.
pub(crate) fn in_the_money(option: &Bermudan, time: f64) -> Result<SpotRange> {
    let Some(choice) = choice_at(option, time)? else { return Ok(option.settled_spots()) };
    let parts = choice.in_the_money()?;
    let ends = parts.first().zip(parts.last()).map(|(first, last)| (first.0.exp(), last.1.exp()));
    let (low, high) = ends.unwrap_or_default();
    SpotRange::new(low, high)
}

/// The holder's choice at the exercise time `time`, if the payoff is curved.
fn choice_at(option: &Bermudan, time: f64) -> Result<Option<Choice>> {
    let curved = option.curved_payoff().zip(option.schedule().position(time));
    curved.map(|(payoff, date)| Choice::new(payoff, date)).transpose()
}
