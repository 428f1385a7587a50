//! Cash flows, trade by trade.

use std::io::{self, Write};

use bermudan_book::{CashFlow, CashFlowsByTrade};
use bermudan_report::Digits;

use super::grid::Grid;
use super::{percent, printable, when};

/// Digits of the largest amount: cents, on millions.
const AMOUNT_DIGITS: u8 = 9;

pub(crate) fn cashflows(out: &mut dyn Write, cashflows: &CashFlowsByTrade) -> io::Result<()> {
    for (place, trade) in cashflows.trades().enumerate() {
        let flows = &trade.map_err(io::Error::other)?.flows;
        let gap = if place > 0 { "\n" } else { "" };
        let is_option = flows.iter().any(|flow| flow.is_optional);
        let condition = if is_option { ", if it is exercised on its next date" } else { "" };
        writeln!(out, "{gap}Trade {}{condition}", printable(&flows[0].trade))?;
        one_trade(out, flows)?;
    }
    Ok(())
}

fn one_trade(out: &mut dyn Write, flows: &[CashFlow]) -> io::Result<()> {
    let amounts = flows.iter().flat_map(|flow| [flow.amount, flow.present_value]);
    let digits = Digits::of(amounts, AMOUNT_DIGITS);
    Grid::of(flows.iter().map(|flow| (flow, flow.coupon.as_ref())))
        .figure("leg", |(flow, _)| flow.leg.to_string())
        .text("type", |(flow, coupon)| {
            let floating = coupon.filter(|it| it.strike.is_none());
            floating.and_then(|it| it.index.as_deref()).unwrap_or(flow.kind)
        })
        .figure("start", |(_, coupon)| coupon.map(|it| when(it.start_date.as_deref(), it.start)))
        .figure("end", |(_, coupon)| coupon.map(|it| when(it.end_date.as_deref(), it.end)))
        .figure("fixing", |(_, coupon)| coupon?.fixing_date.clone())
        .figure("payment", |(flow, _)| when(flow.payment_date.as_deref(), flow.time))
        .figure("notional", |(_, coupon)| Some(Digits::term(coupon?.notional)))
        .figure("accrual", |(_, coupon)| Some(format!("{:.6}", coupon?.accrual)))
        .figure("strike", |(_, coupon)| Some(percent(coupon?.strike?, 4)))
        .figure("vol", |(_, coupon)| Some(format!("{:.1}bp", 1e4 * coupon?.normal_vol?)))
        .figure("rate", |(_, coupon)| Some(percent(coupon?.rate, 5)))
        .rounded("amount", digits, |(flow, _)| flow.amount)
        .text("", |(flow, _)| flow.currency.as_deref())
        .figure("discount", |(flow, _)| format!("{:.8}", flow.discount_factor))
        .rounded("present value", digits, |(flow, _)| flow.present_value)
        .write(out)?;
    let total: f64 = flows.iter().map(|flow| flow.present_value).sum();
    writeln!(out, "Present value: {}", digits.format(total))
}
