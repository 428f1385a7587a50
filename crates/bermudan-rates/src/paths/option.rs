//! A swaption on each path: the right while it is held, and what it became where it was exercised.

use std::ops::RangeInclusive;

use bermudan_core::{Result, TIME_TOLERANCE, check};
use bermudan_exposure::{Exercised, State};
use bermudan_market::{Factor, HullWhite};
use bermudan_math::vectorized;

use super::flows::Flows;
use super::own_state::OwnModel;
use crate::{FittedSwaption, Settlement, StateRange};

#[derive(Clone, Debug)]
pub(super) struct OptionOnPaths {
    pub(super) fitted: FittedSwaption,
    /// The swap that the first date enters. Each later date enters a part of it.
    pub(super) entered: Flows,
    /// None if it was fitted to the model of the paths.
    own: Option<OwnModel>,
    notional: f64,
}

impl OptionOnPaths {
    /// `model` is that of the paths.
    pub(super) fn new(fitted: FittedSwaption, currency: usize, model: &HullWhite) -> Result<Self> {
        let entered = Flows::new(&fitted.contract().entered(0)?, currency, model)?;
        let own = (fitted.model() != model).then(|| OwnModel::new(&fitted, model)).transpose()?;
        Ok(Self { notional: fitted.contract().notional(), fitted, entered, own })
    }

    fn rate(&self) -> Factor {
        Factor::Rate(self.entered.currency)
    }

    /// The standard deviation of the news up to `notice`, as a move in the state at `time`.
    fn bend(&self, time: f64, notice: f64) -> Result<f64> {
        let model = self.fitted.model();
        let variance = (model.zeta(notice)? - model.zeta(time)?).max(0.0);
        Ok(variance.sqrt() * model.reversion().decay(0.0, time)?)
    }

    pub(super) fn exercise(
        &self,
        date: usize,
        state: &State,
        exercises: &mut [bool],
    ) -> Result<()> {
        let (states, (low, high)) = (state.now(self.rate())?, state.range(self.rate())?);
        let within = StateRange::new(low, high)?;
        let region = match &self.own {
            Some(own) => own.exercise_region(date, within)?,
            None => self.fitted.exercise_region(date, within)?,
        };
        for range in region {
            let exercises = &mut *exercises;
            vectorized(
                #[inline(always)]
                move || {
                    let (low, high) = (range.low, range.high);
                    for (exercises, &x) in exercises.iter_mut().zip(states) {
                        *exercises |= (low <= x) & (x <= high);
                    }
                },
            );
        }
        Ok(())
    }

    /// Writes the values, in the swaption's own currency, over zeros.
    pub(super) fn values(
        &self,
        state: &State,
        exercised: &[Exercised],
        values: &mut [f64],
    ) -> Result<()> {
        let (swaption, time) = (self.fitted.contract(), state.time());
        let exercises = swaption.exercises();
        let passed = exercises.partition_point(|exercise| exercise.notice <= time + TIME_TOLERANCE);
        if let Some(next) = exercises.get(passed) {
            let hold = |states: &[f64], values: &mut [f64]| match &self.own {
                Some(own) => own.hold_values(time, states, values),
                None => self.fitted.hold_values(time, states, values),
            };
            state.tabulate(
                self.rate(),
                self.notional,
                self.bend(time, next.notice)?,
                hold,
                values,
            )?;
            // Near zero, a polynomial through positive values can dip below it.
            let values = &mut *values;
            vectorized(
                #[inline(always)]
                move || {
                    values
                        .iter_mut()
                        .for_each(|value| *value = if *value < 0.0 { 0.0 } else { *value })
                },
            );
        }
        let Some(latest) = passed.checked_sub(1) else { return Ok(()) };
        if swaption.settlement() == Settlement::Cash {
            let mut paid = state.zeros();
            replace(values, &paid, exercised, 0..=latest);
            if exercises[latest].notice >= time - TIME_TOLERANCE {
                let bonds = &self.fitted.reduction().bonds;
                let entered = bonds.at(latest, &self.entered.model, exercises[latest].notice)?;
                let swap = |states: &[f64], values: &mut [f64]| {
                    values.iter_mut().zip(states).for_each(|(value, &x)| *value = entered.value(x));
                    check::finite("a swap's value", values.iter().sum()).map(drop)
                };
                state.tabulate(self.rate(), self.notional, f64::INFINITY, swap, &mut paid)?;
                replace(values, &paid, exercised, latest..=latest);
            }
            return Ok(());
        }
        // Paths that were exercised on different dates hold the same swap once the periods between
        // those dates are paid. So there are seldom more than two swaps to value.
        let flows_left = |date: usize| self.entered.count(time, exercises[date].start);
        let mut first = 0;
        while first <= latest {
            let left = flows_left(first);
            let same = exercises[first..=latest]
                .partition_point(|later| self.entered.count(time, later.start) == left);
            let mut swap = state.zeros();
            self.entered.add_values(state, exercises[first].start, &mut swap)?;
            replace(values, &swap, exercised, first..=first + same - 1);
            first += same;
        }
        Ok(())
    }
}

/// Takes `others` for `values` on the paths that were exercised on one of `dates`.
fn replace(
    values: &mut [f64],
    others: &[f64],
    exercised: &[Exercised],
    dates: RangeInclusive<usize>,
) {
    vectorized(
        #[inline(always)]
        move || {
            let (first, last) = dates.into_inner();
            for ((value, &other), exercised) in values.iter_mut().zip(others).zip(exercised) {
                let date = exercised.date().unwrap_or(usize::MAX);
                // A mask of bits, because exercise is too random for a branch to be predicted.
                let taken = u64::from((first <= date) & (date <= last)).wrapping_neg();
                let bits = value.to_bits();
                *value = f64::from_bits(bits ^ ((bits ^ other.to_bits()) & taken));
            }
        },
    );
}
