use approx::assert_abs_diff_eq;
use bermudan_analytics::{Cos, european_price};
use bermudan_core::{Bermudan, PayoffType, Schedule, SpotRange, Valuer};
use bermudan_market::{BlackScholes, Jumps};

#[test]
fn mertons_formula_meets_benchop() {
    let model = BlackScholes::new(100.0, 0.03, 0.15)
        .unwrap()
        .with_jumps(Jumps::new(0.4, -0.5, 0.4).unwrap());
    let call = Bermudan::call(100.0, Schedule::european(1.0).unwrap()).unwrap();
    assert_abs_diff_eq!(european_price(&call, &model).unwrap(), 14.336250885, epsilon = 1e-9);
}

#[test]
fn the_formula_refuses_what_it_cannot_price() {
    let model = BlackScholes::new(100.0, 0.03, 0.15).unwrap();
    let put = |dates| Bermudan::put(100.0, Schedule::evenly(1.0, dates).unwrap()).unwrap();
    assert!(european_price(&put(2), &model).is_err());
    assert!(european_price(&put(1), &model.with_dividends([(0.5, 1.0)]).unwrap()).is_err());
}

#[test]
fn a_european_has_the_formulas_value_at_any_time_and_spot() {
    let model = BlackScholes::new(100.0, 0.04, 0.3).unwrap().with_dividend_yield(0.02).unwrap();
    for payoff_type in [PayoffType::Put, PayoffType::Call, PayoffType::Forward] {
        let contract =
            |expiry| Bermudan::new(payoff_type, 90.0, Schedule::european(expiry).unwrap()).unwrap();
        let cos = Cos::builder().fit(&contract(2.0), &model).unwrap();
        for time in [0.0, 0.7, 1.999] {
            for spot in [0.01, 30.0, 89.0, 100.0, 400.0, 1e5] {
                let moved = model.clone().with_spot(spot).unwrap();
                let expected = european_price(&contract(2.0 - time), &moved).unwrap();
                let value = cos.value(time, spot).unwrap();
                assert!(
                    (value - expected).abs() < 9e-8,
                    "{payoff_type} at {time}, {spot}: {value}, not {expected}"
                );
            }
        }
    }
}

#[test]
fn a_later_value_is_the_price_of_what_remains() {
    let model = BlackScholes::new(100.0, 0.06, 0.25).unwrap();
    let times = [0.1, 0.45, 0.5, 1.3];
    let cos = Cos::builder()
        .fit(&Bermudan::put(100.0, Schedule::new(times).unwrap()).unwrap(), &model)
        .unwrap();
    for (time, spot) in [(0.05, 140.0), (0.45, 70.0), (0.45, 95.0), (0.47, 20.0)] {
        let rest =
            Schedule::new(times.into_iter().filter(|&date| date >= time).map(|date| date - time))
                .unwrap();
        let fresh = Cos::builder()
            .fit(&Bermudan::put(100.0, rest).unwrap(), &model.clone().with_spot(spot).unwrap());
        assert_abs_diff_eq!(cos.value(time, spot).unwrap(), fresh.unwrap().price(), epsilon = 1e-7);
    }
}

#[test]
fn the_boundary_is_where_the_payoff_meets_the_hold_value() {
    // A yield below a negative rate gives a put two boundaries.
    let model = BlackScholes::new(100.0, -0.01, 0.1).unwrap().with_dividend_yield(-0.03).unwrap();
    let put = Bermudan::put(100.0, Schedule::evenly(5.0, 5).unwrap()).unwrap();
    let region =
        Cos::builder().fit(&put, &model).unwrap().exercise_region(3, SpotRange::ALL).unwrap();
    assert_eq!(region.len(), 1);
    let last_year = Bermudan::put(100.0, Schedule::european(1.0).unwrap()).unwrap();
    for spot in [region[0].low(), region[0].high()] {
        let hold = european_price(&last_year, &model.clone().with_spot(spot).unwrap()).unwrap();
        assert_abs_diff_eq!(hold, 100.0 - spot, epsilon = 1e-7);
    }
}
