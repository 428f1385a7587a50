//! The components of one trade, valued together on the paths.

use std::sync::Arc;

use bermudan_core::{Result, TIME_TOLERANCE};
use bermudan_exposure::{Exercised, Needs, PathValuer, State};

pub(super) struct Sum {
    first: Arc<dyn PathValuer>,
    second: Arc<dyn PathValuer>,
    needs: Needs,
}

impl Sum {
    /// At most one of the two may have exercise dates.
    pub(super) fn of(
        first: Arc<dyn PathValuer>,
        second: Arc<dyn PathValuer>,
    ) -> Result<Arc<dyn PathValuer>> {
        let needs = first.needs().clone().join(second.needs().clone())?;
        Ok(Arc::new(Self { first, second, needs }))
    }
}

fn has_exercise(valuer: &dyn PathValuer) -> bool {
    !valuer.needs().exercise_times().is_empty()
}

/// Leaves the zeros of a part that has made its last payment.
fn write(
    part: &dyn PathValuer,
    state: &State,
    exercised: &[Exercised],
    values: &mut [f64],
) -> Result<()> {
    if state.time() > part.needs().last_payment() + TIME_TOLERANCE {
        return Ok(());
    }
    part.values(state, if has_exercise(part) { exercised } else { &[] }, values)
}

impl PathValuer for Sum {
    fn needs(&self) -> &Needs {
        &self.needs
    }

    fn exercise(&self, date: usize, state: &State, exercises: &mut [bool]) -> Result<()> {
        let option = if has_exercise(&*self.first) { &self.first } else { &self.second };
        option.exercise(date, state, exercises)
    }

    fn values(&self, state: &State, exercised: &[Exercised], values: &mut [f64]) -> Result<()> {
        let mut second = state.zeros();
        write(&*self.first, state, exercised, values)?;
        write(&*self.second, state, exercised, &mut second)?;
        values.iter_mut().zip(&*second).for_each(|(value, second)| *value += second);
        Ok(())
    }

    fn spots(&self, state: &State) -> Result<Vec<f64>> {
        self.first.spots(state)
    }
}
