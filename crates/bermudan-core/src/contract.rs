use std::fmt;
use std::sync::Arc;

use crate::{CurvedPayoff, Result, Schedule, check};

/// What a contract pays when it is settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PayoffType {
    /// The strike less the spot, if that is positive.
    Put,
    /// The spot less the strike, if that is positive.
    Call,
    /// The spot less the strike, whatever its sign.
    Forward,
}

impl PayoffType {
    /// The payoff's slope in the spot where it pays: -1 for a put, 1 for a call or a forward.
    pub fn sign(self) -> f64 {
        match self {
            Self::Put => -1.0,
            Self::Call | Self::Forward => 1.0,
        }
    }

    /// Whether the holder may walk away, so that the value is never negative.
    pub fn is_option(self) -> bool {
        match self {
            Self::Put | Self::Call => true,
            Self::Forward => false,
        }
    }
}

impl fmt::Display for PayoffType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Put => "put",
            Self::Call => "call",
            Self::Forward => "forward",
        })
    }
}

/// One unit of a cash-settled contract on one underlying.
///
/// A European is the case of one exercise date, and an American that of daily dates. A forward
/// has one date, on which it must be settled.
///
/// # Errors
///
/// A constructor fails unless the strike is positive and, like a forward's expiry, within its
/// [limits](crate::limits).
#[derive(Clone, Debug, PartialEq)]
pub struct Bermudan {
    payoff_type: PayoffType,
    strike: f64,
    schedule: Schedule,
    /// Replaces the payoff of the type and strike. Only the project's own crates make such a contract.
    curved: Option<Arc<CurvedPayoff>>,
}

impl Bermudan {
    /// A contract of any type. A forward keeps only the last date of `schedule`.
    pub fn new(payoff_type: PayoffType, strike: f64, schedule: Schedule) -> Result<Self> {
        let strike = check::amount("strike", strike)?;
        let schedule =
            if payoff_type.is_option() { schedule } else { Schedule::european(schedule.expiry())? };
        Ok(Self { payoff_type, strike, schedule, curved: None })
    }

    /// An option on `payoff`, to be fitted under the model that [`Claim`](crate::Claim) describes.
    ///
    /// Its strike, of which tolerances are fractions, is 1. Its type is that of the options that fit it.
    #[doc(hidden)]
    pub fn with_curved_payoff(payoff: CurvedPayoff, schedule: Schedule) -> Result<Self> {
        let dates = schedule.times().len();
        check::count("dates of the payoff", payoff.dates().len(), dates, dates)?;
        Ok(Self { curved: Some(Arc::new(payoff)), ..Self::put(1.0, schedule)? })
    }

    /// The payoff, if it is not a line.
    #[doc(hidden)]
    pub fn curved_payoff(&self) -> Option<&CurvedPayoff> {
        self.curved.as_deref()
    }

    /// [`payoff`](Self::payoff) on the schedule's date of this index, on which a curved one depends.
    #[doc(hidden)]
    #[inline]
    pub fn payoff_on(&self, date: usize, spot: f64) -> Result<f64> {
        match &self.curved {
            Some(curved) => Ok(check::finite("a payoff", curved.value(date, spot))?.max(0.0)),
            None => self.payoff(spot),
        }
    }

    /// The right to sell at `strike` on any one date of `schedule`.
    pub fn put(strike: f64, schedule: Schedule) -> Result<Self> {
        Self::new(PayoffType::Put, strike, schedule)
    }

    /// The right to buy at `strike` on any one date of `schedule`.
    pub fn call(strike: f64, schedule: Schedule) -> Result<Self> {
        Self::new(PayoffType::Call, strike, schedule)
    }

    /// The obligation to buy at `strike` in `expiry` years.
    pub fn forward(strike: f64, expiry: f64) -> Result<Self> {
        Self::new(PayoffType::Forward, strike, Schedule::european(expiry)?)
    }

    /// Put, call or forward.
    pub fn payoff_type(&self) -> PayoffType {
        self.payoff_type
    }

    /// The strike, in the currency of the spot.
    pub fn strike(&self) -> f64 {
        self.strike
    }

    /// When the contract may be exercised.
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    /// What settlement at `spot` pays the holder: never negative for an option.
    ///
    /// # Errors
    ///
    /// If the spot is negative, NaN or above [`MAX_SPOT`](crate::limits::MAX_SPOT).
    pub fn payoff(&self, spot: f64) -> Result<f64> {
        check::spots(&[spot])?;
        let intrinsic = self.payoff_type.sign() * (spot - self.strike);
        Ok(if self.payoff_type.is_option() && intrinsic <= 0.0 { 0.0 } else { intrinsic })
    }
}
