//! Telling a row of data from a misshapen row, a total and a note.

use super::grid::Grid;
use super::row::{Cells, GridRow};
use super::{Record, Role, Table};
use crate::Problem;
use crate::words::fold;

impl Table<'_> {
    /// Whether a row has every cell that is required, with numbers where amounts belong.
    pub(super) fn is_data(&self, record: Record) -> bool {
        let mut required = self.columns.iter().enumerate().filter(|(_, column)| column.required);
        required.all(|(index, column)| match (column.role, record.cell(index)) {
            (Role::Amount, cell) => self.notation.number(cell).is_ok(),
            (_, cell) => !cell.is_empty(),
        }) && 2 * record.row.filled().count() > self.header.score()
    }

    /// What is wrong with a row of text whose cells do not line up with the header.
    pub(super) fn misshapen(&self, row: GridRow) -> Option<Problem> {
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
    pub(super) fn remark<'r>(&self, record: Record<'r>) -> Option<&'r str> {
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
