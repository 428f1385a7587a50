//! The variance of the rate between two foreign currencies.
//!
//! That rate is the ratio of their exchange rates X and Y. The home short rate moves both alike and drops out,
//! which leaves this noise in ln(X / Y) at T, with B as in [`fx_vol`](super::fx_vol):
//!
//! ```text
//! ∫ (σ_X dW_X − σ_x B_x(u, T) dW_x) − (σ_Y dW_Y − σ_y B_y(u, T) dW_y)
//! ```

use bermudan_core::{Result, check};

use super::CrossAsset;
use crate::Factor;
use crate::quadrature::integrate;

impl CrossAsset {
    /// As [`fx_variance`](Self::fx_variance), for the price of the foreign currency `base` in any other,
    /// `quote`.
    ///
    /// # Errors
    ///
    /// If there are no such currencies, or the times are not in order.
    pub fn cross_variance(&self, [base, quote]: [usize; 2], from: f64, to: f64) -> Result<f64> {
        if quote == 0 {
            return self.fx_variance(base, from, to);
        }
        check::between("start of the period", from, 0.0, check::time("end of the period", to)?)?;
        let motions = [
            self.number(Factor::ExchangeRate(base))?,
            self.number(Factor::Rate(base))?,
            self.number(Factor::ExchangeRate(quote))?,
            self.number(Factor::Rate(quote))?,
        ];
        let (base_fx, quote_fx) =
            (self.underlyings[motions[0]].vols(), self.underlyings[motions[2]].vols());
        let (base, quote) = (self.hull_white(base)?, self.hull_white(quote)?);
        let steps = [
            base_fx.points(),
            quote_fx.points(),
            base.vols(),
            quote.vols(),
            base.reversion().changes(),
            quote.reversion().changes(),
        ];
        let speed = 2.0 * base.reversion().fastest().max(quote.reversion().fastest());
        let variance = integrate(from, to, &steps, speed, |time| {
            let loadings = [
                base_fx.instantaneous(time),
                -base.vol_at(time) * base.reversion().bond_loading(time, to),
                -quote_fx.instantaneous(time),
                quote.vol_at(time) * quote.reversion().bond_loading(time, to),
            ];
            let shocks = || loadings.into_iter().zip(motions);
            let covariance = |(one, first): (f64, usize)| {
                shocks()
                    .map(move |(other, second)| one * other * self.correlations.get(first, second))
            };
            shocks().flat_map(covariance).sum()
        });
        check::finite("the variance of an exchange rate", variance)
            .map(|variance| variance.max(0.0))
    }
}
