//! An exposure run in parts, which may travel between processes.

use bermudan_risk::internal::Part;
use serde::{Deserialize, Serialize};

use super::{Exposures, RecordedFile, Run};
use crate::{Problem, Result};

/// The exposure of some of a book's netting sets, to be [merged](Run::merge) with the rest.
///
/// Its serde form, and that of the results inside it, is for processes of one version and not for
/// storage.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ExposurePart {
    /// The fingerprint of the run.
    run: String,
    part: Part,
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

impl Run<'_> {
    /// Each netting set's name and an estimate of the work it takes, in valuations of one trade on
    /// one path. A netting set's place in this list is its index.
    pub fn netting_set_costs(&self) -> Result<Vec<(String, f64)>> {
        self.with_engine(|engine| engine.netting_set_costs())
    }

    /// The exposure of the netting sets with these indices. Only their trades are fitted.
    ///
    /// # Errors
    /// If an index is repeated or past the last netting set, and as any [`Run`].
    pub fn exposure_part(&self, netting_sets: &[usize]) -> Result<ExposurePart> {
        let part = self.with_engine(|engine| engine.exposure_part(netting_sets))?;
        Ok(ExposurePart { run: self.fingerprint(), part })
    }

    /// Joins parts that hold each netting set once, in any order. The result equals that of
    /// [`exposure`](Self::exposure) exactly.
    ///
    /// # Errors
    /// If a netting set is missing or repeated, or a part is from another book, other settings or
    /// another version.
    pub fn merge(&self, parts: impl IntoIterator<Item = ExposurePart>) -> Result<Exposures> {
        let run = self.fingerprint();
        let foreign =
            || Problem::new("a part comes from another book, other settings or another version");
        let parts = parts
            .into_iter()
            .map(|part| if part.run == run { Ok(part.part) } else { Err(foreign().into()) });
        let parts = parts.collect::<Result<_>>()?;
        Ok(self.exposures(self.with_engine(|engine| engine.merge(parts))?))
    }

    fn fingerprint(&self) -> String {
        let inputs = [self.recorded_scenarios(), self.networks.map(|saved| saved.recorded())];
        let [scenarios, networks] =
            inputs.map(|input| input.map_or("none".to_owned(), |input| input.fingerprint));
        let text =
            format!("{} {scenarios} {networks} {}", env!("CARGO_PKG_VERSION"), self.book.to_toml());
        RecordedFile::new(None, text.bytes().map(u64::from)).fingerprint
    }
}
