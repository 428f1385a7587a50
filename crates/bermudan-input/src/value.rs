use jiff::civil::Date;

use crate::When;

/// A setting, a list or a table of settings: a book that was never a file.
///
/// Text is read as in a book, so `"2027-03-19"` is a date, `"3M"` a tenor and `"6%"` a rate. The
/// default value is empty, and stands for a key or a cell that was left out.
///
/// ```
/// # use bermudan_input::Value;
/// let acme = Value::table([("spot", 100.0), ("vol", 0.2)]);
/// // A table of cells is a list of rows, the header first.
/// let trades = Value::list([
///     Value::list(["Type", "Strike", "Expiry"]),
///     Value::list([Value::from("put"), Value::from(95.0), Value::from("6M")]),
/// ]);
/// let book = Value::table([("underlyings", Value::table([("ACME", acme)])), ("trades", trades)]);
/// # assert!(!book.is_empty());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Value {
    pub(crate) kind: Kind,
    /// Where it stands in its file, counted from 1.
    pub(crate) line: Option<usize>,
}

/// What a [`Value`] holds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Kind {
    /// Nothing.
    #[default]
    Empty,
    /// A number, which may be infinite.
    Number(f64),
    /// Text, as it was given.
    Text(String),
    /// A calendar day.
    Date(Date),
    /// Values in order.
    List(Vec<Value>),
    /// Keys and their values, in the order given.
    Table(Vec<(String, Value)>),
}

impl Value {
    /// A key or a cell that was left out.
    #[doc(hidden)]
    pub const EMPTY: Self = Self { kind: Kind::Empty, line: None };

    /// A list of values.
    pub fn list(items: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Kind::List(items.into_iter().map(Into::into).collect()).into_value()
    }

    /// A table of keys and their values.
    pub fn table(entries: impl IntoIterator<Item = (impl Into<String>, impl Into<Self>)>) -> Self {
        let entries = entries.into_iter().map(|(key, value)| (key.into(), value.into()));
        Kind::Table(entries.collect()).into_value()
    }

    /// What it holds.
    #[doc(hidden)]
    pub fn kind(&self) -> &Kind {
        &self.kind
    }

    /// Where it stands in its file, counted from 1.
    #[doc(hidden)]
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The same value, as standing on `line` of its file.
    #[must_use]
    #[doc(hidden)]
    pub fn on_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    /// A calendar day.
    #[doc(hidden)]
    pub fn date(date: Date) -> Self {
        Kind::Date(date).into_value()
    }

    /// Whether it stands for a key or a cell that was left out.
    #[doc(hidden)]
    pub fn is_empty(&self) -> bool {
        matches!(self.kind, Kind::Empty)
    }

    /// A whole number. One that a float cannot hold, such as a seed, keeps its digits as text.
    #[doc(hidden)]
    pub fn whole(number: i128) -> Self {
        if number.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS {
            Self::from(number as f64)
        } else {
            Self::from(number.to_string())
        }
    }
}

impl Kind {
    fn into_value(self) -> Value {
        Value { kind: self, line: None }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Kind::Number(number).into_value()
    }
}

impl From<i64> for Value {
    fn from(number: i64) -> Self {
        Self::whole(number.into())
    }
}

impl From<When> for Value {
    fn from(when: When) -> Self {
        match when {
            When::Years(years) => years.into(),
            When::Date(date) => Self::date(date),
            When::Tenor(tenor) => tenor.to_string().into(),
        }
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Kind::Text(text).into_value()
    }
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map(Into::into).unwrap_or_default()
    }
}
