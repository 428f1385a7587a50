//! A swaption's strike less its forward, as people write it.

use bermudan_input::{Cell, Notation, Unit};

use super::rate_fields::fraction_or_basis_points;
use crate::Problem;

/// Bare strikes that reach this are in basis points, and those that stay under that are fractions.
/// Between the two they are in percent.
const LEAST_BASIS_POINTS: f64 = 10.0;
const LEAST_PERCENT: f64 = 0.1;
/// Offsets lie about evenly around zero. Fixed rates reach more than this many times as far above it
/// as below, as in −1% to 5%.
const MOST_LOPSIDED: f64 = 2.0;

/// A strike less the forward, as it is written: `ATM`, `ATM-50`, `+100bp`, `-1%` or a bare number.
#[derive(Clone, Copy)]
pub(super) struct Offset<'a> {
    number: Cell<'a>,
    /// Whether a `+` or `ATM` shows that it is no strike in itself.
    is_relative: bool,
}

impl<'a> Offset<'a> {
    pub(super) const AT_THE_MONEY: Self = Self { number: Cell::Number(0.0), is_relative: false };

    pub(super) fn of(cell: Cell<'a>, notation: &Notation) -> Option<Self> {
        let mut offset = Self { number: cell, is_relative: false };
        if let Some(text) = cell.as_text() {
            let after = |word: &str| {
                let (start, rest) = text.split_at_checked(word.len())?;
                start.eq_ignore_ascii_case(word).then_some(rest.trim())
            };
            match after("atmf").or_else(|| after("atm")) {
                Some("") => return Some(Self::AT_THE_MONEY),
                Some(rest) if rest.starts_with(['+', '-', '−']) => {
                    offset = Self { number: Cell::text(rest), is_relative: true }
                }
                _ => offset.is_relative = text.starts_with('+'),
            }
        }
        offset.written(notation).is_ok().then_some(offset)
    }

    /// Its number, with no unit but its own. A space may follow the sign, as in `ATM + 50`.
    fn written(self, notation: &Notation) -> Result<f64, Problem> {
        let signed = self.number.as_text().and_then(|text| match text.strip_prefix('+') {
            Some(rest) => Some((1.0, rest)),
            None => Some((-1.0, text.strip_prefix(['-', '−'])?)),
        });
        let (sign, size) =
            signed.map_or((1.0, self.number), |(sign, rest)| (sign, Cell::text(rest)));
        Ok(sign * fraction_or_basis_points(size, notation)?)
    }

    fn is_bare(self) -> bool {
        self.number.as_text().is_none_or(|text| text.ends_with(|last: char| last.is_ascii_digit()))
    }

    /// As a fraction, where bare numbers are in `unit`.
    pub(super) fn fraction(self, unit: Option<Unit>, notation: &Notation) -> Result<f64, Problem> {
        let written = self.written(notation)?;
        match unit.filter(|_| self.is_bare()) {
            Some(unit) => notation.number(unit.apply(Cell::Number(written), notation)),
            None => Ok(written),
        }
    }

    /// The unit of the bare ones among a table's offsets, which their size shows.
    ///
    /// # Errors
    /// If nothing shows that they are measured from the forward.
    pub(super) fn unit_of(
        offsets: impl Iterator<Item = Self> + Clone,
        notation: &Notation,
    ) -> Result<Option<Unit>, Problem> {
        let size = |offset: Self| offset.written(notation).map_or(0.0, f64::abs);
        let signed = |offset: Self| offset.written(notation).unwrap_or(0.0);
        let lowest = offsets.clone().map(signed).fold(0.0, f64::min);
        if let Some(first) =
            offsets.clone().find(|&offset| signed(offset) > -MOST_LOPSIDED * lowest)
            && !offsets.clone().any(|offset| offset.is_relative)
        {
            let cause = format!(
                "strikes such as {} have no sign, and so look like fixed rates",
                first.number
            );
            return Err(Problem::new(cause)
                .with_fix("give each strike less the forward, as in `-100bp` or `ATM+50bp`"));
        }
        Ok(match offsets.filter(|offset| offset.is_bare()).map(size).fold(0.0, f64::max) {
            LEAST_BASIS_POINTS.. => Some(Unit::BasisPoints),
            LEAST_PERCENT.. => Some(Unit::Percent),
            _ => None,
        })
    }
}
