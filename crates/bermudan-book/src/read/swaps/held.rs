//! What a trade holds outright: a swap's legs and any premiums, gathered by currency.

use bermudan_input::{Cell, When};
use bermudan_rates::{Payment, Side, Swap, SwapLeg};

use super::periods::Clock;
use super::terms::{AtKey, Fault};
use crate::Problem;
use crate::model::{CurrencySwap, LegLabel, is_due};
use crate::read::indices::RatesMarket;
use crate::read::rate_fields::{amount, when};

pub(super) struct BuiltLeg {
    pub(super) currency: usize,
    pub(super) flows: SwapLeg,
    pub(super) label: LegLabel,
}

/// An amount that the holder pays for a trade.
pub(super) struct Premium {
    when: When,
    amount: f64,
    currency: Option<usize>,
}

pub(super) fn premiums(cell: Cell, market: RatesMarket) -> Result<Vec<Premium>, Problem> {
    const SHAPE: &str =
        "a list such as [[2027-12-20, 150_000]] or [[2027-12-20, 150_000, \"USD\"]]";
    let Cell::List(items) = cell else { return Err(cell.is_not(SHAPE)) };
    let premium = |item| match Cell::of(item) {
        Cell::List([time, paid, currency @ ..]) if currency.len() <= 1 => Ok(Premium {
            when: when(Cell::of(time))?,
            amount: amount(Cell::of(paid))?,
            currency: currency
                .first()
                .map(|code| market.currencies.read(Cell::of(code)))
                .transpose()?,
        }),
        _ => Err(Problem::new(format!("must be {SHAPE}"))),
    };
    items.iter().map(premium).collect()
}

pub(super) fn premium_leg(
    premium: &Premium,
    number: usize,
    currency: usize,
    clock: &Clock,
) -> Result<BuiltLeg, Fault> {
    let payment = Payment::new(clock.years(premium.when).at_key("premiums")?, premium.amount);
    let unpaid = Some(payment).filter(|payment| is_due(payment.time));
    let flows = SwapLeg::new(Side::Pay, []).and_then(|leg| leg.with_payments(unpaid));
    let label = LegLabel { number, index: None, fixing_times: Vec::new(), payment_kind: "premium" };
    Ok(BuiltLeg {
        currency: premium.currency.unwrap_or(currency),
        flows: flows.at_key("premiums")?,
        label,
    })
}

/// One swap for each currency in which something is left to pay, in the order of the legs.
pub(super) fn by_currency(mut legs: Vec<BuiltLeg>) -> Result<Vec<CurrencySwap>, Fault> {
    legs.retain(|leg| !leg.flows.coupons().is_empty() || !leg.flows.payments().is_empty());
    let mut swaps = Vec::new();
    while let Some(currency) = legs.first().map(|leg| leg.currency) {
        let same = legs.extract_if(.., |leg| leg.currency == currency);
        let (flows, labels): (Vec<_>, _) = same.map(|leg| (leg.flows, leg.label)).unzip();
        swaps.push(CurrencySwap { currency, swap: Swap::new(flows).at_key("")?, labels });
    }
    Ok(swaps)
}
