//! The speed at which a short rate returns to its mean.

use std::sync::Arc;

use bermudan_core::{Error, Result, TIME_TOLERANCE, check};

/// With these, e^(2at) is finite over 100 years.
const SPEEDS: [f64; 2] = [-0.5, 3.0];
/// A bond's loading takes a term for each step that it spans.
const MAX_STEPS: usize = 200;

/// The mean reversion a(t) of a [`HullWhite`](crate::HullWhite) model, per year: a constant, or steps.
///
/// It sets how far a long rate moves for a move in the short rate. So steps let the model meet the
/// quoted vols of swaps of every length, as the steps of its vol meet their expiries. Cloning is cheap.
///
/// ```
/// use bermudan_market::MeanReversion;
///
/// let reversion = MeanReversion::stepped([(5.0, -0.1), (30.0, 0.02)])?;
/// assert_eq!(reversion.at(7.0)?, 0.02);
/// assert!((reversion.decay(0.0, 10.0)? - f64::exp(0.5 - 0.1)).abs() < 1e-15);
/// # Ok::<(), bermudan_market::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct MeanReversion {
    steps: Arc<[(f64, f64)]>,
    /// A(t) = ∫ a du, at the start of each step.
    integrals: Arc<[f64]>,
}

impl MeanReversion {
    /// The same at all times.
    ///
    /// # Errors
    ///
    /// If it is outside −0.5 to 3.
    pub fn constant(speed: f64) -> Result<Self> {
        Self::stepped([(1.0, speed)])
    }

    /// From 1 to 200 of (time in years, the mean reversion up to that time), in any order. The last
    /// continues.
    ///
    /// # Errors
    ///
    /// As [`constant`](Self::constant), and if a time is repeated or not after today.
    pub fn stepped(steps: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let mut steps: Vec<_> = steps.into_iter().take(MAX_STEPS + 1).collect();
        check::count("steps of the mean reversion", steps.len(), 1, MAX_STEPS)?;
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut integrals = Vec::with_capacity(steps.len());
        let (mut start, mut integral) = (0.0, 0.0);
        for &(time, speed) in &steps {
            check::between("mean reversion", speed, SPEEDS[0], SPEEDS[1])?;
            if check::time("time of the mean reversion", time)? <= start + TIME_TOLERANCE {
                let reason =
                    format_args!("each time must be after today and given once, not {time}");
                return Err(Error::invalid("mean reversion", reason));
            }
            integrals.push(integral);
            integral += speed * (time - start);
            start = time;
        }
        // One step is a constant, whatever its time.
        if let [(time, _)] = &mut steps[..] {
            *time = 1.0;
        }
        Ok(Self { steps: steps.into(), integrals: integrals.into() })
    }

    /// The steps as (time, the mean reversion up to that time), rising in time. A constant has one.
    pub fn steps(&self) -> &[(f64, f64)] {
        &self.steps
    }

    /// The mean reversion just after `time`.
    ///
    /// # Errors
    ///
    /// If the time is outside 0 to 100 years.
    pub fn at(&self, time: f64) -> Result<f64> {
        Ok(self.steps[self.step(check::time("time", time)?)].1)
    }

    /// exp(−∫ a du) between two times: the share of a shock to the short rate that is left. It is the
    /// reciprocal if `to` is the earlier.
    ///
    /// # Errors
    ///
    /// If a time is outside 0 to 100 years.
    pub fn decay(&self, from: f64, to: f64) -> Result<f64> {
        Ok(self.decay_at(check::time("time", from)?, check::time("time", to)?))
    }

    /// The times at which it changes.
    pub(crate) fn changes(&self) -> &[(f64, f64)] {
        &self.steps[..self.steps.len() - 1]
    }

    /// Its one value over a step of the paths' grid, whose `start` may be a change to rounding.
    pub(crate) fn over_step_from(&self, start: f64) -> f64 {
        self.steps[self.step(start + TIME_TOLERANCE)].1
    }

    /// Its largest size.
    pub(crate) fn fastest(&self) -> f64 {
        self.steps.iter().map(|step| step.1.abs()).fold(0.0, f64::max)
    }

    pub(crate) fn decay_at(&self, from: f64, to: f64) -> f64 {
        (self.integral(from) - self.integral(to)).exp()
    }

    /// B(`from`, `to`) = ∫ exp(A(`from`) − A(u)) du.
    pub(crate) fn bond_loading(&self, from: f64, to: f64) -> f64 {
        self.exponential_integral(-1.0, self.integral(from), from, to)
    }

    /// A(`time`).
    pub(crate) fn integral(&self, time: f64) -> f64 {
        let step = self.step(time);
        let start = step.checked_sub(1).map_or(0.0, |earlier| self.steps[earlier].0);
        self.integrals[step] + self.steps[step].1 * (time - start)
    }

    /// The integral of exp(`power` × (A(u) − `origin`)) over u from `from` to `to`.
    pub(crate) fn exponential_integral(&self, power: f64, origin: f64, from: f64, to: f64) -> f64 {
        if to < from {
            return -self.exponential_integral(power, origin, to, from);
        }
        let (mut sum, mut start, mut at_start) = (0.0, from, self.integral(from));
        for step in self.step(from).. {
            let end = self.changes().get(step).map_or(to, |change| change.0.min(to));
            let exponent = power * self.steps[step].1 * (end - start);
            let mean = if exponent == 0.0 { 1.0 } else { exponent.exp_m1() / exponent };
            sum += (power * (at_start - origin)).exp() * (end - start) * mean;
            if end >= to {
                break;
            }
            (start, at_start) = (end, self.integrals[step + 1]);
        }
        sum
    }

    fn step(&self, time: f64) -> usize {
        self.changes().partition_point(|change| change.0 <= time)
    }
}
