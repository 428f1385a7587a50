use bermudan_market::RateCurve;

use crate::order;
use crate::scratch::Pool;

/// What every step of a run shares.
pub(crate) struct Settings<'a> {
    pub(crate) quantile: f64,
    pub(crate) tolerance: f64,
    pub(crate) rates: &'a RateCurve,
    pub(crate) paths: usize,
    pub(crate) rows: Pool<f64>,
    pub(crate) entries: Pool<order::Entry>,
}

impl<'a> Settings<'a> {
    pub(crate) fn new(quantile: f64, tolerance: f64, rates: &'a RateCurve, paths: usize) -> Self {
        Self { quantile, tolerance, rates, paths, rows: Pool::default(), entries: Pool::default() }
    }
}
