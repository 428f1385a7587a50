//! Central differences of value, CVA and DVA in each quote, on the random numbers of the run.

use bermudan_exposure::{Adjustments, Credit, Estimate, ExposureBuilder, Trade, Variant};
use bermudan_market::RateCurve;
use rayon::prelude::*;

use super::bumps::{self, Dependence};
use super::results::Sensitivity;
use crate::model::HOME;
use crate::read::{Quote, Subject};
use crate::run::Run;
use crate::run::simulation::Simulation;
use crate::{Book, Method, Result, Value};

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
struct Move<T> {
    shift: f64,
    moved: T,
}

/// The moves up and down that leave the market valid. If one way never does, the other serves alone.
fn moves<T>(quote: &Quote, moved: impl Fn(f64) -> Result<T>) -> Vec<Move<T>> {
    let mut best = Vec::new();
    for size in [1.0, 0.1].map(|share| share * bumps::size(quote)) {
        let way = |shift: f64| Some(Move { shift, moved: moved(shift).ok()? });
        let valid: Vec<_> = [size, -size].into_iter().filter_map(way).collect();
        if valid.len() == 2 {
            return valid;
        } else if !valid.is_empty() {
            best = valid;
        }
    }
    best
}

/// A moved book and its paths.
struct Market {
    book: Book,
    simulation: Simulation,
}

/// A live trade, and its value today.
struct Position {
    trade: Trade,
    value: f64,
}

/// One pass: some netting sets, with the position of each of their live trades.
struct Pass<'a> {
    sets: &'a [usize],
    /// Each live trade's index in the book.
    trades: Vec<Vec<usize>>,
    positions: Vec<Vec<Position>>,
}

/// A variant, and its change of each netting set's value today.
struct Scenario {
    variant: Variant,
    value_changes: Vec<f64>,
}

impl Run<'_> {
    /// For each of `sets`, a row for each quote of the curves that it depends on.
    pub(in crate::run) fn sensitivities(
        &self,
        sets: &[usize],
        simulation: &Simulation,
        engine: &ExposureBuilder,
    ) -> Result<Vec<Vec<Sensitivity>>> {
        let book =
            &self.with_vols_for_quotes()?.for_sensitivities(simulation.scenarios.horizons())?;
        let run = Run { book, networks: None, ..*self };
        let engine =
            &engine.clone().tolerance(coarser(self.book.settings.tolerance, COARSER_TABLES));
        let (credit, market): (Vec<Quote>, Vec<Quote>) =
            (book.quotes().into_iter()).partition(|quote| {
                matches!(quote.subject, Subject::Hazard { .. } | Subject::OwnHazard)
            });
        // The order of each sum depends on which quotes move together. That must not depend on
        // `sets`, or a cluster would give other bits.
        let at_once = (QUOTES_TIMES_PATHS / simulation.scenarios.paths())
            .min(QUOTES_TIMES_TRADES / book.trades.len())
            .clamp(1, QUOTES_AT_ONCE);
        let members = run.members();
        let mut rows = vec![Vec::new(); sets.len()];
        let batches = market.chunks(at_once).count();
        for (batch, quotes) in market.chunks(at_once).enumerate() {
            let is_wanted = |quote: &Quote| {
                let mut trades = sets.iter().flat_map(|&set| &members[set]);
                trades.any(|&trade| {
                    book.dependence(&book.trades[trade], quote) == Dependence::Touched
                }) || moves_discounts(quote)
            };
            let moved = |quote: &Quote| match is_wanted(quote) {
                true => moves(quote, |shift| run.market(quote, shift)),
                false => Vec::new(),
            };
            let markets: Vec<_> = quotes.par_iter().map(moved).collect();
            let credit = if batch + 1 == batches { &credit[..] } else { &[] };
            let sets_at_once = (SETS_TIMES_PATHS / simulation.scenarios.paths()).max(1);
            for (sets, rows) in sets.chunks(sets_at_once).zip(rows.chunks_mut(sets_at_once)) {
                let pass = run.pass(sets, &members, simulation)?;
                let mut all = Vec::new();
                for (quote, moves) in quotes.iter().zip(&markets) {
                    let scenario = |way: &Move<Market>| {
                        let moved = run.market_scenario(&pass, quote, &way.moved, simulation)?;
                        Ok(Move { shift: way.shift, moved })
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

    fn market(&self, quote: &Quote, shift: f64) -> Result<Market> {
        let mut book = self.book.moved(quote, shift)?;
        let simulation = Run { book: &book, ..*self }.simulation()?;
        // Without the quotes, no swaption is also priced in a model of its own.
        book.currencies.iter_mut().for_each(|currency| currency.short_rate.vol = None);
        Ok(Market { book, simulation })
    }

    fn live_positions(
        &self,
        trades: &[usize],
        simulation: &Simulation,
    ) -> Result<Vec<Option<Position>>> {
        let times = self.observation_dates(simulation)?.valuation_times();
        let positions = self.positions(trades, simulation, &times)?.into_iter();
        Ok(positions.map(|it| Some(Position { trade: it.trade?, value: it.today.value })).collect())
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
        quote: &Quote,
        market: &Market,
        base: &Simulation,
    ) -> Result<Scenario> {
        // Most swaptions of a surface play no part in the calibration.
        let is_idle = match quote.subject {
            Subject::RateVol { currency } => {
                base.scenarios.market().hull_white(currency).ok()
                    == market.simulation.scenarios.market().hull_white(currency).ok()
            }
            _ => false,
        };
        let mut touched = Vec::new();
        for (set, trades) in pass.trades.iter().enumerate().filter(|_| !is_idle) {
            let is_touched = |&(_, &trade): &(usize, &usize)| {
                self.book.dependence(&self.book.trades[trade], quote) == Dependence::Touched
            };
            touched.extend(
                trades.iter().enumerate().filter(is_touched).map(|(place, _)| (set, place)),
            );
        }
        let trades: Vec<usize> =
            touched.iter().map(|&(set, place)| pass.trades[set][place]).collect();
        let positions =
            Run { book: &market.book, ..*self }.live_positions(&trades, &market.simulation)?;
        let mut variant = Variant::default()
            .with_market(market.simulation.scenarios.clone(), market.book.rates.clone());
        let mut value_changes = vec![0.0; pass.sets.len()];
        for ((set, place), position) in touched.into_iter().zip(positions) {
            let Some(position) = position else { continue };
            value_changes[set] += position.value - pass.positions[set][place].value;
            variant = variant.with_trade(set, place, position.trade);
        }
        Ok(Scenario { variant, value_changes })
    }

    /// None for the hazard rate of a netting set that is not in this pass.
    fn credit_moves(&self, pass: &Pass, quote: &Quote) -> Option<Vec<Move<Scenario>>> {
        let (place, credit) = match quote.subject {
            Subject::Hazard { netting_set } => {
                let place = pass.sets.iter().position(|&set| set == netting_set)?;
                (Some(place), self.book.netting_sets[netting_set].credit.as_ref()?)
            }
            _ => (None, self.book.own_credit.as_ref()?),
        };
        Some(moves(quote, |shift| {
            let points = credit.hazard_rates().points().iter().map(|&(time, rate)| {
                let is_moved = quote.point.is_none_or(|point| point.time == time);
                (time, if is_moved { rate + shift } else { rate })
            });
            let credit = Credit::new(RateCurve::new(points)?, credit.recovery())?;
            let variant = match place {
                Some(place) => Variant::default().with_counterparty(place, credit),
                None => Variant::default().with_own_credit(credit),
            };
            Ok(Scenario { variant, value_changes: vec![0.0; pass.sets.len()] })
        }))
    }

    /// Values all the moves in one pass, and gives each netting set's rows.
    fn differences(
        &self,
        pass: &Pass,
        quotes: &[(&Quote, Vec<Move<Scenario>>)],
        simulation: &Simulation,
        engine: &ExposureBuilder,
    ) -> Result<Vec<Vec<Sensitivity>>> {
        let netting_set = |(&set, positions): (&usize, &Vec<Position>)| {
            self.engine_set(set, positions.iter().map(|position| position.trade.clone()))
        };
        let netting_sets: Vec<_> = pass.sets.iter().zip(&pass.positions).map(netting_set).collect();
        let moves = quotes.iter().flat_map(|(_, moves)| moves);
        let variants: Vec<Variant> = moves.map(|way| way.moved.variant.clone()).collect();
        let has_credit = self.book.own_credit.is_some()
            || pass.sets.iter().any(|&set| self.book.netting_sets[set].credit.is_some());
        let results = match has_credit {
            true => engine.revalue(
                &netting_sets,
                &simulation.scenarios,
                &self.book.rates,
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
                    let Move { shift, moved } = moves.get(way)?;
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
                rows.push(row(&self.book.netting_sets[set].name, quote, ends)?);
            }
            first += moves.len();
        }
        Ok(rows)
    }

    fn set_dependence(
        &self,
        set: usize,
        trades: &[usize],
        quote: &Quote,
        simulation: &Simulation,
    ) -> Dependence {
        let is_discounted = match quote.subject {
            Subject::Hazard { netting_set } if netting_set != set => return Dependence::None,
            Subject::Hazard { .. } | Subject::OwnHazard => return Dependence::Touched,
            Subject::RateVol { .. } => simulation.scenarios.market().has_random_rate(HOME),
            _ => true,
        };
        if is_discounted && moves_discounts(quote) && !trades.is_empty() {
            return Dependence::Touched;
        }
        let each =
            trades.iter().map(|&trade| self.book.dependence(&self.book.trades[trade], quote));
        each.max().unwrap_or(Dependence::None)
    }
}

impl Book {
    /// This book with its horizons fixed, and valued to the tolerance: the noise of a trained fit
    /// would swamp a difference, and no standard error would show it.
    fn for_sensitivities(&self, horizons: &[f64]) -> Result<Self> {
        let mut book = self.clone();
        book.set_horizons(Value::list(horizons.iter().copied()))?;
        if book.settings.method != Method::Cos {
            book.settings.method = Method::Hedge;
        }
        book.settings.nodes = None;
        book.settings.tolerance = coarser(book.settings.tolerance, COARSER_FITS);
        Ok(book)
    }
}

/// Whether every netting set's exposure is discounted with this quote.
fn moves_discounts(quote: &Quote) -> bool {
    matches!(quote.subject, Subject::Rate { currency: HOME } | Subject::RateVol { currency: HOME })
}

/// A netting set's figures at one end of a difference. Its value is that less the unmoved one.
#[derive(Clone, Copy)]
struct End<'a> {
    shift: f64,
    value: f64,
    adjustments: &'a Adjustments,
}

fn row(netting_set: &str, quote: &Quote, ends: Option<[End; 2]>) -> Result<Sensitivity> {
    let mut row = Sensitivity {
        netting_set: netting_set.to_owned(),
        factor: bumps::factor(quote),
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
