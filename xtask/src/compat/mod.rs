//! `cargo xtask compat`: holds the public API of every library crate to each release.
//!
//! rustdoc describes each crate as it was and as it is, and cargo-semver-checks compares the two.

mod api;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use self::api::{Api, Comparison};
use crate::programs::{cargo, run};
use crate::{Result, releases, workspace};

/// What cargo-semver-checks itself asks of rustdoc. The format is unstable, hence `RUSTC_BOOTSTRAP`.
const RUSTDOC_FLAGS: &str = "-Z unstable-options --output-format json --document-private-items \
                             --document-hidden-items --cap-lints allow";

pub(crate) fn check() -> Result<()> {
    install_checker()?;
    let current_docs = folder().join("current");
    describe(workspace(), &current_docs)?;
    let current = |name: &str| Api::read(&current_docs, name);

    let mut broken = Vec::new();
    for release in releases::ALL {
        let checkout = releases::check_out(release)?;
        // A release never changes, but rustdoc's format does.
        let released_docs = folder().join(format!("{release}-{}", rustdoc_version()?));
        if !released_docs.exists() {
            describe(&checkout, &released_docs)?;
        }
        let released = |name: &str| Api::read(&released_docs, name);
        for name in libraries(&checkout)? {
            for comparison in api::comparisons(&name, released, current)? {
                let title = format!("{} of release {release}", comparison.title);
                eprintln!("\n{title}");
                if !is_compatible(&comparison)? {
                    broken.push(title);
                }
            }
        }
    }
    if !broken.is_empty() {
        return Err(format!("these are not kept: {}", broken.join("; ")).into());
    }
    eprintln!("\nevery library keeps the API of releases {}", releases::ALL.join(" and "));
    Ok(())
}

fn folder() -> PathBuf {
    workspace().join("target/compat")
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

fn rustdoc_version() -> Result<String> {
    let line = String::from_utf8(Command::new("rustdoc").arg("--version").output()?.stdout)?;
    Ok(line.split_whitespace().nth(1).ok_or("rustdoc printed no version")?.to_owned())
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

/// Runs rustdoc on all of a checkout's libraries, and leaves its files in the folder `docs`.
///
/// All checkouts share a target directory, so that their dependencies are compiled once. Cargo
/// would take one checkout's crate for another's there, so the project's own are cleaned first.
fn describe(checkout: &Path, docs: &Path) -> Result<()> {
    let (target, libraries) = (folder().join("build"), libraries(checkout)?);
    let on_libraries = |task: &str| {
        let mut command = cargo();
        command.current_dir(checkout).args([task, "--quiet", "--target-dir"]).arg(&target);
        command.args(libraries.iter().flat_map(|name| ["--package", name]));
        command
    };
    run(&mut on_libraries("clean"))?;
    let mut doc = on_libraries("doc");
    doc.env("RUSTC_BOOTSTRAP", "1").env("RUSTDOCFLAGS", RUSTDOC_FLAGS);
    run(doc.args(["--lib", "--no-deps", "--all-features"]))?;
    if docs.exists() {
        fs::remove_dir_all(docs)?;
    }
    Ok(fs::rename(target.join("doc"), docs)?)
}

fn is_compatible(comparison: &Comparison) -> Result<bool> {
    for name in &comparison.lost {
        eprintln!("`{name}` is no longer exported");
    }
    let (released, current) = (folder().join("released.json"), folder().join("current.json"));
    comparison.released.write(&released)?;
    comparison.current.write(&current)?;
    // Left to itself the checker would allow any break once the version is 0.2. A minor release is
    // one that may only add.
    let mut checker = cargo();
    checker.args(["semver-checks", "--release-type", "minor"]);
    checker.arg("--baseline-rustdoc").arg(released).arg("--current-rustdoc").arg(current);
    Ok(checker.status()?.success() && comparison.lost.is_empty())
}
