//! One date's network: the linear spline nearest to the contract's value, as options.

use bermudan_analytics::{Leg, Portfolio, find_exercise_region};
use bermudan_core::{Bermudan, PayoffType, Result, SpotRange};

use super::Resolution;
use super::hold::{Hold, Line};
use super::knots::Stretch;
use super::spacing::Spacing;
use crate::network::{Target, exercisable};
use crate::tridiagonal::{Row, solve};

/// The Gauss-Legendre points on `[0, 1]`, with their weights.
const GAUSS: [(f64, f64); 3] =
    [(0.1127016653792583, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.8872983346207417, 5.0 / 18.0)];

pub(super) fn fit(target: &Target, resolution: Resolution) -> Result<Portfolio> {
    let Target { contract, model, date, .. } = *target;
    let (sign, strike) = (contract.payoff_type().sign(), contract.strike());
    let payoff = Line { intercept: -sign * strike, slope: sign };
    let Some(later) = target.later else {
        let kinks = Vec::from_iter(contract.payoff_type().is_option().then_some((strike, 1.0)));
        return portfolio(contract, kinks, payoff);
    };
    let hold = Hold::new(model, later, date.time, strike, resolution.table)?;
    let exercised = match exercisable(contract, model, later)?.filter(|_| date.exercise.is_some()) {
        Some(spots) => find_exercise_region(contract, spots, |spots, values| {
            let value = |&spot: &f64| hold.puts(spot) + hold.line.at(spot);
            values.iter_mut().zip(spots).for_each(|(place, spot)| *place = value(spot));
            Ok(())
        })?,
        None => Vec::new(),
    };

    // Heights are above the line that the value follows at high spots.
    let top = if exercised.last().is_some_and(|range| range.high().is_infinite()) {
        payoff
    } else {
        hold.line
    };
    let (held, paid) = (hold.line.less(top), payoff.less(top));
    let boundaries = exercised.iter().flat_map(|range| [range.low(), range.high()]);
    let boundaries = boundaries.filter(|&spot| 0.0 < spot && spot.is_finite());
    let mut points: Vec<(f64, f64)> = boundaries.map(|spot| (spot, paid.at(spot))).collect();

    let stretches = stretches(&hold, &exercised);
    let spacing = match resolution.nodes {
        Some(nodes) => Spacing::for_count(nodes, hold.scale, |spacing| {
            let knots = stretches
                .iter()
                .flat_map(|stretch| shortened(*stretch, &hold, &points, spacing).knots(spacing));
            points.len() + knots.filter(|&knot| points.iter().all(|point| point.0 != knot)).count()
        }),
        None => {
            let range = stretches.iter().map(|stretch| (stretch.to / stretch.from).ln()).sum();
            Spacing::at(resolution, target, hold.scale, range)?
        }
    };
    let boundaries = points.clone();
    for mut stretch in stretches {
        if resolution.nodes.is_some() {
            stretch = shortened(stretch, &hold, &boundaries, spacing);
        }
        let mut knots = stretch.knots(spacing);
        if resolution.nodes.is_none() && knots.len() > 3 {
            // An interval with a fixed end would have twice the error of the others.
            for index in [knots.len() - 1, 1] {
                knots.insert(index, knots[index - 1].midpoint(knots[index]));
            }
        }
        // An end that is no boundary lies on an asymptote.
        let ends = [(stretch.from, hold.below.at(stretch.from)), (stretch.to, 0.0)].map(
            |(spot, height)| {
                boundaries
                    .iter()
                    .find(|point| point.0 == spot)
                    .map_or(height, |point| point.1 - held.at(spot))
            },
        );
        let heights = project(stretch, &knots, ends);
        points.extend(
            knots.iter().zip(heights).map(|(&knot, row)| (knot, row.right + held.at(knot))),
        );
    }
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points.dedup_by(|later, earlier| later.0 - earlier.0 <= 1e-14 * later.0);

    let from_zero = exercised.first().is_some_and(|range| range.low() == 0.0);
    let mut slope = if from_zero { paid.slope } else { hold.below.slope + held.slope };
    let kinks = (0..points.len()).map(|index| {
        let (knot, height) = points[index];
        let next = points.get(index + 1).map_or(0.0, |next| (next.1 - height) / (next.0 - knot));
        (knot, next - std::mem::replace(&mut slope, next))
    });
    portfolio(contract, kinks.collect(), top)
}

/// The parts of the hold value's table on which the holder waits.
fn stretches<'a>(hold: &'a Hold, exercised: &[SpotRange]) -> Vec<Stretch<'a>> {
    let (Some(first), Some(last)) = (hold.cells.first(), hold.cells.last()) else {
        return Vec::new();
    };
    let starts = [0.0].into_iter().chain(exercised.iter().map(|range| range.high()));
    let ends = exercised.iter().map(|range| range.low()).chain([f64::INFINITY]);
    let spans = starts.zip(ends).map(|(from, to)| (from.max(first.from), to.min(last.to)));
    let stretch = |(from, to): (f64, f64)| {
        let cells = &hold.cells[hold.cells.partition_point(|cell| cell.to <= from)..];
        Stretch { cells: &cells[..cells.partition_point(|cell| cell.from < to)], from, to }
    };
    spans.filter(|(from, to)| from < to).map(stretch).collect()
}

/// The stretch without the tails that are within the spacing's error of an asymptote. With few
/// strikes, none can be spared for them.
fn shortened<'a>(
    mut stretch: Stretch<'a>,
    hold: &Hold,
    boundaries: &[(f64, f64)],
    spacing: Spacing,
) -> Stretch<'a> {
    let is_tail = |spot: f64| boundaries.iter().all(|point| point.0 != spot);
    let near = |value: f64| value.abs() <= 0.3 * spacing.error;
    let (left, right) = (is_tail(stretch.from), is_tail(stretch.to));
    while let [first, _, _, ..] = stretch.cells
        && left
        && near(first.value(first.to) - hold.below.at(first.to))
    {
        (stretch.from, stretch.cells) = (first.to, &stretch.cells[1..]);
    }
    while let [.., _, _, last] = stretch.cells
        && right
        && near(last.value(last.from))
    {
        (stretch.to, stretch.cells) = (last.from, &stretch.cells[..stretch.cells.len() - 1]);
    }
    stretch
}

/// The spline's heights at `knots`, in each row's `right`, given those at the two ends.
///
/// These are the normal equations of least squares in the hat basis, with one change: the half hat
/// of each fixed end joins its neighbour's. The error then has no mean even beside an exercise
/// boundary, where it would otherwise add up from date to date.
fn project(stretch: Stretch, knots: &[f64], ends: [f64; 2]) -> Vec<Row> {
    let mut rows = vec![Row::default(); knots.len()];
    let mut cells = stretch.cells;
    for (index, pair) in knots.windows(2).enumerate() {
        let (width, mut from) = (pair[1] - pair[0], pair[0]);
        let (mut mass, mut moment) = (0.0, 0.0);
        while let [cell, rest @ ..] = cells {
            let to = cell.to.min(pair[1]);
            for (position, weight) in GAUSS {
                let spot = from + position * (to - from);
                let part = weight * (to - from) * cell.value(spot);
                (mass, moment) = (mass + part, moment + part * (spot - pair[0]));
            }
            if cell.to > pair[1] {
                break;
            }
            (from, cells) = (to, rest);
        }
        let (sixth, rising) = (width / 6.0, moment / width);
        let row = &mut rows[index];
        (row.diagonal, row.above, row.right) =
            (row.diagonal + 2.0 * sixth, sixth, row.right + mass - rising);
        rows[index + 1] = Row { below: sixth, diagonal: 2.0 * sixth, above: 0.0, right: rising };
    }
    let last = rows.len() - 1;
    if last > 1 {
        let (first, end) = (rows[0], rows[last]);
        let row = &mut rows[1];
        (row.below, row.diagonal) = (row.below + first.diagonal, row.diagonal + first.above);
        row.right += first.right;
        let row = &mut rows[last - 1];
        (row.above, row.diagonal) = (row.above + end.diagonal, row.diagonal + end.below);
        row.right += end.right;
    }
    for (index, right) in [(0, ends[0]), (last, ends[1])] {
        rows[index] = Row { diagonal: 1.0, right, ..Row::default() };
    }
    solve(&mut rows);
    rows
}

/// The options whose payoff has these (spot, change of slope), and follows `top` above them all.
fn portfolio(contract: &Bermudan, kinks: Vec<(f64, f64)>, top: Line) -> Result<Portfolio> {
    let mut legs = Vec::with_capacity(kinks.len() + 2);
    // A call is worthless at low spots, so the same kinks as calls need no line beside them.
    let option = if contract.payoff_type() == PayoffType::Call { Leg::call } else { Leg::put };
    for (strike, quantity) in kinks.into_iter().filter(|kink| kink.1 != 0.0) {
        legs.push(option(strike, quantity)?);
    }
    if !contract.payoff_type().is_option() {
        let strike = -top.intercept / top.slope;
        legs.extend([Leg::call(strike, top.slope)?, Leg::put(strike, -top.slope)?]);
    }
    Portfolio::new(legs)
}
