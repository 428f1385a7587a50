//! Experiment 2: the option's value on each validation path at each exercise date.

use bermudan_report::{Chart, Figure};
use rayon::prelude::*;

use super::claims::{Claim, Contest};
use super::findings::{Exhibit, Findings, Floor};
use super::method::Method;
use super::study::{Put, SIZES, Study, gaps, median, sizes};
use super::table::{Table, text};
use crate::Result;

const INTRODUCTION: &str = "The present value (PV) at each exercise date, given no exercise before \
    it, across the spots of the validation paths. An error line breaks off where the error is \
    exactly zero, because the method and COS both exercise there. Errors under 1e-9 run along the \
    axis. At expiry every method gives the \
    payoff, so that date is left out of the verdict.";

/// COS is the reference for those after it.
const METHODS: [Method; 5] =
    [Method::Cos, Method::RlnnOpt, Method::Lsm, Method::Hedge, Method::Lsm2001];

/// The most that the largest error may be. The first is a promise, and the others are twice the
/// measured error.
const LIMITS: [(Method, f64); 3] =
    [(Method::Hedge, 9e-6), (Method::RlnnOpt, 0.011), (Method::Lsm2001, 0.032)];

/// One seed's values on one date.
struct Date {
    time: f64,
    /// Rising.
    spots: Vec<f64>,
    /// By method, and then by spot.
    values: Vec<Vec<f64>>,
}

pub(super) fn run(study: &Study) -> Result<Findings> {
    let names = METHODS[1..].iter().map(|method| method.name());
    let mut findings = Findings {
        title: "Value at the exercise dates",
        introduction: INTRODUCTION,
        summary: Table::new(["Put", "Time", "Error"].into_iter().chain(names)),
        summary_caption: "The RMS and the largest error over the paths, as medians over the seeds.",
        ..Findings::default()
    };
    let mut guarded = Vec::new();
    for put in &study.puts {
        let runs = study.seeds.par_iter().map(|&seed| measure(study, put, seed));
        let runs: Vec<Vec<Date>> = runs.collect::<Result<_>>()?;
        findings.exhibits.push(exhibit(put, &runs[0])?);
        for (date, Date { time, .. }) in runs[0][..runs[0].len() - 1].iter().enumerate() {
            for (kind, label) in SIZES.into_iter().enumerate() {
                let errors =
                    [1, 2, 3, 4].map(|method| {
                        median(runs.iter().map(|run| {
                            sizes(&run[date].values[method], &run[date].values[0])[kind]
                        }))
                    });
                findings.summary.push([text(put.name), text(time), text(label)], errors);
                let case = format!("{}, {label} PV error at {time}", put.name);
                findings.against_lsm.push(Contest { case, ours: errors[0], theirs: errors[1] });
                guarded.extend(METHODS[1..].iter().copied().zip(errors));
            }
        }
    }
    findings.claims.push(Claim::of_contests(
        "The static hedge's PV is closer to COS than LSM's",
        "for a put and a date, its RMS error is the smaller; and again for the largest error",
        "RLNN-OPT's error over LSM's",
        &findings.against_lsm,
    ));
    findings.floors = Floor::each("largest PV error", &guarded, &LIMITS);
    Ok(findings)
}

fn measure(study: &Study, put: &Put, seed: u64) -> Result<Vec<Date>> {
    let paths = Study::validation(&study.model, put.option.schedule().times(), seed)?;
    let valuers = METHODS.into_iter().map(|method| study.valuer(method, put, seed));
    let valuers: Vec<_> = valuers.collect::<Result<_>>()?;
    let date = |(&time, spots): (&f64, &Vec<f64>)| {
        let mut spots = spots.clone();
        spots.sort_by(f64::total_cmp);
        let mut values = vec![vec![0.0; spots.len()]; METHODS.len()];
        for (valuer, values) in valuers.iter().zip(&mut values) {
            valuer.values(time, &spots, values)?;
        }
        Ok(Date { time, spots, values })
    };
    paths.times().iter().zip(paths.spots()).map(date).collect()
}

fn exhibit(put: &Put, dates: &[Date]) -> Result<Exhibit> {
    let mut data = Table::new(["time", "spot"].into_iter().chain(METHODS.map(Method::name)));
    let mut charts = Vec::new();
    for Date { time, spots, values } in dates {
        for (path, &spot) in spots.iter().enumerate() {
            data.push([(*time).into(), spot.into()], values.iter().map(|values| values[path]));
        }
        let mut levels = Chart::new(format!("PV at time {time}")).x_label("Spot").y_label("PV");
        let errors = if values.iter().all(|own| *own == values[0]) {
            Chart::new(format!("Error at time {time}: none, as all give the payoff")).y_from_zero()
        } else {
            Chart::new(format!("Error at time {time}")).log_y().y_range(1e-9, 1.0)
        };
        let mut errors = errors.x_label("Spot").y_label("Size of the error");
        for (method, own) in METHODS.into_iter().zip(values) {
            levels = levels.series(method.line(spots.iter().copied().zip(own.iter().copied())));
            if method != Method::Cos {
                errors =
                    errors.series(method.line(spots.iter().copied().zip(gaps(own, &values[0]))));
            }
        }
        charts.extend([levels, errors]);
    }
    let title = format!("PV and its error against COS: {}", put.title());
    let figure = Figure::new(charts).title(title).columns(2).panel_size(540, 250);
    Exhibit::new(&format!("pv {}", put.name), &figure, data)
}
