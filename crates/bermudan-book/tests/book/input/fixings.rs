//! Fixings as they are published. The layouts are the publishers', and the rates are made up.

use bermudan_book::{Book, Result};

use super::{assert_lines, assert_refused, with_files};

/// A book that is valued on 7 May 2027, with fixings in these files.
fn read(currency: &str, files: &[&str]) -> Result<Book> {
    let names: Vec<String> = (0..files.len()).map(|at| format!("file{at}")).collect();
    let book = format!(
        "valuation_date = 2027-05-07\nfixings_file = {names:?}\nmarket = {{ currency = '{currency}', rate = 0.01 }}
        underlyings.A = {{ spot = 1, vol = 0.2 }}\ntrades = [{{ type = 'put', strike = 1, expiry = 1 }}]"
    );
    let files: Vec<_> = names.iter().map(String::as_str).zip(files.iter().copied()).collect();
    with_files(&book, &files)
}

#[track_caller]
fn assert_fixings(currency: &str, index: &str, files: &[&str]) {
    let plain = format!("2027-05-04 {index} 0.0007\n2027-05-06 {index} 0.00085");
    let book = read(currency, files).unwrap_or_else(|error| panic!("{error}\n{files:?}"));
    assert_eq!(book.to_toml(), read(currency, &[&plain]).unwrap().to_toml(), "{files:?}");
    assert_lines(book.warnings(), &[]);
}

#[test]
fn each_publishers_file_is_read_in_percent() {
    for file in [
        "Effective Date,Rate Type,Rate (%),1st Percentile (%),Volume ($Billions),SOFR Index\n\
         05/06/2027,SOFRAI,,,,1.2\n05/06/2027,TGCR,0.06,0.01,700,\n05/06/2027,SOFR,0.085,0.02,900,\n\
         05/04/2027,SOFR,0.07,0.02,950,",
        "effectiveDate,type,percentRate\n2027-05-06,SOFR,0.085\n2027-05-04,SOFR,0.07",
        "observation_date,SOFR\n2027-05-04,0.07\n2027-05-05,\n2027-05-06,0.085",
        "DATE,SOFR\n2027-05-04,0.07\n2027-05-05,.\n2027-05-06,0.085",
        "Rates in percent\nDate,SOFR rate\n2027-05-04,0.07\n2027-05-06,0.085",
        "Date,SOFR (bp)\n2027-05-04,7\n2027-05-06,8.5",
        "DATE,SOFR\n2027-05-04,0.0007\n2027-05-06,0.00085",
    ] {
        assert_fixings("USD", "SOFR", &[file]);
    }
    assert_fixings(
        "USD",
        "FedFunds",
        &["observation_date,EFFR\n2027-05-04,0.07\n2027-05-06,0.085"],
    );
    for file in [
        "\"DATE\",\"TIME PERIOD\",\"Euro short-term rate (EST.B.EU000A2X2A25.WT)\"\n\
         \"2027-05-04\",\"04 May 2027\",\"0.070\"\n\"2027-05-06\",\"06 May 2027\",\"0.085\"",
        "KEY,FREQ,TIME_PERIOD,OBS_VALUE,OBS_STATUS\nEST.B.EU000A2X2A25.WT,B,2027-05-04,0.07,A\n\
         EST.B.EU000A2X2A25.WT,B,2027-05-06,0.085,A",
        "DATE,ECBESTRVOLWGTTRMDMNRT\n2027-05-04,0.07\n2027-05-06,0.085",
    ] {
        assert_fixings("EUR", "ESTR", &[file]);
    }
    for file in [
        "DATE,IUDSOIA\n04 May 2027,0.07\n06 May 2027,0.085",
        "\"Date\",\"Daily Sterling overnight index average (SONIA) rate   [a] [b]   IUDSOIA\"\n\
         \"06 May 27\",\"0.085\"\n\"04 May 27\",\"0.07\"",
        "DATE,SERIES,VALUE\n04 May 2027,IUDSOIA,0.07\n06 May 2027,IUDSOIA,0.085",
    ] {
        assert_fixings("GBP", "SONIA", &[file]);
    }
}

#[test]
fn several_files_are_joined_and_must_agree() {
    let history = "observation_date,SOFR\n2027-05-04,0.07";
    assert_fixings(
        "USD",
        "SOFR",
        &[history, "2027-05-04 USD-SOFR 0.0007\n2027-05-06 USD-SOFR 0.00085"],
    );
    let other = "2027-05-04 USD-SOFR 0.0008";
    assert_refused(read("USD", &[history, other]), &[&["file1: row 1", "row 2 of", "file0"]]);
}

#[test]
fn percent_with_no_word_for_it_is_one_error() {
    let file = "Date,SONIA\n2027-05-04,3.7\n2027-05-05,3.71\n2027-05-06,3.72";
    assert_refused(read("GBP", &[file]), &[&["row 2", "3.7 means 370%", "2 more", "add `(%)`"]]);
}

#[test]
fn a_monthly_average_is_no_fixing() {
    let book = read("USD", &["observation_date,FEDFUNDS\n2027-04-01,3.6"]).unwrap();
    assert_lines(book.warnings(), &[&["not used", "`FEDFUNDS`"]]);
}
