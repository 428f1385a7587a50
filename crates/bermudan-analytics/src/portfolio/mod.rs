//! European options with one expiry, valued together.

mod series;
mod values;

use bermudan_core::{Error, PayoffType, Result, check};
use bermudan_market::Transition;

pub use self::values::PortfolioValue;

/// Far above any real leg, and low enough for sums of their products to be finite.
const HUGE: f64 = 1e150;

/// A position in one European option.
///
/// # Errors
///
/// Its constructors fail unless the strike is from 1e-150 to 1e150, and the quantity within ±1e150.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Leg {
    is_call: bool,
    strike: f64,
    quantity: f64,
}

impl Leg {
    /// `quantity` puts, negative when sold.
    #[inline]
    pub fn put(strike: f64, quantity: f64) -> Result<Self> {
        Ok(Self {
            is_call: false,
            strike: check::between("strike of a leg", strike, 1.0 / HUGE, HUGE)?,
            quantity: check::between("quantity of a leg", quantity, -HUGE, HUGE)?,
        })
    }

    /// `quantity` calls, negative when sold.
    #[inline]
    pub fn call(strike: f64, quantity: f64) -> Result<Self> {
        Ok(Self { is_call: true, ..Self::put(strike, quantity)? })
    }

    /// Put or call.
    pub fn payoff_type(self) -> PayoffType {
        if self.is_call { PayoffType::Call } else { PayoffType::Put }
    }

    /// The strike, in the currency of the spot.
    pub fn strike(self) -> f64 {
        self.strike
    }

    /// The number of options, negative when sold.
    pub fn quantity(self) -> f64 {
        self.quantity
    }
}

/// Puts and calls that expire together.
///
/// Its payoff is a linear spline with a knot at each strike, and so a ReLU network with one hidden
/// layer: each node is a leg, with the strike as its bias and the quantity as its output weight.
///
/// # Errors
///
/// It holds a million legs at most. Its methods fail on a spot or a dividend outside 0 to 1e150, on
/// slices of different lengths, and on a result that is not finite.
#[derive(Clone, Debug, PartialEq)]
pub struct Portfolio {
    strikes: Vec<f64>,
    ln_strikes: Vec<f64>,
    quantities: Vec<f64>,
    is_call: Vec<bool>,
    /// The payoff's (intercept, slope) below each strike, and last above them all.
    lines: Vec<(f64, f64)>,
}

impl Portfolio {
    /// From legs in any order.
    pub fn new(legs: impl IntoIterator<Item = Leg>) -> Result<Self> {
        const MAX_LEGS: usize = 1_000_000;
        let mut legs: Vec<Leg> = legs.into_iter().take(MAX_LEGS + 1).collect();
        check::count("legs", legs.len(), 0, MAX_LEGS)?;
        if !legs.is_sorted_by_key(|leg| leg.strike) {
            legs.sort_by(|a, b| a.strike.total_cmp(&b.strike));
        }
        // Puts add up from the top and calls from the bottom, so that small tails keep their digits.
        let mut lines = vec![(0.0, 0.0); legs.len() + 1];
        for (index, leg) in legs.iter().enumerate().rev() {
            let (above, puts) = (lines[index + 1], if leg.is_call { 0.0 } else { leg.quantity });
            lines[index] = (above.0 + puts * leg.strike, above.1 - puts);
        }
        let mut calls = (0.0, 0.0);
        for (leg, line) in legs.iter().zip(&mut lines[1..]) {
            if leg.is_call {
                calls = (calls.0 - leg.quantity * leg.strike, calls.1 + leg.quantity);
            }
            *line = (line.0 + calls.0, line.1 + calls.1);
        }
        let strikes: Vec<f64> = legs.iter().map(|leg| leg.strike).collect();
        let mut ln_strikes = strikes.clone();
        bermudan_math::ln(&mut ln_strikes).map_err(Error::numerical)?;
        let quantities = legs.iter().map(|leg| leg.quantity).collect();
        let is_call = legs.iter().map(|leg| leg.is_call).collect();
        Ok(Self { strikes, ln_strikes, quantities, is_call, lines })
    }

    /// The legs, by rising strike.
    pub fn legs(&self) -> impl ExactSizeIterator<Item = Leg> + DoubleEndedIterator + '_ {
        (0..self.strikes.len()).map(|index| Leg {
            is_call: self.is_call[index],
            strike: self.strikes[index],
            quantity: self.quantities[index],
        })
    }

    /// Writes the payoff at each spot.
    pub fn payoffs(&self, spots: &[f64], payoffs: &mut [f64]) -> Result<()> {
        same_length(spots, payoffs.len())?;
        for (payoff, &spot) in payoffs.iter_mut().zip(spots) {
            let (intercept, slope) =
                self.lines[self.strikes.partition_point(|&strike| strike < spot)];
            *payoff = check::finite("a payoff", intercept + slope * checked(spot)?)?;
        }
        Ok(())
    }

    /// Writes the value at each spot, at the start of `transition`, which ends at expiry.
    pub fn values(&self, transition: &Transition, spots: &[f64], values: &mut [f64]) -> Result<()> {
        self.evaluate::<1>(transition, spots, values.as_chunks_mut().0)
    }

    /// Writes `[value, delta, gamma]` at each spot, as [`values`](Self::values) does the first.
    pub fn sensitivities(
        &self,
        transition: &Transition,
        spots: &[f64],
        results: &mut [[f64; 3]],
    ) -> Result<()> {
        self.evaluate(transition, spots, results)
    }

    /// The same payoff as a function of the spot just before it falls by `cash`, floored at zero.
    pub fn before_dividend(&self, cash: f64) -> Result<Self> {
        if check::between("dividend", cash, 0.0, HUGE)? == 0.0 {
            return Ok(self.clone());
        }
        let shifted = self.legs().map(|leg| Leg { strike: leg.strike + cash, ..leg });
        // The floor flattens the payoff below the dividend.
        let floor = Some(Leg::put(cash, self.lines[0].1)?).filter(|leg| leg.quantity != 0.0);
        Self::new(floor.into_iter().chain(shifted))
    }
}

fn checked(spot: f64) -> Result<f64> {
    check::between("spot", spot, 0.0, HUGE)
}

fn same_length(spots: &[f64], places: usize) -> Result<()> {
    check::count("places for the results", places, spots.len(), spots.len()).map(drop)
}
