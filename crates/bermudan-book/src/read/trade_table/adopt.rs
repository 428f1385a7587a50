//! Reads a column under another heading, where its heading and its cells agree on what it is.

use bermudan_input::table::{Spare, Table};
use bermudan_input::words::{Names, among, letters, mentions};

use super::columns::{SIDE, STYLE};
use super::vocabulary::{Side, Style, mostly};
use crate::model::Field;

pub(super) const SIDE_HEADINGS: &str = "action activity instruction transaction trans txn tran side bs \
    buy sell bought sold long short ls position pos dir direction sign tradetype ordertype tradecode";
const STYLE_HEADINGS: &str = "exercise exer exerc ex style exertype extype exercisetype \
    exercisestyle optionstyle ae ea ameu euam ameur euram amereuro euroamer americaneuropean europeanamerican";
/// What else has a style, and may be `continuous`.
const OTHER_STYLES: &str = "dividend dividends div yield rate interest compounding barrier monitoring \
    averaging hedge hedging trading auction session";
/// A side under one of these is the opposite of ours.
pub(super) const COUNTERPARTY_HEADINGS: &str = "counterparty cpty their";
/// A side under one of these may be ours, or another party's or another trade's.
pub(super) const UNCERTAIN_SIDE_HEADINGS: &str = "client customer hedge";
const MULTIPLIER_HEADINGS: &str = "mult multi multiplikator multiplicateur multiplicador \
    moltiplicatore contractmultiplier optionmultiplier pricemultiplier \
    sharespercontract sharescontract unitspercontract pointvalue";
/// Contracts of this many shares. Some exchanges count the quantity in shares beside them.
const LOT_HEADINGS: &str = "contractsize lotsize marketlot contractunit contractunits sharesperlot";
/// These win over `Symbol`, which beside them is the option's own.
pub(super) const UNDERLYING_HEADINGS: &str = "underlying underlier underlyer undl und ul root \
    underlyingsymbol underlyingticker rootsymbol basiswert sousjacent subyacente sottostante";
const SECURITY_HEADINGS: &str =
    "stock asset security instrument equity share name sym symbol ticker issuer company";

/// Assigns the spare columns that can be read, and takes them out of `spare`.
pub(super) fn adopt(table: &mut Table, spare: &mut Vec<Spare>, underlyings: &Names) {
    spare.retain(|column| {
        let wanted = wanted(table, column, underlyings).filter(|_| !column.heading.is_empty());
        wanted.inspect(|&wanted| table.assign(wanted, column)).is_none()
    });
}

/// Whether a heading gives the shares in a contract, with no word on what the quantity counts.
pub(super) fn is_lot_size(heading: &str) -> bool {
    among(&letters(heading), LOT_HEADINGS)
}

/// Whether a heading may be about the style of exercise.
pub(super) fn heads_styles(heading: &str) -> bool {
    mentions(heading, STYLE_HEADINGS) && !mentions(heading, OTHER_STYLES)
}

/// A spare column, and what it is judged against.
struct Candidate<'a> {
    column: &'a Spare,
    table: &'a Table<'a>,
    underlyings: &'a Names,
}

impl Candidate<'_> {
    fn says(&self, list: &str) -> bool {
        mentions(&self.column.heading, list)
    }

    fn is_headed(&self, list: &str) -> bool {
        among(&letters(&self.column.heading), list)
    }

    /// Whether the heading puts bare numbers in percent, which is then not the key's quantity.
    fn is_in_percent(&self) -> bool {
        self.column.heading.contains('%') && !mostly(self.column, |cell| cell.contains('%'))
    }

    fn holds_underlyings(&self) -> bool {
        self.column.sample.iter().all(|cell| self.underlyings.find(cell).is_some())
    }
}

struct Rule {
    /// The column that a spare one is read as.
    gives: usize,
    /// Whether it may take the place of one that a heading has matched.
    replaces: bool,
    applies: fn(&Candidate) -> bool,
}

const fn rule(gives: usize, applies: fn(&Candidate) -> bool) -> Rule {
    Rule { gives, replaces: false, applies }
}

const UNDERLYING: usize = Field::Underlying as usize;

/// The first that applies is taken.
const RULES: [Rule; 9] = [
    rule(Field::MarketPrice as usize, |it| it.is_headed("marketprice") && !it.is_in_percent()),
    rule(Field::ImpliedVol as usize, |it| {
        it.is_headed("impliedvol impliedvolatility") && !it.is_in_percent()
    }),
    rule(SIDE, |it| {
        let may_be_theirs = it.says(COUNTERPARTY_HEADINGS) || it.says(UNCERTAIN_SIDE_HEADINGS);
        it.says(SIDE_HEADINGS)
            && !may_be_theirs
            && mostly(it.column, |cell| Side::of(cell).is_some())
    }),
    rule(STYLE, |it| it.is_headed("exercisestyle")),
    rule(STYLE, |it| {
        heads_styles(&it.column.heading) && mostly(it.column, |cell| Style::of(cell).is_some())
    }),
    rule(STYLE, |it| {
        it.says("type product") && mostly(it.column, |cell| Style::spelt(cell).is_some())
    }),
    rule(Field::Multiplier as usize, |it| {
        it.is_headed(MULTIPLIER_HEADINGS) || it.is_headed(LOT_HEADINGS)
    }),
    rule(UNDERLYING, |it| {
        (it.says(UNDERLYING_HEADINGS) || it.says(SECURITY_HEADINGS)) && it.holds_underlyings()
    }),
    Rule {
        gives: UNDERLYING,
        replaces: true,
        applies: |it| {
            let is_outranked = !mentions(it.table.heading(UNDERLYING), UNDERLYING_HEADINGS);
            it.says(UNDERLYING_HEADINGS) && is_outranked && it.holds_underlyings()
        },
    },
];

fn wanted(table: &Table, column: &Spare, underlyings: &Names) -> Option<usize> {
    let candidate = Candidate { column, table, underlyings };
    let mut open = RULES.iter().filter(|rule| rule.replaces || !table.has(rule.gives));
    open.find(|rule| (rule.applies)(&candidate)).map(|rule| rule.gives)
}
