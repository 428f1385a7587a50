use approx::assert_abs_diff_eq;
use bermudan_analytics::european_price;
use bermudan_core::PayoffType;
use bermudan_exposure::{Credit, NettingSet, Profile};
use bermudan_market::RateCurve;

use crate::{model, run, scenarios, trade, valuer};

#[test]
fn a_long_europeans_discounted_ee_is_flat_and_its_cva_has_a_closed_form() {
    let price = european_price(valuer(PayoffType::Call, 100.0, 1).contract(), &model()).unwrap();
    let exposure =
        run(NettingSet::new([trade(PayoffType::Call, 100.0, 1, 1.0)]), &scenarios(12, 50_000));
    let points = exposure.profile().points();
    for point in points {
        assert!(
            (point.discounted_ee - price).abs() <= 4.0 * point.ee_stderr + 1e-8,
            "{point:?}, not {price}"
        );
    }
    let credit = Credit::new(RateCurve::flat(0.03).unwrap(), 0.4).unwrap();
    let lost = 0.6 * (1.0 - (-0.03f64).exp());
    assert_abs_diff_eq!(
        exposure.profile().cva(&credit),
        lost * price,
        epsilon = lost * 4.0 * points[12].ee_stderr
    );
    assert_eq!(exposure.profile().dva(&credit), 0.0);
}

#[test]
fn the_summary_figures_are_those_worked_by_hand() {
    let values = [vec![1.0, 1.0], vec![8.0, -2.0], vec![4.0, 0.0], vec![-6.0, 20.0]];
    let profile = Profile::from_values(
        &[0.0, 0.25, 0.75, 2.0],
        &values,
        &RateCurve::flat(0.1).unwrap(),
        0.99,
    )
    .unwrap();
    assert_eq!(
        Vec::from_iter(profile.points().iter().map(|point| point.effective_ee)),
        [1.0, 4.0, 4.0, 10.0]
    );
    assert_eq!((profile.points()[1].ee_stderr, profile.peak_pfe()), (4.0, 20.0));
    // The step from 0.75 to 2 counts up to one year.
    assert_eq!((profile.epe(), profile.effective_epe()), (1.0 + 1.0 + 2.5, 1.0 + 2.0 + 2.5));
    assert_abs_diff_eq!(profile.ead(), 7.7, epsilon = 1e-14);
    let own = Credit::new(RateCurve::flat(0.2).unwrap(), 0.25).unwrap();
    let decay = |exponent: f64| (-exponent).exp();
    let expected =
        0.75 * (decay(0.025) * (1.0 - decay(0.05)) + 3.0 * decay(0.2) * (decay(0.15) - decay(0.4)));
    assert_abs_diff_eq!(profile.dva(&own), expected, epsilon = 1e-14);
}

#[test]
fn survival_may_not_rise() {
    let error = Credit::new(RateCurve::new([(1.0, 0.05), (2.0, 0.01)]).unwrap(), 0.4).unwrap_err();
    assert!(error.to_string().contains("at least 0.025 at time 2"), "{error}");
}
