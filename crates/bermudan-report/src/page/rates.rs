//! The models of interest rates, and what one model for all does to each swaption's price.

use bermudan_book::{Exposures, RecordedModel, TradeExposure};

use super::html::{self, Columns, MISSING, amount, name};
use super::model_fit::{self, BASIS_POINTS, of_currency, signed_percent};
use super::view::SIGNIFICANT;
use crate::{Chart, Colour, Digits, Error, Figure, Marker, Series};

/// The most currencies, and the most swaptions, that are shown. `run.json` has them all.
const MODELS: usize = 12;
const SWAPTIONS: usize = 200;

pub(super) fn section(page: &mut String, exposures: &Exposures) -> Result<(), Error> {
    let models = &exposures.record.rate_models;
    if models.is_empty() {
        return Ok(());
    }
    page.push_str("<h2 id=\"rates\">Rates</h2>\n");
    html::note(
        page,
        "One Hull-White model for each currency gives the scenarios. CVA and DVA are \
         discounted on each path. Vols are normal, in basis points a year.",
    );
    let models = &models[..models.len().min(MODELS)];
    page.push_str("<div class=\"card\">");
    let headers =
        ["Currency", "Model", "Mean reversion", "Short-rate vol", "Miss of the quotes", "Worst"];
    html::table(page, Columns { headers, text: 2, minor: &[1] }, models.iter().map(described));
    page.push_str("<div class=\"charts\">");
    for model in models.iter().filter(|model| !model.matrix.is_empty()) {
        for chart in [model_fit::chart(model), parameters(model)] {
            page.push_str(&Figure::new([chart]).panel_size(440, 260).to_svg()?);
        }
    }
    page.push_str("</div>\n");
    models.iter().for_each(|model| model_fit::matrix(page, model));
    models.iter().for_each(|model| model_fit::caps(page, model));
    model_fit::netting_sets(page, &exposures.record.model_misses);
    price_changes(page, exposures);
    page.push_str("</div>\n");
    Ok(())
}

fn described(model: &RecordedModel) -> [String; 6] {
    let range = |figures: Vec<f64>| {
        let ends =
            [figures.iter().copied().reduce(f64::min), figures.iter().copied().reduce(f64::max)];
        let [low, high] =
            ends.map(|end| Digits::term(end.unwrap_or(0.0) + 0.0).replacen('-', "−", 1));
        if low == high { low } else { format!("{low} to {high}") }
    };
    let vols = model.vols.iter().map(|&(_, vol)| (BASIS_POINTS * vol * 10.0).round() / 10.0);
    let speeds = match &model.mean_reversion_steps[..] {
        [] => vec![model.mean_reversion],
        steps => steps.iter().map(|&(_, speed)| (1000.0 * speed).round() / 1000.0).collect(),
    };
    let met = model.calibration.iter().filter(|quote| quote.is_met).count();
    let source = match model.calibration.len() {
        _ if model.is_fitted => "fitted to the whole matrix".into(),
        0 => "given".into(),
        all => format!("calibrated: {met} of {all} yearly coterminals met"),
    };
    let [miss, worst] = model_fit::overall(model);
    let currency = model.currency.as_deref().map_or(MISSING.into(), name);
    [currency, source, range(speeds), range(vols.collect()), miss, worst]
}

/// The corners of some steps of (time, the figure up to that time), with the figure times `scale`.
fn corners(steps: &[(f64, f64)], scale: f64) -> impl Iterator<Item = (f64, f64)> {
    let starts = [0.0].into_iter().chain(steps.iter().map(|&(end, _)| end));
    starts
        .zip(steps)
        .flat_map(move |(start, &(end, figure))| [start, end].map(|time| (time, scale * figure)))
}

/// The vol's steps, with those of a fitted mean reversion or else the coterminals.
fn parameters(model: &RecordedModel) -> Chart {
    let vols =
        Series::line("Short-rate vol", corners(&model.vols, BASIS_POINTS)).colour(Colour::Green);
    let chart =
        Chart::new(format!("Calibration{}", of_currency(model))).x_label("Years from today");
    if model.is_fitted {
        let speeds =
            Series::line("Mean reversion, % a year", corners(&model.mean_reversion_steps, 100.0));
        return chart
            .y_label("Basis points, or percent")
            .series(vols)
            .series(speeds.colour(Colour::Blue));
    }
    let quotes = || model.calibration.iter();
    let quoted = quotes().map(|quote| (quote.expiry, BASIS_POINTS * quote.quoted_vol));
    let fitted = quotes().map(|quote| (quote.expiry, BASIS_POINTS * quote.model_vol));
    chart
        .y_label("Basis points")
        .y_from_zero()
        .series(
            Series::line("Quoted coterminals", quoted).colour(Colour::Blue).marker(Marker::Circle),
        )
        .series(Series::line("In the model", fitted).colour(Colour::Vermilion).dashed())
        .series(vols)
}

fn price_changes(page: &mut String, exposures: &Exposures) {
    let size = |trade: &TradeExposure| trade.price_move.map_or(0.0, f64::abs);
    let mut repriced: Vec<_> =
        exposures.trades.iter().filter(|trade| trade.own_price.is_some()).collect();
    if repriced.is_empty() {
        return;
    }
    repriced.sort_by(|a, b| size(b).total_cmp(&size(a)));
    let rest =
        if repriced.len() > SWAPTIONS { " These moved most; run.json has them all." } else { "" };
    repriced.truncate(SWAPTIONS);
    page.push_str("<h3>Option prices in that model</h3>\n");
    let text = match exposures.record.valuation.as_deref() {
        Some("own") => {
            "Each starts from its own price, as <code>bermudan price</code> gives it. By its last notice or fixing its \
             discounted value drifts to about its price in the model of the paths."
        }
        _ => {
            "This run values each in the model of the paths. <code>bermudan price</code> values it at its \
             own quotes, and <code>--valuation own</code> starts from that price."
        }
    };
    html::note(page, &format!("{text}{rest}"));
    let digits = Digits::of(repriced.iter().map(|trade| trade.today.price), SIGNIFICANT + 1);
    let row = |trade: &&TradeExposure| {
        let of_notional = || {
            let notional = trade.today.fx * trade.today.swap.as_ref()?.notional;
            let points = BASIS_POINTS * (trade.common_price? - trade.own_price?) / notional;
            Some(format!("{points:+.2}").replacen('-', "−", 1))
        };
        [
            name(&trade.today.id),
            amount(digits, trade.own_price),
            amount(digits, trade.common_price),
            trade.price_move.map_or(MISSING.into(), signed_percent),
            of_notional().unwrap_or(MISSING.into()),
        ]
    };
    let headers = ["Trade", "Own price", "In that model", "Move", "Move, bp of the notional"];
    html::table(page, Columns { headers, text: 1, minor: &[] }, repriced.iter().map(row));
}
