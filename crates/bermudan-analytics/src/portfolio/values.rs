//! A portfolio's value at many spots, by Black's formula or a Fourier series, whichever is quicker.

use std::ops::Range;

use bermudan_core::{Error, Result, check};
use bermudan_market::{Lognormal, Transition};
use bermudan_math::lognormal_puts;

use super::series::{Plan, Puts};
use super::{Portfolio, checked, same_length};

/// An option's time value is left out where it is below about this share of its strike.
const NEGLIGIBLE: f64 = 1e-11;
/// Fewer spots than this always get Black's formula, which keeps more digits far out of the money.
const FEWEST_FOR_A_SERIES: usize = 4;

impl Portfolio {
    /// Writes the first `ORDERS` of the value, delta and gamma at each spot.
    pub(super) fn evaluate<const ORDERS: usize>(
        &self,
        transition: &Transition,
        spots: &[f64],
        results: &mut [[f64; ORDERS]],
    ) -> Result<()> {
        same_length(spots, results.len())?;
        spots.iter().try_for_each(|&spot| checked(spot).map(drop))?;
        results.fill([0.0; ORDERS]);
        // The paths with no jump are narrow and sharp, and the others wide and smooth. One series for
        // both would need the long period of the second and the high harmonics of the first.
        let (first, others) = transition.terms().split_at(transition.terms().len().min(1));
        for terms in [first, others].into_iter().filter(|terms| !terms.is_empty()) {
            if !self.add_by_series(transition, terms, spots, results)? {
                for term in terms {
                    self.add_by_formula(term, reach(transition, term).exp(), spots, results)?;
                }
            }
        }
        for result in results.as_flattened_mut() {
            *result = check::finite("a portfolio's value", *result * transition.discount())?;
        }
        Ok(())
    }

    /// By parity every leg is a put and a line. Puts far in the money are lines too, and those far
    /// out of it are nothing, so only strikes within a factor `band` of the forward need the formula.
    fn add_by_formula<const ORDERS: usize>(
        &self,
        term: &Lognormal,
        band: f64,
        spots: &[f64],
        results: &mut [[f64; ORDERS]],
    ) -> Result<()> {
        let (below, above) = (band.recip(), band);
        for (sums, spot) in results.iter_mut().zip(spots) {
            let forward = spot * term.growth;
            let first = self.strikes.partition_point(|&strike| strike < forward * below);
            let count = self.strikes[first..].partition_point(|&strike| strike < forward * above);
            // The kernel takes eight strikes at a time, so filling the last eight is free.
            let band = first..(first + count.next_multiple_of(8)).min(self.strikes.len());
            let (intercept, slope) = self.lines[band.end];
            let mut puts = [0.0; 3];
            if count > 0 {
                let Puts { strikes, ln_strikes, quantities } = self.puts(band);
                puts = lognormal_puts(strikes, ln_strikes, quantities, forward, term.deviation)
                    .map_err(Error::numerical)?;
            }
            let orders = [
                term.probability * (puts[0] + intercept + slope * forward),
                term.probability * term.growth * (puts[1] + slope),
                term.probability * term.growth * term.growth * puts[2],
            ];
            sums.iter_mut().zip(orders).for_each(|(sum, order)| *sum += order);
        }
        Ok(())
    }

    /// Adds these terms through one Fourier series, and returns true, if that is the quicker way.
    fn add_by_series<const ORDERS: usize>(
        &self,
        transition: &Transition,
        terms: &[Lognormal],
        spots: &[f64],
        results: &mut [[f64; ORDERS]],
    ) -> Result<bool> {
        let (Some(lowest), Some(highest)) = (self.ln_strikes.first(), self.ln_strikes.last())
        else {
            return Ok(false);
        };
        if spots.len() < FEWEST_FOR_A_SERIES {
            return Ok(false);
        }
        // The least and the most that the spot's logarithm moves, and the share of the strikes that
        // Black's formula would meet at one spot, added up over the terms.
        let (mut fall, mut rise, mut share) = (f64::INFINITY, f64::NEG_INFINITY, 0.0);
        for term in terms {
            let (centre, reach) = (term.growth.ln(), reach(transition, term));
            (fall, rise) = (fall.min(centre - reach), rise.max(centre + reach));
            share += (2.0 * reach / (highest - lowest)).min(1.0);
        }
        let by_formula = formula_cost(terms.len(), share * self.strikes.len() as f64);
        if by_formula * spots.len() as f64 <= series_cost(ORDERS, spots.len(), 0, 0) {
            return Ok(false);
        }

        // From any other spot no strike is reached, and the payoff is a line.
        let (from, to) = ((lowest - rise).exp().max(f64::MIN_POSITIVE), (highest - fall).exp());
        let near: Vec<f64> = spots.iter().map(|spot| spot.max(from).min(to)).collect();
        let mut ln_near = near.clone();
        bermudan_math::ln(&mut ln_near).map_err(Error::numerical)?;
        let low = ln_near.iter().copied().fold(f64::INFINITY, f64::min) + fall;
        let high = ln_near.iter().copied().fold(f64::NEG_INFINITY, f64::max) + rise;
        let band = self.ln_strikes.partition_point(|&ln_strike| ln_strike < low)
            ..self.ln_strikes.partition_point(|&ln_strike| ln_strike <= high);
        let puts = self.puts(band.clone());
        let plan = (puts.ln_strikes.first().zip(puts.ln_strikes.last()))
            .and_then(|(first, last)| Plan::new(terms, (high - first).max(last - low)))
            .filter(|plan| {
                series_cost(ORDERS, spots.len(), band.len(), plan.harmonics)
                    < by_formula * spots.len() as f64
            });
        let Some(plan) = plan else { return Ok(false) };

        let values = plan.evaluate::<ORDERS>(puts, &near, &ln_near);
        let probability: f64 = terms.iter().map(|term| term.probability).sum();
        let growth: f64 = terms.iter().map(|term| term.probability * term.growth).sum();
        for (index, (sums, &spot)) in results.iter_mut().zip(spots).enumerate() {
            let is_near = spot == near[index];
            let far_line = if spot < from { 0 } else { self.strikes.len() };
            let (intercept, slope) = self.lines[if is_near { band.end } else { far_line }];
            let line = [probability * intercept + growth * slope * spot, growth * slope, 0.0];
            for order in 0..ORDERS {
                sums[order] += line[order] + if is_near { values[order][index] } else { 0.0 };
            }
        }
        Ok(true)
    }

    fn puts(&self, band: Range<usize>) -> Puts<'_> {
        Puts {
            strikes: &self.strikes[band.clone()],
            ln_strikes: &self.ln_strikes[band.clone()],
            quantities: &self.quantities[band],
        }
    }
}

/// How far a strike with time value may lie from the term's forward, in logarithms.
fn reach(transition: &Transition, term: &Lognormal) -> f64 {
    let weight = term.probability * (term.growth / transition.growth()).max(1.0);
    let size = weight * term.deviation.clamp(0.01, 1.0) / NEGLIGIBLE;
    if size <= 1.0 {
        return 0.0;
    }
    (term.deviation * ((2.0 * size.ln()).sqrt() + 0.5 * term.deviation)).min(600.0)
}

/// The rough cycles that Black's formula takes at one spot, with so many strikes over all the terms.
fn formula_cost(terms: usize, strikes: f64) -> f64 {
    120.0 * terms as f64 + 7.0 * strikes
}

/// The rough cycles that a series takes for all the spots.
fn series_cost(orders: usize, spots: usize, strikes: usize, harmonics: usize) -> f64 {
    let per_harmonic = 20.0 + 0.6 * (strikes + orders * spots) as f64;
    1500.0 + 15.0 * (strikes + orders * spots) as f64 + per_harmonic * harmonics as f64
}
