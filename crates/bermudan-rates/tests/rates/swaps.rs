use approx::assert_abs_diff_eq;
use bermudan_rates::{
    AccrualPeriod, Coupon, Exercise, Fixing, Forecast, Payment, Periods, Side, Swap, SwapLeg,
    Swaption,
};

use crate::cases::{flat, payer};

#[test]
fn a_floating_leg_on_its_own_curve_is_the_difference_of_two_bonds() {
    let bond = |year: i32| (-0.03 * f64::from(year)).exp();
    let annuity: f64 = (2..=10).map(bond).sum();
    let (swap, rates) = (payer(0.025, 1, 10), flat(0.03));
    let floating = bond(1) - bond(10);
    assert_abs_diff_eq!(swap.value(&rates).unwrap(), floating - 0.025 * annuity, epsilon = 1e-15);
    assert_abs_diff_eq!(swap.annuity(&rates).unwrap(), -annuity, epsilon = 1e-14);
    assert_abs_diff_eq!(swap.par_rate(&rates).unwrap(), floating / annuity, epsilon = 1e-15);
}

#[test]
fn running_coupons_use_what_is_known_and_paid_ones_are_left_out() {
    let period = AccrualPeriod::new(-0.25, 0.75).with_accrual(1.01).with_payment(0.76);
    let forecast = Forecast::new(0.0, 0.74, 1.02);
    let fixings = [
        Fixing::Known(0.021),
        Fixing::compounded(forecast, 1.005),
        Fixing::averaged(forecast, 0.005),
    ];
    let coupon =
        |fixing| Coupon::floating(period, 100.0, fixing).with_gearing(2.0).with_spread(0.001);
    let paid = Coupon::fixed(AccrualPeriod::new(-1.0, -0.01), 500.0, 0.03);
    let leg = SwapLeg::new(Side::Pay, fixings.map(coupon).into_iter().chain([paid])).unwrap();
    let leg = leg.with_index(flat(0.04)).with_payments([Payment::new(0.0, -7.0)]);
    let swap = Swap::new([leg.unwrap()]).unwrap();

    let ln_growth: f64 = 0.04 * 0.74;
    let rates = [0.021, (1.005 * ln_growth.exp() - 1.0) / 1.02, (0.005 + ln_growth) / 1.02];
    let coupons = rates.map(|rate| -101.0 * (2.0 * rate + 0.001) * (-0.03_f64 * 0.76).exp());
    let flows = swap.cashflows(&flat(0.03)).unwrap();
    let found: Vec<f64> = flows.iter().map(|flow| flow.present_value()).collect();
    assert_abs_diff_eq!(found[..], [&coupons[..], &[7.0]].concat()[..], epsilon = 1e-12);
    assert_eq!(swap.notional(), 100.0);
}

#[test]
fn what_cannot_be_valued_is_refused() {
    let running = Periods::evenly(-0.5, 4.5, 5).unwrap();
    let message = Swap::payer(0.03, running.clone(), running).unwrap_err().to_string();
    assert!(message.contains("fixed 0.5 years ago"), "{message}");

    let refusal = |exercises: &[Exercise]| {
        Swaption::new(payer(0.03, 1, 5), exercises.iter().copied()).unwrap_err().to_string()
    };
    assert!(
        refusal(&[Exercise::at(1.0), Exercise::at(4.7)]).contains("4.7 years enters no period")
    );
    assert!(refusal(&[Exercise::new(2.0, 1.0)]).contains("after the start"));
    let crossed = [Exercise::new(0.5, 3.0), Exercise::at(1.0)];
    assert!(refusal(&crossed).contains("more of the swap"));
    assert!(refusal(&[]).contains("exercise dates"));
}
