//! A table of trades, from a file or from rows in memory.
//!
//! A column that could change a value is read (`columns`, `adopt`) or refused (`concerns`).

mod adopt;
mod columns;
mod concerns;
mod doubts;
mod vocabulary;

use std::ops::ControlFlow;

use bermudan_input::table::{Format, Origin, Record, Spare, Table};
use bermudan_input::words::listing;
use bermudan_input::{Cell, Findings, Timeline};

use self::columns::{SIDE, STYLE};
use self::concerns::{Concern, Reading};
use self::doubts::Doubts;
use self::vocabulary::{Side, Style};
use super::fields::is_blank;
use super::market::Market;
use super::trades::{Draft, Trades};
use crate::Problem;
use crate::model::{Exercise, Field, Trade};

/// What a table's trades are read against.
#[derive(Clone, Copy)]
pub(super) struct TradeTable<'a> {
    pub(super) market: &'a Market,
    pub(super) format: &'a Format,
    pub(super) timeline: Timeline,
}

impl TradeTable<'_> {
    /// Adds the trades of the table at `origin`.
    pub(super) fn read(self, origin: Origin, trades: &mut Trades, findings: &mut Findings) {
        let names = &self.market.names;
        let columns = columns::columns(names.all().len());
        let Some(mut table) = Table::find(origin, &columns, self.format, findings) else { return };
        let mut spare = table.spare_columns(self.format);
        adopt::adopt(&mut table, &mut spare, names);
        let Some(table) = table.settle(self.format, self.timeline.today(), findings) else {
            return;
        };
        if ![Field::Expiry as usize, Field::Exercise as usize, STYLE]
            .iter()
            .any(|&at| table.has(at))
        {
            let problem = Problem::new("has no column `expiry` or `exercise`");
            return findings.refuse("", problem.with_fix("add one"));
        }
        let mut suspects = Vec::new();
        for column in &spare {
            let concerns = Concern::all_of(column, &table, names);
            suspects.extend(concerns.into_iter().map(|concern| (column, concern)));
        }

        let (mut doubts, mut comments) = (Doubts::default(), Vec::new());
        let (seen, first) = (trades.seen, trades.trades.len());
        trades.gaps_are_told = table.has(Field::NettingSet as usize);
        table.each(findings, &mut |record, findings| {
            if !trades.has_room(1, findings) {
                return ControlFlow::Break(());
            }
            if doubts::is_commented_out(record) {
                comments.push(record.number());
                return ControlFlow::Continue(());
            }
            doubts.see(record);
            if add_row(&table, record, trades, findings).is_some() {
                self.check_row(&table, record, trades, &mut suspects, &mut doubts, findings);
            }
            ControlFlow::Continue(())
        });
        trades.gaps_are_told = false;
        if !comments.is_empty() {
            findings.warn(table.places(&comments), "is commented out, and skipped");
        }
        doubts.report(&table, findings);
        check_lot_size(&table, &trades.trades[first..], findings);
        if trades.seen == seen && seen > 0 {
            findings.warn("", "has no trades");
        }
    }

    /// Holds the trade just added to the rest of its row. A column is refused once.
    fn check_row(
        self,
        table: &Table,
        record: Record,
        trades: &Trades,
        suspects: &mut Vec<(&Spare, Concern)>,
        doubts: &mut Doubts,
        findings: &mut Findings,
    ) -> Option<()> {
        let trade = trades.trades.last()?;
        let (underlying, contract) = trade.on_spot()?;
        let spot = Trades::spot(self.market, trade)?;
        if contract.payoff_type().is_option() {
            doubts.see_moneyness(record, contract.strike() / spot);
        }
        let reading = Reading {
            contracts: trade.contracts,
            multiplier: trade.multiplier,
            style: style_of(&trades.terms.last()?.as_ref()?.timing.exercise),
            underlying,
            underlyings: &self.market.names,
        };
        while let Some(&(column, concern)) = suspects.iter().find(|(column, concern)| {
            let cell = record.spare_cell(column);
            !is_blank(cell) && concern.disagrees(&column.heading, cell, &table.notation, &reading)
        }) {
            findings.refuse(record.spare_place(column), concern.problem(record.spare_cell(column)));
            suspects.retain(|(other, _)| !std::ptr::eq(*other, column));
        }
        Some(())
    }
}

/// Adds the trade of one row, with its side and its style. None if it is refused.
fn add_row(
    table: &Table,
    record: Record,
    trades: &mut Trades,
    findings: &mut Findings,
) -> Option<()> {
    let mut cells = Field::ALL.map(|field| record.cell(field as usize));
    // An id names one trade, however many rows its cell spans.
    cells[Field::Id as usize] = record.unmerged().cell(Field::Id as usize);
    let style = record.cell(STYLE);
    let named = style.as_text().and_then(Style::of);
    let has_no_dates = is_blank(cells[Field::Exercise as usize]) && table.has(STYLE);
    if has_no_dates {
        cells[Field::Exercise as usize] = match named {
            Some(Style::European) => Cell::Empty,
            Some(Style::American) => Cell::Text("american"),
            Some(Style::Bermudan) => Cell::Text("bermudan"),
            None => style,
        };
    }
    let place = |field: Field| {
        Some(record.place(if field == Field::Exercise && has_no_dates {
            STYLE
        } else {
            field as usize
        }))
    };
    let trade = trades.add(&Draft { cells, notation: &table.notation, place: &place }, findings)?;
    let signed = signed(record.cell(SIDE), trade.contracts);
    trade.contracts =
        signed.map_err(|problem| findings.refuse(record.place(SIDE), problem)).ok()?;

    let exercise = &trades.terms.last()?.as_ref()?.timing.exercise;
    let agrees = match (named, exercise) {
        (Some(Style::Bermudan), Exercise::List(_)) | (Some(Style::American), Exercise::Step(_))
            if is_either(exercise) =>
        {
            true
        }
        (Some(style), _) => style == style_of(exercise),
        (None, _) => is_blank(style),
    };
    if !has_no_dates && !agrees {
        let dates = record.cell(Field::Exercise as usize);
        let cause =
            format!("says {style}, but `{}` is {dates}", table.heading(Field::Exercise as usize));
        findings.refuse(record.place(STYLE), Problem::new(cause).with_fix("correct one of them"));
    }
    Some(())
}

fn style_of(exercise: &Exercise) -> Style {
    match exercise {
        Exercise::European => Style::European,
        Exercise::List(whens) if whens.len() == 1 => Style::European,
        Exercise::List(_) | Exercise::Step(_) => Style::Bermudan,
        _ => Style::American,
    }
}

/// Whether dates fit two styles: a Bermudan may have one left, and an American a step of a day.
fn is_either(exercise: &Exercise) -> bool {
    match exercise {
        Exercise::List(whens) => whens.len() == 1,
        Exercise::Step(step) => ["1D", "1BD"].contains(&step.to_string().as_str()),
        _ => false,
    }
}

/// The quantity with the sign that the `side` column gives it.
fn signed(cell: Cell, quantity: f64) -> Result<f64, Problem> {
    match cell.as_text().and_then(Side::of) {
        None if cell.is_empty() => Ok(quantity),
        Some(Side::Sold) => Ok(-quantity.abs()),
        Some(Side::Bought) if quantity >= 0.0 => Ok(quantity),
        Some(Side::Bought) => {
            Err(Problem::new(format!("says {cell}, but the quantity is negative")).with_fix("correct one of them"))
        }
        None => Err(cell
            .is_not(&listing(["buy", "sell", "long", "short"], "or"))
            .with_fix("if the column is something else, list it in `ignore_columns` under [trades_format] in the book")),
    }
}

/// Refuses a lot size beside quantities that may count shares already: each is a number of whole lots.
fn check_lot_size(table: &Table, trades: &[Trade], findings: &mut Findings) {
    let heading = table.heading(Field::Multiplier as usize);
    let mut in_lots = trades.iter().filter(|trade| trade.multiplier != 1.0).peekable();
    if adopt::is_lot_size(heading)
        && in_lots.peek().is_some()
        && in_lots.all(|trade| trade.contracts % trade.multiplier == 0.0)
    {
        let problem = Problem::new(
            "is ambiguous: the quantities are all multiples of it, and may count shares or contracts",
        );
        let fix = "for contracts rename it `multiplier`; for shares list it in `ignore_columns` under [trades_format] in the book";
        findings.refuse(format_args!("column {heading}"), problem.with_fix(fix));
    }
}
