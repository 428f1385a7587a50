//! The warnings that any run can give: settings that had no effect, and missed tolerances.

use crate::run::Run;
use crate::{LsmVariant, Method, TradeExposure, TradePrice};

/// Trades that a tolerance warning names.
const NAMED: usize = 3;

/// Away from today's spot, values are held to this many times the price's tolerance.
const VALUE_SLACK: f64 = 10.0;

impl Run<'_> {
    /// The warnings about the settings, and the accuracy of `prices`.
    pub(in crate::run) fn warnings<'p>(
        &self,
        prices: impl Iterator<Item = &'p TradePrice>,
    ) -> Vec<String> {
        let (settings, method) = (self.settings, self.method());
        let mut warnings = Vec::new();
        if method != settings.method && settings.method != Method::default() {
            let asked = settings.method;
            warnings.push(format!(
                "the saved networks were fitted by {method}, so {asked} is not used"
            ));
        }
        if settings.nodes.is_some() && settings.nodes != self.nodes() {
            let subject =
                if self.networks.is_some() { "saved networks".into() } else { method.to_string() };
            warnings.push(format!("the node count has no effect on {subject}"));
        }
        let lsm_set =
            settings.lsm_degree.is_some() || settings.lsm_variant != LsmVariant::default();
        if lsm_set && method != Method::Lsm {
            warnings.push(format!("the LSM degree and variant have no effect on {method}"));
        }
        warnings.extend(self.missed_tolerance(prices));
        warnings
    }

    fn missed_tolerance<'p>(&self, prices: impl Iterator<Item = &'p TradePrice>) -> Option<String> {
        let (tolerance, method) = (self.settings.tolerance, self.method());
        let errors = prices.filter_map(|trade| Some((trade.price_error? / trade.scale()?, trade)));
        let (mut missed, met): (Vec<_>, Vec<_>) = errors.partition(|&(error, _)| error > tolerance);
        missed.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.id.cmp(&b.1.id)));
        let &(worst, trade) = missed.first()?;
        let (id, scale) = (&trade.id, trade.scale_name());
        let (count, all) = (missed.len(), missed.len() + met.len());
        let extent = if count == 1 {
            format!("on trade {id}, whose price is off by {worst:.1e} of the {scale}")
        } else {
            let named =
                missed.iter().take(NAMED).map(|(error, trade)| format!("{} {error:.1e}", trade.id));
            let named = named.collect::<Vec<_>>().join(", ");
            format!(
                "on {count} of {all} trades, by up to {worst:.1e} of the {scale} (worst: {named})"
            )
        };
        let advice = if method.is_monte_carlo() {
            "this is measured against the hedge method, which is more accurate"
        } else if self.nodes().is_some() {
            "this is measured against a fit with a free node count"
        } else if self.networks.is_some() {
            "fit the networks again with this tolerance"
        } else {
            "this is the method's own estimate at its finest setting"
        };
        Some(format!("{method} missed the tolerance of {tolerance:e} {extent}; {advice}"))
    }

    pub(in crate::run) fn value_warning(&self, trades: &[&TradeExposure]) -> Option<String> {
        let errors = trades
            .iter()
            .filter_map(|trade| Some((trade.value_error? / trade.today.scale()?, &trade.today)));
        let (worst, trade) = errors.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.id.cmp(&a.1.id)))?;
        let (id, scale) = (&trade.id, trade.scale_name());
        let states = if trade.swap.is_some() { "rates" } else { "spots" };
        (worst > VALUE_SLACK * self.settings.tolerance).then(|| {
            format!(
                "over the scenarios' range of {states}, {}'s values are off by as much as {worst:.1e} of \
                 the {scale} (on trade {id}), and the exposure carries that error",
                self.method()
            )
        })
    }
}
