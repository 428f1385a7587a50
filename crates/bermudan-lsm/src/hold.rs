//! The hold value at one time: a polynomial where the sample speaks, and Europeans beyond it.

use bermudan_analytics::internal::{CurvedEuropean, Wait};
use bermudan_analytics::{Leg, Portfolio};
use bermudan_core::limits::MAX_SPOT;
use bermudan_core::{Bermudan, PayoffType, Result, SpotRange, TIME_TOLERANCE};
use bermudan_market::{BlackScholes, Transition};

use crate::polynomial::Polynomial;

/// The better of the Europeans that expire on the next exercise date and on the last.
///
/// It is a lower bound of the hold value, and meets it far in and far out of the money. Cash
/// dividends are taken off the spot at their present value, which is approximate near the strike.
#[derive(Clone, Debug)]
pub(crate) struct Anchor {
    payoff: Portfolio,
    /// For each European, the law of the spot's growth and the present value of the dividends.
    expiries: Vec<(Transition, f64)>,
    /// The same two Europeans under a curved payoff, which has no `expiries`.
    curved: Vec<CurvedEuropean>,
    /// The variance of the log spot from here to expiry, jumps aside.
    variance: f64,
}

impl Anchor {
    /// `time` is before expiry.
    pub(crate) fn new(option: &Bermudan, model: &BlackScholes, time: f64) -> Result<Self> {
        let (strike, expiry) = (option.strike(), option.schedule().expiry());
        let legs = match option.payoff_type() {
            PayoffType::Put => vec![Leg::put(strike, 1.0)?],
            PayoffType::Call => vec![Leg::call(strike, 1.0)?],
            _ => vec![Leg::call(strike, 1.0)?, Leg::put(strike, -1.0)?],
        };
        let mut ends = vec![option.schedule().times()[next_date(option, time)], expiry];
        ends.dedup();
        let mut curved = Vec::new();
        if let Some(payoff) = option.curved_payoff() {
            for date in ends.drain(..).filter_map(|end| option.schedule().position(end)) {
                curved.push(CurvedEuropean::new(payoff, date, model.vols().variance(time)?)?);
            }
        }
        let european = |end| Ok((model.transition(time, end)?, dividends(model, time, end)?));
        Ok(Self {
            payoff: Portfolio::new(legs)?,
            expiries: ends.into_iter().map(european).collect::<Result<_>>()?,
            curved,
            variance: model.vols().variance(expiry)? - model.vols().variance(time)?,
        })
    }

    pub(crate) fn values(&self, spots: &[f64]) -> Result<Vec<f64>> {
        let mut best = vec![f64::NEG_INFINITY; spots.len()];
        let mut values = vec![0.0; spots.len()];
        for (transition, dividends) in &self.expiries {
            let net: Vec<f64> =
                spots.iter().map(|spot| (spot - dividends).clamp(0.0, MAX_SPOT)).collect();
            self.payoff.values(transition, &net, &mut values)?;
            best.iter_mut().zip(&values).for_each(|(best, value)| *best = best.max(*value));
        }
        for european in &self.curved {
            for (best, &spot) in best.iter_mut().zip(spots) {
                *best = best.max(european.value(spot)?);
            }
        }
        Ok(best)
    }

    /// The spots at which exercise might beat waiting for the next date, if there are any.
    pub(crate) fn early_exercise_spots(&self, option: &Bermudan) -> Result<Option<SpotRange>> {
        let Some((transition, dividends)) = self.expiries.first() else {
            return Ok(Some(SpotRange::ALL));
        };
        // A dividend on the way only adds to a put's reasons to wait, but takes away a call's.
        if *dividends > 0.0 && option.payoff_type() == PayoffType::Call {
            return Ok(Some(SpotRange::ALL));
        }
        Wait::ToExercise { discount: transition.discount(), growth: transition.growth() }
            .exercisable(option)
    }
}

/// The index of the first exercise date after `time`, or else of the last.
fn next_date(option: &Bermudan, time: f64) -> usize {
    let times = option.schedule().times();
    times.partition_point(|&date| date <= time + TIME_TOLERANCE).min(times.len() - 1)
}

/// The part of the spot at `start` that will have been paid out in cash by `end`.
fn dividends(model: &BlackScholes, start: f64, end: f64) -> Result<f64> {
    let log_growth =
        |time| Ok(model.rates().integral(time)? - model.dividend_yields().integral(time)?);
    let due = |time: f64| start + TIME_TOLERANCE < time && time <= end + TIME_TOLERANCE;
    let paid = model.dividends().iter().filter(|(time, _)| due(*time));
    paid.map(|&(time, cash)| Ok(cash * (log_growth(start)? - log_growth(time)?).exp())).sum()
}

/// How far a polynomial is believed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Trust {
    /// At every spot, whatever its sign.
    Everywhere,
    /// Within the sample, and within this many of its standard deviations of its mean.
    Deviations(f64),
}

/// An end of the spots at which a polynomial is trusted.
#[derive(Clone, Copy, Debug)]
struct Edge {
    spot: f64,
    /// The polynomial's excess over the anchor at that spot.
    excess: f64,
}

impl Edge {
    const AT_ZERO: Self = Self { spot: 0.0, excess: 0.0 };
    const AT_INFINITY: Self = Self { spot: f64::INFINITY, excess: 0.0 };
}

#[derive(Clone, Debug)]
pub(crate) struct Hold {
    polynomial: Option<Polynomial>,
    anchor: Anchor,
    /// The lower edge, and then the upper.
    edges: [Edge; 2],
    floor: f64,
}

impl Hold {
    /// Without a polynomial, the anchor stands at every spot.
    pub(crate) fn new(
        option: &Bermudan,
        polynomial: Option<Polynomial>,
        anchor: Anchor,
        trust: Trust,
    ) -> Result<Self> {
        let floor = if option.payoff_type().is_option() { 0.0 } else { f64::NEG_INFINITY };
        let mut hold = Self { polynomial, anchor, edges: [Edge::AT_INFINITY; 2], floor };
        let Some(polynomial) = &hold.polynomial else { return Ok(hold) };
        let spread = polynomial.spread();
        let ends = match trust {
            // A constant says nothing of other spots, even to one who would extrapolate.
            _ if polynomial.is_constant() => [spread.low, spread.high],
            Trust::Everywhere => {
                hold.edges = [Edge::AT_ZERO, Edge::AT_INFINITY];
                hold.floor = f64::NEG_INFINITY;
                return Ok(hold);
            }
            Trust::Deviations(count) => {
                let reach = count * spread.deviation;
                [spread.low.max(spread.mean - reach), spread.high.min(spread.mean + reach)]
            }
        };
        let anchors = hold.anchor.values(&ends)?;
        hold.edges = [0, 1].map(|i| Edge {
            spot: ends[i],
            excess: polynomial.value(ends[i]).max(floor) - anchors[i],
        });
        Ok(hold)
    }

    /// The lowest and highest spots at which the polynomial is used. Both are infinite without one.
    pub(crate) fn trusted(&self) -> (f64, f64) {
        (self.edges[0].spot, self.edges[1].spot)
    }

    pub(crate) fn anchor(&self) -> &Anchor {
        &self.anchor
    }

    /// Past an edge, the polynomial's excess over the anchor fades like the chance of getting back.
    pub(crate) fn values(&self, spots: &[f64], values: &mut [f64]) -> Result<()> {
        let [below, above] = self.edges;
        let mut outside = Vec::new();
        for (at, (value, &spot)) in values.iter_mut().zip(spots).enumerate() {
            match &self.polynomial {
                Some(polynomial) if below.spot <= spot && spot <= above.spot => {
                    *value = polynomial.value(spot).max(self.floor);
                }
                _ => outside.push(at),
            }
        }
        if outside.is_empty() {
            return Ok(());
        }
        let far: Vec<f64> = outside.iter().map(|&at| spots[at]).collect();
        let decay = -0.5 / self.anchor.variance.max(1e-12);
        for (at, anchor) in outside.into_iter().zip(self.anchor.values(&far)?) {
            let edge = if spots[at] < below.spot { below } else { above };
            let fade = (decay * (spots[at] / edge.spot).ln().powi(2)).exp();
            values[at] = (anchor + edge.excess * fade).max(self.floor);
        }
        Ok(())
    }
}
