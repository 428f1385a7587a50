//! Default horizons against daily ones, on random books.
//!
//! Each book is valued once, on every day. Both summaries then come from those same values, by
//! plain loops over the days that each one keeps. So most of the sampling error cancels.

mod books;

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use bermudan_exposure::{Exposure, Horizons, NettingSet, Observer, SetOutline};
use bermudan_exposure::{Trade, TradeOutline, TradeValues};
use bermudan_market::Scenarios;
use bermudan_rlnn::StaticHedge;

use self::books::{Agreement, Book, KINDS, Kind, Limits, Position, day_of, years};

const FIGURES: [&str; 5] = ["EPE", "EAD", "CVA", "DVA", "peak PFE"];
const AIMS: [f64; 5] = [0.02, 0.02, 0.02, 0.02, 0.05];
/// The standard errors come from this many runs of paths.
const BATCHES: usize = 10;

/// The netting set's value by day and path.
struct Values(Vec<Vec<f64>>);

impl Observer for Values {
    fn wants_values(&self) -> bool {
        true
    }

    fn trade_values(&mut self, seen: &TradeValues) -> ControlFlow<()> {
        let day = &mut self.0[day_of(seen.time)];
        day.iter_mut().zip(seen.values).for_each(|(sum, value)| *sum += value);
        ControlFlow::Continue(())
    }
}

/// The [`FIGURES`] at horizons on these days, for a netting set whose last expiry is on day `end`.
fn summary(values: &[&[f64]], days: &[usize], end: usize, terms: Option<Agreement>) -> [f64; 5] {
    let paths = values[0].len();
    let mut balances = vec![0.0; paths];
    let [mut epe, mut ead, mut cva, mut dva, mut peak, mut effective] = [0.0_f64; 6];
    let (mut before, span) = (0, end.min(365));
    for &day in days {
        if let Some(terms) = terms {
            for (balance, value) in balances.iter_mut().zip(values[day.saturating_sub(terms.lag)]) {
                let due =
                    (value - terms.threshold).max(0.0) - (-value - terms.own_threshold).max(0.0);
                if (due - *balance).abs() >= terms.minimum_transfer {
                    *balance = due;
                }
            }
        }
        let mut net: Vec<f64> = values[day].iter().zip(&balances).map(|(v, c)| v - c).collect();
        let mean = |sign: f64| net.iter().map(|x| (sign * x).max(0.0)).sum::<f64>() / paths as f64;
        let (ee, ene) = (mean(1.0), mean(-1.0));
        effective = effective.max(ee);
        let share = (day.min(span) - before.min(span)) as f64 / span as f64;
        let survival = |day: usize| (-0.03 * years(day)).exp();
        let loss = (-0.04 * years(day)).exp() * (survival(before) - survival(day));
        (epe, ead) = (epe + share * ee, ead + 1.4 * share * effective);
        (cva, dva) = (cva + loss * ee, dva + loss * ene);
        peak = peak.max(*net.select_nth_unstable_by(paths * 99 / 100 - 1, f64::total_cmp).1);
        before = day;
    }
    [epe, ead, cva, dva, peak]
}

/// One figure of one book. Errors are shares of the daily figure.
struct Outcome {
    /// Which book, and how many horizons it took.
    book: String,
    figure: usize,
    has_collateral: bool,
    error: f64,
    /// The standard error of `error`. Both figures come from the same paths.
    stderr: f64,
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let [error, stderr] = [self.error, self.stderr].map(|share| 100.0 * share);
        write!(formatter, "{} {error:.2}% ± {stderr:.2}% ({})", FIGURES[self.figure], self.book)
    }
}

fn default_horizons(book: &Book) -> Horizons {
    let outline = |Position { contract, underlying, quantity }: &Position| {
        let model = &book.models[*underlying];
        TradeOutline::of_contract(contract, model, *underlying, *quantity).unwrap()
    };
    let collateral = book.terms.map(Agreement::collateral);
    let set = SetOutline::new(book.positions.iter().map(outline), collateral.as_ref());
    Horizons::following(&[set], &book.models, &book.correlations).unwrap()
}

/// On every day until the collateral account closes.
fn daily_values(book: &Book, paths: usize, seed: u64) -> Vec<Vec<f64>> {
    let trade = |Position { contract, underlying, quantity }: &Position| {
        let fit = StaticHedge::builder().tolerance(1e-4).fit(contract, &book.models[*underlying]);
        Trade::new(Arc::new(fit.unwrap()), *underlying, *quantity).unwrap()
    };
    let sets = [NettingSet::new(book.positions.iter().map(trade))];
    let last_day = book.end() + book.terms.map_or(0, |terms| terms.lag);
    let times: Vec<f64> = (0..=last_day).map(years).collect();
    let (models, correlations) = (book.models.clone(), book.correlations.clone());
    let scenarios = Scenarios::simulated(models, correlations, &times, paths, seed).unwrap();
    let mut values = Values(vec![vec![0.0; paths]; times.len()]);
    let engine = Exposure::builder().tolerance(1e-4);
    engine.run_observed(&sets, &scenarios, book.models[0].rates(), &mut values).unwrap();
    values.0
}

fn compare(kind: Kind, seed: u64, paths: usize, limits: Limits) -> Vec<Outcome> {
    let book = Book::random(kind, seed, limits);
    let horizons = default_horizons(&book);
    assert_eq!(horizons.crowded(), [0; 0], "{kind:?} {seed}");
    let chosen: Vec<usize> = horizons.times().iter().copied().map(day_of).collect();
    let values = daily_values(&book, paths, seed);
    let daily: Vec<usize> = (0..values.len()).collect();

    let both = |paths: Range<usize>| {
        let rows: Vec<&[f64]> = values.iter().map(|row| &row[paths.clone()]).collect();
        [&chosen, &daily].map(|days| summary(&rows, days, book.end(), book.terms))
    };
    let [ours, exact] = both(0..paths);
    let each = paths / BATCHES;
    let batches: Vec<_> =
        (0..BATCHES).map(|batch| both(batch * each..(batch + 1) * each)).collect();
    let outcome = |figure: usize| {
        let gaps = batches.iter().map(|[ours, exact]| ours[figure] - exact[figure]);
        let mean = gaps.clone().sum::<f64>() / BATCHES as f64;
        let squares: f64 = gaps.map(|gap| (gap - mean).powi(2)).sum();
        Outcome {
            book: format!("{kind:?} {seed}, {} horizons", chosen.len()),
            figure,
            has_collateral: book.terms.is_some(),
            error: ours[figure] / exact[figure] - 1.0,
            stderr: (squares / (BATCHES * (BATCHES - 1)) as f64).sqrt() / exact[figure],
        }
    };
    // Values are good to 1e-4 of strikes near 100, and a figure below that is their error.
    let defaults = 0.03 * years(book.end());
    let floors = [1.0, 1.0, defaults, defaults, 1.0].map(|unit| 0.01 * book.size * unit);
    (0..FIGURES.len()).filter(|&figure| exact[figure] > floors[figure]).map(outcome).collect()
}

/// Prints the median and the worst of each figure, among those measured to half of its aim.
fn report(outcomes: &[Outcome]) {
    for (figure, aim) in AIMS.into_iter().enumerate() {
        for has_collateral in [false, true] {
            let mut alike: Vec<_> = outcomes.iter().filter(|one| one.stderr < aim / 2.0).collect();
            alike.retain(|one| one.figure == figure && one.has_collateral == has_collateral);
            alike.sort_by(|a, b| b.error.abs().total_cmp(&a.error.abs()));
            if let Some(worst) = alike.first() {
                let (count, median) = (alike.len(), 100.0 * alike[alike.len() / 2].error.abs());
                println!(
                    "collateral {has_collateral}, {count} books: median {median:.2}%, worst {worst}"
                );
            }
        }
    }
}

fn sweep(books: impl IntoIterator<Item = (Kind, u64)>, paths: usize, limits: Limits) {
    let books = books.into_iter().flat_map(|(kind, seed)| compare(kind, seed, paths, limits));
    let outcomes: Vec<Outcome> = books.collect();
    report(&outcomes);
    let is_miss = |one: &&Outcome| one.error.abs() > AIMS[one.figure] + 3.0 * one.stderr;
    let misses: Vec<_> = outcomes.iter().filter(is_miss).map(Outcome::to_string).collect();
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

const SMALL: Limits = Limits { trades: 6.0, days: 500 };
const LARGE: Limits = Limits { trades: 20.0, days: 900 };

#[test]
fn default_horizons_come_close_to_daily_ones() {
    sweep(KINDS.into_iter().flat_map(|kind| (0..4).map(move |seed| (kind, seed))), 2_000, SMALL);
}

/// Steps that follow the trades' lives alone put these 3.5% to 6% too high.
#[test]
fn default_horizons_follow_exposure_that_comes_from_the_tail() {
    sweep([(Kind::Mixed, 96), (Kind::Sold, 70), (Kind::Spreads, 43)], 4_000, LARGE);
}

/// Sold puts are exercised on an ex-date, and the spike after that is highest on its first day.
#[test]
fn default_horizons_find_a_peak_pfe_between_payments() {
    sweep([(Kind::Spreads, 107)], 4_000, LARGE);
}

/// Few of the pilot's first paths are in the money in the first two, and the third peaks a margin
/// period from today.
#[test]
fn default_horizons_allow_for_what_the_pilot_cannot_see() {
    sweep([(Kind::Mixed, 261), (Kind::Spreads, 222), (Kind::LargeTransfers, 207)], 4_000, LARGE);
}

/// Under this minimum transfer, weekly calls give the EPE of daily ones but a peak 11% higher.
#[test]
fn default_horizons_call_often_enough_for_the_peak() {
    sweep([(Kind::Spreads, 453)], 4_000, LARGE);
}

/// In the first, EE peaks on the day between two trades' weekly exercise. In the second, its peak
/// depends on the calls before it.
#[test]
fn default_horizons_find_the_peaks_behind_ead() {
    sweep([(Kind::Sold, 870), (Kind::LargeTransfers, 860)], 10_000, LARGE);
}

/// `SEEDS=0..20,96` and `KINDS=Mixed,Sold` choose the books.
#[test]
#[ignore = "takes some minutes"]
fn default_horizons_come_close_to_daily_ones_on_many_books() {
    let range = |text: &str| -> Range<u64> {
        match text.split_once("..") {
            Some((first, end)) => first.parse().unwrap()..end.parse().unwrap(),
            None => text.parse().unwrap()..text.parse::<u64>().unwrap() + 1,
        }
    };
    let seeds = std::env::var("SEEDS").unwrap_or("0..60".into());
    let seeds = || seeds.split(',').flat_map(range);
    let kinds = match std::env::var("KINDS") {
        Ok(names) => {
            let named = |name| KINDS.into_iter().find(|kind| format!("{kind:?}") == name).unwrap();
            names.split(',').map(named).collect()
        }
        Err(_) => KINDS.to_vec(),
    };
    sweep(kinds.into_iter().flat_map(|kind| seeds().map(move |seed| (kind, seed))), 10_000, LARGE);
}
