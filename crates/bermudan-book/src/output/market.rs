//! The tables of a built market.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::Table;
use crate::BuiltMarket;

impl BuiltMarket {
    /// A row for each quote, with its value on the built market.
    pub fn quote_table(&self) -> Table<'_> {
        Table::of(&self.quotes)
            .text("name", |quote| quote.name.as_str())
            .text("instrument", |quote| quote.instrument)
            .text("bucket", |quote| quote.bucket.as_str())
            .date("date", |quote| quote.date.as_deref())
            .number("time", |quote| quote.time)
            .number("quote", |quote| quote.quote)
            .number("model", |quote| quote.model)
            .number("error", |quote| quote.model - quote.quote)
            .build()
    }

    /// A row for each point of each curve.
    pub fn curve_table(&self) -> Table<'_> {
        Table::of(&self.curves)
            .text("name", |pillar| pillar.name.as_str())
            .text("kind", |pillar| pillar.kind)
            .date("date", |pillar| pillar.date.as_deref())
            .number("time", |pillar| pillar.time)
            .number("discount_factor", |pillar| pillar.discount_factor)
            .number("zero_rate", |pillar| pillar.zero_rate)
            .number("forward_rate", |pillar| pillar.forward_rate)
            .build()
    }
}

impl Serialize for BuiltMarket {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("quotes", &self.quote_table())?;
        map.serialize_entry("curves", &self.curve_table())?;
        map.serialize_entry("warnings", &self.warnings)?;
        map.end()
    }
}
