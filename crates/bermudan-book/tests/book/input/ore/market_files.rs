use super::super::workbooks::{sheet, workbook};
use super::super::{assert_lines, assert_refused};
use super::*;

#[track_caller]
fn assert_same(name: &str, contents: impl AsRef<[u8]>, warnings: &[&[&str]]) {
    let book = read("", &[(name, contents.as_ref())]).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(book.to_toml(), read("", &[]).unwrap().to_toml());
    assert_lines(book.warnings(), warnings);
}

#[test]
fn curves_read_the_same_from_ore_and_from_spreadsheets() {
    let tenors = ["#Tenor", "1Y", "5Y", "50Y"].iter().zip(CURVES.lines());
    let ores: String = tenors
        .map(|(tenor, row)| {
            format!("{tenor},{row},{}\n", if row.starts_with('d') { "JPY" } else { "0.9" })
        })
        .collect();
    assert_same("curves.csv", ores, &[]);
    let german = CURVES.replace(',', ";").replace('.', ",").replace("2026-01-06", "06.01.2026");
    assert_same("curves.csv", format!("Kurven\r\n\r\n{german}06.01.2025;1;1;1;1;1"), &[]);
    assert_same("curves.csv", workbook("", &[("Curves", sheet(CURVES).as_bytes())]), &[]);
    let twice: String =
        CURVES.lines().map(|row| format!("{row},{}\n", row.split(',').nth(1).unwrap())).collect();
    assert_same("curves.csv", twice, &[]);
    assert_same("curves.csv", format!("{CURVES}{}", CURVES.lines().nth(1).unwrap()), &[]);
    assert_same("curves.csv", edited(CURVES, ",EUR,", ",EUR discount factor,"), &[]);
    assert_same(
        "curves.csv",
        format!("Zero rates (%)\n{CURVES}"),
        &[&["read as discount factors"]],
    );
    let misspelt = CURVES.replace('\n', ",0.9\n").replacen("0.9\n", "EURIBRO3M\n", 1);
    assert_same("curves.csv", misspelt, &[&["not used", "`EURIBRO3M`"]]);
}

#[test]
fn a_file_that_holds_no_discount_factors_is_refused() {
    for (old, new, parts) in [
        ("0.9753099120283326", "0.025", ["row 2, column EUR", "not rates"]),
        ("0.9753099120283326", "2.5", ["row 2, column EUR", "not rates"]),
        ("0.9753099120283326", "-1", ["row 2, column EUR", "not a discount factor"]),
        ("2026-01-06", "2024-01-06", ["row 2", "in the past"]),
        ("2026-01-06", "2026-01-06,0.97\n2026-01-06", ["row 3, column EUR", "`0.97` in row 2"]),
        ("date", "when", ["no header", "`date`"]),
        ("EUR-ESTER", "Euribor 6M", ["row 1", "the same curve"]),
    ] {
        assert_refused(read("", &[("curves.csv", edited(CURVES, old, new).as_bytes())]), &[&parts]);
    }
}

#[test]
fn fixings_read_the_same_in_every_layout() {
    for text in [
        "# history\n20241011\tEUR-EURIBOR-6M  0.027535\n2024-10-11 FX-ECB-EUR-JPY 163\n2025-04-11 EUR-EURIBOR-6M 0.5\n",
        "Index,Fixing Date,Rate\nEURIBOR6M,11 Oct 2024,2.7535%\nEUR-EURIBOR-6M,2024-10-11,0.027535\n",
        "11.10.2024;EUR-EURIBOR-6M;0,027535\n",
        "Fixings\nDate,Euribor 6M,SONIA\n2024-10-11,0.027535,0.05\n2024-10-12,,\n",
    ] {
        assert_same("fixings.txt", text, &[]);
    }
    let twice = format!("{FIXINGS}2024-10-11 EURIBOR6M 0.03");
    assert_refused(
        read("", &[("fixings.txt", twice.as_bytes())]),
        &[&["row 2", "0.03 on 2024-10-11"]],
    );
}

#[test]
fn an_index_with_fixings_and_no_curve_is_pointed_out() {
    let curves = edited(CURVES, "EUR-EURIBOR-6M", "EUR-EURIBOR-3M");
    let book = read("", &[("curves.csv", curves.as_bytes())]).unwrap();
    assert_lines(book.warnings(), &[&["EUR-EURIBOR-6M", "on the discount curve"]]);
}

#[test]
fn a_term_rate_that_the_curves_file_lacks_is_pointed_out() {
    let folder = tempfile::tempdir().unwrap();
    let read = |curves: &str, index: &str| {
        std::fs::write(folder.path().join("curves.csv"), curves).unwrap();
        let book = format!(
            "valuation_date = 2025-01-06\ncurves_file = 'curves.csv'\nindices.EURIBOR6M = {{}}\n\
             trades = [{{ type = 'payer-swap', notional = 1, strike = 0.03, start = '1Y', tenor = '5Y'{index} }}]"
        );
        Book::from_toml(&book, folder.path()).unwrap()
    };
    for index in ["", ", index = 'EURIBOR6M'"] {
        for curves in ["date,EUR\n2035-01-06,0.75", "date,EUR,EURIBOR6M\n2035-01-06,0.75,"] {
            assert_lines(
                read(curves, index).warnings(),
                &[&["EURIBOR6M", "on the discount curve"]],
            );
        }
        assert_lines(read("date,EUR,EURIBOR6M\n2035-01-06,0.75,0.74", index).warnings(), &[]);
    }
}

#[test]
fn a_large_fixing_in_percent_is_refused_at_its_row() {
    assert_refused(
        read("", &[("fixings.txt", b"2024-10-11 EUR-EURIBOR-6M 2.75")]),
        &[&["fixings.txt", "row 1", "2.75 means 275% a year"]],
    );
}

#[test]
fn a_small_fixing_in_percent_is_pointed_out() {
    let book = read("", &[("fixings.txt", b"2024-10-11 EUR-EURIBOR-6M 0.21")]).unwrap();
    assert_lines(book.warnings(), &[&["fixings", "0.21 means 21% a year"]]);
}
