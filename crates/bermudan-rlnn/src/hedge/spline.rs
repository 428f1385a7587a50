//! One date's network: the linear spline nearest to the contract's value, as options.
//!
//! The value is the payoff where the holder exercises, and the hold value elsewhere. The payoff is a
//! line, so it needs strikes only on the exercise boundaries.

use bermudan_analytics::{Leg, Portfolio, find_exercise_region};
use bermudan_core::{Bermudan, PayoffType, Result, SpotRange};
use bermudan_market::Lognormal;

use super::carried::{Carried, Expectation};
use super::hold::{HoldValue, WithoutJump};
use super::knots::ContinuationRange;
use super::line::Line;
use super::spacing::{Spacing, ln_span};
use super::table::Node;
use super::{Resolution, projection};
use crate::Period;
use crate::network::Target;

/// With a fixed node count, a tail within this share of the gap of its asymptote gets no strike.
const TAIL_SHARE_OF_GAP: f64 = 0.3;
/// A slope that is the sum of many legs' quantities may be this far off.
const ROUNDING_OF_SLOPE: f64 = 1e-11;
/// Under jumps the strikes span about five in log spot, so 256 of them lie this far apart.
const MOST_CARRIED_DEVIATION: f64 = 0.02;

/// A corner of the spline. Its height is above the line that the value follows at high spots, so
/// that a call's heights are bounded as a put's are.
#[derive(Clone, Copy)]
pub(super) struct Knot {
    pub(super) spot: f64,
    pub(super) height: f64,
}

/// A change of the spline's slope, which is that many options struck there.
pub(super) struct Kink {
    pub(super) strike: f64,
    pub(super) slope_change: f64,
}

/// `carried` holds what the next date's spline was fitted to, and is given this date's in its place.
pub(super) fn fit(
    target: &Target,
    resolution: Resolution,
    carried: &mut Option<Carried>,
) -> Result<Portfolio> {
    let Target { contract, model, date, .. } = *target;
    let strike = contract.strike();
    let Some(later) = target.later else {
        let kink = contract.payoff_type().is_option().then_some(Kink { strike, slope_change: 1.0 });
        return portfolio(contract, kink.into_iter(), Line::payoff(contract));
    };
    let next = carried.take();
    let expected = next.as_ref().map(|next| {
        move |law: Lognormal, line: Line| -> Box<dyn Fn(f64) -> Node> {
            let expectation = Expectation::new(next, law, line);
            Box::new(move |spot| expectation.at(spot))
        }
    });
    let without_jump = expected.as_ref().map(|expected| expected as WithoutJump);
    let hold =
        HoldValue::tabulate(model, later, date.time, strike, resolution.table_error, without_jump)?;
    fit_to(target, later, hold, resolution, carried)
}

/// The network of a date before expiry, given the value of holding on over the period `later`.
pub(super) fn fit_to(
    target: &Target,
    later: &Period,
    hold: HoldValue,
    resolution: Resolution,
    carried: &mut Option<Carried>,
) -> Result<Portfolio> {
    let Target { contract, model, date, .. } = *target;
    let payoff = Line::payoff(contract);
    let candidates = later.wait(model)?.exercisable(contract)?;
    let mut exercised = match candidates.filter(|_| date.exercise.is_some()) {
        Some(spots) => find_exercise_region(contract, spots, |spots, values| {
            values.iter_mut().zip(spots).for_each(|(value, &spot)| *value = hold.value(spot));
            Ok(())
        })?,
        None => Vec::new(),
    };
    // At a negative rate a call on a share that pays nothing gains the same from exercise at all high
    // spots. The search loses that gain in their rounding, and would put a strike there.
    let gain = payoff.minus(hold.line);
    let is_lasting = gain.slope.abs() < ROUNDING_OF_SLOPE && gain.intercept > 0.0;
    let end_of_table = hold.cells.last().map_or(0.0, |cell| cell.to);
    let far = exercised.iter().position(|range| range.high() > end_of_table);
    if let Some((far, candidates)) = far.zip(candidates).filter(|_| is_lasting) {
        exercised[far] = SpotRange::new(exercised[far].low(), candidates.high())?;
        exercised.truncate(far + 1);
    }

    let exercised_at_infinity = exercised.last().is_some_and(|range| range.high().is_infinite());
    let asymptote = if exercised_at_infinity { payoff } else { hold.line };
    let whole_payoff = payoff;
    // From here on, both lines are heights above the asymptote.
    let (hold_line, payoff) = (hold.line.minus(asymptote), payoff.minus(asymptote));
    let boundaries: Vec<Knot> = exercised
        .iter()
        .flat_map(|range| [range.low(), range.high()])
        .filter(|&spot| 0.0 < spot && spot.is_finite())
        .map(|spot| Knot { spot, height: payoff.at(spot) })
        .collect();

    let ranges = continuation_ranges(&hold, &exercised);
    let mut spacing = spacing(target, resolution, &hold, &ranges, &boundaries)?;
    let is_carried = is_carried(target, resolution)?;
    if is_carried {
        // Only paths that jump will see this spline, and a jump smooths any interval.
        spacing.smoothed_width = f64::INFINITY;
    }
    let mut knots = boundaries.clone();
    for mut range in ranges {
        if resolution.nodes.is_some() {
            range = without_tails(range, &hold, &boundaries, spacing);
        }
        let mut spots = range.knots(spacing);
        if resolution.nodes.is_none() {
            projection::halve_ends(&mut spots);
        }
        // The projection is of the puts alone. Each end is on a boundary, or else on an asymptote.
        let puts_on_boundary =
            |spot: f64| boundary_at(&boundaries, spot).map(|end| end.height - hold_line.at(spot));
        let first = puts_on_boundary(range.from).unwrap_or(hold.puts_below.at(range.from));
        let last = puts_on_boundary(range.to).unwrap_or(0.0);
        let puts = projection::heights(range, &spots, first, last);
        let knot = |(&spot, puts): (&f64, f64)| Knot { spot, height: puts + hold_line.at(spot) };
        knots.extend(spots.iter().zip(puts).map(knot));
    }
    knots.sort_by(|a, b| a.spot.total_cmp(&b.spot));
    knots.dedup_by(|later, earlier| later.spot - earlier.spot <= 1e-14 * later.spot);

    let exercised_at_zero = exercised.first().is_some_and(|range| range.low() == 0.0);
    let first_slope =
        if exercised_at_zero { payoff.slope } else { hold.puts_below.slope + hold_line.slope };
    if is_carried {
        *carried = Some(Carried { hold, payoff: whole_payoff, exercised });
    }
    portfolio(contract, kinks(&knots, first_slope), asymptote)
}

/// Whether the period that ends on the target's date has jumps, and too little diffusion to smooth.
fn is_carried(target: &Target, resolution: Resolution) -> Result<bool> {
    // The price is that of the first period's options, and a dividend shifts the spline itself.
    let needs_spline = target.index == 0 || target.date.dividend > 0.0;
    if needs_spline || !resolution.has_many_dates || target.model.jumps().is_none() {
        return Ok(false);
    }
    let transition = target.model.transition(target.start, target.date.time)?;
    Ok(matches!(transition.terms(), [first, _, ..] if first.deviation < MOST_CARRIED_DEVIATION))
}

fn boundary_at(boundaries: &[Knot], spot: f64) -> Option<&Knot> {
    boundaries.iter().find(|boundary| boundary.spot == spot)
}

/// The parts of the hold value's table that lie outside the `exercised` ranges.
fn continuation_ranges<'a>(
    hold: &'a HoldValue,
    exercised: &[SpotRange],
) -> Vec<ContinuationRange<'a>> {
    let (Some(first), Some(last)) = (hold.cells.first(), hold.cells.last()) else {
        return Vec::new();
    };
    let starts = [0.0].into_iter().chain(exercised.iter().map(|range| range.high()));
    let ends = exercised.iter().map(|range| range.low()).chain([f64::INFINITY]);
    let spans = starts.zip(ends).map(|(from, to)| (from.max(first.from), to.min(last.to)));
    let range = |(from, to): (f64, f64)| {
        let cells = &hold.cells[hold.cells.partition_point(|cell| cell.to <= from)..];
        let cells = &cells[..cells.partition_point(|cell| cell.from < to)];
        ContinuationRange { cells, from, to }
    };
    spans.filter(|(from, to)| from < to).map(range).collect()
}

/// The spacing that meets the resolution's gap, or its node count if it has one.
fn spacing(
    target: &Target,
    resolution: Resolution,
    hold: &HoldValue,
    ranges: &[ContinuationRange],
    boundaries: &[Knot],
) -> Result<Spacing> {
    let Some(nodes) = resolution.nodes else {
        let spans = ranges.iter().map(|range| (range.from, range.to));
        let ln_span = match resolution.has_many_dates {
            true => ln_span(target, spans),
            false => spans.map(|(from, to)| (to / from).ln()).sum(),
        };
        return Spacing::for_resolution(resolution, target, hold.scale, ln_span);
    };
    Ok(Spacing::for_nodes(nodes, hold.scale, |spacing| {
        let knots = ranges
            .iter()
            .flat_map(|&range| without_tails(range, hold, boundaries, spacing).knots(spacing));
        boundaries.len() + knots.filter(|&spot| boundary_at(boundaries, spot).is_none()).count()
    }))
}

/// The range without the cells at each open end that lie close to the asymptote there. With a fixed
/// node count, strikes do more good elsewhere. Two cells always stay.
fn without_tails<'a>(
    mut range: ContinuationRange<'a>,
    hold: &HoldValue,
    boundaries: &[Knot],
    spacing: Spacing,
) -> ContinuationRange<'a> {
    let is_small = |distance: f64| distance.abs() <= TAIL_SHARE_OF_GAP * spacing.gap;
    let is_open_below = boundary_at(boundaries, range.from).is_none();
    let is_open_above = boundary_at(boundaries, range.to).is_none();
    while let [first, _, _, ..] = range.cells
        && is_open_below
        && is_small(first.value(first.to) - hold.puts_below.at(first.to))
    {
        range.from = first.to;
        range.cells = &range.cells[1..];
    }
    while let [.., _, _, last] = range.cells
        && is_open_above
        && is_small(last.value(last.from))
    {
        range.to = last.from;
        range.cells = &range.cells[..range.cells.len() - 1];
    }
    range
}

/// The kinks of the spline through `knots` that has `first_slope` below them and is flat above them.
pub(super) fn kinks(knots: &[Knot], first_slope: f64) -> impl ExactSizeIterator<Item = Kink> {
    let mut slope_below = first_slope;
    knots.iter().enumerate().map(move |(index, knot)| {
        let chord = |next: &Knot| (next.height - knot.height) / (next.spot - knot.spot);
        let slope_above = knots.get(index + 1).map_or(0.0, chord);
        let slope_change = slope_above - slope_below;
        slope_below = slope_above;
        Kink { strike: knot.spot, slope_change }
    })
}

/// The options whose payoff has these kinks, and follows `asymptote` above them all.
///
/// A put is worthless at high spots and a call at low ones, so options of the contract's own type
/// need no line beside them. A forward's line is a bought call and a sold put.
pub(super) fn portfolio(
    contract: &Bermudan,
    kinks: impl ExactSizeIterator<Item = Kink>,
    asymptote: Line,
) -> Result<Portfolio> {
    let mut legs = Vec::with_capacity(kinks.len() + 2);
    let is_call = contract.payoff_type() == PayoffType::Call;
    for Kink { strike, slope_change } in kinks.filter(|kink| kink.slope_change != 0.0) {
        legs.push(if is_call {
            Leg::call(strike, slope_change)?
        } else {
            Leg::put(strike, slope_change)?
        });
    }
    if !contract.payoff_type().is_option() {
        let strike = -asymptote.intercept / asymptote.slope;
        legs.extend([Leg::call(strike, asymptote.slope)?, Leg::put(strike, -asymptote.slope)?]);
    }
    Portfolio::new(legs)
}
