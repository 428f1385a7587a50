//! `Swap`, `CrossCurrencySwap`, `Swaption` and `CallableSwap`.

use bermudan_dates::{Calendar, Date, Roll, Tenor};
use bermudan_input::{Problem, Value};

use crate::combinations::{self, Under};
use crate::element::Element;
use crate::leg::{self, Leg};
use crate::market::Market;
use crate::option::{OptionData, Premium, Product, Style};
use crate::refusal::Result;
use crate::spellings;

fn legs(data: Element, market: &dyn Market) -> Result<Vec<Leg>> {
    data.required("LegData")?;
    data.children("LegData").map(|leg| leg::read(leg, market)).collect()
}

pub(crate) fn swap(data: Element, market: &dyn Market) -> Result<Product> {
    if let Some(settlement) = data.child("Settlement").filter(|name| name.text() != "Physical") {
        return Err(settlement.unvalued());
    }
    let legs = legs(data, market)?;
    let doubts = Vec::from_iter(legs.iter().find_map(|leg| leg.doubt));
    let legs = Value::list(legs.into_iter().map(|leg| leg.value));
    Ok(Product { keys: vec![("type", "swap".into()), ("legs", legs)], premiums: None, doubts })
}

pub(crate) fn swaption(data: Element, market: &dyn Market) -> Result<Product> {
    let option = OptionData::read(data, market)?;
    let mut product = with_option(data, &option, 1.0, market)?;
    product.keys.extend([
        ("type", "swaption".into()),
        ("quantity", option.sign.into()),
        ("settlement", if option.is_cash_settled { "cash" } else { "physical" }.into()),
    ]);
    Ok(product)
}

/// Whoever is long the option may cancel, and pays its premiums.
pub(crate) fn callable(data: Element, market: &dyn Market) -> Result<Product> {
    let option = OptionData::read(data, market)?;
    let mut product = with_option(data, &option, option.sign, market)?;
    let side = if option.sign > 0.0 { "us" } else { "them" };
    product.keys.extend([("type", "swap".into()), ("cancellable", side.into())]);
    Ok(product)
}

/// The legs, and the dates and premiums of an option on them. `payer` is 1 if the holder pays those.
fn with_option(
    data: Element,
    option: &OptionData,
    payer: f64,
    market: &dyn Market,
) -> Result<Product> {
    if option.style == Style::American {
        return option.unvalued_style();
    }
    let terms = option.element;
    terms.switched_off(&["MidCouponExercise"])?;
    // The legs say who pays, and only an American can put off its payoff.
    terms.labels(&["OptionType", "PayOffAtExpiry"]);
    let mut doubts = Vec::new();
    if terms.child("PaymentData").is_some() {
        terms.labels(&["PaymentData"]);
        doubts.push("<PaymentData> changes no swaption's price, and a cash settlement is taken as paid on the notice date");
    }
    match terms.child("SettlementMethod") {
        Some(method) if !["PhysicalOTC", "PhysicalCleared", "CollateralizedCashPrice"].contains(&method.text().as_str()) => {
            return Err(method.unvalued());
        }
        None if option.is_cash_settled && option.style == Style::European => doubts.push(
            "with no <SettlementMethod>, cash settlement is at the swap's value (CollateralizedCashPrice); ORE would take ParYieldCurve",
        ),
        _ => {}
    }
    data.children("LegData")
        .try_for_each(|leg| combinations::check(leg, Under::Swaption, market))?;
    let legs = legs(data, market)?;
    let currencies: Vec<_> =
        data.children("LegData").filter_map(|leg| leg.child("Currency")).collect();
    if let Some(other) = currencies.iter().find(|currency| currency.text() != currencies[0].text())
    {
        return Err(other.unsupported("a swaption on legs in two currencies is not supported"));
    }
    if legs.iter().any(|leg| leg.is_exchanged) {
        return Err(data.unsupported("a swaption on legs with <Exchanges> is not supported"));
    }
    doubts.extend(legs.iter().find_map(|leg| leg.doubt));
    let last_start = legs.iter().filter_map(|leg| leg.last_start).max();
    let premium = |premium: &Premium| {
        Premium { amount: payer * premium.amount, currency: premium.currency.clone(), ..*premium }
            .entry()
    };
    let premiums = Some(&option.premiums).filter(|premiums| !premiums.is_empty());
    let keys = vec![
        ("exercise", exercises(option, last_start, market)?),
        ("premiums", premiums.map(|premiums| Value::list(premiums.iter().map(premium))).into()),
        ("legs", Value::list(legs.into_iter().map(|leg| leg.value))),
    ];
    Ok(Product { keys, premiums: None, doubts })
}

/// The notice dates. As in ORE, each enters the periods that start on or after it, whatever exercise
/// date it gives notice of, and one that enters none is dropped.
fn exercises(option: &OptionData, last_start: Option<Date>, market: &dyn Market) -> Result<Value> {
    let terms = option.element;
    let calendar = terms.optional("NoticeCalendar", |name| spellings::calendar(name, market))?;
    let calendar = calendar.unwrap_or(Calendar::NONE);
    let roll = terms.optional("NoticeConvention", spellings::roll)?.unwrap_or(Roll::Unadjusted);
    let period = terms.optional("NoticePeriod", spellings::tenor)?.unwrap_or(Tenor::days(0));
    // ORE counts a period in days on the calendar's business days.
    let days = terms.child("NoticePeriod").and_then(|period| spellings::days(period).ok());
    let notice = |&date: &Date| match days {
        Some(days @ 1..) => calendar.advance(date, -days),
        _ => calendar.adjust(period.after(date, -1, &calendar)?, roll),
    };
    let notices: bermudan_dates::Result<Vec<Date>> = option.dates.iter().map(notice).collect();
    let mut notices = notices.map_err(|error| terms.invalid(Problem::new(error)))?;
    notices.retain(|&notice| Some(notice) <= last_start);
    notices.dedup();
    if notices.is_empty() {
        return Err(terms.unsupported("no exercise date comes before the start of a period"));
    }
    Ok(Value::list(notices.into_iter().map(Value::date)))
}
