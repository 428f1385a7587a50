/// Why a numerical routine gave no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MathError {
    /// An input is NaN or outside the routine's domain, or the result is not finite.
    #[error("a value is not a finite number in the routine's domain")]
    NotANumber,
    /// The arguments do not fit together.
    #[error("{0}")]
    Shape(&'static str),
    /// An iteration did not settle.
    #[error("an iteration did not converge")]
    NoConvergence,
}
