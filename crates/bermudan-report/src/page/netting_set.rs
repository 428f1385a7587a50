//! The card of one netting set: its charts, its largest trades and their exercise.

use bermudan_book::Exposures;

use super::charts;
use super::html::{self, Columns, MISSING, amount, counted, name};
use super::view::{self, SIGNIFICANT, SetView, TradeView};
use crate::{Chart, Digits, Error, Figure};

const CONTRIBUTORS: usize = 8;
const EXERCISE_LINES: usize = 6;

pub(super) fn card(
    exposures: &Exposures,
    view: &SetView,
    rank: usize,
    open: bool,
) -> Result<String, Error> {
    let (set, pfe) = (view.set, view::pfe_label(exposures));
    let bare = set.uncollateralised.as_ref();
    let digits = Digits::of([set.summary.peak_pfe, set.value], SIGNIFICANT);
    let mut page = format!(
        "<details class=\"card\"{}><summary><b>{}</b> <span class=\"note\">{} · value {} · peak PFE {} · {}\
         </span></summary>\n<div id=\"set-{rank}\" style=\"scroll-margin-top:56px\"></div>",
        if open { " open" } else { "" },
        name(&set.name),
        counted(view.trades.len(), "trade"),
        amount(digits, set.value),
        amount(digits, set.summary.peak_pfe),
        if bare.is_some() { "collateralised" } else { "no collateral" },
    );
    if let Some(bare) = bare {
        let figures = [
            ("peak PFE", Some(bare.summary.peak_pfe), Some(set.summary.peak_pfe)),
            ("EAD", Some(bare.summary.ead), Some(set.summary.ead)),
            ("CVA", bare.summary.cva, set.summary.cva),
        ];
        let changes = figures.into_iter().filter_map(|(label, without, with)| {
            let digits = Digits::of([without?, with?], SIGNIFICANT);
            Some(format!("{label} from {} to {}", amount(digits, without), amount(digits, with)))
        });
        html::note(
            &mut page,
            &format!(
                "Collateral takes {}. It lags by the margin period, so exposure can spike after a trade pays.",
                changes.collect::<Vec<_>>().join(", ")
            ),
        );
    }
    chart_row(&mut page, [charts::expected(set), charts::potential(set, &pfe)])?;
    contributors(&mut page, exposures, view);
    exercise(&mut page, view)?;
    Ok(page + "</details>\n")
}

fn chart_row(page: &mut String, charts: impl IntoIterator<Item = Chart>) -> Result<(), Error> {
    page.push_str("<div class=\"charts\">");
    for chart in charts {
        page.push_str(&Figure::new([chart]).panel_size(440, 260).to_svg()?);
    }
    page.push_str("</div>\n");
    Ok(())
}

/// Ranks trades at the horizon where their set's EE before collateral peaks.
fn contributors(page: &mut String, exposures: &Exposures, view: &SetView) {
    let netted = view.set.uncollateralised.as_ref().map_or(&view.set.profile, |bare| &bare.profile);
    let Some(at) = view::peak_at(netted, |point| point.ee)
        .filter(|_| view.trades.len() > 1 && view::has_profiles(&view.trades))
    else {
        return;
    };
    let ee = |view: &TradeView| view.trade.profile.get(at).map_or(0.0, |point| point.ee);
    let mut trades: Vec<_> = view.trades.iter().copied().filter(|view| ee(view) > 0.0).collect();
    trades.sort_by(|a, b| ee(b).total_cmp(&ee(a)));
    let gross: f64 = trades.iter().map(ee).sum();
    trades.truncate(CONTRIBUTORS);
    let (digits, largest) = (view::trade_digits(&trades), view::peak(trades.iter().map(ee)));

    page.push_str("<h3>Trades that contribute most</h3>\n");
    let text = format!(
        "EE before collateral peaks at {}. The trades' own EE then adds up to {}, and nets to {}.",
        view::horizon(exposures, netted, Some(at)),
        amount(digits, gross),
        amount(digits, netted[at].ee),
    );
    html::note(page, &text);
    let row = |view: &TradeView| {
        let today = &view.trade.today;
        let contract = today.terms.as_ref().map_or(MISSING.into(), |terms| {
            let (kind, strike) =
                (name(&terms.payoff_type), view::strike(today).unwrap_or_default());
            format!("{} {kind} {strike}", name(&today.underlying))
        });
        [
            name(&today.id),
            contract,
            format!("<i class=\"bar\" style=\"--share:{:.0}%\"></i>", 100.0 * ee(view) / largest),
            html::percent(ee(view) / gross),
            amount(digits, ee(view)),
            amount(digits, view.peak_ee),
            amount(digits, view.peak_pfe),
            amount(digits, today.value),
        ]
    };
    let headers =
        ["Trade", "Contract", "", "Share", "EE then", "Peak EE", "Peak PFE", "Value today"];
    html::table(page, Columns { headers, text: 3, minor: &[2] }, trades.iter().map(row));
}

fn exercise(page: &mut String, view: &SetView) -> Result<(), Error> {
    let mut options: Vec<_> =
        view.trades.iter().filter(|view| view::option_terms(view.trade).is_some()).collect();
    let all = options.len();
    options.sort_by(|a, b| {
        let european = |view: &TradeView| !view::is_exercised_early(view.trade);
        european(a).cmp(&european(b)).then(b.size.total_cmp(&a.size))
    });
    let shown: Vec<_> = options.iter().take(EXERCISE_LINES).map(|view| view.trade).collect();
    if shown.is_empty() {
        return Ok(());
    }
    page.push_str("<h3>Exercise</h3>\n");
    let [on_spots, on_rates] = [false, true].map(|swaptions| charts::boundaries(&shown, swaptions));
    let mut text = String::new();
    if all > shown.len() {
        let shown = shown.len();
        text = format!("The {shown} largest of {all} options, those with early exercise first. ");
    }
    if on_spots.is_some() {
        text +=
            "A put is exercised below its boundary and a call above it, on exercise dates only. ";
    }
    if on_rates.is_some() {
        text += "A payer swaption is exercised when the par rate of the remaining swap is above its boundary, and a receiver when it is below. A swap is cancelled by whoever receives its fixed rate when that par rate is above the boundary, and by whoever pays it when below. ";
    }
    if !shown.iter().all(|option| view::is_exercised_early(option)) {
        text += "An option that is never exercised before expiry has no boundary.";
    }
    html::note(page, &text);
    chart_row(
        page,
        on_spots
            .into_iter()
            .chain(on_rates)
            .chain(view::has_profiles(&view.trades).then(|| charts::probabilities(&shown))),
    )
}
