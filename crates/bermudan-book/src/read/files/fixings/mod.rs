//! `fixings_file`: rows of date, index and rate, or a column for each index, in one file or several.

mod layout;
mod publishers;

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use bermudan_core::check;
use bermudan_core::limits::MAX_RATE;
use bermudan_dates::Date;
use bermudan_input::table::{Format, Matrix, MatrixRow};
use bermudan_input::words::{letters, listing, quoted};
use bermudan_input::{Caption, Cell, Findings, Kind, Measure, Notation, Understood, Unit, When};
use bermudan_products::internal::{built_in, same_index};

use self::layout::{IndexName, Layout, Rates};
use self::publishers::{FRED, Series};
use super::tree::Tree;
use crate::read::fields::is_blank;
use crate::read::rate_fields::{fraction_or_basis_points, has_unit, shifted};
use crate::{Problem, Value};

/// Words of a title that only say what the file is.
const HARMLESS: &str =
    "fixing fixings rate rates history historical index indices overnight annum pa";

/// One day's rate, and where it was read.
struct Fixing {
    rate: f64,
    /// An index into [`Fixings::files`].
    file: usize,
    row: usize,
}

/// The fixings that the files have given so far.
#[derive(Default)]
pub(super) struct Fixings {
    files: Vec<PathBuf>,
    /// By the index's key in the book.
    by_index: BTreeMap<String, BTreeMap<Date, Fixing>>,
    /// The rates whose cell, heading, title or publisher gave their unit.
    pub(super) with_units: Vec<f64>,
    /// Exchange rates, by their names. Most books have no use for them, so a day that is unreadable or
    /// is given twice is no fault: it has no rate, and a trade that needs it says so.
    by_pair: BTreeMap<String, BTreeMap<Date, Option<f64>>>,
}

/// One file, as it is being read.
struct FixingsFile<'a> {
    matrix: &'a Matrix,
    format: &'a Format,
    tree: &'a Tree,
    today: Date,
    /// The unit that a title gives, with that title.
    titled_unit: Option<(Unit, String)>,
    /// For each name in the file, its key, or None if the book has no use for it.
    keys: HashMap<String, Option<String>>,
    unknown: Vec<String>,
    /// For each index, the unit of its bare numbers and what says so.
    units: BTreeMap<String, (Unit, String)>,
    /// For each index, the rows whose bare number is too large for a fraction, with that cell.
    too_large: BTreeMap<String, Vec<(&'a MatrixRow, Cell<'a>)>>,
}

impl Fixings {
    /// Adds the fixings up to `today` of the file at `path`.
    pub(super) fn read(
        &mut self,
        path: &Path,
        format: &Format,
        today: Date,
        tree: &Tree,
        findings: &mut Findings,
    ) -> Option<()> {
        let mut matrix = Matrix::open(path, format, Some(today), findings)?;
        let publisher = matrix.rows.iter().find_map(Layout::of_header).and_then(|it| it.publisher);
        let published = publisher.map(|it| format!(", as {} publishes them", it.name));
        findings
            .note("", Understood::Contents(format!("fixings{}", published.unwrap_or_default())));
        if let Some(order) = publisher.and_then(|it| it.date_order) {
            matrix.notation.assume_order(order);
        }
        self.files.push(path.to_owned());
        let mut file = FixingsFile {
            matrix: &matrix,
            format,
            tree,
            today,
            titled_unit: None,
            keys: HashMap::new(),
            unknown: Vec::new(),
            units: BTreeMap::new(),
            too_large: BTreeMap::new(),
        };
        file.read(self, findings);
        file.report(findings);
        self.note_series(findings);
        Some(())
    }

    fn note_series(&self, findings: &mut Findings) {
        for (key, fixings) in &self.by_index {
            let of_last_file = fixings.iter().filter(|(_, it)| it.file + 1 == self.files.len());
            let dates: Vec<&Date> = of_last_file.map(|(date, _)| date).collect();
            if let (Some(first), Some(last)) = (dates.first(), dates.last()) {
                let name = format!("indices.{key}.fixings");
                let [first, last] = [first, last].map(ToString::to_string);
                findings.note("", Understood::Series { name, count: dates.len(), first, last });
            }
        }
    }

    fn add(&mut self, key: String, date: Date, rate: f64, row: usize) -> Result<(), Problem> {
        let file = self.files.len() - 1;
        let fixings = self.by_index.entry(key.clone()).or_default();
        let earlier = fixings.entry(date).or_insert(Fixing { rate, file, row });
        if earlier.rate == rate {
            return Ok(());
        }
        let mut place = format!("row {}", earlier.row);
        if earlier.file != file {
            place += &format!(" of {}", self.files[earlier.file].display());
        }
        let cause =
            format!("{key} is fixed at {rate} on {date}, and at {} in {place}", earlier.rate);
        Err(Problem::new(cause).with_fix("remove one"))
    }

    /// Adds the fixings to those in `tree`. Returns the indices that are in `tree` for their
    /// fixings alone.
    pub(super) fn write_into(self, tree: &mut Tree) -> Vec<String> {
        let mut added = Vec::new();
        for (key, fixings) in self.by_index {
            added.extend(tree.get(&["indices", &key]).is_none().then(|| key.clone()));
            add_to(
                tree,
                &["indices", &key, "fixings"],
                fixings.into_iter().map(|(date, it)| (date, it.rate)),
            );
        }
        for (name, fixings) in self.by_pair {
            add_to(
                tree,
                &["fx_fixings", &name],
                fixings.into_iter().filter_map(|(date, it)| Some((date, it?))),
            );
        }
        added
    }
}

/// Adds `fixings` to the list under `keys`. The book's own fixing stands in for the file's of that day.
fn add_to(tree: &mut Tree, keys: &[&str], fixings: impl Iterator<Item = (Date, f64)>) {
    let mut all = match tree.get(keys).map(Value::kind) {
        None => Vec::new(),
        Some(Kind::List(own)) => own.clone(),
        Some(_) => return,
    };
    let date_of = |fixing: &Value| match Cell::of(fixing) {
        Cell::List([time, _]) => Notation::default().when(Cell::of(time)).ok(),
        _ => None,
    };
    let own: Vec<When> = all.iter().filter_map(date_of).collect();
    let others = fixings.filter(|(date, _)| !own.contains(&When::Date(*date)));
    all.extend(others.map(|(date, rate)| Value::list([Value::date(date), rate.into()])));
    tree.set(keys, Value::list(all));
}

fn is_comment(row: &MatrixRow) -> bool {
    row.filled().next().and_then(|(_, cell)| cell.as_text()).is_some_and(|it| it.starts_with('#'))
}

/// Whether a cell says that there was no fixing. FRED writes a point, and the Federal Reserve `ND`.
fn is_missing(cell: Cell) -> bool {
    is_blank(cell) || matches!(cell, Cell::Unusable("#N/A") | Cell::Text("." | "ND"))
}

impl<'a> FixingsFile<'a> {
    fn read(&mut self, fixings: &mut Fixings, findings: &mut Findings) {
        let matrix = self.matrix;
        let mut layout = None;
        for row in &matrix.rows {
            let place = matrix.place(row);
            if let Some(header) = Layout::of_header(row) {
                layout = Some(self.with_fred_seen(header, row));
                continue;
            }
            if !is_comment(row) {
                layout = layout.or_else(|| Layout::of_row(row, &matrix.notation));
            }
            match &layout {
                None => self.read_title(row, findings),
                Some(_) if is_comment(row) => {}
                Some(layout) if row.filled().count() > 1 => {
                    findings.accept(place, self.read_row(row, layout, fixings));
                }
                // A date on which nothing was fixed.
                Some(_) if matches!(matrix.notation.when(row.cell(0)), Ok(When::Date(_))) => {}
                Some(_) => {
                    let warning = "is taken for a note, and skipped";
                    findings.warn(place, format_args!("{} {warning}", quoted(&row.text())));
                }
            }
        }
        if layout.is_none() && !matrix.rows.iter().all(is_comment) {
            let fix = "give each as a row of date, index and rate";
            findings.refuse("", Problem::new("has no fixings").with_fix(fix));
        }
    }

    /// FRED's older files are headed `DATE,SOFR`, as a user's own may be. Its point for a holiday
    /// shows one, and so does a rate that no overnight index has had.
    fn with_fred_seen(&self, layout: Layout, header: &MatrixRow) -> Layout {
        const IMPOSSIBLE_RATE: f64 = 0.25;
        let headings: Vec<_> = header.filled().filter_map(|(_, cell)| cell.as_text()).collect();
        let ["DATE", "SOFR" | "EFFR"] = headings[..] else { return layout };
        let is_freds = |cell: Cell| {
            let rate = self.matrix.notation.number(cell);
            cell.as_text() == Some(".") || rate.is_ok_and(|rate| rate > IMPOSSIBLE_RATE)
        };
        let is_fred = self.matrix.rows.iter().any(|row| is_freds(row.cell(layout.date + 1)));
        Layout { publisher: is_fred.then_some(&FRED), ..layout }
    }

    fn read_title(&mut self, row: &MatrixRow, findings: &mut Findings) {
        let text = row.text();
        let caption = Caption::of(&text);
        if let Some(unit) = caption.unit(Measure::Rate) {
            self.titled_unit = Some((unit, format!("the title {}", quoted(&text))));
        }
        if !is_comment(row) {
            let unread = caption.unknown(&[HARMLESS]).into_iter().map(str::to_owned).collect();
            findings.note(self.matrix.place(row), Understood::Title { text, unread });
        }
    }

    /// The book's key for the index that the file calls `name`.
    fn key(&mut self, name: &str, layout: &Layout, fixings: &Fixings) -> Option<String> {
        if let Some(key) = self.keys.get(name) {
            return key.clone();
        }
        let series = Series::of(name);
        // FRED's series of this name is an average over each month.
        let is_average =
            layout.publisher.is_some_and(|it| it.name == FRED.name) && letters(name) == "fedfunds";
        let index = series.map_or(Some(name), |series| series.index).filter(|_| !is_average);
        let described = self.tree.names(&["indices"]).find(|key| *key == name && !is_average);
        let key = described.map(str::to_owned).or_else(|| {
            let mut earlier = fixings.by_index.keys().chain(self.keys.values().flatten());
            let earlier = earlier.find(|key| index.is_some_and(|index| same_index(key, index)));
            earlier.cloned().or_else(|| self.tree.index(index?))
        });
        // ORE keeps the history of exchange rates, shares and commodities in the same file.
        let is_price = ["FX-", "EQ-", "COMM-"].iter().any(|start| name.starts_with(start));
        let is_known = is_price || series.is_some() || index.and_then(built_in).is_some();
        if key.is_none() && !is_known && !self.format.ignores(name) {
            self.unknown.push(quoted(name));
        }
        self.keys.insert(name.to_owned(), key.clone());
        key
    }

    /// The unit of the bare numbers of the series `name`, and what says so.
    fn unit(&self, name: &str, rates: &Rates, layout: &Layout) -> Option<(Unit, String)> {
        let headed =
            rates.unit.map(|unit| (unit, format!("the heading {}", quoted(&rates.heading))));
        let published =
            || Some((Unit::Percent, format!("the custom of {}", layout.publisher?.name)));
        let coded = || {
            let is_in_percent = Series::of(name)?.is_in_percent;
            is_in_percent.then(|| (Unit::Percent, format!("the custom of {}", quoted(name))))
        };
        headed.or_else(|| self.titled_unit.clone()).or_else(published).or_else(coded)
    }

    fn read_row(
        &mut self,
        row: &'a MatrixRow,
        layout: &Layout,
        fixings: &mut Fixings,
    ) -> Result<(), Problem> {
        let notation = &self.matrix.notation;
        let date = match notation.when(row.cell(layout.date)) {
            Ok(When::Date(date)) => date,
            Err(problem) if problem.cause().starts_with('`') => return Err(problem),
            _ => return Err(row.cell(layout.date).is_not("a date such as 2026-11-16")),
        };
        for rates in layout.rates.iter().filter(|rates| !self.format.ignores(&rates.heading)) {
            let (name, may_be_missing) = match &rates.index {
                IndexName::Column(at) => {
                    let name = row.cell(*at).name().map_err(|_| Problem::new("names no index"))?;
                    (name, layout.publisher.is_some())
                }
                IndexName::Heading(name) => (name.clone(), true),
            };
            let cell = row.cell(rates.column);
            if self.tree.has_exchange_rate(&name) {
                let rate =
                    notation.number(cell).ok().filter(|&rate| check::amount("", rate).is_ok());
                if date <= self.today && !is_missing(cell) {
                    let known =
                        fixings.by_pair.entry(name).or_default().entry(date).or_insert(rate);
                    *known = rate.filter(|_| *known == rate);
                }
                continue;
            }
            let Some(key) = self.key(&name, layout, fixings) else { continue };
            if date > self.today || may_be_missing && is_missing(cell) {
                continue;
            }
            if rates.heading.is_empty() && row.filled().count() > 3 {
                return Err(Problem::new("has more than a date, an index and a rate"));
            }
            let unit = self.unit(&name, rates, layout);
            let in_unit = unit.as_ref().map_or(cell, |(unit, _)| unit.apply(cell, notation));
            let rate = fraction_or_basis_points(in_unit, notation)?;
            if rate.abs() > MAX_RATE {
                if unit.is_some() || notation.number(cell).is_err() {
                    return Err(Problem::new(format!("{cell} means {}% a year", shifted(rate, 2))));
                }
                self.too_large.entry(key).or_default().push((row, cell));
                continue;
            }
            fixings.with_units.extend((unit.is_some() || has_unit(cell)).then_some(rate));
            self.units.extend(unit.map(|unit| (key.clone(), unit)));
            fixings.add(key, date, rate, row.number)?;
        }
        Ok(())
    }

    fn report(self, findings: &mut Findings) {
        for (key, rows) in &self.too_large {
            let [(row, cell), others @ ..] = &rows[..] else { continue };
            let rate = self.matrix.notation.number(*cell).unwrap_or_default();
            let more = match others.len() {
                0 => String::new(),
                count => format!(", and {count} more fixings of {key} are as large"),
            };
            let cause = format!("{rate} means {}% a year{more}", shifted(rate, 2));
            let fix = "if the rates are in percent, add `(%)` to their heading, or put a first row \
                       `Fixings in percent` above them";
            findings.refuse(self.matrix.place(row), Problem::new(cause).with_fix(fix));
        }
        self.matrix.finish(findings);
        if !self.unknown.is_empty() {
            let unknown = listing(&self.unknown, "and");
            findings.warn("", format_args!("not used, being no index of the book: {unknown}"));
        }
        for (key, (unit, source)) in self.units {
            findings
                .note("", Understood::Unit { of: format!("the fixings of {key}"), unit, source });
        }
    }
}
