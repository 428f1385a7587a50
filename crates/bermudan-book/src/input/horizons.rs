//! The times at which exposure is measured.

use bermudan_core::TIME_TOLERANCE;
use bermudan_core::limits::MAX_HORIZONS;

use super::cell::Cell;
use super::notation::Notation;
use super::time::{Calendar, Tenor, When};
use crate::{Problem, Result, Value};

#[derive(Clone, Debug, Default)]
pub(crate) enum Horizons {
    /// A step that suits the length of the book.
    #[default]
    Automatic,
    Step(Tenor),
    List(Vec<When>),
}

impl Horizons {
    pub(crate) fn from_value(value: &Value, calendar: Calendar) -> Result<Self> {
        Ok(Self::read(Cell::of(value), calendar)?)
    }

    pub(crate) fn read(cell: Cell, calendar: Calendar) -> std::result::Result<Self, Problem> {
        if let Some(step) = cell.as_text().and_then(Tenor::parse_step) {
            return step.positive().map(Self::Step);
        }
        let whens = Notation::default().whens(cell)?;
        if whens.len() > MAX_HORIZONS {
            let count = whens.len();
            return Err(Problem::new(format!(
                "{count} horizons are past the limit of {MAX_HORIZONS}"
            )));
        }
        for &when in &whens {
            calendar.years_ahead(when)?;
        }
        Ok(Self::List(whens))
    }

    /// The step, or else the list.
    fn settled(&self, last_expiry: f64) -> std::result::Result<Tenor, &[When]> {
        match self {
            Self::List(whens) => Err(whens),
            Self::Step(step) => Ok(*step),
            Self::Automatic if last_expiry < 0.1 => Ok(Tenor::DAY),
            Self::Automatic if last_expiry < 0.9 => Ok(Tenor::WEEK),
            Self::Automatic => Ok(Tenor::MONTH),
        }
    }

    /// The horizons in years: zero, then rising. Steps end with one at `last_expiry`.
    pub(crate) fn times(&self, calendar: Calendar, last_expiry: f64) -> Result<Vec<f64>> {
        let mut times = vec![0.0];
        match self.settled(last_expiry) {
            Err(whens) => {
                for &when in whens {
                    times.push(calendar.years(when)?);
                }
            }
            Ok(step) => {
                let time = |count| match calendar.today() {
                    Some(today) => calendar.years_to(step.after(today, count)?),
                    None => Some(step.years(count)),
                };
                let steps = (1..).map_while(time);
                times.extend(steps.take_while(|&time| time < last_expiry - TIME_TOLERANCE));
                times.push(last_expiry);
            }
        }
        times.sort_by(f64::total_cmp);
        times.dedup_by(|later, earlier| *later - *earlier <= TIME_TOLERANCE);
        Ok(times)
    }

    pub(crate) fn to_value(&self, last_expiry: f64) -> Value {
        match self.settled(last_expiry) {
            Ok(step) => step.to_string().into(),
            Err(whens) => Value::list(whens.iter().map(|when| when.to_value())),
        }
    }
}
