//! Each vectorised kernel beside scalar code. One that is the slower has escaped the SIMD dispatch.

use std::f64::consts::SQRT_2;
use std::hint::black_box;

use bermudan_math::{MathError, Piece, Tally};
use criterion::{Criterion, Throughput};

use crate::{Result, bench};

const COUNT: usize = 1024;

type Kernel = fn(&mut [f64]) -> std::result::Result<(), MathError>;
type Scalar = fn(f64) -> f64;

pub(crate) fn run(criterion: &mut Criterion) -> Result {
    let mut group = criterion.benchmark_group("kernel");
    group.throughput(Throughput::Elements(COUNT as u64));
    let points: Vec<f64> = (0..COUNT).map(|index| 0.5 + index as f64 / COUNT as f64).collect();
    let mut values = points.clone();
    let kernels: [(&str, Kernel, Scalar); 3] = [
        ("exp", bermudan_math::exp, f64::exp),
        ("ln", bermudan_math::ln, f64::ln),
        ("normal_cdf", bermudan_math::normal_cdf, |x| 0.5 * libm::erfc(-x / SQRT_2)),
    ];
    for (name, kernel, scalar) in kernels {
        bench(&mut group, name, || {
            // On some processors `memcpy` between buffers 4 KiB apart takes longer than the kernel.
            values.iter_mut().zip(&points).for_each(|(value, x)| *value = x.abs());
            kernel(black_box(&mut values))
        })?;
        group.bench_function(format!("{name}, scalar"), |bencher| {
            bencher.iter(|| {
                black_box(&mut values)
                    .iter_mut()
                    .zip(&points)
                    .for_each(|(value, &x)| *value = scalar(x))
            });
        });
    }

    let words: Vec<u64> =
        (1..=COUNT as u64).map(|index| index.wrapping_mul(0x9e37_79b9_7f4a_7c15)).collect();
    bench(&mut group, "normals", || {
        bermudan_math::normals_from_bits(&words[..COUNT / 2], black_box(&mut values))
    })?;
    let logarithms: Vec<f64> = points.iter().map(|strike| strike.ln()).collect();
    bench(&mut group, "puts", || {
        bermudan_math::lognormal_puts(&points, &logarithms, &points, black_box(1.0), 0.1)
    })?;
    let (piece, _) = Piece::interpolate(0.5, 1.5, &Piece::nodes(0.5, 1.5)?.map(f64::sin))?;
    bench(&mut group, "table piece", || {
        piece.accumulate(
            1.0,
            &points,
            (&words, 1 << 40),
            black_box(&mut values),
            &mut Tally::default(),
        )
    })
}
