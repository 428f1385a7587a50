//! What can be seen of a column that is not read: its heading, its cells and the table around it.

use bermudan_input::Cell;
use bermudan_input::table::{Spare, Table};
use bermudan_input::words::{Names, among, letters, mentions};

use crate::model::Field;
use crate::read::trade_table::columns::SIDE;
use crate::read::trade_table::vocabulary::{Side, mostly, truth};

/// Headings of figures about a trade, and of labels, which take no part in its value.
const INCIDENTAL: &str = "id no nr ref key index unnamed row line account acct book desk portfolio tax \
    price px spot close last mark bid ask mid premium cost fee fees commission value mtm mv npv pv \
    pnl pl profit gain loss change chg margin limit delta gamma vega theta rho vol iv interest oi \
    rate discount hedge risk tick days dte date time year percent pct weight score moneyness strike \
    par confidence progress sharpe business putcallratio lotnumber";
/// Parts of headings that are about a trade's size, although they have one of those words.
const SIZE_PHRASES: &str = "ofcontracts oflots ofoptions ofshares ofunits pricefactor valuefactor \
    perpoint pointvalue notionalpercontract";
/// Headings of people, places, opinions and lengths of time. Their `SS`, `Sell`, `Short` or `AMER`
/// is no term of the trade.
const OTHER_SUBJECTS: &str = "trader initials desk region country source rating grade analyst \
    recommendation signal term tenor period horizon bucket shortname shortcode";
/// Headings that describe an underlying, and do not name it.
const DESCRIPTIONS: &str =
    "class type kind category id isin cusip sedol currency ccy exchange sector description";

pub(super) struct Unread<'a> {
    pub(super) spare: &'a Spare,
    pub(super) table: &'a Table<'a>,
    underlyings: &'a Names,
}

impl<'a> Unread<'a> {
    pub(super) fn new(spare: &'a Spare, table: &'a Table<'a>, underlyings: &'a Names) -> Self {
        Self { spare, table, underlyings }
    }

    /// Whether the heading has a word of `list`.
    pub(super) fn says(&self, list: &str) -> bool {
        mentions(&self.spare.heading, list)
    }

    /// Whether the whole heading is a word of `list`.
    pub(super) fn is_headed(&self, list: &str) -> bool {
        among(&letters(&self.spare.heading), list)
    }

    pub(super) fn any(&self, test: impl Fn(&str) -> bool) -> bool {
        self.spare.sample.iter().any(|cell| test(cell))
    }

    pub(super) fn all(&self, test: impl Fn(&str) -> bool) -> bool {
        self.spare.sample.iter().all(|cell| test(cell))
    }

    pub(super) fn mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        mostly(self.spare, test)
    }

    pub(super) fn number(&self, cell: &str) -> Option<f64> {
        self.table.notation.number(Cell::text(cell)).ok()
    }

    /// Whether the table has no column that is read for `field`.
    pub(super) fn table_lacks(&self, field: Field) -> bool {
        !self.table.has(field as usize)
    }

    /// Whether the table tells sales by itself, by a column of sides or a negative quantity.
    pub(super) fn table_tells_sales(&self) -> bool {
        let quantities = self.table.sample(Field::Quantity as usize);
        let is_negative = |cell: &String| self.number(cell).is_some_and(|number| number < 0.0);
        self.table.has(SIDE) || quantities.is_some_and(|it| it.sample.iter().any(is_negative))
    }

    /// Whether it heads a figure or a label, such as a price or an account.
    pub(super) fn is_incidental(&self) -> bool {
        let bare = letters(&self.spare.heading);
        self.says(INCIDENTAL) && !SIZE_PHRASES.split_whitespace().any(|it| bare.contains(it))
    }

    /// False if it is about a person, a place or an opinion.
    pub(super) fn is_about_the_trade(&self) -> bool {
        !self.says(OTHER_SUBJECTS) || self.says("side direction position action style exercise")
    }

    /// Whether it holds numbers that are not incidental.
    pub(super) fn holds_numbers(&self) -> bool {
        !self.is_incidental() && self.mostly(|cell| self.number(cell).is_some())
    }

    pub(super) fn holds_whole_numbers(&self) -> bool {
        self.holds_numbers() && self.all(|cell| self.number(cell).is_some_and(|n| n.fract() == 0.0))
    }

    pub(super) fn holds_ticks(&self) -> bool {
        self.mostly(|cell| truth(cell).is_some())
    }

    pub(super) fn holds_sides(&self) -> bool {
        self.mostly(|cell| Side::of(cell).is_some())
    }

    /// Whether it may hold the names of things, and not figures or descriptions.
    pub(super) fn may_hold_names(&self) -> bool {
        !(self.is_incidental() || self.says(DESCRIPTIONS) || self.holds_numbers())
    }

    pub(super) fn names_an_underlying(&self) -> bool {
        self.any(|cell| self.underlyings.find(cell).is_some())
    }
}
