//! Underlyings, short rates and exchange rates as one model.

mod builder;
mod cross_rate;
mod fx_vol;

use bermudan_core::{Error, Result, check};

pub use self::builder::CrossAssetBuilder;
use self::fx_vol::Pair;
use crate::{BlackScholes, Correlations, Factor, HullWhite, VolCurve};

/// A market price of risk is a Sharpe ratio, and real ones are well below 1.
const MAX_RISK_PRICE: f64 = 10.0;

/// Underlyings, a Hull-White short rate for each currency, and lognormal exchange rates, all
/// correlated: the model that [`Scenarios::cross_asset`](crate::Scenarios::cross_asset) simulates.
///
/// Currency 0 is the home currency, whose bank account is the numeraire. Each other currency's
/// exchange rate is one of the underlyings. In [`Correlations`] the underlyings come first, and
/// then each currency's short rate. A model with no vol keeps its currency's curve as it is today.
///
/// An equity drifts at today's forward rates even where rates are random.
///
/// ```
/// use bermudan_market::{BlackScholes, Correlations, CrossAsset, Factor, HullWhite};
/// use bermudan_market::{RateCurve, Scenarios};
///
/// let euro = HullWhite::new(RateCurve::flat(0.02)?, 0.03, 0.008)?;
/// let dollar = HullWhite::new(RateCurve::flat(0.04)?, 0.05, 0.01)?;
/// let dollar_in_euros = BlackScholes::new(0.92, 0.0, 0.1)?;
/// let correlations = Correlations::new(&["USDEUR", "EUR", "USD"], [(1, 2, 0.6)])?;
/// let market = CrossAsset::builder(euro, vec![dollar_in_euros])
///     .currency(dollar, 0)
///     .correlations(correlations)
///     .build()?;
/// assert!((market.fx_variance(1, 0.0, 4.0)? - 0.1 * 0.1 * 4.0).abs() < 1e-9);
///
/// let scenarios = Scenarios::cross_asset(market, &[1.0, 2.0], 1_000, 1)?;
/// let mut walk = scenarios.walk_factors([])?;
/// walk.visit(Factor::Rate(1), 2.0)?;
/// assert!(walk.row(Factor::Rate(1)).iter().any(|&rate| rate < 0.0));
/// # Ok::<(), bermudan_market::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CrossAsset {
    /// As they are simulated: an exchange rate's vol is that of its own diffusion.
    pub(crate) underlyings: Vec<BlackScholes>,
    /// Each underlying's currency.
    quoted_in: Vec<usize>,
    pub(crate) currencies: Vec<Currency>,
    pub(crate) correlations: Correlations,
    /// Then every drift is given, and none follows from the absence of arbitrage.
    is_real_world: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Currency {
    pub(crate) pricing: HullWhite,
    /// The same, but with the vol of the paths.
    pub(crate) simulated: HullWhite,
    pub(crate) risk_price: f64,
    /// The underlying that is its exchange rate. The home currency has none.
    fx: Option<usize>,
    fx_vol_missed_from: Option<f64>,
}

impl Currency {
    pub(crate) fn is_random(&self) -> bool {
        [&self.pricing, &self.simulated].iter().any(|model| has_vol(model))
    }
}

fn has_vol(model: &HullWhite) -> bool {
    model.vols().iter().any(|&(_, vol)| vol > 0.0)
}

/// Under the home measure, a foreign factor with vol σ loses the drift ρ σ σ_fx.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quanto<'a> {
    pub(crate) correlation: f64,
    pub(crate) fx_vols: &'a VolCurve,
}

impl CrossAsset {
    /// Starts from the home currency's model and all the underlyings, exchange rates included.
    pub fn builder(home: HullWhite, underlyings: Vec<BlackScholes>) -> CrossAssetBuilder {
        CrossAssetBuilder::new(home, underlyings)
    }

    pub(crate) fn without_rates(
        models: Vec<BlackScholes>,
        correlations: Correlations,
    ) -> Result<Self> {
        if correlations.underlyings() != models.len() {
            let reason = "must be for as many underlyings as models";
            return Err(Error::invalid("correlations", reason));
        }
        Ok(Self {
            quoted_in: vec![0; models.len()],
            underlyings: models,
            currencies: Vec::new(),
            correlations,
            is_real_world: false,
        })
    }

    /// The model to simulate under the real-world measure. It is not for pricing.
    ///
    /// The underlyings, exchange rates included, follow `underlyings` as they are: see
    /// [`BlackScholes::real_world`]. The short rates have no quanto drift, and otherwise stay as
    /// they are until [`with_real_world_rate`](Self::with_real_world_rate).
    ///
    /// # Errors
    ///
    /// Unless there is one model for each underlying.
    pub fn real_world(&self, underlyings: Vec<BlackScholes>) -> Result<Self> {
        let count = self.underlyings.len();
        check::count("real-world models", underlyings.len(), count, count)?;
        Ok(Self { underlyings, is_real_world: true, ..self.clone() })
    }

    /// Gives a currency's short rate a vol of its own, if there is one, and an extra drift of
    /// `price_of_risk` times its vol. A positive price of risk makes rates rise above the forwards.
    ///
    /// # Errors
    ///
    /// If this is not a [real-world](Self::real_world) model, it has no such currency, the price
    /// of risk is not between -10 and 10, or [`HullWhite`] refuses the vol.
    pub fn with_real_world_rate(
        mut self,
        currency: usize,
        price_of_risk: f64,
        vol: Option<f64>,
    ) -> Result<Self> {
        if !self.is_real_world {
            return Err(Error::invalid("price of risk", "needs a real-world model"));
        }
        let pricing = self.hull_white(currency)?.clone();
        let terms = &mut self.currencies[currency];
        terms.risk_price =
            check::between("price of risk", price_of_risk, -MAX_RISK_PRICE, MAX_RISK_PRICE)?;
        terms.simulated = match vol {
            Some(vol) => pricing.with_vols([(1.0, vol)])?,
            None => pricing,
        };
        Ok(self)
    }

    /// The model that values a currency's bonds.
    ///
    /// # Errors
    ///
    /// If there is no such currency.
    pub fn hull_white(&self, currency: usize) -> Result<&HullWhite> {
        self.number(Factor::Rate(currency))?;
        Ok(&self.currencies[currency].pricing)
    }

    /// Whether this currency's short rate moves away from today's forwards.
    #[doc(hidden)]
    pub fn has_random_rate(&self, currency: usize) -> bool {
        self.currencies.get(currency).is_some_and(Currency::is_random)
    }

    /// The currency in which an underlying is quoted: 0 unless the builder was told otherwise.
    #[doc(hidden)]
    pub fn currency_of(&self, underlying: usize) -> usize {
        self.quoted_in.get(underlying).copied().unwrap_or(0)
    }

    /// The variance of the logarithm of a currency's exchange rate at `to`, as seen from `from`:
    /// that of its own diffusion, and what the two short rates add. Black's formula takes it.
    ///
    /// # Errors
    ///
    /// If there is no such foreign currency, or the times are not in order.
    pub fn fx_variance(&self, currency: usize, from: f64, to: f64) -> Result<f64> {
        check::between("start of the period", from, 0.0, check::time("end of the period", to)?)?;
        let diffusion = self.underlyings[self.number(Factor::ExchangeRate(currency))?].vols();
        let variance = Pair::new(self, currency)?.variance(diffusion, from, to);
        check::finite("the variance of an exchange rate", variance)
    }

    /// The first expiry, if any, at which the two short rates alone give this currency's exchange
    /// rate more variance than its implied vols do. The model's vol is too high from there.
    pub fn fx_vol_missed_from(&self, currency: usize) -> Option<f64> {
        self.currencies.get(currency)?.fx_vol_missed_from
    }

    /// The number, in the correlations, of the Brownian motion behind a factor.
    pub(crate) fn number(&self, factor: Factor) -> Result<usize> {
        let underlyings = self.underlyings.len();
        match factor {
            Factor::Spot(underlying) if underlying < underlyings => Ok(underlying),
            Factor::Spot(underlying) => Err(Error::invalid(
                "underlying",
                format_args!("the scenarios have no number {underlying}"),
            )),
            Factor::Rate(currency) | Factor::RateIntegral(currency)
                if currency < self.currencies.len() =>
            {
                Ok(underlyings + currency)
            }
            Factor::ExchangeRate(currency)
                if let Some(&Currency { fx: Some(fx), .. }) = self.currencies.get(currency) =>
            {
                Ok(fx)
            }
            _ => Err(Error::invalid("currency", format_args!("the scenarios have no {factor}"))),
        }
    }

    /// The foreign currency, if this underlying is an exchange rate that drifts with random rates.
    pub(crate) fn carried_currency(&self, underlying: usize) -> Option<usize> {
        let currency = self.currencies.iter().position(|terms| terms.fx == Some(underlying))?;
        let is_random = self.has_random_rate(0) || self.has_random_rate(currency);
        (is_random && !self.is_real_world).then_some(currency)
    }

    /// The quanto term of the Brownian motion with this number, whose factor lives in `currency`.
    pub(crate) fn quanto(&self, number: usize, currency: usize) -> Option<Quanto<'_>> {
        let fx = self.currencies.get(currency)?.fx.filter(|_| !self.is_real_world)?;
        let correlation = self.correlations.get(number, fx);
        (correlation != 0.0).then(|| Quanto { correlation, fx_vols: self.underlyings[fx].vols() })
    }
}
