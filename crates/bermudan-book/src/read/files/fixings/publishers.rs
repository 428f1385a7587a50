//! The files in which central banks and FRED publish fixings. All of them are in percent.

use bermudan_input::Order;
use bermudan_input::words::{among, letters, words};

pub(super) struct Publisher {
    pub(super) name: &'static str,
    /// Its header has a heading of each of these lists.
    headings: &'static [&'static str],
    /// The order of its dates, where they are three numbers.
    pub(super) date_order: Option<Order>,
}

pub(super) const FRED: Publisher =
    Publisher { name: "FRED", headings: &["observationdate"], date_order: None };
const ECB: Publisher = Publisher { name: "the ECB", headings: &["timeperiod"], date_order: None };
const BANK_OF_ENGLAND: Publisher =
    Publisher { name: "the Bank of England", headings: &["iudsoia"], date_order: Some(Order::Dmy) };
const NEW_YORK_FED: Publisher = Publisher {
    name: "the New York Fed",
    headings: &["effectivedate", "ratetype type", "rate percentrate"],
    date_order: Some(Order::Mdy),
};

impl Publisher {
    /// The publisher whose header has these headings.
    pub(super) fn of(headings: &[&str]) -> Option<&'static Self> {
        let has = |list: &&str| {
            let mut names = headings.iter().flat_map(|it| [Some(letters(it)), words(it).pop()]);
            names.any(|name| name.is_some_and(|name| among(&name, list)))
        };
        let all = [&FRED, &ECB, &BANK_OF_ENGLAND, &NEW_YORK_FED];
        all.into_iter().find(|publisher| publisher.headings.iter().all(has))
    }
}

/// A series that has a code of its own, or that is published beside an index.
pub(super) struct Series {
    /// As [`letters`] gives them.
    codes: &'static str,
    /// None for a series that fixes no swap, such as an average.
    pub(super) index: Option<&'static str>,
    /// Whether only its publishers use the code, so that its numbers are in percent.
    pub(super) is_in_percent: bool,
}

const fn coded(codes: &'static str, index: &'static str) -> Series {
    Series { codes, index: Some(index), is_in_percent: true }
}

const SERIES: [Series; 6] = [
    coded("estbeu000a2x2a25wt ecbestrvolwgttrmdmnrt", "ESTR"),
    coded("eondeoniatorate eoniarate", "EONIA"),
    coded("iudsoia", "SONIA"),
    coded("dff", "FedFunds"),
    Series { codes: "effr", index: Some("FedFunds"), is_in_percent: false },
    Series {
        codes: "obfr tgcr bgcr sofrai sofrindex sofr30dayavg sofr90dayavg sofr180dayavg sofrvol iudzos2",
        index: None,
        is_in_percent: true,
    },
];

impl Series {
    /// The series that a name is the code of, or ends in the code of, as a publisher's long headings do.
    pub(super) fn of(name: &str) -> Option<&'static Self> {
        let last = name.split_whitespace().last().unwrap_or_default();
        let is_coded = |it: &&Self| [name, last].iter().any(|code| among(&letters(code), it.codes));
        SERIES.iter().find(is_coded)
    }
}
