//! An exposure run in parts, for a cluster. A run in one process is the case of one part.

use serde::{Deserialize, Serialize};

use super::rate_checks::recorded_moves;
use super::{
    Exposures, NettingSetExposure, Run, Sensitivity, TradeAllocation, TradeExposure, what_if,
};
use crate::model::HOME;
use crate::{Method, Problem, RecordedFile, Result, RunRecord};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The exposure of some of a book's netting sets, to be [merged](Run::merge) with the rest.
///
/// Its serde form, and that of the results inside it, is for processes of one version and not for
/// storage.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ExposurePart {
    /// The fingerprint of the run, once the part may leave this process.
    pub(super) run: Option<String>,
    pub(super) horizons: Vec<f64>,
    /// The book's netting sets that need more default horizons than there may be.
    pub(super) crowded: Vec<usize>,
    pub(super) paths: usize,
    /// Exercise and margin dates that are no horizons.
    pub(super) bridged: usize,
    pub(super) sets: Vec<SetResult>,
    /// Under a what-if: the netting sets that new trades join, with them in, and the indices of the rest.
    pub(super) after: Vec<SetResult>,
    pub(super) skipped: Vec<usize>,
}

/// A netting set and its trades, each with its index in the book.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct SetResult {
    pub(super) index: usize,
    pub(super) exposure: NettingSetExposure,
    pub(super) trades: Vec<(usize, TradeExposure)>,
    pub(super) allocation: Vec<(usize, TradeAllocation)>,
    pub(super) sensitivities: Vec<Sensitivity>,
}

impl ExposurePart {
    /// Bytes from which [`from_bytes`](Self::from_bytes), of this version, gives the part exactly.
    ///
    /// # Errors
    /// If the part cannot be written as JSON.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        Ok(serde_json::to_vec(self).map_err(bermudan_core::Error::numerical)?)
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    ///
    /// # Errors
    /// If the bytes are anything else.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let part = serde_json::from_slice(bytes);
        Ok(part.map_err(|cause| Problem::new(format_args!("not a part of a run: {cause}")))?)
    }
}

fn in_book_order<T>(mut trades: Vec<(usize, T)>) -> Vec<T> {
    trades.sort_by_key(|(index, _)| *index);
    trades.into_iter().map(|(_, trade)| trade).collect()
}

impl Run<'_> {
    /// Each netting set's name and an estimate of the work it takes, in valuations of one trade on
    /// one path. A netting set's place in this list is its index.
    pub fn netting_set_costs(&self) -> Result<Vec<(String, f64)>> {
        if let Some(larger) = &self.book.enlarged() {
            let costs = Run { book: larger, ..*self }.netting_set_costs()?.into_iter();
            let cost = |((name, cost), is_run)| (name, if is_run { 2.0 * cost } else { 0.0 });
            return Ok(costs.zip(self.book.sets_to_run()).map(cost).collect());
        }
        let scenarios = self.simulation()?.scenarios;
        let (horizons, paths) = (scenarios.horizons(), scenarios.paths() as f64);
        let training = self.book.settings.training_paths() as f64;
        // Rough costs of one exercise date's fit, and of one horizon's table of values.
        let (per_date, per_horizon) = match self.method() {
            _ if self.networks.is_some() => (0.0, 2e4),
            Method::Hedge => (2e5, 2e4),
            Method::Cos => (2e5, 1e5),
            Method::Lsm => (30.0 * training, 30.0 * training),
            Method::RlnnOpt | Method::Rlnn => (500.0 * training, 2e4),
        };
        let cost = |(set, trades): (&crate::model::NettingSet, Vec<usize>)| {
            // Collateral takes a second valuation, at each horizon's margin date.
            let passes = if set.collateral.is_some() { 2.0 } else { 1.0 };
            let work = trades.iter().map(|&trade| {
                let trade = &self.book.trades[trade];
                let alive = horizons.partition_point(|&time| time <= trade.maturity()) as f64;
                // A swap's row of values costs about three of an option's, and it needs no table.
                let (rows, dates) = match (trade.contract(), trade.rates()) {
                    (Some(contract), _) => (1.0, contract.schedule().times().len()),
                    (None, Some(rates)) => match &rates.swaption {
                        Some(swaption) => (6.0, swaption.exercises().len()),
                        None => return passes * alive * 3.0 * paths,
                    },
                    (None, None) => return 0.0,
                };
                passes * alive * (rows * paths + per_horizon) + dates as f64 * per_date
            });
            (set.name.clone(), passes * horizons.len() as f64 * paths + work.sum::<f64>())
        };
        Ok(self.book.netting_sets.iter().zip(self.members()).map(cost).collect())
    }

    /// The exposure of the netting sets with these indices. Only their trades are fitted.
    ///
    /// # Errors
    /// If an index is repeated or past the last netting set, and as any [`Run`].
    pub fn exposure_part(&self, netting_sets: &[usize]) -> Result<ExposurePart> {
        let count = self.book.sets_to_run().len();
        let mut seen = vec![false; count];
        for &index in netting_sets {
            if seen.get_mut(index).is_none_or(|seen| std::mem::replace(seen, true)) {
                let cause = format!("netting set {index} is repeated, or not among the {count}");
                return Err(Problem::new(cause).into());
            }
        }
        Ok(ExposurePart { run: Some(self.fingerprint()), ..self.part(netting_sets, None)? })
    }

    /// Joins parts that hold each netting set once, in any order. The result equals that of
    /// [`exposure`](Self::exposure) exactly.
    ///
    /// # Errors
    /// If a netting set is missing or repeated, or a part is from another book, other settings or
    /// another version.
    pub fn merge(&self, parts: impl IntoIterator<Item = ExposurePart>) -> Result<Exposures> {
        let run = Some(self.fingerprint());
        let mut whole: Option<ExposurePart> = None;
        for part in parts {
            if part.run != run {
                let cause = "a part comes from another book, other settings or another version";
                return Err(Problem::new(cause).into());
            }
            match &mut whole {
                Some(whole) => {
                    whole.sets.extend(part.sets);
                    whole.after.extend(part.after);
                    whole.skipped.extend(part.skipped);
                }
                None => whole = Some(part),
            }
        }
        let count = self.book.sets_to_run().len();
        let complete = |whole: &ExposurePart| {
            let run = if self.book.what_if.is_some() { &whole.after } else { &whole.sets };
            let mut indices: Vec<_> = run.iter().map(|set| set.index).collect();
            indices.extend(&whole.skipped);
            indices.sort_unstable();
            indices.into_iter().eq(0..count)
        };
        let whole = whole.filter(complete).ok_or_else(|| {
            Problem::new(format_args!("the parts must hold each of the {count} netting sets once"))
        })?;
        self.assemble(whole)
    }

    fn fingerprint(&self) -> String {
        let inputs = [self.recorded_scenarios(), self.networks.map(|saved| saved.recorded())];
        let [scenarios, networks] =
            inputs.map(|input| input.map_or("none".to_owned(), |input| input.fingerprint));
        let text = format!("{VERSION} {scenarios} {networks} {}", self.book.to_toml());
        RecordedFile::new(None, text.bytes().map(u64::from)).fingerprint
    }

    fn recorded_scenarios(&self) -> Option<RecordedFile> {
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

    /// Puts a part that holds every netting set into the book's order, with its record.
    pub(super) fn assemble(&self, mut whole: ExposurePart) -> Result<Exposures> {
        whole.sets.sort_by_key(|set| set.index);
        whole.after.sort_by_key(|set| set.index);
        let mut warnings = match &self.book.enlarged() {
            Some(larger) => Run { book: larger, ..*self }.set_warnings(&whole.after, &whole)?,
            None => self.set_warnings(&whole.sets, &whole)?,
        };
        let what_if = self.book.what_if.as_ref().map(|_| {
            let before = |after: &SetResult| whole.sets.iter().find(|set| set.index == after.index);
            let changes =
                |after| what_if::changes(before(after).map(|set| &set.exposure), &after.exposure);
            whole.after.iter().flat_map(changes).collect()
        });
        let (mut netting_sets, mut trades) = (Vec::new(), Vec::new());
        let (mut allocation, mut sensitivities) = (Vec::new(), Vec::new());
        for set in whole.sets {
            netting_sets.push(set.exposure);
            trades.extend(set.trades);
            allocation.extend(set.allocation);
            sensitivities.extend(set.sensitivities);
        }
        warnings.extend(self.ask_warnings(&netting_sets, &sensitivities));
        warnings.extend(self.daily_warning("exposures"));
        let trades = in_book_order(trades);
        warnings.extend(self.own_vol_warning(trades.iter().map(|trade| &trade.today)));
        let allocation = self.book.settings.allocate.then(|| in_book_order(allocation));
        let sensitivities = self.book.settings.sensitivities.then_some(sensitivities);
        let dates = whole.horizons.iter().map(|&time| self.date(time)).collect();
        let mut record = self.record(whole.horizons, whole.paths, warnings);
        record.rate_models = self.recorded_models()?;
        record.swaption_moves = recorded_moves(&trades);
        Ok(Exposures {
            record,
            dates,
            netting_sets,
            trades,
            allocation,
            what_if,
            sensitivities,
            inputs: self.inputs(),
        })
    }

    /// The warnings on the book, and on the results of these netting sets.
    fn set_warnings(&self, sets: &[SetResult], whole: &ExposurePart) -> Result<Vec<String>> {
        let trades = sets.iter().flat_map(|set| &set.trades).map(|(index, trade)| (*index, trade));
        let trades = in_book_order(trades.collect());
        let mut warnings = self.warnings(trades.iter().map(|trade| &trade.today));
        warnings.extend(self.value_warning(&trades));
        warnings.extend(self.exposure_warnings(whole.paths, whole.bridged)?);
        let indices: Vec<usize> = sets.iter().map(|set| set.index).collect();
        warnings.extend(self.horizon_warnings(&whole.horizons, &whole.crowded, &indices)?);
        warnings.extend(self.rate_warnings(&trades)?);
        warnings.extend(self.figure_warnings(sets.iter().map(|set| (set.index, &set.exposure))));
        Ok(warnings)
    }

    fn record(&self, horizons: Vec<f64>, paths: usize, warnings: Vec<String>) -> RunRecord {
        let (book, settings, method) = (self.book, &self.book.settings, self.method());
        let trained = method.is_monte_carlo() && self.networks.is_none();
        RunRecord {
            version: VERSION.into(),
            method: method.to_string(),
            seed: settings.seed,
            tolerance: settings.tolerance,
            paths,
            training_paths: trained.then(|| settings.training_paths()),
            nodes: self.nodes(),
            lsm_degree: (method == Method::Lsm).then(|| settings.degree()),
            lsm_variant: (method == Method::Lsm).then(|| settings.lsm_variant.to_string()),
            measure: settings.measure.to_string(),
            sampling: self.scenarios.is_none().then(|| settings.sampling.to_string()),
            pfe_quantile: settings.pfe_quantile,
            valuation_date: self.date(0.0),
            horizons,
            book_file: book.file.as_ref().map(|file| file.display().to_string()),
            scenarios: self.recorded_scenarios(),
            networks: self.networks.map(|saved| saved.recorded()),
            cube: false,
            warnings,
            book: book.to_toml(),
            currency: book.currencies[HOME].name.clone(),
            rate_models: Vec::new(),
            swaption_moves: Vec::new(),
        }
    }
}
