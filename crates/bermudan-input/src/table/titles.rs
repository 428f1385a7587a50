//! The text above and below a table, and the units that it or a heading gives to a column.

use std::ops::ControlFlow;

use super::{Record, Table};
use crate::note::Understood;
use crate::words::quoted;
use crate::{Caption, Findings, Unit};

/// A row above the header, or a note among the rows.
pub struct Title {
    /// The row, for a message.
    pub place: String,
    /// Its cells, joined by semicolons.
    pub text: String,
}

impl Table<'_> {
    /// The rows above the header, and the notes and totals below it.
    pub fn titles(&self) -> Vec<Title> {
        let mut titles = Vec::new();
        self.grid.each(&mut |row| {
            let text = if row.number < self.header.row {
                let cells = row.filled().filter_map(|(_, cell)| cell.as_text());
                cells.collect::<Vec<_>>().join("; ")
            } else {
                self.remark(Record { table: self, row }.unmerged()).unwrap_or_default().to_owned()
            };
            if !text.is_empty() {
                titles.push(Title { place: self.place(row.number), text });
            }
            ControlFlow::Continue(())
        });
        titles
    }

    /// The unit of a wanted column's bare numbers, if its heading or a title gives one.
    pub fn unit(&self, column: usize) -> Option<Unit> {
        self.units.get(column).copied().flatten()
    }

    /// Gives a wanted column the unit that `source` states, unless the table lacks the column or it
    /// has a unit already.
    pub fn set_unit(&mut self, column: usize, unit: Unit, source: &str, findings: &mut Findings) {
        if !self.has(column) || self.unit(column).is_some() {
            return;
        }
        self.units.resize(self.columns.len(), None);
        self.units[column] = Some(unit);
        let of = format!("the numbers under {}", quoted(self.heading(column)));
        findings.note("", Understood::Unit { of, unit, source: source.to_owned() });
    }

    pub(super) fn take_units_from_headings(&mut self, findings: &mut Findings) {
        for column in 0..self.columns.len() {
            let measure = self.columns[column].measure;
            if let Some(unit) =
                measure.and_then(|it| Caption::of_heading(self.heading(column)).unit(it))
            {
                self.set_unit(column, unit, "that heading", findings);
            }
        }
    }
}
