use approx::assert_abs_diff_eq;
use bermudan_exposure::{Collateral, Exposure, NettingSet, Scenarios};
use bermudan_rates::{
    AccrualPeriod, Coupon, Fixing, Forecast, Payment, RatesValuer, Side, Swap, SwapLeg, Swaption,
};

use super::{Cube, MOMENT, assert_martingale, assert_mean, long, one_currency};
use crate::cases::{flat, model, payer};

const INDEX_RATE: f64 = 0.036;

/// One leg of yearly coupons on an index, each paid `lag` after its end.
fn floating(years: std::ops::Range<u32>, lag: f64, fixing: impl Fn(Forecast) -> Fixing) -> Swap {
    let coupon = |year: u32| {
        let (start, end) = (f64::from(year), f64::from(year + 1));
        let period = AccrualPeriod::new(start, end).with_payment(end + lag);
        let fixing = fixing(Forecast::new(start, end, 1.0));
        Coupon::floating(period, 1.0, fixing).with_gearing(1.5).with_spread(0.002)
    };
    Swap::new([SwapLeg::new(Side::Receive, years.map(coupon))
        .unwrap()
        .with_index(flat(INDEX_RATE))])
    .unwrap()
}

fn term(forecast: Forecast) -> Fixing {
    Fixing::term_at((forecast.start - 0.25).max(0.0), forecast)
}

fn compounded(forecast: Forecast) -> Fixing {
    Fixing::compounded(forecast, 1.01)
}

fn averaged(forecast: Forecast) -> Fixing {
    Fixing::averaged(forecast, 0.01)
}

#[test]
fn a_coupon_pays_what_its_own_path_fixed() {
    let model = model(0.03, 0.05, 0.015);
    let spread = INDEX_RATE - 0.03;
    let cube = |fixing: fn(Forecast) -> Fixing| {
        let trade = long(RatesValuer::swap(&floating(4..5, 0.1, fixing), 0, &model).unwrap());
        Cube::of(trade, &one_currency(&model), &[3.75, 4.0, 5.0, 5.1, 5.1 + MOMENT], 500)
    };
    let [term, compounded, averaged] = [term, compounded, averaged].map(cube);
    for path in 0..500 {
        let x = term.at(3.75).spots[path] - 0.03;
        let forward = model.bond(3.75, 4.0, x).unwrap() / model.bond(3.75, 5.0, x).unwrap();
        let bank = term.at(4.0).discounts[path] / term.at(5.0).discounts[path];
        for (cube, rate) in [
            (&term, forward * spread.exp() - 1.0),
            (&compounded, 1.01 * bank * spread.exp() - 1.0),
            (&averaged, 0.01 + bank.ln() + spread),
        ] {
            assert_abs_diff_eq!(cube.at(5.1).values[path], 1.5 * rate + 0.002, epsilon = 1e-12);
            assert_eq!(cube.at(5.1 + MOMENT).values[path], 0.0);
        }
    }
}

#[test]
fn discounted_values_and_payments_are_martingales() {
    let model = model(0.03, 0.05, 0.015);
    for fixing in [term, compounded] {
        // The notional comes back at the end, which offsets most of the coupons' noise.
        let coupons = floating(0..6, 0.0, fixing).legs()[0].clone();
        let swap = Swap::new([coupons.with_payments([Payment::new(6.0, 1.5)]).unwrap()]).unwrap();
        let trade = long(RatesValuer::swap(&swap, 0, &model).unwrap());
        let price = swap.value(model.rates()).unwrap();
        assert_martingale(
            trade,
            &one_currency(&model),
            price,
            &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0],
            &[0.4, 2.9, 4.5, 7.0],
        );
    }
}

#[test]
fn an_averaged_rate_falls_short_of_its_forecast_by_its_convexity() {
    let (a, vol) = (0.05, 0.015);
    let model = model(0.03, a, vol);
    let swap = floating(4..5, 0.0, averaged);
    let trade = long(RatesValuer::swap(&swap, 0, &model).unwrap());
    let cube = Cube::of(trade, &one_currency(&model), &[2.0, 4.0, 4.5, 5.0], 200_000);
    // The variance, seen from today, of the integral of the short rate from `start` to year 5.
    let variance = |start: f64| {
        let (length, b) = (5.0 - start, model.loading(5.0 - start).unwrap());
        b * b * model.state_variance(start).unwrap()
            + (vol / a).powi(2) * (length - b - 0.5 * a * b * b)
    };
    for time in [2.0, 4.0, 4.5, 5.0] {
        // The growth has the forecast as its mean, so its logarithm is lower by half its variance.
        let convexity = 0.5 * (variance(4.0) - variance(f64::max(time, 4.0)));
        let expected = swap.value(model.rates()).unwrap() - 1.5 * convexity * f64::exp(-0.15);
        assert_mean(cube.at(time).discounted(), expected, 0.0, &format!("at {time}"));
    }
}

#[test]
fn a_swaps_discounted_ee_on_a_reset_date_is_the_european_swaption() {
    let model = model(0.03, 0.03, 0.01);
    let trade = long(RatesValuer::swap(&payer(0.03, 1, 10), 0, &model).unwrap());
    let resets = [1, 4, 9];
    let cube = Cube::of(
        trade,
        &one_currency(&model),
        &resets.map(|year| f64::from(year) + MOMENT),
        100_000,
    );
    for (year, point) in resets.into_iter().zip(&cube.exposure.profile().points()[1..]) {
        let european =
            Swaption::european(payer(0.03, year, 10)).unwrap().european_price(0, &model).unwrap();
        let exposures: Vec<f64> =
            cube.at(point.time).discounted().map(|value| value.max(0.0)).collect();
        assert_abs_diff_eq!(
            point.discounted_ee,
            exposures.iter().sum::<f64>() / 1e5,
            epsilon = 1e-12
        );
        assert_mean(exposures.into_iter(), european, 0.0, &format!("year {year}"));
    }
}

#[test]
fn a_payment_inside_the_margin_period_is_exposed() {
    // We pay 1 at year 2, against collateral that we posted for it and that is not yet back.
    let model = model(0.03, 0.03, 0.01);
    let payments = [Payment::new(2.0, 1.0), Payment::new(3.0, 1e-9)];
    let swap =
        Swap::new([SwapLeg::new(Side::Pay, []).unwrap().with_payments(payments).unwrap()]).unwrap();
    let agreement = Collateral::builder().own_threshold(0.0).margin_period(0.04).build().unwrap();
    let set = NettingSet::new([long(RatesValuer::swap(&swap, 0, &model).unwrap())])
        .with_collateral(agreement);
    let scenarios =
        Scenarios::cross_asset(one_currency(&model), &[2.0, 2.03, 2.05], 2000, 1).unwrap();
    let exposure = Exposure::builder().run(&[set], &scenarios, model.rates()).unwrap().remove(0);
    let ee: Vec<f64> = exposure.profile().points()[1..].iter().map(|point| point.ee).collect();
    assert_abs_diff_eq!(ee[..], [0.0, f64::exp(-0.03 * 0.01), 0.0][..], epsilon = 3e-5);
}

#[test]
fn a_long_swap_under_any_model_is_finite_and_starts_at_its_value() {
    let swap = payer(0.03, 0, 60);
    for (mean_reversion, vol) in [(0.0, 0.0), (0.0, 0.03), (-0.05, 0.005), (3.0, 0.2)] {
        let model = model(-0.005, mean_reversion, vol);
        let trade = long(RatesValuer::swap(&swap, 0, &model).unwrap());
        let cube = Cube::of(trade, &one_currency(&model), &[10.0 + MOMENT, 59.9, 100.0], 300);
        assert_abs_diff_eq!(
            cube.at(0.0).values[0],
            swap.value(model.rates()).unwrap(),
            epsilon = 1e-12
        );
        // Just after a reset the floating leg is worth 1 less the last bond.
        let slice = cube.at(10.0 + MOMENT);
        for (rate, value) in slice.spots.iter().zip(&slice.values) {
            let bond = |year: u32| model.bond(10.0, f64::from(year), rate + 0.005).unwrap();
            let exact = 1.0 - bond(60) - 0.03 * (11..=60).map(bond).sum::<f64>();
            assert!(
                (value - exact).abs() < 1e-6 * exact.abs().max(1.0) + 1e-4 * vol,
                "{value}, not {exact}"
            );
        }
    }
}
