//! Values between nodes. Polynomials are in the spot and not its logarithm, so lines stay exact.

use super::plan::Grid;

/// A function and its first two derivatives at one point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Local {
    pub(super) value: f64,
    pub(super) slope: f64,
    pub(super) curvature: f64,
}

/// The polynomial through the first `N` nodes and values, at `point`, by Newton's divided differences.
pub(super) fn through<const N: usize>(nodes: &[f64], values: &[f64], point: f64) -> Local {
    let mut differences: [f64; N] = std::array::from_fn(|index| values[index]);
    for order in 1..N {
        for index in (order..N).rev() {
            differences[index] = (differences[index] - differences[index - 1])
                / (nodes[index] - nodes[index - order]);
        }
    }
    let mut local = Local { value: 0.0, slope: 0.0, curvature: 0.0 };
    for (difference, node) in differences.iter().zip(nodes).rev() {
        let distance = point - node;
        local.curvature = local.curvature * distance + 2.0 * local.slope;
        local.slope = local.slope * distance + local.value;
        local.value = local.value * distance + difference;
    }
    local
}

/// Writes to `before` the value at each node less `fall`, floored at zero: by a cubic inside the grid,
/// and along the last two nodes below it.
pub(super) fn at_dividend(grid: &Grid, after: &[f64], fall: f64, before: &mut [f64]) {
    let (nodes, count) = (&grid.nodes, grid.nodes.len());
    let lowest_pair = if grid.ln_ratio > 0.0 { 0 } else { count - 2 };
    let lowest = nodes[lowest_pair].min(nodes[lowest_pair + 1]);
    // The first node past the point. Points come in the nodes' order, so it only moves forward.
    let mut next = 0;
    for (value, node) in before.iter_mut().zip(nodes) {
        let point = (node - fall).max(0.0);
        if point < lowest {
            *value = through::<2>(&nodes[lowest_pair..], &after[lowest_pair..], point).value;
            continue;
        }
        while next < count && (point - nodes[next]) * grid.ln_ratio >= 0.0 {
            next += 1;
        }
        let first = next.saturating_sub(2).min(count - 4);
        *value = through::<4>(&nodes[first..], &after[first..], point).value;
    }
}
