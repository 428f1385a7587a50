//! The times at which exposure is measured.

use bermudan_core::TIME_TOLERANCE;
use bermudan_core::limits::MAX_HORIZONS;
use bermudan_input::{Cell, Notation, Tenor, Timeline, When};

use crate::{Problem, Result, Value};

#[derive(Clone, Debug, Default)]
pub(crate) enum Horizons {
    /// A step that suits the length of the book.
    #[default]
    Automatic,
    Step(Tenor),
    List(Vec<When>),
}

/// Horizons with the automatic choice made.
enum Spacing<'a> {
    Even(Tenor),
    Listed(&'a [When]),
}

impl Horizons {
    pub(crate) fn from_value(value: &Value, timeline: Timeline) -> Result<Self> {
        Ok(Self::read(Cell::of(value), timeline)?)
    }

    pub(crate) fn read(cell: Cell, timeline: Timeline) -> std::result::Result<Self, Problem> {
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

    fn settled(&self, last_expiry: f64) -> Spacing<'_> {
        match self {
            Self::List(whens) => Spacing::Listed(whens),
            Self::Step(step) => Spacing::Even(*step),
            Self::Automatic if last_expiry < 0.1 => Spacing::Even(Tenor::DAY),
            Self::Automatic if last_expiry < 0.9 => Spacing::Even(Tenor::WEEK),
            Self::Automatic => Spacing::Even(Tenor::MONTH),
        }
    }

    /// The horizons in years: zero, then rising. Steps end with one at `last_expiry`.
    pub(crate) fn times(&self, timeline: Timeline, last_expiry: f64) -> Result<Vec<f64>> {
        let mut times = vec![0.0];
        match self.settled(last_expiry) {
            Spacing::Listed(whens) => {
                for &when in whens {
                    times.push(timeline.years(when)?);
                }
            }
            Spacing::Even(step) => {
                let time = |count| match timeline.today() {
                    Some(today) => timeline.years_to_step(today, step, count),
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
            Spacing::Even(step) => step.to_string().into(),
            Spacing::Listed(whens) => Value::list(whens.iter().map(|when| when.to_value())),
        }
    }
}
