//! What the bounds and the backtest share: fresh paths, and the gains of a static hedge on them.

use bermudan_core::limits::MAX_PATHS;
use bermudan_core::{Result, SpotRange, Valuer, check};
use bermudan_market::{BlackScholes, Correlations, Scenarios};

use crate::{Period, StaticHedge};

/// Calls `visit` with the time and every path's spot: today, and then at each of `times`.
pub(crate) fn walk(
    law: &BlackScholes,
    times: &[f64],
    paths: usize,
    seed: u64,
    mut visit: impl FnMut(f64, &[f64]) -> Result<()>,
) -> Result<()> {
    let scenarios =
        Scenarios::simulated(vec![law.clone()], Correlations::independent(1), times, paths, seed)?;
    let mut walk = scenarios.walk(&[Vec::new()])?;
    for &time in scenarios.horizons() {
        walk.advance(0, time)?;
        visit(time, walk.spots(0))?;
    }
    Ok(())
}

/// Passes a number of paths that has a standard error, and whose working rows fit in memory.
pub fn check_paths(paths: usize) -> Result<usize> {
    check::memory("paths", 200.0 * check::count("paths", paths, 2, MAX_PATHS)? as f64)?;
    Ok(paths)
}

/// Buys each period's legs at their value and collects their payoff. Under the pricing measure
/// the discounted gains are a martingale, however poor the legs.
pub(crate) struct Roller<'a> {
    model: &'a BlackScholes,
    /// The period that is held, if any, and those to come.
    held: Option<&'a Period>,
    later: &'a [Period],
    scratch: Vec<f64>,
    /// On each path, in today's money.
    pub(crate) gains: Vec<f64>,
}

impl<'a> Roller<'a> {
    pub(crate) fn new(model: &'a BlackScholes, periods: &'a [Period], paths: usize) -> Self {
        Self {
            model,
            held: None,
            later: periods,
            scratch: vec![0.0; paths],
            gains: vec![0.0; paths],
        }
    }

    /// Collects the payoff of the legs that expire at `time`, if any do.
    pub(crate) fn settle(&mut self, time: f64, spots: &[f64]) -> Result<()> {
        if let Some(period) = self.held.take_if(|period| is_due(period.end(), time)) {
            period.payoffs(self.model, spots, &mut self.scratch)?;
            self.add(self.model.rates().discount(time)?);
        }
        Ok(())
    }

    /// Buys the legs of the period that starts at `time`, if one does.
    pub(crate) fn buy(&mut self, time: f64, spots: &[f64]) -> Result<()> {
        if let [period, later @ ..] = self.later
            && is_due(period.start(), time)
        {
            period.values(self.model, period.start(), spots, &mut self.scratch)?;
            self.add(-self.model.rates().discount(time)?);
            (self.held, self.later) = (Some(period), later);
        }
        Ok(())
    }

    fn add(&mut self, factor: f64) {
        self.gains
            .iter_mut()
            .zip(&self.scratch)
            .for_each(|(gain, amount)| *gain += factor * amount);
    }
}

fn is_due(date: f64, time: f64) -> bool {
    date <= time + bermudan_core::TIME_TOLERANCE
}

impl StaticHedge {
    /// The spots at which the contract ends at `time`: by exercise, or at any spot on expiry.
    pub(crate) fn ending_spots(&self, time: f64) -> Result<Vec<SpotRange>> {
        let schedule = self.contract().schedule();
        match schedule.position(time) {
            Some(date) if date + 1 == schedule.times().len() => Ok(vec![SpotRange::ALL]),
            Some(date) => self.exercise_region(date, SpotRange::ALL),
            None => Ok(Vec::new()),
        }
    }
}

/// The mean of a sample of two or more, and its standard deviation.
pub(crate) fn mean_and_deviation(sample: &[f64]) -> Result<(f64, f64)> {
    let count = sample.len() as f64;
    let mean = sample[0] + sample.iter().map(|value| value - sample[0]).sum::<f64>() / count;
    let squares: f64 = sample.iter().map(|value| (value - mean).powi(2)).sum();
    Ok((mean, check::finite("a standard deviation", (squares / (count - 1.0)).sqrt())?))
}
