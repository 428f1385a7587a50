//! The flat vol at which an option is worth its quote.

mod search;

use bermudan_analytics::european_price;
use bermudan_core::{Bermudan, Result, Schedule, Valuer, check};
use bermudan_market::BlackScholes;
use bermudan_rlnn::StaticHedge;

use self::search::{Estimate, Search, at_vol, refusal};
use crate::american::{DEFAULT_TOLERANCE, rough_price};
use crate::{American, FiniteDifferences};

/// The search on a formula ends on a step in the vol of under this.
const FORMULA_STEP: f64 = 1e-11;
/// The tolerance of a Bermudan's rough price.
const ROUGH_TOLERANCE: f64 = 1e-4;
/// The rounding of a formula, as a share of the larger of the strike and the spot.
const FORMULA_ROUNDING: f64 = 1e-15;

/// The flat vol that gives a market price.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ImpliedVol {
    /// Per square root of a year, as a fraction. Under jumps it is the vol of the diffusion.
    pub vol: f64,
    /// The pricing method's error estimate over vega: how far the exact model's vol may be.
    pub vol_error: f64,
}

impl ImpliedVol {
    /// The default settings.
    pub fn builder() -> ImpliedVolBuilder {
        ImpliedVolBuilder::default()
    }
}

/// Settings of the search for an [`ImpliedVol`]. It replaces the model's vols, and keeps all the rest.
///
/// | Setting | Default | Meaning |
/// |---|---|---|
/// | [`tolerance`](Self::tolerance) | 1e-6 | that of each price, as a fraction of the strike |
///
/// # Errors
///
/// A search fails with an [`Error::Invalid`](crate::Error::Invalid) named `market price` if that price is below the option's
/// worth at a zero vol, above its worth at the highest vol (500%, or a total variance of 100), or
/// fixes no vol to within 0.005, as a price equal to the payoff does not. It also fails as the option's
/// pricing method can.
#[derive(Clone, Debug)]
#[must_use]
pub struct ImpliedVolBuilder {
    tolerance: f64,
}

impl Default for ImpliedVolBuilder {
    fn default() -> Self {
        Self { tolerance: DEFAULT_TOLERANCE }
    }
}

impl ImpliedVolBuilder {
    /// From 1e-12 to 0.1.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// The implied vol of a true American, priced by [`FiniteDifferences`].
    pub fn of_american(
        &self,
        option: &American,
        model: &BlackScholes,
        price: f64,
    ) -> Result<ImpliedVol> {
        let method = FiniteDifferences::builder().tolerance(check::tolerance(self.tolerance)?);
        let accurate = |model: &BlackScholes| {
            let fit = method.fit(option, model)?;
            Ok(Estimate { price: fit.price(), error: fit.price_error() })
        };
        let european = Bermudan::new(
            option.payoff_type(),
            option.strike(),
            Schedule::european(option.expiry())?,
        )?;
        Search::new(&european, model, price, self.tolerance)?
            .run(&|model| rough_price(option, model), &accurate)
    }

    /// The implied vol of a European or a Bermudan: by formula where there is one, and otherwise by
    /// [`StaticHedge`].
    pub fn of_bermudan(
        &self,
        option: &Bermudan,
        model: &BlackScholes,
        price: f64,
    ) -> Result<ImpliedVol> {
        let tolerance = check::tolerance(self.tolerance)?;
        if !option.payoff_type().is_option() {
            return Err(refusal("a forward's price does not depend on the vol"));
        }
        let search = Search::new(option, model, price, tolerance)?;
        if european_price(option, &at_vol(model, 0.0)?).is_ok() {
            let formula = |model: &BlackScholes| european_price(option, model);
            let noise = FORMULA_ROUNDING * option.strike().max(model.spot());
            let search = search.for_formula(noise, FORMULA_STEP);
            return search
                .run(&formula, &|model| Ok(Estimate { price: formula(model)?, error: 0.0 }));
        }
        let fit = |model: &BlackScholes, tolerance: f64| {
            let fit = StaticHedge::builder().tolerance(tolerance).fit(option, model)?;
            Ok(Estimate { price: fit.price(), error: fit.price_error().unwrap_or(0.0) })
        };
        // A network's error is not smooth in the vol, so it is held a digit below the tolerance.
        let fine = (0.1 * tolerance).max(1e-12);
        search.run(&|model| Ok(fit(model, ROUGH_TOLERANCE.max(tolerance))?.price), &|model| {
            fit(model, fine)
        })
    }
}
