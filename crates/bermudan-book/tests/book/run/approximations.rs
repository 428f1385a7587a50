//! The two approximations of an exposure run are told where they matter, at about their true size.

use bermudan_book::{Book, Exposures, Run};

fn exposure(keys: &str, paths: usize) -> Exposures {
    let book = format!(
        "market.currency = 'EUR'
        market.rate = 0.03
        market.hull_white = {{ mean_reversion = 0.03, vol = 0.01 }}
        simulation = {{ paths = {paths}, horizons = [1, 5], sampling = 'sobol' }}
        {keys}"
    );
    Run::new(&Book::from_toml(&book, ".").unwrap()).exposure().unwrap()
}

fn warning<'a>(exposures: &'a Exposures, words: &str) -> Option<&'a String> {
    exposures.record.warnings.iter().find(|warning| warning.contains(words))
}

#[test]
fn a_share_that_is_correlated_with_rates_is_told_its_error() {
    let run = |kind: &str, expiry: u8| {
        let keys = format!(
            "market.correlations = [['S', 'EUR', 0.6]]
            underlyings.S = {{ spot = 100, vol = 0.2 }}
            trades = [{{ type = '{kind}', strike = 100, expiry = {expiry} }}]"
        );
        exposure(&keys, 1 << 15)
    };
    for (kind, way) in [("call", "too low"), ("put", "too high")] {
        let exposures = run(kind, 5);
        let text = warning(&exposures, way).unwrap();
        let told: f64 =
            text.split_once("about ").unwrap().1.split_once('%').unwrap().0.parse().unwrap();
        let set = &exposures.netting_sets[0];
        let error = 100.0 * (set.profile.last().unwrap().discounted_ee / set.value - 1.0);
        assert!(
            (error.abs() - told).abs() < 0.5 && (error < 0.0) == (kind == "call"),
            "{error}: {text}"
        );
    }
    assert_eq!(warning(&run("call", 1), "correlated"), None);
}

#[test]
fn rate_risk_that_nets_out_across_maturities_is_told() {
    let run = |swaps: &[(&str, f64, u8, u8)]| {
        let trade = |&(side, notional, start, end): &(&str, f64, u8, u8)| {
            format!(
                "{{ type = '{side}-swap', strike = 0.03, notional = {notional}, start = {start}, end = {end} }}"
            )
        };
        let trades: Vec<String> = swaps.iter().map(trade).collect();
        exposure(&format!("trades = [{}]", trades.join(", ")), 128)
    };
    let ten_years = ("payer", 1e7, 0, 10);
    assert!(warning(&run(&[ten_years, ("receiver", 1.86e7, 0, 5)]), "nets out").is_some());
    let outright: [&[_]; 4] = [
        &[ten_years],
        &[("payer", 1e7, 10, 11)],
        &[ten_years, ("receiver", 1e7, 0, 10)],
        &[ten_years, ("receiver", 5e6, 0, 5)],
    ];
    for swaps in outright {
        assert_eq!(warning(&run(swaps), "nets out"), None, "{swaps:?}");
    }
}
