//! Warnings about the dates that supplied scenarios lack.

use bermudan_market::{BlackScholes, Differences, Paths, ShownMarket};

use crate::Result;
use crate::run::Run;

impl Run<'_> {
    /// The models only bridge between the supplied times, so real-world ones are optional.
    pub(in crate::run) fn bridge_models(&self) -> Vec<BlackScholes> {
        let underlyings = self.market.underlyings.iter();
        let risk_neutral = |_| underlyings.map(|underlying| underlying.model.clone()).collect();
        self.scenario_models().unwrap_or_else(risk_neutral)
    }

    /// For a run in which the bridge gave the spots on `bridged` dates.
    pub(in crate::run) fn bridge_warnings(
        &self,
        supplied: &[Paths],
        bridged: usize,
    ) -> Result<Vec<String>> {
        if bridged == 0 {
            return Ok(Vec::new());
        }

        let mut warnings = vec![format!(
            "the scenarios lack {bridged} of the exercise and margin dates, whose spots were filled \
             in by Brownian bridge"
        )];
        let shown =
            ShownMarket::new(self.bridge_models(), self.market.correlations.clone(), supplied)?;
        let underlyings = self.market.underlyings.iter().zip(shown.differences).zip(self.traded());
        for ((underlying, differences), _) in underlyings.filter(|&(_, is_traded)| is_traded) {
            let (name, Differences { vol, kurtosis, autocorrelation, vol_shift, .. }) =
                (&underlying.name, differences);
            warnings.extend(vol.map(|vol| {
                format!(
                    "the scenarios of {name} do not have the book's vol: the bridge takes the \
                     variance that they show, a vol of {vol:.3} over all their times"
                )
            }));
            let tails = kurtosis.map(|excess| {
                format!(
                    "have fat tails (excess kurtosis {excess:.1}), as from jumps or a random vol"
                )
            });
            let memory = autocorrelation
                .map(|correlation| format!("are correlated from step to step ({correlation:.2})"));
            let shift = vol_shift.map(|factor| {
                let size = match factor.is_finite() {
                    true => format!("by a factor of {factor:.2}"),
                    false => "to or from zero".into(),
                };
                format!(
                    "change their vol {size} from one step to the next, while the bridge holds it \
                     level inside a step"
                )
            });
            warnings.extend([tails, memory, shift].into_iter().flatten().map(|cause| {
                format!(
                    "the scenarios of {name} look unlike a Brownian bridge: their returns {cause}, \
                     so collateralised PFE may be far off; put the margin and exercise dates in the \
                     scenarios"
                )
            }));
        }
        if shown.has_own_correlations {
            let cause =
                "the scenarios do not have the book's correlations: the bridge takes theirs";
            warnings.push(cause.into());
        }
        Ok(warnings)
    }
}
