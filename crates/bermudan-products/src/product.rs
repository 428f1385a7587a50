//! The seam between products and the engine.

use std::fmt::Debug;
use std::sync::Arc;

use bermudan_base::{Problem, Timeline};
use bermudan_core::{Schedule, TIME_TOLERANCE};
use bermudan_listed::Smile;
use bermudan_market::{BlackScholes, HullWhite, RateCurve};

use crate::{Component, CrossRate, Fault, Index, Timing};

/// The terms of one unit of a trade, held long.
pub trait Product: Debug + Send + Sync {
    /// What is left of it today. It is asked again in each bumped market.
    ///
    /// # Errors
    /// If its terms contradict each other, or it needs what the market lacks.
    fn resolve(&self, market: &dyn MarketView) -> Result<Resolved, Fault>;

    /// Plain words on any terms that its components do not show, such as "settled at its start".
    /// They follow the description of those components in a review of the trades.
    fn remarks(&self) -> Vec<String> {
        Vec::new()
    }

    /// The same product with another fixed rate, and with no premium. The engine uses it to find the
    /// fair rate of a cancellable swap.
    #[doc(hidden)]
    fn at_fixed_rate(&self, _rate: f64) -> Option<Arc<dyn Product>> {
        None
    }
}

/// A product in one market, with every date turned into years from today.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Resolved {
    /// Its `type` in the results, such as `payer-swap`.
    pub kind: &'static str,
    /// The name of its underlying or index in the results.
    pub underlying: String,
    /// The number of its own currency.
    pub currency: usize,
    /// Its `strike` in the results, where its components do not show one.
    pub strike: Option<f64>,
    /// Whether its times stand for days. If not, they were given in years.
    pub is_dated: bool,
    /// It is worth their sum. At most one has exercise dates, and there are none once it has expired.
    pub components: Vec<Component>,
    /// Terms that are valid, but unlikely to be what was meant.
    pub warnings: Vec<Fault>,
    /// The keys of the terms that were left to a default which a check may doubt.
    #[doc(hidden)]
    pub assumed: Vec<&'static str>,
    /// When it is closed out at its market value, if that is agreed. Exposure ends there.
    pub break_time: Option<f64>,
}

impl Resolved {
    /// A dated product in the market's own currency.
    pub fn new(
        kind: &'static str,
        underlying: impl Into<String>,
        components: impl IntoIterator<Item = Component>,
    ) -> Self {
        let (underlying, components) = (underlying.into(), components.into_iter().collect());
        let (warnings, assumed) = (Vec::new(), Vec::new());
        Self {
            kind,
            underlying,
            currency: 0,
            strike: None,
            is_dated: true,
            components,
            warnings,
            assumed,
            break_time: None,
        }
    }
}

/// What a product may ask of the market.
///
/// Currencies and underlyings go by the numbers that the paths' [`Factor`](bermudan_market::Factor)s
/// have. Currency 0 is the market's own.
///
/// # Errors
/// A method fails if the market has nothing of that name or number.
pub trait MarketView {
    /// Turns dates into years from today.
    fn timeline(&self) -> Timeline;

    /// The number of the currency with this code.
    fn currency(&self, code: &str) -> Result<usize, Problem>;

    /// A currency's code. The market's own may have none.
    fn code(&self, currency: usize) -> Option<&str>;

    /// Units of the market's own currency for one of this, today.
    fn fx(&self, currency: usize) -> Result<f64, Problem>;

    /// The price of `base` in `quote` that was fixed at `time`, if it is known. `source` is who must have
    /// published it, where the market's fixings name anyone.
    fn fx_fixing(&self, base: usize, quote: usize, source: Option<&str>, time: f64) -> Option<f64>;

    /// A currency's discount curve.
    fn discount_curve(&self, currency: usize) -> Result<&RateCurve, Problem>;

    /// The model of a currency's rates on the paths.
    fn hull_white(&self, currency: usize) -> Result<&HullWhite, Problem>;

    /// An index's curve and fixings. One that is not quoted has neither.
    fn index(&self, index: &Index) -> IndexRates<'_>;

    /// The number of a share, or of an exchange rate such as `USDEUR`.
    fn underlying(&self, name: &str) -> Result<usize, Problem>;

    /// The number of the currency that an underlying is quoted in.
    fn currency_of(&self, underlying: usize) -> Result<usize, Problem>;

    /// An underlying's risk-neutral model.
    fn model(&self, underlying: usize) -> Result<&BlackScholes, Problem>;

    /// The rate between two foreign currencies, if `name` is one such as `GBPUSD`.
    fn cross_rate(&self, name: &str) -> Option<CrossRate>;

    /// That rate's risk-neutral model, with the vols that the paths give it to each of the rising
    /// `times`. With no time it has no vol.
    fn cross_model(&self, rate: CrossRate, times: &[f64]) -> Result<BlackScholes, Problem>;

    /// An underlying's smile, if it has one.
    fn smile(&self, underlying: usize) -> Option<&Smile>;

    /// The times that `timing` leaves from today on, on the underlying's business days. None once it
    /// has expired. Trades with the same dates share one list.
    fn exercise_times(&self, timing: &Timing, underlying: usize)
    -> Result<Option<Schedule>, Fault>;
}

/// What a market holds for an index.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct IndexRates<'a> {
    /// None where it is forecast on its currency's discount curve.
    pub curve: Option<&'a RateCurve>,
    /// Each past fixing's time in years and its rate, by rising time.
    pub fixings: &'a [(f64, f64)],
}

impl IndexRates<'_> {
    /// The rate that was fixed at `time`, if it is known.
    pub fn fixing(&self, time: f64) -> Option<f64> {
        let place = self.fixings.partition_point(|&(fixed, _)| fixed < time - TIME_TOLERANCE);
        let &(fixed, rate) = self.fixings.get(place)?;
        (fixed <= time + TIME_TOLERANCE).then_some(rate)
    }
}
