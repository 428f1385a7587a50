//! Trades, checked one by one and against the rest of the book.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use bermudan_core::limits::{MAX_AMOUNT, MAX_TRADES};
use bermudan_input::words::{letters, listing, quoted};
use bermudan_input::{Cell, Findings, Notation, memory};
use bermudan_products::{CrossRate, Fault, MarketView, SpotOption};
use bermudan_risk::internal::{Doubt, trade_doubts};

use super::market::{Market, UNDERLYINGS};
use super::products::{ReadProduct, swaps_of};
use super::reader::Entry;
use super::set_names::SetNames;
use super::{fields, listed};
use crate::Problem;
use crate::model::{Field, KEYS, NettingSet, Trade, TradeVol, Written};

/// Coupons in all of a book's swaps and swaptions: 1 GB of them.
const MAX_BOOK_COUPONS: usize = 10_000_000;

/// The memory is tried before each run of this many trades.
const TRADES_PER_TRIAL: usize = 1024;
/// A trade with its terms and its id, in lists that grow by doubling.
const TRADE_BYTES: usize = 1500;

/// And after each run of this many coupons, for as many more.
const COUPONS_PER_TRIAL: usize = 20_000;
const COUPON_BYTES: usize = 1000;

/// One trade's cells, and how to read and blame them.
pub(crate) struct Draft<'a> {
    /// In the order of [`Field`].
    pub(crate) cells: [Cell<'a>; KEYS.len()],
    pub(crate) notation: &'a Notation,
    /// Where a field is. None for one whose absence has been reported.
    pub(crate) place: &'a dyn Fn(Field) -> Option<String>,
}

impl<'a> Draft<'a> {
    pub(crate) fn cell(&self, field: Field) -> Cell<'a> {
        self.cells[field as usize]
    }

    fn warn(&self, field: Field, doubt: &str, findings: &mut Findings) {
        findings.warn_once((self.place)(field).unwrap_or_default(), doubt);
    }
}

pub(crate) struct Trades<'a> {
    pub(crate) market: &'a Market,
    pub(crate) trades: Vec<Trade>,
    /// One for each trade.
    pub(crate) written: Vec<Written>,
    /// Whether any trade, sound or not, needs an underlying.
    pub(crate) needs_underlying: bool,
    /// Trades seen, whether or not they were sound.
    pub(crate) seen: usize,
    /// Where each id first stood.
    ids: HashMap<String, String>,
    pub(crate) sets: SetNames,
    /// Whether the source itself warns of a trade with no netting set.
    pub(crate) gaps_are_told: bool,

    /// Whether any trade, sound or not, gives a vol or a price of its own.
    has_own_vols: bool,
    /// The underlyings of the live options that give neither.
    need_vols: HashSet<usize>,
    coupons: usize,
    /// Whether the memory has run out. That has been reported, and no more trades are read.
    pub(crate) is_full: bool,
}

impl<'a> Trades<'a> {
    pub(crate) fn new(market: &'a Market, described: &[(NettingSet, Entry)]) -> Self {
        Self {
            market,
            trades: Vec::new(),
            written: Vec::new(),
            needs_underlying: false,
            seen: 0,
            ids: HashMap::new(),
            sets: SetNames::new(described),
            gaps_are_told: false,

            has_own_vols: false,
            need_vols: HashSet::new(),

            coupons: 0,
            is_full: false,
        }
    }

    /// Whether `more` trades stay within the limit and the memory. If not, that is reported.
    pub(crate) fn has_room(&self, more: usize, findings: &mut Findings) -> bool {
        let count = self.seen + more;
        if self.is_full {
            return false;
        } else if count > MAX_TRADES {
            let problem = Problem::new(format!("has more than the limit of {MAX_TRADES} trades"));
            findings.refuse("", problem);
            return false;
        }
        if count / TRADES_PER_TRIAL == self.seen / TRADES_PER_TRIAL {
            return true;
        }
        // As much again as is held so far, since any of the lists may be the next to double.
        let bytes = TRADE_BYTES * (count + TRADES_PER_TRIAL)
            + size_of::<f64>() * self.market.built.exercise_dates();
        let granted = memory::check("its trades", bytes as f64)
            .map_err(|error| Problem::new(error).with_fix("split the book"));
        findings.accept("", granted).is_some()
    }

    /// Adds a trade and returns it, or else reports each of its faults.
    pub(crate) fn add(&mut self, draft: &Draft, findings: &mut Findings) -> Option<&mut Trade> {
        self.seen += 1;
        self.needs_underlying = true;
        let mut faults = Vec::new();
        let read = self.read(draft, &mut faults);
        let sound = faults.is_empty();
        for (field, problem) in faults {
            if let Some(place) = (draft.place)(field) {
                findings.refuse(place, problem);
            }
        }
        let (mut trade, option) = read.filter(|_| sound)?;
        for Fault { key, problem, .. } in std::mem::take(&mut trade.resolved.warnings) {
            if key.is_empty() {
                let field = if draft.cell(Field::Expiry).is_empty() {
                    Field::Exercise
                } else {
                    Field::Expiry
                };
                findings.warn(
                    (draft.place)(field).unwrap_or_default(),
                    format_args!("trade {} {problem}", quoted(&trade.id)),
                );
            } else {
                draft.warn(Field::named(key), problem.cause(), findings);
            }
        }
        // A quote that was refused has a stand-in, against which a sound trade could look odd.
        let doubts = findings.is_clean().then(|| trade_doubts(&trade, &self.market.built));
        for Doubt { rule, fault, .. } in doubts.unwrap_or_default() {
            let place = (draft.place)(Field::named(fault.key)).unwrap_or_default();
            findings.warn_once_for(rule, place, fault.problem);
        }
        let live = trade
            .on_spot()
            .filter(|it| option.payoff_type.is_option() && it.vol == TradeVol::Underlying);
        self.need_vols.extend(live.map(|it| it.underlying));
        self.push(trade, Written::OnSpot(option), draft, findings)
    }

    /// Whether the options on an underlying can all be valued without its vol.
    pub(crate) fn all_have_own_vols(&self, underlying: &str) -> bool {
        let place = self.market.names.find(underlying);
        self.has_own_vols && place.is_some_and(|place| !self.need_vols.contains(&place))
    }

    /// Adds a product with keys of its own, with the id, netting set and quantity of `draft`. `read` is None
    /// if its own terms were refused.
    pub(crate) fn add_product(
        &mut self,
        draft: &Draft,
        read: Option<ReadProduct>,
        findings: &mut Findings,
    ) -> Option<&mut Trade> {
        self.seen += 1;
        let cell = |field| draft.cell(field);
        let place = |field| (draft.place)(field).unwrap_or_default();
        let id = findings.accept(place(Field::Id), self.id(cell(Field::Id), draft));
        let set =
            findings.accept(place(Field::NettingSet), self.sets.index(cell(Field::NettingSet)));
        let quantity = fields::quantity(cell(Field::Quantity), draft.notation);
        let quantity = findings.accept(place(Field::Quantity), quantity);
        let ReadProduct { mut trade, written } = read?;
        (trade.id, trade.netting_set, trade.contracts) = (id?, set?, quantity?);
        let trials = self.coupons / COUPONS_PER_TRIAL;
        self.coupons += swaps_of(&trade)
            .flat_map(|swap| swap.legs())
            .map(|leg| leg.coupons().len())
            .sum::<usize>();
        self.coupons +=
            trade.options_on_indices().map(|it| it.optionlets.list().len()).sum::<usize>();
        if self.coupons > MAX_BOOK_COUPONS {
            let cause = format!("the book is past the limit of {MAX_BOOK_COUPONS} coupons in all");
            return findings.accept(place(Field::Type), Err(Problem::new(cause)));
        }
        if self.coupons / COUPONS_PER_TRIAL > trials {
            let granted = memory::check("its coupons", (COUPON_BYTES * COUPONS_PER_TRIAL) as f64);
            self.is_full = granted.is_err();
            let problem = |error| Problem::new(error).with_fix("split the book");
            findings.accept("", granted.map_err(problem))?;
        }
        for warning in std::mem::take(&mut trade.resolved.warnings) {
            findings.warn(
                place(Field::Type),
                format_args!("trade {} {}", quoted(&trade.id), warning.problem),
            );
        }
        self.push(trade, Written::Table(written), draft, findings)
    }

    fn push(
        &mut self,
        trade: Trade,
        written: Written,
        draft: &Draft,
        findings: &mut Findings,
    ) -> Option<&mut Trade> {
        if trade.contracts == 0.0 {
            draft.warn(Field::Quantity, "is zero, so the trade is worth nothing", findings);
        }
        if draft.cell(Field::NettingSet).is_empty() && !self.gaps_are_told {
            self.sets.unnamed.push(self.trades.len());
        }
        self.trades.push(trade);
        self.written.push(written);
        self.trades.last_mut()
    }

    fn read(
        &mut self,
        draft: &Draft,
        faults: &mut Vec<(Field, Problem)>,
    ) -> Option<(Trade, Arc<SpotOption>)> {
        fn keep<T>(
            faults: &mut Vec<(Field, Problem)>,
            field: Field,
            read: Result<T, Problem>,
        ) -> Option<T> {
            read.map_err(|problem| faults.push((field, problem))).ok()
        }
        let (cell, notation) = (|field| draft.cell(field), draft.notation);
        let id = keep(faults, Field::Id, self.id(cell(Field::Id), draft));
        let netting_set = keep(faults, Field::NettingSet, self.sets.index(cell(Field::NettingSet)));
        let cross = cell(Field::Underlying).as_text().and_then(|text| self.cross_rate(text));
        let underlying = match &cross {
            Some((_, rate)) => Some(rate.underlying),
            None => keep(faults, Field::Underlying, self.underlying(cell(Field::Underlying))),
        };
        let payoff_type = keep(faults, Field::Type, fields::payoff_type(cell(Field::Type)));
        let strike = keep(faults, Field::Strike, fields::strike(cell(Field::Strike), notation));
        let quantity =
            keep(faults, Field::Quantity, fields::quantity(cell(Field::Quantity), notation));
        let multiplier = fields::multiplier(cell(Field::Multiplier), notation);
        let multiplier = keep(faults, Field::Multiplier, multiplier);
        if quantity.zip(multiplier).is_some_and(|(count, size)| (count * size).abs() > MAX_AMOUNT) {
            let cause = format!("times the quantity is past the limit of {MAX_AMOUNT:e}");
            faults.push((Field::Multiplier, Problem::new(cause)));
        }
        self.has_own_vols |=
            [Field::ImpliedVol, Field::MarketPrice].iter().any(|&it| !cell(it).is_empty());
        let implied_vol = listed::implied_vol(cell(Field::ImpliedVol), notation);
        let implied_vol = keep(faults, Field::ImpliedVol, implied_vol).flatten();
        let market_price = listed::market_price(cell(Field::MarketPrice), notation);
        let market_price = keep(faults, Field::MarketPrice, market_price).flatten();
        let timing = [Field::Expiry, Field::Exercise, Field::FirstExercise].map(cell);
        let timing = fields::timing(timing, notation).map_err(|found| faults.extend(found)).ok()?;
        let mut blame = |fault: Fault| faults.push((Field::named(fault.key), *fault.problem));
        // The dates are checked even if another field is refused.
        self.market
            .built
            .exercise_times(&timing, underlying.unwrap_or(usize::MAX))
            .map_err(&mut blame)
            .ok()?;

        let name = self.market.names.all().get(underlying?)?;
        let name = cross.as_ref().map_or(name, |(name, _)| name);
        let opposite = cell(Field::Underlying).as_text().and_then(|text| self.opposite_rate(text));
        let name = opposite.as_ref().map_or(name, |(name, _)| name);
        let mut option = SpotOption::new(payoff_type?, name, strike?, 0.0);
        (option.timing, option.implied_vol, option.market_price) =
            (timing, implied_vol, market_price);
        let option = Arc::new(option);
        let mut trade = Trade::new(option.clone(), &self.market.built).map_err(blame).ok()?;
        (trade.id, trade.netting_set) = (id?, netting_set?);
        (trade.contracts, trade.multiplier) = (quantity?, multiplier?);
        Some((trade, option))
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

    /// The rate between two foreign currencies that `text` names, as `GBPUSD` or `gbp/usd` does.
    fn cross_rate(&self, text: &str) -> Option<(String, CrossRate)> {
        let name = letters(text).to_uppercase();
        let rate = self.market.built.cross_rate(&name)?;
        self.market.names.find(text).is_none().then_some((name, rate))
    }

    fn underlying(&self, cell: Cell) -> Result<usize, Problem> {
        match self.market.names.all() {
            // A book with no underlying is refused for that.
            [] => Ok(0),
            [_] if cell.is_empty() => Ok(0),
            _ if cell.is_empty() && self.market.equities == 1 => Ok(0),
            names if cell.is_empty() => Err(cell.is_not(&listing(names, "or"))),
            _ => match cell.as_text().and_then(|text| self.opposite_rate(text)) {
                Some((_, number)) => Ok(number),
                None => self.market.names.require(&cell.name()?, UNDERLYINGS),
            },
        }
    }

    /// The name in `text`, and the number of the exchange rate of which that is the opposite.
    fn opposite_rate(&self, text: &str) -> Option<(String, usize)> {
        let name = letters(text).to_uppercase();
        let number = self.market.built.opposite_rate(&name)?;
        self.market.names.find(text).is_none().then_some((name, number))
    }

    /// The terms of the last trade, if that is on a spot.
    pub(crate) fn last_option(&self) -> Option<&SpotOption> {
        match self.written.last()? {
            Written::OnSpot(option) => Some(option),
            Written::Table(_) => None,
        }
    }
}
