//! Matching what people type against what is known.

use std::borrow::Cow;
use std::fmt::Display;

use unicode_normalization::UnicodeNormalization;

use crate::Problem;

/// Drops the white space and invisible marks that copying and pasting leaves around text.
pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace()
            || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{1a}')
    })
}

/// Text with ASCII in place of the wide digits and signs of East Asian keyboards.
pub fn narrow(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let narrow =
        |c: char| if ('！'..='～').contains(&c) { char::from(c as u8 + 0x20) } else { c };
    text.chars().map(narrow).collect()
}

/// The form in which two names are the same name: letter case, the kind and count of spaces, and
/// the way an accent or a wide letter is encoded do not tell them apart.
pub fn fold(name: &str) -> String {
    let words: Vec<&str> = trim(name).split_whitespace().collect();
    if name.is_ascii() {
        return words.join(" ").to_ascii_lowercase();
    }
    // Through upper case, so that ß meets SS.
    words.join(" ").to_uppercase().to_lowercase().nfkc().collect()
}

/// A name's letters and digits alone, in lower case.
pub fn letters(name: &str) -> String {
    fold(name).chars().filter(|c| c.is_alphanumeric()).collect()
}

/// The words of a heading or a code, in lower case: `SELL_TO_OPEN`, `Lot size` and `netQty` alike.
pub fn words(text: &str) -> Vec<String> {
    let mut spaced = String::with_capacity(text.len());
    let mut after_lower_case = false;
    for character in text.chars() {
        if after_lower_case && character.is_uppercase() {
            spaced.push(' ');
        }
        after_lower_case = character.is_lowercase();
        spaced.push(character);
    }
    let folded = fold(&spaced);
    let words = folded.split(|c: char| !c.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// Whether `word` is in a list of words that spaces separate.
pub fn among(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

/// Whether `text` has a word of `list`, or is one when its words are run together.
pub fn mentions(text: &str, list: &str) -> bool {
    among(&letters(text), list) || words(text).iter().any(|word| among(word, list))
}

/// Whether `typed` is within a slip or two of `known`.
pub fn resembles(typed: &str, known: &str) -> bool {
    let (typed, known) = (letters(typed), letters(known));
    let slips = match known.chars().count() {
        0..=2 => 0,
        3..=5 => 1,
        _ => 2,
    };
    typed.len() <= known.len() + 8 && strsim::osa_distance(&typed, &known) <= slips
}

/// The known word that `typed` most likely stands for.
///
/// A wrong suggestion that is followed gives a wrong number. So a shared start is not enough, as of
/// `current_notional` and `currency`, and names that differ in their digits are different things.
pub fn nearest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let bare: String = letters(typed).chars().take(64).collect();
    let digits = |text: &str| text.chars().filter(char::is_ascii_digit).collect::<String>();
    let likeness = |word: &str| strsim::jaro_winkler(&bare, &letters(word));
    let plausible = |word: &&str| {
        let known = letters(word);
        let [ours, theirs] = [digits(&bare), digits(&known)];
        if !ours.is_empty() && !theirs.is_empty() && ours != theirs {
            return false;
        }
        let is_cut_or_drawn_out = known.starts_with(&bare) || bare.starts_with(&known);
        let is_as_long = bare.len().abs_diff(known.len()) <= 3;
        let is_alike = likeness(word) > 0.8 && (is_cut_or_drawn_out || is_as_long);
        let is_a_part = bare.len() >= 4 && known.contains(&bare);
        resembles(typed, word) || is_alike || is_a_part
    };
    known.into_iter().filter(plausible).max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}

/// A fix for a word that is not among `known`: the nearest one, or else all of them.
pub fn suggestion(typed: &str, known: &[&str]) -> String {
    match nearest(typed, known.iter().copied()) {
        Some(word) => format!("did you mean `{word}`?"),
        None => format!("use {}", listing(known.iter().map(|word| format!("`{word}`")), "or")),
    }
}

/// The choice that `text` names, whatever its case and punctuation.
///
/// # Errors
/// If it names none of them. The problem suggests the nearest.
pub fn choose<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T, Problem> {
    let exact = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
    let chosen = exact.or_else(|| choices.iter().find(|(name, _)| letters(name) == letters(text)));
    chosen.map(|&(_, choice)| choice).ok_or_else(|| {
        let names = choices.iter().map(|(name, _)| name);
        let problem =
            Problem::new(format!("{} is not {}", quoted(text), listing(names.clone(), "or")));
        match nearest(text, names.copied()) {
            Some(name) => problem.with_fix(format_args!("did you mean `{name}`?")),
            None => problem,
        }
    })
}

/// "a, b and c", cut short after a dozen.
pub fn listing(items: impl IntoIterator<Item = impl Display>, conjunction: &str) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(12).map(|item| item.to_string()).collect();
    match items.count() {
        0 => {}
        more => shown.push(format!("{more} more")),
    }
    match shown.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} {conjunction} {last}", others.join(", ")),
        None => String::new(),
    }
}

/// The user's text as a message shows it: in backticks, on one line, and not endless.
pub fn quoted(text: &str) -> String {
    let mut characters = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let shown: String = characters.by_ref().take(60).collect();
    format!("`{shown}{}`", if characters.next().is_some() { "..." } else { "" })
}

/// Finds names as they are written, or else as [`fold`] sees them.
#[derive(Default)]
pub struct Names {
    names: Vec<String>,
    exact: std::collections::HashMap<String, usize>,
    /// None where two names differ only in case, so that a third spelling means neither.
    folded: std::collections::HashMap<String, Option<usize>>,
}

impl Names {
    /// These names, indexed in their order.
    pub fn new<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        let mut all = Self::default();
        for name in names {
            all.add(name);
        }
        all
    }

    /// Adds a name, and returns its index.
    pub fn add(&mut self, name: &str) -> usize {
        let index = self.names.len();
        self.names.push(name.to_owned());
        self.exact.insert(name.to_owned(), index);
        self.folded.entry(fold(name)).and_modify(|other| *other = None).or_insert(Some(index));
        index
    }

    /// The index of `name`.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.exact.get(name).copied().or_else(|| *self.folded.get(&fold(name))?)
    }

    /// Whether it has `name` in just that spelling.
    pub fn has_exactly(&self, name: &str) -> bool {
        self.exact.contains_key(name)
    }

    /// The names as written, by index.
    pub fn all(&self) -> &[String] {
        &self.names
    }

    /// The index of `name`. `kind` says what the names are, as in "the book's underlyings".
    ///
    /// # Errors
    /// If it is not among them. The problem suggests the nearest.
    pub fn require(&self, name: &str, kind: &str) -> Result<usize, Problem> {
        self.find(name).ok_or_else(|| {
            let known: Vec<&str> = self.names.iter().map(String::as_str).collect();
            Problem::new(format!("{} is not among {kind}", quoted(name)))
                .with_fix(suggestion(name, &known))
        })
    }
}
