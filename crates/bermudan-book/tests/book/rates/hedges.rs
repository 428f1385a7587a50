use bermudan_book::{HedgeOptions, Run};

use super::{assert_has, assert_near, parse, priced};

const BOOK: &str = "
market = { currency = 'EUR', rate = 0.002, swaption_vols = 0.006, hull_white = { mean_reversion = 0.03 } }
underlyings.ACME = { spot = 100, vol = 0.2, currency = 'USD' }
simulation.paths = 400
trades = [
  { id = 'euro', type = 'receiver-swaption', index = 'ESTR', notional = 1e6, strike = 0.001, start = 0.5, end = 3.5, exercise = 'bermudan' },
  { id = 'dollar', type = 'payer-swaption', index = 'SOFR', notional = 1e6, strike = 0.04, start = 0.25, end = 2.25, exercise = 'bermudan' },
  { id = 'swap', type = 'payer-swap', index = 'ESTR', notional = 1e6, strike = 0.001, start = 0, end = 3 },
  { id = 'put', type = 'put', underlying = 'ACME', strike = 100, exercise = [0.1, 0.2] },
]
[currencies.USD]
rate = 0.04
fx = 0.8
hull_white = { mean_reversion = 0.03, vol = 0.01, real_world = { price_of_risk = 0.1 } }
";

#[test]
fn each_hedge_costs_its_trades_price_in_the_books_currency() {
    let book = parse(BOOK);
    let hedges = Run::new(&book).hedge(&HedgeOptions::default().backtest(true)).unwrap();
    assert_eq!(hedges.warnings, [""; 0]);
    let expected =
        [(3, "receiver-swaption", 1.0), (2, "payer-swaption", 1.0), (0, "", 0.0), (2, "put", 1e-6)];
    for ((hedge, price), (periods, kind, tolerance)) in
        hedges.trades.iter().zip(priced(&book).trades).zip(expected)
    {
        assert_eq!((hedge.price, hedge.periods.len()), (price.price, periods));
        if let Some(first) = hedge.periods.first() {
            assert!(first.legs.iter().all(|leg| leg.payoff_type == kind));
            assert_near(first.cost, hedge.price, tolerance);
            assert_near(
                first.legs.iter().map(|leg| leg.quantity * leg.price).sum(),
                first.cost,
                1e-8,
            );
            assert!(
                hedge.backtest[0].standard_deviation < 0.02 * hedge.backtest[1].standard_deviation
            );
        }
    }
    let rows: Vec<_> = hedges.trades.iter().map(|hedge| hedge.backtest.len()).collect();
    assert_eq!(rows, [3, 6, 0, 3]);
}

#[test]
fn strikes_are_listed_by_index_and_may_be_negative() {
    let book = parse(BOOK);
    let hedge = |options: HedgeOptions| Run::new(&book).hedge(&options);
    let (rates, shares) = ([-0.01, -0.005, 0.0, 0.005, 0.01], [80.0, 90.0, 100.0, 110.0]);
    let apart = HedgeOptions::default().strikes(Some("ESTR"), rates).strikes(Some("ACME"), shares);
    let hedges = hedge(apart.legs(4)).unwrap();
    let legs = || hedges.trades[0].periods.iter().flat_map(|period| &period.legs);
    assert!(legs().all(|leg| rates.contains(&leg.strike)) && legs().any(|leg| leg.strike < 0.0));

    let refusal = |options| hedge(options).unwrap_err().to_string();
    assert_has(&refusal(HedgeOptions::default().strikes(None, shares)), "as in ESTR=0.02");
    assert_has(&refusal(HedgeOptions::default().strikes(Some("ACME"), rates)), "must be positive");
    assert_has(&refusal(HedgeOptions::default().strikes(Some("SOFT"), rates)), "SOFR");
    let poor = hedge(HedgeOptions::default().strikes(None, [0.07]).trade("dollar")).unwrap();
    assert_has(&poor.warnings[0], "% of the notional; list strikes on both sides");
}
