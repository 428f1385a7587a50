//! The engine's checks on the market and the trades, each told at the place where it was written.
//!
//! The rules see numbers alone. What the writing settles, as a rate's unit does, is dropped here.

use bermudan_input::{Cell, Kind, Understood};
use bermudan_risk::Market;
use bermudan_risk::internal::{Doubt, Unless, market_doubts, trade_doubts};

use super::products::entry_of;
use super::rate_fields::has_unit;
use super::reader::{Entry, Reader, Section};
use crate::model::Trade;

/// The keys that give a curve which has no `rate`.
const PAR_QUOTES: [&str; 6] =
    ["swaps", "basis_swaps", "deposits", "fras", "futures", "fx_forwards"];

/// Whether `cell`, or any cell in its lists, is one that `is_wanted`.
fn holds(cell: Cell, is_wanted: &impl Fn(Cell) -> bool) -> bool {
    match cell {
        Cell::List(items) => items.iter().any(|item| holds(Cell::of(item), is_wanted)),
        _ => is_wanted(cell),
    }
}

fn holds_bare(cell: Cell, rate: f64) -> bool {
    holds(cell, &|cell| matches!(cell, Cell::Number(number) if number == rate))
}

/// The item of a list that holds the doubted rate, or else the whole entry.
fn narrowed<'a>(entry: Entry<'a>, doubt: &Doubt) -> Entry<'a> {
    let (Kind::List(items), Unless::HasUnit(rate)) = (entry.value.kind(), doubt.unless) else {
        return entry;
    };
    let item = items.iter().find(|item| holds_bare(Cell::of(item), rate));
    item.map(|item| entry.part(item)).unwrap_or(entry)
}

/// Where the subject of a doubt about a trade stands. A cap or a floor has several names.
fn trade_entry<'a>(table: &Section<'a>, doubt: &Doubt) -> Entry<'a> {
    let entry = entry_of(table, &doubt.fault);
    let others: &[&'static str] = match doubt.fault.key {
        "cap" | "floor" if entry.is_absent() => &["index_floor", "cap", "floor", "strike"],
        _ => &[],
    };
    let under = |&key: &&'static str| {
        let mut fault = doubt.fault.clone();
        fault.key = key;
        entry_of(table, &fault)
    };
    others.iter().map(under).find(|entry| !entry.is_absent()).unwrap_or(entry)
}

/// Where the subject of a doubt about the market stands.
fn market_entry<'a>(book: &Section<'a>, doubt: &Doubt) -> Entry<'a> {
    let inner = |entry: Entry<'a>, key: &String| Reader::default().names(&entry).get(key);
    let table = Reader::default().names(&doubt.table.iter().fold(book.entry.clone(), inner));
    let entry = match doubt.fault.key {
        "" => table.entry.clone(),
        key => table.get(key),
    };
    if doubt.fault.key != "rate" || !entry.is_absent() {
        return entry;
    }
    PAR_QUOTES.iter().map(|key| table.get(key)).find(|it| !it.is_absent()).unwrap_or(entry)
}

impl Reader {
    fn is_settled(&self, doubt: &Doubt, entry: &Entry) -> bool {
        match doubt.unless {
            Unless::Nothing => false,
            Unless::IsGiven => !entry.is_absent(),
            Unless::HasUnit(rate) => {
                self.rates_with_units.contains(&rate)
                    || holds(entry.cell(), &has_unit) && !holds_bare(entry.cell(), rate)
            }
        }
    }

    /// Checks a product that was read from `table`.
    pub(super) fn check_trade(&mut self, table: &Section, trade: &Trade, market: &Market) {
        // A quote that was refused has a stand-in, against which a sound trade could look odd.
        if !self.findings.is_clean() {
            return;
        }
        for doubt in trade_doubts(trade, market) {
            let entry = trade_entry(table, &doubt);
            if !self.is_settled(&doubt, &entry) {
                let place = self.place(&narrowed(entry, &doubt));
                self.findings.warn_once_for(doubt.rule, place, doubt.fault.problem);
            }
        }
    }

    /// Checks the market of `book`, once all its trades are read.
    pub(super) fn check_market(&mut self, book: &Section, market: &Market, trades: &[Trade]) {
        if !self.findings.is_clean() {
            return;
        }
        for doubt in market_doubts(&self.quotes, market, trades) {
            let entry = market_entry(book, &doubt);
            if self.is_settled(&doubt, &entry) {
                continue;
            }
            let entry = narrowed(entry, &doubt);
            let Some(file) = self.file_of(&entry) else {
                self.warn(&entry, doubt.fault.problem);
                continue;
            };
            let mut problem = *doubt.fault.problem;
            if entry.path.ends_with(".rate") && doubt.unless != Unless::Nothing {
                let fix =
                    "check its column for a slip, and that it holds discount factors, not rates";
                problem = problem.with_fix(fix);
            }
            let book_file = self.findings.switch_to(Some(&file));
            self.findings.warn(&entry.path, problem);
            self.findings.switch_to(book_file.as_deref());
        }
    }

    /// The file of curves or fixings that gave an entry, if just one did.
    fn file_of(&self, entry: &Entry) -> Option<std::path::PathBuf> {
        let mut givers = self.findings.notes().iter().filter(|note| {
            matches!(&note.understood, Understood::Series { name, .. } if *name == entry.path)
        });
        match (entry.value.line(), givers.next(), givers.next()) {
            (None, Some(only), None) => only.file.clone(),
            _ => None,
        }
    }
}
