use std::sync::Arc;

use bermudan_exposure::{
    Bermudan, BlackScholes, Correlations, CrossAsset, PayoffType, Schedule, Trade, Valuer,
};
use bermudan_rates::{Cos, FitSwaption, FxValuer, HullWhite, RatesValuer, Swaption};

use super::{Cube, assert_martingale, assert_mean, fitted, long};
use crate::cases::{model, payer, receiver};

const FX: f64 = 0.9;
const FX_VOL: f64 = 0.15;

fn foreign(vol: f64) -> HullWhite {
    model(0.045, 0.06, vol)
}

fn share() -> BlackScholes {
    BlackScholes::new(1.0, 0.045, 0.25).unwrap()
}

/// The exchange rate, a foreign share and two short rates, all correlated.
fn market(foreign_vol: f64) -> CrossAsset {
    let pairs = [(0, 1, 0.4), (0, 2, 0.3), (0, 3, -0.5), (1, 2, 0.2), (2, 3, 0.4)];
    let underlyings = vec![BlackScholes::new(FX, 0.0, FX_VOL).unwrap(), share()];
    CrossAsset::builder(model(0.02, 0.03, 0.01), underlyings)
        .currency(foreign(foreign_vol), 0)
        .quoted_in(1, 1)
        .correlations(Correlations::new(&["FX", "S", "HOME", "FOREIGN"], pairs).unwrap())
        .build()
        .unwrap()
}

/// The price at today's curves and the quoted vol: Garman and Kohlhagen's.
fn quoted(contract: &Bermudan) -> f64 {
    let model = BlackScholes::new(FX, 0.02, FX_VOL).unwrap().with_dividend_yield(0.045).unwrap();
    Cos::builder().fit(contract, &model).unwrap().price()
}

#[test]
fn fx_forwards_and_options_are_martingales_from_their_quoted_prices() {
    let market = market(0.015);
    for payoff_type in [PayoffType::Forward, PayoffType::Call, PayoffType::Put] {
        let contract = Bermudan::new(payoff_type, 0.8, Schedule::european(5.0).unwrap()).unwrap();
        let trade = long(FxValuer::new(&contract, 1, &market).unwrap());
        assert_martingale(trade, &market, quoted(&contract), &[5.0], &[0.5, 2.0, 4.9]);
    }
    let american = Bermudan::put(0.8, Schedule::evenly(1.0, 4).unwrap()).unwrap();
    assert!(FxValuer::new(&american, 1, &market).is_err());
}

#[test]
fn a_forwards_discounted_ee_at_expiry_is_the_option_at_the_quoted_vol() {
    let market = market(0.015);
    let forward = long(FxValuer::new(&Bermudan::forward(0.8, 5.0).unwrap(), 1, &market).unwrap());
    let cube = Cube::of(forward, &market, &[5.0], 200_000);
    let call = quoted(&Bermudan::call(0.8, Schedule::european(5.0).unwrap()).unwrap());
    assert_mean(cube.at(5.0).discounted().map(|value| value.max(0.0)), call, 0.0, "the call");
}

#[test]
fn foreign_swaps_and_bermudans_are_martingales_at_home() {
    let (market, abroad) = (market(0.015), foreign(0.015));
    let payments: Vec<f64> = (3..=12).map(|half| 0.5 * f64::from(half)).collect();
    let bermudan = Swaption::bermudan(payer(0.045, 1, 6)).unwrap();
    let price = FX * Cos::builder().fit_swaption(&bermudan, &abroad).unwrap().price();
    assert_martingale(fitted(&bermudan, 1, &abroad), &market, price, &payments, &[0.3, 2.2, 4.75]);

    let (swap, at_home, home) =
        (payer(0.04, 1, 6), receiver(0.025, 1, 6), market.hull_white(0).unwrap());
    let valuer = RatesValuer::swap(&swap, 1, &abroad).unwrap();
    let price = FX * swap.value(abroad.rates()).unwrap();
    assert_martingale(long(valuer.clone()), &market, price, &payments, &[0.3, 2.2, 4.75]);
    let both = long(valuer.with_swap(&at_home, 0, home).unwrap());
    assert_martingale(
        both,
        &market,
        price + at_home.value(home.rates()).unwrap(),
        &payments,
        &[2.2],
    );
}

#[test]
fn a_foreign_put_is_a_martingale_at_home_where_its_own_curve_is_fixed() {
    let schedule = Schedule::evenly(2.0, 4).unwrap();
    let put =
        Cos::builder().fit(&Bermudan::put(1.05, schedule.clone()).unwrap(), &share()).unwrap();
    let price = FX * put.price();
    let trade = Trade::new(Arc::new(put), 1, 1.0).unwrap();
    assert_martingale(trade, &market(0.0), price, schedule.times(), &[0.2, 1.3]);
}
