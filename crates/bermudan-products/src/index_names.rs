//! The names of the built-in indices, in their usual spellings.

use bermudan_base::words::{among, words};
use bermudan_dates::Tenor;

/// An index at every tenor that it has.
#[derive(Debug, PartialEq)]
pub(crate) struct Family {
    pub(crate) name: &'static str,
    pub(crate) currency: &'static str,
    is_overnight: bool,
    /// In lower case, with no currency and no tenor. Bloomberg's tickers are among them.
    spellings: &'static str,
}

const fn overnight(name: &'static str, currency: &'static str, spellings: &'static str) -> Family {
    Family { name, currency, is_overnight: true, spellings }
}

const fn term(name: &'static str, currency: &'static str, spellings: &'static str) -> Family {
    Family { name, currency, is_overnight: false, spellings }
}

/// `LIBOR` alone names no index, so its spellings have their currency.
const FAMILIES: [Family; 21] = [
    overnight("ESTR", "EUR", "estr ester eurostr estron"),
    overnight("EONIA", "EUR", "eonia"),
    overnight("SOFR", "USD", "sofr sofrrate"),
    overnight("FedFunds", "USD", "fedfunds fedfund federalfunds effr fedl01"),
    overnight("SONIA", "GBP", "sonia sonion"),
    overnight("SARON", "CHF", "saron srfxon3"),
    overnight("TONA", "JPY", "tona tonar mutkcalm"),
    overnight("CORRA", "CAD", "corra caonrepo"),
    overnight("AONIA", "AUD", "aonia rbacor"),
    overnight("SWESTR", "SEK", "swestr"),
    overnight("NOWA", "NOK", "nowa"),
    term("EURIBOR", "EUR", "euribor"),
    term("TIBOR", "JPY", "tibor"),
    term("CDOR", "CAD", "cdor bacdor"),
    term("BBSW", "AUD", "bbsw bbrbbsw"),
    term("STIBOR", "SEK", "stibor stib"),
    term("NIBOR", "NOK", "nibor"),
    term("LIBOR", "USD", "usdlibor liborusd"),
    term("LIBOR", "GBP", "gbplibor liborgbp"),
    term("LIBOR", "CHF", "chflibor liborchf"),
    term("LIBOR", "JPY", "jpylibor liborjpy"),
];

/// What ISDA's names add: the publisher, or that an overnight rate is compounded as usual.
const ENDINGS: [&str; 10] = [
    "compound",
    "ois",
    "h15",
    "reuters",
    "telerate",
    "bloomberg",
    "bba",
    "side",
    "overnight",
    "on",
];
/// The start of Bloomberg's ticker for a term rate, as in `EUR006M`, and the name that it stands for.
const TICKERS: [(&str, &str); 3] =
    [("eur0", "euribor"), ("us00", "usdlibor"), ("bp00", "gbplibor")];

/// The family and the tenor that `name` spells. The tenor is None for an overnight rate.
pub(crate) fn identify(name: &str) -> Option<(&'static Family, Option<Tenor>)> {
    let name: String = words(&name.replace('€', "E")).iter().map(|word| shortened(word)).collect();
    // Bloomberg's tickers end in their sector. `SOFR Index` and `SONIA Index` are other series.
    let is_ticker = |rest: &&str| FAMILIES.iter().all(|it| !it.name.eq_ignore_ascii_case(rest));
    let name = name.strip_suffix("index").filter(is_ticker).unwrap_or(&name);
    let overnight = name.strip_suffix("1d").unwrap_or(name);
    if let Some(family) = FAMILIES.iter().find(|it| it.is_overnight && it.is_spelt(overnight)) {
        return Some((family, None));
    }
    let ticker = TICKERS
        .iter()
        .find_map(|(start, full)| Some(format!("{full}{}", name.strip_prefix(start)?)));
    let (rest, tenor) = without_tenor(ticker.as_deref().unwrap_or(name))?;
    let family = FAMILIES.iter().find(|it| !it.is_overnight && it.is_spelt(&rest))?;
    Some((family, Some(tenor)))
}

impl Family {
    /// Whether `name` is one of its spellings, perhaps after its currency and before [`ENDINGS`].
    fn is_spelt(&self, name: &str) -> bool {
        let without_currency = name
            .split_at_checked(3)
            .and_then(|(code, rest)| code.eq_ignore_ascii_case(self.currency).then_some(rest));
        let mut shorter = ENDINGS.iter().filter_map(|ending| name.strip_suffix(ending));
        [Some(name), without_currency].into_iter().flatten().any(|it| among(it, self.spellings))
            || name.len() < 64 && shorter.any(|shorter| self.is_spelt(shorter))
    }
}

/// `word` with `m` for a closing `month` or the like.
fn shortened(word: &str) -> String {
    let count =
        ["months", "month", "mths", "mth", "mo"].iter().find_map(|it| word.strip_suffix(it));
    count.map_or(word.to_owned(), |count| format!("{count}m"))
}

/// The letters around a tenor of up to a year, as in `euribor6m` or `3mstibor`, and that tenor.
fn without_tenor(name: &str) -> Option<(String, Tenor)> {
    let (before, rest) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    let (tenor, after) = rest.split_at(rest.find(['m', 'y'])? + 1);
    let tenor: Tenor = tenor.parse().ok()?;
    (1..=12).contains(&tenor.as_months()?).then(|| (format!("{before}{after}"), tenor))
}
