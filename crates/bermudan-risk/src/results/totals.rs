//! The sensitivities of a whole book.

use std::collections::HashMap;

use super::Sensitivity;
use crate::RiskFactor;

/// The derivatives of the whole book's figures, per 1.0 of one quote: what a desk hedges.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TotalSensitivity {
    /// The kind of quote.
    pub factor: RiskFactor,
    /// As [`Sensitivity::name`].
    pub name: String,
    /// As [`Sensitivity::bucket`].
    pub bucket: Option<String>,
    /// Of the value today, unless the quote cannot move.
    pub value: Option<f64>,
    /// Of CVA, if any netting set has one.
    pub cva: Option<f64>,
    /// Of DVA, if any has one.
    pub dva: Option<f64>,
    /// The sum of the netting sets' standard errors. They share their paths, so their errors are
    /// correlated, and the standard error of `cva` is at most this.
    pub cva_stderr_bound: Option<f64>,
}

impl TotalSensitivity {
    /// Adds up the netting sets' rows of each quote. The quotes keep the order of their first rows.
    pub fn of(rows: &[Sensitivity]) -> Vec<Self> {
        let mut places = HashMap::new();
        let mut by_quote: Vec<Vec<&Sensitivity>> = Vec::new();
        for row in rows {
            let place = *places.entry((row.factor, &row.name, &row.bucket)).or_insert_with(|| {
                by_quote.push(Vec::new());
                by_quote.len() - 1
            });
            by_quote[place].push(row);
        }
        by_quote.iter().map(|rows| Self::of_one_quote(rows)).collect()
    }

    fn of_one_quote(rows: &[&Sensitivity]) -> Self {
        // A sum that lacked a netting set would look like the whole book's.
        let is_whole = rows.iter().all(|row| row.value.is_some());
        let sum = |figure: fn(&Sensitivity) -> Option<f64>| {
            let figures = rows.iter().filter_map(|row| figure(row));
            figures.reduce(|sum, figure| sum + figure).filter(|_| is_whole)
        };
        Self {
            factor: rows[0].factor,
            name: rows[0].name.clone(),
            bucket: rows[0].bucket.clone(),
            value: sum(|row| row.value),
            cva: sum(|row| row.cva),
            dva: sum(|row| row.dva),
            cva_stderr_bound: sum(|row| row.cva_stderr),
        }
    }
}
