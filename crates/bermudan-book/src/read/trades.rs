//! Trades, checked one by one and against the rest of the book.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use bermudan_core::limits::{MAX_AMOUNT, MAX_TRADES};
use bermudan_core::{Bermudan, PayoffType, Schedule};
use bermudan_dates::Calendar;
use bermudan_input::words::{listing, quoted};
use bermudan_input::{Cell, Findings, Notation, Timeline, memory, reason};

use super::market::{Market, UNDERLYINGS};
use super::reader::Entry;
use super::set_names::SetNames;
use super::{fields, listed};
use crate::Problem;
use crate::model::{
    Exercise, Fault, Field, KEYS, Listed, NettingSet, Product, RatesTrade, Timing, Trade, TradeVol,
    WrittenTerms,
};

/// Exercise dates in all of a book's distinct schedules: 800 MB of them.
const MAX_BOOK_DATES: usize = 100_000_000;
/// Coupons in all of a book's swaps and swaptions: 1 GB of them.
const MAX_BOOK_COUPONS: usize = 10_000_000;

/// The memory is tried before each run of this many trades.
const TRADES_PER_TRIAL: usize = 1024;
/// A trade with its terms and its id, in lists that grow by doubling.
const TRADE_BYTES: usize = 1000;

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
    timeline: Timeline,
    pub(crate) trades: Vec<Trade>,
    pub(crate) terms: Vec<Option<WrittenTerms>>,
    /// Whether any trade, sound or not, needs an underlying.
    pub(crate) needs_underlying: bool,
    /// Trades seen, whether or not they were sound.
    pub(crate) seen: usize,
    /// Where each id first stood.
    ids: HashMap<String, String>,
    pub(crate) sets: SetNames,
    /// Whether the source itself warns of a trade with no netting set.
    pub(crate) gaps_are_told: bool,
    /// Trades with the same dates share one schedule.
    schedules: HashMap<(Timing, Option<Calendar>), Option<Schedule>>,
    /// Whether any trade, sound or not, gives a vol or a price of its own.
    has_own_vols: bool,
    /// The underlyings of the live options that give neither.
    need_vols: HashSet<usize>,
    dates: usize,
    coupons: usize,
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
            needs_underlying: false,
            seen: 0,
            ids: HashMap::new(),
            sets: SetNames::new(described),
            gaps_are_told: false,
            schedules: HashMap::new(),
            has_own_vols: false,
            need_vols: HashSet::new(),
            dates: 0,
            coupons: 0,
        }
    }

    /// Whether `more` trades stay within the limit and the memory. If not, that is reported.
    pub(crate) fn has_room(&self, more: usize, findings: &mut Findings) -> bool {
        let count = self.seen + more;
        if count > MAX_TRADES {
            let problem = Problem::new(format!("has more than the limit of {MAX_TRADES} trades"));
            findings.refuse("", problem);
            return false;
        }
        if count / TRADES_PER_TRIAL == self.seen / TRADES_PER_TRIAL {
            return true;
        }
        // As much again as is held so far, since any of the lists may be the next to double.
        let bytes = TRADE_BYTES * (count + TRADES_PER_TRIAL) + size_of::<f64>() * self.dates;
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
        let (trade, terms) = read.filter(|_| sound)?;
        if let (None, Ok((expiry, _))) = (trade.contract(), terms.timing.expiry(self.timeline)) {
            let field =
                if draft.cell(Field::Expiry).is_empty() { Field::Exercise } else { Field::Expiry };
            let doubt =
                format!("trade {} expired at {expiry}, and is worth zero", quoted(&trade.id));
            findings.warn((draft.place)(field).unwrap_or_default(), doubt);
        }
        if terms.timing.exercise == Exercise::European && terms.timing.first_exercise.is_some() {
            let doubt = "has no effect on a European; for earlier exercise, set `exercise`";
            draft.warn(Field::FirstExercise, doubt, findings);
        }
        let is_option = terms.payoff_type.is_option();
        for (field, value) in
            [(Field::ImpliedVol, terms.implied_vol), (Field::MarketPrice, terms.market_price)]
        {
            if value.is_some() && !is_option {
                draft.warn(field, "has no effect on a forward", findings);
            }
        }
        if is_option && terms.implied_vol.is_some() && terms.market_price.is_some() {
            draft.warn(Field::ImpliedVol, "has no effect beside `market_price`", findings);
        }
        if is_option && trade.listed().vol == TradeVol::Underlying {
            self.need_vols.extend(trade.on_spot().map(|(underlying, _)| underlying));
        }
        self.push(trade, Some(terms), draft, findings)
    }

    /// Whether the options on an underlying can all be valued without its vol.
    pub(crate) fn all_have_own_vols(&self, underlying: &str) -> bool {
        let place = self.market.names.find(underlying);
        self.has_own_vols && place.is_some_and(|place| !self.need_vols.contains(&place))
    }

    /// Adds a swap or a swaption, with the id, netting set and quantity of `draft`. `read` is None
    /// if its own terms were refused.
    pub(crate) fn add_rates(
        &mut self,
        draft: &Draft,
        read: Option<RatesTrade>,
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
        let (id, netting_set, contracts, read) = (id?, set?, quantity?, read?);

        self.coupons += read.coupons();
        if self.coupons > MAX_BOOK_COUPONS {
            let cause = format!("the book is past the limit of {MAX_BOOK_COUPONS} coupons in all");
            return findings.accept(place(Field::Type), Err(Problem::new(cause)));
        }
        let doubt = match (read.kind.is_option(), &read.swaption) {
            (true, None) => Some(
                "is past its last notice date, and counts as not exercised; if it was, book its swap",
            ),
            _ if !read.is_live() => Some("has made its last payment, and is worth zero"),
            _ => None,
        };
        if let Some(doubt) = doubt {
            findings.warn(place(Field::Type), format_args!("trade {} {doubt}", quoted(&id)));
        }
        let product = Product::Rates(Arc::new(read));
        self.push(
            Trade { id, netting_set, contracts, multiplier: 1.0, product },
            None,
            draft,
            findings,
        )
    }

    fn push(
        &mut self,
        trade: Trade,
        terms: Option<WrittenTerms>,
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
        self.terms.push(terms);
        self.trades.last_mut()
    }

    fn read(&mut self, draft: &Draft, faults: &mut Vec<Fault>) -> Option<(Trade, WrittenTerms)> {
        fn keep<T>(faults: &mut Vec<Fault>, field: Field, read: Result<T, Problem>) -> Option<T> {
            read.map_err(|problem| faults.push((field, problem))).ok()
        }
        let (cell, notation) = (|field| draft.cell(field), draft.notation);
        let id = keep(faults, Field::Id, self.id(cell(Field::Id), draft));
        let netting_set = keep(faults, Field::NettingSet, self.sets.index(cell(Field::NettingSet)));
        let underlying = keep(faults, Field::Underlying, self.underlying(cell(Field::Underlying)));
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
        let described = underlying.and_then(|place| self.market.underlyings.get(place)?.as_ref());
        let calendar = described.and_then(|underlying| underlying.calendar.clone());
        let timing = [Field::Expiry, Field::Exercise, Field::FirstExercise].map(cell);
        let timing = Timing::read(timing, notation).map_err(|found| faults.extend(found)).ok()?;
        let schedule = self.schedule(&timing, calendar).map_err(|fault| faults.push(fault)).ok()?;
        let (payoff_type, strike) = (payoff_type?, strike?);
        if payoff_type == PayoffType::Forward && !timing.has_one_date() {
            let problem = Problem::new("a forward is settled at its expiry, and has no other date");
            faults.push((Field::Exercise, problem.with_fix("give `expiry` alone")));
        }
        let currency = underlying.and_then(|underlying| self.market.currency_priced_by(underlying));
        if let Some(currency) = currency.filter(|_| payoff_type.is_option()) {
            if !timing.has_one_date() {
                let problem = Problem::new("an option on an exchange rate must be European");
                faults.push((Field::Exercise, problem));
            } else if !currency.has_fx_vol
                && schedule.as_ref().is_some_and(|left| left.expiry() > 0.0)
            {
                let fix = format!("add `fx_vol` under [{}]", currency.table());
                faults.push((Field::Underlying, Problem::new("has no vol").with_fix(fix)));
            }
        }
        let contract =
            schedule.map(|schedule| Bermudan::new(payoff_type, strike, schedule)).transpose();
        let contract = keep(faults, Field::Strike, contract.map_err(reason))?;
        let terms = WrittenTerms { payoff_type, strike, timing, implied_vol, market_price };
        let listed = match contract.as_ref().zip(described) {
            Some((contract, underlying)) => {
                listed::listed(&terms, contract, underlying, self.timeline)
            }
            None => Ok(Listed::default()),
        };
        let listed = listed.map_err(|fault| faults.push(fault)).ok()?;
        if currency.is_some() && listed.vol != TradeVol::Underlying {
            let field = if market_price.is_some() { Field::MarketPrice } else { Field::ImpliedVol };
            let problem = Problem::new("is not for an option on an exchange rate");
            faults.push((field, problem.with_fix("give its currency an `fx_vol`")));
        }
        let trade = Trade {
            id: id?,
            netting_set: netting_set?,
            contracts: quantity?,
            multiplier: multiplier?,
            product: Product::OnSpot { underlying: underlying?, contract, listed },
        };
        Some((trade, terms))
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

    fn underlying(&self, cell: Cell) -> Result<usize, Problem> {
        match self.market.names.all() {
            // A book with no underlying is refused for that.
            [] => Ok(0),
            [_] if cell.is_empty() => Ok(0),
            _ if cell.is_empty() && self.market.equities == 1 => Ok(0),
            names if cell.is_empty() => Err(cell.is_not(&listing(names, "or"))),
            _ => self.market.names.require(&cell.name()?, UNDERLYINGS),
        }
    }

    fn schedule(
        &mut self,
        timing: &Timing,
        calendar: Option<Calendar>,
    ) -> Result<Option<Schedule>, Fault> {
        let key = (timing.clone(), calendar);
        if let Some(schedule) = self.schedules.get(&key) {
            return Ok(schedule.clone());
        }
        if self.dates > MAX_BOOK_DATES {
            let cause =
                format!("the book is past the limit of {MAX_BOOK_DATES} exercise dates in all");
            return Err((Field::Exercise, Problem::new(cause)));
        }
        let schedule = timing.schedule(self.timeline, key.1.as_ref())?;
        self.dates += schedule.as_ref().map_or(0, |schedule| schedule.times().len());
        self.schedules.insert(key, schedule.clone());
        Ok(schedule)
    }

    /// Today's spot of a trade's underlying.
    pub(crate) fn spot(market: &Market, trade: &Trade) -> Option<f64> {
        Some(market.underlyings.get(trade.underlying()?)?.as_ref()?.model.spot())
    }
}
