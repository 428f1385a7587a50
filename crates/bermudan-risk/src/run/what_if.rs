//! The change that new trades make to each netting set's summary.

use crate::{NettingSetExposure, WhatIf};

/// The columns of `summary.csv`. Those of funding are there only if they have a figure.
fn measures(set: &NettingSetExposure) -> Vec<(&'static str, Option<f64>)> {
    let summary = &set.summary;
    let always = [
        ("value", Some(set.value)),
        ("peak_pfe", Some(summary.peak_pfe)),
        ("epe", Some(summary.epe)),
        ("effective_epe", Some(summary.effective_epe)),
        ("ead", Some(summary.ead)),
        ("cva", summary.cva),
        ("dva", summary.dva),
        ("cva_stderr", summary.cva_stderr),
    ];
    let funding = [("fca", summary.fca), ("fba", summary.fba)];
    always.into_iter().chain(funding.into_iter().filter(|(_, figure)| figure.is_some())).collect()
}

/// `before` is None for a netting set that has only new trades.
pub(super) fn changes(
    before: Option<&NettingSetExposure>,
    after: &NettingSetExposure,
) -> Vec<WhatIf> {
    let before = before.map(measures);
    let row = |(place, (measure, figure)): (usize, (&str, Option<f64>))| WhatIf {
        netting_set: after.name.clone(),
        measure: measure.to_owned(),
        before: before.as_ref().map_or(figure.map(|_| 0.0), |before| before[place].1),
        after: figure,
    };
    measures(after).into_iter().enumerate().map(row).collect()
}
