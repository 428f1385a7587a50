//! New trades whose effect on a book is asked for.

use std::path::{Path, PathBuf};

use bermudan_input::{Kind, document, file};

use super::reader::{Entry, NewTrades, Reader};
use super::trades::Trades;
use crate::{Book, Problem, Result, Value};

/// The keys that a TOML file of new trades may have.
const KEYS: [&str; 3] = ["trades", "trades_file", "trades_format"];

impl Book {
    /// Asks an exposure run for the change that new trades would make to each netting set's summary.
    ///
    /// They are a list of trades as in `[[trades]]`, or rows under a header. The run then takes only
    /// the netting sets that they join, on the horizons and paths of the book with them in it.
    ///
    /// # Errors
    /// If there are none, one is wrong, or one has the id of a trade in the book.
    pub fn set_what_if(&mut self, trades: Value) -> Result<()> {
        self.enlarge(NewTrades {
            table: Value::table([("trades", trades)]),
            ..NewTrades::default()
        })
    }

    /// [`set_what_if`](Self::set_what_if) with the trades of a file: one that could be the book's
    /// `trades_file`, or a `.toml` file of `[[trades]]`.
    ///
    /// # Errors
    /// Also if the file cannot be read.
    pub fn set_what_if_file(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let in_file = |problem: Problem| problem.in_file(Some(path));
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            let name = path
                .to_str()
                .ok_or_else(|| in_file(Problem::new("has a name that is not Unicode")))?;
            let format = self.source.trades_format.clone();
            let table = Value::table([("trades_file", name.into()), ("trades_format", format)]);
            return self.enlarge(NewTrades { table, ..NewTrades::default() });
        }
        let text = file::read(path, file::MAX_FILE).and_then(|bytes| file::decode(bytes, None));
        let table = text.and_then(|text| document::parse(&text.text)).map_err(in_file)?;
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        self.enlarge(NewTrades { table, file: Some(path.to_owned()), folder })?;
        self.source.files.extend(std::path::absolute(path));
        Ok(())
    }

    pub(super) fn enlarge(&mut self, new: NewTrades) -> Result<()> {
        let plain = self.to_value(false);
        let file = new.file.clone();
        let known = Self::from_value(&plain, "")?.warnings;
        let reader = Reader { new_trades: Some(new), ..Reader::default() };
        let larger = reader.book(&plain, Path::new(""), None)?;
        let (own, all) = (self.analysis.run().trades, larger.analysis.run());
        if all.trades.len() == own.len() {
            return Err(Problem::new("the what-if has no trades").in_file(file.as_deref()).into());
        }
        self.warnings.extend(larger.warnings.iter().filter(|it| !known.contains(it)).cloned());
        let own_sets = own.iter().map(|trade| trade.netting_set + 1).max().unwrap_or(0);
        let opened = all.netting_sets[own_sets..].iter();
        for set in opened.filter(|set| self.source.has_netting_file && set.collateral.is_none()) {
            self.warnings.push(format!(
                "the what-if opens netting set {0}, which takes no agreement from the netting file; \
                 if it has one, give `collateral` under [netting_sets.{0}]",
                set.name
            ));
        }
        self.source.files.extend(larger.source.files.iter().cloned());
        self.source.trades = larger.source.trades;
        self.analysis = larger.analysis.split_at(own.len());
        Ok(())
    }
}

impl NewTrades {
    /// From the `what_if` key of the book in `file`, if it has one.
    pub(super) fn in_book(book: &Value, file: Option<&Path>) -> Option<Self> {
        let Kind::Table(pairs) = book.kind() else { return None };
        let (_, trades) =
            pairs.iter().find(|(key, value)| key == "what_if" && !value.is_empty())?;
        let table = Value::table([("trades", trades.clone())]);
        Some(Self { table, file: file.map(Path::to_owned), folder: PathBuf::new() })
    }
}

impl Reader {
    /// Adds the new trades after the book's own, if this reading is of the larger book.
    pub(super) fn new_trades(&mut self, trades: &mut Trades) {
        let Some(NewTrades { table, file, folder }) = self.new_trades.take() else { return };
        let book_file = self.findings.switch_to(file.as_deref());
        let table = self.section(&Entry::root(&table), &KEYS);
        self.trades(&table, &folder, trades.market, trades);
        self.findings.switch_to(book_file.as_deref());
    }
}
