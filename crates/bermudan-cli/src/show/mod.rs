//! Results as tables for a terminal.

mod cashflows;
mod exposure;
mod grid;
mod hedge;
mod market;
mod price;
mod risk;

pub(crate) use cashflows::cashflows;
pub(crate) use exposure::exposures;
pub(crate) use hedge::hedges;
pub(crate) use market::market;
pub(crate) use price::prices;

/// `text` without the control characters by which an id could move the cursor or break a row.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A rate as a percentage, to so many decimals.
fn percent(rate: f64, decimals: usize) -> String {
    format!("{:.decimals$}%", 100.0 * rate)
}

/// A day if there is one, or else the time in years.
fn when(date: Option<&str>, time: f64) -> String {
    date.map_or_else(|| bermudan_report::Digits::term((time * 1e4).round() / 1e4), str::to_owned)
}
