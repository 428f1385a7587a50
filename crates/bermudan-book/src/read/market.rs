//! `[market]` and `[underlyings]`.

use bermudan_core::check;
use bermudan_core::limits::MAX_AMOUNT;
use bermudan_input::words::Names;
use bermudan_input::{Cell, Kind, reason};
use bermudan_market::{BlackScholes, Correlations, Jumps, RateCurve, VolCurve};

use super::calendars::Calendars;
use super::currencies::Currencies;
use super::indices::{Indices, RatesMarket};
use super::reader::{Entry, Reader, Section, fraction, number};
use super::{curve, short_rate};
use crate::Problem;
use crate::model::{Currency, HOME, RealWorld, Underlying};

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

/// What could be read of the market. The names are there even if their parameters were refused,
/// so that the trades can still be checked.
pub(crate) struct Market {
    pub(crate) rates: Option<RateCurve>,
    /// Of the underlyings: those of `[underlyings]`, and then the exchange rates.
    pub(crate) names: Names,
    /// How many are from `[underlyings]`.
    pub(crate) equities: usize,
    pub(crate) underlyings: Vec<Option<Underlying>>,
    pub(crate) correlations: Option<BookCorrelations>,
    pub(crate) calendars: Calendars,
    pub(crate) currencies: Currencies,
    pub(crate) indices: Indices,
}

pub(crate) struct BookCorrelations {
    pub(crate) of_underlyings: Correlations,
    /// With each currency's short rate after the underlyings.
    pub(crate) of_factors: Correlations,
}

impl Market {
    pub(crate) fn for_swaps(&self) -> RatesMarket<'_> {
        let Self { calendars, currencies, indices, .. } = self;
        RatesMarket { calendars, currencies, indices }
    }

    /// Whether the book may have swaps: it names a currency, an index or a model of rates, or has
    /// no underlying.
    pub(crate) fn speaks_of_rates(&self) -> bool {
        let has_model =
            self.currencies.all[HOME].as_ref().is_none_or(|home| home.short_rate.vol.is_some());
        self.equities == 0
            || has_model
            || self.currencies.code(HOME).is_some()
            || !self.indices.described.is_empty()
    }

    /// The currency of which an underlying is the exchange rate, if it is one.
    pub(crate) fn currency_priced_by(&self, underlying: usize) -> Option<&Currency> {
        self.currencies.all.get(underlying.checked_sub(self.equities)? + 1)?.as_ref()
    }
}

impl Reader {
    pub(crate) fn market(&mut self, book: &Section) -> Market {
        let keys = [&["rate", "correlations", "currency"][..], &short_rate::KEYS].concat();
        let market = self.section(&book.get("market"), &keys);
        let excused = book.excuses("market") || market.excuses("rate");
        let rates = if excused { None } else { self.rate_curve(&market.get("rate")) };

        let entries = self.names(&book.get("underlyings")).entries();
        let calendars = self.calendars(book);
        let currencies = self.currencies(book, &market, rates.as_ref(), entries.len());
        let indices = self.indices(book, &calendars, &currencies);
        let mut names = Names::new(entries.iter().map(|(name, _)| *name));
        let mut underlyings: Vec<_> = entries
            .iter()
            .map(|(name, entry)| {
                self.underlying(name, entry, rates.as_ref(), &currencies, &calendars)
            })
            .collect();
        underlyings.extend(currencies.exchange_rates.iter().cloned());
        for pair in currencies.pairs() {
            if let Some((_, entry)) = names.find(&pair).and_then(|place| entries.get(place)) {
                let problem = Problem::new("is the exchange rate of one of the book's currencies");
                self.refuse(
                    entry,
                    problem.with_fix("give its `fx` and `fx_vol` under [currencies] alone"),
                );
            }
            names.add(&pair);
        }
        let correlations = self.correlations(&market.get("correlations"), &names, &currencies);
        let equities = entries.len();
        Market { rates, names, equities, underlyings, correlations, calendars, currencies, indices }
    }

    /// `rates` is the book's own discount curve.
    fn underlying(
        &mut self,
        name: &str,
        entry: &Entry,
        rates: Option<&RateCurve>,
        currencies: &Currencies,
        calendars: &Calendars,
    ) -> Option<Underlying> {
        let table = self.section(entry, &KEYS);
        let spot = self
            .required(&table, "spot", |cell| check::amount("spot", number(cell)?).map_err(reason));
        let given = |key| Some(table.get(key)).filter(|entry| !entry.is_absent());
        let smile = given("smile").and_then(|entry| self.smile(&entry));
        let has_vol = given("vol").or(given("smile")).is_some();
        let vols = match given("vol") {
            _ if table.excuses("vol") => None,
            Some(entry) => self.vol_curve(&entry),
            None if has_vol => {
                smile.as_ref().zip(spot).and_then(|(smile, spot)| smile.vols(spot, 0.0).ok())
            }
            None => {
                self.underlyings_without_vol.push(name.to_owned());
                VolCurve::flat(0.0).ok()
            }
        };
        let calendar = self.optional(&table.get("calendar"), |cell| calendars.read(cell));
        if calendar.is_some() && self.timeline.today().is_none() {
            self.warn(&table.get("calendar"), "has no effect without a valuation date");
        }
        let yields = given("dividend_yield").and_then(|entry| self.rate_curve(&entry));
        let dividends = given("dividends").and_then(|entry| self.dividends(&entry, spot));
        let jumps = given("jumps").and_then(|entry| self.jumps(&entry));
        let real_world = given("real_world").and_then(|entry| self.real_world(&entry));
        let currency = self.optional(&table.get("currency"), |cell| currencies.read(cell));
        let currency = currency.unwrap_or(HOME);
        let rates = if currency == HOME { rates } else { currencies.rates(currency) };

        let mut model = BlackScholes::from_curves(spot?, rates?.clone(), vols?);
        if let Some(yields) = yields {
            model = model.map(|model| model.with_dividend_yields(yields));
        }
        if let Some(jumps) = jumps {
            model = model.map(|model| model.with_jumps(jumps));
        }
        let model = model.and_then(|model| model.with_dividends(dividends.unwrap_or_default()));
        let model = self.accept(entry, model.map_err(Problem::new))?;
        if let Some(smile) = &smile {
            self.check_smile(&table.get("smile"), smile, &model);
        }
        Some(Underlying {
            name: name.to_owned(),
            model,
            real_world,
            currency,
            has_vol,
            smile,
            calendar,
        })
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

    fn dividends(&mut self, entry: &Entry, spot: Option<f64>) -> Option<Vec<(f64, f64)>> {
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
    ) -> Option<BookCorrelations> {
        // The book was refused for not naming its currency, so its factors have no names yet.
        if currencies.code(HOME) == Some("") {
            return None;
        }
        let count = underlyings.all().len();
        let mut names = Names::new(underlyings.all().iter().map(String::as_str));
        currencies.codes().for_each(|code| _ = names.add(code));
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
        let mut names: Vec<&str> = names.all().iter().map(String::as_str).collect();
        // The book's own currency may have no name.
        names.resize(count + currencies.all.len(), "");
        let pairs = pairs.into_iter().filter(|(first, second, _)| first != second);
        let among_underlyings =
            pairs.clone().filter(|&(first, second, _)| first.max(second) < count);
        let both = Correlations::new(&names, pairs).and_then(|of_factors| {
            let of_underlyings = Correlations::new(&names[..count], among_underlyings)?;
            Ok(BookCorrelations { of_underlyings, of_factors })
        });
        self.accept(entry, both.map_err(|error| entry.blame(error)))
    }
}
