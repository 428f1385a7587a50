//! A market's quotes beside their values, and its curves.

use std::io::{self, Write};

use bermudan_book::{BuiltMarket, CurvePillar, RepricedQuote};

use super::grid::Grid;
use super::{percent, printable, when};

pub(crate) fn market(out: &mut dyn Write, market: &BuiltMarket) -> io::Result<()> {
    if market.quotes.is_empty() {
        writeln!(out, "No curve is solved from quotes.")?;
    }
    Grid::of(&market.quotes)
        .text("name", |quote| quote.name.as_str())
        .text("instrument", |quote| quote.instrument)
        .text("bucket", |quote| quote.bucket.as_str())
        .figure("pillar", |quote| when(quote.date.as_deref(), quote.time))
        .figure("quote", |quote| as_quoted(quote, quote.quote))
        .figure("built market", |quote| as_quoted(quote, quote.model))
        .figure("error", |quote| format!("{:.0e}", quote.model - quote.quote).replace("0e0", "0"))
        .write(out)?;
    let same_curve =
        |one: &CurvePillar, other: &CurvePillar| (&one.name, one.kind) == (&other.name, other.kind);
    market.curves.chunk_by(same_curve).try_for_each(|pillars| curve(out, pillars))
}

/// In the unit in which the market writes such a quote.
fn as_quoted(quote: &RepricedQuote, number: f64) -> String {
    match quote.instrument {
        "future" => format!("{number:.4}"),
        "fx_forward" => format!("{number:.6}"),
        "basis_swap" | "cds" => format!("{:.3}bp", 1e4 * number),
        _ => percent(number, 5),
    }
}

fn curve(out: &mut dyn Write, pillars: &[CurvePillar]) -> io::Result<()> {
    let CurvePillar { name, kind, .. } = &pillars[0];
    writeln!(out, "\n{}: {kind} curve", printable(name))?;
    let [factor, average, forward] = match *kind {
        "survival" => ["survival", "average hazard", "forward hazard"],
        _ => ["discount factor", "zero rate", "forward rate"],
    };
    Grid::of(pillars)
        .figure("date", |pillar| pillar.date.clone())
        .figure("years", |pillar| format!("{:.4}", pillar.time))
        .figure(factor, |pillar| format!("{:.8}", pillar.discount_factor))
        .figure(average, |pillar| percent(pillar.zero_rate, 4))
        .figure(forward, |pillar| percent(pillar.forward_rate, 4))
        .write(out)
}
