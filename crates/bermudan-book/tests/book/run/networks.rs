use std::fs;

use bermudan_book::{ErrorKind, HedgeOptions, Networks};

use super::*;

/// Written by release 0.1.0 from the book beside it. Never write it again: every later release
/// must open it, and a new version of the format gets a new file.
const VERSION_1: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/book/run/networks-v1.json");
const VERSION_1_BOOK: &str = include_str!("networks-v1.toml");

#[test]
fn a_file_of_version_1_still_gives_its_prices() {
    let (book, networks) = (parse(VERSION_1_BOOK), Networks::open(VERSION_1).unwrap());
    let prices = Run::new(&book).networks(&networks).price(&PriceOptions::default()).unwrap();
    let cos = priced(&by(Method::Cos, book.clone()));
    let saved = [13.614516115801, 10.903055836181, -1.178600310402];
    assert_eq!(prices.trades.len(), saved.len());
    for ((trade, exact), saved) in prices.trades.iter().zip(&cos.trades).zip(saved) {
        assert_near(trade.price, saved, 1e-9, &trade.id);
        assert_near(trade.price, exact.price, 0.1, &trade.id);
    }
}

#[test]
fn saved_networks_give_every_result_exactly() {
    let root = tempfile::tempdir().unwrap();
    let file = root.path().join("networks.json");
    for method in [Method::Hedge, Method::RlnnOpt] {
        let book = by(method, parse(RICH));
        let fresh = Run::new(&book);
        fresh.fit_networks().unwrap().save(&file).unwrap();
        let (networks, plain) = (Networks::open(&file).unwrap(), parse(RICH));
        let loaded = Run::new(&plain).networks(&networks);

        let options = PriceOptions::default().greeks(method == Method::Hedge);
        let [ours, theirs] = [fresh, loaded].map(|run| run.price(&options).unwrap());
        assert_eq!((theirs.method, ours.trades), (method, theirs.trades));
        let [ours, theirs] = [fresh, loaded].map(|run| run.exposure().unwrap());
        assert_eq!((ours.netting_sets, ours.trades), (theirs.netting_sets, theirs.trades));
        let [ours, theirs] =
            [fresh, loaded].map(|run| run.hedge(&HedgeOptions::default().trade("b-call")).unwrap());
        assert_eq!(ours.trades, theirs.trades);
    }
}

#[test]
fn networks_of_another_market_or_contract_are_refused() {
    let networks = Run::new(&put("")).fit_networks().unwrap();
    let cases = [
        (single("0.05", "vol = 0.21", &[PUT], ""), "another market (rate, vol)"),
        (single("0.06", "vol = 0.2", &[&PUT.replace("0.75", "0.7")], ""), "no saved network has"),
    ];
    for (book, text) in cases {
        let error = Run::new(&book).networks(&networks).exposure().unwrap_err().to_string();
        assert!(error.contains("trade put") && error.contains(text), "{error}");
    }
    assert!(Run::new(&by(Method::Lsm, put(""))).fit_networks().is_err());
}

#[test]
fn a_resaved_file_opens_and_a_damaged_or_newer_one_says_why_not() {
    let (root, text) = (tempfile::tempdir().unwrap(), fs::read_to_string(VERSION_1).unwrap());
    let file = root.path().join("networks.json");
    let open = |bytes: &[u8]| fs::write(&file, bytes).map(|()| Networks::open(&file)).unwrap();
    let marked = format!("\u{feff}{text}\r\n");
    let utf16: Vec<_> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(open(marked.as_bytes()).is_ok() && open(&utf16).is_ok());

    let cases = [
        (text[..text.len() / 2].to_owned(), "ends too soon"),
        (r#"{"format": "bermudan-networks", "version": 4}"#.into(), "install a newer bermudan"),
        (text.replacen("bermudan-networks", "other", 1), "not a file of saved networks"),
        (text.replacen("\"method\":\"hedge\"", "\"method\":\"cos\"", 1), "cos fits no network"),
        (text.replacen("\"strike\":105.0", "\"strike\":-105.0", 1), "is damaged: strike"),
        (VERSION_1_BOOK.into(), "not a file of saved networks"),
    ];
    for (text, cause) in cases {
        let error = open(text.as_bytes()).unwrap_err();
        assert_eq!((error.kind(), error.problems()[0].file()), (ErrorKind::Input, Some(&*file)));
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn saving_replaces_only_other_networks() {
    let (folder, book) = (tempfile::tempdir().unwrap(), put(""));
    let (path, mut networks) =
        (folder.path().join("file"), Run::new(&book).fit_networks().unwrap());
    networks.save(&path).and_then(|()| networks.save(&path)).unwrap();
    fs::write(&path, VERSION_1_BOOK).unwrap();
    assert_eq!(networks.save(&path).unwrap_err().kind(), ErrorKind::Input);
    assert_eq!(fs::read_to_string(&path).unwrap(), VERSION_1_BOOK);
}
