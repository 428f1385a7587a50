//! The value of a swap's unpaid flows on each path.

use bermudan_core::{Result, TIME_TOLERANCE};
use bermudan_exposure::{Needs, State};
use bermudan_market::{Factor, HullWhite, RateCurve};

use super::compounded::CompoundedPayment;
use super::coupons::{Bond, Growth, IndexPart, Now, Observation, Part, has_passed};
use crate::coupon::is_unpaid;
use crate::{Compounding, Coupon, CouponRate, Fixing, Forecast, Swap, SwapLeg};

/// As the earliest start of the flows that are wanted, it leaves none out.
pub(super) const EVERYTHING: f64 = f64::NEG_INFINITY;

#[derive(Clone, Debug)]
pub(super) struct Flows {
    pub(super) swap: Swap,
    pub(super) currency: usize,
    pub(super) model: HullWhite,
    maturity: f64,
    notional: f64,
    flows: Vec<Flow>,
    /// The coupons of the legs that compound, which are not among `flows`. No exercise enters them.
    compounded: Vec<CompoundedPayment>,
}

/// One payment. Amounts are values today, and negative if the holder pays.
#[derive(Clone, Copy, Debug)]
struct Flow {
    /// Exercise enters the flows that start from some time on.
    start: f64,
    payment: f64,
    /// H(the swap's maturity) − H(`payment`). At t the bond's B is the last bond's less e^(A(t)) × this.
    loading_gap: f64,
    /// The part that does not depend on the index.
    certain: f64,
    index: Option<IndexPart>,
}

/// The coupons that are still to be paid and to be fixed, with what is left to observe of each.
fn unfixed(swap: &Swap) -> impl Iterator<Item = (&Coupon, Fixing, Forecast)> {
    let coupons = swap.legs().iter().flat_map(SwapLeg::coupons);
    coupons.filter(|coupon| is_unpaid(coupon.period.payment)).filter_map(|coupon| {
        let fixing = coupon.fixing()?;
        Some((coupon, fixing, fixing.forecast()?))
    })
}

pub(super) fn has_overnight_rate(swap: &Swap) -> bool {
    unfixed(swap).any(|(_, fixing, _)| fixing.is_overnight())
}

/// Adds the rows that the swap's coupons need kept until they are paid.
pub(super) fn add_fixings(mut needs: Needs, swap: &Swap, currency: usize) -> Result<Needs> {
    for (coupon, fixing, forecast) in unfixed(swap) {
        let paid = coupon.period.payment.max(0.0);
        let (factor, times) = match fixing.term_time() {
            Some(time) => (Factor::Rate(currency), vec![time]),
            None => (Factor::RateIntegral(currency), vec![forecast.start, forecast.end]),
        };
        for time in times.into_iter().filter(|&time| has_passed(time, paid)) {
            needs = needs.with_fixing(factor, time.max(0.0), paid)?;
        }
    }
    Ok(needs)
}

impl Flows {
    pub(super) fn new(swap: &Swap, currency: usize, model: &HullWhite) -> Result<Self> {
        let maturity = swap.maturity().max(0.0);
        let (mut flows, mut compounded) = (Vec::new(), Vec::new());
        let compounds = |leg: &SwapLeg| leg.compounding() != Compounding::Simple;
        for leg in swap.legs().iter().filter(|leg| compounds(leg)) {
            compounded.extend(CompoundedPayment::all_of(leg, model)?);
        }
        for cash in swap.cashflows(model.rates())? {
            if cash.coupon.is_some() && compounds(&swap.legs()[cash.leg]) {
                continue;
            }
            let payment = cash.time.max(0.0);
            let mut flow = Flow {
                start: cash.coupon.map_or(cash.time, |coupon| coupon.period.start),
                payment,
                loading_gap: model.loading_between(payment, maturity)?,
                certain: cash.present_value(),
                index: None,
            };
            if let Some(coupon) = cash.coupon {
                let leg = &swap.legs()[cash.leg];
                let per_rate = leg.side().sign()
                    * coupon.notional
                    * coupon.period.accrual
                    * cash.discount_factor;
                flow.split_off_index(
                    &coupon,
                    per_rate,
                    leg.index().unwrap_or(model.rates()),
                    model,
                )?;
            }
            flows.push(flow);
        }
        let (swap, notional, model) = (swap.clone(), swap.notional(), model.clone());
        Ok(Self { swap, currency, model, maturity, notional, flows, compounded })
    }

    /// How many flows start from `first_start` on and are unpaid at `time`.
    pub(super) fn count(&self, time: f64, first_start: f64) -> usize {
        self.unpaid(time, first_start).count()
    }

    fn unpaid(&self, time: f64, first_start: f64) -> impl Iterator<Item = &Flow> {
        let is_wanted = move |flow: &&Flow| {
            is_unpaid(flow.payment - time) && flow.start >= first_start - TIME_TOLERANCE
        };
        self.flows.iter().filter(is_wanted)
    }

    /// Adds the value, in the swap's own currency, of the flows that start from `first_start` on.
    pub(super) fn add_values(
        &self,
        state: &State,
        first_start: f64,
        values: &mut [f64],
    ) -> Result<()> {
        let time = state.time();
        if !is_unpaid(self.maturity - time) {
            return Ok(());
        }
        let now = Now {
            state,
            model: &self.model,
            currency: self.currency,
            variance: self.model.state_variance(time)?,
            growth: self.model.rates().discount(time)?.recip(),
        };
        let last_loading = self.model.bond_loading(time, self.maturity)?;
        let scale = self.model.reversion().decay(time, 0.0)?;
        let mut bonds: Vec<Bond> = Vec::with_capacity(2 * self.flows.len());
        for flow in self.unpaid(time, first_start) {
            let loading = last_loading - scale * flow.loading_gap;
            if let Some(index) = flow.index {
                let part =
                    Part { index, payment: flow.payment, loading, length: scale * index.length };
                bonds.extend(now.add_index(part, values)?);
            }
            bonds.push(Bond { level: flow.certain, slope: 0.0, loading });
        }
        let mut to_come = Vec::new();
        for payment in self.compounded.iter().filter(|it| is_unpaid(it.time - time)) {
            to_come.push(payment.add_fixed_part(&now, values)?);
        }
        let smooth = |states: &[f64], sums: &mut [f64]| {
            now.sum_bonds(&bonds, states, sums)?;
            to_come.iter().for_each(|rest| rest.add_values(states, sums));
            Ok(())
        };
        state.tabulate(Factor::Rate(self.currency), self.notional, f64::INFINITY, smooth, values)
    }
}

impl Flow {
    /// Moves what depends on the index out of `certain`. `per_rate` is the value of 1.0 of rate.
    fn split_off_index(
        &mut self,
        coupon: &Coupon,
        per_rate: f64,
        index: &RateCurve,
        model: &HullWhite,
    ) -> Result<()> {
        let Some(fixing) = coupon.fixing() else { return Ok(()) };
        let Some(forecast) = fixing.forecast() else { return Ok(()) };
        let (start, end) = (forecast.start.max(0.0), forecast.end.max(0.0));
        let is_averaged = matches!(fixing, Fixing::Averaged { .. });
        let rate = fixing.forward_rate(index)?;
        let growth = 1.0 + rate * forecast.accrual;
        // The part is its value times (G / G₀) to this power.
        let (value, power) = match coupon.rate {
            CouponRate::Fixed(_) => return Ok(()),
            CouponRate::Floating(floating) => {
                let per_growth = per_rate * floating.gearing / forecast.accrual;
                (if is_averaged { per_growth } else { per_growth * growth }, 1.0)
            }
            // It pays 1 − (1 + τK) / (1 + τL). The power is −1 if τ is the index's own accrual, and
            // otherwise the one with the right slope in L.
            CouponRate::Fra { strike, .. } => {
                let accrual = coupon.period.accrual;
                let discount = (1.0 + accrual * rate).recip();
                let value = -per_rate * (accrual.recip() + strike) * discount;
                (value, -discount * growth * accrual / forecast.accrual)
            }
        };
        if !is_averaged {
            self.certain -= value;
        }
        let observation = match fixing.term_time().map(|time| time.max(0.0)) {
            Some(time) => {
                let Growth { slope, convexity } = Growth::at(time, forecast, model)?;
                let convexity = power * (convexity - fixing.convexity());
                Observation::Term { time, slope: power * slope, convexity }
            }
            None => Observation::Overnight { start, end, is_averaged },
        };
        let length = power * model.loading_between(start, end)?;
        self.index = Some(IndexPart { observation, value, length });
        Ok(())
    }
}
