//! The charts of a netting set.

use bermudan_book::{Boundary, ExposurePoint, Exposures, NettingSetExposure, TradeExposure};

use super::view::{self, pfe_label};
use crate::{Chart, Colour, Figure, Marker, Series};

const YEARS: &str = "Years from today";
/// Netting sets in [`exposure_figure`].
const PANELS: usize = 12;
/// A boundary with more dates than this is drawn as a plain line.
const MARKED_DATES: usize = 24;

/// EE and PFE of the twelve netting sets with the highest peak PFE, with and without collateral.
pub fn exposure_figure(exposures: &Exposures) -> Figure {
    let pfe = pfe_label(exposures);
    let panel = |view: &view::SetView| {
        let chart = amounts(&view.set.name);
        let chart = with_profile(chart, view.set, &pfe, Colour::Vermilion, |point| point.pfe);
        with_profile(chart, view.set, "EE", Colour::Blue, |point| point.ee)
    };
    let sets = view::ranked(exposures);
    let width = if sets.len() == 1 { 560 } else { 320 };
    Figure::new(sets.iter().take(PANELS).map(panel)).panel_size(width, 280)
}

fn amounts(title: &str) -> Chart {
    Chart::new(title).x_label(YEARS).y_label("Exposure").y_from_zero()
}

/// Adds one figure of a profile, and as dashes what it would be without collateral.
fn with_profile(
    chart: Chart,
    set: &NettingSetExposure,
    name: &str,
    colour: Colour,
    figure: fn(&ExposurePoint) -> f64,
) -> Chart {
    let line = |name: &str, profile: &[ExposurePoint]| {
        Series::line(name, profile.iter().map(|point| (point.time, figure(point)))).colour(colour)
    };
    let chart = chart.series(line(name, &set.profile));
    match &set.uncollateralised {
        Some(bare) => {
            chart.series(line(&format!("{name} without collateral"), &bare.profile).dashed())
        }
        None => chart,
    }
}

pub(super) fn expected(set: &NettingSetExposure) -> Chart {
    let line = |name: &str, figure: fn(&ExposurePoint) -> f64| {
        Series::line(name, set.profile.iter().map(|point| (point.time, figure(point))))
    };
    let noise = set.profile.iter().map(|point| {
        (point.time, (point.ee - 2.0 * point.ee_stderr).max(0.0), point.ee + 2.0 * point.ee_stderr)
    });
    let chart =
        amounts("Expected exposure").series(Series::line("", []).band(noise).colour(Colour::Blue));
    let chart = with_profile(chart, set, "EE", Colour::Blue, |point| point.ee)
        .series(line("Effective EE", |point| point.effective_ee).colour(Colour::Black).dotted());
    if set.profile.iter().all(|point| point.ene == 0.0) {
        return chart;
    }
    chart.series(line("ENE, below zero", |point| -point.ene).colour(Colour::Green))
}

pub(super) fn potential(set: &NettingSetExposure, pfe: &str) -> Chart {
    with_profile(amounts("Potential future exposure"), set, pfe, Colour::Vermilion, |point| {
        point.pfe
    })
}

/// The boundaries of the swaptions among `options`, or of the others. Those of several options on
/// spots are relative to their strikes.
pub(super) fn boundaries(options: &[&TradeExposure], swaptions: bool) -> Option<Chart> {
    let early = options.iter().enumerate().filter(|(_, option)| {
        view::is_exercised_early(option) && option.today.swap.is_some() == swaptions
    });
    let count = early.clone().count();
    let label = match (swaptions, count) {
        (true, _) => "Swap rate, %",
        (false, 1) => "Spot",
        (false, _) => "Spot, % of the strike",
    };
    let mut chart = Chart::new("Exercise boundary").x_label(YEARS).y_label(label);
    // The same years as the probabilities beside it.
    let last = options.first()?.profile.last().map_or(0.0, |point| point.time);
    let dates = options.iter().flat_map(|option| &option.boundaries).map(|date| date.time);
    chart = chart.x_range(0.0, 1.03 * dates.fold(last, f64::max));
    for (index, option) in early {
        let strike = option.today.terms.as_ref().map_or(1.0, |terms| terms.strike);
        let scale = match (swaptions, count) {
            (true, _) => 100.0,
            (false, 1) => 1.0,
            (false, _) => 100.0 / strike,
        };
        let ends: [fn(&Boundary) -> Option<f64>; 2] = [|date| date.high, |date| date.low];
        for end in
            ends.into_iter().filter(|end| option.boundaries.iter().any(|date| end(date).is_some()))
        {
            let point =
                |date: &Boundary| (date.time, end(date).map_or(f64::NAN, |spot| scale * spot));
            let line = Series::line(&option.today.id, option.boundaries.iter().map(point));
            let line = line.colour(Colour::nth(index));
            let few = option.boundaries.len() <= MARKED_DATES;
            chart = chart.series(if few { line.marker(Marker::Circle) } else { line });
        }
    }
    (count > 0).then_some(chart)
}

/// Steps at the horizons, which is where the probability is known.
pub(super) fn probabilities(options: &[&TradeExposure]) -> Chart {
    let chart = Chart::new("Probability of exercise so far").x_label(YEARS).y_label("% of paths");
    options.iter().fold(chart.y_from_zero(), |chart, option| {
        let mut steps: Vec<(f64, f64)> = Vec::new();
        for (index, point) in option.profile.iter().enumerate() {
            let (before, now) =
                (steps.last().map(|step| step.1), 100.0 * point.exercise_probability);
            if before != Some(now) || index + 1 == option.profile.len() {
                steps.extend([(point.time, before.unwrap_or(now)), (point.time, now)]);
            }
        }
        chart.series(Series::line(&option.today.id, steps))
    })
}
