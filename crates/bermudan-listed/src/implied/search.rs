//! The search for a vol, and the checks that a quote fixes one.
//!
//! It runs twice: on a rough price that is cheap, and then from that root on the accurate price, which
//! mostly needs two or three fits. Each is the secant method, kept inside a bracket.

use bermudan_core::{Bermudan, Error, Result, check};
use bermudan_market::{BlackScholes, VolCurve};

use super::ImpliedVol;
use crate::american::DEFAULT_TOLERANCE;

/// The highest vol of a [`VolCurve`].
const HIGHEST_VOL: f64 = 5.0;
/// The search stays below this vol² × time, where an option is within 1e-6 of its upper bound.
const HIGHEST_VARIANCE: f64 = 100.0;
const FIRST_GUESS: f64 = 0.3;
/// The rough and the accurate search end on a step in the vol of under these.
const ROUGH_STEP: f64 = 1e-4;
const FINAL_STEP: f64 = 2e-7;
/// Bisection alone takes 40 rounds to reach the least of those steps.
const MAX_ROUNDS: usize = 100;
/// A numerical price may be off by this share of its tolerance, whatever its own estimate says.
const NOISE_PER_TOLERANCE: f64 = 0.1;
/// A quote is checked against its bounds if vega is under the first of these shares of the strike, or
/// the time value under the second. Other quotes are spared the cost.
const SMALL_VEGA: f64 = 0.02;
const SMALL_TIME_VALUE: f64 = 1e-3;
/// A price that leaves the vol more open than this fixes none.
const MOST_VOL_ERROR: f64 = 0.005;

/// A price, and its estimated error.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub(super) price: f64,
    pub(super) error: f64,
}

/// One option in one market, and its quote.
pub(super) struct Search<'a> {
    model: &'a BlackScholes,
    strike: f64,
    expiry: f64,
    quote: f64,
    /// What exercise would pay at today's spot.
    payoff: f64,
    /// The error that any price may have, in currency.
    noise: f64,
    final_step: f64,
}

pub(super) fn at_vol(model: &BlackScholes, vol: f64) -> Result<BlackScholes> {
    Ok(model.clone().with_vols(VolCurve::flat(vol)?))
}

pub(super) fn refusal(reason: impl std::fmt::Display) -> Error {
    Error::invalid("market price", reason)
}

/// Where a search ended.
#[derive(Clone, Copy)]
struct Root {
    vol: f64,
    /// From the last two prices that were far enough apart.
    vega: Option<f64>,
    /// The last price, which is at a vol one small step away.
    last: Estimate,
    /// Whether a price was seen on each side of the quote, or a step was small enough to stop.
    is_found: bool,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        option: &Bermudan,
        model: &'a BlackScholes,
        quote: f64,
        tolerance: f64,
    ) -> Result<Self> {
        let (strike, expiry) = (option.strike(), option.schedule().expiry());
        check::between("market price", quote, 0.0, bermudan_core::limits::MAX_SPOT)?;
        if expiry == 0.0 {
            return Err(refusal("the option expires today, so its price fixes no vol"));
        }
        let (payoff, noise) = (
            option.payoff(model.spot())?,
            NOISE_PER_TOLERANCE * tolerance.min(DEFAULT_TOLERANCE) * strike,
        );
        Ok(Self { model, strike, expiry, quote, payoff, noise, final_step: FINAL_STEP })
    }

    /// The same search for a price whose only error is `noise`, ending on steps under `final_step`.
    pub(super) fn for_formula(self, noise: f64, final_step: f64) -> Self {
        Self { noise, final_step, ..self }
    }

    fn highest_vol(&self) -> f64 {
        HIGHEST_VOL.min((HIGHEST_VARIANCE / self.expiry).sqrt())
    }

    pub(super) fn run(
        &self,
        rough: &dyn Fn(&BlackScholes) -> Result<f64>,
        accurate: &dyn Fn(&BlackScholes) -> Result<Estimate>,
    ) -> Result<ImpliedVol> {
        let Self { quote, noise, .. } = *self;
        let accurate = |vol: f64| accurate(&at_vol(self.model, vol)?);
        let rough =
            |vol: f64| Ok(Estimate { price: rough(&at_vol(self.model, vol)?)?, error: 0.0 });
        let guess = self.secant(&rough, FIRST_GUESS, None, ROUGH_STEP)?;

        // Where vega is small, the quote may be at or past a bound, and a root mere noise.
        let is_doubtful = !guess.is_found
            || guess.vega.is_none_or(|vega| vega < SMALL_VEGA * self.strike)
            || quote - self.payoff < SMALL_TIME_VALUE * self.strike;
        if is_doubtful && guess.vol > 0.5 * self.highest_vol() {
            let most = accurate(self.highest_vol())?.price;
            if quote >= most {
                let vol = 100.0 * self.highest_vol();
                return Err(refusal(format_args!(
                    "{quote} is too high: even at a vol of {vol:.0}% the option is worth only {most:.6}"
                )));
            }
        }
        if is_doubtful {
            let least = accurate(0.0)?;
            if quote < least.price - least.error - noise {
                return Err(refusal(format_args!(
                    "{quote} is below the no-arbitrage bound: the option is worth {:.6} at a zero vol",
                    least.price
                )));
            }
            if quote <= least.price + least.error + noise {
                return Err(refusal(format_args!(
                    "{quote} fixes no vol: it is what the option is worth at any vol that is low enough"
                )));
            }
        }

        let start = if guess.is_found { guess.vol } else { FIRST_GUESS };
        let root =
            self.secant(&accurate, start, guess.vega.filter(|_| guess.is_found), self.final_step)?;
        let error = root.last.error + noise;
        match root.vega.map(|vega| error / vega).filter(|_| root.is_found) {
            Some(vol_error) if vol_error <= MOST_VOL_ERROR => {
                Ok(ImpliedVol { vol: root.vol, vol_error })
            }
            _ => Err(refusal(format_args!(
                "{quote} fixes no vol: the option's price hardly moves with the vol near {:.0}%",
                100.0 * root.vol
            ))),
        }
    }

    /// Steps by vega from `vol`. A step that would leave the bracket halves it instead. Until a price
    /// on each side is known, the vol changes by a factor of four at most.
    fn secant(
        &self,
        price_at: &dyn Fn(f64) -> Result<Estimate>,
        mut vol: f64,
        mut vega: Option<f64>,
        final_step: f64,
    ) -> Result<Root> {
        /// The search gives up below this vol.
        const LOWEST_VOL: f64 = 1e-5;
        let (mut too_low, mut too_high): (Option<f64>, Option<f64>) = (None, None);
        let mut previous: Option<(f64, f64)> = None;
        let mut last_step = f64::INFINITY;
        for round in 0.. {
            let last = price_at(vol)?;
            let miss = self.quote - last.price;
            *(if miss > 0.0 { &mut too_low } else { &mut too_high }) = Some(vol);
            // Over a very short step, the method's own error would swamp the slope.
            if let Some((earlier_vol, earlier_price)) = previous
                && (vol - earlier_vol).abs() > 10.0 * final_step
            {
                let slope = (last.price - earlier_price) / (vol - earlier_vol);
                vega = (slope > 0.0).then_some(slope);
            }
            previous = Some((vol, last.price));

            let newton = vega.map(|vega| vol + miss / vega);
            let is_small = |next: f64| (next - vol).abs() <= final_step;
            // A slope from far away can make a step look small, so the step before must be short too.
            let is_local = round == 0 || last_step < 0.02 * vol;
            if let Some(next) = newton.filter(|&next| is_small(next) && is_local) {
                return Ok(Root { vol: next.clamp(0.0, HIGHEST_VOL), vega, last, is_found: true });
            }
            let next = match (too_low, too_high) {
                (Some(low), Some(high)) => {
                    // From the eighth round, every other one halves: that bounds the work.
                    let may_step = round < 8 || round % 2 == 1;
                    let inside = newton.filter(|&next| may_step && low < next && next < high);
                    inside.unwrap_or(low.midpoint(high))
                }
                _ => {
                    // With no slope yet, the price is taken to be in proportion to the vol.
                    let factor = match (round, miss > 0.0) {
                        (0, true) => (self.quote / last.price.max(0.0)).clamp(1.01, 1.3),
                        (0, false) => {
                            (self.quote / last.price.max(f64::MIN_POSITIVE)).clamp(0.7, 0.99)
                        }
                        (_, true) => 4.0,
                        (_, false) => 0.25,
                    };
                    let next = newton.filter(|_| round < 8).unwrap_or(factor * vol);
                    next.clamp(0.25 * vol, 4.0 * vol).clamp(LOWEST_VOL, self.highest_vol())
                }
            };
            let is_bracketed = too_low.is_some() && too_high.is_some();
            let is_at_limit = next == vol && (vol <= LOWEST_VOL || vol >= self.highest_vol());
            let is_narrow =
                too_low.zip(too_high).is_some_and(|(low, high)| high - low <= final_step);
            if is_narrow || is_at_limit || round == MAX_ROUNDS {
                return Ok(Root { vol: next, vega, last, is_found: is_bracketed });
            }
            last_step = (next - vol).abs();
            vol = next;
        }
        Err(Error::numerical("the search for a vol did not end"))
    }
}
