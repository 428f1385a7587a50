//! A book's tree of values, as the files that it names add to it.

use bermudan_input::words::letters;
use bermudan_input::{Cell, Kind};
use bermudan_products::internal::{built_in, same_index};
use bermudan_risk::internal::FxSeriesName;

use crate::Value;
use crate::read::par_quotes::{OF_CURRENCY, OF_INDEX};

pub(super) struct Tree(Value);

fn pairs(table: &Value) -> &[(String, Value)] {
    if let Kind::Table(pairs) = table.kind() { pairs } else { &[] }
}

/// `table` with `value` under `keys`. What is not a table stays, for the reader to refuse.
fn with(table: &Value, keys: &[&str], value: Value) -> Value {
    let [key, rest @ ..] = keys else { return value };
    if !matches!(table.kind(), Kind::Table(_) | Kind::Empty) {
        return table.clone();
    }
    let mut pairs = pairs(table).to_vec();
    match pairs.iter_mut().find(|(name, _)| name == key) {
        Some((_, inner)) => *inner = with(inner, rest, value),
        None => pairs.push((key.to_string(), with(&Value::EMPTY, rest, value))),
    }
    table.line().into_iter().fold(Value::table(pairs), Value::on_line)
}

impl Tree {
    pub(super) fn new(root: Value) -> Self {
        Self(root)
    }

    pub(super) fn into_value(self) -> Value {
        self.0
    }

    pub(super) fn get(&self, keys: &[&str]) -> Option<&Value> {
        let inner = |table, key: &&str| {
            pairs(table).iter().find(|(name, _)| name == key).map(|(_, value)| value)
        };
        keys.iter().try_fold(&self.0, inner).filter(|value| !value.is_empty())
    }

    pub(super) fn set(&mut self, keys: &[&str], value: Value) {
        self.0 = with(&self.0, keys, value);
    }

    /// The keys of the table under `keys`.
    pub(super) fn names(&self, keys: &[&str]) -> impl Iterator<Item = &str> {
        self.get(keys).into_iter().flat_map(pairs).map(|(name, _)| name.as_str())
    }

    /// The key by which the table of a currency or an index gives its curve, if it does.
    pub(super) fn curve_key(&self, table: &[impl AsRef<str>]) -> Option<&'static str> {
        let table: Vec<&str> = table.iter().map(AsRef::as_ref).collect();
        let mut keys = ["rate", "discount"].into_iter().chain(OF_INDEX).chain(OF_CURRENCY);
        keys.find(|&key| self.get(&[&table[..], &[key]].concat()).is_some())
    }

    /// The book's own currency, if it names one.
    pub(super) fn currency(&self) -> Option<&str> {
        Cell::of(self.get(&["market", "currency"])?).as_text()
    }

    /// The key under `[currencies]` of the currency that `name` gives.
    pub(super) fn foreign_currency(&self, name: &str) -> Option<&str> {
        self.names(&["currencies"]).find(|code| letters(code) == letters(name))
    }

    /// Whether `name` is that of an exchange rate between two of the book's currencies.
    pub(super) fn has_exchange_rate(&self, name: &str) -> bool {
        let is_known = |code: &String| {
            self.currency().is_some_and(|own| own.eq_ignore_ascii_case(code))
                || self.foreign_currency(code).is_some()
        };
        FxSeriesName::parse(name)
            .is_some_and(|it| it.codes[0] != it.codes[1] && it.codes.iter().all(is_known))
    }

    /// The key under `[indices]` for `name`: that of the book's own spelling, or `name` itself for
    /// a built-in index in one of the book's currencies.
    pub(super) fn index(&self, name: &str) -> Option<String> {
        if let Some(described) = self.names(&["indices"]).find(|key| same_index(key, name)) {
            return Some(described.to_owned());
        }
        let currency = built_in(name)?.currency;
        let is_own = self.currency().is_none_or(|own| own.eq_ignore_ascii_case(currency));
        (is_own || self.foreign_currency(currency).is_some()).then(|| name.to_owned())
    }
}
