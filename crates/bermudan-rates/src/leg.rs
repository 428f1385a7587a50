//! One leg of a swap, and its cash flows.

use bermudan_core::limits::{MAX_AMOUNT, MAX_DATES};
use bermudan_core::{Result, check};
use bermudan_market::RateCurve;

use crate::compounding::are_paid_together;
use crate::coupon::is_unpaid;
use crate::periods::check_time;
use crate::{Compounding, Coupon};

/// Whether the holder pays a leg or receives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Side {
    /// The holder pays it.
    Pay,
    /// The holder receives it.
    Receive,
}

impl Side {
    /// −1 to pay, and 1 to receive.
    pub fn sign(self) -> f64 {
        if self == Self::Pay { -1.0 } else { 1.0 }
    }
}

/// A fixed amount, such as an exchange of notional or a premium.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Payment {
    /// Years from today.
    pub time: f64,
    /// Positive if it goes the same way as the leg's coupons.
    pub amount: f64,
}

impl Payment {
    /// Of `amount` at `time`. It is checked when it joins a [`SwapLeg`].
    pub fn new(time: f64, amount: f64) -> Self {
        Self { time, amount }
    }
}

/// Coupons and fixed amounts that one party pays, with the curve of their index.
#[derive(Clone, Debug, PartialEq)]
pub struct SwapLeg {
    side: Side,
    coupons: Vec<Coupon>,
    payments: Vec<Payment>,
    index: Option<RateCurve>,
    compounding: Compounding,
}

/// One payment of a swap, as today's curves forecast it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CashFlow {
    /// The place of its leg in the swap, from 0.
    pub leg: usize,
    /// Its place among the leg's coupons, or for a fixed amount among its payments.
    pub position: usize,
    /// None for a fixed amount. Its notional includes any interest on which it compounds.
    pub coupon: Option<Coupon>,
    /// When it is paid, in years from today.
    pub time: f64,
    /// A floating coupon's index, before gearing and spread.
    pub index_rate: Option<f64>,
    /// A coupon's rate.
    pub rate: Option<f64>,
    /// Negative when the holder pays.
    pub amount: f64,
    /// The discount factor to its time.
    pub discount_factor: f64,
}

impl CashFlow {
    /// The amount in today's money.
    pub fn present_value(&self) -> f64 {
        self.amount * self.discount_factor
    }
}

impl SwapLeg {
    /// A leg of up to 50,000 coupons, or none. Floating ones are forecast on the discount curve.
    ///
    /// # Errors
    ///
    /// If a coupon's figure is out of range, or one that is still to be paid lacks a past fixing.
    pub fn new(side: Side, coupons: impl IntoIterator<Item = Coupon>) -> Result<Self> {
        let coupons: Vec<_> = coupons.into_iter().take(MAX_DATES + 1).collect();
        check::count("coupons", coupons.len(), 0, MAX_DATES)?;
        coupons.iter().try_for_each(Coupon::check)?;
        Ok(Self {
            side,
            coupons,
            payments: Vec::new(),
            index: None,
            compounding: Compounding::Simple,
        })
    }

    /// Forecasts the floating coupons on `index`. In a model it keeps its spread to the discount curve.
    #[must_use]
    pub fn with_index(self, index: RateCurve) -> Self {
        Self { index: Some(index), ..self }
    }

    /// Makes consecutive coupons that are paid together earn interest on each other.
    ///
    /// # Errors
    ///
    /// If a coupon is neither fixed nor on a term rate, or the compounding is exponential and a coupon
    /// is not fixed.
    pub fn with_compounding(self, compounding: Compounding) -> Result<Self> {
        compounding.check(&self.coupons)?;
        Ok(Self { compounding, ..self })
    }

    /// Sets the fixed amounts.
    ///
    /// # Errors
    ///
    /// If there are over 50,000, or a time or an amount is past the limits.
    pub fn with_payments(self, payments: impl IntoIterator<Item = Payment>) -> Result<Self> {
        let payments: Vec<_> = payments.into_iter().take(MAX_DATES + 1).collect();
        check::count("payments", payments.len(), 0, MAX_DATES)?;
        for payment in &payments {
            check_time("payment time", payment.time)?;
            check::between("payment", payment.amount, -MAX_AMOUNT, MAX_AMOUNT)?;
        }
        Ok(Self { payments, ..self })
    }

    /// Whether the holder pays it or receives it.
    pub fn side(&self) -> Side {
        self.side
    }

    /// The coupons as they were given, with any that have been paid.
    pub fn coupons(&self) -> &[Coupon] {
        &self.coupons
    }

    /// The fixed amounts as they were given.
    pub fn payments(&self) -> &[Payment] {
        &self.payments
    }

    /// The index's curve, unless it is the discount curve.
    pub fn index(&self) -> Option<&RateCurve> {
        self.index.as_ref()
    }

    /// Simple, unless the leg was given another.
    pub fn compounding(&self) -> Compounding {
        self.compounding
    }

    /// The leg with each coupon changed, and checked again.
    pub(crate) fn map_coupons(mut self, change: impl Fn(Coupon) -> Coupon) -> Result<Self> {
        self.coupons.iter_mut().for_each(|coupon| *coupon = change(*coupon));
        self.coupons.iter().try_for_each(Coupon::check)?;
        Ok(self)
    }

    /// The part of the leg that `keep` accepts, given a coupon's start or a fixed amount's time.
    pub(crate) fn filtered(&self, keep: impl Fn(f64) -> bool) -> Self {
        Self {
            side: self.side,
            coupons: self.coupons.iter().copied().filter(|c| keep(c.period.start)).collect(),
            payments: self.payments.iter().copied().filter(|p| keep(p.time)).collect(),
            index: self.index.clone(),
            compounding: self.compounding,
        }
    }

    /// Appends what is still to be paid, as the leg of index `leg`.
    pub(crate) fn push_cash_flows(
        &self,
        leg: usize,
        rates: &RateCurve,
        flows: &mut Vec<CashFlow>,
    ) -> Result<()> {
        let index = self.index().unwrap_or(rates);
        let flow = |position: usize, time: f64, amount: f64| -> Result<CashFlow> {
            let amount = check::finite("a cash flow", self.side.sign() * amount)?;
            let discount_factor = rates.discount(time.max(0.0))?;
            let (coupon, index_rate, rate) = (None, None, None);
            Ok(CashFlow { leg, position, coupon, time, index_rate, rate, amount, discount_factor })
        };
        // What has been earned so far towards one payment.
        let mut earned = 0.0;
        for (position, coupon) in self.coupons.iter().enumerate() {
            if !is_unpaid(coupon.period.payment) {
                continue;
            }
            if position > 0 && !are_paid_together(&self.coupons[position - 1], coupon) {
                earned = 0.0;
            }
            let index_rate =
                coupon.fixing().map(|fixing| fixing.forward_rate(index)).transpose()?;
            let (mut rate, notional) = (coupon.forward_rate(index)?, coupon.notional + earned);
            let per_rate = notional * coupon.period.accrual;
            let mut amount = per_rate * rate;
            if self.compounding != Compounding::Simple && per_rate != 0.0 {
                let interest = self.compounding.interest(coupon, index_rate.unwrap_or(0.0), earned);
                (amount, rate) = (interest.amount, interest.amount / per_rate);
                earned += interest.compounded;
            }
            let paid = flow(position, coupon.period.payment, amount)?;
            let coupon = Some(Coupon { notional, ..*coupon });
            flows.push(CashFlow { coupon, index_rate, rate: Some(rate), ..paid });
        }
        for (position, payment) in self.payments.iter().enumerate() {
            if is_unpaid(payment.time) {
                flows.push(flow(position, payment.time, payment.amount)?);
            }
        }
        Ok(())
    }
}
