//! The flows of each quoted instrument. Swaps are resolved as traded ones are, so the two cannot differ.

use bermudan_base::{Problem, Timeline, When};
use bermudan_dates::{Date, Roll, Tenor};
use bermudan_products::{
    Component, End, Exchanges, Floating, Index, Leg, LegTerms, Pays, Product, Side, Swap,
};
use bermudan_rates::{Coupon, CouponRate, Fixing};

use super::bootstrap::{Flow, Interest};
use crate::Market;
use crate::curve_graph::CurveId;
use crate::market::HOME;
use crate::quotes::IndexQuotes;

const QUARTER: Tenor = Tenor::months(3);

/// An index, with the curves on which its quoted instruments are forecast and discounted.
#[derive(Clone)]
pub(super) struct IndexOnCurves {
    pub(super) index: Index,
    pub(super) forecast: CurveId,
    pub(super) discount: CurveId,
}

impl IndexOnCurves {
    /// An overnight rate's is zero.
    fn tenor_in_years(&self) -> f64 {
        self.index.conventions.tenor.map_or(0.0, |tenor| tenor.years(1))
    }

    /// A leg of the index flat. An overnight rate is paid every `frequency`.
    fn leg(&self, side: Side, frequency: Tenor) -> Leg {
        let mut leg = Leg::new(side, Pays::Floating(Floating::new(self.index.clone())));
        leg.frequency = Some(self.index.conventions.tenor.unwrap_or(frequency));
        leg
    }
}

/// Business days from today to the start of a quoted swap, and from each period's end to its payment.
#[derive(Clone, Copy)]
pub(super) struct Lags {
    spot: u32,
    payment: i32,
}

impl Lags {
    /// Of a cross-currency swap.
    const BETWEEN_CURRENCIES: Self = Self { spot: 2, payment: 0 };

    /// Those that the quotes give, or else the market's for the currency of this `code`.
    pub(super) fn of(quotes: &IndexQuotes, code: Option<&str>) -> Self {
        let (spot, overnight_payment) = match code {
            Some("GBP") => (0, 0),
            Some("EUR") => (2, 1),
            _ => (2, 2),
        };
        let payment = if quotes.index.conventions.tenor.is_none() { overnight_payment } else { 0 };
        Self {
            spot: quotes.spot_days.unwrap_or(spot),
            payment: quotes.payment_lag.unwrap_or(payment),
        }
    }
}

/// Makes instruments in a market that has today's date, the currencies and the fixings, but no curve yet.
pub(super) struct Instruments<'a>(pub(super) &'a Market);

impl Instruments<'_> {
    fn timeline(&self) -> Timeline {
        self.0.timeline
    }

    pub(super) fn deposit(&self, on: &IndexOnCurves, end: When) -> Result<Vec<Flow>, Problem> {
        let period = match self.dated(end) {
            Some(today) => {
                let start =
                    business_days_after(&on.index, today, on.index.conventions.fixing_days)?;
                self.between(&on.index, start, money_market_date(&on.index, start, end)?)?
            }
            None => in_years(0.0, self.timeline().years(end)?),
        };
        period.simple_interest(on)
    }

    pub(super) fn fra(&self, on: &IndexOnCurves, start: When) -> Result<Vec<Flow>, Problem> {
        let index = &on.index;
        let tenor = index.conventions.tenor.ok_or_else(|| {
            Problem::new(format!("needs a term rate, and {} is an overnight one", index.name))
        })?;
        let period = match self.dated(start) {
            Some(today) => {
                let spot = business_days_after(index, today, index.conventions.fixing_days)?;
                let start = money_market_date(index, spot, start)?;
                self.between(index, start, money_market_date(index, start, tenor.into())?)?
            }
            None => {
                let start = self.timeline().years(start)?;
                in_years(start, start + tenor.years(1))
            }
        };
        period.simple_interest(on)
    }

    /// On a term rate it is a FRA. On an overnight rate it averages a calendar month if it starts on the
    /// first, and otherwise compounds up to the third Wednesday three months later.
    pub(super) fn future(
        &self,
        on: &IndexOnCurves,
        start: When,
        convexity: f64,
    ) -> Result<Vec<Flow>, Problem> {
        let When::Date(first_day) = start else {
            return Err(Problem::new(
                "needs the date on which its period starts, such as 2027-03-17",
            ));
        };
        self.timeline().years(start)?;
        let mut flows = match on.index.conventions.tenor {
            Some(_) => self.fra(on, start)?,
            None => self.overnight_future(on, first_day)?,
        };
        // It is settled day by day, so nothing is discounted.
        for flow in &mut flows {
            (flow.time, flow.fixed) = (0.0, flow.fixed - flow.per_quote * convexity);
        }
        Ok(flows)
    }

    fn overnight_future(&self, on: &IndexOnCurves, start: Date) -> Result<Vec<Flow>, Problem> {
        let is_averaged = start.day() == 1;
        let later = |tenor: Tenor| {
            tenor.after(start, 1, &on.index.conventions.calendar).map_err(Problem::new)
        };
        let end = match is_averaged {
            true => later(Tenor::MONTH)?,
            false => third_wednesday(later(QUARTER)?)?,
        };
        let mut floating = Floating::new(on.index.clone());
        floating.is_averaged = is_averaged;
        let mut leg = Leg::new(Side::Receive, Pays::Floating(floating));
        (leg.dates, leg.terms.roll) =
            (Some(vec![start.into(), end.into()]), Some(Roll::Unadjusted));
        let mut flows = self.flows(Swap::new(LegTerms::default(), vec![leg]), &[on])?;
        // The quote is the rate itself, and not a spread on it.
        flows.iter_mut().for_each(|flow| flow.per_quote = -flow.per_quote);
        Ok(flows)
    }

    pub(super) fn swap(
        &self,
        on: &IndexOnCurves,
        end: When,
        lags: Lags,
    ) -> Result<Vec<Flow>, Problem> {
        let terms = self.terms(end, lags);
        let swap = Swap::vanilla(terms, Side::Pay, 0.0.into(), Floating::new(on.index.clone()));
        self.flows(swap, &[on, on])
    }

    /// An overnight rate is paid with the term rate, or quarterly against another overnight one.
    pub(super) fn basis_swap(
        &self,
        [own, other]: [&IndexOnCurves; 2],
        end: When,
        mut lags: Lags,
    ) -> Result<Vec<Flow>, Problem> {
        let [shorter, longer] =
            if other.tenor_in_years() < own.tenor_in_years() { [other, own] } else { [own, other] };
        if own.index.conventions.tenor.is_none() && other.index.conventions.tenor.is_some() {
            lags.payment = 0;
        }
        let frequency = longer.index.conventions.tenor.unwrap_or(QUARTER);
        let legs = vec![shorter.leg(Side::Pay, frequency), longer.leg(Side::Receive, frequency)];
        self.flows(Swap::new(self.terms(end, lags), legs), &[shorter, longer])
    }

    /// The notionals are equal at today's exchange rate, so each leg is valued on a unit of its own.
    pub(super) fn cross_currency_swap(
        &self,
        [with_spread, flat]: [&IndexOnCurves; 2],
        end: When,
    ) -> Result<Vec<Flow>, Problem> {
        let mut terms = self.terms(end, Lags::BETWEEN_CURRENCIES);
        terms.exchanges = Some(Exchanges { at_start: true, at_steps: false, at_end: true });
        let legs = vec![with_spread.leg(Side::Pay, QUARTER), flat.leg(Side::Receive, QUARTER)];
        self.flows(Swap::new(terms, legs), &[with_spread, flat])
    }

    /// A unit of the pair's first currency is worth `spot` of its second today, and the quote at `expiry`.
    pub(super) fn fx_forward(
        &self,
        currency: usize,
        is_inverted: bool,
        spot: f64,
        expiry: When,
    ) -> Result<Vec<Flow>, Problem> {
        let time = self.timeline().years(expiry)?;
        let [first, second] = if is_inverted { [HOME, currency] } else { [currency, HOME] };
        let flow = |currency, fixed, per_quote| Flow {
            discount: CurveId::Discount(currency),
            time,
            fixed,
            per_quote,
            interest: None,
        };
        Ok(vec![flow(first, spot, 0.0), flow(second, 0.0, -1.0)])
    }

    /// Today, unless an instrument with this `time` has no dates.
    fn dated(&self, time: When) -> Option<Date> {
        self.timeline().today().filter(|_| !matches!(time, When::Years(_)))
    }

    fn between(&self, index: &Index, start: Date, end: Date) -> Result<Period, Problem> {
        let accrual = index.conventions.day_count.year_fraction(start, end);
        Ok(Period {
            start: self.timeline().years(start.into())?,
            end: self.timeline().years(end.into())?,
            accrual,
        })
    }

    /// Of a swap from spot.
    fn terms(&self, end: When, lags: Lags) -> LegTerms {
        let mut terms = LegTerms::default();
        terms.start = Some(
            self.dated(end).map_or(When::Years(0.0), |_| Tenor::business_days(lags.spot).into()),
        );
        terms.end =
            Some(if let When::Tenor(tenor) = end { End::After(tenor) } else { End::At(end) });
        terms.payment_lag = Some(lags.payment);
        terms
    }

    /// Of `swap` on a notional of 1, with one of `curves` for each leg. The quote is added to the rate of
    /// the first leg.
    fn flows(&self, swap: Swap, curves: &[&IndexOnCurves]) -> Result<Vec<Flow>, Problem> {
        let resolved = swap.notional(1.0).resolve(self.0).map_err(|fault| *fault.problem)?;
        let mut flows = Vec::new();
        for component in &resolved.components {
            let Component::Flows(part) = component else { continue };
            for (leg, label) in part.swap.legs().iter().zip(&part.labels) {
                let (place, sign) = (label.number - 1, leg.side().sign());
                let on = curves[place];
                flows.reserve(leg.coupons().len());
                for coupon in leg.coupons() {
                    flows.push(coupon_flow(coupon, sign, on, place == 0)?);
                }
                flows.extend(leg.payments().iter().map(|payment| Flow {
                    discount: on.discount,
                    time: payment.time,
                    fixed: sign * payment.amount,
                    per_quote: 0.0,
                    interest: None,
                }));
            }
        }
        Ok(flows)
    }
}

/// Of a coupon on a notional of 1, with no gearing and no spread.
fn coupon_flow(
    coupon: &Coupon,
    sign: f64,
    on: &IndexOnCurves,
    is_quoted: bool,
) -> Result<Flow, Problem> {
    let weight = sign * coupon.period.accrual;
    let per_quote = if is_quoted { weight } else { 0.0 };
    let flow = Flow {
        discount: on.discount,
        time: coupon.period.payment,
        fixed: 0.0,
        per_quote,
        interest: None,
    };
    let CouponRate::Floating(floating) = coupon.rate else { return Ok(flow) };
    // The rate is (earned + growth × (G − 1)) / accrual.
    let (forecast, earned, growth) = match floating.fixing {
        Fixing::Known(rate) => return Ok(Flow { fixed: weight * rate, ..flow }),
        Fixing::Term { forecast, .. } => (forecast, 0.0, 1.0),
        Fixing::Compounded { forecast, known_growth, .. } => {
            (forecast, known_growth - 1.0, known_growth)
        }
        Fixing::Averaged { forecast, known_interest, .. } => (forecast, known_interest, 1.0),
        _ => return Err(Problem::new("has a kind of coupon that no curve is built from")),
    };
    let interest = Interest {
        curve: on.forecast,
        start: forecast.start,
        end: forecast.end,
        weight: weight * growth / forecast.accrual,
        is_averaged: matches!(floating.fixing, Fixing::Averaged { .. }),
    };
    Ok(Flow { fixed: weight * earned / forecast.accrual, interest: Some(interest), ..flow })
}

/// The one period of a deposit or a FRA.
struct Period {
    start: f64,
    end: f64,
    accrual: f64,
}

fn in_years(start: f64, end: f64) -> Period {
    Period { start, end, accrual: end - start }
}

impl Period {
    /// The quote is the index's forward rate for the period, whatever discounts it.
    fn simple_interest(self, on: &IndexOnCurves) -> Result<Vec<Flow>, Problem> {
        let Self { start, end, accrual } = self;
        if start < 0.0 || end <= start {
            let cause = if start < 0.0 { "has started already" } else { "has no day of interest" };
            return Err(Problem::new(cause).with_fix("remove it"));
        }
        let interest =
            Some(Interest { curve: on.forecast, start, end, weight: 1.0, is_averaged: false });
        Ok(vec![Flow {
            discount: on.forecast,
            time: 0.0,
            fixed: 0.0,
            per_quote: -accrual,
            interest,
        }])
    }
}

fn third_wednesday(in_month: Date) -> Result<Date, Problem> {
    const WEDNESDAY: i8 = 3;
    let first_weekday = in_month.first_of_month().weekday().to_monday_one_offset();
    Date::new(in_month.year(), in_month.month(), 15 + (WEDNESDAY - first_weekday).rem_euclid(7))
        .map_err(Problem::new)
}

fn business_days_after(index: &Index, today: Date, days: i32) -> Result<Date, Problem> {
    let calendar = &index.conventions.calendar;
    calendar
        .adjust(today, Roll::Following)
        .and_then(|day| calendar.advance(day, days))
        .map_err(Problem::new)
}

/// The day `when` after `start`. Whole months roll by modified following, and from a month's last
/// business day they lead to another. Days and weeks roll to the following day.
fn money_market_date(index: &Index, start: Date, when: When) -> Result<Date, Problem> {
    let calendar = &index.conventions.calendar;
    let (day, roll) = match when {
        When::Tenor(tenor) => {
            let day = tenor.after(start, 1, calendar).map_err(Problem::new)?;
            match tenor.as_months() {
                Some(_) if calendar.is_end_of_month(start) => {
                    (day.last_of_month(), Roll::Preceding)
                }
                Some(_) => (day, Roll::ModifiedFollowing),
                None => (day, Roll::Following),
            }
        }
        When::Date(day) => (day, Roll::Following),
        When::Years(_) => return Err(Problem::new("mixes dates with numbers of years")),
    };
    calendar.adjust(day, roll).map_err(Problem::new)
}
