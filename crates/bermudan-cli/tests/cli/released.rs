//! The results of each release, which later releases must repeat.
//!
//! A release has a folder of inputs, in which `results` holds what that release wrote from them.
//! Never write those files again with later code. A figure there may change only where the release
//! was wrong, and `docs/upgrading.md` must then say so.

// The folder `released` holds a release's files alone.
#[path = "pinned/compare.rs"]
mod compare;
#[path = "pinned/v0_1_0.rs"]
mod v0_1_0;
#[path = "pinned/v0_1_1.rs"]
mod v0_1_1;

use std::fs;
use std::path::{Path, PathBuf};

use crate::Desk;

const EXPOSURE_TABLES: [&str; 3] = ["summary.csv", "exposure.csv", "trade_exposure.csv"];

/// A release's folder, and a working directory that holds copies of its inputs.
struct Release {
    folder: PathBuf,
    desk: Desk,
    /// How far a number may move, as a share of its column's largest. Processors without fused
    /// multiply-add round differently. Another random stream, or another step of any method, moves
    /// a figure by far more.
    rounding: f64,
}

impl Release {
    fn open(folder: &str, rounding: f64) -> Self {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli").join(folder);
        let desk = Desk::new();
        for entry in fs::read_dir(&folder).unwrap().map(Result::unwrap) {
            if entry.path().is_file() {
                fs::copy(entry.path(), desk.path(entry.file_name().to_str().unwrap())).unwrap();
            }
        }
        Self { folder, desk, rounding }
    }

    #[track_caller]
    fn assert_repeats(&self, name: &str, today: &str) {
        let released = fs::read_to_string(self.folder.join("results").join(name)).unwrap();
        let differences = if name.ends_with(".json") {
            compare::json(&released, today, self.rounding)
        } else {
            compare::csv(&released, today, self.rounding)
        };
        let first = &differences[..differences.len().min(10)];
        assert!(first.is_empty(), "{name}, {} changes:\n{}", differences.len(), first.join("\n"));
    }

    /// The command must print what the release printed, which is kept under `name`.
    #[track_caller]
    fn assert_prints(&self, name: &str, command: &str) {
        self.assert_repeats(name, &self.desk.run(command));
    }

    /// `bermudan exposure` must write the release's tables, each kept as `{case}-{table}`.
    #[track_caller]
    fn assert_exposure(&self, case: &str, arguments: &str, tables: &[&str]) {
        self.desk.run(&format!("exposure {arguments} --out results"));
        for table in tables {
            let today = self.desk.read(&format!("results/{table}"));
            self.assert_repeats(&format!("{case}-{table}"), &today);
        }
    }
}
