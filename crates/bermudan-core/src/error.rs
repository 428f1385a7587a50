use std::fmt::Display;

/// The result of any call that checks its input.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a contract, a model, a fit or a run was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input is out of its range, or past one of the [limits](crate::limits).
    #[error("{name}: {reason}")]
    #[non_exhaustive]
    Invalid {
        /// The input at fault.
        name: String,
        /// What is wrong with it, and what would be right.
        reason: String,
    },
    /// The inputs are valid one by one, but the computation has no finite result.
    #[error("the computation failed: {0}")]
    Numerical(String),
    /// The caller asked a run to stop.
    #[error("the run was cancelled")]
    Cancelled,
}

impl Error {
    /// Blames the input called `name`.
    pub fn invalid(name: impl Display, reason: impl Display) -> Self {
        Self::Invalid { name: name.to_string(), reason: reason.to_string() }
    }

    /// Wraps the failure of a numerical routine.
    pub fn numerical(cause: impl Display) -> Self {
        Self::Numerical(cause.to_string())
    }
}
