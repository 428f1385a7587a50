//! Central differences of value, CVA and DVA in each quote, on the random numbers of the run.

mod asked;
mod bumps;
mod rows;
mod scenarios;

use std::sync::Arc;

use bermudan_exposure::ExposureBuilder;
use bermudan_market::VolCurve;
use bermudan_products::Component;
use bermudan_products::internal::TradeVol;
use rayon::prelude::*;

use self::bumps::Dependence;
use super::Run;
use super::plan::Plan;
use super::simulation::Simulation;
use crate::curve_graph::CurveId;
use crate::market::HOME;
use crate::position::Position;
use crate::quotes::{ListedQuote, Subject};
use crate::{Market, Method, Result, Sensitivity, Settings};

/// The most market quotes that move in one pass. Each holds two walks of the paths, and two fits of
/// the trades that it touches, so a large run takes fewer.
const QUOTES_AT_ONCE: usize = 16;
const QUOTES_TIMES_PATHS: usize = 800_000;
const QUOTES_TIMES_TRADES: usize = 20_000;
/// The most netting sets in one pass. Each holds its collateral balances under every variant.
const SETS_TIMES_PATHS: usize = 200_000;

/// The fits, and the tables of their values on the paths, are this many times coarser than the run's.
/// Their errors are much the same on both sides of a difference: docs/cva.md has what is left.
const COARSER_FITS: f64 = 10.0;
const COARSER_TABLES: f64 = 100.0;
/// But none is made coarser than this.
const COARSEST: f64 = 1e-4;

fn coarser(tolerance: f64, factor: f64) -> f64 {
    (factor * tolerance).min(COARSEST).max(tolerance)
}

/// A quote moved one way.
struct Bump<T> {
    shift: f64,
    moved: T,
}

/// The moves up and down that leave the market valid. If one way never does, the other serves alone.
fn moves<T>(quote: &ListedQuote, moved: impl Fn(f64) -> Result<T>) -> Vec<Bump<T>> {
    let mut best = Vec::new();
    for size in [1.0, 0.1].map(|share| share * bumps::size(quote)) {
        let way = |shift: f64| Some(Bump { shift, moved: moved(shift).ok()? });
        let valid: Vec<_> = [size, -size].into_iter().filter_map(way).collect();
        if valid.len() == 2 {
            return valid;
        } else if !valid.is_empty() {
            best = valid;
        }
    }
    best
}

/// A market with one quote bumped, the trades in it, and its paths.
struct BumpedMarket {
    market: Market,
    trades: Vec<Position>,
    simulation: Simulation,
}

impl Run<'_> {
    /// For each of `sets`, a row for each quote of the curves that it depends on.
    pub(super) fn sensitivities(
        &self,
        sets: &[usize],
        simulation: &Simulation,
        engine: &ExposureBuilder,
    ) -> Result<Vec<Vec<Sensitivity>>> {
        let settings = &self.settings.for_sensitivities();
        let implied = &self.implied_vols()?;
        let planned = &with_vols(self.planned.to_vec(), implied, self.market);
        let run = Run {
            settings,
            planned,
            trades: &planned[..self.trades.len()],
            networks: None,
            ..*self
        };
        let engine = &engine
            .clone()
            .trade_profiles(false)
            .tolerance(coarser(self.settings.tolerance, COARSER_TABLES));
        let (credit, market): (Vec<ListedQuote>, Vec<ListedQuote>) =
            (self.asked_quotes()?.into_iter())
                .partition(|quote| matches!(quote.subject, Subject::Hazard | Subject::OwnHazard));
        let at_once = self.quotes_at_once(simulation.scenarios.paths());
        let members = run.members();
        let mut rows = vec![Vec::new(); sets.len()];
        // Credit moves with the last batch, so there must be one.
        let batches: Vec<&[ListedQuote]> =
            if market.is_empty() { vec![&[]] } else { market.chunks(at_once).collect() };
        for (batch, quotes) in batches.iter().enumerate() {
            let is_wanted = |quote: &ListedQuote| {
                let mut trades = sets.iter().flat_map(|&set| &members[set]);
                trades.any(|&trade| self.dependence(trade, quote) == Dependence::Touched)
                    || moves_discounts(quote, self.market)
            };
            let moved = |quote: &ListedQuote| match is_wanted(quote) {
                true => {
                    moves(quote, |shift| run.bumped_market(quote, shift, implied, &simulation.plan))
                }
                false => Vec::new(),
            };
            let markets: Vec<_> = quotes.par_iter().map(moved).collect();
            let credit = if batch + 1 == batches.len() { &credit[..] } else { &[] };
            let sets_at_once = (SETS_TIMES_PATHS / simulation.scenarios.paths()).max(1);
            for (sets, rows) in sets.chunks(sets_at_once).zip(rows.chunks_mut(sets_at_once)) {
                let pass = run.pass(sets, &members, simulation)?;
                let mut all = Vec::new();
                for (quote, moves) in quotes.iter().zip(&markets) {
                    let scenario = |way: &Bump<BumpedMarket>| {
                        let moved = run.market_scenario(&pass, quote, &way.moved, simulation)?;
                        Ok(Bump { shift: way.shift, moved })
                    };
                    all.push((quote, moves.iter().map(scenario).collect::<Result<Vec<_>>>()?));
                }
                all.extend(
                    credit
                        .iter()
                        .filter_map(|quote| Some((quote, run.credit_moves(&pass, quote)?))),
                );
                let new = run.differences(&pass, &all, simulation, engine)?;
                rows.iter_mut().zip(new).for_each(|(rows, new)| rows.extend(new));
            }
        }
        Ok(rows)
    }

    /// The order of each sum depends on which quotes move together. That must not depend on the
    /// netting sets that are run, or a cluster would give other bits.
    fn quotes_at_once(&self, paths: usize) -> usize {
        (QUOTES_TIMES_PATHS / paths)
            .min(QUOTES_TIMES_TRADES / self.trades.len())
            .clamp(1, QUOTES_AT_ONCE)
    }

    /// The most bumped markets that are held at once, on so many paths.
    pub(super) fn bumped_markets(&self, paths: usize) -> usize {
        if !self.settings.sensitivities {
            return 0;
        }
        let is_credit =
            |quote: &ListedQuote| matches!(quote.subject, Subject::Hazard | Subject::OwnHazard);
        let of_market =
            self.quotes.list(self.market).iter().filter(|quote| !is_credit(quote)).count();
        2 * self.quotes_at_once(paths).min(of_market)
    }

    /// The vol of each trade that has a `market_price`. When the market is bumped, it is the vol that must
    /// stay, and not the price.
    fn implied_vols(&self) -> Result<Vec<(usize, VolCurve)>> {
        let is_quoted = |&trade: &usize| {
            self.trades[trade].on_spot().is_some_and(|it| matches!(it.vol, TradeVol::Quoted(_)))
        };
        let quoted: Vec<usize> = self.all_trades().into_iter().filter(is_quoted).collect();
        if quoted.is_empty() {
            return Ok(Vec::new());
        }
        let jobs = self.jobs(&quoted);
        let vols = self.for_each(&jobs.distinct, |job| {
            job.trade.on_spot().map(|option| Ok(self.model_of(option)?.vols().clone())).transpose()
        })?;
        Ok(quoted.into_iter().zip(jobs.by_trade(&vols).flatten().flatten().cloned()).collect())
    }

    fn dependence(&self, trade: usize, quote: &ListedQuote) -> Dependence {
        let trade = &self.planned[trade];
        if trade.is_live() {
            bumps::dependence(&trade.footprint, quote, self.market)
        } else {
            Dependence::None
        }
    }

    fn bumped_market(
        &self,
        quote: &ListedQuote,
        shift: f64,
        implied: &[(usize, VolCurve)],
        plan: &Plan,
    ) -> Result<BumpedMarket> {
        let market = self.quotes.bumped(quote, shift).build()?;
        let resolved = |(index, trade): (usize, &Position)| match self.dependence(index, quote) {
            Dependence::Touched => {
                trade.in_market(&market).map_err(|fault| (*fault.problem).into())
            }
            _ => Ok(trade.clone()),
        };
        let trades = with_vols(
            self.planned.iter().enumerate().map(resolved).collect::<Result<_>>()?,
            implied,
            &market,
        );
        let simulation = self.in_market(&market, &trades).simulation_on(|| Ok(plan.clone()))?;
        Ok(BumpedMarket { market, trades, simulation })
    }

    fn in_market<'m>(&'m self, market: &'m Market, planned: &'m [Position]) -> Run<'m> {
        Run { market, planned, trades: &planned[..self.trades.len()], ..*self }
    }
}

impl Settings {
    /// With values to the tolerance: the noise of a trained fit would swamp a
    /// difference, and no standard error would show it.
    fn for_sensitivities(&self) -> Self {
        Self {
            method: if self.method == Method::Cos { Method::Cos } else { Method::Hedge },
            nodes: None,
            tolerance: coarser(self.tolerance, COARSER_FITS),
            ..self.clone()
        }
    }
}

/// The `trades` with these vols in place of their market prices.
fn with_vols(
    mut trades: Vec<Position>,
    vols: &[(usize, VolCurve)],
    market: &Market,
) -> Vec<Position> {
    for (trade, vols) in vols {
        if let [Component::OptionOnSpot(option)] = &mut trades[*trade].resolved.components[..] {
            let model = market.underlyings[option.underlying].model.clone();
            option.vol = TradeVol::Own(Arc::new(model.with_vols(vols.clone())));
        }
    }
    trades
}

/// Whether every netting set's exposure is discounted with this quote.
fn moves_discounts(quote: &ListedQuote, market: &Market) -> bool {
    let is_read = |id| id == CurveId::Discount(HOME) || bumps::vols_on(id, market) == Some(HOME);
    quote.subject == Subject::RateVol { currency: HOME }
        || quote.moved_curves.iter().any(|it| is_read(it.id))
}
