//! The type of a row that is no option or forward on a spot, from all the cells that speak of it.

use bermudan_input::Cell;
use bermudan_input::table::Record;
use bermudan_input::words::{among, mentions, quoted, words};

use super::columns::SIDE;
use super::swap_columns::{DIRECTION, FLOATING_DIRECTION, PRODUCT, has_legs, is_off, place_of};
use super::vocabulary::{Direction, FLOATING, PAYER, RECEIVER, Style};
use crate::Problem;
use crate::model::Field;
use crate::read::fields::{is_blank, payoff_type};
use crate::read::trade_types;

const TYPE: usize = Field::Type as usize;
const SWAP: &str = "swap irs ois xccy ccs ccirs";
/// Words of a type that add nothing to it.
const FILLER: &str = "fixed vanilla plain interest rate ir";
const TYPES: &str =
    "payer-swap, receiver-swap, payer-swaption, receiver-swaption, cap, floor, collar, fra or ndf";
/// The types that need no payer, each with its words once the fillers are gone.
const OTHERS: [(&str, &str); 7] = [
    ("cap", "cap"),
    ("floor", "floor"),
    ("collar", "collar"),
    ("fra", "fra"),
    ("fra", "forward agreement"),
    ("ndf", "ndf"),
    ("ndf", "non deliverable forward"),
];

/// Words of a swap's type that promise a term, which other cells must then give.
struct Feature {
    words: &'static str,
    is_given: fn(Record) -> bool,
    fix: &'static str,
}

const FEATURES: [Feature; 5] = [
    Feature {
        words: "cancellable cancelable callable puttable putable",
        is_given: |record| has(record, "cancellable"),
        fix: "say who may cancel it, us or them, in a column `cancellable`",
    },
    Feature {
        words: "amortising amortizing amortiser amortizer accreting accreter",
        is_given: |record| {
            let is_stepped = |key| match record.cell(place_of(key)) {
                Cell::List(_) => true,
                cell => cell.as_text().is_some_and(|text| text.contains([';', '|', '\n'])),
            };
            has(record, "notional_steps")
                || ["notional", "pay_notional", "receive_notional"].into_iter().any(is_stepped)
        },
        fix: "give the later notionals in a column `notional_steps`, as in `2029-03-15: 8m; 2031-03-15: 4m`",
    },
    Feature {
        words: "xccy ccs ccirs cross currency basis",
        is_given: has_legs,
        fix: "give each leg its columns, such as `pay_index`, `pay_notional`, `receive_rate` and `receive_currency`",
    },
    Feature { words: "capped", is_given: |record| has(record, "cap"), fix: "give it a `cap`" },
    Feature {
        words: "floored",
        is_given: |record| has(record, "floor") || has(record, "index_floor"),
        fix: "give it a `floor` or an `index_floor`",
    },
];

fn has(record: Record, key: &str) -> bool {
    let cell = record.cell(place_of(key));
    !is_blank(cell) && !is_off(key, cell)
}

/// Whether a row is one of these: its type says so, or it has a notional and a type that no trade on a
/// spot has.
pub(super) fn is_swap(record: Record) -> bool {
    let says = |column| {
        let text = record.cell(column).as_text();
        text.is_some_and(|text| mentions(text, SWAP) || mentions(text, "swaption payer receiver"))
    };
    let has_notional = has(record, "notional") || has_legs(record);
    says(TYPE) || says(PRODUCT) || has_notional && payoff_type(record.cell(TYPE)).is_err()
}

/// Whether a `side` cell says who pays the fixed rate, and not who bought.
pub(super) fn is_direction(cell: Cell) -> bool {
    cell.as_text().and_then(Direction::of).is_some()
}

/// What the cells that name a row's type say.
#[derive(Clone, Copy)]
pub(super) struct RowKind {
    /// Its `type` in a book.
    pub(super) name: &'static str,
    pub(super) style: Option<Style>,
    /// Whether it is an FRA on which the fixed rate is received.
    pub(super) is_sold: bool,
}

impl RowKind {
    pub(super) fn of(record: Record) -> Result<Self, Problem> {
        let texts = [TYPE, PRODUCT].map(|column| record.cell(column).as_text().unwrap_or_default());
        let said = words(&texts.join(" "));
        let other = other_type(texts);
        if other.is_none() {
            check_words(record, texts)?;
        }
        let stated = directions(record, texts)?;
        let (pays, receives) = (stated.contains(&true), stated.contains(&false));
        let has = |list: &str| said.iter().any(|word| among(word, list));
        let name = match (other, has_legs(record), has("swaption"), pays, receives) {
            (.., true, true) => return Err(Problem::new("the row says both payer and receiver")),
            (Some(name @ "fra"), ..) | (Some(name), _, _, false, false) => name,
            (Some(name), ..) => {
                let problem = Problem::new(format!("a {name} is bought or sold, and has no payer"));
                return Err(problem.with_fix("write buy or sell in a column `side`"));
            }
            (None, true, true, ..) => "swaption",
            (None, true, ..) => "swap",
            (.., false, false) => {
                let problem =
                    Problem::new("does not say whether the fixed rate is paid or received");
                let fix = "write payer or receiver in the type, or add a column `Pay/Receive`";
                return Err(problem.with_fix(fix));
            }
            (_, _, true, true, _) => "payer-swaption",
            (_, _, true, ..) => "receiver-swaption",
            _ if !has(SWAP) => return Err(record.cell(TYPE).is_not(TYPES)),
            (.., true, _) => "payer-swap",
            _ => "receiver-swap",
        };
        let style = said.iter().find_map(|word| Style::spelt(word));
        Ok(Self { name, style, is_sold: name == "fra" && receives })
    }
}

/// The one of [`OTHERS`] that the texts name.
fn other_type(texts: [&str; 2]) -> Option<&'static str> {
    let mut named = texts.into_iter().filter_map(|text| {
        let mut said = words(text);
        said.retain(|word| ![FILLER, PAYER, RECEIVER, "fx"].iter().any(|list| among(word, list)));
        let other = OTHERS.iter().find(|(_, words)| *words == said.join(" "));
        (!said.is_empty()).then_some(other.map(|&(name, _)| name))
    });
    let first = named.next()?;
    first.filter(|_| named.all(|other| other == first))
}

/// Refuses a word of a swap's type that is unknown, or that promises what the row lacks.
fn check_words(record: Record, texts: [&str; 2]) -> Result<(), Problem> {
    let is_known = |word: &String| {
        let mut lists = FEATURES.iter().map(|feature| feature.words);
        [PAYER, RECEIVER, SWAP, FILLER, FLOATING, "swaption"].iter().any(|list| among(word, list))
            || lists.any(|list| among(word, list))
            || Style::spelt(word).is_some()
    };
    for (column, text) in
        [TYPE, PRODUCT].into_iter().zip(texts).filter(|(_, text)| !text.is_empty())
    {
        let (cell, said) = (record.cell(column), words(text));
        // With no `fixed`, two floating legs are a basis swap.
        let floating_legs = said.iter().filter(|word| among(word, FLOATING)).count();
        let is_said = |feature: &&Feature| said.iter().any(|word| among(word, feature.words));
        let lacking = FEATURES.iter().filter(is_said).find(|it| !(it.is_given)(record));
        let problem = if !said.iter().all(is_known) || floating_legs > 1 && !has_legs(record) {
            match trade_types::unsupported(cell) {
                Some(problem) => problem.with_fix(format_args!("a table holds {TYPES}")),
                None => cell.is_not(TYPES),
            }
        } else if let Some(feature) = lacking {
            Problem::new(format!("{cell} names a term that the row lacks")).with_fix(feature.fix)
        } else {
            continue;
        };
        return Err(problem.at(record.place(column)));
    }
    Ok(())
}

/// Whether the fixed rate is paid, by each cell that says so. `types` are the row's types.
fn directions(record: Record, types: [&str; 2]) -> Result<Vec<bool>, Problem> {
    let mut stated = Vec::new();
    for column in [DIRECTION, FLOATING_DIRECTION, SIDE] {
        let cell = record.cell(column);
        match cell.as_text().and_then(Direction::of) {
            Some(direction) => stated.push(direction.pays_fixed(column == FLOATING_DIRECTION)),
            None if column == SIDE || is_blank(cell) => {}
            None => return Err(cell.is_not("pay or receive").at(record.place(column))),
        }
    }
    for text in types {
        let mut said = words(text);
        said.retain(|word| [PAYER, RECEIVER, FLOATING, "fixed"].iter().any(|it| among(word, it)));
        if !said.iter().any(|word| among(word, PAYER) || among(word, RECEIVER)) {
            continue;
        }
        let direction = Direction::of(&said.join(" ")).ok_or_else(|| {
            Problem::new(format!("{} does not say plainly who pays the fixed rate", quoted(text)))
                .with_fix("write payer or receiver")
        })?;
        stated.push(direction.pays_fixed(false));
    }
    Ok(stated)
}
