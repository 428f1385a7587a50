use bermudan_core::{Error, Result, check};
use statrs::distribution::{Discrete, Poisson};

use crate::{BlackScholes, Jumps};

/// Terms of the Poisson mixture below this share of the probability and of the mean are dropped.
const NEGLIGIBLE: f64 = 1e-16;

/// The risk-neutral law of the factor by which the spot grows over a period, before any dividend.
///
/// It is a mixture of lognormals: one without jumps, and one for each number of jumps with them.
#[derive(Clone, Debug, PartialEq)]
pub struct Transition {
    discount: f64,
    growth: f64,
    terms: Vec<Lognormal>,
}

/// One term of a [`Transition`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lognormal {
    /// The term's weight in the mixture.
    pub probability: f64,
    /// The mean of the factor.
    pub growth: f64,
    /// The standard deviation of the factor's logarithm, which may be zero.
    pub deviation: f64,
}

impl BlackScholes {
    /// The law of the spot's growth between two times. It leaves out cash dividends.
    ///
    /// # Errors
    ///
    /// If the times are not in order within 0 to 100 years, or the period's drift or variance is so
    /// large that the spots would overflow.
    pub fn transition(&self, from: f64, to: f64) -> Result<Transition> {
        check::between("start of the period", from, 0.0, check::time("end of the period", to)?)?;
        Transition::new(self, from, to)
    }
}

impl Transition {
    fn new(model: &BlackScholes, from: f64, to: f64) -> Result<Self> {
        let length = to - from;
        let (rate, carry) =
            (model.rates().between(from, to), model.dividend_yields().between(from, to));
        let variance = model.vols().between(from, to);
        let jumps = model.jumps().filter(|_| length > 0.0);
        let compensation = jumps.map_or(0.0, |jumps| jumps.compensator() * length);
        let jump_variance = jumps.map_or(0.0, |jumps| {
            jumps.intensity() * length * (jumps.mean().powi(2) + jumps.vol().powi(2))
        });
        // Past these, the spots that matter leave the range of floating-point numbers.
        check::between("rate × time", rate, -25.0, 25.0)?;
        check::between("dividend yield × time", carry, -25.0, 25.0)?;
        check::between("mean jump × intensity × time", compensation, -50.0, 50.0)?;
        check::between("total variance (vol² × time)", variance + jump_variance, 0.0, 225.0)?;

        let growth = (rate - carry).exp();
        let mut terms = Vec::new();
        match jumps {
            None => terms.push(Lognormal { probability: 1.0, growth, deviation: variance.sqrt() }),
            Some(jumps) => {
                let expected = jumps.intensity() * length;
                let poisson = Poisson::new(expected).map_err(Error::numerical)?;
                let busiest = expected.max(expected + compensation);
                for count in 0..=(busiest + 10.0 * busiest.sqrt() + 20.0) as u64 {
                    let probability = poisson.pmf(count);
                    let factor = (count as f64 * jumps.ln_growth() - compensation).exp();
                    if probability * factor.max(1.0) > NEGLIGIBLE {
                        let deviation = (variance + count as f64 * jumps.vol().powi(2)).sqrt();
                        terms.push(Lognormal { probability, growth: growth * factor, deviation });
                    }
                }
            }
        }
        Ok(Self { discount: (-rate).exp(), growth, terms })
    }

    /// The discount factor over the period.
    pub fn discount(&self) -> f64 {
        self.discount
    }

    /// The mean of the factor.
    pub fn growth(&self) -> f64 {
        self.growth
    }

    /// The terms, by rising number of jumps.
    pub fn terms(&self) -> &[Lognormal] {
        &self.terms
    }

    /// The law when one more jump, uncompensated, is certain.
    #[must_use]
    #[doc(hidden)]
    pub fn with_jump(mut self, jumps: Jumps) -> Self {
        let factor = jumps.ln_growth().exp();
        self.growth *= factor;
        for term in &mut self.terms {
            term.growth *= factor;
            term.deviation = term.deviation.hypot(jumps.vol());
        }
        self
    }

    /// The mixture less its first term, so that the probabilities add up to less than one.
    #[must_use]
    #[doc(hidden)]
    pub fn without_first_term(&self) -> Self {
        Self { terms: self.terms[1..].to_vec(), ..*self }
    }

    /// Bounds on the factor's logarithm that leave out about `tail` of the probability at most.
    ///
    /// # Errors
    ///
    /// Unless `tail` is between 1e-300 and 1e-4.
    pub fn ln_range(&self, tail: f64) -> Result<(f64, f64)> {
        check::between("tail", tail, 1e-300, 1e-4)?;
        let mut range = (f64::INFINITY, f64::NEG_INFINITY);
        for term in self.terms.iter().filter(|term| term.probability > tail) {
            let mean = term.growth.ln() - 0.5 * term.deviation.powi(2);
            // A normal tail beyond z deviations is below exp(-z²/2).
            let reach = term.deviation * (2.0 * (term.probability / tail).ln()).sqrt();
            range = (range.0.min(mean - reach), range.1.max(mean + reach));
        }
        Ok(range)
    }
}
