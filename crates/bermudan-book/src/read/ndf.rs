//! The keys of a non-deliverable forward.

use std::sync::Arc;

use bermudan_input::Cell;
use bermudan_products::{Ndf, Product};
use bermudan_risk::internal::FxSeriesName;

use super::market::Market;
use super::products::ProductReader;
use super::rate_fields::{notional, when};
use super::reader::{Reader, Section, number};

pub(super) const READER: ProductReader =
    ProductReader { types: &["ndf"], keys: |_| KEYS.to_vec(), read };

const KEYS: [&str; 8] = [
    "underlying",
    "notional",
    "strike",
    "end",
    "fixing_date",
    "settlement_currency",
    "calendar",
    "fx_source",
];

fn read(
    reader: &mut Reader,
    trade: &Section,
    _: &str,
    market: &Market,
) -> Option<Arc<dyn Product>> {
    let market = market.for_swaps();
    let pair = reader.required(trade, "underlying", |cell: Cell| {
        let name = cell.as_text().and_then(FxSeriesName::parse);
        let name = name.ok_or_else(|| cell.is_not("a pair of currencies such as USDINR"))?;
        name.codes.iter().try_for_each(|code| market.currencies.find(code).map(drop))?;
        Ok(name)
    });
    let notional = reader.required(trade, "notional", notional);
    let strike = reader.required(trade, "strike", number);
    let end = reader.required(trade, "end", when);
    let fixing_date = reader.optional(&trade.get("fixing_date"), when);
    let currency = reader
        .optional(&trade.get("settlement_currency"), |cell| market.currencies.known_code(cell));
    let calendar = reader.optional(&trade.get("calendar"), |cell| market.calendars.read(cell));
    let fx_source = reader.optional(&trade.get("fx_source"), |cell| cell.name());

    let FxSeriesName { source, codes: [base, quote] } = pair?;
    let mut ndf = Ndf::new(&base, &quote, notional?, strike?, end?);
    (ndf.fixing_date, ndf.settlement_currency) = (fixing_date, currency);
    (ndf.calendar, ndf.fx_source) = (calendar, fx_source.or(source));
    Some(Arc::new(ndf))
}
