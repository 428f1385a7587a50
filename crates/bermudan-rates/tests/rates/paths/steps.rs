//! Paths under a mean reversion in steps.

use bermudan_exposure::{
    Bermudan, BlackScholes, Correlations, CrossAsset, Exposure, NettingSet, Sampling, Scenarios,
    Schedule,
};
use bermudan_rates::{
    Cos, Coupon, FitSwaption, Fixing, Forecast, FxValuer, HullWhite, MatrixFit, MeanReversion,
    Periods, RatesValuer, Side, Swap, SwapLeg, Swaption,
};

use super::{assert_martingale, fitted, long, one_currency};
use crate::cases::{flat, payer, stepped};
use crate::matrix::humped;

fn half_years() -> Vec<f64> {
    (3..=14).map(|half| 0.5 * f64::from(half)).collect()
}

#[test]
fn term_and_overnight_swaps_and_a_bermudan_are_martingales() {
    let (model, others) = (stepped(0.03), [0.3, 1.7, 3.25, 3.4, 6.2]);
    let periods = Periods::evenly(1.0, 7.0, 12).unwrap();
    let coupons = periods.as_slice().iter().map(|&period| {
        Coupon::floating(
            period,
            1.0,
            Fixing::compounded(Forecast::new(period.start, period.end, 0.5), 1.0),
        )
    });
    let overnight = Swap::new([SwapLeg::new(Side::Receive, coupons).unwrap()]).unwrap();
    for swap in [payer(0.03, 1, 7), overnight] {
        let (trade, value) =
            (long(RatesValuer::swap(&swap, 0, &model).unwrap()), swap.value(model.rates()));
        assert_martingale(trade, &one_currency(&model), value.unwrap(), &half_years(), &others);
    }
    let bermudan = Swaption::bermudan(payer(0.03, 1, 7)).unwrap();
    let price = Cos::builder().fit_swaption(&bermudan, &model).unwrap().price();
    assert_martingale(
        fitted(&bermudan, 0, &model),
        &one_currency(&model),
        price,
        &half_years(),
        &others,
    );
}

#[test]
fn an_fx_option_and_a_foreign_bermudan_are_martingales_at_home() {
    let reversion = MeanReversion::stepped([(2.2, 0.4), (4.0, -0.15), (5.0, 0.1)]).unwrap();
    let abroad = HullWhite::from_steps(flat(0.045), reversion, [(1.0, 0.015)]).unwrap();
    let correlations =
        Correlations::new(&["FX", "HOME", "FOREIGN"], [(0, 1, 0.3), (0, 2, -0.5), (1, 2, 0.4)]);
    let market =
        CrossAsset::builder(stepped(0.02), vec![BlackScholes::new(0.9, 0.0, 0.15).unwrap()])
            .currency(abroad.clone(), 0)
            .correlations(correlations.unwrap())
            .build()
            .unwrap();
    let call = Bermudan::call(0.8, Schedule::european(7.0).unwrap()).unwrap();
    let quoted = BlackScholes::new(0.9, 0.02, 0.15).unwrap().with_dividend_yield(0.045).unwrap();
    let price = bermudan_analytics::european_price(&call, &quoted).unwrap();
    assert_martingale(
        long(FxValuer::new(&call, 1, &market).unwrap()),
        &market,
        price,
        &[7.0],
        &[2.0, 4.9],
    );

    let bermudan = Swaption::bermudan(payer(0.045, 1, 7)).unwrap();
    let price = 0.9 * Cos::builder().fit_swaption(&bermudan, &abroad).unwrap().price();
    assert_martingale(fitted(&bermudan, 1, &abroad), &market, price, &half_years(), &[0.3, 2.3]);
}

#[test]
fn on_sobol_paths_a_forward_swaps_discounted_ee_is_the_fitted_swaption() {
    let (rates, vols) = (flat(0.02), humped());
    let model = MatrixFit::new(&rates, &vols).unwrap().model().clone();
    for (start, end) in [(1, 2), (4, 9), (10, 30)] {
        let forward = payer(0.0, start, end).par_rate(&rates).unwrap();
        let (swap, expiry) = (payer(forward, start, end), f64::from(start));
        let scenarios = Scenarios::cross_asset(one_currency(&model), &[expiry], 16_384, 1).unwrap();
        let scenarios = scenarios.with_sampling(Sampling::Sobol);
        let sets = [NettingSet::new([long(RatesValuer::swap(&swap, 0, &model).unwrap())])];
        let exposure = Exposure::builder().run(&sets, &scenarios, &rates).unwrap().remove(0);
        let point = exposure.profile().points()[1];
        let per_vol = -swap.annuity(&rates).unwrap() * (expiry / std::f64::consts::TAU).sqrt();
        let quote = vols.beside(&model, expiry, f64::from(end - start)).unwrap();
        let gap = point.discounted_ee - per_vol * quote.model_vol;
        assert!(gap.abs() < 4.0 * point.ee_stderr, "{point:?}, {quote:?}");
        assert!(quote.miss().abs() < 0.05, "{quote:?}");
    }
}
