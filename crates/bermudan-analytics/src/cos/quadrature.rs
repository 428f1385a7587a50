//! Cosine coefficients by quadrature, for the one step that has no formula: a cash dividend.

use std::f64::consts::PI;
use std::sync::LazyLock;

use bermudan_core::Result;
use bermudan_math::legendre;

use super::series::add_masses;

const POINTS: usize = 12;
/// The radians of the shortest wave that one panel may span.
const PHASE: f64 = 12.0;

struct Node {
    position: f64,
    weight: f64,
    /// The two highest Legendre polynomials there.
    highest: [f64; 2],
}

/// The Gauss-Lobatto rule on `[0, 1]`. It includes the ends, so no kink can hide next to one.
static RULE: LazyLock<[Node; POINTS]> = LazyLock::new(|| {
    const DEGREE: f64 = (POINTS - 1) as f64;
    std::array::from_fn(|index| {
        let mut x = -(PI * index as f64 / DEGREE).cos();
        for _ in 0..30 {
            let [lower, top] = legendre(POINTS - 1, x);
            x -= (x * top - lower) / ((DEGREE + 1.0) * top);
        }
        let highest = legendre(POINTS - 1, x);
        let weight = 1.0 / (DEGREE * (DEGREE + 1.0) * highest[1] * highest[1]);
        Node { position: 0.5 * (x + 1.0), weight, highest }
    })
});

/// The first `count` cosine coefficients on `[0, width]` of a continuous function.
///
/// `function` replaces each point by its value. Panels are halved around kinks.
pub(super) fn cosines(
    width: f64,
    count: usize,
    tolerance: f64,
    function: impl Fn(&mut [f64]) -> Result<()>,
) -> Result<Vec<f64>> {
    let panels = (PI * count as f64 / PHASE).ceil();
    let mut length = width / panels;
    let mut starts: Vec<f64> = (0..panels as usize).map(|panel| panel as f64 * length).collect();
    let (mut points, mut masses) = (Vec::new(), Vec::new());
    while !starts.is_empty() {
        let nodes = |start: f64| RULE.iter().map(move |node| start + length * node.position);
        let mut values: Vec<f64> = starts.iter().flat_map(|&start| nodes(start)).collect();
        function(&mut values)?;
        let mut halves = Vec::new();
        for (&start, values) in starts.iter().zip(values.as_chunks::<POINTS>().0) {
            let weighted =
                || RULE.iter().zip(values).map(|(node, value)| (node, node.weight * value));
            let term = |which: usize| {
                weighted().map(|(node, mass)| mass * node.highest[which]).sum::<f64>()
            };
            let size = weighted().map(|(_, mass)| mass.abs()).sum::<f64>().max(1.0);
            if (term(0).abs() + term(1).abs()) * length > 1e-3 * tolerance * size * width {
                halves.extend([start, start + 0.5 * length]);
            } else {
                points.extend(nodes(start));
                masses.extend(weighted().map(|(_, mass)| mass * length));
            }
        }
        starts = halves;
        length *= 0.5;
    }
    let mut cosines = vec![0.0; count];
    add_masses(&mut cosines, width, &points, &masses);
    Ok(cosines)
}
