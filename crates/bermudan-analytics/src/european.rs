use std::f64::consts::SQRT_2;

use bermudan_core::{Bermudan, Error, Result, check};
use bermudan_market::BlackScholes;

/// The price of a European option or a forward, per unit: the formula of Black and Scholes
/// (1973), or with jumps Merton's (1976) sum of them.
///
/// # Errors
///
/// If there is a second exercise date or a cash dividend before expiry, which have no formula, or
/// `model` has no [transition](BlackScholes::transition) to expiry.
pub fn european_price(contract: &Bermudan, model: &BlackScholes) -> Result<f64> {
    let schedule = contract.schedule();
    if schedule.times().len() > 1
        || model.roll_dates(schedule).iter().any(|date| date.dividend > 0.0)
    {
        let reason = "has early exercise or cash dividends, so no formula prices it; use COS";
        return Err(Error::invalid("contract", reason));
    }
    let transition = model.transition(0.0, schedule.expiry())?;
    let (sign, strike) = (contract.payoff_type().sign(), contract.strike());
    let cdf = |x: f64| 0.5 * libm::erfc(-sign * x / SQRT_2);
    let mut expected = 0.0;
    for term in transition.terms() {
        let forward = model.spot() * term.growth;
        let payoff = if !contract.payoff_type().is_option() {
            forward - strike
        } else if term.deviation > 0.0 {
            let d1 = (forward / strike).ln() / term.deviation + 0.5 * term.deviation;
            (sign * (forward * cdf(d1) - strike * cdf(d1 - term.deviation))).max(0.0)
        } else {
            (sign * (forward - strike)).max(0.0)
        };
        expected += term.probability * payoff;
    }
    check::finite("the European price", transition.discount() * expected)
}
