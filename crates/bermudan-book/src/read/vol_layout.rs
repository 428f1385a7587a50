//! Where the quotes stand in a table of vols.

use bermudan_input::{Caption, Cell, Notation, When};

use super::cap_vols::is_at_the_money;
use super::fields::is_blank;
use super::rate_fields::fraction_or_basis_points;
use super::vol_captions::{Axis, Subject, names_vols, refusal};
use super::vol_offsets::Offset;
use crate::{Problem, Value};

/// The cells of a row that hold something, each with its column.
#[derive(Clone)]
pub(super) struct Row<'a> {
    pub(super) place: String,
    pub(super) cells: Vec<(usize, Cell<'a>)>,
}

impl<'a> Row<'a> {
    pub(super) fn cell(&self, column: usize) -> Cell<'a> {
        self.cells.iter().find(|(at, _)| *at == column).map_or(Cell::Empty, |(_, cell)| *cell)
    }

    /// Its cells of text, each with its column.
    pub(super) fn texts(&self) -> impl Iterator<Item = (usize, &'a str)> {
        self.cells.iter().filter_map(|&(at, cell)| Some((at, cell.as_text()?)))
    }

    /// Whether it is only words, as a note below the table is.
    pub(super) fn is_note(&self, notation: &Notation) -> bool {
        let is_words = |cell| label(cell, notation).is_err() && !is_vol(cell, notation);
        self.cells.iter().all(|&(_, cell)| is_words(cell))
    }
}

/// How a table holds its quotes.
#[derive(Clone, Copy)]
pub(super) enum Layout {
    /// A row for each quote, with its expiry, its tenor or strike, and its vol in these columns.
    List { expiry: usize, other: usize, vol: usize },
    /// Labels down the column `side`, and across the header.
    Matrix { side: usize },
}

/// One quote, as it was written.
#[derive(Clone, Copy)]
pub(super) struct QuoteCells<'a> {
    pub(super) place: &'a str,
    pub(super) expiry: Cell<'a>,
    /// The swap's tenor, or the strike.
    pub(super) other: Cell<'a>,
    /// Of a swaption.
    pub(super) offset: Offset<'a>,
    pub(super) vol: Cell<'a>,
}

impl Layout {
    /// None unless `header` heads the row `first`.
    pub(super) fn of(
        header: &Row,
        first: &Row,
        subject: Subject,
        notation: &Notation,
    ) -> Option<Self> {
        Self::list(header, subject).or_else(|| Self::matrix(header, first, subject, notation))
    }

    fn list(header: &Row, subject: Subject) -> Option<Self> {
        let headings = || header.texts().map(|(at, text)| (at, text, Caption::of_heading(text)));
        let of_vols = headings()
            .filter(|(_, text, caption)| names_vols(caption) || refusal(text, subject).is_some());
        // Of several, the one to read is of the right kind, and is no bid or offer.
        let (vol, ..) = of_vols.min_by_key(|(_, text, caption)| {
            (refusal(text, subject).is_some(), caption.has("bid ask offer"))
        })?;
        let column = |axis| {
            let mut others = headings().filter(|(at, ..)| *at != vol);
            others.find(|(.., caption)| Axis::named_by(caption, subject) == Some(axis))
        };
        Some(Self::List { expiry: column(Axis::Expiry)?.0, other: column(Axis::Other)?.0, vol })
    }

    fn matrix(header: &Row, first: &Row, subject: Subject, notation: &Notation) -> Option<Self> {
        let is_label = |cell: Cell| is_label(cell, subject, notation);
        let &(side, _) =
            first.cells.iter().find(|&&(at, cell)| is_label(cell) && !is_label(header.cell(at)))?;
        let has_quote = first
            .cells
            .iter()
            .any(|&(at, cell)| is_label(header.cell(at)) && is_vol(cell, notation));
        has_quote.then_some(Self::Matrix { side })
    }

    /// The quotes in a row. `down` is the axis down the side of a matrix. Notes beside a matrix are
    /// passed over.
    pub(super) fn quotes<'a>(
        self,
        header: &Row<'a>,
        row: &'a Row<'a>,
        down: Axis,
        subject: Subject,
        notation: &Notation,
    ) -> Result<Vec<QuoteCells<'a>>, Problem> {
        let quote = |expiry, other, vol| QuoteCells {
            place: &row.place,
            expiry,
            other,
            offset: Offset::AT_THE_MONEY,
            vol,
        };
        let side = match self {
            Self::List { expiry, other, vol } => {
                return Ok(vec![quote(row.cell(expiry), row.cell(other), row.cell(vol))]);
            }
            Self::Matrix { side } => side,
        };
        let mut quotes = Vec::new();
        for &(column, vol) in row.cells.iter().filter(|&&(at, vol)| at != side && !is_blank(vol)) {
            let (above, beside) = (header.cell(column), row.cell(side));
            match is_label(above, subject, notation) {
                true if down == Axis::Other => quotes.push(quote(above, beside, vol)),
                true => quotes.push(quote(beside, above, vol)),
                false if is_vol(vol, notation) && !heads_par_strikes(above, subject) => {
                    return Err(Problem::new(format!(
                        "{vol} is under {above}, which is no tenor, expiry or strike"
                    )));
                }
                false => {}
            }
        }
        Ok(quotes)
    }
}

fn is_vol(cell: Cell, notation: &Notation) -> bool {
    fraction_or_basis_points(cell, notation).is_ok()
}

fn is_label(cell: Cell, subject: Subject, notation: &Notation) -> bool {
    label(cell, notation).is_ok() || subject.is_caps() && is_at_the_money(cell)
}

/// Whether it heads each cap's strike at the money, as brokers show beside that vol. The curves give it.
fn heads_par_strikes(heading: Cell, subject: Subject) -> bool {
    subject.is_caps() && heading.as_text().is_some_and(|text| Caption::of(text).has("stk strike"))
}

/// A time, or a strike as an amount or a percentage.
pub(super) fn label(cell: Cell, notation: &Notation) -> Result<Value, Problem> {
    match (notation.when(cell), notation.fraction(cell)) {
        (Ok(When::Years(_)) | Err(_), Ok(number)) => Ok(number.into()),
        (when, _) => when.map(Value::from),
    }
}
