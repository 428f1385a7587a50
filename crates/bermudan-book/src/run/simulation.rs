//! The scenarios of an exposure run, and the dates at which its trades look at them.

use bermudan_exposure::{Needs, ObservationDates};
use bermudan_market::{CrossAsset, Factor, Scenarios, ShownMarket};
use bermudan_rates::{FxValuer, RatesValuer};

use super::Run;
use crate::model::{HOME, RunHorizons, Trade};
use crate::{Error, Problem, Result};

pub(super) struct Simulation {
    pub(super) scenarios: Scenarios,
    /// The risk-neutral model in which trades are valued. None for equities on one fixed curve.
    pub(super) pricing: Option<CrossAsset>,
    /// The netting sets that need more default horizons than there may be.
    pub(super) crowded: Vec<usize>,
}

impl Run<'_> {
    /// Under a what-if, the scenarios and the dates are those of the book with the new trades in it.
    pub(super) fn simulation(&self) -> Result<Simulation> {
        if let Some(larger) = &self.book.enlarged() {
            return Run { book: larger, ..*self }.simulation();
        }
        let (book, seed) = (self.book, self.book.settings.seed);
        book.check_scenario_vols()?;
        let correlations = book.correlations.clone();
        if let Some(supplied) = self.scenarios {
            book.trades.iter().try_for_each(|trade| self.check_needs_spots_alone(trade))?;
            let ShownMarket { models, correlations, .. } =
                ShownMarket::new(self.bridge_models(), correlations, &supplied.paths)?;
            let scenarios =
                Scenarios::supplied(models, correlations, supplied.paths.clone(), seed)?;
            return Ok(Simulation { scenarios, pricing: None, crowded: Vec::new() });
        }
        let pricing = book.cross_asset()?;
        let law = pricing.as_ref().map(|pricing| book.under_measure(pricing)).transpose()?;
        let RunHorizons { times: horizons, crowded } = book.horizons()?;
        let paths = book.settings.fresh_paths();
        let scenarios = match law {
            Some(law) => Scenarios::cross_asset(law, &horizons, paths, seed)?,
            None => {
                Scenarios::simulated(book.scenario_models()?, correlations, &horizons, paths, seed)?
            }
        };
        let scenarios = scenarios.with_sampling(book.settings.sampling);
        Ok(Simulation { scenarios, pricing, crowded })
    }

    /// The whole book's dates, so that any of its netting sets sees the same scenarios alone.
    pub(super) fn observation_dates(&self, simulation: &Simulation) -> Result<ObservationDates> {
        if let Some(larger) = &self.book.enlarged() {
            return Run { book: larger, ..*self }.observation_dates(simulation);
        }
        let mut dates = ObservationDates::new(&simulation.scenarios);
        for trade in &self.book.trades {
            let collateral = self.book.netting_sets[trade.netting_set].collateral.as_ref();
            match (self.needs(trade, simulation)?, trade.on_spot()) {
                (Some(needs), _) => dates.add_needs(&needs, collateral),
                (None, Some((underlying, contract))) => {
                    dates.add(underlying, contract.schedule(), collateral)?
                }
                (None, None) => {}
            }
        }
        Ok(dates)
    }

    /// What a live trade reads of the paths, unless that is one spot in the book's currency.
    pub(super) fn needs(&self, trade: &Trade, simulation: &Simulation) -> Result<Option<Needs>> {
        let needs = if let Some(rates) = trade.rates().filter(|rates| rates.is_live()) {
            let swaps: Vec<_> =
                rates.swaps.iter().map(|part| (&part.swap, part.currency)).collect();
            RatesValuer::needs_of(rates.swaption.as_ref().map(|it| (it, rates.currency)), &swaps)
        } else if let Some((underlying, contract)) = trade.on_spot() {
            let (spot, schedule) = (Factor::Spot(underlying), contract.schedule());
            match (self.random_currency(trade, simulation), self.book.currency_of(trade)) {
                (Some(currency), _) => FxValuer::needs_of(contract, currency),
                (None, HOME) => return Ok(None),
                (None, currency) => {
                    Needs::new([spot, Factor::ExchangeRate(currency)], schedule.expiry())
                        .map(|needs| needs.with_exercise(schedule.clone(), [spot]))
                }
            }
        } else {
            return Ok(None);
        };
        let at_trade = |cause| Error::from(cause).at(format_args!("trade {}", trade.id));
        needs.map(Some).map_err(|cause| at_trade(cause).in_file(self.book.file.as_deref()))
    }

    /// The foreign currency, if the trade is on its exchange rate and either side's rate is random.
    pub(super) fn random_currency(&self, trade: &Trade, simulation: &Simulation) -> Option<usize> {
        let currency = self.book.currency_priced_by(trade.underlying()?)?;
        let market = simulation.pricing.as_ref().and(Some(simulation.scenarios.market()))?;
        (market.has_random_rate(HOME) || market.has_random_rate(currency)).then_some(currency)
    }

    /// Supplied scenarios hold spots, and no rates.
    fn check_needs_spots_alone(&self, trade: &Trade) -> Result<()> {
        let what = match trade.rates() {
            Some(rates) if rates.is_live() => "a swap or a swaption",
            None if trade.contract().is_some() && self.book.currency_of(trade) != HOME => {
                "a trade in another currency"
            }
            _ => return Ok(()),
        };
        let problem =
            Problem::new(format!("supplied scenarios hold spots alone, and cannot value {what}"))
                .with_fix("let the run simulate its own scenarios, or leave the trade out");
        Err(problem
            .at(format_args!("trade {}", trade.id))
            .in_file(self.book.file.as_deref())
            .into())
    }
}
