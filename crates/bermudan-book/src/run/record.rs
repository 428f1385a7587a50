//! `run.json`: what a run was given.

use std::path::{Path, PathBuf};

use bermudan_input::file;
use bermudan_risk::Risk;
use serde::{Deserialize, Serialize};

use super::Run;
use crate::{Method, Problem, RecordedMiss, RecordedModel, RecordedMove, Result};

/// Every setting of an exposure run, defaults filled in. It is saved as `run.json`, which
/// [`Book::open`](crate::Book::open) reads as a book.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct RunRecord {
    /// The version of this library.
    pub version: String,
    /// The name of the [`Method`](crate::Method).
    pub method: String,
    /// The seed from which every random stream derives.
    pub seed: u64,
    /// The price error aimed at, as a fraction of the strike.
    pub tolerance: f64,
    /// Scenario paths.
    pub paths: usize,
    /// The paths on which a Monte Carlo method learns.
    pub training_paths: Option<usize>,
    /// Options in each period's network, if the count was fixed.
    pub nodes: Option<usize>,
    /// The degree of the polynomial, under `lsm`.
    pub lsm_degree: Option<usize>,
    /// The name of the [`LsmVariant`](crate::LsmVariant), under `lsm`.
    pub lsm_variant: Option<String>,
    /// The name of the [`Measure`](crate::Measure).
    pub measure: String,
    /// The name of the [`Sampling`](crate::Sampling), if the scenarios were simulated.
    pub sampling: Option<String>,
    /// The quantile that PFE reports.
    pub pfe_quantile: f64,
    /// Today, as `YYYY-MM-DD`.
    pub valuation_date: Option<String>,
    /// The horizons in years, from zero.
    pub horizons: Vec<f64>,
    /// The file that the book came from.
    pub book_file: Option<String>,
    /// The scenarios, if they were supplied.
    pub scenarios: Option<RecordedFile>,
    /// The networks, if they were fitted beforehand.
    pub networks: Option<RecordedFile>,
    /// Whether `cube.csv` was written.
    pub cube: bool,
    /// What the user should know about the book and the run.
    pub warnings: Vec<String>,
    /// The whole book as TOML, with its trades file and overrides folded in.
    pub book: String,
    /// The code of the currency that the results are in, if the book gives one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub currency: Option<String>,
    /// One for each currency whose rates were random.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rate_models: Vec<RecordedModel>,
    /// One for each swaption whose currency's model was calibrated to quotes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub swaption_moves: Vec<RecordedMove>,
    /// The name of the [`Valuation`](crate::Valuation), if any trade has a model of its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub valuation: Option<String>,
    /// How far the models miss the swaption vols that matter to each netting set.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub model_misses: Vec<RecordedMiss>,
}

impl RunRecord {
    /// The record in the file at `path`, or `None` if that is no `run.json`.
    ///
    /// # Errors
    /// If it is a record whose fields are damaged.
    pub fn find(path: impl AsRef<Path>) -> Result<Option<Self>> {
        let path = path.as_ref();
        // Reading a pipe would use up the book that it carries.
        if !path.is_file() {
            return Ok(None);
        }
        let text = file::read(path, file::MAX_FILE).and_then(|bytes| file::decode(bytes, None));
        let json =
            text.ok().and_then(|text| serde_json::from_str::<serde_json::Value>(&text.text).ok());
        let record =
            json.filter(|json| json["book"].is_string()).map(serde_json::from_value).transpose();
        Ok(record.map_err(|cause| {
            Problem::new(format_args!("is a damaged record of a run: {cause}")).in_file(Some(path))
        })?)
    }
}

/// An input that is too large to copy into the record.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecordedFile {
    /// The absolute path, unless the input came from memory.
    pub file: Option<PathBuf>,
    /// A hash of the contents, which shows whether two runs had the same input.
    pub fingerprint: String,
}

impl RecordedFile {
    pub(crate) fn new(file: Option<&Path>, contents: impl IntoIterator<Item = u64>) -> Self {
        // FNV-1a by words, with a rotation so that high bits reach the low ones.
        let mix =
            |hash: u64, word: u64| (hash ^ word).wrapping_mul(0x100_0000_01b3).rotate_left(29);
        let hash = contents.into_iter().fold(0xcbf2_9ce4_8422_2325, mix);
        let file = file.map(|file| std::path::absolute(file).unwrap_or_else(|_| file.to_owned()));
        // JSON holds only Unicode.
        let file = file.map(|file| file.to_string_lossy().into_owned().into());
        Self { file, fingerprint: format!("{hash:016x}") }
    }
}

impl Run<'_> {
    pub(super) fn recorded_scenarios(&self) -> Option<RecordedFile> {
        let supplied = self.scenarios?;
        let numbers = supplied.paths.iter().flat_map(|paths| {
            paths
                .times()
                .iter()
                .chain(paths.spots().iter().flatten())
                .map(|number| number.to_bits())
        });
        Some(RecordedFile::new(supplied.file.as_deref(), numbers))
    }

    pub(super) fn record(&self, risk: &Risk) -> RunRecord {
        let (book, engine) = (self.book, self.engine());
        let (settings, method) = (engine.settings, engine.method());
        let mut warnings = [&book.warnings[..], &risk.warnings].concat();
        warnings.extend_from_slice(self.scenarios.map_or(&[], |supplied| supplied.warnings()));
        if book.recorded_scenarios && self.scenarios.is_none() {
            warnings.push(
                "the recorded run had supplied scenarios, and this one simulates its own".into(),
            );
        }
        warnings.extend(self.idle_flags());
        let trained = method.is_monte_carlo() && self.networks.is_none();
        RunRecord {
            version: env!("CARGO_PKG_VERSION").into(),
            method: method.to_string(),
            seed: settings.seed,
            tolerance: settings.tolerance,
            paths: risk.paths,
            training_paths: trained.then(|| settings.training_paths()),
            nodes: engine.nodes(),
            lsm_degree: (method == Method::Lsm).then(|| settings.degree()),
            lsm_variant: (method == Method::Lsm).then(|| settings.lsm_variant.to_string()),
            measure: settings.measure.to_string(),
            sampling: self.scenarios.is_none().then(|| settings.sampling.to_string()),
            pfe_quantile: settings.pfe_quantile,
            valuation_date: book.timeline().today().map(|today| today.to_string()),
            horizons: risk.horizons.clone(),
            book_file: book.file.as_ref().map(|file| file.display().to_string()),
            scenarios: self.recorded_scenarios(),
            networks: self.networks.map(|saved| saved.recorded()),
            cube: false,
            warnings,
            book: book.to_toml(),
            currency: self.currency(),
            rate_models: risk.rate_models.clone(),
            swaption_moves: risk.swaption_moves.clone(),
            valuation: (!risk.swaption_moves.is_empty()).then(|| engine.valuation().to_string()),
            model_misses: risk.model_misses.clone(),
        }
    }
}
