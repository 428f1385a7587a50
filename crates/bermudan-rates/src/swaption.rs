//! The right to enter a swap.

use std::sync::Arc;

use bermudan_core::limits::MAX_DATES;
use bermudan_core::{Error, Result, TIME_TOLERANCE, check};

use crate::{Swap, SwapLeg};

/// One chance to exercise, in years from today.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Exercise {
    /// When the holder must decide.
    pub notice: f64,
    /// Exercise enters the coupons that start, and the fixed amounts that are due, from this time on.
    pub start: f64,
}

impl Exercise {
    /// A decision at `notice`, which enters all that starts from `start` on.
    pub fn new(notice: f64, start: f64) -> Self {
        Self { notice, start }
    }

    /// A decision at `time`, which enters all that starts from then on.
    pub fn at(time: f64) -> Self {
        Self { notice: time, start: time }
    }
}

/// What exercise delivers. The price is the same, and the exposure afterwards is not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Settlement {
    /// The swap.
    #[default]
    Physical,
    /// The swap's value when notice is given.
    Cash,
}

/// The right to enter the rest of a swap on any one of some dates. Cloning is cheap.
///
/// A rate that is fixed after today but before the notice that enters it is valued as if it were
/// fixed at that notice.
#[derive(Clone, Debug, PartialEq)]
pub struct Swaption {
    swap: Swap,
    exercises: Arc<[Exercise]>,
    settlement: Settlement,
}

impl Swaption {
    /// From 1 to 50,000 exercises in any order. Repeats are dropped.
    ///
    /// # Errors
    ///
    /// If a notice is past or after its start, a later notice has an earlier start, an exercise enters
    /// no coupon or one that is paid before its notice, or the swap has no notional, has a leg that
    /// compounds, or holds a forward rate agreement.
    pub fn new(swap: Swap, exercises: impl IntoIterator<Item = Exercise>) -> Result<Self> {
        if !swap.is_plain() {
            let reason =
                "of a swaption cannot compound its coupons, or hold a forward rate agreement";
            return Err(Error::invalid("swap", reason));
        }
        let mut exercises: Vec<_> = exercises.into_iter().take(MAX_DATES + 1).collect();
        check::count("exercise dates", exercises.len(), 1, MAX_DATES)?;
        for exercise in &mut exercises {
            if exercise.notice.abs() <= TIME_TOLERANCE {
                exercise.notice = 0.0;
            }
            check::time("notice time", exercise.notice)?;
            exercise.start = check::time("start of the swap entered", snapped(exercise))?;
            if exercise.start < exercise.notice {
                return Err(refusal(exercise, "comes after the start of the swap that it enters"));
            }
        }
        exercises.sort_by(|a, b| a.notice.total_cmp(&b.notice).then(a.start.total_cmp(&b.start)));
        exercises.dedup_by(|later, earlier| {
            later.notice - earlier.notice <= TIME_TOLERANCE
                && (later.start - earlier.start).abs() <= TIME_TOLERANCE
        });
        for pair in exercises.windows(2) {
            if pair[1].notice - pair[0].notice <= TIME_TOLERANCE {
                return Err(refusal(&pair[1], "is given twice, with different starts"));
            } else if pair[1].start < pair[0].start {
                return Err(refusal(&pair[1], "enters more of the swap than the one before it"));
            }
        }
        let swaption = Self { swap, exercises: exercises.into(), settlement: Settlement::Physical };
        swaption.check_coupons()?;
        check::amount("notional", swaption.notional())?;
        Ok(swaption)
    }

    /// Exercise when the first fixed period starts.
    ///
    /// # Errors
    ///
    /// If that is past, or the swap has no fixed coupon or no notional.
    pub fn european(swap: Swap) -> Result<Self> {
        let start = swap.fixed_coupons().map(|fixed| fixed.1.period.start).reduce(f64::min);
        Self::new(swap, start.map(Exercise::at))
    }

    /// Exercise when any fixed period starts, from today on.
    ///
    /// # Errors
    ///
    /// If none is left to start, or the swap has no notional.
    pub fn bermudan(swap: Swap) -> Result<Self> {
        let starts = swap.fixed_coupons().map(|fixed| fixed.1.period.start);
        let exercises: Vec<_> =
            starts.filter(|&t| t >= -TIME_TOLERANCE).map(Exercise::at).collect();
        Self::new(swap, exercises)
    }

    /// Sets the settlement, which is physical by default.
    #[must_use]
    pub fn with_settlement(self, settlement: Settlement) -> Self {
        Self { settlement, ..self }
    }

    /// The whole swap.
    pub fn swap(&self) -> &Swap {
        &self.swap
    }

    /// The exercises, rising in time. A *date* is an index into these.
    pub fn exercises(&self) -> &[Exercise] {
        &self.exercises
    }

    /// What exercise delivers.
    pub fn settlement(&self) -> Settlement {
        self.settlement
    }

    /// The last notice time.
    pub fn expiry(&self) -> f64 {
        self.exercises[self.exercises.len() - 1].notice
    }

    /// The largest notional that can be entered. Tolerances are fractions of it.
    pub fn notional(&self) -> f64 {
        let coupons = self.swap.legs().iter().flat_map(SwapLeg::coupons);
        let entered = coupons.filter(|coupon| self.last_date_for(coupon.period.start).is_some());
        entered.map(|coupon| coupon.notional).fold(0.0, f64::max)
    }

    /// The swap that exercise on `date` enters.
    ///
    /// # Errors
    ///
    /// If there is no such date.
    pub fn entered(&self, date: usize) -> Result<Swap> {
        let first = self.exercise(date)?.start - TIME_TOLERANCE;
        Ok(self.swap.filtered(|start| start >= first))
    }

    /// The swaption with `shift` added to the rates of every index curve.
    pub(crate) fn with_shifted_indices(&self, shift: f64) -> Result<Self> {
        let shifted = |leg: &SwapLeg| match leg.index() {
            Some(index) => Ok(leg.clone().with_index(index.shifted(shift)?)),
            None => Ok(leg.clone()),
        };
        let legs = self.swap.legs().iter().map(shifted).collect::<Result<Vec<_>>>()?;
        Ok(Self { swap: Swap::new(legs)?, ..self.clone() })
    }

    pub(crate) fn exercise(&self, date: usize) -> Result<Exercise> {
        Ok(self.exercises[check::count("exercise date", date, 0, self.exercises.len() - 1)?])
    }

    /// The last date whose exercise enters a coupon with this start, if any does.
    pub(crate) fn last_date_for(&self, start: f64) -> Option<usize> {
        self.exercises.partition_point(|e| e.start - TIME_TOLERANCE <= start).checked_sub(1)
    }

    fn check_coupons(&self) -> Result<()> {
        let mut latest = None;
        for coupon in self.swap.legs().iter().flat_map(SwapLeg::coupons) {
            let Some(date) = self.last_date_for(coupon.period.start) else { continue };
            let exercise = &self.exercises[date];
            if coupon.period.payment < exercise.notice - TIME_TOLERANCE {
                return Err(refusal(exercise, "enters a coupon that is paid before it"));
            }
            latest = latest.max(Some(date));
        }
        match self.exercises.get(latest.map_or(0, |date| date + 1)) {
            Some(exercise) => Err(refusal(exercise, "enters no period: all have started by then")),
            None => Ok(()),
        }
    }
}

/// The exercise's start, or its notice if the two are the same instant.
fn snapped(exercise: &Exercise) -> f64 {
    let is_same = (exercise.start - exercise.notice).abs() <= TIME_TOLERANCE;
    if is_same { exercise.notice } else { exercise.start }
}

fn refusal(exercise: &Exercise, reason: &str) -> Error {
    let years = (exercise.notice * 1e4).round() / 1e4;
    Error::invalid("exercise", format_args!("the notice at {years} years {reason}"))
}
