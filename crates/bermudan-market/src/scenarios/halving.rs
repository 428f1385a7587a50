//! A Brownian bridge whose result on a day depends on no other date that is asked for.
//!
//! Between two known times, the next to be drawn is the roundest day between them: the one whose number
//! has the most factors of two. That is repeated until the wanted day is reached (Lévy's construction).
//! So each day is always drawn between the same two others, from a stream that is named after it.
//!
//! A time within a day is reached by halving on, down to a 64th of a day, and is then drawn alone.

use bermudan_core::{DAY, Result, TIME_TOLERANCE};

use super::bridge::{Batch, Visit};
use super::drivers::{Drivers, Step};
use super::gaussian::{add, combine};
use crate::derive_seed;
use crate::random::{BLOCK, Row, fill_normal, stream};

const TICKS_A_DAY: f64 = 64.0;
/// The most times that are known at once, in a step of up to 64 days.
pub(super) const MOST_NODES: usize = 14;

/// The times of the current step at which the drivers are known. A walk only goes forward, so those
/// before the latest one that it has reached are dropped.
#[derive(Debug, Default)]
pub(super) struct Halving {
    /// Falling, from the step's end to the time that was last read.
    times: Vec<f64>,
}

/// On one block of paths, each driver's move from the step's start to each time of a [`Halving`].
/// Entries past those are spare.
pub(super) type Nodes = Vec<Vec<Row>>;

/// A time that each block must draw between two known ones.
pub(super) struct Draw {
    /// That of the earlier one, which moves up to make room.
    place: usize,
    weights: Vec<Vec<f64>>,
    seed: u64,
}

impl Halving {
    pub(super) fn begin(&mut self, step: Step) {
        self.times = vec![step.to, step.from];
    }

    /// The draws after which `time`, which lies inside the step, is the earliest known, and its place
    /// then. None if the walk has passed it.
    pub(super) fn reach(&mut self, time: f64, drivers: &Drivers) -> Option<(Vec<Draw>, usize)> {
        let mut draws = Vec::new();
        loop {
            let &[.., later, earlier] = &self.times[..] else { return None };
            let place = self.times.len() - 1;
            if time < earlier - TIME_TOLERANCE {
                return None;
            } else if time <= earlier + TIME_TOLERANCE {
                return Some((draws, place));
            } else if later <= time + TIME_TOLERANCE {
                self.times.pop();
            } else {
                let middle = roundest_between(earlier, later).unwrap_or(time);
                self.times.insert(place, middle);
                let visits = (0..drivers.count()).map(|driver| Visit { time: middle, driver });
                let covariance = |a, b, to| drivers.covariance(a, b, earlier, to);
                let Batch { weights, .. } =
                    Batch::new(&Vec::from_iter(visits), drivers.count(), later, covariance);
                let seed = derive_seed(drivers.bridge_seed(), &[middle.to_bits()]);
                draws.push(Draw { place, weights, seed });
            }
        }
    }
}

/// The time strictly between two others whose count of ticks has the most factors of two.
fn roundest_between(earlier: f64, later: f64) -> Option<f64> {
    let ticks = |time: f64| time / DAY * TICKS_A_DAY;
    let before = ticks(earlier + TIME_TOLERANCE).floor() as u64;
    let last = ticks(later - TIME_TOLERANCE).ceil() as u64 - 1;
    // The two agree above some bit, in which the larger has a one. The roundest keeps just that much of it.
    let bit = (before < last).then(|| (before ^ last).ilog2())?;
    Some((last >> bit << bit) as f64 / TICKS_A_DAY / 365.0)
}

/// Starts a block's nodes from the drivers' moves `over_step`.
pub(super) fn begin(nodes: &mut Nodes, over_step: &[Row]) {
    nodes.resize(nodes.len().max(2), vec![[0.0; BLOCK]; over_step.len()]);
    nodes[0].copy_from_slice(over_step);
    nodes[1].iter_mut().for_each(|row| row.fill(0.0));
}

/// `inputs` is working space, with two rows for each driver.
pub(super) fn apply(
    draws: &[Draw],
    block: usize,
    nodes: &mut Nodes,
    inputs: &mut [Row],
) -> Result<()> {
    let drivers = inputs.len() / 2;
    for Draw { place, weights, seed } in draws {
        if nodes.len() == place + 1 {
            nodes.push(vec![[0.0; BLOCK]; drivers]);
        }
        nodes.swap(*place, place + 1);
        let [later, middle, earlier] = &mut nodes[place - 1..=place + 1] else { continue };
        let (whole_moves, normals) = inputs.split_at_mut(drivers);
        whole_moves.copy_from_slice(later);
        whole_moves.iter_mut().zip(&*earlier).for_each(|(row, start)| add(row, -1.0, start));
        let mut stream = stream(*seed, block);
        normals.iter_mut().try_for_each(|row| fill_normal(&mut stream, row))?;
        combine(weights, inputs, middle);
        middle.iter_mut().zip(&*earlier).for_each(|(row, start)| add(row, 1.0, start));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_roundest_day_comes_first_and_ticks_last() {
        let between = |early: f64, late: f64| {
            roundest_between(early * DAY, late * DAY).map(|time| time * 365.0)
        };
        assert_eq!(between(32.0, 64.0).map(f64::round), Some(48.0));
        assert_eq!(between(37.0, 41.0).map(f64::round), Some(40.0));
        assert_eq!(between(40.0, 41.0).map(|day| (2.0 * day).round()), Some(81.0));
        assert_eq!(between(40.0, 40.0 + 1.0 / TICKS_A_DAY), None);
    }
}
