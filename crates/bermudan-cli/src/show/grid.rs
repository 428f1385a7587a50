//! Aligned columns of text.

use std::io::{self, Write};

use bermudan_report::Digits;
use unicode_width::UnicodeWidthStr;

use super::printable;

/// A table that is built by columns from its rows. A column with no entry at all is left out.
pub(super) struct Grid<Row> {
    rows: Vec<Row>,
    columns: Vec<Column>,
}

struct Column {
    /// The header, and then a cell for each row.
    cells: Vec<String>,
    to_the_left: bool,
}

impl<Row: Copy> Grid<Row> {
    pub(super) fn of(rows: impl IntoIterator<Item = Row>) -> Self {
        Self { rows: rows.into_iter().collect(), columns: Vec::new() }
    }

    fn column(
        mut self,
        header: &str,
        to_the_left: bool,
        cell: impl Fn(Row) -> Option<String>,
    ) -> Self {
        let cells: Vec<_> = self.rows.iter().map(|&row| cell(row)).collect();
        if cells.iter().any(Option::is_some) {
            let cells = cells.into_iter().map(|cell| cell.unwrap_or_else(|| "-".into()));
            let cells = [header.to_owned()].into_iter().chain(cells).collect();
            self.columns.push(Column { cells, to_the_left });
        }
        self
    }

    pub(super) fn text<'a, Cell>(self, header: &str, cell: impl Fn(Row) -> Cell) -> Self
    where
        Cell: Into<Option<&'a str>>,
    {
        self.column(header, true, |row| cell(row).into().map(printable))
    }

    /// Figures that are already text.
    pub(super) fn figure<Cell>(self, header: &str, cell: impl Fn(Row) -> Cell) -> Self
    where
        Cell: Into<Option<String>>,
    {
        self.column(header, false, |row| cell(row).into())
    }

    /// Figures rounded alike, the largest to `significant` digits.
    pub(super) fn number<Cell>(
        self,
        header: &str,
        significant: u8,
        cell: impl Fn(Row) -> Cell,
    ) -> Self
    where
        Cell: Into<Option<f64>>,
    {
        let digits = Digits::of(self.rows.iter().filter_map(|&row| cell(row).into()), significant);
        self.rounded(header, digits, cell)
    }

    /// As [`number`](Self::number), for figures whose sizes differ with their underlyings' spots.
    /// The rows of swaps are rounded apart: their unit is a notional, and that of the others a share.
    pub(super) fn per_unit(
        self,
        header: &str,
        significant: u8,
        is_swap: fn(Row) -> bool,
        cell: fn(Row) -> f64,
    ) -> Self {
        let of = |swaps: bool| {
            self.rows.iter().copied().filter(move |&row| is_swap(row) == swaps).map(cell)
        };
        let [others, swaps] = [false, true].map(|swaps| Digits::spanning(of(swaps), significant));
        self.figure(header, |row| if is_swap(row) { swaps } else { others }.format(cell(row)))
    }

    pub(super) fn rounded<Cell>(
        self,
        header: &str,
        digits: Digits,
        cell: impl Fn(Row) -> Cell,
    ) -> Self
    where
        Cell: Into<Option<f64>>,
    {
        self.figure(header, |row| cell(row).into().map(|figure| digits.format(figure)))
    }

    pub(super) fn write(self, out: &mut dyn Write) -> io::Result<()> {
        if self.rows.is_empty() {
            return Ok(());
        }
        let mut lines = vec![String::new(); self.rows.len() + 1];
        for Column { cells, to_the_left } in &self.columns {
            let width = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
            for (line, cell) in lines.iter_mut().zip(cells) {
                let padding = " ".repeat(width - cell.width());
                line.extend(if *to_the_left {
                    [cell, &padding, "  "]
                } else {
                    [&padding, cell, "  "]
                });
            }
        }
        lines.iter().try_for_each(|line| writeln!(out, "{}", line.trim_end()))
    }
}
