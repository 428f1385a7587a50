//! Reads a column under another heading, where its heading and its cells agree on what it is.

use bermudan_input::table::{Spare, Table};
use bermudan_input::words::{Names, letters};

use super::columns::{SIDE, STYLE};
use super::vocabulary::{Side, Style, among, mentions, mostly};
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

fn wanted(table: &Table, column: &Spare, underlyings: &Names) -> Option<usize> {
    let heading = column.heading.as_str();
    let [underlying, multiplier] =
        [Field::Underlying, Field::Multiplier].map(|field| field as usize);
    let quotes =
        [(Field::MarketPrice, "marketprice"), (Field::ImpliedVol, "impliedvol impliedvolatility")];
    for (field, headings) in quotes {
        let in_percent = heading.contains('%') && !mostly(column, |cell| cell.contains('%'));
        if among(&letters(heading), headings) && !in_percent && !table.has(field as usize) {
            return Some(field as usize);
        }
    }
    let is_theirs =
        mentions(heading, COUNTERPARTY_HEADINGS) || mentions(heading, UNCERTAIN_SIDE_HEADINGS);
    if !table.has(SIDE)
        && mentions(heading, SIDE_HEADINGS)
        && !is_theirs
        && mostly(column, |cell| Side::of(cell).is_some())
    {
        return Some(SIDE);
    }
    let is_style = heads_styles(heading) && mostly(column, |cell| Style::of(cell).is_some())
        || mentions(heading, "type product") && mostly(column, |cell| Style::spelt(cell).is_some());
    if !table.has(STYLE) && (is_style || letters(heading) == "exercisestyle") {
        return Some(STYLE);
    }
    if !table.has(multiplier)
        && (among(&letters(heading), MULTIPLIER_HEADINGS) || is_lot_size(heading))
    {
        return Some(multiplier);
    }
    let is_known = |cell: &String| underlyings.find(cell).is_some();
    let outranks = mentions(heading, UNDERLYING_HEADINGS)
        && !mentions(table.heading(underlying), UNDERLYING_HEADINGS);
    let is_underlying = if table.has(underlying) {
        outranks
    } else {
        mentions(heading, UNDERLYING_HEADINGS)
            || mentions(
                heading,
                "stock asset security instrument equity share name sym symbol ticker issuer company",
            )
    };
    (is_underlying && column.sample.iter().all(is_known)).then_some(underlying)
}
