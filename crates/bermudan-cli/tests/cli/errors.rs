//! Bad input exits 2, names its cause, and prints no result.

use super::*;

#[track_caller]
fn refused(desk: &Desk, line: &str, parts: &[&str]) {
    let (out, err) = desk.exits(2, line);
    assert_eq!(out, "", "{line}");
    assert!(err.starts_with("error: "), "{err}");
    assert_has(&err, parts);
}

#[test]
fn a_bad_flag_is_named() {
    let desk = Desk::new();
    let cases = [
        ("price", "--vol -0.2"),
        ("price", "--vol 20"),
        ("price", "--spot nan"),
        ("price", "--strike 0"),
        ("price", "--rate inf"),
        ("price", "--type putt"),
        ("price", "--exercise 0.5,soon"),
        ("price", "--jumps 0.4"),
        ("price", "--jumps -1,0,0.1"),
        ("price", "--method fast"),
        ("price", "--tolerance 0"),
        ("price", "--tolerance nan"),
        ("price", "--paths 0"),
        ("price", "--paths 1e12"),
        ("price", "--nodes 1e9"),
        ("price", "--lsm-degree 50"),
        ("price", "--seed -1"),
        ("price", "--threads 0"),
        ("hedge", "--legs 0"),
        ("hedge", "--strikes 90,-100"),
        ("hedge", "--strikes 120:80:5"),
        ("exposure", "--pfe-quantile 99"),
        ("exposure", "--horizons 0D"),
        ("exposure", "--measure physical"),
    ];
    for (command, flag) in cases {
        let name = flag.split(' ').next().unwrap();
        refused(&desk, &format!("{command} {PUT} {flag}"), &[name]);
    }
}

#[test]
fn a_missing_or_clashing_input_is_named() {
    let desk = Desk::new();
    refused(&desk, "price", &["name a book", "--spot"]);
    refused(&desk, "price --type put --spot 100", &["--strike", "--vol", "--rate"]);
    refused(&desk, "price book.toml --spot 90", &["--spot"]);
    refused(&desk, "price lost.toml", &["lost.toml", "no such file"]);
    refused(&desk, "price book.toml --networks book.toml", &["book.toml", "saved networks"]);
    refused(&desk, "price book.toml --method cos --save-networks n.json", &["cos fits no network"]);
    refused(&desk, "hedge book.toml --trade tow", &["did you mean `two`?"]);
    refused(&desk, "exposure book.toml --cube", &["--out"]);
    refused(&desk, "exposure book.toml --scenarios lost.csv", &["lost.csv"]);
    refused(
        &desk,
        "exposure book.toml --measure real-world",
        &["book.toml", "underlyings.A", "real_world"],
    );
    refused(&desk, &format!("exposure {PUT} --measure real-world"), &["--drift"]);
    refused(&desk, "exposure book.toml --out book.toml", &["a file is in the way"]);
    assert_eq!(desk.files(".").into_values().collect::<Vec<_>>(), [BOOK]);
}

#[test]
fn a_bad_book_gives_the_file_the_place_the_cause_and_the_fix_and_keeps_earlier_results() {
    let desk = Desk::new();
    desk.run("exposure book.toml --out results");
    let before = desk.files("results");
    desk.write("book.toml", &BOOK.replace("vol = 0.2,", "vol = 0.2, dividend_yeild = 0.01,"));
    let parts =
        ["book.toml", "line 4", "unknown key `dividend_yeild`", "did you mean `dividend_yield`?"];
    refused(&desk, "exposure book.toml --out results", &parts);
    assert!(desk.files("results") == before);
}

#[test]
fn a_run_past_the_memory_is_refused_and_leaves_no_folder() {
    let desk = Desk::new();
    let flags = "--type put --spot 1 --strike 1 --rate 0 --vol 0.2 --expiry 50 --exercise american";
    refused(
        &desk,
        &format!("exposure {flags} --method rlnn-opt --paths 1e8 --out new"),
        &["GiB", "fewer paths"],
    );
    assert!(!desk.path("new").exists());
}

#[test]
fn a_failed_run_shows_the_warning_that_explains_it() {
    let desk = Desk::new();
    desk.write("fixings.csv", "date,SOFFR\n2026-12-17,0.036\n");
    desk.write(
        "book.toml",
        "valuation_date = 2026-12-18\nfixings_file = 'fixings.csv'\nmarket.rate = 0.036\n\
         trades = [{ type = 'payer-swap', index = 'SOFR', notional = 1, strike = 0.03, start = 2026-12-17, tenor = '1Y' }]",
    );
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_bermudan"));
    let output = command.arg("price").arg(desk.path("book.toml")).output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    let (error, warning) = said.split_once("\nwarning: ").unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(error.contains("is missing") && warning.contains("`SOFFR`"), "{said}");
}
