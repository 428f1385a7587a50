use approx::assert_abs_diff_eq;
use bermudan_analytics::{Leg, Portfolio, european_price};
use bermudan_core::{Bermudan, Schedule};
use bermudan_market::{BlackScholes, Jumps};

fn mixed() -> Portfolio {
    let leg = |index: i32| {
        let option = if index % 3 == 0 { Leg::call } else { Leg::put };
        option(20.0 + 7.0 * f64::from(index), f64::from(index).cos()).unwrap()
    };
    Portfolio::new((0..45).rev().map(leg)).unwrap()
}

#[test]
fn the_value_and_its_derivatives_are_those_of_the_legs() {
    let diffusion = BlackScholes::new(100.0, 0.05, 0.1).unwrap();
    for model in [diffusion.clone(), diffusion.with_jumps(Jumps::new(1.0, -0.2, 0.3).unwrap())] {
        let by_legs = |spot: f64| -> f64 {
            let price = |leg: Leg| {
                let option = Bermudan::new(
                    leg.payoff_type(),
                    leg.strike(),
                    Schedule::european(0.3).unwrap(),
                );
                european_price(&option.unwrap(), &model.clone().with_spot(spot).unwrap()).unwrap()
            };
            mixed().legs().map(|leg| leg.quantity() * price(leg)).sum()
        };
        for spot in [5.0, 60.0, 101.0, 900.0] {
            let mut results = [[0.0; 3]];
            mixed()
                .sensitivities(&model.transition(0.0, 0.3).unwrap(), &[spot], &mut results)
                .unwrap();
            let [down, middle, up] = [spot - 0.01, spot, spot + 0.01].map(by_legs);
            assert_abs_diff_eq!(results[0][0], middle, epsilon = 1e-8);
            assert_abs_diff_eq!(results[0][1], (up - down) / 0.02, epsilon = 1e-6);
            assert_abs_diff_eq!(results[0][2], (up - 2.0 * middle + down) / 1e-4, epsilon = 1e-6);
        }
    }
}

#[test]
fn a_dividend_shifts_the_payoff_and_floors_the_spot() {
    let spots = [0.0, 10.0, 30.0, 31.0, 77.0, 500.0];
    let (mut before, mut after) = ([0.0; 6], [0.0; 6]);
    mixed().before_dividend(30.0).unwrap().payoffs(&spots, &mut before).unwrap();
    mixed().payoffs(&spots.map(|spot: f64| (spot - 30.0).max(0.0)), &mut after).unwrap();
    assert_abs_diff_eq!(before[..], after[..], epsilon = 1e-11);
}
