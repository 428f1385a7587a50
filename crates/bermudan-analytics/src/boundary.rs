//! Where the holder exercises, given the value of holding on.

use std::sync::LazyLock;

use bermudan_core::{Bermudan, Error, Result, SpotRange, Valuer, check};

use crate::curved::Choice;

/// Gains below this share of the strike or spot are rounding, and no reason to exercise.
const ROUNDING: f64 = 1e-13;
/// Boundaries are sought within this factor of the strike; the last decision holds beyond.
const REACH: f64 = 1e9;

/// The spots to scan, in strikes and rising. The steps are even near the strike, and then grow.
static RATIOS: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let further =
        |&distance: &f64| (distance < REACH.ln()).then(|| distance + (0.2 * distance).max(0.02));
    let distances: Vec<f64> = std::iter::successors(Some(0.02), further).collect();
    distances
        .iter()
        .rev()
        .map(|distance| -distance)
        .chain(distances.iter().copied())
        .map(f64::exp)
        .collect()
});

/// What a holder who does not exercise waits for: the next exercise date or ex-date.
#[derive(Clone, Copy, Debug)]
pub enum Wait {
    /// An ex-date.
    ToExDate,
    /// An exercise date with no cash dividend.
    ToExercise {
        /// The discount factor up to it.
        discount: f64,
        /// The mean growth of the spot up to it.
        growth: f64,
    },
}

impl Wait {
    /// The spots at which early exercise can pay at all, if there are any.
    ///
    /// They are in the money, and there the payoff beats waiting to settle on the next exercise date
    /// come what may. This keeps a fit's small errors from exercising, say, a call on a share that
    /// pays nothing.
    pub fn exercisable(self, contract: &Bermudan) -> Result<Option<SpotRange>> {
        match self {
            Self::ToExDate => Ok(Some(contract.settled_spots())),
            Self::ToExercise { discount, growth } => {
                early_exercise_spots(contract, discount, growth)
            }
        }
    }
}

/// [`Valuer::exercise_region`], for a method whose hold values are accurate at every spot.
///
/// `wait_after` is given the time of the exercise date, and gives `None` at expiry.
pub fn exercise_region(
    valuer: &impl Valuer,
    date: usize,
    within: SpotRange,
    wait_after: impl FnOnce(f64) -> Result<Option<Wait>>,
) -> Result<Vec<SpotRange>> {
    let contract = valuer.contract();
    let times = contract.schedule().times();
    let time = times[check::count("exercise date", date, 0, times.len() - 1)?];
    if let Some(payoff) = contract.curved_payoff() {
        let hold_values =
            |spots: &[f64], values: &mut [f64]| valuer.hold_values(time, spots, values);
        return Choice::new(payoff, date)?.region(within, hold_values);
    }
    let Some(wait) = wait_after(time)? else {
        return Ok(Vec::from_iter(within.intersect(contract.settled_spots())));
    };
    let Some(candidates) = wait.exercisable(contract)?.and_then(|spots| spots.intersect(within))
    else {
        return Ok(Vec::new());
    };
    find_exercise_region(contract, candidates, |spots, values| {
        valuer.hold_values(time, spots, values)
    })
}

/// The spots in the money at which ±(S - K) > discount × ±(growth × S - K).
fn early_exercise_spots(
    contract: &Bermudan,
    discount: f64,
    growth: f64,
) -> Result<Option<SpotRange>> {
    check::between("discount factor", discount, 0.0, 1e100)?;
    check::between("growth", growth, 0.0, 1e100)?;
    let sign = contract.payoff_type().sign();
    let rounded = |gain: f64| if gain.abs() < ROUNDING { 0.0 } else { sign * gain };
    // Exercise gains `per_spot * spot - per_strike * strike` over waiting.
    let (per_spot, per_strike) = (rounded(1.0 - discount * growth), rounded(1.0 - discount));
    let even = (contract.strike() * per_strike / per_spot).min(f64::MAX);
    let gaining = if per_spot > 0.0 {
        SpotRange::new(even.max(0.0), f64::INFINITY)?
    } else if per_strike >= 0.0 {
        return Ok(None);
    } else if per_spot < 0.0 {
        SpotRange::new(0.0, even)?
    } else {
        SpotRange::ALL
    };
    Ok(gaining.intersect(contract.settled_spots()))
}

/// The spots of `within` at which the payoff is positive and above the hold value.
///
/// `hold_values` writes the hold value for each spot. This is all that an implementation of
/// [`Valuer::exercise_region`] needs before expiry.
///
/// # Errors
///
/// If `hold_values` fails, or writes a value that is not finite.
pub fn find_exercise_region(
    contract: &Bermudan,
    within: SpotRange,
    hold_values: impl Fn(&[f64], &mut [f64]) -> Result<()>,
) -> Result<Vec<SpotRange>> {
    let Some(within) = within.intersect(contract.settled_spots()) else { return Ok(Vec::new()) };
    let (sign, strike) = (contract.payoff_type().sign(), contract.strike());
    let (low, high) = (within.low(), within.high().min((strike * REACH).max(within.low())));
    let inner = RATIOS.iter().map(|ratio| strike * ratio).filter(|&spot| low < spot && spot < high);
    let mut grid = Vec::with_capacity(RATIOS.len());
    grid.extend([low].into_iter().chain(inner).chain([high]));

    let gain = |spot: f64, hold: f64| sign * (spot - strike) - hold - ROUNDING * spot.max(strike);
    let mut gains = vec![0.0; grid.len()];
    hold_values(&grid, &mut gains)?;
    gains.iter_mut().zip(&grid).for_each(|(value, &spot)| *value = gain(spot, *value));
    let mut failure = None;
    let intervals = bermudan_math::positive_intervals(&grid, &gains, |spot| {
        let mut hold = [f64::NAN];
        failure = hold_values(&[spot], &mut hold).err();
        gain(spot, hold[0])
    });
    let intervals =
        intervals.map_err(|error| failure.unwrap_or_else(|| Error::numerical(error)))?;
    let range =
        |(from, to): (f64, f64)| SpotRange::new(from, if to == high { within.high() } else { to });
    intervals.into_iter().map(range).collect()
}
