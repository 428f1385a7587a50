//! The trades file as text.

use super::{MARKET, assert_lines, assert_refused, toml, with_trades};

pub(super) const CLEAN: &str = "\
id,netting_set,underlying,type,strike,quantity,expiry,exercise
é-1,Café,ACME,put,1250.5,12000,2027-12-17,3M
7,Café,BOLT,call,47.25,-1500,2027-03-04,
c,Fund,BOLT,put,50,1,,0.5 2027-09-17
";

/// What [`CLEAN`] means, written with no table.
pub(super) fn expected() -> String {
    let trades = "trades = [
        { id = 'é-1', netting_set = 'Café', underlying = 'ACME', type = 'put', strike = 1250.5, quantity = 12000, expiry = 2027-12-17, exercise = '3M' },
        { id = '7', netting_set = 'Café', underlying = 'BOLT', type = 'call', strike = 47.25, quantity = -1500, expiry = 2027-03-04 },
        { id = 'c', netting_set = 'Fund', underlying = 'BOLT', type = 'put', strike = 50, exercise = [0.5, 2027-09-17] },
    ]";
    toml(&format!("{MARKET}{trades}")).unwrap().to_toml()
}

/// Pairs of old and new text.
type Edits<'a> = &'a [(&'a str, &'a str)];

fn edited(edits: Edits) -> String {
    edits.iter().fold(CLEAN.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replace(old, new)
    })
}

#[track_caller]
fn assert_same(contents: impl AsRef<[u8]>, keys: &str, warnings: &[&[&str]]) {
    let text = String::from_utf8_lossy(contents.as_ref());
    let book = with_trades(&contents, keys).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(book.to_toml(), expected(), "{text}");
    assert_lines(book.warnings(), warnings);
}

#[test]
fn every_encoding_reads_the_same() {
    let marked = format!("\u{feff}{}", CLEAN.replace('\n', "\r\n"));
    assert_same(&marked, "", &[]);
    for text in [&marked, CLEAN] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_same(text.encode_utf16().flat_map(order).collect::<Vec<_>>(), "", &[]);
        }
    }
    let latin: Vec<u8> = CLEAN.chars().map(|c| c as u8).collect();
    assert_same(&latin, "", &[&["row 2", "Windows-1252", "`encoding`"]]);
    assert_same(&latin, "trades_format.encoding = 'latin-1'", &[]);
    assert_refused(
        with_trades(&latin, "trades_format.encoding = 'utf-8'"),
        &[&["line 2", "not valid UTF-8"]],
    );
}

#[test]
fn encodings_go_by_pythons_names_too() {
    let single = |byte: u8| CLEAN.chars().map(|c| if c == 'é' { byte } else { c as u8 }).collect();
    let wide = CLEAN.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect();
    let cases: [(&str, Vec<u8>); 6] = [
        ("cp1252 latin_1 iso8859_15 windows_1250", single(0xe9)),
        ("cp437 cp850 IBM852", single(0x82)),
        ("mac_roman", single(0x8e)),
        ("utf_8 utf-8-sig", CLEAN.into()),
        ("utf_16 utf-16-le", CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("utf_32_be", wide),
    ];
    for (names, bytes) in cases {
        for name in names.split(' ') {
            assert_same(&bytes, &format!("trades_format.encoding = '{name}'"), &[]);
        }
    }
    for name in ["cp932", "euc_jp", "cp936", "cp949", "euc_kr", "cp950", "koi8_r", "cp874"] {
        with_trades(CLEAN.replace('é', "e"), &format!("trades_format.encoding = '{name}'"))
            .unwrap();
    }
}

#[test]
fn a_file_in_two_encodings_is_refused() {
    let mixed = [CLEAN.as_bytes(), b"d,Caf\xe9,BOLT,put,50,1,1,\n"].concat();
    assert_refused(with_trades(mixed, ""), &[&["line 5", "not valid UTF-8"]]);
}

#[test]
fn every_spelling_reads_the_same() {
    let spellings: [Edits; 18] = [
        &[],
        &[("call", "ｃａｌｌ"), ("47.25", "４７．２５"), ("0.5", "０．５")],
        &[("\n", "\r")],
        &[(",", "\t")],
        &[(",", ";"), (".", ",")],
        &[(",", ";"), (".", ","), ("1250", "1.250"), ("12000", "12.000"), ("1500", "1.500")],
        &[(",", ";"), (".", ","), ("12000", "12\u{a0}000"), ("id;", "sep=;\nid;")],
        &[("1250.5", "\"$1,250.50\""), ("12000", "\"12,000\""), ("-1500", "\"(1,500)\"")],
        &[(",", " , "), ("12000", "\"12,000\""), ("\n", ",,\n\n,,,\n")],
        &[
            ("netting_set", "Netting Set"),
            ("strike", "STRIKE (EUR)"),
            ("quantity", "Qty"),
            ("expiry", "Maturity"),
        ],
        &[
            ("put", "PUT"),
            ("call", "C"),
            ("BOLT", "bolt"),
            ("3M", "Quarterly"),
            ("7,Café", "7,CAFE\u{301}"),
        ],
        &[("id,", "Open trades\nAs of,2026-12-18\n\nid,")],
        &[("2027-12-17", "17/12/2027"), ("2027-03-04", "04/03/2027")],
        &[("2027-09-17", "9/17/2027"), ("2027-03-04", "3/4/27")],
        &[("2027-03-04", "04.03.2027"), ("2027-12-17", "20271217")],
        &[
            ("2027-03-04", "04-Mar-27"),
            ("2027-12-17", "\"Dec 17, 2027\""),
            (" 2027-09-17", " | 17 September 2027"),
        ],
        &[
            ("2027-03-04,", "2027-03-04 00:00:00,N/A"),
            ("0.5 2027-09-17", "\"[0.5, '2027-09-17']\""),
        ],
        &[
            ("exercise\n", "exercise,Buy/Sell\n"),
            ("3M\n", "3M,Buy\n"),
            ("-1500", "1500"),
            ("04,\n", "04,,Sell\n"),
            ("17\n", "17,B\n"),
        ],
    ];
    for edits in spellings {
        assert_same(edited(edits), "", &[]);
    }
}

#[test]
fn whatever_is_left_out_is_named() {
    let extra = edited(&[("\n", ",x\n"), ("exercise,x", "exercise,Desk")]);
    assert_same(&extra, "", &[&["row 1", "not used: `Desk`", "ignore_columns"]]);
    assert_same(&extra, "trades_format.ignore_columns = ['desk']", &[]);
    let query = edited(&[("exercise\n", "exercise\n--,---,----\n"), ("17\n", "17\n(3 rows)\n")]);
    assert_same(query, "", &[&["row 2", "skipped"], &["row 6", "skipped"]]);
    assert_same(format!("{CLEAN}Total,,,,,10501,,\n"), "", &[&["row 5", "`Total`", "skipped"]]);
    assert_same(
        edited(&[(",50,1,", ",50,,")]),
        "",
        &[&["row 4, column quantity", "the quantity is 1"]],
    );
    assert_same(edited(&[("2027-12-17", "46738")]), "", &[&["46738", "2027-12-17"]]);
}

#[test]
fn an_ambiguous_file_names_the_setting_that_settles_it() {
    let dates = edited(&[("2027-03-04", "03/04/2027")]);
    let parts =
        ["row 3, column expiry", "3 April 2027 or 4 March 2027", "date_order", "[trades_format]"];
    assert_refused(with_trades(&dates, ""), &[&parts]);
    assert_same(&dates, "trades_format.date_order = 'mdy'", &[]);

    let numbers = "underlying;type;strike;quantity;expiry\nBOLT;put;50;1.500;1Y";
    assert_refused(
        with_trades(numbers, ""),
        &[&["row 2, column quantity", "1.5 or 1500", "decimal_mark"]],
    );
    for (mark, quantity) in [(",", "quantity = 1500\n"), (".", "quantity = 1.5\n")] {
        let book = with_trades(numbers, &format!("trades_format.decimal_mark = '{mark}'")).unwrap();
        assert!(book.to_toml().contains(quantity));
    }
}

#[test]
fn every_bad_cell_is_reported_at_once() {
    let rows = "a,F,ACNE,pot,abc,1,1,\n\nc,F,BOLT,put,50,#N/A,2027-02-30,\nd,F,BOLT,put,,1,1,\n";
    assert_refused(
        with_trades(format!("{CLEAN}{rows}"), ""),
        &[
            &["trades: row 5, column underlying", "did you mean `ACME`?"],
            &["row 5, column type", "did you mean `put`?"],
            &["row 5, column strike", "`abc`"],
            &["row 7, column id", "used already, at row 4"],
            &["row 7, column quantity", "#N/A"],
            &["row 7, column expiry", "not a day of the calendar"],
            &["row 8, column strike", "is missing"],
        ],
    );
}

#[test]
fn a_file_that_would_be_misread_is_refused() {
    let cases: [(Edits, &[&str]); 10] = [
        (&[("\n", ",Flat\n"), ("exercise,Flat", "exercise,Position")], &["rename it `side`"]),
        (&[("12000", "12,000")], &["row 2", "has 9 cells, but the header has 8"]),
        (&[("7,Café", "7,\"Café")], &["row 3", "a quote is left open"]),
        (&[("quantity", "quantiy")], &["`quantiy` is unknown", "rename it `quantity`"]),
        (&[("quantity", "Notional")], &["`Notional` is unknown"]),
        (&[("netting_set", "Counterparty")], &["rename it `netting_set`"]),
        (&[("netting_set", "Strike")], &["both give `strike`"]),
        (&[("47.25", "\"47,25\"")], &["row 3, column strike", "decimal mark"]),
        (
            &[("2027-12-17", "17/12/2027"), ("2027-03-04", "03/14/2027")],
            &["row 3", "the other way round"],
        ),
        (&[("id,", "z,Fund,BOLT,put,50,1,1,\nid,")], &["row 1", "above the header"]),
    ];
    for (edits, parts) in cases {
        assert_refused(with_trades(edited(edits), ""), &[parts]);
    }
    assert_refused(with_trades("", ""), &[&["is empty"]]);
    assert_refused(with_trades(CLEAN.split_once('\n').unwrap().1, ""), &[&["has no header"]]);
    assert_refused(with_trades(CLEAN.split_once('\n').unwrap().0, ""), &[&["no trades"]]);
}

#[test]
fn strikes_in_two_currencies_get_a_warning() {
    let file = |other: &str| {
        format!("underlying,type,strike,expiry\nACME,put,$100,1\nACME,put,{other},1\n")
    };
    assert_lines(
        with_trades(file("100 EUR"), "").unwrap().warnings(),
        &[&["3", "strike", "not in USD"]],
    );
    assert_lines(with_trades(file("USD 100"), "").unwrap().warnings(), &[]);
}
