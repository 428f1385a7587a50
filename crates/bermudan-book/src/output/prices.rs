//! The tables of prices, calibrations and exercise boundaries.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::Table;
use crate::{CalibratedQuote, Calibrations, Prices, TradePrice};

pub(super) fn price_table<'a>(trades: impl IntoIterator<Item = &'a TradePrice>) -> Table<'a> {
    let trades: Vec<_> = trades.into_iter().collect();
    let has_foreign = trades.iter().any(|trade| trade.currency.is_some());
    let has_own_vols =
        trades.iter().any(|trade| trade.implied_vol.is_some() || trade.message.is_some());
    let mut table = Table::of(trades)
        .text("id", |trade| trade.id.as_str())
        .text("netting_set", |trade| trade.netting_set.as_str())
        .text("underlying", |trade| trade.underlying.as_str())
        .text("type", |trade| trade.terms.as_ref().map(|terms| terms.payoff_type.as_str()))
        .number("strike", |trade| match &trade.swap {
            Some(swap) => swap.fixed_rate,
            None => trade.terms.as_ref().map(|terms| terms.strike),
        })
        .number("expiry", |trade| trade.terms.as_ref().map(|terms| terms.expiry))
        .number("quantity", |trade| trade.quantity)
        .number("price", |trade| trade.price)
        .number("value", |trade| trade.value)
        .number("price_error", |trade| trade.price_error)
        .if_any("stderr", |trade| trade.stderr)
        .if_any("delta", |trade| Some(trade.greeks?.delta))
        .if_any("gamma", |trade| Some(trade.greeks?.gamma))
        .if_any("vega", |trade| Some(trade.greeks?.vega))
        .if_any("rho", |trade| Some(trade.greeks?.rho))
        .if_any("theta", |trade| Some(trade.greeks?.theta))
        .if_any("lower", |trade| Some(trade.bounds?.lower))
        .if_any("upper", |trade| Some(trade.bounds?.upper))
        .if_any("lower_stderr", |trade| Some(trade.bounds?.lower_stderr))
        .if_any("upper_stderr", |trade| Some(trade.bounds?.upper_stderr))
        .unless_all("multiplier", 1.0, |trade| trade.multiplier)
        .if_any("notional", |trade| Some(trade.swap.as_ref()?.notional))
        .if_any("par_rate", |trade| trade.swap.as_ref()?.par_rate)
        .if_any("maturity", |trade| Some(trade.swap.as_ref()?.maturity));
    if has_foreign {
        table = table
            .text("currency", |trade| trade.currency.as_deref())
            .number("local_price", TradePrice::local_price)
            .number("local_value", TradePrice::local_value);
    }
    // A chain has the same columns whether or not each of its quotes gives a vol.
    if has_own_vols {
        table = table
            .number("implied_vol", |trade| trade.implied_vol)
            .text("message", |trade| trade.message.as_deref());
    }
    table.build()
}

/// From each trade's id and quotes.
fn calibration_table<'a>(
    trades: impl Iterator<Item = (&'a str, &'a [CalibratedQuote])>,
) -> Table<'a> {
    Table::of(trades.flat_map(|(id, quotes)| quotes.iter().map(move |quote| (id, quote))))
        .text("trade", |(id, _)| id)
        .number("expiry", |(_, quote)| quote.expiry)
        .number("tenor", |(_, quote)| quote.tenor)
        .number("strike", |(_, quote)| quote.strike)
        .number("forward", |(_, quote)| quote.forward)
        .number("quoted_vol", |(_, quote)| quote.quoted_vol)
        .number("model_vol", |(_, quote)| quote.model_vol)
        .build()
}

impl Calibrations {
    /// A row for each European, as in [`Prices::calibration_table`].
    pub fn table(&self) -> Table<'_> {
        calibration_table(self.trades.iter().map(|trade| (&*trade.id, &*trade.quotes)))
    }
}

impl Prices {
    /// A row for each trade, with the columns of the Greeks and bounds if they were asked for.
    pub fn table(&self) -> Table<'_> {
        price_table(&self.trades)
    }

    /// A row for each European to which a swaption's model was calibrated.
    pub fn calibration_table(&self) -> Table<'_> {
        calibration_table(self.trades.iter().map(|trade| (&*trade.id, &*trade.calibration)))
    }

    /// A row for each exercise [`Boundary`](crate::Boundary), if they were asked for.
    pub fn boundary_table(&self) -> Table<'_> {
        let rows = self
            .trades
            .iter()
            .flat_map(|trade| trade.boundaries.iter().map(move |ends| (trade, ends)));
        Table::of(rows)
            .text("trade", |(trade, _)| trade.id.as_str())
            .number("time", |(_, ends)| ends.time)
            .number("low", |(_, ends)| ends.low)
            .number("high", |(_, ends)| ends.high)
            .build()
    }
}

/// The JSON that `bermudan price --json` prints.
impl Serialize for Prices {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("method", &self.method.to_string())?;
        map.serialize_entry("trades", &self.table())?;
        map.serialize_entry("warnings", &self.warnings)?;
        if let Some(currency) = &self.currency {
            map.serialize_entry("currency", currency)?;
        }
        let tables =
            [("calibration", self.calibration_table()), ("boundaries", self.boundary_table())];
        for (name, table) in tables.iter().filter(|(_, table)| table.rows() > 0) {
            map.serialize_entry(name, table)?;
        }
        map.end()
    }
}
