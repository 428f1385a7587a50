//! Repeating a run from its `run.json`.

use std::path::{Path, PathBuf};

use bermudan_book::{RecordedFile, RunRecord};

use crate::args;
use crate::failure::{Failure, Result};

/// The file that `flag` names, or else the one that the recorded run used.
pub(crate) fn input(
    given: Option<&Path>,
    recorded: Option<&RecordedFile>,
    flag: &str,
) -> Result<Option<PathBuf>> {
    match (given, recorded) {
        (None, Some(RecordedFile { file: None, .. })) => Err(Failure::Input(format!(
            "the recorded run had an input that came from no file; supply it with {flag}"
        ))),
        (Some(file), _) => Ok(Some(file.to_owned())),
        (None, recorded) => Ok(recorded.and_then(|recorded| recorded.file.clone())),
    }
}

/// Why a repeated run may differ from its record although no flag said so.
pub(crate) fn changes(before: &RunRecord, now: &RunRecord, args: &args::Exposure) -> Vec<String> {
    let inputs = [(&before.scenarios, &now.scenarios), (&before.networks, &now.networks)];
    let edited = inputs.into_iter().filter_map(|(before, now)| {
        let (before, now) = (before.as_ref()?, now.as_ref()?);
        let edited = before.file == now.file && before.fingerprint != now.fingerprint;
        let file = now.file.as_ref().filter(|_| edited)?;
        Some(format!("{} has changed since the recorded run", file.display()))
    });
    let version = (before.version != now.version).then(|| {
        format!("the run was recorded by version {}, and this is {}", before.version, now.version)
    });
    let flags = &args.common.settings;
    let (fitted, simulated) = (now.networks.is_none(), now.scenarios.is_none());
    let settings = [
        ("method", before.method != now.method && flags.method.is_none() && fitted),
        ("seed", before.seed != now.seed && flags.seed.is_none()),
        ("tolerance", before.tolerance != now.tolerance && flags.tolerance.is_none()),
        (
            "paths",
            before.paths != now.paths
                && flags.paths.is_none()
                && simulated
                && before.scenarios.is_none(),
        ),
        ("measure", before.measure != now.measure && args.measure.is_none()),
        ("pfe-quantile", before.pfe_quantile != now.pfe_quantile && args.pfe_quantile.is_none()),
    ];
    let ignored = settings.into_iter().filter(|(_, differs)| *differs).map(|(flag, _)| {
        format!("the record's {flag} differs from that of its `book`, which is used; set it with --{flag}")
    });
    edited.chain(version).chain(ignored).collect()
}
