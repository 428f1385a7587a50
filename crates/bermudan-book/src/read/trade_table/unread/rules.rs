//! The ways in which a column that is not read shows that it may hold a term of an option.

use bermudan_input::words::{among, letters, mentions};

use super::column::Unread;
use super::terms::{EXOTIC, Term};
use crate::model::Field;
use crate::read::trade_table::adopt::{
    COUNTERPARTY_HEADINGS, SIDE_HEADINGS, UNCERTAIN_SIDE_HEADINGS, UNDERLYING_HEADINGS,
    heads_styles,
};
use crate::read::trade_table::columns::{SIDE, STYLE};
use crate::read::trade_table::vocabulary::{Style, side_of_premium};

const COUNTS: &str = "quantity qty position pos contracts lots units shares holding holdings held size \
    count options cts ctrs anzahl menge stück quantité cantidad quantità aantal";
const SCALES: &str = "multiplier mult multiple factor ratio deliverable deliverables lot size unit \
    units shares scale scaling leverage gearing participation parity entitlement kontraktgrösse \
    bezugsverhältnis quotité sz point notionalpercontract";
const CODES: &str = "action transcode transactioncode transactiontype txncode txntype instruction";
const SECURITIES: &str = "stock asset security instrument equity share sym symbol ticker ric bbg";
const REMARKS: &str = "note notes comment comments remark remarks memo";
/// Whole headings of a level at which a payoff stops growing. `Market cap` is none.
const BOUNDS: &str = "cap floor capped floored iscapped caplevel floorlevel capprice floorprice \
    capstrike floorstrike payoffcap payoutcap maxpayoff maxpayout";
/// Whole headings of a trade's vol. `IV Rank` and `Hist Vol` are none.
const VOLS: &str = "iv ivol vol volatility sigma impvol implvol impliedvol impliedvolatility midiv ivmid \
    markiv midvol tradevol pricingvol volatilität volatilité vola";
/// Headings of a column that says whether a trade is live.
pub(in crate::read::trade_table) const STATUS_HEADINGS: &str = "status state action activity event";

pub(super) struct Rule {
    /// What the column is taken for.
    pub(super) name: &'static str,
    pub(super) term: Term,
    pub(super) applies: fn(&Unread) -> bool,
}

/// Where two rules find fault with one cell, the first gives the message.
pub(super) const RULES: &[Rule] = &[
    Rule {
        name: "a term that no other column gives",
        term: Term::Any,
        applies: |it| heads_a_missing_term(it) && it.is_about_the_trade() && !it.is_incidental(),
    },
    Rule {
        name: "our side",
        term: Term::Side,
        applies: |it| it.holds_sides() && !is_only_their_side(it) && it.is_about_the_trade(),
    },
    Rule {
        name: "a tick for long or short",
        term: Term::Side,
        applies: |it| {
            it.says("short sold sell written long bought buy")
                && it.holds_ticks()
                && it.is_about_the_trade()
        },
    },
    Rule {
        name: "a side as +1 or -1",
        term: Term::Side,
        applies: |it| it.says(SIDE_HEADINGS) && it.holds_numbers() && it.is_about_the_trade(),
    },
    Rule {
        name: "a signed position",
        term: Term::Side,
        applies: |it| {
            it.says("signed net")
                && it.says(COUNTS)
                && it.holds_numbers()
                && it.is_about_the_trade()
        },
    },
    Rule {
        name: "the counterparty's or a client's side",
        term: Term::TheirSide,
        applies: |it| may_be_their_side(it) && it.holds_sides() && it.is_about_the_trade(),
    },
    Rule {
        name: "text that may record a sale",
        term: Term::SaleInWords,
        applies: |it| !it.holds_sides() && it.is_about_the_trade(),
    },
    // Where the table tells sales by itself, a credit may be that of a whole spread.
    Rule {
        name: "premiums received",
        term: Term::Credit,
        applies: |it| {
            it.is_headed("credit credits creditamount netcredit premiumreceived")
                && it.mostly(|cell| it.number(cell).is_some())
                && !it.table_tells_sales()
        },
    },
    Rule {
        name: "signed premiums",
        term: Term::Credit,
        applies: |it| {
            it.is_headed("debitcredit creditdebit drcr crdr")
                && has_both_signs(it)
                && !it.table_tells_sales()
        },
    },
    Rule {
        name: "debit or credit",
        term: Term::Credit,
        applies: |it| holds_debit_or_credit(it) && !it.table_tells_sales(),
    },
    Rule { name: "a transaction code", term: Term::Code, applies: |it| it.is_headed(CODES) },
    Rule {
        name: "a count of contracts",
        term: Term::Count,
        applies: |it| it.table_lacks(Field::Quantity) && it.says(COUNTS) && it.holds_numbers(),
    },
    Rule {
        name: "signed whole numbers",
        term: Term::Count,
        applies: |it| {
            it.table_lacks(Field::Quantity)
                && it.holds_whole_numbers()
                && it.any(|cell| it.number(cell).is_some_and(|number| number < 0.0))
        },
    },
    Rule {
        name: "the size of a contract",
        term: Term::Multiplier,
        applies: |it| it.says(SCALES) && it.holds_numbers(),
    },
    Rule {
        name: "a deliverable",
        term: Term::Multiplier,
        applies: |it| it.says("deliverable deliverables"),
    },
    Rule {
        name: "a standard contract's 100 shares",
        term: Term::Multiplier,
        applies: holds_hundreds,
    },
    Rule {
        name: "styles of exercise",
        term: Term::Style,
        applies: |it| it.mostly(|cell| Style::spelt(cell).is_some()) && it.is_about_the_trade(),
    },
    Rule {
        name: "a description that names a style",
        term: Term::Style,
        // A remark may speak of another trade.
        applies: |it| {
            it.any(|cell| Style::within(cell).is_some())
                && !it.says(REMARKS)
                && it.is_about_the_trade()
        },
    },
    Rule {
        name: "codes for styles of exercise",
        term: Term::Style,
        applies: |it| holds_style_codes(it) && it.is_about_the_trade(),
    },
    Rule {
        name: "a tick for American or European",
        term: Term::Style,
        applies: |it| {
            it.says("american european early isamerican")
                && it.holds_ticks()
                && it.is_about_the_trade()
        },
    },
    Rule {
        name: "a second column of underlyings",
        term: Term::Underlying,
        applies: |it| {
            it.says(UNDERLYING_HEADINGS) && it.may_hold_names() && it.names_an_underlying()
        },
    },
    Rule {
        name: "the names of securities",
        term: Term::Underlying,
        applies: |it| {
            let is_so_headed = it.says(UNDERLYING_HEADINGS) || it.says(SECURITIES);
            it.table_lacks(Field::Underlying) && is_so_headed && it.may_hold_names()
        },
    },
    Rule {
        name: "the book's underlyings",
        term: Term::Underlying,
        applies: |it| {
            it.table_lacks(Field::Underlying) && it.names_an_underlying() && !it.is_incidental()
        },
    },
    Rule {
        name: "the names of issuers",
        term: Term::Underlying,
        applies: |it| it.table_lacks(Field::Underlying) && names_issuers(it),
    },
    Rule { name: "an exotic feature", term: Term::Exotic, applies: |it| it.says(EXOTIC) },
    Rule {
        name: "products, some of them exotic",
        term: Term::Exotic,
        applies: |it| {
            it.says("product type style payoff instrument structure")
                && it.any(|cell| mentions(cell, EXOTIC))
        },
    },
    Rule { name: "a cap or a floor", term: Term::Bound, applies: |it| it.is_headed(BOUNDS) },
    Rule { name: "the trade's vol", term: Term::Vol, applies: holds_vols },
    Rule { name: "the trade's status", term: Term::Status, applies: |it| it.says(STATUS_HEADINGS) },
];

fn heads_a_missing_term(it: &Unread) -> bool {
    let headed = [
        (SIDE, it.says(SIDE_HEADINGS)),
        (STYLE, heads_styles(&it.spare.heading)),
        (Field::Underlying as usize, it.says(UNDERLYING_HEADINGS)),
        (Field::Quantity as usize, it.says(COUNTS)),
        (Field::Multiplier as usize, it.says(SCALES)),
    ];
    headed.into_iter().any(|(column, is_so_headed)| is_so_headed && !it.table.has(column))
}

/// Whose side a client's is cannot be told, unless ours is given beside it.
fn is_only_their_side(it: &Unread) -> bool {
    let is_beside_ours = it.says(UNCERTAIN_SIDE_HEADINGS) && it.table.has(SIDE);
    it.says(COUNTERPARTY_HEADINGS) || is_beside_ours
}

/// A hedge's side is that of another trade.
fn may_be_their_side(it: &Unread) -> bool {
    !it.says("hedge") && (it.says(COUNTERPARTY_HEADINGS) || it.says(UNCERTAIN_SIDE_HEADINGS))
}

fn has_both_signs(it: &Unread) -> bool {
    let has = |sign: f64| it.any(|cell| it.number(cell).is_some_and(|number| sign * number > 0.0));
    has(1.0) && has(-1.0)
}

fn holds_debit_or_credit(it: &Unread) -> bool {
    let says_both = ["debit", "credit"].iter().all(|word| it.any(|cell| letters(cell) == *word));
    let is_about_cash = it.says("debit dr db dc cd drcr crdr premium cash effect");
    (says_both || is_about_cash) && it.mostly(|cell| side_of_premium(cell).is_some())
}

/// Nearly every listed option is for 100 shares.
fn holds_hundreds(it: &Unread) -> bool {
    let may_be_a_size = !it.spare.heading.is_empty() && !it.says("notional amount volume");
    may_be_a_size && it.holds_numbers() && it.all(|cell| it.number(cell) == Some(100.0))
}

/// `A` and `E` under any heading, or other codes under one such as `Exer` or `Kind`.
fn holds_style_codes(it: &Unread) -> bool {
    let is_so_headed = heads_styles(&it.spare.heading) && it.any(|cell| Style::of(cell).is_some());
    if is_so_headed || it.spare.sample.iter().eq(["A", "E"]) {
        return true;
    }
    let bare = letters(&it.spare.heading);
    let subject =
        ["option", "opt", "contract", "product"].iter().find_map(|start| bare.strip_prefix(start));
    among(subject.unwrap_or(&bare), "kind type variant flavour flavor")
        && it.all(|cell| among(&letters(cell), "a e am eu ame"))
        && !it.is_incidental()
}

/// Whether a column of issuers holds a ticker, or more than one name. A single long name, as
/// `Apple Inc.` beside the book's `AAPL`, cannot be checked and leaves no doubt.
fn names_issuers(it: &Unread) -> bool {
    let is_ticker =
        |cell: &str| cell.len() <= 5 && cell.chars().all(|c| c.is_ascii_uppercase() || c == '.');
    let can_be_checked = it.spare.sample.len() > 1 || it.any(is_ticker);
    let is_so_headed = it.says("issuer company emittent") && it.is_about_the_trade();
    is_so_headed && it.may_hold_names() && can_be_checked
}

/// `Vol` also heads the volume traded, which is whole numbers, some too small or too large for a
/// percentage.
fn holds_vols(it: &Unread) -> bool {
    let bare = letters(&it.spare.heading);
    let is_volume = bare == "vol"
        && it.all(|cell| it.number(cell).is_some_and(|number| number.fract() == 0.0))
        && it.any(|cell| it.number(cell).is_some_and(|count| !(5.0..=150.0).contains(&count)));
    among(bare.strip_suffix("pct").unwrap_or(&bare), VOLS) && !is_volume
}
