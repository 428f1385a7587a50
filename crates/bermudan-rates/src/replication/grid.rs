//! A smooth function of the state, tabulated once for all paths.

use bermudan_core::Result;

/// The least width of a grid, so that it has a slope when all paths are in one state.
const LEAST_WIDTH: f64 = 1e-4;

/// Values at equal steps of the state.
pub(super) struct Grid {
    low: f64,
    step: f64,
    values: Vec<f64>,
}

impl Grid {
    /// Over the range of `states`, at four or more `points`. `function` writes its value for each state.
    pub(super) fn over(
        states: &[f64],
        points: usize,
        function: impl FnOnce(&[f64], &mut [f64]) -> Result<()>,
    ) -> Result<Self> {
        let low = states.iter().copied().fold(f64::INFINITY, f64::min) - 0.5 * LEAST_WIDTH;
        let high = states.iter().copied().fold(f64::NEG_INFINITY, f64::max) + 0.5 * LEAST_WIDTH;
        let step = (high - low) / (points - 1) as f64;
        let (nodes, mut values) =
            (Vec::from_iter((0..points).map(|i| low + step * i as f64)), vec![0.0; points]);
        function(&nodes, &mut values)?;
        Ok(Self { low, step, values })
    }

    /// The value and slope at `state` of the cubic through the four nearest points, in Newton's form.
    pub(super) fn at(&self, state: f64) -> [f64; 2] {
        let place = (state - self.low) / self.step;
        let first = (place as usize).saturating_sub(1).min(self.values.len() - 4);
        let (t, v) = (place - first as f64, &self.values[first..first + 4]);
        let rise = v[1] - v[0];
        let second = (v[2] - 2.0 * v[1] + v[0]) / 2.0;
        let third = (v[3] - 3.0 * (v[2] - v[1]) - v[0]) / 6.0;
        let value = v[0] + t * (rise + (t - 1.0) * (second + (t - 2.0) * third));
        let slope = rise + (2.0 * t - 1.0) * second + (3.0 * t * (t - 2.0) + 2.0) * third;
        [value, slope / self.step]
    }
}
