//! The HTML report of an exposure run.

mod charts;
mod html;
mod model_fit;
mod netting_set;
mod overview;
mod rates;
mod risk;
#[cfg(test)]
mod tests;
mod view;

use bermudan_book::Exposures;
pub use charts::exposure_figure;

use crate::Error;

/// The most netting sets with charts, and how many of those are unfolded at first.
const CARDS: usize = 100;
const OPEN_CARDS: usize = 4;
/// Bytes after which no further card is drawn. With the tables' own limits, the page stays under 5 MB.
const CARD_BYTES: usize = 2_000_000;

/// One HTML page, with no script and nothing to fetch: headline figures, each netting set's
/// profiles, largest trades and exercise, a table of trades, and the settings.
///
/// It stays under 5 MB for any book: the largest netting sets and trades are shown, and the page
/// says what it left to the result tables.
///
/// # Errors
/// If the drawing library refuses a chart. No data is known to cause that.
pub fn report(exposures: &Exposures) -> Result<String, Error> {
    let sets = view::ranked(exposures);
    let (mut cards, mut drawn) = (String::new(), 0);
    while drawn < sets.len().min(CARDS) && cards.len() < CARD_BYTES {
        cards += &netting_set::card(exposures, &sets[drawn], drawn, drawn < OPEN_CARDS)?;
        drawn += 1;
    }

    let mut page = String::from(concat!(
        "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n",
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
        "<meta http-equiv=\"Content-Security-Policy\" ",
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n",
        "<title>Counterparty exposure</title>\n<style>\n",
        include_str!("style.css"),
        "</style></head><body>\n",
    ));
    overview::header(&mut page, exposures);
    page.push_str("<main>\n");
    overview::warnings(&mut page, &exposures.record.warnings);
    page.push_str("<div class=\"tiles\">\n");
    overview::tiles(&mut page, exposures, &sets);
    page.push_str("</div>\n");
    overview::counterparties(&mut page, exposures, &sets, drawn);
    risk::sections(&mut page, exposures);
    page.push_str("<h2 id=\"profiles\">Profiles</h2>\n");
    if drawn < sets.len() {
        let all = sets.len();
        let text = format!("The {drawn} of {all} with the highest PFE; exposure.csv has them all.");
        html::note(&mut page, &text);
    }
    page.push_str(&cards);
    overview::trades(&mut page, &sets);
    rates::section(&mut page, exposures)?;
    overview::settings(&mut page, exposures);
    overview::definitions(&mut page);
    Ok(page + "</main></body></html>\n")
}
