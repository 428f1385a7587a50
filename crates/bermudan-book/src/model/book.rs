use std::path::PathBuf;

use bermudan_core::Bermudan;
use bermudan_exposure::{Collateral, Credit};
use bermudan_input::Timeline;
use bermudan_input::table::Format;
use bermudan_market::{BlackScholes, Correlations, RateCurve};
use jiff::civil::Date;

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
    /// The discount curve, which is also every underlying's.
    pub(crate) rates: RateCurve,
    /// Sorted by name, so that the random streams do not depend on the order in the file.
    pub(crate) underlyings: Vec<Underlying>,
    pub(crate) correlations: Correlations,
    /// In the order given: `[[trades]]`, then the trades file. Never empty.
    pub(crate) trades: Vec<Trade>,
    /// In the order of their first trades. Each has at least one.
    pub(crate) netting_sets: Vec<NettingSet>,
    pub(crate) own_credit: Option<Credit>,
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
    /// One for each trade.
    pub(crate) terms: Vec<WrittenTerms>,
    pub(crate) scenarios_format: Format,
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
    /// An index into [`Book::underlyings`].
    pub(crate) underlying: usize,
    /// The book's `quantity`: negative when sold.
    pub(crate) contracts: f64,
    /// Units in a contract.
    pub(crate) multiplier: f64,
    /// None once the trade has expired. It is then worth zero.
    pub(crate) contract: Option<Bermudan>,
}

impl Trade {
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
        let contracts = self.trades.iter().filter_map(|trade| trade.contract.as_ref());
        contracts.map(|contract| contract.schedule().expiry()).fold(0.0, f64::max)
    }

    /// Whether each underlying has a trade that has not expired.
    pub(crate) fn traded(&self) -> Vec<bool> {
        let mut traded = vec![false; self.underlyings.len()];
        for trade in self.trades.iter().filter(|trade| trade.contract.is_some()) {
            traded[trade.underlying] = true;
        }
        traded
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
