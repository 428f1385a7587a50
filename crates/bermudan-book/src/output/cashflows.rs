//! The table of cash flows.

use std::io::{self, Write};

use serde::ser::{Error, Serialize, SerializeMap, SerializeSeq, Serializer};

use super::Table;
use crate::{CashFlows, CashFlowsByTrade};

impl CashFlows {
    /// A row for each payment.
    pub fn table(&self) -> Table<'_> {
        let yes_or_no = |truth: bool| if truth { "yes" } else { "no" };
        Table::of(self.flows.iter().map(|flow| (flow, flow.coupon.as_ref())))
            .text("trade", |(flow, _)| flow.trade.as_str())
            .number("leg", |(flow, _)| flow.leg as f64)
            .text("type", |(flow, _)| flow.kind)
            .text("currency", |(flow, _)| flow.currency.as_deref())
            .date("start_date", |(_, coupon)| coupon?.start_date.as_deref())
            .date("end_date", |(_, coupon)| coupon?.end_date.as_deref())
            .date("fixing_date", |(_, coupon)| coupon?.fixing_date.as_deref())
            .date("payment_date", |(flow, _)| flow.payment_date.as_deref())
            .number("start", |(_, coupon)| Some(coupon?.start))
            .number("end", |(_, coupon)| Some(coupon?.end))
            .number("time", |(flow, _)| flow.time)
            .number("notional", |(_, coupon)| Some(coupon?.notional))
            .number("accrual", |(_, coupon)| Some(coupon?.accrual))
            .text("index", |(_, coupon)| coupon?.index.as_deref())
            .number("index_rate", |(_, coupon)| coupon?.index_rate)
            .number("rate", |(_, coupon)| Some(coupon?.rate))
            .number("amount", |(flow, _)| flow.amount)
            .number("discount_factor", |(flow, _)| flow.discount_factor)
            .number("present_value", |(flow, _)| flow.present_value)
            .text("forecast", |(_, coupon)| yes_or_no(coupon.is_some_and(|it| it.is_forecast)))
            .text("optional", |(flow, _)| yes_or_no(flow.is_optional))
            .if_any("strike", |(_, coupon)| coupon?.strike)
            .if_any("normal_vol", |(_, coupon)| coupon?.normal_vol)
            .build()
    }
}

/// The JSON that `bermudan cashflows --json` prints.
impl Serialize for CashFlows {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("cashflows", &self.table())?;
        map.serialize_entry("warnings", &self.warnings)?;
        map.end()
    }
}

impl CashFlowsByTrade<'_> {
    /// Writes what the [table](CashFlows::table) of all its flows would.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_csv(&self, mut out: impl Write) -> io::Result<()> {
        CashFlows { flows: Vec::new(), warnings: Vec::new() }.table().write_csv(&mut out)?;
        self.trades()
            .try_for_each(|trade| trade.map_err(io::Error::other)?.table().write_csv_rows(&mut out))
    }
}

impl Serialize for CashFlowsByTrade<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("cashflows", &AllRows(self))?;
        map.serialize_entry("warnings", self.warnings())?;
        map.end()
    }
}

struct AllRows<'a>(&'a CashFlowsByTrade<'a>);

impl Serialize for AllRows<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut rows = serializer.serialize_seq(None)?;
        for trade in self.0.trades() {
            let trade = trade.map_err(S::Error::custom)?;
            trade.table().json_rows().try_for_each(|row| rows.serialize_element(&row))?;
        }
        rows.end()
    }
}
