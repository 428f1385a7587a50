//! Vols from a table: the matrix that people keep in a spreadsheet, or a row for each quote.
//!
//! Each table becomes the list `[[expiry, tenor or strike, vol], ...]` before the book is read, so
//! that a copy of the book needs no other file.

use std::path::Path;

use bermudan_input::table::{Format, Matrix};
use bermudan_input::words::letters;
use bermudan_input::{Cell, Kind, Notation};

use super::files::locate;
use super::rate_fields::{fraction_or_basis_points, shifted};
use super::reader::{Reader, Section};
use super::vol_layout::{Down, Layout, Row, label};
use crate::{Problem, Value};

/// The book's tables in which a table of vols may stand, and where in them. `*` is any name.
const TABLES: [&str; 3] = ["market", "currencies", "underlyings"];
const PLACES: [&[&str]; 3] = [
    &["market", "swaption_vols"],
    &["currencies", "*", "swaption_vols"],
    &["underlyings", "*", "smile"],
];

impl Reader {
    /// The book's tables that may hold vols, with a list of quotes in place of each file or matrix.
    /// Files are relative to `folder`. None if one cannot be read.
    pub(super) fn with_vol_lists(&mut self, book: &Section, folder: &Path) -> Option<Value> {
        let format = self.format(book, "vols_format");
        let mut tables = Value::table(TABLES.map(|key| (key, book.get(key).value.clone())));
        for keys in PLACES {
            let key = keys[keys.len() - 1];
            tables =
                replaced(&tables, keys, &mut |value| self.vol_list(value, key, folder, &format))?;
        }
        Some(tables)
    }

    fn vol_list(
        &mut self,
        value: &Value,
        key: &str,
        folder: &Path,
        format: &Format,
    ) -> Option<Value> {
        let plain = Notation::default();
        match Cell::of(value) {
            Cell::Text(name) if is_file_name(name) => {
                let path = locate(folder, name);
                let book_file = self.findings.switch_to(Some(&path));
                let quotes = self.quotes_in_file(&path, format);
                self.findings.switch_to(book_file.as_deref());
                self.files.push(path);
                quotes
            }
            Cell::List(rows @ [first, ..]) if is_header(first) => {
                let rows: Vec<_> =
                    rows.iter().enumerate().map(|(at, row)| row_in_book(row, key, at)).collect();
                self.quotes(&rows, &plain)
            }
            _ => Some(value.clone()),
        }
    }

    fn quotes_in_file(&mut self, path: &Path, format: &Format) -> Option<Value> {
        let matrix = Matrix::open(path, format, self.timeline.today(), &mut self.findings)?;
        let rows = matrix
            .rows
            .iter()
            .map(|row| Row { place: matrix.place(row), cells: row.filled().collect() });
        let quotes = self.quotes(&rows.collect::<Vec<_>>(), &matrix.notation);
        matrix.finish(&mut self.findings);
        quotes
    }

    fn quotes(&mut self, rows: &[Row], notation: &Notation) -> Option<Value> {
        let Some((top, layout)) = rows
            .array_windows()
            .enumerate()
            .find_map(|(top, [header, first])| Some((top, Layout::of(header, first, notation)?)))
        else {
            let problem = Problem::new("is not a table of vols").with_fix(
                "put the expiries down the first column and the tenors or strikes across the first \
                 row, or head three columns `expiry`, `tenor` or `strike`, and `vol`",
            );
            self.findings.refuse(rows.first().map_or("", |row| &row.place), problem);
            return None;
        };
        let (header, places) = (&rows[top], decimal_places(&rows[..=top]));
        if matches!(layout, Layout::Matrix { down: Down::Unclear, .. }) {
            let doubt = "the rows are read as expiries; if they are the swaps' tenors, head them `Tenor / Expiry`";
            self.findings.warn(&header.place, doubt);
        }
        let (mut quotes, mut is_sound) = (Vec::new(), true);
        for row in &rows[top + 1..] {
            let read = layout.quotes(header, row, notation).and_then(|cells| {
                cells
                    .into_iter()
                    .map(|cells| quote(cells, places, notation))
                    .collect::<Result<Vec<_>, _>>()
            });
            match self.findings.accept(&row.place, read) {
                Some(read) => quotes.extend(read),
                None => is_sound = false,
            }
        }
        is_sound.then(|| Value::list(quotes))
    }
}

/// `places` moves the point of a vol that has no unit of its own.
fn quote(
    [expiry, across, vol]: [Cell; 3],
    places: i32,
    notation: &Notation,
) -> Result<Value, Problem> {
    let vol = match notation.number(vol) {
        Ok(bare) => shifted(bare, places),
        Err(_) => fraction_or_basis_points(vol, notation)?,
    };
    Ok(Value::list([notation.when(expiry)?.into(), label(across, notation)?, vol.into()]))
}

/// What a title or a heading says of the vols' unit: -4 for basis points, and -2 for percent.
fn decimal_places(top: &[Row]) -> i32 {
    let says = |wanted: &[&str]| {
        top.iter().flat_map(Row::words).any(|word| wanted.contains(&word.as_str()))
    };
    let texts = || top.iter().flat_map(|row| &row.cells).filter_map(|(_, cell)| cell.as_text());
    if says(&["bp", "bps"]) || texts().any(|text| letters(text).contains("basispoint")) {
        -4
    } else if says(&["percent"]) || texts().any(|text| text.contains("(%)") || text.contains(" %"))
    {
        -2
    } else {
        0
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

/// `value` with what stands under `keys` changed.
fn replaced(
    value: &Value,
    keys: &[&str],
    change: &mut dyn FnMut(&Value) -> Option<Value>,
) -> Option<Value> {
    let [wanted, deeper @ ..] = keys else { return change(value) };
    let Kind::Table(pairs) = value.kind() else { return Some(value.clone()) };
    let pair = |(key, inner): &(String, Value)| match [key.as_str(), "*"].contains(wanted) {
        true => Some((key.clone(), replaced(inner, deeper, change)?)),
        false => Some((key.clone(), inner.clone())),
    };
    let table = Value::table(pairs.iter().map(pair).collect::<Option<Vec<_>>>()?);
    Some(value.line().into_iter().fold(table, Value::on_line))
}
