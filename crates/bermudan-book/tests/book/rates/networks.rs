use bermudan_book::{HedgeOptions, Method, Networks, PriceOptions, Run};

use super::{assert_has, assert_near, parse, priced};

/// Written from the book beside it, with 12 nodes. Never write it again: every later release must open it,
/// and a new version of the format gets a new file.
const VERSION_2: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/book/rates/networks-v2.json");
const BOOK: &str = include_str!("networks-v2.toml");
const VOL: &str = ", vol = [[\"2Y\", 0.01], [\"5Y\", 0.008]] }";

#[test]
fn a_file_of_version_2_still_gives_its_prices() {
    let (book, networks) = (parse(BOOK), Networks::open(VERSION_2).unwrap());
    let prices = Run::new(&book).networks(&networks).price(&PriceOptions::default()).unwrap();
    let saved = [1.127990801826, 0.225268733940, 6.963709174905];
    assert_eq!(prices.trades.len(), saved.len());
    for ((trade, exact), saved) in prices.trades.iter().zip(&priced(&book).trades).zip(saved) {
        assert_near(trade.price, saved, 1e-9);
        assert_near(trade.price, exact.price, 0.05);
    }
}

#[test]
fn saved_networks_serve_prices_hedges_and_exposure_under_quoted_vols() {
    let root = tempfile::tempdir().unwrap();
    let file = root.path().join("networks.json");
    let text = BOOK.replace(VOL, " }\nswaption_vols = 0.008") + "[simulation]\npaths = 512\n";
    for method in [Method::Hedge, Method::RlnnOpt] {
        let (mut book, plain) = (parse(&text), parse(&text));
        book.set_method(method);
        let fresh = Run::new(&book);
        fresh.fit_networks().unwrap().save(&file).unwrap();
        let networks = Networks::open(&file).unwrap();
        let runs = [fresh, Run::new(&plain).networks(&networks)];

        let [ours, theirs] =
            runs.map(|run| run.price(&PriceOptions::default().bounds(true)).unwrap());
        assert_eq!(ours.trades, theirs.trades);
        let missed = theirs.warnings.iter().any(|warning| warning.contains("missed the tolerance"));
        assert_eq!(missed, method == Method::RlnnOpt, "{:?}", theirs.warnings);
        let [ours, theirs] = runs.map(|run| run.exposure().unwrap());
        assert_eq!(ours.netting_sets, theirs.netting_sets);
        let [ours, theirs] = runs.map(|run| run.hedge(&HedgeOptions::default().legs(3)).unwrap());
        assert_eq!(ours.trades, theirs.trades);
    }
}

#[test]
fn networks_of_another_market_or_swaption_are_refused() {
    let networks = Networks::open(VERSION_2).unwrap();
    for (from, to, expected) in [
        ("rate = 0.028", "rate = 0.029", "another market (index)"),
        ("0.008]]", "0.009]]", "another market (vol)"),
        ("mean_reversion = 0.03", "mean_reversion = 0", "another market (mean reversion)"),
        ("strike = 0.03", "strike = 0.031", "no saved network has its coupons"),
        ("settlement = \"cash\"", "", "no saved network has its coupons"),
    ] {
        let book = parse(&BOOK.replace(from, to));
        let refusal =
            Run::new(&book).networks(&networks).price(&PriceOptions::default()).unwrap_err();
        assert_has(&refusal.to_string(), expected);
    }
}
