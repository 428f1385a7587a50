use bermudan_core::{Error, Result, check};

use super::fx_vol::Pair;
use super::{CrossAsset, Currency};
use crate::{BlackScholes, Correlations, HullWhite};

/// More than there are in the world.
const MAX_CURRENCIES: usize = 500;

/// The parts of a [`CrossAsset`] model.
#[derive(Clone, Debug)]
#[must_use]
pub struct CrossAssetBuilder {
    underlyings: Vec<BlackScholes>,
    currencies: Vec<Currency>,
    /// (underlying, currency).
    foreign: Vec<(usize, usize)>,
    correlations: Option<Correlations>,
}

impl Currency {
    fn new(model: HullWhite, fx: Option<usize>) -> Self {
        Self {
            simulated: model.clone(),
            pricing: model,
            risk_price: 0.0,
            fx,
            fx_vol_missed_from: None,
        }
    }
}

impl CrossAssetBuilder {
    pub(super) fn new(home: HullWhite, underlyings: Vec<BlackScholes>) -> Self {
        let currencies = vec![Currency::new(home, None)];
        Self { underlyings, currencies, foreign: Vec::new(), correlations: None }
    }

    /// Adds the next currency, counting from 1. The underlying of index `exchange_rate` is its
    /// price in the home currency, and gives today's price and the implied vols. Its rate and yield
    /// are replaced by the two currencies' curves.
    pub fn currency(mut self, model: HullWhite, exchange_rate: usize) -> Self {
        self.currencies.push(Currency::new(model, Some(exchange_rate)));
        self
    }

    /// Says that an underlying's spot, and the value of any trade on it, is in this currency.
    pub fn quoted_in(mut self, underlying: usize, currency: usize) -> Self {
        self.foreign.push((underlying, currency));
        self
    }

    /// Of the underlyings, and after them of each currency's short rate. The default is none.
    pub fn correlations(self, correlations: Correlations) -> Self {
        Self { correlations: Some(correlations), ..self }
    }

    /// Checks the parts, and fits each exchange rate's own diffusion so that, with what the two
    /// short rates add, it gives the implied vols. See [`CrossAsset::fx_vol_missed_from`].
    ///
    /// # Errors
    ///
    /// If an index is out of range; if an exchange rate serves two currencies, has dividends or
    /// jumps, or is itself quoted abroad; or if the correlations are for another number of factors.
    pub fn build(self) -> Result<CrossAsset> {
        let Self { underlyings, currencies, foreign, correlations } = self;
        check::count("currencies", currencies.len(), 1, MAX_CURRENCIES)?;
        let factors = underlyings.len() + currencies.len();
        let correlations = correlations.unwrap_or_else(|| Correlations::independent(factors));
        if correlations.underlyings() != factors {
            let reason = "must be for each underlying and then each currency";
            return Err(Error::invalid("correlations", reason));
        }
        let mut quoted_in = vec![0; underlyings.len()];
        for (underlying, currency) in foreign {
            let place = quoted_in.get_mut(underlying).filter(|_| currency < currencies.len());
            let reason = format!("there is no underlying {underlying} or no currency {currency}");
            *place.ok_or_else(|| Error::invalid("quoted in", reason))? = currency;
        }
        let mut market =
            CrossAsset { underlyings, quoted_in, currencies, correlations, is_real_world: false };
        (1..market.currencies.len()).try_for_each(|currency| market.fit_exchange_rate(currency))?;
        Ok(market)
    }
}

impl CrossAsset {
    fn fit_exchange_rate(&mut self, currency: usize) -> Result<()> {
        let (earlier, foreign) = (&self.currencies[..currency], &self.currencies[currency]);
        let is_free = |&fx: &usize| {
            self.quoted_in.get(fx) == Some(&0) && earlier.iter().all(|other| other.fx != Some(fx))
        };
        let is_plain = |&fx: &usize| {
            self.underlyings[fx].dividends().is_empty() && self.underlyings[fx].jumps().is_none()
        };
        let fx = foreign.fx.filter(is_free).filter(is_plain).ok_or_else(|| {
            let reason =
                "must be an underlying of its own in the home currency, with no dividends or jumps";
            Error::invalid(format_args!("exchange rate of currency {currency}"), reason)
        })?;
        let fit = Pair::new(self, currency)?.fit(self.underlyings[fx].vols())?;
        let model = self.underlyings[fx].clone().with_rates(earlier[0].pricing.rates().clone());
        self.underlyings[fx] =
            model.with_dividend_yields(foreign.pricing.rates().clone()).with_vols(fit.diffusion);
        self.currencies[currency].fx_vol_missed_from = fit.missed_from;
        Ok(())
    }
}
