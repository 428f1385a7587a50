//! Swaps in one currency, and their values on today's curves.

use std::sync::Arc;

use bermudan_core::limits::MAX_DATES;
use bermudan_core::{Error, Result, TIME_TOLERANCE, check};
use bermudan_market::RateCurve;

use crate::coupon::is_unpaid;
use crate::periods::check_time;
use crate::{CashFlow, Compounding, Coupon, CouponRate, Fixing, Periods, Side, SwapLeg};

const MAX_LEGS: usize = 100;
/// The step of the difference that gives the annuity of a swap that is not [plain](Swap::is_plain).
const RATE_STEP: f64 = 1e-6;
/// Newton's method for such a swap's par rate stops at a step this small, or after so many.
const LAST_STEP: f64 = 1e-13;
const MAX_STEPS: usize = 50;

/// Any number of legs in one currency. Its value today needs no model. Cloning is cheap.
///
/// ```
/// use bermudan_rates::{Periods, RateCurve, Swap};
///
/// let swap = Swap::payer(0.03, Periods::evenly(0.0, 5.0, 5)?, Periods::evenly(0.0, 5.0, 10)?)?
///     .with_notional(1e6)?
///     .with_index(RateCurve::flat(0.032)?);
/// let discount = RateCurve::flat(0.03)?;
/// assert!(swap.value(&discount)? > 0.0 && swap.par_rate(&discount)? > 0.03);
/// assert_eq!(swap.cashflows(&discount)?.len(), 15);
/// # Ok::<(), bermudan_rates::Error>(())
/// ```
///
/// # Errors
///
/// Whatever sets a figure fails if it is out of range: rates and spreads from −2 to 2, and notionals
/// from 0 to 1e15. Whatever values the swap fails if the result is not finite.
#[derive(Clone, Debug, PartialEq)]
pub struct Swap {
    legs: Arc<[SwapLeg]>,
}

impl Swap {
    /// From 1 to 100 legs.
    pub fn new(legs: impl IntoIterator<Item = SwapLeg>) -> Result<Self> {
        let legs: Arc<[SwapLeg]> = legs.into_iter().take(MAX_LEGS + 1).collect();
        check::count("legs", legs.len(), 1, MAX_LEGS)?;
        Ok(Self { legs })
    }

    /// Pays `fixed_rate` on a notional of 1, and receives a term rate fixed at each period's start.
    ///
    /// A floating period that is running needs its fixing: build such a swap from [`Coupon`]s.
    pub fn payer(fixed_rate: f64, fixed: Periods, floating: Periods) -> Result<Self> {
        Self::vanilla([Side::Pay, Side::Receive], fixed_rate, &fixed, &floating)
    }

    /// The other side of [`payer`](Self::payer).
    pub fn receiver(fixed_rate: f64, fixed: Periods, floating: Periods) -> Result<Self> {
        Self::vanilla([Side::Receive, Side::Pay], fixed_rate, &fixed, &floating)
    }

    fn vanilla(sides: [Side; 2], rate: f64, fixed: &Periods, floating: &Periods) -> Result<Self> {
        let fixed = fixed.as_slice().iter().map(|&period| Coupon::fixed(period, 1.0, rate));
        let floating = floating.as_slice().iter();
        let floating = floating.map(|&period| Coupon::floating(period, 1.0, Fixing::term(period)));
        Self::new([SwapLeg::new(sides[0], fixed)?, SwapLeg::new(sides[1], floating)?])
    }

    /// Sets the notional of every coupon.
    pub fn with_notional(self, notional: f64) -> Result<Self> {
        self.map_coupons(|coupon| Coupon { notional, ..coupon })
    }

    /// From (time, notional), each for the periods that start from its time. Earlier ones keep theirs.
    pub fn with_notional_steps(self, steps: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let mut steps: Vec<_> = steps.into_iter().take(MAX_DATES + 1).collect();
        check::count("steps of the notional", steps.len(), 0, MAX_DATES)?;
        steps.iter().try_for_each(|step| check_time("time of a notional", step.0).map(drop))?;
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.map_coupons(|coupon| {
            let passed = steps.partition_point(|s| s.0 <= coupon.period.start + TIME_TOLERANCE);
            let notional = steps[..passed].last().map_or(coupon.notional, |step| step.1);
            Coupon { notional, ..coupon }
        })
    }

    /// Sets the spread of every floating coupon.
    pub fn with_spread(self, spread: f64) -> Result<Self> {
        self.map_coupons(|coupon| coupon.with_spread(spread))
    }

    /// Sets the rate of every fixed coupon.
    pub fn with_fixed_rate(self, rate: f64) -> Result<Self> {
        self.map_coupons(|coupon| coupon.map_fixed_rate(|_| rate))
    }

    /// Forecasts every floating coupon on `index`.
    #[must_use]
    pub fn with_index(self, index: RateCurve) -> Self {
        Self { legs: self.legs.iter().map(|leg| leg.clone().with_index(index.clone())).collect() }
    }

    /// The legs.
    pub fn legs(&self) -> &[SwapLeg] {
        &self.legs
    }

    /// The largest notional of a coupon still to be paid, or with none the largest fixed amount.
    pub fn notional(&self) -> f64 {
        let coupons = self.legs.iter().flat_map(SwapLeg::coupons);
        let coupons = coupons.filter(|coupon| is_unpaid(coupon.period.payment));
        let payments = self.legs.iter().flat_map(SwapLeg::payments).filter(|p| is_unpaid(p.time));
        (coupons.map(|coupon| coupon.notional).reduce(f64::max))
            .or_else(|| payments.map(|payment| payment.amount.abs()).reduce(f64::max))
            .unwrap_or(0.0)
    }

    /// The time of the last payment, which is negative if that is past, and zero if there is none.
    pub fn maturity(&self) -> f64 {
        let coupons = self.legs.iter().flat_map(SwapLeg::coupons).map(|c| c.period.payment);
        let payments = self.legs.iter().flat_map(SwapLeg::payments).map(|payment| payment.time);
        coupons.chain(payments).reduce(f64::max).unwrap_or(0.0)
    }

    /// What is paid from today on, leg by leg, discounted on `rates`.
    pub fn cashflows(&self, rates: &RateCurve) -> Result<Vec<CashFlow>> {
        let mut flows = Vec::with_capacity(self.legs.iter().map(|leg| leg.coupons().len()).sum());
        for (position, leg) in self.legs.iter().enumerate() {
            leg.push_cash_flows(position, rates, &mut flows)?;
        }
        Ok(flows)
    }

    /// The value today, with any payment due today.
    pub fn value(&self, rates: &RateCurve) -> Result<f64> {
        let flows = self.cashflows(rates)?;
        check::finite("a swap's value", flows.iter().fold(0.0, |sum, f| sum + f.present_value()))
    }

    /// The change in [`value`](Self::value) per 1.0 added to every fixed rate: negative for a payer.
    pub fn annuity(&self, rates: &RateCurve) -> Result<f64> {
        if !self.is_plain() {
            let value = |shift: f64| {
                let shifted = |coupon: Coupon| coupon.map_fixed_rate(|rate| rate + shift);
                self.clone().map_coupons(shifted)?.value(rates)
            };
            return Ok((value(RATE_STEP)? - value(-RATE_STEP)?) / (2.0 * RATE_STEP));
        }
        let mut annuity = 0.0;
        for (side, coupon, _) in self.fixed_coupons() {
            let discount = rates.discount(coupon.period.payment.max(0.0))?;
            annuity += side.sign() * coupon.notional * coupon.period.accrual * discount;
        }
        check::finite("a swap's annuity", annuity)
    }

    /// The one fixed rate at which the swap would be worth nothing.
    ///
    /// # Errors
    ///
    /// Also if no fixed coupon is left.
    pub fn par_rate(&self, rates: &RateCurve) -> Result<f64> {
        let annuity = self.annuity(rates)?;
        if annuity == 0.0 {
            return Err(Error::invalid("swap", "has no fixed coupon left, and so no par rate"));
        }
        if self.is_plain() {
            let floating = self.clone().with_fixed_rate(0.0)?.value(rates)?;
            return check::finite("a par rate", -floating / annuity);
        }
        let mut rate = 0.0;
        for _ in 0..MAX_STEPS {
            let swap = self.clone().with_fixed_rate(rate)?;
            let step = check::finite("a par rate", swap.value(rates)? / swap.annuity(rates)?)?;
            rate -= step;
            if step.abs() <= LAST_STEP {
                return Ok(rate);
            }
        }
        Err(Error::invalid("swap", "has no par rate"))
    }

    /// Whether each coupon is a sum of bonds by itself: none compounds, and none is discounted.
    pub(crate) fn is_plain(&self) -> bool {
        let is_fra = |coupon: &Coupon| matches!(coupon.rate, CouponRate::Fra { .. });
        (self.legs.iter()).all(|leg| {
            leg.compounding() == Compounding::Simple && !leg.coupons().iter().any(is_fra)
        })
    }

    /// The fixed coupons that are still to be paid, each with its leg's side and its rate.
    pub(crate) fn fixed_coupons(&self) -> impl Iterator<Item = (Side, &Coupon, f64)> {
        self.legs.iter().flat_map(|leg| {
            leg.coupons().iter().filter_map(|coupon| match coupon.rate {
                CouponRate::Fixed(rate) if is_unpaid(coupon.period.payment) => {
                    Some((leg.side(), coupon, rate))
                }
                _ => None,
            })
        })
    }

    /// The coupons whose starts `keep` accepts, and the fixed amounts whose times it does.
    pub(crate) fn filtered(&self, keep: impl Fn(f64) -> bool) -> Self {
        Self { legs: self.legs.iter().map(|leg| leg.filtered(&keep)).collect() }
    }

    fn map_coupons(self, change: impl Fn(Coupon) -> Coupon) -> Result<Self> {
        let legs = self.legs.iter().map(|leg| leg.clone().map_coupons(&change));
        Ok(Self { legs: legs.collect::<Result<_>>()? })
    }
}
