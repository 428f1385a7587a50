//! The engine against closed forms, and against plain loops over paths.

#![allow(clippy::unwrap_used, clippy::panic)]

mod adjustments;
mod collateral;
mod engine;
mod horizons;
mod measures;

use std::ops::ControlFlow;
use std::sync::Arc;

use bermudan_analytics::Cos;
use bermudan_core::{Bermudan, PayoffType, Schedule, Valuer};
use bermudan_exposure::{Exposure, NettingSet, Observer, Trade, TradeValues};
use bermudan_market::{BlackScholes, Correlations, Scenarios};

fn model() -> BlackScholes {
    BlackScholes::new(100.0, 0.06, 0.2).unwrap()
}

/// A contract of one year.
fn valuer(payoff_type: PayoffType, strike: f64, dates: usize) -> Arc<dyn Valuer> {
    let contract =
        Bermudan::new(payoff_type, strike, Schedule::evenly(1.0, dates).unwrap()).unwrap();
    Arc::new(Cos::builder().fit(&contract, &model()).unwrap())
}

fn trade(payoff_type: PayoffType, strike: f64, dates: usize, quantity: f64) -> Trade {
    Trade::new(valuer(payoff_type, strike, dates), 0, quantity).unwrap()
}

/// Bought and sold, so that the net value takes both signs.
fn mixed_trades() -> Vec<Trade> {
    vec![
        trade(PayoffType::Put, 105.0, 4, 2.0),
        trade(PayoffType::Call, 90.0, 1, -1.0),
        trade(PayoffType::Forward, 104.0, 1, 0.5),
    ]
}

/// Equal steps over one year.
fn scenarios(horizons: u32, paths: usize) -> Scenarios {
    let times: Vec<f64> =
        (1..=horizons).map(|step| f64::from(step) / f64::from(horizons)).collect();
    Scenarios::simulated(vec![model()], Correlations::independent(1), &times, paths, 1).unwrap()
}

fn run(set: NettingSet, scenarios: &Scenarios) -> Exposure {
    Exposure::builder().run(&[set], scenarios, model().rates()).unwrap().remove(0)
}

/// The spots and values of one netting set, by trade, horizon and path.
#[derive(Default)]
struct Cube {
    spots: Vec<Vec<Vec<f64>>>,
    values: Vec<Vec<Vec<f64>>>,
}

impl Cube {
    fn of(set: NettingSet, scenarios: &Scenarios) -> (Exposure, Self) {
        let mut cube = Self::default();
        let exposures =
            Exposure::builder().run_observed(&[set], scenarios, model().rates(), &mut cube);
        (exposures.unwrap().remove(0), cube)
    }

    fn net(&self, horizon: usize, path: usize) -> f64 {
        self.values.iter().map(|trade| trade[horizon][path]).sum()
    }
}

impl Observer for Cube {
    fn wants_values(&self) -> bool {
        true
    }

    fn trade_values(&mut self, seen: &TradeValues) -> ControlFlow<()> {
        for (all, row) in [(&mut self.spots, seen.spots), (&mut self.values, seen.values)] {
            all.resize(all.len().max(seen.trade + 1), Vec::new());
            all[seen.trade].push(row.to_vec());
        }
        ControlFlow::Continue(())
    }
}

/// EE, ENE and the 99% PFE of values on paths.
fn measures(mut values: Vec<f64>) -> [f64; 3] {
    values.sort_by(f64::total_cmp);
    let mean = |sign: f64| {
        values.iter().map(|value| (sign * value).max(0.0)).sum::<f64>() / values.len() as f64
    };
    [mean(1.0), mean(-1.0), values[(99 * values.len()).div_ceil(100) - 1].max(0.0)]
}
