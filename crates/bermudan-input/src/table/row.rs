//! One row of cells, as its source stores it.

use std::ops::ControlFlow;

use jiff::civil::Date;

use crate::Value;
use crate::cell::Cell;

#[derive(Clone, Copy)]
pub(super) enum Cells<'a> {
    Delimited(&'a csv::StringRecord),
    /// The cells that hold something, by rising column.
    Sheet(&'a [Stored]),
    /// The same, without what they take from merged cells above.
    Unmerged(&'a [Stored]),
    Values(&'a [Value]),
}

#[derive(Clone, Copy)]
pub(super) struct GridRow<'a> {
    /// As an editor or a spreadsheet shows it, from 1.
    pub(super) number: usize,
    pub(super) cells: Cells<'a>,
}

impl<'a> GridRow<'a> {
    pub(super) fn width(self) -> usize {
        match self.cells {
            Cells::Delimited(record) => record.len(),
            Cells::Sheet(cells) | Cells::Unmerged(cells) => {
                cells.last().map_or(0, |cell| cell.column + 1)
            }
            Cells::Values(values) => values.len(),
        }
    }

    pub(super) fn cell(self, column: usize) -> Cell<'a> {
        let cell = match self.cells {
            Cells::Delimited(record) => record.get(column).map(Cell::unguarded),
            Cells::Sheet(cells) | Cells::Unmerged(cells) => cells
                .binary_search_by_key(&column, |cell| cell.column)
                .ok()
                .filter(|&at| !cells[at].merged || matches!(self.cells, Cells::Sheet(_)))
                .map(|at| cells[at].content.cell()),
            Cells::Values(values) => values.get(column).map(Cell::of),
        };
        cell.unwrap_or(Cell::Empty)
    }

    /// The row without what it takes from merged cells above it.
    pub(super) fn unmerged(self) -> Self {
        match self.cells {
            Cells::Sheet(cells) => Self { cells: Cells::Unmerged(cells), ..self },
            _ => self,
        }
    }

    /// The cells that hold something, each with its column.
    pub(super) fn filled(self) -> impl Iterator<Item = (usize, Cell<'a>)> {
        let cells = (0..self.width()).map(move |column| (column, self.cell(column)));
        cells.filter(|(_, cell)| !cell.is_empty())
    }
}

/// What is done with each row.
pub(super) type Visit<'v> = &'v mut dyn FnMut(GridRow) -> ControlFlow<()>;

/// A workbook's cell that holds something.
pub(super) struct Stored {
    pub(super) row: usize,
    pub(super) column: usize,
    pub(super) content: Content,
    /// Whether the content is that of a merged cell which starts in a row above.
    pub(super) merged: bool,
}

#[derive(Clone)]
pub(super) enum Content {
    Number(f64),
    Percentage(f64),
    Text(Box<str>),
    Date(Date),
    Unusable(Box<str>),
}

impl Content {
    /// A copy of a cell that holds something.
    pub(super) fn of(cell: Cell) -> Option<Self> {
        Some(match cell {
            Cell::Empty | Cell::List(_) => return None,
            Cell::Number(number) => Self::Number(number),
            Cell::Percentage(number) => Self::Percentage(number),
            Cell::Text(text) => Self::Text(text.into()),
            Cell::Date(date) => Self::Date(date),
            Cell::Tenor(tenor) => Self::Text(tenor.to_string().into()),
            Cell::Unusable(what) => Self::Unusable(what.into()),
        })
    }

    pub(super) fn cell(&self) -> Cell<'_> {
        match self {
            Content::Number(number) => Cell::Number(*number),
            Content::Percentage(number) => Cell::Percentage(*number),
            Content::Text(text) => Cell::unguarded(text),
            Content::Date(date) => Cell::Date(*date),
            Content::Unusable(what) => Cell::Unusable(what),
        }
    }
}
