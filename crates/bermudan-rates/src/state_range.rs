use bermudan_core::{Error, Result};

/// The states from `low` to `high`, both included. A state is the short rate less today's forward rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StateRange {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl StateRange {
    /// Every state.
    pub const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// Needs `low <= high`. The range may be endless on either side.
    ///
    /// # Errors
    ///
    /// If no finite state lies between the ends.
    pub fn new(low: f64, high: f64) -> Result<Self> {
        if low <= high && low < f64::INFINITY && high > f64::NEG_INFINITY {
            return Ok(Self { low, high });
        }
        let reason = format_args!("needs a finite state from low to high, not {low}, {high}");
        Err(Error::invalid("state range", reason))
    }

    /// The lowest state, which may be infinite.
    pub fn low(self) -> f64 {
        self.low
    }

    /// The highest state, which may be infinite.
    pub fn high(self) -> f64 {
        self.high
    }

    /// Whether `state` lies in the range.
    pub fn contains(self, state: f64) -> bool {
        self.low <= state && state <= self.high
    }

    /// The states that lie in both ranges, if any do.
    pub fn intersect(self, other: Self) -> Option<Self> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Self { low, high })
    }
}
