//! The project's own tasks. Run `cargo xtask --help` for the list.

mod bench;
mod compat;
mod programs;
mod releases;
mod reproduce;

use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The project's own tasks.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Rerun the experiments of the paper, and judge its claims.
    Reproduce(reproduce::Options),
    /// Run the criterion suite, or time whole runs beside QuantLib and ORE.
    Bench(bench::Options),
    /// Check that programs written against any release still compile.
    Compat,
}

/// The top of the checkout, wherever in it the task was started.
fn workspace() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Reproduce(options) => reproduce::run(&options),
        Task::Bench(options) => bench::run(&options),
        Task::Compat => compat::check(),
    };
    if let Err(error) = outcome {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
