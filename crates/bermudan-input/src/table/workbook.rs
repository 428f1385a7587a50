//! Excel workbooks, read cell by cell so that a stray cell far away costs nothing.

use std::io::{Cursor, Read};

use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use jiff::civil::{Date, date};

use super::row::{Cells, Content, GridRow, Stored, Visit};
use crate::Problem;
use crate::memory;

/// Cells that hold something, in one sheet.
const MAX_CELLS: usize = 50_000_000;
/// The columns that a sheet can have.
const MAX_COLUMNS: u32 = 16_384;

/// The bytes of a workbook's own settings that are searched for how it is calculated.
const MAX_SETTINGS: u64 = 16 << 20;
const NEVER_CALCULATED: &str = "a formula that was never calculated; open the workbook in a spreadsheet, recalculate and save it";

pub(super) struct Workbook {
    /// Whether a program wrote it that leaves its formulas for the spreadsheet to calculate.
    uncalculated: bool,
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
        let uncalculated = asks_for_calculation(&bytes).unwrap_or(false);
        Xlsx::new(Cursor::new(bytes)).map(|xlsx| Self { uncalculated, xlsx }).map_err(damaged)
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

    /// A whole sheet, as a spreadsheet shows it.
    pub(super) fn sheet(&mut self, name: &str) -> Result<Sheet, Problem> {
        let mut sheet = self.top(name, usize::MAX)?;
        self.apply_formats(&mut sheet)?;
        sheet.fill_merged(&self.xlsx.merge_cells_by_sheet_name(name).map_err(damaged)?)?;
        Ok(sheet)
    }

    /// Gives a number the meaning that its format shows.
    fn apply_formats(&mut self, sheet: &mut Sheet) -> Result<(), Problem> {
        let mut reader = self.xlsx.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
        let shown: Vec<Option<Shown>> =
            formats.map(|format| Shown::by(&format?.format_code)).collect();
        if shown.iter().all(Option::is_none) {
            return Ok(());
        }
        while let Some((row, column, style)) = reader.next_style_id().map_err(damaged)? {
            if let Some(Some(shown)) = shown.get(style)
                && let Ok(at) = sheet.position(row as usize, column as usize)
                && let Content::Number(number) = sheet.cells[at].content
            {
                sheet.cells[at].content = shown.content(number);
            }
        }
        Ok(())
    }

    /// The values at the top of a sheet, down to `rows` rows that hold something.
    pub(super) fn top(&mut self, name: &str, rows: usize) -> Result<Sheet, Problem> {
        let mut reader = self.xlsx.worksheet_cells_reader(name).map_err(damaged)?;
        let (mut cells, mut seen) = (Vec::<Stored>::new(), 0);
        while let Some(cell) = reader.next_cell_with_formula().map_err(damaged)? {
            let content = match cell.value {
                DataRef::Empty if cell.formula.is_none() => continue,
                value => content(value),
            };
            // XlsxWriter stores 0 for a formula whose result it was not told.
            let content = match content {
                Content::Number(0.0) if self.uncalculated && cell.formula.is_some() => {
                    Content::Unusable(NEVER_CALCULATED.into())
                }
                content => content,
            };
            let (row, column) = (cell.pos.0 as usize, cell.pos.1.min(MAX_COLUMNS) as usize);
            seen += usize::from(cells.last().is_none_or(|last| last.row != row));
            if seen > rows {
                break;
            }
            if cells.len() == MAX_CELLS {
                return Err(too_many_cells());
            }
            if cells.len() == cells.capacity() {
                // The list is about to double, and is copied once to be sorted.
                let bytes = 3 * cells.len() * size_of::<Stored>();
                memory::check("its cells", bytes as f64).map_err(Problem::new)?;
            }
            cells.push(Stored { row, column, content, merged: false });
        }
        cells.sort_by_key(|cell| (cell.row, cell.column));
        Ok(Sheet { name: name.to_owned(), cells })
    }
}

fn too_many_cells() -> Problem {
    Problem::new(format!("has more than the limit of {MAX_CELLS} cells"))
}

/// Whether the workbook asks to be calculated when it is opened, or was saved without that. A
/// spreadsheet drops the request once it has calculated.
fn asks_for_calculation(bytes: &[u8]) -> Option<bool> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).ok()?;
    let mut settings = Vec::new();
    archive.by_name("xl/workbook.xml").ok()?.take(MAX_SETTINGS).read_to_end(&mut settings).ok()?;
    let settings = String::from_utf8_lossy(&settings).replace('\'', "\"");
    let signs =
        ["fullCalcOnLoad=\"1", "fullCalcOnLoad=\"true", "calcOnSave=\"0", "calcOnSave=\"false"];
    Some(signs.iter().any(|sign| settings.contains(sign)))
}

/// What a number format makes of a number, where that is another kind of thing.
enum Shown {
    Percentage,
    TimeOfDay,
}

impl Shown {
    fn by(format: &str) -> Option<Self> {
        // What is in quotes or after `\` or `_` is only printed, and brackets hold a colour or a locale.
        let unquoted: String = format.split('"').step_by(2).collect();
        let code: String = unquoted.split(['[', ']']).step_by(2).collect();
        let code = code.replace("\\%", "").replace("_%", "").to_ascii_lowercase();
        if code.contains('%') {
            Some(Self::Percentage)
        } else {
            (code.contains(':') && !code.contains(['y', 'd'])).then_some(Self::TimeOfDay)
        }
    }

    fn content(&self, number: f64) -> Content {
        match self {
            Self::Percentage => Content::Percentage(number),
            Self::TimeOfDay => {
                let minutes = (number * 24.0 * 60.0).round() as i64;
                let clock = format!("the time of day {:02}:{:02}", minutes / 60, minutes % 60);
                Content::Unusable(clock.into())
            }
        }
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
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            match Date::new(year as i16, month as i8, day as i8) {
                Ok(date) if (hour, minute, second) == (0, 0, 0) => Content::Date(date),
                // As text it keeps its time of day, of which the reader warns.
                Ok(date) => {
                    Content::Text(format!("{date} {hour:02}:{minute:02}:{second:02}").into())
                }
                Err(_) => Content::Unusable("an impossible date".into()),
            }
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
    pub(super) fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// The index of a cell, or else of the first one after it.
    fn position(&self, row: usize, column: usize) -> Result<usize, usize> {
        self.cells.binary_search_by_key(&(row, column), |cell| (cell.row, cell.column))
    }

    /// Gives a merged cell's content to each row that it spans, if the row holds anything else.
    fn fill_merged(&mut self, regions: &[Dimensions]) -> Result<(), Problem> {
        let mut rows: Vec<usize> = self.cells.iter().map(|cell| cell.row).collect();
        rows.dedup();
        let mut filled = Vec::new();
        for region in regions {
            let [top, column, bottom] =
                [region.start.0, region.start.1, region.end.0].map(|n| n as usize);
            let Ok(source) = self.position(top, column) else { continue };
            let below = rows[rows.partition_point(|&row| row <= top)..].iter();
            for &row in below.take_while(|&&row| row <= bottom) {
                if self.cells.len() + filled.len() >= MAX_CELLS {
                    return Err(too_many_cells());
                }
                let content = self.cells[source].content.clone();
                filled.push(Stored { row, column, content, merged: true });
            }
        }
        // A value that the merged cell hides gives way: the sort keeps the filled cell first.
        filled.append(&mut self.cells);
        filled.sort_by_key(|cell| (cell.row, cell.column));
        filled.dedup_by_key(|cell| (cell.row, cell.column));
        self.cells = filled;
        Ok(())
    }

    pub(super) fn each(&self, visit: Visit) {
        let mut rows = self.cells.chunk_by(|left, right| left.row == right.row);
        let _ = rows.try_for_each(|cells| {
            visit(GridRow { number: cells[0].row + 1, cells: Cells::Sheet(cells) })
        });
    }
}
