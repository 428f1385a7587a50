//! One implicit step, for the excess u of the value over the worth of exercise:
//!
//! ```text
//! (1 + a + c) uᵢ - a uᵢ₋₁ - c uᵢ₊₁ = bᵢ     where the holder waits, and uᵢ = 0 elsewhere
//! ```
//!
//! Brennan and Schwartz (1977) solve this exactly in two sweeps. The first runs from the nodes out of
//! the money, and leaves uᵢ = yᵢ + β uᵢ₋₁. The second runs back, and floors each uᵢ at zero.
//!
//! That would put the exercise boundary on a node, with an error that jumps about as the grid changes
//! and cannot be extrapolated. So the second sweep finds the boundary between two nodes.

/// The coefficients of one step.
#[derive(Clone, Copy)]
pub(super) struct Diffusion {
    /// a and c.
    previous: f64,
    next: f64,
}

impl Diffusion {
    /// For `variance` × F²/2 ∂²/∂F² on nodes in equal ratios. The differences are exact for a line.
    pub(super) fn new(variance: f64, ln_ratio: f64) -> Self {
        let (up, down) = (ln_ratio.exp_m1(), -(-ln_ratio).exp_m1());
        Self { previous: variance / ((up + down) * down), next: variance / ((up + down) * up) }
    }

    /// Solves the system with no exercise.
    pub(super) fn solve(self, right: &[f64], excess: &mut [f64]) {
        let beta = self.eliminate(right, excess);
        let mut last = 0.0;
        for value in excess {
            last = *value + beta * last;
            *value = last;
        }
    }

    /// Exact if the holder exercises on the first nodes or on none. Otherwise it is exact from the
    /// exercise region on, and too low before it.
    pub(super) fn solve_above_zero(self, right: &[f64], excess: &mut [f64]) {
        let beta = self.eliminate(right, excess);
        excess[0] = excess[0].max(0.0);
        let mut last = excess[0];
        for index in 1..excess.len() {
            let reduced = excess[index];
            if last > 0.0 {
                last = reduced + beta * last;
                if last < 0.0 {
                    // As a rare branch, the floor stays out of the chain of dependent steps.
                    std::hint::cold_path();
                    last = 0.0;
                }
            } else {
                last = self.beside_exercise(beta, reduced, right[index - 1], right[index]);
            }
            excess[index] = last;
        }
    }

    /// For an exercise region anywhere: the larger of the solutions from the two ends. It leaves
    /// `right` reversed.
    pub(super) fn solve_between_boundaries(self, right: &mut [f64], excess: &mut [f64]) {
        self.solve_above_zero(right, excess);
        right.reverse();
        let mut mirrored = vec![0.0; excess.len()];
        Self { previous: self.next, next: self.previous }.solve_above_zero(right, &mut mirrored);
        for (value, &other) in excess.iter_mut().zip(mirrored.iter().rev()) {
            *value = value.max(other);
        }
    }

    /// The first sweep. It writes each yᵢ, and returns β.
    ///
    /// The value is a line beyond the last node, where uᵢ = bᵢ. So the sweep starts as if it had come
    /// from infinity, and its pivot is one constant. The first node is on a line too.
    fn eliminate(self, right: &[f64], reduced: &mut [f64]) -> f64 {
        let Self { previous, next } = self;
        // The pivot p solves p = 1 + a + c - a c / p.
        let discriminant = 1.0 + 2.0 * (previous + next) + (previous - next).powi(2);
        let per_pivot = 2.0 / (1.0 + previous + next + discriminant.sqrt());
        let (beta, carried) = (previous * per_pivot, next * per_pivot);
        let end = right.len() - 1;
        let mut last = right[end] - beta * right[end - 1];
        reduced[end] = last;
        for (value, right) in reduced[1..end].iter_mut().zip(&right[1..end]).rev() {
            last = per_pivot * right + carried * last;
            *value = last;
        }
        reduced[0] = right[0];
        beta
    }

    /// uᵢ, when the holder exercises on node i - 1.
    ///
    /// The value meets the payoff smoothly, so at x cells from the boundary u = k x². The equation
    /// gives k = -b / (a + c). Let the boundary be θ of the way to node i. Then uᵢ = k (1 - θ)², and the
    /// difference must see that parabola's k θ² on node i - 1, not zero:
    ///
    /// ```text
    /// k (1 - θ)² = yᵢ + β k θ²
    /// ```
    ///
    /// Each side takes the k of the node on which it does not vanish, so that nothing jumps when the
    /// boundary crosses a node.
    fn beside_exercise(self, beta: f64, reduced: f64, right_before: f64, right_here: f64) -> f64 {
        let total = self.previous + self.next;
        // Below this there is no diffusion to speak of, and k would overflow.
        if total < 1e-100 {
            return reduced.max(0.0);
        }
        // β k and k, both times a + c.
        let (ghost, parabola) = (beta * (-right_here).max(0.0), (-right_before).max(0.0));
        let scaled = total * reduced;
        if scaled <= -ghost {
            return 0.0;
        }
        if scaled >= parabola {
            return reduced;
        }
        let constant = parabola - scaled;
        let root = (parabola * parabola - (parabola - ghost) * constant).max(0.0).sqrt();
        let place = (constant / (parabola + root)).min(1.0);
        (reduced + ghost / total * place * place).max(0.0)
    }
}
