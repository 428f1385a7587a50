//! The terms of an option that an unread column may hold, and when a cell contradicts the trade.

use bermudan_input::words::{Names, among, letters, mentions, words};
use bermudan_input::{Cell, Notation, Problem};

use crate::read::trade_table::vocabulary::{Side, Style, records_sale, side_of_premium, truth};

pub(super) const EXOTIC: &str = "barrier knock knockout knockin rebate asian digital binary lookback \
    quanto cliquet autocall autocallable";
/// The words for a trade that is not live.
pub(in crate::read::trade_table) const ENDED: &str = "cancel cancelled canceled void voided delete \
    deleted terminated unwound closed exercised assigned expired oexp oasgn oexcs";
/// Transaction codes that are no side, and leave the trade as it is.
const HARMLESS_CODES: &str = "new open opening add added live active trade booked amend amended modify \
    modified update keep hold none option options otc listed vanilla novation novated review monitor check";
/// No spot reaches a cap of this many times the strike, so such a figure is a company's size.
const FAR_CAP: f64 = 100.0;
/// A vol that was rounded to a whole percent is this far off at most.
const VOL_ROUNDING: f64 = 0.005 + 1e-9;

/// What an unread column may say of a trade.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Term {
    /// That it is sold.
    Side,
    /// That the other party bought it.
    TheirSide,
    /// That it is sold, in a line of text.
    SaleInWords,
    /// That its premium was a credit, and so that it is sold.
    Credit,
    /// A transaction code that is no side.
    Code,
    /// How many are held.
    Count,
    /// How many shares a contract is for.
    Multiplier,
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
    Any,
}

/// A trade as it was read.
pub(crate) struct Reading<'a> {
    pub(crate) contracts: f64,
    pub(crate) multiplier: f64,
    pub(crate) strike: f64,
    pub(crate) style: Style,
    /// The vol to its expiry. None for a forward, and for an option that has a quote of its own.
    pub(crate) vol: Option<f64>,
    pub(crate) underlying: usize,
    pub(crate) underlyings: &'a Names,
    /// That of its table.
    pub(crate) notation: &'a Notation,
}

impl Term {
    /// Whether a cell, which is not empty, says something that `trade` does not.
    pub(super) fn contradicts(self, heading: &str, cell: Cell, trade: &Reading) -> bool {
        let text = cell.name().unwrap_or_default();
        let number = trade.notation.number(cell).ok();
        let is_bought = trade.contracts > 0.0;
        match self {
            Self::Any => matches!(cell, Cell::Unusable(_)),
            Self::Side => is_bought && says_sold(heading, &text, number),
            Self::TheirSide => is_bought && Side::of(&text) == Some(Side::Bought),
            Self::SaleInWords => is_bought && records_sale(&text, trade.contracts),
            Self::Credit => {
                let is_amount = number.is_some_and(|amount| amount != 0.0);
                is_bought && (is_amount || side_of_premium(&text) == Some(Side::Sold))
            }
            Self::Code => !is_harmless_code(&text),
            Self::Count => number.is_some_and(|count| count.abs() != trade.contracts.abs()),
            Self::Multiplier => gives_another_size(heading, &text, number, trade),
            Self::Style => gives_another_style(heading, &text, trade.style),
            Self::Underlying => match trade.underlyings.find(&text) {
                Some(named) => named != trade.underlying,
                None => !may_stand_for(&text, &trade.underlyings.all()[trade.underlying]),
            },
            Self::Exotic if mentions(heading, EXOTIC) => {
                !among(&letters(&text), "0 00 000 n no na none false") && !letters(&text).is_empty()
            }
            Self::Exotic => mentions(&text, EXOTIC),
            Self::Bound => match trade.notation.fraction(cell) {
                Ok(level) => level != 0.0 && level < FAR_CAP * trade.strike,
                Err(_) => truth(&text) == Some(true),
            },
            Self::Vol => match (trade.notation.fraction(cell), trade.vol) {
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
            Self::Any => {
                return Problem::new(format!("may change the trade's value, but holds {cell}"))
                    .with_fix("if the column is something else, list it in `ignore_columns` under [trades_format] in the book");
            }
            Self::TheirSide => (
                "that the trade is sold to them",
                "add a column `side`, with our buy or sell in each row",
            ),
            Self::SaleInWords | Self::Credit => {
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
            Self::Multiplier => (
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

/// Whether a cell is a sale, a negative number, or the tick of a column such as `Is short`.
fn says_sold(heading: &str, text: &str, number: Option<f64>) -> bool {
    let heads_sales = mentions(heading, "short sold sell written");
    let heads_purchases = mentions(heading, "long bought buy");
    let is_ticked_sold = heads_sales != heads_purchases && truth(text) == Some(heads_sales);
    Side::of(text) == Some(Side::Sold) || number.is_some_and(|it| it < 0.0) || is_ticked_sold
}

fn is_harmless_code(text: &str) -> bool {
    let is_id = text.contains(|c: char| c.is_ascii_digit()) && text.len() > 2;
    let is_blank = letters(text).is_empty();
    is_id || is_blank || mentions(text, HARMLESS_CODES) || Side::of(text).is_some()
}

fn gives_another_size(heading: &str, text: &str, number: Option<f64>, trade: &Reading) -> bool {
    // "100 ACME" is a deliverable, and "100 ACME + 250 USD" an adjusted one.
    let mut figures = words(text).into_iter().filter_map(|word| word.parse::<f64>().ok());
    let size = number.or_else(|| figures.next().filter(|_| figures.next().is_none()));
    let may_count_all_shares =
        mentions(heading, "size units shares") && !mentions(heading, "per lot contract");
    let all_shares = may_count_all_shares.then(|| (trade.contracts * trade.multiplier).abs());
    let agrees = |size: f64| size == trade.multiplier || Some(size.abs()) == all_shares;
    !letters(text).is_empty() && !size.is_some_and(agrees)
}

fn gives_another_style(heading: &str, text: &str, actual: Style) -> bool {
    match (Style::within(text).or_else(|| Style::of(text)), truth(text)) {
        (Some(style), _) => !style.describes(actual),
        (_, Some(tick)) => {
            let says_european = tick == mentions(heading, "european");
            says_european != (actual == Style::European)
        }
        _ => false,
    }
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
