//! One put by every method and by QuantLib: time against error.

use std::fs;

use bermudan_analytics::Cos;
use bermudan_core::{Bermudan, Schedule, Valuer};
use bermudan_lsm::Lsm;
use bermudan_market::BlackScholes;
use bermudan_report::{Chart, Colour, Figure, Marker, Series};
use bermudan_rlnn::{Rlnn, RlnnOpt, StaticHedge};
use serde::Deserialize;

use super::duration;
use super::ladder::{Ladder, Method, Row, Rung, beside_quantlib, plain_row};
use super::tools::Tools;
use crate::Result;

/// The put's exercise dates, and its price by quadrature.
const PUTS: [(usize, f64); 2] = [(4, 5.64237726391), (50, 5.78517121191)];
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
    for (dates, exact) in PUTS {
        let put = Bermudan::put(100.0, Schedule::evenly(1.0, dates)?)?;
        let hedge = Method::time("hedge", dates, 3..10, |tolerance| {
            let builder =
                tolerance.map_or(StaticHedge::builder(), |it| StaticHedge::builder().tolerance(it));
            Ok(builder.fit(&put, &model)?.price())
        })?;
        let cos = Method::time("cos", dates, 2..10, |tolerance| {
            let builder = tolerance.map_or(Cos::builder(), |it| Cos::builder().tolerance(it));
            Ok(builder.fit(&put, &model)?.price())
        })?;
        let theirs = Vec::from_iter(quantlib.ladders.iter().filter(|ladder| ladder.dates == dates));
        let contract = format!("{dates} dates");
        for (method, error) in [(&cos, 1e-6), (&hedge, 1e-6), (&hedge, 1e-4)] {
            rows.push(method.beside(theirs.iter().copied(), &contract, exact, error)?);
        }
        if dates == 50 {
            let (lsm, peer) =
                (Lsm::builder().degree(3).paths(50_000).valuation_paths(50_000), &quantlib.lsm);
            let lsm = Rung::time(peer.setting.clone(), || Ok(lsm.fit(&put, &model)?.price()))?;
            rows.push(plain_row(
                "`lsm`, cubic, 50 dates",
                (lsm.cell(exact), lsm.seconds),
                (format!("MCAmericanEngine: {}", peer.cell(exact)), peer.seconds),
            ));
        } else {
            rows.push(one_step(&put, &model)?);
        }
        let mut ours = vec![hedge.ladder, cos.ladder];
        ours.extend(sampled_methods(&put, &model)?);
        charts.push(chart(dates, exact, &ours, &theirs));
    }
    let figure =
        Figure::new(charts).title("Price error against CPU time: a put with spot and strike 100");
    fs::write(tools.folder.join("error-against-time.svg"), figure.panel_size(520, 400).to_svg()?)?;
    Ok(beside_quantlib(&quantlib.version, &rows))
}

fn sampled_methods(put: &Bermudan, model: &BlackScholes) -> Result<[Ladder; 3]> {
    let dates = put.schedule().times().len();
    let ladder = |engine: &str, counts: &[usize], price: &dyn Fn(usize) -> Result<f64>| {
        let runs = counts.iter().map(|&n| Rung::time(format!("{n} paths"), || price(n)));
        Result::Ok(Ladder { dates, engine: engine.into(), runs: runs.collect::<Result<_>>()? })
    };
    let paths = [3_125, 12_500, 50_000, 200_000];
    Ok([
        ladder("rlnn-opt", &paths, &|n| Ok(RlnnOpt::default().paths(n).fit(put, model)?.price()))?,
        ladder("rlnn", &paths[..3], &|n| Ok(Rlnn::default().paths(n).fit(put, model)?.price()))?,
        ladder("lsm", &paths, &|n| Ok(Lsm::builder().paths(n).fit(put, model)?.price()))?,
    ])
}

/// A step of `rlnn-opt` ends in a least-squares solve over all paths, from prefix sums.
fn one_step(put: &Bermudan, model: &BlackScholes) -> Result<Row> {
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
    let peer = format!("not QuantLib, but faer's dense QR: {}", duration(dense.seconds));
    Ok(plain_row(
        "one `rlnn-opt` step, 50,000 paths",
        (duration(step), step),
        (peer, dense.seconds),
    ))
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
