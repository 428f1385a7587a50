use bermudan_book::{HedgeOptions, HedgePeriod, TradeHedge};

use super::*;

fn hedged(book: &Book, options: HedgeOptions) -> TradeHedge {
    Run::new(book).hedge(&options).unwrap().trades.remove(0)
}

/// The largest gap between the legs' payoff and the value by COS, from 0.3 to 3 times the strike.
fn true_errors(book: &Book, hedge: &TradeHedge) -> Vec<f64> {
    let cos = priced(&by(Method::Cos, book.clone())).valuer(0).unwrap();
    let strike = cos.contract().strike();
    let spots: Vec<_> = (300..=3000).map(|step| strike * f64::from(step) / 1000.0).collect();
    let error = |period: &HedgePeriod| {
        let mut values = vec![0.0; spots.len()];
        cos.values(period.end, &spots, &mut values).unwrap();
        let payoff = |spot: f64| -> f64 {
            let sign = |kind| if kind == "put" { -1.0 } else { 1.0 };
            period
                .legs
                .iter()
                .map(|leg| leg.quantity * (sign(leg.payoff_type) * (spot - leg.strike)).max(0.0))
                .sum()
        };
        spots
            .iter()
            .zip(values)
            .map(|(&spot, value)| (payoff(spot) - value).abs())
            .fold(0.0, f64::max)
    };
    hedge.periods.iter().map(error).collect()
}

#[test]
fn the_legs_pay_the_true_value_and_cost_the_price() {
    let call = "type = 'call', strike = 100, exercise = [0.25, 0.5, 1]";
    let dividends = single("0.03", "vol = 0.25, dividends = [[0.1, 3], [0.5, 3]]", &[call], "");
    for (book, ends) in [(put(""), [0.25, 0.5, 0.75, 1.0]), (dividends, [0.1, 0.25, 0.5, 1.0])] {
        let hedge = hedged(&book, HedgeOptions::default());
        assert!(hedge.periods.iter().map(|period| period.end).eq(ends));
        assert_near(hedge.periods[0].cost, hedge.price, 1e-6, "cost");
        for (period, error) in hedge.periods.iter().zip(true_errors(&book, &hedge)) {
            assert!(period.low_spot <= 30.0 && period.high_spot >= 300.0, "{period:?}");
            assert!(error < 0.02, "{}: {error}", period.end);
            assert_near(period.max_error, error, 0.25 * error + 1e-3, period.end);
        }
    }
}

#[test]
fn listed_strikes_and_few_legs_are_kept_to_and_leave_the_price_alone() {
    let (book, listed) = (put(""), (12..=30).map(|step| 5.0 * f64::from(step)));
    let price = priced(&book).trades[0].price;
    let mut first_errors = Vec::new();
    for legs in [Some(2), Some(6), None] {
        let hedge = hedged(&book, HedgeOptions::default().strikes(None, listed.clone()).legs(legs));
        assert_eq!(hedge.price, price);
        for (period, error) in hedge.periods.iter().zip(true_errors(&book, &hedge)) {
            assert!(period.legs.len() <= legs.unwrap_or(usize::MAX));
            assert!(
                period.legs.iter().all(|leg| listed.clone().any(|strike| strike == leg.strike))
            );
            assert!(period.legs.iter().all(|leg| leg.quantity.abs() < 2.0), "{period:?}");
            assert_near(period.max_error, error, 0.1 * error + 1e-3, (legs, period.end));
        }
        first_errors.push(hedge.periods[0].max_error);
    }
    assert!(first_errors.is_sorted_by(|more, less| more > less), "{first_errors:?}");
}

#[test]
fn each_underlying_has_its_own_strikes_and_trades_can_be_chosen() {
    let options =
        HedgeOptions::default().strikes(Some("B"), [40.0, 50.0]).strikes(None, [90.0, 110.0]);
    let hedges = Run::new(&parse(RICH)).hedge(&options.trade("b-call").trade("a-put")).unwrap();
    assert_eq!(hedges.trades.len(), 2);
    for (trade, listed) in hedges.trades.iter().zip([[90.0, 110.0], [40.0, 50.0]]) {
        let legs: Vec<_> = trade.periods.iter().flat_map(|period| &period.legs).collect();
        assert!(
            !legs.is_empty() && legs.iter().all(|leg| listed.contains(&leg.strike)),
            "{legs:?}"
        );
    }
}

#[test]
fn the_static_hedge_beats_delta_hedging_under_the_model() {
    let hedge = hedged(&put("simulation.paths = 1000"), HedgeOptions::default().backtest(true));
    let rows: Vec<_> =
        hedge.backtest.iter().map(|row| format!("{} {}", row.measure, row.strategy)).collect();
    let strategies = ["static", "daily delta", "weekly delta"];
    let expected = ["risk-neutral", "real-world"]
        .map(|measure| strategies.map(|name| format!("{measure} {name}")));
    assert_eq!(rows, expected.concat());
    let spreads: Vec<_> = hedge.backtest.iter().map(|row| row.standard_deviation).collect();
    assert!(10.0 * spreads[0] < spreads[1] && spreads[1] < spreads[2], "{spreads:?}");
    for row in &hedge.backtest[..3] {
        assert_near(row.mean, 0.0, 4.0 * row.standard_deviation / 1000f64.sqrt() + 1e-4, row);
    }
    // Who sells at 20% vol and delta-hedges in a world of 50% loses money.
    assert!(hedge.backtest[4].mean < -3.0, "{:?}", hedge.backtest[4]);
}

#[test]
fn bad_options_are_refused_with_their_cause() {
    let options = HedgeOptions::default;
    let cases = [
        (options().legs(0), "legs"),
        (options().strikes(None, [f64::NAN]), "strikes"),
        (options().strikes(None, []), "strikes"),
        (options().strikes(Some("T"), [100.0]), "no underlying called `T`"),
        (options().trade("putt"), "did you mean `put`?"),
    ];
    for (options, text) in cases {
        let error = Run::new(&put("")).hedge(&options).unwrap_err();
        assert_eq!(error.kind(), bermudan_book::ErrorKind::Input);
        assert!(error.to_string().contains(text), "{error}");
    }
}

#[test]
fn a_method_with_no_network_says_whose_hedge_it_shows() {
    let hedges = Run::new(&by(Method::Cos, put(""))).hedge(&HedgeOptions::default()).unwrap();
    assert_warns(&hedges.warnings, "cos gives no hedge");
    assert_eq!(hedges.trades[0], hedged(&put(""), HedgeOptions::default()));
}

#[test]
fn a_useless_hedge_gets_a_warning() {
    let book = put("");
    let warnings =
        |legs| Run::new(&book).hedge(&HedgeOptions::default().legs(legs)).unwrap().warnings;
    assert_warns(&warnings(1), "allow more legs");
    assert!(warnings(4).is_empty());
}
