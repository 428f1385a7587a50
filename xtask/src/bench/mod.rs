//! `cargo xtask bench`: the criterion suite, or whole runs beside QuantLib and ORE.

mod books;
mod ladder;
mod pricing;
mod rates;
mod tools;

use std::fs;

use self::tools::Tools;
use crate::{Result, programs};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Install QuantLib and ORE under target/, and print each ratio to them from one run.
    #[arg(long)]
    peers: bool,
    /// Time the command on large and awkward books. --peers does this too.
    #[arg(long)]
    books: bool,
    /// Arguments for criterion, such as a part of a benchmark's name.
    #[arg(conflicts_with_all = ["peers", "books"], allow_hyphen_values = true)]
    criterion: Vec<String>,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    if !options.peers && !options.books {
        return programs::run(
            programs::cargo()
                .args(["bench", "--package", "benches", "--"])
                .args(&options.criterion),
        );
    }
    if cfg!(debug_assertions) {
        return Err("these timings need a release build: use `cargo xtask bench`".into());
    }
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let tools = Tools::prepare(options.peers)?;
    let mut page = String::new();
    let mut show = |section: String| {
        println!("{section}");
        page += &section;
        page.push('\n');
    };
    show(format!("{}\n", tools::hardware()));
    if options.peers {
        show(pricing::compare(&tools)?);
        show(books::compare(&tools)?);
        show(rates::compare(&tools)?);
    }
    show(books::survey(&tools)?);
    show(rates::survey(&tools)?);
    let file = tools.folder.join("results.md");
    fs::write(&file, page)?;
    eprintln!("wrote {}", file.display());
    Ok(())
}

/// A Markdown table.
fn table<const N: usize>(header: [&str; N], rows: &[[String; N]]) -> String {
    let lines = [header.join(" | "), ["---"; N].join(" | ")]
        .into_iter()
        .chain(rows.iter().map(|row| row.join(" | ")));
    lines.map(|line| format!("| {line} |\n")).collect()
}

/// To three digits, in the unit that suits it.
fn duration(seconds: f64) -> String {
    let (figure, unit) = match seconds {
        ..1e-3 => (seconds * 1e6, "µs"),
        ..1.0 => (seconds * 1e3, "ms"),
        _ => (seconds, "s"),
    };
    format!("{figure:.*} {unit}", usize::from(figure < 100.0) + usize::from(figure < 10.0))
}

/// A ratio beside the least that was aimed at.
fn against_target(ratio: f64, target: f64) -> [String; 2] {
    let verdict = if ratio >= target { "met" } else { "**missed**" };
    [
        format!("{ratio:.*}x", usize::from(ratio < 20.0) + usize::from(ratio < 2.0)),
        format!("{target}x, {verdict}"),
    ]
}
