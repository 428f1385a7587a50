//! Random contracts and models: a run gives finite figures that start at the price, or an error.

use bermudan_exposure::{Collateral, Exposure, NettingSet, Scenarios};
use bermudan_rates::{Periods, RatesValuer, Settlement, Swap, Swaption, SwaptionHedge};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::{Cube, long, one_currency};
use crate::cases::model;

fn settings() -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok());
    let (rng_seed, failure_persistence) = (RngSeed::Fixed(1), None);
    ProptestConfig {
        cases: cases.unwrap_or(40),
        rng_seed,
        failure_persistence,
        ..ProptestConfig::default()
    }
}

fn swaptions() -> impl Strategy<Value = Swaption> {
    let terms =
        (-0.01..0.08, select(vec![0.0, 1e-7, 0.02, 1.0, 9.5]), 0.01..30.0, 1..6usize, 1..9usize);
    (terms, any::<[bool; 2]>()).prop_map(
        |((strike, start, length, fixed, floating), [is_payer, is_cash])| {
            let [fixed, floating] = [fixed, floating]
                .map(|count| Periods::evenly(start, start + length, count).unwrap());
            let swap = if is_payer { Swap::payer } else { Swap::receiver }(strike, fixed, floating)
                .unwrap();
            let settlement = if is_cash { Settlement::Cash } else { Settlement::Physical };
            Swaption::bermudan(swap).unwrap().with_settlement(settlement)
        },
    )
}

proptest! {
    #![proptest_config(settings())]

    #[test]
    fn a_swaption_on_the_paths_is_its_fit_until_its_first_date(
        swaption in swaptions(),
        rate in -0.02..0.1,
        mean_reversion in select(vec![-0.05, 0.0, 1e-12, 0.03, 0.5, 3.0]),
        vol in select(vec![0.0, 1e-9, 0.001, 0.01, 0.025]),
        shares in prop::collection::vec(0.0..1.0f64, 2),
        paths in select(vec![1, 2, 25, 700]),
    ) {
        let model = model(rate, mean_reversion, vol);
        // A fit may refuse a contract that is past its limits.
        let Ok(hedge) = SwaptionHedge::builder().fit(&swaption, &model) else { return Ok(()) };
        let (fit, first, end) = (hedge.valuer(), swaption.exercises()[0].notice, swaption.swap().maturity());
        let trade = long(RatesValuer::swaption(fit.clone(), 0).unwrap());
        let horizons = [shares[0] * first, (first - 1e-6).max(0.0), first, shares[1] * end, end, end + 1.0];
        let cube = Cube::of(trade.clone(), &one_currency(&model), &horizons, paths);
        for slice in cube.slices.iter().filter(|slice| slice.time <= first) {
            for (short_rate, value) in slice.spots.iter().zip(&slice.values).step_by(7) {
                let exact = fit.value(slice.time, short_rate - rate).unwrap();
                prop_assert!((value - exact).abs() <= 1e-6 * exact.max(1.0), "{value}, not {exact}, at {}", slice.time);
            }
        }
        prop_assert!(cube.slices.last().unwrap().values.iter().all(|&value| value == 0.0));

        let agreement = Collateral::builder().own_threshold(0.0).margin_period(0.04).build().unwrap();
        let scenarios = Scenarios::cross_asset(one_currency(&model), &horizons, paths, 1).unwrap();
        let sets = [NettingSet::new([trade]).with_collateral(agreement)];
        prop_assert!(Exposure::builder().run(&sets, &scenarios, model.rates()).unwrap()[0].profile().peak_pfe().is_finite());
    }
}

#[test]
fn a_model_that_overflows_or_is_missing_is_an_error() {
    let swap = Swap::payer(
        0.03,
        Periods::evenly(0.0, 90.0, 9).unwrap(),
        Periods::evenly(0.0, 90.0, 9).unwrap(),
    )
    .unwrap();
    let run = |currency: usize, mean_reversion: f64| {
        let model = model(0.03, mean_reversion, 0.2);
        let sets = [NettingSet::new([long(RatesValuer::swap(&swap, currency, &model).unwrap())])];
        let scenarios =
            Scenarios::cross_asset(one_currency(&model), &[15.0, 85.0], 100, 1).unwrap();
        Exposure::builder().run(&sets, &scenarios, model.rates())
    };
    assert!(run(0, 3.0).is_ok() && run(0, -0.5).is_err());
    assert!(run(1, 3.0).unwrap_err().to_string().contains("currency 1"));
}
