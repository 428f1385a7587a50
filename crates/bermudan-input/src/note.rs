//! The record of how each file, sheet, column and unit was understood.

use std::fmt;
use std::path::PathBuf;

use crate::unit::Unit;
use crate::words::{listing, quoted};

/// One thing that a reader made of its input. Unlike a warning, it asks for no action.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// The file, if the input came from one.
    pub file: Option<PathBuf>,
    /// The row or the line. It is empty for a note on the whole file.
    pub place: String,
    /// What was understood.
    pub understood: Understood,
}

/// What a [`Note`] says. It prints in plain words.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Understood {
    /// What a file or a table holds, such as "fixings, as the ECB publishes them".
    Contents(String),
    /// The name of a text file's encoding.
    Encoding(&'static str),
    /// What separates a text file's cells. A space stands for any run of white space.
    Delimiter(char),
    /// The worksheet that was read.
    Sheet(String),
    /// The decimal mark that the file showed, or that the book set.
    DecimalMark(char),
    /// The order of dates that are three numbers, such as "day, month, year".
    DateOrder(&'static str),
    /// Text above or below a table.
    Title {
        /// As it was written.
        text: String,
        /// Its words that are neither understood nor known to be harmless.
        unread: Vec<String>,
    },
    /// A column that was read.
    Column {
        /// As it was written.
        heading: String,
        /// The key, the curve or the index that it gives.
        meaning: String,
    },
    /// A column that was not read.
    UnusedColumn {
        /// As it was written.
        heading: String,
    },
    /// A column that was not read, but that each trade had to agree with.
    CheckedColumn {
        /// As it was written.
        heading: String,
        /// What it was taken for.
        rule: &'static str,
    },
    /// The unit of some bare numbers.
    Unit {
        /// Which numbers, such as "the vols".
        of: String,
        /// What they count.
        unit: Unit,
        /// The title or the heading that says so, or the publisher whose custom it is.
        source: String,
    },
    /// What the labels of a matrix are.
    Axes {
        /// Those down its side.
        down: &'static str,
        /// Those across its top.
        across: &'static str,
    },
    /// A curve's points, or an index's fixings.
    Series {
        /// The book's keys for it, such as `indices.SOFR.fixings`.
        name: String,
        /// How many were read.
        count: usize,
        /// The earliest time.
        first: String,
        /// The latest time.
        last: String,
    },
}

impl fmt::Display for Understood {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self {
            Self::Contents(contents) => format!("holds {contents}"),
            Self::Encoding(name) => format!("is text in {name}"),
            Self::Delimiter('\t') => "tabs separate its cells".to_owned(),
            Self::Delimiter(' ') => "spaces separate its cells".to_owned(),
            Self::Delimiter(delimiter) => format!("`{delimiter}` separates its cells"),
            Self::Sheet(name) => format!("the sheet {} is read", quoted(name)),
            Self::DecimalMark(mark) => format!("its decimal mark is `{mark}`"),
            Self::DateOrder(order) => format!("its dates are {order}"),
            Self::Title { text, unread } if unread.is_empty() => {
                format!("{} is a title", quoted(text))
            }
            Self::Title { text, unread } => {
                let unread = listing(unread.iter().map(|word| quoted(word)), "or");
                format!("{} is a title, and nothing is made of {unread}", quoted(text))
            }
            Self::Column { heading, meaning } => {
                format!("the column {} gives `{meaning}`", quoted(heading))
            }
            Self::UnusedColumn { heading } => format!("the column {} is not used", quoted(heading)),
            Self::CheckedColumn { heading, rule } => {
                format!("the column {} is checked against each trade, as {rule}", quoted(heading))
            }
            Self::Unit { of, unit, source } => format!("{of} are in {unit}, by {source}"),
            Self::Axes { down, across } => {
                format!("{down} run down the side, and {across} across the top")
            }
            Self::Series { name, count: 1, first, .. } => format!("gives `{name}` at {first}"),
            Self::Series { name, count, first, last } => {
                format!("gives `{name}` at {count} times, from {first} to {last}")
            }
        };
        formatter.write_str(&text)
    }
}

impl fmt::Display for Note {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(formatter, "{}: ", file.display())?;
        }
        if !self.place.is_empty() {
            write!(formatter, "{}: ", self.place)?;
        }
        self.understood.fmt(formatter)
    }
}
