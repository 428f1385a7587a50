use crate::statistics::{mean, weighted_mean};

/// The discount factor from a horizon to today.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Discount<'a> {
    /// Rates are not random, so all paths share that of today's curve.
    Curve(f64),
    /// One over the bank account, on each path.
    Paths(&'a [f64]),
}

impl Discount<'_> {
    /// The discount factor on one path, or `None` if the paths have their own and this is not one.
    pub fn on(&self, path: usize) -> Option<f64> {
        match *self {
            Self::Curve(discount) => Some(discount),
            Self::Paths(discounts) => discounts.get(path).copied(),
        }
    }

    /// The mean over the paths of the discounted `term` of `values`.
    #[inline(always)]
    pub(crate) fn mean(&self, values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
        match *self {
            Self::Curve(discount) => discount * mean(values, term),
            Self::Paths(discounts) => weighted_mean(values, discounts, term),
        }
    }
}
