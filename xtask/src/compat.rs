//! `cargo xtask compat`: holds the public API of every released library crate to the release.

use std::process::{Command, Stdio};

use crate::programs::{cargo, run};
use crate::{Result, workspace};

/// The commit of the latest release.
const RELEASE: &str = "1bd3d13";

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Check only these crates, such as bermudan-core.
    crates: Vec<String>,
}

pub(crate) fn check(options: &Options) -> Result<()> {
    let released = released_libraries()?;
    if let Some(unknown) = options.crates.iter().find(|name| !released.contains(name)) {
        let known = released.join(", ");
        return Err(format!("{unknown} is not a released library; those are {known}").into());
    }
    install_checker()?;
    // Left to itself the checker would allow any break once the version is 0.2. A minor release is
    // one that may only add.
    let mut checker = cargo();
    checker.args(["semver-checks", "--baseline-rev", RELEASE, "--release-type", "minor"]);
    for name in if options.crates.is_empty() { &released } else { &options.crates } {
        checker.args(["--package", name]);
    }
    run(&mut checker)
}

/// The crates that had a library in the release. Python's extension module has no Rust callers.
fn released_libraries() -> Result<Vec<String>> {
    let mut git = Command::new("git");
    git.current_dir(workspace()).args(["ls-tree", "-r", "--name-only", RELEASE, "crates"]);
    let listing = git.output().map_err(|cause| format!("cannot run git: {cause}"))?;
    if !listing.status.success() {
        return Err(format!("this checkout lacks commit {RELEASE}: fetch its whole history").into());
    }
    let files = String::from_utf8(listing.stdout)?;
    let crates =
        files.lines().filter_map(|file| file.strip_prefix("crates/")?.strip_suffix("/src/lib.rs"));
    Ok(crates.filter(|&name| name != "bermudan-py").map(str::to_owned).collect())
}

fn install_checker() -> Result<()> {
    let mut probe = cargo();
    probe.args(["semver-checks", "--version"]).stdout(Stdio::null()).stderr(Stdio::null());
    if run(&mut probe).is_ok() {
        return Ok(());
    }
    eprintln!("installing cargo-semver-checks, which takes some minutes");
    // Optimising the checker would take longer than it saves on crates of this size.
    run(cargo().args(["install", "--locked", "--debug", "cargo-semver-checks"]))
}
