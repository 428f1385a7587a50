//! Supplied scenarios.

use std::fs;

use bermudan_book::{Book, Result, SuppliedScenarios, Value};

use super::workbooks::{sheet, workbook};
use super::{MARKET, assert_lines, assert_refused, toml};

const CLEAN: &str = "\
path,time,ACME,BOLT
9,0.2,1190.5,51
9,1,1300,55.25
2,0.2,1210,49
2,1,0,40
";

fn book() -> Book {
    let trade = |name, strike| {
        format!("{{ underlying = '{name}', type = 'put', strike = {strike}, expiry = 1 }}")
    };
    toml(&format!("{MARKET}trades = [{}, {}]", trade("ACME", 1200), trade("BOLT", 50))).unwrap()
}

pub(super) fn open(contents: impl AsRef<[u8]>, book: &Book) -> Result<SuppliedScenarios> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, contents).unwrap();
    SuppliedScenarios::open(&file, book)
}

#[test]
fn every_form_gives_the_spots_by_time_and_by_path_in_the_order_of_the_file() {
    let book = book();
    let rows: Vec<_> = CLEAN.lines().map(|line| Value::list(line.split(','))).collect();
    let shuffled = "Bolt,Date,Path,acme\n55.25,18 Dec 2027,a,1300\n49,2027-03-01,b,1210\n40,1Y,b,0\n51,73D,a,1190.5";
    for scenarios in [
        open(CLEAN, &book),
        open(CLEAN.replace(',', ";").replace('.', ",").replace("1300", "1.300"), &book),
        open(shuffled, &book),
        open(workbook("", &[("Paths", sheet(CLEAN).as_bytes())]), &book),
        SuppliedScenarios::from_rows(&book, &rows),
    ] {
        let scenarios = scenarios.unwrap();
        assert_eq!(scenarios.times(), [0.2, 1.0]);
        let acme = [vec![1190.5, 1210.0], vec![1300.0, 0.0]];
        let bolt = [vec![51.0, 49.0], vec![55.25, 40.0]];
        assert_eq!(
            scenarios.spots().collect::<Vec<_>>(),
            [("ACME", &acme[..]), ("BOLT", &bolt[..])]
        );
        assert_lines(scenarios.warnings(), &[]);
    }
}

#[test]
fn gaps_repeats_and_bad_spots_are_refused_with_their_rows() {
    let cases: [(&str, &str, &[&[&str]]); 6] = [
        ("2,1,0,40\n", "", &[&["row 4", "path `2` has no row for time 1"]]),
        ("2,1,", "2,0.2,", &[&["row 5", "already, in row 4"], &["no row for time 1"]]),
        (
            ",49\n2,1,0",
            ",\n2,1,-3",
            &[&["row 4, column BOLT", "missing"], &["row 5, column ACME", "-3"]],
        ),
        ("55.25", "NaN", &[&["row 3, column BOLT", "expected a number"]]),
        ("9,0.2", "9,2026-12-01", &[&["row 2, column time", "in the past"]]),
        ("BOLT", "BLOT", &[&["row 1", "rename it `BOLT`"]]),
    ];
    for (old, new, expected) in cases {
        assert_refused(open(CLEAN.replace(old, new), &book()), expected);
    }
    assert_refused(open("path,time,ACME,BOLT", &book()), &[&["no rows"]]);
}

#[test]
fn paths_that_do_not_start_from_the_spot_are_warned_of() {
    let today = open("path,time,ACME,BOLT\n1,0,1200.01,48\n1,1,1200,50", &book()).unwrap();
    assert_lines(today.warnings(), &[&["BOLT", "time 0 is 48", "50"]]);
    let swapped = open(CLEAN.replace("ACME,BOLT", "BOLT,ACME"), &book()).unwrap();
    assert_lines(swapped.warnings(), &[&["ACME", "factor of 10"], &["BOLT", "factor of 10"]]);
}

#[test]
fn arrays_must_fit_the_book_and_one_another() {
    let book = book();
    let arrays = |times: [f64; 2], others: &[(&str, &[&[f64]])]| {
        let others = others
            .iter()
            .map(|(name, rows)| (*name, rows.iter().map(|row| row.to_vec()).collect()));
        let acme = ("ACME", vec![vec![1200.0; 2]; 2]);
        SuppliedScenarios::from_arrays(&book, Value::list(times), others.chain([acme]))
    };
    let row: &[f64] = &[50.0, 50.0];
    assert!(arrays([0.5, 1.0], &[("BOLT", &[row, row])]).is_ok());
    assert_refused(arrays([0.5, 1.0], &[]), &[&["BOLT", "are missing"]]);
    assert_refused(arrays([0.5, 1.0], &[("BLOT", &[row, row])]), &[&["did you mean `BOLT`?"]]);
    assert_refused(arrays([0.5, 1.0], &[("BOLT", &[row])]), &[&["at 1 times, but 2"]]);
    assert_refused(arrays([0.5, 1.0], &[("BOLT", &[row, &[50.0]])]), &[&["same number of paths"]]);
    assert_refused(
        arrays([0.5, 1.0], &[("BOLT", &[row, &[50.0, f64::NAN]])]),
        &[&["BOLT", "path 1", "NaN"]],
    );
    assert_refused(arrays([1.0, 0.5], &[("BOLT", &[row, row])]), &[&["times", "rise"]]);
}
