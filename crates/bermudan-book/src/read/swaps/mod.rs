//! The keys of swaps and swaptions. A swap against one index is read as two legs.

pub(super) mod caps;
mod exercise;
mod features;
mod leg_keys;
mod premiums;

use std::sync::Arc;

use bermudan_input::Kind;
use bermudan_input::words::choose;
use bermudan_products::{Leg, LegTerms, Product, Side, Swap};

use self::leg_keys::{BOUNDS, FLOATING, SHARED, VANILLA};
use self::premiums::premiums;
use super::indices::RatesMarket;
use super::market::Market;
use super::products::ProductReader;
use super::reader::{Reader, Section};
use crate::model::RatesType;

pub(super) const READER: ProductReader = ProductReader {
    types: &[
        "payer-swap",
        "receiver-swap",
        "payer-swaption",
        "receiver-swaption",
        "swap",
        "swaption",
    ],
    keys,
    read,
};

/// Who pays the fixed rate, unless the type has `legs`, and whether it is an option.
fn shape(kind: &str) -> (Option<Side>, bool) {
    let kind = choose(kind, &RatesType::NAMES).unwrap_or(RatesType::Swap);
    let fixed_side = match kind {
        RatesType::PayerSwap | RatesType::PayerSwaption => Some(Side::Pay),
        RatesType::ReceiverSwap | RatesType::ReceiverSwaption => Some(Side::Receive),
        _ => None,
    };
    (fixed_side, kind.is_option())
}

fn keys(kind: &str) -> Vec<&'static str> {
    let ((fixed_side, is_option), mut keys) = (shape(kind), [&SHARED[..], &["premiums"]].concat());
    match fixed_side {
        Some(_) => keys.extend(VANILLA.iter().chain(&FLOATING).chain(&BOUNDS)),
        None => keys.push("legs"),
    }
    keys.extend(if is_option { &exercise::KEYS[..] } else { &exercise::CANCELLATION });
    keys
}

fn read(
    reader: &mut Reader,
    trade: &Section,
    kind: &str,
    market: &Market,
) -> Option<Arc<dyn Product>> {
    let ((fixed_side, is_option), market) = (shape(kind), market.for_swaps());
    let terms = reader.leg_terms(trade, market);
    let swap = match fixed_side {
        Some(side) => reader.vanilla_swap(trade, side, terms, market),
        None => reader.legs(trade, kind, &terms, market).map(|legs| Swap::new(terms, legs)),
    };
    // The other keys are checked even if the legs are refused.
    let is_read = swap.is_some() && !SHARED.iter().any(|key| trade.excuses(key));
    let mut swap = swap.unwrap_or_else(|| Swap::new(LegTerms::default(), Vec::new()));
    swap.premiums =
        reader.optional(&trade.get("premiums"), |cell| premiums(cell, market)).unwrap_or_default();
    let product: Arc<dyn Product> = match is_option {
        true => Arc::new(reader.exercise_terms(trade, swap.european())),
        false => {
            swap.cancellation = reader.cancellation(trade);
            Arc::new(swap)
        }
    };
    is_read.then_some(product)
}

impl Reader {
    fn legs(
        &mut self,
        trade: &Section,
        kind: &str,
        terms: &LegTerms,
        market: RatesMarket,
    ) -> Option<Vec<Leg>> {
        let entry = trade.get("legs");
        let Kind::List(items) = entry.value.kind() else {
            let wanted = format!("a list of legs, or the type payer-{kind} or receiver-{kind}");
            return self.required(trade, "legs", |cell| Err(cell.is_not(&wanted)));
        };
        let legs: Vec<_> =
            items.iter().map(|item| self.leg(&entry.part(item), terms, market)).collect();
        legs.into_iter().collect()
    }
}
