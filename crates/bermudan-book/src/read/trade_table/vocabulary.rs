//! The words in which brokers and spreadsheets say who bought, and how an option is exercised.

use bermudan_input::table::Spare;
use bermudan_input::words::{among, letters, words};

/// Whether at least half of a column's distinct cells pass `test`.
pub(super) fn mostly(column: &Spare, test: impl Fn(&str) -> bool) -> bool {
    2 * column.sample.iter().filter(|cell| test(cell)).count() >= column.sample.len()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Bought,
    Sold,
}

impl Side {
    /// Reads `Buy`, `S`, `STO`, `SELL_TO_OPEN` or `YOU SOLD OPENING TRANSACTION`.
    pub(super) fn of(text: &str) -> Option<Self> {
        const BUY: &str = "buy bought bot b bto btc buytoopen buytoclose buytocover buyopen buyclose \
            buyer holder purchase purchased cover kauf achat compra acquisto koop";
        const SELL: &str = "sell sold sld s sto stc ss selltoopen selltoclose sellshort shortsell \
            sellopen sellclose sshort seller sale write written writer wrt verkauf vente venta vendita verkoop";
        const FILLER: &str =
            "to you open opening close closing transaction position option put call";
        let mut words = words(text);
        words.retain(|word| !among(word, FILLER));
        let has = |list: &str| words.iter().any(|word| among(word, list));
        if !words
            .iter()
            .all(|word| [BUY, SELL, "long l short"].iter().any(|list| among(word, list)))
        {
            return None;
        }
        // A verb outweighs the position that it opens or closes, as in "buy to cover short".
        let verbs = (has(BUY), has(SELL));
        match if verbs == (false, false) { (has("long l"), has("short")) } else { verbs } {
            (true, false) => Some(Self::Bought),
            (false, true) => Some(Self::Sold),
            _ => None,
        }
    }
}

/// Whether a line of text records the sale of this many contracts, as `Sold 2 ACME puts` and
/// `SELL TO OPEN ACME` do, and `sell before expiry` does not.
pub(super) fn records_sale(text: &str, contracts: f64) -> bool {
    let words = words(text);
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    match words.strip_prefix(&["you"]).unwrap_or(&words) {
        ["sto", ..] | ["sell" | "sold", "to", "open", ..] | ["sold", "opening", ..] => true,
        ["sell" | "sold" | "sld" | "short", count, ..] => count.parse() == Ok(contracts),
        _ => false,
    }
}

/// Reads `Debit` or `CR`: a premium is a debit to the buyer, and a credit to the seller.
pub(super) fn side_of_premium(text: &str) -> Option<Side> {
    match letters(text).as_str() {
        "debit" | "netdebit" | "dr" | "db" | "d" => Some(Side::Bought),
        "credit" | "netcredit" | "cr" | "c" => Some(Side::Sold),
        _ => None,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    European,
    American,
    Bermudan,
    /// An American that may be exercised at any instant.
    Continuous,
}

impl Style {
    /// Reads the word in full or nearly, as in `American`, `Amer.` or `European style call`.
    pub(super) fn spelt(text: &str) -> Option<Self> {
        let mut words = words(text);
        words.retain(|word| !among(word, "style exercise option options vanilla equity put call"));
        match &words[..] {
            [word] if among(word, "european euro europäisch") => Some(Self::European),
            [word] if among(word, "american amer amerikanisch") => Some(Self::American),
            [word] if among(word, "bermudan bermuda berm") => Some(Self::Bermudan),
            _ => None,
        }
    }

    /// Finds the word beside one for an option, as in `ACME American put` or `EQ_OPT_AMER`, but
    /// not in `American Airlines put`.
    pub(super) fn within(text: &str) -> Option<Self> {
        const OPTION: &str = "put puts call calls option options opt style";
        words(text).array_windows().find_map(|[first, second]| {
            let before = Self::spelt(first).filter(|_| among(second, OPTION));
            before.or(Self::spelt(second).filter(|_| among(first, "opt option style")))
        })
    }

    /// Also reads the codes that say a style only under a heading that does, such as `A` and `E`.
    pub(super) fn of(text: &str) -> Option<Self> {
        match letters(text).as_str() {
            "e" | "eu" | "eur" => Some(Self::European),
            "a" | "am" | "ame" | "us" => Some(Self::American),
            "b" => Some(Self::Bermudan),
            "continuous" => Some(Self::Continuous),
            _ => Self::spelt(text),
        }
    }

    /// Whether a trade of the `actual` style may be called this one.
    pub(super) fn describes(self, actual: Self) -> bool {
        self == actual || (self, actual) == (Self::American, Self::Continuous)
    }
}

/// Reads a tick in a column such as `Is short`.
pub(super) fn truth(text: &str) -> Option<bool> {
    match letters(text).as_str() {
        "true" | "yes" | "y" | "t" | "x" | "1" => Some(true),
        "false" | "no" | "n" | "f" | "0" => Some(false),
        _ => None,
    }
}

pub(super) const PAYER: &str = "payer pay pays paying p";
pub(super) const RECEIVER: &str = "receiver receive receives receiving rec recv rcv r";
pub(super) const FLOATING: &str = "float floating flt variable";

/// What a cell such as `Pay`, `Rec fixed` or `Receive floating` says of a swap.
#[derive(Clone, Copy)]
pub(super) struct Direction {
    pays: bool,
    /// Whether that is said of the floating leg. None if the cell names no leg.
    of_floating: Option<bool>,
}

impl Direction {
    pub(super) fn of(text: &str) -> Option<Self> {
        let pays = |verb: &str| match (among(verb, PAYER), among(verb, RECEIVER)) {
            (false, false) => None,
            (pays, _) => Some(pays),
        };
        let is_floating = |leg: &str| match (among(leg, FLOATING), among(leg, "fixed fix")) {
            (false, false) => None,
            (is_floating, _) => Some(is_floating),
        };
        let of_leg =
            |verb, leg| Some(Self { pays: pays(verb)?, of_floating: Some(is_floating(leg)?) });
        match &words(text)[..] {
            [verb] => Some(Self { pays: pays(verb)?, of_floating: None }),
            [first, second] => of_leg(first, second).or(of_leg(second, first)),
            // Both legs, as in `Pay fixed, receive float`.
            [verb, leg, other_verb, other_leg] => {
                let (one, other) = (of_leg(verb, leg)?, of_leg(other_verb, other_leg)?);
                (one.pays != other.pays && one.of_floating != other.of_floating).then_some(one)
            }
            _ => None,
        }
    }

    /// Whether the fixed rate is paid. `heads_floating` says which leg the cell's heading is of.
    pub(super) fn pays_fixed(self, heads_floating: bool) -> bool {
        self.pays != self.of_floating.unwrap_or(heads_floating)
    }
}
