//! The error of CVA against CPU time, for both our samplings and for ORE's regression engine.

use std::fs;

use bermudan_report::{Chart, Colour, Figure, Marker, Series};
use serde::Deserialize;

use super::command::{Usage, exposure, last_summary, time_exposure};
use super::rates::{CASES, REFERENCE, run_ore};
use super::tools::Tools;
use super::{duration, table};
use crate::Result;

/// Powers of two, which suit Sobol points.
const PATHS: [usize; 4] = [512, 2_048, 8_192, 32_768];
const OUR_SEEDS: u32 = 24;
/// ORE is too slow for as many seeds, or for the last count of paths.
const ORE_SEEDS: u32 = 6;
const ORE_RUNGS: usize = 3;

/// One run's CVA and CPU time.
#[derive(Deserialize)]
struct Draw {
    cva: f64,
    seconds: f64,
}

/// The runs on one count of paths.
struct Point {
    /// The least of any seed's.
    seconds: f64,
    /// The root mean square over the seeds, as a percentage of the reference.
    error: f64,
}

impl Point {
    /// `draw` takes the flags for the paths and the seed, which both programs spell alike.
    fn measure(
        paths: usize,
        seeds: u32,
        reference: f64,
        draw: impl Fn([&str; 4]) -> Result<Draw>,
    ) -> Result<Self> {
        let (mut seconds, mut squares) = (f64::INFINITY, 0.0);
        for seed in 1..=seeds {
            let run = draw(["--paths", &paths.to_string(), "--seed", &seed.to_string()])?;
            seconds = seconds.min(run.seconds);
            squares += (run.cva / reference - 1.0).powi(2);
        }
        Ok(Self { seconds, error: 100.0 * (squares / f64::from(seeds)).sqrt() })
    }

    fn cell(&self) -> String {
        let digits = if self.error < 0.1 { 3 } else { 2 };
        format!("{:.digits$}% in {}", self.error, duration(self.seconds))
    }
}

pub(super) fn compare(tools: &Tools) -> Result<String> {
    #[derive(Deserialize)]
    struct Ore {
        version: String,
    }
    eprintln!("running ORE on {ORE_SEEDS} seeds, which takes about two minutes");
    let [case, work] = CASES[0];
    let (Ore { version }, book) = run_ore(tools, case, &["--paths", &PATHS[0].to_string()])?;
    time_exposure(tools, &book, &REFERENCE, 1)?;
    let reference = last_summary(tools)?;

    let ladder = |rungs: usize, seeds: u32, draw: &dyn Fn([&str; 4]) -> Result<Draw>| {
        let point = |&paths: &usize| Point::measure(paths, seeds, reference.cva, draw);
        PATHS[..rungs].iter().map(point).collect::<Result<Vec<_>>>()
    };
    let ours = |sampling: &str| {
        ladder(PATHS.len(), OUR_SEEDS, &|flags| {
            let flags = [flags, ["--sampling", sampling, "--threads", "1"]].concat();
            let usage = Usage::once(tools, &exposure(tools, &book, &flags))?;
            Ok(Draw { cva: last_summary(tools)?.cva, seconds: usage.cpu })
        })
    };
    let (random, sobol) = (ours("random")?, ours("sobol")?);
    let theirs = ladder(ORE_RUNGS, ORE_SEEDS, &|flags| Ok(run_ore(tools, case, &flags)?.0))?;

    let names = [
        format!("random, {OUR_SEEDS} seeds"),
        format!("sobol, {OUR_SEEDS} seeds"),
        format!("ORE {version}, {ORE_SEEDS} seeds"),
    ];
    let line = |name: &str, points: &[Point], colour: Colour| {
        let points = points.iter().map(|point| (point.seconds, point.error));
        Series::line(name, points).colour(colour).marker(Marker::Circle)
    };
    let chart = Chart::new(format!("CVA error against CPU time: {work}"))
        .x_label("CPU seconds")
        .y_label("Root mean square error of CVA, %")
        .log_x()
        .log_y()
        .series(line(&names[0], &random, Colour::Blue))
        .series(line(&names[1], &sobol, Colour::Green))
        .series(line(&names[2], &theirs, Colour::Orange).dashed());
    let figure = Figure::new([chart]).panel_size(720, 420);
    fs::write(tools.folder.join("cva-error-against-time.svg"), figure.to_svg()?)?;

    let rows = Vec::from_iter(PATHS.iter().enumerate().map(|(rung, paths)| {
        let cell = |points: &[Point]| points.get(rung).map(Point::cell).unwrap_or_default();
        [paths.to_string(), cell(&random), cell(&sobol), cell(&theirs)]
    }));
    Ok(format!(
        "{}\nThe reference CVA is {:.0}, with a standard error of {:.4}%.\n",
        table(["Paths", &names[0], &names[1], &names[2]], &rows),
        reference.cva,
        100.0 * reference.cva_stderr / reference.cva
    ))
}
