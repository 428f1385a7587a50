//! `LegData`: fixed and floating legs, and legs of amounts.

use bermudan_dates::{Calendar, Date, Roll};
use bermudan_input::{Problem, Value};

use crate::combinations::{self, Under};
use crate::element::Element;
use crate::keys::{Keys, steps};
use crate::market::Market;
use crate::refusal::Result;
use crate::schedule::{self, RolledDates};
use crate::{amortization, bounds, floating, fx_reset, spellings, zero_coupon};

pub(crate) struct Leg {
    /// An entry of a trade's `legs`.
    pub(crate) value: Value,
    /// The start of its last period, if it has periods.
    pub(crate) last_start: Option<Date>,
    /// Whether the holder pays it, once its notionals are positive.
    pub(crate) is_paid: bool,
    /// Whether any of its notional changes hands.
    pub(crate) is_exchanged: bool,
    pub(crate) doubt: Option<&'static str>,
}

/// How a leg's amounts move off holidays.
struct Payment {
    calendar: Option<Calendar>,
    roll: Option<Roll>,
}

/// A leg of plain amounts.
pub(crate) fn amounts(
    is_paid: bool,
    currency: &str,
    amounts: impl IntoIterator<Item = (Date, f64)>,
) -> Value {
    let pair = |(date, amount): (Date, f64)| Value::list([Value::date(date), amount.into()]);
    let payments = Value::list(amounts.into_iter().map(pair));
    Value::table([("side", side(is_paid)), ("currency", currency.into()), ("payments", payments)])
}

fn side(is_paid: bool) -> Value {
    if is_paid { "pay" } else { "receive" }.into()
}

fn dates(dates: &[Date]) -> Value {
    Value::list(dates.iter().copied().map(Value::date))
}

pub(crate) fn read(leg: Element, market: &dyn Market) -> Result<Leg> {
    leg.required("LegType")?;
    read_as(leg, leg.required("Payer")?.truth()?, market)
}

/// A leg on this side, whatever its `Payer` says.
pub(crate) fn read_as(leg: Element, is_paid: bool, market: &dyn Market) -> Result<Leg> {
    let kind = leg.required("LegType")?;
    if !["Fixed", "Floating", "ZeroCouponFixed", "Cashflow"].contains(&kind.text().as_str()) {
        return Err(kind.unvalued());
    }
    leg.switched_off(&["NotionalPaymentLag", "StrictNotionalDates"])?;
    let currency = leg.required("Currency")?.text();
    let payment = Payment {
        calendar: leg.optional("PaymentCalendar", |name| spellings::calendar(name, market))?,
        roll: leg.optional("PaymentConvention", spellings::roll)?,
    };
    if kind.text() == "Cashflow" {
        leg.labels(&["DayCounter"]);
        let flow = |amount: Element| {
            let date = amount.date_in(amount.attribute("date").unwrap_or_default())?;
            Ok((payment.listed(date, amount)?, amount.number()?))
        };
        let flows = leg.required("CashflowData")?.list("Cashflow", "Amount").into_iter().map(flow);
        let value = amounts(is_paid, &currency, flows.collect::<Result<Vec<_>>>()?);
        return Ok(Leg {
            value: value.on_line(leg.line()),
            last_start: None,
            is_paid,
            is_exchanged: false,
            doubt: None,
        });
    }

    let data = leg.required("ScheduleData")?;
    let schedule = schedule::read(data, market)?;
    let [.., last_start, _] = schedule.dates[..] else {
        return Err(data.invalid(Problem::new("has one date, and so no period")));
    };
    let notionals = leg.required("Notionals")?;
    let reset = fx_reset::read(notionals, kind.text() == "Floating")?;
    if reset.is_none() {
        notionals.required("Notional")?;
    }
    let notional = schedule.by_period(&notionals.children("Notional").collect::<Vec<_>>())?;
    let mut notional = notional.unwrap_or_default();
    // On the other legs, `Amortizations` are left unread and so refused.
    if kind.text() != "ZeroCouponFixed" && reset.is_none() {
        let day_count = spellings::day_count(leg.required("DayCounter")?)?;
        notional = amortization::apply(leg, notional, &schedule, day_count)?;
    }
    let (is_paid, notional) = unsigned(is_paid, notional)
        .ok_or_else(|| notionals.unsupported("notionals of both signs are not supported"))?;
    if kind.text() == "ZeroCouponFixed" {
        let paid = payment.dates(leg, &schedule, &schedule.calendar, market)?;
        let flows = paid.into_iter().zip(zero_coupon::amounts(leg, &schedule, &notional)?);
        let value = amounts(is_paid, &currency, flows).on_line(leg.line());
        if !exchanges(notionals)?.is_empty() {
            return Err(notionals.unsupported("<Exchanges> on a zero-coupon leg are not supported"));
        }
        return Ok(Leg { value, is_paid, last_start: None, is_exchanged: false, doubt: None });
    }
    let day_count = spellings::day_count(leg.required("DayCounter")?)?;
    let mut keys: Keys = vec![
        ("side", side(is_paid)),
        ("currency", currency.as_str().into()),
        ("notional", steps(Some(notional).filter(|given| !given.is_empty()))),
        ("dates", dates(&schedule.dates)),
        ("roll", "unadjusted".into()),
        ("day_count", day_count.to_string().into()),
    ];
    let (mut usual_calendar, mut doubt) = (schedule.calendar.clone(), None);
    if kind.text() == "Fixed" {
        let data = leg.required("FixedLegData")?;
        data.required("Rates")?.required("Rate")?;
        keys.push(("fixed_rate", steps(schedule.by_period(&data.list("Rates", "Rate"))?)));
    } else {
        let floating = floating::read(
            leg.required("FloatingLegData")?,
            &schedule,
            day_count,
            &currency,
            market,
        )?;
        keys.extend(floating.keys);
        let data = leg.required("FloatingLegData")?;
        let bounds = bounds::read(data, &schedule, floating.overnight_calendar.is_some())?;
        if !bounds.keys.is_empty() {
            combinations::check(leg, Under::CapOrFloor, market)?;
        }
        keys.extend(bounds.keys);
        if bounds.is_reversed && !exchanges(notionals)?.is_empty() {
            return Err(data.unsupported("a naked cap on a leg with <Exchanges> is not supported"));
        } else if bounds.is_reversed {
            keys[0] = ("side", side(!is_paid));
        }
        usual_calendar = floating.overnight_calendar.unwrap_or(usual_calendar);
        doubt = floating.doubt;
    }
    keys.push(("payment_dates", dates(&payment.dates(leg, &schedule, &usual_calendar, market)?)));
    let moments = exchanges(notionals)?;
    let is_exchanged = !moments.is_empty();
    keys.extend(exchange_keys(moments, reset.is_some(), leg, &payment));
    keys.extend(reset.map(|reset| ("reset_notional", reset)));
    Ok(Leg {
        value: Value::table(keys).on_line(leg.line()),
        last_start: Some(last_start),
        is_paid,
        is_exchanged,
        doubt,
    })
}

/// A leg on negative notionals is the other party's leg on positive ones. None if it has both.
fn unsigned(is_paid: bool, notionals: Vec<f64>) -> Option<(bool, Vec<f64>)> {
    let has = |sign: f64| notionals.iter().any(|notional| sign * notional > 0.0);
    match (has(1.0), has(-1.0)) {
        (true, true) => None,
        (_, is_negative) => {
            Some((is_paid != is_negative, notionals.into_iter().map(f64::abs).collect()))
        }
    }
}

/// When the notional changes hands, in a book's words. As in ORE, an `Exchanges` with nothing in it
/// exchanges at the start and the end.
fn exchanges(notionals: Element) -> Result<Vec<&'static str>> {
    let mut moments = Vec::new();
    let Some(exchanges) = notionals.child_even_if_empty("Exchanges") else { return Ok(moments) };
    for (name, moment, default) in [
        ("NotionalInitialExchange", "start", true),
        ("NotionalAmortizingExchange", "steps", false),
        ("NotionalFinalExchange", "end", true),
    ] {
        moments
            .extend(exchanges.optional(name, Element::truth)?.unwrap_or(default).then_some(moment));
    }
    Ok(moments)
}

/// The notional moves on the dates of the schedule, rolled only by a `PaymentCalendar`.
fn exchange_keys(moments: Vec<&str>, resets: bool, leg: Element, payment: &Payment) -> Keys {
    if moments.is_empty() && !resets {
        return vec![("exchange_notional", "false".into())];
    }
    let calendar = leg.child("PaymentCalendar").map(|name| spellings::calendar_name(&name.text()));
    vec![
        ("exchange_notional", Value::list(moments)),
        ("payment_calendar", calendar.unwrap_or_else(|| "none".into()).into()),
        ("payment_roll", payment.roll.map(|roll| roll.to_string()).into()),
    ]
}

impl Payment {
    /// A listed date moves only if both a calendar and a convention are given.
    fn listed(&self, date: Date, place: Element) -> Result<Date> {
        let calendar = self.calendar.as_ref().unwrap_or(&Calendar::NONE);
        let rolled = calendar.adjust(date, self.roll.unwrap_or(Roll::Unadjusted));
        rolled.map_err(|error| place.invalid(Problem::new(error)))
    }

    /// The day on which each period is paid. `usual` serves a leg with no `PaymentCalendar`.
    fn dates(
        &self,
        leg: Element,
        schedule: &RolledDates,
        usual: &Calendar,
        market: &dyn Market,
    ) -> Result<Vec<Date>> {
        let lag = leg.optional("PaymentLag", spellings::days)?.unwrap_or(0);
        if let Some(data) = leg.child("PaymentSchedule") {
            return Ok(schedule::read(data, market)?.dates);
        }
        let listed = leg.list("PaymentDates", "PaymentDate");
        if !listed.is_empty() {
            return listed.into_iter().map(|date| self.listed(date.date()?, date)).collect();
        }
        let calendar = self.calendar.as_ref().unwrap_or(usual);
        let roll = spellings::roll(leg.required("PaymentConvention")?)?;
        let paid = |&end: &Date| {
            if lag == 0 { calendar.adjust(end, roll) } else { calendar.advance(end, lag) }
        };
        let dates: bermudan_dates::Result<_> = schedule.dates[1..].iter().map(paid).collect();
        dates.map_err(|error| leg.invalid(Problem::new(error)))
    }
}
