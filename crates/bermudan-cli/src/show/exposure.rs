//! Prices, condensed profiles and the summary of an exposure run.

use std::io::{self, Write};
use std::path::Path;

use bermudan_book::{Exposures, NettingSetExposure};
use bermudan_report::Digits;

use super::grid::Grid;
use super::risk::risk;
use super::{price, printable};

/// The most trades and profiles shown, and the steps into which a profile is condensed.
const TRADES: usize = 50;
const PROFILES: usize = 6;
const STEPS: usize = 8;
const AMOUNT_DIGITS: u8 = 6;

pub(crate) fn exposures(
    out: &mut dyn Write,
    exposures: &Exposures,
    folder: Option<&Path>,
) -> io::Result<()> {
    let record = &exposures.record;
    writeln!(out, "Prices by {}", record.method)?;
    price::grid(exposures.trades.iter().take(TRADES).map(|trade| &trade.today)).write(out)?;
    if exposures.trades.len() > TRADES {
        writeln!(
            out,
            "and {} more, which `bermudan price` lists",
            exposures.trades.len() - TRADES
        )?;
    }

    let mut sets: Vec<_> = exposures.netting_sets.iter().collect();
    sets.sort_by(|a, b| b.summary.peak_pfe.total_cmp(&a.summary.peak_pfe));
    for set in sets.iter().take(PROFILES) {
        profile(out, exposures, set)?;
    }
    if sets.len() > PROFILES {
        writeln!(
            out,
            "\nThose are the {PROFILES} profiles with the highest PFE, of {}.",
            sets.len()
        )?;
    }

    let scenarios = if record.scenarios.is_some() { "supplied" } else { &record.measure };
    let (paths, horizons) = (Digits::term(record.paths as f64), record.horizons.len());
    writeln!(out, "\nSummary of {paths} {scenarios} paths and {horizons} horizons")?;
    let digits =
        Digits::of(sets.iter().flat_map(|set| [set.value, set.summary.peak_pfe]), AMOUNT_DIGITS);
    Grid::of(sets)
        .text("netting set", |set| set.name.as_str())
        .rounded("value", digits, |set| set.value)
        .rounded("peak PFE", digits, |set| set.summary.peak_pfe)
        .rounded("EPE", digits, |set| set.summary.epe)
        .rounded("effective EPE", digits, |set| set.summary.effective_epe)
        .rounded("EAD", digits, |set| set.summary.ead)
        .number("CVA", AMOUNT_DIGITS - 1, |set| set.summary.cva)
        .number("DVA", AMOUNT_DIGITS - 1, |set| set.summary.dva)
        .number("CVA stderr", 3, |set| set.summary.cva_stderr)
        .number("FCA", AMOUNT_DIGITS - 1, |set| set.summary.fca)
        .number("FBA", AMOUNT_DIGITS - 1, |set| set.summary.fba)
        .write(out)?;
    risk(out, exposures)?;
    match folder {
        Some(folder) => writeln!(
            out,
            "\nThe tables and the report are saved: open {}",
            folder.join("report.html").display()
        ),
        None => writeln!(out, "\n--out FOLDER saves every horizon, and a report with charts."),
    }
}

/// Horizons evenly spread over the netting set's life, and the one where PFE peaks.
fn profile(out: &mut dyn Write, exposures: &Exposures, set: &NettingSetExposure) -> io::Result<()> {
    let points = &set.profile;
    let last = points.iter().rposition(|point| point.ee > 0.0 || point.ene > 0.0);
    let last = last.unwrap_or(points.len().saturating_sub(1));
    let peak = points.iter().position(|point| point.pfe == set.summary.peak_pfe);
    let life = points.get(last).map_or(0.0, |point| point.time);
    let latest_by = |step: usize| {
        let time = life * step as f64 / STEPS as f64 * (1.0 + 1e-9);
        points.partition_point(|point| point.time <= time).saturating_sub(1)
    };
    let mut shown: Vec<_> = (0..=STEPS).map(latest_by).chain(peak).collect();
    shown.sort_unstable();
    shown.dedup();

    let collateralised = set.uncollateralised.is_some();
    let after = if collateralised { ", after collateral" } else { "" };
    writeln!(out, "\nExposure to {}{after}", printable(&set.name))?;
    let digits =
        Digits::of(points.iter().flat_map(|point| [point.pfe, point.ee, point.ene]), AMOUNT_DIGITS);
    let pfe = format!("{}% PFE", Digits::term(100.0 * exposures.record.pfe_quantile));
    Grid::of(
        shown
            .into_iter()
            .filter_map(|at| points.get(at))
            .map(|point| (point, exposures.date_at(point.time))),
    )
    .text("date", |(_, date)| date)
    .figure("time", |(point, _)| format!("{:.3}", point.time))
    .rounded("EE", digits, |(point, _)| point.ee)
    .rounded("stderr", digits, |(point, _)| point.ee_stderr)
    .rounded(&pfe, digits, |(point, _)| point.pfe)
    .rounded("ENE", digits, |(point, _)| point.ene)
    .rounded("collateral", digits, |(point, _)| collateralised.then_some(point.expected_collateral))
    .write(out)
}
