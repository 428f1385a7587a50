//! Vols from a table: the matrix that people keep in a spreadsheet, or a row for each quote.
//!
//! Each table becomes the list `[[expiry, tenor or strike, vol], ...]` before the book is read, so
//! that a copy of the book needs no other file.

use std::path::Path;

use bermudan_input::table::{Format, Matrix};
use bermudan_input::{Cell, Kind, Notation, Understood};

use super::files::locate;
use super::reader::{Reader, Section, number};
use super::swaption_vols::{self, is_lognormal, shift};
use super::vol_captions::Subject;
use super::vol_layout::Row;
use super::vol_marks::Marks;
use super::vol_quotes::VolLists;
use super::vol_rows::VolTable;
use crate::Value;

/// The book's tables in which a table of vols may stand, and where in them. `*` is any name.
const TABLES: [&str; 4] = ["market", "currencies", "indices", "underlyings"];
const PLACES: [(&[&str], &str); 4] = [
    (&["market"], "swaption_vols"),
    (&["currencies", "*"], "swaption_vols"),
    (&["indices", "*"], "cap_vols"),
    (&["underlyings", "*"], "smile"),
];

impl Reader {
    /// The book's tables that may hold vols, with a list of quotes in place of each file or matrix.
    /// Files are relative to `folder`. None if one cannot be read.
    pub(super) fn with_vol_lists(&mut self, book: &Section, folder: &Path) -> Option<Value> {
        let format = self.format(book, "vols_format");
        let mut tables = Value::table(TABLES.map(|key| (key, book.get(key).value.clone())));
        for (keys, key) in PLACES {
            tables = replaced(&tables, "", keys, &mut |name, holder| {
                let beside = |key| Cell::of(under(holder, key));
                let currency =
                    if keys == ["market"] { beside("currency").as_text() } else { Some(name) };
                replaced(holder, name, &[key], &mut |_, value| match key {
                    "smile" => {
                        let subject =
                            Subject::Smile { underlying: name, spot: number(beside("spot")).ok() };
                        let lists = self.vol_lists(value, key, subject, folder, &format)?;
                        Some(lists.map_or_else(|| value.clone(), |lists| Value::list(lists.quotes)))
                    }
                    "cap_vols" => self.rate_lists(
                        value,
                        key,
                        &|marks| Subject::Caps { index: name, marks },
                        folder,
                        &format,
                    ),
                    _ => self.rate_lists(
                        value,
                        key,
                        &|marks| Subject::Swaptions { currency, marks },
                        folder,
                        &format,
                    ),
                })
            })?;
        }
        Some(tables)
    }

    /// `swaption_vols` or `cap_vols`, by its `name`, with lists in place of its tables and with what those
    /// say of their kind.
    fn rate_lists<'a>(
        &mut self,
        value: &Value,
        name: &str,
        subject: &dyn Fn(Marks) -> Subject<'a>,
        folder: &Path,
        format: &Format,
    ) -> Option<Value> {
        let mut pairs = match value.kind() {
            Kind::Table(pairs) => pairs.to_vec(),
            _ => vec![("quotes".to_owned(), value.clone())],
        };
        let given = |key| Cell::of(under(value, key));
        let (is_lognormal, shift) = (is_lognormal(given("kind")).ok(), shift(given("shift")).ok());
        let (mut marks, mut spreads) =
            (Marks { is_lognormal, shift, ..Marks::default() }, Vec::new());
        for key in &swaption_vols::KEYS[..3] {
            let Some((_, part)) = pairs.iter_mut().find(|(name, _)| name == key) else { continue };
            let subject = subject(Marks { are_spreads: *key == "smile_spreads", ..marks });
            if let Some(mut lists) = self.vol_lists(part, name, subject, folder, format)? {
                // The spreads are gathered below. Vols at the money that stand beside them add nothing.
                if *key == "smile_spreads" {
                    lists.quotes.clear();
                }
                (*part, marks) = (Value::list(lists.quotes), lists.marks);
                spreads.extend(lists.spreads);
            }
            // The smiles are of the kind of the quotes.
            marks.is_lognormal.get_or_insert(false);
        }
        let mut add = |key: &str, added: Value| match pairs.iter_mut().find(|(name, _)| name == key)
        {
            None => pairs.push((key.to_owned(), added)),
            Some((_, given)) => {
                if let (Cell::List(own), Cell::List(more)) = (Cell::of(given), Cell::of(&added)) {
                    *given = Value::list(own.iter().chain(more).cloned());
                }
            }
        };
        if !spreads.is_empty() {
            add("smile_spreads", Value::list(spreads));
        }
        if marks.is_lognormal == Some(true) {
            add("kind", "lognormal".into());
            marks.shift.into_iter().for_each(|shift| add("shift", shift.into()));
        }
        Some(match &pairs[..] {
            [(key, quotes)] if key == "quotes" => quotes.clone(),
            _ => value.line().into_iter().fold(Value::table(pairs), Value::on_line),
        })
    }

    /// The quotes of a file or a matrix, or `Some(None)` if `value` is neither.
    fn vol_lists(
        &mut self,
        value: &Value,
        key: &str,
        subject: Subject,
        folder: &Path,
        format: &Format,
    ) -> Option<Option<VolLists>> {
        let lists = match Cell::of(value) {
            Cell::Text(name) if is_file_name(name) => self
                .in_file(locate(folder, name), |reader, path| {
                    reader.quotes_in_file(path, subject, format)
                }),
            Cell::List(rows @ [first, ..]) if is_header(first) => {
                let rows: Vec<_> =
                    rows.iter().enumerate().map(|(at, row)| row_in_book(row, key, at)).collect();
                self.quotes(VolTable {
                    rows: &rows,
                    subject,
                    notation: &Notation::default(),
                    format,
                })
            }
            _ => return Some(None),
        };
        lists.map(Some)
    }

    fn quotes_in_file(
        &mut self,
        path: &Path,
        subject: Subject,
        format: &Format,
    ) -> Option<VolLists> {
        let contents = match subject {
            Subject::Swaptions { .. } => "vols of swaptions".to_owned(),
            Subject::Caps { index, .. } => format!("vols of caps on {index}"),
            Subject::Smile { underlying, .. } => format!("the smile of {underlying}"),
        };
        self.findings.note("", Understood::Contents(contents));
        let matrix = Matrix::open(path, format, self.timeline.today(), &mut self.findings)?;
        let rows = matrix.rows.iter();
        let rows: Vec<_> = rows
            .map(|row| Row { place: matrix.place(row), cells: row.filled().collect() })
            .collect();
        let quotes =
            self.quotes(VolTable { rows: &rows, subject, notation: &matrix.notation, format });
        matrix.finish(&mut self.findings);
        quotes
    }
}

/// Whether a text that stands for vols is a file's name, and not one vol that may be mistyped.
fn is_file_name(text: &str) -> bool {
    let extension = Path::new(text).extension().and_then(|extension| extension.to_str());
    extension.is_some_and(|extension| extension.starts_with(char::is_alphabetic))
}

/// Whether the first entry of a list is a row of headings, which starts with no time.
fn is_header(entry: &Value) -> bool {
    let Cell::List([corner, ..]) = Cell::of(entry) else { return false };
    Cell::of(corner)
        .as_text()
        .map_or(Cell::of(corner).is_empty(), |text| !text.contains(|c: char| c.is_ascii_digit()))
}

fn row_in_book<'a>(row: &'a Value, key: &str, position: usize) -> Row<'a> {
    let cells = match Cell::of(row) {
        Cell::List(cells) => cells.iter().map(Cell::of).collect(),
        other => vec![other],
    };
    Row {
        place: row
            .line()
            .map_or_else(|| format!("{key}[{position}]"), |line| format!("line {line}, {key}")),
        cells: cells.into_iter().enumerate().filter(|(_, cell)| !cell.is_empty()).collect(),
    }
}

/// The value under `key`, which is empty if there is none.
fn under<'a>(table: &'a Value, key: &str) -> &'a Value {
    static EMPTY: Value = Value::EMPTY;
    let Kind::Table(pairs) = table.kind() else { return &EMPTY };
    pairs.iter().find(|(name, _)| name == key).map_or(&EMPTY, |(_, value)| value)
}

/// `value`, whose own key is `name`, with what stands under `keys` changed. `change` is given the
/// last key too.
fn replaced(
    value: &Value,
    name: &str,
    keys: &[&str],
    change: &mut dyn FnMut(&str, &Value) -> Option<Value>,
) -> Option<Value> {
    let [wanted, deeper @ ..] = keys else { return change(name, value) };
    let Kind::Table(pairs) = value.kind() else { return Some(value.clone()) };
    let pair = |(key, inner): &(String, Value)| match [key.as_str(), "*"].contains(wanted) {
        true => Some((key.clone(), replaced(inner, key, deeper, change)?)),
        false => Some((key.clone(), inner.clone())),
    };
    let table = Value::table(pairs.iter().map(pair).collect::<Option<Vec<_>>>()?);
    Some(value.line().into_iter().fold(table, Value::on_line))
}
