//! A swaption that keeps its own vol on the paths of another model.

use approx::assert_abs_diff_eq;
use bermudan_exposure::Trade;
use bermudan_rates::{Cos, FitSwaption, HullWhite, RatesValuer, Settlement, Swaption};

use super::{Cube, MOMENT, assert_mean, long, one_currency};
use crate::cases::{model, payer, receiver, stepped};

fn scaled(model: &HullWhite, factor: f64) -> HullWhite {
    model.with_vols(model.vols().iter().map(|&(time, vol)| (time, factor * vol))).unwrap()
}

/// The trade, and its own price.
fn held(swaption: &Swaption, own: &HullWhite, paths: &HullWhite) -> (Trade, f64) {
    let fit = Cos::builder().fit_swaption(swaption, own).unwrap();
    (long(RatesValuer::swaption_on(fit.clone(), 0, paths).unwrap()), fit.price())
}

#[test]
fn it_starts_from_its_own_price_and_exercise_makes_no_jump() {
    let (paths, before) = (stepped(0.03), 4.0 - 10.0 * MOMENT);
    for (swap, factor) in [(payer(0.035, 4, 24), 1.3), (receiver(0.03, 4, 9), 0.6)] {
        for settlement in [Settlement::Physical, Settlement::Cash] {
            let swaption = Swaption::bermudan(swap.clone()).unwrap().with_settlement(settlement);
            let (trade, price) = held(&swaption, &scaled(&paths, factor), &paths);
            let cube = Cube::of(trade, &one_currency(&paths), &[before, 4.0], 2000);
            assert_abs_diff_eq!(cube.at(0.0).values[0], price, epsilon = 1e-12);
            // The short rate moves by about 4e-6 in that time, and a value by up to 15 times that.
            for (earlier, later) in cube.at(before).values.iter().zip(&cube.at(4.0).values) {
                assert_abs_diff_eq!(earlier, later, epsilon = 3e-4);
            }
            let exercised = cube.exposure.trades()[0].last().unwrap().exercise_probability;
            assert!(exercised > 0.05, "{exercised}");
        }
    }
}

#[test]
fn a_europeans_mean_is_its_price_with_the_paths_variance_so_far_and_its_own_after() {
    let paths = model(0.03, 0.03, 0.008);
    let swaption = Swaption::european(payer(0.04, 10, 20)).unwrap();
    let (trade, price) = held(&swaption, &scaled(&paths, 1.25), &paths);
    let cube = Cube::of(trade, &one_currency(&paths), &[2.0, 6.0, 10.0], 200_000);
    for time in [2.0, 6.0, 10.0] {
        let spliced = paths.with_vols([(time, 0.008), (11.0, 0.01)]).unwrap();
        let expected = swaption.european_price(0, &spliced).unwrap();
        // The annuity's own randomness, which the two models do not share, is allowed 0.2%.
        assert_mean(cube.at(time).discounted(), expected, 0.002 * price, &format!("at {time}"));
    }
}

#[test]
fn a_model_with_another_curve_or_mean_reversion_is_refused() {
    let swaption = Swaption::european(payer(0.03, 1, 3)).unwrap();
    let fit = Cos::builder().fit_swaption(&swaption, &model(0.03, 0.03, 0.01)).unwrap();
    for other in [model(0.02, 0.03, 0.01), model(0.03, 0.05, 0.01)] {
        assert!(RatesValuer::swaption_on(fit.clone(), 0, &other).is_err());
    }
}
