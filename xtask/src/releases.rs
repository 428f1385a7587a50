//! The project's releases, and checkouts of them.

use std::path::PathBuf;
use std::process::Command;

use crate::programs::run;
use crate::{Result, workspace};

/// The commit of each release, oldest first.
pub(crate) const ALL: [&str; 2] = ["1bd3d13", "c23669a"];
pub(crate) const LATEST: &str = ALL[ALL.len() - 1];

/// Puts a release's source under `target/releases`, and returns its folder.
pub(crate) fn check_out(commit: &str) -> Result<PathBuf> {
    let folder = workspace().join("target/releases").join(commit);
    if !folder.join(".git").exists() {
        let clone = ["clone", "--quiet", "--no-checkout"];
        run(Command::new("git").args(clone).arg(workspace()).arg(&folder))?;
    }
    let checkout = ["checkout", "--quiet", "--force", "--detach", commit];
    run(Command::new("git").current_dir(&folder).args(checkout))
        .map_err(|cause| format!("{cause}: the repository needs its whole history"))?;
    Ok(folder)
}
