//! Means and quantiles over paths.

use bermudan_core::{Error, Result};
use bermudan_math::vectorized;

pub(crate) fn check_quantile(quantile: f64) -> Result<f64> {
    let refusal = || {
        Error::invalid(
            "PFE quantile",
            format_args!("must be above 0 and at most 1, not {quantile}"),
        )
    };
    (0.0 < quantile && quantile <= 1.0).then_some(quantile).ok_or_else(refusal)
}

/// The ⌈q·n⌉-th smallest of `count` values is the one of this rank from the top, counting from 1.
pub(crate) fn rank_from_top(quantile: f64, count: usize) -> usize {
    // 0.07 × 100 is a little above 7 in floating point.
    let rank = (quantile * count as f64 * (1.0 - 1e-14)).ceil() as usize;
    count + 1 - rank.clamp(1, count)
}

/// The mean of `term` over `values`. It is exact when they are all the same, as they are today.
#[inline(always)]
pub(crate) fn mean(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    const LANES: usize = 16;
    let Some(first) = values.first().map(|&value| term(value)) else { return 0.0 };
    let (chunks, rest) = values.as_chunks::<LANES>();
    let sums = vectorized(
        #[inline(always)]
        || {
            let mut sums = [0.0; LANES];
            for chunk in chunks {
                sums.iter_mut().zip(chunk).for_each(|(sum, &value)| *sum += term(value) - first);
            }
            sums
        },
    );
    let rest = rest.iter().map(|&value| term(value) - first);
    first + sums.into_iter().chain(rest).sum::<f64>() / values.len() as f64
}

#[inline(always)]
pub(crate) fn positive(value: f64) -> f64 {
    if value > 0.0 { value } else { 0.0 }
}

/// The lowest and the highest of `values`.
pub(crate) fn extremes(values: &[f64]) -> (f64, f64) {
    // Spots are not negative, so their bits sort as they do, and integer comparisons vectorise.
    let (low, high) = vectorized(
        #[inline(always)]
        || {
            let bits = values.iter().map(|value| value.abs().to_bits());
            bits.fold((u64::MAX, 0), |(low, high), bits| (low.min(bits), high.max(bits)))
        },
    );
    (f64::from_bits(low), f64::from_bits(high))
}

/// The value of this rank from the top, or zero if there are fewer values. Their order is lost.
pub(crate) fn select(values: &mut [f64], rank: usize) -> f64 {
    match values.len().checked_sub(rank) {
        Some(index) => *values.select_nth_unstable_by(index, f64::total_cmp).1,
        None => 0.0,
    }
}

/// The positive part of the value of this rank from the top.
pub(crate) fn exposure_at_rank(values: &[f64], rank: usize) -> f64 {
    // A level from a sample spares the search most of the values. If it proves too high, none are spared.
    const SAMPLE: usize = 512;
    let mut sample: Vec<f64> =
        values.iter().step_by(values.len().div_ceil(SAMPLE).max(1)).copied().collect();
    let expected = (rank * sample.len()) as f64 / values.len() as f64;
    let level = positive(select(&mut sample, (expected + 3.0 * expected.sqrt()) as usize + 3));
    let above =
        |level: f64| values.iter().copied().filter(|&value| value > level).collect::<Vec<f64>>();
    let mut top = above(level);
    if top.len() < rank && level > 0.0 {
        top = above(0.0);
    }
    select(&mut top, rank)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quantile_is_that_of_a_full_sort() {
        let shapes: [fn(f64) -> f64; 4] =
            [f64::sin, |x| x.sin().round(), |x| x.sin() - 0.99, |x| -(x % 10.0) + 5.0];
        for (count, shape) in
            [1, 7, 100, 5120].into_iter().flat_map(|count| shapes.map(|shape| (count, shape)))
        {
            let values: Vec<f64> = (0..count).map(|index| shape(index as f64)).collect();
            let mut sorted = values.clone();
            sorted.sort_by(f64::total_cmp);
            for percent in [1usize, 7, 50, 85, 99, 100] {
                let expected = sorted[(percent * count).div_ceil(100) - 1].max(0.0);
                let rank = rank_from_top(percent as f64 / 100.0, count);
                assert_eq!(exposure_at_rank(&values, rank), expected, "{percent}% of {count}");
            }
        }
    }
}
