use approx::assert_abs_diff_eq;
use bermudan_rates::{HullWhite, Swaption};

use crate::cases::{flat, model, payer, receiver};

/// The price of the European at year 2 by the midpoint rule, from what the swap pays in each year.
fn by_quadrature(model: &HullWhite, amounts: &[(f64, f64)]) -> f64 {
    let deviation = model.state_variance(2.0).unwrap().sqrt();
    let mass = |point: i32| {
        let u = (f64::from(point) + 0.5) * 2e-4;
        let bond =
            |&(time, amount): &(f64, f64)| amount * model.bond(2.0, time, u * deviation).unwrap();
        amounts.iter().map(bond).sum::<f64>().max(0.0) * (-0.5 * u * u).exp() * 2e-4
    };
    let mean = (-45_000..45_000).map(mass).sum::<f64>() / std::f64::consts::TAU.sqrt();
    model.rates().discount(2.0).unwrap() * mean
}

#[test]
fn a_swap_that_is_not_monotone_in_rates_is_priced_on_every_interval() {
    use bermudan_rates::{Payment, Side, Swap, SwapLeg};
    // A butterfly of bonds, which is worth something only when rates move far either way.
    let amounts = [(3.0, 1.0), (8.0, -2.004), (13.0, 1.0)];
    let payments = amounts.map(|(time, amount)| Payment::new(time, amount));
    let bonds = SwapLeg::new(Side::Receive, []).unwrap().with_payments(payments).unwrap();
    let legs = [payer(0.0, 2, 3).legs()[0].clone(), bonds];
    let swaption = Swaption::european(Swap::new(legs).unwrap()).unwrap();
    let model = model(0.0, 0.0, 0.012);
    let price = swaption.european_price(0, &model).unwrap();
    assert!(price > 1e-3);
    assert_abs_diff_eq!(price, by_quadrature(&model, &amounts), epsilon = 1e-10);
}

#[test]
fn payer_less_receiver_is_the_swap() {
    for (strike, mean_reversion, vol) in [
        (0.03, 0.03, 0.01),
        (-0.01, 0.0, 0.02),
        (0.4, -0.03, 0.005),
        (0.02, 1.5, 0.03),
        (0.03, 0.1, 0.0),
    ] {
        let model = model(0.025, mean_reversion, vol);
        let [payer, receiver] = [payer, receiver].map(|swap| {
            let swap = swap(strike, 3, 30).with_notional_steps([(10.0, 2.0), (20.0, 0.3)]).unwrap();
            Swaption::bermudan(swap.with_index(flat(0.028))).unwrap()
        });
        for date in [0, 9, 26] {
            let prices =
                [&payer, &receiver].map(|option| option.european_price(date, &model).unwrap());
            let swap = payer.entered(date).unwrap().value(model.rates()).unwrap();
            assert_abs_diff_eq!(prices[0] - prices[1], swap, epsilon = 1e-13);
        }
    }
}
