//! Means and quantiles over paths.

use bermudan_core::{Error, Result};
use bermudan_math::vectorized;

/// Sums run in this many lanes, so their order is the same on any processor.
const LANES: usize = 16;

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

/// The mean of `weights` times `term` of `values`. It too is exact when they are all the same.
#[inline(always)]
pub(crate) fn weighted_mean(values: &[f64], weights: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let (Some(&value), Some(weight)) = (values.first(), weights.first()) else { return 0.0 };
    let first = weight * term(value);
    let (chunks, rest) = values.as_chunks::<LANES>();
    let (weights, last_weights) = weights.as_chunks::<LANES>();
    let sums = vectorized(
        #[inline(always)]
        || {
            let mut sums = [0.0; LANES];
            for (chunk, weights) in chunks.iter().zip(weights) {
                for lane in 0..LANES {
                    sums[lane] += weights[lane] * term(chunk[lane]) - first;
                }
            }
            sums
        },
    );
    let rest = rest.iter().zip(last_weights).map(|(&value, weight)| weight * term(value) - first);
    first + sums.into_iter().chain(rest).sum::<f64>() / values.len() as f64
}

/// The sum of the positive values, and the size of that of the negative ones. A NaN shows in the second.
pub(crate) fn sums_by_sign(values: &[f64]) -> [f64; 2] {
    let (chunks, rest) = values.as_chunks::<LANES>();
    let (gains, losses) = vectorized(
        #[inline(always)]
        || {
            let (mut gains, mut losses) = ([0.0; LANES], [0.0; LANES]);
            for chunk in chunks {
                for lane in 0..LANES {
                    let gain = positive(chunk[lane]);
                    gains[lane] += gain;
                    losses[lane] += gain - chunk[lane];
                }
            }
            (gains, losses)
        },
    );
    [
        gains.into_iter().chain(rest.iter().map(|&value| positive(value))).sum(),
        losses.into_iter().chain(rest.iter().map(|&value| positive(value) - value)).sum(),
    ]
}

/// The lowest and the highest of `values`, which may have either sign.
pub(crate) fn extremes(values: &[f64]) -> (f64, f64) {
    // Integer comparisons vectorise. A number's bits sort as it does once a negative one's are
    // flipped, all but the sign; and flipping them again undoes that.
    let flip = |bits: i64| bits ^ ((bits >> 63) & i64::MAX);
    let (low, high) = vectorized(
        #[inline(always)]
        || {
            // Adding zero turns -0.0 into 0.0.
            let keys = values.iter().map(|value| flip((value + 0.0).to_bits() as i64));
            keys.fold((i64::MAX, i64::MIN), |(low, high), key| (low.min(key), high.max(key)))
        },
    );
    (f64::from_bits(flip(low) as u64), f64::from_bits(flip(high) as u64))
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
    // Only the values above a floor are searched. It comes from a sample, three deviations of the
    // sample's count below where the rank is expected. If it still proves too high, zero is used.
    const SAMPLE: usize = 512;
    let mut sample: Vec<f64> =
        values.iter().step_by(values.len().div_ceil(SAMPLE).max(1)).copied().collect();
    let expected = (rank * sample.len()) as f64 / values.len() as f64;
    let floor = positive(select(&mut sample, (expected + 3.0 * expected.sqrt()) as usize + 3));
    let mut top = above(values, floor);
    if top.len() < rank && floor > 0.0 {
        top = above(values, 0.0);
    }
    select(&mut top, rank)
}

/// The values above `floor`. Few are, so they are found through a mask of 64 at a time.
fn above(values: &[f64], floor: f64) -> Vec<f64> {
    let (chunks, rest) = values.as_chunks::<64>();
    let mut top: Vec<f64> = rest.iter().copied().filter(|&value| value > floor).collect();
    top.reserve(values.len() / 16);
    vectorized(
        #[inline(always)]
        || {
            for chunk in chunks {
                let mut mask = 0u64;
                for (bit, &value) in chunk.iter().enumerate() {
                    mask |= u64::from(value > floor) << bit;
                }
                while mask != 0 {
                    top.push(chunk[mask.trailing_zeros() as usize]);
                    mask &= mask - 1;
                }
            }
        },
    );
    top
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extremes_keep_their_signs() {
        assert_eq!(extremes(&[-0.5, 0.25, -3.0, 2.0]), (-3.0, 2.0));
        assert_eq!(extremes(&[-0.5, -3.0]), (-3.0, -0.5));
    }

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
