//! Prices, with Greeks and bounds.

use std::fmt;
use std::sync::Arc;

use bermudan_core::Valuer;

use super::fit::{Fit, Stream, boundaries};
use super::jobs::Job;
use super::listed::Implied;
use super::price_results::{Boundary, Terms, TradePrice};
use super::rates::{Extras, add_greeks, moved_bounds};
use super::{Bounds, Greeks, Run, greeks};
use crate::model::HOME;
use crate::{Book, Method, Problem, Result};

/// What [`Run::price`] adds to the prices. By default, nothing.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PriceOptions {
    greeks: bool,
    bounds: bool,
    boundaries: bool,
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

    /// Adds each Bermudan's exercise [`Boundary`], date by date.
    pub fn boundaries(self, boundaries: bool) -> Self {
        Self { boundaries, ..self }
    }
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
    /// The code of the book's currency, if it gives one.
    pub currency: Option<String>,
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
#[derive(Default)]
struct Priced {
    worth: Worth,
    valuer: Option<Arc<dyn Valuer>>,
    greeks: Option<Greeks>,
    /// The `hedge` method's Greeks, if `greeks` come from a network that met no tolerance.
    accurate_greeks: Option<Greeks>,
    bounds: Option<Bounds>,
    boundaries: Vec<Boundary>,
    message: Option<String>,
}

/// A fit's price, and what it says of its error.
#[derive(Clone, Copy, Default)]
struct Worth {
    price: f64,
    price_error: Option<f64>,
    stderr: Option<f64>,
    own_vol: Option<f64>,
    is_continuous: bool,
}

impl Worth {
    fn of(fit: &Fit) -> Self {
        let stderr = if fit.method == Method::Lsm { fit.valuer.price_error() } else { None };
        Self {
            price: fit.valuer.price(),
            price_error: fit.error,
            stderr,
            own_vol: fit.own_vol,
            is_continuous: false,
        }
    }
}

impl Prices {
    /// The fit of the trade at `index`, which values one unit at any time and spot. It is in
    /// the trade's own currency. An expired trade has none, and nor has a swap or a swaption.
    ///
    /// A large book's fits are not kept, so there each call fits the trade again. A `continuous`
    /// trade's fit has daily exercise, and a trade whose quote gives no vol has none.
    pub fn valuer(&self, index: usize) -> Option<Arc<dyn Valuer>> {
        match &self.valuers {
            Valuers::Kept(valuers) => valuers.get(index)?.clone(),
            Valuers::Dropped(book) => {
                book.trades.get(index)?;
                let run = Run::new(book);
                let job = *run.jobs(&[index]).distinct.first()?;
                Some(run.at_implied_vol(job, |job| run.fit(job)).ok()?.valuer)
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
        let price = |&job: &Job| match self.implied(job)? {
            Implied::AsGiven => self.priced(job, options, keeps_fits),
            Implied::Found(model) => self.priced(job.in_model(&model), options, keeps_fits),
            // With one option there is no other row to save.
            Implied::Refused { reason, .. } if self.book.source.from_flags => {
                Err(Problem::new(reason).into())
            }
            Implied::Refused { quote, reason } => {
                let is_continuous = job.listed.american.is_some();
                let worth = Worth { price: quote.max(0.0), is_continuous, ..Worth::default() };
                Ok(Priced { worth, message: Some(reason), ..Priced::default() })
            }
        };
        let priced = self.in_parallel(&jobs.distinct, |job| job.id, price)?;
        let of_trades = || jobs.of_trade.iter().map(|job| job.map(|job| &priced[job]));
        let row = |(index, priced): (usize, Option<&Priced>)| {
            let row = self.trade_worth(index, priced.map_or_else(Worth::default, |it| it.worth));
            let greeks = priced.map_or(options.greeks.then(Greeks::default), |it| it.greeks);
            let bounds = priced.map_or(options.bounds.then(Bounds::default), |it| it.bounds);
            TradePrice {
                greeks: greeks.map(|greeks| add_greeks(Greeks::default(), row.fx, greeks)),
                bounds: bounds.map(|bounds| moved_bounds(bounds, row.fx, 0.0)),
                boundaries: priced.map(|it| it.boundaries.clone()).unwrap_or_default(),
                message: priced.and_then(|it| it.message.clone()),
                ..row
            }
        };
        let mut trades: Vec<_> = of_trades().enumerate().map(row).collect();
        let PriceOptions { greeks, bounds, boundaries } = *options;
        let on_calibration =
            self.price_rates_trades(&mut trades, Extras { greeks, bounds, boundaries })?;
        let valuers = if keeps_fits {
            Valuers::Kept(of_trades().map(|priced| priced?.valuer.clone()).collect())
        } else {
            Valuers::Dropped(Arc::new(self.book.clone()))
        };

        let method = self.method();
        let mut warnings = self.warnings(trades.iter());
        warnings.extend(on_calibration);
        warnings.extend(self.listed_warnings(&trades));
        if options.bounds || options.boundaries {
            warnings.extend(self.daily_warning("bounds and boundaries"));
        }
        let checked = jobs.distinct.iter().zip(&priced).filter_map(|(&job, priced)| {
            Some(greeks::Checked { job, given: priced.greeks?, accurate: priced.accurate_greeks? })
        });
        warnings.extend(greeks::warning(method, checked));
        if options.greeks {
            warnings.extend(greeks::quiet_start_warning(&jobs.distinct)?);
        }
        let has_swaptions = self
            .book
            .trades
            .iter()
            .any(|trade| trade.rates().is_some_and(|it| it.swaption.is_some()));
        if options.greeks && has_swaptions && method.is_monte_carlo() {
            warnings.push(format!("{method} gives no Greeks of swaptions, so theirs are from cos"));
        }
        if options.greeks && method == Method::Lsm && (!has_swaptions || !priced.is_empty()) {
            warnings.push("lsm gives no Greeks, so these are the hedge method's".into());
        }
        if options.bounds && !method.fits_a_network() {
            warnings.push(format!("{method} gives no bounds, so these are the hedge method's"));
        }
        let currency = self.book.currencies[HOME].name.clone();
        Ok(Prices { method, trades, warnings, currency, valuers })
    }

    fn priced(&self, job: Job, options: &PriceOptions, keeps_fit: bool) -> Result<Priced> {
        let american = self.continuous(job)?;
        let mut priced = Priced::default();
        if american.is_none() || options.bounds || options.boundaries {
            let is_read_later = keeps_fit || options.greeks || options.bounds || options.boundaries;
            let fit = if is_read_later { self.fit(job)? } else { self.fit_for(job, &[])? };
            let has_greeks = options.greeks && american.is_none();
            let unchecked = fit.reference.as_ref().filter(|_| has_greeks && fit.has_network());
            priced = Priced {
                worth: Worth::of(&fit),
                greeks: has_greeks.then(|| self.greeks(&fit, job)).transpose()?,
                accurate_greeks: unchecked.map(|accurate| accurate.greeks()).transpose()?,
                bounds: options.bounds.then(|| self.bounds(&fit, job)).transpose()?,
                boundaries: if options.boundaries { boundaries(&*fit.valuer)? } else { Vec::new() },
                valuer: keeps_fit.then_some(fit.valuer),
                message: None,
            };
        }
        if let Some(american) = american {
            priced.greeks = options.greeks.then(|| american.greeks()).transpose()?;
            priced.worth = Worth {
                price: american.price(),
                price_error: Some(american.price_error()),
                stderr: None,
                own_vol: job.own_vol(),
                is_continuous: true,
            };
        }
        Ok(priced)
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

    /// The book's trade at `index`, which has no fit if it has expired. A swap or a swaption gets
    /// its terms, and its figures are left to be filled in.
    pub(super) fn trade_price(&self, index: usize, fit: Option<&Fit>) -> TradePrice {
        self.trade_worth(index, fit.map_or_else(Worth::default, Worth::of))
    }

    fn trade_worth(&self, index: usize, worth: Worth) -> TradePrice {
        let trade = &self.book.trades[index];
        let currency = &self.book.currencies[self.book.currency_of(trade)];
        let converted = |amount: f64| currency.fx * amount;
        let price = converted(worth.price);
        let terms = trade.contract().map(|contract| Terms {
            payoff_type: contract.payoff_type().to_string(),
            strike: contract.strike(),
            expiry: contract.schedule().expiry(),
            expiry_date: self.date(contract.schedule().expiry()),
            exercise_dates: contract.schedule().times().len(),
            is_continuous: worth.is_continuous,
        });
        let underlying = trade.underlying().map(|place| self.book.underlyings[place].name.clone());
        let mut row = TradePrice {
            id: trade.id.clone(),
            netting_set: self.book.netting_sets[trade.netting_set].name.clone(),
            underlying: underlying.unwrap_or_default(),
            terms,
            quantity: trade.contracts,
            multiplier: trade.multiplier,
            price,
            value: price * trade.units() + 0.0,
            price_error: worth.price_error.map(converted),
            stderr: worth.stderr.map(converted),
            greeks: None,
            bounds: None,
            currency: currency.name.clone().filter(|_| self.book.currencies.len() > 1),
            fx: currency.fx,
            swap: None,
            calibration: Vec::new(),
            boundaries: Vec::new(),
            implied_vol: worth.own_vol,
            message: None,
        };
        if let Some(rates) = trade.rates() {
            self.describe_rates(rates, &mut row);
        }
        row
    }

    pub(super) fn date(&self, time: f64) -> Option<String> {
        self.book.date_of(time).map(|date| date.to_string())
    }
}
