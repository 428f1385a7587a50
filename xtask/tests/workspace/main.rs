//! Tests that tie the crates together.

#![allow(clippy::unwrap_used, clippy::panic)]

mod hard_inputs;
mod horizons;
mod layers;
mod no_panic;
mod properties;
mod reference;
mod sampling;

use std::sync::Arc;

use bermudan_analytics::Cos;
use bermudan_core::{Bermudan, Valuer};
use bermudan_exposure::{Exposure, NettingSet, Trade};
use bermudan_market::{BlackScholes, Correlations, Scenarios};
use bermudan_rlnn::StaticHedge;
use proptest::test_runner::{Config, RngSeed};

fn cos(contract: &Bermudan, model: &BlackScholes) -> Cos {
    Cos::builder().fit(contract, model).unwrap()
}

fn hedge(contract: &Bermudan, model: &BlackScholes) -> StaticHedge {
    StaticHedge::builder().fit(contract, model).unwrap()
}

/// The exposure of one unit held long, on paths of `law`.
fn exposure(
    valuer: Arc<dyn Valuer>,
    law: &BlackScholes,
    horizons: &[f64],
    paths: usize,
    quantile: f64,
) -> Exposure {
    let scenarios =
        Scenarios::simulated(vec![law.clone()], Correlations::independent(1), horizons, paths, 1)
            .unwrap();
    let sets = [NettingSet::new([Trade::new(valuer, 0, 1.0).unwrap()])];
    Exposure::builder()
        .pfe_quantile(quantile)
        .run(&sets, &scenarios, law.rates())
        .unwrap()
        .remove(0)
}

/// The same cases on every run. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` search further.
fn seeded(cases: u32) -> Config {
    let default = Config::default();
    let is_set = |name| std::env::var_os(name).is_some();
    Config {
        cases: if is_set("PROPTEST_CASES") { default.cases } else { cases },
        rng_seed: if is_set("PROPTEST_RNG_SEED") { default.rng_seed } else { RngSeed::Fixed(1) },
        failure_persistence: None,
        max_shrink_iters: 200,
        ..default
    }
}
