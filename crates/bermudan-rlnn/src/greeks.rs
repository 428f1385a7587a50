use bermudan_analytics::internal::{rho, vega};
use bermudan_core::{Result, Valuer, check};
use bermudan_market::BlackScholes;

use crate::StaticHedge;
use crate::hedge::{Opening, Resolution};

/// The shifts of the vol and the rate. A fit's error is about a hundredth of its tolerance, so at
/// 1e-8 it moves a Greek by under 1e-6 of the strike.
const VOL_SHIFT: f64 = 2e-4;
const RATE_SHIFT: f64 = 1e-4;

/// Sensitivities of the price of one unit held long, in currency.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Greeks {
    /// Per 1.0 of spot.
    pub delta: f64,
    /// The change of delta per 1.0 of spot.
    pub gamma: f64,
    /// Per 1.0 of implied vol, at every expiry.
    pub vega: f64,
    /// Per 1.0 of rate, at every maturity.
    pub rho: f64,
    /// Per year that passes with the spot unchanged.
    pub theta: f64,
}

impl StaticHedge {
    /// Delta, gamma and theta in closed form from the first period's options. A fit to a tolerance is
    /// first made again at 1e-8, or down to 1e-10 far out of the money.
    ///
    /// A change of vol or rate also changes every later portfolio, so vega and rho are central
    /// differences of whole fits, by the default trainer. An option that is exercised today has
    /// the Greeks of its payoff.
    ///
    /// # Errors
    ///
    /// If a refit fails as [`StaticHedgeBuilder::fit`](crate::StaticHedgeBuilder::fit) can, or a
    /// Greek is not finite.
    pub fn greeks(&self) -> Result<Greeks> {
        let (model, spot) = (self.model(), self.model().spot());
        let exercised = self.is_exercised_today()?;
        let is_coarse = self.accuracy.is_some_and(|known| known.tolerance > self.refit_tolerance());
        let refined = is_coarse.then(|| self.refit(model)).transpose()?;
        let first = refined.as_ref().map_or(self.periods().first(), |it| it.first_period.as_ref());
        let Some(first) = first.filter(|_| !exercised) else {
            let delta = if exercised { self.contract().payoff_type().sign() } else { 0.0 };
            return Ok(Greeks { delta, ..Greeks::default() });
        };
        let transition = model.transition(0.0, first.end())?;
        let mut results = [[0.0; 3]];
        first.before_dividend().sensitivities(&transition, &[spot], &mut results)?;
        let [value, delta, gamma] = results[0];

        // The pricing equation gives theta from the other derivatives:
        // θ = r V - (r - q - λκ) S Δ - σ² S² Γ / 2 - λ (E[V after a jump] - V).
        let (rate, vol) = (model.rates().forward(0.0)?, model.vols().forward(0.0)?);
        let drift = rate - model.dividend_yields().forward(0.0)?;
        let mut theta = rate * value - drift * spot * delta - 0.5 * (vol * spot).powi(2) * gamma;
        if let Some(jumps) = model.jumps() {
            let mut jumped = [0.0];
            first.before_dividend().values(&transition.with_jump(jumps), &[spot], &mut jumped)?;
            theta += jumps.compensator() * spot * delta - jumps.intensity() * (jumped[0] - value);
        }
        let price = |shifted: &BlackScholes| Ok(self.refit(shifted)?.price);
        Ok(Greeks {
            delta,
            gamma,
            vega: vega(model, VOL_SHIFT, price)?,
            rho: rho(model, RATE_SHIFT, price)?,
            theta: check::finite("theta", theta)?,
        })
    }

    /// Errors are shares of the strike, so the small Greeks far from the money need finer fits: to
    /// 1e-5 of the price, within limits.
    fn refit_tolerance(&self) -> f64 {
        (1e-5 * self.price().abs() / self.contract().strike()).clamp(1e-10, 1e-8)
    }

    /// One pass of the default trainer under `model`, fine enough for Greeks.
    fn refit(&self, model: &BlackScholes) -> Result<Opening> {
        Resolution::for_tolerance(self.refit_tolerance()).opening(self.contract(), model)
    }
}
