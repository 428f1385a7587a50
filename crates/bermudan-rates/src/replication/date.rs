//! One exercise date as a swaption desk sees it: values by the par rate of the remaining swap.

use std::sync::Arc;

use bermudan_core::{Error, Result};
use bermudan_math::ExponentialSum;

use crate::bonds::{Bond, Bonds};
use crate::european::European;
use crate::{FittedSwaption, Side, StateRange};

/// The hedge covers the states within this many standard deviations of zero, which leaves out 6e-5 of
/// the probability, and at least those within this much.
const COVER_DEVIATIONS: f64 = 4.0;
const LEAST_COVER: f64 = 0.005;
/// A table starts with this many intervals. Each is halved, at most so many times, while its chord misses
/// the value by this fraction of the notional.
const STARTING_INTERVALS: usize = 16;
const MAX_HALVINGS: usize = 7;
const CHORD_ERROR: f64 = 5e-7;

/// The Bermudan in one state of an exercise date.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub(super) state: f64,
    /// The par rate of the remaining swap.
    pub(super) rate: f64,
    /// Its annuity, in currency and above zero.
    pub(super) annuity: f64,
    /// The Bermudan's value over that annuity.
    pub(super) value: f64,
    /// Whether it is on an exercise boundary or at an end of the table.
    pub(super) is_kink: bool,
}

/// The two parts of a swaption's swap: at the fixed rate K it is `floating` + K × `annuity`.
struct Parts {
    floating: Bonds,
    annuity: Bonds,
}

/// An exercise date after today, and the period that leads up to it.
pub(super) struct ExerciseDate<'a> {
    fitted: &'a FittedSwaption,
    parts: Arc<Parts>,
    pub(super) date: usize,
    pub(super) start: f64,
    pub(super) end: f64,
    pub(super) side: Side,
    /// The parts' values on the date, by state.
    floating: ExponentialSum,
    annuity: ExponentialSum,
}

impl<'a> ExerciseDate<'a> {
    pub(super) fn all(fitted: &'a FittedSwaption) -> Result<Vec<Self>> {
        let (swaption, model) = (fitted.contract(), fitted.model());
        let (floating, annuity) =
            (Bonds::floating(swaption, model)?, Bonds::annuity(swaption, model)?);
        let parts = Arc::new(Parts { floating, annuity });
        let (mut dates, mut start) = (Vec::new(), 0.0);
        for (date, exercise) in
            swaption.exercises().iter().enumerate().filter(|(_, e)| e.notice > 0.0)
        {
            let end = exercise.notice;
            let (floating, annuity) =
                (parts.floating.at(date, model, end)?, parts.annuity.at(date, model, end)?);
            let side = if parts.annuity.value(date) < 0.0 { Side::Pay } else { Side::Receive };
            let parts = Arc::clone(&parts);
            dates.push(Self { fitted, parts, date, start, end, side, floating, annuity });
            start = end;
        }
        Ok(dates)
    }

    /// The swap's par rate in `state`, and the size of its annuity.
    pub(super) fn rate_and_annuity(&self, state: f64) -> (f64, f64) {
        let annuity = self.annuity.value(state);
        (-self.floating.value(state) / annuity, annuity.abs())
    }

    /// Points by rising rate, between which the value is all but linear in the rate.
    pub(super) fn tabulate(&self) -> Result<Vec<Point>> {
        let deviation = self.fitted.model().state_variance(self.end)?.sqrt();
        let reach = (COVER_DEVIATIONS * deviation).max(LEAST_COVER);
        let step = 2.0 * reach / STARTING_INTERVALS as f64;
        let region = self.fitted.exercise_region(self.date, StateRange::new(-reach, reach)?)?;
        let boundaries = region.iter().flat_map(|range| [range.low, range.high]);
        let mut kinks: Vec<f64> =
            boundaries.filter(|state| state.abs() < reach - 0.01 * step).collect();
        kinks.extend([-reach, reach]);
        let even = (1..STARTING_INTERVALS).map(|index| step * index as f64 - reach);
        let even: Vec<f64> =
            even.filter(|x| kinks.iter().all(|kink| (kink - x).abs() > 0.3 * step)).collect();
        let mut points = [self.points(&kinks, true)?, self.points(&even, false)?].concat();
        points.sort_by(|a, b| a.state.total_cmp(&b.state));

        let allowed = CHORD_ERROR * self.fitted.contract().notional();
        let mut open: Vec<[Point; 2]> = points.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        for _ in 0..MAX_HALVINGS {
            let states: Vec<f64> =
                open.iter().map(|[from, to]| from.state.midpoint(to.state)).collect();
            let mut halves = Vec::new();
            for ([from, to], middle) in open.into_iter().zip(self.points(&states, false)?) {
                let share = (middle.rate - from.rate) / (to.rate - from.rate);
                let miss = from.value + share * (to.value - from.value) - middle.value;
                if (miss * middle.annuity).abs() > allowed {
                    halves.extend([[from, middle], [middle, to]]);
                    points.push(middle);
                }
            }
            open = halves;
        }
        points.sort_by(|a, b| a.state.total_cmp(&b.state));
        if points[0].rate > points[points.len() - 1].rate {
            points.reverse();
        }
        if points.is_sorted_by(|a, b| a.rate < b.rate && (b.rate - a.rate).is_finite()) {
            return Ok(points);
        }
        let reason = format_args!(
            "the swap entered at {:.2} years has no par rate that moves one way with the short rate, so \
             European swaptions on it cannot hedge it",
            self.end
        );
        Err(Error::invalid("swaption", reason))
    }

    fn points(&self, states: &[f64], is_kink: bool) -> Result<Vec<Point>> {
        let (mut held, mut exercised) = (vec![0.0; states.len()], vec![0.0; states.len()]);
        self.fitted.hold_values(self.end, states, &mut held)?;
        self.fitted.exercise_values(self.date, states, &mut exercised)?;
        let point = |(index, &state): (usize, &f64)| {
            let (rate, annuity) = self.rate_and_annuity(state);
            Point {
                state,
                rate,
                annuity,
                value: f64::max(held[index], exercised[index]) / annuity,
                is_kink,
            }
        };
        Ok(states.iter().enumerate().map(point).collect())
    }

    /// The price at the period's start, in the state zero, of the European at this fixed rate.
    pub(super) fn european_price(&self, strike: f64) -> Result<f64> {
        let model = self.fitted.model();
        let mut bonds = Vec::new();
        for (part, factor) in [(&self.parts.floating, 1.0), (&self.parts.annuity, strike)] {
            let then = part.at(self.date, model, self.start)?;
            let values = then.terms().map(|term| factor * term.weight * term.offset.exp());
            bonds.extend(
                values.zip(part.entered(self.date)).map(|(value, bond)| Bond { value, ..*bond }),
            );
        }
        let european = European::new(bonds);
        let variance = model.zeta(self.end)? - model.zeta(self.start)?;
        Ok(european.time_value(variance.max(0.0).sqrt())?[0] + european.forward.max(0.0))
    }
}
