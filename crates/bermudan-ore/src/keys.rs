//! The keys of a book, as they are written here.

use bermudan_input::Value;

/// The keys of a table in a book.
pub(crate) type Keys = Vec<(&'static str, Value)>;

/// One number, or a list with one for each period.
pub(crate) fn steps(numbers: Option<Vec<f64>>) -> Value {
    match numbers.as_deref() {
        Some([first, rest @ ..]) if rest.iter().all(|number| number == first) => (*first).into(),
        _ => numbers.map(Value::list).into(),
    }
}
