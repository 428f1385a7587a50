//! The files that a run read, which its results must not replace.

use std::path::{Path, PathBuf};

use super::Run;

/// Paths with their links resolved. Results are equal or not whatever files they came from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inputs(Vec<PathBuf>);

impl PartialEq for Inputs {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Inputs {
    /// Whether `path` is one of them, under any name.
    pub(crate) fn contains(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|real| self.0.contains(&real))
    }
}

impl Run<'_> {
    pub(super) fn inputs(&self) -> Inputs {
        let scenarios = self.scenarios.and_then(|supplied| supplied.file.as_ref());
        let networks = self.networks.and_then(|saved| saved.0.file.as_ref());
        let files = self.book.source.files.iter().chain(scenarios).chain(networks);
        Inputs(files.filter_map(|file| file.canonicalize().ok()).collect())
    }
}
