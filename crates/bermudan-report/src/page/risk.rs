//! The what-if, the largest risks and each trade's share, for a run that was asked for them.

use std::collections::HashMap;

use bermudan_book::{Exposures, Sensitivity, TradeAllocation, WhatIf};

use super::html::{self, Columns, MISSING, amount, name};
use super::view::SIGNIFICANT;
use crate::Digits;

/// The most rows of a ranking, and of the what-if. The files beside the page hold the rest.
const RISKS: usize = 15;
const SHARES: usize = 200;
const CHANGES: usize = 200;

/// The links to the parts that the page has.
pub(super) fn links(exposures: &Exposures) -> String {
    let parts = [
        (exposures.what_if.is_some(), "<a href=\"#what-if\">What-if</a> "),
        (exposures.sensitivities.is_some(), "<a href=\"#risks\">Risks</a> "),
        (exposures.allocation.is_some(), "<a href=\"#shares\">Shares</a> "),
    ];
    parts.into_iter().filter_map(|(is_there, link)| is_there.then_some(link)).collect()
}

pub(super) fn sections(page: &mut String, exposures: &Exposures) {
    exposures.what_if.iter().for_each(|rows| what_if(page, rows));
    exposures.sensitivities.iter().for_each(|rows| risks(page, rows));
    exposures.allocation.iter().for_each(|rows| shares(page, rows));
}

/// A bar from the middle: to the right for a positive share of the largest, and to the left for a
/// negative one.
fn bar(figure: Option<f64>, largest: f64) -> String {
    let Some(figure) = figure.filter(|_| largest > 0.0) else { return MISSING.into() };
    let end = 50.0 + 50.0 * figure / largest;
    let (from, to, class) = if figure < 0.0 { (end, 50.0, " down") } else { (50.0, end, "") };
    format!("<i class=\"signed{class}\" style=\"--from:{from:.0}%;--to:{to:.0}%\"></i>")
}

fn card<const N: usize>(
    page: &mut String,
    columns: Columns<N>,
    rows: impl Iterator<Item = [String; N]>,
) {
    page.push_str("<div class=\"card\">");
    html::table(page, columns, rows);
    page.push_str("</div>\n");
}

fn first_of(shown: usize, all: usize, file: &str) -> String {
    if all > shown {
        format!(" These are {shown} of {all}; {file} has them all.")
    } else {
        String::new()
    }
}

fn what_if(page: &mut String, rows: &[WhatIf]) {
    page.push_str("<h2 id=\"what-if\">What-if</h2>\n");
    let rows: Vec<_> = rows.iter().filter(|row| row.after.is_some()).collect();
    let rest = first_of(CHANGES, rows.len(), "what_if.csv");
    let text = "The effect of the new trades, on the same paths. Only the netting sets that they join \
                were run, and the rest of this page shows those without them.";
    html::note(page, &format!("{text}{rest}"));
    let row = |row: &WhatIf| {
        let digits = Digits::of(row.before.into_iter().chain(row.after), SIGNIFICANT);
        let label = match row.measure.as_str() {
            "value" => "Value".into(),
            "peak_pfe" => "Peak PFE".into(),
            "effective_epe" => "Effective EPE".into(),
            "cva_stderr" => "CVA's standard error".into(),
            initials => name(&initials.to_uppercase()),
        };
        let [before, after, change] =
            [row.before, row.after, row.change()].map(|it| amount(digits, it));
        [name(&row.netting_set), label, before, after, change]
    };
    let headers = ["Netting set", "Measure", "Before", "After", "Change"];
    card(page, Columns { headers, text: 2, minor: &[] }, rows.into_iter().take(CHANGES).map(row));
}

fn risks(page: &mut String, rows: &[Sensitivity]) {
    page.push_str("<h2 id=\"risks\">Largest risks</h2>\n");
    let mut shown = Sensitivity::ranked(rows);
    shown.truncate(RISKS);
    let rest = first_of(shown.len(), rows.len(), "sensitivities.csv");
    html::note(
        page,
        &format!(
            "What a small rise of one quote adds to each figure, by the size of CVA's change.{rest}"
        ),
    );
    let change = |row: &Sensitivity, slope: Option<f64>| Some(slope? * row.usual_move().0);
    let all = |slope: fn(&Sensitivity) -> Option<f64>| {
        shown.iter().filter_map(move |row| change(row, slope(row)))
    };
    let credit = Digits::of(all(|row| row.cva).chain(all(|row| row.dva)), SIGNIFICANT - 1);
    let values = Digits::of(all(|row| row.value), SIGNIFICANT);
    let largest = all(|row| row.cva).map(f64::abs).fold(0.0, f64::max);
    let row = |row: &&Sensitivity| {
        let bucket =
            row.bucket.as_deref().map_or(String::new(), |bucket| format!(" {}", name(bucket)));
        [
            name(&row.netting_set),
            format!(
                "{} {}{bucket}",
                name(&row.name),
                row.factor.name().replace("fx", "FX").replace('_', " ")
            ),
            format!("+{}", row.usual_move().1),
            bar(change(row, row.cva), largest),
            amount(credit, change(row, row.cva)),
            amount(credit, change(row, row.cva_stderr)),
            amount(credit, change(row, row.dva)),
            amount(values, change(row, row.value)),
        ]
    };
    let headers = ["Netting set", "Quote", "Rise", "", "CVA", "Std. error", "DVA", "Value"];
    card(page, Columns { headers, text: 4, minor: &[3] }, shown.iter().map(row));
}

fn shares(page: &mut String, rows: &[TradeAllocation]) {
    page.push_str("<h2 id=\"shares\">Each trade's share</h2>\n");
    let mut totals: HashMap<&str, f64> = HashMap::new();
    for row in rows {
        *totals.entry(&row.netting_set).or_default() += row.cva.unwrap_or(0.0);
    }
    let size = |row: &TradeAllocation| row.cva.or(row.dva).unwrap_or(0.0).abs();
    let mut shown: Vec<_> = rows.iter().collect();
    shown.sort_by(|a, b| size(b).total_cmp(&size(a)));
    shown.truncate(SHARES);
    let rest = first_of(SHARES, rows.len(), "allocation.csv");
    let text = "The shares add up to their netting set's CVA and DVA, after collateral. A trade with a \
                negative share offsets the others.";
    html::note(page, &format!("{text}{rest}"));
    let digits =
        Digits::of(shown.iter().flat_map(|row| [row.cva, row.dva]).flatten(), SIGNIFICANT - 1);
    let largest = shown.iter().filter_map(|row| row.cva).map(f64::abs).fold(0.0, f64::max);
    let row = |row: &TradeAllocation| {
        let total = Some(totals[row.netting_set.as_str()]).filter(|&total| total > 0.0);
        let share =
            row.cva.zip(total).map(|(cva, total)| html::percent(cva / total).replacen('-', "−", 1));
        [
            name(&row.trade),
            name(&row.netting_set),
            bar(row.cva, largest),
            amount(digits, row.cva),
            share.unwrap_or_else(|| MISSING.into()),
            amount(digits, row.dva),
        ]
    };
    let headers = ["Trade", "Netting set", "", "CVA", "Of its set's", "DVA"];
    card(page, Columns { headers, text: 3, minor: &[2] }, shown.into_iter().map(row));
}
