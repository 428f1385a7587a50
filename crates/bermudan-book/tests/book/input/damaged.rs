//! Sound files with random damage: each is read or refused, and nothing panics.

use bermudan_book::{Book, ErrorKind, Networks, PriceOptions, Result, Run};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::brokers::EXPORTS;
use super::ore::{self, CURVES, FIXINGS, PORTFOLIO, netting::NETTING};
use super::trades_file::CLEAN;
use super::workbooks::{sheet, workbook};
use super::{SAMPLE, scenarios, seeded, toml, with_trades};

/// Separated by `~`.
const SCRAPS: &str = "~ ~\n~\"~,~;~|~-~.~%~:~/~[~]~{~}~=~0~9~nan~inf~1e308~1e-320~99999999999999999999~\
    é~\u{feff}~\u{2212}~年~1D~999999Y~9999-12-31~0000-01-01~31/12/99~american~Total~#N/A~ r=\"A1\"~ s=\"1\"~ t=\"s\"";

const VOLS: &str = include_str!("../../../../../docs/examples/swaption-vols.csv");
const SMILE: &str = "Expiry,90,100,110\n2027-03-19,29%,25%,23%\n2027-06-18,28%,24.5%,22.5%\n";
const SWAPS: &str = "\
Deal ID,Product,Pay/Receive,Notional,Fixed Rate (%),Effective Date,Maturity,Index,Exercise
S-1,IRS,Pay,25m,2.75,2027-03-15,2030-03-15,EURIBOR6M,
S-2,Swaption,Receive,10m,2.5,2028-01-20,2030-01-20,EURIBOR6M,Bermudan
";
const NETWORKS: &str = include_str!("../rates/networks-v2.json");
const NETWORKS_BOOK: &str = include_str!("../rates/networks-v2.toml");

type Edit = (Index, usize, &'static str);

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let scraps = select(SCRAPS.split('~').collect::<Vec<_>>());
    prop::collection::vec((any::<Index>(), 0..4usize, scraps), 1..4)
}

fn damage(text: &str, edits: &[Edit]) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for (at, removed, scrap) in edits {
        let at = at.index(bytes.len());
        bytes.splice(at..bytes.len().min(at + removed), scrap.bytes());
    }
    bytes
}

/// A refusal is the input's fault, and a book that is accepted survives being written out.
fn check(read: Result<Book>) {
    match read {
        Ok(book) => assert_eq!(toml(&book.to_toml()).unwrap().to_toml(), book.to_toml()),
        Err(error) => assert!(error.kind() == ErrorKind::Input && !error.problems().is_empty()),
    }
}

/// As [`check`], and a book that is accepted has finite values or is refused when it is priced.
fn check_and_price(read: Result<Book>) {
    if let Ok(mut book) = read.clone() {
        book.set_tolerance(1e-3).unwrap();
        match Run::new(&book).price(&PriceOptions::default()) {
            Ok(prices) => assert!(prices.trades.iter().all(|trade| trade.value.is_finite())),
            Err(error) => assert_eq!(error.kind(), ErrorKind::Input, "{error}"),
        }
    }
    check(read);
}

/// ORE's files, with one of them replaced.
fn with_ore_file(name: &str, contents: &[u8]) -> Result<Book> {
    let files = [("netting.xml", NETTING.as_bytes()), (name, contents)];
    ore::read("netting_file = 'netting.xml'", &files)
}

/// A book of swaps, with a file of swaption vols and a smile, of which one is damaged.
fn with_tables(damaged: usize, edits: &[Edit]) -> Result<Book> {
    let folder = tempfile::tempdir().unwrap();
    for (at, file) in
        [("swaps.csv", SWAPS), ("vols.csv", VOLS), ("smile.csv", SMILE)].iter().enumerate()
    {
        let contents = damage(file.1, if at == damaged { edits } else { &[] });
        std::fs::write(folder.path().join(file.0), contents).unwrap();
    }
    let text = "
        valuation_date = 2026-12-18
        trades_file = 'swaps.csv'
        market = { currency = 'EUR', rate = 0.03, swaption_vols = 'vols.csv' }
        underlyings.ACME = { spot = 100, smile = 'smile.csv' }
        trades = [{ type = 'put', strike = 95, expiry = '4M' }]";
    Book::from_toml(text, folder.path())
}

/// The prices that a file of networks gives their book.
fn saved_prices(contents: impl AsRef<[u8]>) -> Result<Vec<f64>> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, contents).unwrap();
    let (networks, book) = (Networks::open(&file)?, toml(NETWORKS_BOOK)?);
    let prices = Run::new(&book).networks(&networks).price(&PriceOptions::default())?;
    Ok(prices.trades.iter().map(|trade| trade.price).collect())
}

#[test]
fn the_files_are_sound_before_they_are_damaged() {
    for book in [with_ore_file("fixings.txt", FIXINGS.as_bytes()), with_tables(0, &[])] {
        Run::new(&book.unwrap()).price(&PriceOptions::default()).unwrap();
    }
    saved_prices(NETWORKS).unwrap();
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn a_book(edits in edits()) {
        let folder = std::path::Path::new(SAMPLE).parent().unwrap();
        let text = damage(&std::fs::read_to_string(SAMPLE).unwrap(), &edits);
        check(Book::from_toml(&String::from_utf8_lossy(&text), folder));
    }

    #[test]
    fn a_trades_file(edits in edits()) {
        check(with_trades(damage(CLEAN, &edits), ""));
    }

    #[test]
    fn a_workbook(edits in edits()) {
        check(with_trades(workbook("", &[("Trades", &damage(&sheet(CLEAN), &edits))]), ""));
    }

    #[test]
    fn a_brokers_export(export in select(&EXPORTS[..]), edits in edits()) {
        check(with_trades(damage(export, &edits), ""));
    }

    #[test]
    fn a_table_of_swaps_or_of_vols(damaged in 0..3usize, edits in edits()) {
        check_and_price(with_tables(damaged, &edits));
    }

    #[test]
    fn a_file_of_curves_or_fixings(
        (name, text) in select(vec![("curves.csv", CURVES), ("fixings.txt", FIXINGS)]), edits in edits(),
    ) {
        check_and_price(with_ore_file(name, &damage(text, &edits)));
    }

    /// Damage at random seldom leaves XML that is well formed.
    #[test]
    fn an_element_of_ore(
        (name, xml) in select(vec![("portfolio.xml", PORTFOLIO), ("netting.xml", NETTING)]),
        place: Index,
        text in "|0|-1|nan|1e308|1e-320|0D|1D|9999Y|1T|1900-01-01|2099-12-31|9999-12-31|true|USD|Zero|[0-9]{1,9}|\\PC{1,4}",
    ) {
        let ends: Vec<usize> = xml.match_indices("</").map(|(at, _)| at).collect();
        let end = *place.get(&ends);
        let start = xml[..end].rfind('>').unwrap() + 1;
        check_and_price(with_ore_file(name, [&xml[..start], &text, &xml[end..]].concat().as_bytes()));
    }

    /// A swaption's price is saved beside its network, so no edit can move it unseen.
    #[test]
    fn a_number_of_saved_networks(place: Index, number in select(vec!["0", "-1", "1e-320", "3", "1e15", "1e308"])) {
        let is_digit = |letter: char| letter.is_ascii_digit() || ".e-".contains(letter);
        let starts: Vec<usize> = NETWORKS.match_indices([':', ',', '[']).map(|(at, _)| at + 1)
            .filter(|&at| NETWORKS[at..].starts_with(is_digit)).collect();
        let (before, rest) = NETWORKS.split_at(*place.get(&starts));
        match saved_prices([before, number, rest.trim_start_matches(is_digit)].concat()) {
            Ok(prices) => {
                let sound = saved_prices(NETWORKS).unwrap();
                prop_assert!(prices[2].is_finite() && (0..2).all(|at| (prices[at] - sound[at]).abs() <= 1e-6), "{prices:?}");
            }
            Err(error) => prop_assert_eq!(error.kind(), ErrorKind::Input, "{}", error),
        }
    }

    #[test]
    fn a_scenarios_file(edits in edits()) {
        let book = with_trades(CLEAN, "").unwrap();
        let text = "path,time,ACME,BOLT\n1,0.5,1190.5,51\n1,2027-12-17,1300,55\n2,0.5,1210,49\n2,2027-12-17,900,40\n";
        match scenarios::open(damage(text, &edits), &book) {
            Ok(read) => prop_assert!(read.spots().all(|(_, spots)| spots.len() == read.times().len())),
            Err(error) => prop_assert_eq!(error.kind(), ErrorKind::Input),
        }
    }
}
