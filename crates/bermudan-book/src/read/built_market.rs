//! Reading a book's market alone.

use std::path::Path;

use bermudan_input::document;

use super::load;
use super::reader::Reader;
use crate::{BuiltMarket, Result, Value};

impl BuiltMarket {
    /// Reads the market of a TOML book or of a `run.json`. Its trades are not read, and it need have none.
    ///
    /// # Errors
    /// As for [`Book::open`](crate::Book::open).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let (path, mut reader) = (path.as_ref(), Reader::default());
        reader.findings.switch_to(Some(path));
        let loaded = load(path, &mut reader).map_err(|problem| problem.in_file(Some(path)))?;
        reader.built_market(&loaded.book, path.parent().unwrap_or(Path::new("")))
    }

    /// The same from TOML text. The files that it names are relative to `folder`.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn from_toml(text: &str, folder: impl AsRef<Path>) -> Result<Self> {
        Self::from_value(&document::parse(text)?, folder)
    }

    /// The same from a table with the keys of the TOML file.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn from_value(book: &Value, folder: impl AsRef<Path>) -> Result<Self> {
        Reader::default().built_market(book, folder.as_ref())
    }
}

impl Reader {
    fn built_market(mut self, book: &Value, folder: &Path) -> Result<BuiltMarket> {
        let read = self.with_market(book, folder, |reader, book, market, _| {
            reader.check_market(&book, &market.built, &[]);
            Some(())
        });
        let ((), warnings) = self.findings.finish(read)?;
        let report = self.quotes.report()?;
        Ok(BuiltMarket { quotes: report.quotes, curves: report.curves, warnings })
    }
}
