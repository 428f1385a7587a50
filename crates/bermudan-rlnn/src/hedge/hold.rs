//! The value of holding on, at one time, as a line plus a table of the rest.
//!
//! By put-call parity, any portfolio of options is a line and some puts:
//!
//! ```text
//! hold(S) = a + b S + Σ wᵢ put(S, kᵢ)
//! ```
//!
//! The puts are bounded, so working on them keeps every digit of a call however high the spot.

use std::borrow::Cow;

use bermudan_analytics::{Leg, Portfolio};
use bermudan_core::{PayoffType, Result, SpotRange};
use bermudan_market::{BlackScholes, Lognormal, Transition};

use super::Resolution;
use super::line::Line;
use super::resolution::LEAST_SMOOTHING_DEVIATION;
use super::table::{Cell, Node, refine};
use crate::Period;

/// The table stays within this factor of 1, so that products of two spots are finite.
const WIDEST: f64 = 1e120;
/// The table starts with about this many intervals between the puts' strikes.
const STARTING_INTERVALS: usize = 8;
/// The table reaches out to spots from which a strike is crossed with this probability: a tenth of
/// the finest tolerance.
const TAIL_PROBABILITY: f64 = 1e-13;
/// Starting nodes beyond the outermost strikes, as shares of the way to the table's end in log spot.
const TAIL_NODES: [f64; 3] = [0.25, 0.55, 1.0];
/// About as many spots as the table of a contract with many dates takes.
const TABLE_SPOTS: usize = 150;

/// Given the law of a period's growth and a line: the mean value at the period's end, less that line,
/// as a function of the spot.
pub(super) type WithoutJump<'a> = &'a dyn Fn(Lognormal, Line) -> Box<dyn Fn(f64) -> Node + 'a>;

pub(crate) struct HoldValue {
    /// The line a + b S, which the hold value follows at high spots.
    pub(super) line: Line,
    /// The puts' value below the cells, where all of them are sure to end in the money.
    pub(super) puts_below: Line,
    /// The puts' value, by rising spot. Above the last cell it is zero.
    pub(super) cells: Vec<Cell>,
    /// The amount that errors are fractions of.
    pub(super) scale: f64,
}

impl HoldValue {
    /// The value at `time` of the legs of `period`, within `tolerance` times the strike.
    pub(crate) fn new(
        model: &BlackScholes,
        period: &Period,
        time: f64,
        strike: f64,
        tolerance: f64,
    ) -> Result<Self> {
        Self::tabulate(model, period, time, strike, tolerance, None)
    }

    /// As [`new`](Self::new). If `without_jump` is given, it values the paths that have no jump.
    pub(super) fn tabulate(
        model: &BlackScholes,
        period: &Period,
        time: f64,
        strike: f64,
        tolerance: f64,
        without_jump: Option<WithoutJump>,
    ) -> Result<Self> {
        let transition = model.transition(time, period.end())?;
        let (puts, line_at_end) = puts_and_line(period.before_dividend())?;
        let by_jumps = without_jump.map(|expectation| {
            let (law, after_jumps) = (transition.terms()[0], transition.without_first_term());
            let after_jumps = puts.value_within(&after_jumps, SpotRange::ALL, TABLE_SPOTS);
            (after_jumps, transition.discount() * law.probability, expectation(law, line_at_end))
        });
        let evaluate = |spots: &[f64]| {
            let mut results = vec![[0.0; 3]; spots.len()];
            if let Some((after_jumps, weight, expected)) = &by_jumps {
                after_jumps.evaluate(spots, &mut results)?;
                for (&spot, [value, slope, curvature]) in spots.iter().zip(&mut results) {
                    let node = expected(spot);
                    *value += weight * node.value;
                    *slope += weight * node.slope;
                    *curvature += weight * node.curvature;
                }
            } else {
                puts.sensitivities(&transition, spots, &mut results)?;
            }
            let node = |(&spot, [value, slope, curvature]): (&f64, [f64; 3])| Node {
                spot,
                value,
                slope,
                curvature,
            };
            Ok(spots.iter().zip(results).map(node).collect::<Vec<_>>())
        };
        let is_smooth =
            without_jump.is_some() || transition.terms()[0].deviation >= LEAST_SMOOTHING_DEVIATION;
        let (line, spots) =
            (line_at_end.held(&transition), starting_spots(&puts, &transition, is_smooth)?);
        Self::from_puts(line, &spots, strike, tolerance, rounding_error(&puts), evaluate)
    }

    /// Tabulates the puts that `evaluate` values, from these rising `spots`. The table is within
    /// `tolerance` times the strike, or within `rounding` in currency if that is more.
    pub(super) fn from_puts(
        line: Line,
        spots: &[f64],
        strike: f64,
        tolerance: f64,
        rounding: f64,
        evaluate: impl Fn(&[f64]) -> Result<Vec<Node>>,
    ) -> Result<Self> {
        let at_zero = evaluate(&[0.0])?[0];
        let puts_below = Line { intercept: at_zero.value, slope: at_zero.slope };
        let scale = scale(strike, puts_below);
        let negligible = Resolution::NEGLIGIBLE_SHARE * tolerance * scale;

        let nodes = evaluate(spots)?;
        let nodes = without_tails(nodes, puts_below, negligible);
        let allowed = (tolerance * scale).max(rounding);
        let nodes = refine(nodes, |_| allowed, evaluate)?;
        let mut nodes = without_tails(nodes, puts_below, negligible);
        // The table joins its asymptotes with no jump.
        if let [first, .., last] = &mut nodes[..] {
            first.value = puts_below.at(first.spot);
            last.value = 0.0;
        }
        let cells = nodes.windows(2).map(|pair| Cell::new(&pair[0], &pair[1])).collect();
        Ok(Self { line, puts_below, cells, scale })
    }

    pub(super) fn value(&self, spot: f64) -> f64 {
        let puts = match self.cell(spot) {
            Some(cell) if spot > cell.from => cell.value(spot),
            Some(_) => self.puts_below.at(spot),
            None => 0.0,
        };
        puts + self.line.at(spot)
    }

    pub(crate) fn delta(&self, spot: f64) -> f64 {
        let puts = match self.cell(spot) {
            Some(cell) if spot > cell.from => cell.slope(spot),
            Some(_) => self.puts_below.slope,
            None => 0.0,
        };
        self.line.slope + puts
    }

    /// The hold value less its line, with two derivatives. `cell` comes as the [`place`](Self::place) of
    /// a spot nearby, and is left as this one's.
    pub(super) fn puts(&self, spot: f64, cell: &mut usize) -> Node {
        while *cell > 0 && self.cells[*cell - 1].to >= spot {
            *cell -= 1;
        }
        while self.cells.get(*cell).is_some_and(|cell| cell.to < spot) {
            *cell += 1;
        }
        let on_line =
            |line: Line| Node { spot, value: line.at(spot), slope: line.slope, curvature: 0.0 };
        match self.cells.get(*cell) {
            Some(cell) if spot > cell.from => Node {
                spot,
                value: cell.value(spot),
                slope: cell.slope(spot),
                curvature: cell.curvature(spot),
            },
            Some(_) => on_line(self.puts_below),
            None => on_line(Line::default()),
        }
    }

    /// The width of the cell nearest to this place, which is about the scale on which the value is smooth.
    pub(super) fn cell_width(&self, place: usize) -> f64 {
        self.cells
            .get(place)
            .or(self.cells.last())
            .map_or(f64::INFINITY, |cell| cell.to - cell.from)
    }

    /// The index of the first cell that ends at or above `spot`.
    pub(super) fn place(&self, spot: f64) -> usize {
        self.cells.partition_point(|cell| cell.to < spot)
    }

    fn cell(&self, spot: f64) -> Option<&Cell> {
        self.cells.get(self.place(spot))
    }
}

/// The amount that errors are fractions of: the strike, unless the puts are worth ten of them.
pub(super) fn scale(strike: f64, puts_below: Line) -> f64 {
    strike.max(0.1 * puts_below.intercept.abs())
}

/// The portfolio with each call turned into a put, and the line that this leaves over:
/// max(S - k, 0) = max(k - S, 0) + S - k.
pub(super) fn puts_and_line(portfolio: &Portfolio) -> Result<(Cow<'_, Portfolio>, Line)> {
    let mut calls = portfolio.legs().filter(|leg| leg.payoff_type() == PayoffType::Call).peekable();
    if calls.peek().is_none() {
        return Ok((Cow::Borrowed(portfolio), Line::default()));
    }
    let line = calls.fold(Line::default(), |line, leg| Line {
        intercept: line.intercept - leg.quantity() * leg.strike(),
        slope: line.slope + leg.quantity(),
    });
    let puts = portfolio.legs().map(|leg| Leg::put(leg.strike(), leg.quantity()));
    Ok((Cow::Owned(Portfolio::new(puts.collect::<Result<Vec<_>>>()?)?), line))
}

/// The noise in a sum of these puts, which no finer table removes. It matters only where the legs are
/// far larger than the contract, as they are before a cash dividend of many times the strike.
pub(super) fn rounding_error(puts: &Portfolio) -> f64 {
    /// Each put takes a logarithm and two normal probabilities, each good to a few last digits.
    const LAST_DIGITS: f64 = 16.0;
    let size: f64 = puts.legs().map(|leg| leg.quantity().abs() * leg.strike()).sum();
    LAST_DIGITS * f64::EPSILON * size
}

/// The rising spots from which the table is refined.
///
/// Strikes are dense where the value is curved, so the spots whose forwards are every so many strikes
/// find all of its curvature. Unless it `is_smooth` that takes every strike: a few close ones would pass
/// unseen between two nodes. Beyond them, longer steps go out to where no path reaches a strike.
fn starting_spots(puts: &Portfolio, transition: &Transition, is_smooth: bool) -> Result<Vec<f64>> {
    let (Some(lowest), Some(highest)) = (puts.legs().next(), puts.legs().next_back()) else {
        return Ok(Vec::new());
    };
    let (ln_fall, ln_rise) = transition.ln_range(TAIL_PROBABILITY)?;
    let ln_growth = transition.growth().ln().clamp(ln_fall, ln_rise);
    let spot_per_forward = (-ln_growth).exp();
    let every = if is_smooth { puts.legs().len().div_ceil(STARTING_INTERVALS) } else { 1 };
    let inner = puts.legs().step_by(every).chain([highest]);
    let mut spots: Vec<f64> = inner.map(|leg| leg.strike() * spot_per_forward).collect();
    // The 1e-9 keeps a spot on each side of a kink when there is no diffusion at all.
    let tails = [(lowest, ln_growth - ln_rise - 1e-9), (highest, ln_growth - ln_fall + 1e-9)];
    for (leg, ln_distance) in tails {
        let outermost = leg.strike() * spot_per_forward;
        spots.extend(TAIL_NODES.map(|share| outermost * (share * ln_distance).exp()));
    }
    spots.iter_mut().for_each(|spot| *spot = spot.clamp(WIDEST.recip(), WIDEST));
    spots.sort_by(f64::total_cmp);
    spots.dedup_by(|later, earlier| *later - *earlier <= 1e-12 * *later);
    Ok(spots)
}

/// Drops the nodes at each end that are within `negligible` of the asymptote there, but for the
/// innermost. The asymptotes are `below` and zero.
fn without_tails(mut nodes: Vec<Node>, below: Line, negligible: f64) -> Vec<Node> {
    let is_off = |node: &Node, line: Line| (node.value - line.at(node.spot)).abs() > negligible;
    let last = nodes.iter().rposition(|node| is_off(node, Line::default())).unwrap_or(0);
    nodes.truncate(last + 2);
    let first = nodes.iter().position(|node| is_off(node, below)).unwrap_or(nodes.len());
    nodes.drain(..first.saturating_sub(1).min(nodes.len().saturating_sub(2)));
    nodes
}
