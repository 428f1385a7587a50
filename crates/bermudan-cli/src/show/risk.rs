//! The what-if, the allocation and the sensitivities of an exposure run.

use std::io::{self, Write};

use bermudan_book::{Exposures, Sensitivity, TradeAllocation, WhatIf};
use bermudan_report::Digits;

use super::grid::Grid;

/// The most rows of a ranking.
const ROWS: usize = 15;
const DIGITS: u8 = 5;

pub(super) fn risk(out: &mut dyn Write, exposures: &Exposures) -> io::Result<()> {
    exposures.allocation.as_deref().map(|rows| allocation(out, rows)).transpose()?;
    exposures.sensitivities.as_deref().map(|rows| sensitivities(out, rows)).transpose()?;
    exposures.what_if.as_deref().map(|rows| what_if(out, rows)).transpose()?;
    Ok(())
}

fn heading(out: &mut dyn Write, title: &str, count: usize) -> io::Result<()> {
    match count > ROWS {
        true => writeln!(out, "\n{title}: the {ROWS} largest of {count}"),
        false => writeln!(out, "\n{title}"),
    }
}

fn allocation(out: &mut dyn Write, rows: &[TradeAllocation]) -> io::Result<()> {
    let size = |row: &TradeAllocation| row.cva.or(row.dva).unwrap_or(0.0).abs();
    let mut rows: Vec<_> = rows.iter().collect();
    rows.sort_by(|a, b| size(b).total_cmp(&size(a)));
    heading(out, "Each trade's share", rows.len())?;
    Grid::of(rows.into_iter().take(ROWS))
        .text("trade", |row| row.trade.as_str())
        .text("netting set", |row| row.netting_set.as_str())
        .number("CVA", DIGITS, |row| row.cva)
        .number("DVA", DIGITS, |row| row.dva)
        .write(out)
}

fn sensitivities(out: &mut dyn Write, rows: &[Sensitivity]) -> io::Result<()> {
    let moved = |row: &Sensitivity, slope: Option<f64>| Some(slope? * row.usual_move().0);
    let ranked = Sensitivity::ranked(rows);
    heading(out, "Changes for a rise of each quote", ranked.len())?;
    let shown = &ranked[..ranked.len().min(ROWS)];
    let credit = Digits::of(
        shown.iter().flat_map(|row| [moved(row, row.cva), moved(row, row.dva)]).flatten(),
        DIGITS - 1,
    );
    Grid::of(shown.iter().copied())
        .text("netting set", |row| row.netting_set.as_str())
        .text("factor", |row| row.factor.name())
        .text("name", |row| row.name.as_str())
        .text("bucket", |row| row.bucket.as_deref())
        .text("rise", |row| row.usual_move().1)
        .number("value", DIGITS, |row| moved(row, row.value))
        .rounded("CVA", credit, |row| moved(row, row.cva))
        .rounded("stderr", credit, |row| moved(row, row.cva_stderr))
        .rounded("DVA", credit, |row| moved(row, row.dva))
        .write(out)
}

fn what_if(out: &mut dyn Write, rows: &[WhatIf]) -> io::Result<()> {
    writeln!(out, "\nWith the new trades. Only the netting sets that they join were run.")?;
    // Each row has its own rounding: a CVA is a small part of a PFE.
    let cell = |row: &WhatIf, figure: Option<f64>| {
        let digits = Digits::of(row.before.into_iter().chain(row.after), DIGITS + 1);
        figure.map(|figure| digits.format(figure))
    };
    Grid::of(rows.iter().filter(|row| row.after.is_some()))
        .text("netting set", |row| row.netting_set.as_str())
        .text("measure", |row| row.measure.as_str())
        .figure("before", |row| cell(row, row.before))
        .figure("after", |row| cell(row, row.after))
        .figure("change", |row| cell(row, row.change()))
        .write(out)
}
