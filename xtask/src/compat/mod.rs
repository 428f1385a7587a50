//! `cargo xtask compat`: holds the public API of every released library crate to the release.
//!
//! rustdoc describes each crate as it was and as it is, and cargo-semver-checks compares the two.

mod api;

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use self::api::{Api, Comparison};
use crate::programs::{cargo, run};
use crate::{Result, workspace};

/// The commit of the latest release.
const RELEASE: &str = "1bd3d13";

/// What cargo-semver-checks itself asks of rustdoc. The format is unstable, hence `RUSTC_BOOTSTRAP`.
const RUSTDOC_FLAGS: &str = "-Z unstable-options --output-format json --document-private-items \
                             --document-hidden-items --cap-lints allow";

pub(crate) fn check() -> Result<()> {
    install_checker()?;
    let folder = workspace().join("target/compat");
    let release = folder.join(RELEASE);
    check_out_release(&release)?;
    let (released_docs, current_docs) = (release.join("target"), folder.join("current"));
    describe(&release, &released_docs)?;
    describe(workspace(), &current_docs)?;

    let current = |name: &str| Api::read(&current_docs, name);
    let mut broken = Vec::new();
    for name in libraries(&release)? {
        for comparison in api::comparisons(Api::read(&released_docs, &name)?, current)? {
            eprintln!("\n{}", comparison.title);
            if !is_compatible(&comparison, &folder)? {
                broken.push(comparison.title);
            }
        }
    }
    if broken.is_empty() {
        eprintln!("\nevery library keeps the API of release {RELEASE}");
        return Ok(());
    }
    Err(format!("the API of release {RELEASE} is not kept by {}", broken.join("; ")).into())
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

fn check_out_release(folder: &Path) -> Result<()> {
    if !folder.join(".git").exists() {
        let clone = ["clone", "--quiet", "--no-checkout"];
        run(Command::new("git").args(clone).arg(workspace()).arg(folder))?;
    }
    let checkout = ["checkout", "--quiet", "--force", "--detach", RELEASE];
    run(Command::new("git").current_dir(folder).args(checkout))
        .map_err(|cause| format!("{cause}: the repository needs its whole history").into())
}

/// The names of a checkout's library crates. Python's extension module has no Rust callers.
fn libraries(checkout: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(checkout.join("crates"))? {
        let entry = entry?;
        if entry.path().join("src/lib.rs").exists() && entry.file_name() != "bermudan-py" {
            names.push(entry.file_name().display().to_string());
        }
    }
    names.sort();
    Ok(names)
}

/// Runs rustdoc on all of a checkout's libraries at once, so that they share their dependencies.
fn describe(checkout: &Path, target: &Path) -> Result<()> {
    let mut doc = cargo();
    doc.current_dir(checkout).env("RUSTC_BOOTSTRAP", "1").env("RUSTDOCFLAGS", RUSTDOC_FLAGS);
    doc.args(["doc", "--quiet", "--lib", "--no-deps", "--all-features", "--target-dir"])
        .arg(target);
    for name in libraries(checkout)? {
        doc.args(["--package", &name]);
    }
    run(&mut doc)
}

fn is_compatible(comparison: &Comparison, folder: &Path) -> Result<bool> {
    let (released, current) = (folder.join("released.json"), folder.join("current.json"));
    comparison.released.write(&released)?;
    comparison.current.write(&current)?;
    // Left to itself the checker would allow any break once the version is 0.2. A minor release is
    // one that may only add.
    let mut checker = cargo();
    checker.args(["semver-checks", "--release-type", "minor"]);
    checker.arg("--baseline-rustdoc").arg(released).arg("--current-rustdoc").arg(current);
    Ok(checker.status()?.success())
}
