//! Many puts at many spots, through one Fourier series.
//!
//! Black's formula costs puts × spots × the terms of Merton's sum. The series costs puts + spots,
//! times some tens of harmonics, and agrees with it to about 1e-13 of the strikes.
//!
//! With y = ln(S_T / k), a put pays k (1 − e^y)⁺. For |y| < P, and with u = 2πn / P,
//!
//! ```text
//! (1 − e^y)⁺ = 1/2 − (1 + y) / P + e^y / (e^P − 1) − (2 / P) Re Σₙ e^(iuy) / (u² + iu),   n = 1, 2, …
//! ```
//!
//! since the sum is the periodic solution of q″ − q′ = δ − 1/P. Under an expectation e^(iuy) takes the
//! characteristic function as a factor, which ends the series where the diffusion has damped it.

use std::borrow::Cow;
use std::f64::consts::TAU;

use bermudan_market::Lognormal;
use bermudan_math::{Harmonic, fourier_sums, fourier_transform};
use num_complex::Complex64;

/// A term's harmonics end where its diffusion has damped them to this. In the value they are also
/// divided by u², which leaves about 1e-14.
const DAMPED: f64 = 2e-11;
/// They end sooner where that damping times the term's probability is below this.
const NEGLIGIBLE: f64 = 2e-14;
/// The closed terms cancel to about the period's size, so a shorter one would lose digits.
const SHORTEST_PERIOD: f64 = 0.25;
/// Over a longer period, the largest strikes' rounding would swamp the values near the smallest.
const LONGEST_PERIOD: f64 = 16.0;
/// Beyond this the recurrences lose digits.
const MOST_HARMONICS: usize = 512;

/// Puts that expire together.
#[derive(Clone, Copy)]
pub(super) struct Puts<'a> {
    pub(super) strikes: &'a [f64],
    pub(super) ln_strikes: &'a [f64],
    pub(super) quantities: &'a [f64],
}

/// The size of a series for some terms of a transition.
pub(super) struct Plan<'a> {
    terms: &'a [Lognormal],
    period: f64,
    pub(super) harmonics: usize,
}

impl<'a> Plan<'a> {
    /// `farthest` bounds |ln(S_T / k)| over the spots, the strikes and all but negligible moves. There
    /// is no plan if the series would be too long to be accurate.
    pub(super) fn new(terms: &'a [Lognormal], farthest: f64) -> Option<Self> {
        let period = farthest.max(SHORTEST_PERIOD);
        let harmonics = terms.iter().map(|term| harmonics_of(term, period)).max()?;
        (period <= LONGEST_PERIOD && harmonics <= MOST_HARMONICS).then_some(Self {
            terms,
            period,
            harmonics,
        })
    }

    /// The series of these puts, of which there is at least one.
    pub(super) fn series(&self, puts: Puts) -> Series {
        let (period, step) = (self.period, TAU / self.period);
        let bonds: Vec<f64> =
            puts.quantities.iter().zip(puts.strikes).map(|(w, k)| w * k).collect();
        let mut harmonics = fourier_transform(puts.ln_strikes, &bonds, period, self.harmonics);
        for (index, (harmonic, law)) in harmonics.iter_mut().zip(self.characteristic()).enumerate()
        {
            let u = step * (index + 1) as f64;
            let payoff = Complex64::new(-u, 1.0) * (2.0 / (period * u * (u * u + 1.0)));
            let product = Complex64::new(harmonic.cosine, -harmonic.sine) * law * payoff;
            *harmonic = Harmonic { cosine: product.re, sine: -product.im };
        }

        let origin = puts.ln_strikes[0];
        let [mut bond, mut moment, mut quantity] = [0.0; 3];
        for ((one, ln_strike), held) in bonds.iter().zip(puts.ln_strikes).zip(puts.quantities) {
            bond += one;
            moment += one * (origin - ln_strike);
            quantity += held;
        }
        let [mut probability, mut drift, mut growth] = [0.0; 3];
        for term in self.terms {
            probability += term.probability;
            drift += term.probability * ln_mean(term);
            growth += term.probability * term.growth;
        }
        let slope = -probability * bond / period;
        let level =
            0.5 * probability * bond + slope - (probability * moment + drift * bond) / period;
        Series {
            period,
            harmonics,
            origin,
            level,
            slope,
            shares: quantity * growth / period.exp_m1(),
        }
    }

    /// Σ probability × exp(iu mean − u² deviation² / 2) at each harmonic's u.
    fn characteristic(&self) -> Vec<Complex64> {
        let step = TAU / self.period;
        let mut sums = vec![Complex64::ZERO; self.harmonics];
        for term in self.terms.iter().filter(|term| term.probability > NEGLIGIBLE) {
            // The exponent is quadratic in n, so each value's ratio to the last falls by one factor.
            let damping = (-0.5 * (step * term.deviation).powi(2)).exp();
            let mut ratio = Complex64::from_polar(damping, step * ln_mean(term));
            let mut value = Complex64::from(term.probability);
            for sum in &mut sums[..harmonics_of(term, self.period)] {
                value *= ratio;
                ratio *= damping * damping;
                *sum += value;
            }
        }
        sums
    }
}

/// The puts' undiscounted value: the harmonics in ln S, plus level + slope × (ln S − origin) + shares × S.
pub(super) struct Series {
    period: f64,
    harmonics: Vec<Harmonic>,
    origin: f64,
    level: f64,
    slope: f64,
    shares: f64,
}

impl Series {
    /// Writes the value (`order` 0), delta (1) or gamma (2) at each spot.
    pub(super) fn evaluate(&self, order: usize, spots: &[f64], ln_spots: &[f64], sums: &mut [f64]) {
        let Self { period, origin, level, slope, shares, .. } = *self;
        // With x = ln S, the orders are V, S V′ = dV/dx and S² V″ = (d/dx − 1) dV/dx.
        let mut harmonics = Cow::from(&self.harmonics);
        for less in [0.0, 1.0].into_iter().take(order) {
            for (index, Harmonic { cosine, sine }) in harmonics.to_mut().iter_mut().enumerate() {
                let u = TAU / period * (index + 1) as f64;
                (*cosine, *sine) = (u * *sine - less * *cosine, -u * *cosine - less * *sine);
            }
        }
        fourier_sums(&harmonics, period, ln_spots, sums);
        for ((sum, spot), ln_spot) in sums.iter_mut().zip(spots).zip(ln_spots) {
            *sum = match order {
                0 => *sum + level + slope * (ln_spot - origin) + shares * spot,
                1 => (*sum + slope) / spot + shares,
                _ => (*sum - slope) / spot / spot,
            };
        }
    }
}

/// The mean of the logarithm of the term's factor.
fn ln_mean(term: &Lognormal) -> f64 {
    term.growth.ln() - 0.5 * term.deviation.powi(2)
}

/// With no diffusion it is the largest integer.
fn harmonics_of(term: &Lognormal, period: f64) -> usize {
    if term.probability <= NEGLIGIBLE {
        return 0;
    }
    let last_u = (-2.0 * DAMPED.max(NEGLIGIBLE / term.probability).ln()).sqrt() / term.deviation;
    (last_u * period / TAU) as usize
}
