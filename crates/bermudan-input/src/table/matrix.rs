//! A table whose headings are not known beforehand, such as curves or a matrix of vols.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::path::Path;

use jiff::civil::Date;

use super::delimited::{DELIMITERS, Delimited};
use super::grid::Grid;
use super::header::Role;
use super::row::Content;
use super::survey::Survey;
use super::workbook::Workbook;
use super::{EPOCH, Format, open};
use crate::cell::Cell;
use crate::file::{self, MAX_FILE};
use crate::note::Understood;
use crate::words::{listing, quoted};
use crate::{Findings, Notation, Problem};

/// All cells are held at once.
const MAX_CELLS: usize = 20_000_000;
/// The rows that decide the delimiter.
const SAMPLED: usize = 200;

/// The rows of a text file or a worksheet, from the top, without those that hold nothing.
pub struct Matrix {
    /// What a place starts with: the sheet, if there is one.
    prefix: String,
    /// The rows.
    pub rows: Vec<MatrixRow>,
    /// How its numbers and dates are written.
    pub notation: Notation,
}

/// One row of a [`Matrix`].
pub struct MatrixRow {
    /// As an editor or a spreadsheet shows it, from 1.
    pub number: usize,
    cells: Vec<Option<Content>>,
}

impl MatrixRow {
    /// The cell in a column, counted from 0. Past the end of the row it is empty.
    pub fn cell(&self, column: usize) -> Cell<'_> {
        self.cells.get(column).and_then(Option::as_ref).map_or(Cell::Empty, Content::cell)
    }

    /// Its cells of text, joined by semicolons, as a title.
    pub fn text(&self) -> String {
        self.filled().filter_map(|(_, cell)| cell.as_text()).collect::<Vec<_>>().join("; ")
    }

    /// The cells that hold something, each with its column.
    pub fn filled(&self) -> impl Iterator<Item = (usize, Cell<'_>)> {
        (0..self.cells.len()).map(|at| (at, self.cell(at))).filter(|(_, cell)| !cell.is_empty())
    }
}

impl Matrix {
    /// Reads a CSV file, text with spaces between its cells, or a workbook's only visible sheet.
    /// None if it cannot be read: `findings` then says why.
    pub fn open(
        path: &Path,
        format: &Format,
        today: Option<Date>,
        findings: &mut Findings,
    ) -> Option<Self> {
        let opened = grid(path, format, findings);
        let (grid, epoch) = findings.accept("", opened)?;
        let (mut rows, mut count, mut survey) = (Vec::new(), 0, Survey::new(today));
        grid.each(&mut |row| {
            for (_, cell) in row.filled() {
                let number =
                    cell.as_text().map_or(cell, |text| Cell::text(text.trim_end_matches('%')));
                survey.see(Role::Amount, number);
                survey.see(Role::Time, cell);
            }
            let cells = (0..row.width()).map(|at| Content::of(row.cell(at))).collect();
            rows.push(MatrixRow { number: row.number, cells });
            count += row.width();
            if count > MAX_CELLS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        if count > MAX_CELLS {
            findings
                .refuse("", Problem::new(format!("has more than the limit of {MAX_CELLS} cells")));
            return None;
        }
        let notation = survey.notation(format, &grid, epoch, findings);
        Some(Self { prefix: grid.prefix(), rows, notation })
    }

    /// A row, for a message.
    pub fn place(&self, row: &MatrixRow) -> String {
        format!("{}row {}", self.prefix, row.number)
    }

    /// Warns of what the notation had to assume for the cells that were read.
    pub fn finish(&self, findings: &mut Findings) {
        self.notation.assumptions().for_each(|assumption| findings.warn("", assumption));
    }
}

fn grid(
    path: &Path,
    format: &Format,
    findings: &mut Findings,
) -> Result<(Grid<'static>, Date), Problem> {
    let bytes = file::read(path, MAX_FILE)?;
    if !Workbook::recognise(&bytes)? {
        let text = open::text(bytes, format, findings)?;
        return Ok((Grid::Delimited(delimited(text, findings)), EPOCH));
    }
    let mut workbook = Workbook::new(bytes)?;
    let mut names = Vec::from_iter(open::named_sheet(&workbook, format)?);
    if names.is_empty() {
        for (name, visible) in workbook.names() {
            names.extend((visible && !workbook.top(&name, 1)?.is_empty()).then_some(name));
        }
    }
    match &names[..] {
        [] => Err(Problem::new("is empty")),
        [name] => {
            findings.note("", Understood::Sheet(name.clone()));
            Ok((Grid::Sheet(workbook.sheet(name)?), workbook.epoch()))
        }
        _ => {
            let names = listing(names.iter().map(|name| quoted(name)), "and");
            let fix = format!("set `sheet` under [{}] in the book", format.name);
            Err(Problem::new(format!("is ambiguous: it has the sheets {names}")).with_fix(fix))
        }
    }
}

/// The text under the delimiter that splits the most rows alike. A comma, which may be a decimal
/// mark, loses a tie, and spaces separate cells only where nothing else does.
fn delimited(text: String, findings: &mut Findings) -> Delimited {
    let top: Vec<&str> =
        text.lines().filter(|line| !line.trim().is_empty()).take(SAMPLED).collect();
    let alike = |&delimiter: &u8| {
        let mut rows_by_width: HashMap<usize, usize> = HashMap::new();
        Delimited { text: top.join("\n"), delimiter }.each(&mut |row| {
            *rows_by_width.entry(row.width()).or_default() += usize::from(row.width() > 1);
            ControlFlow::Continue(())
        });
        rows_by_width.into_values().max().unwrap_or(0)
    };
    let is_spaced = |line: &&&str| {
        line.split_whitespace().count() > 2
            && !line.contains([';', '|'])
            && line.matches(',').count() < 2
    };
    let best = DELIMITERS.into_iter().max_by_key(alike).unwrap_or(b',');
    let mut widths: Vec<usize> =
        top.iter().filter(is_spaced).map(|line| line.split_whitespace().count()).collect();
    widths.sort_unstable();
    let alike_by_spaces = widths.chunk_by(usize::eq).map(<[usize]>::len).max().unwrap_or(0);
    if alike_by_spaces > alike(&best) {
        findings.note("", Understood::Delimiter(' '));
        let lines =
            text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join("\t") + "\n");
        return Delimited { text: lines.collect(), delimiter: b'\t' };
    }
    findings.note("", Understood::Delimiter(best.into()));
    let mut delimited = Delimited { text, delimiter: best };
    delimited.close_up_quotes();
    delimited
}
