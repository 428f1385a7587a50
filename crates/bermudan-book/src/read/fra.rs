//! The keys of a forward rate agreement.

use std::sync::Arc;

use bermudan_products::{Fra, Product};

use super::market::Market;
use super::products::ProductReader;
use super::rate_fields::{business_days, convention, coupon_rate, notional, when};
use super::reader::{Reader, Section};
use crate::Problem;

pub(super) const READER: ProductReader =
    ProductReader { types: &["fra"], keys: |_| KEYS.to_vec(), read };

const KEYS: [&str; 11] = [
    "index",
    "currency",
    "notional",
    "strike",
    "fixed_rate",
    "start",
    "end",
    "tenor",
    "day_count",
    "calendar",
    "fixing_days",
];

fn read(
    reader: &mut Reader,
    trade: &Section,
    _: &str,
    market: &Market,
) -> Option<Arc<dyn Product>> {
    let market = market.for_swaps();
    let currency = reader.optional(&trade.get("currency"), |cell| market.currencies.read(cell));
    let index = reader.floating_index(trade, currency, market);
    let notional = reader.required(trade, "notional", notional);
    let rate = reader.fixed_rate(trade, coupon_rate);
    let start = reader.required(trade, "start", when);
    let end = reader.end(trade);
    let day_count = reader.optional(&trade.get("day_count"), convention);
    let calendar = reader.optional(&trade.get("calendar"), |cell| market.calendars.read(cell));
    let fixing_days = reader.optional(&trade.get("fixing_days"), business_days);

    let index = index?;
    if currency.is_some_and(|currency| currency != market.currency_of(&index)) {
        let cause =
            format!("{} is not a rate of the `currency` that it would be paid in", index.name);
        reader.refuse(&trade.get("index"), Problem::new(cause));
    }
    let mut fra = Fra::new(index, start?, rate?, notional?);
    (fra.end, fra.day_count) = (end, day_count);
    (fra.calendar, fra.fixing_days) = (calendar, fixing_days);
    Some(Arc::new(fra))
}
