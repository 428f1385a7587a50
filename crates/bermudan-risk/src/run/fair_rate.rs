//! The fixed rate at which a cancellable swap is worth nothing, with the right to cancel in it.
//!
//! The right's value, and the strikes to which its model is calibrated, move with that rate. So each
//! step of the secant method prices the whole trade again. The value is monotone in the rate, and convex
//! or concave, so the steps converge from the plain swap's par rate in about five prices.

use super::Run;
use super::components::valued;
use super::figures::PriceOptions;
use crate::position::Position;
use crate::{Method, Settings};

const MAX_STEPS: usize = 25;
/// The second rate is this far from the first.
const FIRST_STEP: f64 = 1e-3;
/// The search ends at a step under this share of the tolerance.
const LAST_STEP: f64 = 0.1;

impl Run<'_> {
    /// None unless `trade` is a cancellable swap with one fixed leg, and some rate makes it worthless.
    /// None does if it can be cancelled before any fixed coupon is owed.
    pub(super) fn fair_rate(&self, trade: &Position) -> Option<f64> {
        let swap = trade.cancellable()?;
        let first_cancelled = swap.right.swaption.exercises()[0].start;
        let rates = &self.market.currencies[swap.flows.currency].rates;
        let flows = swap.flows.swap.cashflows(rates).ok()?;
        let mut fixed =
            flows.iter().filter(|flow| flow.index_rate.is_none()).flat_map(|it| it.coupon);
        fixed
            .find(|coupon| coupon.period.start < first_cancelled - bermudan_core::TIME_TOLERANCE)?;

        // A sampled method's noise would hide the root.
        let settings = &Settings { method: Method::Hedge, nodes: None, ..self.settings.clone() };
        let run = Run { settings, networks: None, ..*self };
        let value = |rate: f64| {
            let moved = Position::new(trade.product.at_fixed_rate(rate)?, self.market).ok()?;
            let prices = moved.resolved.components.iter().map(|component| {
                Some(
                    valued(component)
                        .price(&run, &PriceOptions::default(), false)
                        .ok()?
                        .figures
                        .price,
                )
            });
            prices.sum::<Option<f64>>()
        };
        let par_rate = swap.flows.swap.par_rate(rates).ok()?;
        let (mut earlier, mut rate) = ((par_rate, value(par_rate)?), par_rate + FIRST_STEP);
        for _ in 0..MAX_STEPS {
            let worth = value(rate)?;
            let step = -worth * (rate - earlier.0) / (worth - earlier.1);
            if step.abs() <= LAST_STEP * self.settings.tolerance {
                return Some(rate + step);
            }
            (earlier, rate) = ((rate, worth), rate + step);
        }
        None
    }
}
