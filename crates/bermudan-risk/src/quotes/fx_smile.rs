//! An exchange rate's smile, from its at-the-money vols, risk reversals and butterflies.
//!
//! Each expiry has three strikes. That at the money makes a straddle's delta zero. The call and the put
//! with a delta of 25% have the vol at the money + butterfly ± risk reversal / 2. The deltas are those of
//! Reiswich and Wystup, "FX volatility smile construction" (2012), on the pair as it is quoted.

use bermudan_base::{Problem, Timeline, reason};
use bermudan_core::TIME_TOLERANCE;
use bermudan_market::{BlackScholes, RateCurve};

use super::quoted::Quoted;

const DELTA: f64 = 0.25;
/// Up to about a year, a delta is to the spot. Later ones are to the forward.
const LAST_SPOT_DELTA: f64 = 1.05;
/// Before and after the quoted expiries, the smile has these too, so that it keeps its shape in delta.
const USUAL_EXPIRIES: [f64; 9] = [7.0 / 365.0, 1.0 / 12.0, 0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 10.0];

/// The 25-delta quotes of an exchange rate, by expiry. They are linear in time, and level outside.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FxSmileQuotes {
    /// The vol of a call on the pair as it is quoted, less that of a put.
    pub risk_reversals: Quoted,
    /// The mean of those two vols, less the vol at the money.
    pub butterflies: Quoted,
    /// Whether deltas allow for a premium in the pair's first currency. By default they do, unless its
    /// second is the dollar.
    pub is_premium_adjusted: Option<bool>,
}

impl FxSmileQuotes {
    /// With the market's usual deltas.
    pub fn new(risk_reversals: impl Into<Quoted>, butterflies: impl Into<Quoted>) -> Self {
        Self {
            risk_reversals: risk_reversals.into(),
            butterflies: butterflies.into(),
            is_premium_adjusted: None,
        }
    }
}

/// An exchange rate, and how it is quoted.
pub(super) struct Pair<'a> {
    /// In units of the market's currency for one of the foreign.
    pub(super) model: &'a BlackScholes,
    /// Whether it is quoted the other way round.
    pub(super) is_inverted: bool,
    /// Whether the second currency, as it is quoted, is the dollar.
    pub(super) is_in_dollars: bool,
}

/// One expiry of a smile.
pub(super) struct Slice {
    pub(super) expiry: f64,
    /// Of the put, the straddle and the call on the pair as it is quoted, but in the units of its model.
    pub(super) strikes: [f64; 3],
    pub(super) vols: [f64; 3],
}

impl FxSmileQuotes {
    /// `vols` are those at the money, which the model has too.
    pub(super) fn slices(
        &self,
        vols: &Quoted,
        pair: &Pair,
        timeline: Timeline,
    ) -> Result<Vec<Slice>, Problem> {
        let mut quoted = Vec::new();
        for curve in [vols, &self.risk_reversals, &self.butterflies] {
            let points = curve.in_years(timeline)?;
            // They are checked as a curve of rates would be: some, after today, at distinct times.
            RateCurve::new(points.iter().copied()).map_err(reason)?;
            if matches!(curve, Quoted::Points(_)) {
                quoted.extend(points.iter().map(|&(time, _)| time));
            }
        }
        quoted.sort_by(f64::total_cmp);
        quoted.dedup_by(|late, early| *late - *early <= TIME_TOLERANCE);
        let (risk_reversals, butterflies) =
            (self.risk_reversals.in_years(timeline)?, self.butterflies.in_years(timeline)?);
        let is_adjusted = self.is_premium_adjusted.unwrap_or(!pair.is_in_dollars);
        let slice = |expiry: f64| {
            pair.slice(
                expiry,
                linear(&risk_reversals, expiry),
                linear(&butterflies, expiry),
                is_adjusted,
            )
        };
        let is_outside = |&expiry: &f64| {
            quoted.iter().all(|&it| expiry < 0.9 * it) || quoted.iter().all(|&it| expiry > 1.1 * it)
        };
        let mut slices = quoted.iter().copied().map(slice).collect::<Result<Vec<_>, _>>()?;
        if slices.is_empty() {
            slice(1.0)?;
        }
        // An expiry that nobody quoted is left out if it has no such strikes.
        slices.extend(USUAL_EXPIRIES.into_iter().filter(is_outside).flat_map(slice));
        Ok(slices)
    }
}

fn linear(points: &[(f64, f64)], time: f64) -> f64 {
    let after = points.partition_point(|point| point.0 < time);
    let (early, late) = (points[after.saturating_sub(1)], points[after.min(points.len() - 1)]);
    if late.0 == early.0 {
        late.1
    } else {
        early.1 + (late.1 - early.1) * (time - early.0) / (late.0 - early.0)
    }
}

fn normal_cdf(x: f64) -> f64 {
    let mut value = [x];
    bermudan_math::normal_cdf(&mut value).map_or(f64::NAN, |()| value[0])
}

impl Pair<'_> {
    fn slice(
        &self,
        expiry: f64,
        risk_reversal: f64,
        butterfly: f64,
        is_adjusted: bool,
    ) -> Result<Slice, Problem> {
        let model = self.model;
        let at_the_money = (model.vols().variance(expiry).map_err(reason)? / expiry).sqrt();
        let wing = |sign: f64| at_the_money + butterfly + sign * risk_reversal / 2.0;
        let vols = [wing(-1.0), at_the_money, wing(1.0)];
        let home = model.rates().discount(expiry).map_err(reason)?;
        let foreign = model.dividend_yields().discount(expiry).map_err(reason)?;
        let first_currency = if self.is_inverted { home } else { foreign };
        let delta = if expiry <= LAST_SPOT_DELTA { DELTA / first_currency } else { DELTA };

        let [put, straddle, call] = vols.map(|vol| vol * expiry.sqrt());
        let moneyness = [
            log_moneyness(-1.0, delta, put, is_adjusted),
            Some(straddle * straddle / if is_adjusted { -2.0 } else { 2.0 }),
            log_moneyness(1.0, delta, call, is_adjusted),
        ];
        match moneyness {
            [Some(put), Some(straddle), Some(call)] if put < straddle && straddle < call => {
                let (forward, way) =
                    (model.spot() * foreign / home, if self.is_inverted { -1.0 } else { 1.0 });
                let strikes = [put, straddle, call].map(|it| forward * (way * it).exp());
                Ok(Slice { expiry, strikes, vols })
            }
            _ => {
                let [put, _, call] = vols.map(|vol| (vol * 1e6).round() / 1e4);
                let cause = format!(
                    "at {expiry:.3} years, no 25-delta put and call have the vols of {put}% and {call}% that \
                     the risk reversal and the butterfly give"
                );
                Err(Problem::new(cause)
                    .with_fix("check their unit: half a point of vol is 0.005 or \"0.5%\""))
            }
        }
    }
}

/// ln(strike / forward) of the call (`sign` 1) or the put (−1) whose forward delta has the size `delta`.
/// `deviation` is vol × √time.
fn log_moneyness(sign: f64, delta: f64, deviation: f64, is_adjusted: bool) -> Option<f64> {
    let size = |moneyness: f64| match is_adjusted {
        true => moneyness.exp() * normal_cdf(sign * (-moneyness / deviation - deviation / 2.0)),
        false => normal_cdf(sign * (-moneyness / deviation + deviation / 2.0)),
    };
    // The size falls with the distance from the straddle's strike.
    let straddle = deviation * deviation / if is_adjusted { -2.0 } else { 2.0 };
    let at = |distance: f64| straddle + sign * distance * deviation;
    (deviation > 0.0 && size(straddle) > delta).then(|| {
        at(bermudan_math::false_position([0.0, 8.0], |distance| delta - size(at(distance))))
    })
}
