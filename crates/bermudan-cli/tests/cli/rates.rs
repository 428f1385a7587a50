use crate::{Desk, assert_has, column, numbers};

const SWAPTION: &str = "--type payer-swaption --strike 3.5% --start 1 --end 10 --exercise bermudan --rate 0.03 --mean-reversion 0.03";

#[test]
fn one_swaption_is_calibrated_and_priced_from_flags() {
    let desk = Desk::new();
    let prices = desk.json(&format!("price {SWAPTION} --swaption-vol 80bp --boundaries"));
    // By Gauss-Legendre quadrature of the transition density.
    assert!((prices["trades"][0]["price"].as_f64().unwrap() - 0.030730302357).abs() < 1e-6);
    assert_eq!(prices["calibration"][8]["quoted_vol"], 0.008);
    assert_eq!(prices["boundaries"][8]["time"], 9.0);
    assert_has(
        &desk.run(&format!("price {SWAPTION} --swaption-vol 80bp")),
        &["3.5%", "80.00  80.00"],
    );

    let errors = [
        ("--vol 0.01", "--vol: is ambiguous"),
        ("--hull-white-vol 1", "--hull-white-vol: must be"),
        ("", "--swaption-vol: is missing"),
        ("--type swaption", "--type: does not say who pays"),
    ];
    for (flag, expected) in errors {
        assert_has(&desk.exits(2, &format!("price {SWAPTION} {flag}")).1, &[expected]);
    }
}

#[test]
fn a_swaption_that_a_long_calibration_moves_is_told_the_cure() {
    let line = "exposure --swaption-vol 80bp --paths 200 --horizons 1Y";
    let (_, warnings) = Desk::new().exits(0, &format!("{line} {SWAPTION}"));
    assert_has(&warnings, &["from their own prices", "`calibration_end = \"10Y\"`"]);
}

#[test]
fn the_sample_swaps_are_worth_their_cash_flows() {
    let desk = Desk::new();
    let book = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/examples/rates.toml");
    let run = |arguments: &[&str]| {
        let (out, warnings) =
            crate::streams(0, book, desk.command("").args(arguments).arg(book).output().unwrap());
        let lists_every_trade = arguments == ["cashflows", "--csv"];
        let is_expected = if lists_every_trade {
            warnings.contains("leaves out 1 of")
        } else {
            warnings.is_empty()
        };
        assert!(is_expected, "{warnings}");
        out
    };
    let (prices, flows) = (run(&["price", "--csv"]), run(&["cashflows", "--csv"]));
    let (owners, present) = (column(&flows, "trade"), numbers(&flows, "present_value"));
    let trades = column(&prices, "id")
        .into_iter()
        .zip(column(&prices, "type"))
        .zip(numbers(&prices, "value"));
    let mut swaps = 0;
    for ((id, _), value) in
        trades.filter(|((_, kind), _)| kind.ends_with("swap") || kind == "forward")
    {
        let sum: f64 = owners
            .iter()
            .zip(&present)
            .filter(|(owner, _)| **owner == id)
            .map(|(_, flow)| flow)
            .sum();
        assert!((sum - value).abs() < 1e-6, "{id}: {sum} and {value}");
        swaps += 1;
    }
    assert!(swaps >= 5);
    assert_has(
        &run(&["cashflows", "--trade", "running"]),
        &["Trade running", "2026-11-16", "2.14000%"],
    );
    assert_has(&desk.exits(2, "cashflows book.toml").1, &["no cash flow to list"]);
}

#[test]
fn check_describes_each_trade_as_text_and_as_json() {
    let desk = Desk::new();
    let output = desk.command("check book.toml").output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    let trade = "two: call, 2 sold: on B at a strike of 50, exercised at 2027-06-18";
    assert!(output.status.success() && text.contains(trade), "{text}");
    let output = desk.command("check book.toml --json").output().unwrap();
    let json: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let described = &json["trades"][0];
    assert_eq!(described["name"], "one");
    assert!(text.contains(described["text"].as_str().unwrap()) && json["warnings"].is_array());
}

#[test]
fn the_sample_market_is_shown_beside_its_quotes() {
    let book = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/examples/mixed.toml");
    let desk = Desk::new();
    let run = |flags: &[&str]| {
        let output = desk.command("market").args(flags).arg(book).output().unwrap();
        let (out, warnings) = crate::streams(0, book, output);
        assert_eq!(warnings, "");
        out
    };
    assert_has(
        &run(&[]),
        &["2.39000%", "-5.000bp", "USD: discount curve", "UTILITY: survival curve"],
    );
    let errors = numbers(&run(&["--csv"]), "error");
    assert!(errors.len() == 16 && errors.iter().all(|error| error.abs() < 1e-10), "{errors:?}");
    let json: serde_json::Value = serde_json::from_str(&run(&["--json"])).unwrap();
    let factors = numbers(&run(&["--csv=curves"]), "discount_factor");
    assert!((json["curves"][0]["discount_factor"].as_f64().unwrap() - factors[0]).abs() < 1e-15);
}
