//! One value as it was given, whether in a book, a flag, a CSV file or a workbook.

use std::fmt;

use bermudan_dates::Tenor;
use jiff::civil::Date;

use crate::value::Kind;
use crate::words::{quoted, trim};
use crate::{Problem, Value};

/// What makes a spreadsheet take text for a formula. Those for East Asian languages also take the
/// wide and small forms.
pub const FORMULA_SIGNS: [char; 12] =
    ['=', '+', '-', '@', '＝', '＋', '－', '＠', '﹦', '﹢', '﹣', '﹫'];

/// One value, borrowed from its source.
#[derive(Clone, Copy, Debug)]
pub enum Cell<'a> {
    /// Nothing, or only white space.
    Empty,
    /// A number that the source stored as one.
    Number(f64),
    /// A number that a spreadsheet shows as a percentage: 0.95 for 95%.
    Percentage(f64),
    /// Trimmed, and never empty.
    Text(&'a str),
    /// A day that the source stored as one.
    Date(Date),
    /// A number under a heading that gives it a unit of time.
    Tenor(Tenor),
    /// Several values.
    List(&'a [Value]),
    /// Something that no setting takes, in words that complete "expected a number, not ...".
    Unusable(&'a str),
}

impl<'a> Cell<'a> {
    /// Text without the white space around it.
    pub fn text(text: &'a str) -> Self {
        match trim(text) {
            "" => Self::Empty,
            text => Self::Text(text),
        }
    }

    /// The text of a table's cell, without the guard that keeps a spreadsheet from evaluating it.
    pub(crate) fn unguarded(text: &'a str) -> Self {
        let text = trim(text);
        let guarded = |rest: &&str| {
            rest.starts_with(|c: char| FORMULA_SIGNS.contains(&c) || c.is_ascii_digit())
        };
        match text.as_bytes().first() {
            Some(b'=') => {
                let inner = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
                Self::text(inner.unwrap_or(text))
            }
            Some(b'\'') => Self::text(Some(&text[1..]).filter(guarded).unwrap_or(text)),
            Some(b'#') if is_formula_error(text) => Self::Unusable(text),
            _ => Self::text(text),
        }
    }

    /// A value as a cell.
    pub fn of(value: &'a Value) -> Self {
        match &value.kind {
            Kind::Empty => Self::Empty,
            Kind::Number(number) => Self::Number(*number),
            Kind::Text(text) => Self::text(text),
            Kind::Date(date) => Self::Date(*date),
            Kind::List(items) => Self::List(items),
            Kind::Table(_) => Self::Unusable("a table"),
        }
    }

    /// Whether it holds nothing.
    pub fn is_empty(self) -> bool {
        matches!(self, Self::Empty)
    }

    /// Its text, if it is text.
    pub fn as_text(self) -> Option<&'a str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// An id or a name. A spreadsheet turns one made of digits into a number.
    pub fn name(self) -> Result<String, Problem> {
        match self {
            Self::Text(text) => Ok(text.to_owned()),
            Self::Number(number) | Self::Percentage(number) if number.is_finite() => {
                Ok(number.to_string())
            }
            Self::Date(date) => Ok(date.to_string()),
            Self::Tenor(tenor) => Ok(tenor.to_string()),
            _ => Err(self.is_not("a name")),
        }
    }

    /// The problem of this standing where `wanted` should.
    pub fn is_not(self, wanted: &str) -> Problem {
        match self {
            Self::Empty => Problem::new("is missing").with_fix(format_args!("give {wanted}")),
            _ => Problem::new(format!("expected {wanted}, not {self}")),
        }
    }
}

impl fmt::Display for Cell<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Empty => formatter.write_str("nothing"),
            Self::Number(number) if number.abs() >= 1e16 => write!(formatter, "{number:e}"),
            Self::Number(number) => number.fmt(formatter),
            Self::Percentage(number) => write!(formatter, "`{}%`", (number * 1e10).round() / 1e8),
            Self::Text(text) => formatter.write_str(&quoted(text)),
            Self::Date(date) => date.fmt(formatter),
            Self::Tenor(tenor) => tenor.fmt(formatter),
            Self::List(_) => formatter.write_str("a list"),
            Self::Unusable(error) if error.starts_with('#') => {
                write!(formatter, "the spreadsheet error {}", quoted(error))
            }
            Self::Unusable(what) => formatter.write_str(what),
        }
    }
}

/// `#N/A`, `#REF!`, `#NAME?` in any language, or the `####` of a narrow column; not an id like `#7`.
fn is_formula_error(text: &str) -> bool {
    matches!(text, "#N/A" | "#NV" | "#N/D" | "#N/B")
        || text.ends_with(['!', '?']) && !text.contains(' ')
        || text.len() > 2 && text.bytes().all(|byte| byte == b'#')
}
