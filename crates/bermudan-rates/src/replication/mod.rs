//! A Bermudan swaption's hedge in European swaptions, which a desk can trade.
//!
//! On the next exercise date the Bermudan is worth V, the annuity of its remaining swap is A, and that
//! swap's par rate is R. With one factor V / A is a function of R, and a payer European struck at K pays
//! A max(R − K, 0). So the Europeans that match V are the linear spline that matches V / A.

mod backtest;
mod date;
mod grid;
mod period;

use bermudan_analytics::{Leg, Portfolio};
use bermudan_core::limits::MAX_RATE;
use bermudan_core::{PayoffType, Result, SpotRange, check};
use bermudan_rlnn::ReplicationBuilder;
use bermudan_rlnn::internal::{Limits, select_legs};
use rayon::prelude::*;

use self::date::{ExerciseDate, Point};
pub use self::period::{SwaptionLeg, SwaptionPeriod};
use crate::hedge::DEFAULT_TOLERANCE;
use crate::{FittedSwaption, Side, SwaptionHedge};

/// With free strikes, every so many points of the tabulated value is a candidate. The table is 16 times
/// finer than the legs can then be.
const POINTS_PER_STRIKE: usize = 4;
/// Rates are shifted up by this much to choose the legs, since an option on a spot has a positive strike.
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
pub struct SwaptionReplicationBuilder(ReplicationBuilder);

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
/// for leg in traded.periods()[0].legs() {
///     println!("{:.3} payers struck at {:.4}", leg.quantity(), leg.strike());
/// }
/// assert!((traded.periods()[0].cost() - hedge.price()).abs() < 1e-3);
/// # Ok::<(), bermudan_rates::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SwaptionReplication {
    accurate: FittedSwaption,
    periods: Vec<SwaptionPeriod>,
    max_errors: Vec<f64>,
}

impl SwaptionReplicationBuilder {
    /// Uses only these fixed rates, which may be of any sign and in any order.
    pub fn strikes(self, strikes: impl IntoIterator<Item = f64>) -> Self {
        Self(self.0.strikes(strikes))
    }

    /// Uses at most this many swaptions in each period, and at least one.
    pub fn legs(self, legs: usize) -> Self {
        Self(self.0.legs(legs))
    }

    /// Hedges the swaption of `network`, in its model. A sampled or loose network is fitted again.
    ///
    /// # Errors
    ///
    /// If no leg is allowed; if the listed strikes are none, over 100,000 or outside −2 to 2; or if on some
    /// date the remaining swap has no par rate that rises or falls with the short rate.
    pub fn fit(&self, network: &SwaptionHedge) -> Result<SwaptionReplication> {
        let check_strike =
            |strike| check::between("strikes of swaptions", strike, -MAX_RATE, MAX_RATE);
        let limits = Limits::of(&self.0, check_strike)?;
        let accurate = match network.network.tolerance() {
            Some(tolerance) if tolerance <= DEFAULT_TOLERANCE => network.valuer().clone(),
            _ => SwaptionHedge::builder().fit(network.contract(), network.model())?.into(),
        };
        let dates = ExerciseDate::all(&accurate)?;
        let hedges: Vec<_> =
            dates.par_iter().map(|date| hedge(date, &limits)).collect::<Result<_>>()?;
        let (periods, max_errors) = hedges.into_iter().unzip();
        Ok(SwaptionReplication { accurate, periods, max_errors })
    }
}

/// The period that ends on `date`, and its largest error.
fn hedge(date: &ExerciseDate, limits: &Limits) -> Result<(SwaptionPeriod, f64)> {
    let points = date.tabulate()?;
    let (low_rate, high_rate) = (points[0].rate, points[points.len() - 1].rate);
    let ideal = ideal_legs(&points, date.side)?;
    let mut strikes = limits.listed.clone().unwrap_or_else(|| {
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
    let payoff_type = if date.side == Side::Pay { PayoffType::Call } else { PayoffType::Put };
    let covered = SpotRange::new(low_rate + RATE_SHIFT, high_rate + RATE_SHIFT)?;
    let leg = |leg: Leg| {
        let strike = strikes[shifted.partition_point(|&other| other < leg.strike())];
        Ok(SwaptionLeg { strike, quantity: leg.quantity(), price: date.european_price(strike)? })
    };
    let legs = select_legs(&ideal, payoff_type, &shifted, covered, limits.most)?
        .legs()
        .map(leg)
        .collect::<Result<_>>()?;

    let ExerciseDate { start, end, date, side, .. } = *date;
    let period = SwaptionPeriod { start, end, date, side, legs, rates: low_rate..=high_rate };
    let max_error = max_error(&period, &points);
    Ok((period, max_error))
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

    /// For each period, the largest gap in currency between the legs' payoff and the Bermudan's value at
    /// its end, over its [`rates`](SwaptionPeriod::rates).
    pub fn max_errors(&self) -> &[f64] {
        &self.max_errors
    }
}

/// The calls or puts on the shifted rate whose payoff joins `points`, and then comes down to zero.
fn ideal_legs(points: &[Point], side: Side) -> Result<Portfolio> {
    /// The outermost strike is at most this far from the points.
    const FURTHEST: f64 = 0.5;
    // From out of the money inwards, as (distance in that direction, value).
    let sign = -side.sign();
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
        if side == Side::Pay { Leg::call(strike, quantity) } else { Leg::put(strike, quantity) }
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
