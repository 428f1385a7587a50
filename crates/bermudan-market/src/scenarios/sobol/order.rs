//! The Brownian-bridge order of a grid's steps.
//!
//! Sobol points are most even in their first coordinates, so those should set the broad shape of a
//! path. The first gives the move over the whole grid. Each later one splits a period in two, at the
//! time nearest its middle. With Z the period's move in standard deviations, θ the first part's share
//! of its length and ε the new normal, the two parts' moves in standard deviations are
//!
//! ```text
//! first  = √θ Z + √(1 − θ) ε
//! second = √(1 − θ) Z − √θ ε
//! ```
//!
//! That is a rotation. So the steps end up with independent standard normals, just as under random
//! sampling, and the paths have the same law whatever the vols and correlations.

/// The division of one period.
#[derive(Clone, Copy, Debug)]
pub(super) struct Split {
    /// θ, the first part's share of the period.
    pub(super) share: f64,
    /// Its place in order of importance, from 1. The move over the whole grid has rank 0.
    pub(super) rank: usize,
}

/// The splits that a walk forward makes, which keeps one normal for each period still ahead.
#[derive(Debug)]
pub(super) struct BridgeOrder {
    /// For each step, those that cut the next period down to that step.
    pub(super) splits: Vec<Vec<Split>>,
    /// The most periods that are ever kept: about log₂ of the grid's length over its shortest step.
    pub(super) depth: usize,
}

impl BridgeOrder {
    /// `grid` is rising, and starts today.
    pub(super) fn new(grid: &[f64]) -> Self {
        let (mut splits, mut weights, mut depth) = (Vec::new(), Vec::new(), 1);
        // The ends of the periods ahead, as places in the grid, with the nearest last.
        let mut ends = vec![grid.len() - 1];
        for start in 0..grid.len() - 1 {
            let mut of_step = Vec::new();
            while let Some(&end) = ends.last().filter(|&&end| end > start + 1) {
                let cut = start + nearest_to_middle(&grid[start..=end]);
                let (first, second) = (grid[cut] - grid[start], grid[end] - grid[cut]);
                of_step.push(Split { share: first / (first + second), rank: 0 });
                // The variance that the split adds to the path, summed over time, is a third of this.
                weights.push(first * second);
                ends.push(cut);
            }
            depth = depth.max(ends.len());
            ends.pop();
            splits.push(of_step);
        }
        let mut by_weight: Vec<_> = splits.iter_mut().flatten().zip(weights).collect();
        by_weight.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        for (place, (split, _)) in by_weight.into_iter().enumerate() {
            split.rank = place + 1;
        }
        Self { splits, depth }
    }
}

/// The place of the inner time that is nearest the middle of three or more.
fn nearest_to_middle(times: &[f64]) -> usize {
    let last = times.len() - 1;
    let middle = 0.5 * (times[0] + times[last]);
    let above = times.partition_point(|&time| time < middle).clamp(1, last);
    let nearest =
        if middle - times[above - 1] <= times[above] - middle { above - 1 } else { above };
    nearest.clamp(1, last - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn even_steps_are_halved_and_keep_few_periods() {
        let grid = Vec::from_iter((0..=1024).map(f64::from));
        let order = BridgeOrder::new(&grid);
        assert_eq!(order.depth, 11);
        assert!(order.splits.iter().flatten().all(|split| split.share == 0.5));
        let ranks = |step: usize| Vec::from_iter(order.splits[step].iter().map(|split| split.rank));
        assert_eq!(ranks(0), [1, 2, 4, 8, 16, 32, 64, 128, 256, 512]);
        assert_eq!(ranks(512)[0], 3);
        assert_eq!(ranks(1023), []);
    }
}
