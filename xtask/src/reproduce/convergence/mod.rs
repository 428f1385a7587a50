//! Experiment 1: how fast each trainer's price approaches that of COS.

mod runs;

use bermudan_core::Valuer;
use bermudan_report::{Chart, Figure};

use self::runs::{Curve, Point};
use super::claims::{Claim, Contest};
use super::findings::{Exhibit, Findings, Floor};
use super::method::Method::{self, *};
use super::study::Study;
use super::table::{Table, text};
use crate::Result;

const INTRODUCTION: &str = "Each trainer prices each put on 50,000 paths. A point is a whole fit \
    with that many epochs on every exercise date; an epoch is one pass over the paths. Lines are \
    medians over the seeds, and bands run between the quartiles. RLNN-OPT changes two things in \
    RLNN, the start and the optimiser, and the ablation makes each change alone. The additions have \
    no epochs. RLNN's steps never shrink, so its error levels off instead of falling further; \
    that of RLNN-OPT levels off because its stopping rule ends the training. Times are for a whole fit on one thread, simulation included.";

/// A price has converged once its median error stays within this share of the spot.
const CONVERGED: f64 = 1e-4;

/// The most that a price error may be. The first three are promises. RLNN's is the size of its
/// steps, and that of LSM is three standard errors.
const LIMITS: [(Method, f64); 5] =
    [(Cos, 9e-10), (Hedge, 9e-7), (RlnnOpt, 1e-4), (Rlnn, 1e-3), (Lsm2001, 1.2e-3)];

pub(super) fn run(study: &Study) -> Result<Findings> {
    let epochs: &[usize] =
        if study.quick { &[1, 3, 25] } else { &[0, 1, 2, 3, 5, 10, 15, 25, 50, 100] };
    let results = Results { study, epochs, curves: runs::measure(study, epochs)? };
    let main = [RlnnOpt, Rlnn, Hedge, Lsm2001];
    let ablation = [RlnnOpt, Unstopped, OptimiserOnly, StartOnly, Rlnn];
    Ok(Findings {
        title: "Convergence of the price",
        introduction: INTRODUCTION,
        summary: results.summary(&ablation),
        summary_caption: "The median size of the price error, by epochs. Zero epochs leave the start as it is.",
        exhibits: vec![
            results.exhibit("convergence-by-epoch", "Price error by epoch", &main, false)?,
            results.exhibit("convergence-by-time", "Price error by wall time", &main, true)?,
            results.exhibit(
                "convergence-ablation",
                "Price error with each change alone",
                &ablation,
                false,
            )?,
        ],
        claims: vec![
            results.three_against_twenty_five(),
            results.faster(),
            results.both_changes_help(),
        ],
        floors: results.floors(),
        against_lsm: Vec::new(),
    })
}

struct Results<'a> {
    study: &'a Study,
    epochs: &'a [usize],
    curves: Vec<Curve>,
}

impl Results<'_> {
    /// One curve for each put.
    fn of(&self, method: Method) -> impl Iterator<Item = &Curve> {
        self.curves.iter().filter(move |curve| curve.method == method)
    }

    fn errors_at(&self, method: Method, epochs: usize) -> Vec<f64> {
        let points = self.of(method).flat_map(|curve| &curve.points);
        points
            .filter(|point| point.epochs.is_none_or(|own| own == epochs))
            .map(|point| point.error(0.5))
            .collect()
    }

    /// For each put, the fewest epochs from which the price stays converged.
    fn converged(&self, method: Method) -> Vec<Option<usize>> {
        let first = |curve: &Curve| {
            curve
                .points
                .iter()
                .rev()
                .take_while(|point| point.error(0.5) <= CONVERGED)
                .last()?
                .epochs
        };
        self.of(method).map(first).collect()
    }

    fn three_against_twenty_five(&self) -> Claim {
        let [ours, theirs] = [RlnnOpt, Rlnn].map(|method| self.converged(method));
        let most = self.epochs[self.epochs.len() - 1];
        let list = |counts: &[Option<usize>]| {
            let word = |count: &Option<usize>| {
                count.map_or(format!("not by {most}"), |count| count.to_string())
            };
            counts.iter().map(word).collect::<Vec<_>>().join(", ")
        };
        let errors = |method, epochs| {
            self.errors_at(method, epochs)
                .iter()
                .map(|error| format!("{error:.1e}"))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let measured = format!(
            "ATM, ITM, OTM. Epochs to converge: RLNN-OPT {}; RLNN {}. Errors: RLNN-OPT at 3 epochs {}; RLNN at 25 epochs {}",
            list(&ours),
            list(&theirs),
            errors(RlnnOpt, 3),
            errors(Rlnn, 25),
        );
        let within = |counts: Vec<Option<usize>>, low, high| {
            counts
                .into_iter()
                .map(move |count| count.is_some_and(|count| (low..=high).contains(&count)))
        };
        Claim::new(
            "RLNN-OPT converges in 3 epochs where RLNN takes 25",
            "for a put and a trainer, the price error stays within 1e-4 from 3 epochs or fewer (RLNN-OPT), or from 15 to 50 (RLNN)",
            measured,
            within(ours, 0, 3).chain(within(theirs, 15, 50)).collect(),
        )
    }

    /// The errors of two trainers after three epochs, put by put.
    fn contests(&self, ours: Method, theirs: Method, label: &str) -> Vec<Contest> {
        let errors = self.errors_at(ours, 3).into_iter().zip(self.errors_at(theirs, 3));
        let contest =
            |((ours, theirs), name)| Contest { case: format!("{name}{label}"), ours, theirs };
        errors.zip(self.study.puts.iter().map(|put| put.name)).map(contest).collect()
    }

    fn faster(&self) -> Claim {
        Claim::of_contests(
            "RLNN-OPT converges faster than RLNN",
            "for a put, its price error after 3 epochs is the smaller",
            "RLNN-OPT's error over RLNN's",
            &self.contests(RlnnOpt, Rlnn, ""),
        )
    }

    fn both_changes_help(&self) -> Claim {
        let contests = [
            self.contests(RlnnOpt, OptimiserOnly, ", the start"),
            self.contests(RlnnOpt, StartOnly, ", the optimiser"),
        ];
        Claim::of_contests(
            "Both the new start and the new optimiser speed it up",
            "for a put and a change, undoing the change raises the price error after 3 epochs",
            "Error with the change over error without",
            &contests.concat(),
        )
    }

    fn floors(&self) -> Vec<Floor> {
        let cos = self.study.puts.iter().map(|put| (Cos, put.cos.price() - put.known_price));
        let defaults = [(Hedge, 0), (Lsm2001, 0), (RlnnOpt, 3), (Rlnn, 25)];
        let errors = |(method, epochs)| {
            self.errors_at(method, epochs).into_iter().map(move |error| (method, error))
        };
        let errors: Vec<_> = cos.chain(defaults.into_iter().flat_map(errors)).collect();
        Floor::each("price error", &errors, &LIMITS)
    }

    fn summary(&self, methods: &[Method]) -> Table {
        let epochs = self.epochs.iter().map(usize::to_string);
        let mut table = Table::new(["Trainer".into(), "Put".into()].into_iter().chain(epochs));
        for curve in methods.iter().flat_map(|&method| self.of(method)) {
            let labels = [curve.method.name(), self.study.puts[curve.put].name];
            table.push(labels.map(text), curve.points.iter().map(|point| point.error(0.5)));
        }
        table
    }

    fn exhibit(
        &self,
        name: &str,
        title: &str,
        methods: &[Method],
        by_time: bool,
    ) -> Result<Exhibit> {
        let header = [
            "put",
            "method",
            "epochs",
            "median",
            "least",
            "lower_quartile",
            "upper_quartile",
            "most",
        ];
        let mut data = Table::new(header.into_iter().chain(by_time.then_some("seconds")));
        let mut charts = Vec::new();
        for (index, put) in self.study.puts.iter().enumerate() {
            let x_label = if by_time { "Seconds" } else { "Epochs" };
            let mut chart = Chart::new(put.title())
                .x_label(x_label)
                .y_label("Size of the price error")
                .log_x()
                .log_y();
            for curve in methods.iter().flat_map(|&method| self.of(method).nth(index)) {
                for point in &curve.points {
                    let epochs = point.epochs.map(|epochs| epochs.to_string()).unwrap_or_default();
                    let errors = [0.5, 0.0, 0.25, 0.75, 1.0].map(|share| point.error(share));
                    let numbers = errors.into_iter().chain(by_time.then(|| point.seconds()));
                    data.push([put.name, curve.method.name(), &epochs].map(text), numbers);
                }
                chart = chart.series(self.series(curve, by_time));
            }
            charts.push(chart);
        }
        Exhibit::new(name, &Figure::new(charts).title(title).panel_size(380, 340), data)
    }

    fn series(&self, curve: &Curve, by_time: bool) -> bermudan_report::Series {
        let places = |point: &Point| match point.epochs {
            Some(0) => vec![],
            _ if by_time => vec![point.seconds()],
            Some(epochs) => vec![epochs as f64],
            None => vec![1.0, self.epochs[self.epochs.len() - 1] as f64],
        };
        let placed = || {
            curve.points.iter().flat_map(|point| places(point).into_iter().map(move |x| (x, point)))
        };
        let medians = placed().map(|(x, point)| (x, point.error(0.5)));
        match curve.points[0].epochs {
            Some(_) => curve
                .method
                .marked(medians)
                .band(placed().map(|(x, point)| (x, point.error(0.25), point.error(0.75)))),
            None if by_time => curve.method.marked(medians),
            None => curve.method.line(medians),
        }
    }
}
