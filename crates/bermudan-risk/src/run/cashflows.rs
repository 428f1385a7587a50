//! Every payment that swaps, swaptions and FX forwards have still to make.

use bermudan_base::memory;
use bermudan_core::{TIME_TOLERANCE, check};

use super::Run;
use super::components::{Legs, valued};
use crate::position::Position;
use crate::{CashFlow, CouponFlow, Problem, Result, Rows};

/// For each flow: its row with its dates, its cells in a table, and a copy of those for Python.
const FLOW_BYTES: f64 = 1200.0;

impl Run<'_> {
    /// By trade, then by leg, then by time. A swap's present values add up to its value. Only caps and floors need a vol.
    pub fn cashflows(&self) -> Result<Rows<CashFlow>> {
        let Rows { rows: listed, warnings } = self.trades_with_cashflows()?;
        let count: usize = listed.iter().map(|&(_, flows)| flows).sum();
        memory::check("the cash flows", FLOW_BYTES * count as f64).map_err(|cause| {
            Problem::new(cause)
                .with_fix("list fewer trades, or use the command, which holds one at a time")
        })?;
        let mut rows = Vec::with_capacity(count);
        for (trade, _) in listed {
            rows.append(&mut self.cashflows_of(trade)?);
        }
        Ok(Rows { rows, warnings })
    }

    /// Those of the trade at this index, by leg and then by time.
    pub fn cashflows_of(&self, trade: usize) -> Result<Vec<CashFlow>> {
        let trade = &self.trades[trade];
        let flows = self.flows_of_trade(trade);
        let mut flows = flows.map_err(|error| error.at(format_args!("trade {}", trade.id)))?;
        flows.sort_by(|a, b| a.leg.cmp(&b.leg).then(a.time.total_cmp(&b.time)));
        Ok(flows)
    }

    /// The index of each trade that has cash flows with their number, and any warning about the rest.
    pub fn trades_with_cashflows(&self) -> Result<Rows<(usize, usize)>> {
        let (mut listed, mut unlisted) = (Vec::new(), 0);
        for (index, trade) in self.trades.iter().enumerate() {
            match self.cashflows_of(index)?.len() {
                0 => unlisted += usize::from(trade.is_live()),
                flows => listed.push((index, flows)),
            }
        }
        if listed.is_empty() && unlisted > 0 {
            return Err(Problem::new(
                "there is no swap, swaption or FX forward, so no cash flow to list",
            )
            .into());
        }
        let count = self.trades.len();
        let warning = format!(
            "only swaps, swaptions and FX forwards are listed, which leaves out {unlisted} of the {count} trades"
        );
        Ok(Rows { rows: listed, warnings: Vec::from_iter((unlisted > 0).then_some(warning)) })
    }

    /// Those of all its components.
    pub(super) fn legs(&self, trade: &Position) -> Result<Vec<Legs>> {
        let mut legs = Vec::new();
        for component in &trade.resolved.components {
            legs.extend(valued(component).legs(self)?);
        }
        Ok(legs)
    }

    fn flows_of_trade(&self, trade: &Position) -> Result<Vec<CashFlow>> {
        let mut flows = Vec::new();
        for legs in self.legs(trade)? {
            let coupons: usize = legs.swap.legs().iter().map(|leg| leg.coupons().len()).sum();
            memory::check("its cash flows", FLOW_BYTES * coupons as f64)?;
            for flow in legs.swap.cashflows(&self.market.currencies[legs.currency].rates)? {
                flows.push(self.flow(trade, &legs, flow)?);
            }
        }
        flows.extend(self.optionlet_flows(trade)?);
        Ok(flows)
    }

    /// The flow of the whole position, from that of one unit.
    fn flow(
        &self,
        trade: &Position,
        legs: &Legs,
        flow: bermudan_rates::CashFlow,
    ) -> Result<CashFlow> {
        let (label, date) = (&legs.labels[flow.leg], |time: f64| self.date_in(trade, time));
        let coupon = flow.coupon.zip(flow.rate).map(|(coupon, rate)| CouponFlow {
            start: coupon.period.start,
            end: coupon.period.end,
            start_date: date(coupon.period.start),
            end_date: date(coupon.period.end),
            notional: coupon.notional * trade.units().abs(),
            accrual: coupon.period.accrual,
            rate,
            index: label.index.clone(),
            index_rate: flow.index_rate,
            fixing_date: label.fixing_times.get(flow.position).and_then(|&time| date(time)),
            is_forecast: coupon.fixing().is_some_and(|fixing| fixing.forecast().is_some()),
            strike: None,
            normal_vol: None,
        });
        let kind = match &coupon {
            Some(CouponFlow { index: Some(_), .. }) => "floating",
            Some(_) => "fixed",
            None => label.payment_kind,
        };
        let (currency, amount) =
            (&self.market.currencies[legs.currency], flow.amount * trade.units());
        let start = coupon.as_ref().map_or(flow.time, |coupon| coupon.start);
        let can_be_cancelled = trade.cancellable().is_some_and(|swap| {
            label.number <= swap.flows.labels.len()
                && start >= swap.right.swaption.exercises()[0].start - TIME_TOLERANCE
        });
        Ok(CashFlow {
            trade: trade.id.clone(),
            leg: label.number,
            kind,
            currency: currency.name.clone(),
            is_optional: legs.is_optional || can_be_cancelled,
            coupon,
            time: flow.time,
            payment_date: date(flow.time),
            amount,
            discount_factor: flow.discount_factor,
            present_value: check::finite(
                "a present value",
                amount * flow.discount_factor * currency.fx,
            )?,
        })
    }
}
