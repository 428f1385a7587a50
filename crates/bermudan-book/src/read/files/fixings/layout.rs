//! Where the dates, the indices and the rates stand in a file of fixings.

use bermudan_input::table::MatrixRow;
use bermudan_input::words::{among, letters};
use bermudan_input::{Caption, Measure, Notation, Unit};

use super::publishers::Publisher;

/// Best first: a fixing belongs to the day that it is for, and not to that of its publication.
const DATES: [&str; 8] = [
    "fixingdate",
    "date",
    "effectivedate",
    "observationdate",
    "referencedate",
    "timeperiod",
    "day",
    "datum",
];
const INDICES: &str = "index indexname indexid fixingid name id ratetype type series seriesid seriescode key benchmark";
const RATES: &str = "rate fixing value fixingrate fixingvalue indexvalue obsvalue";
/// Words beside an index's name in its heading that add nothing to it.
const BESIDE_A_NAME: &str = "in rate rates fixing fixings daily";

/// A column of rates.
pub(super) struct Rates {
    pub(super) column: usize,
    pub(super) index: IndexName,
    /// It is empty in a file with no header.
    pub(super) heading: String,
    /// The unit that the heading gives.
    pub(super) unit: Option<Unit>,
}

/// Where the index of a rate is named.
pub(super) enum IndexName {
    /// In this column of each row.
    Column(usize),
    /// In the heading, which is given here without its unit.
    Heading(String),
}

pub(super) struct Layout {
    pub(super) date: usize,
    pub(super) rates: Vec<Rates>,
    pub(super) publisher: Option<&'static Publisher>,
}

impl Layout {
    /// The layout that `row` gives, if it is a header.
    pub(super) fn of_header(row: &MatrixRow) -> Option<Self> {
        let headings: Vec<(usize, &str)> =
            row.filled().map(|(at, cell)| Some((at, cell.as_text()?))).collect::<Option<_>>()?;
        // A row of fixings is seen quickly, since a file has thousands.
        if headings.first()?.1.starts_with(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let find = |names: &str| {
            let is_named = |heading| among(&Caption::of(heading).name(Measure::Rate), names);
            headings.iter().copied().find(|&(_, heading)| is_named(heading))
        };
        let (date, _) = DATES.into_iter().find_map(find)?;
        let rates_in = |(column, heading): (usize, &str), index| Rates {
            column,
            index,
            heading: heading.to_owned(),
            unit: Caption::of(heading).unit(Measure::Rate),
        };
        let rates: Vec<Rates> = match find(INDICES).zip(find(RATES)) {
            Some(((index, _), rates)) => vec![rates_in(rates, IndexName::Column(index))],
            None => {
                let may_be_an_index = |(_, heading): &(usize, &str)| {
                    heading.contains(char::is_alphabetic) && !DATES.contains(&&*letters(heading))
                };
                let indices = headings.iter().copied().filter(may_be_an_index);
                indices.map(|it| rates_in(it, IndexName::Heading(name_in(it.1)))).collect()
            }
        };
        let publisher = Publisher::of(&headings.iter().map(|it| it.1).collect::<Vec<_>>());
        (!rates.is_empty()).then_some(Self { date, rates, publisher })
    }

    /// That of ORE's own file, which has no header, if `row` is one of its rows.
    pub(super) fn of_row(row: &MatrixRow, notation: &Notation) -> Option<Self> {
        let [(date, _), (index, _), (column, rate)] = row.filled().collect::<Vec<_>>()[..] else {
            return None;
        };
        let is_rate = notation.fraction(rate).is_ok()
            || rate.as_text().is_some_and(|text| text.parse::<f64>().is_ok());
        let index = IndexName::Column(index);
        let rates = vec![Rates { column, index, heading: String::new(), unit: None }];
        is_rate.then_some(Self { date, rates, publisher: None })
    }
}

/// The name of an index in a heading such as `SOFR rate (%)`.
fn name_in(heading: &str) -> String {
    let is_beside = |word: &&str| {
        let caption = Caption::of(word);
        let is_unit =
            caption.unit(Measure::Rate).is_some() && caption.name(Measure::Rate).is_empty();
        is_unit || among(&letters(word), BESIDE_A_NAME)
    };
    let heading = heading.replace("(%)", " ").replace("(in ", "(");
    let mut words: Vec<&str> = heading.split_whitespace().collect();
    while words.len() > 1 && words.pop_if(|word| is_beside(&&**word)).is_some() {}
    words.join(" ")
}
