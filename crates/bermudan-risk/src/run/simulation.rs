//! The scenarios of an exposure run, and the dates at which its trades look at them.

use bermudan_core::merge_times;
use bermudan_exposure::{Needs, ObservationDates};
use bermudan_market::{CrossAsset, Scenarios, ShownMarket};

use super::Run;
use super::components::valued;
use super::plan::Plan;
use crate::market::HOME;
use crate::position::Position;
use crate::{Problem, Result};

pub(super) struct Simulation {
    pub(super) scenarios: Scenarios,
    /// The risk-neutral model in which trades are valued. None for shares on one fixed curve.
    pub(super) pricing: Option<CrossAsset>,
    pub(super) plan: Plan,
}

impl Run<'_> {
    /// For a run of these netting `sets`. Under a what-if, the scenarios and the dates are those of the portfolio with the new trades in it.
    pub(super) fn simulation(&self, sets: &[usize]) -> Result<Simulation> {
        self.simulation_on(|| self.enlarged().plan(sets))
    }

    /// Supplied scenarios bring their own horizons, and need no `plan`.
    pub(super) fn simulation_on(&self, plan: impl FnOnce() -> Result<Plan>) -> Result<Simulation> {
        let (seed, correlations) = (self.settings.seed, self.market.correlations.clone());
        self.check_scenario_vols()?;
        if let Some(supplied) = self.scenarios {
            self.planned.iter().try_for_each(check_needs_spots_alone)?;
            let ShownMarket { models, correlations, .. } =
                ShownMarket::new(self.bridge_models(), correlations, supplied)?;
            let scenarios = Scenarios::supplied(models, correlations, supplied.to_vec(), seed)?;
            return Ok(Simulation {
                plan: Plan::shared(scenarios.horizons().to_vec()),
                scenarios,
                pricing: None,
            });
        }
        let pricing = self.cross_asset()?;
        let law = pricing.as_ref().map(|pricing| self.under_measure(pricing)).transpose()?;
        let (plan, paths) = (plan()?, self.settings.fresh_paths());
        let horizons = &plan.shared;
        let scenarios = match law {
            Some(law) => Scenarios::cross_asset(law, horizons, paths, seed)?,
            None => {
                Scenarios::simulated(self.scenario_models()?, correlations, horizons, paths, seed)?
            }
        };
        let scenarios = if plan.own.is_some() { scenarios.on_fixed_grid() } else { scenarios };
        Ok(Simulation { scenarios: scenarios.with_sampling(self.settings.sampling), pricing, plan })
    }

    /// The whole portfolio's dates, so that any of its netting sets sees the same scenarios alone.
    pub(super) fn observation_dates(&self, simulation: &Simulation) -> Result<ObservationDates> {
        let mut dates = ObservationDates::new(&simulation.scenarios);
        if simulation.plan.own.is_some() {
            // On a fixed grid no date depends on another.
            return Ok(dates);
        }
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

    /// When trades are valued: the horizons and the margin calls, rising.
    pub(super) fn valuation_times(
        &self,
        simulation: &Simulation,
        dates: &ObservationDates,
    ) -> Vec<f64> {
        let Some(own) = &simulation.plan.own else { return dates.valuation_times() };
        let mut times = Vec::new();
        for (&set, horizons) in own {
            let period =
                self.netting_sets[set].collateral.as_ref().map_or(0.0, |it| it.margin_period());
            times.extend(horizons.iter().flat_map(|&time| [time, (time - period).max(0.0)]));
        }
        merge_times(&mut times, |&time| time);
        times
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
        let all = all.map_err(|error| error.at(format_args!("trade {}", trade.id)))?;
        Ok(all.map(|needs| trade.resolved.break_time.into_iter().fold(needs, Needs::until)))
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
