//! A portfolio's value at many spots, by Black's formula or a Fourier series, whichever is quicker.

use std::ops::Range;

use bermudan_core::{Error, Result, SpotRange, check};
use bermudan_market::{Lognormal, Transition};
use bermudan_math::lognormal_puts;

use super::series::{Plan, Puts, Series};
use super::{Portfolio, checked, same_length};

/// An option's time value is left out where it is below about this share of its strike.
const NEGLIGIBLE: f64 = 1e-11;
/// Fewer spots than this always get Black's formula, which keeps more digits far out of the money.
const FEWEST_FOR_A_SERIES: usize = 4;
/// A series is read at so many spots at a time.
const CHUNK: usize = 64;

/// The first `ORDERS` of a portfolio's value, delta and gamma at one time, ready for a range of spots.
pub struct PortfolioValue<'a, const ORDERS: usize> {
    portfolio: &'a Portfolio,
    discount: f64,
    within: SpotRange,
    /// For the transition's first term, and for the others.
    ways: [Way; 2],
}

/// How some terms of a transition are added up.
enum Way {
    /// Each term, and the factor from its forward within which a strike has time value.
    Formula(Vec<(Lognormal, f64)>),
    Series(Window),
}

/// A series, and the spots that need it. From any other, no strike is reached.
struct Window {
    series: Series,
    from: f64,
    to: f64,
    /// The (intercept, slope) of the value below the window, of what the series leaves out in it, and
    /// of the value above it.
    lines: [(f64, f64); 3],
}

impl<const ORDERS: usize> PortfolioValue<'_, ORDERS> {
    /// Writes the results for each spot, which must lie in the range that it was made for.
    pub fn evaluate(&self, spots: &[f64], results: &mut [[f64; ORDERS]]) -> Result<()> {
        same_length(spots, results.len())?;
        for &spot in spots {
            check::between("spot", spot, self.within.low(), self.within.high())?;
        }
        results.fill([0.0; ORDERS]);
        for way in &self.ways {
            match way {
                Way::Series(window) => window.add(spots, results)?,
                Way::Formula(terms) => terms.iter().try_for_each(|(term, band)| {
                    self.portfolio.add_by_formula(term, *band, spots, results)
                })?,
            }
        }
        for result in results.as_flattened_mut() {
            *result = check::finite("a portfolio's value", *result * self.discount)?;
        }
        Ok(())
    }
}

impl Window {
    fn add<const ORDERS: usize>(&self, spots: &[f64], results: &mut [[f64; ORDERS]]) -> Result<()> {
        let [mut near, mut ln_near, mut sums] = [[0.0; CHUNK]; 3];
        for (spots, results) in spots.chunks(CHUNK).zip(results.chunks_mut(CHUNK)) {
            let (near, ln_near) = (&mut near[..spots.len()], &mut ln_near[..spots.len()]);
            for (near, spot) in near.iter_mut().zip(spots) {
                *near = spot.max(self.from).min(self.to);
            }
            ln_near.copy_from_slice(near);
            bermudan_math::ln(ln_near).map_err(Error::numerical)?;
            for order in 0..ORDERS {
                self.series.evaluate(order, near, ln_near, &mut sums[..spots.len()]);
                for ((result, &spot), sum) in results.iter_mut().zip(spots).zip(&sums) {
                    let place = usize::from(spot >= self.from) + usize::from(spot > self.to);
                    let (intercept, slope) = self.lines[place];
                    let line = [intercept + slope * spot, slope, 0.0][order];
                    result[order] += line + if place == 1 { *sum } else { 0.0 };
                }
            }
        }
        Ok(())
    }
}

impl Portfolio {
    /// The value at the start of `transition`, ready for about `spots` spots in all. They may come in
    /// several calls, which then share the work that depends on none of them.
    #[doc(hidden)]
    pub fn value_within<const ORDERS: usize>(
        &self,
        transition: &Transition,
        within: SpotRange,
        spots: usize,
    ) -> PortfolioValue<'_, ORDERS> {
        // The paths with no jump are narrow and sharp, and the others wide and smooth. One series for
        // both would need the long period of the second and the high harmonics of the first.
        let (first, others) = transition.terms().split_at(transition.terms().len().min(1));
        let way = |terms: &[Lognormal]| {
            let mut reaches: Vec<_> =
                terms.iter().map(|&term| (term, reach(transition, &term))).collect();
            if let Some(window) = self.window(terms, &reaches, within, spots, ORDERS) {
                return Way::Series(window);
            }
            reaches.iter_mut().for_each(|(_, reach)| *reach = reach.exp());
            Way::Formula(reaches)
        };
        let ways = [way(first), way(others)];
        PortfolioValue { portfolio: self, discount: transition.discount(), within, ways }
    }

    /// Writes the first `ORDERS` of the value, delta and gamma at each spot.
    pub(super) fn evaluate<const ORDERS: usize>(
        &self,
        transition: &Transition,
        spots: &[f64],
        results: &mut [[f64; ORDERS]],
    ) -> Result<()> {
        let (mut low, mut high) = (f64::MAX, 0.0);
        for &spot in spots {
            (low, high) = (checked(spot)?.min(low), spot.max(high));
        }
        let within = SpotRange::new(low.min(high), high)?;
        self.value_within(transition, within, spots.len()).evaluate(spots, results)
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

    /// One Fourier series for these terms, if that is the quicker way.
    fn window(
        &self,
        terms: &[Lognormal],
        reaches: &[(Lognormal, f64)],
        within: SpotRange,
        spots: usize,
        orders: usize,
    ) -> Option<Window> {
        if spots < FEWEST_FOR_A_SERIES {
            return None;
        }
        let (lowest, highest) = (self.ln_strikes.first()?, self.ln_strikes.last()?);
        // The least and the most that the spot's logarithm moves, and the share of the strikes that
        // Black's formula would meet at one spot, added up over the terms.
        let (mut fall, mut rise, mut share) = (f64::INFINITY, f64::NEG_INFINITY, 0.0);
        for (term, reach) in reaches {
            let centre = term.growth.ln();
            (fall, rise) = (fall.min(centre - reach), rise.max(centre + reach));
            share += (2.0 * reach / (highest - lowest)).min(1.0);
        }
        let by_formula =
            spots as f64 * formula_cost(terms.len(), share * self.strikes.len() as f64);
        if by_formula <= series_cost(orders, spots, 0, 0) {
            return None;
        }

        let (from, to) = ((lowest - rise).exp().max(f64::MIN_POSITIVE), (highest - fall).exp());
        let ln_near = |spot: f64| spot.max(from).min(to).ln();
        let (low, high) = (ln_near(within.low()) + fall, ln_near(within.high()) + rise);
        let band = self.ln_strikes.partition_point(|&ln_strike| ln_strike < low)
            ..self.ln_strikes.partition_point(|&ln_strike| ln_strike <= high);
        let puts = self.puts(band.clone());
        let farthest = (high - puts.ln_strikes.first()?).max(puts.ln_strikes.last()? - low);
        let plan = Plan::new(terms, farthest)
            .filter(|plan| series_cost(orders, spots, band.len(), plan.harmonics) < by_formula)?;

        let probability: f64 = terms.iter().map(|term| term.probability).sum();
        let growth: f64 = terms.iter().map(|term| term.probability * term.growth).sum();
        let lines = [0, band.end, self.strikes.len()]
            .map(|place| (probability * self.lines[place].0, growth * self.lines[place].1));
        Some(Window { series: plan.series(puts), from, to, lines })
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
