//! Rows of cells, whatever they are stored in.

use std::ops::ControlFlow;

use super::delimited::Delimited;
use super::workbook::{Sheet, Stored};
use crate::Value;
use crate::input::cell::Cell;
use crate::value::Kind;

pub(super) enum Grid<'a> {
    Delimited(Delimited),
    Sheet(Sheet),
    /// Lists of cells.
    Values(&'a [Value]),
}

#[derive(Clone, Copy)]
pub(super) enum Cells<'a> {
    Delimited(&'a csv::StringRecord),
    /// The cells that hold something, by rising column.
    Sheet(&'a [Stored]),
    Values(&'a [Value]),
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    /// As an editor or a spreadsheet shows it, from 1.
    pub(super) number: usize,
    pub(super) cells: Cells<'a>,
}

impl<'a> Row<'a> {
    pub(super) fn width(self) -> usize {
        match self.cells {
            Cells::Delimited(record) => record.len(),
            Cells::Sheet(cells) => cells.last().map_or(0, |cell| cell.column + 1),
            Cells::Values(values) => values.len(),
        }
    }

    pub(super) fn cell(self, column: usize) -> Cell<'a> {
        let cell = match self.cells {
            Cells::Delimited(record) => record.get(column).map(Cell::unguarded),
            Cells::Sheet(cells) => cells
                .binary_search_by_key(&column, |cell| cell.column)
                .ok()
                .map(|at| cells[at].cell()),
            Cells::Values(values) => values.get(column).map(Cell::of),
        };
        cell.unwrap_or(Cell::Empty)
    }

    /// The cells that hold something, each with its column.
    pub(super) fn filled(self) -> impl Iterator<Item = (usize, Cell<'a>)> {
        let cells = (0..self.width()).map(move |column| (column, self.cell(column)));
        cells.filter(|(_, cell)| !cell.is_empty())
    }
}

/// What is done with each row.
pub(super) type Visit<'v> = &'v mut dyn FnMut(Row) -> ControlFlow<()>;

impl Grid<'_> {
    /// Visits the rows that hold something, from the top.
    pub(super) fn each(&self, visit: Visit) {
        let visit: Visit = &mut |row| match row.filled().next() {
            Some(_) => visit(row),
            None => ControlFlow::Continue(()),
        };
        match self {
            Self::Delimited(text) => text.each(visit),
            Self::Sheet(sheet) => sheet.each(visit),
            Self::Values(rows) => {
                let _ = rows.iter().zip(1..).try_for_each(|(row, number)| {
                    let values = match &row.kind {
                        Kind::List(values) => values,
                        _ => std::slice::from_ref(row),
                    };
                    visit(Row { number, cells: Cells::Values(values) })
                });
            }
        }
    }
}
