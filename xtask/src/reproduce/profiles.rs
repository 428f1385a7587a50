//! EE and PFE profiles of several methods on the same paths, for each seed.

use bermudan_exposure::{Exposure, NettingSet, Profile, Trade};
use bermudan_market::{BlackScholes, Correlations, Scenarios};
use bermudan_report::{Chart, Figure};
use rayon::prelude::*;

use super::findings::Exhibit;
use super::method::Method;
use super::study::{Put, Study, gaps, median, sizes};
use super::table::{Table, text};
use crate::Result;

const PFE_QUANTILE: f64 = 0.99;
/// The engine's tables of values must not add to the errors that are measured.
const TABLE_TOLERANCE: f64 = 1e-9;
/// Errors below this are within the accuracy of COS.
const SMALLEST: f64 = 1e-10;
pub(super) const MEASURES: [&str; 2] = ["PFE", "EE"];

/// `count` equal steps over the puts' year.
pub(super) fn horizons(count: usize) -> Vec<f64> {
    (1..=count).map(|step| step as f64 / count as f64).collect()
}

/// The exercise dates, and three horizons in each period.
pub(super) fn fine_horizons() -> Vec<f64> {
    horizons(16)
}

pub(super) struct Profiles<'a> {
    /// The first is the reference for the others.
    methods: &'a [Method],
    times: &'a [f64],
    /// By seed, method, measure and horizon.
    runs: Vec<Vec<[Vec<f64>; 2]>>,
}

impl<'a> Profiles<'a> {
    /// Trains under the study's model, and measures on paths of `law`.
    pub(super) fn measure(
        study: &Study,
        put: &Put,
        law: &BlackScholes,
        methods: &'a [Method],
        times: &'a [f64],
    ) -> Result<Self> {
        let run = |&seed: &u64| {
            let paths = Study::validation(law, times, seed)?;
            let one = Correlations::independent(1);
            let scenarios = Scenarios::supplied(vec![law.clone()], one, vec![paths.clone()], seed)?;
            let rates = study.model.rates();
            let profile = |&method: &Method| {
                if let Method::Scheme(scheme) = method {
                    let values = study.lsm(put, seed)?.path_values(&paths, scheme)?;
                    return Ok(measures(&Profile::from_values(
                        times,
                        &values,
                        rates,
                        PFE_QUANTILE,
                    )?));
                }
                let set =
                    NettingSet::new(vec![Trade::new(study.valuer(method, put, seed)?, 0, 1.0)?]);
                let engine =
                    Exposure::builder().pfe_quantile(PFE_QUANTILE).tolerance(TABLE_TOLERANCE);
                Ok(measures(engine.run(&[set], &scenarios, rates)?[0].profile()))
            };
            methods.iter().map(profile).collect::<Result<Vec<_>>>()
        };
        Ok(Self { methods, times, runs: study.seeds.par_iter().map(run).collect::<Result<_>>()? })
    }

    /// For each method but the reference, the median over the seeds of one `size` of its error.
    pub(super) fn errors(&self, measure: usize, size: usize) -> Vec<f64> {
        let error = |method: usize| {
            median(self.runs.iter().map(|run| sizes(&run[method][measure], &run[0][measure])[size]))
        };
        (1..self.methods.len()).map(error).collect()
    }

    /// The median over the seeds of the reference's highest point.
    pub(super) fn peak(&self, measure: usize) -> f64 {
        median(self.runs.iter().map(|run| run[0][measure].iter().copied().fold(0.0, f64::max)))
    }

    /// The first seed's profiles above their errors.
    pub(super) fn exhibit(&self, name: &str, title: &str) -> Result<Exhibit> {
        let run = &self.runs[0];
        let mut data = Table::new(["method", "time", "pfe", "ee", "pfe_error", "ee_error"]);
        for (method, [pfe, ee]) in self.methods.iter().zip(run) {
            for (at, &time) in self.times.iter().enumerate() {
                let errors = [pfe[at] - run[0][0][at], ee[at] - run[0][1][at]];
                data.push([text(method.name())], [time, pfe[at], ee[at]].into_iter().chain(errors));
            }
        }
        let times = || self.times.iter().copied();
        let methods = || self.methods.iter().zip(run);
        let levels = [(0, "99% PFE"), (1, "EE")].map(|(measure, title)| {
            let chart = Chart::new(title).x_label("Years").y_label("Exposure").y_from_zero();
            methods().fold(chart, |chart, (method, own)| {
                chart.series(method.marked(times().zip(own[measure].iter().copied())))
            })
        });
        // The schemes are one method on the exercise dates, so their lines break there.
        let least = if self.methods[0] == Method::Cos { SMALLEST } else { 0.0 };
        let errors = [0, 1].map(|measure| {
            let title = format!("{} error against {}", MEASURES[measure], self.methods[0].name());
            let chart = Chart::new(title).x_label("Years").y_label("Size of the error").log_y();
            methods().skip(1).fold(chart, |chart, (method, own)| {
                let gaps = gaps(&own[measure], &run[0][measure]);
                chart.series(
                    method.marked(
                        times().zip(gaps.map(|gap| if gap < SMALLEST { least } else { gap })),
                    ),
                )
            })
        });
        let figure = Figure::new(levels.into_iter().chain(errors))
            .title(title)
            .columns(2)
            .panel_size(540, 270);
        Exhibit::new(name, &figure, data)
    }
}

/// The PFE and the EE at each horizon after today.
fn measures(profile: &Profile) -> [Vec<f64>; 2] {
    let points = || profile.points().iter().filter(|point| point.time > 0.0);
    [points().map(|point| point.pfe).collect(), points().map(|point| point.ee).collect()]
}
