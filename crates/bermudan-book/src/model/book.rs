use std::path::PathBuf;
use std::sync::Arc;

use bermudan_core::Bermudan;
use bermudan_dates::Calendar;
use bermudan_exposure::{Collateral, Credit};
use bermudan_input::Timeline;
use bermudan_input::table::Format;
use bermudan_listed::Smile;
use bermudan_market::{BlackScholes, Correlations, RateCurve};
use jiff::civil::Date;

use super::currency::Currency;
use super::listed::{Listed, TradeVol};
use super::rates_trade::RatesTrade;
use super::settings::Settings;
use super::terms::WrittenTerms;
use crate::{Problem, Value};

/// A market, the trades in it and the settings of a run: checked, with every time in years.
///
/// ```
/// use bermudan_book::{Book, Method};
///
/// let mut book = Book::from_toml(
///     r#"
///     market.rate = 0.06
///     underlyings.ACME = { spot = 100, vol = 0.2 }
///     trades = [{ type = "put", strike = 100, expiry = "1Y", exercise = "3M" }]
///     "#,
///     ".",
/// )?;
/// book.set_method(Method::Cos);
/// assert!(book.set_paths(0).is_err());
/// # Ok::<(), bermudan_book::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Book {
    /// The file that the book was read from, for messages.
    pub(crate) file: Option<PathBuf>,
    pub(crate) valuation_date: Option<Date>,
    /// The discount curve of the book's currency.
    pub(crate) rates: RateCurve,
    /// The book's own, then the others by name.
    pub(crate) currencies: Vec<Currency>,
    /// Sorted by name, so that the random streams do not depend on the order in the file. The
    /// exchange rates follow the rest.
    pub(crate) underlyings: Vec<Underlying>,
    /// Of the underlyings.
    pub(crate) correlations: Correlations,
    /// Of the underlyings, and after them of each currency's short rate.
    pub(crate) factor_correlations: Correlations,
    /// In the order given: `[[trades]]`, then the trades file. Never empty.
    pub(crate) trades: Vec<Trade>,
    /// In the order of their first trades. Each has at least one.
    pub(crate) netting_sets: Vec<NettingSet>,
    pub(crate) own_credit: Option<Credit>,
    pub(crate) funding: Funding,
    /// This book with a what-if's new trades after its own. Only its trades and netting sets count.
    pub(crate) what_if: Option<Arc<Book>>,
    pub(crate) settings: Settings,
    pub(crate) warnings: Vec<String>,
    pub(crate) source: Source,
    /// Whether it is from the record of a run whose scenarios were supplied.
    pub(crate) recorded_scenarios: bool,
}

/// What a book keeps of how it was written.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(crate) kept: Vec<(&'static str, Value)>,
    /// One for each trade. A swap or a swaption keeps its own.
    pub(crate) terms: Vec<Option<WrittenTerms>>,
    pub(crate) scenarios_format: Format,
    /// As it was given, for a what-if's file.
    pub(crate) trades_format: Value,
    pub(crate) has_netting_file: bool,
    pub(crate) from_flags: bool,
    /// The book's own file and those that it names, as absolute paths.
    pub(crate) files: Vec<PathBuf>,
}

#[derive(Clone, Debug)]
pub(crate) struct Underlying {
    pub(crate) name: String,
    /// The risk-neutral model, in which trades are valued.
    pub(crate) model: BlackScholes,
    pub(crate) real_world: Option<RealWorld>,
    /// That of its spot and its trades' strikes: an index into [`Book::currencies`].
    pub(crate) currency: usize,
    /// If not, the model has a vol of zero, and every option on it has a vol of its own.
    pub(crate) has_vol: bool,
    pub(crate) smile: Option<Smile>,
    /// The days on which its options can be exercised.
    pub(crate) calendar: Option<Calendar>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RealWorld {
    /// The growth rate of the expected spot, per year.
    pub(crate) drift: f64,
    pub(crate) vol: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Trade {
    pub(crate) id: String,
    /// An index into [`Book::netting_sets`].
    pub(crate) netting_set: usize,
    /// The book's `quantity`: negative when sold.
    pub(crate) contracts: f64,
    /// Units in a contract.
    pub(crate) multiplier: f64,
    pub(crate) product: Product,
}

/// What one unit of a trade is.
#[derive(Clone, Debug)]
pub(crate) enum Product {
    /// An option or a forward on a share or an exchange rate.
    OnSpot {
        /// An index into [`Book::underlyings`].
        underlying: usize,
        /// None once the trade has expired. It is then worth zero.
        contract: Option<Bermudan>,
        listed: Listed,
    },
    /// A swap or a swaption.
    Rates(Arc<RatesTrade>),
}

impl Trade {
    /// None for a swap or a swaption.
    pub(crate) fn underlying(&self) -> Option<usize> {
        match self.product {
            Product::OnSpot { underlying, .. } => Some(underlying),
            Product::Rates(_) => None,
        }
    }

    /// None for a trade that has expired, and for a swap or a swaption.
    pub(crate) fn contract(&self) -> Option<&Bermudan> {
        match &self.product {
            Product::OnSpot { contract, .. } => contract.as_ref(),
            Product::Rates(_) => None,
        }
    }

    /// Its true American exercise and its own vol, if it has either.
    pub(crate) fn listed(&self) -> &Listed {
        static PLAIN: Listed = Listed { american: None, vol: TradeVol::Underlying };
        match &self.product {
            Product::OnSpot { listed, .. } => listed,
            Product::Rates(_) => &PLAIN,
        }
    }

    /// The underlying and the contract, where there is a [`contract`](Self::contract).
    pub(crate) fn on_spot(&self) -> Option<(usize, &Bermudan)> {
        self.underlying().zip(self.contract())
    }

    pub(crate) fn rates(&self) -> Option<&RatesTrade> {
        match &self.product {
            Product::OnSpot { .. } => None,
            Product::Rates(trade) => Some(trade),
        }
    }

    /// The last time at which it can have a value, or zero if that is past.
    pub(crate) fn maturity(&self) -> f64 {
        let expiry = self.contract().map(|contract| contract.schedule().expiry());
        expiry.or(self.rates().map(RatesTrade::maturity)).unwrap_or(0.0)
    }

    /// Units held, each worth the price: negative when sold.
    pub(crate) fn units(&self) -> f64 {
        self.contracts * self.multiplier
    }
}

#[derive(Clone, Debug)]
pub(crate) struct NettingSet {
    pub(crate) name: String,
    pub(crate) credit: Option<Credit>,
    pub(crate) collateral: Option<Collateral>,
    /// The b of the counterparty's hazard rate on a path, exp(a(t) + b × value).
    pub(crate) wrong_way: f64,
}

/// Average spreads over the discount curve.
#[derive(Clone, Debug, Default)]
pub(crate) struct Funding {
    pub(crate) borrow_spreads: Option<RateCurve>,
    pub(crate) lend_spreads: Option<RateCurve>,
}

impl Book {
    /// What the user should know although the book is valid, such as an expired trade.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The calendar day nearest to `time`, if the book has a valuation date.
    pub(crate) fn date_of(&self, time: f64) -> Option<Date> {
        Timeline::new(self.valuation_date).date_of(time)
    }

    /// The latest expiry in years, or zero if every trade has expired.
    pub(crate) fn last_expiry(&self) -> f64 {
        self.trades.iter().map(Trade::maturity).fold(0.0, f64::max)
    }

    /// The place of a trade's own currency among the book's.
    pub(crate) fn currency_of(&self, trade: &Trade) -> usize {
        match &trade.product {
            Product::OnSpot { underlying, .. } => self.underlyings[*underlying].currency,
            Product::Rates(trade) => trade.currency,
        }
    }

    /// Whether each underlying has a trade that has not expired.
    pub(crate) fn traded(&self) -> Vec<bool> {
        if let Some(larger) = &self.what_if {
            return larger.traded();
        }
        let mut traded = vec![false; self.underlyings.len()];
        for (underlying, _) in self.trades.iter().filter_map(Trade::on_spot) {
            traded[underlying] = true;
        }
        traded
    }

    /// Refuses to simulate a traded underlying that has no `vol`.
    pub(crate) fn check_scenario_vols(&self) -> crate::Result<()> {
        let mut underlyings = self.underlyings.iter().zip(self.traded());
        let Some((underlying, _)) = underlyings.find(|(it, traded)| *traded && !it.has_vol) else {
            return Ok(());
        };
        let place = match self.source.from_flags {
            true => "--vol".to_owned(),
            false => format!("underlyings.{}.vol", underlying.name),
        };
        let problem = Problem::new("is missing, and scenarios do not take a trade's own vol");
        Err(problem.with_fix("give it").at(place).in_file(self.file.as_deref()).into())
    }

    /// The model in which each underlying's scenarios are drawn, under the chosen measure.
    pub(crate) fn scenario_models(&self) -> crate::Result<Vec<BlackScholes>> {
        let real_world = self.settings.measure == crate::Measure::RealWorld;
        let models =
            self.underlyings.iter().zip(self.traded()).map(|(underlying, traded)| match underlying
                .real_world
            {
                Some(RealWorld { drift, vol }) if real_world => {
                    Ok(underlying.model.real_world(drift, vol)?)
                }
                None if real_world && traded && self.source.from_flags => {
                    let problem = Problem::new("the real-world measure has no parameters");
                    Err(problem.with_fix("add --drift and --real-world-vol").into())
                }
                None if real_world && traded => {
                    Err(Problem::new("has no parameters for the real-world measure")
                        .in_file(self.file.as_deref())
                        .at(format_args!("underlyings.{}", underlying.name))
                        .with_fix("add `real_world = { drift = ..., vol = ... }`")
                        .into())
                }
                _ => Ok(underlying.model.clone()),
            });
        models.collect()
    }
}
