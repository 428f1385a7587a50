//! Merges components that are the same, so that each contract is fitted once.

use std::collections::HashMap;
use std::ops::Range;

use bermudan_products::Component;
use bermudan_products::internal::{OptionOnSpot, OptionOnSwap, TradeVol};

use super::Run;
use crate::position::Position;

/// A component. Trades that differ only in id, quantity or netting set share one.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    /// The first trade that has it.
    pub(super) trade: &'a Position,
    pub(super) component: &'a Component,
}

/// The distinct components of some trades.
pub(super) struct Jobs<'a> {
    pub(super) distinct: Vec<Job<'a>>,
    /// The place in `distinct` of each component of each trade, in turn.
    places: Vec<usize>,
    /// Each trade's part of `places`.
    trades: Vec<Range<usize>>,
}

impl Jobs<'_> {
    pub(super) fn trades(&self) -> usize {
        self.trades.len()
    }

    /// For each trade, the results of its components, out of one for each distinct job.
    pub(super) fn by_trade<'r, T>(
        &self,
        results: &'r [T],
    ) -> impl Iterator<Item = impl Iterator<Item = &'r T> + Clone> {
        self.trades
            .iter()
            .map(move |range| self.places[range.clone()].iter().map(move |&job| &results[job]))
    }
}

/// Figures that equal options share. None for a component that is cheaper to value than to compare.
fn key(component: &Component) -> Option<[u64; 4]> {
    let figures = match component {
        Component::OptionOnSpot(OptionOnSpot { underlying, contract, vol, .. }) => {
            let (times, expiry) = (contract.schedule().times(), contract.schedule().expiry());
            let vol = match vol {
                TradeVol::Underlying => 0.0,
                TradeVol::Own(model) => model.vols().variance(expiry).unwrap_or(0.0),
                TradeVol::Quoted(price) => *price,
            };
            [contract.strike(), expiry + times[0] + times.len() as f64, vol, *underlying as f64]
        }
        Component::OptionOnSwap(OptionOnSwap { swaption, currency, .. }) => {
            [swaption.notional(), swaption.expiry(), swaption.swap().maturity(), *currency as f64]
        }
        Component::Flows(_)
        | Component::FxLinked(_)
        | Component::OptionsOnIndex(_)
        | Component::Cancellable(_)
        | Component::Custom(_) => return None,
    };
    // Adding zero turns -0 into 0, which it equals.
    Some(figures.map(|figure| (figure + 0.0).to_bits()))
}

fn is_same(one: Job, other: Job) -> bool {
    match (one.component, other.component) {
        (Component::OptionOnSpot(one), Component::OptionOnSpot(other)) => one == other,
        (Component::OptionOnSwap(first), Component::OptionOnSwap(second)) => {
            // A hedge shows its trade's dates, and takes the strikes that are listed for its index.
            let [one, other] = [one, other]
                .map(|job| (job.trade.resolved.is_dated, &job.trade.resolved.underlying));
            first.swaption == second.swaption && one == other
        }
        _ => false,
    }
}

impl<'a> Run<'a> {
    pub(super) fn jobs(&self, trades: &[usize]) -> Jobs<'a> {
        let mut jobs = Jobs { distinct: Vec::new(), places: Vec::new(), trades: Vec::new() };
        let mut alike: HashMap<_, Vec<usize>> = HashMap::new();
        for trade in trades.iter().map(|&trade| &self.trades[trade]) {
            let first = jobs.places.len();
            for component in &trade.resolved.components {
                let (job, next) = (Job { trade, component }, jobs.distinct.len());
                let known = key(component).and_then(|key| {
                    let places = alike.entry(key).or_default();
                    let known =
                        places.iter().copied().find(|&place| is_same(jobs.distinct[place], job));
                    places.extend(known.is_none().then_some(next));
                    known
                });
                jobs.distinct.extend(known.is_none().then_some(job));
                jobs.places.push(known.unwrap_or(next));
            }
            jobs.trades.push(first..jobs.places.len());
        }
        jobs
    }
}
