use bermudan_analytics::Cos;
use bermudan_core::{Bermudan, Schedule, Valuer};
use bermudan_market::BlackScholes;
use bermudan_rlnn::StaticHedge;

use crate::cases;

#[test]
fn each_is_within_a_thousandth_of_differences_of_cos() {
    let remote = Bermudan::put(50.0, Schedule::evenly(1.0, 4).unwrap()).unwrap();
    let remote =
        cases::Case { name: "far out of the money", option: remote, ..cases::quarterly_put() };
    for case in cases::all().into_iter().chain([remote]) {
        let (cos, model, greeks) = (case.cos(), &case.model, case.hedge().greeks().unwrap());
        let price = |model: BlackScholes| Cos::builder().fit(&case.option, &model).unwrap().price();
        let slope = |step: f64, function: &dyn Fn(f64) -> f64| {
            (function(step) - function(-step)) / (2.0 * step)
        };
        let at = |time: f64, move_: f64| cos.value(time, 100.0 + move_).unwrap();
        let pairs = [
            ("delta", greeks.delta, slope(0.01, &|step| at(0.0, step))),
            ("gamma", greeks.gamma, (at(0.0, 0.05) - 2.0 * at(0.0, 0.0) + at(0.0, -0.05)) / 0.0025),
            ("theta", greeks.theta, slope(1e-5, &|step| at(1e-5 + step, 0.0))),
            (
                "vega",
                greeks.vega,
                slope(1e-4, &|step| {
                    price(model.clone().with_vols(model.vols().shifted(step).unwrap()))
                }),
            ),
            (
                "rho",
                greeks.rho,
                slope(1e-5, &|step| {
                    price(model.clone().with_rates(model.rates().shifted(step).unwrap()))
                }),
            ),
        ];
        for (name, ours, theirs) in pairs {
            assert!(
                (ours / theirs - 1.0).abs() < 1e-3,
                "{name} of {}: {ours}, not {theirs}",
                case.name
            );
        }
    }
}

#[test]
fn an_option_exercised_today_has_its_payoffs() {
    let put = Bermudan::put(100.0, Schedule::new([0.0, 0.5, 1.0]).unwrap()).unwrap();
    let hedge =
        StaticHedge::builder().fit(&put, &BlackScholes::new(50.0, 0.06, 0.2).unwrap()).unwrap();
    let greeks = hedge.greeks().unwrap();
    assert_eq!([hedge.price(), greeks.delta], [50.0, -1.0]);
    assert_eq!([greeks.gamma, greeks.vega, greeks.rho, greeks.theta], [0.0; 4]);
}
