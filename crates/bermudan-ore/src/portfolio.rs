//! `Portfolio`: each trade's envelope, its actions and its type.

use bermudan_input::{Problem, Value};

use crate::document::Document;
use crate::element::Element;
use crate::keys::Keys;
use crate::market::Market;
use crate::option::Product;
use crate::refusal::{Refusal, Result};
use crate::{cap_floor, equity, fra, fx, swap};

type Read = fn(Element, &dyn Market) -> Result<Product>;

/// Each `TradeType`, the elements that may hold its terms, and its reader.
const TYPES: [(&str, &[&str], Read); 10] = [
    ("Swap", &["SwapData"], swap::swap),
    ("CrossCurrencySwap", &["CrossCurrencySwapData", "SwapData"], swap::swap),
    ("Swaption", &["SwaptionData"], swap::swaption),
    ("CapFloor", &["CapFloorData"], cap_floor::read),
    ("ForwardRateAgreement", &["ForwardRateAgreementData"], fra::read),
    ("CallableSwap", &["CallableSwapData"], swap::callable),
    ("FxForward", &["FxForwardData"], fx::forward),
    ("FxOption", &["FxOptionData"], fx::option),
    ("EquityOption", &["EquityOptionData"], equity::option),
    ("EquityForward", &["EquityForwardData"], equity::forward),
];

/// One `Trade` of a portfolio.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trade {
    /// Its `id`, which is empty if it has none.
    pub id: String,
    /// The line on which it starts.
    pub line: usize,
    /// Tables with the keys of a book's `[[trades]]`: its own, and for an equity or FX option with
    /// a premium still to pay, one more whose id ends in `/premium`.
    pub tables: std::result::Result<Vec<Value>, Refusal>,
    /// What the user should know of how it was read.
    pub doubts: Vec<&'static str>,
}

impl Document<'_> {
    /// The netting set of each trade of a portfolio.
    pub fn netting_set_ids(&self) -> impl Iterator<Item = String> {
        let portfolio = Element::root(self, "Portfolio", "").ok();
        portfolio.into_iter().flat_map(Element::contents).filter_map(|trade| {
            let named = trade.child("Envelope").and_then(netting_set_id);
            named.or_else(|| trade.attribute("id").map(str::to_owned))
        })
    }

    /// The trades of a portfolio, in its order. Each is read when the iterator reaches it.
    ///
    /// # Errors
    /// If the document is no portfolio. The fault of one trade is in that trade's `tables`.
    pub fn trades<'a>(
        &'a self,
        market: &'a dyn Market,
    ) -> std::result::Result<impl Iterator<Item = Trade> + 'a, Problem> {
        let portfolio = Element::root(self, "Portfolio", "one of ORE's portfolios")?;
        Ok(portfolio.contents().map(|trade| {
            let id = trade.attribute("id").unwrap_or_default().to_owned();
            let mut doubts = Vec::new();
            let tables = tables(trade, &id, market, &mut doubts);
            Trade { id, line: trade.line(), tables, doubts }
        }))
    }
}

fn tables(
    trade: Element,
    id: &str,
    market: &dyn Market,
    doubts: &mut Vec<&'static str>,
) -> Result<Vec<Value>> {
    if trade.name() != "Trade" {
        return Err(trade.invalid(Problem::new("stands where a <Trade> should")));
    }
    if id.is_empty() {
        return Err(trade.invalid(Problem::new("has no `id`").with_fix("add one")));
    }
    let kind = trade.required("TradeType")?;
    let &(_, holders, read) =
        TYPES.iter().find(|(name, ..)| *name == kind.text()).ok_or_else(|| kind.unvalued())?;
    let data = holders.iter().find_map(|name| trade.child(name));
    let product = read(data.map_or_else(|| trade.required(holders[0]), Ok)?, market)?;
    // A trade that is in no netting set is netted with nothing.
    let netting_set =
        trade.optional("Envelope", envelope)?.flatten().unwrap_or_else(|| id.to_owned());
    actions(trade, doubts)?;
    trade.finish()?;
    doubts.extend(product.doubts);

    let table = |id: String, keys: Keys| {
        let labels = [("id", id.into()), ("netting_set", netting_set.as_str().into())];
        let keys =
            labels.into_iter().chain(keys).filter(|(_, value): &(_, Value)| !value.is_empty());
        Value::table(keys).on_line(trade.line())
    };
    let premiums = product.premiums.map(|keys| table(format!("{id}/premium"), keys));
    Ok([table(id.to_owned(), product.keys)].into_iter().chain(premiums).collect())
}

/// The netting set that an envelope names.
fn envelope(envelope: Element) -> Result<Option<String>> {
    let fields = envelope.child("AdditionalFields");
    if let Some(curve) = fields.and_then(|fields| fields.child("discount_curve")) {
        return Err(curve.unsupported("a trade's own discount curve is not supported"));
    }
    envelope.labels(&["CounterParty", "PortfolioIds", "AdditionalFields"]);
    Ok(netting_set_id(envelope))
}

/// The `NettingSetId` of an envelope or a definition, which may stand in `NettingSetDetails`.
pub(crate) fn netting_set_id(holder: Element) -> Option<String> {
    holder.child("NettingSetDetails").unwrap_or(holder).child("NettingSetId").map(Element::text)
}

/// A mutual break settles at market value, so it changes no price. No other action is supported.
fn actions(trade: Element, doubts: &mut Vec<&'static str>) -> Result<()> {
    for action in trade.list("TradeActions", "TradeAction") {
        for (name, allowed) in [("Type", "Break"), ("Owner", "Mutual")] {
            let given = action.required(name)?;
            if given.text() != allowed {
                let cause = format!(
                    "a trade action is supported only as a mutual break, and this is `{}`",
                    given.text()
                );
                return Err(given.unsupported(cause));
            }
        }
        action.labels(&["Schedule"]);
        doubts.push("the mutual break clause in <TradeActions> is taken as never used: that changes no price, but exposure runs on past the break dates");
    }
    Ok(())
}
