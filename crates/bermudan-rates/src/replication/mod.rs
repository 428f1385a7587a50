//! A Bermudan swaption's hedge in European swaptions, which a desk can trade.
//!
//! On the next exercise date the Bermudan is worth V, the annuity of its remaining swap is A, and that
//! swap's par rate is R. With one factor V / A is a function of R, and a payer European struck at K pays
//! A max(R − K, 0). So the Europeans that match V are the linear spline that matches V / A.

mod backtest;
mod date;
mod grid;

use bermudan_analytics::{Leg, Portfolio};
use bermudan_core::{PayoffType, Result, SpotRange, check};
use bermudan_rlnn::internal::select_legs;
use rayon::prelude::*;

use self::date::{ExerciseDate, Point};
use crate::coupon::MAX_RATE;
use crate::{FittedSwaption, SwaptionHedge};

const MAX_STRIKES: usize = 100_000;
/// A hedge is fitted to values that are at least this accurate, as a fraction of the notional.
const TOLERANCE: f64 = 1e-6;
/// With free strikes, every so many points of the tabulated value is a candidate. The table is 16 times
/// finer than the legs can then be.
const POINTS_PER_STRIKE: usize = 4;
/// Rates are moved up by this much to choose the legs, since an option on a spot has a positive strike.
const RATE_SHIFT: f64 = 2.0 * MAX_RATE;

/// Limits on the swaptions of a [`SwaptionReplication`]. With none, it is accurate to about 1e-5 of the
/// notional.
///
/// | Setting | Default | Meaning |
/// |---|---|---|
/// | [`strikes`](Self::strikes) | any | the fixed rates that may be used |
/// | [`legs`](Self::legs) | any number | the most swaptions in each period |
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SwaptionReplicationBuilder {
    strikes: Option<Vec<f64>>,
    legs: Option<usize>,
}

/// The European swaptions to hold from each exercise date to the next.
///
/// The legs minimise the squared error, per unit of annuity, over the par rates within four standard
/// deviations of the forward. A payer is hedged with payers and a receiver with receivers.
///
/// ```
/// use bermudan_rates::{HullWhite, Periods, RateCurve, Swap, Swaption, SwaptionHedge, SwaptionReplication};
///
/// let swap = Swap::payer(0.03, Periods::evenly(1.0, 10.0, 9)?, Periods::evenly(1.0, 10.0, 18)?)?;
/// let model = HullWhite::new(RateCurve::flat(0.03)?, 0.03, 0.01)?;
/// let hedge = SwaptionHedge::builder().fit(&Swaption::bermudan(swap)?, &model)?;
/// let traded = SwaptionReplication::builder().legs(5).fit(&hedge)?;
/// for leg in &traded.periods()[0].legs {
///     println!("{:.3} payers struck at {:.4}", leg.quantity, leg.strike);
/// }
/// assert!((traded.periods()[0].cost() - hedge.price()).abs() < 1e-3);
/// # Ok::<(), bermudan_rates::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SwaptionReplication {
    accurate: FittedSwaption,
    periods: Vec<SwaptionPeriod>,
}

/// Europeans that expire on one exercise date, each on the swap that this date enters.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SwaptionPeriod {
    /// When they are bought, in years from today.
    pub start: f64,
    /// When they expire: the date's notice time.
    pub end: f64,
    /// The date's index among the swaption's exercises.
    pub date: usize,
    /// Whether they pay the fixed rate, or else receive it.
    pub is_payer: bool,
    /// By rising strike.
    pub legs: Vec<SwaptionLeg>,
    /// The largest gap in currency between their payoff and the Bermudan's value, over the par rates from
    /// `low_rate` to `high_rate`.
    pub max_error: f64,
    /// The lowest par rate that the hedge covers.
    pub low_rate: f64,
    /// The highest.
    pub high_rate: f64,
}

/// A position in one European swaption, with the Bermudan's own notionals.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SwaptionLeg {
    /// Its fixed rate.
    pub strike: f64,
    /// How many are held: negative when sold.
    pub quantity: f64,
    /// The price of one at the period's start, if the short rate is then at today's forward.
    pub price: f64,
}

impl SwaptionPeriod {
    /// What the legs cost, on the terms of their prices.
    pub fn cost(&self) -> f64 {
        self.legs.iter().fold(0.0, |cost, leg| cost + leg.quantity * leg.price)
    }

    /// What the legs pay per unit of annuity, at this par rate.
    fn payoff(&self, rate: f64) -> f64 {
        let sign = if self.is_payer { 1.0 } else { -1.0 };
        self.legs.iter().map(|leg| leg.quantity * (sign * (rate - leg.strike)).max(0.0)).sum()
    }
}

impl SwaptionReplicationBuilder {
    /// Uses only these fixed rates, which may be of any sign and in any order.
    pub fn strikes(mut self, strikes: impl IntoIterator<Item = f64>) -> Self {
        self.strikes = Some(strikes.into_iter().take(MAX_STRIKES + 1).collect());
        self
    }

    /// Uses at most this many swaptions in each period, and at least one.
    pub fn legs(mut self, legs: usize) -> Self {
        self.legs = Some(legs);
        self
    }

    /// Hedges the swaption of `network`, in its model. A sampled or loose network is fitted again.
    ///
    /// # Errors
    ///
    /// If no leg is allowed; if the listed strikes are none, over 100,000 or outside −2 to 2; or if on some
    /// date the remaining swap has no par rate that rises or falls with the short rate.
    pub fn fit(&self, network: &SwaptionHedge) -> Result<SwaptionReplication> {
        let most = check::count("legs", self.legs.unwrap_or(usize::MAX), 1, usize::MAX)?;
        if let Some(listed) = &self.strikes {
            check::count("number of strikes", listed.len(), 1, MAX_STRIKES)?;
            for &strike in listed {
                check::between("strikes of swaptions", strike, -MAX_RATE, MAX_RATE)?;
            }
        }
        let (swaption, model) = (network.valuer().swaption(), network.valuer().model());
        let accurate = match network.network.tolerance() {
            Some(tolerance) if tolerance <= TOLERANCE => network.valuer().clone(),
            _ => {
                SwaptionHedge::builder().tolerance(TOLERANCE).fit(swaption, model)?.valuer().clone()
            }
        };
        let dates = ExerciseDate::all(&accurate)?;
        let periods =
            dates.par_iter().map(|date| self.period(date, most)).collect::<Result<_>>()?;
        Ok(SwaptionReplication { accurate, periods })
    }

    fn period(&self, date: &ExerciseDate, most: usize) -> Result<SwaptionPeriod> {
        let points = date.tabulate()?;
        let (low_rate, high_rate) = (points[0].rate, points[points.len() - 1].rate);
        let ideal = ideal_legs(&points, date.is_payer)?;
        let mut strikes = self.strikes.clone().unwrap_or_else(|| {
            // The ends and the boundaries are kept, and so is any strike beyond the points.
            let is_kept =
                |(index, point): &(usize, &Point)| index % POINTS_PER_STRIKE == 0 || point.is_kink;
            let inner = points.iter().enumerate().filter(is_kept).map(|(_, point)| point.rate);
            let outer = ideal.legs().map(|leg| leg.strike() - RATE_SHIFT);
            inner
                .chain(outer.filter(|rate| !(low_rate - 1e-9..=high_rate + 1e-9).contains(rate)))
                .collect()
        });
        strikes.sort_by(f64::total_cmp);
        let shifted: Vec<f64> = strikes.iter().map(|strike| strike + RATE_SHIFT).collect();
        let side = if date.is_payer { PayoffType::Call } else { PayoffType::Put };
        let covered = SpotRange::new(low_rate + RATE_SHIFT, high_rate + RATE_SHIFT)?;
        let leg = |leg: Leg| {
            let strike = strikes[shifted.partition_point(|&other| other < leg.strike())];
            Ok(SwaptionLeg {
                strike,
                quantity: leg.quantity(),
                price: date.european_price(strike)?,
            })
        };
        let legs = select_legs(&ideal, side, &shifted, covered, most)?
            .legs()
            .map(leg)
            .collect::<Result<_>>()?;

        let ExerciseDate { start, end, date: index, is_payer, .. } = *date;
        let period = SwaptionPeriod {
            start,
            end,
            date: index,
            is_payer,
            legs,
            max_error: 0.0,
            low_rate,
            high_rate,
        };
        Ok(SwaptionPeriod { max_error: max_error(&period, &points), ..period })
    }
}

impl SwaptionReplication {
    /// No limits yet.
    pub fn builder() -> SwaptionReplicationBuilder {
        SwaptionReplicationBuilder::default()
    }

    /// The periods from today to the last notice. A swaption that expires today has none.
    pub fn periods(&self) -> &[SwaptionPeriod] {
        &self.periods
    }
}

/// The calls or puts on the shifted rate whose payoff joins `points`, and then comes down to zero.
fn ideal_legs(points: &[Point], is_payer: bool) -> Result<Portfolio> {
    /// The outermost strike is at most this far from the points.
    const FURTHEST: f64 = 0.5;
    // From out of the money inwards, as (distance in that direction, value).
    let sign = if is_payer { 1.0 } else { -1.0 };
    let mut knots: Vec<(f64, f64)> =
        points.iter().map(|point| (sign * point.rate, point.value)).collect();
    knots.sort_by(|a, b| a.0.total_cmp(&b.0));
    let chord = |pair: &[(f64, f64)]| (pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0);
    let run = (knots[0].1 / chord(&knots).max(0.0)).min(FURTHEST);
    if knots[0].1 > 0.0 && run > 1e-8 {
        knots.insert(0, (knots[0].0 - run, 0.0));
    }
    let mut slope = 0.0;
    let leg = |pair: &[(f64, f64)]| {
        let (strike, quantity) = (sign * pair[0].0 + RATE_SHIFT, chord(pair) - slope);
        slope = chord(pair);
        if is_payer { Leg::call(strike, quantity) } else { Leg::put(strike, quantity) }
    };
    Portfolio::new(knots.windows(2).map(leg).collect::<Result<Vec<_>>>()?)
}

/// The gap is largest at one of the value's `points`, or at a strike between two.
fn max_error(period: &SwaptionPeriod, points: &[Point]) -> f64 {
    let at_strike = |leg: &SwaptionLeg| {
        let next = points.partition_point(|point| point.rate < leg.strike);
        let (below, above) = (points.get(next.checked_sub(1)?)?, points.get(next)?);
        let share = (leg.strike - below.rate) / (above.rate - below.rate);
        Some(Point {
            rate: leg.strike,
            value: below.value + share * (above.value - below.value),
            ..*below
        })
    };
    let gap = |point: Point| point.annuity * (period.payoff(point.rate) - point.value).abs();
    points
        .iter()
        .copied()
        .chain(period.legs.iter().filter_map(at_strike))
        .map(gap)
        .fold(0.0, f64::max)
}
