//! `[market]` and `[underlyings]`.

use bermudan_core::check;
use bermudan_core::limits::MAX_AMOUNT;
use bermudan_input::words::Names;
use bermudan_input::{Cell, Kind, When, reason};
use bermudan_market::Jumps;
use bermudan_risk::internal::{BuildFault, Underlying};
use bermudan_risk::{RealWorld, UnderlyingQuotes};

use super::calendars::Calendars;
use super::currencies::Currencies;
use super::indices::{Indices, RatesMarket};
use super::reader::{Entry, Reader, Section, fraction, number};
use super::{curve, short_rate};
use crate::Problem;
use crate::model::{HOME, NettingSet};

/// What messages call them.
pub(super) const UNDERLYINGS: &str = "the book's underlyings";
const KEYS: [&str; 9] = [
    "spot",
    "vol",
    "dividend_yield",
    "dividends",
    "jumps",
    "real_world",
    "currency",
    "smile",
    "calendar",
];

/// The netting sets that a book describes, each with its entry.
pub(crate) type Described<'a> = Vec<(NettingSet, Entry<'a>)>;

/// What could be read of the market. The names are there even if their parameters were refused,
/// so that the trades can still be checked.
pub(crate) struct Market {
    /// With a stand-in for each quote that was refused.
    pub(crate) built: bermudan_risk::Market,
    /// Of the underlyings: those of `[underlyings]`, and then the exchange rates.
    pub(crate) names: Names,
    /// How many are from `[underlyings]`.
    pub(crate) equities: usize,
    /// Those of `[underlyings]` that have a stand-in.
    refused: Vec<usize>,
    /// Whether the book gives a model of its own currency's rates.
    has_rate_model: bool,
    pub(crate) calendars: Calendars,
    pub(crate) currencies: Currencies,
    pub(crate) indices: Indices,
}

impl Market {
    pub(crate) fn for_swaps(&self) -> RatesMarket<'_> {
        let Self { calendars, currencies, indices, .. } = self;
        RatesMarket { calendars, currencies, indices }
    }

    /// Whether the book may have swaps: it names a currency, an index or a model of rates, or has
    /// no underlying.
    pub(crate) fn speaks_of_rates(&self) -> bool {
        self.equities == 0
            || self.has_rate_model
            || self.currencies.code(HOME).is_some()
            || !self.indices.described.is_empty()
    }

    /// None if it was refused.
    pub(crate) fn underlying(&self, place: usize) -> Option<&Underlying> {
        self.built.underlyings().get(place).filter(|_| !self.refused.contains(&place))
    }
}

impl Reader {
    /// The market, and the netting sets that the book describes, each with its entry.
    pub(crate) fn market<'a>(&mut self, book: &Section<'a>) -> Option<(Market, Described<'a>)> {
        let keys =
            [&["rate", "discount", "correlations", "currency"][..], &short_rate::KEYS].concat();
        let market = self.section(&book.get("market"), &keys);
        let discount = self.discount(&market, book.excuses("market"));

        let entries = self.names(&book.get("underlyings")).entries();
        let calendars = self.calendars(book);
        let currencies = self.currencies(book, &market, discount);
        let indices = self.indices(book, &calendars, &currencies);
        let mut names = Names::new(entries.iter().map(|(name, _)| *name));
        let mut refused = Vec::new();
        for (place, (name, entry)) in entries.iter().enumerate() {
            let quotes = self.underlying(name, entry, &currencies, &calendars);
            refused.extend(quotes.is_none().then_some(place));
            self.quotes.underlyings.insert(
                (*name).to_owned(),
                quotes.unwrap_or_else(|| UnderlyingQuotes::new(1.0, 0.0)),
            );
        }
        for pair in currencies.pairs() {
            if let Some((_, entry)) = names.find(&pair).and_then(|place| entries.get(place)) {
                let problem = Problem::new("is the exchange rate of one of the book's currencies");
                return self.accept(
                    entry,
                    Err(problem.with_fix("give its `fx` and `fx_vol` under [currencies] alone")),
                );
            }
            names.add(&pair);
        }
        self.quotes.correlations =
            self.correlations(&market.get("correlations"), &names, &currencies).unwrap_or_default();
        let described = self.netting_sets(book);
        self.own_credit(book);
        self.funding(book);

        let (built, equities) = (self.build(book)?, entries.len());
        for (place, (_, entry)) in entries.iter().enumerate() {
            self.check_smile(&Self::default().names(entry).get("smile"), &built, place);
        }
        let has_rate_model = self.quotes.rates.vols.is_some();
        Some((
            Market {
                built,
                names,
                equities,
                refused,
                has_rate_model,
                calendars,
                currencies,
                indices,
            },
            described,
        ))
    }

    /// The market of the quotes that have been read. Trades can be checked without its correlations
    /// and its cap vols.
    fn build<'a>(&mut self, book: &Section<'a>) -> Option<bermudan_risk::Market> {
        let BuildFault { keys, problem } = match self.quotes.try_build() {
            Ok(market) => return Some(market),
            Err(fault) => fault,
        };
        let inner = |entry: Entry<'a>, key: &String| Self::default().names(&entry).get(key);
        self.refuse(&keys[1..].iter().fold(book.get(&keys[0]), inner), *problem);
        self.quotes.correlations.clear();
        self.quotes.indices.iter_mut().for_each(|index| index.cap_vols = None);
        self.quotes.try_build().ok()
    }

    fn underlying(
        &mut self,
        name: &str,
        entry: &Entry,
        currencies: &Currencies,
        calendars: &Calendars,
    ) -> Option<UnderlyingQuotes> {
        let table = self.section(entry, &KEYS);
        let spot = self
            .required(&table, "spot", |cell| check::amount("spot", number(cell)?).map_err(reason));
        let given = |key| Some(table.get(key)).filter(|entry| !entry.is_absent());
        let smile = given("smile").and_then(|entry| self.smile(&entry));
        let vols = given("vol").and_then(|entry| self.vol_curve(&entry));
        let has_vol = given("vol").or(given("smile")).is_some() || table.excuses("vol");
        if !has_vol {
            self.underlyings_without_vol.push(name.to_owned());
        }
        let calendar = self.optional(&table.get("calendar"), |cell| calendars.read(cell));
        if calendar.is_some() && self.timeline.today().is_none() {
            self.warn(&table.get("calendar"), "has no effect without a valuation date");
        }
        let yields = given("dividend_yield").and_then(|entry| self.rate_curve(&entry));
        let dividends = given("dividends").and_then(|entry| self.dividends(&entry, spot));
        let jumps = given("jumps").and_then(|entry| self.jumps(&entry));
        let real_world = given("real_world").and_then(|entry| self.real_world(&entry));
        let currency = self.optional(&table.get("currency"), |cell| currencies.known_code(cell));
        let mut quotes = UnderlyingQuotes::default();
        quotes.spot = spot.filter(|_| !has_vol || vols.is_some() || smile.is_some())?;
        (quotes.vols, quotes.smile, quotes.real_world) = (vols, smile, real_world);
        (quotes.dividend_yields, quotes.dividends) = (yields, dividends.unwrap_or_default());
        (quotes.jumps, quotes.calendar) = (jumps, calendar);
        quotes.currency = currency;
        Some(quotes)
    }

    /// Refuses each underlying that has no `vol`, unless `can_do_without` says that it needs none.
    pub(super) fn missing_vols(&mut self, book: &Section, can_do_without: impl Fn(&str) -> bool) {
        let underlyings = Reader::default().names(&book.get("underlyings"));
        for name in std::mem::take(&mut self.underlyings_without_vol) {
            if !can_do_without(&name) {
                self.vol_curve(&Reader::default().names(&underlyings.get(&name)).get("vol"));
            }
        }
    }

    fn dividends(&mut self, entry: &Entry, spot: Option<f64>) -> Option<Vec<(When, f64)>> {
        let cash = |cell: Cell| {
            check::between("cash amount", number(cell)?, 0.0, MAX_AMOUNT).map_err(Problem::new)
        };
        let mut points = self.points(entry, "[2027-03-19, 1.5]", cash)?;
        // Today's spot is already without a dividend that goes ex today.
        points.retain(|point| point.time > 0.0);
        if let Some(spot) = spot
            && let Some(large) = points.iter().find(|point| point.number > 0.5 * spot)
        {
            let doubt = format!(
                "{large} pays more than half of the spot, {spot}; a dividend is the cash for one share, in the units of the spot"
            );
            self.warn(&large.entry, doubt);
        }
        Some(curve::pairs(&points))
    }

    fn jumps(&mut self, entry: &Entry) -> Option<Jumps> {
        let keys = ["intensity", "mean", "vol"];
        let table = self.section(entry, &keys);
        let [intensity, mean, vol] = keys.map(|key| self.required(&table, key, fraction));
        self.accept(entry, Jumps::new(intensity?, mean?, vol?).map_err(Problem::new))
    }

    pub(crate) fn real_world(&mut self, entry: &Entry) -> Option<RealWorld> {
        let table = self.section(entry, &["drift", "vol"]);
        let drift = self.required(&table, "drift", curve::rate);
        let vol = self.required(&table, "vol", curve::vol);
        Some(RealWorld { drift: drift?, vol: vol? })
    }

    fn correlations(
        &mut self,
        entry: &Entry,
        underlyings: &Names,
        currencies: &Currencies,
    ) -> Option<Vec<(String, String, f64)>> {
        // The book was refused for not naming its currency, so its factors have no names yet.
        if currencies.code(HOME) == Some("") {
            return None;
        }

        let mut names = Names::new(underlyings.all().iter().map(String::as_str));
        currencies.codes().for_each(|code| _ = names.add(code));
        currencies.opposite_pairs().for_each(|pair| _ = names.add(&pair));
        const SHAPE: &str = r#"a list such as [["ACME", "BOLT", 0.4]]"#;
        let items = match entry.value.kind() {
            Kind::List(items) => &items[..],
            Kind::Empty => &[],
            _ => return self.accept(entry, Err(entry.cell().is_not(SHAPE))),
        };
        let read = |cell: Cell| {
            let Cell::List([first, second, value]) = cell else {
                return Err(Problem::new(format!(
                    "each entry must be two names and a number, in {SHAPE}"
                )));
            };
            let [first, second] = [first, second].map(|name| {
                let name = Cell::of(name).name()?;
                underlyings.find(&name).map_or_else(|| names.require(&name, UNDERLYINGS), Ok)
            });
            let (first, second, value) = (first?, second?, fraction(Cell::of(value))?);
            let pair = format!("correlation of {} and {}", names.all()[first], names.all()[second]);
            let lowest = if first == second { 1.0 } else { -1.0 };
            check::between(&pair, value, lowest, 1.0).map_err(|error| match first == second {
                true => Problem::new(format!("the {pair} can only be 1")),
                false => Problem::new(error),
            })?;
            Ok((first, second, value))
        };
        let pairs: Vec<_> = items
            .iter()
            .filter_map(|item| self.accept(&entry.part(item), read(Cell::of(item))))
            .collect();
        if pairs.len() < items.len() {
            return None;
        }
        // A book that does not name its currency calls it by the first code that it uses.
        let home = underlyings.all().len();
        let name = |place: usize| match &self.quotes.currency {
            None if place == home => String::new(),
            _ => names.all()[place].clone(),
        };
        let pairs = pairs.into_iter().filter(|(first, second, _)| first != second);
        Some(pairs.map(|(first, second, value)| (name(first), name(second), value)).collect())
    }
}
