//! Kingma and Ba's (2014) optimiser, with the constants of Dhandapani and Jain.

const LEARNING_RATE: f64 = 0.001;
/// The decay per step of the gradient's mean, and of its mean square.
const DECAYS: [f64; 2] = [0.9, 0.99];
const EPSILON: f64 = 1e-8;

#[derive(Clone, Debug)]
pub(super) struct Adam {
    /// For each parameter, the moving averages of the gradient and of its square.
    moments: Vec<[f64; 2]>,
    /// The weight that each average still gives to its start at zero.
    biases: [f64; 2],
}

impl Adam {
    pub(super) fn new(parameters: usize) -> Self {
        Self { moments: vec![[0.0; 2]; parameters], biases: [1.0; 2] }
    }

    pub(super) fn step(&mut self, parameters: &mut [f64], gradient: &[f64]) {
        self.biases = [0, 1].map(|i| self.biases[i] * DECAYS[i]);
        for ((parameter, &slope), moments) in
            parameters.iter_mut().zip(gradient).zip(&mut self.moments)
        {
            let latest = [slope, slope * slope];
            *moments = [0, 1].map(|i| DECAYS[i] * moments[i] + (1.0 - DECAYS[i]) * latest[i]);
            let [mean, square] = [0, 1].map(|i| moments[i] / (1.0 - self.biases[i]));
            *parameter -= LEARNING_RATE * mean / (square.sqrt() + EPSILON);
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn two_steps_follow_the_formulas() {
        let (mut adam, mut parameter) = (Adam::new(1), [1.0]);
        adam.step(&mut parameter, &[2.0]);
        assert_abs_diff_eq!(parameter[0], 0.999, epsilon = 1e-10);
        adam.step(&mut parameter, &[-1.0]);
        let (mean, square) = ((0.18 - 0.1) / 0.19, (0.0396 + 0.01) / 0.0199_f64);
        assert_abs_diff_eq!(parameter[0], 0.999 - 0.001 * mean / square.sqrt(), epsilon = 1e-10);
    }
}
