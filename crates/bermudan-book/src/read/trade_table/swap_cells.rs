//! A cell of a swap's row, as the value of its key.

use bermudan_input::table::{Record, Table};
use bermudan_input::{Cell, Findings, Notation, Unit};

use super::swap_columns::Holds;
use crate::read::rate_fields::{fraction_or_basis_points, shifted};
use crate::{Problem, Value};

/// A fixed rate this small under a heading in percent is more likely a fraction already.
const DOUBTFUL_PERCENT: f64 = 0.1;
/// Between the steps of a notional or a rate in one cell.
const SEPARATORS: [char; 3] = [';', '|', '\n'];

/// One cell, with what its column holds.
pub(super) struct SwapCell<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) record: Record<'a>,
    pub(super) column: usize,
    pub(super) holds: Holds,
}

impl SwapCell<'_> {
    pub(super) fn value(&self, findings: &mut Findings) -> Result<Value, Problem> {
        let (cell, notation) = (self.record.cell(self.column), &self.table.notation);
        Ok(match (self.holds, cell) {
            (_, Cell::List(items)) => Value::list(items.iter().cloned()),
            (Holds::Word, _) => cell.name()?.into(),
            (Holds::Time, _) => notation.when(cell)?.into(),
            (_, Cell::Text(text)) if text.contains(SEPARATORS) || text.contains(':') => {
                let steps = text.split(SEPARATORS).map(str::trim).filter(|step| !step.is_empty());
                Value::list(
                    steps.map(|step| self.step(step, findings)).collect::<Result<Vec<_>, _>>()?,
                )
            }
            _ => self.number(cell, findings)?.into(),
        })
    }

    /// A number, or a time and a number as in `2029-03-15: 8m`.
    fn step(&self, text: &str, findings: &mut Findings) -> Result<Value, Problem> {
        let Some((time, number)) = text.rsplit_once(':') else {
            return self.number(Cell::text(text), findings).map(Value::from);
        };
        let time = self.table.notation.when(Cell::text(time))?;
        Ok(Value::list([Value::from(time), self.number(Cell::text(number), findings)?.into()]))
    }

    fn number(&self, cell: Cell, findings: &mut Findings) -> Result<f64, Problem> {
        let (notation, unit) = (&self.table.notation, self.table.unit(self.column));
        match self.holds {
            Holds::Notional => return notional(cell, notation),
            Holds::Rate | Holds::Spread => {}
            _ => return notation.fraction(cell),
        }
        if let (Holds::Rate, Some(Unit::Percent), Ok(rate)) =
            (self.holds, unit, notation.number(cell))
            && rate != 0.0
            && rate.abs() < DOUBTFUL_PERCENT
        {
            findings.warn(self.record.place(self.column), format_args!("is read as {rate}%"));
        }
        fraction_or_basis_points(unit.map_or(cell, |unit| unit.apply(cell, notation)), notation)
    }
}

/// An amount that may be written `10m`, `10 MM`, `500k` or `1.2bn`.
fn notional(cell: Cell, notation: &Notation) -> Result<f64, Problem> {
    let units = [("k", 3), ("m", 6), ("mm", 6), ("mn", 6), ("mio", 6), ("bn", 9)];
    let scaled = cell.as_text().and_then(|text| {
        let (count, unit) = text.split_at(text.rfind(|c: char| c.is_ascii_digit())? + 1);
        let (_, places) =
            units.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(unit.trim()))?;
        Some(notation.number(Cell::text(count)).map(|count| shifted(count, places)))
    });
    scaled.unwrap_or_else(|| notation.number(cell))
}
