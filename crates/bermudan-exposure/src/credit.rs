//! A party's risk of default.

use bermudan_core::{Error, Result, check};
use bermudan_market::RateCurve;

/// One party's hazard rates and recovery.
#[derive(Clone, Debug, PartialEq)]
pub struct Credit {
    hazard_rates: RateCurve,
    recovery: f64,
}

impl Credit {
    /// From average hazard rates, under which survival must never rise, and the share recovered.
    ///
    /// # Errors
    ///
    /// If survival would rise, or the recovery is not between 0 and 1.
    pub fn new(hazard_rates: RateCurve, recovery: f64) -> Result<Self> {
        let mut earlier = 0.0;
        for &(time, rate) in hazard_rates.points() {
            if rate * time < earlier * (1.0 - 1e-12) {
                let reason = format!(
                    "must be at least {} at time {time}, or survival would rise",
                    earlier / time
                );
                return Err(Error::invalid("hazard rate", reason));
            }
            earlier = rate * time;
        }
        Ok(Self { hazard_rates, recovery: check::between("recovery", recovery, 0.0, 1.0)? })
    }

    /// The average hazard rates.
    pub fn hazard_rates(&self) -> &RateCurve {
        &self.hazard_rates
    }

    /// The share of an exposure that is recovered.
    pub fn recovery(&self) -> f64 {
        self.recovery
    }

    pub(crate) fn loss_given_default(&self) -> f64 {
        1.0 - self.recovery
    }

    pub(crate) fn survival(&self, time: f64) -> f64 {
        self.hazard_rates.discount(time).unwrap_or(0.0)
    }
}
