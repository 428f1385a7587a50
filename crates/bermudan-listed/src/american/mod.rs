//! True Americans, by finite differences on ever finer grids.
//!
//! | Module | Its job |
//! |---|---|
//! | `plan` | the range of spots, and the dates that time steps must hit |
//! | `march` | one backward pass, from expiry to today |
//! | `obstacle` | one implicit step under the constraint that the value is at least the payoff |
//! | `jumps` | the expected value after a jump |
//! | `interpolate` | values and derivatives between nodes |
//!
//! This file refines the grid, and extrapolates.

mod interpolate;
mod jumps;
mod march;
mod obstacle;
mod plan;

use bermudan_analytics::european_price;
use bermudan_analytics::internal::{rho, vega};
use bermudan_core::{Bermudan, Result, Schedule, check};
use bermudan_market::BlackScholes;
use bermudan_rlnn::Greeks;

use self::march::Today;
use self::plan::Plan;
use crate::American;

pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-6;
/// Two extrapolations are needed to compare, so three grids.
const LEAST_REFINEMENTS: u32 = 2;
/// No grid is tried that has more nodes × steps than this, which take about a second.
const MOST_WORK: f64 = 2e8;
/// Once the grids are fine, the gap between extrapolations falls by about this much at each
/// refinement. A gap that fell by more may be a coincidence, and is not believed.
const USUAL_FALL: f64 = 8.0;
/// Empirical: the three coarsest grids can agree to half of their error.
const FIRST_MARGIN: f64 = 2.5;
/// Rounding leaves errors of this share of the spot or the price, however small the strike.
const ROUNDING: f64 = 1e-11;
/// The shifts of the vol and the rate. They are small since the price has no second derivative where
/// the exercise boundary crosses the spot.
const VOL_SHIFT: f64 = 2e-4;
const RATE_SHIFT: f64 = 1e-4;

/// Settings of [`FiniteDifferences`].
///
/// | Setting | Default | Meaning |
/// |---|---|---|
/// | [`tolerance`](Self::tolerance) | 1e-6 | the price error aimed at, as a fraction of the strike |
#[derive(Clone, Debug)]
#[must_use]
pub struct FiniteDifferencesBuilder {
    tolerance: f64,
}

impl Default for FiniteDifferencesBuilder {
    fn default() -> Self {
        Self { tolerance: DEFAULT_TOLERANCE }
    }
}

/// An [`American`] priced by finite differences, under curves, cash dividends and jumps.
///
/// The scheme is of second order in the spot and in time. Each grid has half the spacing and half the
/// steps of the last, and two of them give Richardson's extrapolation, fine + (fine - coarse) / 3.
/// Grids are added until two extrapolations agree to the tolerance.
#[derive(Clone, Debug, PartialEq)]
pub struct FiniteDifferences {
    option: American,
    model: BlackScholes,
    tolerance: f64,
    /// How often the last grid was halved.
    refinements: u32,
    price: f64,
    price_error: f64,
}

impl FiniteDifferencesBuilder {
    /// From 1e-12 to 0.1. The finest grid reaches about 1e-9, and
    /// [`price_error`](FiniteDifferences::price_error) tells what was reached.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// Prices `option` under `model`.
    ///
    /// # Errors
    ///
    /// If the tolerance is out of its range, or `model` has no
    /// [transition](BlackScholes::transition) to expiry. A missed tolerance is no error.
    pub fn fit(&self, option: &American, model: &BlackScholes) -> Result<FiniteDifferences> {
        let tolerance = check::tolerance(self.tolerance)?;
        let plan = Plan::new(option, model, tolerance)?;
        let mut coarse = march::today(&plan, 1)?;
        let mut price = march::today(&plan, 0)?.extrapolated_to(coarse).value;
        let (mut refinements, mut last_gap) = (LEAST_REFINEMENTS, 0.0);
        let price_error = loop {
            let fine = march::today(&plan, refinements)?;
            let finer_price = coarse.extrapolated_to(fine).value;
            let gap = (finer_price - price).abs();
            // The first gap has none before it. The extrapolation's own size stands in.
            let is_first = refinements == LEAST_REFINEMENTS;
            if is_first {
                last_gap = (finer_price - fine.value).abs();
            }
            // Beside an exercise boundary the errors are erratic, so two gaps in a row must be small.
            let fall = if fine.is_near_boundary { 1.0 } else { USUAL_FALL };
            let error = gap.max(last_gap / fall) * if is_first { FIRST_MARGIN } else { 1.0 };
            price = finer_price;
            let attainable = (tolerance * option.strike()).max(ROUNDING * model.spot().max(price));
            if error <= attainable || plan.work(refinements + 1) > MOST_WORK {
                break error;
            }
            coarse = fine;
            last_gap = gap;
            refinements += 1;
        };
        let price = check::finite("the American's price", price)?.max(least_price(option, model)?);
        let (option, model) = (*option, model.clone());
        Ok(FiniteDifferences { option, model, tolerance, refinements, price, price_error })
    }
}

/// What the option is sure to be worth: its payoff today, and its European where that has a formula.
fn least_price(option: &American, model: &BlackScholes) -> Result<f64> {
    let schedule = Schedule::european(option.expiry())?;
    let european = Bermudan::new(option.payoff_type(), option.strike(), schedule)?;
    let payoff = if option.first_exercise() == 0.0 { european.payoff(model.spot())? } else { 0.0 };
    let has_formula = model.dividends().iter().all(|&(time, _)| time > option.expiry() + 1e-8);
    Ok(if has_formula { payoff.max(european_price(&european, model)?) } else { payoff })
}

/// A price to about 1e-5 of the strike from the two coarsest grids, which is smooth in the model.
pub(crate) fn rough_price(option: &American, model: &BlackScholes) -> Result<f64> {
    Ok(extrapolated(&Plan::new(option, model, DEFAULT_TOLERANCE)?, 1)?.value)
}

fn extrapolated(plan: &Plan, refinements: u32) -> Result<Today> {
    Ok(march::today(plan, refinements - 1)?.extrapolated_to(march::today(plan, refinements)?))
}

impl FiniteDifferences {
    /// The default settings.
    pub fn builder() -> FiniteDifferencesBuilder {
        FiniteDifferencesBuilder::default()
    }

    /// The value today, at today's spot.
    pub fn price(&self) -> f64 {
        self.price
    }

    /// The gap between the last two extrapolations, in currency. The error is mostly well below it.
    pub fn price_error(&self) -> f64 {
        self.price_error
    }

    /// Delta and gamma from a grid twice as fine as the price's, theta from the pricing equation, and
    /// vega and rho from shifted curves. An option that is exercised today has the Greeks of its
    /// payoff.
    ///
    /// # Errors
    ///
    /// If a Greek is not finite, or a curve can be shifted in neither direction.
    pub fn greeks(&self) -> Result<Greeks> {
        let (model, spot) = (&self.model, self.model.spot());
        let plan = Plan::new(&self.option, model, self.tolerance)?;
        let can_refine = plan.work(self.refinements + 1) <= MOST_WORK / 4.0;
        let refinements = self.refinements + u32::from(can_refine);
        let today = extrapolated(&plan, refinements)?;
        let mut greeks = Greeks::default();
        greeks.delta = check::finite("delta", today.delta)?;
        if today.is_settled {
            return Ok(greeks);
        }
        greeks.gamma = check::finite("gamma", today.gamma)?;

        // θ = r V - (r - q - λκ) S Δ - σ² S² Γ / 2 - λ (E[V after a jump] - V)
        let (rate, vol) = (model.rates().forward(0.0)?, model.vols().forward(0.0)?);
        let drift = rate - model.dividend_yields().forward(0.0)? - plan.compensator;
        let diffusion = 0.5 * (vol * spot).powi(2) * today.gamma;
        let jumps = plan.intensity * today.jump_gain;
        let theta = rate * today.value - drift * spot * today.delta - diffusion - jumps;
        greeks.theta = check::finite("theta", theta)?;

        let price = |shifted: &BlackScholes| {
            Ok(extrapolated(&Plan::new(&self.option, shifted, self.tolerance)?, refinements)?.value)
        };
        greeks.vega = vega(model, VOL_SHIFT, price)?;
        greeks.rho = rho(model, RATE_SHIFT, price)?;
        Ok(greeks)
    }
}
