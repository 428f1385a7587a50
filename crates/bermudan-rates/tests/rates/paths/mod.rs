//! Swaps, swaptions and currencies on the paths of an exposure run.

mod caps;
mod coupons;
mod currencies;
mod fx_linked;
mod hard_inputs;
mod legs;
mod own_model;
mod steps;
mod swaptions;

use std::ops::ControlFlow;
use std::sync::Arc;

use bermudan_exposure::{
    CrossAsset, Exposure, NettingSet, Observer, PathValuer, Scenarios, Trade, TradeValues,
};
use bermudan_rates::{HullWhite, RatesValuer, Swaption, SwaptionHedge};

/// A payment is the fall in a value from its date to this many years later.
const MOMENT: f64 = 1e-8;

fn one_currency(model: &HullWhite) -> CrossAsset {
    CrossAsset::builder(model.clone(), Vec::new()).build().unwrap()
}

fn long(valuer: impl PathValuer + 'static) -> Trade {
    Trade::on_paths(Arc::new(valuer), 1.0).unwrap()
}

fn fitted(swaption: &Swaption, currency: usize, model: &HullWhite) -> Trade {
    let hedge = SwaptionHedge::builder().fit(swaption, model).unwrap();
    long(RatesValuer::swaption(hedge, currency).unwrap())
}

/// One trade on every path at one horizon.
struct Slice {
    time: f64,
    spots: Vec<f64>,
    values: Vec<f64>,
    discounts: Vec<f64>,
}

impl Slice {
    fn discounted(&self) -> impl Iterator<Item = f64> {
        self.values.iter().zip(&self.discounts).map(|(value, discount)| value * discount)
    }
}

/// One trade's exposure, and a slice for each horizon.
struct Cube {
    exposure: Exposure,
    slices: Vec<Slice>,
}

struct Slices(Vec<Slice>);

impl Observer for Slices {
    fn wants_values(&self) -> bool {
        true
    }

    fn trade_values(&mut self, seen: &TradeValues) -> ControlFlow<()> {
        let discounts =
            (0..seen.values.len()).map(|path| seen.discount.on(path).unwrap()).collect();
        self.0.push(Slice {
            time: seen.time,
            spots: seen.spots.to_vec(),
            values: seen.values.to_vec(),
            discounts,
        });
        ControlFlow::Continue(())
    }
}

impl Cube {
    fn of(trade: Trade, market: &CrossAsset, horizons: &[f64], paths: usize) -> Self {
        let scenarios = Scenarios::cross_asset(market.clone(), horizons, paths, 1).unwrap();
        let (sets, mut slices) = ([NettingSet::new([trade])], Slices(Vec::new()));
        let rates = market.hull_white(0).unwrap().rates();
        let exposure = Exposure::builder().run_observed(&sets, &scenarios, rates, &mut slices);
        Self { exposure: exposure.unwrap().remove(0), slices: slices.0 }
    }

    fn at(&self, time: f64) -> &Slice {
        self.slices.iter().find(|slice| (slice.time - time).abs() < 0.1 * MOMENT).unwrap()
    }
}

/// Asserts that the mean of `samples` is within 4 standard errors and `allowance` of `expected`.
#[track_caller]
fn assert_mean(samples: impl Iterator<Item = f64>, expected: f64, allowance: f64, what: &str) {
    let samples: Vec<f64> = samples.collect();
    let count = samples.len() as f64;
    let mean = samples.iter().sum::<f64>() / count;
    let error = samples.iter().map(|x| (x - mean).powi(2)).sum::<f64>().sqrt() / count;
    assert!(
        (mean - expected).abs() <= 4.0 * error + allowance,
        "{what}: {mean} ± {error}, not {expected}"
    );
}

/// Asserts that a trade's discounted value, plus what it has paid, has the mean `price` on each of
/// its payment dates and at each of the `others`. The notional is about 1.
#[track_caller]
fn assert_martingale(
    trade: Trade,
    market: &CrossAsset,
    price: f64,
    payments: &[f64],
    others: &[f64],
) {
    const PATHS: usize = 20_000;
    let after = payments.iter().map(|time| time + MOMENT);
    let horizons: Vec<f64> = payments.iter().chain(others).copied().chain(after).collect();
    let cube = Cube::of(trade, market, &horizons, PATHS);
    let mut paid = vec![0.0; PATHS];
    for (earlier, slice) in [None].into_iter().chain(cube.slices.iter().map(Some)).zip(&cube.slices)
    {
        if let Some(earlier) = earlier.filter(|earlier| slice.time - earlier.time < 2.0 * MOMENT) {
            let falls =
                earlier.discounted().zip(slice.discounted()).map(|(before, after)| before - after);
            paid.iter_mut().zip(falls).for_each(|(paid, fall)| *paid += fall);
        }
        let gains = slice.discounted().zip(&paid).map(|(value, paid)| value + paid);
        assert_mean(gains, price, 2e-6, &format!("at {}", slice.time));
    }
}
