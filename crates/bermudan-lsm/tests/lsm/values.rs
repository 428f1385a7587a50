use approx::assert_abs_diff_eq;
use bermudan_analytics::Cos;
use bermudan_core::{Bermudan, Valuer};
use bermudan_lsm::{Interpolation, Lsm, Variant};
use bermudan_market::Paths;

use crate::{quarterly, standard};

#[test]
fn values_follow_cos_on_and_between_dates_and_far_from_the_sample() {
    let (put, model) = standard();
    let call = Bermudan::call(100.0, quarterly()).unwrap();
    let forward = Bermudan::forward(100.0, 1.0).unwrap();
    let model = model.with_dividend_yield(0.02).unwrap().with_dividends([(0.4, 2.0)]).unwrap();
    for option in [put, call, forward] {
        let lsm = Lsm::builder().fit(&option, &model).unwrap();
        let cos = Cos::builder().fit(&option, &model).unwrap();
        for time in [0.0, 1e-4, 0.1, 0.25, 0.4, 0.6, 0.75, 0.9, 1.0, 1.5] {
            for spot in [5.0, 30.0, 70.0, 90.0, 100.0, 110.0, 150.0, 300.0, 1000.0] {
                let [value, exact] =
                    [lsm.value(time, spot), cos.value(time, spot)].map(Result::unwrap);
                // A cubic cannot follow the kink that forms towards expiry more closely.
                let allowed = 0.04 * spot.max(100.0);
                let kind = option.payoff_type();
                assert!(
                    (value - exact).abs() < allowed,
                    "{kind} {time} {spot}: {value}, not {exact}"
                );
                assert!(value >= 0.0 || !kind.is_option());
            }
        }
    }
}

#[test]
fn the_true_fit_keeps_the_discounted_mean() {
    let (option, model) = standard();
    let lsm = Lsm::builder()
        .variant(Variant::TsitsiklisVanRoy)
        .paths(200_000)
        .fit(&option, &model)
        .unwrap();
    let paths = model.simulate(&[0.6, 0.75], 200_000, 5).unwrap();
    let [now, next] = [0, 1].map(|at| {
        let mut values = vec![0.0; paths.count()];
        lsm.values(paths.times()[at], &paths.spots()[at], &mut values).unwrap();
        values
    });
    let discount = (-0.06 * 0.15_f64).exp();
    let gaps: Vec<f64> = now.iter().zip(next).map(|(now, next)| now - discount * next).collect();
    let mean = gaps.iter().sum::<f64>() / 200_000.0;
    // The regression's sample and this one are equally noisy.
    let error = (2.0 * gaps.iter().map(|gap| gap * gap).sum::<f64>()).sqrt() / 200_000.0;
    assert!(mean.abs() < 4.0 * error, "{mean} ± {error}");
}

#[test]
fn schemes_interpolate_as_defined() {
    let (option, model) = standard();
    let lsm = Lsm::builder().variant(Variant::TsitsiklisVanRoy).fit(&option, &model).unwrap();
    // The first path lives to expiry, and the second is exercised at 0.5.
    let times = vec![0.0, 0.05, 0.25, 0.3, 0.5, 0.75, 0.95, 1.0, 1.2];
    let first = [100.0, 101.0, 102.0, 103.0, 104.0, 105.0, 97.0, 96.0, 95.0];
    let second = [100.0, 99.0, 98.0, 90.0, 80.0, 85.0, 85.0, 85.0, 85.0];
    let paths =
        Paths::new(times, first.iter().zip(second).map(|(&a, b)| vec![a, b]).collect()).unwrap();
    let hold = |time, spot| {
        let mut value = [0.0];
        lsm.hold_values(time, &[spot], &mut value).unwrap();
        value[0]
    };
    let mix = |before: f64, after: f64, share: f64| (1.0 - share) * before + share * after;
    let (start, end) = (mix(lsm.price(), hold(0.25, 102.0), 0.2), mix(hold(0.75, 105.0), 4.0, 0.8));
    // The first path at 0.05 and 0.95, and the second at 0.3.
    let cases = [
        (Interpolation::TrueFit, [hold(0.05, 101.0), hold(0.95, 97.0), hold(0.3, 90.0)]),
        (Interpolation::OptionValue, [start, end, mix(hold(0.25, 98.0), 20.0, 0.2)]),
        (
            Interpolation::ContinuationValue,
            [start, end, mix(hold(0.25, 98.0), hold(0.5, 80.0), 0.2)],
        ),
        (
            Interpolation::Parameters,
            [
                mix(lsm.price(), hold(0.25, 101.0), 0.2),
                mix(hold(0.75, 97.0), 3.0, 0.8),
                mix(hold(0.25, 90.0), hold(0.5, 90.0), 0.2),
            ],
        ),
    ];
    for (scheme, expected) in cases {
        let table = lsm.path_values(&paths, scheme).unwrap();
        assert_abs_diff_eq!(
            [table[1][0], table[6][0], table[3][1]][..],
            expected[..],
            epsilon = 1e-10
        );
        assert_eq!(table[0], [lsm.price(); 2]);
        assert_eq!(table[4], [hold(0.5, 104.0), 20.0]);
        assert_eq!([table[5][1], table[6][1], table[7][1], table[8][0]], [0.0; 4]);
        assert_eq!(table[7][0], 4.0);
    }
}

#[test]
fn a_put_deep_in_the_money_is_exercised_though_few_paths_go_there() {
    let (option, model) = standard();
    for seed in 1..=20 {
        let lsm = Lsm::builder().paths(5000).seed(seed).fit(&option, &model).unwrap();
        for time in [0.25, 0.5, 0.75] {
            for spot in [20.0, 40.0, 50.0, 60.0] {
                assert_eq!(
                    lsm.value(time, spot).unwrap(),
                    100.0 - spot,
                    "seed {seed}, time {time}"
                );
            }
        }
    }
}
