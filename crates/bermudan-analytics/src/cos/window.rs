//! The backward pass over one segment of dates, on one range of log-spots.

use std::sync::Arc;

use bermudan_core::{CurvedPayoff, Error, Result};

use super::plan::{Date, Plan};
use super::series::{Series, add_line};
use super::{curved, quadrature};
use crate::curved::{Choice, claims_at};

/// Replaces each spot by the hold value's excess at a time; it gives the values after an ex-date.
pub(super) type Later<'a> = &'a dyn Fn(f64, &mut [f64]) -> Result<()>;

pub(super) struct Window {
    /// The window's lowest log-spot, above the moving frame.
    offset: f64,
    /// The segment's dates from the last backwards, and the index after the last.
    dates: Vec<Decision>,
    end: usize,
    /// Whether some step had fewer terms than it needed.
    pub(super) truncated: bool,
}

/// The hold value's excess on one date, and the intervals of the window where the holder exercises.
struct Decision {
    hold: Arc<Series>,
    exercised: Vec<(f64, f64)>,
}

impl Window {
    pub(super) fn fit(plan: &Plan, segment: usize, index: i64, later: Later) -> Result<Self> {
        let segment = &plan.segments[segment];
        let width = segment.width();
        let offset = index as f64 * segment.core - 0.5 * width;
        let mut window =
            Self { offset, dates: Vec::new(), end: segment.dates.end, truncated: false };
        for index in segment.dates.clone().rev() {
            let date = &plan.dates[index];
            let mut hold = Series { width, terms: Vec::new() };
            if index + 1 < window.end {
                let truncated;
                (hold, truncated) = window.roll_back(plan, date.time, index + 1, later)?;
                window.truncated |= truncated;
            }
            let origin = window.origin(plan, date.time)?;
            let exercised = match plan.contract.curved_payoff().zip(date.exercise) {
                Some(_) if date.is_break => Vec::new(),
                Some((payoff, date)) => {
                    curved::exercised(&Choice::new(payoff, date)?, &hold, origin)?
                }
                None => exercised(plan, date, &hold, origin)?,
            };
            window.dates.push(Decision { hold: Arc::new(hold), exercised });
        }
        Ok(window)
    }

    /// The log-spot, in strikes, at which the series of `time` start.
    pub(super) fn origin(&self, plan: &Plan, time: f64) -> Result<f64> {
        Ok(plan.frame(time)? + self.offset)
    }

    pub(super) fn terms(&self) -> usize {
        self.dates.iter().map(|date| 8 + date.hold.terms.len()).sum()
    }

    /// The hold value's excess on the date before `next`, if that is in this segment too.
    pub(super) fn hold_before(&self, next: usize) -> Option<Arc<Series>> {
        self.dates.get(self.end - next).map(|date| Arc::clone(&date.hold))
    }

    /// The hold value's excess at `time`, where `next` is the index of the first date after it.
    pub(super) fn roll_back(
        &self,
        plan: &Plan,
        time: f64,
        next: usize,
        later: Later,
    ) -> Result<(Series, bool)> {
        let (date, decision) = (&plan.dates[next], &self.dates[self.end - 1 - next]);
        let origin = self.origin(plan, date.time)?;
        plan.roll_back(time, date, |count| {
            if let Some((payoff, index)) = plan.contract.curved_payoff().zip(date.exercise) {
                if !date.is_break {
                    return Ok(decision.curved_cosines(payoff, index, origin, count));
                }
                let holds = |spots: &mut [f64]| later(date.time, spots);
                let choice = Choice::new(payoff, index)?;
                let excess = |points: &mut [f64]| curved::excesses(&choice, origin, points, holds);
                quadrature::cosines(decision.hold.width, count, plan.tolerance, excess)
            } else if date.dividend > 0.0 {
                let excess =
                    |points: &mut [f64]| before_dividend(plan, date, origin, points, later);
                quadrature::cosines(decision.hold.width, count, plan.tolerance, excess)
            } else {
                Ok(decision.cosines(plan, date, origin, count))
            }
        })
    }
}

impl Decision {
    /// The intervals of the window where the holder waits.
    fn held(&self) -> Vec<(f64, f64)> {
        let starts = [0.0].into_iter().chain(self.exercised.iter().map(|interval| interval.1));
        let ends = self.exercised.iter().map(|interval| interval.0).chain([self.hold.width]);
        starts.zip(ends).filter(|(from, to)| from < to).collect()
    }

    /// The cosine coefficients of the value's excess on this `date` of a curved payoff.
    fn curved_cosines(
        &self,
        payoff: &CurvedPayoff,
        date: usize,
        origin: f64,
        count: usize,
    ) -> Vec<f64> {
        let (mut cosines, held) = (vec![0.0; count], self.held());
        self.hold.add_cosines(&held, &mut cosines);
        let claims = claims_at(&payoff.beyond_carried(date), payoff.dates()[date].variance);
        let (intervals, sign) =
            if payoff.carries_own(date) { (&held, -1.0) } else { (&self.exercised, 1.0) };
        for &interval in intervals {
            curved::add_claims(&mut cosines, self.hold.width, origin, interval, &claims, sign);
        }
        cosines
    }

    /// The cosine coefficients of the value's excess.
    fn cosines(&self, plan: &Plan, date: &Date, origin: f64, count: usize) -> Vec<f64> {
        let (width, sign) = (self.hold.width, plan.contract.payoff_type().sign());
        let (mut cosines, held) = (vec![0.0; count], self.held());
        self.hold.add_cosines(&held, &mut cosines);
        for (intervals, level, slope) in
            [(&held, 0.0, date.hold_slope), (&self.exercised, -sign, sign)]
        {
            for &interval in intervals {
                let start = (slope - date.slope) * spot_at(origin + interval.0);
                add_line(&mut cosines, width, interval, level, start);
            }
        }
        cosines
    }
}

/// The intervals of the window on which the payoff is above the hold value.
fn exercised(plan: &Plan, date: &Date, hold: &Series, origin: f64) -> Result<Vec<(f64, f64)>> {
    let Some(spots) = date.exercisable.filter(|_| date.dividend == 0.0) else {
        return Ok(Vec::new());
    };
    let [from, to] = [spots.low(), spots.high()]
        .map(|spot| ((spot / plan.contract.strike()).ln() - origin).clamp(0.0, hold.width));
    if from >= to || hold.terms.is_empty() {
        return Ok(Vec::from_iter((from < to).then_some((from, to))));
    }
    let sign = plan.contract.payoff_type().sign();
    let gain = |spot: f64, excess: f64| (sign - date.hold_slope) * spot - sign - excess;
    let gain_at = |point: f64| gain(spot_at(origin + point), hold.at(point));

    let excesses = hold.on_grid();
    let step = hold.width / (excesses.len() - 1) as f64;
    let inner =
        (0..excesses.len()).filter(|&node| from < node as f64 * step && (node as f64) * step < to);
    let inner: Vec<usize> = inner.collect();
    let mut grid: Vec<f64> = inner.iter().map(|&node| node as f64 * step).collect();
    let mut gains: Vec<f64> = grid.iter().map(|point| (origin + point).min(MAX_LN_SPOT)).collect();
    bermudan_math::exp(&mut gains).map_err(Error::numerical)?;
    gains.iter_mut().zip(inner).for_each(|(value, node)| *value = gain(*value, excesses[node]));
    grid.insert(0, from);
    gains.insert(0, gain_at(from));
    grid.push(to);
    gains.push(gain_at(to));
    bermudan_math::positive_intervals(&grid, &gains, gain_at).map_err(Error::numerical)
}

/// Replaces each point of the window by the value's excess just before the spot goes ex dividend.
fn before_dividend(
    plan: &Plan,
    date: &Date,
    origin: f64,
    points: &mut [f64],
    later: Later,
) -> Result<()> {
    let sign = plan.contract.payoff_type().sign();
    points.iter_mut().for_each(|point| *point = spot_at(origin + *point));
    let mut holds: Vec<f64> = points.iter().map(|spot| (spot - date.dividend).max(0.0)).collect();
    later(date.time, &mut holds)?;
    for (point, hold) in points.iter_mut().zip(holds) {
        let spot = (*point - date.dividend).max(0.0);
        let mut excess = hold + (date.hold_slope - date.slope) * spot;
        if date.exercisable.is_some_and(|spots| spots.contains(spot * plan.contract.strike())) {
            let payoff = (sign - date.slope) * spot - sign;
            excess =
                if plan.contract.payoff_type().is_option() { excess.max(payoff) } else { payoff };
        }
        *point = excess - date.slope * point.min(date.dividend);
    }
    Ok(())
}

/// No path with any weight gets this high, and products of such spots are still finite.
const MAX_LN_SPOT: f64 = 600.0;

fn spot_at(ln_spot: f64) -> f64 {
    ln_spot.min(MAX_LN_SPOT).exp()
}
