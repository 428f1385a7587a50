//! Trades that are more than a function of one positive spot.

mod spot;

use bermudan_core::limits::MAX_DATES;
use bermudan_core::{Error, Result, Schedule, TIME_TOLERANCE, check};
use bermudan_market::Factor;

pub use self::spot::SpotOnPaths;
use crate::State;

/// A trade that reads the state of the paths: several factors, of any sign, now or in the past.
///
/// A [`Valuer`](crate::Valuer) is the faster case of one spot and cash settlement. Here a trade may
/// live on after it is exercised. Rows have one entry for each path, in the paths' own order.
///
/// # Errors
///
/// A method fails if it reads what its [`Needs`] left out, or a value is not finite. That ends the run.
pub trait PathValuer: Send + Sync {
    /// What it reads, and when.
    fn needs(&self) -> &Needs;

    /// Marks the paths on which the holder, if still free to, exercises on the date of this index.
    /// `exercises` starts as all false. The default is for a trade with no such dates.
    fn exercise(&self, _date: usize, _state: &State, _exercises: &mut [bool]) -> Result<()> {
        Ok(())
    }

    /// Writes the value of one unit held long, undiscounted and in currency 0, over zeros.
    ///
    /// A payment counts on its own date, and not afterwards. `exercised` includes the decisions of
    /// this very time, and is empty before the first exercise date.
    fn values(&self, state: &State, exercised: &[Exercised], values: &mut [f64]) -> Result<()>;

    /// What an [`Observer`](crate::Observer) is shown as the trade's spot. The default is its first
    /// factor.
    fn spots(&self, state: &State) -> Result<Vec<f64>> {
        match self.needs().factors.first() {
            Some(&factor) => Ok(state.now(factor)?.to_vec()),
            None => Ok(vec![0.0; state.paths()]),
        }
    }
}

/// The date on which a trade was exercised on one path, if it has been.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exercised(u16);

const _: () = assert!(MAX_DATES < u16::MAX as usize);

impl Exercised {
    pub(crate) const NOT_YET: Self = Self(u16::MAX);

    pub(crate) fn on(date: usize) -> Self {
        Self(date as u16)
    }

    /// The index among the trade's exercise dates.
    #[inline(always)]
    pub fn date(self) -> Option<usize> {
        (self != Self::NOT_YET).then_some(usize::from(self.0))
    }
}

/// The factors that a [`PathValuer`] reads, and its dates. They follow from its contract alone.
///
/// # Errors
///
/// A constructor fails on a time outside 0 to 100 years.
#[derive(Clone, Debug, PartialEq)]
pub struct Needs {
    pub(crate) factors: Vec<Factor>,
    pub(crate) last_payment: f64,
    exercise: Option<Schedule>,
    pub(crate) exercise_factors: Vec<Factor>,
    pub(crate) fixings: Vec<Fixing>,
}

/// A factor's row that is kept from `time` to `until`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fixing {
    pub(crate) factor: Factor,
    pub(crate) time: f64,
    pub(crate) until: f64,
}

impl Needs {
    /// The factors that its values read at the time of valuation. After `last_payment` it is
    /// worth nothing, and is not asked.
    pub fn new(factors: impl IntoIterator<Item = Factor>, last_payment: f64) -> Result<Self> {
        Ok(Self {
            factors: factors.into_iter().collect(),
            last_payment: check::time("last payment", last_payment)?,
            exercise: None,
            exercise_factors: Vec::new(),
            fixings: Vec::new(),
        })
    }

    /// Sets the exercise dates, and the factors that the decision reads.
    #[must_use]
    pub fn with_exercise(
        self,
        schedule: Schedule,
        factors: impl IntoIterator<Item = Factor>,
    ) -> Self {
        Self { exercise: Some(schedule), exercise_factors: factors.into_iter().collect(), ..self }
    }

    /// Has the row of `factor` at `time` kept for [`State::fixing`], up to and including `until`.
    pub fn with_fixing(mut self, factor: Factor, time: f64, until: f64) -> Result<Self> {
        let time = check::time("fixing time", time)?.abs();
        self.fixings.push(Fixing { factor, time, until: check::time("payment time", until)? });
        Ok(self)
    }

    /// What two parts of one trade need together.
    ///
    /// # Errors
    ///
    /// If both have exercise dates.
    pub fn join(mut self, other: Self) -> Result<Self> {
        if self.exercise.is_some() && other.exercise.is_some() {
            return Err(Error::invalid(
                "exercise",
                "only one part of a trade may have exercise dates",
            ));
        }
        self.factors.extend(other.factors);
        self.exercise_factors.extend(other.exercise_factors);
        self.fixings.extend(other.fixings);
        let last_payment = self.last_payment.max(other.last_payment);
        Ok(Self { last_payment, exercise: self.exercise.or(other.exercise), ..self })
    }

    /// The needs of the same trade if it is closed out at `time`, and worth nothing afterwards.
    #[must_use]
    pub fn until(mut self, time: f64) -> Self {
        let is_reached = |event: f64| event <= time + TIME_TOLERANCE;
        let exercises = self.exercise_times().iter().copied().filter(|&event| is_reached(event));
        self.exercise = Schedule::new(exercises).ok();
        self.fixings.retain(|fixing| is_reached(fixing.time));
        Self { last_payment: self.last_payment.min(time.max(0.0)), ..self }
    }

    /// The factors that are read at any time. One may stand more than once.
    pub fn factors(&self) -> impl Iterator<Item = Factor> {
        let fixed = self.fixings.iter().map(|fixing| fixing.factor);
        self.factors.iter().chain(&self.exercise_factors).copied().chain(fixed)
    }

    /// The time after which the trade is worth nothing.
    pub fn last_payment(&self) -> f64 {
        self.last_payment
    }

    /// The exercise dates, rising.
    pub fn exercise_times(&self) -> &[f64] {
        self.exercise.as_ref().map_or(&[], Schedule::times)
    }

    pub(crate) fn is_live(&self, time: f64) -> bool {
        time <= self.last_payment + TIME_TOLERANCE
    }
}
