use bermudan_input::Problem;

pub(crate) type Result<T> = std::result::Result<T, Refusal>;

/// Why a trade or a netting set cannot be taken as it is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    /// The line of the element at fault, from 1.
    pub line: usize,
    /// Its name.
    pub element: String,
    /// The cause and the fix.
    pub problem: Box<Problem>,
    /// True for what ORE may accept but has no value here, and false for a mistake.
    pub is_unsupported: bool,
}
