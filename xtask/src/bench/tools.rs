//! The programs that the comparisons run: cargo, the `bermudan` command, Python and the peers.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::de::DeserializeOwned;

use crate::programs::{cargo, run};
use crate::{Result, releases, workspace};

pub(super) struct Tools {
    /// Where inputs and results go.
    pub(super) folder: PathBuf,
    /// Where the command writes its tables.
    pub(super) results: PathBuf,
    pub(super) bermudan: PathBuf,
    /// The build to compare with, if it is not the last release's.
    other_build: Option<PathBuf>,
    python: PathBuf,
}

impl Tools {
    pub(super) fn prepare(
        with_peers: bool,
        build: Option<PathBuf>,
        other_build: Option<PathBuf>,
    ) -> Result<Self> {
        let bermudan = match build {
            Some(build) => build,
            None => {
                // This program is two levels down in the target directory, wherever that is.
                let program = std::env::current_exe()?;
                let target = program.ancestors().nth(2).ok_or("found no target directory")?;
                build_command(workspace(), target)?
            }
        };
        let folder = workspace().join("target/bench");
        fs::create_dir_all(&folder)?;
        let mut python = PathBuf::from("python3");
        if with_peers {
            let environment = folder.join("venv");
            run(Command::new(&python).args(["-m", "venv"]).arg(&environment))?;
            python = environment.join("bin/python");
            let install =
                ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--requirement"];
            run(Command::new(&python).args(install).arg(script("requirements.txt")))?;
        }
        Ok(Self { results: folder.join("results"), folder, bermudan, other_build, python })
    }

    /// The command to compare with. The last release is built when a table first needs it.
    pub(super) fn baseline(&self) -> Result<PathBuf> {
        if let Some(build) = &self.other_build {
            return Ok(build.clone());
        }
        let checkout = releases::check_out(releases::LATEST)?;
        build_command(&checkout, &checkout.join("target"))
    }

    /// Runs one of the scripts in `xtask/peers`, and reads the JSON on its last line.
    pub(super) fn ask<T: DeserializeOwned>(&self, name: &str, arguments: &[&Path]) -> Result<T> {
        let mut command = Command::new(&self.python);
        let output = command.arg(script(name)).args(arguments).stderr(Stdio::inherit()).output();
        let output =
            output.map_err(|cause| format!("cannot run {}: {cause}", self.python.display()))?;
        if !output.status.success() {
            return Err(format!("{name} failed with {}", output.status).into());
        }
        Ok(serde_json::from_str(
            String::from_utf8_lossy(&output.stdout).lines().last().unwrap_or_default(),
        )?)
    }
}

/// Builds a checkout's command as its users install it. Up to release 0.1.1, `release` had LTO.
fn build_command(checkout: &Path, target: &Path) -> Result<PathBuf> {
    let manifest = fs::read_to_string(checkout.join("Cargo.toml"))?;
    let profile =
        if manifest.contains("[profile.release-lto]") { "release-lto" } else { "release" };
    let build = ["build", "--profile", profile, "--package", "bermudan-cli", "--target-dir"];
    run(cargo().current_dir(checkout).args(build).arg(target))?;
    Ok(target.join(profile).join("bermudan"))
}

fn script(name: &str) -> PathBuf {
    workspace().join("xtask/peers").join(name)
}

/// The processor, as far as Linux tells.
pub(super) fn hardware() -> String {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = info.lines().find_map(|line| line.strip_prefix("model name")?.split(": ").nth(1));
    let widest = [("avx512f", ", AVX-512"), ("avx2", ", AVX2")]
        .into_iter()
        .find(|(flag, _)| info.contains(flag));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!(
        "{}{}, {cores} cores",
        name.unwrap_or(std::env::consts::ARCH),
        widest.map_or("", |widest| widest.1)
    )
}
