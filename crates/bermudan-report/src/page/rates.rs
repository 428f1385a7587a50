//! The models of interest rates, and what one model for all does to each swaption's price.

use bermudan_book::{Exposures, RecordedModel, TradeExposure};

use super::html::{self, Columns, MISSING, amount, name};
use super::view::SIGNIFICANT;
use crate::{Chart, Colour, Digits, Error, Figure, Marker, Series};

/// The most currencies, and the most swaptions, that are shown. `run.json` has them all.
const MODELS: usize = 12;
const SWAPTIONS: usize = 200;
const BASIS_POINTS: f64 = 1e4;

pub(super) fn section(page: &mut String, exposures: &Exposures) -> Result<(), Error> {
    let models = &exposures.record.rate_models;
    if models.is_empty() {
        return Ok(());
    }
    page.push_str("<h2 id=\"rates\">Rates</h2>\n");
    html::note(
        page,
        "One Hull-White model for each currency gives both the scenarios and the values. CVA and DVA are \
         discounted on each path. Vols are normal, in basis points a year.",
    );
    let models = &models[..models.len().min(MODELS)];
    let row = |model: &RecordedModel| {
        let vols = || model.vols.iter().map(|&(_, vol)| (BASIS_POINTS * vol * 10.0).round() / 10.0);
        let [low, high] =
            [vols().fold(f64::INFINITY, f64::min), vols().fold(0.0, f64::max)].map(Digits::term);
        let met = model.calibration.iter().filter(|quote| quote.is_met).count();
        [
            model.currency.as_deref().map_or(MISSING.into(), name),
            match model.calibration.len() {
                0 => "given".into(),
                all => format!("calibrated: {met} of {all} yearly coterminals met"),
            },
            Digits::term(model.mean_reversion).replacen('-', "−", 1),
            if low == high { low } else { format!("{low} to {high}") },
        ]
    };
    page.push_str("<div class=\"card\">");
    let headers = ["Currency", "Vol", "Mean reversion", "Short-rate vol"];
    html::table(page, Columns { headers, text: 2, minor: &[] }, models.iter().map(row));
    page.push_str("<div class=\"charts\">");
    for model in models.iter().filter(|model| !model.calibration.is_empty()) {
        page.push_str(&Figure::new([calibration(model)]).panel_size(440, 260).to_svg()?);
    }
    page.push_str("</div>\n");
    price_changes(page, exposures);
    page.push_str("</div>\n");
    Ok(())
}

fn calibration(model: &RecordedModel) -> Chart {
    let quotes = || model.calibration.iter();
    let quoted = quotes().map(|quote| (quote.expiry, BASIS_POINTS * quote.quoted_vol));
    let fitted = quotes().map(|quote| (quote.expiry, BASIS_POINTS * quote.model_vol));
    let starts = [0.0].into_iter().chain(model.vols.iter().map(|&(end, _)| end));
    let steps = starts
        .zip(&model.vols)
        .flat_map(|(start, &(end, vol))| [start, end].map(|time| (time, BASIS_POINTS * vol)));
    let currency = model.currency.as_ref().map_or(String::new(), |code| format!(" of {code}"));
    Chart::new(format!("Calibration{currency}"))
        .x_label("Years from today")
        .y_label("Basis points")
        .y_from_zero()
        .series(
            Series::line("Quoted coterminals", quoted).colour(Colour::Blue).marker(Marker::Circle),
        )
        .series(Series::line("In the model", fitted).colour(Colour::Vermilion).dashed())
        .series(Series::line("Short-rate vol", steps).colour(Colour::Green))
}

fn price_changes(page: &mut String, exposures: &Exposures) {
    /// In basis points of the notional.
    fn size(trade: &TradeExposure) -> Option<f64> {
        let notional = trade.today.fx * trade.today.swap.as_ref()?.notional;
        Some(BASIS_POINTS * (trade.today.price - trade.own_price?) / notional)
    }
    let mut repriced: Vec<_> =
        exposures.trades.iter().filter_map(|trade| Some((size(trade)?, trade))).collect();
    if repriced.is_empty() {
        return;
    }
    repriced.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
    let rest =
        if repriced.len() > SWAPTIONS { " These moved most; run.json has them all." } else { "" };
    repriced.truncate(SWAPTIONS);
    page.push_str("<h3>Swaption prices in that model</h3>\n");
    let text = "<code>bermudan price</code> calibrates each swaption to its own Europeans, so it gives another price.";
    html::note(page, &format!("{text}{rest}"));
    let digits = Digits::of(repriced.iter().map(|(_, trade)| trade.today.price), SIGNIFICANT + 1);
    let row = |&(size, trade): &(f64, &TradeExposure)| {
        [
            name(&trade.today.id),
            amount(digits, trade.own_price),
            amount(digits, trade.today.price),
            format!("{size:+.2}").replacen('-', "−", 1),
        ]
    };
    let headers = ["Trade", "Own price", "Price here", "Move, bp of the notional"];
    html::table(page, Columns { headers, text: 1, minor: &[] }, repriced.iter().map(row));
}
