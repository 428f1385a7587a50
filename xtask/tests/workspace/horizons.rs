//! Default horizons against daily ones, on random books.
//!
//! Each book is valued once, on every day. Both summaries then come from those same values, by
//! plain loops over the days that each one keeps. So most of the sampling error cancels.

use std::ops::ControlFlow;
use std::sync::Arc;

use bermudan_core::{Bermudan, PayoffType, Schedule};
use bermudan_exposure::{Collateral, Exposure, Horizons, NettingSet, Observer, SetOutline};
use bermudan_exposure::{Trade, TradeOutline, TradeValues};
use bermudan_market::{BlackScholes, Correlations, Scenarios, derive_seed};
use bermudan_rlnn::StaticHedge;

const FIGURES: [&str; 5] = ["EPE", "EAD", "CVA", "DVA", "peak PFE"];
const AIMS: [f64; 5] = [0.02, 0.02, 0.02, 0.02, 0.05];
/// The standard errors come from this many runs of paths.
const BATCHES: usize = 10;

struct Dice {
    seed: u64,
    throws: u64,
}

impl Dice {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.throws += 1;
        low + (high - low) * derive_seed(self.seed, &[self.throws]) as f64 / u64::MAX as f64
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.between(0.0, choices.len() as f64) as usize % choices.len()]
    }
}

/// Amounts are in currency, and the lag in days.
#[derive(Clone, Copy, Debug)]
struct Agreement {
    threshold: f64,
    own_threshold: f64,
    minimum_transfer: f64,
    lag: usize,
}

fn years(days: usize) -> f64 {
    days as f64 / 365.0
}

fn random_model(dice: &mut Dice) -> BlackScholes {
    let model = BlackScholes::new(100.0, 0.04, dice.between(0.12, 0.5)).unwrap();
    let ex_days = (0..dice.pick(&[0, 0, 3])).map(|count| years(70 + 182 * count));
    model.with_dividends(ex_days.map(|time| (time, 1.5))).unwrap()
}

fn random_contract(dice: &mut Dice, longest: usize) -> Bermudan {
    let expiry = dice.between(2.0, (longest as f64).sqrt()).powi(2) as usize;
    let payoff_type = dice.pick(&[PayoffType::Put, PayoffType::Call, PayoffType::Forward]);
    let american = if expiry < 200 { 1 } else { 7 };
    let step =
        if payoff_type.is_option() { dice.pick(&[9999, 9999, 91, 30, american]) } else { 9999 };
    let days = (1..=expiry).rev().step_by(step);
    let strike = 100.0 * (dice.between(-0.25, 0.25) * years(expiry).sqrt()).exp();
    Bermudan::new(payoff_type, strike, Schedule::new(days.map(years)).unwrap()).unwrap()
}

/// The netting set's value by day and path.
struct Values(Vec<Vec<f64>>);

impl Observer for Values {
    fn wants_values(&self) -> bool {
        true
    }

    fn trade_values(&mut self, seen: &TradeValues) -> ControlFlow<()> {
        let day = &mut self.0[(seen.time * 365.0).round() as usize];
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
#[derive(Debug)]
struct Outcome {
    seed: u64,
    figure: usize,
    terms: Option<Agreement>,
    horizons: usize,
    error: f64,
    /// The standard error of the daily figure in a run of the default 10,000 paths.
    noise: f64,
    /// That of `error` itself.
    paired_noise: f64,
}

fn compare(seed: u64, paths: usize, most_trades: f64, longest: usize) -> Vec<Outcome> {
    let dice = &mut Dice { seed, throws: 0 };
    let models = vec![random_model(dice), random_model(dice)];
    let (mut trades, mut outlines, mut end, mut size) = (Vec::new(), Vec::new(), 0, 0.0_f64);
    for _ in 0..most_trades.powf(dice.between(0.0, 1.0)).round() as usize {
        let (contract, underlying) = (random_contract(dice, longest), dice.pick(&[0, 1]));
        let quantity = dice.pick(&[-1.0, 1.0]) * 10f64.powf(dice.between(0.0, 2.0));
        let model = &models[underlying];
        let fit = StaticHedge::builder().tolerance(1e-4).fit(&contract, model).unwrap();
        trades.push(Trade::new(Arc::new(fit), underlying, quantity).unwrap());
        outlines.push(TradeOutline::of_contract(&contract, model, quantity).unwrap());
        end = end.max((contract.schedule().expiry() * 365.0).round() as usize);
        size = size.hypot(quantity);
    }
    let terms = (seed % 2 == 1).then(|| Agreement {
        threshold: size * dice.pick(&[0.0, 0.0, 2.0, 8.0]),
        own_threshold: size * dice.pick(&[0.0, 0.0, 4.0, f64::INFINITY]),
        minimum_transfer: size * dice.pick(&[0.0, 0.0, 0.3, 1.0, 4.0]),
        lag: dice.pick(&[7, 10, 14, 14, 28]),
    });
    let collateral = terms.map(|terms| {
        let builder = Collateral::builder().threshold(terms.threshold);
        let builder = builder.own_threshold(terms.own_threshold).margin_period(years(terms.lag));
        builder.minimum_transfer(terms.minimum_transfer).build().unwrap()
    });
    let horizons = Horizons::following(&[SetOutline::new(outlines, collateral.as_ref())]);
    assert_eq!(horizons.crowded(), [0; 0]);
    let chosen: Vec<_> = horizons.times().iter().map(|t| (t * 365.0).round() as usize).collect();
    let daily: Vec<usize> = (0..=end + terms.map_or(0, |terms| terms.lag)).collect();

    let times: Vec<f64> = daily.iter().copied().map(years).collect();
    let correlations = Correlations::new(&["A", "B"], [(0, 1, dice.between(-0.5, 0.9))]).unwrap();
    let rates = models[0].rates().clone();
    let scenarios = Scenarios::simulated(models, correlations, &times, paths, seed).unwrap();
    let mut values = Values(vec![vec![0.0; paths]; daily.len()]);
    let engine = Exposure::builder().tolerance(1e-4);
    engine.run_observed(&[NettingSet::new(trades)], &scenarios, &rates, &mut values).unwrap();

    let both = |from: usize, count: usize| {
        let rows: Vec<&[f64]> = values.0.iter().map(|row| &row[from..from + count]).collect();
        [&chosen, &daily].map(|days| summary(&rows, days, end, terms))
    };
    let [ours, exact] = both(0, paths);
    let each = paths / BATCHES;
    let batches: Vec<_> = (0..BATCHES).map(|batch| both(batch * each, each)).collect();
    let outcome = |figure: usize| {
        let stderr = |of: &dyn Fn(f64, f64) -> f64| {
            let all = batches.iter().map(|[ours, exact]| of(ours[figure], exact[figure]));
            let mean = all.clone().sum::<f64>() / BATCHES as f64;
            let squares: f64 = all.map(|one| (one - mean).powi(2)).sum();
            (squares / (BATCHES * (BATCHES - 1)) as f64).sqrt() / exact[figure]
        };
        Outcome {
            seed,
            figure,
            terms,
            horizons: chosen.len(),
            error: ours[figure] / exact[figure] - 1.0,
            noise: stderr(&|_, exact| exact) * (paths as f64 / 10_000.0).sqrt(),
            paired_noise: stderr(&|ours, exact| ours - exact),
        }
    };
    // Values are good to 1e-4 of strikes near 100, and a figure below that is their error.
    let floors =
        [1.0, 1.0, 0.03 * years(end), 0.03 * years(end), 1.0].map(|unit| 0.01 * size * unit);
    (0..FIGURES.len()).filter(|&figure| exact[figure] > floors[figure]).map(outcome).collect()
}

fn sweep(books: u64, paths: usize, most_trades: f64, longest: usize) {
    let books = (0..books).flat_map(|seed| compare(seed, paths, most_trades, longest));
    let outcomes: Vec<Outcome> = books.collect();
    for (figure, name) in FIGURES.iter().enumerate() {
        for has_collateral in [false, true] {
            // A figure from the far tail is mostly noise.
            let mut kind: Vec<_> = outcomes.iter().filter(|one| one.noise < 0.05).collect();
            kind.retain(|one| one.figure == figure && one.terms.is_some() == has_collateral);
            kind.sort_by(|a, b| b.error.abs().total_cmp(&a.error.abs()));
            let Some(Outcome { seed, error, horizons, paired_noise, .. }) = kind.first() else {
                continue;
            };
            println!(
                "{name}, collateral {has_collateral}: of {} books the median is {:.2}% off, and the \
                 worst {:.2}% ± {:.2}% (seed {seed}, {horizons} horizons)",
                kind.len(),
                100.0 * kind[kind.len() / 2].error.abs(),
                100.0 * error,
                100.0 * paired_noise
            );
        }
    }
    let misses = outcomes
        .iter()
        .filter(|one| one.error.abs() > AIMS[one.figure] + (3.0 * one.paired_noise).max(one.noise));
    let misses: Vec<_> = misses.map(|one| format!("{} {one:?}", FIGURES[one.figure])).collect();
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

#[test]
fn default_horizons_come_close_to_daily_ones() {
    sweep(8, 2_000, 6.0, 500);
}

#[test]
#[ignore = "takes some minutes"]
fn default_horizons_come_close_to_daily_ones_on_many_books() {
    let books = std::env::var("BOOKS").map_or(300, |count| count.parse().unwrap());
    sweep(books, 10_000, 20.0, 900);
}
