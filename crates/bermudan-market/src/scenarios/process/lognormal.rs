//! A simulated spot: S(t) = S(s) exp(drift + diffusion + jumps) − the cash dividend of t.

use bermudan_core::limits::MAX_SPOT;
use bermudan_core::{Error, Result};
use bermudan_math::vectorized;
use rand::RngExt;
use rand_distr::{Poisson, StandardNormal};

use super::Move;
use crate::BlackScholes;
use crate::cross_asset::Quanto;
use crate::random::{BLOCK, Purpose, Row, stream};
use crate::scenarios::drivers::Step;

/// exp(400) is 5e173, so its product with the largest spot, 1e100, is still finite.
const MAX_LN_RETURN: f64 = 400.0;

#[derive(Debug)]
pub(in crate::scenarios) struct Lognormal<'a> {
    pub(super) model: &'a BlackScholes,
    /// The underlying's index.
    pub(super) number: usize,
    pub(super) seed: u64,
    pub(super) quanto: Option<Quanto<'a>>,
}

impl Lognormal<'_> {
    pub(super) fn move_to(&self, step: Step, time: f64) -> Move<'_> {
        let mut drift = self.model.ln_drift(step.from, time);
        if let Some(Quanto { correlation, fx_vols }) = self.quanto {
            drift -= correlation * self.model.vols().product(fx_vols, step.from, time);
        }
        let cash = self.model.cash_between(step.from, time);
        Box::new(move |ends, rows| {
            self.add_jumps(step, time, ends.block, &mut rows[0])?;
            grow(&ends.start[0], drift, cash, &mut rows[0])
        })
    }

    /// Adds the log jumps from the step's start to `time`.
    ///
    /// The block's jumps in the whole step are a Poisson number, each on a random path at a uniform
    /// time. They are few, so drawing the same ones again for each date is cheaper than keeping them.
    fn add_jumps(&self, step: Step, time: f64, block: usize, ln_returns: &mut Row) -> Result<()> {
        let Some(jumps) = self.model.jumps() else { return Ok(()) };
        let length = step.to - step.from;
        let expected = (jumps.intensity() * length * BLOCK as f64).max(f64::MIN_POSITIVE);
        let seed = Purpose::Jumps.seed(self.seed, self.number as u64, step.index);
        let mut stream = stream(seed, block);
        for _ in 0..stream.sample(Poisson::new(expected).map_err(Error::numerical)?) as u64 {
            let path = stream.random_range(0..BLOCK);
            let share_of_step = stream.random::<f64>();
            let size = jumps.mean() + jumps.vol() * stream.sample::<f64, _>(StandardNormal);
            if share_of_step * length <= time - step.from {
                ln_returns[path] += size;
            }
        }
        Ok(())
    }
}

/// Turns `row` from random log returns into the spots `start` × exp(return + drift) − cash.
pub(super) fn grow(start: &Row, drift: f64, cash: f64, row: &mut Row) -> Result<()> {
    vectorized(
        #[inline(always)]
        || row.iter_mut().for_each(|value| *value = (*value + drift).min(MAX_LN_RETURN)),
    );
    bermudan_math::exp(row).map_err(Error::numerical)?;
    vectorized(
        #[inline(always)]
        || {
            for (spot, start) in row.iter_mut().zip(start) {
                *spot = (*spot * start - cash).clamp(0.0, MAX_SPOT);
            }
        },
    );
    Ok(())
}
