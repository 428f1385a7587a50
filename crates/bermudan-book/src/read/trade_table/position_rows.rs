//! The rows of a broker's export: what each symbol adds to its row, and the rows that are left out.

use std::collections::HashSet;

use bermudan_core::PayoffType;
use bermudan_input::table::{Record, Table};
use bermudan_input::words::{Names, letters, listing, quoted};
use bermudan_input::{Cell, Findings, Notation, When};

use super::columns::STYLE;
use super::positions::{DETAIL, KIND, SYMBOL, is_option_kind};
use super::symbols::{Symbol, resembles_option};
use crate::model::Field;
use crate::read::fields::{self, is_blank};
use crate::read::trade_types;
use crate::{Problem, Value};

/// The shares in a standard contract of a US exchange.
const STANDARD_MULTIPLIER: f64 = 100.0;

/// Cells that stand in for those of a row.
pub(super) type Supplied = Vec<(Field, Value)>;

pub(super) struct PositionRows<'a> {
    underlyings: &'a Names,
    /// Whether each position has a row of its own, beside those of its tax lots.
    has_summaries: bool,
    ids: HashSet<String>,
    /// The number and the name of each row that is no option on a share or an index.
    left_out: Vec<(usize, String)>,
    /// The rows that were given a style of exercise, and those given a multiplier.
    american: Vec<usize>,
    european: Vec<usize>,
    standard: Vec<usize>,
}

impl<'a> PositionRows<'a> {
    pub(super) fn new(table: &Table, underlyings: &'a Names) -> Self {
        let details = table.sample(DETAIL).map(|details| details.sample).unwrap_or_default();
        Self {
            underlyings,
            has_summaries: details.iter().any(|detail| letters(detail) == "summary"),
            ids: HashSet::new(),
            left_out: Vec::new(),
            american: Vec::new(),
            european: Vec::new(),
            standard: Vec::new(),
        }
    }

    /// What the row's symbol and the exchange's conventions add to it. None if it is no trade.
    pub(super) fn read(
        &mut self,
        table: &Table,
        record: Record,
        findings: &mut Findings,
    ) -> Option<Supplied> {
        let cell = |field: Field| record.cell(field as usize);
        if self.has_summaries
            && record.cell(DETAIL).as_text().is_some_and(|text| letters(text) == "lot")
        {
            return None;
        }
        let text = record.cell(SYMBOL).as_text().unwrap_or_default();
        let symbol = Symbol::parse(text);
        let payoff_type = fields::payoff_type(cell(Field::Type)).ok();
        let is_option = match record.cell(KIND).as_text() {
            // Bloomberg files an option under its underlying's sector.
            Some(kind) if symbol.is_some() => {
                !letters(kind).starts_with("fut") && letters(kind) != "fop"
            }
            Some(kind) => is_option_kind(kind),
            None => symbol.is_some() || payoff_type.is_some() || resembles_option(text),
        };
        if !is_option {
            let names = [record.cell(SYMBOL), cell(Field::Underlying), record.first_cell()];
            let name = names.into_iter().find_map(|name| name.name().ok());
            self.left_out.push((record.number(), name.unwrap_or_default()));
            return None;
        }

        let mut supplied = Supplied::new();
        match &symbol {
            Some(symbol) => {
                supplied =
                    findings.accept(record.place(SYMBOL), self.terms(table, record, symbol))?
            }
            None if payoff_type.is_none() && !text.is_empty() => {
                let wanted = "an option's symbol such as `ACME  261218C00105000`";
                findings.refuse(record.place(SYMBOL), record.cell(SYMBOL).is_not(wanted));
                return None;
            }
            None if payoff_type.is_none() && record.cell(KIND).as_text().is_some() => {
                let kind = record.cell(KIND);
                let problem = trade_types::unsupported(kind).unwrap_or(kind.is_not("put or call"));
                findings.refuse(record.place(KIND), problem);
                return None;
            }
            None => {
                let names = [cell(Field::Underlying), record.cell(SYMBOL)];
                let name = names.into_iter().find_map(Cell::as_text);
                supplied.extend(name.map(|name| (Field::Underlying, self.underlying(name).into())));
            }
        }
        // A row with neither a symbol nor a kind is an ordinary trade among the listed ones.
        if symbol.is_none() && record.cell(KIND).is_empty() {
            return Some(supplied);
        }
        if is_blank(cell(Field::Multiplier)) {
            self.standard.push(record.number());
            supplied.push((Field::Multiplier, STANDARD_MULTIPLIER.into()));
        }
        if is_blank(cell(Field::Exercise)) && is_blank(record.cell(STYLE)) {
            let is_european = symbol.is_some_and(|symbol| symbol.is_european);
            let (rows, style) = if is_european {
                (&mut self.european, "european")
            } else {
                (&mut self.american, "american")
            };
            rows.push(record.number());
            supplied.push((Field::Exercise, style.into()));
        }
        Some(supplied)
    }

    /// The terms in a symbol, if the row's other cells agree with them.
    fn terms(
        &mut self,
        table: &Table,
        record: Record,
        symbol: &Symbol,
    ) -> Result<Supplied, Problem> {
        let cell = |field: Field| record.cell(field as usize);
        let text = record.cell(SYMBOL).as_text().unwrap_or_default();
        let root = self.underlying(&symbol.root);
        let named = cell(Field::Underlying).as_text().filter(|name| Symbol::parse(name).is_none());
        let underlying = named.map_or(root.clone(), |name| self.underlying(name));

        let is_known = |name: &str| self.underlyings.find(name).is_some();
        let strike = table.notation.number(cell(Field::Strike));
        // Until 2015 a symbol had the Saturday after the last day of trading.
        let is_other_day =
            |when| matches!(when, When::Date(day) if (day - symbol.expiry).get_days().abs() > 1);
        let conflicts = [
            (
                Field::Type,
                fields::payoff_type(cell(Field::Type)).is_ok_and(|it| it != symbol.payoff_type),
            ),
            (Field::Strike, strike.is_ok_and(|strike| (strike / symbol.strike - 1.0).abs() > 1e-6)),
            (Field::Expiry, Notation::default().when(cell(Field::Expiry)).is_ok_and(is_other_day)),
            (
                Field::Underlying,
                is_known(&root)
                    && self.underlyings.find(&root) != self.underlyings.find(&underlying),
            ),
        ];
        if let Some(&(field, _)) = conflicts.iter().find(|conflict| conflict.1) {
            let cause = format!(
                "says {}, but `{}` is {}",
                quoted(text),
                table.heading(field as usize),
                cell(field)
            );
            return Err(Problem::new(cause).with_fix("correct one of them"));
        }
        // After a split or a merger, the OCC adds a digit to the root and changes what is delivered.
        if symbol.root.ends_with(|c: char| c.is_ascii_digit())
            && !is_known(&root)
            && is_known(symbol.root.trim_end_matches(|c: char| c.is_ascii_digit()))
        {
            let cause = format!(
                "{} is an adjusted contract, which does not deliver plain shares",
                quoted(text)
            );
            return Err(Problem::new(cause).with_fix(format_args!("add [underlyings.{root}] with the worth of what it delivers, over the multiplier, as `spot`")));
        }
        if symbol.is_foreign && is_blank(cell(Field::Multiplier)) {
            let cause =
                format!("{} is not listed in the US, so its size is not known", quoted(text));
            return Err(Problem::new(cause).with_fix("add a column `multiplier`"));
        }

        let payoff_type = if symbol.payoff_type == PayoffType::Call { "call" } else { "put" };
        let mut supplied = vec![
            (Field::Underlying, underlying.into()),
            (Field::Type, payoff_type.into()),
            (Field::Strike, symbol.strike.into()),
            (Field::Expiry, Value::date(symbol.expiry)),
        ];
        if cell(Field::Id).is_empty() {
            // One option may be held in several accounts.
            let is_first = self.ids.insert(text.to_owned());
            let id = if is_first {
                text.to_owned()
            } else {
                format!("{text} (row {})", record.number())
            };
            supplied.push((Field::Id, id.into()));
        }
        Ok(supplied)
    }

    /// The book's name for a ticker, or else the ticker. `BRK B`, `BRK/B US Equity` and `BRKB` all find
    /// `BRK.B`, and the weekly `SPXW` finds `SPX`.
    fn underlying(&self, ticker: &str) -> String {
        let words: Vec<&str> = ticker.split_whitespace().collect();
        let bare = match words[..] {
            [ticker, .., "Equity" | "Index" | "EQUITY" | "INDEX" | "US"] => ticker,
            _ => ticker,
        };
        let index = match bare {
            "SPXW" | "RUTW" | "VIXW" | "NDXP" => &bare[..3],
            _ => bare,
        };
        let names = self.underlyings.all();
        let found = self.underlyings.find(ticker).or_else(|| {
            [bare, index].into_iter().find_map(|ticker| {
                let mut alike =
                    (0..names.len()).filter(|&at| letters(&names[at]) == letters(ticker));
                alike.next().filter(|_| alike.next().is_none())
            })
        });
        found.map_or(bare, |at| &names[at]).to_owned()
    }

    pub(super) fn report(&self, table: &Table, findings: &mut Findings) {
        if !self.left_out.is_empty() {
            let rows: Vec<usize> = self.left_out.iter().map(|row| row.0).collect();
            let names = listing(self.left_out.iter().map(|row| quoted(&row.1)), "and");
            let doubt =
                format!("left out, since only options on shares and indices are read: {names}");
            findings.warn(table.places(&rows), doubt);
        }
        let size = if self.standard.is_empty() {
            ""
        } else {
            ", and 100 shares a contract where no column says otherwise"
        };
        for (rows, style) in [
            (&self.american, "American exercise is"),
            (&self.european, "European exercise, as on an index, is"),
        ] {
            if !rows.is_empty() {
                let doubt = format!("{style} assumed{size}; to be sure, add a column `exercise`");
                findings.warn(table.places(rows), doubt);
            }
        }
    }
}
