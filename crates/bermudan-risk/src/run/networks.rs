//! Networks that were fitted beforehand, and how a trade finds its own.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use bermudan_rates::SwaptionHedge;
use bermudan_rlnn::StaticHedge;

use super::network_kinds::Network;
use crate::{Method, Problem, Result};

/// The networks of a portfolio's distinct contracts, each with the terms and the market of its fit.
#[derive(Clone, Debug)]
pub struct Networks {
    /// The method that fitted them.
    pub method: Method,
    /// Their fixed node count.
    pub nodes: Option<usize>,
    /// Where they are kept, for messages.
    pub file: Option<PathBuf>,
    on_spots: Shelf<StaticHedge>,
    on_swaps: Shelf<SwaptionHedge>,
}

/// A network among the saved ones.
#[derive(Clone, Debug)]
pub struct Entry<N> {
    /// The first trade with its contract.
    pub trade: String,
    /// The fit.
    pub network: Arc<N>,
}

/// The networks of one kind.
#[derive(Clone, Debug)]
pub(super) struct Shelf<N> {
    entries: Vec<Entry<N>>,
    /// Places in `entries`, by the bits of their contracts' keys.
    index: HashMap<[u64; 2], Vec<usize>>,
}

/// A kind of network that [`Networks`] holds.
pub(super) trait Shelved: Network {
    fn shelf(networks: &Networks) -> &Shelf<Self>;
}

impl Shelved for StaticHedge {
    fn shelf(networks: &Networks) -> &Shelf<Self> {
        &networks.on_spots
    }
}

impl Shelved for SwaptionHedge {
    fn shelf(networks: &Networks) -> &Shelf<Self> {
        &networks.on_swaps
    }
}

fn shelf<N: Network>(entries: Vec<Entry<N>>) -> Shelf<N> {
    let mut index: HashMap<_, Vec<_>> = HashMap::new();
    for (place, entry) in entries.iter().enumerate() {
        index.entry(N::key(entry.network.inputs().0).map(f64::to_bits)).or_default().push(place);
    }
    Shelf { entries, index }
}

impl Networks {
    /// From the networks of each kind.
    pub fn new(
        method: Method,
        nodes: Option<usize>,
        on_spots: Vec<Entry<StaticHedge>>,
        on_swaps: Vec<Entry<SwaptionHedge>>,
    ) -> Self {
        Self { method, nodes, file: None, on_spots: shelf(on_spots), on_swaps: shelf(on_swaps) }
    }

    /// Those of options and forwards on a spot.
    pub fn on_spots(&self) -> &[Entry<StaticHedge>] {
        &self.on_spots.entries
    }

    /// Those of swaptions.
    pub fn on_swaps(&self) -> &[Entry<SwaptionHedge>] {
        &self.on_swaps.entries
    }

    /// The network with these terms and this market.
    pub(super) fn find<N: Shelved>(
        &self,
        contract: &N::Contract,
        model: &N::Model,
    ) -> Result<Arc<N>> {
        let Shelf { entries, index } = N::shelf(self);
        let candidates = index.get(&N::key(contract).map(f64::to_bits)).into_iter().flatten();
        let same_terms = candidates.filter_map(|&place| {
            let network = &entries[place].network;
            Some((network, network.changes(contract, model)?))
        });
        let cause = match same_terms.min_by_key(|(_, changes)| changes.len()) {
            Some((network, changes)) if changes.is_empty() => return Ok(network.clone()),
            Some((_, changes)) => {
                format!("its saved network was fitted to another market ({})", changes.join(", "))
            }
            None => format!("no saved network has its {}", N::TERMS),
        };
        let fix = "fit and save the networks again from this book";
        Err(Problem::new(cause).in_file(self.file.as_deref()).with_fix(fix).into())
    }
}
