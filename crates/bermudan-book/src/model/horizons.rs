//! The times at which exposure is measured.

use bermudan_core::limits::MAX_HORIZONS;
use bermudan_core::{TIME_TOLERANCE, merge_times};
use bermudan_input::{Cell, Notation, Tenor, Timeline, When};

use crate::{Problem, Result, Value};

#[derive(Clone, Debug, Default)]
pub(crate) enum Horizons {
    /// Those that follow the trades.
    #[default]
    Automatic,
    Step(Tenor),
    List(Vec<When>),
}

/// The word for [`Horizons::Automatic`].
const AUTOMATIC: &str = "auto";

impl Horizons {
    pub(crate) fn from_value(value: &Value, timeline: Timeline) -> Result<Self> {
        Ok(Self::read(Cell::of(value), timeline)?)
    }

    pub(crate) fn read(cell: Cell, timeline: Timeline) -> std::result::Result<Self, Problem> {
        if cell.as_text().is_some_and(|text| text.trim().eq_ignore_ascii_case(AUTOMATIC)) {
            return Ok(Self::Automatic);
        }
        if let Some(step) = cell.as_text().and_then(bermudan_input::step) {
            return step.map(Self::Step);
        }
        let whens = Notation::default().whens(cell)?;
        if whens.len() > MAX_HORIZONS {
            let count = whens.len();
            return Err(Problem::new(format!(
                "{count} horizons are past the limit of {MAX_HORIZONS}"
            )));
        }
        for &when in &whens {
            timeline.years_ahead(when)?;
        }
        Ok(Self::List(whens))
    }

    pub(crate) fn is_automatic(&self) -> bool {
        matches!(self, Self::Automatic)
    }

    /// The horizons in years, if the user gave them: zero, then rising. Steps end with one at
    /// `last_expiry`.
    pub(crate) fn given(&self, timeline: Timeline, last_expiry: f64) -> Result<Option<Vec<f64>>> {
        let mut times = vec![0.0];
        match self {
            Self::Automatic => return Ok(None),
            Self::List(whens) => {
                for &when in whens {
                    times.push(timeline.years(when)?);
                }
            }
            &Self::Step(step) => {
                let time = |count| match timeline.today() {
                    Some(today) => timeline.years_to_step(today, step, count),
                    None => Some(step.years(count)),
                };
                let steps = (1..).map_while(time);
                times.extend(steps.take_while(|&time| time < last_expiry - TIME_TOLERANCE));
                times.push(last_expiry);
            }
        }
        merge_times(&mut times, |&time| time);
        Ok(Some(times))
    }

    pub(crate) fn to_value(&self) -> Value {
        match self {
            Self::Automatic => AUTOMATIC.into(),
            Self::Step(step) => step.to_string().into(),
            Self::List(whens) => Value::list(whens.iter().map(|when| when.to_value())),
        }
    }
}
