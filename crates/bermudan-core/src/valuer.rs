use crate::{Bermudan, Error, PayoffType, Result, check};

/// The spots from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpotRange {
    low: f64,
    high: f64,
}

impl SpotRange {
    /// Every spot, from zero up.
    pub const ALL: Self = Self { low: 0.0, high: f64::INFINITY };

    /// Needs `0 <= low <= high`, of which only `high` may be infinite.
    ///
    /// # Errors
    ///
    /// If the ends are not so.
    pub fn new(low: f64, high: f64) -> Result<Self> {
        if low.is_finite() && 0.0 <= low && low <= high {
            return Ok(Self { low, high });
        }
        Err(Error::invalid("spot range", format_args!("needs 0 <= low <= high, not {low}, {high}")))
    }

    /// The lowest spot.
    pub fn low(self) -> f64 {
        self.low
    }

    /// The highest spot, which may be infinite.
    pub fn high(self) -> f64 {
        self.high
    }

    /// Whether `spot` lies in the range.
    pub fn contains(self, spot: f64) -> bool {
        self.low <= spot && spot <= self.high
    }

    /// The spots that lie in both ranges, if any do.
    pub fn intersect(self, other: Self) -> Option<Self> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Self { low, high })
    }
}

impl Bermudan {
    /// The spots at which the contract is settled at expiry: for an option, those in the money.
    pub fn settled_spots(&self) -> SpotRange {
        match self.payoff_type() {
            PayoffType::Put => SpotRange { low: 0.0, high: self.strike().next_down() },
            PayoffType::Call => SpotRange { low: self.strike().next_up(), high: f64::INFINITY },
            PayoffType::Forward => SpotRange::ALL,
        }
    }
}

/// Writes the value of not exercising, for each spot.
pub type HoldFunction<'a> = Box<dyn Fn(&[f64], &mut [f64]) -> Result<()> + 'a>;

/// A contract fitted to a model by some method: its value at any time and spot.
///
/// Values are per unit held long, undiscounted, and assume no exercise before the time asked
/// about. On an ex-date the spots are those after the dividend.
///
/// # Errors
///
/// A method fails if a time is outside 0 to 100 years, a spot is negative, NaN or past its
/// [limit](crate::limits::MAX_SPOT), two slices differ in length, a date is not in the schedule, or
/// the value is not finite.
pub trait Valuer: Send + Sync {
    /// The contract that was fitted.
    fn contract(&self) -> &Bermudan;

    /// The value today, at today's spot.
    fn price(&self) -> f64;

    /// The method's own estimate of the size of the price's error, in currency, if it has one.
    ///
    /// For a Monte Carlo price this is at least the standard error.
    fn price_error(&self) -> Option<f64> {
        None
    }

    /// Writes the value of not exercising at `time`, for each spot. From expiry on it is zero.
    fn hold_values(&self, time: f64, spots: &[f64], values: &mut [f64]) -> Result<()>;

    /// [`hold_values`](Self::hold_values) at one time, for a table that asks about some hundred spots
    /// of `within` over several calls. A method may do here the work that those calls share.
    #[doc(hidden)]
    fn hold_function(&self, time: f64, _within: SpotRange) -> Result<HoldFunction<'_>> {
        Ok(Box::new(move |spots, values| self.hold_values(time, spots, values)))
    }

    /// The spots of `within` at which the holder exercises on the schedule's date of index `date`.
    ///
    /// The ranges are disjoint and rising, and their inner ends are the exercise boundaries.
    fn exercise_region(&self, date: usize, within: SpotRange) -> Result<Vec<SpotRange>>;

    /// Writes the value at `time` for each spot: the payoff where the holder exercises, and the
    /// hold value elsewhere.
    fn values(&self, time: f64, spots: &[f64], values: &mut [f64]) -> Result<()> {
        check::query(time, spots, values)?;
        self.hold_values(time, spots, values)?;
        let contract = self.contract();
        let (Some(date), false) = (contract.schedule().position(time), spots.is_empty()) else {
            return Ok(());
        };
        let low = spots.iter().copied().fold(f64::INFINITY, f64::min);
        let high = spots.iter().copied().fold(0.0, f64::max);
        let region = self.exercise_region(date, SpotRange::new(low, high)?)?;
        for (value, &spot) in values.iter_mut().zip(spots) {
            if region.iter().any(|range| range.contains(spot)) {
                *value = contract.payoff_on(date, spot)?;
            }
        }
        Ok(())
    }

    /// [`values`](Self::values) for one spot.
    fn value(&self, time: f64, spot: f64) -> Result<f64> {
        let mut value = [0.0];
        self.values(time, &[spot], &mut value)?;
        Ok(value[0])
    }
}
