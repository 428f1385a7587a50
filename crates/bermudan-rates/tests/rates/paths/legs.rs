//! Forward rate agreements, rates in arrears and compounded rates.

use approx::assert_abs_diff_eq;
use bermudan_rates::{
    AccrualPeriod, Compounding, Coupon, Fixing, Forecast, HullWhite, Periods, RatesValuer, Side,
    Swap, SwapLeg, Swaption,
};

use super::{Cube, MOMENT, assert_martingale, assert_mean, long, one_currency};
use crate::cases::{flat, model};

const INDEX_RATE: f64 = 0.036;

fn received(coupons: impl IntoIterator<Item = Coupon>, compounding: Compounding) -> Swap {
    let leg = SwapLeg::new(Side::Receive, coupons).unwrap().with_index(flat(INDEX_RATE));
    Swap::new([leg.with_compounding(compounding).unwrap()]).unwrap()
}

fn cube(swap: &Swap, model: &HullWhite, horizons: &[f64], paths: usize) -> Cube {
    let trade = long(RatesValuer::swap(swap, 0, model).unwrap());
    Cube::of(trade, &one_currency(model), horizons, paths)
}

#[track_caller]
fn assert_is_martingale(swap: &Swap, model: &HullWhite, payments: &[f64], others: &[f64]) {
    let trade = long(RatesValuer::swap(swap, 0, model).unwrap());
    let price = swap.value(model.rates()).unwrap();
    assert_martingale(trade, &one_currency(model), price, payments, others);
}

/// The index's rate for a year from `time`, as one path fixed it then.
fn fixed_rate(cube: &Cube, model: &HullWhite, time: f64, path: usize) -> f64 {
    let state = cube.at(time).spots[path] - 0.03;
    (INDEX_RATE - 0.03).exp() / model.bond(time, time + 1.0, state).unwrap() - 1.0
}

#[test]
fn a_fra_pays_the_discounted_difference_at_its_start() {
    let model = model(0.03, 0.05, 0.015);
    let period = AccrualPeriod::new(5.0, 6.0);
    let fra = received([Coupon::fra(period, 1.0, Fixing::term(period), 0.02)], Compounding::Simple);
    let cube = cube(&fra, &model, &[5.0, 5.0 + MOMENT], 200);
    for path in 0..200 {
        let rate = fixed_rate(&cube, &model, 5.0, path);
        assert_abs_diff_eq!(
            cube.at(5.0).values[path],
            (rate - 0.02) / (1.0 + rate),
            epsilon = 1e-6
        );
        assert_eq!(cube.at(5.0 + MOMENT).values[path], 0.0);
    }
    let early = Fixing::term_at(4.5, Forecast::new(5.0, 6.0, 1.0));
    let fra = received([Coupon::fra(period, 1.0, early, 0.02)], Compounding::Simple);
    assert_is_martingale(&fra, &model, &[5.0], &[2.0, 4.5, 4.8, 5.5]);
}

#[test]
fn a_rate_in_arrears_pays_its_fixing_and_is_worth_its_convexity_more() {
    let model = model(0.03, 0.02, 0.02);
    let (period, plain) =
        (AccrualPeriod::new(9.0, 10.0), Fixing::term(AccrualPeriod::new(10.0, 11.0)));
    let swap = |fixing| {
        let coupon = Coupon::floating(period.with_payment(10.1), 1.0, fixing);
        received([coupon], Compounding::Simple)
    };
    let adjusted = swap(plain.with_convexity(10.1, &model).unwrap());
    let cube = cube(&adjusted, &model, &[5.0, 10.0, 10.1], 100_000);
    for path in 0..200 {
        let rate = fixed_rate(&cube, &model, 10.0, path);
        assert_abs_diff_eq!(cube.at(10.1).values[path], rate, epsilon = 1e-12);
    }
    let price = adjusted.value(model.rates()).unwrap();
    for time in [5.0, 10.0, 10.1] {
        assert_mean(cube.at(time).discounted(), price, 0.0, &format!("at {time}"));
    }
    // That is over ten standard errors.
    assert!(price - swap(plain).value(model.rates()).unwrap() > 2e-3);
}

#[test]
fn compounded_rates_pay_isdas_amounts_on_every_path() {
    let (model, spread) = (model(0.03, 0.05, 0.015), 0.01);
    let coupons = Periods::evenly(2.0, 5.0, 3).unwrap();
    let coupons = coupons.as_slice().iter().map(|&period| {
        Coupon::floating(period.with_payment(5.0), 1.0, Fixing::term(period)).with_spread(spread)
    });
    for compounding in [Compounding::Straight, Compounding::Flat, Compounding::SpreadExclusive] {
        let swap = received(coupons.clone(), compounding);
        let cube = cube(&swap, &model, &[2.0, 3.0, 4.0, 5.0], 100);
        assert_abs_diff_eq!(
            cube.at(0.0).values[0],
            swap.value(model.rates()).unwrap(),
            epsilon = 1e-12
        );
        for path in 0..100 {
            let [a, b, c] = [2.0, 3.0, 4.0].map(|time| 1.0 + fixed_rate(&cube, &model, time, path));
            let amount = match compounding {
                Compounding::Straight => (a + spread) * (b + spread) * (c + spread) - 1.0,
                Compounding::Flat => a * b * c - 1.0 + spread * (b * c + c + 1.0),
                _ => a * b * c - 1.0 + 3.0 * spread,
            };
            assert_abs_diff_eq!(cube.at(5.0).values[path], amount, epsilon = 1e-12);
        }
        assert_is_martingale(&swap, &model, &[5.0], &[1.0, 2.0, 2.5, 3.7, 4.2]);
        assert!(Swaption::new(swap, [bermudan_rates::Exercise::at(2.0)]).is_err());
    }
}

#[test]
fn the_par_rate_of_a_zero_coupon_swap_is_the_curves_annual_yield() {
    let periods = Periods::evenly(0.0, 30.0, 30).unwrap();
    let leg = |side, coupon: fn(AccrualPeriod) -> Coupon, compounding| {
        let coupons = periods.as_slice().iter().map(|period| coupon(period.with_payment(30.0)));
        SwapLeg::new(side, coupons).unwrap().with_compounding(compounding).unwrap()
    };
    let annually = Compounding::Exponential { per_year: 1.0 };
    let fixed = leg(Side::Pay, |period| Coupon::fixed(period, 1e6, 0.02), annually);
    let floating = |period| Coupon::floating(period, 1e6, Fixing::term(period));
    let swap = Swap::new([fixed, leg(Side::Receive, floating, Compounding::Straight)]).unwrap();
    assert_abs_diff_eq!(swap.par_rate(&flat(0.05)).unwrap(), 0.05_f64.exp_m1(), epsilon = 1e-12);
}
