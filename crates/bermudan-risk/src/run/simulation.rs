//! The scenarios of an exposure run, and the dates at which its trades look at them.

use bermudan_exposure::{Needs, ObservationDates};
use bermudan_market::{CrossAsset, Scenarios, ShownMarket};

use super::Run;
use super::components::valued;
use super::outlines::RunHorizons;
use crate::market::HOME;
use crate::position::Position;
use crate::{Problem, Result};

pub(super) struct Simulation {
    pub(super) scenarios: Scenarios,
    /// The risk-neutral model in which trades are valued. None for shares on one fixed curve.
    pub(super) pricing: Option<CrossAsset>,
    /// The netting sets that need more default horizons than there may be.
    pub(super) crowded: Vec<usize>,
}

impl Run<'_> {
    /// Under a what-if, the scenarios and the dates are those of the portfolio with the new trades in it.
    pub(super) fn simulation(&self) -> Result<Simulation> {
        let (seed, correlations) = (self.settings.seed, self.market.correlations.clone());
        self.check_scenario_vols()?;
        if let Some(supplied) = self.scenarios {
            self.planned.iter().try_for_each(check_needs_spots_alone)?;
            let ShownMarket { models, correlations, .. } =
                ShownMarket::new(self.bridge_models(), correlations, supplied)?;
            let scenarios = Scenarios::supplied(models, correlations, supplied.to_vec(), seed)?;
            return Ok(Simulation { scenarios, pricing: None, crowded: Vec::new() });
        }
        let pricing = self.cross_asset()?;
        let law = pricing.as_ref().map(|pricing| self.under_measure(pricing)).transpose()?;
        let RunHorizons { times: horizons, crowded } = self.enlarged().horizons()?;
        let paths = self.settings.fresh_paths();
        let scenarios = match law {
            Some(law) => Scenarios::cross_asset(law, &horizons, paths, seed)?,
            None => {
                Scenarios::simulated(self.scenario_models()?, correlations, &horizons, paths, seed)?
            }
        };
        Ok(Simulation {
            scenarios: scenarios.with_sampling(self.settings.sampling),
            pricing,
            crowded,
        })
    }

    /// The whole portfolio's dates, so that any of its netting sets sees the same scenarios alone.
    pub(super) fn observation_dates(&self, simulation: &Simulation) -> Result<ObservationDates> {
        let mut dates = ObservationDates::new(&simulation.scenarios);
        for trade in self.planned {
            let collateral = self.netting_sets[trade.netting_set].collateral.as_ref();
            match (self.needs(trade, simulation)?, trade.on_spot()) {
                (Some(needs), _) => dates.add_needs(&needs, collateral),
                (None, Some(option)) => {
                    dates.add(option.underlying, option.contract.schedule(), collateral)?
                }
                (None, None) => {}
            }
        }
        Ok(dates)
    }

    /// What a live trade reads of the paths, unless that is one spot in the market's currency.
    pub(super) fn needs(&self, trade: &Position, simulation: &Simulation) -> Result<Option<Needs>> {
        let all = trade.resolved.components.iter().try_fold(
            None,
            |earlier: Option<Needs>, component| -> Result<_> {
                Ok(match (earlier, valued(component).needs(self, &simulation.scenarios)?) {
                    (Some(earlier), Some(needs)) => Some(earlier.join(needs)?),
                    (earlier, needs) => earlier.or(needs),
                })
            },
        );
        all.map_err(|error| error.at(format_args!("trade {}", trade.id)))
    }
}

/// Supplied scenarios hold spots, and no rates.
fn check_needs_spots_alone(trade: &Position) -> Result<()> {
    let what = match trade.on_spot() {
        None if trade.is_live() => "a swap or a swaption",
        Some(_) if trade.resolved.currency != HOME => "a trade in another currency",
        _ => return Ok(()),
    };
    let problem =
        Problem::new(format!("supplied scenarios hold spots alone, and cannot value {what}"));
    let fix = "let the run simulate its own scenarios, or leave the trade out";
    Err(problem.with_fix(fix).at(format_args!("trade {}", trade.id)).into())
}
