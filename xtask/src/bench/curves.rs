//! The bootstrap of two curves, beside QuantLib's.

use bermudan_products::{Index, MarketView, Tenor, date};
use bermudan_risk::{IndexQuotes, ParQuote, Quotes, RateQuotes};
use serde::Deserialize;

use super::ladder::Rung;
use super::tools::Tools;
use super::{duration, ratio, table};
use crate::Result;

/// Each `price` is the product of the two curves' discount factors at `probe` years.
#[derive(Deserialize)]
struct QuantLib {
    version: String,
    /// The par rates of 1 to 30 years.
    overnight: Vec<f64>,
    term: Vec<f64>,
    probe: f64,
    built: Rung,
    solved_again: Rung,
}

pub(super) fn compare(tools: &Tools) -> Result<String> {
    let quantlib: QuantLib = tools.ask("quantlib_curves.py", &[])?;
    let swaps = |index: Index, rates: &[f64]| {
        let each =
            (1..).zip(rates).map(|(years, &rate)| ParQuote::swap(Tenor::of_years(years), rate));
        IndexQuotes::from_par_quotes(index, each)
    };
    let quotes = Quotes::new(date(2026, 12, 18), "EUR", RateQuotes::new(Index::ESTR))
        .with_index(swaps(Index::ESTR, &quantlib.overnight))
        .with_index(swaps(Index::EURIBOR_6M, &quantlib.term));
    let ours = Rung::time(String::new(), || {
        let market = quotes.build()?;
        let discount = market.discount_curve(0).map_err(bermudan_risk::Error::from)?;
        let forecast = market.index(&Index::EURIBOR_6M).curve.ok_or("EURIBOR6M has no curve")?;
        Ok(discount.discount(quantlib.probe)? * forecast.discount(quantlib.probe)?)
    })?;
    let row = |theirs: &Rung| {
        [
            theirs.setting.clone(),
            duration(theirs.seconds),
            duration(ours.seconds),
            ratio(theirs.seconds, ours.seconds),
            format!("{:.0e}", (ours.price - theirs.price).abs()),
        ]
    };
    let peer = format!("QuantLib {}", quantlib.version);
    let header = [
        "Two curves of 30 swaps",
        &peer,
        "bermudan, from the quotes",
        "Ratio",
        "Gap in the discount factors",
    ];
    Ok(table(header, &[row(&quantlib.built), row(&quantlib.solved_again)]))
}
