//! A netting set's credit as the engine takes it, and the summary of what the engine gives back.

use std::ops::ControlFlow;

use bermudan_exposure::{Adjustments, Credit, Estimate, Exposure, NettingSet, Observer};
use bermudan_exposure::{Profile, Trade};

use super::Run;
use super::plan::Plan;
use super::progress::Stage;
use crate::{Measure, NettingSetExposure, Summary, Uncollateralised};

impl<'a> Run<'a> {
    /// Whether CVA and its kin are prices, which they are under the risk-neutral measure alone.
    pub(super) fn is_priced(&self) -> bool {
        self.settings.measure == Measure::RiskNeutral
    }

    pub(super) fn own_credit(&self) -> Option<&'a Credit> {
        self.market.own_credit.as_ref().filter(|_| self.is_priced())
    }

    fn counterparty(&self, set: usize) -> Option<&'a Credit> {
        self.market.credit.get(&self.netting_sets[set].counterparty).filter(|_| self.is_priced())
    }

    /// The netting set of this index, with these trades.
    pub(super) fn engine_set(
        &self,
        index: usize,
        trades: impl IntoIterator<Item = Trade>,
        plan: &Plan,
    ) -> NettingSet {
        let described = &self.netting_sets[index];
        let mut set = NettingSet::new(trades);
        if let Some(horizons) = plan.own(index) {
            set = set.with_horizons(horizons.clone());
        }
        if let Some(agreement) = &described.collateral {
            set = set.with_collateral(agreement.clone());
        }
        if let Some(credit) = self.counterparty(index) {
            set = set.with_counterparty(credit.clone()).with_wrong_way(described.wrong_way);
        }
        set
    }

    pub(super) fn netting_set(
        &self,
        index: usize,
        value: f64,
        exposure: &Exposure,
    ) -> NettingSetExposure {
        let condense = |(profile, adjustments): (&Profile, &Adjustments)| Uncollateralised {
            summary: self.summary(index, profile, adjustments),
            profile: profile.points().to_vec(),
        };
        let Uncollateralised { summary, profile } =
            condense((exposure.profile(), exposure.adjustments()));
        let gross = exposure.uncollateralised().zip(exposure.uncollateralised_adjustments());
        let name = self.netting_sets[index].name.clone();
        NettingSetExposure { name, value, summary, profile, uncollateralised: gross.map(condense) }
    }

    fn summary(&self, index: usize, profile: &Profile, adjustments: &Adjustments) -> Summary {
        let (theirs, ours) = (self.counterparty(index), self.own_credit());
        let parties: Vec<&Credit> = theirs.into_iter().chain(ours).collect();
        let paths = self.scenarios.and_then(|supplied| Some(supplied.first()?.count()));
        let has_spread = paths.unwrap_or(self.settings.fresh_paths()) > 1;
        let stderr = |estimate: &Estimate| has_spread.then(|| estimate.stderr());
        let funding = Some(&self.market.funding).filter(|_| self.is_priced());
        let cva = match self.netting_sets[index].wrong_way == 0.0 {
            true => theirs.map(|credit| profile.cva(credit)),
            false => adjustments.cva.as_ref().map(Estimate::value),
        };
        Summary {
            peak_pfe: profile.peak_pfe(),
            epe: profile.epe(),
            effective_epe: profile.effective_epe(),
            ead: profile.ead(),
            cva,
            dva: ours.map(|credit| profile.dva(credit)),
            cva_stderr: adjustments.cva.as_ref().and_then(stderr),
            dva_stderr: adjustments.dva.as_ref().and_then(stderr),
            fca: funding.and_then(|it| Some(profile.fca(it.borrow_spreads.as_ref()?, &parties))),
            fba: funding.and_then(|it| Some(profile.fba(it.lend_spreads.as_ref()?, &parties))),
        }
    }

    /// Passes the engine's progress to this run's observer.
    pub(super) fn progress(&self) -> impl Observer + '_ {
        struct Progress<'a>(&'a Run<'a>);

        impl Observer for Progress<'_> {
            fn horizon_done(&mut self, done: usize, total: usize) -> ControlFlow<()> {
                self.0.report(Stage::Exposure, done, total)
            }
        }
        Progress(self)
    }
}
