//! Rough values of options on one underlying, on every day, from a trinomial lattice.
//!
//! The nodes are evenly spaced in x = ln(spot / forward), where the forward leaves out cash
//! dividends. A move up has the chance p and a move down p × exp(spacing), which keeps the mean of
//! the spot exactly. Jumps only add to the variance.

use bermudan_core::{Bermudan, DAY, Result};
use bermudan_market::BlackScholes;
use bermudan_math::vectorized;

use crate::horizons::day_of;
use crate::horizons::outline::{Position, variance};

/// The squared spacing over the variance of a mean day. All three moves are then about as likely.
const SPACING_SQUARED: f64 = 1.5;
/// A share with no vol still needs nodes that differ.
const LEAST_SPACING: f64 = 1e-3;
/// A long life or large dividends get wider spaces, and no more nodes than about this.
const MOST_NODES: f64 = 500.0;
/// The lattice reaches this many standard deviations either way.
const DEVIATIONS: f64 = 4.5;
/// The farthest that the lattice reaches in x, so that its sums stay finite.
const MOST_REACH: f64 = 30.0;
/// Cash dividends are taken to leave at least this share of the spot.
const LEAST_LEFT: f64 = 0.05;

/// Trades on one underlying whose values are found together.
pub(super) struct Holding<'a> {
    /// Never empty. The first one's model serves them all.
    pub(super) positions: Vec<&'a Position>,
    /// Whether it is one option that may be exercised early. Otherwise all wait for their expiry.
    pub(super) has_early_exercise: bool,
}

pub(super) struct Lattice {
    nodes: Nodes,
    /// One for each day, up to the last expiry.
    days: Vec<Day>,
}

struct Day {
    ln_forward: f64,
    /// At each node, with that day's payoffs.
    values: Vec<f64>,
    /// Whether the holder exercises at each node. Empty on other days than early exercise dates.
    exercises: Vec<bool>,
}

impl Lattice {
    pub(super) fn new(holding: &Holding) -> Result<Self> {
        let first = holding.positions[0];
        let (model, last) = (&first.model, holding.last_day());
        let ln_forward = |time: f64| -> Result<f64> {
            let carry = model.rates().integral(time)? - model.dividend_yields().integral(time)?;
            Ok(model.spot().ln() + carry)
        };
        let nodes = Nodes::new(model, last)?;
        let mut dividends = vec![0.0; last + 1];
        for &(time, cash) in model.dividends().iter().filter(|(time, _)| day_of(*time) <= last) {
            dividends[day_of(time)] += cash;
        }
        let mut early = vec![false; last + 1];
        if holding.has_early_exercise {
            first.contract.schedule().times().iter().for_each(|&time| early[day_of(time)] = true);
        }
        let mut expiring = holding.positions.clone();
        expiring.sort_by_key(|position| position.last_day());

        let (mut values, mut days) = (vec![0.0; nodes.ratios.len()], Vec::new());
        for day in (0..=last).rev() {
            let time = day as f64 * DAY;
            let ln_forward = ln_forward(time)?;
            let (forward, mut exercises) = (ln_forward.exp(), Vec::new());
            while let Some(position) = expiring.pop_if(|position| position.last_day() == day) {
                for (value, payoff) in
                    values.iter_mut().zip(nodes.payoffs(&position.contract, forward))
                {
                    *value += position.quantity * payoff;
                }
            }
            if early[day] && day < last {
                exercises = nodes.exercise(&mut values, first, forward);
            }
            days.push(Day { ln_forward, values: values.clone(), exercises });
            if day > 0 {
                if dividends[day] > 0.0 {
                    values = nodes.before_dividend(&values, dividends[day] / forward);
                }
                let eve = (day - 1) as f64 * DAY;
                let discount = (model.rates().integral(eve)? - model.rates().integral(time)?).exp();
                nodes.step_back(
                    &mut values,
                    variance(model, time)? - variance(model, eve)?,
                    discount,
                );
            }
        }
        days.reverse();
        Ok(Self { nodes, days })
    }

    /// Adds the holding's values to `totals`. Both it and `ln_spots` are by day and path.
    pub(super) fn add_values(&self, ln_spots: &[Vec<f32>], totals: &mut [Vec<f64>]) {
        let mut alive: Vec<usize> = (0..totals[0].len()).collect();
        let mut places = vec![Place::default(); alive.len()];
        for ((day, ln_spots), totals) in self.days.iter().zip(ln_spots).zip(totals) {
            let (ln_forward, places) = (day.ln_forward as f32, &mut places[..]);
            vectorized(
                #[inline(always)]
                || {
                    for (place, ln_spot) in places.iter_mut().zip(ln_spots) {
                        *place = self.nodes.place(ln_spot - ln_forward);
                    }
                },
            );
            alive.iter().for_each(|&path| totals[path] += places[path].of(&day.values));
            if !day.exercises.is_empty() {
                alive.retain(|&path| !day.exercises[places[path].nearest()]);
            }
        }
    }
}

impl Holding<'_> {
    fn last_day(&self) -> usize {
        self.positions.iter().map(|position| position.last_day()).max().unwrap_or(0)
    }
}

struct Nodes {
    lowest: f64,
    spacing: f64,
    /// Each node's spot over the forward: exp(x).
    ratios: Vec<f64>,
}

impl Nodes {
    fn new(model: &BlackScholes, days: usize) -> Result<Self> {
        let end = days as f64 * DAY;
        let variance = variance(model, end)?;
        let paid = model.dividends().iter().filter(|(time, _)| *time <= end);
        let left = 1.0 - paid.map(|(_, cash)| cash).sum::<f64>() / model.spot();
        let reach = (DEVIATIONS * variance.sqrt()).min(MOST_REACH);
        let drop = -left.max(LEAST_LEFT).ln();
        let spacing = (SPACING_SQUARED * variance / days.max(1) as f64).sqrt();
        let spacing = spacing.max((2.0 * reach + drop) / MOST_NODES).clamp(LEAST_SPACING, 1.0);
        let count = |reach: f64| (reach / spacing).ceil() as i32 + 1;
        let below = count(reach + drop);
        let ratios =
            (-below..=count(reach)).map(|node| (f64::from(node) * spacing).exp()).collect();
        Ok(Self { lowest: -f64::from(below) * spacing, spacing, ratios })
    }

    /// Where x lies, or else the nearer end.
    #[inline(always)]
    fn place(&self, x: f32) -> Place {
        let nodes = (x - self.lowest as f32) * self.spacing.recip() as f32;
        let nodes = nodes.max(0.0).min(self.ratios.len() as f32 - 1.01);
        // From 2²³ on a float counts in ones, so its low bits are the whole number. A cast, which
        // checks its range, would not be vectorised.
        let below = (nodes.floor() + 8_388_608.0).to_bits() & 0x7f_ffff;
        Place { below, share: nodes - nodes.floor() }
    }

    /// The payoff's mean around each node, so that strikes between the same two nodes still differ.
    fn payoffs(&self, contract: &Bermudan, forward: f64) -> impl Iterator<Item = f64> {
        let (payoff_type, strike) = (contract.payoff_type(), contract.strike());
        let half_cell = 0.5 * self.spacing * strike;
        self.ratios.iter().map(move |ratio| {
            let gain = payoff_type.sign() * (forward * ratio - strike);
            match payoff_type.is_option() {
                true if gain.abs() < half_cell => (gain + half_cell).powi(2) / (4.0 * half_cell),
                true => gain.max(0.0),
                false => gain,
            }
        })
    }

    /// Puts the payoff in place of the `values` of holding on where it is the larger, and tells where.
    fn exercise(&self, values: &mut [f64], position: &Position, forward: f64) -> Vec<bool> {
        let (sign, strike) = (position.contract.payoff_type().sign(), position.contract.strike());
        let choose = |(value, ratio): (&mut f64, &f64)| {
            let payoff = position.quantity * (sign * (forward * ratio - strike)).max(0.0);
            let exercises = payoff.abs() > value.abs();
            *value = if exercises { payoff } else { *value };
            exercises
        };
        values.iter_mut().zip(&self.ratios).map(choose).collect()
    }

    /// The values just before the spot falls by this share of the forward.
    fn before_dividend(&self, values: &[f64], share: f64) -> Vec<f64> {
        let after = |ratio: &f64| self.place((ratio - share).max(0.0).ln() as f32);
        self.ratios.iter().map(|ratio| after(ratio).of(values)).collect()
    }

    /// Goes back by a day with this variance, in as many moves as keep their chances below one.
    fn step_back(&self, values: &mut [f64], variance: f64, discount: f64) {
        let moves = (variance / self.spacing.powi(2)).ceil().max(1.0);
        let growth = self.spacing.exp();
        let up = variance.max(0.0) / moves / self.spacing.powi(2) / (1.0 + growth);
        let (down, stay) = (up * growth, 1.0 - up * (1.0 + growth));
        for _ in 0..moves as usize {
            let later = values.to_vec();
            for (value, [below, here, above]) in values[1..].iter_mut().zip(later.array_windows()) {
                *value = down * below + stay * here + up * above;
            }
        }
        values.iter_mut().for_each(|value| *value *= discount);
    }
}

/// A point between the node `below` and the next, this `share` of the way.
#[derive(Clone, Copy, Default)]
struct Place {
    below: u32,
    share: f32,
}

impl Place {
    fn of(self, values: &[f64]) -> f64 {
        let (below, above) = (values[self.below as usize], values[self.below as usize + 1]);
        below + f64::from(self.share) * (above - below)
    }

    fn nearest(self) -> usize {
        self.below as usize + usize::from(self.share > 0.5)
    }
}

#[cfg(test)]
mod tests {
    use bermudan_core::{PayoffType, Schedule};

    use super::*;

    fn price(payoff_type: PayoffType, dates: u32, model: &BlackScholes) -> f64 {
        let times = (1..=dates).map(|date| f64::from(date) / f64::from(dates));
        let contract = Bermudan::new(payoff_type, 40.0, Schedule::new(times).unwrap()).unwrap();
        let position = Position { contract, model: model.clone(), underlying: 0, quantity: -2.0 };
        let holding = Holding { positions: vec![&position], has_early_exercise: dates > 1 };
        let mut totals = [vec![0.0]];
        let today = [vec![model.spot().ln() as f32]];
        Lattice::new(&holding).unwrap().add_values(&today, &mut totals);
        totals[0][0] / position.quantity
    }

    #[test]
    fn prices_are_good_to_a_cent() {
        // The first row of table 1 in Longstaff and Schwartz (2001).
        let model = BlackScholes::new(36.0, 0.06, 0.2).unwrap();
        assert!((price(PayoffType::Put, 1, &model) - 3.844).abs() < 0.01);
        assert!((price(PayoffType::Put, 50, &model) - 4.478).abs() < 0.01);
        let forward = 36.0 - 3.0 * (-0.03_f64).exp() - 40.0 * (-0.06_f64).exp();
        for vol in [0.0, 0.2] {
            let model = BlackScholes::new(36.0, 0.06, vol).unwrap();
            let model = model.with_dividends([(0.5, 3.0)]).unwrap();
            assert!((price(PayoffType::Forward, 1, &model) - forward).abs() < 0.01, "{vol}");
        }
    }
}
