//! Where the quotes stand in a table of swaption vols at several strikes.
//!
//! A strike is given less the forward. People keep such a cube in three ways: with a row for each
//! swaption and a column for each strike, with a row for each quote, or as a matrix for each strike.

use std::collections::HashSet;
use std::ops::Range;

use bermudan_input::table::Format;
use bermudan_input::{Caption, Cell, Measure, Notation, Unit};

use super::fields::is_blank;
use super::vol_captions::{Axis, Subject, names_vols};
use super::vol_layout::{QuoteCells, Row};
use super::vol_offsets::Offset;
use crate::Problem;

const STRIKE: &str = "strike strikes moneyness spread offset offsets";

/// A table with a row for each swaption, or for each quote.
pub(super) struct Cube<'a> {
    swaptions: Swaptions,
    strikes: Strikes<'a>,
}

enum Swaptions {
    Apart {
        expiry: usize,
        tenor: usize,
    },
    /// In one column, as in `5Yx10Y`.
    Joined(usize),
}

enum Strikes<'a> {
    /// Each column of vols, with its strike.
    Across(Vec<(usize, Offset<'a>)>),
    /// `unit` is what the heading says of the strikes.
    Down { strike: usize, vol: usize, unit: Option<Unit> },
}

impl<'a> Cube<'a> {
    /// None unless the first of `rows` heads such a table.
    pub(super) fn of(
        rows: &[Row<'a>],
        subject: Subject,
        format: &Format,
        notation: &Notation,
    ) -> Option<Self> {
        let [header, body @ ..] = rows else { return None };
        let is_read = |cell: Cell| !format.ignores(&cell.name().unwrap_or_default());
        let headed = |test: &dyn Fn(&Caption) -> bool| {
            let mut texts = header.texts().filter(|&(_, text)| is_read(Cell::text(text)));
            texts.find(|(_, text)| test(&Caption::of_heading(text)))
        };
        let axis =
            |axis| headed(&|it| !names_vols(it) && Axis::named_by(it, subject) == Some(axis));
        let swaptions = match (axis(Axis::Expiry), axis(Axis::Other)) {
            (Some((expiry, _)), Some((tenor, _))) => Swaptions::Apart { expiry, tenor },
            _ => Swaptions::Joined(
                body.first()?.texts().find(|(_, text)| split(text, notation).is_some())?.0,
            ),
        };
        let vol =
            headed(&|it| names_vols(it) && !it.has("bid ask offer")).map(|(column, _)| column);
        let vol = vol.filter(|column| !swaptions.columns().contains(column));

        let cells = header.cells.iter().filter(|&&(_, cell)| is_read(cell));
        let mut across: Vec<_> =
            cells.filter_map(|&(at, cell)| Some((at, Offset::of(cell, notation)?))).collect();
        if !across.is_empty() {
            across.extend(vol.map(|column| (column, Offset::AT_THE_MONEY)));
            return Some(Self { swaptions, strikes: Strikes::Across(across) });
        }
        let vol = vol?;
        let Some((strike, heading)) = headed(&|it| it.has(STRIKE) && !names_vols(it)) else {
            let strikes = Strikes::Across(vec![(vol, Offset::AT_THE_MONEY)]);
            return matches!(swaptions, Swaptions::Joined(_))
                .then_some(Self { swaptions, strikes });
        };
        // With one row for each swaption, a column of strikes holds the forwards.
        let name = |row: &Row| {
            swaptions.columns().iter().map(|&at| row.cell(at).to_string()).collect::<Vec<_>>()
        };
        let has_repeats = body.iter().map(name).collect::<HashSet<_>>().len() < body.len();
        let heading = Caption::of_heading(heading);
        let strikes = Strikes::Down { strike, vol, unit: heading.unit(Measure::Rate) };
        (has_repeats || heading.has("offset offsets")).then_some(Self { swaptions, strikes })
    }

    /// The columns that it reads, each with what it holds.
    pub(super) fn columns(&self) -> Vec<(usize, &'static str)> {
        let mut columns = match self.swaptions {
            Swaptions::Apart { expiry, tenor } => vec![(expiry, "expiry"), (tenor, "tenor")],
            Swaptions::Joined(both) => vec![(both, "expiry and tenor")],
        };
        match self.strikes {
            Strikes::Across(ref across) => {
                columns.extend(across.iter().map(|&(at, _)| (at, "vol")))
            }
            Strikes::Down { strike, vol, .. } => {
                columns.extend([(strike, STRIKE_COLUMN), (vol, "vol")])
            }
        }
        columns
    }

    /// The unit that a heading gives the strikes.
    pub(super) fn strike_unit(&self) -> Option<Unit> {
        match self.strikes {
            Strikes::Down { unit, .. } => unit,
            Strikes::Across(_) => None,
        }
    }

    /// The quotes in a row. `above` has the last expiry and tenor, for a table that writes each once.
    pub(super) fn quotes(
        &self,
        row: &'a Row<'a>,
        above: &mut [Cell<'a>; 2],
        notation: &Notation,
    ) -> Result<Vec<QuoteCells<'a>>, Problem> {
        let labels = match self.swaptions {
            Swaptions::Apart { expiry, tenor } => [row.cell(expiry), row.cell(tenor)],
            Swaptions::Joined(both) if row.cell(both).is_empty() => [Cell::Empty; 2],
            Swaptions::Joined(both) => {
                let labels = row.cell(both).as_text().and_then(|text| split(text, notation));
                labels
                    .ok_or_else(|| row.cell(both).is_not("an expiry and a tenor, such as 5Yx10Y"))?
            }
        };
        above
            .iter_mut()
            .zip(labels)
            .filter(|(_, label)| !label.is_empty())
            .for_each(|(above, label)| *above = label);
        let [expiry, other] = *above;
        let quote = |&(column, offset): &(usize, Offset<'a>)| {
            let vol = row.cell(column);
            (!is_blank(vol)).then_some(QuoteCells { place: &row.place, expiry, other, offset, vol })
        };
        match self.strikes {
            Strikes::Across(ref across) => Ok(across.iter().filter_map(quote).collect()),
            Strikes::Down { strike, vol, .. } => {
                let cell = row.cell(strike);
                let offset = if cell.is_empty() {
                    Some(Offset::AT_THE_MONEY)
                } else {
                    Offset::of(cell, notation)
                };
                let offset = offset
                    .ok_or_else(|| cell.is_not("a strike less the forward, such as +100bp"))?;
                Ok(Vec::from_iter(quote(&(vol, offset))))
            }
        }
    }
}

/// What [`Cube::columns`] calls a column of strikes.
pub(super) const STRIKE_COLUMN: &str = "strike less the forward";

impl Swaptions {
    fn columns(&self) -> Vec<usize> {
        match *self {
            Self::Apart { expiry, tenor } => vec![expiry, tenor],
            Self::Joined(both) => vec![both],
        }
    }
}

/// The expiry and the tenor of `5Yx10Y`, `5Y into 10Y`, `5Y/10Y` or `5Y10Y`.
fn split<'a>(text: &'a str, notation: &Notation) -> Option<[Cell<'a>; 2]> {
    let tenor = text
        .trim_end_matches(char::is_alphabetic)
        .trim_end()
        .trim_end_matches(|c: char| c.is_ascii_digit());
    let (expiry, tenor) = text.split_at(tenor.len());
    let expiry = expiry
        .trim_end()
        .trim_end_matches("into")
        .trim_end_matches(['x', 'X', '×', '/', '-', '_', '*', ' ']);
    let labels = [expiry, tenor].map(Cell::text);
    let is_time = |label: &Cell| notation.number(*label).is_err() && notation.when(*label).is_ok();
    labels.iter().all(is_time).then_some(labels)
}

/// The rows of each matrix in a stack, with its strike, which stands above it or in its corner. There
/// are none unless there are several.
pub(super) fn stacked<'a>(
    rows: &[Row<'a>],
    notation: &Notation,
) -> Vec<(Offset<'a>, Range<usize>)> {
    let heading = |(at, row): (usize, &Row<'a>)| {
        let (_, first) = *row.cells.first()?;
        let says_so = first
            .as_text()
            .is_some_and(|text| text.contains(|c: char| c.is_alphabetic() || c == '%'));
        Some((Offset::of(first, notation).filter(|_| says_so)?, at))
    };
    let starts: Vec<_> = rows.iter().enumerate().filter_map(heading).collect();
    let ends = starts.iter().skip(1).map(|&(_, start)| start).chain([rows.len()]);
    let stack: Vec<_> =
        starts.iter().zip(ends).map(|(&(offset, start), end)| (offset, start..end)).collect();
    if stack.len() > 1 && stack.iter().all(|(_, rows)| rows.len() > 1) { stack } else { Vec::new() }
}
