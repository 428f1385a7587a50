//! The swaptions among a book's saved networks, and how a trade finds its own.

use std::collections::HashMap;

use bermudan_market::HullWhite;
use bermudan_rates::{Swaption, SwaptionHedge};
use serde::{Deserialize, Serialize};

/// A calibrated vol may differ by rounding from one machine to another, and by no more than this.
const VOL_ROUNDING: f64 = 1e-12;

/// A network in a file of them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Entry<Network> {
    /// The first trade with this contract. It serves messages alone.
    pub(super) trade: String,
    pub(super) network: Network,
}

/// One network for each distinct swaption and model.
#[derive(Clone, Debug, Default)]
pub(super) struct SwaptionNetworks {
    pub(super) entries: Vec<Entry<SwaptionHedge>>,
    /// Places in `entries`, by [`key`].
    index: HashMap<[u64; 3], Vec<usize>>,
}

fn key(swaption: &Swaption) -> [u64; 3] {
    [swaption.notional(), swaption.expiry(), swaption.swap().maturity()].map(f64::to_bits)
}

impl FromIterator<Entry<SwaptionHedge>> for SwaptionNetworks {
    fn from_iter<I: IntoIterator<Item = Entry<SwaptionHedge>>>(entries: I) -> Self {
        let mut all = Self::default();
        for entry in entries {
            let (swaption, model) = (entry.network.contract(), entry.network.model());
            if all.find(swaption, model).is_err() {
                all.index.entry(key(swaption)).or_default().push(all.entries.len());
                all.entries.push(entry);
            }
        }
        all
    }
}

impl SwaptionNetworks {
    /// The network with these terms and this market, or else why there is none.
    pub(super) fn find(
        &self,
        swaption: &Swaption,
        model: &HullWhite,
    ) -> Result<&SwaptionHedge, String> {
        let candidates = self.index.get(&key(swaption)).into_iter().flatten();
        let candidates = candidates.map(|&place| &self.entries[place].network);
        let mut fewest: Option<Vec<&str>> = None;
        for network in candidates.filter(|network| has_same_terms(network.contract(), swaption)) {
            let changed = differences(network, swaption, model);
            if changed.is_empty() {
                return Ok(network);
            } else if fewest.as_ref().is_none_or(|fewest| changed.len() < fewest.len()) {
                fewest = Some(changed);
            }
        }
        Err(match fewest {
            Some(changed) => {
                format!("its saved network was fitted to another market ({})", changed.join(", "))
            }
            None => "no saved network has its coupons, exercise times and settlement".into(),
        })
    }
}

/// Whether all but the index curves are the same.
fn has_same_terms(saved: &Swaption, now: &Swaption) -> bool {
    let (saved_legs, legs) = (saved.swap().legs(), now.swap().legs());
    saved.exercises() == now.exercises()
        && saved.settlement() == now.settlement()
        && saved_legs.len() == legs.len()
        && saved_legs.iter().zip(legs).all(|(saved, now)| {
            saved.side() == now.side()
                && saved.coupons() == now.coupons()
                && saved.payments() == now.payments()
        })
}

/// The parts of the market that have changed since `network` was fitted to the same terms.
fn differences(
    network: &SwaptionHedge,
    swaption: &Swaption,
    model: &HullWhite,
) -> Vec<&'static str> {
    let saved = network.model();
    let has_same_vols = saved.vols().len() == model.vols().len()
        && saved
            .vols()
            .iter()
            .zip(model.vols())
            .all(|(a, b)| a.0 == b.0 && (a.1 - b.1).abs() <= VOL_ROUNDING);
    let differences = [
        (saved.rates() != model.rates(), "rate"),
        (network.contract() != swaption, "index"),
        (saved.mean_reversion() != model.mean_reversion(), "mean reversion"),
        (!has_same_vols, "vol"),
    ];
    differences.iter().filter(|entry| entry.0).map(|entry| entry.1).collect()
}
