//! Prices, with Greeks and bounds.

use std::fmt;
use std::sync::Arc;

use bermudan_core::Valuer;
use serde::{Deserialize, Serialize};

use super::fit::{Fit, Stream};
use super::jobs::Job;
use super::{Bounds, Greeks, Run, greeks};
use crate::{Book, Method, Result};

/// What [`Run::price`] adds to the prices. By default, nothing.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PriceOptions {
    greeks: bool,
    bounds: bool,
}

impl PriceOptions {
    /// Adds [`Greeks`]. `cos` takes differences, and `lsm` borrows those of `hedge`.
    pub fn greeks(self, greeks: bool) -> Self {
        Self { greeks, ..self }
    }

    /// Adds [`Bounds`]. `cos` and `lsm` borrow those of `hedge`.
    pub fn bounds(self, bounds: bool) -> Self {
        Self { bounds, ..self }
    }
}

/// What remains of a trade's contract.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Terms {
    /// `put`, `call` or `forward`.
    pub payoff_type: String,
    /// In the currency of the spot.
    pub strike: f64,
    /// Years from today.
    pub expiry: f64,
    /// The expiry as `YYYY-MM-DD`, if the book has a valuation date.
    pub expiry_date: Option<String>,
    /// The exercise dates that are still to come.
    pub exercise_dates: usize,
}

/// A trade and its worth today.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TradePrice {
    /// The trade's id.
    pub id: String,
    /// The name of its netting set.
    pub netting_set: String,
    /// The name of its underlying.
    pub underlying: String,
    /// `None` once it has expired.
    pub terms: Option<Terms>,
    /// Contracts held: negative when sold.
    pub quantity: f64,
    /// The worth of one unit held long, in currency.
    pub price: f64,
    /// The price times the quantity and the multiplier.
    pub value: f64,
    /// The size of the price's error, in currency: the method's own estimate, or the distance from
    /// a `hedge` fit for a Monte Carlo method or a fixed node count.
    pub price_error: Option<f64>,
    /// The standard error of an `lsm` price.
    pub stderr: Option<f64>,
    /// Per unit, if asked for.
    pub greeks: Option<Greeks>,
    /// Per unit, if asked for.
    pub bounds: Option<Bounds>,
    /// Units in a contract.
    #[serde(default = "one")]
    pub multiplier: f64,
}

fn one() -> f64 {
    1.0
}

/// The result of [`Run::price`].
#[derive(Clone)]
#[non_exhaustive]
pub struct Prices {
    /// The method that made the prices.
    pub method: Method,
    /// In the book's order.
    pub trades: Vec<TradePrice>,
    /// What the user should know about the book and the run.
    pub warnings: Vec<String>,
    valuers: Valuers,
}

#[derive(Clone)]
enum Valuers {
    /// For each trade.
    Kept(Vec<Option<Arc<dyn Valuer>>>),
    /// Too large to keep. A fit of the same book gives the same bits again.
    Dropped(Arc<Book>),
}

/// What is kept of one contract's fit.
struct Priced {
    worth: Worth,
    valuer: Option<Arc<dyn Valuer>>,
    greeks: Option<Greeks>,
    /// The `hedge` method's Greeks, if `greeks` come from a network that met no tolerance.
    accurate_greeks: Option<Greeks>,
    bounds: Option<Bounds>,
}

/// A fit's price, and what it says of its error.
#[derive(Clone, Copy, Default)]
struct Worth {
    price: f64,
    price_error: Option<f64>,
    stderr: Option<f64>,
}

impl Worth {
    fn of(fit: &Fit) -> Self {
        let stderr = if fit.method == Method::Lsm { fit.valuer.price_error() } else { None };
        Self { price: fit.valuer.price(), price_error: fit.error, stderr }
    }
}

impl Prices {
    /// The fit of the trade at `index`, which values one unit at any time and spot. An expired
    /// trade has none.
    ///
    /// A large book's fits are not kept, so there each call fits the trade again.
    pub fn valuer(&self, index: usize) -> Option<Arc<dyn Valuer>> {
        match &self.valuers {
            Valuers::Kept(valuers) => valuers.get(index)?.clone(),
            Valuers::Dropped(book) => {
                book.trades.get(index)?;
                let run = Run::new(book);
                Some(run.fit(*run.jobs(&[index]).distinct.first()?).ok()?.valuer)
            }
        }
    }
}

impl fmt::Debug for Prices {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Prices");
        fields
            .field("trades", &self.trades)
            .field("warnings", &self.warnings)
            .finish_non_exhaustive()
    }
}

impl Run<'_> {
    /// Prices every trade.
    pub fn price(&self, options: &PriceOptions) -> Result<Prices> {
        let jobs = self.jobs(&self.all_trades());
        let replay = if options.bounds { self.replay_bytes(&jobs) } else { 0.0 };
        let keeps_fits = self.check_memory_for_prices(&jobs, replay)?;
        let priced = self.for_each(&jobs, |job| {
            let fit = self.fit(job)?;
            let unchecked = fit.reference.as_ref().filter(|_| options.greeks && fit.has_network());
            Ok(Priced {
                worth: Worth::of(&fit),
                greeks: options.greeks.then(|| self.greeks(&fit, job)).transpose()?,
                accurate_greeks: unchecked.map(|accurate| accurate.greeks()).transpose()?,
                bounds: options.bounds.then(|| self.bounds(&fit, job)).transpose()?,
                valuer: keeps_fits.then_some(fit.valuer),
            })
        })?;
        let of_trades = || jobs.of_trade.iter().map(|job| job.map(|job| &priced[job]));
        let row = |(index, priced): (usize, Option<&Priced>)| TradePrice {
            greeks: priced.map_or(options.greeks.then(Greeks::default), |priced| priced.greeks),
            bounds: priced.map_or(options.bounds.then(Bounds::default), |priced| priced.bounds),
            ..self.trade_worth(index, priced.map_or_else(Worth::default, |priced| priced.worth))
        };
        let trades: Vec<_> = of_trades().enumerate().map(row).collect();
        let valuers = if keeps_fits {
            Valuers::Kept(of_trades().map(|priced| priced?.valuer.clone()).collect())
        } else {
            Valuers::Dropped(Arc::new(self.book.clone()))
        };

        let method = self.method();
        let mut warnings = self.warnings(trades.iter());
        let checked = jobs.distinct.iter().zip(&priced).filter_map(|(&job, priced)| {
            Some(greeks::Checked { job, given: priced.greeks?, accurate: priced.accurate_greeks? })
        });
        warnings.extend(greeks::warning(method, checked));
        if options.greeks && method == Method::Lsm {
            warnings.push("lsm gives no Greeks, so these are the hedge method's".into());
        }
        if options.bounds && !method.fits_a_network() {
            warnings.push(format!("{method} gives no bounds, so these are the hedge method's"));
        }
        Ok(Prices { method, trades, warnings, valuers })
    }

    fn greeks(&self, fit: &Fit, job: Job) -> Result<Greeks> {
        if fit.method == Method::Cos && greeks::can_take_differences(&*fit.valuer, job)? {
            return greeks::by_differences(&*fit.valuer, job, &self.book.settings);
        }
        Ok(self.network_of(fit, job)?.greeks()?)
    }

    fn bounds(&self, fit: &Fit, job: Job) -> Result<Bounds> {
        let settings = &self.book.settings;
        let (paths, seed) = (settings.fresh_paths(), settings.stream(Stream::Bounds));
        Ok(self.network_of(fit, job)?.bounds(paths, seed)?)
    }

    /// The book's trade at `index`, which has no fit if it has expired.
    pub(super) fn trade_price(&self, index: usize, fit: Option<&Fit>) -> TradePrice {
        self.trade_worth(index, fit.map_or_else(Worth::default, Worth::of))
    }

    fn trade_worth(&self, index: usize, worth: Worth) -> TradePrice {
        let trade = &self.book.trades[index];
        let Worth { price, price_error, stderr } = worth;
        let terms = trade.contract.as_ref().map(|contract| Terms {
            payoff_type: contract.payoff_type().to_string(),
            strike: contract.strike(),
            expiry: contract.schedule().expiry(),
            expiry_date: self.date(contract.schedule().expiry()),
            exercise_dates: contract.schedule().times().len(),
        });
        TradePrice {
            id: trade.id.clone(),
            netting_set: self.book.netting_sets[trade.netting_set].name.clone(),
            underlying: self.book.underlyings[trade.underlying].name.clone(),
            terms,
            quantity: trade.contracts,
            multiplier: trade.multiplier,
            price,
            value: price * trade.units() + 0.0,
            price_error,
            stderr,
            greeks: None,
            bounds: None,
        }
    }

    pub(super) fn date(&self, time: f64) -> Option<String> {
        self.book.date_of(time).map(|date| date.to_string())
    }
}
