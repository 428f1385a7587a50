//! A trade on the paths that is closed out at a break date.

use std::sync::Arc;

use bermudan_core::Result;
use bermudan_exposure::{Exercised, Needs, PathValuer, State};

/// The engine asks for no value after the last payment in a trade's needs, so only those change.
pub(super) struct Broken {
    whole: Arc<dyn PathValuer>,
    needs: Needs,
}

impl Broken {
    pub(super) fn at(time: f64, whole: Arc<dyn PathValuer>) -> Arc<dyn PathValuer> {
        Arc::new(Self { needs: whole.needs().clone().until(time), whole })
    }
}

impl PathValuer for Broken {
    fn needs(&self) -> &Needs {
        &self.needs
    }

    fn exercise(&self, date: usize, state: &State, exercises: &mut [bool]) -> Result<()> {
        self.whole.exercise(date, state, exercises)
    }

    fn values(&self, state: &State, exercised: &[Exercised], values: &mut [f64]) -> Result<()> {
        self.whole.values(state, exercised, values)
    }

    fn spots(&self, state: &State) -> Result<Vec<f64>> {
        self.whole.spots(state)
    }
}
