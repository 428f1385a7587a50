use bermudan_analytics::{Cos, european_price};
use bermudan_core::Valuer;
use bermudan_listed::{Bermudan, ImpliedVol, PayoffType, Schedule};

use super::*;

const VOLS: [f64; 4] = [0.12, 0.3, 0.7, 2.5];

fn options() -> impl Iterator<Item = (PayoffType, f64)> {
    [
        (PayoffType::Put, 85.0),
        (PayoffType::Put, 104.0),
        (PayoffType::Call, 95.0),
        (PayoffType::Call, 120.0),
    ]
    .into_iter()
}

#[test]
fn vols_come_back() {
    let paying = |vol| flat(0.04, 0.0, vol).with_dividends([(0.3, 1.5)]).unwrap();
    let search = ImpliedVol::builder();
    for ((payoff_type, strike), vol) in options().flat_map(|option| VOLS.map(|vol| (option, vol))) {
        let on = |dates| {
            Bermudan::new(payoff_type, strike, Schedule::evenly(0.75, dates).unwrap()).unwrap()
        };
        let price = european_price(&on(1), &flat(0.04, 0.01, vol)).unwrap();
        assert_near(
            search.of_bermudan(&on(1), &flat(0.04, 0.01, 0.2), price).unwrap().vol,
            vol,
            1e-10,
        );

        let price = Cos::builder().fit(&on(6), &paying(vol)).unwrap().price();
        assert_near(search.of_bermudan(&on(6), &paying(0.2), price).unwrap().vol, vol, 1e-6);

        let american = American::new(payoff_type, strike, 0.75).unwrap();
        let price = fit(&american, &paying(vol)).price();
        assert_near(search.of_american(&american, &paying(0.2), price).unwrap().vol, vol, 1e-6);
    }
}

#[test]
fn a_european_comes_back_far_in_the_wings() {
    for (strike, expiry, vol) in
        [(60.0, 0.1, 0.3), (100.0, 1e-4, 0.05), (100.0, 30.0, 0.01), (20.0, 0.02, 4.0)]
    {
        let put = Bermudan::put(strike, Schedule::european(expiry).unwrap()).unwrap();
        let price = european_price(&put, &flat(0.0, 0.0, vol)).unwrap();
        let implied = ImpliedVol::builder().of_bermudan(&put, &flat(0.0, 0.0, 0.2), price);
        assert_near(implied.unwrap().vol, vol, 1e-8);
    }
}

#[test]
fn a_price_that_gives_no_vol_says_why() {
    let (search, model) = (ImpliedVol::builder(), flat(0.05, 0.0, 0.2));
    let american = American::put(130.0, 1.0).unwrap();
    let european = Bermudan::call(80.0, Schedule::european(1.0).unwrap()).unwrap();
    let bermudan = Bermudan::put(60.0, Schedule::evenly(1.0, 4).unwrap()).unwrap();
    let cases = [
        (search.of_american(&american, &model, 29.9), "below the no-arbitrage bound"),
        (search.of_american(&american, &model, 30.0), "fixes no vol"),
        (search.of_american(&american, &model, 131.0), "too high"),
        (search.of_american(&american, &model, -1.0), "must be between"),
        (search.of_american(&American::put(130.0, 0.0).unwrap(), &model, 30.0), "expires today"),
        (search.of_bermudan(&european, &model, 22.0), "below the no-arbitrage bound"),
        (search.of_bermudan(&european, &model, 100.0), "too high"),
        (search.of_bermudan(&bermudan, &model, 0.0), "fixes no vol"),
        (search.of_bermudan(&bermudan, &model, 60.0), "too high"),
        (search.of_bermudan(&Bermudan::forward(80.0, 1.0).unwrap(), &model, 20.0), "forward"),
    ];
    for (result, reason) in cases {
        let message = result.unwrap_err().to_string();
        assert!(message.starts_with("market price") && message.contains(reason), "{message}");
    }
}
