//! A swaption fitted by any method: its value at any time and state.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, OnceLock};

use bermudan_core::{Error, Result, SpotRange, TIME_TOLERANCE, Valuer, check};
use bermudan_market::HullWhite;

use crate::bonds::Bonds;
use crate::reduction::{Frame, Reduction};
use crate::{StateRange, Swaption};

/// Each wider fit trusts this many times the states of the one before, up to the widest.
const WIDENING: f64 = 3.0;
const WIDEST: f64 = 81.0;

/// Fits a reduction, by the method and with the settings of an earlier fit.
pub(crate) type Refit = Arc<dyn Fn(&Reduction) -> Result<Arc<dyn Valuer>> + Send + Sync>;

/// Where the holder starts or stops exercising on one date.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SwapRateBoundary {
    /// The notice time.
    pub time: f64,
    /// The par rates of the remaining swap at which the decision changes, rising. There is mostly one,
    /// and none if the decision is the same in every likely state or no fixed coupon is left.
    pub rates: Vec<f64>,
}

/// A swaption fitted to a model by some method. Cloning is cheap.
///
/// A *state* is the short rate less today's forward rate for that time, as in [`HullWhite`]. Values are in
/// currency at the time asked about, for the whole notional, and assume no exercise before then.
///
/// The fit covers six standard deviations of the state, and two percentage points more. Asked about
/// another state, `hedge` and `cos` first fit a wider range, and keep it. The sampled methods extrapolate.
///
/// # Errors
///
/// A question fails on a time outside 0 to 100 years, a date that the swaption lacks, slices of unequal
/// lengths, or a state that is not finite or is so far out that bonds overflow.
#[derive(Clone)]
pub struct FittedSwaption(Arc<Fit>);

struct Fit {
    reduction: Reduction,
    valuer: Arc<dyn Valuer>,
    refit: Option<Refit>,
    wider: OnceLock<Result<FittedSwaption>>,
}

// A fit never changes, and `wider` is set whole or not at all, so a panic leaves nothing half done.
// The compiler cannot see that through the trait objects.
impl RefUnwindSafe for Fit {}

impl FittedSwaption {
    pub(crate) fn new(reduction: Reduction, valuer: Arc<dyn Valuer>, refit: Option<Refit>) -> Self {
        Self(Arc::new(Fit { reduction, valuer, refit, wider: OnceLock::new() }))
    }

    pub(crate) fn reduction(&self) -> &Reduction {
        &self.0.reduction
    }

    /// The contract that was fitted.
    pub fn contract(&self) -> &Swaption {
        &self.reduction().swaption
    }

    /// The model that it was fitted to.
    pub fn model(&self) -> &HullWhite {
        &self.reduction().model
    }

    /// The value today, in currency.
    pub fn price(&self) -> f64 {
        self.reduction().unit * self.0.valuer.price()
    }

    /// The method's own estimate of the size of the price's error, in currency, if it has one.
    pub fn price_error(&self) -> Option<f64> {
        self.0.valuer.price_error().map(|error| self.reduction().unit * error)
    }

    /// Writes the value of not exercising at `time`, for each state. From the last notice on it is zero.
    pub fn hold_values(&self, time: f64, states: &[f64], values: &mut [f64]) -> Result<()> {
        check_states(states, values)?;
        if check::time("time", time)? >= self.contract().expiry() - TIME_TOLERANCE {
            values.fill(0.0);
            return Ok(());
        }
        let frame = self.reduction().frame(time)?;
        let is_far = |state: f64| self.0.refit.is_some() && !frame.trusts(state);
        let spot = |&state: &f64| frame.spot(if is_far(state) { 0.0 } else { state });
        self.0.valuer.hold_values(
            frame.clock,
            &states.iter().map(spot).collect::<Vec<_>>(),
            values,
        )?;
        values.iter_mut().zip(states).for_each(|(value, &state)| *value *= frame.unit(state));

        let far: Vec<f64> = states.iter().copied().filter(|&state| is_far(state)).collect();
        if let Some(&first) = far.first() {
            let mut far_values = vec![0.0; far.len()];
            self.wider(first)?.hold_values(time, &far, &mut far_values)?;
            let places = values.iter_mut().zip(states).filter(|(_, state)| is_far(**state));
            places.zip(far_values).for_each(|((value, _), far_value)| *value = far_value);
        }
        check::finite("a swaption's value", values.iter().sum()).map(drop)
    }

    /// Writes the value of the swap that exercise on `date` enters, of either sign, for each state.
    pub fn exercise_values(&self, date: usize, states: &[f64], values: &mut [f64]) -> Result<()> {
        check_states(states, values)?;
        let notice = self.contract().exercise(date)?.notice;
        let swap = self.reduction().bonds.at(date, self.model(), notice)?;
        values.iter_mut().zip(states).for_each(|(value, &state)| *value = swap.value(state));
        check::finite("a swap's value", values.iter().sum()).map(drop)
    }

    /// Writes the value at `time` for each state: the swap's where the holder exercises, and otherwise the
    /// hold value.
    pub fn values(&self, time: f64, states: &[f64], values: &mut [f64]) -> Result<()> {
        self.hold_values(time, states, values)?;
        let date = self.reduction().contract.schedule().position(time);
        let Some(date) = date.filter(|_| !states.is_empty()) else { return Ok(()) };
        let low = states.iter().copied().fold(f64::INFINITY, f64::min);
        let high = states.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let region = self.exercise_region(date, StateRange::new(low, high)?)?;
        let is_exercised = |state: f64| region.iter().any(|range| range.contains(state));
        let exercised: Vec<f64> = states.iter().copied().filter(|&x| is_exercised(x)).collect();
        let mut swaps = vec![0.0; exercised.len()];
        self.exercise_values(date, &exercised, &mut swaps)?;
        let places = values.iter_mut().zip(states).filter(|(_, state)| is_exercised(**state));
        places.zip(swaps).for_each(|((value, _), swap)| *value = swap);
        Ok(())
    }

    /// [`values`](Self::values) for one state.
    pub fn value(&self, time: f64, state: f64) -> Result<f64> {
        let mut value = [0.0];
        self.values(time, &[state], &mut value)?;
        Ok(value[0])
    }

    /// The states of `within` in which the holder exercises on `date`, disjoint and rising.
    ///
    /// Towards an infinite end, the decision at the edge of the fit holds.
    pub fn exercise_region(&self, date: usize, within: StateRange) -> Result<Vec<StateRange>> {
        let frame = self.reduction().frame(self.contract().exercise(date)?.notice)?;
        let is_far = |&end: &f64| end.is_finite() && !frame.trusts(end);
        let far = [within.low, within.high].into_iter().find(is_far);
        if let Some(state) = far.filter(|_| self.0.refit.is_some()) {
            return self.wider(state)?.exercise_region(date, within);
        }
        let region = self.whole_region(date, &frame)?;
        Ok(region.into_iter().filter_map(|range| range.intersect(within)).collect())
    }

    /// The exercise boundaries of each date, as par rates of the swap that it enters.
    pub fn boundaries(&self) -> Result<Vec<SwapRateBoundary>> {
        let (swaption, model) = (self.contract(), self.model());
        let (floating, annuity) =
            (Bonds::floating(swaption, model)?, Bonds::annuity(swaption, model)?);
        let boundary = |date: usize| {
            let time = swaption.exercise(date)?.notice;
            let region = self.whole_region(date, &self.reduction().frame(time)?)?;
            let floating = floating.at(date, model, time)?;
            let annuity = annuity.at(date, model, time)?;
            let states = region.iter().flat_map(|range| [range.low, range.high]);
            let rates =
                states.filter(|x| x.is_finite()).map(|x| -floating.value(x) / annuity.value(x));
            let mut rates: Vec<f64> = rates.filter(|rate| rate.is_finite()).collect();
            rates.sort_by(f64::total_cmp);
            Ok(SwapRateBoundary { time, rates })
        };
        (0..swaption.exercises().len()).map(boundary).collect()
    }

    /// The region among the trusted states, with infinite ends where it reaches their edge.
    fn whole_region(&self, date: usize, frame: &Frame) -> Result<Vec<StateRange>> {
        let trusted = SpotRange::new(frame.spot(frame.trusted[0]), frame.spot(frame.trusted[1]))?;
        let states = |spots: SpotRange| StateRange {
            low: if spots.low() > trusted.low() {
                frame.state(spots.low())
            } else {
                f64::NEG_INFINITY
            },
            high: if spots.high() < trusted.high() {
                frame.state(spots.high())
            } else {
                f64::INFINITY
            },
        };
        Ok(self.0.valuer.exercise_region(date, trusted)?.into_iter().map(states).collect())
    }

    /// The next wider fit, for the sake of `state`.
    fn wider(&self, state: f64) -> Result<&Self> {
        let Reduction { swaption, model, reach, .. } = self.reduction();
        let Some(refit) = self.0.refit.as_ref().filter(|_| *reach < WIDEST) else {
            let reason =
                format_args!("a short rate {state} from its forward is beyond this swaption's fit");
            return Err(Error::invalid("state", reason));
        };
        let fit = || {
            let reduction = Reduction::new(swaption, model, WIDENING * reach)?;
            let valuer = refit(&reduction)?;
            Ok(Self::new(reduction, valuer, Some(Arc::clone(refit))))
        };
        self.0.wider.get_or_init(fit).as_ref().map_err(Error::clone)
    }
}

impl fmt::Debug for FittedSwaption {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("FittedSwaption");
        fields
            .field("contract", self.contract())
            .field("price", &self.price())
            .finish_non_exhaustive()
    }
}

fn check_states(states: &[f64], values: &[f64]) -> Result<()> {
    check::count("places for the values", values.len(), states.len(), states.len())?;
    states.iter().try_for_each(|&state| check::between("state", state, -100.0, 100.0).map(drop))
}
