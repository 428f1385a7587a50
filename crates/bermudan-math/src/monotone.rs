//! The interpolation of smiles.

/// The monotone cubic through `knots` and their `values`, at `point`. It is level outside the knots.
///
/// It never overshoots two neighbouring values (Fritsch and Butland, 1984). The knots rise, and there
/// is at least one.
pub fn monotone_cubic(knots: &[f64], values: &[f64], point: f64) -> f64 {
    let above = knots.partition_point(|&knot| knot <= point);
    if above == 0 || above == knots.len() {
        return values[above.saturating_sub(1)];
    }
    let below = above - 1;
    let width = knots[above] - knots[below];
    let (t, rise) = ((point - knots[below]) / width, values[above] - values[below]);
    // Hermite's cubic, as the chord plus what each end's slope adds.
    let [first, second] = [below, above].map(|knot| slope(knots, values, knot) * width - rise);
    values[below] + t * (rise + (1.0 - t) * ((1.0 - t) * first - t * second))
}

/// The slope at a knot: a weighted harmonic mean of the two chords, or zero at a peak or trough.
/// At an end it is the one chord.
fn slope(knots: &[f64], values: &[f64], knot: usize) -> f64 {
    let width = |from: usize| knots[from + 1] - knots[from];
    let chord = |from: usize| (values[from + 1] - values[from]) / width(from);
    if knot == 0 || knot + 1 == knots.len() {
        return chord(knot.saturating_sub(1));
    }
    let (left, right) = (chord(knot - 1), chord(knot));
    if left * right <= 0.0 {
        return 0.0;
    }
    let left_weight = width(knot - 1) + 2.0 * width(knot);
    let right_weight = 2.0 * width(knot - 1) + width(knot);
    (left_weight + right_weight) / (left_weight / left + right_weight / right)
}
