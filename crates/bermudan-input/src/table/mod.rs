//! The one reader of tables: trades and scenarios, from CSV, a workbook or memory.
//!
//! It finds the header, settles the notation, and hands on each row as the wanted columns' cells.
//! A row that holds something is handed on, refused, or skipped with a warning: never just lost.

mod delimited;
mod format;
mod grid;
mod header;
mod matrix;
mod open;
mod row;
mod shape;
mod spare;
mod survey;
mod titles;
mod workbook;

use std::ops::ControlFlow;
use std::path::Path;

use jiff::civil::{Date, date};

pub use self::format::Format;
use self::grid::Grid;
use self::header::Header;
pub use self::header::{Column, Role};
pub use self::matrix::{Matrix, MatrixRow};
use self::row::{Cells, GridRow};
pub use self::spare::Spare;
use self::survey::Survey;
pub use self::titles::Title;
use crate::cell::Cell;
use crate::findings::Findings;
use crate::notation::Notation;
use crate::words::{listing, quoted};
use crate::{Measure, Problem, Unit, Value};

/// Day zero of a spreadsheet's date numbers.
const EPOCH: Date = date(1899, 12, 30);
/// Rows surveyed even after the notation has shown itself, so that one slip does not decide it.
const SURVEYED: usize = 5_000;

/// Where a table comes from.
#[derive(Clone, Copy)]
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
    /// The unit of each wanted column's bare numbers.
    units: Vec<Option<Unit>>,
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

    /// The cell of a wanted column, with an amount or a time in the column's [unit](Table::unit).
    /// It is empty if the table lacks the column. A unit of rates is left to the caller, since such
    /// a column may hold amounts in other rows.
    pub fn cell(self, column: usize) -> Cell<'a> {
        match self.table.unit(column).filter(|unit| unit.measure() != Measure::Rate) {
            Some(unit) => unit.apply(self.written(column), &self.table.notation),
            None => self.written(column),
        }
    }

    /// The cell of a wanted column, as it was written.
    pub fn written(self, column: usize) -> Cell<'a> {
        self.table.header.positions[column].map_or(Cell::Empty, |at| self.row.cell(at))
    }

    /// The row without what it takes from merged cells above it.
    #[must_use]
    pub fn unmerged(self) -> Self {
        Self { row: self.row.unmerged(), ..self }
    }

    /// The cell in the table's first column, wanted or not.
    pub fn first_cell(self) -> Cell<'a> {
        self.row.cell(0)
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
        Self::find(origin, columns, format, findings)?.settle(format, today, findings)
    }

    /// The first half of [`open`](Self::open), which matches the headings. The caller may then
    /// [`assign`](Self::assign) columns by their cells, and must [`settle`](Self::settle) the table.
    pub fn find(
        origin: Origin<'a>,
        columns: &'a [Column<'a>],
        format: &Format,
        findings: &mut Findings,
    ) -> Option<Self> {
        let (grid, epoch, prefix) = match origin {
            Origin::Rows(rows, key) => (Grid::Values(rows), EPOCH, format!("{key}, ")),
            Origin::File(path, limit) => {
                let opened = open::grid(path, limit, columns, format, findings);
                let (grid, epoch) = findings.accept("", opened)?;
                let prefix = grid.prefix();
                (grid, epoch, prefix)
            }
        };
        let Some(header) = Header::find(&grid, columns, format) else {
            findings.refuse(prefix.trim_end_matches([',', ' ']), no_header(&grid, columns));
            return None;
        };
        let notation =
            Notation { settings: Some(format.name), epoch: Some(epoch), ..Notation::default() };
        Some(Self { grid, columns, header, prefix, usual_width: 0, units: Vec::new(), notation })
    }

    /// The second half of [`open`](Self::open), which checks the columns and learns the notation.
    pub fn settle(
        mut self,
        format: &Format,
        today: Option<Date>,
        findings: &mut Findings,
    ) -> Option<Self> {
        let place = self.place(self.header.row);
        self.header.check(&place, self.columns, format, findings).then_some(())?;
        self.survey(format, today, findings);
        self.take_units_from_headings(findings);
        Some(self)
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

    /// The wanted column of this name, if the table has it.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.name == name).filter(|&at| self.has(at))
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
        let epoch = self.notation.epoch.unwrap_or(EPOCH);
        self.notation = survey.notation(format, &self.grid, epoch, findings);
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
            } else if let Some(note) = self.remark(record.unmerged()) {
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

impl Notation {
    /// The notation of a document whose dates have the day first, unless `format` or one of `dates`
    /// says otherwise.
    pub fn day_first<'a>(dates: impl IntoIterator<Item = &'a str>, format: &Format) -> Self {
        let mut survey = Survey::new(None);
        dates.into_iter().for_each(|text| survey.see(Role::Time, Cell::text(text)));
        let order = format.date_order.unwrap_or(survey.orders()[0]);
        let notation = Self {
            orders: vec![order],
            settings: Some(format.name),
            epoch: Some(EPOCH),
            ..Self::default()
        };
        if format.date_order.is_none() && !survey.knows_order() {
            let setting = format!("set `date_order` under [{}] in the book", format.name);
            let doubt = format!(
                "dates such as 01/02/2027 are read with the day first; to be sure, {setting}"
            );
            notation.assumed_order.get_or_init(|| doubt);
        }
        notation
    }
}
