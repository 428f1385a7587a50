//! Lists of times in one cell.

use bermudan_dates::Tenor;

use crate::date;

/// The entries of a list in a cell. Spaces separate them, except inside a date or a tenor.
pub(crate) fn split_list(text: &str) -> Vec<&str> {
    // As in "Friday, March 19, 2027 12:00 AM".
    const LONGEST: usize = 6;
    let mut entries = Vec::new();
    for piece in text.split(['|', ';', '\n', '[', ']', '\'', '"']) {
        let offset = |word: &str| word.as_ptr().addr() - piece.as_ptr().addr();
        let words: Vec<&str> = piece.split_whitespace().collect();
        let mut rest = &words[..];
        while let [first, ..] = rest {
            let phrase = |count: usize| {
                piece[offset(first)..offset(rest[count - 1]) + rest[count - 1].len()]
                    .trim_matches(',')
            };
            let is_one = |&count: &usize| {
                date::spelling(phrase(count)).is_some() || phrase(count).parse::<Tenor>().is_ok()
            };
            // No date starts with two bare numbers, and long lists are mostly of those.
            let is_bare = |word: &&str| !word.ends_with('.') && word.parse::<f64>().is_ok();
            let longest = if rest.iter().take(2).all(is_bare) { 1 } else { LONGEST };
            let count = (2..=rest.len().min(longest)).rev().find(is_one).unwrap_or(1);
            entries.extend(Some(phrase(count)).filter(|entry| !entry.is_empty()));
            rest = &rest[count..];
        }
    }
    entries
}
