//! Polynomials through evenly spaced values, on the cell between the middle two.

/// The values that a [`Stencil`] takes.
pub(super) const NODES: usize = 12;
/// Those before the first one of its cell.
pub(super) const BEFORE: usize = NODES / 2 - 1;

/// The polynomial through the eight `values` around `place`, by Everett's formula in central differences.
/// Its error goes as the step to the eighth power, and so keeps pace with a spline's gap.
pub(super) fn interpolate(values: &[f64], place: f64) -> f64 {
    fn differences<const COUNT: usize>(values: &[f64]) -> [f64; COUNT] {
        std::array::from_fn(|at| (values[at] + values[at + 2]) - 2.0 * values[at + 1])
    }
    let cell = place as u32;
    let values = &values[cell as usize - 3..][..8];
    let second = differences::<6>(values);
    let fourth = differences::<4>(&second);
    let sixth = differences::<2>(&fourth);
    // The part of one end of the cell, which has the share p in a linear interpolation.
    let part = |end: usize, p: f64| {
        let square = p * p;
        let sum = fourth[1 + end] + (square - 9.0) * (1.0 / 42.0) * sixth[end];
        let sum = second[2 + end] + (square - 4.0) * (1.0 / 20.0) * sum;
        p * (values[3 + end] + (square - 1.0) * (1.0 / 6.0) * sum)
    };
    let beyond = place - f64::from(cell);
    part(0, 1.0 - beyond) + part(1, beyond)
}

/// A polynomial in t, the distance from the middle of the cell in steps. The cell is −½ ≤ t ≤ ½.
pub(super) struct Stencil {
    /// Of the powers of t, constant first.
    coefficients: [f64; NODES],
}

impl Stencil {
    /// Lagrange's polynomials: number k is one at node k, and zero at the others.
    const BASIS: [[f64; NODES]; NODES] = {
        let mut basis = [[0.0; NODES]; NODES];
        let mut node = 0;
        while node < NODES {
            basis[node][0] = 1.0;
            let mut other = 0;
            while other < NODES {
                // Multiplies by (t − the other's t) / (this node's t − the other's t).
                let root = other as f64 - 0.5 * (NODES - 1) as f64;
                let mut power = if other == node { 0 } else { NODES };
                while power > 0 {
                    power -= 1;
                    let lower = if power == 0 { 0.0 } else { basis[node][power - 1] };
                    basis[node][power] =
                        (lower - root * basis[node][power]) / (node as f64 - other as f64);
                }
                other += 1;
            }
            node += 1;
        }
        basis
    };

    /// Each of Lagrange's polynomials, integrated from t = −½ to 0 and over the whole cell.
    const AREAS: [(f64, f64); NODES] = {
        let mut areas = [(0.0, 0.0); NODES];
        let mut node = 0;
        while node < NODES {
            let (mut power, mut half_power) = (0, 0.5);
            while power < NODES {
                let area = Self::BASIS[node][power] * half_power / (power + 1) as f64;
                let (lower_half, whole) = areas[node];
                areas[node] = match power % 2 {
                    0 => (lower_half + area, whole + 2.0 * area),
                    _ => (lower_half - area, whole),
                };
                (power, half_power) = (power + 1, 0.5 * half_power);
            }
            node += 1;
        }
        areas
    };

    pub(super) fn new(values: &[f64; NODES]) -> Self {
        let mut coefficients = [0.0; NODES];
        for (value, basis) in values.iter().zip(&Self::BASIS) {
            for power in 0..NODES {
                coefficients[power] += value * basis[power];
            }
        }
        Self { coefficients }
    }

    pub(super) fn at(&self, t: f64) -> f64 {
        let square = t * t;
        let pairs = self.coefficients.as_chunks::<2>().0.iter();
        pairs.rfold(0.0, |sum, [even, odd]| sum * square + (even + odd * t))
    }

    /// Each node's weight in the integral of a smooth function from far below up to `t`, in steps. The
    /// nodes before these have a weight of one, as in the trapezoid rule, and those after them none.
    pub(super) fn weights_below(t: f64) -> [f64; NODES] {
        // The integrals of the powers from 0 to t.
        let (mut integrals, mut raised) = ([0.0; NODES], 1.0);
        for (power, integral) in integrals.iter_mut().enumerate() {
            raised *= t;
            *integral = raised / (power + 1) as f64;
        }
        // In the cell that lies n steps lower, this node is n places further along the stencil.
        let (mut weights, mut from_lower_cells) = ([0.0; NODES], 0.0);
        for node in (0..NODES).rev() {
            let (lower_half, whole) = Self::AREAS[node];
            let from_middle: f64 =
                Self::BASIS[node].iter().zip(integrals).map(|(a, b)| a * b).sum();
            weights[node] = from_lower_cells + lower_half + from_middle;
            from_lower_cells += whole;
        }
        weights
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn interpolates_and_integrates_an_exponential() {
        const RATE: f64 = 0.2;
        let at_node = |node: i32| (RATE * (f64::from(node) - 5.5)).exp();
        let values = std::array::from_fn(|node| at_node(node as i32));
        for t in [-0.5, -0.1, 0.3, 0.5] {
            let exact = (RATE * t).exp();
            assert_abs_diff_eq!(Stencil::new(&values).at(t), exact, epsilon = 1e-11);
            assert_abs_diff_eq!(interpolate(&values, 5.5 + t), exact, epsilon = 1e-8);
            let near = Stencil::weights_below(t).into_iter().zip(&values).map(|(w, v)| w * v);
            let integral = near.sum::<f64>() + (-200..0).map(at_node).sum::<f64>();
            assert_abs_diff_eq!(integral, exact / RATE, epsilon = 1e-11);
        }
    }
}
