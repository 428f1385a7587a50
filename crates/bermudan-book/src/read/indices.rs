//! `[indices]`, and the index that a trade's name for one stands for.

use std::cell::RefCell;
use std::sync::Arc;

use bermudan_core::TIME_TOLERANCE;
use bermudan_input::words::{letters, listing, quoted, suggestion};
use bermudan_input::{Cell, Tenor, When};
use bermudan_products::{Conventions, Index, LegTerms};
use bermudan_risk::IndexQuotes;

use super::calendars::Calendars;
use super::currencies::Currencies;
use super::rate_fields::{business_days, convention, coupon_rate, frequency};
use super::reader::{Entry, Reader, Section};
use super::{curve, par_quotes};
use crate::Problem;
use crate::model::HOME;
use bermudan_products::internal::{EXAMPLES, built_in, same_index, tenor_in, usual};

const KEYS: [&str; 12] = [
    "rate",
    "fixings",
    "cap_vols",
    "tenor",
    "currency",
    "day_count",
    "calendar",
    "fixing_days",
    "fixed_frequency",
    "fixed_day_count",
    "spot_days",
    "payment_lag",
];
/// The tenor of a rate whose book says nothing of it.
const TENOR: Tenor = Tenor::months(6);

/// What could be read of the indices. The names are there even if the rest was refused.
pub(crate) struct Indices {
    names: Vec<String>,
    pub(crate) described: Vec<Option<Arc<Index>>>,
    /// Built-in indices that only trades name.
    undescribed: RefCell<Vec<Arc<Index>>>,
}

/// What a swap's keys may name.
#[derive(Clone, Copy)]
pub(crate) struct RatesMarket<'a> {
    pub(crate) calendars: &'a Calendars,
    pub(crate) currencies: &'a Currencies,
    pub(crate) indices: &'a Indices,
}

impl RatesMarket<'_> {
    /// That of a leg with these terms of its `own` and of its `swap`, if either names one.
    pub(crate) fn stated_currency(&self, own: &LegTerms, swap: &LegTerms) -> Option<usize> {
        self.currencies.find(own.currency.as_ref().or(swap.currency.as_ref())?).ok()
    }

    pub(crate) fn currency_of(&self, index: &Index) -> usize {
        index.currency.as_deref().and_then(|code| self.currencies.find(code).ok()).unwrap_or(HOME)
    }

    /// The conventions of a currency, for a leg that has no index to take them from.
    pub(crate) fn usual_conventions(&self, currency: usize) -> Conventions {
        amended(usual(self.currencies.code(currency), Some(TENOR)), self.calendars)
    }
}

impl Reader {
    pub(crate) fn indices(
        &mut self,
        book: &Section,
        calendars: &Calendars,
        currencies: &Currencies,
    ) -> Indices {
        let (mut names, mut described) = (Vec::<String>::new(), Vec::new());
        let (table, mut in_order) = (self.names(&book.get("indices")), Vec::new());
        for (name, entry) in table.entries() {
            let first = names.iter().find(|other| same_index(other, name)).cloned();
            if let Some(first) = &first {
                let cause = format!("is the same index as {}", quoted(first));
                self.refuse(&entry, Problem::new(cause).with_fix("describe it once"));
            }
            names.push(name.to_owned());
            let quotes = self.index(name, &entry, calendars, currencies);
            described.push(quotes.as_ref().map(|quotes| Arc::new(quotes.index.clone())));
            in_order.extend(quotes.filter(|_| first.is_none()));
        }
        in_order.sort_by_key(|quotes| table.place_of(&quotes.index.name));
        self.quotes.indices = in_order;
        Indices { names, described, undescribed: RefCell::default() }
    }

    fn index(
        &mut self,
        name: &str,
        entry: &Entry,
        calendars: &Calendars,
        currencies: &Currencies,
    ) -> Option<IndexQuotes> {
        let table = self.section(entry, &[&KEYS[..], &par_quotes::OF_INDEX].concat());
        let given = |key| Some(table.get(key)).filter(|entry| !entry.is_absent());
        let known = built_in(name);
        // ORE's names start with their currency, as in SEK-STIBOR-3M.
        let prefix = name
            .split_once('-')
            .map(|(code, _)| code)
            .filter(|code| code.len() == 3 && code.bytes().all(|byte| byte.is_ascii_uppercase()));
        let currency =
            match (given("currency"), known.as_ref().map(|known| known.currency).or(prefix)) {
                (Some(entry), _) => self.accept(&entry, currencies.read(entry.cell())),
                (None, Some(code)) => self.accept(entry, currencies.find(code)),
                (None, None) => Some(HOME),
            };
        let rates = given("rate").and_then(|entry| self.rate_curve(&entry));
        let fixings = given("fixings").and_then(|entry| self.fixings(&entry));
        let cap_vols = given("cap_vols").and_then(|entry| self.cap_vols(&entry));

        let tenor = self.optional(&table.get("tenor"), tenor);
        let code = currency.and_then(|currency| currencies.code(currency));
        let defaults = match (known, tenor.or_else(|| tenor_in(name).map(Some))) {
            (Some(mut known), tenor) => {
                known.conventions.tenor = tenor.unwrap_or(known.conventions.tenor);
                known.conventions
            }
            (None, Some(tenor)) => usual(code, tenor),
            (None, None) => {
                self.warn(&table.get("tenor"), format_args!("is not given, so it is {TENOR}"));
                usual(code, Some(TENOR))
            }
        };
        let conventions = self.conventions(&table, amended(defaults, calendars), calendars);
        let mut quotes =
            IndexQuotes::new(Index::new(name, currencies.code(currency?), conventions), 0.0);
        (quotes.rates, quotes.fixings) = (rates, fixings.unwrap_or_default());
        quotes.cap_vols = cap_vols;
        self.add_par_quotes(&table, &mut quotes);
        Some(quotes)
    }

    /// A curve that is refused gets a stand-in, since other curves may need it.
    fn add_par_quotes(&mut self, table: &Section, quotes: &mut IndexQuotes) {
        let keys = ["spot_days", "payment_lag"];
        let [spot_days, payment_lag] =
            keys.map(|key| self.optional(&table.get(key), business_days));
        (quotes.spot_days, quotes.payment_lag) = (spot_days.map(i32::unsigned_abs), payment_lag);
        if !par_quotes::has_any(table, &["swaps", "basis_swaps"]) {
            for entry in keys.map(|key| table.get(key)).iter().filter(|it| !it.is_absent()) {
                self.warn(
                    entry,
                    "is a term of the index's quoted `swaps`, and has no effect on trades",
                );
            }
        }
        let lost_its_rates = quotes.rates.is_none() && !table.get("rate").is_absent();
        let is_misspelt = par_quotes::OF_INDEX.iter().any(|key| table.excuses(key));
        match self.quotes_of_index(table, &quotes.index) {
            Some(par_quotes) if !lost_its_rates && !is_misspelt => quotes.par_quotes = par_quotes,
            _ => quotes.rates = Some(0.0.into()),
        }
    }

    /// `defaults`, with what an index's table says in their place.
    fn conventions(
        &mut self,
        table: &Section,
        mut defaults: Conventions,
        calendars: &Calendars,
    ) -> Conventions {
        let calendar = self.optional(&table.get("calendar"), |cell| calendars.read(cell));
        let day_count = self.optional(&table.get("day_count"), convention);
        let fixing_days = self.optional(&table.get("fixing_days"), business_days);
        if defaults.tenor.is_none() && fixing_days.is_some_and(|days| days > 0) {
            let problem = Problem::new("an overnight rate is fixed on its own day");
            self.refuse(&table.get("fixing_days"), problem.with_fix("give the trade a `lookback`"));
        }
        let fixed_frequency = self.optional(&table.get("fixed_frequency"), frequency);
        let fixed_day_count = self.optional(&table.get("fixed_day_count"), convention);
        defaults.day_count = day_count.unwrap_or(defaults.day_count);
        defaults.fixing_days = fixing_days.unwrap_or(defaults.fixing_days);
        defaults.fixed_frequency = fixed_frequency.unwrap_or(defaults.fixed_frequency);
        defaults.fixed_day_count = fixed_day_count.unwrap_or(defaults.fixed_day_count);
        if let Some(calendar) = calendar {
            (defaults.calendar, defaults.swap_calendar) = (calendar.clone(), calendar);
        }
        defaults
    }

    fn fixings(&mut self, entry: &Entry) -> Option<Vec<(When, f64)>> {
        let mut points = self.points(entry, "[2026-11-16, 0.0214]", coupon_rate)?;
        if let Some(first) = points.iter().find(|point| point.time > 0.0) {
            let doubt = format!("{first} is after today, so it and any later fixing are left out");
            self.warn(&first.entry, doubt);
        }
        points.retain(|point| point.time <= 0.0);
        for [early, late] in points.array_windows() {
            if late.time - early.time <= TIME_TOLERANCE && late.number != early.number {
                let problem = Problem::new(format!("{early} and {late} are on the same day"));
                self.refuse(&late.entry, problem.with_fix("remove one"));
            }
        }
        points.dedup_by(|late, early| late.time - early.time <= TIME_TOLERANCE);
        Some(curve::pairs(&points))
    }

    /// The index that `entry` names, or if it is absent the only one of `currency`. None if it was
    /// refused, here or under `[indices]`.
    pub(crate) fn named_index(
        &mut self,
        entry: &Entry,
        currency: Option<usize>,
        market: RatesMarket,
    ) -> Option<Arc<Index>> {
        if entry.is_absent() {
            let index = self.accept(entry, default_index(currency, market))??;
            self.warn_if_curveless(entry, &index);
            return Some(index);
        }
        let name = self.accept(entry, entry.cell().name())?;
        let Indices { names, described, undescribed } = market.indices;
        let exact = names.iter().position(|known| *known == name);
        if let Some(place) =
            exact.or_else(|| names.iter().position(|known| same_index(known, &name)))
        {
            let index = described[place].clone()?;
            self.warn_if_curveless(entry, &index);
            return Some(index);
        }
        if let Some(index) =
            undescribed.borrow().iter().find(|index| same_index(&index.name, &name))
        {
            return Some(index.clone());
        }
        let index = Arc::new(self.accept(entry, undescribed_index(&name, market))?);
        if index.conventions.tenor.is_some() {
            let doubt =
                format!("there is no [indices.{name}], so it is forecast on the discount curve");
            self.warn(entry, doubt);
        }
        undescribed.borrow_mut().push(index.clone());
        Some(index)
    }

    /// Warns, at its first use, of a term rate for which the book's files hold no curve.
    fn warn_if_curveless(&mut self, entry: &Entry, index: &Index) {
        let name = &*index.name;
        let is_curveless = self.curveless.extract_if(.., |key| key == name).count() > 0;
        if is_curveless && index.conventions.tenor.is_some() {
            let doubt = format!(
                "{name} has no curve in the book or its files, so it is forecast on the discount curve"
            );
            self.warn(entry, doubt);
        }
    }
}

/// A tenor, or None for `overnight`.
fn tenor(cell: Cell) -> Result<Option<Tenor>, Problem> {
    match cell.as_text().map(letters).as_deref() {
        Some("overnight" | "on" | "1d" | "1bd") => Ok(None),
        _ => frequency(cell).map(Some).map_err(|_| cell.is_not("a tenor such as 6M, or overnight")),
    }
}

/// `conventions` with the holidays that the book adds to their calendars.
fn amended(mut conventions: Conventions, calendars: &Calendars) -> Conventions {
    conventions.calendar = calendars.amended(&conventions.calendar);
    conventions.swap_calendar = calendars.amended(&conventions.swap_calendar);
    conventions
}

/// The only index there is, or with none a six-month rate on the discount curve.
fn default_index(
    currency: Option<usize>,
    market: RatesMarket,
) -> Result<Option<Arc<Index>>, Problem> {
    let described: Option<Vec<_>> = market.indices.described.iter().map(Option::as_ref).collect();
    let Some(mut candidates) = described else { return Ok(None) };
    candidates
        .retain(|index| currency.is_none_or(|currency| market.currency_of(index) == currency));
    let currency = currency.unwrap_or(HOME);
    match candidates[..] {
        [only] => Ok(Some(only.clone())),
        [] => {
            let code = market.currencies.code(currency);
            Ok(Some(Arc::new(Index::new(
                code.unwrap_or("rate"),
                code,
                market.usual_conventions(currency),
            ))))
        }
        _ => Err(Cell::Empty.is_not(&listing(candidates.iter().map(|index| &index.name), "or"))),
    }
}

fn undescribed_index(name: &str, market: RatesMarket) -> Result<Index, Problem> {
    let known = built_in(name).ok_or_else(|| {
        let described = market.indices.names.iter().map(String::as_str);
        let known: Vec<&str> = described.chain(EXAMPLES).collect();
        Problem::new(format!("{} is not among the book's indices", quoted(name)))
            .with_fix(format_args!("describe it under [indices], or {}", suggestion(name, &known)))
    })?;
    market.currencies.find(known.currency)?;
    Ok(Index::new(name, Some(known.currency), amended(known.conventions, market.calendars)))
}
