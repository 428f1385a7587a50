//! One row of a file of quotes.

use bermudan_core::limits::MAX_RATE;
use bermudan_input::table::MatrixRow;
use bermudan_input::words::letters;
use bermudan_input::{Caption, Cell, Findings, Measure, Notation, Timeline, Unit, When};

use super::header::Header;
use super::vocabulary::{Column, Instrument};
use crate::read::fields::is_blank;
use crate::read::par_quotes::is_overnight;
use crate::read::rate_fields::{fraction_or_basis_points, shifted};
use crate::{Problem, Value};

/// A quote, in the form that a book would give it.
pub(super) struct QuoteRow {
    pub(super) name: String,
    pub(super) instrument: Instrument,
    /// What stands before its number in a book's list. An exchange rate has none.
    pub(super) labels: Vec<Value>,
    pub(super) value: Number,
    pub(super) against: Option<String>,
    pub(super) convexity: Option<Number>,
}

#[derive(Clone, Copy)]
pub(super) struct Number {
    fraction: f64,
    /// Whether its own cell or row gave its unit. The book's checks believe such a number.
    has_own_unit: bool,
}

impl From<Number> for Value {
    fn from(Number { fraction, has_own_unit }: Number) -> Self {
        if has_own_unit { format!("{}bp", shifted(fraction, 4)).into() } else { fraction.into() }
    }
}

impl QuoteRow {
    pub(super) fn label(&self) -> String {
        self.labels
            .iter()
            .filter_map(|label| Cell::of(label).name().ok())
            .collect::<Vec<_>>()
            .join("x")
    }
}

pub(super) struct RowReader<'a> {
    pub(super) row: &'a MatrixRow,
    pub(super) header: &'a Header,
    pub(super) notation: &'a Notation,
    pub(super) timeline: Timeline,
}

/// A problem, and the column that has it.
type Read<T> = Result<T, (Column, Problem)>;

impl<'a> RowReader<'a> {
    /// Whether it has neither an instrument nor a quote.
    pub(super) fn is_note(&self) -> bool {
        let is_instrument =
            self.cell(Column::Instrument).as_text().is_some_and(|it| Instrument::named(it).is_ok());
        !is_instrument && [Column::Quote, Column::Bid].iter().all(|&it| self.cell(it).is_empty())
    }

    pub(super) fn read(&self, place: &str, findings: &mut Findings) -> Option<QuoteRow> {
        if self.header.is_overrun_by(self.row) {
            return findings.accept(place, Err(Problem::new("has more cells than the header")));
        }
        if let Ok(When::Date(day)) = self.notation.when(self.cell(Column::Date))
            && self.timeline.years_to(day).is_some_and(|years| years < 0.0)
        {
            findings.warn_once(place, &format!("is dated {day}, before the valuation date"));
        }
        let blame = |(column, problem): (Column, Problem)| {
            findings.refuse(format_args!("{place}, column {}", column.key()), problem)
        };
        self.quote().map_err(blame).ok()
    }

    fn cell(&self, column: Column) -> Cell<'a> {
        Some(self.header.cell(self.row, column))
            .filter(|&cell| !is_blank(cell))
            .unwrap_or(Cell::Empty)
    }

    fn get<T>(&self, column: Column, read: impl FnOnce(Cell<'a>) -> Result<T, Problem>) -> Read<T> {
        read(self.cell(column)).map_err(|problem| (column, problem))
    }

    fn optional<T>(
        &self,
        column: Column,
        read: impl FnOnce(Cell<'a>) -> Result<T, Problem>,
    ) -> Read<Option<T>> {
        (!self.cell(column).is_empty()).then(|| self.get(column, read)).transpose()
    }

    fn quote(&self) -> Read<QuoteRow> {
        let instrument = self.get(Column::Instrument, |cell| Instrument::named(&cell.name()?))?;
        let name_column =
            if self.cell(Column::Name).is_empty() && !self.cell(Column::Currency).is_empty() {
                Column::Currency
            } else {
                Column::Name
            };
        let convexity = self.optional(Column::Convexity, |cell| {
            self.rate(cell, self.header.unit(Column::Convexity), false)
        })?;
        Ok(QuoteRow {
            name: self.get(name_column, Cell::name)?,
            instrument,
            labels: self.labels(instrument)?,
            value: self.value(instrument)?,
            against: self.optional(Column::Against, Cell::name)?,
            convexity: convexity.filter(|_| instrument == Instrument::Future),
        })
    }

    fn labels(&self, instrument: Instrument) -> Read<Vec<Value>> {
        let strike =
            self.optional(Column::Strike, |cell| match cell.as_text().map(letters).as_deref() {
                Some("atm") => Ok(None),
                _ => self.rate(cell, self.header.unit(Column::Strike), true).map(Some),
            })?;
        let [expiry, tenor] = [Column::Expiry, Column::Tenor]
            .map(|column| self.optional(column, |cell| self.times(cell, column)));
        let mut labels = [expiry?, tenor?].into_iter().flatten().flatten().collect::<Vec<_>>();
        let (count, wanted) = match instrument {
            Instrument::Fx => return Ok(Vec::new()),
            Instrument::Fra if labels.len() == 2 => {
                let [start, end] =
                    [0, 1].map(|at| Cell::of(&labels[at]).name().unwrap_or_default());
                return Ok(vec![format!("{start}x{end}").into()]);
            }
            Instrument::SwaptionVol => (2, "an expiry and a tenor, such as 5Yx10Y"),
            _ => (1, "one tenor such as 5Y, or a date"),
        };
        if labels.len() != count {
            return Err((Column::Tenor, self.cell(Column::Tenor).is_not(wanted)));
        }
        match (instrument, strike.flatten()) {
            (Instrument::SwaptionVol | Instrument::CapVol, strike) => {
                labels.extend(strike.map(Value::from))
            }
            (_, Some(_)) => {
                return Err((
                    Column::Strike,
                    Problem::new("is only for the vols of swaptions and caps"),
                ));
            }
            (_, None) => {}
        }
        Ok(labels)
    }

    /// One time, or two that are written as in `6x12` or `5Yx10Y`.
    fn times(&self, cell: Cell, column: Column) -> Result<Vec<Value>, Problem> {
        let time = |cell: Cell| {
            let cell =
                self.header.unit(column).map_or(cell, |unit| unit.apply(cell, self.notation));
            match cell.as_text() {
                Some(text) if is_overnight(text) => Ok(Value::from("ON")),
                // As it was typed, so that `12M` is not called `1Y`.
                Some(text) if text.parse::<bermudan_input::Tenor>().is_ok() => {
                    Ok(text.to_uppercase().into())
                }
                _ => self.notation.when(cell).map(Value::from),
            }
        };
        match cell.as_text().and_then(|text| text.split_once(['x', 'X', '×'])) {
            Some((first, second)) => {
                [first, second].into_iter().map(|text| time(Cell::text(text))).collect()
            }
            None => Ok(vec![time(cell)?]),
        }
    }

    /// The quote, or else the middle of the bid and the ask.
    fn value(&self, instrument: Instrument) -> Read<Number> {
        let of_row = self.optional(Column::Unit, |cell| unit(cell, instrument))?;
        let number = |column| {
            self.get(column, |cell| match instrument.is_price() {
                true => Ok(Number { fraction: self.notation.number(cell)?, has_own_unit: false }),
                false => {
                    self.rate(cell, of_row.unwrap_or(self.header.unit(column)), of_row.is_some())
                }
            })
        };
        if self.cell(Column::Quote).is_empty() && !self.cell(Column::Bid).is_empty() {
            let (bid, ask) = (number(Column::Bid)?, number(Column::Ask)?);
            return Ok(Number { fraction: bid.fraction.midpoint(ask.fraction), ..bid });
        }
        number(Column::Quote)
    }

    /// A bare number is in `unit`, which `is_believed` if it is the row's own.
    fn rate(&self, cell: Cell, unit: Option<Unit>, is_believed: bool) -> Result<Number, Problem> {
        let is_bare = !matches!(cell, Cell::Percentage(_)) && self.notation.number(cell).is_ok();
        let scaled = unit.filter(|_| is_bare).map_or(cell, |unit| unit.apply(cell, self.notation));
        match fraction_or_basis_points(scaled, self.notation)? {
            fraction if fraction.abs() <= MAX_RATE => Ok(Number { fraction, has_own_unit: is_believed || !is_bare }),
            fraction => Err(Problem::new(format!("{cell} means {}%", shifted(fraction, 2)))
                .with_fix("write its unit in the cell or in a column `unit`, or head the column `quote (%)`")),
        }
    }
}

/// None for a fraction or a price.
fn unit(cell: Cell, instrument: Instrument) -> Result<Option<Unit>, Problem> {
    let text = cell.name()?;
    match (Caption::of(&text).unit(Measure::Rate), letters(&text).as_str(), instrument.is_price()) {
        (Some(unit), _, false) => Ok(Some(unit)),
        (None, "decimal" | "fraction", _) | (None, "price" | "outright" | "rate", true) => Ok(None),
        (_, _, true) => {
            Err(cell
                .is_not("`price`: a future is quoted by its price, and a forward as an outright"))
        }
        (_, _, false) => Err(cell.is_not("%, bp or decimal")),
    }
}
