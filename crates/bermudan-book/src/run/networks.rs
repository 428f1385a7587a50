//! A book's fitted networks as a file, so that one system can value with another's fit.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bermudan_core::{Bermudan, Valuer};
use bermudan_input::{file, memory};
use bermudan_market::HullWhite;
use bermudan_rates::{Swaption, SwaptionHedge};
use bermudan_rlnn::StaticHedge;
use serde::{Deserialize, Serialize};
use serde_json::error::Category;

use super::Run;
use super::jobs::Job;
use super::swaption_fit::SwaptionModel;
use super::swaption_networks::{Entry, SwaptionNetworks};
use crate::{Method, Problem, RecordedFile, Result};

pub(crate) const FORMAT: &str = "bermudan-networks";
/// Version 2 adds swaptions. A file with none is written as version 1, which every release reads.
const VERSION: u32 = 2;
const FOREIGN: &str = "is not a file of saved networks";
const REFIT: &str = "fit and save the networks again from this book";

/// The networks of a book's distinct contracts, each with the terms and the market of its fit.
#[derive(Clone, Debug)]
pub struct Networks {
    method: Method,
    nodes: Option<usize>,
    entries: Vec<Entry<Arc<StaticHedge>>>,
    /// Places in `entries`, by [`key`].
    index: HashMap<[u64; 2], Vec<usize>>,
    swaptions: SwaptionNetworks,
    pub(crate) file: Option<PathBuf>,
}

/// The keys that every version has. They are read first, so that a newer file is called newer.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Serialize, Deserialize)]
struct Saved<Network> {
    format: String,
    version: u32,
    method: String,
    nodes: Option<usize>,
    networks: Vec<Entry<Network>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    swaptions: Vec<Entry<SwaptionHedge>>,
}

fn key(contract: &Bermudan) -> [u64; 2] {
    [contract.strike(), contract.schedule().expiry()].map(f64::to_bits)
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

impl Run<'_> {
    /// Fits every trade by a method that makes networks: `hedge`, `rlnn-opt` or `rlnn`. Those of a
    /// what-if are fitted too.
    ///
    /// # Errors
    /// Under any other method, and as any [`Run`].
    pub fn fit_networks(&self) -> Result<Networks> {
        if let Some(larger) = &self.book.enlarged() {
            return Run { book: larger, ..*self }.fit_networks();
        }
        let method = self.method();
        if !method.fits_a_network() {
            let problem = Problem::new(format_args!("{method} fits no network to save"));
            return Err(problem.with_fix("use the method hedge, rlnn-opt or rlnn").into());
        }
        let jobs = self.jobs(&self.all_trades());
        self.check_memory(&jobs, self.rates_bytes(&self.all_trades()))?;
        let entries = self.for_each(&jobs, |job| {
            let network = match self.networks {
                Some(saved) => saved.find(job)?,
                None => Arc::new(self.book.settings.network(method, job)?),
            };
            Ok(Entry { trade: job.id.to_owned(), network })
        })?;
        Ok(Networks::new(method, self.nodes(), entries, self.fit_swaption_networks()?, None))
    }

    /// Under quoted vols a swaption has two models: its own for prices, and its currency's for exposure.
    fn fit_swaption_networks(&self) -> Result<SwaptionNetworks> {
        let swaptions = self.book.trades.iter().filter_map(|trade| {
            let rates = trade.rates()?;
            Some((trade.id.as_str(), rates.swaption.as_ref()?, rates.currency))
        });
        let swaptions: Vec<_> = swaptions.collect();
        if swaptions.is_empty() {
            return Ok(SwaptionNetworks::default());
        }
        let fitted = self.in_parallel(
            &swaptions,
            |(id, ..)| id,
            |&(id, swaption, currency)| {
                let own = SwaptionModel::of(swaption, &self.book.currencies[currency])?.model;
                let mut models = vec![own, self.book.rate_model(currency)?.model];
                models.dedup();
                let entry = |model: &HullWhite| {
                    let network = match self.networks {
                        Some(saved) => saved.find_swaption(swaption, model)?,
                        None => {
                            self.book.settings.swaption_network(self.method(), swaption, model)?
                        }
                    };
                    Ok(Entry { trade: id.to_owned(), network })
                };
                models.iter().map(entry).collect::<Result<Vec<_>>>()
            },
        )?;
        Ok(fitted.into_iter().flatten().collect())
    }
}

impl Networks {
    fn new(
        method: Method,
        nodes: Option<usize>,
        entries: Vec<Entry<Arc<StaticHedge>>>,
        swaptions: SwaptionNetworks,
        file: Option<PathBuf>,
    ) -> Self {
        let mut index: HashMap<_, Vec<_>> = HashMap::new();
        for (place, entry) in entries.iter().enumerate() {
            index.entry(key(entry.network.contract())).or_default().push(place);
        }
        Self { method, nodes, entries, index, swaptions, file }
    }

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
        let saved: Saved<StaticHedge> =
            serde_json::from_str(&text).map_err(|cause| broken("is damaged", cause))?;
        let method = saved.method.parse::<Method>().map_err(|error| error.at("method"))?;
        if !method.fits_a_network() {
            return Err(Problem::new(format_args!("{method} fits no network")).at("method").into());
        }
        let shared = |Entry { trade, network }| Entry { trade, network: Arc::new(network) };
        let entries = saved.networks.into_iter().map(shared).collect();
        let swaptions = saved.swaptions.into_iter().collect();
        Ok(Self::new(method, saved.nodes, entries, swaptions, Some(path.to_owned())))
    }

    /// Writes the contents of their file, without holding them in memory.
    pub(crate) fn write_json(&self, file: impl std::io::Write) -> serde_json::Result<()> {
        let borrowed = self
            .entries
            .iter()
            .map(|entry| Entry { trade: entry.trade.clone(), network: &*entry.network });
        let saved = Saved {
            format: FORMAT.into(),
            version: if self.swaptions.entries.is_empty() { 1 } else { VERSION },
            method: self.method.to_string(),
            nodes: self.nodes,
            networks: borrowed.collect(),
            swaptions: self.swaptions.entries.clone(),
        };
        serde_json::to_writer(file, &saved)
    }

    /// The method that fitted them.
    pub fn method(&self) -> Method {
        self.method
    }

    pub(super) fn nodes(&self) -> Option<usize> {
        self.nodes
    }

    pub(super) fn recorded(&self) -> RecordedFile {
        let legs = self.entries.iter().flat_map(|entry| entry.network.periods());
        let legs = legs.flat_map(|period| period.portfolio().legs());
        let numbers = legs.flat_map(|leg| [leg.strike(), leg.quantity()].map(f64::to_bits));
        // A swaption's price depends on the options of every period.
        let prices = self.swaptions.entries.iter().map(|entry| entry.network.price().to_bits());
        RecordedFile::new(self.file.as_deref(), numbers.chain(prices))
    }

    /// The network with this swaption's terms and market.
    pub(super) fn find_swaption(
        &self,
        swaption: &Swaption,
        model: &HullWhite,
    ) -> Result<SwaptionHedge> {
        let refusal =
            |cause| Problem::new(cause).in_file(self.file.as_deref()).with_fix(REFIT).into();
        self.swaptions.find(swaption, model).cloned().map_err(refusal)
    }

    /// The network with exactly this job's terms and market.
    pub(super) fn find(&self, job: Job) -> Result<Arc<StaticHedge>> {
        let candidates = self.index.get(&key(job.contract)).into_iter().flatten();
        let mut same_terms: Vec<_> = candidates.map(|&place| &self.entries[place]).collect();
        same_terms.retain(|entry| entry.network.contract() == job.contract);
        if let Some(entry) = same_terms.iter().find(|entry| entry.network.model() == job.model()) {
            return Ok(entry.network.clone());
        }
        let cause = match same_terms.iter().max_by_key(|entry| entry.trade == job.id) {
            Some(entry) => {
                let (saved, now) = (entry.network.model(), job.model());
                let differences = [
                    (saved.spot() != now.spot(), "spot"),
                    (saved.rates() != now.rates(), "rate"),
                    (saved.vols() != now.vols(), "vol"),
                    (saved.dividend_yields() != now.dividend_yields(), "dividend yield"),
                    (saved.dividends() != now.dividends(), "dividends"),
                    (saved.jumps() != now.jumps(), "jumps"),
                ];
                let changed = differences.iter().filter(|entry| entry.0).map(|entry| entry.1);
                let changed = changed.collect::<Vec<_>>().join(", ");
                format!(
                    "its saved network was fitted to another market for {} ({changed})",
                    job.underlying.name
                )
            }
            None => "no saved network has its type, strike and exercise times".into(),
        };
        Err(Problem::new(cause).in_file(self.file.as_deref()).with_fix(REFIT).into())
    }
}
