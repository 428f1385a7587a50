//! What the choice of horizons needs to know of a trade: when it pays, and about how much.

use std::collections::BTreeSet;

use bermudan_core::limits::MAX_YEARS;
use bermudan_core::{Bermudan, DAY, Result, TIME_TOLERANCE, check};
use bermudan_market::BlackScholes;

use super::day_of;
use crate::Collateral;

/// Exercise dates this close together, as on business days, give a steady flow and no single jump.
const STEADY: f64 = 4.5 * DAY;
/// A change of the forward variance by this factor bends EE too sharply for the usual steps.
const SHARP_CHANGE: f64 = 1.5;
/// Far above any real amount, and low enough for a sum of squares to be finite.
const MAX_SIZE: f64 = 1e100;

/// A time at which a trade's value jumps, because cash changes hands or may do.
///
/// Sizes are in currency, and only rank one date against another: a factor of two is no error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Payment {
    pub(super) time: f64,
    pub(super) paid: f64,
    pub(super) received: f64,
    /// Whether it is one of a daily run, which needs short steps but no horizon of its own.
    pub(super) is_steady: bool,
}

impl Payment {
    /// An amount that we receive at `time`, with this mean and standard deviation. The mean is
    /// negative if we expect to pay.
    ///
    /// # Errors
    /// If the time is past or over 100 years away, a number is not finite, or the deviation is
    /// negative.
    pub fn new(time: f64, mean: f64, deviation: f64) -> Result<Self> {
        let time = check::time("time of a payment", time)?;
        check::between("mean of a payment", mean, -MAX_SIZE, MAX_SIZE)?;
        check::between("deviation of a payment", deviation, 0.0, MAX_SIZE)?;
        let [paid, received] = [-mean, mean].map(|mean| positive_size(mean, deviation));
        Ok(Self { time, paid, received, is_steady: false })
    }

    pub(super) fn size(&self) -> f64 {
        self.paid.max(self.received)
    }
}

/// About the root mean square of max(X, 0), for a normal X.
fn positive_size(mean: f64, deviation: f64) -> f64 {
    mean.max(0.0) + 0.7 * deviation * tail(-mean, deviation).sqrt()
}

/// About the chance that a Brownian motion, whose deviation at the end is given, rises by
/// `distance` on the way.
fn tail(distance: f64, deviation: f64) -> f64 {
    if distance <= 0.0 { 1.0 } else { (-0.5 * (distance / deviation).powi(2)).exp() }
}

/// A trade of any kind, as its payments and the pace at which its value moves.
#[derive(Clone, Debug, PartialEq)]
pub struct TradeOutline {
    /// Rising in time.
    pub(super) payments: Vec<Payment>,
    pub(super) volatility: f64,
    /// The trade itself, if the pilot can value it.
    pub(super) position: Option<Position>,
}

/// Some options or forwards, and the model in which they are valued.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Position {
    pub(super) contract: Bermudan,
    pub(super) model: BlackScholes,
    pub(super) underlying: usize,
    pub(super) quantity: f64,
}

impl Position {
    pub(super) fn last_day(&self) -> usize {
        day_of(self.contract.schedule().expiry())
    }
}

/// The variance of the log spot at `time`, with that of the jumps.
pub(super) fn variance(model: &BlackScholes, time: f64) -> Result<f64> {
    let jumps = model
        .jumps()
        .map_or(0.0, |jumps| jumps.intensity() * (jumps.mean().powi(2) + jumps.vol().powi(2)));
    Ok(model.vols().variance(time)? + jumps * time)
}

impl TradeOutline {
    /// From its payments, in any order, and the standard deviation of its value's move in a year,
    /// in currency and on average over its life.
    ///
    /// # Errors
    /// If the volatility is negative or not finite.
    pub fn new(payments: impl IntoIterator<Item = Payment>, volatility: f64) -> Result<Self> {
        let mut payments: Vec<_> = payments.into_iter().collect();
        payments.sort_by(|a, b| a.time.total_cmp(&b.time));
        let volatility = check::between("volatility", volatility, 0.0, MAX_SIZE)?;
        Ok(Self { payments, volatility, position: None })
    }

    /// That of the same trade if it is closed out at `time`, when the later payments fall due at once.
    #[must_use]
    pub fn until(mut self, time: f64) -> Self {
        let later = self.payments.extract_if(.., |payment| payment.time > time);
        if let Some(mean) = later.map(|it| it.received - it.paid).reduce(|sum, net| sum + net) {
            let deviation = self.volatility * time.sqrt();
            self.payments.extend(Payment::new(time, mean, deviation));
        }
        self
    }

    /// The outline of `quantity` options or forwards that are valued in `model`, on the underlying of
    /// this index. Nothing is fitted.
    ///
    /// # Errors
    /// If the quantity is not finite.
    pub fn of_contract(
        contract: &Bermudan,
        model: &BlackScholes,
        underlying: usize,
        quantity: f64,
    ) -> Result<Self> {
        let position =
            Position { contract: contract.clone(), model: model.clone(), underlying, quantity };
        Ok(Self { position: Some(position), ..Self::of_payments(contract, model, quantity)? })
    }

    /// The same, for a contract on a spot that is not simulated.
    ///
    /// # Errors
    /// If the quantity is not finite.
    pub fn of_payments(contract: &Bermudan, model: &BlackScholes, quantity: f64) -> Result<Self> {
        let (times, expiry) = (contract.schedule().times(), contract.schedule().expiry());
        let units = check::finite("the quantity", quantity)?.abs();
        let (sign, spot) = (contract.payoff_type().sign(), model.spot());
        let deviation = |time: f64| Ok(spot * variance(model, time)?.sqrt());
        let growth = model.rates().integral(expiry)? - model.dividend_yields().integral(expiry)?;
        let forward = spot * growth.min(10.0).exp();
        let at_expiry = deviation(expiry)?;
        let moneyness = sign * (forward - contract.strike());
        let per_year = units * at_expiry / expiry.max(DAY).sqrt();
        if !contract.payoff_type().is_option() {
            let payment = Payment::new(expiry, quantity * moneyness, units * at_expiry)?;
            return Self::new([payment], per_year);
        }

        let intrinsic = sign * (spot - contract.strike());
        let best = if times.len() > 1 { moneyness.max(intrinsic) } else { moneyness };
        let size = units * positive_size(best, at_expiry);
        let payment = |time: f64, share: f64, is_steady: bool| {
            let amount = size * share;
            let (paid, received) = if quantity < 0.0 { (amount, 0.0) } else { (0.0, amount) };
            Payment { time, paid, received, is_steady }
        };
        // A holder exercises some 0.7 deviations into the money. The true boundary is not known
        // here, so it is never taken to be nearer than 0.15 of one.
        let distance = (0.7 * at_expiry - intrinsic).max(0.15 * at_expiry);
        let mut payments = vec![payment(expiry, 1.0, false)];
        let mut exercised = 0.0;
        for (date, &time) in times[..times.len() - 1].iter().enumerate() {
            let by_now = tail(distance, deviation(time)?);
            let share = by_now - std::mem::replace(&mut exercised, by_now);
            let earlier = date.checked_sub(1).map(|date| times[date]);
            let has_ex_date = |from: f64, to: f64| {
                let paid_by = |time: f64| {
                    model.dividends().partition_point(|&(ex, _)| ex <= time + TIME_TOLERANCE)
                };
                paid_by(from) < paid_by(to)
            };
            // Calls are exercised all at once before an ex-date, and puts after one.
            let meets_dividend = match sign > 0.0 {
                true => has_ex_date(time, times[date + 1]),
                false => has_ex_date(earlier.unwrap_or(0.0), time),
            };
            payments.push(match earlier {
                None if intrinsic > 0.0 => payment(time, 1.0, false),
                None => payment(time, by_now, false),
                Some(_) if meets_dividend => payment(time, by_now, false),
                Some(earlier) => payment(time, share, time - earlier < STEADY),
            });
        }
        // The delta of an option at the money is about a half.
        Self::new(payments, 0.6 * per_year * tail(-best, at_expiry).sqrt())
    }

    /// The time of the last payment.
    pub(super) fn end(&self) -> f64 {
        self.payments.last().map_or(0.0, |last| last.time)
    }

    /// About the integral of its own EE from today to `until`, under any margin period.
    pub(super) fn area(&self, until: f64, margin_period: Option<f64>) -> f64 {
        let life = self.end().min(until);
        let unsecured = margin_period.unwrap_or(life / 2.0);
        // The positive part of a centred normal has a mean of 0.4 deviations.
        0.4 * self.volatility * unsecured.min(life).max(DAY).sqrt() * life.max(DAY)
    }
}

/// A netting set, as the outlines of its trades and its agreement.
#[derive(Clone, Debug, PartialEq)]
pub struct SetOutline {
    pub(super) trades: Vec<TradeOutline>,
    pub(super) collateral: Option<Collateral>,
}

impl SetOutline {
    /// A netting set of these trades, with its collateral agreement if it has one.
    pub fn new(
        trades: impl IntoIterator<Item = TradeOutline>,
        collateral: Option<&Collateral>,
    ) -> Self {
        Self { trades: trades.into_iter().collect(), collateral: collateral.cloned() }
    }

    /// The time of the last payment.
    pub(super) fn end(&self) -> f64 {
        self.trades.iter().map(TradeOutline::end).fold(0.0, f64::max)
    }

    /// When its collateral account closes, or its last payment if it has none.
    pub(super) fn closing(&self) -> f64 {
        match self.end() {
            0.0 => 0.0,
            end => (end + self.margin_period()).min(MAX_YEARS),
        }
    }

    pub(super) fn positions(&self) -> impl Iterator<Item = &Position> {
        self.trades.iter().filter_map(|trade| trade.position.as_ref())
    }

    /// How long the collateral lags the value. It is zero if there is none.
    pub(super) fn margin_period(&self) -> f64 {
        self.collateral.as_ref().map_or(0.0, Collateral::margin_period)
    }

    /// Whether either party ever posts against the value.
    pub(super) fn is_margined(&self) -> bool {
        self.collateral.as_ref().is_some_and(Collateral::follows_value)
    }

    /// The days on which the forward vol of a live trade changes sharply, as times. They rise.
    pub(super) fn vol_changes(&self) -> Vec<f64> {
        let mut days = BTreeSet::new();
        for position in self.positions() {
            let vols = position.model.vols();
            let forward = |time: f64| vols.forward(time).map_or(0.0, |vol| vol * vol);
            for &(time, _) in vols.points() {
                let (before, after) =
                    (forward((time - DAY / 2.0).max(0.0)), forward(time + DAY / 2.0));
                let is_sharp = before.max(after) > SHARP_CHANGE * before.min(after);
                days.extend(
                    Some(day_of(time)).filter(|&day| is_sharp && day < position.last_day()),
                );
            }
        }
        days.into_iter().map(|day| day as f64 / 365.0).collect()
    }

    /// The payments that are jumps, rising in time, with those of one time joined.
    pub(super) fn jumps(&self) -> Vec<Payment> {
        let payments = self.trades.iter().flat_map(|trade| &trade.payments);
        let mut jumps: Vec<Payment> = payments.filter(|one| !one.is_steady).copied().collect();
        jumps.retain(|jump| jump.size() > 0.0);
        jumps.sort_by(|a, b| a.time.total_cmp(&b.time));
        jumps.dedup_by(|later, earlier| {
            let is_same = later.time - earlier.time <= TIME_TOLERANCE;
            if is_same {
                earlier.paid = earlier.paid.hypot(later.paid);
                earlier.received = earlier.received.hypot(later.received);
            }
            is_same
        });
        jumps
    }

    /// About the integral of EE from today to `until`, if the trades move independently.
    pub(super) fn area(&self, until: f64) -> f64 {
        let margin_period = self.is_margined().then(|| self.margin_period());
        self.trades.iter().map(|trade| trade.area(until, margin_period)).fold(0.0, f64::hypot)
    }
}
