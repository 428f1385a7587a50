//! A book's fitted networks as a file, so that one system can value with another's fit.

use std::path::Path;
use std::sync::Arc;

use bermudan_input::{file, memory};
use bermudan_rates::SwaptionHedge;
use bermudan_risk::internal::{Entry, Networks as Fitted};
use bermudan_rlnn::StaticHedge;
use serde::{Deserialize, Serialize};
use serde_json::error::Category;

use super::RecordedFile;
use crate::{Method, Problem, Result};

pub(crate) const FORMAT: &str = "bermudan-networks";
/// Version 2 adds swaptions, and version 3 a mean reversion in steps. A file is written in the oldest
/// version that holds it, so that as many releases as may can read it.
const VERSION: u32 = 3;
const FOREIGN: &str = "is not a file of saved networks";
const REFIT: &str = "fit and save the networks again from this book";

/// The networks of a book's distinct contracts, each with the terms and the market of its fit.
#[derive(Clone, Debug)]
pub struct Networks(pub(crate) Fitted);

/// The keys that every version has. They are read first, so that a newer file is called newer.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Serialize, Deserialize)]
struct Saved<OnSpot, OnSwap> {
    format: String,
    version: u32,
    method: String,
    nodes: Option<usize>,
    networks: Vec<SavedEntry<OnSpot>>,
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    swaptions: Vec<SavedEntry<OnSwap>>,
}

#[derive(Serialize, Deserialize)]
struct SavedEntry<Network> {
    trade: String,
    network: Network,
}

fn loaded<N>(saved: Vec<SavedEntry<N>>) -> Vec<Entry<N>> {
    saved
        .into_iter()
        .map(|SavedEntry { trade, network }| Entry { trade, network: Arc::new(network) })
        .collect()
}

fn to_save<N>(entries: &[Entry<N>]) -> Vec<SavedEntry<&N>> {
    entries
        .iter()
        .map(|entry| SavedEntry { trade: entry.trade.clone(), network: &*entry.network })
        .collect()
}

/// About the most memory that the networks in this JSON take. Each option is a list of three
/// figures, and is held twice in a period that ends on a dividend. Each period is an object.
fn bytes_to_load(json: &str) -> f64 {
    let bytes = |sign: u8| match sign {
        b',' => 16.0,
        b'[' => 48.0,
        b'{' => 600.0,
        _ => 0.0,
    };
    json.bytes().map(bytes).sum()
}

impl Networks {
    /// Reads a file that [`save`](Self::save) wrote. Every number comes back exactly.
    ///
    /// # Errors
    /// If the file is missing, damaged, of another kind or of a later version.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::read(path).map_err(|error| error.in_file(Some(path)))
    }

    fn read(path: &Path) -> Result<Self> {
        let text = file::decode(file::read(path, file::MAX_SCENARIOS_FILE)?, None)?.text;
        let broken = |verdict: &str, cause: serde_json::Error| {
            let problem = match cause.classify() {
                Category::Eof => Problem::new("ends too soon for a file of saved networks"),
                _ => Problem::new(format_args!("{verdict}: {cause}")),
            };
            problem.with_fix(REFIT)
        };
        let Header { format, version } =
            serde_json::from_str(&text).map_err(|cause| broken(FOREIGN, cause))?;
        if format != FORMAT {
            return Err(Problem::new(FOREIGN).with_fix(REFIT).into());
        }
        if !(1..=VERSION).contains(&version) {
            let cause = format!("is of version {version}, and this release reads up to {VERSION}");
            return Err(Problem::new(cause).with_fix("install a newer bermudan").into());
        }
        memory::check("its networks", bytes_to_load(&text)).map_err(|cause| {
            Problem::new(cause).with_fix("save the networks of fewer trades in each file")
        })?;
        let saved: Saved<StaticHedge, SwaptionHedge> =
            serde_json::from_str(&text).map_err(|cause| broken("is damaged", cause))?;
        let method = saved.method.parse::<Method>().map_err(|error| error.at("method"))?;
        if !method.fits_a_network() {
            return Err(Problem::new(format_args!("{method} fits no network")).at("method").into());
        }
        let mut fitted =
            Fitted::new(method, saved.nodes, loaded(saved.networks), loaded(saved.swaptions));
        fitted.file = Some(path.to_owned());
        Ok(Self(fitted))
    }

    /// Writes the contents of their file, without holding them in memory.
    pub(crate) fn write_json(&self, file: impl std::io::Write) -> serde_json::Result<()> {
        let steps = self.0.on_swaps().iter().map(|it| it.network.model().reversion().steps().len());
        let saved = Saved {
            format: FORMAT.into(),
            version: steps.max().map_or(1, |steps| if steps == 1 { 2 } else { VERSION }),
            method: self.0.method.to_string(),
            nodes: self.0.nodes,
            networks: to_save(self.0.on_spots()),
            swaptions: to_save(self.0.on_swaps()),
        };
        serde_json::to_writer(file, &saved)
    }

    /// The method that fitted them.
    pub fn method(&self) -> Method {
        self.0.method
    }

    pub(super) fn recorded(&self) -> RecordedFile {
        let legs = self.0.on_spots().iter().flat_map(|entry| entry.network.periods());
        let legs = legs.flat_map(|period| period.portfolio().legs());
        let numbers = legs.flat_map(|leg| [leg.strike(), leg.quantity()].map(f64::to_bits));
        // A swaption's price depends on the options of every period.
        let prices = self.0.on_swaps().iter().map(|entry| entry.network.price().to_bits());
        RecordedFile::new(self.0.file.as_deref(), numbers.chain(prices))
    }
}
