use approx::assert_abs_diff_eq;
use bermudan_exposure::{Collateral, Exposure, NettingSet, ObservationDates, Scenarios};
use bermudan_rates::{Cos, Exercise, FitSwaption, RatesValuer, Settlement, Swaption};

use super::{Cube, MOMENT, assert_martingale, assert_mean, fitted, long, one_currency};
use crate::cases::{model, payer, receiver};

/// From 2,000,000 paths of a separate simulation: means are good to 1e-4, and PFE to 5e-4.
/// Each row has the time, EE, discounted EE, ENE and the 99% PFE.
type Reference = [[f64; 5]; 6];
const SWAP: Reference = [
    [0.5, 0.02101, 0.02065, 0.01742, 0.10892],
    [1.0, 0.02969, 0.02865, 0.02579, 0.15397],
    [2.25, 0.03991, 0.03659, 0.03514, 0.20442],
    [4.75, 0.03464, 0.02824, 0.04263, 0.19893],
    [7.25, 0.0309, 0.02239, 0.02362, 0.15671],
    [9.75, 0.00123, 0.00071, 0.01418, 0.01862],
];
const PHYSICAL: Reference = [
    [0.5, 0.05119, 0.05039, 0.0, 0.11197],
    [1.0, 0.05205, 0.05038, 0.0, 0.15397],
    [2.25, 0.05271, 0.04864, 0.00031, 0.20442],
    [4.75, 0.04023, 0.0332, 0.00366, 0.19893],
    [7.25, 0.0315, 0.0229, 0.00382, 0.15671],
    [9.75, 0.00123, 0.00071, 0.0067, 0.01862],
];
const CASH: Reference = [
    [0.5, 0.05119, 0.05039, 0.0, 0.11197],
    [1.0, 0.05205, 0.05038, 0.0, 0.15397],
    [2.25, 0.02371, 0.0222, 0.0, 0.08757],
    [4.75, 0.00874, 0.0077, 0.0, 0.0734],
    [7.25, 0.00099, 0.00084, 0.0, 0.01451],
    [9.75, 0.0, 0.0, 0.0, 0.0],
];

#[test]
fn the_profiles_of_a_swap_and_its_bermudan_are_the_reference_ones() {
    const PATHS: usize = 200_000;
    let model = model(0.03, 0.03, 0.01);
    let bermudan = Swaption::bermudan(payer(0.03, 1, 10)).unwrap();
    for (trade, reference) in [
        (long(RatesValuer::swap(bermudan.swap(), 0, &model).unwrap()), SWAP),
        (fitted(&bermudan, 0, &model), PHYSICAL),
        (fitted(&bermudan.clone().with_settlement(Settlement::Cash), 0, &model), CASH),
    ] {
        let cube = Cube::of(trade, &one_currency(&model), &reference.map(|row| row[0]), PATHS);
        let points =
            cube.exposure.profile().points().iter().zip(&cube.exposure.trades()[0]).skip(1);
        for ([time, ee, discounted_ee, ene, pfe], (net, alone)) in reference.into_iter().zip(points)
        {
            let (slice, what) = (cube.at(time), format!("at {time}"));
            let values = || slice.values.iter();
            assert_mean(values().map(|value| value.max(0.0)), ee, 1e-4, &what);
            assert_mean(values().map(|value| (-value).max(0.0)), ene, 1e-4, &what);
            assert_mean(slice.discounted().map(|value| value.max(0.0)), discounted_ee, 1e-4, &what);
            // A share p of the paths has the standard error √(p (1 − p) / paths).
            let share_above =
                |level: f64| values().filter(|&&value| value > level).count() as f64 / PATHS as f64;
            let band = 4.0 * (0.01 * 0.99 / PATHS as f64).sqrt();
            assert!(
                share_above(pfe + 5e-4) < 0.01 + band && share_above(pfe - 5e-4) > 0.01 - band,
                "{what}"
            );
            assert!(net.pfe == 0.0 || share_above(net.pfe) == 0.01);
            assert_abs_diff_eq!(
                [net.ee, net.ene, net.pfe][..],
                [alone.ee, alone.ene, alone.pfe][..],
                epsilon = 1e-13
            );
        }
    }
}

/// Notice is given a fifth of a year early, so that two swaps are held side by side for a while.
fn with_notice() -> Swaption {
    let exercise = |year: u32| Exercise::new(f64::from(year) - 0.2, year.into());
    Swaption::new(receiver(0.03, 1, 6), (1..6).map(exercise)).unwrap()
}

#[test]
fn every_path_is_exercised_and_valued_as_cos_says() {
    let (model, swaption) = (model(0.03, 0.03, 0.01), with_notice());
    let cos = Cos::builder().fit_swaption(&swaption, &model).unwrap();
    let notices: Vec<f64> = swaption.exercises().iter().map(|exercise| exercise.notice).collect();
    let others = [0.3, 0.799, 1.9, 2.0 + MOMENT, 2.79, 3.0 + MOMENT, 5.0 + MOMENT];
    let horizons = [&notices[..], &others].concat();
    let cube = Cube::of(fitted(&swaption, 0, &model), &one_currency(&model), &horizons, 2000);
    let mut exercised: Vec<Option<usize>> = vec![None; 2000];
    for (slice, point) in cube.slices.iter().zip(&cube.exposure.trades()[0]) {
        let (time, states) =
            (slice.time, slice.spots.iter().map(|rate| rate - 0.03).collect::<Vec<_>>());
        let mut holds = vec![0.0; states.len()];
        cos.hold_values(time, &states, &mut holds).unwrap();
        // The swap from a whole year on, so long as its first rate is not yet fixed.
        let swap = |start: usize, x: f64| {
            let bond = |year: usize| model.bond(time, time.max(year as f64), x).unwrap();
            0.03 * (start + 1..=6).map(bond).sum::<f64>() + bond(6) - bond(start)
        };
        for (path, &x) in states.iter().enumerate() {
            if let Some(date) = notices.iter().position(|&notice| notice == time)
                && swap(date + 1, x) > holds[path]
            {
                exercised[path].get_or_insert(date);
            }
            let expected = match exercised[path] {
                None => holds[path],
                Some(date) if time <= (date + 1) as f64 => swap(date + 1, x),
                Some(_) if time.fract() < 2.0 * MOMENT => swap(time as usize, x),
                Some(_) => continue,
            };
            assert_abs_diff_eq!(slice.values[path], expected, epsilon = 1e-5);
        }
        assert_eq!(point.exercise_probability, exercised.iter().flatten().count() as f64 / 2000.0);
    }
}

#[test]
fn a_bermudan_and_what_it_pays_are_a_martingale_under_either_settlement() {
    let (model, swaption) = (model(0.03, 0.03, 0.01), with_notice());
    let price = Cos::builder().fit_swaption(&swaption, &model).unwrap().price();
    let coupons: Vec<f64> = (3..=12).map(|half| 0.5 * f64::from(half)).collect();
    let notices: Vec<f64> = swaption.exercises().iter().map(|exercise| exercise.notice).collect();
    for (settlement, payments) in [(Settlement::Physical, coupons), (Settlement::Cash, notices)] {
        let trade = fitted(&swaption.clone().with_settlement(settlement), 0, &model);
        assert_martingale(trade, &one_currency(&model), price, &payments, &[0.3, 1.9, 3.9, 6.5]);
    }
}

#[test]
fn results_depend_on_neither_threads_nor_the_other_netting_sets() {
    let model = model(0.03, 0.03, 0.01);
    let scenarios =
        Scenarios::cross_asset(one_currency(&model), &[0.9, 2.1, 3.3, 5.7], 20_000, 1).unwrap();
    let mut dates = ObservationDates::new(&scenarios);
    let swaptions = [with_notice(), Swaption::bermudan(payer(0.03, 1, 7)).unwrap()];
    let sets = [(&swaptions[0], 0.02), (&swaptions[1], 0.05)].map(|(swaption, margin_period)| {
        let agreement = Collateral::builder().margin_period(margin_period).build().unwrap();
        let needs = RatesValuer::needs_of(Some((swaption, 0)), &[(swaption.swap(), 0)]).unwrap();
        dates.add_needs(&needs, Some(&agreement));
        let swap = long(RatesValuer::swap(swaption.swap(), 0, &model).unwrap());
        let trades = [fitted(swaption, 0, &model), swap].into_iter().cycle().take(11);
        NettingSet::new(trades).with_collateral(agreement)
    });
    let on = |threads, sets: &[NettingSet]| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            Exposure::builder().dates(dates.clone()).run(sets, &scenarios, model.rates()).unwrap()
        })
    };
    let whole = on(1, &sets);
    assert!(whole[0].profile().peak_pfe() > 0.0 && whole == on(3, &sets));
    assert!(whole == [on(2, &sets[..1]), on(2, &sets[1..])].concat());
}
