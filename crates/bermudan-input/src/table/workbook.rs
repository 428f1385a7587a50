//! Excel workbooks, read cell by cell so that a stray cell far away costs nothing.

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use jiff::civil::{Date, date};

use super::row::{Cells, Content, GridRow, Stored, Visit};
use crate::Problem;

/// Cells that hold something, in one sheet.
const MAX_CELLS: usize = 50_000_000;
/// The columns that a sheet can have.
const MAX_COLUMNS: u32 = 16_384;

pub(super) struct Workbook {
    xlsx: Xlsx<Cursor<Vec<u8>>>,
}

pub(super) struct Sheet {
    pub(super) name: String,
    /// By row, then column.
    cells: Vec<Stored>,
}

fn damaged(error: XlsxError) -> Problem {
    Problem::new(format!("is not an xlsx workbook, or is damaged ({error})"))
        .with_fix("save it again as xlsx or CSV")
}

impl Workbook {
    /// Whether `bytes` are a workbook, by their signature: a file's extension is often wrong.
    pub(super) fn recognise(bytes: &[u8]) -> Result<bool, Problem> {
        if bytes.starts_with(&[0xd0, 0xcf, 0x11, 0xe0]) {
            return Err(Problem::new("is an old xls workbook, or one with a password")
                .with_fix("save it as xlsx without a password, or as CSV"));
        }
        Ok(bytes.starts_with(b"PK\x03\x04"))
    }

    pub(super) fn new(bytes: Vec<u8>) -> Result<Self, Problem> {
        Xlsx::new(Cursor::new(bytes)).map(|xlsx| Self { xlsx }).map_err(damaged)
    }

    /// The day whose serial number is zero.
    pub(super) fn epoch(&self) -> Date {
        if self.xlsx.has_1904_epoch() { date(1904, 1, 1) } else { super::EPOCH }
    }

    /// Each worksheet's name, and whether it is visible.
    pub(super) fn names(&self) -> Vec<(String, bool)> {
        let sheets =
            self.xlsx.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).collect()
    }

    /// The top of a sheet, down to `rows` rows that hold something.
    pub(super) fn sheet(&mut self, name: &str, rows: usize) -> Result<Sheet, Problem> {
        let mut reader = self.xlsx.worksheet_cells_reader(name).map_err(damaged)?;
        let (mut cells, mut seen) = (Vec::<Stored>::new(), 0);
        while let Some(cell) = reader.next_cell_with_formula().map_err(damaged)? {
            let content = match cell.value {
                DataRef::Empty if cell.formula.is_none() => continue,
                value => content(value),
            };
            let (row, column) = (cell.pos.0 as usize, cell.pos.1.min(MAX_COLUMNS) as usize);
            seen += usize::from(cells.last().is_none_or(|last| last.row != row));
            if seen > rows {
                break;
            }
            if cells.len() == MAX_CELLS {
                return Err(Problem::new(format!("has more than the limit of {MAX_CELLS} cells")));
            }
            cells.push(Stored { row, column, content });
        }
        cells.sort_by_key(|cell| (cell.row, cell.column));
        Ok(Sheet { name: name.to_owned(), cells })
    }
}

fn content(value: DataRef) -> Content {
    match value {
        DataRef::Int(number) => Content::Number(number as f64),
        DataRef::Float(number) => Content::Number(number),
        DataRef::String(text) | DataRef::DateTimeIso(text) => Content::Text(text.into()),
        DataRef::SharedString(text) => Content::Text(text.into()),
        DataRef::Bool(truth) => Content::Text(if truth { "TRUE" } else { "FALSE" }.into()),
        // Years typed into a column formatted for dates show as days of January 1900.
        DataRef::DateTime(moment) if moment.is_datetime() && moment.as_f64() <= 100.0 => {
            Content::Number(moment.as_f64())
        }
        DataRef::DateTime(moment) if moment.is_datetime() && moment.as_f64() < 2e6 => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            let date = Date::new(year as i16, month as i8, day as i8);
            date.map_or_else(|_| Content::Unusable("an impossible date".into()), Content::Date)
        }
        DataRef::DateTime(_) | DataRef::DurationIso(_) => {
            Content::Unusable("a length of time".into())
        }
        DataRef::Error(error) => Content::Unusable(error.to_string().into()),
        DataRef::Empty => Content::Unusable(
            "a formula with no stored result; open the workbook in a spreadsheet and save it"
                .into(),
        ),
    }
}

impl Sheet {
    pub(super) fn each(&self, visit: Visit) {
        let mut rows = self.cells.chunk_by(|left, right| left.row == right.row);
        let _ = rows.try_for_each(|cells| {
            visit(GridRow { number: cells[0].row + 1, cells: Cells::Sheet(cells) })
        });
    }
}
