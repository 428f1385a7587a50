use bermudan_core::{Error, PayoffType, Result, TIME_TOLERANCE, check};

/// One unit of a put or a call that may be exercised at any instant up to its expiry.
///
/// # Errors
///
/// Its constructors fail unless the strike and the times are within the
/// [limits](bermudan_core::limits), the type is put or call, and exercise starts by the expiry.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct American {
    payoff_type: PayoffType,
    strike: f64,
    first_exercise: f64,
    expiry: f64,
}

impl American {
    /// An option that may be exercised from today until `expiry`, in years.
    pub fn new(payoff_type: PayoffType, strike: f64, expiry: f64) -> Result<Self> {
        if !payoff_type.is_option() {
            return Err(Error::invalid("type", "a forward cannot be exercised early"));
        }
        let (strike, expiry) = (check::amount("strike", strike)?, check::time("expiry", expiry)?);
        let expiry = if expiry <= TIME_TOLERANCE { 0.0 } else { expiry };
        Ok(Self { payoff_type, strike, first_exercise: 0.0, expiry })
    }

    /// The right to sell at `strike`.
    pub fn put(strike: f64, expiry: f64) -> Result<Self> {
        Self::new(PayoffType::Put, strike, expiry)
    }

    /// The right to buy at `strike`.
    pub fn call(strike: f64, expiry: f64) -> Result<Self> {
        Self::new(PayoffType::Call, strike, expiry)
    }

    /// The same option with no exercise before `time`, in years.
    pub fn with_first_exercise(self, time: f64) -> Result<Self> {
        let time = check::between("first exercise", time, 0.0, self.expiry)?;
        Ok(Self { first_exercise: if time <= TIME_TOLERANCE { 0.0 } else { time }, ..self })
    }

    /// Put or call.
    pub fn payoff_type(&self) -> PayoffType {
        self.payoff_type
    }

    /// The strike, in the currency of the spot.
    pub fn strike(&self) -> f64 {
        self.strike
    }

    /// When exercise starts, in years from today.
    pub fn first_exercise(&self) -> f64 {
        self.first_exercise
    }

    /// In years from today.
    pub fn expiry(&self) -> f64 {
        self.expiry
    }
}
