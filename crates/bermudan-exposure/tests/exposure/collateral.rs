use approx::assert_abs_diff_eq;
use bermudan_core::PayoffType;
use bermudan_exposure::{Collateral, CollateralBuilder, NettingSet};
use statrs::distribution::{ContinuousCDF, Normal};

use crate::{Cube, measures, mixed_trades, run, scenarios, trade};

fn agreed(terms: CollateralBuilder) -> NettingSet {
    NettingSet::new(mixed_trades()).with_collateral(terms.build().unwrap())
}

#[test]
fn full_and_instant_collateral_leaves_no_exposure() {
    let exposure = run(agreed(Collateral::builder().own_threshold(0.0)), &scenarios(10, 1000));
    assert!(
        exposure
            .profile()
            .points()
            .iter()
            .all(|point| [point.ee, point.ene, point.pfe] == [0.0; 3])
    );
    assert!(exposure.uncollateralised().unwrap().peak_pfe() > 10.0);
}

#[test]
fn an_infinite_threshold_is_no_collateral() {
    let scenarios = scenarios(12, 1000);
    let exposure =
        run(agreed(Collateral::builder().threshold(f64::INFINITY).margin_period(0.04)), &scenarios);
    assert_eq!(exposure.profile(), run(NettingSet::new(mixed_trades()), &scenarios).profile());
}

#[test]
fn the_ledger_is_that_of_a_plain_loop() {
    const PATHS: usize = 500;
    let terms = Collateral::builder()
        .threshold(3.0)
        .own_threshold(5.0)
        .minimum_transfer(2.0)
        .independent_amount(0.5);
    for lag in [0, 1, 3] {
        let (exposure, cube) =
            Cube::of(agreed(terms.clone().margin_period(lag as f64 / 12.0)), &scenarios(12, PATHS));
        let mut balances = [0.0; PATHS];
        for (horizon, point) in exposure.profile().points().iter().enumerate() {
            for (path, balance) in balances.iter_mut().enumerate() {
                let value = cube.net(horizon.saturating_sub(lag), path);
                let due = if value > 3.0 {
                    value - 3.0
                } else if value < -5.0 {
                    value + 5.0
                } else {
                    0.0
                };
                if (due - *balance).abs() >= 2.0 {
                    *balance = due;
                }
            }
            let expected = measures(
                (0..PATHS).map(|path| cube.net(horizon, path) - balances[path] - 0.5).collect(),
            );
            assert_abs_diff_eq!(
                [point.ee, point.ene, point.pfe][..],
                expected[..],
                epsilon = 1e-10
            );
            let held = balances.iter().sum::<f64>() / PATHS as f64 + 0.5;
            assert_abs_diff_eq!(point.expected_collateral, held, epsilon = 1e-10);
        }
    }
}

#[test]
fn a_margin_date_between_horizons_gives_the_closed_form() {
    // A forward with a tiny strike is the share. Fully margined, the exposure at t is then
    // max(S(t) - S(t - period), 0), whose mean is that of a forward-starting call.
    let (period, normal) = (0.04_f64, Normal::standard());
    let agreement = Collateral::builder().margin_period(period).build().unwrap();
    let share =
        NettingSet::new([trade(PayoffType::Forward, 1e-3, 1, 1.0)]).with_collateral(agreement);
    let deviation = 0.2 * period.sqrt();
    let d1 = 0.06 * period / deviation + 0.5 * deviation;
    let call = (0.06 * period).exp() * normal.cdf(d1) - normal.cdf(d1 - deviation);
    for point in &run(share, &scenarios(4, 50_000)).profile().points()[1..] {
        let expected = 100.0 * (0.06 * (point.time - period)).exp() * call;
        assert!((point.ee - expected).abs() < 4.0 * point.ee_stderr, "{point:?}, not {expected}");
    }
}
