//! `[trades_format]` and `[scenarios_format]`: what a file cannot say about itself.

use encoding_rs::Encoding;

use crate::Problem;
use crate::cell::Cell;
use crate::date::Order;
use crate::number::Mark;
use crate::words::{fold, letters};

#[derive(Clone, Debug, Default)]
pub struct Format {
    /// The key of this table in the book.
    pub name: &'static str,
    pub date_order: Option<Order>,
    pub decimal_mark: Option<Mark>,
    pub encoding: Option<&'static Encoding>,
    pub sheet: Option<String>,
    pub ignored: Vec<String>,
}

impl Format {
    pub(super) fn ignores(&self, heading: &str) -> bool {
        self.ignored.iter().any(|ignored| fold(ignored) == fold(heading))
    }
}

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
