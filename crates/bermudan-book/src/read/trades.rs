//! Trades, checked one by one and against the rest of the book.

use std::collections::HashMap;

use bermudan_core::limits::MAX_TRADES;
use bermudan_core::{Bermudan, PayoffType, Schedule};
use bermudan_input::words::{Names, letters, listing, quoted, resembles};
use bermudan_input::{Cell, Findings, Notation, Timeline, reason};

use super::fields;
use super::market::{Market, UNDERLYINGS};
use super::reader::{Entry, Reader};
use crate::Problem;
use crate::model::{Fault, Field, KEYS, NettingSet, Timing, Trade, WrittenTerms};

/// Exercise dates in all of a book's distinct schedules: 800 MB of them.
const MAX_BOOK_DATES: usize = 100_000_000;
const DEFAULT_SET: &str = "default";

/// One trade's cells, and how to read and blame them.
pub(crate) struct Draft<'a> {
    /// In the order of [`Field`].
    pub(crate) cells: [Cell<'a>; KEYS.len()],
    pub(crate) notation: &'a Notation,
    /// Where a field is. None for one whose absence has been reported.
    pub(crate) place: &'a dyn Fn(Field) -> Option<String>,
}

pub(crate) struct Trades<'a> {
    market: &'a Market,
    timeline: Timeline,
    pub(crate) trades: Vec<Trade>,
    pub(crate) terms: Vec<WrittenTerms>,
    /// Trades seen, whether or not they were sound.
    pub(crate) seen: usize,
    /// Where each id first stood.
    ids: HashMap<String, String>,
    /// The book's netting sets, then those that only trades name.
    set_names: Names,
    /// Indices of `set_names`, in the order of their first trades.
    set_order: Vec<usize>,
    set_positions: HashMap<usize, usize>,
    /// Trades with the same dates share one schedule.
    schedules: HashMap<Timing, Option<Schedule>>,
    dates: usize,
}

impl<'a> Trades<'a> {
    pub(crate) fn new(
        market: &'a Market,
        timeline: Timeline,
        described: &[(NettingSet, Entry)],
    ) -> Self {
        Self {
            market,
            timeline,
            trades: Vec::new(),
            terms: Vec::new(),
            seen: 0,
            ids: HashMap::new(),
            set_names: Names::new(described.iter().map(|(set, _)| set.name.as_str())),
            set_order: Vec::new(),
            set_positions: HashMap::new(),
            schedules: HashMap::new(),
            dates: 0,
        }
    }

    /// Whether `more` trades stay within the limit. If not, that is reported.
    pub(crate) fn has_room(&self, more: usize, findings: &mut Findings) -> bool {
        if self.seen + more > MAX_TRADES {
            findings.refuse(
                "",
                Problem::new(format!("has more than the limit of {MAX_TRADES} trades")),
            );
        }
        self.seen + more <= MAX_TRADES
    }

    /// Adds a trade and returns it, or else reports each of its faults.
    pub(crate) fn add(&mut self, draft: &Draft, findings: &mut Findings) -> Option<&mut Trade> {
        self.seen += 1;
        let mut faults = Vec::new();
        let read = self.read(draft, &mut faults);
        let sound = faults.is_empty();
        for (field, problem) in faults {
            if let Some(place) = (draft.place)(field) {
                findings.refuse(place, problem);
            }
        }
        let (trade, terms) = read.filter(|_| sound)?;
        if let (None, Ok((expiry, _))) = (&trade.contract, terms.timing.expiry(self.timeline)) {
            let field = if draft.cells[Field::Expiry as usize].is_empty() {
                Field::Exercise
            } else {
                Field::Expiry
            };
            let doubt =
                format!("trade {} expired at {expiry}, and is worth zero", quoted(&trade.id));
            findings.warn((draft.place)(field).unwrap_or_default(), doubt);
        }
        self.trades.push(trade);
        self.terms.push(terms);
        self.trades.last_mut()
    }

    fn read(&mut self, draft: &Draft, faults: &mut Vec<Fault>) -> Option<(Trade, WrittenTerms)> {
        fn keep<T>(faults: &mut Vec<Fault>, field: Field, read: Result<T, Problem>) -> Option<T> {
            read.map_err(|problem| faults.push((field, problem))).ok()
        }
        let [id, set, underlying, payoff_type, strike, quantity, timing @ ..] = draft.cells;
        let id = keep(faults, Field::Id, self.id(id, draft));
        let netting_set = keep(faults, Field::NettingSet, self.netting_set(set));
        let underlying = keep(faults, Field::Underlying, self.underlying(underlying));
        let payoff_type = keep(faults, Field::Type, fields::payoff_type(payoff_type));
        let strike = keep(faults, Field::Strike, fields::strike(strike, draft.notation));
        let quantity = keep(faults, Field::Quantity, fields::quantity(quantity, draft.notation));
        let timing =
            Timing::read(timing, draft.notation).map_err(|found| faults.extend(found)).ok()?;
        let schedule = self.schedule(&timing).map_err(|fault| faults.push(fault)).ok()?;
        let (payoff_type, strike) = (payoff_type?, strike?);
        if payoff_type == PayoffType::Forward && !timing.has_one_date() {
            let problem = Problem::new("a forward is settled at its expiry, and has no other date");
            faults.push((Field::Exercise, problem.with_fix("give `expiry` alone")));
        }
        let contract =
            schedule.map(|schedule| Bermudan::new(payoff_type, strike, schedule)).transpose();
        let contract = keep(faults, Field::Strike, contract.map_err(reason))?;
        let trade = Trade {
            id: id?,
            netting_set: netting_set?,
            underlying: underlying?,
            quantity: quantity?,
            contract,
        };
        Some((trade, WrittenTerms { payoff_type, strike, timing }))
    }

    fn id(&mut self, cell: Cell, draft: &Draft) -> Result<String, Problem> {
        let id = if cell.is_empty() { format!("trade-{}", self.seen) } else { cell.name()? };
        if let Some(first) = self.ids.get(&id) {
            let cause = format!("the id {} is used already, at {first}", quoted(&id));
            return Err(Problem::new(cause).with_fix("give each trade its own"));
        }
        self.ids.insert(id.clone(), (draft.place)(Field::Id).unwrap_or_default());
        Ok(id)
    }

    fn netting_set(&mut self, cell: Cell) -> Result<usize, Problem> {
        let name = if cell.is_empty() { DEFAULT_SET.to_owned() } else { cell.name()? };
        let set = self.set_names.find(&name).unwrap_or_else(|| self.set_names.add(&name));
        Ok(*self.set_positions.entry(set).or_insert_with(|| {
            self.set_order.push(set);
            self.set_order.len() - 1
        }))
    }

    fn underlying(&self, cell: Cell) -> Result<usize, Problem> {
        match self.market.names.all() {
            // A book with no underlying is refused for that.
            [] => Ok(0),
            [_] if cell.is_empty() => Ok(0),
            names if cell.is_empty() => Err(cell.is_not(&listing(names, "or"))),
            _ => self.market.names.require(&cell.name()?, UNDERLYINGS),
        }
    }

    fn schedule(&mut self, timing: &Timing) -> Result<Option<Schedule>, Fault> {
        if let Some(schedule) = self.schedules.get(timing) {
            return Ok(schedule.clone());
        }
        if self.dates > MAX_BOOK_DATES {
            let cause =
                format!("the book is past the limit of {MAX_BOOK_DATES} exercise dates in all");
            return Err((Field::Exercise, Problem::new(cause)));
        }
        let schedule = timing.schedule(self.timeline)?;
        self.dates += schedule.as_ref().map_or(0, |schedule| schedule.times().len());
        self.schedules.insert(timing.clone(), schedule.clone());
        Ok(schedule)
    }

    /// Today's spot of a trade's underlying.
    pub(crate) fn spot(market: &Market, trade: &Trade) -> Option<f64> {
        Some(market.underlyings.get(trade.underlying)?.as_ref()?.model.spot())
    }

    /// The netting sets that have trades. A slip in a name would lose a set its collateral and its
    /// netting, so names that are nearly the same are reported.
    pub(crate) fn netting_sets(
        &self,
        described: &[(NettingSet, Entry)],
        reader: &mut Reader,
    ) -> Vec<NettingSet> {
        let names = self.set_names.all();
        let undescribed = &names[described.len()..];
        // Sets are often numbered or lettered, so a different last character is no slip.
        let stem =
            |name: &str| letters(name).trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
        let siblings = |one: &str, other: &str| {
            let [mut one, mut other] = [one, other].map(letters);
            if one == other {
                return false;
            }
            let same_stem = stem(&one) == stem(&other);
            one.pop();
            other.pop();
            same_stem || one == other
        };
        let (complete, few) =
            (reader.findings.is_clean(), described.len() * undescribed.len() < 100_000);
        for (index, (set, entry)) in described.iter().enumerate() {
            let is_slip =
                |name: &&String| few && resembles(name, &set.name) && !siblings(name, &set.name);
            match (self.set_positions.contains_key(&index), undescribed.iter().find(is_slip)) {
                (false, Some(near)) => {
                    let cause = format!(
                        "no trade is in this netting set, but some are in {}",
                        quoted(near)
                    );
                    reader.refuse(
                        entry,
                        Problem::new(cause).with_fix("spell the two alike, or remove this one"),
                    );
                }
                (false, None) if complete => reader.warn(entry, "no trade is in this netting set"),
                (true, Some(near)) => {
                    reader.warn(
                        entry,
                        format_args!(
                            "some trades are in {}, which is another netting set",
                            quoted(near)
                        ),
                    );
                }
                _ => {}
            }
        }
        let set = |&index: &usize| match described.get(index) {
            Some((set, _)) => set.clone(),
            None => NettingSet { name: names[index].clone(), credit: None, collateral: None },
        };
        self.set_order.iter().map(set).collect()
    }
}
