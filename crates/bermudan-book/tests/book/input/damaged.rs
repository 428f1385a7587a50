//! Sound files with random damage: each is read or refused, and nothing panics.

use bermudan_book::{Book, ErrorKind, Result};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::trades_file::CLEAN;
use super::workbooks::{sheet, workbook};
use super::{SAMPLE, scenarios, toml, with_trades};

/// Separated by `~`.
const SCRAPS: &str = "~ ~\n~\"~,~;~|~-~.~%~:~/~[~]~{~}~=~0~9~nan~inf~1e308~1e-320~99999999999999999999~\
    é~\u{feff}~\u{2212}~年~1D~999999Y~9999-12-31~0000-01-01~31/12/99~american~Total~#N/A~ r=\"A1\"~ s=\"1\"~ t=\"s\"";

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

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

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
    fn a_scenarios_file(edits in edits()) {
        let book = with_trades(CLEAN, "").unwrap();
        let text = "path,time,ACME,BOLT\n1,0.5,1190.5,51\n1,2027-12-17,1300,55\n2,0.5,1210,49\n2,2027-12-17,900,40\n";
        match scenarios::open(damage(text, &edits), &book) {
            Ok(read) => prop_assert!(read.spots().all(|(_, spots)| spots.len() == read.times().len())),
            Err(error) => prop_assert_eq!(error.kind(), ErrorKind::Input),
        }
    }
}
