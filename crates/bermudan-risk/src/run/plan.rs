//! The horizons of a run: one list for all its netting sets, or a list for each.

use std::collections::BTreeMap;
use std::sync::Arc;

use bermudan_exposure::{Horizons as Chosen, SetOutline};
use rayon::prelude::*;

use super::Run;
use crate::{Horizons, Result};

/// Times are in years: rising, distinct, and starting with zero.
#[derive(Clone)]
pub(super) struct Plan {
    /// Those that the netting sets share. Beside their own, it only says where the paths end.
    pub(super) shared: Vec<f64>,
    /// By netting set, for those that are run.
    pub(super) own: Option<BTreeMap<usize, Arc<[f64]>>>,
    /// The netting sets that need more default horizons than there may be.
    pub(super) crowded: Vec<usize>,
}

impl Plan {
    pub(super) fn shared(times: Vec<f64>) -> Self {
        Self { shared: times, own: None, crowded: Vec::new() }
    }

    pub(super) fn own(&self, set: usize) -> Option<&Arc<[f64]>> {
        self.own.as_ref()?.get(&set)
    }

    pub(super) fn of(&self, set: usize) -> &[f64] {
        self.own(set).map_or(&self.shared, |own| own)
    }
}

impl Run<'_> {
    /// The horizons that the user gave, or else those that follow the trades, for a run of these `sets`.
    pub(super) fn plan(&self, sets: &[usize]) -> Result<Plan> {
        let last_expiry = self.trades.iter().map(|trade| trade.last_exposure()).fold(0.0, f64::max);
        if let Some(times) = self.settings.horizons.given(self.market.timeline, last_expiry)? {
            return Ok(Plan::shared(times));
        }
        let (models, members) = (self.scenario_models()?, self.members());
        let choose =
            |sets: &[SetOutline]| Chosen::following(sets, &models, &self.market.correlations);
        let outline = |set: usize| Ok(self.outline(set, &members[set])?.set);
        if !matches!(self.settings.horizons, Horizons::Own) {
            let outlines =
                (0..members.len()).into_par_iter().map(outline).collect::<Result<Vec<_>>>()?;
            let chosen = choose(&outlines)?;
            if outlines.len() == 1 || !chosen.pass_the_cap() {
                return Ok(Plan {
                    crowded: chosen.crowded().to_vec(),
                    ..Plan::shared(chosen.times().to_vec())
                });
            }
        }
        let chosen = sets.par_iter().map(|&set| Ok((set, choose(&[outline(set)?])?)));
        let chosen = chosen.collect::<Vec<Result<_>>>().into_iter().collect::<Result<Vec<_>>>()?;
        let crowded = chosen
            .iter()
            .filter(|(_, own)| !own.crowded().is_empty())
            .map(|&(set, _)| set)
            .collect();
        let own = chosen.iter().map(|(set, own)| (*set, own.on_their_days().into())).collect();
        // Every part of a run must end its paths at the same time, whichever netting sets it has.
        let periods = self
            .netting_sets
            .iter()
            .filter_map(|set| Some(set.collateral.as_ref()?.margin_period()));
        let end = (last_expiry + periods.fold(0.0, f64::max)).min(bermudan_core::limits::MAX_YEARS);
        Ok(Plan { shared: vec![0.0, end], own: Some(own), crowded })
    }
}
