//! Integrals over time of step vols times exponentials, to rounding error.
//!
//! Their closed forms are differences that cancel as a mean reversion nears zero. Gauss-Legendre
//! quadrature has no such case.

const NODES: [(f64, f64); 6] = bermudan_math::gauss_legendre();

/// Calls `visit(time, weight)` for each node of a rule from `from` to `to`.
///
/// The integrand may jump at the times in `steps`, and elsewhere changes no faster than
/// exp(`speed` × time). The rule's relative error is 2e-16 (speed × width)¹², so no panel is wider
/// than 1 / `speed`.
pub(crate) fn for_each_node(
    mut from: f64,
    to: f64,
    steps: &[&[(f64, f64)]],
    speed: f64,
    mut visit: impl FnMut(f64, f64),
) {
    while from < to {
        let next_jumps = steps.iter().filter_map(|points| {
            points.get(points.partition_point(|&(time, _)| time <= from)).map(|&(time, _)| time)
        });
        let end = next_jumps.fold(to.min(from + speed.recip()), f64::min);
        let (middle, half) = (from.midpoint(end), 0.5 * (end - from));
        for (node, weight) in NODES {
            visit(middle + half * node, half * weight);
        }
        from = end;
    }
}

/// The integral of `function` by the rule of [`for_each_node`].
pub(crate) fn integrate(
    from: f64,
    to: f64,
    steps: &[&[(f64, f64)]],
    speed: f64,
    function: impl Fn(f64) -> f64,
) -> f64 {
    let mut sum = 0.0;
    for_each_node(from, to, steps, speed, |time, weight| sum += weight * function(time));
    sum
}

/// ∫ exp(−`rate` × u) du from 0 to `length`: Hull and White's B, when `rate` is the mean reversion.
pub(crate) fn decayed(rate: f64, length: f64) -> f64 {
    let exponent = rate * length;
    if exponent.abs() < f64::EPSILON { length } else { -(-exponent).exp_m1() / rate }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn a_stepped_exponential_is_exact() {
        let vol = |time: f64| if time < 7.3 { 2.0 } else { 3.0 };
        for rate in [0.0, 1e-9, 0.03, -0.2, 2.0] {
            let function = |time: f64| vol(time) * (-rate * time).exp();
            let integral = integrate(0.0, 30.0, &[&[(7.3, 0.0)]], f64::abs(rate), function);
            let exact = 3.0 * decayed(rate, 30.0) - decayed(rate, 7.3);
            assert_relative_eq!(integral, exact, max_relative = 1e-14);
        }
    }
}
