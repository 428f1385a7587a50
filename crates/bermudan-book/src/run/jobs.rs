//! Merges trades that have the same contract, so that each contract is fitted once.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};

use bermudan_core::Bermudan;
use bermudan_market::BlackScholes;

use super::Run;
use crate::model::Underlying;

/// A contract on an underlying. Trades that differ only in id, quantity or netting set share one.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    /// The first trade with this contract, for messages.
    pub(super) id: &'a str,
    pub(super) contract: &'a Bermudan,
    pub(super) underlying: &'a Underlying,
}

impl Job<'_> {
    pub(super) fn model(&self) -> &BlackScholes {
        &self.underlying.model
    }
}

impl PartialEq for Job<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.underlying, other.underlying) && self.contract == other.contract
    }
}

impl Eq for Job<'_> {}

impl Hash for Job<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let times = self.contract.schedule().times();
        let numbers = [self.contract.strike(), times[0], self.contract.schedule().expiry()];
        (&self.underlying.name, numbers.map(f64::to_bits), times.len()).hash(state);
    }
}

/// The distinct contracts of some trades.
pub(super) struct Jobs<'a> {
    pub(super) distinct: Vec<Job<'a>>,
    /// For each of those trades, its place in `distinct`, or `None` if it has expired or is a
    /// swap or a swaption.
    pub(super) of_trade: Vec<Option<usize>>,
}

impl<'a> Run<'a> {
    pub(super) fn jobs(&self, trades: &[usize]) -> Jobs<'a> {
        let (mut distinct, mut places) = (Vec::new(), HashMap::new());
        let place = |&trade: &usize| {
            let trade = &self.book.trades[trade];
            let (underlying, contract) = trade.on_spot()?;
            let job =
                Job { id: &trade.id, contract, underlying: &self.book.underlyings[underlying] };
            Some(*places.entry(job).or_insert_with(|| {
                distinct.push(job);
                distinct.len() - 1
            }))
        };
        let of_trade = trades.iter().map(place).collect();
        Jobs { distinct, of_trade }
    }
}
