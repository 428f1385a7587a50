//! Later values, boundaries and Greeks, and contracts at the edges of what is accepted.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use bermudan_rates::{
    CalibrateAt, Calibration, Cos, Exercise, FitSwaption, FittedSwaption, HullWhite, Lsm, RlnnOpt,
    StateRange, Swaption, SwaptionHedge, SwaptionVols,
};

use crate::cases::{flat, model, payer, receiver};
use crate::reference::table;

fn both(swaption: &Swaption, model: &HullWhite) -> [FittedSwaption; 2] {
    let hedge = SwaptionHedge::builder().fit(swaption, model).unwrap();
    [Cos::builder().fit_swaption(swaption, model).unwrap(), hedge.into()]
}

/// Under the measure of the bond that pays at a time, the state then is normal about zero.
#[test]
fn the_mean_of_a_later_value_is_the_price() {
    for (swaption, model, price) in table() {
        let time = 0.6 * swaption.exercises()[0].notice;
        let deviation = model.state_variance(time).unwrap().sqrt();
        let points: Vec<f64> = (-40..=40).map(|step| f64::from(step) / 5.0).collect();
        let states: Vec<f64> = points.iter().map(|point| point * deviation).collect();
        for (fitted, tolerance) in both(&swaption, &model).iter().zip([1e-9, 1e-6]) {
            let mut values = vec![0.0; states.len()];
            fitted.hold_values(time, &states, &mut values).unwrap();
            let mean: f64 =
                points.iter().zip(values).map(|(u, value)| value * (-0.5 * u * u).exp()).sum();
            let mean = mean / 5.0 / std::f64::consts::TAU.sqrt();
            assert_abs_diff_eq!(
                model.rates().discount(time).unwrap() * mean,
                price,
                epsilon = tolerance
            );
        }
    }
}

#[test]
fn the_network_agrees_with_cos_at_any_time_and_far_from_the_paths() {
    for (swaption, model, _) in table() {
        let [cos, hedge] = both(&swaption, &model);
        let (mut near, mut far) = (0.0_f64, 0.0_f64);
        for time in
            [0.0, 0.5, 0.99, 1.0, 2.0, 4.5, 5.0, 8.9].map(|time: f64| time.min(swaption.expiry()))
        {
            let deviation = model.state_variance(time).unwrap().sqrt();
            let gap = |state: f64| {
                let values = [&cos, &hedge].map(|fitted| fitted.value(time, state).unwrap());
                (values[0] - values[1]).abs()
                    / model.bond(time, swaption.swap().maturity(), state).unwrap().max(1.0)
            };
            near =
                (-16..=16).map(|step| gap(f64::from(step) * deviation / 4.0)).fold(near, f64::max);
            far = [-0.3, -0.1, 0.1, 0.3].map(gap).into_iter().fold(far, f64::max);
        }
        assert!(near < 3e-6 && far < 1e-5, "{near} {far}");
    }
}

#[test]
fn boundaries_are_swap_rates_that_come_down_to_the_strike() {
    let (swaption, model, _) = &table()[0];
    let [cos, hedge] = both(swaption, model).map(|fitted| {
        let boundaries = fitted.boundaries().unwrap();
        assert!(boundaries.iter().all(|boundary| boundary.rates.len() == 1));
        // The holder is indifferent there.
        let boundary = fitted.exercise_region(3, StateRange::ALL).unwrap()[0].low();
        let (mut held, mut exercised) = ([0.0], [0.0]);
        fitted.hold_values(4.0, &[boundary], &mut held).unwrap();
        fitted.exercise_values(3, &[boundary], &mut exercised).unwrap();
        assert_abs_diff_eq!(held[0], exercised[0], epsilon = 1e-12);
        // On either side of it the value is the better of the two choices.
        let states = [0.01, -0.01, 0.001, -0.001].map(|distance| boundary + distance);
        let [mut held, mut exercised, mut values] = [[0.0; 4]; 3];
        fitted.hold_values(4.0, &states, &mut held).unwrap();
        fitted.exercise_values(3, &states, &mut exercised).unwrap();
        fitted.values(4.0, &states, &mut values).unwrap();
        assert_eq!(values, [0, 1, 2, 3].map(|place| held[place].max(exercised[place])));
        boundaries.iter().map(|boundary| boundary.rates[0]).collect::<Vec<_>>()
    });
    assert!(cos.is_sorted_by(|a, b| a > b), "{cos:?}");
    assert_abs_diff_eq!(cos[8], 0.03, epsilon = 1e-12);
    assert_abs_diff_eq!(cos[..], hedge[..], epsilon = 1e-6);
}

#[test]
fn the_greeks_of_a_european_are_those_of_its_formula() {
    let price = |shift: f64, vol: f64, start: f64| {
        let periods = bermudan_rates::Periods::evenly(start, start + 8.0, 8).unwrap();
        let swap = bermudan_rates::Swap::payer(0.035, periods.clone(), periods).unwrap();
        let swaption = Swaption::european(swap.with_index(flat(0.032 + shift))).unwrap();
        (swaption.european_price(0, &model(0.03 + shift, 0.0, vol)).unwrap(), swaption)
    };
    let (value, swaption) = price(0.0, 0.01, 2.0);
    let greeks = both(&swaption, &model(0.03, 0.0, 0.01))[1].greeks().unwrap();
    let [down, up] = [-1e-5, 1e-5].map(|shift| price(shift, 0.01, 2.0).0);
    // With no mean reversion, the short rate moves both curves in parallel.
    assert_relative_eq!(greeks.rho, (up - down) / 2e-5, max_relative = 1e-6);
    assert_relative_eq!(greeks.delta, greeks.rho, max_relative = 1e-6);
    assert_relative_eq!(greeks.gamma, (up - 2.0 * value + down) / 1e-10, max_relative = 1e-5);
    let vega = (price(0.0, 0.01001, 2.0).0 - price(0.0, 0.00999, 2.0).0) / 2e-5;
    assert_relative_eq!(greeks.vega, vega, max_relative = 1e-6);
    let theta = (price(0.0, 0.01, 1.9999).0 - price(0.0, 0.01, 2.0001).0) / 2e-4;
    assert_relative_eq!(greeks.theta, theta, max_relative = 1e-5);

    // Calibrated, its vega is Bachelier's.
    let (vols, rates) = (SwaptionVols::flat(0.008).unwrap(), flat(0.03));
    let fitted =
        Calibration::coterminal(&swaption, &rates, 0.05, &vols, CalibrateAt::Strike).unwrap();
    let greeks =
        both(&swaption, fitted.model())[0].calibrated_greeks(&vols, CalibrateAt::Strike).unwrap();
    let distance = (fitted.quotes()[0].forward - 0.035) / (0.008 * 2f64.sqrt());
    let vega = (-0.5 * distance * distance).exp() / std::f64::consts::PI.sqrt();
    assert_relative_eq!(
        greeks.vega,
        -swaption.swap().annuity(&rates).unwrap() * vega,
        max_relative = 1e-6
    );
}

#[test]
fn the_price_moves_smoothly_as_a_notice_nears_its_coupon_date() {
    let model = model(0.03, 0.03, 0.01);
    let prices = |notice: f64| {
        let exercise = |year: u32| Exercise::new(f64::from(year) - notice, year.into());
        let swaption = Swaption::new(payer(0.03, 1, 10), (1..10).map(exercise)).unwrap();
        both(&swaption, &model).map(|fitted| fitted.price())
    };
    let at_date = prices(0.0);
    let slope = (at_date[0] - prices(1e-3)[0]) / 1e-3;
    assert!(slope > 0.0);
    for notice in [1e-2, 1e-4, 1e-6, 2e-9, 1e-12] {
        let ([cos, hedge], expected) = (prices(notice), at_date[0] - slope * notice);
        assert_abs_diff_eq!(cos, expected, epsilon = 1e-11 + 0.01 * slope * notice);
        assert_abs_diff_eq!(hedge, cos, epsilon = 1e-7);
    }
}

#[test]
fn hard_contracts_are_priced_alike_by_the_network_and_cos() {
    let bermudan = |swap| Swaption::bermudan(swap).unwrap();
    let stepped =
        |steps: &[(f64, f64)]| HullWhite::stepped(flat(0.03), 0.02, steps.to_vec()).unwrap();
    let listed = |times: &[f64]| {
        Swaption::new(payer(0.03, 0, 8), times.iter().map(|&t| Exercise::at(t))).unwrap()
    };
    let gapped =
        payer(0.03, 1, 12).with_notional_steps([(3.0, 0.0), (5.0, 1.0), (6.0, 0.01), (11.0, 0.0)]);
    let cases = [
        ("no vol", bermudan(receiver(0.035, 1, 10)), model(0.03, 0.03, 0.0)),
        ("next to no vol", bermudan(payer(0.030454, 1, 10)), model(0.03, 0.03, 1e-6)),
        (
            "a step with no vol",
            bermudan(payer(0.03, 1, 6)),
            stepped(&[(2.0, 0.01), (3.0, 0.0), (4.0, 0.01)]),
        ),
        ("no vol at first", bermudan(receiver(0.03, 1, 6)), stepped(&[(2.0, 0.0), (3.0, 0.01)])),
        ("today and tomorrow", listed(&[0.0, 0.003, 1.0, 1.5, 1.7, 7.5]), model(0.04, 0.03, 0.01)),
        ("today alone", listed(&[0.0]), model(0.04, 0.03, 0.01)),
        ("gaps in the notional", bermudan(gapped.unwrap()), model(0.03, 0.03, 0.01)),
        ("a long volatile payer", bermudan(payer(0.03, 1, 50)), model(0.03, 0.0, 0.03)),
        ("a long volatile receiver", bermudan(receiver(0.03, 1, 50)), model(0.03, -0.02, 0.02)),
        (
            "a payer near the limit of the vol",
            bermudan(payer(0.03, 1, 31)),
            model(0.03, 0.03, 0.125),
        ),
        (
            "a receiver near the limit of the vol",
            bermudan(receiver(0.03, 1, 31)),
            model(0.03, 0.03, 0.125),
        ),
        ("a century", bermudan(payer(0.04, 10, 100)), model(0.04, 0.01, 0.008)),
        ("strong reversion", bermudan(payer(0.03, 1, 30)), model(0.03, 0.5, 0.02)),
        ("strong divergence", bermudan(receiver(0.03, 1, 10)), model(0.03, -0.3, 0.003)),
        ("far out of the money", bermudan(payer(0.4, 1, 40)), model(0.02, 0.01, 0.015)),
        ("far in the money", bermudan(receiver(0.4, 1, 40)), model(0.02, 0.01, 0.015)),
        ("a strike far below zero", bermudan(payer(-0.3, 1, 30)), model(-0.01, 0.0, 0.01)),
        ("high rates", bermudan(payer(0.45, 1, 30)), model(0.35, 0.05, 0.08)),
    ];
    for (name, swaption, model) in cases {
        let [cos, hedge] = both(&swaption, &model);
        let europeans = (0..swaption.exercises().len())
            .map(|date| swaption.european_price(date, &model).unwrap());
        let best = europeans.fold(0.0, f64::max);
        assert!((hedge.price() - cos.price()).abs() <= 1e-6, "{name}");
        assert!(cos.price() >= best - 1e-9, "{name}");
        hedge.boundaries().unwrap();
        Lsm::builder().paths(200).fit_swaption(&swaption, &model).unwrap();
        RlnnOpt::default().paths(200).fit_swaption(&swaption, &model).unwrap();
    }
}

#[test]
fn what_is_past_the_limits_is_refused() {
    let swaption = Swaption::bermudan(payer(0.03, 1, 50)).unwrap();
    let refusal = |model| SwaptionHedge::builder().fit(&swaption, &model).unwrap_err().to_string();
    assert!(refusal(model(0.03, 1.0, 0.01)).contains("mean reversion: 1 is too strong"));
    assert!(refusal(model(0.03, -0.2, 0.01)).contains("standard deviation"));
    let far = Swaption::bermudan(payer(0.5, 1, 50)).unwrap();
    let message =
        Cos::builder().fit_swaption(&far, &model(0.03, 0.0, 0.03)).unwrap_err().to_string();
    assert!(message.contains("too far above the forward"), "{message}");
    for fitted in both(&Swaption::bermudan(payer(0.03, 1, 10)).unwrap(), &model(0.03, 0.0, 0.01)) {
        for (time, state) in
            [(f64::NAN, 0.0), (-1.0, 0.0), (1.0, f64::NAN), (1.5, 1e300), (1.5, -50.0)]
        {
            assert!(fitted.value(time, state).is_err(), "{time} {state}");
        }
        assert!(fitted.exercise_region(9, StateRange::ALL).is_err());
        assert!(fitted.hold_values(1.0, &[0.0], &mut []).is_err());
    }
    for (low, high) in [(1.0, 0.0), (f64::NAN, 0.0), (f64::INFINITY, f64::INFINITY)] {
        assert!(StateRange::new(low, high).is_err(), "{low} {high}");
    }
}
