//! The terms of caplets and floorlets.

use bermudan_core::limits::{MAX_AMOUNT, MAX_DATES};
use bermudan_core::{Result, TIME_TOLERANCE, check};
use bermudan_market::RateCurve;

use crate::coupon::is_unpaid;
use crate::periods::check_time;
use crate::{AccrualPeriod, Coupon, Fixing};

/// Which side of its strike an [`Optionlet`] pays on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OptionletKind {
    /// It pays the index less the strike, if that is positive.
    Caplet,
    /// It pays the strike less the index, if that is positive.
    Floorlet,
}

/// An option on one period's index. It pays notional × accrual × its payoff, when the coupon would be paid.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Optionlet {
    /// A caplet or a floorlet.
    pub kind: OptionletKind,
    /// When it accrues and is paid.
    pub period: AccrualPeriod,
    /// Negative if it is sold.
    pub notional: f64,
    /// How the index is observed.
    pub fixing: Fixing,
    /// A rate of the index.
    pub strike: f64,
    /// When the index is first observed, in years from today. A quoted vol fades from then on.
    pub first_fixing: f64,
    /// When it is last observed. For a term rate the two are the same.
    pub last_fixing: f64,
}

impl Optionlet {
    /// It is checked when it joins [`Optionlets`]. An overnight rate is observed over its forecast.
    pub fn new(
        kind: OptionletKind,
        period: AccrualPeriod,
        notional: f64,
        fixing: Fixing,
        strike: f64,
    ) -> Self {
        let (first_fixing, last_fixing) = match (fixing.term_time(), fixing.forecast()) {
            (Some(time), _) => (time, time),
            (_, Some(forecast)) => (forecast.start, forecast.end),
            (_, None) => (period.start.min(0.0), period.start.min(0.0)),
        };
        Self { kind, period, notional, fixing, strike, first_fixing, last_fixing }
    }

    /// Sets the times of the first and the last fixing.
    #[must_use]
    pub fn observed(self, first_fixing: f64, last_fixing: f64) -> Self {
        Self { first_fixing, last_fixing, ..self }
    }

    /// What it pays per 1.0 of notional and accrual, if the index is fixed at `rate`.
    pub fn payoff(&self, rate: f64) -> f64 {
        match self.kind {
            OptionletKind::Caplet => (rate - self.strike).max(0.0),
            OptionletKind::Floorlet => (self.strike - rate).max(0.0),
        }
    }

    /// Whether any of its index is fixed after today.
    pub fn is_open(&self) -> bool {
        self.fixing.forecast().is_some() && self.last_fixing > TIME_TOLERANCE
    }

    /// The years over which a quoted vol acts, in full until the first fixing and then less and less.
    ///
    /// An overnight rate's vol falls in a line to zero at the last fixing, so a whole period adds a
    /// third of its length (Lyashenko and Mercurio, "Looking forward to backward-looking rates", 2019).
    pub(super) fn years_of_variance(&self) -> f64 {
        let start = self.first_fixing.max(0.0);
        match self.is_open() {
            true => start + (self.last_fixing - start) * self.share_of_vol_at(start).powi(2) / 3.0,
            false => 0.0,
        }
    }

    /// The share of a quoted vol that is left at `time`.
    pub(super) fn share_of_vol_at(&self, time: f64) -> f64 {
        let length = (self.last_fixing - self.first_fixing).max(TIME_TOLERANCE);
        ((self.last_fixing - time) / length).clamp(0.0, 1.0)
    }

    fn check(&self) -> Result<()> {
        check::between("notional", self.notional, -MAX_AMOUNT, MAX_AMOUNT)?;
        check::finite("a strike", self.strike)?;
        let last = check_time("last fixing", self.last_fixing)?;
        check::between(
            "first fixing",
            check_time("first fixing", self.first_fixing)?,
            f64::MIN,
            last,
        )?;
        Coupon::floating(self.period, 1.0, self.fixing).check()
    }
}

/// Caplets and floorlets on one index: a cap, a floor, a collar, or the bounds of a leg's coupons.
///
/// ```
/// use bermudan_rates::{AccrualPeriod, Fixing, HullWhite, Optionlet, OptionletKind, Optionlets, RateCurve};
///
/// let periods = (1..10).map(|half| AccrualPeriod::new(0.5 * f64::from(half), 0.5 * f64::from(half + 1)));
/// let caplet = |period| Optionlet::new(OptionletKind::Caplet, period, 1e7, Fixing::term(period), 0.035);
/// let cap = Optionlets::new(periods.map(caplet))?;
///
/// let model = HullWhite::new(RateCurve::flat(0.03)?, 0.03, 0.01)?;
/// assert!(cap.in_model(&model)?.price() > 0.0);
/// # Ok::<(), bermudan_rates::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Optionlets {
    list: Vec<Optionlet>,
    index: Option<RateCurve>,
}

impl Optionlets {
    /// Up to 100,000, whose index is forecast on the discount curve. Any that has been paid is left out.
    ///
    /// # Errors
    ///
    /// If a figure is out of range, or one that is still to be paid lacks a past fixing.
    pub fn new(optionlets: impl IntoIterator<Item = Optionlet>) -> Result<Self> {
        let mut list: Vec<_> = optionlets.into_iter().take(2 * MAX_DATES + 1).collect();
        check::count("caplets and floorlets", list.len(), 0, 2 * MAX_DATES)?;
        list.iter().try_for_each(Optionlet::check)?;
        list.retain(|optionlet| is_unpaid(optionlet.period.payment));
        Ok(Self { list, index: None })
    }

    /// Forecasts the index on this curve. In a model it keeps its spread to the discount curve.
    #[must_use]
    pub fn with_index(self, index: RateCurve) -> Self {
        Self { index: Some(index), ..self }
    }

    /// Those that are still to be paid, in the order given.
    pub fn list(&self) -> &[Optionlet] {
        &self.list
    }

    /// The time of the last payment, or zero.
    pub fn maturity(&self) -> f64 {
        self.list.iter().map(|optionlet| optionlet.period.payment).fold(0.0, f64::max)
    }

    /// Whether any [is open](Optionlet::is_open), so that their price needs a vol.
    pub fn needs_vol(&self) -> bool {
        self.list.iter().any(Optionlet::is_open)
    }

    /// The strike at which a cap and a floor on these periods have the same price.
    ///
    /// # Errors
    ///
    /// If no period has a notional.
    pub fn par_rate(&self, rates: &RateCurve) -> Result<f64> {
        let (mut floating, mut annuity) = (0.0, 0.0);
        for forward in self.forwards(rates)? {
            floating += forward.per_rate().abs() * forward.rate;
            annuity += forward.per_rate().abs();
        }
        check::finite("a cap's par rate", floating / annuity)
    }

    pub(super) fn with_strike(&self, strike: f64) -> Self {
        let list = self.list.iter().map(|&optionlet| Optionlet { strike, ..optionlet }).collect();
        Self { list, index: self.index.clone() }
    }

    pub(super) fn forwards(&self, rates: &RateCurve) -> Result<Vec<Forward>> {
        let forward = |&optionlet: &Optionlet| {
            let rate = optionlet.fixing.forward_rate(self.index.as_ref().unwrap_or(rates))?;
            let discount = rates.discount(optionlet.period.payment.max(0.0))?;
            Ok(Forward { optionlet, rate: check::finite("a forward rate", rate)?, discount })
        };
        self.list.iter().map(forward).collect()
    }
}

/// An optionlet on today's curves.
#[derive(Clone, Copy, Debug)]
pub(super) struct Forward {
    pub(super) optionlet: Optionlet,
    /// Of its index.
    pub(super) rate: f64,
    /// To its payment.
    pub(super) discount: f64,
}

impl Forward {
    /// The value today of a payoff of 1.
    pub(super) fn per_rate(&self) -> f64 {
        self.optionlet.notional * self.optionlet.period.accrual * self.discount
    }

    /// The index's forward rate, if the logarithm of its growth G is higher by `rise` than today's
    /// curve has it.
    pub(super) fn rate_after(&self, rise: f64) -> f64 {
        let fixing = self.optionlet.fixing;
        match (fixing, fixing.forecast()) {
            (_, None) => self.rate,
            (Fixing::Averaged { .. }, Some(forecast)) => self.rate + rise / forecast.accrual,
            (_, Some(forecast)) => {
                self.rate + (self.rate + forecast.accrual.recip()) * rise.exp_m1()
            }
        }
    }
}
