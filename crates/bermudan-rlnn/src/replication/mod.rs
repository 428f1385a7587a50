//! Hedges that can be traded: on listed strikes, or with few legs.

mod selection;

use bermudan_analytics::{Leg, Portfolio};
use bermudan_core::limits::MAX_STRIKES;
use bermudan_core::{PayoffType, Result, SpotRange, Valuer, check};
use rayon::prelude::*;

use self::selection::Selection;
use crate::hedge::DEFAULT_TOLERANCE;
use crate::{Period, StaticHedge};

/// The hedge covers spots from the first times the lower of spot and strike, to the second times
/// the higher.
const COVER: (f64, f64) = (0.3, 3.0);

/// Limits on the options of a [`Replication`]. With none, it has the network's own legs.
///
/// | Setting | Default | Meaning |
/// |---|---|---|
/// | [`strikes`](Self::strikes) | any | the strikes that may be used |
/// | [`legs`](Self::legs) | any number | the most options in each period |
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ReplicationBuilder {
    strikes: Option<Vec<f64>>,
    legs: Option<usize>,
}

/// The options to hold in each period, and how far their payoff is from the contract's value.
///
/// Under limits, the legs minimise the squared error over [`spots`](Self::spots). Every period is
/// fitted to an accurate value function, so a coarse hedge spoils no earlier period. A put is
/// hedged with puts and a call with calls, all bought wherever the value is convex: no two legs
/// offset each other.
#[derive(Clone, Debug)]
pub struct Replication {
    pub(crate) accurate: StaticHedge,
    periods: Vec<Period>,
    max_errors: Vec<f64>,
    spots: SpotRange,
}

impl ReplicationBuilder {
    /// Uses only these strikes, which may come in any order.
    pub fn strikes(mut self, strikes: impl IntoIterator<Item = f64>) -> Self {
        self.strikes = Some(strikes.into_iter().take(MAX_STRIKES + 1).collect());
        self
    }

    /// Uses at most this many options in each period, and at least one.
    pub fn legs(mut self, legs: usize) -> Self {
        self.legs = Some(legs);
        self
    }

    /// Hedges the contract of `network`, in its market.
    ///
    /// # Errors
    ///
    /// If no leg is allowed, the listed strikes are none or over 100,000, or one is not a positive
    /// amount. A network with no tolerance, or a loose one, is fitted again, which can fail as
    /// [`StaticHedgeBuilder::fit`](crate::StaticHedgeBuilder::fit) can.
    pub fn fit(&self, network: &StaticHedge) -> Result<Replication> {
        let Limits { listed, most } = Limits::of(self, |strike| check::amount("strikes", strike))?;
        let (contract, model) = (network.contract(), network.model());
        let accurate = match network.accuracy {
            Some(accuracy) if accuracy.tolerance <= DEFAULT_TOLERANCE => network.clone(),
            _ => StaticHedge::builder().fit(contract, model)?,
        };
        let (strike, spot) = (contract.strike(), model.spot());
        let spots = SpotRange::new(COVER.0 * strike.min(spot), COVER.1 * strike.max(spot))?;

        let hedge = |(index, period): (usize, &Period)| {
            let (ideal, is_bought) = (period.portfolio(), |leg: Leg| leg.quantity() > 0.0);
            let portfolio = match (listed.as_deref(), contract.payoff_type()) {
                (None, _) if self.legs.is_none() => network.periods()[index].portfolio().clone(),
                (None, _) if ideal.legs().len() <= most && ideal.legs().all(is_bought) => {
                    ideal.clone()
                }
                (listed, PayoffType::Forward) => synthetic_forward(ideal, listed, most)?,
                (listed, side) => Selection::new(ideal, side, listed, spots)?.best(most)?,
            };
            let max_error = max_error(&portfolio, &accurate, index, spots)?;
            Ok((Period::new(period.start(), period.date, portfolio)?, max_error))
        };
        let hedges: Vec<_> =
            accurate.periods().par_iter().enumerate().map(hedge).collect::<Result<_>>()?;
        let (periods, max_errors) = hedges.into_iter().unzip();
        Ok(Replication { accurate, periods, max_errors, spots })
    }
}

/// The settings of a [`ReplicationBuilder`], checked.
#[derive(Debug)]
pub struct Limits {
    /// The strikes that may be used, rising, if they are limited.
    pub listed: Option<Vec<f64>>,
    /// The most legs in each period.
    pub most: usize,
}

impl Limits {
    /// # Errors
    ///
    /// If no leg is allowed, the listed strikes are none or too many, or `check_strike` refuses one.
    pub fn of(
        settings: &ReplicationBuilder,
        check_strike: impl Fn(f64) -> Result<f64>,
    ) -> Result<Self> {
        let most = check::count("legs", settings.legs.unwrap_or(usize::MAX), 1, usize::MAX)?;
        let mut listed = settings.strikes.clone();
        if let Some(listed) = &mut listed {
            check::count("number of strikes", listed.len(), 1, MAX_STRIKES)?;
            listed.iter().try_for_each(|&strike| check_strike(strike).map(drop))?;
            listed.sort_by(f64::total_cmp);
        }
        Ok(Self { listed, most })
    }
}

impl Replication {
    /// No limits yet.
    pub fn builder() -> ReplicationBuilder {
        ReplicationBuilder::default()
    }

    /// The periods from today to expiry.
    pub fn periods(&self) -> &[Period] {
        &self.periods
    }

    /// For each period, the largest gap in currency between the legs' payoff and the contract's
    /// value at its end, over [`spots`](Self::spots).
    pub fn max_errors(&self) -> &[f64] {
        &self.max_errors
    }

    /// From 0.3 times the lower of today's spot and the strike, to 3 times the higher.
    pub fn spots(&self) -> SpotRange {
        self.spots
    }
}

/// At most `most` options of one `side`, on the `listed` strikes, whose payoff is nearest to that of `ideal`
/// over `spots`.
pub fn select_legs(
    ideal: &Portfolio,
    side: PayoffType,
    listed: &[f64],
    spots: SpotRange,
    most: usize,
) -> Result<Portfolio> {
    Selection::new(ideal, side, Some(listed), spots)?.best(most)
}

/// The gap is largest at a strike, or where it turns between two.
fn max_error(
    portfolio: &Portfolio,
    accurate: &StaticHedge,
    index: usize,
    range: SpotRange,
) -> Result<f64> {
    let strikes =
        portfolio.legs().chain(accurate.periods()[index].portfolio().legs()).map(Leg::strike);
    let mut ends: Vec<f64> = strikes.filter(|&strike| range.contains(strike)).collect();
    ends.extend([range.low(), range.high()]);
    ends.sort_by(f64::total_cmp);
    ends.dedup();
    let quarters =
        |pair: &[f64]| [0.25, 0.5, 0.75, 1.0].map(|share| pair[0] + share * (pair[1] - pair[0]));
    let spots: Vec<f64> = ends.windows(2).flat_map(quarters).chain([range.low()]).collect();
    let (mut payoffs, mut values) = (vec![0.0; spots.len()], vec![0.0; spots.len()]);
    portfolio.payoffs(&spots, &mut payoffs)?;
    accurate.target(index).values(&spots, &mut values)?;
    Ok(payoffs.iter().zip(values).map(|(payoff, value)| (payoff - value).abs()).fold(0.0, f64::max))
}

/// A bought call and a sold put at the forward's strike, or shared between the listed ones around it.
fn synthetic_forward(ideal: &Portfolio, listed: Option<&[f64]>, most: usize) -> Result<Portfolio> {
    let mut legs = Vec::new();
    for call in ideal.legs().filter(|leg| leg.payoff_type() == PayoffType::Call) {
        let own = [call.strike()];
        let listed = listed.unwrap_or(&own);
        let above = listed.partition_point(|&strike| strike < call.strike());
        let (low, high) = (listed[above.saturating_sub(1)], listed[above.min(listed.len() - 1)]);
        let share = if low < high { (call.strike() - low) / (high - low) } else { 1.0 };
        let share = if most < 4 { share.round() } else { share };
        for (strike, share) in
            [(low, 1.0 - share), (high, share)].into_iter().filter(|part| part.1 > 0.0)
        {
            let quantity = share * call.quantity();
            legs.extend([Leg::call(strike, quantity)?, Leg::put(strike, -quantity)?]);
        }
    }
    Portfolio::new(legs.into_iter().take(most))
}
