//! Numbers as spreadsheets print them.

use crate::words::narrow;

/// What separates a number's whole part from its fraction. The other mark groups its digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// As in 1,234.5.
    Point,
    /// As in 1.234,5.
    Comma,
}

impl Mark {
    pub(crate) fn symbol(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    pub(crate) fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }
}

const MINUS: [char; 5] = ['-', '\u{2212}', '\u{2013}', '\u{2012}', '\u{2011}'];
const CURRENCY_SIGNS: [&str; 22] = [
    "US$", "$", "€", "£", "¥", "₹", "₩", "USD", "EUR", "GBP", "CHF", "JPY", "CAD", "AUD", "NZD",
    "SEK", "NOK", "DKK", "HKD", "SGD", "CNY", "INR",
];

pub(crate) fn is_currency(text: &str) -> bool {
    CURRENCY_SIGNS.iter().any(|sign| sign.eq_ignore_ascii_case(text))
}

/// The currency that an amount is marked with. `$` and `¥` are shared, and count as the commonest.
pub fn currency(text: &str) -> Option<&'static str> {
    Some(match *CURRENCY_SIGNS.iter().rev().find(|sign| text.contains(**sign))? {
        "US$" | "$" => "USD",
        "€" => "EUR",
        "£" => "GBP",
        "¥" => "JPY",
        "₹" => "INR",
        code => code,
    })
}

/// The finite number that `text` spells if `mark` is the decimal mark.
///
/// It may have grouped digits, a currency, and a minus before it, after it or as parentheses.
pub(crate) fn parse(text: &str, mark: Mark) -> Option<f64> {
    if mark == Mark::Point
        && let Ok(number) = text.parse::<f64>()
    {
        return number.is_finite().then_some(number);
    }
    let text = narrow(text);
    let (sign, digits) = split_sign(&text);
    let (mantissa, exponent) = digits.split_at(digits.find(['e', 'E']).unwrap_or(digits.len()));
    let (whole, fraction) = mantissa.split_once(mark.symbol()).unwrap_or((mantissa, ""));
    let mut plain = ungroup(whole, mark)?;
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    plain.extend([".", fraction, exponent]);
    plain.parse::<f64>().ok().filter(|number| number.is_finite()).map(|number| sign * number)
}

/// The sign, and what is left without it and the currency, which stand in either order.
fn split_sign(text: &str) -> (f64, &str) {
    let text = without_currency(text);
    let negative = text
        .strip_prefix('(')
        .and_then(|inner| inner.strip_suffix(')'))
        .or_else(|| text.strip_prefix(MINUS))
        .or_else(|| text.strip_suffix(MINUS));
    match negative {
        Some(digits) => (-1.0, without_currency(digits)),
        None => (1.0, without_currency(text.strip_prefix('+').unwrap_or(text))),
    }
}

fn without_currency(text: &str) -> &str {
    let text = text.trim();
    let is_digit = |c: char| c.is_ascii_digit();
    if text.starts_with(is_digit) && text.ends_with(is_digit) {
        return text;
    }
    let bare = |sign: &&str| text.strip_prefix(sign).or_else(|| text.strip_suffix(sign));
    CURRENCY_SIGNS.iter().find_map(bare).unwrap_or(text).trim()
}

/// The digits of a whole part that is grouped in threes, or in the Indian twos and a three.
fn ungroup(whole: &str, mark: Mark) -> Option<String> {
    let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else {
        return Some(whole.to_owned());
    };
    let separates = separator == mark.other().symbol()
        || separator.is_whitespace()
        || "'’_".contains(separator);
    let groups: Vec<&str> = whole.split(separator).collect();
    let [first, middle @ .., last] = &groups[..] else { return None };
    let all_of =
        |size: usize| first.len() <= size && middle.iter().all(|group| group.len() == size);
    let digits = groups.concat();
    let regular = separates
        && first.starts_with(|c: char| c != '0')
        && last.len() == 3
        && (all_of(3) || all_of(2))
        && digits.bytes().all(|byte| byte.is_ascii_digit());
    regular.then_some(digits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_each_spelling_under_the_marks_that_allow_it() {
        for (text, point, comma) in [
            ("1234", Some(1234.0), Some(1234.0)),
            ("1,234", Some(1234.0), Some(1.234)),
            ("1.234", Some(1.234), Some(1234.0)),
            ("0.125", Some(0.125), None),
            ("1234,567", None, Some(1234.567)),
            ("1,234.5", Some(1234.5), None),
            ("1.234.567,5", None, Some(1_234_567.5)),
            ("1\u{202f}234,5", None, Some(1234.5)),
            ("1'234.5", Some(1234.5), None),
            ("12,34,567", Some(1_234_567.0), None),
            ("1,5E+03", None, Some(1500.0)),
            ("($1,200.50)", Some(-1200.5), None),
            ("$ (12)", Some(-12.0), Some(-12.0)),
            ("\u{2212}7,5 €", None, Some(-7.5)),
            ("250-", Some(-250.0), Some(-250.0)),
        ] {
            assert_eq!(
                (parse(text, Mark::Point), parse(text, Mark::Comma)),
                (point, comma),
                "{text}"
            );
        }
    }

    #[test]
    fn refuses_what_only_looks_like_a_number() {
        for text in
            ["", "-", ".", "nan", "inf", "1e999", "(-5)", "--5", "10k", "1 2", "1,2,3", "95%", "e5"]
        {
            assert_eq!(
                (parse(text, Mark::Point), parse(text, Mark::Comma)),
                (None, None),
                "{text}"
            );
        }
    }
}
