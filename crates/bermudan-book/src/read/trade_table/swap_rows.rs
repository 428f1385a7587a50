//! A row that is a swap or a swaption. It becomes the table that `[[trades]]` would have, and is
//! read as one.

use bermudan_input::table::{Record, Table};
use bermudan_input::words::{among, letters, mentions, quoted, words};
use bermudan_input::{Cell, Findings, Notation, Timeline, Unit};

use super::columns::{SIDE, STYLE};
use super::swap_columns::{
    DIRECTION, FIRST, FLOATING_DIRECTION, Holds, PRODUCT, SWAP_COLUMNS, place_of,
};
use super::vocabulary::{Direction, FLOATING, PAYER, RECEIVER, Style};
use crate::model::{Field, RatesType};
use crate::read::fields::{is_blank, payoff_type};
use crate::read::market::Market;
use crate::read::products::ReadProduct;
use crate::read::rate_fields::{fraction_or_basis_points, has_unit, shifted};
use crate::read::reader::{Entry, Reader};
use crate::read::registry::ProductType;
use crate::read::trade_types;
use crate::{Problem, Value};

const TYPE: usize = Field::Type as usize;
const SWAP: &str = "swap irs ois";
/// Words of a type that add nothing to it.
const FILLER: &str = "fixed vanilla plain interest rate ir";
/// A fixed rate this small under a heading in percent is more likely a fraction already.
const DOUBTFUL_PERCENT: f64 = 0.1;

/// Whether a row is a swap's or a swaption's: its type says so, or it has a notional and a type
/// that no other trade has.
pub(super) fn is_swap(record: Record) -> bool {
    let says = |column| {
        let text = record.cell(column).as_text();
        text.is_some_and(|text| mentions(text, "swap swaption irs ois payer receiver"))
    };
    let has_notional = !is_blank(record.cell(place_of("notional")));
    says(TYPE) || says(PRODUCT) || has_notional && payoff_type(record.cell(TYPE)).is_err()
}

/// Whether a `side` cell says who pays the fixed rate, and not who bought.
pub(super) fn is_direction(cell: Cell) -> bool {
    cell.as_text().and_then(Direction::of).is_some()
}

/// One row, and the keys that its cells have given so far.
pub(super) struct SwapRow<'a> {
    table: &'a Table<'a>,
    record: Record<'a>,
    /// Each key with its value and its column.
    keys: Vec<(&'static str, Value, usize)>,
}

impl<'a> SwapRow<'a> {
    /// The terms of a row, without its id, netting set, quantity and side.
    pub(super) fn read(
        table: &'a Table<'a>,
        record: Record<'a>,
        market: &Market,
        timeline: Timeline,
        findings: &mut Findings,
    ) -> Option<ReadProduct> {
        let mut row = Self { table, record, keys: Vec::new() };
        let (kind, style) = findings.accept(record.place(TYPE), row.kind())?;
        row.keys.push(("type", kind.to_string().into(), TYPE));
        row.gather(kind, style, findings)?;

        let mut columns: Vec<_> =
            row.keys.iter().map(|(key, _, column)| (*key, record.place(*column))).collect();
        columns.push(("", table.place(record.number())));
        let rates_with_units = row.rates_with_units();
        let written = Value::table(row.keys.into_iter().map(|(key, value, _)| (key, value)));
        let mut reader = Reader {
            findings: std::mem::take(findings),
            timeline,
            columns,
            rates_with_units,
            ..Reader::default()
        };
        let section = reader.names(&Entry::root(&written));
        let read = reader.product(&section, market);
        *findings = reader.findings;
        read
    }

    /// The numbers whose cell or heading has a unit.
    fn rates_with_units(&self) -> Vec<f64> {
        let rate = |(_, value, column): &(_, Value, usize)| match Cell::of(value) {
            Cell::Number(rate) => {
                let is_marked = has_unit(self.record.written(*column));
                (is_marked || self.table.unit(*column).is_some()).then_some(rate)
            }
            _ => None,
        };
        self.keys.iter().filter_map(rate).collect()
    }

    /// The type, from all the cells that speak of it, and any style of exercise that they name.
    fn kind(&self) -> Result<(RatesType, Option<Style>), Problem> {
        let texts =
            [TYPE, PRODUCT].map(|column| self.record.cell(column).as_text().unwrap_or_default());
        let said = words(&texts.join(" "));
        let has = |list: &str| said.iter().any(|word| among(word, list));
        let is_known = |word: &String| {
            let lists = [PAYER, RECEIVER, SWAP, FILLER, FLOATING, "swaption"];
            lists.iter().any(|list| among(word, list)) || Style::spelt(word).is_some()
        };
        const TYPES: &str = "payer-swap, receiver-swap, payer-swaption or receiver-swaption";
        for (column, text) in [TYPE, PRODUCT].into_iter().zip(texts) {
            // With no `fixed`, two floating legs are a basis swap.
            let floating_legs = words(text).iter().filter(|word| among(word, FLOATING)).count();
            if words(text).iter().all(is_known) && floating_legs < 2 {
                continue;
            }
            let cell = self.record.cell(column);
            let problem = match trade_types::unsupported(cell) {
                Some(problem) => problem.with_fix(format_args!(
                    "a table holds {TYPES}; write a swap with `legs` under [[trades]]"
                )),
                None => cell.is_not(TYPES),
            };
            return Err(problem.at(self.record.place(column)));
        }
        let stated = self.directions(texts)?;
        let (pays, receives) = (stated.contains(&true), stated.contains(&false));
        let kind = match (has("swaption"), has(SWAP), pays, receives) {
            (.., true, true) => return Err(Problem::new("the row says both payer and receiver")),
            (.., false, false) => {
                let problem =
                    Problem::new("does not say whether the fixed rate is paid or received");
                return Err(
                    problem.with_fix(format_args!("write {TYPES}, or add a column `Pay/Receive`"))
                );
            }
            (true, _, true, _) => RatesType::PayerSwaption,
            (true, ..) => RatesType::ReceiverSwaption,
            (_, true, true, _) => RatesType::PayerSwap,
            (_, true, ..) => RatesType::ReceiverSwap,
            _ => return Err(self.record.cell(TYPE).is_not(TYPES)),
        };
        Ok((kind, said.iter().find_map(|word| Style::spelt(word))))
    }

    /// Whether the fixed rate is paid, by each cell that says so. `types` are the row's types.
    fn directions(&self, types: [&str; 2]) -> Result<Vec<bool>, Problem> {
        let mut stated = Vec::new();
        for column in [DIRECTION, FLOATING_DIRECTION, SIDE] {
            let cell = self.record.cell(column);
            match cell.as_text().and_then(Direction::of) {
                Some(direction) => stated.push(direction.pays_fixed(column == FLOATING_DIRECTION)),
                None if column == SIDE || is_blank(cell) => {}
                None => return Err(cell.is_not("pay or receive").at(self.record.place(column))),
            }
        }
        for text in types {
            let mut said = words(text);
            said.retain(|word| {
                [PAYER, RECEIVER, FLOATING, "fixed"].iter().any(|it| among(word, it))
            });
            if !said.iter().any(|word| among(word, PAYER) || among(word, RECEIVER)) {
                continue;
            }
            let direction = Direction::of(&said.join(" ")).ok_or_else(|| {
                Problem::new(format!(
                    "{} does not say plainly who pays the fixed rate",
                    quoted(text)
                ))
                .with_fix("write payer or receiver")
            })?;
            stated.push(direction.pays_fixed(false));
        }
        Ok(stated)
    }

    /// Turns each cell into its key's value. None if one is refused.
    fn gather(
        &mut self,
        kind: RatesType,
        style: Option<Style>,
        findings: &mut Findings,
    ) -> Option<()> {
        let is_empty = |key| is_blank(self.record.cell(place_of(key)));
        // A swap has one last day, whatever its column is called.
        let expiry = if !kind.is_option() && is_empty("end") && is_empty("tenor") {
            "end"
        } else {
            "expiry"
        };
        let shared = [
            (Field::Strike, "strike", Holds::Rate),
            (Field::Expiry, expiry, Holds::Time),
            (Field::FirstExercise, "first_exercise", Holds::Time),
            (
                Field::Underlying,
                if is_empty("index") { "index" } else { "underlying" },
                Holds::Word,
            ),
            (Field::Multiplier, "multiplier", Holds::Number),
        ];
        let own = SWAP_COLUMNS
            .iter()
            .enumerate()
            .map(|(at, column)| (FIRST + at, column.key, column.holds));
        let (known, mut is_sound) = (ProductType::keys_of(&kind.to_string()), true);
        for (column, key, holds) in
            shared.map(|(field, key, holds)| (field as usize, key, holds)).into_iter().chain(own)
        {
            let cell = self.record.cell(column);
            // `none` is a calendar, and a roll.
            let is_named_none = ["calendar", "roll"].contains(&key)
                && cell.as_text().map(letters).as_deref() == Some("none");
            if is_blank(cell) && !is_named_none {
                continue;
            }
            let value =
                match known.contains(&key) {
                    true => self.value(column, holds, findings).map(Some),
                    false if is_idle(key, cell, &self.table.notation) => Ok(None),
                    false => Err(Problem::new(format!("is not for a {kind}"))
                        .with_fix("leave the cell empty")),
                };
            match findings.accept(self.record.place(column), value) {
                Some(value) => self.keys.extend(value.map(|value| (key, value, column))),
                None => is_sound = false,
            }
        }
        let exercise = findings
            .accept(self.record.place(Field::Exercise as usize), self.exercise(kind, style))?;
        self.keys.extend(exercise.map(|value| ("exercise", value, Field::Exercise as usize)));
        is_sound.then_some(())
    }

    fn value(
        &self,
        column: usize,
        holds: Holds,
        findings: &mut Findings,
    ) -> Result<Value, Problem> {
        let (cell, notation) = (self.record.cell(column), &self.table.notation);
        Ok(match (holds, cell) {
            (_, Cell::List(items)) => Value::list(items.iter().cloned()),
            (Holds::Word, _) => cell.name()?.into(),
            (Holds::Time, _) => notation.when(cell)?.into(),
            (Holds::Number, _) => notation.fraction(cell)?.into(),
            (Holds::Notional, _) => notional(cell, notation)?.into(),
            (Holds::Rate, _) => {
                let unit = self.table.unit(column);
                if let (Some(Unit::Percent), Ok(rate)) = (unit, notation.number(cell))
                    && column != place_of("spread")
                    && rate != 0.0
                    && rate.abs() < DOUBTFUL_PERCENT
                {
                    findings.warn(self.record.place(column), format_args!("is read as {rate}%"));
                }
                let cell = unit.map_or(cell, |unit| unit.apply(cell, notation));
                fraction_or_basis_points(cell, notation)?.into()
            }
        })
    }

    /// The `exercise` key, from its own column, a column of styles, and the type.
    fn exercise(&self, kind: RatesType, in_type: Option<Style>) -> Result<Option<Value>, Problem> {
        let [given, beside] =
            [Field::Exercise as usize, STYLE].map(|column| self.record.cell(column));
        let cell = [given, beside].into_iter().find(|cell| !is_blank(*cell));
        let named = [given, beside].map(|cell| cell.as_text().and_then(Style::of));
        let mut styles: Vec<Style> = named.into_iter().chain([in_type]).flatten().collect();
        styles.dedup();
        if !kind.is_option() && (cell.is_some() || in_type.is_some()) {
            return Err(Problem::new(format!("a {kind} has no exercise"))
                .with_fix("make it a swaption, or leave the cell empty"));
        }
        let listed = cell.filter(|cell| cell.as_text().and_then(Style::of).is_none());
        match (&styles[..], listed) {
            ([_, _, ..], _) => Err(Problem::new("the row names two styles of exercise")),
            ([Style::American | Style::Continuous], _) => {
                Err(Problem::new("an American swaption is not valued"))
            }
            ([style], None) => {
                Ok(Some(if *style == Style::Bermudan { "bermudan" } else { "european" }.into()))
            }
            (_, None) => Ok(None),
            (styles, Some(cell)) => {
                let is_step = cell.as_text().and_then(bermudan_input::step).is_some();
                let whens = if is_step { Vec::new() } else { self.table.notation.whens(cell)? };
                if styles == [Style::European] && whens.len() != 1 {
                    return Err(Problem::new(format!(
                        "a European has one notice date, not {cell}"
                    )));
                }
                Ok(Some(if is_step {
                    cell.name()?.into()
                } else {
                    Value::list(whens.iter().map(|&when| Value::from(when)))
                }))
            }
        }
    }
}

/// Whether a cell that a trade has no use for says nothing, as a swap's `physical` does.
fn is_idle(key: &str, cell: Cell, notation: &Notation) -> bool {
    match key {
        "multiplier" => notation.number(cell) == Ok(1.0),
        _ => ["underlying", "settlement", "notice_days"].contains(&key),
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
