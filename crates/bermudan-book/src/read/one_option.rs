//! A book of one option, from the terms that the command takes as flags.

use std::path::Path;

use bermudan_input::Cell;
use bermudan_input::words::{quoted, suggestion};

use super::reader::Reader;
use crate::{Book, Problem, Result, Value};

const TRADE: [&str; 7] =
    ["type", "strike", "quantity", "multiplier", "expiry", "exercise", "first_exercise"];
const UNDERLYING: [&str; 5] = ["spot", "vol", "dividend_yield", "dividends", "jumps"];
const OTHERS: [&str; 4] = ["valuation_date", "rate", "drift", "real_world_vol"];

/// A list of pairs from its form in a flag, `0.25:0.02,1Y:0.04`. Any other value stays as it is.
fn with_pairs(value: Value) -> Value {
    match Cell::of(&value) {
        Cell::Text(text) if text.contains(':') => {
            Value::list(text.split(',').map(|pair| Value::list(pair.split(':'))))
        }
        _ => value,
    }
}

impl Book {
    /// A book of one trade, `option`, on one underlying, `S`. Messages name the terms as flags.
    ///
    /// | Terms | Meaning |
    /// |---|---|
    /// | `type`, `strike`, `quantity`, `multiplier`, `expiry`, `exercise`, `first_exercise` | as in `[[trades]]` |
    /// | `spot`, `vol`, `dividend_yield`, `dividends`, `jumps` | as in `[underlyings]` |
    /// | `rate`, `valuation_date` | as in a book |
    /// | `drift`, `real_world_vol` | the underlying's `real_world` |
    ///
    /// As text, a list is written `0.5,1`, and a curve or dividends `0.5:0.02,1Y:0.03`.
    ///
    /// ```
    /// use bermudan_book::Book;
    ///
    /// let terms = [("type", "put"), ("spot", "100"), ("strike", "-1"), ("rate", "6%"), ("vol", "0.2"), ("expiry", "1")];
    /// let error = Book::one_option(&terms.map(|(key, text)| (key, text.into()))).unwrap_err();
    /// assert_eq!(error.to_string(), "--strike: must be positive, not -1");
    /// ```
    ///
    /// # Errors
    /// If a term is unknown, missing or wrong. The error holds every such problem.
    pub fn one_option(terms: &[(&str, Value)]) -> Result<Self> {
        let mut reader = Reader { flags: true, ..Reader::default() };
        let known = [&TRADE[..], &UNDERLYING, &OTHERS].concat();
        for (key, _) in terms.iter().filter(|(key, _)| !known.contains(key)) {
            let problem = Problem::new(format!("unknown term {}", quoted(key)));
            reader.findings.refuse("", problem.with_fix(suggestion(key, &known)));
        }
        let get = |key: &str| {
            terms
                .iter()
                .rev()
                .find(|(name, _)| *name == key)
                .map(|(_, value)| value.clone())
                .unwrap_or_default()
        };
        let real_world = [("drift", get("drift")), ("vol", get("real_world_vol"))];
        let real_world =
            real_world.iter().any(|(_, value)| !value.is_empty()).then(|| Value::table(real_world));
        let underlying = UNDERLYING.map(|key| (key, with_pairs(get(key))));
        let underlying =
            Value::table(underlying.into_iter().chain([("real_world", real_world.into())]));
        let trade = Value::table(
            TRADE.map(|key| (key, get(key))).into_iter().chain([("id", "option".into())]),
        );
        let book = Value::table([
            ("valuation_date", get("valuation_date")),
            ("market", Value::table([("rate", with_pairs(get("rate")))])),
            ("underlyings", Value::table([("S", underlying)])),
            ("trades", Value::list([trade])),
        ]);
        reader.book(&book, Path::new(""), None)
    }
}
