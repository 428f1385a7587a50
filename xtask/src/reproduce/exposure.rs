//! Experiments 3 to 5: exposure profiles of the static hedge and of LSM, against COS.

use bermudan_lsm::Interpolation;
use bermudan_market::BlackScholes;

use super::claims::{Claim, Contest};
use super::findings::{Findings, Floor};
use super::method::Method;
use super::profiles::{MEASURES, Profiles, fine_horizons, horizons};
use super::study::{LARGEST, Study};
use super::table::{Table, text};
use crate::Result;

/// The drift and the vol of each real-world scenario.
const SCENARIOS: [(f64, f64); 4] = [(0.07, 0.1), (0.1, 0.3), (0.15, 0.5), (0.01, 0.5)];
/// A profile aligns with that of COS if its error is under this share of the peak.
const ALIGNED: f64 = 0.01;
/// The most error of `hedge`, as a share of the peak.
const HEDGE_LIMIT: f64 = 1e-4;

/// How the validation paths are drawn.
struct Law {
    /// Empty where an experiment has only one.
    label: String,
    description: String,
    model: BlackScholes,
}

struct Comparison {
    name: &'static str,
    title: &'static str,
    introduction: &'static str,
    laws: Vec<Law>,
    times: Vec<f64>,
    lsm: Method,
    /// That the static hedge aligns with COS, and that it beats LSM.
    claims: [&'static str; 2],
    /// The most error, as a share of the peak, of RLNN-OPT and of LSM 2001: twice a quick run's.
    limits: [f64; 2],
}

pub(super) fn risk_neutral(study: &Study) -> Result<Findings> {
    let comparison = Comparison {
        name: "risk-neutral",
        title: "Risk-neutral exposure",
        introduction: "Exposure on a path is the option's value, floored at zero, up to the date \
            on which the method exercises, and zero afterwards. EE is its mean and PFE its 99% \
            quantile. Every method sees the same paths, so an error is the method's own and not \
            sampling noise. Errors under 1e-10 are drawn at that level. They are mostly exact \
            zeros: a path that has just been exercised is worth the payoff under any method.",
        laws: pricing_law(study, "risk-neutral"),
        times: horizons(4),
        lsm: Method::Lsm,
        claims: [
            "The static hedge's risk-neutral profiles align with COS",
            "The static hedge beats LSM on risk-neutral profiles",
        ],
        limits: [0.02, 0.22],
    };
    comparison.run(study)
}

pub(super) fn real_world(study: &Study) -> Result<Findings> {
    let law = |(number, (drift, vol)): (usize, (f64, f64))| {
        let label = format!("scenario {number}");
        let description = format!("{label}: drift {drift}, vol {vol}");
        Ok(Law { label, description, model: study.model.real_world(drift, vol)? })
    };
    let comparison = Comparison {
        name: "real-world",
        title: "Real-world exposure",
        introduction: "The methods keep their risk-neutral fits, at a vol of 0.2, and the paths \
            come from four other laws. At a vol of 0.5 many paths go where no training path went, \
            so this tests how each fit extrapolates.",
        laws: (1..).zip(SCENARIOS).map(law).collect::<Result<_>>()?,
        times: horizons(4),
        lsm: Method::Lsm,
        claims: [
            "The static hedge's real-world profiles align with COS",
            "The static hedge beats LSM on real-world profiles",
        ],
        limits: [0.03, 0.24],
    };
    comparison.run(study)
}

pub(super) fn fine_grid(study: &Study) -> Result<Findings> {
    let comparison = Comparison {
        name: "fine-grid",
        title: "Exposure between exercise dates",
        introduction: "Each period gains three horizons. A network prices its options there in \
            closed form. The paper's LSM interpolates each path's value in time between the two \
            exercise dates, and LSM 2001 makes a new regression at each horizon.",
        laws: pricing_law(study, "risk-neutral, on the finer grid"),
        times: fine_horizons(),
        lsm: Method::Scheme(Interpolation::OptionValue),
        claims: [
            "The static hedge aligns with COS between exercise dates",
            "The static hedge beats interpolated LSM between exercise dates",
        ],
        limits: [0.035, 0.5],
    };
    comparison.run(study)
}

pub(super) fn beats_lsm_everywhere<'a>(all: impl Iterator<Item = &'a Findings>) -> Claim {
    Claim::of_contests(
        "The static hedge beats LSM in every case",
        "as in the four comparisons with LSM above, taken together",
        "RLNN-OPT's error over LSM's",
        &all.flat_map(|findings| findings.against_lsm.clone()).collect::<Vec<_>>(),
    )
}

fn pricing_law(study: &Study, description: &str) -> Vec<Law> {
    vec![Law { label: String::new(), description: description.into(), model: study.model.clone() }]
}

impl Comparison {
    fn run(&self, study: &Study) -> Result<Findings> {
        let methods = [Method::Cos, Method::RlnnOpt, self.lsm, Method::Hedge, Method::Lsm2001];
        let names = methods[1..].iter().map(|method| method.name());
        let mut findings = Findings {
            title: self.title,
            introduction: self.introduction,
            summary: Table::new(["Case", "Peak of COS"].into_iter().chain(names)),
            summary_caption: "The largest error over the horizons, as the median over the seeds.",
            ..Findings::default()
        };
        let (mut alignments, mut shares) = (Vec::new(), Vec::new());
        for put in &study.puts {
            for law in &self.laws {
                let profiles = Profiles::measure(study, put, &law.model, &methods, &self.times)?;
                let setting = format!("{} {}", put.name, law.label).trim_end().to_owned();
                let title = format!("Exposure of the {}, {}", put.title(), law.description);
                findings
                    .exhibits
                    .push(profiles.exhibit(&format!("{} {setting}", self.name), &title)?);
                for (measure, label) in MEASURES.into_iter().enumerate() {
                    let (errors, peak) =
                        (profiles.errors(measure, LARGEST), profiles.peak(measure));
                    let case = format!("{setting}, {label}");
                    findings.summary.push([text(&case), peak.into()], errors.clone());
                    alignments.push(Contest {
                        case: case.clone(),
                        ours: errors[0],
                        theirs: ALIGNED * peak,
                    });
                    findings.against_lsm.push(Contest { case, ours: errors[0], theirs: errors[1] });
                    shares.extend(
                        methods[1..]
                            .iter()
                            .zip(errors)
                            .map(|(&method, error)| (method, error / peak)),
                    );
                }
            }
        }
        findings.claims = vec![
            Claim::of_contests(
                self.claims[0],
                "for a profile, its largest error is under 1% of the peak",
                "Error in per cent of the peak",
                &alignments,
            ),
            Claim::of_contests(
                self.claims[1],
                "for a profile, its largest error is the smaller",
                "RLNN-OPT's error over LSM's",
                &findings.against_lsm,
            ),
        ];
        for contest in &mut findings.against_lsm {
            contest.case = format!("{} {}", self.name, contest.case);
        }
        let limits = [
            (Method::Hedge, HEDGE_LIMIT),
            (Method::RlnnOpt, self.limits[0]),
            (Method::Lsm2001, self.limits[1]),
        ];
        findings.floors =
            Floor::each(&format!("{} profile error over the peak", self.name), &shares, &limits);
        Ok(findings)
    }
}
