//! Experiment 6: LSM's three interpolation schemes against a regression at each horizon.

use bermudan_lsm::Interpolation::{ContinuationValue, OptionValue, Parameters, TrueFit};

use super::claims::{Claim, Contest};
use super::findings::Findings;
use super::method::Method;
use super::profiles::{MEASURES, Profiles, fine_horizons};
use super::study::{SIZES, Study};
use super::table::{Table, text};
use crate::Result;

const INTRODUCTION: &str = "LSM has a polynomial for each exercise date only. The true fit \
    regresses a new one at each horizon, and is the reference here in place of COS. The schemes \
    avoid that work by interpolating in time: each path's option values, each path's continuation \
    values, or the polynomials' parameters. The first two read the path's future. All agree on the \
    exercise dates, where the error lines break. The first two also agree throughout the last \
    period, where one line hides the other.";

pub(super) fn run(study: &Study) -> Result<Findings> {
    let methods = [TrueFit, OptionValue, ContinuationValue, Parameters].map(Method::Scheme);
    let names = methods[1..].iter().map(|method| method.name());
    let mut findings = Findings {
        title: "Interpolation schemes for LSM",
        introduction: INTRODUCTION,
        summary: Table::new(["Case", "Peak of the true fit"].into_iter().chain(names)),
        summary_caption: "The RMS and the largest error over the horizons, as medians over the seeds.",
        ..Findings::default()
    };
    let (times, mut contests) = (fine_horizons(), Vec::new());
    for put in &study.puts {
        let profiles = Profiles::measure(study, put, &study.model, &methods, &times)?;
        let title = format!("LSM between exercise dates: {}", put.title());
        findings.exhibits.push(profiles.exhibit(&format!("interpolation {}", put.name), &title)?);
        for (measure, label) in MEASURES.into_iter().enumerate() {
            for (size, kind) in SIZES.into_iter().enumerate() {
                let case = format!("{}, {kind} {label} error", put.name);
                let errors = profiles.errors(measure, size);
                findings.summary.push([text(&case), profiles.peak(measure).into()], errors.clone());
                contests.push(Contest { case, ours: errors[0], theirs: errors[1].min(errors[2]) });
            }
        }
    }
    findings.claims.push(Claim::of_contests(
        "Option value interpolation is the best scheme",
        "for a profile, neither other scheme has a smaller RMS error against the true fit; and again for the largest error",
        "Its error over the best other scheme's",
        &contests,
    ));
    Ok(findings)
}
