//! Columns that are not read, but could change a value.
//!
//! Such a column is let pass, with the usual warning, for as long as it agrees with each trade as it
//! was read. The first cell that says otherwise is an error.

use bermudan_input::table::{Spare, Table};
use bermudan_input::words::{Names, letters, words};
use bermudan_input::{Cell, Notation, Problem};

use super::adopt::{
    COUNTERPARTY_HEADINGS, SIDE_HEADINGS, UNCERTAIN_SIDE_HEADINGS, UNDERLYING_HEADINGS,
    heads_styles,
};
use super::columns::{SIDE, STYLE};
use super::vocabulary::{
    Side, Style, among, mentions, mostly, records_sale, side_of_premium, truth,
};
use crate::model::Field;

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
const COUNTS: &str = "quantity qty position pos contracts lots units shares holding holdings held size \
    count options cts ctrs anzahl menge stück quantité cantidad quantità aantal";
const SCALES: &str = "multiplier mult multiple factor ratio deliverable deliverables lot size unit \
    units shares scale scaling leverage gearing participation parity entitlement kontraktgrösse \
    bezugsverhältnis quotité sz point notionalpercontract";
const EXOTIC: &str = "barrier knock knockout knockin rebate asian digital binary lookback quanto \
    cliquet autocall autocallable";
/// Whole headings of a level at which a payoff stops growing. `Market cap` is none.
const BOUNDS: &str = "cap floor capped floored iscapped caplevel floorlevel capprice floorprice \
    capstrike floorstrike payoffcap payoutcap maxpayoff maxpayout";
/// No spot reaches a cap of this many times the strike, so such a figure is a company's size.
const FAR_CAP: f64 = 100.0;
/// Whole headings of a trade's vol. `IV Rank` and `Hist Vol` are none.
const VOLS: &str = "iv ivol vol volatility sigma impvol implvol impliedvol impliedvolatility midiv ivmid \
    markiv midvol tradevol pricingvol volatilität volatilité vola";
/// A vol that was rounded to a whole percent is this far off at most.
const VOL_ROUNDING: f64 = 0.005 + 1e-9;
/// Headings of a column that says whether a trade is live, and the words for one that is not.
pub(super) const STATUS_HEADINGS: &str = "status state action activity event";
pub(super) const ENDED: &str = "cancel cancelled canceled void voided delete deleted terminated unwound closed \
    exercised assigned expired oexp oasgn oexcs";

/// What a spare column may say of a trade.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Concern {
    /// That it is sold.
    Side,
    /// That the other party bought it.
    TheirSide,
    /// That it is sold, in a line of text.
    Narrative,
    /// That its premium was a credit, and so that it is sold.
    Credit,
    /// A transaction code that is no side.
    Code,
    /// How many are held.
    Count,
    /// How many shares a contract is for.
    Scale,
    Style,
    Underlying,
    /// That it is no plain option.
    Exotic,
    /// That its payoff has a cap or a floor.
    Bound,
    /// That it has a vol of its own.
    Vol,
    /// That it has ended.
    Status,
    /// Anything, since a cell that may matter holds a formula with no result.
    Unreadable,
}

/// A trade as it was read.
pub(super) struct Reading<'a> {
    pub(super) contracts: f64,
    pub(super) multiplier: f64,
    pub(super) strike: f64,
    pub(super) style: Style,
    /// The vol to its expiry. None for a forward, and for an option that has a quote of its own.
    pub(super) vol: Option<f64>,
    pub(super) underlying: usize,
    pub(super) underlyings: &'a Names,
}

impl Concern {
    /// What `column` may be about, by its heading and its cells.
    pub(super) fn all_of(column: &Spare, table: &Table, underlyings: &Names) -> Vec<Self> {
        let heading = column.heading.as_str();
        let says = |list: &str| mentions(heading, list);
        let has = |field: Field| table.has(field as usize);
        let number = |cell: &str| table.notation.number(Cell::text(cell)).ok();
        let any = |test: &dyn Fn(&str) -> bool| column.sample.iter().any(|cell| test(cell));
        let bare = letters(heading);
        let of_size = SIZE_PHRASES.split_whitespace().any(|phrase| bare.contains(phrase));
        let incidental = says(INCIDENTAL) && !of_size;
        let elsewhere =
            says(OTHER_SUBJECTS) && !says("side direction position action style exercise");
        let numeric = !incidental && mostly(column, |cell| number(cell).is_some());
        let whole = numeric && !any(&|cell| number(cell).is_none_or(|n| n.fract() != 0.0));
        let ticked = mostly(column, |cell| truth(cell).is_some());

        let sides = mostly(column, |cell| Side::of(cell).is_some());
        // Whose side a client's is cannot be told, unless ours is given beside it.
        let uncertain = says(UNCERTAIN_SIDE_HEADINGS);
        let only_theirs = says(COUNTERPARTY_HEADINGS) || uncertain && table.has(SIDE);
        let their_side = sides && (only_theirs || uncertain) && !says("hedge");
        let side = sides && !only_theirs
            || ticked && says("short sold sell written long bought buy")
            || numeric && (says(SIDE_HEADINGS) || says("signed net") && says(COUNTS));
        let is_code =
            "action transcode transactioncode transactiontype txncode txntype instruction";
        let count =
            numeric && says(COUNTS) || whole && any(&|cell| number(cell).is_some_and(|n| n < 0.0));
        // Nearly every listed option is for 100 shares.
        let hundreds = whole
            && !heading.is_empty()
            && !says("notional amount volume")
            && !any(&|cell| number(cell) != Some(100.0));
        let scale = numeric && says(SCALES) || says("deliverable deliverables") || hundreds;
        // A remark may speak of another trade.
        let is_remark = says("note notes comment comments remark remarks memo");
        let style = mostly(column, |cell| Style::spelt(cell).is_some())
            || !is_remark && any(&|cell| Style::within(cell).is_some())
            || column.sample.iter().eq(["A", "E"])
            || heads_styles(heading) && any(&|cell| Style::of(cell).is_some())
            || has_style_codes(column) && !incidental
            || ticked && says("american european early isamerican");
        let describes = says(
            "class type kind category id isin cusip sedol currency ccy exchange sector description",
        );
        let names_one = (says(UNDERLYING_HEADINGS)
            || says("stock asset security instrument equity share sym symbol ticker ric bbg"))
            && !(incidental || describes || numeric);
        let underlying = if has(Field::Underlying) {
            says(UNDERLYING_HEADINGS) && names_one && any(&|cell| underlyings.find(cell).is_some())
        } else {
            names_one
                || !incidental && any(&|cell| underlyings.find(cell).is_some())
                || !(incidental || describes || elsewhere || numeric) && names_companies(column)
        };
        let exotic = says(EXOTIC)
            || says("product type style payoff instrument structure")
                && any(&|cell| mentions(cell, EXOTIC));
        let fills_a_gap = says(SIDE_HEADINGS) && !table.has(SIDE)
            || heads_styles(heading) && !table.has(STYLE)
            || says(UNDERLYING_HEADINGS) && !has(Field::Underlying)
            || says(COUNTS) && !has(Field::Quantity)
            || says(SCALES) && !has(Field::Multiplier);
        let concerns = [
            (fills_a_gap && !(incidental || elsewhere), Self::Unreadable),
            (side && !elsewhere, Self::Side),
            (their_side && !elsewhere, Self::TheirSide),
            (!sides && !elsewhere, Self::Narrative),
            (tells_credits(column, table) && !has_signs(table), Self::Credit),
            (among(&bare, is_code), Self::Code),
            (count && !has(Field::Quantity), Self::Count),
            (scale, Self::Scale),
            (style && !elsewhere, Self::Style),
            (underlying, Self::Underlying),
            (exotic, Self::Exotic),
            (among(&bare, BOUNDS), Self::Bound),
            (gives_vols(column, table), Self::Vol),
            (says(STATUS_HEADINGS), Self::Status),
        ];
        concerns.into_iter().filter_map(|(applies, concern)| applies.then_some(concern)).collect()
    }

    /// Whether a cell, which is not empty, says something that `trade` does not.
    pub(super) fn disagrees(
        self,
        heading: &str,
        cell: Cell,
        notation: &Notation,
        trade: &Reading,
    ) -> bool {
        let text = cell.name().unwrap_or_default();
        let number = notation.number(cell).ok();
        match self {
            Self::Side => {
                let ticked_short = truth(&text).is_some_and(|tick| {
                    let [short, long] = ["short sold sell written", "long bought buy"]
                        .map(|list| mentions(heading, list));
                    short != long && tick == short
                });
                let sold = Side::of(&text) == Some(Side::Sold) || number.is_some_and(|n| n < 0.0);
                (sold || ticked_short) && trade.contracts > 0.0
            }
            Self::TheirSide => Side::of(&text) == Some(Side::Bought) && trade.contracts > 0.0,
            Self::Narrative => trade.contracts > 0.0 && records_sale(&text, trade.contracts),
            Self::Credit => {
                let is_amount = number.is_some_and(|amount| amount != 0.0);
                (is_amount || side_of_premium(&text) == Some(Side::Sold)) && trade.contracts > 0.0
            }
            Self::Unreadable => matches!(cell, Cell::Unusable(_)),
            Self::Code => {
                const HARMLESS: &str = "new open opening add added live active trade booked amend amended \
                    modify modified update keep hold none option options otc listed vanilla novation novated \
                    review monitor check";
                let is_id = text.contains(|c: char| c.is_ascii_digit()) && text.len() > 2;
                let is_blank = letters(&text).is_empty();
                !(is_id || is_blank || mentions(&text, HARMLESS) || Side::of(&text).is_some())
            }
            Self::Count => number.is_some_and(|count| count.abs() != trade.contracts.abs()),
            Self::Scale => {
                // "100 ACME" is a deliverable, and "100 ACME + 250 USD" an adjusted one.
                let mut figures =
                    words(&text).into_iter().filter_map(|word| word.parse::<f64>().ok());
                let size = number.or_else(|| figures.next().filter(|_| figures.next().is_none()));
                let units = (trade.contracts * trade.multiplier).abs();
                let counts = mentions(heading, "size units shares")
                    && !mentions(heading, "per lot contract");
                let agrees = |size: f64| size == trade.multiplier || counts && size.abs() == units;
                !letters(&text).is_empty() && !size.is_some_and(agrees)
            }
            Self::Style => {
                match (Style::within(&text).or_else(|| Style::of(&text)), truth(&text)) {
                    (Some(style), _) => !style.describes(trade.style),
                    (_, Some(tick)) => {
                        (tick != mentions(heading, "european")) == (trade.style == Style::European)
                    }
                    _ => false,
                }
            }
            Self::Underlying => match trade.underlyings.find(&text) {
                Some(named) => named != trade.underlying,
                None => !may_stand_for(&text, &trade.underlyings.all()[trade.underlying]),
            },
            Self::Exotic if mentions(heading, EXOTIC) => {
                !among(&letters(&text), "0 00 000 n no na none false") && !letters(&text).is_empty()
            }
            Self::Exotic => mentions(&text, EXOTIC),
            Self::Bound => match notation.fraction(cell) {
                Ok(level) => level != 0.0 && level < FAR_CAP * trade.strike,
                Err(_) => truth(&text) == Some(true),
            },
            Self::Vol => match (notation.fraction(cell), trade.vol) {
                // A bare 25 is a percentage, and a zero is a quote that is missing.
                (Ok(given), Some(vol)) if given > 0.0 => {
                    [given, given / 100.0].iter().all(|given| (given - vol).abs() > VOL_ROUNDING)
                }
                _ => false,
            },
            Self::Status => among(&letters(&text), ENDED) && trade.contracts != 0.0,
        }
    }

    /// The problem of a cell that disagrees.
    pub(super) fn problem(self, cell: Cell) -> Problem {
        let (meaning, remedy) = match self {
            Self::Unreadable => {
                return Problem::new(format!("may change the trade's value, but holds {cell}"))
                    .with_fix("if the column is something else, list it in `ignore_columns` under [trades_format] in the book");
            }
            Self::TheirSide => (
                "that the trade is sold to them",
                "add a column `side`, with our buy or sell in each row",
            ),
            Self::Narrative | Self::Credit => {
                ("that the trade is sold", "add a column `side`, with buy or sell in each row")
            }
            Self::Side => {
                ("that the trade is sold", "rename the column `side`, with buy or sell in each row")
            }
            Self::Code => (
                "a sale, or the end of the trade",
                "rename the column `side`, with buy or sell in each row",
            ),
            Self::Count => ("how many are held", "rename the column `quantity`"),
            Self::Scale => (
                "the shares in a contract",
                "rename the column `multiplier`, with that number in each row",
            ),
            Self::Style => {
                ("another style of exercise", "give the style or the dates under `exercise`")
            }
            Self::Underlying => ("another underlying", "rename the column `underlying`"),
            Self::Exotic | Self::Bound => ("a payoff that is not valued", "remove the trade"),
            Self::Vol => (
                "another vol than the book's",
                "rename the column `implied_vol`, with a vol such as 0.25 or 25% in each row",
            ),
            Self::Status => ("that the trade has ended", "remove the trade"),
        };
        Problem::new(format!("{cell} is not read, but may mean {meaning}")).with_fix(format_args!(
            "{remedy}, or if the column is something else list it in `ignore_columns` under \
             [trades_format] in the book"
        ))
    }
}

/// Whether a column such as `Kind` holds nothing but `A` and `E`, or the like.
fn has_style_codes(column: &Spare) -> bool {
    let bare = letters(&column.heading);
    let subject =
        ["option", "opt", "contract", "product"].iter().find_map(|it| bare.strip_prefix(it));
    among(subject.unwrap_or(&bare), "kind type variant flavour flavor")
        && column.sample.iter().all(|cell| among(&letters(cell), "a e am eu ame"))
}

/// Whether a column of issuers holds a ticker, or more than one name. A single long name, as
/// `Apple Inc.` beside the book's `AAPL`, cannot be checked and leaves no doubt.
fn names_companies(column: &Spare) -> bool {
    let is_ticker =
        |cell: &String| cell.len() <= 5 && cell.chars().all(|c| c.is_ascii_uppercase() || c == '.');
    mentions(&column.heading, "issuer company emittent")
        && (column.sample.len() > 1 || column.sample.iter().any(is_ticker))
}

/// Whether a column says `Debit` or `Credit`, or holds the amounts that were credited.
fn tells_credits(column: &Spare, table: &Table) -> bool {
    let amount = |cell: &str| table.notation.number(Cell::text(cell)).ok();
    let has_sign =
        |sign: f64| column.sample.iter().filter_map(|cell| amount(cell)).any(|it| sign * it > 0.0);
    let bare = letters(&column.heading);
    let says_both = ["debit", "credit"]
        .iter()
        .all(|word| column.sample.iter().any(|cell| letters(cell) == *word));
    let is_about_cash =
        mentions(&column.heading, "debit dr db dc cd drcr crdr premium cash effect");
    among(&bare, "credit credits creditamount netcredit premiumreceived")
        && mostly(column, |cell| amount(cell).is_some())
        || among(&bare, "debitcredit creditdebit drcr crdr") && has_sign(1.0) && has_sign(-1.0)
        || (says_both || is_about_cash) && mostly(column, |cell| side_of_premium(cell).is_some())
}

/// Whether the table tells sales by itself. A credit may then be that of a whole spread.
fn has_signs(table: &Table) -> bool {
    let is_negative =
        |cell: &String| table.notation.number(Cell::text(cell)).is_ok_and(|n| n < 0.0);
    let quantities = table.sample(Field::Quantity as usize);
    table.has(SIDE) || quantities.is_some_and(|column| column.sample.iter().any(is_negative))
}

/// Whether a column holds vols. `Vol` also heads the volume traded, which is whole numbers, some
/// too small or too large for a percentage.
fn gives_vols(column: &Spare, table: &Table) -> bool {
    let bare = letters(&column.heading);
    let count =
        |cell: &String| table.notation.number(Cell::text(cell)).ok().filter(|n| n.fract() == 0.0);
    let counts: Option<Vec<f64>> = column.sample.iter().map(count).collect();
    let is_volume = bare == "vol"
        && counts.is_some_and(|counts| counts.iter().any(|count| !(5.0..=150.0).contains(count)));
    among(bare.strip_suffix("pct").unwrap_or(&bare), VOLS) && !is_volume
}

/// Whether a cell is a longer name for `ticker`, the symbol of an option on it, or no name at all.
fn may_stand_for(text: &str, ticker: &str) -> bool {
    const KINDS: &str = "option options opt optstk optidx eq eqo equity stock index put call \
        forward vanilla otc listed european american";
    let after_ticker = letters(text).strip_prefix(&letters(ticker)).map(str::to_owned);
    words(text).windows(words(ticker).len().max(1)).any(|run| run == words(ticker))
        || after_ticker.is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
        || words(text).iter().all(|word| among(word, KINDS))
}
