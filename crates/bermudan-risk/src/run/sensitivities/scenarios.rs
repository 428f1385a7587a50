//! What a moved quote changes in some netting sets: the trades to value again, and the credit.

use bermudan_exposure::{Trade, Variant};
use bermudan_products::internal::OptionsOnIndex;

use super::bumps::Dependence;
use super::{Bump, BumpedMarket, moves};
use crate::market::HOME;
use crate::quotes::{ListedQuote, Subject};
use crate::run::Run;
use crate::run::components::valued;
use crate::run::simulation::Simulation;
use crate::{Market, Result, Valuation};

/// A live trade, and its value today.
pub(super) struct LiveTrade {
    pub(super) trade: Trade,
    pub(super) value: f64,
}

/// One pass: some netting sets, with the position of each of their live trades.
pub(super) struct Pass<'a> {
    pub(super) sets: &'a [usize],
    /// Each live trade's index.
    pub(super) trades: Vec<Vec<usize>>,
    pub(super) positions: Vec<Vec<LiveTrade>>,
}

/// A variant, and its change of each netting set's value today.
pub(super) struct Scenario {
    pub(super) variant: Variant,
    pub(super) value_changes: Vec<f64>,
}

impl Run<'_> {
    fn live_positions(
        &self,
        trades: &[usize],
        simulation: &Simulation,
    ) -> Result<Vec<Option<LiveTrade>>> {
        let times = self.valuation_times(simulation, &self.observation_dates(simulation)?);
        let fitted = self.fit_trades(trades, simulation, &times)?.into_iter();
        Ok(fitted
            .map(|it| Some(LiveTrade { trade: it.on_paths?, value: it.result.today.value }))
            .collect())
    }

    pub(super) fn pass<'a>(
        &self,
        sets: &'a [usize],
        members: &[Vec<usize>],
        simulation: &Simulation,
    ) -> Result<Pass<'a>> {
        let all: Vec<usize> = sets.iter().flat_map(|&set| &members[set]).copied().collect();
        let mut positions = self.live_positions(&all, simulation)?.into_iter();
        let live = |&set: &usize| {
            let pairs = members[set].iter().zip(&mut positions);
            pairs.filter_map(|(&trade, position)| Some((trade, position?))).unzip()
        };
        let (trades, positions) = sets.iter().map(live).unzip();
        Ok(Pass { sets, trades, positions })
    }

    /// Refits the trades that a moved quote touches.
    pub(super) fn market_scenario(
        &self,
        pass: &Pass,
        quote: &ListedQuote,
        market: &BumpedMarket,
        base: &Simulation,
    ) -> Result<Scenario> {
        // Most swaptions of a surface play no part in the calibration.
        let is_idle = match quote.subject {
            Subject::RateVol { currency } => {
                base.scenarios.market().hull_white(currency).ok()
                    == market.simulation.scenarios.market().hull_white(currency).ok()
            }
            Subject::CapVol => true,
            _ => false,
        };
        let mut touched = Vec::new();
        let bumped = self.in_market(&market.market, &market.trades);
        for (set, trades) in pass.trades.iter().enumerate() {
            let is_touched = |&(_, &trade): &(usize, &usize)| {
                self.dependence(trade, quote) == Dependence::Touched
                    && (!is_idle || self.own_model_differs(trade, &bumped))
            };
            touched.extend(
                trades.iter().enumerate().filter(is_touched).map(|(place, _)| (set, place)),
            );
        }
        let trades: Vec<usize> =
            touched.iter().map(|&(set, place)| pass.trades[set][place]).collect();
        let positions = bumped.live_positions(&trades, &market.simulation)?;
        let mut variant = Variant::default().with_market(
            market.simulation.scenarios.clone(),
            market.market.currencies[HOME].rates.clone(),
        );
        variant = self.with_credit_of(&market.market, pass, variant);
        let mut value_changes = vec![0.0; pass.sets.len()];
        for ((set, place), position) in touched.into_iter().zip(positions) {
            let Some(position) = position else { continue };
            value_changes[set] += position.value - pass.positions[set][place].value;
            variant = variant.with_trade(set, place, position.trade);
        }
        Ok(Scenario { variant, value_changes })
    }

    /// Whether a trade is valued in a model of its own, and that has other quotes in the `bumped` run.
    fn own_model_differs(&self, trade: usize, bumped: &Run) -> bool {
        let quotes = |run: &Run| {
            let components = run.trades[trade].resolved.components.iter();
            let each = components.map(|it| Some(valued(it).calibration(run).ok()??.calibration));
            each.collect::<Vec<_>>()
        };
        let cap_vols = |run: &Run| {
            let of_leg = |options: &OptionsOnIndex| {
                let vols = run.market.cap_vols(options)?;
                Some(options.optionlets.list().iter().map(|it| vols.vol(it)).collect::<Vec<_>>())
            };
            run.trades[trade].options_on_indices().map(of_leg).collect::<Vec<_>>()
        };
        self.valuation() == Valuation::Own
            && (cap_vols(self) != cap_vols(bumped) || quotes(self) != quotes(bumped))
    }

    /// Hazard rates that are solved from CDS spreads follow the discount curve of a bumped `market`.
    fn with_credit_of(&self, market: &Market, pass: &Pass, mut variant: Variant) -> Variant {
        for (place, &set) in pass.sets.iter().enumerate() {
            let name = &self.netting_sets[set].counterparty;
            if let Some(credit) =
                market.credit.get(name).filter(|&it| Some(it) != self.market.credit.get(name))
            {
                variant = variant.with_counterparty(place, credit.clone());
            }
        }
        match &market.own_credit {
            Some(credit) if market.own_credit != self.market.own_credit => {
                variant.with_own_credit(credit.clone())
            }
            _ => variant,
        }
    }

    /// None for the hazard rate of a counterparty that is not in this pass.
    pub(super) fn credit_moves(
        &self,
        pass: &Pass,
        quote: &ListedQuote,
    ) -> Option<Vec<Bump<Scenario>>> {
        let is_theirs =
            |&place: &usize| self.netting_sets[pass.sets[place]].counterparty == quote.name;
        let places: Vec<usize> = (0..pass.sets.len()).filter(is_theirs).collect();
        let credit = match quote.subject {
            Subject::Hazard => {
                self.quotes.credit.get(&quote.name).filter(|_| !places.is_empty())?
            }
            _ => self.quotes.own_credit.as_ref()?,
        };
        Some(moves(quote, |shift| {
            let rates = &self.market.currencies[HOME].rates;
            let credit = credit.bumped(quote, shift).credit(rates, self.market.timeline)?;
            let variant = match quote.subject {
                Subject::Hazard => places.iter().fold(Variant::default(), |variant, &place| {
                    variant.with_counterparty(place, credit.clone())
                }),
                _ => Variant::default().with_own_credit(credit),
            };
            Ok(Scenario { variant, value_changes: vec![0.0; pass.sets.len()] })
        }))
    }
}
