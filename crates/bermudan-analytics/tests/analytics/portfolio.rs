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

/// Many spots at once go through a Fourier series, and one spot through Black's formula.
#[test]
fn many_spots_are_valued_as_each_is_alone() {
    let ladder = |index: i32| {
        let option = if index % 7 == 0 { Leg::call } else { Leg::put };
        option(60.0 * 1.006f64.powi(index), 0.02 * (0.1 * f64::from(index)).cos()).unwrap()
    };
    let ladder = Portfolio::new((0..200).map(ladder)).unwrap();
    let near: Vec<f64> = (0..90).map(|index| 40.0 * 1.02f64.powi(index)).collect();
    let wide = [&near[..], &[0.0, 1e-9, 3.0, 1e4, 1e12]].concat();
    let jumps = [None, Some((0.4, -0.2, 0.25)), Some((30.0, 0.03, 0.02)), Some((1.0, -0.3, 0.0))];
    let mut differ = 0;
    for (vol, time) in [(0.2, 0.25), (0.2, 0.01), (0.001, 0.1), (0.0, 1.0), (0.9, 2.0)] {
        for (jumps, spots) in jumps.into_iter().flat_map(|jumps| [(jumps, &near), (jumps, &wide)]) {
            let mut model = BlackScholes::new(100.0, 0.05, vol).unwrap();
            if let Some((intensity, mean, vol)) = jumps {
                model = model.with_jumps(Jumps::new(intensity, mean, vol).unwrap());
            }
            let transition = model.transition(0.0, time).unwrap();
            let (mut values, mut all) = (vec![0.0; spots.len()], vec![[0.0; 3]; spots.len()]);
            ladder.values(&transition, spots, &mut values).unwrap();
            ladder.sensitivities(&transition, spots, &mut all).unwrap();
            for ((&spot, value), together) in spots.iter().zip(values).zip(all) {
                let mut alone = [[0.0; 3]];
                ladder.sensitivities(&transition, &[spot], &mut alone).unwrap();
                let ([alone], scale) = (alone, spot.max(100.0));
                assert_abs_diff_eq!(value, alone[0], epsilon = 1e-12 * scale);
                assert_abs_diff_eq!(together[0], alone[0], epsilon = 1e-12 * scale);
                assert_abs_diff_eq!(spot * together[1], spot * alone[1], epsilon = 1e-10 * scale);
                let [together, alone] = [together, alone].map(|orders| spot * spot * orders[2]);
                assert_abs_diff_eq!(together, alone, epsilon = 1e-8 * scale);
                differ += usize::from(together != alone);
            }
        }
    }
    assert!(differ > 1000, "the series gave only {differ} of the values");
}
