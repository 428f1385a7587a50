//! One put by every method and by QuantLib: time against error.

use std::fs;

use bermudan_analytics::Cos;
use bermudan_core::{Bermudan, Schedule, Valuer};
use bermudan_lsm::Lsm;
use bermudan_market::BlackScholes;
use bermudan_report::{Chart, Colour, Figure, Marker, Series};
use bermudan_rlnn::{Rlnn, RlnnOpt, StaticHedge};
use serde::Deserialize;

use super::ladder::{Ladder, Rung};
use super::tools::Tools;
use super::{against_target, duration, table};
use crate::Result;

/// The put's exercise dates, and its price by quadrature.
const PUTS: [(usize, f64); 2] = [(4, 5.64237726391), (50, 5.78517121191)];
/// (method, error, the least ratio aimed at for each put).
const TARGETS: [(&str, f64, [f64; 2]); 3] =
    [("cos", 1e-6, [200.0; 2]), ("hedge", 1e-6, [20.0; 2]), ("hedge", 1e-4, [10.0, 2.0])];
/// The prices of reference are no better than this.
const LEAST_ERROR: f64 = 1e-11;

#[derive(Deserialize)]
struct QuantLib {
    version: String,
    ladders: Vec<Ladder>,
    lsm: Rung,
}

pub(super) fn compare(tools: &Tools) -> Result<String> {
    eprintln!("timing QuantLib's engines, which takes about two minutes");
    let quantlib: QuantLib = tools.ask("quantlib_prices.py", &[])?;
    let model = BlackScholes::new(100.0, 0.06, 0.2)?;
    let (mut rows, mut charts) = (Vec::new(), Vec::new());
    for (place, (dates, exact)) in PUTS.into_iter().enumerate() {
        let put = Bermudan::put(100.0, Schedule::evenly(1.0, dates)?)?;
        let ours = ladders(&put, &model)?;
        let theirs = Vec::from_iter(quantlib.ladders.iter().filter(|ladder| ladder.dates == dates));
        let cell = |rung: &Rung| {
            format!(
                "{}, error {:.1e} ({})",
                duration(rung.seconds),
                (rung.price - exact).abs(),
                rung.setting
            )
        };
        let mut row = |work: String, ours: &Rung, (engine, theirs): (&str, &Rung), target: f64| {
            let [ratio, target] = against_target(theirs.seconds / ours.seconds, target);
            rows.push([work, cell(ours), format!("{engine}: {}", cell(theirs)), ratio, target]);
        };
        for (method, error, targets) in TARGETS {
            let ours = ours
                .iter()
                .find(|ladder| ladder.engine == method)
                .and_then(|ladder| ladder.holding(exact, error));
            let held = theirs
                .iter()
                .filter_map(|ladder| Some((ladder.engine.as_str(), ladder.holding(exact, error)?)));
            let theirs = held.min_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds));
            let (ours, theirs) = ours
                .zip(theirs)
                .ok_or_else(|| format!("no setting holds {error:e} on {dates} dates"))?;
            row(format!("`{method}`, {dates} dates, to {error:e}"), ours, theirs, targets[place]);
        }
        if dates == 50 {
            let lsm = Lsm::builder().degree(3).paths(50_000).valuation_paths(50_000);
            let lsm =
                Rung::time(quantlib.lsm.setting.clone(), || Ok(lsm.fit(&put, &model)?.price()))?;
            row("`lsm`, cubic, 50 dates".into(), &lsm, ("MCAmericanEngine", &quantlib.lsm), 20.0);
        } else {
            rows.push(one_step(&put, &model)?);
        }
        charts.push(chart(dates, exact, &ours, &theirs));
    }
    let figure =
        Figure::new(charts).title("Price error against CPU time: a put with spot and strike 100");
    fs::write(tools.folder.join("error-against-time.svg"), figure.panel_size(520, 400).to_svg()?)?;
    let peer = format!("QuantLib {}", quantlib.version);
    Ok(table(["Work", "bermudan", &peer, "Ratio", "Target"], &rows))
}

fn ladders(put: &Bermudan, model: &BlackScholes) -> Result<Vec<Ladder>> {
    let dates = put.schedule().times().len();
    let ladder = |engine: &str,
                  settings: &[f64],
                  name: fn(f64) -> String,
                  price: &dyn Fn(f64) -> Result<f64>|
     -> Result<Ladder> {
        let runs = settings.iter().map(|&setting| Rung::time(name(setting), || price(setting)));
        Ok(Ladder { dates, engine: engine.into(), runs: runs.collect::<Result<_>>()? })
    };
    let tolerances = Vec::from_iter(
        (2..10).flat_map(|digits| [1.0, 0.5, 0.2].map(|step| step / 10f64.powi(digits))),
    );
    let paths = [3_125.0, 12_500.0, 50_000.0, 200_000.0];
    let (tolerance, count) =
        (|setting| format!("tolerance {setting:.0e}"), |setting| format!("{setting} paths"));
    Ok(vec![
        ladder("hedge", &tolerances[3..], tolerance, &|t| {
            Ok(StaticHedge::builder().tolerance(t).fit(put, model)?.price())
        })?,
        ladder("cos", &tolerances, tolerance, &|t| {
            Ok(Cos::builder().tolerance(t).fit(put, model)?.price())
        })?,
        ladder("rlnn-opt", &paths, count, &|n| {
            Ok(RlnnOpt::default().paths(n as usize).fit(put, model)?.price())
        })?,
        ladder("rlnn", &paths[..3], count, &|n| {
            Ok(Rlnn::default().paths(n as usize).fit(put, model)?.price())
        })?,
        ladder("lsm", &paths, count, &|n| {
            Ok(Lsm::builder().paths(n as usize).fit(put, model)?.price())
        })?,
    ])
}

/// A step of `rlnn-opt` ends in a least-squares solve over all paths, from prefix sums.
fn one_step(put: &Bermudan, model: &BlackScholes) -> Result<[String; 5]> {
    const STEPS: u32 = 20;
    let mut descent = RlnnOpt::default().paths(50_000).at_expiry(put, model)?;
    let (columns, targets) = descent.dense_problem();
    let steps = Rung::time(String::new(), || {
        Ok((0..STEPS).try_for_each(|_| descent.step()).map(|()| 0.0)?)
    })?;
    let dense = Rung::time(String::new(), || {
        Ok(bermudan_math::solve_least_squares(&columns, &targets)?[0])
    })?;
    let step = steps.seconds / f64::from(STEPS);
    let [ratio, target] = against_target(dense.seconds / step, 50.0);
    let peer = format!("not QuantLib, but faer's dense QR: {}", duration(dense.seconds));
    Ok(["one `rlnn-opt` step, 50,000 paths".into(), duration(step), peer, ratio, target])
}

fn chart(dates: usize, exact: f64, ours: &[Ladder], theirs: &[&Ladder]) -> Chart {
    let points = |ladder: &Ladder| {
        Vec::from_iter(
            ladder
                .runs
                .iter()
                .map(|rung| (rung.seconds, (rung.price - exact).abs().max(LEAST_ERROR))),
        )
    };
    let colours = [Colour::Green, Colour::Black, Colour::Blue, Colour::Purple, Colour::Vermilion];
    let ours = ours
        .iter()
        .zip(colours)
        .map(|(ladder, colour)| Series::line(&ladder.engine, points(ladder)).colour(colour));
    let drawn = theirs.iter().step_by(2).zip([Colour::Orange, Colour::Sky]);
    let theirs = drawn.map(|(ladder, colour)| {
        Series::line(format!("QuantLib {}", ladder.engine), points(ladder)).colour(colour).dashed()
    });
    let chart = Chart::new(format!("{dates} exercise dates"))
        .x_label("CPU seconds")
        .y_label("Price error")
        .log_x()
        .log_y();
    ours.chain(theirs).map(|series| series.marker(Marker::Circle)).fold(chart, Chart::series)
}
