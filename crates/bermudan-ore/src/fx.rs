//! `FxForward` and `FxOption`.

use bermudan_dates::{Calendar, Roll};
use bermudan_input::{Problem, Value};

use crate::element::Element;
use crate::leg;
use crate::market::Market;
use crate::option::{OptionData, Product, Style};
use crate::refusal::Result;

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

/// Two payments on the value date, which moves to a business day of both currencies.
pub(crate) fn forward(data: Element, market: &dyn Market) -> Result<Product> {
    // With no <SettlementData>, cash settlement has the same value.
    data.labels(&["Settlement"]);
    let [bought, sold] = exchange(data)?;
    let calendar = |money: &Money| market.calendar(&money.currency).unwrap_or(Calendar::WEEKENDS);
    let date = data.required("ValueDate")?;
    let paid = calendar(&bought).join(&calendar(&sold)).adjust(date.date()?, Roll::Following);
    let paid = paid.map_err(|error| date.invalid(Problem::new(error)))?;
    let legs = [(false, bought), (true, sold)]
        .map(|(is_paid, money)| leg::amounts(is_paid, &money.currency, [(paid, money.amount)]));
    Ok(Product {
        keys: vec![("type", "swap".into()), ("legs", Value::list(legs))],
        ..Product::default()
    })
}

/// An option on the foreign currency: a call on the book's own is a put on the other.
pub(crate) fn option(data: Element, market: &dyn Market) -> Result<Product> {
    let option = OptionData::read(data, market)?;
    if option.style != Style::European {
        return option.unvalued_style();
    }
    option.element.labels(&["PayOffAtExpiry"]);
    // This names the fixing of an option that has expired and is not yet paid.
    data.labels(&["FXIndex"]);
    let [bought, sold] = exchange(data)?;
    let Some(home) = market.currency() else {
        let problem = Problem::new("needs the book's currency");
        return Err(data.invalid(problem.with_fix("set `currency` under [market] in the book")));
    };
    let (foreign, own, is_call) =
        match [&bought, &sold].map(|money| money.currency.eq_ignore_ascii_case(home)) {
            [false, true] => (bought, sold, option.is_call()?),
            [true, false] => (sold, bought, !option.is_call()?),
            _ => {
                return Err(data.unsupported(format_args!(
                    "an option is supported only between {home} and another currency"
                )));
            }
        };
    let keys = vec![
        ("type", if is_call { "call" } else { "put" }.into()),
        ("underlying", format!("{}{home}", foreign.currency).into()),
        ("strike", (own.amount / foreign.amount).into()),
        ("quantity", (option.sign * foreign.amount).into()),
        ("expiry", Value::date(option.dates[0])),
    ];
    Ok(Product { keys, premiums: option.premium_trade(market), doubts: Vec::new() })
}
