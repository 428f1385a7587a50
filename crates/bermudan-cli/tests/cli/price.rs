//! `price` and `hedge`.

use super::*;

#[test]
fn one_option_prints_a_table_and_nothing_on_standard_error() {
    let (out, err) = Desk::new().exits(0, &format!("price {PUT}"));
    assert_has(&out, &["price", "put", "5.642"]);
    assert_eq!(err, "");
}

#[test]
fn json_and_csv_hold_the_same_prices_greeks_and_bounds() {
    let (desk, line) =
        (Desk::new(), format!("price {PUT} --quantity -3 --greeks --bounds --paths 500"));
    let (json, csv) = (desk.json(&line), desk.run(&format!("{line} --csv")));
    let figure = |key: &str| json["trades"][0][key].as_f64().unwrap();
    for key in
        "price value delta gamma vega rho theta lower upper lower_stderr upper_stderr".split(' ')
    {
        assert_eq!(numbers(&csv, key), [figure(key)], "{key}");
    }
    assert_eq!(json["trades"][0]["id"], "option");
    assert!((figure("price") - PUT_PRICE).abs() < 1e-4);
    assert_eq!(figure("value"), -3.0 * figure("price"));
    // Before the first date the price solves Black and Scholes's equation.
    let drift = figure("theta") + 6.0 * figure("delta") + 200.0 * figure("gamma");
    assert!((drift - 0.06 * figure("price")).abs() < 1e-6, "{drift}");
    assert_has(&desk.run(&line), &["delta", "theta", "lower", "upper"]);
}

/// The references are by quadrature, but for Fang and Oosterlee's (2009) in the last row.
#[test]
fn flags_give_curves_dividends_jumps_and_steps() {
    let cases = [
        (
            "put --strike 105 --rate 0.25:0.02,1Y:4%,2:0.035 --vol 0.25:0.3,1:0.24,2:0.22 --dividend-yield 0.01 --exercise 0.4,0.8,1.2,1.6,2.5",
            13.51643486,
        ),
        (
            "call --strike 95 --rate 0.03 --vol 25% --dividends 0.3:3,0.8:3 --expiry 1Y --exercise 3M",
            11.24677333,
        ),
        (
            "put --strike 100 --rate 0.05 --vol 0.15 --jumps 0.4,-0.2,0.25 --expiry 1 --exercise 3M",
            6.99632132,
        ),
        (
            "put --strike 110 --rate 0.1 --vol 0.2 --exercise 0.1,0.2,0.3,0.4,0.5,0.6,0.7,0.8,0.9,1",
            10.479520123,
        ),
    ];
    for (flags, expected) in cases {
        let json = Desk::new().json(&format!("price --method cos --spot 100 --type {flags}"));
        let price = json["trades"][0]["price"].as_f64().unwrap();
        assert!((price - expected).abs() < 1e-7, "{flags}: {price}");
    }
}

#[test]
fn flags_override_the_book_and_warnings_stay_off_standard_output() {
    let desk = Desk::new();
    desk.write("lsm.toml", &BOOK.replace("paths = 1000", "paths = 1000, method = 'lsm', seed = 5"));
    let (out, err) = desk.exits(0, "price lsm.toml --json");
    assert_has(&err, &["warning: lsm missed the tolerance of 1e-6", "of the strike"]);
    let lsm: Value = serde_json::from_str(&out).unwrap();
    assert_eq!(lsm, desk.json("price book.toml --method lsm --seed 5"));
    assert_ne!(lsm["trades"], desk.json("price lsm.toml --seed 6")["trades"]);
    assert_ne!(lsm["trades"], desk.json("price lsm.toml --paths 2e3")["trades"]);
    assert_eq!(desk.json("price lsm.toml --method hedge"), desk.json("price book.toml"));
    assert_eq!(desk.exits(0, "price lsm.toml --tolerance 0.1").1, "");
}

#[test]
fn the_terminal_shows_the_current_period_and_the_files_hold_them_all() {
    let (desk, line) =
        (Desk::new(), format!("hedge {PUT} --strikes 80:95:5,100 --strikes 110 --legs 3"));
    let (out, json) = (desk.run(&format!("{line} --out hedges")), desk.json(&line));
    assert_has(&out, &["expire at year 0.25", "max error", "hedge.csv"]);
    assert_eq!(json, serde_json::from_str::<Value>(&desk.read("hedges/hedge.json")).unwrap());
    assert_eq!(desk.run(&format!("{line} --csv")), desk.read("hedges/hedge.csv"));

    let (periods, mut strikes) = (json["trades"][0]["periods"].as_array().unwrap(), Vec::new());
    assert_eq!(periods.len(), 4);
    for (period, start) in periods.iter().zip([0.0, 0.25, 0.5, 0.75]) {
        assert_eq!([&period["start"], &period["end"]], [start, start + 0.25]);
        assert!(period["max_error"].as_f64().unwrap() < 3.0, "{period}");
        let legs = period["legs"].as_array().unwrap();
        assert!((1..=3).contains(&legs.len()));
        for leg in legs {
            assert!(leg["quantity"].is_number() && (leg["type"] == "put" || leg["type"] == "call"));
            strikes.extend(leg["strike"].as_f64());
        }
    }
    assert!(strikes.iter().all(|strike| [80.0, 85.0, 90.0, 95.0, 100.0, 110.0].contains(strike)));
    assert_eq!(numbers(&desk.read("hedges/hedge.csv"), "strike"), strikes);
}

#[test]
fn a_backtest_covers_both_measures() {
    let out = Desk::new()
        .run(&format!("hedge {PUT} --backtest --paths 100 --drift 0.1 --real-world-vol 0.3"));
    assert_has(&out, &["99% loss", "risk-neutral  static", "real-world    weekly delta"]);
}

#[test]
fn saved_networks_value_the_book_until_its_market_moves() {
    let desk = Desk::new();
    let fitted = desk.json("price book.toml --method rlnn-opt --save-networks nets.json");
    assert_eq!(desk.json("price book.toml --networks nets.json --seed 9"), fitted);
    desk.write("book.toml", &BOOK.replace("spot = 100", "spot = 101"));
    let (_, err) = desk.exits(2, "exposure book.toml --networks nets.json");
    assert_has(&err, &["nets.json", "trade one", "(spot)"]);
}
