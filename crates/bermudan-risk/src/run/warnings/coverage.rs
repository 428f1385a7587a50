//! Warnings about an exposure run's settings, and about what its scenarios leave out.

use bermudan_core::TIME_TOLERANCE;

use crate::run::Run;
use crate::{Measure, NettingSet, Result};

/// Basel's shortest margin period of risk for derivatives is ten business days.
const SHORTEST_MARGIN_PERIOD: f64 = 14.0 / 365.0;
/// Its longest, for a large or illiquid netting set with disputes, is forty.
const LONGEST_MARGIN_PERIOD: f64 = 90.0 / 365.0;

impl Run<'_> {
    pub(in crate::run) fn exposure_warnings(
        &self,
        paths: usize,
        bridged: usize,
    ) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        if let Some(supplied) = self.scenarios {
            warnings.extend(self.bridge_warnings(supplied, bridged)?);
        }
        let has_credit = |set: &NettingSet| self.market.credit.contains_key(&set.counterparty);
        let has_credit =
            self.market.own_credit.is_some() || self.netting_sets.iter().any(has_credit);
        if has_credit && self.settings.measure != Measure::RiskNeutral {
            warnings.push("CVA and DVA are left empty: they need the risk-neutral measure".into());
        }
        warnings.extend(margin_period_warnings(self.netting_sets));
        let quantile = self.settings.pfe_quantile;
        if quantile < 1.0 && (1.0 - quantile) * (paths as f64) < 1.0 - 1e-9 {
            warnings.push(format!(
                "the paths are too few for the {quantile} quantile: PFE is the largest exposure on any"
            ));
        }
        Ok(warnings)
    }
}

fn margin_period_warnings(sets: &[NettingSet]) -> Vec<String> {
    let periods = sets.iter().filter_map(|set| {
        let agreement = set.collateral.as_ref().filter(|terms| terms.follows_value())?;
        Some((&set.name, agreement.margin_period()))
    });
    let warning = |is_odd: fn(f64) -> bool, doubt: &str| {
        let mut odd = periods.clone().filter(|&(_, period)| is_odd(period));
        let (name, period) = odd.next()?;
        let others = match odd.count() {
            0 => String::new(),
            count => format!(" ({count} more like this)"),
        };
        let days = (period * 3650.0).round() / 10.0;
        Some(format!(
            "netting set {name}: the margin period is {days} calendar days, {doubt}{others}"
        ))
    };
    let short = warning(
        |period| period < SHORTEST_MARGIN_PERIOD - TIME_TOLERANCE,
        "under Basel's floor of ten business days, so EAD is understated; set `margin_period = \"2W\"`",
    );
    let long = warning(
        |period| period > LONGEST_MARGIN_PERIOD + TIME_TOLERANCE,
        "far above the usual two to eight weeks; a bare number counts years, so if days were meant, \
         write them as `\"14D\"`",
    );
    short.into_iter().chain(long).collect()
}
