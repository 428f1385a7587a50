//! What a rule finds, and the forms in which it gives its figures.

use std::fmt::Display;

use bermudan_products::Fault;

use crate::Market;

/// Something that is valid, but unlikely to be what was meant.
#[derive(Clone, Debug)]
pub struct Doubt {
    /// The name of the rule that it breaks.
    pub rule: &'static str,
    /// The keys of the book's table that it is about, as in `indices`, `SOFR`. A trade has none.
    pub table: Vec<String>,
    /// Its key, its cause and its fix.
    pub fault: Fault,
    /// What would settle it. Only a reader of books can see that.
    pub unless: Unless,
}

/// A way of writing a value that shows it to be meant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unless {
    /// There is none.
    Nothing,
    /// This rate has its unit, as in `"45%"`.
    HasUnit(f64),
    /// The key is given, and not left to its default.
    IsGiven,
}

impl Doubt {
    pub(super) fn new(key: &'static str, cause: impl Display, fix: impl Display) -> Self {
        let fault = Fault::new(key, cause).with_fix(fix);
        Self { rule: "", table: Vec::new(), fault, unless: Unless::Nothing }
    }

    pub(super) fn in_table(self, table: &[String]) -> Self {
        Self { table: table.to_vec(), ..self }
    }

    /// `number` counts from 1.
    pub(super) fn in_leg(self, number: usize) -> Self {
        Self { fault: self.fault.in_leg(number.saturating_sub(1)), ..self }
    }

    pub(super) fn unless(self, unless: Unless) -> Self {
        Self { unless, ..self }
    }

    /// Those of its table, and then its own.
    pub fn keys(&self) -> Vec<&str> {
        let own = Some(self.fault.key).filter(|key| !key.is_empty());
        self.table.iter().map(String::as_str).chain(own).collect()
    }
}

pub(super) fn more_like_it(others: usize) -> String {
    if others == 0 { String::new() } else { format!(" (and {others} more like it)") }
}

/// To six significant digits, with commas between the thousands.
pub(super) fn figure(number: f64) -> String {
    if number.abs() < 1000.0 {
        let rounded: f64 = format!("{number:.5e}").parse().unwrap_or(number);
        return (rounded + 0.0).to_string();
    }
    let decimals = if number.abs() < 1e4 && number.fract() != 0.0 { 2 } else { 0 };
    let mut text = format!("{:.decimals$}", number.abs());
    let whole = text.find('.').unwrap_or(text.len());
    for place in (1..whole).rev().skip(2).step_by(3) {
        text.insert(place, ',');
    }
    if number < 0.0 { format!("-{text}") } else { text }
}

/// A rate as a percentage, to a hundredth of a basis point.
pub(super) fn percent(rate: f64) -> String {
    format!("{}%", (rate * 1e6).round() / 1e4 + 0.0)
}

/// Says what a bare rate means, to one who may have typed a percentage without its sign.
pub(super) fn meaning(rate: f64) -> String {
    format!("{0} means {1} a year, not {0}%", figure(rate), percent(rate))
}

/// The fix for such a rate, whichever was meant.
pub(super) fn give_its_unit(rate: f64) -> String {
    format!("write \"{}%\", or \"{}\" if it is meant", figure(rate), percent(rate))
}

/// A time as a day, or with no valuation date in years.
pub(super) fn day(market: &Market, time: f64) -> String {
    market.date(time).unwrap_or_else(|| year(time))
}

pub(super) fn year(time: f64) -> String {
    format!("year {}", (time * 1e3).round() / 1e3)
}

#[cfg(test)]
mod tests {
    #[test]
    fn figures_are_rounded_and_grouped() {
        let shown = [0.006060606, 165.0, 1234.5, -94_200.4, 1.65e9].map(super::figure);
        assert_eq!(shown, ["0.00606061", "165", "1,234.50", "-94,200", "1,650,000,000"]);
    }
}
