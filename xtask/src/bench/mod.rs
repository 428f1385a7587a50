//! `cargo xtask bench`: the criterion suite, or whole runs beside QuantLib and ORE.

mod bank;
mod books;
mod chain;
mod command;
mod curves;
mod cva_error;
mod ladder;
mod pricing;
mod rates;
mod sample;
mod slow_options;
mod swaptions;
mod tools;

use std::fs;
use std::path::PathBuf;
use std::time::Instant;

use clap::ValueEnum;

use self::tools::Tools;
use crate::{Result, programs};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Install QuantLib and ORE under target/, and print each ratio to them from one run.
    #[arg(long)]
    peers: bool,
    /// Time the command on large and awkward books and options, and the last release on the same
    /// books. --peers does this too.
    #[arg(long)]
    books: bool,
    /// With --peers or --books, make only these tables.
    #[arg(long, value_delimiter = ',', value_name = "TABLES")]
    only: Vec<Table>,
    /// Time this build of the command, in place of building the checkout.
    #[arg(long, value_name = "COMMAND")]
    command: Option<PathBuf>,
    /// Compare with this build of the command, in place of building the last release.
    #[arg(long, value_name = "COMMAND")]
    against: Option<PathBuf>,
    /// Arguments for criterion, such as a part of a benchmark's name.
    #[arg(conflicts_with_all = ["peers", "books", "only", "command", "against"], allow_hyphen_values = true)]
    criterion: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Table {
    /// A put's price, beside QuantLib.
    Puts,
    /// A chain of true Americans, priced and inverted, beside QuantLib.
    Chain,
    /// A swaption's price and calibration, beside QuantLib.
    Swaptions,
    /// The bootstrap of two curves, beside QuantLib.
    Curves,
    /// An equity book's exposure, beside ORE.
    Exposure,
    /// A rates book's exposure, beside ORE.
    RatesExposure,
    /// A rates book's error of CVA against time, beside ORE.
    CvaError,
    /// Large and awkward equity books.
    Books,
    /// The sample book, by threads and by horizons.
    Sample,
    /// Single options with many dates, or with jumps and almost no diffusion.
    SlowOptions,
    /// Large rates books.
    RatesBooks,
    /// A small bank's book in three currencies: prices, exposure and sensitivities.
    Bank,
    /// The same bank with 2,000 and 20,000 trades.
    LargeBank,
}

impl Table {
    fn needs_peers(self) -> bool {
        !matches!(
            self,
            Self::Books
                | Self::Sample
                | Self::SlowOptions
                | Self::RatesBooks
                | Self::Bank
                | Self::LargeBank
        )
    }

    fn make(self, tools: &Tools) -> Result<String> {
        match self {
            Self::Puts => pricing::compare(tools),
            Self::Chain => chain::compare(tools),
            Self::Swaptions => swaptions::compare(tools),
            Self::Curves => curves::compare(tools),
            Self::Exposure => books::compare(tools),
            Self::RatesExposure => rates::compare(tools),
            Self::CvaError => cva_error::compare(tools),
            Self::Books => books::survey(tools),
            Self::Sample => sample::survey(tools),
            Self::SlowOptions => slow_options::survey(tools),
            Self::RatesBooks => rates::survey(tools),
            Self::Bank => bank::survey(tools),
            Self::LargeBank => bank::scale(tools),
        }
    }
}

pub(crate) fn run(options: &Options) -> Result<()> {
    if options.only.iter().any(|table| !options.peers && (table.needs_peers() || !options.books)) {
        return Err("--only needs --peers, or --books for a table that has no peer".into());
    }
    if !options.peers && !options.books {
        return programs::run(
            programs::cargo()
                .args(["bench", "--package", "benches", "--"])
                .args(&options.criterion),
        );
    }
    // The tables with peers time code in this program. The others time the command alone.
    if options.peers && cfg!(debug_assertions) {
        return Err("these timings need a release build: use `cargo xtask bench`".into());
    }
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let tools = Tools::prepare(options.peers, options.command.clone(), options.against.clone())?;
    let mut page = String::new();
    let mut show = |section: String| {
        println!("{section}");
        page += &section;
        page.push('\n');
    };
    show(format!("{}\n", tools::hardware()));
    for table in Table::value_variants() {
        let is_asked = options.only.is_empty() || options.only.contains(table);
        if is_asked && (options.peers || !table.needs_peers()) {
            let start = Instant::now();
            show(table.make(&tools)?);
            eprintln!("that table took {:.0} s", start.elapsed().as_secs_f64());
        }
    }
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

/// How many times the first is the second, to at least two digits.
fn ratio(numerator: f64, denominator: f64) -> String {
    let ratio = numerator / denominator;
    format!("{ratio:.*}x", usize::from(ratio < 20.0) + usize::from(ratio < 2.0))
}
