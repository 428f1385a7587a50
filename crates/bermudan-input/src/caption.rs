//! A title, a corner or a heading, word by word.
//!
//! Each word is understood, known to be harmless, or named to the user. This module knows the words
//! that mean the same in any table: units, currencies, dates and the small words between them. A
//! reader brings the words of its own subject, and [`Caption::unknown`] gives those that are left.

use crate::number::is_currency;
use crate::unit::{Measure, Unit};
use crate::words::{among, fold, words};

/// How a unit is written.
struct Spelling {
    unit: Unit,
    /// Words that can mean nothing else.
    plain: &'static str,
    /// Words that are the unit only where they are set off, as in `(m)`, `in m` and `EUR m`.
    short: &'static str,
}

#[rustfmt::skip]
const SPELLINGS: [Spelling; 9] = [
    Spelling { unit: Unit::Percent, plain: "percent pct percentage percentages prozent", short: "" },
    Spelling { unit: Unit::BasisPoints, plain: "bp bps bpvol bpvols bppa", short: "" },
    Spelling { unit: Unit::Thousands, plain: "thousand thousands tsd tausend milliers", short: "k" },
    Spelling { unit: Unit::Millions, plain: "million millions mln mio millionen millones milioni", short: "m mm mn mil mill" },
    Spelling { unit: Unit::Billions, plain: "billion billions bln mrd milliarden milliards", short: "b bn" },
    Spelling { unit: Unit::Days, plain: "days dte tage jours", short: "d day" },
    Spelling { unit: Unit::Weeks, plain: "weeks wks wochen", short: "w wk week" },
    Spelling { unit: Unit::Months, plain: "months mths mos monate monaten mois", short: "m mo mth month" },
    Spelling { unit: Unit::Years, plain: "years yrs jahre jahren ans", short: "y yr year" },
];

/// Signs and pairs of words, each with the one word that stands for it.
const SYNONYMS: [(&str, &str); 12] = [
    ("%", " percent "),
    ("us$", " usd "),
    ("$", " usd "),
    ("€", " eur "),
    ("£", " gbp "),
    ("¥", " jpy "),
    ("×", " x "),
    ("basis points", "bp"),
    ("basis point", "bp"),
    ("per cent", "percent"),
    ("log-normal", "lognormal"),
    ("log normal", "lognormal"),
];

/// Words that say when, by whom and for whom a table was made, and those that only join others.
const HARMLESS: &str = "a all an and are as at by for from in is of on per the to with x \
    asof date dated time today close closing cob eod daily monthly valuation am pm utc gmt cet cest et est edt \
    jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july august \
    september october november december mon tue wed thu fri sat sun monday tuesday wednesday thursday \
    friday saturday sunday report export exported extract generated created printed updated downloaded \
    prepared run source data table sheet page version draft final internal confidential note notes desk";

/// One word of a [`Caption`].
#[derive(Clone, Debug)]
pub struct Word {
    /// In lower case.
    pub text: String,
    /// Whether a number comes just before it. `12 months` is a length, and gives no unit.
    is_counted: bool,
    /// Whether it is alone between brackets or commas, follows `in`, or is beside a currency.
    is_set_off: bool,
}

impl Word {
    /// The unit of `measure` that it gives.
    pub fn unit(&self, measure: Measure) -> Option<Unit> {
        let spells = |spelling: &&Spelling| {
            among(&self.text, spelling.plain)
                || self.is_set_off && among(&self.text, spelling.short)
        };
        let mut spellings = SPELLINGS.iter().filter(|spelling| spelling.unit.measure() == measure);
        spellings.find(spells).filter(|_| !self.is_counted).map(|spelling| spelling.unit)
    }

    /// Whether it is the code of a major currency.
    pub fn is_currency(&self) -> bool {
        is_currency(&self.text)
    }

    fn is_unit(&self) -> bool {
        [Measure::Amount, Measure::Rate, Measure::Time].iter().any(|&it| self.unit(it).is_some())
    }
}

/// The words of a title, a corner or a heading.
///
/// ```
/// use bermudan_input::{Caption, Measure, Unit};
///
/// let heading = Caption::of_heading("Notional (EUR m)");
/// assert_eq!(heading.unit(Measure::Amount), Some(Unit::Millions));
/// assert_eq!(heading.name(Measure::Amount), "notional");
/// assert_eq!(Caption::of("Shifted vols as of 2026-12-18").unknown(&["vols"]), ["shifted"]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Caption {
    words: Vec<Word>,
}

impl Caption {
    /// Splits `text` into its words. Dates and patterns such as `dd/mm/yyyy` are dropped.
    pub fn of(text: &str) -> Self {
        let text = SYNONYMS.iter().fold(spaced(text), |text, (from, to)| text.replace(from, to));
        let phrases = text.split(['(', ')', '[', ']', ',', ';', ':', '_', '\n']);
        Self { words: phrases.flat_map(phrase).collect() }
    }

    /// As [`of`](Self::of), where a last word as short as that of `Notional MM` is set off.
    pub fn of_heading(heading: &str) -> Self {
        let mut caption = Self::of(heading);
        if let Some(last) = caption.words.last_mut() {
            last.is_set_off |= last.text.len() <= 2;
        }
        caption
    }

    /// Its words, in order.
    pub fn words(&self) -> &[Word] {
        &self.words
    }

    /// Whether it has a word of `list`, which spaces separate.
    pub fn has(&self, list: &str) -> bool {
        self.words.iter().any(|word| among(&word.text, list))
    }

    /// The first unit of `measure` that it gives.
    pub fn unit(&self, measure: Measure) -> Option<Unit> {
        self.words.iter().find_map(|word| word.unit(measure))
    }

    /// What a heading names: its letters without a currency or a unit of `measure`.
    pub fn name(&self, measure: Measure) -> String {
        let names = |word: &&Word| {
            word.unit(measure).is_none() && !word.is_currency() && !among(&word.text, "in x")
        };
        self.words.iter().filter(names).map(|word| word.text.as_str()).collect()
    }

    /// The words that are in none of the lists `known`, and are no unit, currency, number or
    /// harmless word.
    pub fn unknown(&self, known: &[&str]) -> Vec<&str> {
        let is_known = |word: &&Word| {
            word.is_unit()
                || word.is_currency()
                || word.text.bytes().all(|byte| byte.is_ascii_digit())
                || among(&word.text, HARMLESS)
                || known.iter().any(|list| among(&word.text, list))
        };
        self.words.iter().filter(|word| !is_known(word)).map(|word| word.text.as_str()).collect()
    }
}

/// `text` in lower case, with a space inside `netQty`, and with no mark inside `1,000`.
fn spaced(text: &str) -> String {
    let characters: Vec<char> = text.chars().collect();
    let mut spaced = String::with_capacity(text.len());
    for (at, &character) in characters.iter().enumerate() {
        let before = at.checked_sub(1).map_or(' ', |before| characters[before]);
        let groups_digits = ",.'".contains(character)
            && before.is_ascii_digit()
            && characters[at + 1..].starts_with(&['0'; 3]);
        if before.is_lowercase() && character.is_uppercase() {
            spaced.push(' ');
        }
        if !groups_digits {
            spaced.push(character);
        }
    }
    fold(&spaced)
}

/// The words between two marks of punctuation.
fn phrase(text: &str) -> Vec<Word> {
    let is_date = |chunk: &&str| {
        let is_pattern = chunk.contains("yy") && chunk.contains("dd");
        is_pattern
            || chunk.matches(['-', '/', '.']).count() >= 2
                && chunk.starts_with(|c: char| c.is_ascii_digit())
    };
    let chunks = text.split_whitespace().filter(|chunk| !is_date(chunk));
    let texts: Vec<String> = chunks.flat_map(words).flat_map(without_currency).collect();
    let word = |(at, text): (usize, &String)| {
        let before = at.checked_sub(1).map_or("", |before| &texts[before]);
        let after = texts.get(at + 1).map_or("", String::as_str);
        let is_set_off =
            texts.len() == 1 || among(before, "in x") || is_currency(before) || is_currency(after);
        let text = match text.trim_start_matches('x') {
            "000" | "000s" | "1000s" => "thousands",
            "000000" | "000000s" => "millions",
            "1000" if is_set_off || text.starts_with('x') => "thousands",
            "1000000" if is_set_off || text.starts_with('x') => "millions",
            _ => text,
        };
        let is_year = |number: u64| (1900..2300).contains(&number);
        let is_counted = before.parse().is_ok_and(|number| !is_year(number));
        Word { text: text.to_owned(), is_counted, is_set_off }
    };
    texts.iter().enumerate().map(word).collect()
}

/// Parts a currency from the multiple that is joined to it, as in `EURm`, `MUSD` and `TEUR`.
fn without_currency(word: String) -> Vec<String> {
    let is_multiple = |text: &str| among(text, "k m mm mn mio bn 000");
    match (word.split_at_checked(3), word.split_at_checked(1)) {
        (Some((code, rest)), _) if is_currency(code) && is_multiple(rest) => {
            vec![code.to_owned(), rest.to_owned()]
        }
        (_, Some((letter, code))) if is_currency(code) && among(letter, "k m t") => {
            vec![code.to_owned(), letter.replace('t', "k")]
        }
        _ => vec![word],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_unit_however_it_is_written() {
        for (unit, texts) in [
            (
                Unit::Millions,
                &["in EUR millions", "Notional ($mm)", "Nominal MEUR", "notional_m", "EURm"][..],
            ),
            (Unit::Thousands, &["('000)", "Amounts x 1,000", "in 000s", "Beträge in TEUR", "£k"]),
            (Unit::BasisPoints, &["Vols in Basis Points", "spreadBps", "As of 2026-12-18 bp"]),
            (Unit::Percent, &["Rate (%)", "per cent", "percentRate"]),
            (Unit::Months, &["Expiry (M)", "tenor in months", "Term [mths]"]),
        ] {
            for text in texts {
                assert_eq!(Caption::of(text).unit(unit.measure()), Some(unit), "{text}");
            }
        }
    }

    #[test]
    fn a_quantity_a_date_or_a_name_gives_no_unit() {
        for text in [
            "Limit of 500 million",
            "Dates as (mm/dd/yyyy)",
            "MM desk",
            "Swaps over 10,000",
            "Due within 12 months",
            "Expiry month",
            "-100bp",
            "After a 5% shock",
        ] {
            assert!(!Caption::of(text).words().iter().any(Word::is_unit), "{text}");
        }
    }
}
