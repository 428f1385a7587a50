//! Hazard rates from the par spreads of standard credit default swaps.
//!
//! The contract protects from today to a 20 June or a 20 December. Its premium accrues by Actual/360 from
//! the last 20 March, June, September or December, is paid on each of those days and at default, and what
//! has accrued up to today is paid back three business days from now. The hazard rate is level between
//! maturities, so each spread adds one unknown. With a level hazard rate λ and forward rate f over a period
//! of length h, both legs have closed forms in x = (λ + f) h, as in the ISDA standard model.

use bermudan_base::{Problem, Timeline, When, reason};
use bermudan_core::TIME_TOLERANCE;
use bermudan_core::limits::MAX_RATE;
use bermudan_dates::{Calendar, Date, Roll, Tenor};
use bermudan_exposure::Credit;
use bermudan_market::RateCurve;

use super::quoted::{Quote, Quoted};
use super::{CreditQuotes, DefaultRisk};

/// The premium accrues by Actual/360, and times are by Actual/365.
const ACCRUAL_PER_YEAR: f64 = 365.0 / 360.0;
const DAY: f64 = 1.0 / 365.0;
/// One spread for all times is taken for that of the most traded contract.
const USUAL_TENOR: Tenor = Tenor::of_years(5);

impl CreditQuotes {
    /// A credit default swap is discounted on `rates`.
    pub(crate) fn credit(&self, rates: &RateCurve, timeline: Timeline) -> Result<Credit, Problem> {
        let hazard_rates = match &self.risk {
            DefaultRisk::HazardRates(hazard_rates) => {
                RateCurve::new(hazard_rates.in_years(timeline)?).map_err(reason)?
            }
            DefaultRisk::CdsSpreads(spreads) => {
                hazard_rates(&Contract::all(spreads, timeline, rates)?, self.recovery)?
            }
        };
        Credit::new(hazard_rates, self.recovery).map_err(Problem::new)
    }
}

/// One quoted contract. Times are the ends of days, in years from the end of today.
pub(super) struct Contract {
    pub(super) quote: Quote,
    pub(super) maturity: f64,
    periods: Vec<Period>,
    /// The value of the premium that is paid back, for a spread of 1.
    rebate: f64,
}

struct Period {
    /// It may be past.
    start: f64,
    end: f64,
    /// The discount curve's rate × time at its start or today, at its end, and at its payment.
    interest: [f64; 3],
}

impl Contract {
    /// By rising maturity.
    pub(super) fn all(
        spreads: &Quoted,
        timeline: Timeline,
        rates: &RateCurve,
    ) -> Result<Vec<Self>, Problem> {
        let quotes = match spreads {
            Quoted::Flat(spread) => vec![Quote::new(USUAL_TENOR, *spread)],
            Quoted::Points(quotes) => quotes.clone(),
        };
        let each = quotes.into_iter().map(|quote| Self::new(quote, timeline, rates));
        let mut contracts = each.collect::<Result<Vec<_>, _>>()?;
        contracts.sort_by(|left, right| left.maturity.total_cmp(&right.maturity));
        Ok(contracts)
    }

    fn new(quote: Quote, timeline: Timeline, rates: &RateCurve) -> Result<Self, Problem> {
        let years = timeline.years(quote.time)?;
        let Times { ends, payment_delay, settlement } = match (timeline.today(), quote.time) {
            (Some(today), When::Date(maturity)) => dated(today, maturity, timeline)?,
            (Some(today), When::Tenor(tenor)) => {
                dated(today, standard_maturity(today, tenor)?, timeline)?
            }
            _ => in_years(years),
        };
        let maturity = ends[ends.len() - 1];
        if maturity <= 0.0 {
            return Err(Problem::new(format!("{} does not end after today", named(&quote)))
                .with_fix("remove it"));
        }
        let integral = |time: f64| rates.integral(time.max(0.0)).map_err(reason);
        let period = |&[start, end]: &[f64; 2]| {
            let payment = if end < maturity { end + payment_delay } else { end };
            Ok(Period {
                start,
                end,
                interest: [integral(start)?, integral(end)?, integral(payment)?],
            })
        };
        let periods = ends.array_windows().map(period).collect::<Result<_, Problem>>()?;
        let rebate = -ends[0] * ACCRUAL_PER_YEAR * (-integral(settlement)?).exp();
        Ok(Self { quote, maturity, periods, rebate })
    }

    /// The spread at which it is worth nothing. `hazard` gives the hazard rate × time.
    pub(super) fn par_spread(&self, recovery: f64, hazard: impl Fn(f64) -> f64) -> f64 {
        let [defaults, premium] = legs(&self.periods, hazard);
        (1.0 - recovery) * defaults / (premium - self.rebate)
    }
}

/// The values of 1 paid at default and of a spread of 1, over `periods`.
fn legs(periods: &[Period], hazard: impl Fn(f64) -> f64) -> [f64; 2] {
    let (mut defaults, mut premium) = (0.0, 0.0);
    for &Period { start, end, interest: [at_start, at_end, at_payment] } in periods {
        let from = start.max(0.0);
        let (hazard_before, hazard_after) = (hazard(from), hazard(end));
        let x = hazard_after - hazard_before + at_end - at_start;
        // The integrals of exp(−x u) and of u exp(−x u), for u from 0 to 1.
        let (mean, moment) = match x.abs() < 1e-4 {
            true => (1.0 - x / 2.0 + x * x / 6.0, 0.5 - x / 3.0 + x * x / 8.0),
            false => (-(-x).exp_m1() / x, (-(-x).exp_m1() / x - (-x).exp()) / x),
        };
        let density = (hazard_after - hazard_before) * (-hazard_before - at_start).exp();
        defaults += density * mean;
        premium += density * ((from - start) * mean + (end - from) * moment);
        premium += (end - start) * (-hazard_after - at_payment).exp();
    }
    [defaults, premium * ACCRUAL_PER_YEAR]
}

/// The average hazard rates under which each of `contracts`, by rising maturity, is at par.
fn hazard_rates(contracts: &[Contract], recovery: f64) -> Result<RateCurve, Problem> {
    if !(0.0..1.0).contains(&recovery) {
        return Err(Problem::new(format!("need a `recovery` from 0 to under 1, not {recovery}")));
    }
    let (mut points, mut curve) = (Vec::new(), RateCurve::flat(0.0).map_err(reason)?);
    let mut previous: Option<&Contract> = None;
    for contract in contracts {
        let (quote, since) = (&contract.quote, previous.map_or(0.0, |it| it.maturity));
        if let Some(twin) = previous.filter(|_| contract.maturity - since <= TIME_TOLERANCE) {
            let cause = format!("{} and {} end on the same day", named(&twin.quote), named(quote));
            return Err(Problem::new(cause).with_fix("remove one"));
        }
        let known = |time: f64| curve.integral(time.min(since)).unwrap_or(f64::NAN);
        let (settled, open) =
            contract.periods.split_at(contract.periods.partition_point(|it| it.end <= since));
        let settled = legs(settled, known);
        // To the buyer of protection.
        let value = |hazard: f64| {
            let open = legs(open, |time| known(time) + hazard * (time - since).max(0.0));
            (1.0 - recovery) * (settled[0] + open[0])
                - quote.value * (settled[1] + open[1] - contract.rebate)
        };
        let is_met = value(0.0) <= 0.0 && value(MAX_RATE) >= 0.0;
        if !is_met {
            return Err(unmet(contract, previous, value(0.0) > 0.0));
        }
        let hazard = bermudan_math::false_position([0.0, MAX_RATE], value);
        points.push((
            contract.maturity,
            (known(since) + hazard * (contract.maturity - since)) / contract.maturity,
        ));
        curve = RateCurve::new(points.iter().copied()).map_err(reason)?;
        previous = Some(contract);
    }
    RateCurve::new(points).map_err(reason)
}

fn unmet(contract: &Contract, previous: Option<&Contract>, is_too_low: bool) -> Problem {
    let after = previous.map_or(String::new(), |it| format!(" after {}", named(&it.quote)));
    let needs = match is_too_low {
        true => "a negative hazard rate".to_owned(),
        false => format!("a hazard rate above {}% a year", 100.0 * MAX_RATE),
    };
    Problem::new(format!("{} cannot be met{after}: it needs {needs}", named(&contract.quote)))
        .with_fix("check the spreads, their unit and the recovery")
}

fn named(quote: &Quote) -> String {
    format!("the {} spread of {}bp", quote.bucket, (quote.value * 1e10).round() / 1e6)
}

/// When a contract accrues and pays.
struct Times {
    /// The start of the first period, and then the end of each.
    ends: Vec<f64>,
    /// From a period's end to its payment. The last is paid at its end.
    payment_delay: f64,
    /// Of the rebate.
    settlement: f64,
}

/// Quarters that are counted back from the maturity, with nothing accrued.
fn in_years(maturity: f64) -> Times {
    let earlier = (0..).map(|quarters| maturity - 0.25 * f64::from(quarters));
    let mut ends: Vec<f64> =
        earlier.take_while(|&time| time > TIME_TOLERANCE).chain([0.0]).collect();
    ends.reverse();
    Times { ends, payment_delay: 0.0, settlement: 0.0 }
}

/// A period ends as its payment day begins, but the last includes the maturity itself.
fn dated(today: Date, maturity: Date, timeline: Timeline) -> Result<Times, Problem> {
    let (calendar, first) = (Calendar::WEEKENDS, twentieth(today, 3)?);
    let years = |day: Date| timeline.years(day.into());
    let (end, mut ends) = (years(maturity)?, Vec::new());
    for quarter in -1.. {
        let day = Tenor::months(3).after(first, quarter, &calendar).map_err(Problem::new)?;
        if day >= maturity {
            break;
        }
        let time = years(calendar.adjust(day, Roll::Following).map_err(Problem::new)?)? - DAY;
        if time <= TIME_TOLERANCE {
            ends.clear();
        }
        ends.extend((time < end).then_some(time));
    }
    ends.push(end);
    let settlement = years(calendar.advance(today, 3).map_err(Problem::new)?)?;
    Ok(Times { ends, payment_delay: DAY, settlement })
}

/// Contracts roll on 20 March and 20 September, and a tenor counts from three months after that.
fn standard_maturity(today: Date, tenor: Tenor) -> Result<Date, Problem> {
    let months = tenor.as_months().filter(|months| months % 3 == 0).ok_or_else(|| {
        Problem::new(format!("no standard contract has a tenor of {tenor}"))
            .with_fix("give whole quarters, or the date of its maturity")
    })?;
    Tenor::months(months + 3).after(twentieth(today, 6)?, 1, &Calendar::NONE).map_err(Problem::new)
}

/// The last day up to `today` that is a whole number of steps of so many `months` from a 20 March.
fn twentieth(today: Date, months: i32) -> Result<Date, Problem> {
    let is_early = i32::from(today.day() < 20);
    let back = is_early + (i32::from(today.month()) - is_early - 3).rem_euclid(months);
    let this_month = Date::new(today.year(), today.month(), 20).map_err(Problem::new)?;
    Tenor::MONTH.after(this_month, -back, &Calendar::NONE).map_err(Problem::new)
}

#[cfg(test)]
mod tests {
    use bermudan_dates::date;

    use super::*;

    #[test]
    fn maturities_roll_in_march_and_september() {
        for (today, maturity) in [
            (date(2027, 3, 19), date(2031, 12, 20)),
            (date(2027, 3, 20), date(2032, 6, 20)),
            (date(2027, 9, 19), date(2032, 6, 20)),
            (date(2027, 9, 20), date(2032, 12, 20)),
            (date(2028, 1, 5), date(2032, 12, 20)),
        ] {
            assert_eq!(standard_maturity(today, USUAL_TENOR).unwrap(), maturity, "{today}");
        }
    }
}
