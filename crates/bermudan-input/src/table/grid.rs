//! Rows of cells, whatever they are stored in.

use std::ops::ControlFlow;

use super::delimited::Delimited;
use super::row::{Cells, GridRow, Visit};
use super::workbook::Sheet;
use crate::Value;
use crate::value::Kind;

pub(super) enum Grid<'a> {
    Delimited(Delimited),
    Sheet(Sheet),
    /// Lists of cells.
    Values(&'a [Value]),
}

impl Grid<'_> {
    /// What a place in it starts with: the sheet, if it is one.
    pub(super) fn prefix(&self) -> String {
        if let Self::Sheet(sheet) = self {
            format!("sheet {}, ", sheet.name)
        } else {
            String::new()
        }
    }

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
                    visit(GridRow { number, cells: Cells::Values(values) })
                });
            }
        }
    }
}
