//! A problem with one term of a product.

use std::fmt::Display;

use bermudan_base::Problem;

/// What is wrong or doubtful about a product, and the term that it is about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fault {
    /// The term as a book names it, such as `notional`. It is empty for the whole trade or leg.
    pub key: &'static str,
    /// The place of the leg that has the term, from 0.
    pub leg: Option<usize>,
    /// The cause, and any fix.
    pub problem: Box<Problem>,
}

impl Fault {
    /// Blames the term called `key`.
    pub fn new(key: &'static str, cause: impl Display) -> Self {
        Self::of(key, Problem::new(cause))
    }

    /// Blames the term called `key` for a problem that may have a fix.
    pub fn of(key: &'static str, problem: Problem) -> Self {
        Self { key, leg: None, problem: Box::new(problem) }
    }

    pub(crate) fn missing(key: &'static str, wanted: &str) -> Self {
        Self::new(key, "is missing").with_fix(format_args!("give {wanted}"))
    }

    /// Says what to change.
    #[must_use]
    pub fn with_fix(self, fix: impl Display) -> Self {
        Self { problem: Box::new(self.problem.with_fix(fix)), ..self }
    }

    /// Blames the term in the leg at this place.
    #[must_use]
    pub fn in_leg(self, leg: usize) -> Self {
        Self { leg: Some(leg), ..self }
    }
}

impl From<Problem> for Fault {
    fn from(problem: Problem) -> Self {
        Self::of("", problem)
    }
}

impl From<bermudan_core::Error> for Fault {
    fn from(error: bermudan_core::Error) -> Self {
        Self::new("", error)
    }
}

/// Makes a [`Fault`] of any error.
pub(crate) trait AtKey<T> {
    fn at_key(self, key: &'static str) -> Result<T, Fault>;
}

impl<T> AtKey<T> for Result<T, Problem> {
    fn at_key(self, key: &'static str) -> Result<T, Fault> {
        self.map_err(|problem| Fault::of(key, problem))
    }
}

impl<T> AtKey<T> for bermudan_dates::Result<T> {
    fn at_key(self, key: &'static str) -> Result<T, Fault> {
        self.map_err(|cause| Fault::new(key, cause))
    }
}
