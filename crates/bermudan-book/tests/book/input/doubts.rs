//! What is valid but doubtful gets a warning.

use bermudan_book::Book;

use super::{MARKET, assert_lines, assert_refused, toml, with_trades};

const PUT: &str = "underlying = 'BOLT', type = 'put', strike = 50";

fn warnings(text: &str) -> Vec<String> {
    toml(&format!("{MARKET}{}", text.replace("PUT", PUT))).unwrap().warnings().to_vec()
}

#[test]
fn doubtful_trades_are_named() {
    let zeros = "trades = [{ PUT, expiry = 1, quantity = 0 }, { PUT, expiry = 2, quantity = 0 }]";
    assert_lines(&warnings(zeros), &[&["quantity", "is zero", "1 more"]]);
    let european = "trades = [{ PUT, expiry = 1, first_exercise = 0.5 }]";
    assert_lines(&warnings(european), &[&["first_exercise", "no effect on a European"]]);
    let inside = "{ PUT, expiry = 1, netting_set = 'FUND' }, ".repeat(3);
    let sets = |last: &str| {
        format!(
            "netting_sets.FUND = {{}}\ntrades = [{inside}{{ id = 'B', PUT, expiry = 1 {last} }}]"
        )
    };
    assert_lines(&warnings(&sets("")), &[&["trade `B`", "no `netting_set`"]]);
    assert_lines(
        &warnings(&sets(", netting_set = 'Other'")),
        &[&["trade `B`", "alone in `Other`"]],
    );
    let dividend = "underlyings.C = { spot = 2, vol = 0.2, dividends = [[0.5, 1.5]] }\ntrades = [{ PUT, expiry = 1 }]";
    assert_lines(&warnings(dividend), &[&["C.dividends", "more than half of the spot"]]);
}

#[test]
fn doubtful_rows_are_named() {
    let read = |first: &str, last: &str| {
        let rows = format!(
            "id,underlying,type,strike,expiry,side\nA,BOLT,put,50,1,sell\n{first},BOLT,put,50,{last}"
        );
        with_trades(rows, "").unwrap()
    };
    assert_lines(read("B", "1,").warnings(), &[&["row 3, column side", "is empty"]]);
    for comment in ["# B", "//B"] {
        assert_lines(
            read(comment, "1,buy").warnings(),
            &[&["row 3", "commented out, and skipped"]],
        );
        assert_eq!(read(comment, "1,buy").to_toml().matches("[[trades]]").count(), 1);
    }
    assert_lines(read("#7", "1,buy").warnings(), &[&["row 3", "is read as a trade"]]);
    assert_lines(read("B", "3/19/2027 4:00 PM,buy").warnings(), &[&["4:00 PM", "times of day"]]);
    assert_lines(read("B", "3/19/2027 12:00 AM,buy").warnings(), &[]);
}

#[test]
fn a_dropped_time_of_day_is_told_in_years() {
    let terms = "type=call spot=100 strike=100 rate=0.04 vol=0.2 valuation_date=2024-12-13T10:00:00 expiry=2024-12-13T13:00:00";
    let terms = terms.split(' ').filter_map(|term| term.split_once('='));
    let book = Book::one_option(&terms.map(|(key, text)| (key, text.into())).collect::<Vec<_>>());
    assert_lines(
        book.unwrap().warnings(),
        &[&["--expiry", "dropped", "3 hours is 0.000342 years"]],
    );
    let timed = warnings("trades = [{ PUT, exercise = [2027-01-04, 2027-03-19T16:00:00Z] }]");
    assert_lines(&timed, &[&["trades.exercise", "dropped"]]);
    assert_lines(&warnings("trades = [{ PUT, expiry = 2027-03-19T00:00:00 }]"), &[]);
}

#[test]
fn a_ticker_with_a_dot_gets_the_hint_at_quotes() {
    let text = format!(
        "{MARKET}trades = [{{ {PUT}, expiry = 1 }}]\nunderlyings.BRK.B = {{ spot = 400, vol = 0.2 }}"
    );
    assert_refused(toml(&text), &[&["quotes", "[underlyings.\"BRK.B\"]"]]);
}
