//! Prices, Greeks and bounds.

use std::io::{self, Write};

use bermudan_book::{Prices, TradePrice};
use bermudan_report::Digits;

use super::grid::Grid;
use super::{percent, when};

/// Digits of the largest price and of the largest value: about what the default tolerance gives.
pub(super) const PRICE_DIGITS: u8 = 7;

/// A longer calibration would push the prices out of sight.
const MOST_QUOTES: usize = 60;

pub(super) fn grid<'a>(trades: impl IntoIterator<Item = &'a TradePrice>) -> Grid<&'a TradePrice> {
    Grid::of(trades)
        .text("trade", |trade| trade.id.as_str())
        .text("underlying", |trade| trade.underlying.as_str())
        .text("type", |trade| trade.terms.as_ref().map_or("expired", |terms| &terms.payoff_type))
        .figure("notional", |trade| Some(Digits::term(trade.swap.as_ref()?.notional)))
        .figure("strike", |trade| match &trade.swap {
            Some(swap) => Some(format!("{}%", Digits::term(100.0 * swap.fixed_rate?))),
            None => Some(Digits::term(trade.terms.as_ref()?.strike)),
        })
        .figure("par rate", |trade| Some(percent(trade.swap.as_ref()?.par_rate?, 4)))
        .figure("expiry", |trade| {
            trade.terms.as_ref().map(|terms| when(terms.expiry_date.as_deref(), terms.expiry))
        })
        .figure("dates", |trade| {
            let terms = trade.terms.as_ref().filter(|terms| terms.exercise_dates > 0)?;
            Some(if terms.is_continuous {
                "any".to_owned()
            } else {
                terms.exercise_dates.to_string()
            })
        })
        .figure("quantity", |trade| Digits::term(trade.quantity))
        .figure("multiplier", |trade| {
            (trade.multiplier != 1.0).then(|| Digits::term(trade.multiplier))
        })
        .figure("implied vol", |trade| match trade.message {
            Some(_) => Some("none".to_owned()),
            None => Some(percent(trade.implied_vol?, 4)),
        })
        .per_unit("price", PRICE_DIGITS, |trade| trade.swap.is_some(), |trade| trade.price)
        .number("stderr", 2, |trade| trade.stderr)
        .number("value", PRICE_DIGITS, |trade| trade.value)
        .figure("own value", |trade| {
            let (value, code) =
                (trade.local_value(), trade.currency.as_ref().filter(|_| trade.fx != 1.0)?);
            Some(format!("{} {code}", Digits::of([value], PRICE_DIGITS).format(value)))
        })
}

fn is_swap<T>((trade, _): (&TradePrice, T)) -> bool {
    trade.swap.is_some()
}

pub(crate) fn prices(out: &mut dyn Write, prices: &Prices) -> io::Result<()> {
    let trades = &prices.trades;
    grid(trades).write(out)?;
    if trades.len() > 1 {
        let total: f64 = trades.iter().map(|trade| trade.value).sum();
        let digits = Digits::of(trades.iter().map(|trade| trade.value), PRICE_DIGITS);
        let currency = prices.currency.as_ref().map(|code| format!(" {code}")).unwrap_or_default();
        writeln!(out, "Total value: {}{currency}", digits.format(total))?;
    }
    calibration(out, trades)?;
    boundaries(out, trades)?;

    let greeks: Vec<_> = trades.iter().filter_map(|trade| Some((trade, trade.greeks?))).collect();
    if !greeks.is_empty() {
        writeln!(out, "\nGreeks of one unit, per 1.0 of spot, vol, rate and year")?;
        if trades.iter().any(|trade| trade.swap.is_some()) {
            writeln!(
                out,
                "For swaps and swaptions, delta and gamma are per 1.0 of the short rate"
            )?;
        }
    }
    Grid::of(greeks)
        .text("trade", |(trade, _)| trade.id.as_str())
        .per_unit("delta", 5, is_swap, |(_, greeks)| greeks.delta)
        .per_unit("gamma", 5, is_swap, |(_, greeks)| greeks.gamma)
        .per_unit("vega", 6, is_swap, |(_, greeks)| greeks.vega)
        .per_unit("rho", 6, is_swap, |(_, greeks)| greeks.rho)
        .per_unit("theta", 6, is_swap, |(_, greeks)| greeks.theta)
        .write(out)?;

    let bounds: Vec<_> = trades.iter().filter_map(|trade| Some((trade, trade.bounds?))).collect();
    if !bounds.is_empty() {
        writeln!(out, "\nBounds on the price of one unit")?;
    }
    Grid::of(bounds)
        .text("trade", |(trade, _)| trade.id.as_str())
        .per_unit("lower", PRICE_DIGITS + 1, is_swap, |(_, bounds)| bounds.lower)
        .figure("stderr", |(_, bounds)| format!("{:.1e}", bounds.lower_stderr))
        .per_unit("upper", PRICE_DIGITS + 1, is_swap, |(_, bounds)| bounds.upper)
        .figure("stderr", |(_, bounds)| format!("{:.1e}", bounds.upper_stderr))
        .write(out)
}

fn calibration(out: &mut dyn Write, trades: &[TradePrice]) -> io::Result<()> {
    let quotes =
        trades.iter().flat_map(|trade| trade.calibration.iter().map(move |quote| (trade, quote)));
    let count = quotes.clone().count();
    if count > 0 {
        writeln!(out, "\nCalibration to normal vols, in basis points")?;
    }
    let basis_points = |vol: f64| format!("{:.2}", 1e4 * vol);
    Grid::of(quotes.clone().take(MOST_QUOTES))
        .text("trade", |(trade, _)| trade.id.as_str())
        .figure("expiry", |(_, quote)| format!("{:.2}", quote.expiry))
        .figure("tenor", |(_, quote)| format!("{:.2}", quote.tenor))
        .figure("strike", |(_, quote)| percent(quote.strike, 4))
        .figure("forward", |(_, quote)| percent(quote.forward, 4))
        .figure("quote", |(_, quote)| basis_points(quote.quoted_vol))
        .figure("model", |(_, quote)| basis_points(quote.model_vol))
        .write(out)?;
    if count > MOST_QUOTES {
        let missed = quotes.skip(MOST_QUOTES).filter(|(_, quote)| !quote.is_met).count();
        writeln!(
            out,
            "and {} more, of which {missed} are not met; --json lists them all",
            count - MOST_QUOTES
        )?;
    }
    Ok(())
}

fn boundaries(out: &mut dyn Write, trades: &[TradePrice]) -> io::Result<()> {
    let rows =
        trades.iter().flat_map(|trade| trade.boundaries.iter().map(move |ends| (trade, ends)));
    if rows.clone().next().is_some() {
        writeln!(out, "\nThe spots or swap rates at which the holder exercises")?;
    }
    let level = |trade: &TradePrice, level: f64| match trade.swap {
        Some(_) => percent(level, 4),
        None => Digits::of([level], 6).format(level),
    };
    Grid::of(rows)
        .text("trade", |(trade, _)| trade.id.as_str())
        .figure("years", |(_, ends)| format!("{:.4}", ends.time))
        .figure("above", |(trade, ends)| Some(level(trade, ends.low?)))
        .figure("below", |(trade, ends)| Some(level(trade, ends.high?)))
        .write(out)
}
