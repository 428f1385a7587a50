//! The few options, among many candidates, whose payoff is nearest to a portfolio's.
//!
//! Calls are mirrored, so that every option is a put on a coordinate that rises to its strike.

use bermudan_analytics::{Leg, Portfolio};
use bermudan_core::{PayoffType, Result, SpotRange};

use crate::tridiagonal::{Row, solve};

/// Strikes closer than this share of their size are one candidate.
const DISTINCT: f64 = 1e-5;
const MAX_SWEEPS: usize = 200;
/// Above this many legs, moving single strikes gains too little for its cost.
const MAX_MOVED: usize = 64;
/// The first leg pays only between the range's start and its own strike. Least squares divides the
/// fit's error there by that width, so a strike close to the start gets a huge quantity. A first leg is
/// dropped if its width is under this share of the next one's,
const NARROW_SHARE: f64 = 0.25;
/// and its quantity exceeds the ideal payoff's change of slope by this share of that payoff's slope.
const EXCESS_SHARE: f64 = 0.1;
/// Where all the strikes are close to the start, there is no other leg to fall back on. Legs that add
/// up to this many times the ideal payoff's slope are scaled down to that slope.
const MOST_SLOPES: f64 = 3.0;

#[derive(Clone, Copy, Default)]
struct Candidate {
    at: f64,
    /// The ideal payoff there.
    payoff: f64,
    /// The integrals of the ideal payoff, and of the coordinate times it, from the range's start.
    mass: f64,
    moment: f64,
}

pub(super) struct Selection {
    side: PayoffType,
    /// The start of the range, and then the candidates above it.
    points: Vec<Candidate>,
    end: f64,
}

struct Fit {
    quantities: Vec<f64>,
    /// The squared payoff that the fit explains. The more of it, the less error.
    explained: f64,
}

impl Selection {
    pub(super) fn new(
        ideal: &Portfolio,
        side: PayoffType,
        listed: Option<&[f64]>,
        spots: SpotRange,
    ) -> Result<Self> {
        let mirror = -side.sign();
        let (start, end) =
            if mirror > 0.0 { (spots.low(), spots.high()) } else { (-spots.high(), -spots.low()) };
        let own: Vec<f64> = ideal.legs().map(Leg::strike).collect();
        let middles = own.windows(2).map(|pair| 0.5 * (pair[0] + pair[1]));
        let strikes =
            listed.map_or_else(|| middles.chain(own.iter().copied()).collect(), <[f64]>::to_vec);
        let mut candidates: Vec<f64> =
            strikes.iter().map(|strike| mirror * strike).filter(|&at| at > start).collect();
        candidates.push(start);
        candidates.sort_by(f64::total_cmp);
        candidates.dedup_by(|later, earlier| *later - *earlier <= DISTINCT * later.abs());

        // The ideal payoff is linear between these, so Simpson's rule is exact.
        let kinks = own.iter().map(|strike| mirror * strike).filter(|&at| at > start);
        let mut grid: Vec<f64> = kinks.chain(candidates.iter().copied()).chain([end]).collect();
        grid.sort_by(f64::total_cmp);
        grid.dedup();
        let mut payoffs = vec![0.0; grid.len()];
        ideal.payoffs(&grid.iter().map(|at| at.abs()).collect::<Vec<_>>(), &mut payoffs)?;
        let mut last = Candidate { at: start, ..Candidate::default() };
        let mut points = Vec::with_capacity(candidates.len());
        for (&at, payoff) in grid.iter().zip(payoffs) {
            let width = if at <= end { at - last.at } else { 0.0 };
            let mean = 0.5 * (last.payoff + payoff);
            let moment = (last.at * last.payoff + 2.0 * (last.at + at) * mean + at * payoff) / 6.0;
            last = Candidate {
                at,
                payoff,
                mass: last.mass + width * mean,
                moment: last.moment + width * moment,
            };
            if candidates.get(points.len()) == Some(&at) {
                points.push(last);
            }
        }
        Ok(Self { side, points, end })
    }

    /// Drops the legs that matter least until `most` are left, and then moves each to its best strike.
    pub(super) fn best(&self, most: usize) -> Result<Portfolio> {
        // A second strike beyond the range would add nothing to the first but offsetting positions.
        let inside = self.points.partition_point(|point| point.at < self.end);
        let mut chosen: Vec<usize> = (0..inside).collect();
        // That one goes where the payoff's last chord reaches zero, so that no leg need be sold.
        if let [last, beyond, ..] = self.points[inside - 1..] {
            let slope = (last.payoff - beyond.payoff) / (beyond.at - last.at);
            let zero = beyond.at + if slope > 0.0 { beyond.payoff / slope } else { 0.0 };
            let outer = self.points.partition_point(|point| point.at < zero);
            chosen.push(outer.clamp(inside, self.points.len() - 1));
        }
        let mut fit = self.fit(&chosen);
        loop {
            let mut legs: Vec<usize> =
                (1..chosen.len()).filter(|&leg| self.offsets(&chosen, &fit, leg)).collect();
            let excess = legs.len().max((chosen.len() - 1).saturating_sub(most));
            if excess == 0 {
                break;
            }
            if legs.is_empty() {
                legs = (1..chosen.len()).collect();
            }
            legs.sort_by(|&a, &b| {
                self.worth(&chosen, &fit, a).total_cmp(&self.worth(&chosen, &fit, b))
            });
            // Neighbours take over each other's work, so no two of them go at once.
            let mut dropped = vec![false; chosen.len() + 1];
            for leg in legs.into_iter().take(excess.div_ceil(16)) {
                dropped[leg] = !dropped[leg - 1] && !dropped[leg + 1];
            }
            chosen =
                chosen.into_iter().zip(dropped).filter(|pair| !pair.1).map(|pair| pair.0).collect();
            fit = self.fit(&chosen);
        }
        for _ in 0..if chosen.len() <= MAX_MOVED { MAX_SWEEPS } else { 0 } {
            let before = fit.explained;
            (1..chosen.len()).for_each(|leg| self.improve(&mut chosen, &mut fit, leg));
            if fit.explained == before {
                break;
            }
        }
        let option = if self.side == PayoffType::Put { Leg::put } else { Leg::call };
        let (total, slope) = (fit.quantities.iter().sum::<f64>(), self.starting_slope(&chosen));
        if slope > 0.0 && total > MOST_SLOPES * slope {
            fit.quantities.iter_mut().for_each(|quantity| *quantity *= slope / total);
        }
        let legs = chosen[1..].iter().zip(fit.quantities).filter(|leg| leg.1 != 0.0);
        let legs = legs.map(|(&point, quantity)| option(self.points[point].at.abs(), quantity));
        Portfolio::new(legs.collect::<Result<Vec<_>>>()?)
    }

    /// Moves one leg to the next candidate on either side, if that lowers the error.
    fn improve(&self, chosen: &mut [usize], fit: &mut Fit, leg: usize) {
        let (current, above) = (chosen[leg], chosen.get(leg + 1).copied());
        for point in [current - 1, current + 1] {
            let free = chosen[leg - 1] < point && point < above.unwrap_or(self.points.len());
            if free && (above.is_none() || self.points[point].at < self.end) {
                chosen[leg] = point;
                let trial = self.fit(chosen);
                if trial.explained > fit.explained
                    && !(1..chosen.len()).any(|leg| self.offsets(chosen, &trial, leg))
                {
                    *fit = trial;
                    return;
                }
            }
        }
        chosen[leg] = current;
    }

    /// Least squares in the hat basis. The payoff is zero from the last strike on.
    fn fit(&self, chosen: &[usize]) -> Fit {
        let mut rows = vec![Row::default(); chosen.len()];
        for (index, pair) in chosen.windows(2).enumerate() {
            let (from, to) = (self.points[pair[0]], self.points[pair[1]]);
            let width = to.at - from.at;
            let share = (to.at.min(self.end) - from.at) / width;
            let (mass, rising) = (
                to.mass - from.mass,
                (to.moment - from.moment - from.at * (to.mass - from.mass)) / width,
            );
            let [first, second, third] =
                [1, 2, 3].map(|power| width * share.powi(power) / f64::from(power));
            let row = &mut rows[index];
            (row.diagonal, row.above) =
                (row.diagonal + first - 2.0 * second + third, second - third);
            row.right += mass - rising;
            rows[index + 1] =
                Row { below: second - third, diagonal: third, above: 0.0, right: rising };
        }
        rows[chosen.len() - 1] = Row { diagonal: 1.0, ..Row::default() };
        let moments: Vec<f64> = rows.iter().map(|row| row.right).collect();
        solve(&mut rows);
        let explained = rows.iter().zip(moments).map(|(row, moment)| row.right * moment).sum();
        let quantities = (1..chosen.len())
            .map(|leg| self.kink(chosen, leg, |place| rows[place].right))
            .collect();
        Fit { quantities, explained }
    }

    /// The change of slope at a leg, of the spline with these heights that is flat after the last.
    fn kink(&self, chosen: &[usize], leg: usize, height: impl Fn(usize) -> f64) -> f64 {
        let slope = |to: usize| match chosen.get(to) {
            Some(&point) => {
                (height(to) - height(to - 1))
                    / (self.points[point].at - self.points[chosen[to - 1]].at)
            }
            None => 0.0,
        };
        slope(leg + 1) - slope(leg)
    }

    /// How fast the ideal payoff falls from the range's start to the first strike.
    fn starting_slope(&self, chosen: &[usize]) -> f64 {
        let Some(&first) = chosen.get(1) else { return 0.0 };
        let (start, first) = (self.points[0], self.points[first]);
        (start.payoff - first.payoff) / (first.at - start.at)
    }

    /// Whether a leg only offsets the fit's errors. It does if it is sold although the ideal payoff is
    /// convex around it, is mere rounding, or is an oversized first leg.
    fn offsets(&self, chosen: &[usize], fit: &Fit, leg: usize) -> bool {
        let quantity = fit.quantities[leg - 1];
        let ideal = || self.kink(chosen, leg, |place| self.points[chosen[place]].payoff);
        if quantity < 1e-9 {
            return ideal() > -1e-4;
        }
        let width = |to: usize| self.points[chosen[to]].at - self.points[chosen[to - 1]].at;
        leg == 1
            && chosen.len() > 2
            && width(1) < NARROW_SHARE * width(2)
            && quantity > ideal() + EXCESS_SHARE * self.starting_slope(chosen)
    }

    /// About the squared error that dropping a leg would add: negative if the leg offsets others.
    fn worth(&self, chosen: &[usize], fit: &Fit, leg: usize) -> f64 {
        let at = |place: usize| self.points[chosen[place]].at;
        let before = at(leg) - at(leg - 1);
        let size = match chosen.get(leg + 1) {
            Some(_) => (before * (at(leg + 1) - at(leg))).powi(2) / (at(leg + 1) - at(leg - 1)),
            None => before.powi(3),
        };
        let quantity = fit.quantities[leg - 1];
        size * quantity * if self.offsets(chosen, fit, leg) { quantity.abs() } else { quantity }
    }
}
