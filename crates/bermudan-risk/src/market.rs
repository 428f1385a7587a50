//! The built market: curves and models, with every time in years.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock, PoisonError};

use bermudan_base::{Problem, Timeline};
use bermudan_core::Schedule;
use bermudan_dates::Calendar;
use bermudan_exposure::Credit;
use bermudan_listed::Smile;
use bermudan_market::{
    BlackScholes, Correlations, CrossAsset, HullWhite, MeanReversion, RateCurve, VolCurve,
};
use bermudan_products::internal::same_index;
use bermudan_products::{CrossRate, Fault, Index, IndexRates, MarketView, Timing};

use crate::short_rate::{RateModel, ShortRate};

use crate::curve_graph::CurveGraph;
use crate::fx_fixings::FxFixings;

/// The number of the market's own currency.
pub const HOME: usize = 0;
/// Exercise dates in all distinct schedules: 800 MB of them.
const MAX_DATES_IN_ALL: usize = 100_000_000;

/// The curves and models that [`Quotes`](crate::Quotes) give. Read them through [`MarketView`].
#[derive(Debug)]
pub struct Market {
    pub(crate) timeline: Timeline,
    /// Its own, then the others by code.
    pub(crate) currencies: Vec<Currency>,
    /// By name, so that the random streams do not depend on the order in which they were given. The
    /// exchange rates follow the rest.
    pub(crate) underlyings: Vec<Underlying>,
    pub(crate) indices: Vec<IndexCurve>,
    pub(crate) fx_fixings: FxFixings,
    pub(crate) curve_graph: CurveGraph,
    /// Of the underlyings.
    pub(crate) correlations: Correlations,
    /// Of the underlyings, and after them of each currency's short rate.
    pub(crate) factor_correlations: Correlations,
    pub(crate) credit: HashMap<String, Credit>,
    pub(crate) own_credit: Option<Credit>,
    pub(crate) funding: Funding,
    underlying_numbers: HashMap<String, usize>,
    schedules: Mutex<Schedules>,
    cross_asset: OnceLock<Result<CrossAsset, Problem>>,
}

/// The exercise times worked out so far, and their count.
#[derive(Debug, Default)]
struct Schedules {
    known: HashMap<(Timing, Option<Calendar>), Option<Schedule>>,
    dates: usize,
}

/// One currency of a market.
#[derive(Debug)]
pub struct Currency {
    /// Its code. The market's own may have none.
    pub name: Option<String>,
    /// Its discount curve.
    pub rates: RateCurve,
    /// Units of the market's currency for one of this.
    pub fx: f64,
    /// The underlying that is its exchange rate. The market's own currency has none.
    pub(crate) exchange_rate: Option<usize>,
    /// Without an `fx_vol`, that underlying's vol is zero.
    pub(crate) has_fx_vol: bool,
    pub(crate) short_rate: ShortRate,
}

/// A share or an exchange rate under the real-world measure.
#[derive(Clone, Copy, Debug)]
pub struct RealWorld {
    /// The growth rate of the expected spot, per year.
    pub drift: f64,
    /// Its lognormal vol.
    pub vol: f64,
}

/// A share or an exchange rate of a market.
#[derive(Debug)]
pub struct Underlying {
    /// As in the quotes.
    pub name: String,
    /// The risk-neutral model, in which trades are valued.
    pub model: BlackScholes,
    /// Its law under the real-world measure.
    pub real_world: Option<RealWorld>,
    /// The number of the currency of its spot and its strikes.
    pub currency: usize,
    /// If not, the model has a vol of zero, and every option on it needs a vol of its own.
    pub(crate) has_vol: bool,
    pub(crate) smile: Option<Smile>,
    /// The days on which its options can be exercised.
    pub(crate) calendar: Option<Calendar>,
}

#[derive(Debug)]
pub(crate) struct IndexCurve {
    pub(crate) name: String,
    pub(crate) curve: Option<RateCurve>,
    pub(crate) fixings: Vec<(f64, f64)>,
    pub(crate) cap_vols: Option<bermudan_rates::CapVols>,
}

/// Average spreads over the discount curve.
#[derive(Debug, Default)]
pub(crate) struct Funding {
    pub(crate) borrow_spreads: Option<RateCurve>,
    pub(crate) lend_spreads: Option<RateCurve>,
}

impl Currency {
    pub(crate) fn new(name: Option<String>, rates: RateCurve, short_rate: ShortRate) -> Self {
        Self { name, rates, fx: 1.0, exchange_rate: None, has_fx_vol: false, short_rate }
    }

    /// The table of a book that describes it.
    pub(crate) fn table(&self) -> String {
        match &self.name {
            Some(name) if self.exchange_rate.is_some() => format!("currencies.{name}"),
            _ => "market".to_owned(),
        }
    }

    /// The one model of its rates, for scenarios and values alike. It has no vol if none is quoted.
    pub(crate) fn rate_model(&self) -> Result<&RateModel, Problem> {
        self.short_rate.model(&self.rates).map_err(|problem| problem.at(self.table()))
    }

    /// The mean reversion that all its models share: the one given, or else the fitted one.
    pub(crate) fn reversion(&self) -> Result<&MeanReversion, Problem> {
        match &self.short_rate.mean_reversion {
            Some(given) => Ok(given),
            None => Ok(self.rate_model()?.model.reversion()),
        }
    }

    pub(crate) fn is_calibrated(&self) -> bool {
        self.short_rate.quoted_vols().is_some()
    }
}

impl Market {
    /// Of these currencies, and nothing else so far.
    pub(crate) fn new(timeline: Timeline, currencies: Vec<Currency>) -> Self {
        Self {
            timeline,
            currencies,
            underlyings: Vec::new(),
            indices: Vec::new(),
            fx_fixings: FxFixings::default(),
            curve_graph: CurveGraph::default(),
            correlations: Correlations::independent(0),
            factor_correlations: Correlations::independent(0),
            credit: HashMap::new(),
            own_credit: None,
            funding: Funding::default(),
            underlying_numbers: HashMap::new(),
            schedules: Mutex::default(),
            cross_asset: OnceLock::new(),
        }
    }

    pub(crate) fn add_underlying(&mut self, underlying: Underlying) -> Result<(), Problem> {
        if self.underlying_numbers.insert(underlying.name.clone(), self.underlyings.len()).is_some()
        {
            let problem = Problem::new("is the exchange rate of one of the book's currencies");
            return Err(problem.with_fix("give its `fx` and `fx_vol` under [currencies] alone"));
        }
        self.underlyings.push(underlying);
        Ok(())
    }

    /// Its own currency, then the others.
    #[doc(hidden)]
    pub fn currencies(&self) -> &[Currency] {
        &self.currencies
    }

    /// The shares, then the exchange rates.
    #[doc(hidden)]
    pub fn underlyings(&self) -> &[Underlying] {
        &self.underlyings
    }

    /// Those that its trades' distinct schedules hold.
    #[doc(hidden)]
    pub fn exercise_dates(&self) -> usize {
        self.schedules.lock().unwrap_or_else(PoisonError::into_inner).dates
    }

    /// With no code, its own currency's.
    pub(crate) fn currency_number(&self, code: Option<&str>) -> Result<usize, Problem> {
        code.map_or(Ok(HOME), |code| self.currency(code))
    }

    /// The foreign currency whose exchange rate is this underlying.
    pub(crate) fn currency_priced_by(&self, underlying: usize) -> Option<usize> {
        self.currencies.iter().position(|currency| currency.exchange_rate == Some(underlying))
    }

    /// Refuses a foreign currency whose exchange rate has no vol.
    pub(crate) fn check_fx_vol(&self, currency: usize) -> Result<(), Problem> {
        let currency = numbered(&self.currencies, "currency", currency)?;
        let fix = || format!("add `fx_vol` under [{}]", currency.table());
        currency.has_fx_vol.then_some(()).ok_or_else(|| Problem::new("has no vol").with_fix(fix()))
    }

    /// The risk-neutral model of every factor.
    pub(crate) fn cross_asset(&self) -> Result<&CrossAsset, Problem> {
        let build = || {
            let models = self.underlyings.iter().map(|underlying| underlying.model.clone());
            let mut builder = CrossAsset::builder(self.hull_white(HOME)?.clone(), models.collect());
            for (number, currency) in self.currencies.iter().enumerate() {
                if let Some(exchange_rate) = currency.exchange_rate {
                    builder = builder.currency(self.hull_white(number)?.clone(), exchange_rate);
                }
            }
            for (place, underlying) in self.underlyings.iter().enumerate() {
                builder = builder.quoted_in(place, underlying.currency);
            }
            builder.correlations(self.factor_correlations.clone()).build().map_err(Problem::new)
        };
        self.cross_asset.get_or_init(build).as_ref().map_err(Problem::clone)
    }

    /// The exchange rate of which `name` is the opposite: `USDEUR` for `EURUSD`, in a market in euros.
    #[doc(hidden)]
    pub fn opposite_rate(&self, name: &str) -> Option<usize> {
        let code = name.strip_prefix(self.currencies[HOME].name.as_deref()?)?;
        self.currencies.iter().find(|it| it.name.as_deref() == Some(code))?.exchange_rate
    }

    pub(crate) fn index_named(&self, name: &str) -> Option<&IndexCurve> {
        let exact = self.indices.iter().find(|index| index.name == name);
        exact.or_else(|| self.indices.iter().find(|index| same_index(&index.name, name)))
    }

    /// The calendar day nearest to `time` as `YYYY-MM-DD`, if there is a valuation date.
    pub(crate) fn date(&self, time: f64) -> Option<String> {
        self.timeline.date_of(time).map(|date| date.to_string())
    }
}

fn numbered<'a, T>(items: &'a [T], kind: &str, number: usize) -> Result<&'a T, Problem> {
    items
        .get(number)
        .ok_or_else(|| Problem::new(format!("the market has no {kind} number {number}")))
}

impl MarketView for Market {
    fn timeline(&self) -> Timeline {
        self.timeline
    }

    fn currency(&self, code: &str) -> Result<usize, Problem> {
        let named = self.currencies.iter().position(|it| it.name.as_deref() == Some(code));
        // A market that does not name its own currency takes any other code for it.
        let number = named.or(self.currencies[HOME].name.is_none().then_some(HOME));
        number.ok_or_else(|| Problem::new(format!("{code} is not among the market's currencies")))
    }

    fn code(&self, currency: usize) -> Option<&str> {
        self.currencies.get(currency)?.name.as_deref()
    }

    fn fx(&self, currency: usize) -> Result<f64, Problem> {
        Ok(numbered(&self.currencies, "currency", currency)?.fx)
    }

    fn fx_fixing(&self, base: usize, quote: usize, source: Option<&str>, time: f64) -> Option<f64> {
        self.fx_fixings.rate(base, quote, source, time)
    }

    fn discount_curve(&self, currency: usize) -> Result<&RateCurve, Problem> {
        Ok(&numbered(&self.currencies, "currency", currency)?.rates)
    }

    fn hull_white(&self, currency: usize) -> Result<&HullWhite, Problem> {
        Ok(&numbered(&self.currencies, "currency", currency)?.rate_model()?.model)
    }

    fn index(&self, index: &Index) -> IndexRates<'_> {
        let mut rates = IndexRates::default();
        if let Some(quoted) = self.index_named(&index.name) {
            rates.curve = quoted.curve.as_ref();
            rates.fixings = &quoted.fixings;
        }
        rates
    }

    fn underlying(&self, name: &str) -> Result<usize, Problem> {
        let unknown = || Problem::new(format!("{name} is not among the market's underlyings"));
        self.underlying_numbers.get(name).copied().ok_or_else(unknown)
    }

    fn currency_of(&self, underlying: usize) -> Result<usize, Problem> {
        Ok(numbered(&self.underlyings, "underlying", underlying)?.currency)
    }

    fn model(&self, underlying: usize) -> Result<&BlackScholes, Problem> {
        Ok(&numbered(&self.underlyings, "underlying", underlying)?.model)
    }

    fn cross_rate(&self, name: &str) -> Option<CrossRate> {
        let foreign = || (1..self.currencies.len()).filter_map(|it| Some((it, self.code(it)?)));
        let rate = foreign().find_map(|(base, code)| {
            let rest = name.strip_prefix(code)?;
            let (quote, _) = foreign().find(|&(quote, code)| code == rest && quote != base)?;
            let rates =
                [self.currencies[base].exchange_rate?, self.currencies[quote].exchange_rate?];
            let is_correlated = self.correlations.among(&rates) != Correlations::independent(2);
            Some(CrossRate { base, quote, underlying: rates[0], is_correlated })
        });
        // A share of that name keeps it.
        rate.filter(|_| !self.underlying_numbers.contains_key(name))
    }

    fn cross_model(&self, rate: CrossRate, times: &[f64]) -> Result<BlackScholes, Problem> {
        let (currencies, mut vols, mut variance) = ([rate.base, rate.quote], Vec::new(), 0.0_f64);
        for &time in times {
            currencies.into_iter().try_for_each(|currency| self.check_fx_vol(currency))?;
            let to_time = self.cross_asset()?.cross_variance(currencies, 0.0, time);
            variance = variance.max(to_time.map_err(Problem::new)?);
            vols.push((time, (variance / time).sqrt()));
        }
        let [base, quote] = currencies.map(|it| numbered(&self.currencies, "currency", it));
        let (base, quote) = (base?, quote?);
        let vols = if vols.is_empty() { VolCurve::flat(0.0) } else { VolCurve::new(vols) };
        vols.and_then(|vols| {
            BlackScholes::from_curves(base.fx / quote.fx, quote.rates.clone(), vols)
        })
        .map(|model| model.with_dividend_yields(base.rates.clone()))
        .map_err(Problem::new)
    }

    fn smile(&self, underlying: usize) -> Option<&Smile> {
        self.underlyings.get(underlying)?.smile.as_ref()
    }

    fn exercise_times(
        &self,
        timing: &Timing,
        underlying: usize,
    ) -> Result<Option<Schedule>, Fault> {
        let key =
            (timing.clone(), self.underlyings.get(underlying).and_then(|it| it.calendar.clone()));
        let mut schedules = self.schedules.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(schedule) = schedules.known.get(&key) {
            return Ok(schedule.clone());
        } else if schedules.dates > MAX_DATES_IN_ALL {
            let cause =
                format!("the book is past the limit of {MAX_DATES_IN_ALL} exercise dates in all");
            return Err(Fault::new("exercise", cause));
        }
        let schedule = timing.schedule(self.timeline, key.1.as_ref())?;
        schedules.dates += schedule.as_ref().map_or(0, |schedule| schedule.times().len());
        schedules.known.insert(key, schedule.clone());
        Ok(schedule)
    }
}
