//! A result table by columns, and its CSV and JSON forms.

use std::io::{self, Write};

use bermudan_input::FORMULA_SIGNS;
use serde::ser::{Serialize, Serializer};

use crate::RunRecord;

/// Bytes gathered before each write.
const BUFFER: usize = 1 << 16;

/// The cells of one column. `None` is a figure that lacks its input.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Column<'a> {
    /// Ids and names, as the user gave them.
    Text(Vec<Option<&'a str>>),
    /// Calendar days, as `YYYY-MM-DD`.
    Date(Vec<Option<&'a str>>),
    /// Finite numbers.
    Number(Vec<Option<f64>>),
}

/// Named columns of equal length. It serialises as a list of rows, each a map by column name.
#[derive(Clone, Debug, PartialEq)]
pub struct Table<'a> {
    rows: usize,
    columns: Vec<(&'static str, Column<'a>)>,
}

impl<'a> Table<'a> {
    pub(super) fn of<Row>(rows: impl IntoIterator<Item = Row>) -> TableBuilder<'a, Row> {
        TableBuilder { rows: rows.into_iter().collect(), columns: Vec::new() }
    }

    /// With last columns for the run's valuation date and currency, where the book gives them.
    pub(super) fn stamped(mut self, record: &'a RunRecord) -> Self {
        let repeated = |text: &'a String| vec![Some(text.as_str()); self.rows];
        let date = record.valuation_date.as_ref().map(repeated);
        let currency = record.currency.as_ref().map(repeated);
        self.columns.extend(date.map(|cells| ("valuation_date", Column::Date(cells))));
        self.columns.extend(currency.map(|cells| ("currency", Column::Text(cells))));
        self
    }

    /// The number of rows, the header aside.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Each column with its name, in the order of the CSV file.
    pub fn columns(&self) -> &[(&'static str, Column<'a>)] {
        &self.columns
    }

    /// Writes a header and the rows. Numbers read back exactly, and text that a spreadsheet would
    /// take for a formula gets a leading apostrophe.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_csv(&self, mut out: impl Write) -> io::Result<()> {
        let names: Vec<_> = self.columns.iter().map(|(name, _)| *name).collect();
        out.write_all((names.join(",") + "\n").as_bytes())?;
        self.write_csv_rows(out)
    }

    /// Each row as JSON has it.
    pub(super) fn json_rows(&self) -> impl Iterator<Item = impl Serialize> {
        (0..self.rows).map(|row| JsonRow(self, row))
    }

    pub(super) fn write_csv_rows(&self, mut out: impl Write) -> io::Result<()> {
        let mut buffer = Vec::new();
        for row in 0..self.rows {
            for (_, column) in &self.columns {
                match column {
                    Column::Text(cells) | Column::Date(cells) => {
                        push_text(&mut buffer, cells[row].unwrap_or_default());
                    }
                    Column::Number(cells) => {
                        cells[row].into_iter().for_each(|cell| push_number(&mut buffer, cell));
                    }
                }
                buffer.push(b',');
            }
            buffer.pop();
            buffer.push(b'\n');
            if buffer.len() >= BUFFER {
                out.write_all(&buffer)?;
                buffer.clear();
            }
        }
        out.write_all(&buffer)
    }
}

/// The shortest digits that read back as `number`.
pub(super) fn push_number(buffer: &mut Vec<u8>, number: f64) {
    let mut digits = ryu::Buffer::new();
    let digits = digits.format(unsigned_zero(number));
    buffer.extend_from_slice(digits.strip_suffix(".0").unwrap_or(digits).as_bytes());
}

/// A sold trade that is worth nothing would otherwise print as -0.
fn unsigned_zero(number: f64) -> f64 {
    number + 0.0
}

pub(super) fn push_text(buffer: &mut Vec<u8>, text: &str) {
    // Semicolons and tabs separate cells in some locales, and could start a formula mid-text.
    let quoted = text.bytes().any(|byte| b",\"\r\n;\t".contains(&byte));
    buffer.extend(quoted.then_some(b'"'));
    buffer.extend(text.trim_start().starts_with(FORMULA_SIGNS).then_some(b'\''));
    if quoted {
        buffer.extend_from_slice(text.replace('"', "\"\"").as_bytes());
        buffer.push(b'"');
    } else {
        buffer.extend_from_slice(text.as_bytes());
    }
}

impl Serialize for Table<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.json_rows())
    }
}

struct JsonRow<'a>(&'a Table<'a>, usize);

impl Serialize for JsonRow<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeMap;
        let Self(table, row) = *self;
        let mut map = serializer.serialize_map(Some(table.columns.len()))?;
        for (name, column) in &table.columns {
            match column {
                Column::Text(cells) | Column::Date(cells) => map.serialize_entry(name, &cells[row]),
                Column::Number(cells) => map.serialize_entry(name, &cells[row].map(unsigned_zero)),
            }?;
        }
        map.end()
    }
}

/// Derives each column from the same rows, so that all have one length.
pub(super) struct TableBuilder<'a, Row> {
    rows: Vec<Row>,
    columns: Vec<(&'static str, Column<'a>)>,
}

impl<'a, Row: Copy> TableBuilder<'a, Row> {
    fn column<Cell, Given: Into<Option<Cell>>>(
        mut self,
        name: &'static str,
        kind: fn(Vec<Option<Cell>>) -> Column<'a>,
        cell: impl Fn(Row) -> Given,
    ) -> Self {
        self.columns.push((name, kind(self.rows.iter().map(|&row| cell(row).into()).collect())));
        self
    }

    pub(super) fn text<Cell>(self, name: &'static str, cell: impl Fn(Row) -> Cell) -> Self
    where
        Cell: Into<Option<&'a str>>,
    {
        self.column(name, Column::Text, cell)
    }

    pub(super) fn date(self, name: &'static str, cell: impl Fn(Row) -> Option<&'a str>) -> Self {
        self.column(name, Column::Date, cell)
    }

    pub(super) fn number<Cell>(self, name: &'static str, cell: impl Fn(Row) -> Cell) -> Self
    where
        Cell: Into<Option<f64>>,
    {
        self.column(name, Column::Number, cell)
    }

    /// Adds a column only if some row has a figure for it.
    pub(super) fn if_any(self, name: &'static str, cell: impl Fn(Row) -> Option<f64>) -> Self {
        if self.rows.iter().any(|&row| cell(row).is_some()) {
            self.number(name, cell)
        } else {
            self
        }
    }

    /// Adds a column only if some row's figure is not the `usual` one.
    pub(super) fn unless_all(
        self,
        name: &'static str,
        usual: f64,
        cell: impl Fn(Row) -> f64,
    ) -> Self {
        if self.rows.iter().all(|&row| cell(row) == usual) { self } else { self.number(name, cell) }
    }

    pub(super) fn build(self) -> Table<'a> {
        Table { rows: self.rows.len(), columns: self.columns }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn read_back(text: &str, number: Option<f64>) -> csv::StringRecord {
        let table = Table::of([()]).text("id", |()| text).number("x", |()| number).build();
        let mut file = Vec::new();
        table.write_csv(&mut file).unwrap();
        let mut rows: Vec<_> = csv::Reader::from_reader(&file[..]).into_records().collect();
        assert_eq!(rows.len(), 1);
        rows.remove(0).unwrap()
    }

    proptest! {
        #[test]
        fn cells_read_back_exactly(text in "a[a-c,;\"\r\n\t é=]{0,8}", bits: u64) {
            let number = f64::from_bits(bits);
            prop_assume!(number.is_finite());
            let row = read_back(&text, Some(number));
            prop_assert_eq!(&row[0], text);
            prop_assert_eq!(row[1].parse::<f64>().unwrap(), number);
        }
    }

    #[test]
    fn formulas_stay_text_and_missing_figures_are_empty() {
        for id in
            ["=1+1", "+44", "-5", "@SUM(A1,A2)", "\t=A1", "＝1+1", "＋1", "－1", "\u{3000}＠A"]
        {
            assert_eq!(read_back(id, None), vec![format!("'{id}"), String::new()]);
        }
        assert_eq!(read_back("put-1", Some(-0.0)), vec!["put-1", "0"]);
    }
}
