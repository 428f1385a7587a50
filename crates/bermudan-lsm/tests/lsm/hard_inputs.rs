use approx::assert_abs_diff_eq;
use bermudan_analytics::Cos;
use bermudan_core::{Bermudan, PayoffType, Schedule, SpotRange, Valuer};
use bermudan_lsm::{Lsm, Variant};
use bermudan_market::BlackScholes;

use crate::{assert_price, quarterly, standard};

fn cases() -> Vec<(&'static str, Bermudan, BlackScholes)> {
    let flat = |rate, vol| BlackScholes::new(100.0, rate, vol).unwrap();
    let evenly = |expiry, dates| Schedule::evenly(expiry, dates).unwrap();
    let listed = |times: &[f64]| Schedule::new(times.iter().copied()).unwrap();
    let paying = |time, cash| flat(0.05, 0.2).with_dividends([(time, cash)]).unwrap();
    let markets = [
        ("zero vol", 105.0, quarterly(), flat(0.05, 0.0)),
        (
            "zero vol, dividend",
            99.0,
            quarterly(),
            flat(0.05, 0.0).with_dividends([(0.6, 9.0)]).unwrap(),
        ),
        ("tiny vol", 105.0, quarterly(), flat(0.05, 1e-9)),
        ("vol of 200%", 100.0, quarterly(), flat(0.05, 2.0)),
        ("one day", 100.0, evenly(1.0 / 365.0, 2), flat(0.05, 0.2)),
        ("fifty years", 100.0, evenly(50.0, 10), flat(0.03, 0.2)),
        ("fifty years at 200%", 100.0, evenly(50.0, 5), flat(0.03, 2.0)),
        ("exercise today", 140.0, listed(&[0.0, 0.5, 1.0]), flat(0.05, 0.2)),
        ("expiry today", 110.0, listed(&[0.0]), flat(0.05, 0.2)),
        ("a day apart", 100.0, listed(&[0.5, 0.5 + 1.0 / 365.0, 1.0]), flat(0.05, 0.2)),
        ("low strike", 10.0, quarterly(), flat(0.05, 0.2)),
        ("high strike", 1000.0, quarterly(), flat(0.05, 0.2)),
        ("zero rate", 120.0, quarterly(), flat(0.0, 0.2)),
        ("negative rate", 80.0, evenly(3.0, 12), flat(-0.05, 0.03)),
        (
            "two boundaries",
            100.0,
            evenly(5.0, 5),
            flat(-0.01, 0.1).with_dividend_yield(-0.03).unwrap(),
        ),
        ("dividend above the spot", 100.0, quarterly(), paying(0.6, 150.0)),
        ("dividend just after a date", 100.0, quarterly(), paying(0.5 + 1e-6, 5.0)),
    ];
    let both = |(name, strike, schedule, model): (_, _, Schedule, BlackScholes)| {
        [PayoffType::Put, PayoffType::Call].map(|kind| {
            (name, Bermudan::new(kind, strike, schedule.clone()).unwrap(), model.clone())
        })
    };
    markets.into_iter().flat_map(both).collect()
}

#[test]
fn each_price_is_right_within_its_stated_error() {
    for (name, option, model) in cases() {
        let exact = Cos::builder().fit(&option, &model).unwrap().price();
        let lsm = Lsm::builder().fit(&option, &model).unwrap();
        assert_price(&format!("{name}, {}", option.payoff_type()), &lsm, exact);
    }
}

#[test]
fn values_are_finite_and_the_default_is_bounded_at_any_spot_and_sample_size() {
    let spots = [0.0, 1e-300, 1e-3, 50.0, 100.0, 400.0, 1e6, 1e100];
    for (name, option, model) in cases() {
        for (paths, degree) in [(1, 3), (3, 3), (20, 8), (2000, 3)] {
            for variant in [Variant::LongstaffSchwartz, Variant::TsitsiklisVanRoy] {
                let builder = Lsm::builder().paths(paths).degree(degree).variant(variant);
                let case = format!("{name}, {}, {builder:?}", option.payoff_type());
                let lsm = builder.fit(&option, &model).expect(&case);
                assert!(lsm.price().is_finite() && lsm.price_error().unwrap() >= 0.0, "{case}");
                for share in [0.0, 0.3, 0.5, 0.7, 1.0] {
                    let mut values = [0.0; 8];
                    lsm.values(share * option.schedule().expiry(), &spots, &mut values)
                        .expect(&case);
                    for (spot, value) in spots.into_iter().zip(values) {
                        let bounded = (0.0..=2.0 * (spot + option.strike())).contains(&value);
                        let exempt = variant == Variant::TsitsiklisVanRoy || paths < 2000;
                        assert!(
                            value.is_finite() && (bounded || exempt),
                            "{case} {share} {spot}: {value}"
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn with_no_path_in_the_money_a_stressed_spot_is_still_valued() {
    let option = Bermudan::put(10.0, quarterly()).unwrap();
    let model = standard().1;
    let (lsm, cos) = (Lsm::builder().fit(&option, &model), Cos::builder().fit(&option, &model));
    let (lsm, cos) = (lsm.unwrap(), cos.unwrap());
    assert_eq!(lsm.value(0.5, 5.0).unwrap(), 5.0);
    // What is missing is the premium for early exercise, under 1% of the strike.
    assert_abs_diff_eq!(
        lsm.value(0.3, 10.0).unwrap(),
        cos.value(0.3, 10.0).unwrap(),
        epsilon = 0.1
    );
}

#[test]
fn refuses_bad_settings_and_queries() {
    let (option, model) = standard();
    let builder = || Lsm::builder().paths(100);
    let refused = [
        ("paths", builder().paths(0)),
        ("paths", builder().paths(usize::MAX)),
        ("valuation paths", builder().valuation_paths(0)),
        ("degree", builder().degree(0)),
        ("degree", builder().degree(usize::MAX)),
    ];
    for (name, builder) in refused {
        let message = builder.fit(&option, &model).unwrap_err().to_string();
        assert!(message.starts_with(name), "{message}");
    }
    let lsm = builder().fit(&option, &model).unwrap();
    for (time, spot) in [(f64::NAN, 1.0), (-1.0, 1.0), (0.3, f64::INFINITY), (0.3, -1.0)] {
        assert!(lsm.value(time, spot).is_err(), "{time} {spot}");
    }
    assert!(lsm.hold_values(0.3, &[1.0], &mut []).is_err());
    assert!(lsm.exercise_region(usize::MAX, SpotRange::ALL).is_err());
}
