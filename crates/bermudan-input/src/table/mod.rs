//! The one reader of tables: trades and scenarios, from CSV, a workbook or memory.
//!
//! It finds the header, settles the notation, and hands on each row as the wanted columns' cells.
//! A row that holds something is handed on, refused, or skipped with a warning: never just lost.

mod delimited;
mod format;
mod grid;
mod header;
mod open;
mod row;
mod survey;
mod workbook;

use std::ops::ControlFlow;
use std::path::Path;

use jiff::civil::{Date, date};

pub use self::format::{Format, encoding};
use self::grid::Grid;
use self::header::Header;
pub use self::header::{Column, Role};
use self::row::{Cells, GridRow};
use self::survey::Survey;
use crate::cell::Cell;
use crate::findings::Findings;
use crate::notation::{Decimal, Notation};
use crate::words::{fold, listing, quoted};
use crate::{Problem, Value};

/// Day zero of a spreadsheet's date numbers.
const EPOCH: Date = date(1899, 12, 30);
/// Rows surveyed even after the notation has shown itself, so that one slip does not decide it.
const SURVEYED: usize = 5_000;

/// Where a table comes from.
pub enum Origin<'a> {
    /// A file, with the largest size allowed, in bytes.
    File(&'a Path, u64),
    /// Rows in memory, with the key that they stand under.
    Rows(&'a [Value], &'a str),
}

/// A table whose header has been found, and whose notation has been settled.
pub struct Table<'a> {
    grid: Grid<'a>,
    columns: &'a [Column<'a>],
    header: Header,
    /// What a place starts with: the sheet, or the key.
    prefix: String,
    /// The width of most rows.
    usual_width: usize,
    /// How its numbers and dates are written.
    pub notation: Notation,
}

/// One row of data.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    table: &'a Table<'a>,
    row: GridRow<'a>,
}

impl<'a> Record<'a> {
    /// The row's number, as an editor or a spreadsheet shows it.
    pub fn number(self) -> usize {
        self.row.number
    }

    /// The cell of a wanted column. It is empty if the table lacks the column.
    pub fn cell(self, column: usize) -> Cell<'a> {
        self.table.header.positions[column].map_or(Cell::Empty, |at| self.row.cell(at))
    }

    /// The row and a wanted column, for a message.
    pub fn place(self, column: usize) -> String {
        format!("{}, column {}", self.table.place(self.row.number), self.table.heading(column))
    }
}

impl<'a> Table<'a> {
    /// Finds `columns` in a table. None if it cannot be read: `findings` then says why.
    pub fn open(
        origin: Origin<'a>,
        columns: &'a [Column<'a>],
        format: &Format,
        today: Option<Date>,
        findings: &mut Findings,
    ) -> Option<Self> {
        let (grid, epoch, prefix) = match origin {
            Origin::Rows(rows, key) => (Grid::Values(rows), EPOCH, format!("{key}, ")),
            Origin::File(path, limit) => {
                let opened = open::grid(path, limit, columns, format, findings);
                let (grid, epoch) = findings.accept("", opened)?;
                let prefix = match &grid {
                    Grid::Sheet(sheet) => format!("sheet {}, ", sheet.name),
                    _ => String::new(),
                };
                (grid, epoch, prefix)
            }
        };
        let Some(header) = Header::find(&grid, columns, format) else {
            findings.refuse(prefix.trim_end_matches([',', ' ']), no_header(&grid, columns));
            return None;
        };
        let notation =
            Notation { settings: Some(format.name), epoch: Some(epoch), ..Notation::default() };
        let mut table = Self { grid, columns, header, prefix, usual_width: 0, notation };
        let place = table.place(table.header.row);
        table.header.check(&place, columns, format, findings).then_some(())?;
        table.survey(format, today, findings);
        Some(table)
    }

    /// A row, for a message.
    pub fn place(&self, row: usize) -> String {
        self.places(&[row])
    }

    /// Several rows, for a message.
    pub fn places(&self, rows: &[usize]) -> String {
        // A data frame numbers its rows from zero, below the header.
        let first = if let Grid::Values(_) = self.grid { self.header.row + 1 } else { 0 };
        match rows {
            [row] if *row < first => format!("{}header", self.prefix),
            [row] => format!("{}row {}", self.prefix, row - first),
            _ => format!(
                "{}rows {}",
                self.prefix,
                listing(rows.iter().map(|row| row - first), "and")
            ),
        }
    }

    /// Whether the table has a wanted column.
    pub fn has(&self, column: usize) -> bool {
        self.header.positions[column].is_some()
    }

    /// A wanted column's heading as the user wrote it.
    pub fn heading(&self, column: usize) -> &str {
        self.header.positions[column]
            .map_or(self.columns[column].name, |at| &self.header.headings[at])
    }

    fn survey(&mut self, format: &Format, today: Option<Date>, findings: &mut Findings) {
        let (mut survey, mut widths) = (Survey::new(today), Vec::new());
        self.grid.each(&mut |row| {
            if row.number > self.header.row {
                for (index, column) in self.columns.iter().enumerate() {
                    survey.see(column.role, Record { table: self, row }.cell(index));
                }
                if widths.len() < SURVEYED {
                    widths.push(row.width());
                }
            }
            let done = widths.len() == SURVEYED && !survey.is_open();
            if done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        widths.sort_unstable();
        self.usual_width = widths.get(widths.len().saturating_sub(1) / 2).copied().unwrap_or(0);
        self.notation.orders =
            format.date_order.map_or_else(|| survey.orders(), |order| vec![order]);
        self.notation.decimal = match (format.decimal_mark.or(survey.mark()), &self.grid) {
            (Some(mark), _) => Decimal::Known(mark),
            (None, Grid::Delimited(text)) if text.delimiter == b',' => Decimal::LikelyPoint,
            (None, _) => Decimal::Unknown,
        };
        if survey.looks_swapped() {
            findings.warn("", "some dates are text, and the others all fall on days 1 to 12; check that the spreadsheet has not swapped their day and month");
        }
    }

    /// Visits each row of data, until the problems are too many or `visit` breaks.
    pub fn each(
        &self,
        findings: &mut Findings,
        visit: &mut dyn FnMut(Record, &mut Findings) -> ControlFlow<()>,
    ) {
        let (mut short, mut unheaded) = (Vec::new(), None);
        let needed = self.header.positions.iter().flatten().max().map_or(0, |last| last + 1);
        let blanks: Vec<usize> = (1..self.header.headings.len())
            .filter(|&at| self.header.headings[at].is_empty())
            .collect();
        self.grid.each(&mut |row| {
            let record = Record { table: self, row };
            if row.number <= self.header.row {
                if row.number < self.header.row && self.is_data(record) {
                    let problem = Problem::new("looks like data, but is above the header");
                    findings.refuse(
                        self.place(row.number),
                        problem.with_fix("move the header to the top"),
                    );
                }
            } else if let Some(problem) = self.misshapen(row) {
                findings.refuse(self.place(row.number), problem);
            } else if let Some(note) = self.remark(record) {
                let doubt = format!("{} is taken for a total or a note, and skipped", quoted(note));
                findings.warn(self.place(row.number), doubt);
            } else if !self.header.recurs_in(row) {
                match row.cells {
                    Cells::Delimited(_) if row.width() < needed => short.push(row.number),
                    Cells::Sheet(_) if row.width() > self.header.headings.len() => {
                        unheaded = unheaded.or(Some(row.number))
                    }
                    _ => {}
                }
                if unheaded.is_none() && blanks.iter().any(|&at| !row.cell(at).is_empty()) {
                    unheaded = Some(row.number);
                }
                visit(record, findings)?;
            }
            if findings.is_full() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        if !short.is_empty() {
            findings.warn(
                self.places(&short),
                "has fewer cells than the header; the last ones are taken as empty",
            );
        }
        if let Some(row) = unheaded {
            findings.warn(self.place(row), "a column with no heading is not used");
        }
        self.notation.assumptions().for_each(|assumption| findings.warn("", assumption));
    }

    /// Whether a row has every cell that is required, with numbers where amounts belong.
    fn is_data(&self, record: Record) -> bool {
        let mut required = self.columns.iter().enumerate().filter(|(_, column)| column.required);
        required.all(|(index, column)| match (column.role, record.cell(index)) {
            (Role::Amount, cell) => self.notation.number(cell).is_ok(),
            (_, cell) => !cell.is_empty(),
        }) && 2 * record.row.filled().count() > self.header.score()
    }

    /// What is wrong with a row of text whose cells do not line up with the header.
    fn misshapen(&self, row: GridRow) -> Option<Problem> {
        let (Grid::Delimited(text), Cells::Delimited(record)) = (&self.grid, row.cells) else {
            return None;
        };
        let width = self.header.headings.len();
        if record.as_slice().contains('\n')
            && record.iter().any(|cell| text.swallows_rows(cell, width))
        {
            let problem = Problem::new("a quote is left open, and takes in the rows below");
            return Some(problem.with_fix("close or remove it"));
        }
        let is_whole = |at: usize| record[at].trim().trim_start_matches('-').parse::<u64>().is_ok();
        // Where rows end in empty cells, a number split in two shows only in the row's width.
        let split_number = || {
            text.delimiter == b','
                && row.width() > self.usual_width
                && (1..row.width()).any(|at| is_whole(at - 1) && is_whole(at))
        };
        let overflows =
            row.width() > width && (row.filled().any(|(at, _)| at >= width) || split_number());
        overflows.then(|| {
            let delimiter = char::from(text.delimiter).escape_default();
            Problem::new(format!("has {} cells, but the header has {width}", row.width()))
                .with_fix(format_args!("put quotes around any cell that holds a `{delimiter}`"))
        })
    }

    /// The text of a row that is a total, a comment, a footnote or a ruled line.
    fn remark<'r>(&self, record: Record<'r>) -> Option<&'r str> {
        let mut required = (0..self.columns.len()).filter(|&index| self.columns[index].required);
        let is_amount = |index: usize| self.columns[index].role == Role::Amount;
        let first = record.row.filled().next()?.1.as_text()?;
        let is_rule = |text: &str| !text.contains(char::is_alphanumeric);
        if record.row.filled().all(|(_, cell)| cell.as_text().is_some_and(is_rule)) {
            return Some(first);
        }
        // A row of data has its labels and times, which a total lacks or has its caption in.
        let lacks = |index: usize| {
            record.cell(index).as_text().is_some_and(|text| std::ptr::eq(text, first))
                && !first.ends_with(|c: char| c.is_ascii_digit())
        };
        if !required.all(|index| is_amount(index) || record.cell(index).is_empty() || lacks(index))
        {
            return None;
        }
        let words = fold(first);
        let caption = words
            .split([' ', ':'])
            .any(|word| matches!(word, "total" | "totals" | "subtotal" | "sum"));
        let alone = record.row.filled().count() == 1;
        let prose =
            words.starts_with(['#', '(']) || words.split(' ').count() > 2 || words.contains(": ");
        // A row saved with another delimiter is one long cell too.
        let other_row = first.matches([',', ';', '\t', '|']).count() >= 2;
        (caption || alone && prose && !other_row).then_some(first)
    }
}

fn no_header(grid: &Grid, columns: &[Column]) -> Problem {
    let mut first = None;
    grid.each(&mut |row| {
        first = Some(listing(row.filled().map(|(_, cell)| cell), "and"));
        ControlFlow::Break(())
    });
    let required = columns.iter().filter(|column| column.required);
    let required = listing(required.map(|column| quoted(column.name)), "and");
    let cause = first.map_or("is empty".to_owned(), |first| {
        format!("has no header with the columns that it needs: its first row is {first}")
    });
    Problem::new(cause)
        .with_fix(format_args!("start with a row that names the columns, {required} among them"))
}
