//! Prices by Gauss-Legendre quadrature of the transition density, with panels cut at the boundaries.

use approx::assert_abs_diff_eq;
use bermudan_rates::{
    CalibrateAt, Calibration, Cos, FitSwaption, HullWhite, Lsm, RateCurve, Rlnn, RlnnOpt, Swaption,
    SwaptionHedge, SwaptionVols,
};

use crate::cases::{dated_receiver, flat, model, payer, receiver};

/// Each swaption, its model and its price.
pub(crate) fn table() -> Vec<(Swaption, HullWhite, f64)> {
    let bermudan = |swap| Swaption::bermudan(swap).unwrap();
    let curve = |first, last| RateCurve::new([(1.0, first), (10.0, last)]).unwrap();
    let usual = model(0.03, 0.03, 0.01);
    let amortising = payer(0.03, 1, 10).with_notional_steps([(4.0, 0.6), (7.0, 0.3)]).unwrap();
    let steps = [(2.0, 0.012), (5.0, 0.009), (12.0, 0.007)];
    let (quoted, vols) = (bermudan(payer(0.035, 1, 10)), SwaptionVols::flat(0.008).unwrap());
    let fitted = Calibration::coterminal(&quoted, &flat(0.03), 0.03, &vols, CalibrateAt::Strike);
    vec![
        (bermudan(payer(0.03, 1, 10)), usual.clone(), 0.050383867526),
        (Swaption::european(payer(0.03, 1, 10)).unwrap(), usual.clone(), 0.028655591961),
        (bermudan(amortising.with_spread(0.002).unwrap()), usual, 0.034350294096),
        (
            bermudan(receiver(0.028, 2, 12).with_index(curve(0.023, 0.032))),
            HullWhite::stepped(curve(0.02, 0.03), 0.03, steps).unwrap(),
            0.040897426082,
        ),
        (bermudan(receiver(-0.002, 1, 30)), model(-0.004, 0.0, 0.005), 0.205244828584),
        (bermudan(payer(0.05, 5, 20)), model(0.04, -0.02, 0.008), 0.071093786179),
        (quoted, fitted.unwrap().model().clone(), 0.030730302357),
        (dated_receiver(), model(0.025, 0.03, 0.01), 0.047673832992),
    ]
}

#[test]
fn cos_is_within_1e_9_and_the_network_within_1e_6() {
    for (swaption, model, price) in table() {
        let cos = Cos::builder().fit_swaption(&swaption, &model).unwrap();
        let hedge = SwaptionHedge::builder().fit(&swaption, &model).unwrap();
        assert_abs_diff_eq!(cos.price(), price, epsilon = 1e-9);
        assert_abs_diff_eq!(hedge.price(), price, epsilon = 1e-6);
        assert!(hedge.price_error().unwrap() <= 1e-6);
    }
}

#[test]
fn least_squares_monte_carlo_is_within_its_error() {
    for (swaption, model, price) in table() {
        let lsm = Lsm::builder().fit_swaption(&swaption, &model).unwrap();
        let errors = (lsm.price() - price) / lsm.price_error().unwrap();
        assert!(errors.abs() < 3.5, "{price}: {errors} standard errors");
    }
}

#[test]
fn the_bounds_of_every_trainer_hold_the_price() {
    let table = table();
    for (swaption, model, price) in [&table[0], &table[7]] {
        let networks = [
            (SwaptionHedge::builder().fit(swaption, model), 1e-5),
            (RlnnOpt::default().paths(10_000).fit_swaption(swaption, model), 1e-3),
            (Rlnn::default().paths(10_000).fit_swaption(swaption, model), 2e-2),
        ];
        for (network, widest) in networks {
            let network = network.unwrap();
            let bounds = network.bounds(10_000, 1).unwrap();
            assert!(bounds.lower - 4.0 * bounds.lower_stderr <= *price, "{bounds:?}");
            assert!(bounds.upper + 4.0 * bounds.upper_stderr >= *price, "{bounds:?}");
            assert!(bounds.upper - bounds.lower < widest, "{bounds:?}");
            assert_abs_diff_eq!(network.price(), price, epsilon = widest);
        }
    }
}
