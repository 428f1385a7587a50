//! Prices, Greeks and bounds.

use std::io::{self, Write};

use bermudan_book::{Prices, TradePrice};
use bermudan_report::Digits;

use super::grid::Grid;
use super::when;

/// Digits of the largest price and of the largest value: about what the default tolerance gives.
pub(super) const PRICE_DIGITS: u8 = 7;

pub(super) fn grid<'a>(trades: impl IntoIterator<Item = &'a TradePrice>) -> Grid<&'a TradePrice> {
    Grid::of(trades)
        .text("trade", |trade| trade.id.as_str())
        .text("underlying", |trade| trade.underlying.as_str())
        .text("type", |trade| trade.terms.as_ref().map_or("expired", |terms| &terms.payoff_type))
        .figure("strike", |trade| Some(Digits::term(trade.terms.as_ref()?.strike)))
        .figure("expiry", |trade| {
            trade.terms.as_ref().map(|terms| when(terms.expiry_date.as_deref(), terms.expiry))
        })
        .figure("dates", |trade| Some(trade.terms.as_ref()?.exercise_dates.to_string()))
        .figure("quantity", |trade| Digits::term(trade.quantity))
        .figure("multiplier", |trade| {
            (trade.multiplier != 1.0).then(|| Digits::term(trade.multiplier))
        })
        .per_unit("price", PRICE_DIGITS, |trade| trade.price)
        .number("stderr", 2, |trade| trade.stderr)
        .number("value", PRICE_DIGITS, |trade| trade.value)
}

pub(crate) fn prices(out: &mut dyn Write, prices: &Prices) -> io::Result<()> {
    let trades = &prices.trades;
    grid(trades).write(out)?;
    if trades.len() > 1 {
        let total: f64 = trades.iter().map(|trade| trade.value).sum();
        let digits = Digits::of(trades.iter().map(|trade| trade.value), PRICE_DIGITS);
        writeln!(out, "Total value: {}", digits.format(total))?;
    }

    let greeks: Vec<_> = trades.iter().filter_map(|trade| Some((trade, trade.greeks?))).collect();
    if !greeks.is_empty() {
        writeln!(out, "\nGreeks of one unit, per 1.0 of spot, vol, rate and year")?;
    }
    Grid::of(greeks)
        .text("trade", |(trade, _)| trade.id.as_str())
        .per_unit("delta", 5, |(_, greeks)| greeks.delta)
        .per_unit("gamma", 5, |(_, greeks)| greeks.gamma)
        .per_unit("vega", 6, |(_, greeks)| greeks.vega)
        .per_unit("rho", 6, |(_, greeks)| greeks.rho)
        .per_unit("theta", 6, |(_, greeks)| greeks.theta)
        .write(out)?;

    let bounds: Vec<_> = trades.iter().filter_map(|trade| Some((trade, trade.bounds?))).collect();
    if !bounds.is_empty() {
        writeln!(out, "\nBounds on the price of one unit")?;
    }
    Grid::of(bounds)
        .text("trade", |(trade, _)| trade.id.as_str())
        .per_unit("lower", PRICE_DIGITS + 1, |(_, bounds)| bounds.lower)
        .figure("stderr", |(_, bounds)| format!("{:.1e}", bounds.lower_stderr))
        .per_unit("upper", PRICE_DIGITS + 1, |(_, bounds)| bounds.upper)
        .figure("stderr", |(_, bounds)| format!("{:.1e}", bounds.upper_stderr))
        .write(out)
}
