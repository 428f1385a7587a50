//! Reruns the study of Dhandapani and Jain, and writes its figures, tables and verdicts.

mod claims;
mod convergence;
mod exposure;
mod findings;
mod method;
mod page;
mod profiles;
mod schemes;
mod study;
mod table;
mod values;

use std::fs;
use std::io::{Write, stdout};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{Args, ValueEnum};

use self::claims::Claim;
use self::findings::{Findings, Floor};
use self::study::Study;
use crate::Result;

#[derive(Args)]
pub(crate) struct Options {
    /// Use fewer seeds and epochs, for CI. The verdicts may differ from a full run's.
    #[arg(long)]
    quick: bool,
    /// Run one experiment.
    #[arg(long, value_name = "NAME")]
    only: Option<Experiment>,
    /// Where to write [default: target/reproduce].
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Experiment {
    /// Price error by epoch and by time, and the ablation.
    Convergence,
    /// The value at each exercise date, and its error.
    Pv,
    /// EE and PFE under the risk-neutral measure.
    RiskNeutral,
    /// EE and PFE under four real-world scenarios.
    RealWorld,
    /// EE and PFE between the exercise dates.
    FineGrid,
    /// LSM's interpolation schemes against its true fit.
    Interpolation,
}

impl Experiment {
    fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }

    fn run(self, study: &Study) -> Result<Findings> {
        match self {
            Self::Convergence => convergence::run(study),
            Self::Pv => values::run(study),
            Self::RiskNeutral => exposure::risk_neutral(study),
            Self::RealWorld => exposure::real_world(study),
            Self::FineGrid => exposure::fine_grid(study),
            Self::Interpolation => schemes::run(study),
        }
    }
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let out = options.out.clone().unwrap_or_else(|| crate::workspace().join("target/reproduce"));
    fs::create_dir_all(&out)
        .map_err(|error| format!("cannot create {}: {error}", out.display()))?;
    let study = Study::new(options.quick)?;
    let mut sections = Vec::new();
    for &experiment in Experiment::value_variants() {
        if options.only.is_none_or(|only| only == experiment) {
            let started = Instant::now();
            sections.push((experiment.name(), experiment.run(&study)?));
            eprintln!("{:<14} {:5.1} s", experiment.name(), started.elapsed().as_secs_f64());
        }
    }

    let all = || sections.iter().map(|(_, findings)| findings);
    let mut claims: Vec<Claim> = all().flat_map(|findings| findings.claims.clone()).collect();
    if options.only.is_none() {
        claims.push(exposure::beats_lsm_everywhere(all()));
    }
    let floors: Vec<Floor> = all().flat_map(|findings| findings.floors.clone()).collect();
    for (name, findings) in &sections {
        write(&out, &format!("{name}-summary.csv"), &findings.summary.to_csv()?)?;
        for exhibit in &findings.exhibits {
            write(&out, &format!("{}.svg", exhibit.name), &exhibit.svg)?;
            write(&out, &format!("{}.csv", exhibit.name), &exhibit.data.to_csv()?)?;
        }
    }
    write(&out, "claims.csv", &Claim::table(&claims).to_csv()?)?;
    write(&out, "accuracy.csv", &Floor::table(&floors).to_csv()?)?;
    write(&out, "index.html", &page::render(&study, &sections, &claims, &floors))?;

    let verdicts: String = claims.iter().map(|claim| format!("{claim}\n")).collect();
    // The results are on disk, so a closed pipe loses nothing.
    let _ = writeln!(stdout(), "{verdicts}\nRead {}", out.join("index.html").display());
    Floor::check(&floors)
}

fn write(folder: &Path, name: &str, text: &str) -> Result<()> {
    let path = folder.join(name);
    Ok(fs::write(&path, text)
        .map_err(|error| format!("cannot write {}: {error}", path.display()))?)
}
