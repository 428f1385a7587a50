//! `FxForward` and `FxOption`.

use bermudan_dates::{Calendar, Date, Roll};
use bermudan_input::{Problem, Value};

use crate::element::Element;
use crate::market::Market;
use crate::option::{OptionData, Product};
use crate::refusal::Result;
use crate::{fx_reset, leg, spellings};

/// Business days from a value date to its payment, where `SettlementData` gives none.
const SPOT_DAYS: i32 = 2;

/// An amount of a currency.
struct Money {
    currency: String,
    amount: f64,
}

/// What is bought, and what is sold for it.
fn exchange(data: Element) -> Result<[Money; 2]> {
    let money = |currency, amount| {
        Ok(Money {
            currency: data.required(currency)?.text(),
            amount: data.required(amount)?.positive()?,
        })
    };
    Ok([money("BoughtCurrency", "BoughtAmount")?, money("SoldCurrency", "SoldAmount")?])
}

/// Two payments, or with an `FXIndex` to settle in cash against, a non-deliverable forward.
pub(crate) fn forward(data: Element, market: &dyn Market) -> Result<Product> {
    let is_cash = data.child("Settlement").is_some_and(|name| name.text() == "Cash");
    let [bought, sold] = exchange(data)?;
    let calendar = |money: &Money| market.calendar(&money.currency).unwrap_or(Calendar::WEEKENDS);
    let calendar = calendar(&bought).join(&calendar(&sold));
    let date = data.required("ValueDate")?;
    let value_date = date.date()?;
    let rolled =
        |roll| calendar.adjust(value_date, roll).map_err(|error| date.invalid(Problem::new(error)));
    let mut paid = rolled(Roll::Following)?;
    if let Some(terms) = data.child("SettlementData") {
        let currency = terms.child("Currency").map_or_else(|| sold.currency.clone(), Element::text);
        let index = terms.child("FXIndex").filter(|_| is_cash);
        // With no index there is no fixing to wait for, and cash settlement has the value of delivery.
        if !is_cash || index.is_some() || terms.child("Date").is_some() {
            paid = payment_date(terms, value_date, &calendar, market)?;
        }
        terms.labels(&["Rules"]);
        if let Some(index) = index {
            let keys = vec![
                ("type", "ndf".into()),
                ("underlying", format!("{}{}", bought.currency, sold.currency).into()),
                ("notional", bought.amount.into()),
                ("strike", (sold.amount / bought.amount).into()),
                ("fixing_date", Value::date(rolled(Roll::Preceding)?)),
                ("end", Value::date(paid)),
                ("settlement_currency", currency.into()),
                ("fx_source", fx_reset::source(index)?.into()),
            ];
            return Ok(Product { keys, ..Product::default() });
        }
    }
    let legs = [(false, bought), (true, sold)]
        .map(|(is_paid, money)| leg::amounts(is_paid, &money.currency, [(paid, money.amount)]));
    Ok(Product {
        keys: vec![("type", "swap".into()), ("legs", Value::list(legs))],
        ..Product::default()
    })
}

/// The `Date` of some `SettlementData`, or the day that its `Rules` give. `usual` is the pair's calendar.
fn payment_date(
    terms: Element,
    value_date: Date,
    usual: &Calendar,
    market: &dyn Market,
) -> Result<Date> {
    if let Some(date) = terms.child("Date") {
        return date.date();
    }
    let rule = |name| terms.child("Rules").and_then(|rules| rules.child(name));
    let lag = rule("PaymentLag").map_or(Ok(SPOT_DAYS), spellings::days)?;
    let calendar =
        rule("PaymentCalendar").map(|name| spellings::calendar(name, market)).transpose()?;
    let calendar = calendar.as_ref().unwrap_or(usual);
    let roll = rule("PaymentConvention").map_or(Ok(Roll::Following), spellings::roll)?;
    let paid = if lag == 0 {
        calendar.adjust(value_date, roll)
    } else {
        calendar.advance(value_date, lag)
    };
    paid.map_err(|error| terms.invalid(Problem::new(error)))
}

/// An option on a foreign currency: a call on the book's own is a put on the other.
pub(crate) fn option(data: Element, market: &dyn Market) -> Result<Product> {
    let (option, mut doubts) = (OptionData::read(data, market)?, Vec::new());
    // This names the fixing of an option that has expired and is not yet paid.
    data.labels(&["FXIndex"]);
    let [mut bought, mut sold] = exchange(data)?;
    // Physical exercise exchanges both amounts late. Cash is paid late in the sold currency.
    let delivered = if option.is_cash_settled { &sold.currency } else { &bought.currency };
    bought.amount *= option.late_payment(delivered, market, &mut doubts)?;
    sold.amount *= option.late_payment(&sold.currency, market, &mut doubts)?;
    let Some(home) = market.currency() else {
        let problem = Problem::new("needs the book's currency");
        return Err(data.invalid(problem.with_fix("set `currency` under [market] in the book")));
    };
    let (base, quote, is_call) = match bought.currency.eq_ignore_ascii_case(home) {
        true => (sold, bought, !option.is_call()?),
        false => (bought, sold, option.is_call()?),
    };
    let mut keys = vec![
        ("type", if is_call { "call" } else { "put" }.into()),
        ("underlying", format!("{}{}", base.currency, quote.currency).into()),
        ("strike", (quote.amount / base.amount).into()),
        ("quantity", (option.sign * base.amount).into()),
    ];
    keys.extend(option.timing("continuous", &mut doubts)?);
    Ok(Product { keys, premiums: option.premium_trade(market), doubts })
}
