//! `[trades_format]` and `[scenarios_format]`: what a file cannot say about itself.

use encoding_rs::Encoding;

use crate::Problem;
use crate::cell::Cell;
use crate::date::Order;
use crate::number::Mark;
use crate::words::{fold, letters};

/// The user's settings for one table. One that is `None` is inferred from the file.
#[derive(Clone, Debug, Default)]
pub struct Format {
    /// The key of this table in the book.
    pub name: &'static str,
    /// Of dates written as three numbers.
    pub date_order: Option<Order>,
    /// Of numbers written as text.
    pub decimal_mark: Option<Mark>,
    /// Of a text file with no byte-order mark.
    pub encoding: Option<&'static Encoding>,
    /// The worksheet to read.
    pub sheet: Option<String>,
    /// Headings of the columns to leave out.
    pub ignored: Vec<String>,
}

impl Format {
    pub(super) fn ignores(&self, heading: &str) -> bool {
        self.ignored.iter().any(|ignored| fold(ignored) == fold(heading))
    }
}

/// The encoding that a cell names.
///
/// # Errors
/// If no encoding has that name.
pub fn encoding(cell: Cell) -> Result<&'static Encoding, Problem> {
    let label = cell.name()?;
    // Python's names for these differ from the web's.
    let label = match letters(&label).as_str() {
        "latin1" => "latin1",
        "utf8sig" => "utf-8",
        "macroman" => "macintosh",
        _ => &label,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| cell.is_not("an encoding such as utf-8, windows-1250 or shift_jis"))
}
