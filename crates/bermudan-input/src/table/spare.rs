//! The columns that no heading matched, for the caller to judge by their cells.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::{Column, Format, Record, Table};
use crate::cell::Cell;

/// The distinct cells that are kept of each column.
const SAMPLE: usize = 200;
/// Columns past this many are not sampled.
const MAX_WIDTH: usize = 2_000;

/// A column that is neither read nor listed to be ignored.
#[derive(Clone, Debug)]
pub struct Spare {
    position: usize,
    /// As written. It is empty if the column has none.
    pub heading: String,
    /// Its first distinct cells as text, none of them empty.
    pub sample: BTreeSet<String>,
}

impl<'a> Table<'a> {
    /// The spare columns that hold something.
    pub fn spare_columns(&self, format: &Format) -> Vec<Spare> {
        self.sampled(&|position, heading| !self.header.uses(position) && !format.ignores(heading))
    }

    /// A wanted column as if it were spare. None if the table lacks it, or it holds nothing.
    pub fn sample(&self, column: usize) -> Option<Spare> {
        let wanted = (*self.header.positions.get(column)?)?;
        self.sampled(&|position, _| position == wanted).pop()
    }

    fn sampled(&self, is_sampled: &dyn Fn(usize, &str) -> bool) -> Vec<Spare> {
        let mut spare: Vec<Spare> = Vec::new();
        let mut width = 0;
        self.grid.each(&mut |row| {
            let record = Record { table: self, row };
            if row.number <= self.header.row
                || self.header.recurs_in(row)
                || self.remark(record.unmerged()).is_some()
            {
                return ControlFlow::Continue(());
            }
            for position in width..row.width().min(MAX_WIDTH) {
                let heading = self.header.headings.get(position).cloned().unwrap_or_default();
                if is_sampled(position, &heading) {
                    spare.push(Spare { position, heading, sample: BTreeSet::new() });
                }
            }
            width = width.max(row.width());
            for column in spare.iter_mut().filter(|column| column.sample.len() < SAMPLE) {
                let cell = row.cell(column.position);
                if !cell.is_empty() {
                    column.sample.insert(cell.name().unwrap_or_else(|_| cell.to_string()));
                }
            }
            ControlFlow::Continue(())
        });
        spare.retain(|column| !column.sample.is_empty());
        spare
    }

    /// Looks for `columns` from now on. They start with the present ones, in the same order.
    pub fn widen(&mut self, columns: &'a [Column<'a>]) {
        self.header.positions.resize(columns.len(), None);
        self.columns = columns;
    }

    /// Stops reading a wanted column, which becomes spare.
    pub fn release(&mut self, column: usize) {
        self.header.release(column);
    }

    /// As [`assign`](Self::assign), from a column that another wanted one may have been read from.
    pub fn reassign(&mut self, column: usize, spare: &Spare) {
        if let Some(other) = self.header.positions.iter().position(|&at| at == Some(spare.position))
        {
            self.release(other);
        }
        self.header.positions[column] = Some(spare.position);
    }

    /// Reads a wanted column from `spare`, in place of any that its heading matched.
    pub fn assign(&mut self, column: usize, spare: &Spare) {
        // A column with no heading has none to be named by.
        if !spare.heading.is_empty() {
            self.header.positions[column] = Some(spare.position);
        }
    }
}

impl<'a> Record<'a> {
    /// The row's cell in a spare column.
    pub fn spare_cell(self, spare: &Spare) -> Cell<'a> {
        self.row.cell(spare.position)
    }

    /// The row and a spare column, for a message.
    pub fn spare_place(self, spare: &Spare) -> String {
        let row = self.table.place(self.row.number);
        match spare.heading.as_str() {
            "" => format!("{row}, column {}, which has no heading", spare.position + 1),
            heading => format!("{row}, column {heading}"),
        }
    }
}
