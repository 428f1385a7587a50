//! Central differences of value, CVA and DVA in each quote, on the random numbers of the run.

mod asked;
mod bumps;

use std::sync::Arc;

use bermudan_exposure::{Adjustments, Estimate, ExposureBuilder, Trade, Variant};
use bermudan_market::VolCurve;
use bermudan_products::Component;
use bermudan_products::internal::{OptionsOnIndex, TradeVol};
use rayon::prelude::*;

use self::bumps::Dependence;
use super::Run;
use super::components::valued;
use super::plan::Plan;
use super::simulation::Simulation;
use crate::curve_graph::CurveId;
use crate::market::HOME;
use crate::position::Position;
use crate::quotes::{ListedQuote, Subject};
use crate::{Market, Method, Result, Sensitivity, Settings, Valuation};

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

/// A live trade, and its value today.
struct LiveTrade {
    trade: Trade,
    value: f64,
}

/// One pass: some netting sets, with the position of each of their live trades.
struct Pass<'a> {
    sets: &'a [usize],
    /// Each live trade's index.
    trades: Vec<Vec<usize>>,
    positions: Vec<Vec<LiveTrade>>,
}

/// A variant, and its change of each netting set's value today.
struct Scenario {
    variant: Variant,
    value_changes: Vec<f64>,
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

    fn pass<'a>(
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
    fn market_scenario(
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
    fn credit_moves(&self, pass: &Pass, quote: &ListedQuote) -> Option<Vec<Bump<Scenario>>> {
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

    /// Values all the moves in one pass, and gives each netting set's rows.
    fn differences(
        &self,
        pass: &Pass,
        quotes: &[(&ListedQuote, Vec<Bump<Scenario>>)],
        simulation: &Simulation,
        engine: &ExposureBuilder,
    ) -> Result<Vec<Vec<Sensitivity>>> {
        let netting_set = |(&set, positions): (&usize, &Vec<LiveTrade>)| {
            self.engine_set(
                set,
                positions.iter().map(|position| position.trade.clone()),
                &simulation.plan,
            )
        };
        let netting_sets: Vec<_> = pass.sets.iter().zip(&pass.positions).map(netting_set).collect();
        let moves = quotes.iter().flat_map(|(_, moves)| moves);
        let variants: Vec<Variant> = moves.map(|way| way.moved.variant.clone()).collect();
        let has_credit = self.market.own_credit.is_some()
            || pass
                .sets
                .iter()
                .any(|&set| self.market.credit.contains_key(&self.netting_sets[set].counterparty));
        let results = match has_credit {
            true => engine.revalue(
                &netting_sets,
                &simulation.scenarios,
                &self.market.currencies[HOME].rates,
                &variants,
                &mut self.progress(),
            )?,
            false => vec![vec![Adjustments::default(); pass.sets.len()]; 1 + variants.len()],
        };

        let mut rows = vec![Vec::new(); pass.sets.len()];
        let mut first = 1;
        for (quote, moves) in quotes {
            for (place, rows) in rows.iter_mut().enumerate() {
                let base = End { shift: 0.0, value: 0.0, adjustments: &results[0][place] };
                let end = |way: usize| {
                    let Bump { shift, moved } = moves.get(way)?;
                    let (value, adjustments) =
                        (moved.value_changes[place], &results[first + way][place]);
                    Some(End { shift: *shift, value, adjustments })
                };
                let set = pass.sets[place];
                let ends = match self.set_dependence(set, &pass.trades[place], quote, simulation) {
                    Dependence::None => continue,
                    // No move was made, and the difference is zero.
                    Dependence::OnOtherPoints if moves.is_empty() => {
                        Some([End { shift: 1.0, ..base }, base])
                    }
                    _ => end(0).map(|one| [one, end(1).unwrap_or(base)]),
                };
                rows.push(row(&self.netting_sets[set].name, quote, ends)?);
            }
            first += moves.len();
        }
        Ok(rows)
    }

    fn set_dependence(
        &self,
        set: usize,
        trades: &[usize],
        quote: &ListedQuote,
        simulation: &Simulation,
    ) -> Dependence {
        let is_discounted = match quote.subject {
            Subject::Hazard if self.netting_sets[set].counterparty != quote.name => {
                return Dependence::None;
            }
            Subject::Hazard | Subject::OwnHazard => return Dependence::Touched,
            Subject::RateVol { .. } => simulation.scenarios.market().has_random_rate(HOME),
            _ => true,
        };
        if is_discounted && moves_discounts(quote, self.market) && !trades.is_empty() {
            return Dependence::Touched;
        }
        let each = trades.iter().map(|&trade| self.dependence(trade, quote));
        each.max().unwrap_or(Dependence::None)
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

/// A netting set's figures at one end of a difference. Its value is that less the unmoved one.
#[derive(Clone, Copy)]
struct End<'a> {
    shift: f64,
    value: f64,
    adjustments: &'a Adjustments,
}

fn row(netting_set: &str, quote: &ListedQuote, ends: Option<[End; 2]>) -> Result<Sensitivity> {
    let mut row = Sensitivity {
        netting_set: netting_set.to_owned(),
        factor: quote.factor,
        name: quote.name.clone(),
        bucket: quote.bucket.clone(),
        quote: quote.value,
        value: None,
        cva: None,
        dva: None,
        cva_stderr: None,
    };
    let Some([one, other]) = ends else { return Ok(row) };
    let width = one.shift - other.shift;
    let change = |figure: fn(&Adjustments) -> Option<&Estimate>| {
        let both = figure(one.adjustments).zip(figure(other.adjustments));
        both.map(|(one, other)| one.minus(other)).transpose()
    };
    let (cva, dva) = (change(|it| it.cva.as_ref())?, change(|it| it.dva.as_ref())?);
    // Adding zero turns −0 into 0.
    let slope = |change: f64| change / width + 0.0;
    row.value = Some(slope(one.value - other.value));
    row.cva = cva.as_ref().map(|change| slope(change.value()));
    row.dva = dva.map(|change| slope(change.value()));
    row.cva_stderr = cva.map(|change| change.stderr() / width.abs());
    Ok(row)
}
