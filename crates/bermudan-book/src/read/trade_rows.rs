//! Where trades come from: `[[trades]]`, rows in memory, and the trades file.

use std::ops::ControlFlow;
use std::path::Path;

use bermudan_input::file::MAX_FILE;
use bermudan_input::table::{Column, Origin, Record, Role, Table};
use bermudan_input::words::{letters, listing};
use bermudan_input::{Cell, Findings, Kind, Notation, currency};

use super::market::Market;
use super::reader::{Entry, Reader, Section};
use super::trades::{Draft, Trades};
use crate::Problem;
use crate::model::{Field, KEYS};

/// The column after those of [`Field`]: spreadsheets often keep the sign apart from the quantity.
const SIDE: usize = KEYS.len();
/// A strike this many times from the spot is more often a misread mark or a percentage.
const FAR_STRIKE: f64 = 50.0;

fn columns(underlyings: usize) -> [Column<'static>; SIDE + 1] {
    let column = |field: Field, role| Column::new(KEYS[field as usize], role);
    [
        column(Field::Id, Role::Label).or(&["tradeid", "trade", "dealid"]),
        column(Field::NettingSet, Role::Label).or(&["nettingsetid", "nettingsetname"]).unlike(&[
            "counterparty",
            "cpty",
            "netting",
            "nettinggroup",
            "nettingagreement",
            "netset",
        ]),
        column(Field::Underlying, Role::Label)
            .or(&["underlier", "ticker", "symbol"])
            .required(underlyings > 1),
        column(Field::Type, Role::Label).or(&["optiontype", "putcall", "callput"]).required(true),
        column(Field::Strike, Role::Amount).or(&["strikeprice"]).required(true),
        column(Field::Quantity, Role::Amount).or(&["qty"]).unlike(&[
            "amount",
            "contracts",
            "lots",
            "nominal",
            "notional",
            "position",
            "quant",
            "shares",
            "size",
            "units",
            "volume",
        ]),
        column(Field::Expiry, Role::Time).or(&[
            "expirydate",
            "expiration",
            "expirationdate",
            "maturity",
            "maturitydate",
        ]),
        column(Field::Exercise, Role::Times)
            .or(&["exercisedates", "exercisetimes", "exercisestyle", "exerciseschedule"])
            .unlike(&["style", "schedule", "frequency", "optionstyle"]),
        column(Field::FirstExercise, Role::Time).or(&["firstexercisedate"]).unlike(&[
            "lockout",
            "firstcall",
            "firstex",
        ]),
        Column::new("side", Role::Label)
            .or(&["buysell", "bs", "longshort", "direction"])
            .unlike(&["buyorsell", "boughtsold", "position", "sign"]),
    ]
}

impl Reader {
    /// Reads the book's own trades, then those of its trades file, which is relative to `folder`.
    pub(crate) fn trades(
        &mut self,
        book: &Section,
        folder: &Path,
        market: &Market,
        trades: &mut Trades,
    ) {
        let format = self.format(book, "trades_format");
        let (entry, columns) = (book.get("trades"), columns(market.names.all().len()));
        let today = self.timeline.today();
        let from_table = |origin, findings: &mut Findings, trades: &mut Trades| {
            if let Some(table) = Table::open(origin, &columns, &format, today, findings) {
                read_table(&table, market, trades, findings);
            }
        };
        match entry.value.kind() {
            Kind::Empty => {}
            Kind::List(rows) if matches!(rows.first().map(Cell::of), Some(Cell::List(_))) => {
                // Rows that have no line were given in place of the file's own.
                let book_file = self.findings.switch_to(None);
                self.findings
                    .switch_to(book_file.as_deref().filter(|_| entry.value.line().is_some()));
                from_table(Origin::Rows(rows, "trades"), &mut self.findings, trades);
                self.findings.switch_to(book_file.as_deref());
            }
            Kind::List(items) => {
                if trades.has_room(items.len(), &mut self.findings) {
                    for (index, item) in items.iter().enumerate() {
                        let mut entry = entry.part(item);
                        // With no line to point at, the position in the list has to serve.
                        if item.line().is_none() && !self.flags {
                            entry.path = format!("trades[{index}]");
                        }
                        self.trade(&entry, trades);
                    }
                }
            }
            _ => {
                self.refuse(&entry, entry.cell().is_not("a list of trades, each headed [[trades]]"))
            }
        }
        if let Some(name) = self.optional(&book.get("trades_file"), |cell| cell.name()) {
            let path = locate(folder, &name);
            let book_file = self.findings.switch_to(Some(&path));
            from_table(Origin::File(&path, MAX_FILE), &mut self.findings, trades);
            self.findings.switch_to(book_file.as_deref());
        }
        if trades.seen == 0 && self.findings.is_clean() {
            let problem = Problem::new("there are no trades");
            self.findings
                .refuse("", problem.with_fix("add [[trades]], or a `trades_file` that has some"));
        }
    }

    fn trade(&mut self, entry: &Entry, trades: &mut Trades) {
        let table = self.section(entry, &KEYS);
        let entries = KEYS.map(|key| table.get(key));
        let undated = table.excuses("exercise");
        let flags = self.flags;
        let place = |field: Field| {
            let excused = table.excuses(KEYS[field as usize]) || field == Field::Expiry && undated;
            (!excused).then(|| entries[field as usize].place(flags))
        };
        let cells = entries.each_ref().map(Entry::cell);
        trades.add(
            &Draft { cells, notation: &Notation::default(), place: &place },
            &mut self.findings,
        );
    }
}

/// The path that `name` gives, which a book written on Windows may spell with backslashes.
fn locate(folder: &Path, name: &str) -> std::path::PathBuf {
    let (path, portable) = (folder.join(name), folder.join(name.replace('\\', "/")));
    if !path.exists() && portable.exists() { portable } else { path }
}

fn read_table(table: &Table, market: &Market, trades: &mut Trades, findings: &mut Findings) {
    if !table.has(Field::Expiry as usize) && !table.has(Field::Exercise as usize) {
        return findings
            .refuse("", Problem::new("has no column `expiry` or `exercise`").with_fix("add one"));
    }
    let defaulted = [
        (Field::Quantity, "the quantity is 1"),
        (Field::NettingSet, "the netting set is `default`"),
    ];
    let (mut gaps, mut far, before) = (defaulted.map(|_| Vec::new()), Vec::new(), trades.seen);
    let (mut first_currency, mut foreign) = (None, Vec::new());
    table.each(findings, &mut |record, findings| {
        if !trades.has_room(1, findings) {
            return ControlFlow::Break(());
        }
        let place = |field: Field| Some(record.place(field as usize));
        let cells = std::array::from_fn(|column| record.cell(column));
        if let Cell::Text(strike) = record.cell(Field::Strike as usize)
            && let Some(currency) = currency(strike)
            && *first_currency.get_or_insert(currency) != currency
        {
            foreign.push(record.number());
        }
        for ((field, _), rows) in defaulted.iter().zip(&mut gaps) {
            rows.extend(cells[*field as usize].is_empty().then_some(record.number()));
        }
        if let Some(trade) =
            trades.add(&Draft { cells, notation: &table.notation, place: &place }, findings)
        {
            match signed(record, trade.quantity) {
                Ok(quantity) => trade.quantity = quantity,
                Err(problem) => findings.refuse(record.place(SIDE), problem),
            }
            let moneyness =
                trade.contract.as_ref().zip(Trades::spot(market, trade)).map(|(option, spot)| {
                    if option.payoff_type().is_option() { option.strike() / spot } else { 1.0 }
                });
            far.extend(
                moneyness
                    .filter(|ratio| ratio.max(ratio.recip()) > FAR_STRIKE)
                    .map(|_| record.number()),
            );
        }
        ControlFlow::Continue(())
    });
    let rows = trades.seen - before;
    let mut warn = |rows: &[usize], field: Field, doubt: &str| {
        if !rows.is_empty() {
            findings.warn(
                format_args!("{}, column {}", table.places(rows), table.heading(field as usize)),
                doubt,
            );
        }
    };
    // A gap in a column that is there is what merged cells and lost values look like.
    for ((field, default), gaps) in defaulted.iter().zip(&gaps) {
        if table.has(*field as usize) {
            warn(gaps, *field, &format!("is empty, so {default}"));
        }
    }
    warn(&far, Field::Strike, &format!("is more than a factor of {FAR_STRIKE} from the spot"));
    if let Some(first) = first_currency {
        warn(
            &foreign,
            Field::Strike,
            &format!("is not in {first} like the rows above, and nothing is converted"),
        );
    }
    if rows == 0 && before > 0 {
        findings.warn("", "has no trades");
    }
}

/// The quantity with the sign that the `side` column gives it.
fn signed(record: Record, quantity: f64) -> Result<f64, Problem> {
    const BOUGHT: [&str; 5] = ["buy", "bought", "long", "b", "l"];
    const SOLD: [&str; 4] = ["sell", "sold", "short", "s"];
    let cell = record.cell(SIDE);
    match cell.as_text().map(letters).as_deref() {
        None if cell.is_empty() => Ok(quantity),
        Some(side) if SOLD.contains(&side) => Ok(-quantity.abs()),
        Some(side) if BOUGHT.contains(&side) && quantity >= 0.0 => Ok(quantity),
        Some(side) if BOUGHT.contains(&side) => {
            Err(Problem::new(format!("says {cell}, but the quantity is negative")).with_fix("correct one of them"))
        }
        _ => Err(cell
            .is_not(&listing(["buy", "sell", "long", "short"], "or"))
            .with_fix("if the column is something else, list it in `ignore_columns` under [trades_format] in the book")),
    }
}
