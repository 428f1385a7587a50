//! A row that is no option or forward on a spot. It becomes the table that `[[trades]]` would have, and is
//! read as one.

use bermudan_input::table::{Record, Table};
use bermudan_input::words::letters;
use bermudan_input::{Cell, Findings, Kind, Notation, Timeline};

use super::columns::STYLE;
use super::swap_bounds;
use super::swap_cells::SwapCell;
use super::swap_columns::{FIRST, Holds, SIDES, SWAP_COLUMNS, is_off, place_of};
use super::swap_kinds::RowKind;
use super::vocabulary::Style;
use crate::model::Field;
use crate::read::fields::is_blank;
use crate::read::market::Market;
use crate::read::products::ReadProduct;
use crate::read::rate_fields::has_unit;
use crate::read::reader::{Entry, Reader};
use crate::read::registry::ProductType;
use crate::{Problem, Value};

/// The key that a column gives where a type lacks the column's own.
const OTHER_KEYS: [(&str, &str); 4] = [
    ("fixed_rate", "strike"),
    ("float_frequency", "frequency"),
    ("float_day_count", "day_count"),
    ("index", "underlying"),
];

/// One row, and the keys that its cells have given so far.
pub(super) struct SwapRow<'a> {
    table: &'a Table<'a>,
    record: Record<'a>,
    kind: RowKind,
    keys: Vec<Given>,
}

struct Given {
    key: &'static str,
    value: Value,
    column: usize,
}

impl<'a> SwapRow<'a> {
    /// The terms of a row, without its id, netting set, quantity and side.
    pub(super) fn read(
        table: &'a Table<'a>,
        record: Record<'a>,
        kind: RowKind,
        market: &Market,
        timeline: Timeline,
        findings: &mut Findings,
    ) -> Option<ReadProduct> {
        let named = Given { key: "type", value: kind.name.into(), column: Field::Type as usize };
        let mut row = Self { table, record, kind, keys: vec![named] };
        row.gather(findings)?;
        row.gather_bounds(findings)?;
        let rates_with_units = row.rates_with_units();
        let stepped = row.join_notional_steps();
        findings.accept(record.place(place_of("notional_steps")), stepped)?;
        if ["swap", "swaption"].contains(&kind.name) {
            let joined = row.join_legs();
            findings.accept(record.place(place_of("reset_notional")), joined)?;
        }

        let mut columns: Vec<_> =
            row.keys.iter().map(|it| (it.key, record.place(it.column))).collect();
        columns.push(("", table.place(record.number())));
        let written = Value::table(row.keys.into_iter().map(|it| (it.key, it.value)));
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
        let rate = |Given { value, column, .. }: &Given| match Cell::of(value) {
            Cell::Number(rate) => {
                let is_marked = has_unit(self.record.written(*column));
                (is_marked || self.table.unit(*column).is_some()).then_some(rate)
            }
            _ => None,
        };
        self.keys.iter().filter_map(rate).collect()
    }

    /// Each column that may give a key, with that key and what it holds.
    fn columns(&self) -> impl Iterator<Item = (usize, &'static str, Holds)> + use<> {
        let is_empty = |key| is_blank(self.record.cell(place_of(key)));
        // A swap has one last day, whatever its column is called.
        let is_end = !self.kind.name.ends_with("swaption") && is_empty("end") && is_empty("tenor");
        let shared = [
            (Field::Strike, "strike", Holds::Rate),
            (Field::Expiry, if is_end { "end" } else { "expiry" }, Holds::Time),
            (Field::FirstExercise, "first_exercise", Holds::Time),
            (
                Field::Underlying,
                if is_empty("index") { "index" } else { "underlying" },
                Holds::Word,
            ),
            (Field::Multiplier, "multiplier", Holds::Number),
        ];
        let own = SWAP_COLUMNS.iter().zip(FIRST..).map(|(it, column)| (column, it.key, it.holds));
        shared.map(|(field, key, holds)| (field as usize, key, holds)).into_iter().chain(own)
    }

    /// Turns each cell into its key's value. None if one is refused.
    fn gather(&mut self, findings: &mut Findings) -> Option<()> {
        let (table, record, name) = (self.table, self.record, self.kind.name);
        let (known, mut is_sound) = (ProductType::keys_of(name), true);
        let takes = |key: &str| match key {
            "notional_steps" => known.contains(&"notional"),
            _ if key == "reset_notional" || leg_key(key).is_some() => known.contains(&"legs"),
            _ => known.contains(&key),
        };
        for (column, key, holds) in self.columns() {
            let cell = record.cell(column);
            // `none` is a calendar, and a roll.
            let is_named_none = ["calendar", "roll"].contains(&key)
                && cell.as_text().map(letters).as_deref() == Some("none");
            if is_blank(cell) && !is_named_none
                || key != name && is_off(key, cell)
                || swap_bounds::is_remark(key)
            {
                continue;
            }
            // The level of a cap or a floor is its strike.
            let other =
                OTHER_KEYS.into_iter().chain([(name, "strike")]).find(|(own, _)| *own == key);
            let taken =
                [key].into_iter().chain(other.map(|(_, other)| other)).find(|key| takes(key));
            let value = match taken {
                Some(key) if self.keys.iter().any(|given| given.key == key) => {
                    Err(Problem::new(format!("gives the `{key}`, and so does another column")))
                }
                Some(_) => SwapCell { table, record, column, holds }.value(findings),
                None if is_idle(key, cell, &table.notation) => continue,
                None if leg_key(key).is_some() => Err(Problem::new("is for a row with two legs")
                    .with_fix(
                        "give `pay_rate` or `pay_index`, and `receive_rate` or `receive_index`",
                    )),
                None if known.contains(&"legs") => {
                    Err(Problem::new("is not for a row with two legs")
                        .with_fix("use the columns of its legs, or leave the cell empty"))
                }
                None => {
                    Err(Problem::new(format!("is not for a {name}"))
                        .with_fix("leave the cell empty"))
                }
            };
            match findings.accept(record.place(column), value).zip(taken) {
                Some((value, key)) => self.keys.push(Given { key, value, column }),
                None => is_sound = false,
            }
        }
        let column = Field::Exercise as usize;
        let exercise = findings.accept(record.place(column), self.exercise())?;
        self.keys.extend(exercise.map(|value| Given { key: "exercise", value, column }));
        is_sound.then_some(())
    }

    /// Adds a bound that the row gives in words, and holds its ticks against its keys.
    fn gather_bounds(&mut self, findings: &mut Findings) -> Option<()> {
        let (table, record, column) = (self.table, self.record, place_of("embedded_option"));
        let mut keys: Vec<_> =
            self.keys.iter().map(|given| given.key).chain([self.kind.name]).collect();
        let place = || record.place(column);
        if let Some((key, level)) =
            findings.accept(place(), swap_bounds::in_words(table, record, &keys))?
        {
            if !ProductType::keys_of(self.kind.name).contains(&key) {
                findings.refuse(place(), Problem::new(format!("is not for a {}", self.kind.name)));
                return None;
            }
            keys.push(key);
            self.keys.push(Given { key, value: level.into(), column });
        }
        if let Some(floor) = self.keys.iter().find(|given| given.key == "floor") {
            swap_bounds::warn_of_spread(table, record, floor.column, findings);
        }
        findings.accept(place(), swap_bounds::check_ticks(record, &keys))
    }

    fn get(&self, key: &str) -> Option<&Value> {
        self.keys.iter().find(|given| given.key == key).map(|given| &given.value)
    }

    fn take(&mut self, key: &str) -> Option<Given> {
        Some(self.keys.remove(self.keys.iter().position(|given| given.key == key)?))
    }

    /// Makes one key of the first notional and the later ones.
    fn join_notional_steps(&mut self) -> Result<(), Problem> {
        let Some(steps) = self.take("notional_steps") else { return Ok(()) };
        let later = match steps.value.kind() {
            Kind::List(later) if later.iter().all(|it| matches!(it.kind(), Kind::List(_))) => later,
            _ => {
                return Err(self
                    .record
                    .cell(steps.column)
                    .is_not("steps such as `2029-03-15: 8m; 2031-03-15: 4m`"));
            }
        };
        let start = self.get("start").cloned().ok_or_else(|| Problem::new("needs a `start`"))?;
        let time = |value: &Value| self.table.notation.when(Cell::of(value)).ok();
        let is_at_start = |step: &Value| matches!(Cell::of(step), Cell::List([from, _]) if time(from) == time(&start));
        let first = self.take("notional").filter(|_| !later.iter().any(is_at_start));
        let first = first.map(|first| Value::list([start.clone(), first.value]));
        let value = Value::list(first.into_iter().chain(later.iter().cloned()));
        self.keys.push(Given { key: "notional", value, column: steps.column });
        Ok(())
    }

    /// Makes `legs` of the columns that start with `pay_` and `receive_`.
    fn join_legs(&mut self) -> Result<(), Problem> {
        let resetting =
            match self.take("reset_notional") {
                Some(given) => {
                    let cell = self.record.cell(given.column);
                    let side = SIDES
                        .into_iter()
                        .find(|side| cell.as_text().map(letters).as_deref() == Some(side));
                    Some(side.ok_or_else(|| {
                        cell.is_not("the leg whose notional resets, pay or receive")
                    })?)
                }
                None => None,
            };
        let legs = SIDES.map(|side| {
            let own =
                self.keys.extract_if(.., |it| leg_key(it.key).is_some_and(|(of, _)| of == side));
            let own = own.filter_map(|it| Some((leg_key(it.key)?.1, it.value)));
            let resets = (resetting == Some(side)).then(|| ("reset_notional", "true".into()));
            Value::table([("side", side.into())].into_iter().chain(own).chain(resets))
        });
        self.keys.push(Given {
            key: "legs",
            value: Value::list(legs),
            column: Field::Type as usize,
        });
        Ok(())
    }

    /// The `exercise` key, from its own column, a column of styles, and the type.
    fn exercise(&self) -> Result<Option<Value>, Problem> {
        let RowKind { name: kind, style: in_type, .. } = self.kind;
        let has_exercise = kind.ends_with("swaption") || self.get("cancellable").is_some();
        let [given, beside] =
            [Field::Exercise as usize, STYLE].map(|column| self.record.cell(column));
        let cell = [given, beside].into_iter().find(|cell| !is_blank(*cell));
        let named = [given, beside].map(|cell| cell.as_text().and_then(Style::of));
        let mut styles: Vec<Style> = named.into_iter().chain([in_type]).flatten().collect();
        styles.dedup();
        if !has_exercise && (cell.is_some() || in_type.is_some()) {
            return Err(Problem::new(format!("a {kind} has no exercise"))
                .with_fix("make it a swaption or cancellable, or leave the cell empty"));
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

/// The side of the leg that a column is of, and its key in that leg.
fn leg_key(key: &str) -> Option<(&'static str, &str)> {
    let (side, key) = key.split_once('_')?;
    let side = SIDES.into_iter().find(|&known| known == side)?;
    Some((side, if key == "rate" { "fixed_rate" } else { key }))
}

/// Whether a cell that a trade has no use for says nothing, as a swap's `physical` does.
fn is_idle(key: &str, cell: Cell, notation: &Notation) -> bool {
    match key {
        "multiplier" => notation.number(cell) == Ok(1.0),
        _ => ["underlying", "settlement", "notice_days", "fixing_date", "settlement_currency"]
            .contains(&key),
    }
}
