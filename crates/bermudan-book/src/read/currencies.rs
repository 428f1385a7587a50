//! The book's own currency in `[market]`, and the others in `[currencies]`.

use std::cell::OnceCell;

use bermudan_core::check;
use bermudan_input::words::{letters, listing, quoted};
use bermudan_input::{Cell, reason};
use bermudan_risk::{Discount, ForeignQuotes, FxSmileQuotes, Quoted};

use super::rate_fields::truth;
use super::reader::{Entry, Reader, Section, number};
use super::{par_quotes, short_rate};
use crate::Problem;
use crate::model::HOME;

const KEYS: [&str; 9] = [
    "rate",
    "fx",
    "fx_vol",
    "real_world",
    "discount",
    "pair",
    "fx_risk_reversals",
    "fx_butterflies",
    "premium_adjusted",
];
const MAX_CURRENCIES: usize = 200;
/// Exchanges' codes for a hundredth of a currency, each with that currency.
const MINOR_UNITS: [(&str, &str); 3] = [("GBp", "GBP"), ("ZAc", "ZAR"), ("ILa", "ILS")];

/// What could be read of the currencies. The codes are there even if the rest was refused.
pub(crate) struct Currencies {
    /// The book's own code. If it gives none, the first that an index or a trade names.
    home: OnceCell<String>,
    /// The others, sorted.
    foreign: Vec<String>,
    /// Whether the book names its own.
    is_named: bool,
}

impl Currencies {
    /// The place of the currency that a cell names.
    pub(crate) fn read(&self, cell: Cell) -> Result<usize, Problem> {
        self.find(&code(cell)?)
    }

    /// The code of the currency that a cell names.
    pub(crate) fn known_code(&self, cell: Cell) -> Result<String, Problem> {
        self.read(cell).and_then(|_| code(cell))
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
            let first_step = match self.is_named {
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

    /// The codes that are known so far, the book's own first.
    pub(crate) fn codes(&self) -> impl Iterator<Item = &str> {
        self.home.get().into_iter().chain(&self.foreign).map(String::as_str)
    }

    /// The names of the exchange rates, such as `USDEUR`.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = String> {
        let home = self.code(HOME).unwrap_or_default();
        self.foreign.iter().map(move |code| format!("{code}{home}"))
    }

    /// The same the other way round, such as `EURUSD`.
    pub(crate) fn opposite_pairs(&self) -> impl Iterator<Item = String> {
        let home = self.code(HOME).unwrap_or_default();
        self.foreign.iter().map(move |code| format!("{home}{code}"))
    }
}

impl Reader {
    /// Puts them among the quotes. `discount` is the book's own curve.
    pub(crate) fn currencies(
        &mut self,
        book: &Section,
        market: &Section,
        discount: Option<Discount>,
    ) -> Currencies {
        let name = self.optional(&market.get("currency"), code);
        let mut currencies = Currencies {
            home: name.clone().map_or_else(OnceCell::new, OnceCell::from),
            foreign: Vec::new(),
            is_named: name.is_some(),
        };
        self.quotes.currency = name;
        self.quotes.rates = self.rate_quotes(market, discount);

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
            let quotes =
                self.foreign_currency(&entry, [&name, currencies.code(HOME).unwrap_or_default()]);
            self.quotes.foreign.insert(name.clone(), quotes);
            currencies.foreign.push(name);
        }
        currencies
    }

    /// Its quotes, with a stand-in for what is refused.
    /// `codes` are its own and the book's.
    fn foreign_currency(&mut self, entry: &Entry, codes: [&str; 2]) -> ForeignQuotes {
        let table =
            self.section(entry, &[&KEYS[..], &par_quotes::OF_CURRENCY, &short_rate::KEYS].concat());
        let discount = self.discount(&table, false);
        let fx =
            self.required(&table, "fx", |cell| check::amount("fx", number(cell)?).map_err(reason));
        let given = |key| Some(table.get(key)).filter(|entry| !entry.is_absent());
        let fx_vols =
            given("fx_vol").map(|entry| self.vol_curve(&entry).unwrap_or(Quoted::Flat(0.0)));
        let real_world = given("real_world").and_then(|entry| self.real_world(&entry));
        let par_quotes = self.quotes_of_currency(&table, fx);
        // Its curve is solved only if all that it needs is sound.
        let (discount, par_quotes) = match (discount, par_quotes, fx) {
            (Some(discount), Some(par_quotes), Some(_)) => (Some(discount), par_quotes),
            _ => (None, Vec::new()),
        };
        let mut quotes =
            ForeignQuotes::new(self.rate_quotes(&table, discount), fx.unwrap_or(1.0), 0.0);
        (quotes.fx_vols, quotes.real_world) = (fx_vols, real_world);
        quotes.is_inverted =
            self.optional(&table.get("pair"), |cell| is_inverted(cell, codes)).unwrap_or(false);
        quotes.smile = self.fx_smile(&table).filter(|_| quotes.fx_vols != Some(Quoted::Flat(0.0)));
        quotes.with_par_quotes(par_quotes)
    }

    /// Risk reversals or butterflies that are left out are zero.
    fn fx_smile(&mut self, table: &Section) -> Option<FxSmileQuotes> {
        let keys = ["fx_risk_reversals", "fx_butterflies"];
        let is_premium_adjusted = self.optional(&table.get("premium_adjusted"), truth);
        if !par_quotes::has_any(table, &keys) {
            if is_premium_adjusted.is_some() {
                self.warn(
                    &table.get("premium_adjusted"),
                    "has no effect without `fx_risk_reversals`",
                );
            }
            return None;
        }
        let [risk_reversals, butterflies] = keys.map(|key| match table.get(key) {
            entry if entry.is_absent() => Some(Quoted::Flat(0.0)),
            entry => self.spread_curve(&entry),
        });
        let mut smile = FxSmileQuotes::new(risk_reversals?, butterflies?);
        smile.is_premium_adjusted = is_premium_adjusted;
        Some(smile)
    }
}

/// Whether the pair that `cell` names has the book's currency first.
fn is_inverted(cell: Cell, [foreign, home]: [&str; 2]) -> Result<bool, Problem> {
    let pairs = [format!("{foreign}{home}"), format!("{home}{foreign}")];
    let named = pairs.iter().position(|pair| cell.as_text().map(letters) == Some(letters(pair)));
    named.map(|place| place == 1).ok_or_else(|| cell.is_not(&listing(&pairs, "or")))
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
