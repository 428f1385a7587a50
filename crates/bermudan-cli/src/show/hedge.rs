//! The current period of each hedge, and its backtest.

use std::io::{self, Write};
use std::path::Path;

use bermudan_book::{HedgePeriod, Hedges, TradeHedge};
use bermudan_report::Digits;

use super::grid::Grid;
use super::price::PRICE_DIGITS;
use super::{printable, when};

/// With several trades, the most legs shown for each.
const LEGS: usize = 12;

pub(crate) fn hedges(
    out: &mut dyn Write,
    hedges: &Hedges,
    folder: Option<&Path>,
) -> io::Result<()> {
    let most = if hedges.trades.len() == 1 { usize::MAX } else { LEGS };
    for trade in &hedges.trades {
        if let Some(period) = trade.periods.first() {
            legs(out, trade, period, most)?;
        }
    }

    writeln!(out, "The current period, for one unit of each trade")?;
    let prices = Digits::spanning(hedges.trades.iter().map(|trade| trade.price), PRICE_DIGITS);
    let has_rates = hedges.trades.iter().filter_map(|trade| trade.periods.first()).any(is_on_rates);
    let over = if has_rates { "over spots or swap rates" } else { "over spots" };
    Grid::of(hedges.trades.iter().map(|trade| (trade, trade.periods.first())))
        .text("trade", |(trade, _)| trade.id.as_str())
        .figure("units held", |(trade, _)| {
            (trade.multiplier != 1.0).then(|| Digits::term(trade.quantity * trade.multiplier))
        })
        .figure("periods", |(trade, _)| trade.periods.len().to_string())
        .figure("until", |(_, period)| period.map(until))
        .figure("legs", |(_, period)| Some(period?.legs.len().to_string()))
        .rounded("price", prices, |(trade, _)| trade.price)
        .rounded("cost", prices, |(_, period)| Some(period?.cost))
        .figure("max error", |(_, period)| Some(format!("{:.2e}", period?.max_error)))
        .figure(over, |(_, period)| {
            let ends = [period?.low_spot, period?.high_spot];
            Some(ends.map(|spot| Digits::of(ends, 5).format(spot)).join(" to "))
        })
        .write(out)?;

    let tests =
        hedges.trades.iter().flat_map(|trade| trade.backtest.iter().map(move |test| (trade, test)));
    if tests.clone().next().is_some() {
        writeln!(out, "\nProfit and loss from selling one unit and hedging it, on fresh paths")?;
    }
    let digits = Digits::of(tests.clone().map(|(_, test)| test.standard_deviation), 6);
    Grid::of(tests)
        .text("trade", |(trade, _)| trade.id.as_str())
        .text("measure", |(_, test)| test.measure.as_str())
        .text("hedge", |(_, test)| test.strategy.as_str())
        .rounded("mean", digits, |(_, test)| test.mean)
        .rounded("std dev", digits, |(_, test)| test.standard_deviation)
        .rounded("99% loss", digits, |(_, test)| test.loss_99)
        .write(out)?;

    match folder {
        Some(folder) => {
            writeln!(out, "\nEvery period is in {}.", folder.join("hedge.csv").display())
        }
        None => writeln!(out, "\n--json, --csv and --out give every period."),
    }
}

fn is_on_rates(period: &HedgePeriod) -> bool {
    period.legs.iter().any(|leg| leg.payoff_type.ends_with("swaption"))
}

fn until(period: &HedgePeriod) -> String {
    when(period.end_date.as_deref(), period.end)
}

fn legs(
    out: &mut dyn Write,
    trade: &TradeHedge,
    period: &HedgePeriod,
    most: usize,
) -> io::Result<()> {
    let (id, underlying) = (printable(&trade.id), printable(&trade.underlying));
    let unit = if period.end_date.is_some() { "on" } else { "at year" };
    let options = if is_on_rates(period) { "swaptions" } else { "options" };
    writeln!(out, "{id}: {options} on {underlying} that expire {unit} {}", until(period))?;
    let mut legs: Vec<_> = period.legs.iter().collect();
    legs.sort_by(|a, b| b.quantity.abs().total_cmp(&a.quantity.abs()));
    legs.truncate(most);
    legs.sort_by(|a, b| a.strike.total_cmp(&b.strike));
    let hidden = period.legs.len() - legs.len();
    // Listed strikes are round, and print as they were given.
    let listed = legs.iter().all(|leg| Digits::term(leg.strike).len() < 8);
    let strikes = Digits::of([period.high_spot], PRICE_DIGITS);
    Grid::of(legs)
        .text("type", |leg| leg.payoff_type)
        .figure("strike", |leg| {
            if listed { Digits::term(leg.strike) } else { strikes.format(leg.strike) }
        })
        .number("quantity", 6, |leg| leg.quantity)
        .number("price", 6, |leg| leg.price)
        .number("cost", 6, |leg| leg.quantity * leg.price)
        .write(out)?;
    if period.legs.is_empty() {
        writeln!(out, "there are none")?;
    } else if hidden > 0 {
        writeln!(
            out,
            "and {hidden} smaller legs: --trade ID shows them all, and --legs N uses fewer"
        )?;
    }
    writeln!(out)
}
