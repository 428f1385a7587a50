//! The coupon of each period of a floating leg.

use bermudan_base::Problem;
use bermudan_dates::{Calendar, Roll, Schedule, Tenor};
use bermudan_rates::{AccrualPeriod, Compounding, Coupon};

use super::fixings::{Observation, Observed};
use super::periods::LegPeriod;
use super::sub_periods::Division;
use super::terms::Leg;
use crate::Fault;
use crate::fault::AtKey;

/// A floating leg whose dates are worked out.
pub(super) struct FloatingLeg<'a> {
    pub(super) given: &'a Leg,
    pub(super) observation: Observation<'a>,
    pub(super) periods: &'a [LegPeriod],
    /// The length of a regular period, unless the dates are only listed.
    pub(super) frequency: Option<Tenor>,
}

/// The terms that may step.
#[derive(Clone, Copy)]
pub(super) struct PeriodTerms {
    pub(super) notional: f64,
    pub(super) spread: f64,
    pub(super) gearing: f64,
}

impl FloatingLeg<'_> {
    /// That of the period at `place`, and the time of its fixing.
    pub(super) fn coupon(&self, place: usize, terms: PeriodTerms) -> Result<(Coupon, f64), Fault> {
        let PeriodTerms { notional, mut spread, gearing } = terms;
        let (floating, period) = (self.observation.terms, self.periods[place].times);
        let Observed { fixing, time } = match floating.index.conventions.tenor {
            Some(tenor) => self.term_rate(place, tenor)?,
            None => self.overnight_rate(place, 0.0).at_key("index")?,
        };
        if floating.is_discounted {
            return Ok((Coupon::fra(period, notional, fixing, -spread), time));
        }
        let is_overnight = floating.index.conventions.tenor.is_none();
        if is_overnight && self.given.compounding == Some(Compounding::Straight) && spread != 0.0 {
            // The spread that, added afterwards, pays as much as this one compounded each day.
            let with_spread = self.overnight_rate(place, spread).at_key("index")?.fixing;
            let curve = self.observation.curve;
            spread = gearing * (with_spread.forward_rate(curve)? - fixing.forward_rate(curve)?);
        }
        let coupon = Coupon::floating(period, notional, fixing);
        Ok((coupon.with_spread(spread).with_gearing(gearing), time))
    }

    fn term_rate(&self, place: usize, tenor: Tenor) -> Result<Observed, Fault> {
        let (observation, period) = (&self.observation, &self.periods[place]);
        let floating = observation.terms;
        if let Some(indices) = floating.first_stub.as_ref().filter(|_| place == 0) {
            return observation.interpolated(period, indices).at_key("first_stub");
        } else if let Some(indices) = &floating.last_stub
            && place + 1 == self.periods.len()
        {
            return observation.interpolated(period, indices).at_key("last_stub");
        }
        let observed = if floating.is_term_in_arrears() {
            observation.in_arrears(period, tenor)
        } else if floating.is_discounted || Division::of(self.given).is_some() {
            observation.over_tenor(period, tenor)
        } else {
            observation.over_period(period)
        };
        observed.at_key("index")
    }

    fn overnight_rate(&self, place: usize, spread: f64) -> Result<Observed, Problem> {
        let period = match (self.observation.terms.is_overnight_in_advance(), place) {
            (false, _) => self.periods[place],
            (true, 0) => self.period_before_the_first()?,
            (true, _) => self.periods[place - 1],
        };
        self.observation.overnight_rate(&period, spread)
    }

    /// A regular period that ends where the leg starts, or else one as long as the first.
    fn period_before_the_first(&self) -> Result<LegPeriod, Problem> {
        let (first, clock) = (self.periods[0], self.observation.clock);
        let (step, end) = (self.frequency.filter(|step| !step.is_zero()), first.times.start);
        let Some(dates) = first.dates else {
            let length = step.map_or(first.times.end - end, |step| step.years(1));
            return Ok(LegPeriod { times: AccrualPeriod::new(end - length, end), dates: None });
        };
        let step = step.unwrap_or(Tenor::days((dates.end - dates.start).get_days().unsigned_abs()));
        let calendar = clock.calendar.as_ref().unwrap_or(&Calendar::NONE);
        let start = step
            .after(dates.start, -1, calendar)
            .and_then(|day| calendar.adjust(day, Roll::Preceding));
        let start = start.map_err(Problem::new)?;
        let dates = Schedule::new([start, dates.start]).map_err(Problem::new)?.periods().next();
        Ok(LegPeriod { times: AccrualPeriod::new(clock.years_to(start)?, end), dates })
    }
}
