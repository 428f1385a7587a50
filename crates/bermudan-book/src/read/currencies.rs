//! The book's own currency in `[market]`, and the others in `[currencies]`.

use std::cell::OnceCell;

use bermudan_core::check;
use bermudan_input::words::{listing, quoted};
use bermudan_input::{Cell, reason};
use bermudan_market::{BlackScholes, RateCurve, VolCurve};

use super::reader::{Entry, Reader, Section, number};
use super::short_rate;
use crate::Problem;
use crate::model::{Currency, HOME, Underlying};

const KEYS: [&str; 4] = ["rate", "fx", "fx_vol", "real_world"];
const MAX_CURRENCIES: usize = 200;
/// Exchanges' codes for a hundredth of a currency, each with that currency.
const MINOR_UNITS: [(&str, &str); 3] = [("GBp", "GBP"), ("ZAc", "ZAR"), ("ILa", "ILS")];

/// What could be read of the currencies. The codes are there even if the rest was refused.
pub(crate) struct Currencies {
    /// The book's own code. If it gives none, the first that an index or a trade names.
    home: OnceCell<String>,
    /// The others, sorted.
    foreign: Vec<String>,
    /// The book's own, then the others.
    pub(crate) all: Vec<Option<Currency>>,
    /// For each of the others, its price in the book's currency.
    pub(crate) exchange_rates: Vec<Option<Underlying>>,
}

impl Currencies {
    /// The place of the currency that a cell names.
    pub(crate) fn read(&self, cell: Cell) -> Result<usize, Problem> {
        self.find(&code(cell)?)
    }

    pub(crate) fn find(&self, code: &str) -> Result<usize, Problem> {
        let home = self.home.get_or_init(|| code.to_owned());
        self.codes().position(|known| known == code).ok_or_else(|| {
            // The book has other currencies, but was refused for not naming its own.
            if home.is_empty() {
                return Problem::new(format!("{code} is not under [currencies]")).with_fix(
                    format_args!(
                        "if it is the book's own, set `currency = \"{code}\"` under [market]"
                    ),
                );
            }
            let is_named = self.all[HOME].as_ref().is_none_or(|currency| currency.name.is_some());
            let first_step = match is_named {
                true => String::new(),
                false => format!("set `currency = \"{home}\"` under [market], and "),
            };
            let known = listing(self.codes(), "and");
            Problem::new(format!("{code} is not among the book's currencies, which are {known}"))
                .with_fix(format_args!("{first_step}add [currencies.{code}] with `rate` and `fx`"))
        })
    }

    pub(crate) fn code(&self, currency: usize) -> Option<&str> {
        self.codes().nth(currency)
    }

    /// The codes that are known so far, in the order of [`all`](Self::all).
    pub(crate) fn codes(&self) -> impl Iterator<Item = &str> {
        self.home.get().into_iter().chain(&self.foreign).map(String::as_str)
    }

    /// The names of the exchange rates, such as `USDEUR`.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = String> {
        let home = self.code(HOME).unwrap_or_default();
        self.foreign.iter().map(move |code| format!("{code}{home}"))
    }

    pub(crate) fn rates(&self, currency: usize) -> Option<&RateCurve> {
        Some(&self.all[currency].as_ref()?.rates)
    }
}

impl Reader {
    /// `equities` is the number of underlyings that come before the exchange rates.
    pub(crate) fn currencies(
        &mut self,
        book: &Section,
        market: &Section,
        rates: Option<&RateCurve>,
        equities: usize,
    ) -> Currencies {
        let name = self.optional(&market.get("currency"), code);
        let short_rate = self.short_rate(market, rates);
        let home = rates.zip(short_rate).map(|(rates, short_rate)| Currency {
            name: name.clone(),
            rates: rates.clone(),
            fx: 1.0,
            exchange_rate: None,
            has_fx_vol: false,
            short_rate,
        });
        let mut currencies = Currencies {
            home: name.map_or_else(OnceCell::new, OnceCell::from),
            foreign: Vec::new(),
            all: vec![home],
            exchange_rates: Vec::new(),
        };

        let mut entries = self.names(&book.get("currencies")).entries();
        entries.sort_by_key(|(name, _)| name.to_uppercase());
        if entries.len() > MAX_CURRENCIES {
            let cause = format!("{} are past the limit of {MAX_CURRENCIES}", entries.len());
            self.refuse(&book.get("currencies"), Problem::new(cause));
            entries.clear();
        }
        if !entries.is_empty() && currencies.home.get().is_none() {
            self.required(market, "currency", |cell| match cell {
                Cell::Empty => Err(cell.is_not("the currency that each `fx` is quoted in")),
                _ => Ok(()),
            });
            currencies.home.get_or_init(String::new);
        }
        for (name, entry) in entries {
            let Some(name) = self.accept(&entry, unused_code(name, &currencies)) else { continue };
            let pair = format!("{name}{}", currencies.code(HOME).unwrap_or_default());
            let underlying = equities + currencies.foreign.len();
            let read = self.foreign_currency(&entry, [&name, &pair], underlying, rates);
            let (currency, exchange_rate) = read.unzip();
            currencies.foreign.push(name);
            currencies.all.push(currency);
            currencies.exchange_rates.push(exchange_rate);
        }
        currencies
    }

    /// A currency, and the exchange rate that is to be the book's underlying of index `underlying`.
    fn foreign_currency(
        &mut self,
        entry: &Entry,
        [name, pair]: [&str; 2],
        underlying: usize,
        home_rates: Option<&RateCurve>,
    ) -> Option<(Currency, Underlying)> {
        let table = self.section(entry, &[&KEYS[..], &short_rate::KEYS].concat());
        let rates = if table.excuses("rate") { None } else { self.rate_curve(&table.get("rate")) };
        let fx =
            self.required(&table, "fx", |cell| check::amount("fx", number(cell)?).map_err(reason));
        let given = |key| Some(table.get(key)).filter(|entry| !entry.is_absent());
        let vols = match given("fx_vol") {
            Some(entry) => self.vol_curve(&entry),
            None => VolCurve::flat(0.0).ok(),
        };
        let real_world = given("real_world").and_then(|entry| self.real_world(&entry));
        let short_rate = self.short_rate(&table, rates.as_ref());

        // Garman and Kohlhagen: a unit of the currency is an asset that yields its own rate.
        let model = BlackScholes::from_curves(fx?, home_rates?.clone(), vols?);
        let model = self.accept(entry, model.map_err(Problem::new))?;
        let model = model.with_dividend_yields(rates.clone()?);
        let currency = Currency {
            name: Some(name.to_owned()),
            rates: rates?,
            fx: fx?,
            exchange_rate: Some(underlying),
            has_fx_vol: given("fx_vol").is_some(),
            short_rate: short_rate?,
        };
        Some((
            currency,
            Underlying {
                name: pair.to_owned(),
                model,
                real_world,
                currency: HOME,
                has_vol: true,
                smile: None,
                calendar: None,
            },
        ))
    }
}

/// A currency's code, in capitals.
fn code(cell: Cell) -> Result<String, Problem> {
    if let Some((_, whole)) = MINOR_UNITS.iter().find(|(minor, _)| cell.as_text() == Some(minor)) {
        let problem = Problem::new(format!("{cell} is a hundredth of a {whole}"));
        return Err(problem.with_fix(format_args!("write {whole}, and divide its prices by 100")));
    }
    match cell.as_text() {
        Some(text) if text.len() <= 8 && text.bytes().all(|byte| byte.is_ascii_alphabetic()) => {
            Ok(text.to_ascii_uppercase())
        }
        _ => Err(cell.is_not("a currency's code such as EUR")),
    }
}

fn unused_code(name: &str, currencies: &Currencies) -> Result<String, Problem> {
    let code = code(Cell::text(name))?;
    match currencies.codes().position(|known| known == code) {
        Some(HOME) => Err(Problem::new(format!("{} is the book's own currency", quoted(name)))
            .with_fix("describe it under [market]")),
        Some(_) => Err(Problem::new("is given twice")),
        None => Ok(code),
    }
}
