use bermudan_core::{Result, check};

/// Merton's (1976) jumps: at Poisson times the log of the spot moves by a normal amount.
///
/// The drift is compensated, so jumps leave the expected spot unchanged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Jumps {
    intensity: f64,
    mean: f64,
    vol: f64,
}

impl Jumps {
    /// Takes up to 100 jumps a year, and the log jump's mean (-5 to 2) and deviation (0 to 2).
    ///
    /// # Errors
    ///
    /// If a figure is outside its range.
    pub fn new(intensity: f64, mean: f64, vol: f64) -> Result<Self> {
        Ok(Self {
            intensity: check::between("jump intensity", intensity, 0.0, 100.0)?,
            mean: check::between("jump mean", mean, -5.0, 2.0)?,
            vol: check::between("jump vol", vol, 0.0, 2.0)?,
        })
    }

    /// The expected number of jumps in a year.
    pub fn intensity(self) -> f64 {
        self.intensity
    }

    /// The mean of the log jump.
    pub fn mean(self) -> f64 {
        self.mean
    }

    /// The standard deviation of the log jump.
    pub fn vol(self) -> f64 {
        self.vol
    }

    /// The growth per year that jumps would add to the expected spot, which the drift takes away.
    pub fn compensator(self) -> f64 {
        self.intensity * self.ln_growth().exp_m1()
    }

    /// The log of the expected factor by which one jump multiplies the spot.
    pub(crate) fn ln_growth(self) -> f64 {
        self.mean + 0.5 * self.vol * self.vol
    }
}
