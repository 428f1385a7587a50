//! The `bermudan` command: a thin front on `bermudan-book` and `bermudan-report`.

mod args;
mod commands;
mod failure;
mod flags;
mod progress;
mod recorded;
mod show;

use std::process::ExitCode;

use clap::Parser;

use crate::args::{Cli, Command};

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Price(args) => commands::price(&args),
        Command::Market(args) => commands::market(&args),
        Command::Hedge(args) => commands::hedge(&args),
        Command::Exposure(args) => commands::exposure(&args),
        Command::Cashflows(args) => commands::cashflows(&args),
        Command::Check(args) => commands::check(&args),
    };
    outcome.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
