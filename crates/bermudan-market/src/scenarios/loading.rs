//! The known functions of time that multiply Brownian motions in the drivers.

use crate::quadrature::{decayed, integrate};
use crate::{HullWhite, VolCurve};

#[derive(Debug)]
pub(super) enum Loading<'a> {
    /// An underlying's instantaneous vol.
    Vol(&'a VolCurve),
    /// A short rate's vol σ(u).
    RateVol(&'a HullWhite),
    /// σ(u) (e^(a(u − s)) − 1) / a, where s is the start of the step and a its mean reversion.
    GrowingRateVol(&'a HullWhite),
}

impl Loading<'_> {
    /// The integral of the product of two loadings, over a part of the step that begins at `start`.
    pub(super) fn product(&self, other: &Self, start: f64, from: f64, to: f64) -> f64 {
        if let (Self::Vol(ours), Self::Vol(theirs)) = (self, other) {
            return ours.product(theirs, from, to);
        }
        let speed = self.speed(start) + other.speed(start);
        integrate(from, to, &[self.steps(), other.steps()], speed, |time| {
            self.at(start, time) * other.at(start, time)
        })
    }

    fn at(&self, start: f64, time: f64) -> f64 {
        match self {
            Self::Vol(vols) => vols.instantaneous(time),
            Self::RateVol(model) => model.vol_at(time),
            Self::GrowingRateVol(model) => {
                model.vol_at(time) * decayed(-model.reversion().over_step_from(start), time - start)
            }
        }
    }

    /// The (time, vol) points at which it jumps.
    fn steps(&self) -> &[(f64, f64)] {
        match self {
            Self::Vol(vols) => vols.points(),
            Self::RateVol(model) | Self::GrowingRateVol(model) => model.vols(),
        }
    }

    /// The exponential rate at which it changes between them.
    fn speed(&self, start: f64) -> f64 {
        match self {
            Self::Vol(_) | Self::RateVol(_) => 0.0,
            Self::GrowingRateVol(model) => model.reversion().over_step_from(start).abs(),
        }
    }
}
