use bermudan_listed::{ImpliedVol, Jumps, PayoffType};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

#[test]
fn with_no_vol_the_holder_takes_the_best_instant() {
    // 100 e^(-0.04 t) - 100 e^(-0.1 t) peaks at t = ln(2.5) / 0.06.
    let best = 2.5f64.ln() / 0.06;
    let price = fit(&American::put(100.0, 30.0).unwrap(), &flat(0.04, 0.1, 0.0)).price();
    assert_near(price, 100.0 * ((-0.04 * best).exp() - (-0.1 * best).exp()), 1e-4);
    assert_eq!(fit(&American::put(110.0, 0.0).unwrap(), &flat(0.04, 0.0, 0.2)).price(), 10.0);
}

#[test]
fn a_long_put_is_the_perpetual_one() {
    // Merton (1973): with γ = 2r/σ², the boundary is K γ/(1 + γ).
    let power = 2.0 * 0.2 / 0.09;
    let boundary = 100.0 * power / (1.0 + power);
    let price = fit(&American::put(100.0, 100.0).unwrap(), &flat(0.2, 0.0, 0.3)).price();
    assert_near(price, (100.0 - boundary) * (boundary / 100.0f64).powf(power), 2e-4);
}

/// Each draw is refused, or has a finite price within the option's bounds and finite Greeks.
fn extremes(draws: usize) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    let mut priced = 0;
    for _ in 0..draws {
        let is_call = random.random_bool(0.5);
        let mut any = |values: &[f64]| *values.choose(&mut random).unwrap();
        let spot = any(&[1e-12, 1.0, 100.0, 100.0, 1e15]);
        let strike = any(&[1e-12, 0.9 * spot, spot, 3.0 * spot, 1e15, f64::NAN]);
        let expiry = any(&[0.0, 2e-9, 1e-4, 0.5, 2.0, 100.0]);
        let (rate, dividend_yield) = (any(&[-0.2, 0.0, 0.05, 2.0]), any(&[-0.1, 0.0, 0.0, 0.2]));
        let (vol, cash) = (any(&[0.0, 1e-9, 0.01, 0.3, 5.0]), any(&[0.0, 0.0, 0.01, 2.0]) * spot);
        let jumps =
            Jumps::new(any(&[0.0, 0.0, 1e-12, 2.0]), any(&[-5.0, 0.0, 0.5]), any(&[0.0, 0.3]));
        let (ex_date, quote) = (any(&[1e-8, 0.3, 0.5]), any(&[0.0, 0.1, 2.0, f64::NAN]) * spot);
        let model = BlackScholes::new(spot, rate, vol)
            .and_then(|model| model.with_dividend_yield(dividend_yield))
            .and_then(|model| Ok(model.with_dividends([(ex_date, cash)])?.with_jumps(jumps?)));
        let payoff_type = if is_call { PayoffType::Call } else { PayoffType::Put };
        let (Ok(option), Ok(model)) = (American::new(payoff_type, strike, expiry), model) else {
            continue;
        };
        let Ok(fit) = FiniteDifferences::builder().tolerance(1e-2).fit(&option, &model) else {
            continue;
        };
        priced += 1;
        let (unit, carry) = if is_call { (spot, dividend_yield) } else { (strike, rate) };
        let most = unit * (-carry * expiry).exp().max(1.0) * 1.001 + 0.01 * strike;
        // Values are kept as their excess over the payoff's line, which rounds with the forward.
        let most = most + 1e-11 * spot * (-dividend_yield * expiry).exp().max(1.0);
        let is_bounded = (0.0..=most + 2.0 * fit.price_error()).contains(&fit.price());
        assert!(is_bounded && fit.price_error().is_finite(), "{fit:?}");
        if model.jumps().is_none() {
            assert!(fit.greeks().is_ok_and(|greeks| greeks.delta.is_finite()), "{fit:?}");
            let implied = ImpliedVol::builder().tolerance(1e-2).of_american(&option, &model, quote);
            assert!(implied.is_err() || (0.0..=5.0).contains(&implied.unwrap().vol));
        }
    }
    assert!(priced > draws / 3);
}

#[test]
fn extreme_inputs_are_priced_or_refused() {
    extremes(20);
}

#[test]
#[ignore = "takes a minute"]
fn many_extreme_inputs_are_priced_or_refused() {
    extremes(500);
}
