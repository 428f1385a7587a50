//! The kinds of value that the keys of swaps and indices take, each read from its cell.

use std::str::FromStr;

use bermudan_core::check;
use bermudan_core::limits::{MAX_AMOUNT, MAX_RATE};
use bermudan_input::words::{choose, letters};
use bermudan_input::{Cell, Notation, Tenor, When, reason};

use super::reader::{fraction, number};
use crate::Problem;

/// More business days than any lag, notice or lookback has.
const MAX_LAG: u64 = 500;

/// A roll, a day count or a schedule rule.
pub(crate) fn convention<T>(cell: Cell) -> Result<T, Problem>
where
    T: FromStr<Err = bermudan_dates::Error>,
{
    cell.name()?.parse().map_err(Problem::new)
}

pub(crate) fn when(cell: Cell) -> Result<When, Problem> {
    Notation::default().when(cell)
}

pub(crate) fn frequency(cell: Cell) -> Result<Tenor, Problem> {
    let spelt = |text| match letters(text).as_str() {
        "a" | "ann" => "1Y",
        "s" | "sa" | "semi" => "6M",
        "q" | "qtr" => "3M",
        "m" => "1M",
        _ => text,
    };
    let step = cell.as_text().map(spelt).and_then(bermudan_input::step);
    step.unwrap_or_else(|| Err(cell.is_not("a tenor such as 6M, or a word such as quarterly")))
}

/// A number of business days, written as `2`, `2BD` or `2D`.
pub(crate) fn business_days(cell: Cell) -> Result<i32, Problem> {
    let bare = cell.as_text().map(|text| Cell::text(text.trim_end_matches(['b', 'B', 'd', 'D'])));
    match Notation::default().count(bare.unwrap_or(cell)) {
        Ok(days) if days <= MAX_LAG => Ok(days as i32),
        _ => Err(cell.is_not(&format!("a whole number of business days from 0 to {MAX_LAG}"))),
    }
}

pub(crate) fn truth(cell: Cell) -> Result<bool, Problem> {
    let words =
        [("true", true), ("false", false), ("yes", true), ("no", false), ("y", true), ("n", false)];
    choose(&cell.name()?, &words).map_err(|_| cell.is_not("true or false"))
}

/// The number in a text such as `25bp`, if it is one.
pub(crate) fn without_basis_points(text: &str) -> Option<&str> {
    ["bp", "bps", "BP", "BPS", "Bp", "Bps"].iter().find_map(|unit| text.strip_suffix(unit))
}

/// A fraction, which may be written as `0.0025`, `0.25%` or `25bp`.
pub(crate) fn fraction_or_basis_points(cell: Cell, notation: &Notation) -> Result<f64, Problem> {
    let Some(points) = cell.as_text().and_then(without_basis_points) else {
        return notation.fraction(cell);
    };
    let points = notation.number(Cell::text(points)).map_err(|_| cell.is_not("a number"))?;
    Ok(shifted(points, -4))
}

/// `number` × 10^`places`. Moving the point in the text makes 71bp the same float as 0.0071.
pub(crate) fn shifted(number: f64, places: i32) -> f64 {
    format!("{number}e{places}").parse().unwrap_or(number * 10_f64.powi(places))
}

/// A fixed rate, a spread or a fixing, of any sign.
pub(crate) fn coupon_rate(cell: Cell) -> Result<f64, Problem> {
    match fraction_or_basis_points(cell, &Notation::default())? {
        rate if rate.abs() <= MAX_RATE => Ok(rate),
        rate => Err(Problem::new(format!("{cell} means {}% a year", shifted(rate, 2)))
            .with_fix(format_args!("write a fraction, or \"{rate}%\" or \"{rate}bp\""))),
    }
}

/// Whether a cell is a rate with its unit, such as `45%` or `25bp`.
pub(crate) fn has_unit(cell: Cell) -> bool {
    cell.as_text().is_some_and(|text| text.ends_with('%') || without_basis_points(text).is_some())
}

pub(crate) fn notional(cell: Cell) -> Result<f64, Problem> {
    match amount(cell)? {
        notional if notional < 0.0 => Err(Problem::new(format!(
            "must not be negative, but is {cell}"
        ))
        .with_fix("let the type or the side say who pays, and sell with a negative `quantity`")),
        notional => Ok(notional),
    }
}

pub(crate) fn amount(cell: Cell) -> Result<f64, Problem> {
    check::between("amount", number(cell)?, -MAX_AMOUNT, MAX_AMOUNT).map_err(reason)
}

pub(crate) fn gearing(cell: Cell) -> Result<f64, Problem> {
    fraction(cell)
}
