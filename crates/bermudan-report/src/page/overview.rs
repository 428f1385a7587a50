//! The parts of the page that cover the whole book.

use bermudan_book::{Exposures, Summary, TradePrice};

use super::html::{self, Columns, MISSING, amount, counted, name};
use super::view::{self, SIGNIFICANT, SetView, TradeView};
use crate::{Digits, escape};

/// The most rows of a table, and the most warnings. The files beside the page hold the rest.
const ROWS: usize = 1200;
const WARNINGS: usize = 20;
/// The rows that the style sheet shows before a table scrolls.
const ROWS_IN_VIEW: usize = 16;

pub(super) fn header(page: &mut String, exposures: &Exposures) {
    let record = &exposures.record;
    let file = record.book_file.as_deref().and_then(|file| file.rsplit(['/', '\\']).next());
    let scenarios = if record.scenarios.is_some() { "supplied" } else { &record.measure };
    let facts = [
        file.map(name),
        record.valuation_date.as_deref().map(|date| format!("valued on {}", escape(date))),
        record.currency.as_deref().map(|code| format!("in {}", name(code))),
        Some(counted(exposures.trades.len(), "trade")),
        Some(counted(exposures.netting_sets.len(), "netting set")),
        Some(counted(record.paths, &format!("{} path", escape(scenarios)))),
    ];
    page.push_str("<header><h1>Counterparty exposure</h1>\n");
    html::note(page, &facts.into_iter().flatten().collect::<Vec<_>>().join(" · "));
    page.extend([
        "<nav><a href=\"#counterparties\">Counterparties</a> ",
        &super::risk::links(exposures),
    ]);
    page.push_str(
        "<a href=\"#profiles\">Profiles</a> \
         <a href=\"#trades\">Trades</a> ",
    );
    if !record.rate_models.is_empty() {
        page.push_str("<a href=\"#rates\">Rates</a> ");
    }
    page.push_str(
        "<a href=\"#settings\">Settings</a> <a href=\"#definitions\">Definitions</a></nav></header>\n",
    );
}

pub(super) fn warnings(page: &mut String, warnings: &[String]) {
    if warnings.is_empty() {
        return;
    }
    page.extend([
        "<div class=\"card warnings\"><b>",
        &counted(warnings.len(), "warning"),
        "</b><ul>\n",
    ]);
    for warning in warnings.iter().take(WARNINGS) {
        page.extend(["<li>", &escape(&warning.chars().take(1000).collect::<String>()), "</li>\n"]);
    }
    if warnings.len() > WARNINGS {
        page.push_str("<li>The rest are in run.json.</li>");
    }
    page.push_str("</ul></div>\n");
}

pub(super) fn tiles(page: &mut String, exposures: &Exposures, sets: &[SetView]) {
    let (amounts, credit) = view::summary_digits(sets);
    let mut tile = |label: &str, digits: Digits, figure: Option<f64>, detail: &str| {
        let figure = amount(digits, figure);
        page.extend(["<div class=\"tile\">", label, "<b>", &figure, "</b>", detail, "</div>\n"]);
    };
    let total = |figure: fn(&Summary) -> Option<f64>| {
        let figures: Vec<_> = sets.iter().filter_map(|view| figure(&view.set.summary)).collect();
        let detail = match figures.len() {
            0 if exposures.record.measure != "risk-neutral" => {
                "needs the risk-neutral measure".into()
            }
            0 => "no hazard rate given".into(),
            some if some < sets.len() => {
                format!("{some} of {}", counted(sets.len(), "netting set"))
            }
            all => counted(all, "netting set"),
        };
        (figures.into_iter().reduce(|sum, figure| sum + figure), detail)
    };
    let value = sets.iter().map(|view| view.set.value).sum();
    tile("Value today", amounts, Some(value), &counted(exposures.trades.len(), "trade"));
    if let Some(SetView { set, .. }) = sets.first() {
        let at =
            view::horizon(exposures, &set.profile, view::peak_at(&set.profile, |point| point.pfe));
        let label = format!("Highest {}", view::pfe_label(exposures));
        let detail = format!("{} <span>{at}</span>", name(&set.name));
        tile(&label, amounts, Some(set.summary.peak_pfe), &detail);
    }
    let totals = [
        ("Total EAD", amounts, total(|summary| Some(summary.ead))),
        ("Total CVA", credit, total(|summary| summary.cva)),
        ("Total DVA", credit, total(|summary| summary.dva)),
    ];
    for (label, digits, (figure, detail)) in totals {
        tile(label, digits, figure, &detail);
    }
    let funding =
        [("Total FCA", total(|summary| summary.fca)), ("Total FBA", total(|summary| summary.fba))];
    for (label, (figure, detail)) in funding.into_iter().filter(|(_, total)| total.0.is_some()) {
        tile(label, credit, figure, &detail);
    }
}

/// The first `linked` of `sets` have cards.
pub(super) fn counterparties(
    page: &mut String,
    exposures: &Exposures,
    sets: &[SetView],
    linked: usize,
) {
    page.push_str("<h2 id=\"counterparties\">Counterparties</h2>\n");
    let rest = beyond(sets.len(), "summary.csv");
    html::note(page, &format!("One row per netting set, after collateral, by peak PFE.{rest}"));
    let sets = &sets[..sets.len().min(ROWS)];
    let (digits, credit) = view::summary_digits(sets);
    let row = |(rank, SetView { set, trades }): (usize, &SetView)| {
        let label = name(&set.name);
        let profile: Vec<_> = set.profile.iter().map(|point| (point.time, point.pfe)).collect();
        [
            if rank < linked { format!("<a href=\"#set-{rank}\">{label}</a>") } else { label },
            if set.uncollateralised.is_some() { "yes" } else { MISSING }.into(),
            html::sparkline(&profile),
            amount(digits, set.summary.peak_pfe),
            view::horizon(exposures, &set.profile, view::peak_at(&set.profile, |point| point.pfe)),
            amount(digits, set.value),
            amount(digits, set.summary.epe),
            amount(digits, set.summary.effective_epe),
            amount(digits, set.summary.ead),
            amount(credit, set.summary.cva),
            amount(credit, set.summary.cva_stderr),
            amount(credit, set.summary.dva),
            amount(credit, set.summary.fca),
            amount(credit, set.summary.fba),
            Digits::term(trades.len() as f64),
        ]
    };
    let headers = [
        "Netting set",
        "Collateral",
        "PFE profile",
        "Peak PFE",
        "Peak at",
        "Value",
        "EPE",
        "Eff. EPE",
        "EAD",
        "CVA",
        "Std. error",
        "DVA",
        "FCA",
        "FBA",
        "Trades",
    ];
    page.push_str("<div class=\"card\">");
    html::table(
        page,
        Columns { headers, text: 3, minor: &[1, 2] },
        sets.iter().enumerate().map(row),
    );
    page.push_str("</div>\n");
}

pub(super) fn trades(page: &mut String, sets: &[SetView]) {
    let mut trades: Vec<_> = sets.iter().flat_map(|view| view.trades.iter().copied()).collect();
    trades.sort_by(|a, b| b.peak_ee.total_cmp(&a.peak_ee).then(b.size.total_cmp(&a.size)));
    page.push_str("<h2 id=\"trades\">Trades</h2>\n");
    let has_profiles = view::has_profiles(&trades);
    let rest = beyond(
        trades.len(),
        if has_profiles { "trade_exposure.csv" } else { "the output of bermudan price" },
    );
    let text = match has_profiles {
        true => {
            "Each trade on its own, with no netting or collateral, by peak EE. \
             “Exercised” is the share of paths on which it is exercised by the last horizon."
        }
        false => "By the size of their values today. This run left out each trade’s own exposure.",
    };
    let has_own_vols = trades.iter().any(|view| view.trade.today.implied_vol.is_some());
    let vols =
        if has_own_vols { "  A vol beside a price is the trade’s own implied vol." } else { "" };
    html::note(page, &format!("{text}{vols}{rest}"));
    trades.truncate(ROWS);
    let digits = view::trade_digits(&trades);
    // A swap's price is an amount, and an option's is for one share.
    let per_unit = trades.iter().map(|view| &view.trade.today).filter(|today| today.swap.is_none());
    let has_swaps = per_unit.clone().count() < trades.len();
    let prices = Digits::spanning(per_unit.map(|today| today.price), SIGNIFICANT + 1);
    let row = |view: &TradeView| {
        let (today, terms) = (&view.trade.today, view.trade.today.terms.as_ref());
        let option = view::option_terms(view.trade);
        let exercised =
            option.and(view.trade.profile.last()).map(|point| point.exercise_probability);
        let or_missing = |cell: Option<String>| cell.unwrap_or_else(|| MISSING.into());
        [
            name(&today.id),
            name(&today.netting_set),
            name(&today.underlying),
            terms.map_or("expired".into(), |terms| name(&terms.payoff_type)),
            or_missing(view::strike(today)),
            or_missing(terms.map(|terms| html::when(terms.expiry_date.as_deref(), terms.expiry))),
            or_missing(option.map(|terms| terms.exercise_dates.to_string())),
            size(today),
            amount(if today.swap.is_some() { digits } else { prices }, today.price)
                + &today
                    .implied_vol
                    .map_or(String::new(), |vol| format!(" at {:.2}%", 100.0 * vol)),
            amount(digits, today.value),
            or_missing(has_profiles.then(|| amount(digits, view.peak_ee))),
            or_missing(has_profiles.then(|| amount(digits, view.peak_pfe))),
            or_missing(exercised.map(html::percent)),
        ]
    };
    let headers = [
        "Trade",
        "Netting set",
        "Underlying",
        "Type",
        "Strike",
        "Expiry",
        "Dates",
        if has_swaps { "Size" } else { "Quantity" },
        "Price",
        "Value",
        "Peak EE",
        "Peak PFE",
        "Exercised",
    ];
    page.push_str("<div class=\"card\">");
    html::table(page, Columns { headers, text: 4, minor: &[1] }, trades.iter().map(row));
    page.push_str("</div>\n");
}

/// Contracts held, and the units in each if that is not one. For a swap, its notional.
fn size(today: &TradePrice) -> String {
    let contracts = Digits::term(today.quantity).replacen('-', "−", 1);
    let Some(swap) = &today.swap else {
        let units = Digits::term(today.multiplier);
        return if today.multiplier == 1.0 { contracts } else { format!("{contracts} × {units}") };
    };
    let currency =
        today.currency.as_deref().map_or(String::new(), |code| format!(" {}", name(code)));
    let notional = amount(Digits::of([swap.notional], 1), swap.notional) + &currency;
    if today.quantity == 1.0 { notional } else { format!("{contracts} × {notional}") }
}

fn beyond(count: usize, file: &str) -> String {
    match count {
        0..=ROWS_IN_VIEW => String::new(),
        _ if count <= ROWS => format!(" Scroll the table for all {count}."),
        _ => format!(" These are the first {ROWS} of {count}; {file} has them all."),
    }
}

pub(super) fn settings(page: &mut String, exposures: &Exposures) {
    let record = &exposures.record;
    let count = |count: usize| Digits::term(count as f64);
    let source = |input: &bermudan_book::RecordedFile| match &input.file {
        Some(file) => escape(&file.display().to_string()),
        None => "given in memory".into(),
    };
    let last = Digits::term((record.horizons.last().unwrap_or(&0.0) * 100.0).round() / 100.0);
    let entries = [
        ("Book", record.book_file.as_deref().map(escape)),
        ("Valuation date", record.valuation_date.as_deref().map(escape)),
        ("Method", Some(escape(&record.method))),
        ("Tolerance", Some(format!("{:e} of the strike or notional", record.tolerance))),
        ("Networks", record.networks.as_ref().map(source)),
        ("Nodes", record.nodes.map(count)),
        ("Training paths", record.training_paths.map(count)),
        ("LSM variant", record.lsm_variant.as_deref().map(escape)),
        ("LSM degree", record.lsm_degree.map(count)),
        ("Scenarios", Some(record.scenarios.as_ref().map_or("simulated".into(), source))),
        ("Measure", Some(escape(&record.measure))),
        ("Paths", Some(count(record.paths))),
        ("Sampling", record.sampling.as_deref().map(escape)),
        ("Valuation", record.valuation.as_deref().map(escape)),
        ("Seed", Some(record.seed.to_string())),
        ("Horizons", Some(format!("{}, from today to year {last}", count(record.horizons.len())))),
        ("PFE quantile", Some(record.pfe_quantile.to_string())),
        ("Version", Some(format!("bermudan {}", escape(&record.version)))),
    ];
    page.push_str("<h2 id=\"settings\">Settings</h2>\n");
    html::note(page, "<code>bermudan exposure run.json</code> repeats this run.");
    html::terms(page, entries.into_iter().filter_map(|(term, entry)| Some((term, entry?))));
}

pub(super) fn definitions(page: &mut String) {
    let entries = [
        (
            "Exposure",
            "What a default would cost us: the netting set's value less the collateral held, if that is positive. Amounts are in the book's currency, and only CVA, DVA, FCA and FBA are discounted.",
        ),
        (
            "EE",
            "Expected exposure: the mean over the paths. Its shaded band spans two standard errors each way.",
        ),
        ("ENE", "Expected negative exposure: the mean of what we would owe."),
        ("PFE", "Potential future exposure: the stated quantile over the paths."),
        ("Effective EE", "The highest EE up to that time."),
        (
            "EPE, Eff. EPE",
            "EE and effective EE, averaged over the first year or to the last expiry if sooner.",
        ),
        ("EAD", "Exposure at default: 1.4 times effective EPE."),
        (
            "CVA, DVA",
            "The value today of the expected loss from the counterparty's default, and from ours.",
        ),
        (
            "FCA, FBA",
            "The cost today of funding EE at our borrowing spread, and the benefit of ENE at our lending spread.",
        ),
    ];
    page.push_str("<h2 id=\"definitions\">Definitions</h2>\n");
    html::terms(page, entries.map(|(term, text)| (term, text.into())));
}
