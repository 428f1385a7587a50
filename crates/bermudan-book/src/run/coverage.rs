//! Warnings about what an exposure run's scenarios and horizons leave out.

use bermudan_core::TIME_TOLERANCE;

use super::Run;
use crate::Measure;

impl Run<'_> {
    pub(super) fn exposure_warnings(
        &self,
        horizons: &[f64],
        paths: usize,
        bridged: usize,
    ) -> Vec<String> {
        let book = self.book;
        let mut warnings =
            self.scenarios.map_or_else(Vec::new, |supplied| supplied.warnings().to_vec());
        if book.recorded_scenarios && self.scenarios.is_none() {
            warnings.push(
                "the recorded run had supplied scenarios, and this one simulates its own".into(),
            );
        }
        if self.scenarios.is_some() && bridged > 0 {
            warnings.push(format!(
                "the scenarios lack {bridged} of the exercise and margin dates, whose spots were \
                 filled in by Brownian bridge"
            ));
        }
        if self.scenarios.is_some()
            && book.settings.paths.is_some()
            && !self.method().is_monte_carlo()
            && book.source.from_flags
        {
            warnings.push("--paths has no effect: the scenarios set the paths".into());
        }
        let has_real_world =
            book.underlyings.iter().any(|underlying| underlying.real_world.is_some());
        if book.source.from_flags && has_real_world && book.settings.measure == Measure::RiskNeutral
        {
            warnings.push(
                "--drift and --real-world-vol have no effect without --measure real-world".into(),
            );
        }
        let has_credit =
            book.own_credit.is_some() || book.netting_sets.iter().any(|set| set.credit.is_some());
        if has_credit && book.settings.measure != Measure::RiskNeutral {
            warnings.push("CVA and DVA are left empty: they need the risk-neutral measure".into());
        }
        let (last, expiry) = (horizons.last().copied().unwrap_or(0.0), book.last_expiry());
        if last < expiry - TIME_TOLERANCE {
            warnings.push(format!(
                "the horizons end at {last:.4} years, before the last expiry at {expiry:.4}: the \
                 summary leaves out the exposure after that"
            ));
        }
        warnings.extend(horizons.get(1).and_then(|&first| self.unseen_netting_sets(first)));
        let quantile = book.settings.pfe_quantile;
        if quantile < 1.0 && (1.0 - quantile) * (paths as f64) < 1.0 - 1e-9 {
            warnings.push(format!(
                "the paths are too few for the {quantile} quantile: PFE is the largest exposure on any"
            ));
        }
        warnings
    }

    /// A netting set that has run off by the first horizon would show no EPE and no CVA.
    fn unseen_netting_sets(&self, first: f64) -> Option<String> {
        let mut expiries = vec![0.0; self.book.netting_sets.len()];
        for trade in &self.book.trades {
            let expiry = trade.contract.as_ref().map_or(0.0, |live| live.schedule().expiry());
            expiries[trade.netting_set] = expiry.max(expiries[trade.netting_set]);
        }
        let sets = self.book.netting_sets.iter().zip(expiries);
        let mut unseen =
            sets.filter(|&(_, expiry)| 0.0 < expiry && expiry < first - TIME_TOLERANCE);
        let name = &unseen.next()?.0.name;
        let others = match unseen.count() {
            0 => String::new(),
            count => format!(" and of {count} more"),
        };
        Some(format!(
            "the trades of netting set {name}{others} expire before the first horizon, at \
             {first:.4} years: the summary sees only today's exposure; use nearer horizons"
        ))
    }
}
