//! The backward pass over one segment of dates, on one range of log-spots.

use std::sync::Arc;

use bermudan_core::{CurvedPayoff, Error, Result};

use super::plan::{Date, Plan};
use super::series::{Series, add_line};
use super::step::Step;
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
    /// The hold value [around its circle](Series::on_circle), or empty. It is kept for one step only.
    on_circle: Vec<f64>,
}

impl Window {
    pub(super) fn fit(plan: &Plan, segment: usize, index: i64, later: Later) -> Result<Self> {
        let segment = &plan.segments[segment];
        let width = segment.width();
        let offset = index as f64 * segment.core - 0.5 * width;
        let mut window =
            Self { offset, dates: Vec::new(), end: segment.dates.end, truncated: false };
        let mut laws = Vec::new();
        for index in segment.dates.clone().rev() {
            let date = &plan.dates[index];
            let mut hold = Series { width, terms: Vec::new() };
            if index + 1 < window.end {
                let step = Step::new(plan, date.time, date.frame, &plan.dates[index + 1]);
                let law = step.law(&mut laws)?;
                hold =
                    step.roll_back(law, &window.cosines(plan, index + 1, law.terms(), later)?)?;
                window.truncated |= law.is_truncated;
            }
            if let Some(next) = window.dates.last_mut() {
                next.on_circle = Vec::new();
            }
            let (origin, mut on_circle) = (window.origin(date.frame), Vec::new());
            let exercised = match plan.contract.curved_payoff().zip(date.exercise) {
                Some(_) if date.is_break => Vec::new(),
                Some((payoff, date)) => {
                    curved::exercised(&Choice::new(payoff, date)?, &hold, origin)?
                }
                None => exercised(plan, date, &hold, origin, &mut on_circle)?,
            };
            window.dates.push(Decision { hold: Arc::new(hold), exercised, on_circle });
        }
        Ok(window)
    }

    /// The log-spot, in strikes, at which the series start when the plan's frame is at `frame`.
    pub(super) fn origin(&self, frame: f64) -> f64 {
        frame + self.offset
    }

    pub(super) fn terms(&self) -> usize {
        self.dates.iter().map(|date| 8 + date.hold.terms.len()).sum()
    }

    /// The hold value's excess on the date before `next`, if that is in this segment too.
    pub(super) fn hold_before(&self, next: usize) -> Option<Arc<Series>> {
        self.dates.get(self.end - next).map(|date| Arc::clone(&date.hold))
    }

    /// The hold value's excess at `time`, where `next` is the index of the first date after it; and
    /// whether the terms ran out before the characteristic function had decayed.
    pub(super) fn roll_back(
        &self,
        plan: &Plan,
        time: f64,
        next: usize,
        later: Later,
    ) -> Result<(Series, bool)> {
        let (step, mut laws) =
            (Step::new(plan, time, plan.frame(time)?, &plan.dates[next]), vec![]);
        let law = step.law(&mut laws)?;
        let cosines = self.cosines(plan, next, law.terms(), later)?;
        Ok((step.roll_back(law, &cosines)?, law.is_truncated))
    }

    /// The first `count` cosine coefficients of the value's excess on the date of this index.
    fn cosines(&self, plan: &Plan, index: usize, count: usize, later: Later) -> Result<Vec<f64>> {
        let (date, decision) = (&plan.dates[index], &self.dates[self.end - 1 - index]);
        let origin = self.origin(date.frame);
        if let Some((payoff, index)) = plan.contract.curved_payoff().zip(date.exercise) {
            if !date.is_break {
                return Ok(decision.curved_cosines(payoff, index, origin, count));
            }
            let holds = |spots: &mut [f64]| later(date.time, spots);
            let choice = Choice::new(payoff, index)?;
            let excess = |points: &mut [f64]| curved::excesses(&choice, origin, points, holds);
            quadrature::cosines(decision.hold.width, count, plan.tolerance, excess)
        } else if date.dividend > 0.0 {
            let excess = |points: &mut [f64]| before_dividend(plan, date, origin, points, later);
            quadrature::cosines(decision.hold.width, count, plan.tolerance, excess)
        } else {
            Ok(decision.cosines(plan, date, origin, count))
        }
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
        self.hold.add_cosines(&held, &self.on_circle, &mut cosines);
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
        self.hold.add_cosines(&held, &self.on_circle, &mut cosines);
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

/// The intervals of the window on which the payoff is above the hold value. If they need a search,
/// it leaves the hold value in `on_circle`.
fn exercised(
    plan: &Plan,
    date: &Date,
    hold: &Series,
    origin: f64,
    on_circle: &mut Vec<f64>,
) -> Result<Vec<(f64, f64)>> {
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

    *on_circle = hold.on_circle(hold.terms.len());
    let last = on_circle.len() / 2;
    let step = hold.width / last as f64;
    // The nodes between the ends, and one at or beyond each, which then moves to that end.
    let first = ((from / step) as usize).min(last - 1);
    let nodes = first..((to / step).ceil() as usize).clamp(first + 1, last) + 1;
    let mut grid: Vec<f64> = nodes.clone().map(|node| f64::from(node as u32) * step).collect();
    let mut gains: Vec<f64> = grid.iter().map(|point| (origin + point).min(MAX_LN_SPOT)).collect();
    bermudan_math::exp(&mut gains).map_err(Error::numerical)?;
    gains
        .iter_mut()
        .zip(&on_circle[nodes])
        .for_each(|(value, &excess)| *value = gain(*value, excess));
    for (place, end) in [(0, from), (grid.len() - 1, to)] {
        if grid[place] != end {
            (grid[place], gains[place]) = (end, gain_at(end));
        }
    }
    // Rounding can leave a node just outside the ends.
    grid.iter_mut().for_each(|point| *point = point.clamp(from, to));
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
