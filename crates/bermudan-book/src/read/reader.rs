//! Walking a book's tree of values, with a place for every problem.

use std::collections::HashSet;
use std::path::PathBuf;

use bermudan_input::words::{nearest, quoted, suggestion};
use bermudan_input::{Cell, Findings, Kind, Notation, Timeline, When};

use bermudan_risk::Quotes;

use crate::{Problem, Value};

static EMPTY: Value = Value::EMPTY;

/// Where keys that people put in the wrong table belong.
const HOMES: [(&str, &[&str]); 7] = [
    (
        "above the first table",
        &[
            "version",
            "valuation_date",
            "trades_file",
            "quotes_file",
            "curves_file",
            "fixings_file",
            "netting_file",
            "skip_unsupported",
        ],
    ),
    ("under [market]", &["rate", "discount", "correlations", "hull_white", "swaption_vols"]),
    ("under [indices.NAME]", &["deposits", "fras", "futures", "swaps"]),
    ("inside `hull_white`", &["mean_reversion", "calibration_end"]),
    (
        "under [underlyings.NAME]",
        &["spot", "vol", "dividend_yield", "dividends", "jumps", "real_world", "smile"],
    ),
    (
        "under [simulation]",
        &["paths", "seed", "horizons", "measure", "pfe_quantile", "method", "tolerance"],
    ),
    (
        "under [trades_format] or [scenarios_format]",
        &["date_order", "decimal_mark", "encoding", "sheet"],
    ),
];

/// The flag that stands for a key of the book that [`crate::Book::one_option`] makes.
fn flag_for(path: &str) -> String {
    let keys: Vec<&str> = path.split('.').collect();
    let key = match keys[..] {
        [.., "real_world", "vol"] => "real_world_vol",
        [.., "hull_white", "vol"] => "hull_white_vol",
        [.., "swaption_vols"] => "swaption_vol",
        ["indices", .., "rate"] => "index_rate",
        ["indices", _] => "index",
        [.., "jumps", _] => "jumps",
        [.., key] => key,
        [] => path,
    };
    format!("--{}", key.replace('_', "-"))
}

/// The fix for `[underlyings.BRK.B]`, which TOML reads as a table `B` inside `BRK`.
fn dotted_name(path: &str, key: &str, value: &Value, known: &[&str]) -> Option<String> {
    let (Kind::Table(inner), (group, name)) = (value.kind(), path.split_once('.')?) else {
        return None;
    };
    let is_whole = inner.iter().any(|(key, _)| known.first() == Some(&key.as_str()));
    let is_slip = !is_whole && nearest(key, known.iter().copied()).is_some();
    let is_name = ["underlyings", "netting_sets"].contains(&group) && !name.contains('.');
    (is_name && !is_slip)
        .then(|| format!("put quotes around a name with a dot: [{group}.\"{name}.{key}\"]"))
}

/// A table of trades from outside the book, and where it came from.
#[derive(Default)]
pub(crate) struct NewTrades {
    pub(crate) table: Value,
    pub(crate) file: Option<PathBuf>,
    /// What its `trades_file` is relative to.
    pub(crate) folder: PathBuf,
}

/// A value, which may be empty, and where it stands.
#[derive(Clone)]
pub(crate) struct Entry<'a> {
    pub(crate) value: &'a Value,
    /// Its keys from the top, as in `underlyings.ACME.vol`.
    pub(crate) path: String,
    /// Its line, or that of the table which lacks it.
    line: Option<usize>,
}

impl<'a> Entry<'a> {
    pub(crate) fn root(value: &'a Value) -> Self {
        Self { value, path: String::new(), line: None }
    }

    pub(crate) fn cell(&self) -> Cell<'a> {
        Cell::of(self.value)
    }

    /// Its line and keys, or the flag that stands for them.
    pub(crate) fn place(&self, flags: bool) -> String {
        match (self.line, self.path.as_str()) {
            (_, path) if flags => flag_for(path),
            (Some(line), "") => format!("line {line}"),
            (Some(line), path) => format!("line {line}, {path}"),
            (None, path) => path.to_owned(),
        }
    }

    pub(crate) fn is_absent(&self) -> bool {
        self.value.is_empty()
    }

    /// A value inside this one that messages call by the same keys.
    pub(crate) fn part(&self, value: &'a Value) -> Self {
        Self { value, path: self.path.clone(), line: value.line().or(self.line) }
    }

    pub(crate) fn child(&self, key: &str, value: &'a Value) -> Self {
        let path =
            if self.path.is_empty() { key.to_owned() } else { format!("{}.{key}", self.path) };
        Self { path, ..self.part(value) }
    }
}

/// A table whose keys have been checked. One that is absent has none.
pub(crate) struct Section<'a> {
    pub(crate) entry: Entry<'a>,
    pairs: &'a [(String, Value)],
    /// Values that stand in place of those of `pairs`.
    overlay: &'a [(String, Value)],
    /// Keys that a misspelling stands for, or all of them if this is no table. Their absence has
    /// been reported.
    excused: Vec<String>,
}

impl<'a> Section<'a> {
    pub(crate) fn get(&self, key: &str) -> Entry<'a> {
        let found = self.overlay.iter().chain(self.pairs).find(|(name, _)| name == key);
        self.entry.child(key, found.map_or(&EMPTY, |(_, value)| value))
    }

    /// This table with the values that `others` has, for the keys that it has.
    pub(crate) fn overlaid(self, others: &'a Value) -> Self {
        let Kind::Table(overlay) = others.kind() else { return self };
        Self { overlay, ..self }
    }

    pub(crate) fn excuses(&self, key: &str) -> bool {
        self.get(key).is_absent() && self.excused.iter().any(|excused| excused == key)
    }

    /// The place of a key among those that were written.
    pub(crate) fn place_of(&self, key: &str) -> Option<usize> {
        self.pairs.iter().position(|(name, _)| name == key)
    }

    /// The entries, sorted by key.
    pub(crate) fn entries(&self) -> Vec<(&'a str, Entry<'a>)> {
        let mut entries: Vec<_> = self
            .pairs
            .iter()
            .map(|(key, value)| (key.as_str(), self.entry.child(key, value)))
            .collect();
        entries.sort_by_key(|(key, _)| *key);
        entries
    }
}

#[derive(Default)]
pub(crate) struct Reader {
    pub(crate) findings: Findings,
    pub(crate) timeline: Timeline,
    /// Those read so far. One that is refused has a stand-in, so that the trades can still be checked.
    pub(crate) quotes: Quotes,
    /// Whether the values came from flags, which messages then name in place of keys.
    pub(crate) flags: bool,
    /// The files that the book names, and that have been read.
    pub(crate) files: Vec<PathBuf>,
    /// The warnings on those files that a copy of the book repeats.
    pub(crate) notices: Vec<String>,
    /// The indices that the curves file leaves without a curve, and those that only a fixings file
    /// describes, until a trade uses them.
    pub(crate) curveless: Vec<String>,
    /// The rates to which a table gave a unit, and which are bare numbers once it is read.
    pub(crate) rates_with_units: Vec<f64>,
    /// What a what-if adds to the book's trades.
    pub(crate) new_trades: Option<NewTrades>,
    /// How many entries have been refused.
    pub(crate) refusals: usize,
    /// Their names. Whether they need one is known once the trades are read.
    pub(crate) underlyings_without_vol: Vec<String>,
    /// While a row of a table is read as a trade: the place of each key's cell, and last the row's.
    pub(crate) columns: Vec<(&'static str, String)>,
}

impl Reader {
    pub(crate) fn place(&self, entry: &Entry) -> String {
        let Some((_, row)) = self.columns.last() else { return entry.place(self.flags) };
        let cell = self.columns.iter().find(|(key, _)| *key == entry.path);
        cell.map_or_else(|| format!("{row}, {}", entry.path), |(_, place)| place.clone())
    }

    pub(crate) fn refuse(&mut self, entry: &Entry, problem: Problem) {
        self.refusals += 1;
        self.findings.refuse(self.place(entry), problem);
    }

    pub(crate) fn warn(&mut self, entry: &Entry, doubt: impl std::fmt::Display) {
        self.findings.warn(self.place(entry), doubt);
    }

    pub(crate) fn accept<T>(&mut self, entry: &Entry, result: Result<T, Problem>) -> Option<T> {
        result.map_err(|problem| self.refuse(entry, problem)).ok()
    }

    /// Reads an entry if it is there. None also stands for one that was refused.
    pub(crate) fn optional<T>(
        &mut self,
        entry: &Entry,
        read: impl FnOnce(Cell) -> Result<T, Problem>,
    ) -> Option<T> {
        if entry.is_absent() { None } else { self.accept(entry, read(entry.cell())) }
    }

    /// Reads a key that must be there.
    pub(crate) fn required<T>(
        &mut self,
        section: &Section,
        key: &str,
        read: impl FnOnce(Cell) -> Result<T, Problem>,
    ) -> Option<T> {
        let entry = section.get(key);
        if section.excuses(key) { None } else { self.accept(&entry, read(entry.cell())) }
    }

    /// A table whose keys are the user's own names.
    pub(crate) fn names<'a>(&mut self, entry: &Entry<'a>) -> Section<'a> {
        let pairs = match entry.value.kind() {
            Kind::Table(pairs) => &pairs[..],
            Kind::Empty => &[],
            _ => {
                self.refuse(entry, entry.cell().is_not("a table of keys and values"));
                &[]
            }
        };
        let mut seen = HashSet::new();
        for (key, value) in pairs.iter().filter(|(key, _)| !seen.insert(key)) {
            self.refuse(&entry.child(key, value), Problem::new("is given twice"));
        }
        Section { entry: entry.clone(), pairs, overlay: &[], excused: Vec::new() }
    }

    /// A table that may have the `known` keys and no other.
    pub(crate) fn section<'a>(&mut self, entry: &Entry<'a>, known: &[&str]) -> Section<'a> {
        let mut section = self.names(entry);
        if !matches!(entry.value.kind(), Kind::Table(_) | Kind::Empty) {
            section.excused.extend(known.iter().map(|&key| key.to_owned()));
        }
        for (key, value) in section.pairs.iter().filter(|(key, _)| !known.contains(&key.as_str())) {
            let home = HOMES.iter().find(|(_, keys)| keys.contains(&key.as_str()));
            let dotted = dotted_name(&entry.path, key, value, known);
            section.excused.extend(dotted.iter().flat_map(|_| known).map(|&key| key.to_owned()));
            let fix = match home {
                _ if dotted.is_some() => dotted.unwrap_or_default(),
                Some((home, _)) => format!("it belongs {home}"),
                None if key == "side" && known.contains(&"quantity") => {
                    "give a sold trade a negative `quantity`".into()
                }
                None => suggestion(key, known),
            };
            section.excused.extend(nearest(key, known.iter().copied()).map(str::to_owned));
            let problem = Problem::new(format!("unknown key {}", quoted(key))).with_fix(fix);
            self.refuse(&entry.part(value), problem);
        }
        section
    }

    /// A time as it was given, and in years.
    pub(crate) fn time(&self, cell: Cell) -> Result<(When, f64), Problem> {
        let when = Notation::default().when(cell)?;
        Ok((when, self.timeline.years(when)?))
    }
}

/// A number in a book.
pub(crate) fn number(cell: Cell) -> Result<f64, Problem> {
    Notation::default().number(cell)
}

/// A rate, a vol or a probability in a book.
pub(crate) fn fraction(cell: Cell) -> Result<f64, Problem> {
    Notation::default().fraction(cell)
}
