//! What all windows of a fit share: the dates and the moving frame.
//!
//! Amounts are in units of the strike. A series holds the *excess* of the value over
//! `slope * spot`, with the slope that the value has at high spots. The excess is bounded, so
//! calls keep their digits on wide ranges, with or without dividends. For a curved payoff it is the
//! excess over the claims that the date carries.

use std::ops::Range;
use std::sync::Arc;

use bermudan_core::{Bermudan, Result, SpotRange, check};
use bermudan_math::ExponentialSum;
use num_complex::Complex64;

use super::model::{CharacteristicModel, roll_dates};
use crate::boundary::Wait;
use crate::curved::claims_at;

/// Added to the variance over the contract's life, so that zero vol has a density. It moves a
/// price by under 1e-11 of the spot.
const LEAST_VARIANCE: f64 = 1e-22;
/// Each ex-date is one level of recursion.
const MAX_EX_DATES: usize = 400;
/// Under a curved payoff, a segment ends where the variance so far is this many times less than at the
/// end of the next one. Its series are then an eighth as wide, and need an eighth of the terms.
const VARIANCE_PER_SEGMENT: f64 = 64.0;

pub(super) struct Plan {
    pub(super) contract: Bermudan,
    pub(super) model: Arc<dyn CharacteristicModel>,
    pub(super) tolerance: f64,
    pub(super) max_terms: usize,
    pub(super) dates: Vec<Date>,
    pub(super) segments: Vec<Segment>,
}

pub(super) struct Date {
    pub(super) time: f64,
    /// The plan's frame at that time.
    pub(super) frame: f64,
    pub(super) dividend: f64,
    /// The index in the schedule, if it is an exercise date.
    pub(super) exercise: Option<usize>,
    /// Whether later dates have windows of their own, so that this one's cosines come by quadrature.
    pub(super) is_break: bool,
    pub(super) segment: usize,
    /// The spots, in currency, at which exercise on this date can pay.
    pub(super) exercisable: Option<SpotRange>,
    /// The slopes at high spots of the hold value, and of the value.
    pub(super) hold_slope: f64,
    pub(super) slope: f64,
}

/// The dates up to and including a break, such as an ex-date, or expiry. Their series share one width.
pub(super) struct Segment {
    pub(super) dates: Range<usize>,
    /// The log-spots that one window serves, and the margin on each side that paths can reach.
    pub(super) core: f64,
    pub(super) margin: f64,
}

impl Segment {
    pub(super) fn width(&self) -> f64 {
        self.core + 2.0 * self.margin
    }
}

impl Plan {
    pub(super) fn new(
        contract: &Bermudan,
        model: Arc<dyn CharacteristicModel>,
        tolerance: f64,
        max_terms: usize,
    ) -> Result<Self> {
        let rolls = roll_dates(&*model, contract.schedule())?;
        let ex_dates = rolls.iter().filter(|roll| roll.dividend > 0.0).count();
        check::count("cash dividends before expiry, for COS", ex_dates, 0, MAX_EX_DATES)?;
        let tail = (0.01 * tolerance).min(1e-4);
        model.ln_range(0.0, contract.schedule().expiry(), tail)?;
        let (dates, segments) = (Vec::new(), Vec::new());
        let mut plan =
            Self { contract: contract.clone(), model, tolerance, max_terms, dates, segments };

        let payoff_slope = contract.payoff_type().sign().max(0.0);
        let mut segment_variance = 0.0;
        for roll in rolls.iter().rev() {
            let mut is_break = roll.dividend > 0.0;
            if let Some((payoff, date)) = contract.curved_payoff().zip(roll.exercise) {
                let variance = payoff.dates()[date].variance;
                is_break = VARIANCE_PER_SEGMENT * variance < segment_variance;
                if is_break || plan.dates.is_empty() {
                    segment_variance = variance;
                }
            }
            let (mut hold_slope, mut exercisable) = (0.0, Some(contract.settled_spots()));
            if let Some(next) = plan.dates.last() {
                hold_slope = next.slope * plan.carry(roll.time, next.time)?;
                if (hold_slope - 1.0).abs() < 1e-13 {
                    hold_slope = 1.0;
                }
                let candidates = plan.wait(roll.time, next)?.exercisable(contract)?;
                exercisable = candidates.filter(|_| roll.exercise.is_some());
            }
            let slope = hold_slope.max(if roll.exercise.is_some() { payoff_slope } else { 0.0 });
            let dividend = roll.dividend / contract.strike();
            plan.dates.push(Date {
                time: roll.time,
                frame: plan.frame(roll.time)?,
                dividend,
                exercise: roll.exercise,
                is_break,
                segment: 0,
                exercisable,
                hold_slope,
                slope,
            });
        }
        plan.dates.reverse();

        let (mut first, mut start) = (0, 0.0);
        for index in 0..plan.dates.len() {
            plan.dates[index].segment = plan.segments.len();
            let end = plan.dates[index].time;
            if plan.dates[index].is_break || index + 1 == plan.dates.len() {
                let (low, high) = plan.model.ln_range(start, end, tail)?;
                let mean = plan.dates[index].frame - plan.frame(start)?;
                let least = 7.5 * plan.least_variance(start, end).sqrt();
                let margin = check::between(
                    "range of log returns",
                    (mean - low).max(high - mean),
                    -1.0,
                    300.0,
                )?;
                let margin = margin.max(least).max(1e-13);
                plan.segments.push(Segment { dates: first..index + 1, core: margin, margin });
                (first, start) = (index + 1, end);
            }
        }
        Ok(plan)
    }

    /// What a holder who does not exercise at `time` waits for, when `next` is the date after it.
    pub(super) fn wait(&self, time: f64, next: &Date) -> Result<Wait> {
        if next.dividend > 0.0 {
            return Ok(Wait::ToExDate);
        }
        let discount = self.model.discount(time, next.time)?;
        Ok(Wait::ToExercise { discount, growth: self.growth(time, next.time)? })
    }

    /// The value at `time` of the claims that the date `next` carries: none unless the payoff is curved.
    pub(super) fn carried(&self, time: f64, next: &Date) -> Result<ExponentialSum> {
        let Some((payoff, date)) = self.contract.curved_payoff().zip(next.exercise) else {
            return Ok(ExponentialSum::default());
        };
        let variance = -2.0 * self.exponent(0.0, time, Complex64::ONE)?.re;
        Ok(claims_at(&payoff.carried(date), variance))
    }

    /// The value at `from` of the share delivered at `to`, per unit of spot.
    pub(super) fn carry(&self, from: f64, to: f64) -> Result<f64> {
        check::finite("the forward", self.model.discount(from, to)? * self.growth(from, to)?)
    }

    /// The mean growth of the spot between two times.
    fn growth(&self, from: f64, to: f64) -> Result<f64> {
        Ok(self.exponent(from, to, -Complex64::I)?.re.exp())
    }

    /// The log-spot, in strikes, on which windows are centred. It moves with the mean log return,
    /// so a window need only be as wide as the noise, however strong the drift.
    pub(super) fn frame(&self, time: f64) -> Result<f64> {
        const SMALL: f64 = 1e-4;
        let mean = self.exponent(0.0, time, SMALL.into())?.im / SMALL;
        check::finite(
            "the mean log return",
            (self.model.spot() / self.contract.strike()).ln() + mean,
        )
    }

    fn exponent(&self, from: f64, to: f64, frequency: Complex64) -> Result<Complex64> {
        let mut value = [frequency];
        self.model.exponents(from, to, &mut value)?;
        Ok(value[0])
    }

    pub(super) fn least_variance(&self, from: f64, to: f64) -> f64 {
        LEAST_VARIANCE * (to - from) / self.contract.schedule().expiry()
    }
}
