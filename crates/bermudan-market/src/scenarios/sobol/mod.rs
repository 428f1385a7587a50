//! The normals of each step from scrambled Sobol points, in place of random numbers.
//!
//! Each Brownian motion takes its steps' normals from [`points`], in the [`order`] of a Brownian
//! bridge. What is left is drawn at random as before: jumps, dates between the horizons, and a short
//! rate's second driver, which adds little to its first.

mod order;
mod points;

use std::ops::Range;

use bermudan_math::vectorized;

use self::order::BridgeOrder;
use self::points::Coordinate;
use crate::random::{BLOCK, Purpose, Row};
use crate::{CrossAsset, Factor, derive_seed};

/// The paths as runs of equal length, each with a scramble of its own.
///
/// The paths of one run are not independent, so only the spread between runs tells the error.
#[derive(Clone, Copy, Debug)]
pub(super) struct Replicates {
    paths: usize,
}

impl Replicates {
    /// More runs tell the error better, and shorter runs make it larger. With eight, the error is
    /// known to about a quarter of itself.
    const MOST: usize = 8;

    pub(super) fn new(paths: usize) -> Self {
        Self { paths }
    }

    pub(super) fn count(self) -> usize {
        self.paths.min(Self::MOST)
    }

    /// The number of a path's run, and the paths of that run.
    fn containing(self, path: usize) -> (usize, Range<usize>) {
        let start = |run: usize| run * self.paths / self.count();
        let run = ((path + 1) * self.count() - 1) / self.paths;
        (run, start(run)..start(run + 1))
    }
}

/// Which coordinates a Brownian motion takes: `place`, `place + members`, `place + 2 members`, ...
///
/// The members of a family are spread evenly together, and each family apart from the others. So an
/// equity's paths do not depend on how many currencies there are.
#[derive(Clone, Copy, Debug)]
pub(super) struct Share {
    family: Family,
    members: usize,
    place: usize,
}

/// The numbers are part of the seeds, and never change.
#[derive(Clone, Copy, Debug)]
enum Family {
    Equities = 0,
    /// Short rates, and then exchange rates.
    Currencies = 1,
}

impl Share {
    /// For the Brownian motion with this number in the market's correlations.
    pub(super) fn of(market: &CrossAsset, motion: usize) -> Self {
        let (underlyings, currencies) = (market.underlyings.len(), market.currencies.len());
        let exchange_rates: Vec<usize> = (1..currencies)
            .filter_map(|currency| market.number(Factor::ExchangeRate(currency)).ok())
            .collect();
        let short_rates = (0..currencies).filter(|&currency| market.has_random_rate(currency));
        let of_currencies: Vec<usize> = short_rates
            .map(|currency| underlyings + currency)
            .chain(exchange_rates.iter().copied())
            .collect();
        match of_currencies.iter().position(|&other| other == motion) {
            Some(place) => Self { family: Family::Currencies, members: of_currencies.len(), place },
            None => Self {
                family: Family::Equities,
                members: underlyings - exchange_rates.len(),
                place: motion - exchange_rates.iter().filter(|&&other| other < motion).count(),
            },
        }
    }
}

/// The points of one group of drivers.
#[derive(Debug)]
pub(super) struct Sobol {
    seed: u64,
    replicates: Replicates,
    order: BridgeOrder,
    /// For each driver, or none if it is drawn at random.
    shares: Vec<Option<Share>>,
    step: usize,
    /// For each driver, the coordinates that the current step takes, in order.
    coordinates: Vec<Vec<Coordinate>>,
}

/// On one block of paths, one driver's move over each period still ahead, in standard deviations.
/// The nearest is last.
pub(super) type MovesAhead = Vec<Row>;

/// The rows of [`MovesAhead`] on these horizons. Ex-dates can add one or two.
pub(super) fn rows_ahead(horizons: &[f64]) -> usize {
    BridgeOrder::new(horizons).depth + 2
}

impl Sobol {
    pub(super) fn new(
        grid: &[f64],
        shares: Vec<Option<Share>>,
        replicates: Replicates,
        seed: u64,
    ) -> Self {
        Self {
            seed: derive_seed(seed, &[Purpose::Sobol as u64]),
            replicates,
            order: BridgeOrder::new(grid),
            shares,
            step: 0,
            coordinates: Vec::new(),
        }
    }

    /// Moves on to the step of this index. The first has index 1.
    pub(super) fn begin_step(&mut self, step: usize) {
        let whole_grid = (step == 1).then_some(0);
        let splits = self.order.splits[step - 1].iter().map(|split| split.rank);
        let ranks: Vec<usize> = whole_grid.into_iter().chain(splits).collect();
        let coordinates = |share: &Option<Share>| {
            let Some(share) = share else { return Vec::new() };
            let seed = derive_seed(self.seed, &[share.family as u64]);
            let coordinate = |rank| Coordinate::new(seed, rank * share.members + share.place);
            ranks.iter().map(coordinate).collect()
        };
        self.coordinates = self.shares.iter().map(coordinates).collect();
        self.step = step;
    }

    /// One block's normals for a driver over the current step, unless that driver is drawn at random.
    pub(super) fn draw(&self, driver: usize, block: usize, ahead: &mut MovesAhead) -> Option<Row> {
        self.shares[driver]?;
        let mut coordinates = self.coordinates[driver].iter();
        let mut nearest = [0.0; BLOCK];
        if self.step == 1 {
            ahead.reserve_exact(self.order.depth - 1);
            coordinates.next()?.fill(self.replicates, block, &mut nearest);
        } else {
            nearest = ahead.pop()?;
        }
        for (split, coordinate) in self.order.splits[self.step - 1].iter().zip(coordinates) {
            let rest = ahead.push_mut([0.0; BLOCK]);
            coordinate.fill(self.replicates, block, rest);
            let (first, second) = (split.share.sqrt(), (1.0 - split.share).sqrt());
            vectorized(
                #[inline(always)]
                || {
                    for (nearest, rest) in nearest.iter_mut().zip(rest) {
                        let (whole, fresh) = (*nearest, *rest);
                        *nearest = first * whole + second * fresh;
                        *rest = second * whole - first * fresh;
                    }
                },
            );
        }
        Some(nearest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_path_is_in_the_run_that_is_said_to_contain_it() {
        for paths in [1, 5, 8, 13, 1001] {
            for path in 0..paths {
                let (run, range) = Replicates::new(paths).containing(path);
                assert!(run < 8 && range.contains(&path), "path {path} of {paths}");
            }
        }
    }
}
