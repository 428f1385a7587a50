//! What a product's reader gives, and where a product's faults stand in its table.

use std::sync::Arc;

use bermudan_input::Kind;
use bermudan_products::{Component, Fault, Product};
use bermudan_rates::Swap;

use super::market::Market;
use super::reader::{Entry, Reader, Section};

use crate::Value;
use crate::model::Trade;

/// How one family of products is written.
pub(crate) struct ProductReader {
    /// The values of `type` that it reads.
    pub(crate) types: &'static [&'static str],
    /// The keys of a type, beside those that every trade has.
    pub(crate) keys: fn(&str) -> Vec<&'static str>,
    pub(crate) read: Read,
}

/// The product of a type from its table. None if a key was refused.
type Read = fn(&mut Reader, &Section, &str, &Market) -> Option<Arc<dyn Product>>;

/// One unit of a product, and its table as it was given.
pub(crate) struct ReadProduct {
    pub(crate) trade: Trade,
    pub(crate) written: Value,
}

/// Where the term of a `fault` stands: in its leg's table if it has one, or else in the trade's.
pub(crate) fn entry_of<'a>(trade: &Section<'a>, &Fault { key, leg, .. }: &Fault) -> Entry<'a> {
    let legs = trade.get("legs");
    let own = match (legs.value.kind(), leg) {
        (Kind::List(items), Some(leg)) => {
            items.get(leg).map(|item| Reader::default().names(&legs.part(item)))
        }
        _ => None,
    };
    // A swap against one index has other names for some terms of its two legs.
    let key = match (key, leg, &own) {
        ("fixed_rate", ..) if !trade.get("strike").is_absent() => "strike",
        ("end", ..) if !trade.get("tenor").is_absent() => "tenor",
        ("compounding", Some(0), None) => "fixed_compounding",
        ("day_count", Some(0), None) => "fixed_day_count",
        ("day_count", Some(1), None) => "float_day_count",
        _ => key,
    };
    match own {
        _ if key.is_empty() => own.as_ref().unwrap_or(trade).entry.clone(),
        Some(own) if !own.get(key).is_absent() || trade.get(key).is_absent() => own.get(key),
        _ => trade.get(key),
    }
}

/// What is left of a trade's swaps, and of any that it may enter.
pub(crate) fn swaps_of(trade: &Trade) -> impl Iterator<Item = &Swap> {
    trade.resolved.components.iter().filter_map(|component| match component {
        Component::Flows(flows) => Some(&flows.swap),
        Component::FxLinked(linked) => Some(&linked.flows.swap),
        Component::Cancellable(swap) => Some(&swap.flows.swap),
        Component::OptionOnSwap(option) => Some(option.swaption.swap()),
        Component::OptionOnSpot(_) | Component::OptionsOnIndex(_) | Component::Custom(_) => None,
    })
}
