/// The result of any call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a name, a date or a schedule was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text does not name a calendar, day count, roll, direction or tenor.
    #[error("`{text}` is not a {kind}; use {expected}")]
    #[non_exhaustive]
    Unknown {
        /// What was being read, such as `calendar`.
        kind: &'static str,
        /// The text as it was given.
        text: String,
        /// What would have been right.
        expected: &'static str,
    },
    /// The result would fall outside the years -9999 to 9999.
    #[error("the date is out of range")]
    OutOfRange,
    /// The terms of a schedule contradict each other, or give too many periods.
    #[error("{0}")]
    Schedule(String),
}

impl Error {
    pub(crate) fn unknown(kind: &'static str, text: &str, expected: &'static str) -> Self {
        Self::Unknown { kind, text: text.trim().to_owned(), expected }
    }
}
