//! A table of trades, from a file or from rows in memory.
//!
//! A column that could change a value is read (`columns`, `adopt`) or held to each trade (`unread`,
//! `swap_unread`). A unit in a heading or a title is obeyed (`titles`).

mod adopt;
mod columns;
mod position_rows;
mod positions;
mod row_warnings;
mod swap_bounds;
mod swap_cells;
mod swap_checks;
mod swap_columns;
mod swap_kinds;
mod swap_rows;
mod swap_unread;
mod symbols;
mod titles;
mod unread;
mod vocabulary;

use std::ops::ControlFlow;

use bermudan_input::table::{Column, Format, Origin, Record, Table};
use bermudan_input::words::listing;
use bermudan_input::{Cell, Findings, Timeline, Understood};

use self::columns::{SIDE, STYLE};
use self::position_rows::PositionRows;
use self::positions::Layout;
use self::row_warnings::{Row, RowWarnings};
use self::swap_kinds::RowKind;
use self::swap_rows::SwapRow;
use self::unread::{Reading, UnreadTerms};
use self::vocabulary::{Side, Style};
use super::fields::is_blank;
use super::market::Market;
use super::trade_types;
use super::trades::{Draft, Trades};
use crate::model::{Exercise, Field, Trade, TradeVol};
use crate::{Problem, Value};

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
        let has_swaps = self.has_swaps(origin);
        let columns = if has_swaps {
            swap_columns::all_columns()
        } else {
            columns::columns(names.all().len())
        };
        let format = &Format { section: Some(positions::SECTION), ..self.format.clone() };
        let (to_find, to_read) =
            (positions::columns_to_find(), [false, true].map(positions::columns_to_read));
        let Some(mut table) = find(origin, &columns, &to_find, format, findings) else { return };
        let mut spare = table.spare_columns(format);
        let layout = if has_swaps { None } else { Layout::of(&table, &spare) };
        if let Some(layout) = &layout {
            table.widen(&to_read[0]);
            layout.assign(&mut table, format);
            table.widen(&to_read[usize::from(table.has(Field::Quantity as usize))]);
            spare = table.spare_columns(format);
        }
        if has_swaps {
            swap_columns::adopt_products(&mut table, &mut spare);
            swap_columns::adopt_floating_direction(&mut table, &mut spare);
        }
        adopt::adopt(&mut table, &mut spare, names);
        let contents = if layout.is_some() { "a broker's positions" } else { "a table of trades" };
        findings.note("", Understood::Contents(contents.to_owned()));
        let Some(mut table) = table.settle(self.format, self.timeline.today(), findings) else {
            return;
        };
        let titled_currency = titles::read(&mut table, has_swaps, findings);
        let mut positions = layout.map(|_| PositionRows::new(&table, names));
        if !has_swaps
            && positions.is_none()
            && ![Field::Expiry as usize, Field::Exercise as usize, STYLE]
                .iter()
                .any(|&at| table.has(at))
        {
            let problem = Problem::new("has no column `expiry` or `exercise`");
            return findings.refuse("", problem.with_fix("add one"));
        }
        let mut terms = UnreadTerms::find(&spare, &table, names, positions.is_some(), findings);

        let (mut warnings, mut comments) = (RowWarnings::default(), Vec::new());
        let mut unread: Vec<_> = spare.iter().map(swap_unread::Watched::new).collect();
        let (seen, first) = (trades.seen, trades.trades.len());
        trades.gaps_are_told = table.has(Field::NettingSet as usize);
        table.each(findings, &mut |record, findings| {
            if !trades.has_room(1, findings) {
                return ControlFlow::Break(());
            }
            if row_warnings::is_commented_out(record) {
                comments.push(record.number());
                return ControlFlow::Continue(());
            }
            if has_swaps && swap_kinds::is_swap(record) {
                swap_unread::check(&table, record, &mut unread, findings);
                self.add_swap(&table, record, titled_currency.as_deref(), trades, findings);
                return ControlFlow::Continue(());
            }
            let supplied = positions.as_mut().map(|rows| rows.read(&table, record, findings));
            let Some(supplied) = supplied.unwrap_or(Some(Vec::new())) else {
                return ControlFlow::Continue(());
            };
            if add_row(&table, record, &supplied, has_swaps, trades, findings).is_some() {
                if has_swaps {
                    swap_columns::check_no_swap_terms(
                        record,
                        self.currency_of_last(trades),
                        findings,
                    );
                }
                if let Some(trade) = self.last_reading(&table, trades) {
                    terms.check(record, &trade, findings);
                }
            }
            warnings.see(&Row { table: &table, record, supplied: &supplied });
            ControlFlow::Continue(())
        });
        trades.gaps_are_told = false;
        if !comments.is_empty() {
            findings.warn(table.places(&comments), "is commented out, and skipped");
        }
        warnings.report(&table, findings);
        positions.iter().for_each(|rows| rows.report(&table, findings));
        check_lot_size(&table, &trades.trades[first..], findings);
        if trades.seen == seen && seen > 0 {
            findings.warn("", "has no trades");
        }
    }

    /// Whether the table has the columns of swaps. It is not searched for them in a book of
    /// equities alone, whose `Notional` or `Rate` means something else.
    fn has_swaps(self, origin: Origin) -> bool {
        let columns = swap_columns::all_columns();
        let find = || Table::find(origin, &columns, self.format, &mut Findings::default());
        self.market.speaks_of_rates() && find().is_some_and(|table| swap_columns::has_swaps(&table))
    }

    fn add_swap(
        self,
        table: &Table,
        record: Record,
        titled_currency: Option<&str>,
        trades: &mut Trades,
        findings: &mut Findings,
    ) -> Option<()> {
        let kind = findings.accept(record.place(Field::Type as usize), RowKind::of(record));
        let read = kind.and_then(|kind| {
            SwapRow::read(table, record, kind, self.market, self.timeline, findings)
        });
        if let Some(read) = &read {
            swap_checks::check(
                table,
                record,
                &read.trade,
                self.market.for_swaps().currencies,
                titled_currency,
                findings,
            );
        }
        let mut cells = Field::ALL.map(|field| record.cell(field as usize));
        cells[Field::Id as usize] = record.unmerged().cell(Field::Id as usize);
        let place = |field: Field| Some(record.place(field as usize));
        let draft = Draft { cells, notation: &table.notation, place: &place };
        let trade = trades.add_product(&draft, read, findings)?;
        let side = Some(record.cell(SIDE)).filter(|side| !swap_kinds::is_direction(*side));
        let RowKind { name, is_sold, .. } = kind?;
        let has_payer = name.ends_with("swap") || is_sold;
        if !has_payer && table.has(SIDE) && record.cell(SIDE).is_empty() {
            findings.warn_once(
                record.place(SIDE),
                &format!(
                    "is empty, so the {} is bought unless its quantity is negative",
                    name.rsplit('-').next()?
                ),
            );
        }
        let signed = match signed(side.unwrap_or(Cell::Empty), trade.contracts) {
            // Some desks call a receiver swap a sold one, and then both cells say the same thing.
            Ok(quantity) if has_payer && quantity != trade.contracts => {
                let problem = Problem::new("is ambiguous for a swap, whose type says who pays");
                Err(problem.with_fix("leave the cell empty"))
            }
            signed => signed,
        };
        trade.contracts =
            findings.accept(record.place(SIDE), signed)? * if is_sold { -1.0 } else { 1.0 };
        Some(())
    }

    /// The code of the currency of the option or forward just added, unless it is on an exchange rate.
    fn currency_of_last<'t>(self, trades: &'t Trades) -> Option<&'t str> {
        let underlying = self
            .market
            .names
            .find(&trades.last_option()?.underlying)
            .filter(|&at| at < self.market.equities)?;
        trades.market.currencies.code(self.market.underlying(underlying)?.currency)
    }

    /// The option or forward just added, as it was read.
    fn last_reading<'t>(self, table: &'t Table, trades: &Trades<'t>) -> Option<Reading<'t>> {
        let trade = trades.trades.last()?;
        let option = trade.on_spot()?;
        let (underlying, contract) = (option.underlying, &option.contract);
        let terms = trades.last_option()?;
        let has_quote = terms.implied_vol.or(terms.market_price).is_some();
        let model = match &option.vol {
            TradeVol::Own(on_the_smile) => on_the_smile,
            _ => &self.market.underlying(underlying)?.model,
        };
        let expiry = contract.schedule().expiry();
        let variance = model.vols().variance(expiry).ok();
        let needs_vol = contract.payoff_type().is_option() && !has_quote && expiry > 0.0;
        Some(Reading {
            contracts: trade.contracts,
            multiplier: trade.multiplier,
            strike: contract.strike(),
            style: style_of(&terms.timing.exercise),
            vol: variance.filter(|_| needs_vol).map(|variance| (variance / expiry).sqrt()),
            underlying,
            underlyings: &trades.market.names,
            notation: &table.notation,
        })
    }
}

/// Finds the table by its usual `columns`, or else as an export of positions that has none of them.
fn find<'a>(
    origin: Origin<'a>,
    columns: &'a [Column<'a>],
    of_positions: &'a [Column<'a>],
    format: &Format,
    findings: &mut Findings,
) -> Option<Table<'a>> {
    let mut of_usual = findings.clone();
    let usual = Table::find(origin, columns, format, &mut of_usual);
    if usual.is_none()
        && let Some(table) = Table::find(origin, of_positions, format, findings)
        && Layout::of(&table, &table.spare_columns(format)).is_some()
    {
        return Some(table);
    }
    *findings = of_usual;
    usual
}

/// Adds the trade of one row, with its side, its style and the cells that its symbol `supplied`. None
/// if it is refused.
fn add_row(
    table: &Table,
    record: Record,
    supplied: &[(Field, Value)],
    has_swaps: bool,
    trades: &mut Trades,
    findings: &mut Findings,
) -> Option<()> {
    let mut cells = Field::ALL.map(|field| record.cell(field as usize));
    // Beside swaps, `Maturity` heads their `end`.
    if has_swaps && is_blank(cells[Field::Expiry as usize]) {
        cells[Field::Expiry as usize] = record.cell(swap_columns::place_of("end"));
    }
    // An id names one trade, however many rows its cell spans.
    cells[Field::Id as usize] = record.unmerged().cell(Field::Id as usize);
    for (field, value) in supplied {
        cells[*field as usize] = Cell::of(value);
    }
    if let Some(problem) = trade_types::unsupported(cells[Field::Type as usize]) {
        trades.seen += 1;
        findings.refuse(record.place(Field::Type as usize), problem);
        return None;
    }
    let style = record.cell(STYLE);
    let named = style.as_text().and_then(Style::of);
    let has_no_dates = is_blank(cells[Field::Exercise as usize]) && table.has(STYLE);
    if has_no_dates {
        cells[Field::Exercise as usize] = match named {
            Some(Style::European) => Cell::Empty,
            Some(Style::American) => Cell::Text("american"),
            Some(Style::Bermudan) => Cell::Text("bermudan"),
            Some(Style::Continuous) => Cell::Text("continuous"),
            None => style,
        };
    }
    let place = |field: Field| {
        Some(record.place(if field == Field::Exercise && has_no_dates {
            STYLE
        } else if !supplied.is_empty() && !table.has(field as usize) {
            positions::SYMBOL
        } else {
            field as usize
        }))
    };
    let trade = trades.add(&Draft { cells, notation: &table.notation, place: &place }, findings)?;
    let signed = signed(record.cell(SIDE), trade.contracts);
    trade.contracts =
        signed.map_err(|problem| findings.refuse(record.place(SIDE), problem)).ok()?;

    let exercise = &trades.last_option()?.timing.exercise;
    let agrees = match (named, exercise) {
        (Some(Style::Bermudan), Exercise::List(_)) | (Some(Style::American), Exercise::Step(_))
            if is_either(exercise) =>
        {
            true
        }
        (Some(style), _) => style.describes(style_of(exercise)),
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
        Exercise::Continuous => Style::Continuous,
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
