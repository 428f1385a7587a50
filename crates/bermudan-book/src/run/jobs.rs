//! Merges trades that have the same contract, so that each contract is fitted once.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};

use bermudan_core::Bermudan;
use bermudan_market::BlackScholes;

use super::Run;
use crate::model::{Listed, TradeVol, Underlying};

/// A contract on an underlying. Trades that differ only in id, quantity or netting set share one.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    /// The first trade with this contract, for messages.
    pub(super) id: &'a str,
    pub(super) contract: &'a Bermudan,
    pub(super) underlying: &'a Underlying,
    pub(super) listed: &'a Listed,
    model: &'a BlackScholes,
}

impl<'a> Job<'a> {
    /// The model in which it is valued. A quoted trade has its underlying's until its vol is found.
    pub(super) fn model(&self) -> &BlackScholes {
        self.model
    }

    pub(super) fn in_model(self, model: &'a BlackScholes) -> Self {
        Self { model, ..self }
    }

    /// The vol to its expiry, if that is not its underlying's.
    pub(super) fn own_vol(&self) -> Option<f64> {
        let (vols, expiry) = (self.model.vols(), self.contract.schedule().expiry());
        match vols.points() {
            _ if self.listed.vol == TradeVol::Underlying => None,
            &[(_, flat)] => Some(flat),
            _ if expiry == 0.0 => vols.forward(0.0).ok(),
            _ => Some((vols.variance(expiry).ok()? / expiry).sqrt()),
        }
    }
}

impl PartialEq for Job<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.underlying, other.underlying)
            && self.contract == other.contract
            && self.listed == other.listed
    }
}

impl Eq for Job<'_> {}

impl Hash for Job<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let times = self.contract.schedule().times();
        let numbers = [self.contract.strike(), times[0], self.contract.schedule().expiry()];
        (&self.underlying.name, numbers.map(f64::to_bits), times.len()).hash(state);
        match self.listed.vol {
            // Adding zero turns -0 into 0, which it equals.
            TradeVol::Quoted(price) => (price + 0.0).to_bits().hash(state),
            _ => self.own_vol().map(|vol| (vol + 0.0).to_bits()).hash(state),
        }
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
            let (underlying, listed) = (&self.book.underlyings[underlying], trade.listed());
            let model = match &listed.vol {
                TradeVol::Own(model) => model,
                _ => &underlying.model,
            };
            let job = Job { id: &trade.id, contract, underlying, listed, model };
            Some(*places.entry(job).or_insert_with(|| {
                distinct.push(job);
                distinct.len() - 1
            }))
        };
        let of_trade = trades.iter().map(place).collect();
        Jobs { distinct, of_trade }
    }
}
