//! Periods that are divided into sub-periods, which are paid together.

use bermudan_base::Problem;
use bermudan_core::TIME_TOLERANCE;
use bermudan_dates::{Calendar, Date, DayCount, MAX_PERIODS, Roll, Schedule, Tenor};
use bermudan_market::RateCurve;
use bermudan_rates::{AccrualPeriod, Compounding, Coupon, SwapLeg};

use super::periods::{Clock, LegPeriod, YEAR};
use super::settled::SettledLeg;
use super::terms::{Leg, Pays};
use crate::Fault;
use crate::fault::AtKey;

/// How a leg's periods are divided.
#[derive(Clone, Copy, Debug)]
pub(super) struct Division {
    pub(super) frequency: Tenor,
    pub(super) compounding: Compounding,
}

impl Division {
    /// None if the leg's periods stay whole.
    pub(super) fn of(leg: &Leg) -> Option<Self> {
        let is_zero_coupon = leg.frequency.is_some_and(Tenor::is_zero);
        if leg.compounding.is_none() && leg.compounding_frequency.is_none() && !is_zero_coupon {
            return None;
        }
        match &leg.pays {
            Pays::Fixed(_) if leg.compounding != Some(Compounding::Simple) => {
                let frequency = leg.compounding_frequency.unwrap_or(YEAR);
                let usual = Compounding::Exponential { per_year: frequency.years(1).recip() };
                Some(Self { frequency, compounding: leg.compounding.unwrap_or(usual) })
            }
            Pays::Floating(floating) if !floating.is_discounted => Some(Self {
                frequency: leg.compounding_frequency.unwrap_or(floating.index.conventions.tenor?),
                compounding: leg.compounding.unwrap_or(Compounding::Straight),
            }),
            Pays::Fixed(_) | Pays::Floating(_) | Pays::Amounts(_) => None,
        }
    }

    /// The sub-periods of `periods`, in order.
    ///
    /// They are those that the leg's rules give at this frequency. Listed dates have no rules, so
    /// there they are counted back from the end of each period.
    pub(super) fn sub_periods(
        self,
        periods: &[LegPeriod],
        leg: &SettledLeg,
        clock: &Clock,
        day_count: DayCount,
    ) -> Result<Vec<LegPeriod>, Fault> {
        let by_rules = match leg.given.dates {
            Some(_) => None,
            None => Some(clock.periods(leg, self.frequency, day_count)?),
        };
        let mut all = Vec::new();
        for whole in periods {
            let starts: Vec<Boundary> = match &by_rules {
                Some(short) => {
                    let from = short.partition_point(|it| it.times.start <= whole.times.start);
                    let inside =
                        short[from..].iter().take_while(|it| it.times.start < whole.times.end);
                    inside.map(Boundary::start_of).collect()
                }
                None => self.counted_back(whole, leg.given, clock).at_key("compounding")?,
            };
            all.extend(divided(whole, starts, day_count).at_key("compounding")?);
            if all.len() > MAX_PERIODS {
                return Err(Fault::new(
                    "compounding",
                    format!("gives over {MAX_PERIODS} sub-periods"),
                ));
            }
        }
        Ok(all)
    }

    /// On the days of the leg's index, if it has one.
    fn counted_back(
        self,
        whole: &LegPeriod,
        leg: &Leg,
        clock: &Clock,
    ) -> Result<Vec<Boundary>, Problem> {
        let Some(dates) = whole.dates else {
            let times =
                (1..=MAX_PERIODS as i32).map(|count| whole.times.end - self.frequency.years(count));
            let times = times.take_while(|&time| time > whole.times.start);
            let mut starts: Vec<_> = times.map(|time| Boundary { time, date: None }).collect();
            starts.reverse();
            return Ok(starts);
        };
        let of_index = leg.index().map(|index| &index.conventions.calendar);
        let calendar = of_index.or(clock.calendar.as_ref()).unwrap_or(&Calendar::NONE);
        let builder =
            Schedule::builder(dates.start, dates.end, self.frequency).calendar(calendar.clone());
        let roll = if of_index.is_some() { Roll::ModifiedFollowing } else { clock.roll };
        let schedule = builder.roll(roll).build().map_err(Problem::new)?;
        let start = |date| Ok(Boundary { time: clock.years_to(date)?, date: Some(date) });
        schedule.periods().skip(1).map(|period| start(period.start)).collect()
    }
}

/// Where one period ends and the next starts.
#[derive(Clone, Copy)]
struct Boundary {
    time: f64,
    /// None in a leg in years.
    date: Option<Date>,
}

impl Boundary {
    fn start_of(period: &LegPeriod) -> Self {
        Self { time: period.times.start, date: period.dates.map(|dates| dates.start) }
    }
}

/// `whole`, cut at those of the rising `starts` that are inside it.
fn divided(
    whole: &LegPeriod,
    mut starts: Vec<Boundary>,
    day_count: DayCount,
) -> Result<Vec<LegPeriod>, Problem> {
    let AccrualPeriod { start, end, payment, .. } = whole.times;
    starts.retain(|it| start + TIME_TOLERANCE < it.time && it.time < end - TIME_TOLERANCE);
    starts.insert(0, Boundary::start_of(whole));
    starts.push(Boundary { time: end, date: whole.dates.map(|dates| dates.end) });
    let period = |[start, end]: &[Boundary; 2]| {
        let times = AccrualPeriod::new(start.time, end.time).with_payment(payment);
        let Some((first, last)) = start.date.zip(end.date) else {
            return Ok(LegPeriod { times, dates: None });
        };
        let dates = Schedule::new([first, last]).map_err(Problem::new)?.periods().next();
        Ok(LegPeriod { times: times.with_accrual(day_count.year_fraction(first, last)), dates })
    };
    starts.array_windows().map(period).collect()
}

/// A leg of fixed coupons that compound, as plain coupons on the notional that has accreted by then. That
/// is the form in which an option takes it. Those that start before `from` are left out.
pub(super) fn accreted(leg: &SwapLeg, from: f64) -> bermudan_core::Result<SwapLeg> {
    let flows = bermudan_rates::Swap::new([leg.clone()])?.cashflows(&RateCurve::flat(0.0)?)?;
    let plain = flows.iter().filter_map(|flow| {
        let (coupon, paid_rate) = flow.coupon.zip(flow.rate)?;
        let rate = coupon.fixed_rate()?;
        // The accrual takes up what exponential compounding adds, so that the rate stays as agreed.
        let accrual = coupon.period.accrual * if rate == 0.0 { 1.0 } else { paid_rate / rate };
        Some(Coupon::fixed(coupon.period.with_accrual(accrual), coupon.notional, rate))
    });
    let entered = plain.filter(|coupon| coupon.period.start >= from - TIME_TOLERANCE);
    SwapLeg::new(leg.side(), entered)?.with_payments(leg.payments().iter().copied())
}
