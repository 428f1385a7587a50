//! How well each currency's model meets the quoted vols: as a whole, and for each netting set.

use bermudan_book::{CalibratedQuote, RecordedCap, RecordedMiss, RecordedModel};

use super::html::{self, Columns, MISSING, name, percent};
use crate::{Chart, Colour, Marker, Series};

pub(super) const BASIS_POINTS: f64 = 1e4;
/// The most expiries in a chart, and the most rows and columns of a matrix. `run.json` has them all.
const CHARTED: [Colour; 4] = [Colour::Blue, Colour::Vermilion, Colour::Green, Colour::Purple];
const TABULATED: usize = 16;
const NETTING_SETS: usize = 50;
/// A miss above this is set in bold, as it is warned of.
const LARGE_MISS: f64 = 0.05;

/// As in "+2.5%".
pub(super) fn signed_percent(share: f64) -> String {
    format!("{:+.1}%", (1000.0 * share).round() / 10.0 + 0.0).replacen('-', "−", 1)
}

/// " of EUR", if the currency has a code.
pub(super) fn of_currency(model: &RecordedModel) -> String {
    model.currency.as_ref().map_or(String::new(), |code| format!(" of {code}"))
}

/// The root mean square of the misses, and the worst of them.
pub(super) fn overall(model: &RecordedModel) -> [String; 2] {
    let quotes = &model.matrix;
    let Some(worst) = quotes.iter().max_by(|a, b| a.miss().abs().total_cmp(&b.miss().abs())) else {
        return [MISSING.into(), MISSING.into()];
    };
    let squares: f64 = quotes.iter().map(|quote| quote.miss().powi(2)).sum();
    let worst = format!("{} at {}", signed_percent(worst.miss()), swaption(worst));
    [percent((squares / quotes.len() as f64).sqrt()), worst]
}

/// A time as desks write it: 2W, 6M or 10Y.
fn label(years: f64) -> String {
    match (12.0 * years).round() {
        _ if years < 0.07 => format!("{}D", (365.0 * years).round()),
        months if months % 12.0 == 0.0 => format!("{}Y", months / 12.0),
        months => format!("{months}M"),
    }
}

fn swaption(quote: &CalibratedQuote) -> String {
    format!("{} into {}", label(quote.expiry), label(quote.tenor))
}

/// The distinct times, or `most` of them that are evenly spread and include both ends.
fn spread(times: impl Iterator<Item = f64>, most: usize) -> Vec<f64> {
    let mut times: Vec<f64> = times.collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    if times.len() <= most {
        return times;
    }
    (0..most).map(|at| times[at * (times.len() - 1) / (most - 1)]).collect()
}

/// The vols of a few expiries against the swap's length: quotes as marks, and the model as lines.
pub(super) fn chart(model: &RecordedModel) -> Chart {
    let title = format!("Swaption vols{}: quotes (marks) and model", of_currency(model));
    let mut chart = Chart::new(title).x_label("Length of the swap, years").y_label("Basis points");
    let expiries = spread(model.matrix.iter().map(|quote| quote.expiry), CHARTED.len());
    for (expiry, colour) in expiries.into_iter().zip(CHARTED) {
        let row = || model.matrix.iter().filter(|quote| quote.expiry == expiry);
        let quoted = row().map(|quote| (quote.tenor, BASIS_POINTS * quote.quoted_vol));
        let fitted = row().map(|quote| (quote.tenor, BASIS_POINTS * quote.model_vol));
        let line = Series::line(format!("{} expiry", label(expiry)), fitted).colour(colour);
        // A line of one point needs a mark to be seen.
        let line = if row().count() == 1 { line.marker(Marker::Diamond) } else { line };
        chart = chart
            .series(line)
            .series(Series::scatter("", quoted).colour(colour).marker(Marker::Circle));
    }
    chart
}

/// Each quote's miss, with the expiries down the side and the swaps' lengths across.
pub(super) fn matrix(page: &mut String, model: &RecordedModel) {
    if model.matrix.is_empty() {
        return;
    }
    let expiries = spread(model.matrix.iter().map(|quote| quote.expiry), TABULATED);
    let tenors = spread(model.matrix.iter().map(|quote| quote.tenor), TABULATED);
    page.extend(["<h3>The model", &name(&of_currency(model)), " against each quote</h3>\n"]);
    html::note(
        page,
        "The model's vol over the quoted one, less 1, at the money. Exposure is out by about as much.",
    );
    page.push_str("<div class=\"scroll\"><table><thead><tr><th class=\"text\">Expiry \\ swap</th>");
    tenors.iter().for_each(|&tenor| page.extend(["<th>", &label(tenor), "</th>"]));
    page.push_str("</tr></thead><tbody>\n");
    for expiry in expiries {
        page.extend(["<tr><td class=\"text\">", &label(expiry), "</td>"]);
        for &tenor in &tenors {
            let quote =
                model.matrix.iter().find(|quote| (quote.expiry, quote.tenor) == (expiry, tenor));
            let cell = quote.map(|quote| emphasised(signed_percent(quote.miss()), quote.miss()));
            page.extend(["<td>", &cell.unwrap_or_default(), "</td>"]);
        }
        page.push_str("</tr>\n");
    }
    page.push_str("</tbody></table></div>\n");
}

/// Each quoted cap that is nearest the money, beside the model's vol.
pub(super) fn caps(page: &mut String, model: &RecordedModel) {
    if model.caps.is_empty() {
        return;
    }
    page.extend(["<h3>The model", &name(&of_currency(model)), " against the quoted caps</h3>\n"]);
    html::note(
        page,
        "Flat normal vols, at each maturity's strike that is nearest the money. The model is not calibrated to them.",
    );
    let row = |cap: &RecordedCap| {
        [
            name(&cap.index),
            label(cap.maturity),
            format!("{:.2}%", 100.0 * cap.strike),
            format!("{:.1}", BASIS_POINTS * cap.quoted_vol),
            format!("{:.1}", BASIS_POINTS * cap.model_vol),
            emphasised(signed_percent(cap.miss()), cap.miss()),
        ]
    };
    let headers = ["Index", "Maturity", "Strike", "Quoted", "In the model", "Miss"];
    html::table(page, Columns { headers, text: 1, minor: &[] }, model.caps.iter().map(row));
}

fn emphasised(text: String, miss: f64) -> String {
    if miss.abs() > LARGE_MISS { format!("<strong>{text}</strong>") } else { text }
}

pub(super) fn netting_sets(page: &mut String, misses: &[RecordedMiss]) {
    if misses.is_empty() {
        return;
    }
    let mut misses: Vec<_> = misses.iter().collect();
    misses.sort_by(|a, b| b.miss.total_cmp(&a.miss));
    let rest = if misses.len() > NETTING_SETS {
        " These are the largest; run.json has them all."
    } else {
        ""
    };
    page.push_str("<h3>The quotes that matter to each netting set</h3>\n");
    let text = "The root mean square of the misses on its swaps' own coterminals, weighted by their prices.";
    html::note(page, &format!("{text}{rest}"));
    let row = |row: &&RecordedMiss| {
        [
            name(&row.netting_set),
            row.currency.as_deref().map_or(MISSING.into(), name),
            emphasised(percent(row.miss), row.miss),
            swaption(&row.worst),
            format!("{:.1}", BASIS_POINTS * row.worst.quoted_vol),
            format!("{:.1}", BASIS_POINTS * row.worst.model_vol),
        ]
    };
    let headers = ["Netting set", "Currency", "Miss", "Most of it from", "Quoted", "In the model"];
    html::table(
        page,
        Columns { headers, text: 2, minor: &[1] },
        misses.iter().take(NETTING_SETS).map(row),
    );
}
