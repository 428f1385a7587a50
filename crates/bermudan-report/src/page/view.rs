//! The results in the order of their importance, with the figures that the page derives.

use std::collections::HashMap;

use bermudan_book::{
    ExposurePoint, Exposures, NettingSetExposure, Terms, TradeExposure, TradePrice,
};

use crate::Digits;

/// Digits of the largest amount in a table. Monte Carlo noise leaves few more that mean anything.
pub(super) const SIGNIFICANT: u8 = 5;

pub(super) struct SetView<'a> {
    pub(super) set: &'a NettingSetExposure,
    /// By falling peak EE, and then by size.
    pub(super) trades: Vec<TradeView<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct TradeView<'a> {
    pub(super) trade: &'a TradeExposure,
    pub(super) peak_ee: f64,
    pub(super) peak_pfe: f64,
    /// The largest mean absolute value, by which a sold trade ranks too.
    pub(super) size: f64,
}

/// The netting sets, by falling peak PFE.
pub(super) fn ranked(exposures: &Exposures) -> Vec<SetView<'_>> {
    let mut members: HashMap<&str, Vec<TradeView>> = HashMap::new();
    for trade in &exposures.trades {
        let points = || trade.profile.iter();
        members.entry(&trade.today.netting_set).or_default().push(TradeView {
            trade,
            peak_ee: peak(points().map(|point| point.ee)),
            peak_pfe: peak(points().map(|point| point.pfe)),
            size: peak(points().map(|point| point.ee + point.ene)).max(trade.today.value.abs()),
        });
    }
    let mut sets = Vec::new();
    for set in &exposures.netting_sets {
        let mut trades = members.remove(set.name.as_str()).unwrap_or_default();
        trades.sort_by(|a, b| b.peak_ee.total_cmp(&a.peak_ee).then(b.size.total_cmp(&a.size)));
        sets.push(SetView { set, trades });
    }
    sets.sort_by(|a, b| b.set.summary.peak_pfe.total_cmp(&a.set.summary.peak_pfe));
    sets
}

/// A run may leave out the trades' own profiles.
pub(super) fn has_profiles(trades: &[TradeView]) -> bool {
    trades.iter().any(|view| !view.trade.profile.is_empty())
}

pub(super) fn peak(figures: impl Iterator<Item = f64>) -> f64 {
    figures.fold(0.0, f64::max)
}

/// The index of the first horizon at which `figure` is largest.
pub(super) fn peak_at(
    profile: &[ExposurePoint],
    figure: fn(&ExposurePoint) -> f64,
) -> Option<usize> {
    let largest = peak(profile.iter().map(figure));
    profile.iter().position(|point| largest > 0.0 && figure(point) == largest)
}

/// One rounding for the amounts of some netting sets, and one for their CVA and DVA.
pub(super) fn summary_digits(sets: &[SetView]) -> (Digits, Digits) {
    let amounts = sets.iter().flat_map(|view| [view.set.value, view.set.summary.peak_pfe]);
    let credit = sets.iter().flat_map(|view| [view.set.summary.cva, view.set.summary.dva]);
    (Digits::of(amounts, SIGNIFICANT), Digits::of(credit.flatten(), SIGNIFICANT - 1))
}

/// Whether the holder exercises at some spot on a date before expiry.
pub(super) fn is_exercised_early(trade: &TradeExposure) -> bool {
    trade.boundaries.iter().rev().skip(1).any(|date| date.low.or(date.high).is_some())
}

/// One rounding for the amounts of some trades.
pub(super) fn trade_digits(trades: &[TradeView]) -> Digits {
    Digits::of(trades.iter().flat_map(|view| [view.peak_pfe, view.size]), SIGNIFICANT)
}

/// The day of the point of `profile` at `index`, or its time.
pub(super) fn horizon(
    exposures: &Exposures,
    profile: &[ExposurePoint],
    index: Option<usize>,
) -> String {
    let point = index.and_then(|at| profile.get(at));
    point.map_or(super::html::MISSING.into(), |it| {
        super::html::when(exposures.date_at(it.time), it.time)
    })
}

/// Such as "99% PFE".
pub(super) fn pfe_label(exposures: &Exposures) -> String {
    format!("{}% PFE", Digits::term(100.0 * exposures.record.pfe_quantile))
}

/// The terms of a live trade whose holder has a choice.
pub(super) fn option_terms(trade: &TradeExposure) -> Option<&Terms> {
    trade
        .today
        .terms
        .as_ref()
        .filter(|terms| terms.payoff_type != "forward" && terms.exercise_dates > 0)
}

/// A live trade's strike. A swap's is its fixed rate, if it has one.
pub(super) fn strike(today: &TradePrice) -> Option<String> {
    match &today.swap {
        Some(swap) => {
            Some(format!("{}%", Digits::term(100.0 * swap.fixed_rate?)).replacen('-', "−", 1))
        }
        None => Some(Digits::term(today.terms.as_ref()?.strike)),
    }
}
