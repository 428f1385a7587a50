//! What every method needs of a [`CurvedPayoff`]: its values, and where the holder exercises.
//!
//! The functions here are of y = ln S, in which a sum of powers of the spot is one of exponentials.

use bermudan_core::{Bermudan, Claim, Claims, CurvedPayoff, Error, Result, SpotRange, check};
use bermudan_math::{Exponential, ExponentialSum};

use crate::scan::positive_parts;

/// A gain below this is rounding, and no reason to exercise. Payoffs are fractions of a notional.
const ROUNDING: f64 = 1e-14;
/// Deep in the money, what waiting gives up can be a smaller share of the payoff than a fit's errors. Below
/// this share the two cannot be compared, and the holder exercises unless holding on is clearly better.
/// Otherwise noise there could hide the true region from the scan.
const UNRESOLVED_SHARE: f64 = 1e-5;
/// A range of spots is scanned for boundaries in this many steps. The gain from exercise is smooth, and
/// turns only a few times.
const STEPS: usize = 12;
/// Boundaries are sought where no claim has grown by more than e to this power.
const MAX_GROWTH: f64 = 300.0;

/// The value of `claims` as a function of ln S, when that has this `variance`.
pub fn claims_at(claims: &Claims, variance: f64) -> ExponentialSum {
    let term = |claim: &Claim| Exponential {
        weight: claim.value,
        rate: claim.power,
        offset: claim.convexity(variance),
    };
    claims.as_slice().iter().map(term).collect()
}

/// ln S, held finite at a spot of zero.
pub fn ln_spot(spot: f64) -> f64 {
    spot.max(f64::MIN_POSITIVE).ln()
}

/// Adds `factor` times `sum` to the value at each spot.
pub fn add_at_spots(sum: &ExponentialSum, factor: f64, spots: &[f64], values: &mut [f64]) {
    if !sum.is_empty() {
        for (value, &spot) in values.iter_mut().zip(spots) {
            *value += factor * sum.value(ln_spot(spot));
        }
    }
}

/// Writes [`Bermudan::payoff_on`] for each spot, with a curved payoff summed in vector registers.
pub fn payoffs_on(
    contract: &Bermudan,
    date: usize,
    spots: &[f64],
    payoffs: &mut [f64],
) -> Result<()> {
    let curve = contract.curved_payoff().map(|payoff| Choice::new(payoff, date)).transpose()?;
    for (payoff, &spot) in payoffs.iter_mut().zip(spots) {
        *payoff = match &curve {
            Some(choice) => choice.delivered.value(ln_spot(spot)).max(0.0),
            None => contract.payoff(spot)?,
        };
    }
    Ok(())
}

/// The holder's choice on one exercise date.
#[derive(Clone, Debug)]
pub struct Choice {
    /// The payoff.
    pub delivered: ExponentialSum,
    /// The payoff less what the next date carries, to set against the hold value's excess.
    pub beyond_carried: ExponentialSum,
    /// Whether this date carries its payoff. The value's excess is then less by `beyond_carried`.
    pub carries_own: bool,
    given_up: ExponentialSum,
    /// The range of ln S that the date must cover.
    pub ln_low: f64,
    /// See `ln_low`.
    pub ln_high: f64,
}

impl Choice {
    /// # Errors
    ///
    /// If the payoff has no such date.
    pub fn new(payoff: &CurvedPayoff, date: usize) -> Result<Self> {
        let last = payoff.dates().len().saturating_sub(1);
        let on = payoff.dates()[check::count("exercise date", date, 0, last)?];
        Ok(Self {
            delivered: claims_at(&payoff.delivered(date), on.variance),
            beyond_carried: claims_at(&payoff.beyond_carried(date), on.variance),
            carries_own: payoff.carries_own(date),
            given_up: claims_at(&payoff.given_up(date), on.variance),
            ln_low: on.ln_low,
            ln_high: on.ln_high,
        })
    }

    /// The intervals of ln S, from `low` to `high`, on which the holder exercises.
    ///
    /// `excesses` writes the hold value's excess at each ln S.
    pub fn exercised(
        &self,
        low: f64,
        high: f64,
        excesses: impl Fn(&[f64], &mut [f64]) -> Result<()>,
    ) -> Result<Vec<(f64, f64)>> {
        self.beats(&self.beyond_carried, low, high, excesses)
    }

    /// The spots of `within` at which the holder exercises, given the whole hold value at each spot.
    ///
    /// Beyond the range that the date covers, the last decision holds.
    pub fn region(
        &self,
        within: SpotRange,
        hold_values: impl Fn(&[f64], &mut [f64]) -> Result<()>,
    ) -> Result<Vec<SpotRange>> {
        let [low, high] =
            [within.low(), within.high()].map(|spot| spot.ln().clamp(self.ln_low, self.ln_high));
        let intervals = self.beats(&self.delivered, low, high, |points, values| {
            hold_values(&points.iter().map(|point| point.exp()).collect::<Vec<_>>(), values)
        })?;
        let inside = |point: f64| point.exp().clamp(within.low(), within.high());
        let range = |(from, to): (f64, f64)| {
            let from = if from == low { within.low() } else { inside(from) };
            SpotRange::new(from, if to == high { within.high() } else { inside(to) })
        };
        intervals.into_iter().map(range).collect()
    }

    /// The intervals of ln S on which the payoff is positive. The outermost may be infinite.
    pub fn in_the_money(&self) -> Result<Vec<(f64, f64)>> {
        let mut parts = positive_parts(self.ln_low, self.ln_high, STEPS, |points, values| {
            values.iter_mut().zip(points).for_each(|(value, &y)| *value = self.delivered.value(y));
            Ok(())
        })?;
        for (from, to) in &mut parts {
            *from = if *from == self.ln_low { f64::NEG_INFINITY } else { *from };
            *to = if *to == self.ln_high { f64::INFINITY } else { *to };
        }
        Ok(parts)
    }

    /// The logarithm of the most that any claim has grown where the excess is not zero, roughly. Rounding
    /// in a fit is in proportion to that growth.
    pub fn ln_growth_in_excess(&self) -> Result<f64> {
        let at = |y: f64| {
            self.delivered.terms().map(|claim| claim.rate * y + claim.offset).fold(0.0, f64::max)
        };
        let parts = self.in_the_money()?;
        // The excess ends where the payoff takes the sign that it has at high spots.
        Ok(match parts.last() {
            Some(&(from, to)) if self.carries_own && to == f64::INFINITY => {
                at(from.max(self.ln_low))
            }
            _ if self.carries_own => at(self.ln_high),
            last => at(last.map_or(self.ln_low, |part| part.1.min(self.ln_high))),
        })
    }

    /// Where `payoff` is above `hold`, which is never below zero but for a fit's errors.
    ///
    /// Holding on is worth at least nothing, and at least the next date's payoff. So exercise also needs
    /// the payoff and the claims that waiting gives up to be positive, whatever a fit's errors say.
    fn beats(
        &self,
        payoff: &ExponentialSum,
        low: f64,
        high: f64,
        hold: impl Fn(&[f64], &mut [f64]) -> Result<()>,
    ) -> Result<Vec<(f64, f64)>> {
        let steepest = self.delivered.terms().map(|term| term.rate).fold(0.0, f64::max);
        let top = high.min(MAX_GROWTH / steepest).max(low);
        // All three start from the same claim, so a bound with as many claims is the payoff itself.
        let bounds = [&self.given_up, &self.delivered]
            .map(|bound| (bound.terms().len() != payoff.terms().len()).then_some(bound));
        let mut intervals = positive_parts(low, top, STEPS, |points, gains| {
            hold(points, gains)?;
            for (gain, &y) in gains.iter_mut().zip(points) {
                let paid = payoff.value(y);
                *gain = paid - gain.max(0.0) - ROUNDING;
                let unresolved = UNRESOLVED_SHARE * paid;
                if -unresolved < *gain && *gain <= 0.0 {
                    let given_up = self.given_up.value(y);
                    if 0.0 < given_up && given_up < unresolved {
                        *gain = given_up;
                    }
                }
                for bound in bounds.iter().flatten() {
                    if *gain > 0.0 {
                        *gain = gain.min(bound.value(y));
                    }
                }
            }
            Ok(())
        })?;
        if let Some(last) = intervals.last_mut().filter(|last| last.1 == top) {
            last.1 = high;
        }
        Ok(intervals)
    }
}

/// The right to exercise on one date alone, valued at an earlier time.
#[derive(Clone, Debug)]
pub struct CurvedEuropean {
    /// The payoff's claims, at the earlier time.
    claims: ExponentialSum,
    in_the_money: Vec<(f64, f64)>,
    /// The variance of ln S from then to the date.
    variance: f64,
}

impl CurvedEuropean {
    /// At the time when ln S has this `variance`.
    pub fn new(payoff: &CurvedPayoff, date: usize, variance: f64) -> Result<Self> {
        Ok(Self {
            in_the_money: Choice::new(payoff, date)?.in_the_money()?,
            claims: claims_at(&payoff.delivered(date), variance),
            variance: (payoff.dates()[date].variance - variance).max(0.0),
        })
    }

    /// Each claim times the chance of ending in the money, under the measure that has it as numeraire.
    /// There ln S has the drift (p − ½) × variance.
    pub fn value(&self, spot: f64) -> Result<f64> {
        let (y, deviation) = (ln_spot(spot), self.variance.sqrt().max(f64::MIN_POSITIVE));
        let mut chances = vec![0.0; self.claims.terms().len()];
        for &(from, to) in &self.in_the_money {
            // Upper tails are mirrored into lower ones, which keep their digits.
            let mirror = if from > y { -1.0 } else { 1.0 };
            for (end, sign) in [(from, -mirror), (to, mirror)] {
                let distance = |term: Exponential| end - y - (term.rate - 0.5) * self.variance;
                let mut tails: Vec<f64> =
                    self.claims.terms().map(|term| mirror * distance(term) / deviation).collect();
                bermudan_math::normal_cdf(&mut tails).map_err(Error::numerical)?;
                chances.iter_mut().zip(tails).for_each(|(chance, tail)| *chance += sign * tail);
            }
        }
        let likely = |(term, chance): (Exponential, f64)| Exponential {
            weight: term.weight * chance,
            ..term
        };
        Ok(self
            .claims
            .terms()
            .zip(chances)
            .map(likely)
            .collect::<ExponentialSum>()
            .value(y)
            .max(0.0))
    }
}
