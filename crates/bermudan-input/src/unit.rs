//! The units that a title or a heading may give to bare numbers.

use std::fmt;

use bermudan_dates::Tenor;

use crate::{Cell, Notation};

/// The kind of quantity that a unit is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// Money, or a count.
    Amount,
    /// A fraction, such as a rate or a vol.
    Rate,
    /// A length of time.
    Time,
}

/// What a bare number counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// Hundredths.
    Percent,
    /// Hundredths of a percent.
    BasisPoints,
    /// Thousands.
    Thousands,
    /// Millions.
    Millions,
    /// Thousands of millions.
    Billions,
    /// Calendar days.
    Days,
    /// Weeks.
    Weeks,
    /// Calendar months.
    Months,
    /// Years.
    Years,
}

impl Unit {
    /// The kind of quantity that it is of.
    #[doc(hidden)]
    pub fn measure(self) -> Measure {
        match self {
            Self::Percent | Self::BasisPoints => Measure::Rate,
            Self::Thousands | Self::Millions | Self::Billions => Measure::Amount,
            Self::Days | Self::Weeks | Self::Months | Self::Years => Measure::Time,
        }
    }

    /// What `cell` means in this unit. One that is no bare number has a unit of its own, and stays.
    #[doc(hidden)]
    pub fn apply<'a>(self, cell: Cell<'a>, notation: &Notation) -> Cell<'a> {
        let Ok(number) = notation.number(cell) else { return cell };
        // Moving the point in the text makes 71 basis points the same float as 0.0071.
        let shifted =
            |places: i32| Cell::Number(format!("{number}e{places}").parse().unwrap_or(f64::NAN));
        let tenor = |of: fn(u32) -> Tenor, in_a_year: f64| {
            let is_whole = number.fract() == 0.0 && (1.0..=100.0 * in_a_year).contains(&number);
            if is_whole { Cell::Tenor(of(number as u32)) } else { Cell::Number(number / in_a_year) }
        };
        match self {
            Self::Percent => shifted(-2),
            Self::BasisPoints => shifted(-4),
            Self::Thousands => shifted(3),
            Self::Millions => shifted(6),
            Self::Billions => shifted(9),
            Self::Days => tenor(Tenor::days, 365.0),
            Self::Weeks => tenor(|weeks| Tenor::days(7 * weeks), 365.0 / 7.0),
            Self::Months => tenor(Tenor::months, 12.0),
            Self::Years => cell,
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Percent => "percent",
            Self::BasisPoints => "basis points",
            Self::Thousands => "thousands",
            Self::Millions => "millions",
            Self::Billions => "billions",
            Self::Days => "days",
            Self::Weeks => "weeks",
            Self::Months => "months",
            Self::Years => "years",
        })
    }
}
