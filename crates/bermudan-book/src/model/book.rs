use std::path::PathBuf;
use std::sync::Arc;

use bermudan_input::Timeline;
use bermudan_input::table::Format;
use bermudan_products::{MarketView, SpotOption};
use bermudan_risk::Analysis;

use crate::Note;
use crate::Value;

/// A market, the trades in it and the settings of a run: checked, with every time in years.
///
/// ```
/// use bermudan_book::{Book, Method};
///
/// let mut book = Book::from_toml(
///     r#"
///     market.rate = 0.06
///     underlyings.ACME = { spot = 100, vol = 0.2 }
///     trades = [{ type = "put", strike = 100, expiry = "1Y", exercise = "3M" }]
///     "#,
///     ".",
/// )?;
/// book.set_method(Method::Cos);
/// assert!(book.set_paths(0).is_err());
/// # Ok::<(), bermudan_book::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Book {
    /// The file that the book was read from, for messages.
    pub(crate) file: Option<PathBuf>,
    pub(crate) analysis: Analysis,
    pub(crate) warnings: Vec<String>,
    pub(crate) notes: Vec<Note>,
    pub(crate) source: Source,
    /// Whether it is from the record of a run whose scenarios were supplied.
    pub(crate) recorded_scenarios: bool,
}

/// What a book keeps of how it was written.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(crate) kept: Vec<(&'static str, Value)>,
    /// One for each trade, and then for each of a what-if.
    pub(crate) trades: Vec<Written>,
    pub(crate) scenarios_format: Format,
    /// As it was given, for a what-if's file.
    pub(crate) trades_format: Value,
    pub(crate) has_netting_file: bool,
    pub(crate) from_flags: bool,
    /// The book's own file and those that it names, as absolute paths.
    pub(crate) files: Vec<PathBuf>,
}

/// A trade's terms, as a copy of the book writes them down again.
#[derive(Clone, Debug)]
pub(crate) enum Written {
    OnSpot(Arc<SpotOption>),
    /// Its table as it was given.
    Table(Value),
}

impl Book {
    /// What the user should know although the book is valid, such as an expired trade.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// How each file, sheet, column and unit was understood, in the order of reading.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    pub(crate) fn timeline(&self) -> Timeline {
        self.analysis.run().market.timeline()
    }
}
