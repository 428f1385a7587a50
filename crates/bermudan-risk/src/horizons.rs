//! The times at which exposure is measured.

use bermudan_base::{Timeline, When};
use bermudan_core::limits::MAX_HORIZONS;
use bermudan_core::{TIME_TOLERANCE, merge_times};
use bermudan_dates::Tenor;

use crate::{Problem, Result};

/// The times at which exposure is measured, beside today.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Horizons {
    /// Those that follow the trades. Netting sets share them, unless together they need over a thousand.
    #[default]
    Automatic,
    /// For each netting set, those that follow its own trades. Its figures then depend on no other set.
    Own,
    /// Every step, and the last expiry.
    Step(Tenor),
    /// These times, in any order.
    List(Vec<When>),
}

impl Horizons {
    pub(crate) fn check(&self, timeline: Timeline) -> std::result::Result<(), Problem> {
        match self {
            Self::Step(step) if step.is_zero() => {
                Err(Problem::new("a step must be longer than zero"))
            }
            Self::List(whens) if whens.len() > MAX_HORIZONS => Err(Problem::new(format!(
                "{} horizons are past the limit of {MAX_HORIZONS}",
                whens.len()
            ))),
            Self::List(whens) => {
                whens.iter().try_for_each(|&when| timeline.years_ahead(when).map(drop))
            }
            Self::Automatic | Self::Own | Self::Step(_) => Ok(()),
        }
    }

    pub(crate) fn is_automatic(&self) -> bool {
        matches!(self, Self::Automatic | Self::Own)
    }

    /// The horizons in years, if the user gave them: zero, then rising. Steps end with one at
    /// `last_expiry`.
    pub(crate) fn given(&self, timeline: Timeline, last_expiry: f64) -> Result<Option<Vec<f64>>> {
        let mut times = vec![0.0];
        match self {
            Self::Automatic | Self::Own => return Ok(None),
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
}
