//! A spot that is given at the horizons, and bridged between them with the model's vol.

use bermudan_core::{Error, Result};

use super::lognormal::grow;
use super::{Ends, Move};
use crate::random::{BLOCK, Row};
use crate::scenarios::drivers::Step;
use crate::{BlackScholes, Paths};

#[derive(Debug)]
pub(in crate::scenarios) struct Supplied<'a> {
    pub(super) model: &'a BlackScholes,
    paths: &'a Paths,
    /// The horizon of the first supplied spots: 1 if they leave out today, and otherwise 0.
    first_horizon: usize,
}

impl<'a> Supplied<'a> {
    pub(super) fn new(model: &'a BlackScholes, paths: &'a Paths, horizons: &[f64]) -> Self {
        Self { model, paths, first_horizon: horizons.len() - paths.times().len() }
    }

    pub(super) fn today(&self, block: usize, spots: &mut Row) {
        spots.fill(self.model.spot());
        self.load(0, block, spots);
    }

    pub(super) fn move_to(&self, step: Step, time: f64) -> Move<'_> {
        if time == step.to {
            return Box::new(move |ends, rows| {
                self.load(step.index, ends.block, &mut rows[0]);
                Ok(())
            });
        }
        let cash = self.model.cash_between(step.from, time);
        Box::new(move |ends, rows| grow(&self.centre(step, time, ends)?, 0.0, cash, &mut rows[0]))
    }

    /// Copies in one block's spots at a horizon, if they were supplied.
    fn load(&self, horizon: usize, block: usize, spots: &mut Row) {
        if let Some(time) = horizon.checked_sub(self.first_horizon) {
            let supplied = &self.paths.spots()[time][block * BLOCK..];
            spots.iter_mut().zip(supplied).for_each(|(place, &spot)| *place = spot);
        }
    }

    /// The centre of the bridge between two supplied spots, with the step's dividends put back.
    ///
    /// Its logarithm is linear in the variance that has passed, or in time if there is none.
    fn centre(&self, step: Step, time: f64, ends: Ends) -> Result<Row> {
        let (vols, Step { from, to, .. }) = (self.model.vols(), step);
        let variance = vols.between(from, to);
        let share = if variance > 0.0 {
            vols.between(from, time) / variance
        } else {
            (time - from) / (to - from)
        };
        let cash = self.model.cash_between(from, to);
        let mut start = ends.start[0].map(|spot| spot.max(f64::MIN_POSITIVE));
        let mut end = ends.end[0].map(|spot| (spot + cash).max(f64::MIN_POSITIVE));
        bermudan_math::ln(&mut start).and(bermudan_math::ln(&mut end)).map_err(Error::numerical)?;
        start.iter_mut().zip(&end).for_each(|(start, end)| *start += share * (end - *start));
        bermudan_math::exp(&mut start).map_err(Error::numerical)?;
        Ok(start)
    }
}
