//! The symbols of listed options, as exchanges, brokers and Bloomberg write them.

use bermudan_core::PayoffType;
use jiff::civil::Date;

const MONTHS: [&str; 12] =
    ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"];
/// The roots of the cash-settled index options of US exchanges, which are European.
const EUROPEAN_ROOTS: [&str; 12] =
    ["SPX", "SPXW", "XSP", "XEO", "NDX", "NDXP", "XND", "RUT", "RUTW", "DJX", "VIX", "VIXW"];

/// What a symbol says of an option.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Symbol {
    /// The underlying's ticker, or an exchange's variant of it.
    pub(super) root: String,
    pub(super) expiry: Date,
    pub(super) payoff_type: PayoffType,
    pub(super) strike: f64,
    /// Whether it is an option on an index.
    pub(super) is_european: bool,
    /// Whether it names an exchange outside the US, where a contract need not be for 100 shares.
    pub(super) is_foreign: bool,
}

impl Symbol {
    /// Reads any of these:
    ///
    /// | Of | Example |
    /// |---|---|
    /// | the OCC, with or without its spaces | `ACME  261218C00105000` |
    /// | streaming quotes | `.ACME261218C105` |
    /// | Fidelity | `-ACME261218C105` |
    /// | Schwab | `ACME 12/18/2026 105.00 C` |
    /// | Interactive Brokers' statements | `ACME 18DEC26 105 C` |
    /// | Interactive Brokers' screens | `ACME Dec18'26 105 CALL` |
    /// | Bloomberg | `ACME US 12/18/26 C105 Equity` |
    pub(super) fn parse(text: &str) -> Option<Self> {
        let text = text.to_ascii_uppercase();
        let words: Vec<&str> = text.split_whitespace().collect();
        if !words.iter().all(|word| word.is_ascii()) {
            return None;
        }
        let mut symbol = occ(&words)
            .or_else(|| spelt(&words))
            .or_else(|| schwab(&words))
            .or_else(|| bloomberg(&words))?;
        symbol.is_european |= EUROPEAN_ROOTS.contains(&symbol.root.as_str());
        // A root that starts with a slash is a future.
        let is_ticker = symbol.root.starts_with(|c: char| c.is_ascii_alphanumeric());
        (is_ticker && symbol.strike > 0.0 && symbol.strike.is_finite()).then_some(symbol)
    }

    fn new(root: &[&str], expiry: Date, right: &str, strike: f64) -> Option<Self> {
        let payoff_type = match right {
            "C" | "CALL" => PayoffType::Call,
            "P" | "PUT" => PayoffType::Put,
            _ => return None,
        };
        Some(Self {
            root: root.join(" "),
            expiry,
            payoff_type,
            strike,
            is_european: false,
            is_foreign: false,
        })
    }
}

/// Whether a text that is no symbol was probably meant as one.
pub(super) fn resembles_option(text: &str) -> bool {
    let text = text.to_ascii_uppercase();
    let is_occ_core = |core: &[u8; 7]| {
        core[..5].iter().all(u8::is_ascii_digit)
            && b"CP".contains(&core[5])
            && core[6].is_ascii_digit()
    };
    let is_right = |word: &str| {
        ["CALL", "PUT", "C", "P"]
            .contains(&word.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.'))
    };
    let has_digit = text.contains(|c: char| c.is_ascii_digit());
    text.as_bytes().array_windows().any(is_occ_core)
        || has_digit && text.split_whitespace().skip(2).any(is_right)
}

/// The root, YYMMDD, C or P, and the strike: in thousandths as eight digits, or as it is after a
/// leading dot or hyphen.
fn occ(words: &[&str]) -> Option<Symbol> {
    let (last, earlier) = words.split_last()?;
    let right = last.rfind(['C', 'P'])?;
    let (joined_root, digits) = last[..right].split_at_checked(right.checked_sub(6)?)?;
    let root = [earlier.join(" ").as_str(), joined_root].concat();
    let strike = &last[right + 1..];
    let (root, strike) = match root.strip_prefix(['.', '-']) {
        Some(root) if strike.len() < 8 || strike.contains('.') => (root, decimal(strike)?),
        _ if strike.len() == 8 => (
            root.trim_start_matches("O:").trim_start_matches('-'),
            f64::from(whole::<u32>(strike)?) / 1000.0,
        ),
        _ => return None,
    };
    let expiry = date(&digits[..2], whole(&digits[2..4])?, &digits[4..])?;
    Symbol::new(&[root], expiry, &last[right..=right], strike)
}

/// The root, a date with its month in letters, the strike and the right. An exchange may follow.
fn spelt(words: &[&str]) -> Option<Symbol> {
    words.array_windows().enumerate().skip(1).find_map(|(at, [day, strike, right])| {
        let month = MONTHS.iter().position(|month| day.contains(month))?;
        let (day, year) = match day.split_once(MONTHS[month])? {
            ("", rest) => rest.split_once('\'')?,
            day_and_year => day_and_year,
        };
        // A trading class may stand in brackets after the ticker.
        let root: Vec<&str> =
            words[..at].iter().copied().filter(|word| !word.starts_with('(')).collect();
        Symbol::new(&root, date(year, month as i8 + 1, day)?, right, decimal(strike)?)
    })
}

/// The root, MM/DD/YYYY, the strike and the right.
fn schwab(words: &[&str]) -> Option<Symbol> {
    let [root, day, strike, right] = *words else { return None };
    // An index's root has a dollar sign.
    Symbol::new(&[root.trim_start_matches('$')], month_first(day)?, right, decimal(strike)?)
}

fn month_first(text: &str) -> Option<Date> {
    let [month, day, year] = text.split('/').collect::<Vec<_>>()[..] else { return None };
    date(year, whole(month)?, day)
}

/// The ticker, perhaps an exchange, MM/DD/YY, the right with the strike, and perhaps a sector.
fn bloomberg(words: &[&str]) -> Option<Symbol> {
    let (words, is_index) = match words {
        [words @ .., "EQUITY"] => (words, false),
        [words @ .., "INDEX"] => (words, true),
        _ => (words, false),
    };
    let (root, exchange, day, terms) = match *words {
        [root, day, terms] => (root, "US", day, terms),
        [root, exchange, day, terms] if exchange.len() == 2 => (root, exchange, day, terms),
        _ => return None,
    };
    let (right, strike) = terms.split_at_checked(1)?;
    let symbol = Symbol::new(&[root], month_first(day)?, right, decimal(strike)?)?;
    let is_foreign = exchange != "US" || is_index && !EUROPEAN_ROOTS.contains(&root);
    Some(Symbol { is_european: is_index && root != "OEX", is_foreign, ..symbol })
}

fn date(year: &str, month: i8, day: &str) -> Option<Date> {
    let century = match year.len() {
        2 => 2000,
        4 => 0,
        _ => return None,
    };
    Date::new(century + whole::<i16>(year)?, month, whole(day)?).ok()
}

fn whole<T: std::str::FromStr>(digits: &str) -> Option<T> {
    digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse().ok())?
}

fn decimal(text: &str) -> Option<f64> {
    text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.').then(|| text.parse().ok())?
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_option() {
        let spellings = [
            "ACME  261218C00105500",
            "acme261218c00105500",
            "ACME\u{a0}\u{a0}261218C00105500",
            "O:ACME261218C00105500",
            ".ACME261218C105.5",
            " -ACME261218C105.5",
            "ACME 12/18/2026 105.50 C",
            "ACME 18DEC26 105.5 C",
            "ACME Dec18'26 105.5 CALL",
            "ACME (ACME) Dec18'26 105.5 CALL @AMEX",
            "ACME US 12/18/26 C105.5 Equity",
            "ACME 12/18/2026 C105.50",
        ];
        let expected = Symbol::new(&["ACME"], jiff::civil::date(2026, 12, 18), "C", 105.5);
        for text in spellings {
            assert_eq!(Symbol::parse(text), expected, "{text}");
            for (end, _) in text.char_indices() {
                Symbol::parse(&text[..end]);
                Symbol::parse(&text[end..]);
            }
        }
    }

    #[test]
    fn a_slip_is_told_from_a_share() {
        for slip in ["ACME  261318C00105000", "ACME  261218C0010500", "ACME US 12/26 C105 Equity"] {
            assert!(Symbol::parse(slip).is_none() && resembles_option(slip), "{slip}");
        }
        for share in
            ["ACME", "BRK B", "ACME US Equity", "USD", "/ESZ6", "037833100", "ACME INC CL C"]
        {
            assert!(Symbol::parse(share).is_none() && !resembles_option(share), "{share}");
        }
    }
}
