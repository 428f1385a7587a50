//! Gauss-Legendre quadrature.

/// The Legendre polynomials of degrees `degree` − 1 and `degree` at `x`, by Bonnet's recurrence.
pub const fn legendre(degree: usize, x: f64) -> [f64; 2] {
    let (mut lower, mut top, mut n) = (1.0, x, 2);
    while n <= degree {
        (lower, top) = (top, ((2 * n - 1) as f64 * x * top - (n - 1) as f64 * lower) / n as f64);
        n += 1;
    }
    [lower, top]
}

/// The rule of `N` points on −1 to 1, as rising (point, weight). It is exact below degree 2`N`.
///
/// The points are the roots of a Legendre polynomial. With those already found divided out, Newton's
/// method from −1 climbs to the next. Call it for a constant, so that the compiler does this work.
pub const fn gauss_legendre<const N: usize>() -> [(f64, f64); N] {
    let (mut rule, mut found) = ([(0.0, 0.0); N], 0);
    while found < N {
        let (mut x, mut round) = (-1.0 + 1e-6, 0);
        while round < 50 {
            let [lower, top] = legendre(N, x);
            let slope = N as f64 * (lower - x * top) / (1.0 - x * x);
            let (mut poles, mut earlier) = (0.0, 0);
            while earlier < found {
                poles += 1.0 / (x - rule[earlier].0);
                earlier += 1;
            }
            x -= top / (slope - top * poles);
            round += 1;
        }
        // Christoffel's weight, 2 / Σ (2n + 1) Pₙ², is a sum of positive terms and so keeps every digit.
        let (mut squares, mut n) = (1.0, 1);
        while n < N {
            squares += (2 * n + 1) as f64 * legendre(n, x)[1] * legendre(n, x)[1];
            n += 1;
        }
        rule[found] = (x, 2.0 / squares);
        found += 1;
    }
    rule
}

#[test]
fn powers_below_twice_the_points_are_exact() {
    for rule in [&gauss_legendre::<3>()[..], &gauss_legendre::<5>(), &gauss_legendre::<6>()] {
        for power in 0..2 * rule.len() as i32 {
            let sum: f64 = rule.iter().map(|(x, weight)| weight * x.powi(power)).sum();
            let exact = f64::from(2 * (1 - power % 2)) / f64::from(power + 1);
            assert!((sum - exact).abs() < 2e-15, "{power}: {sum}");
        }
    }
}
