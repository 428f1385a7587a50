//! Reads a swaption that was fitted to a vol of its own on the paths of another model.
//!
//! The two models share their curve and H, and differ in ζ. So in one state x they give a bond two
//! values, which differ by its convexity. What they can agree on is the swap. For the swap that the next
//! notice enters, with value V and annuity A, the option takes the state x′ of its own model at which
//!
//! ```text
//! V′(x′) / A′(x′) = V(x) / A(x)
//! ```
//!
//! and its value on the path is its own value there, times A(x) / A′(x′). Where it is exercised, that is
//! V(x), the value of the swap on the path. Today the two models agree, so its value is its own price.
//!
//! V / A is the strike less the par rate, which moves one way with the state. V alone does not: at high
//! rates a forward payer swap loses more by discounting than it gains.

use bermudan_core::{Error, Result, TIME_TOLERANCE, check};
use bermudan_market::HullWhite;
use bermudan_math::{Exponential, ExponentialSum, false_position};

use crate::bonds::Bonds;
use crate::{FittedSwaption, StateRange};

/// The ratio of two bonds is the same at states up to B × |y − y′| apart, where B is the longer one's
/// loading. The search reaches this many times as far, for swaps with fees or uneven notionals.
const REACH: f64 = 4.0;

/// A fit, with the model of the paths on which it is read. States are those of the paths.
#[derive(Clone, Debug)]
pub(super) struct OwnModel {
    fitted: FittedSwaption,
    paths: HullWhite,
    annuity: Bonds,
}

impl OwnModel {
    pub(super) fn new(fitted: &FittedSwaption, paths: &HullWhite) -> Result<Self> {
        let own = fitted.model();
        if own.rates() != paths.rates() || own.reversion() != paths.reversion() {
            let reason = "must have the curve and the mean reversion of the model of the paths";
            return Err(Error::invalid("a swaption's own model", reason));
        }
        let annuity = Bonds::annuity(fitted.contract(), own)?;
        Ok(Self { fitted: fitted.clone(), paths: paths.clone(), annuity })
    }

    /// As [`FittedSwaption::hold_values`], before the last notice.
    pub(super) fn hold_values(&self, time: f64, states: &[f64], values: &mut [f64]) -> Result<()> {
        // On a notice date it is that date's swap, so that holding and exercise meet at the boundary.
        let exercises = self.fitted.contract().exercises();
        let date = exercises.partition_point(|exercise| exercise.notice < time - TIME_TOLERANCE);
        let [on_paths, own] = self.swaps(date, time)?;
        let own_states: Vec<f64> = states.iter().map(|&x| own.state_like(&on_paths, x)).collect();
        self.fitted.hold_values(time, &own_states, values)?;
        for ((value, &state), own_state) in values.iter_mut().zip(states).zip(own_states) {
            *value *= on_paths.annuity.value(state) / own.annuity.value(own_state);
        }
        check::finite("a swaption's value", values.iter().sum()).map(drop)
    }

    /// As [`FittedSwaption::exercise_region`], for a finite range.
    pub(super) fn exercise_region(
        &self,
        date: usize,
        within: StateRange,
    ) -> Result<Vec<StateRange>> {
        let [on_paths, own] = self.swaps(date, self.fitted.contract().exercise(date)?.notice)?;
        let [low, high] = [within.low, within.high].map(|state| own.state_like(&on_paths, state));
        let back = |range: StateRange| StateRange {
            low: if range.low > low { on_paths.state_like(&own, range.low) } else { within.low },
            high: if range.high < high {
                on_paths.state_like(&own, range.high)
            } else {
                within.high
            },
        };
        let region = self.fitted.exercise_region(date, StateRange::new(low, high.max(low))?)?;
        Ok(region.into_iter().map(back).collect())
    }

    /// The swap that `date` enters, at `time`: in the model of the paths, and in the option's own.
    fn swaps(&self, date: usize, time: f64) -> Result<[SwapInModel; 2]> {
        let maturity = self.fitted.contract().swap().maturity();
        let in_model = |model: &HullWhite| {
            let (variance, loading) =
                (model.state_variance(time)?, model.bond_loading(time, maturity)?);
            let coupons = self.annuity.at(date, model, time)?;
            let mut annuity: Vec<_> = coupons
                .terms()
                .map(|term| Exponential { weight: term.weight.abs(), ..term })
                .collect();
            // With no fixed coupon left, the last bond serves as well.
            if annuity.is_empty() {
                let offset = -0.5 * loading * loading * variance;
                annuity.push(Exponential { weight: 1.0, rate: -loading, offset });
            }
            let value = self.fitted.reduction().bonds.at(date, model, time)?;
            let annuity = annuity.into_iter().collect();
            Ok(SwapInModel { value, annuity, convexity: loading * variance })
        };
        Ok([in_model(&self.paths)?, in_model(self.fitted.model())?])
    }
}

/// One swap at one time, as functions of one model's state.
struct SwapInModel {
    value: ExponentialSum,
    /// Above zero.
    annuity: ExponentialSum,
    /// B × y of its last bond.
    convexity: f64,
}

impl SwapInModel {
    fn per_annuity(&self, state: f64) -> f64 {
        self.value.value(state) / self.annuity.value(state)
    }

    /// The state in which it has the par rate that `other` has in `state`, or comes nearest to it.
    fn state_like(&self, other: &Self, state: f64) -> f64 {
        let (target, reach) =
            (other.per_annuity(state), REACH * (self.convexity - other.convexity).abs());
        let [low, high] = [state - reach, state + reach];
        let direction = (self.per_annuity(high) - self.per_annuity(low)).signum();
        false_position([low, high], |state| direction * (self.per_annuity(state) - target))
    }
}
