//! `[trades_format]` and `[scenarios_format]`: what a file cannot say about itself.

use crate::Encoding;
use crate::date::Order;
use crate::number::Mark;
use crate::words::fold;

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
    pub encoding: Option<Encoding>,
    /// The worksheet to read.
    pub sheet: Option<String>,
    /// Headings of the columns to leave out.
    pub ignored: Vec<String>,
    /// The one table to read, of a text file in which each line starts with its table's name and with
    /// `Header` or `Data`. Any other file is read whole.
    pub section: Option<&'static str>,
}

impl Format {
    /// Whether `heading` is listed to be left out.
    pub fn ignores(&self, heading: &str) -> bool {
        self.ignored.iter().any(|ignored| fold(ignored) == fold(heading))
    }
}
