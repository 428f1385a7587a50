//! Where the quotes stand in a table of vols.

use bermudan_input::words::words;
use bermudan_input::{Cell, Notation, When};

use super::fields::is_blank;
use super::rate_fields::fraction_or_basis_points;
use crate::{Problem, Value};

/// What a quote's second coordinate may be headed.
const TENOR: [&str; 5] = ["tenor", "tenors", "term", "swap", "tail"];
const STRIKE: [&str; 2] = ["strike", "strikes"];

/// The cells of a row that hold something, each with its column.
pub(super) struct Row<'a> {
    pub(super) place: String,
    pub(super) cells: Vec<(usize, Cell<'a>)>,
}

impl<'a> Row<'a> {
    fn cell(&self, column: usize) -> Cell<'a> {
        self.cells.iter().find(|(at, _)| *at == column).map_or(Cell::Empty, |(_, cell)| *cell)
    }

    pub(super) fn words(&self) -> Vec<String> {
        self.cells.iter().filter_map(|(_, cell)| cell.as_text()).flat_map(words).collect()
    }
}

/// How a table holds its quotes.
pub(super) enum Layout {
    /// The columns of the expiry, the tenor or strike, and the vol.
    List([usize; 3]),
    /// Labels down the column `side`, and across the header.
    Matrix { side: usize, down: Down },
}

/// What the corner of a matrix says of the labels down its side.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Down {
    /// So it says, or it says nothing.
    Expiries,
    /// As `Tenor \ Expiry` and `Strike` do.
    TenorsOrStrikes,
    /// It says `Tenor` alone, which some desks call an expiry too. They are taken as expiries.
    Unclear,
}

fn is_expiry(word: &str) -> bool {
    word.starts_with("exp") || word == "option"
}

fn is_across(word: &str) -> bool {
    TENOR.contains(&word) || STRIKE.contains(&word)
}

impl Down {
    fn of(corner: Cell) -> Self {
        let mut said = corner.as_text().map(words).unwrap_or_default();
        said.retain(|word| is_expiry(word) || is_across(word));
        match said.first().map(String::as_str) {
            None => Self::Expiries,
            Some(first) if is_expiry(first) => Self::Expiries,
            Some(first) if STRIKE.contains(&first) => Self::TenorsOrStrikes,
            // A title such as `Swap option vols` names no axis.
            _ if said.iter().all(|word| word == "swap" || word == "option") => Self::Expiries,
            _ if said.iter().any(|word| is_expiry(word)) => Self::TenorsOrStrikes,
            _ => Self::Unclear,
        }
    }
}

impl Layout {
    /// None unless `header` heads the row `first`.
    pub(super) fn of(header: &Row, first: &Row, notation: &Notation) -> Option<Self> {
        Self::list(header).or_else(|| Self::matrix(header, first, notation))
    }

    fn list(header: &Row) -> Option<Self> {
        let column = |test: &dyn Fn(&str) -> bool, taken: &[usize]| {
            let says = |cell: Cell| {
                cell.as_text().is_some_and(|text| words(text).iter().any(|word| test(word)))
            };
            let mut free = header.cells.iter().filter(|(at, _)| !taken.contains(at));
            free.find(|(_, cell)| says(*cell)).map(|(at, _)| *at)
        };
        let vol = column(&|word| word.starts_with("vol"), &[])?;
        let expiry = column(&is_expiry, &[vol])?;
        Some(Self::List([expiry, column(&is_across, &[vol, expiry])?, vol]))
    }

    fn matrix(header: &Row, first: &Row, notation: &Notation) -> Option<Self> {
        let is_label = |cell: Cell| label(cell, notation).is_ok();
        let &(side, _) =
            first.cells.iter().find(|&&(at, cell)| is_label(cell) && !is_label(header.cell(at)))?;
        let has_quote = first
            .cells
            .iter()
            .any(|&(at, cell)| is_label(header.cell(at)) && is_vol(cell, notation));
        has_quote.then(|| Self::Matrix { side, down: Down::of(header.cell(side)) })
    }

    /// The expiry, the tenor or strike, and the vol of each quote in a row. Notes beside a matrix
    /// are passed over.
    pub(super) fn quotes<'a>(
        &self,
        header: &Row<'a>,
        row: &Row<'a>,
        notation: &Notation,
    ) -> Result<Vec<[Cell<'a>; 3]>, Problem> {
        let (side, down) = match *self {
            Self::List(columns) => return Ok(vec![columns.map(|column| row.cell(column))]),
            Self::Matrix { side, down } => (side, down),
        };
        let mut quotes = Vec::new();
        for &(column, vol) in row.cells.iter().filter(|&&(at, vol)| at != side && !is_blank(vol)) {
            let (above, beside) = (header.cell(column), row.cell(side));
            match label(above, notation) {
                Ok(_) if down == Down::TenorsOrStrikes => quotes.push([above, beside, vol]),
                Ok(_) => quotes.push([beside, above, vol]),
                Err(_) if is_vol(vol, notation) => {
                    return Err(Problem::new(format!(
                        "{vol} is under {above}, which is no tenor, expiry or strike"
                    )));
                }
                Err(_) => {}
            }
        }
        Ok(quotes)
    }
}

fn is_vol(cell: Cell, notation: &Notation) -> bool {
    fraction_or_basis_points(cell, notation).is_ok()
}

/// A time, or a strike.
pub(super) fn label(cell: Cell, notation: &Notation) -> Result<Value, Problem> {
    match (notation.when(cell), notation.number(cell)) {
        (Ok(When::Years(_)) | Err(_), Ok(number)) => Ok(number.into()),
        (when, _) => when.map(Value::from),
    }
}
