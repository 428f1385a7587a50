//! A piece along sorted points, compiled for each degree and for the signs that its values may take.

use pulp::{Simd, WithSimd};

use super::{Piece, Tally};
use crate::lanes::{Lanes, WIDTH};

/// So many sets of lanes go through Horner's rule side by side, to hide the latency of each step.
const CHAINS: usize = 2;

pub(super) struct Accumulate<'a> {
    pub(super) piece: &'a Piece,
    pub(super) factor: f64,
    pub(super) points: &'a [f64],
    pub(super) flags: &'a [u64],
    pub(super) flag: u64,
    pub(super) totals: &'a mut [f64],
}

impl WithSimd for Accumulate<'_> {
    type Output = Tally;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Tally {
        match self.piece.terms {
            ..=2 => self.with_terms::<S, 2>(simd),
            3..=4 => self.with_terms::<S, 4>(simd),
            5 => self.with_terms::<S, 5>(simd),
            6 => self.with_terms::<S, 6>(simd),
            _ => self.with_terms::<S, 8>(simd),
        }
    }
}

impl Accumulate<'_> {
    #[inline(always)]
    fn with_terms<S: Simd, const TERMS: usize>(self, simd: S) -> Tally {
        match (self.piece.never_negative, self.factor < 0.0) {
            (false, _) => self.with_signs::<S, TERMS, true, true>(simd),
            (true, false) => self.with_signs::<S, TERMS, true, false>(simd),
            (true, true) => self.with_signs::<S, TERMS, false, true>(simd),
        }
    }

    /// Values of a sign that is not allowed become zero.
    #[inline(always)]
    fn with_signs<S: Simd, const TERMS: usize, const POSITIVE: bool, const NEGATIVE: bool>(
        self,
        simd: S,
    ) -> Tally {
        let Self { piece, factor, points, flags, flag, totals } = self;
        let zero = Lanes::splat(simd, 0.0);
        let mut coefficients = [0.0; TERMS];
        for (scaled, coefficient) in coefficients.iter_mut().zip(piece.coefficients) {
            *scaled = factor * coefficient;
        }
        let (scale, offset) =
            (zero.constant(piece.scale), zero.constant(-piece.centre * piece.scale));
        let (points, last_points) = points.as_chunks::<{ CHAINS * WIDTH }>();
        let flags = bytemuck::cast_slice::<u64, f64>(flags);
        let (flags, last_flags) = flags.as_chunks::<{ CHAINS * WIDTH }>();
        let (totals, last_totals) = totals.as_chunks_mut::<{ CHAINS * WIDTH }>();
        let mut tally = [zero; 2];
        for ((points, flags), totals) in points.iter().zip(flags).zip(totals) {
            let (points, flags) = (points.as_chunks().0, flags.as_chunks().0);
            let (mut scaled, mut sums) =
                ([zero; CHAINS], [zero.constant(coefficients[TERMS - 1]); CHAINS]);
            for chain in 0..CHAINS {
                scaled[chain] = Lanes::load(simd, &points[chain]).mul_add(scale, offset);
            }
            for power in (0..TERMS - 1).rev() {
                for chain in 0..CHAINS {
                    sums[chain] =
                        sums[chain].mul_add(scaled[chain], zero.constant(coefficients[power]));
                }
            }
            for (chain, totals) in totals.as_chunks_mut().0.iter_mut().enumerate() {
                let values = Lanes::load(simd, &flags[chain]).if_flagged(flag, sums[chain]);
                let values = count::<S, POSITIVE, NEGATIVE>(values, &mut tally);
                *totals = (Lanes::load(simd, totals) + values).to_array();
            }
        }
        let last = last_points.chunks(WIDTH).zip(last_flags.chunks(WIDTH));
        for ((points, flags), totals) in last.zip(last_totals.chunks_mut(WIDTH)) {
            let scaled = Lanes::load_partial(simd, points).mul_add(scale, offset);
            let values =
                Lanes::load_partial(simd, flags).if_flagged(flag, scaled.polynomial(&coefficients));
            let values = count::<S, POSITIVE, NEGATIVE>(values, &mut tally);
            let sums = (Lanes::load_partial(simd, totals) + values).to_array();
            totals.iter_mut().zip(sums).for_each(|(total, sum)| *total = sum);
        }
        Tally { positive: tally[0].sum(), negative: tally[1].sum() }
    }
}

/// Adds the values of each allowed sign to that sign's sum, and returns them.
#[inline(always)]
fn count<S: Simd, const POSITIVE: bool, const NEGATIVE: bool>(
    values: Lanes<S>,
    [positive, negative]: &mut [Lanes<S>; 2],
) -> Lanes<S> {
    let zero = values.constant(0.0);
    let (above, below) = (zero.max(values), zero.min(values));
    if POSITIVE {
        *positive = *positive + above;
    }
    if NEGATIVE {
        *negative = *negative + below;
    }
    match (POSITIVE, NEGATIVE) {
        (true, false) => above,
        (false, _) => below,
        (true, true) => values,
    }
}
