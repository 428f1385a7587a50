//! Reading: from a user's files, flags or values to a checked [`Book`].
//!
//! Every source becomes a tree of [`Value`]s or a table of cells, and passes the same checks.

mod built_market;
mod calendars;

mod cap_vols;
mod credit;
mod currencies;
mod curve;
mod doubts;
mod fields;
mod files;
mod format;
mod fra;
mod fx_fixings;
mod indices;
mod listed;
mod market;
mod ndf;
mod one_option;
mod par_quotes;
mod products;
mod rate_fields;
mod reader;
mod registry;
mod scenario_rows;
mod scenarios;
mod set_names;
mod short_rate;
mod simulation;
mod swaps;
mod swaption_vols;
mod times_of_day;
mod trade_rows;
mod trade_table;
mod trade_types;
mod trades;
mod vol_captions;
mod vol_cubes;
mod vol_layout;
mod vol_marks;
mod vol_offsets;
mod vol_quotes;
mod vol_rows;
mod vol_tables;
mod what_if;
mod written;

use std::path::Path;

use bermudan_input::{Cell, Kind, Notation, Timeline, When, document, file};

use bermudan_risk::Analysis;

use self::market::{Described, Market};
use self::reader::{Entry, NewTrades, Reader, Section};
pub use self::scenarios::SuppliedScenarios;
use self::trades::Trades;
use crate::model::Source;
use crate::{Book, Problem, Result, Value};

/// The newest format of a book. One with no `version` is of the first.
const VERSION: u64 = 1;
/// The keys that a copy of the book takes as they were given.
const KEPT: [&str; 11] = [
    "funding",
    "valuation_date",
    "market",
    "underlyings",
    "calendars",
    "currencies",
    "indices",
    "fx_fixings",
    "netting_sets",
    "own_credit",
    "scenarios_format",
];
/// The keys that a copy writes afresh, or has no need of.
const REWRITTEN: [&str; 7] =
    ["what_if", "version", "trades", "trades_file", "trades_format", "vols_format", "simulation"];

impl Book {
    /// Reads a TOML book, or the book recorded in a `run.json`.
    ///
    /// # Errors
    /// If a file is missing, unreadable or past a limit, or if anything in it is unknown, wrong or
    /// ambiguous. The error holds every problem found in the book and in the files that it names.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, [])
    }

    /// Reads a book as [`open`](Self::open) does, with other values for some of its top-level
    /// keys, such as `trades`. An empty value removes its key.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn open_with<'a>(
        path: impl AsRef<Path>,
        replacements: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Result<Self> {
        let path = path.as_ref();
        let mut reader = Reader::default();
        reader.findings.switch_to(Some(path));
        let Loaded { mut book, is_record, recorded_scenarios } =
            load(path, &mut reader).map_err(|problem| problem.in_file(Some(path)))?;
        // The record of a run is itself a result, which the next run may replace.
        reader.files.extend((!is_record).then(|| path.to_owned()));
        if let Kind::Table(pairs) = book.kind() {
            let mut pairs = pairs.clone();
            for (key, value) in replacements {
                pairs.retain(|(name, _)| name != key);
                pairs.push((key.to_owned(), value));
            }
            book = Value::table(pairs);
        }
        let book = reader.book(&book, path.parent().unwrap_or(Path::new("")), Some(path))?;
        Ok(Self { recorded_scenarios, ..book })
    }

    /// Reads a book from TOML text. The files that it names are relative to `folder`.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn from_toml(text: &str, folder: impl AsRef<Path>) -> Result<Self> {
        file::check_size(text.len() as u64, file::MAX_FILE)
            .map_err(|problem| problem.at("the book"))?;
        Self::from_value(&document::parse(text)?, folder)
    }

    /// Reads a book from a table with the keys of the TOML file. The files that it names are
    /// relative to `folder`.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn from_value(book: &Value, folder: impl AsRef<Path>) -> Result<Self> {
        Reader::default().book(book, folder.as_ref(), None)
    }

    /// The names of the underlyings, in the order in which the book lists them.
    pub fn underlyings(&self) -> impl Iterator<Item = &str> {
        let listed = self.source.kept.iter().filter_map(|(key, value)| match value.kind() {
            Kind::Table(pairs) if *key == "underlyings" => Some(pairs),
            _ => None,
        });
        listed.flatten().map(|(name, _)| name.as_str())
    }
}

/// The book in a file.
struct Loaded {
    book: Value,
    /// Whether the file is the record of a run, and whether that was on supplied scenarios.
    is_record: bool,
    recorded_scenarios: bool,
}

fn load(path: &Path, reader: &mut Reader) -> std::result::Result<Loaded, Problem> {
    let bytes = file::read(path, file::MAX_FILE)?;
    if bytes.starts_with(b"PK\x03\x04") {
        let fix = "name it in the `trades_file` of a TOML book";
        return Err(Problem::new("is a workbook, not a book").with_fix(fix));
    }
    let file::Text { text, assumed_at, .. } = file::decode(bytes, None)?;
    if let Some(line) = assumed_at {
        let doubt = "is not UTF-8, so the file is read as Windows-1252; save it again as UTF-8";
        reader.findings.warn(format_args!("line {line}"), doubt);
    }
    if !text.trim_start().starts_with('{') {
        return Ok(Loaded {
            book: document::parse(&text)?,
            is_record: false,
            recorded_scenarios: false,
        });
    }
    let run: serde_json::Value = serde_json::from_str(&text)
        .map_err(|error| Problem::new(format!("is not valid JSON: {error}")))?;
    let book = run["book"].as_str().ok_or_else(|| {
        Problem::new("is JSON, but not the record of a run").with_fix("write a book as TOML")
    })?;
    let recorded_scenarios = !run["scenarios"].is_null();
    Ok(Loaded { book: document::parse(book)?, is_record: true, recorded_scenarios })
}

fn version(cell: Cell) -> std::result::Result<(), Problem> {
    match Notation::default().count(cell)? {
        0 => Err(Problem::new("versions start at 1")),
        1..=VERSION => Ok(()),
        newer => Err(Problem::new(format!(
            "the book is of version {newer}, and this release reads up to {VERSION}"
        ))
        .with_fix("install a newer bermudan")),
    }
}

fn valuation_date(cell: Cell) -> std::result::Result<jiff::civil::Date, Problem> {
    match Notation::default().when(cell) {
        Ok(When::Date(date)) if (1900..2300).contains(&date.year()) => Ok(date),
        Err(problem) if problem.fix().is_some() => Err(problem),
        _ => Err(cell.is_not("a date such as 2026-12-18")),
    }
}

impl Reader {
    fn book(mut self, book: &Value, folder: &Path, file: Option<&Path>) -> Result<Book> {
        let read = self.read(book, folder, file);
        let notes = self.findings.take_notes();
        let (read, warnings) = self.findings.finish(read)?;
        let mut read = Book { warnings, notes, ..read };
        NewTrades::in_book(book, file).map(|new| read.enlarge(new)).transpose()?;
        Ok(read)
    }

    fn read(&mut self, book: &Value, folder: &Path, file: Option<&Path>) -> Option<Book> {
        self.with_market(book, folder, |reader, book, market, described| {
            reader.in_market(book, market, described, folder, file)
        })
    }

    /// Reads the market, and hands `rest` the book with its files written in, and its described netting sets.
    fn with_market<T>(
        &mut self,
        book: &Value,
        folder: &Path,
        rest: impl for<'a> FnOnce(&mut Self, Section<'a>, Market, Described<'a>) -> Option<T>,
    ) -> Option<T> {
        let root = Entry::root(book);
        // A newer book's keys would all be unknown, so its version is the only thing to say.
        if let Kind::Table(_) = book.kind() {
            let entry = Reader::default().names(&root).get("version");
            if !entry.is_absent() {
                self.accept(&entry, version(entry.cell()))?;
            }
        }
        let keys = [&KEPT[..], &REWRITTEN, &files::KEYS].concat();
        let book = self.section(&root, &keys);
        let entry = book.get("valuation_date");
        let valuation_date = self.optional(&entry, valuation_date);
        // Without it, every date in the book would be one more problem.
        if valuation_date.is_none() && (!entry.is_absent() || book.excuses("valuation_date")) {
            return None;
        }
        self.timeline = Timeline::new(valuation_date);
        self.quotes.valuation_date = valuation_date;

        self.times_of_day(&book);
        self.carried_notices(&book);
        let with_files;
        let book = if Self::names_market_files(&book) {
            with_files = self.with_market_files(&book, folder)?;
            // Its keys have been checked.
            Self::default().section(&Entry::root(&with_files), &keys)
        } else {
            book
        };

        let with_vols = self.with_vol_lists(&book, folder)?;
        let book = book.overlaid(&with_vols);
        self.fx_fixings(&book);
        let (market, described) = self.market(&book)?;
        rest(self, book, market, described)
    }

    /// Reads all that is not the market.
    fn in_market(
        &mut self,
        book: Section,
        market: Market,
        described: Described,
        folder: &Path,
        file: Option<&Path>,
    ) -> Option<Book> {
        let settings = self.simulation(&book);
        let scenarios_format = self.format(&book, "scenarios_format");
        let mut trades = Trades::new(&market, &described);
        self.trades(&book, folder, &market, &mut trades);
        self.new_trades(&mut trades);
        self.missing_vols(&book, |name| trades.all_have_own_vols(name));
        trades.sets.are_defined_in_a_file = !book.get("netting_file").is_absent();
        let mut netting_sets = trades.sets.netting_sets(&described, &trades.trades, self);
        let agreements = self.netting_file(&book, folder, &market, &mut netting_sets);

        let Trades { trades, written, .. } = trades;
        self.check_market(&book, &market.built, &trades);
        let files = self.files.iter().filter_map(|file| std::path::absolute(file).ok()).collect();
        let given = |key| if key == "netting_sets" { &agreements } else { book.get(key).value };
        let mut kept: Vec<_> = KEPT.map(|key| (key, given(key).clone())).into();
        kept.extend(
            (!self.notices.is_empty()).then(|| ("notices", Value::list(self.notices.clone()))),
        );
        let quotes = std::mem::take(&mut self.quotes);
        let mut analysis = Analysis::of_positions(quotes, market.built, trades, netting_sets);
        analysis.settings = settings;
        Some(Book {
            file: file.map(Path::to_owned),
            analysis,
            warnings: Vec::new(),
            notes: Vec::new(),
            source: Source {
                has_netting_file: !book.get("netting_file").is_absent(),
                trades_format: book.get("trades_format").value.clone(),
                kept,
                trades: written,
                scenarios_format,
                from_flags: self.flags,
                files,
            },
            recorded_scenarios: false,
        })
    }
}
