use bermudan_core::Schedule;
use bermudan_core::{Result, check};
use bermudan_market::{BlackScholes, RollDate};
use num_complex::Complex64;

/// A risk-neutral model whose log returns over disjoint periods are independent.
///
/// Three methods are enough for [`Cos`](crate::Cos) to price under it.
///
/// # Errors
///
/// A method fails for a period that the model cannot describe. The fit passes that error on.
pub trait CharacteristicModel: Send + Sync {
    /// Today's spot.
    fn spot(&self) -> f64;

    /// The discount factor between two times.
    fn discount(&self, from: f64, to: f64) -> Result<f64>;

    /// Replaces each u by ln E[exp(i u X)], where X is the log return between two times.
    ///
    /// Each u is real, or is -i, which gives the growth of the expected spot.
    fn exponents(&self, from: f64, to: f64, values: &mut [Complex64]) -> Result<()>;

    /// Bounds on that log return that leave out a probability of about `tail`, from 1e-14 to 1e-4.
    ///
    /// The default is Fang and Oosterlee's c₁ ± L √(c₂ + √c₄), from differences of the exponent, with
    /// L = 12 for a tail of 1e-12. Override it for tails that are heavier than the cumulants show.
    fn ln_range(&self, from: f64, to: f64, tail: f64) -> Result<(f64, f64)> {
        const STEP: f64 = 0.05;
        let mut values = [STEP, 2.0 * STEP].map(Complex64::from);
        self.exponents(from, to, &mut values)?;
        let [near, far] = values;
        let second = (far.re - 16.0 * near.re) / (6.0 * STEP.powi(2));
        let fourth = 2.0 * (far.re - 4.0 * near.re) / STEP.powi(4);
        let deviations = (-12.0 * check::between("tail", tail, 1e-300, 1e-4)?.log10()).sqrt();
        let reach = check::finite(
            "the variance",
            deviations * (second.abs() + fourth.abs().sqrt()).sqrt(),
        )?;
        let mean = check::finite("the mean", near.im / STEP)?;
        Ok((mean - reach, mean + reach))
    }

    /// The cash dividends as (ex-date, amount), on top of the log returns. None by default.
    fn dividends(&self) -> &[(f64, f64)] {
        &[]
    }
}

impl CharacteristicModel for BlackScholes {
    fn spot(&self) -> f64 {
        self.spot()
    }

    fn discount(&self, from: f64, to: f64) -> Result<f64> {
        Ok(self.transition(from, to)?.discount())
    }

    fn exponents(&self, from: f64, to: f64, values: &mut [Complex64]) -> Result<()> {
        check::between("start of the period", from, 0.0, to)?;
        let over = |total: &dyn Fn(f64) -> Result<f64>| Ok(total(to)? - total(from)?);
        let variance = over(&|time| self.vols().variance(time))?.max(0.0);
        let carry = over(&|time| self.rates().integral(time))?
            - over(&|time| self.dividend_yields().integral(time))?;
        let compensation = self.jumps().map_or(0.0, |jumps| jumps.compensator() * (to - from));
        let drift = carry - compensation - 0.5 * variance;
        for value in values {
            let iu = Complex64::I * *value;
            let mut exponent = iu * (drift + 0.5 * variance * iu);
            if let Some(jumps) = self.jumps() {
                let jump = (iu * (jumps.mean() + 0.5 * jumps.vol().powi(2) * iu)).exp();
                exponent += jumps.intensity() * (to - from) * (jump - 1.0);
            }
            check::finite("the characteristic function", exponent.re + exponent.im)?;
            *value = exponent;
        }
        Ok(())
    }

    fn ln_range(&self, from: f64, to: f64, tail: f64) -> Result<(f64, f64)> {
        self.transition(from, to)?.ln_range(tail)
    }

    fn dividends(&self) -> &[(f64, f64)] {
        self.dividends()
    }
}

/// The exercise dates and ex-dates, checked and merged as for any other model.
pub(super) fn roll_dates(
    model: &dyn CharacteristicModel,
    schedule: &Schedule,
) -> Result<Vec<RollDate>> {
    let calendar = BlackScholes::new(model.spot(), 0.0, 0.0)?;
    Ok(calendar.with_dividends(model.dividends().iter().copied())?.roll_dates(schedule))
}
