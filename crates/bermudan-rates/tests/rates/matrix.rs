//! The fit of the mean reversion and the vol to a whole matrix.

use approx::assert_abs_diff_eq;
use bermudan_rates::{
    AccrualPeriod, Calibration, HullWhite, MatrixFit, MeanReversion, Periods, RateCurve, Swap,
    Swaption, SwaptionVols,
};
use proptest::prelude::*;

use crate::cases::{flat, stepped};

const EXPIRIES: [f64; 10] = [0.25, 1.0, 2.0, 3.0, 4.0, 5.0, 7.0, 10.0, 15.0, 20.0];
const TENORS: [f64; 9] = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0];

fn curve() -> RateCurve {
    RateCurve::new([(1.0, -0.002), (10.0, 0.012), (30.0, 0.018)]).unwrap()
}

fn matrix(vol: impl Fn(f64, f64) -> f64) -> SwaptionVols {
    let rows =
        EXPIRIES.iter().flat_map(|&expiry| TENORS.map(|tenor| (expiry, tenor, vol(expiry, tenor))));
    SwaptionVols::new(rows).unwrap()
}

/// Low at the short end, with a hump near ten years, as when rates are held low.
pub(crate) fn humped() -> SwaptionVols {
    matrix(|expiry, tenor| {
        let middle = expiry + 0.5 * tenor;
        (0.009 - 0.006 * (-middle / 4.0).exp()) * (-middle / 100.0).exp()
    })
}

/// By the formula for any swaption, which the fit does not use.
fn european_vol(
    model: &HullWhite,
    expiry: f64,
    tenor: f64,
    index: &RateCurve,
    accrual: f64,
) -> f64 {
    let floating = Periods::evenly(expiry, expiry + tenor, tenor as usize).unwrap();
    let accrue = |period: &AccrualPeriod| period.with_accrual(accrual);
    let fixed = Periods::new(floating.as_slice().iter().map(accrue)).unwrap();
    let swap = Swap::payer(0.0, fixed, floating).unwrap().with_index(index.clone());
    let at_par = swap.clone().with_fixed_rate(swap.par_rate(model.rates()).unwrap()).unwrap();
    Swaption::european(at_par).unwrap().normal_vol(0, model).unwrap()
}

#[test]
fn the_models_vols_are_those_of_its_europeans() {
    let (model, index) = (stepped(0.0).with_rates(curve()), curve().shifted(0.004).unwrap());
    let vols = humped().on_index(index.clone(), 365.0 / 360.0).unwrap();
    for quote in MatrixFit::of(&model, &vols).unwrap().quotes() {
        let expected = european_vol(&model, quote.expiry, quote.tenor, &index, 365.0 / 360.0);
        assert_abs_diff_eq!(quote.model_vol, expected, epsilon = 1e-12);
    }
}

#[test]
fn a_matrix_that_a_model_made_gives_that_model_back() {
    let steps = [(2.0, -0.1), (5.0, -0.04), (15.0, 0.02), (30.0, 0.04)];
    let (reversion, vols) =
        (MeanReversion::stepped(steps).unwrap(), [(3.0, 0.006), (10.0, 0.007), (20.0, 0.008)]);
    let model = HullWhite::from_steps(curve(), reversion.clone(), vols).unwrap();
    let quotes = matrix(|expiry, tenor| european_vol(&model, expiry, tenor, &curve(), 1.0));
    let fitted = MatrixFit::new(&curve(), &quotes).unwrap();
    assert!(fitted.worst().unwrap().miss().abs() < 0.002, "{:?}", fitted.worst());
    for time in [1.5, 4.0, 8.0, 12.0, 25.0] {
        let found = fitted.model().reversion().at(time).unwrap();
        assert_abs_diff_eq!(found, reversion.at(time).unwrap(), epsilon = 0.005);
    }
}

#[test]
fn a_humped_matrix_is_met_where_one_diagonal_misses_it() {
    let (rates, vols) = (curve(), humped());
    let fitted = MatrixFit::new(&rates, &vols).unwrap();
    assert!(fitted.root_mean_square_miss() < 0.03 && fitted.worst().unwrap().miss().abs() < 0.08);
    let diagonal = Calibration::yearly(20.0, &rates, 0.03, &vols).unwrap();
    assert!(MatrixFit::of(diagonal.model(), &vols).unwrap().root_mean_square_miss() > 0.15);
}

#[test]
fn one_quote_or_one_diagonal_gives_a_calm_model() {
    let diagonal = SwaptionVols::new((1..10).map(|year| (year.into(), (10 - year).into(), 0.008)));
    for vols in [SwaptionVols::flat(0.008).unwrap(), diagonal.unwrap()] {
        let model = MatrixFit::new(&flat(0.03), &vols).unwrap().model().clone();
        assert!(model.reversion().steps().iter().all(|step| step.1.abs() < 0.02), "{model:?}");
        for (expiry, tenor) in [(0.1, 0.5), (4.5, 12.0), (25.0, 25.0)] {
            assert!(vols.beside(&model, expiry, tenor).unwrap().miss().abs() < 0.02);
        }
    }
}

#[test]
fn the_fit_is_smooth_in_each_quote() {
    let (rates, vols) = (curve(), humped());
    for bumped in vols.all_quotes().iter().step_by(17) {
        let vol_of_another = |shift: f64| {
            let vols = vols
                .with_vols(|quote| quote.vol + if quote == bumped { shift } else { 0.0 })
                .unwrap();
            let model = MatrixFit::new(&rates, &vols).unwrap().model().clone();
            vols.beside(&model, 2.5, 6.0).unwrap().model_vol
        };
        // A hundredth of a basis point shows the slope that a tenth does.
        let slope = |shift: f64| (vol_of_another(shift) - vol_of_another(-shift)) / (2.0 * shift);
        assert_abs_diff_eq!(slope(1e-6), slope(1e-5), epsilon = 1e-5);
    }
}

proptest! {
    #![proptest_config(crate::random::config())]

    #[test]
    fn any_quotes_give_a_model(
        quotes in prop::collection::vec((0.003..60.0, 0.05..50.0, 1e-5..0.08), 1..12),
        rate in -0.02..0.2,
    ) {
        let fitted = MatrixFit::new(&flat(rate), &SwaptionVols::new(quotes).unwrap()).unwrap();
        prop_assert!(fitted.root_mean_square_miss().is_finite());
    }
}
