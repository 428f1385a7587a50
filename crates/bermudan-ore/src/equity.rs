//! `EquityOption` and `EquityForward`.

use bermudan_input::Value;

use crate::element::Element;
use crate::keys::Keys;
use crate::market::Market;
use crate::option::{OptionData, Product};
use crate::refusal::Result;
use crate::spellings;

/// The underlying, the strike and the quantity, which is taken `units` times.
fn position(data: Element, units: f64, market: &dyn Market) -> Result<Keys> {
    let name = match data.child("Underlying") {
        Some(underlying) if underlying.text().is_empty() => {
            if let Some(kind) = underlying.child("Type").filter(|kind| kind.text() != "Equity") {
                return Err(kind.unvalued());
            }
            underlying.required("Name")?.text()
        }
        Some(underlying) => underlying.text(),
        None => data.required("Name")?.text(),
    };
    let currency = data.required("Currency")?;
    let (strike, strike_currency) = match data.child("StrikeData") {
        Some(holder) => {
            let holder = holder.child("StrikePrice").unwrap_or(holder);
            (holder.required("Value")?, holder.child("Currency"))
        }
        None => (data.required("Strike")?, None),
    };
    let own = market
        .equity_currency(&name, &currency.text())
        .map_or_else(|| currency.text(), str::to_owned);
    let mut currencies =
        [Some(currency), strike_currency, data.child("StrikeCurrency")].into_iter().flatten();
    if let Some(other) = currencies.find(|currency| currency.text() != own) {
        let cause = format!(
            "{} is not the currency of {name}, {own}, and a quanto is not supported",
            other.text()
        );
        return Err(other.unsupported(cause));
    }
    Ok(vec![
        ("underlying", name.into()),
        ("strike", strike.positive()?.into()),
        ("quantity", (units * data.required("Quantity")?.number()?).into()),
    ])
}

pub(crate) fn forward(data: Element, market: &dyn Market) -> Result<Product> {
    let mut keys = position(data, spellings::long_short(data.required("LongShort")?)?, market)?;
    keys.extend([
        ("type", "forward".into()),
        ("expiry", Value::date(data.required("Maturity")?.date()?)),
    ]);
    Ok(Product { keys, ..Product::default() })
}

pub(crate) fn option(data: Element, market: &dyn Market) -> Result<Product> {
    let option = OptionData::read(data, market)?;
    let (mut doubts, mut units) = (Vec::new(), option.sign);
    if option.is_cash_settled {
        units *= option.late_payment(&data.required("Currency")?.text(), market, &mut doubts)?;
    }
    let mut keys = position(data, units, market)?;
    keys.push(("type", if option.is_call()? { "call" } else { "put" }.into()));
    keys.extend(option.timing("american", &mut doubts)?);
    Ok(Product { keys, premiums: option.premium_trade(market), doubts })
}
