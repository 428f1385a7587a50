//! The benchmark suite, on one thread. `cargo xtask bench NAME` runs those that match `NAME`.

mod exposure;
mod fits;
mod kernels;
mod swaptions;

use bermudan_core::{Bermudan, Schedule};
use bermudan_market::BlackScholes;
use criterion::Criterion;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

fn model() -> Result<BlackScholes> {
    Ok(BlackScholes::new(100.0, 0.06, 0.2)?)
}

/// A put of one year.
fn put(strike: f64, dates: usize) -> Result<Bermudan> {
    Ok(Bermudan::put(strike, Schedule::evenly(1.0, dates)?)?)
}

/// Times `work`, and fails if it does: a quick refusal would look like a good result.
fn bench<T, E: std::error::Error + 'static>(
    group: &mut criterion::BenchmarkGroup<criterion::measurement::WallTime>,
    name: &str,
    mut work: impl FnMut() -> std::result::Result<T, E>,
) -> Result {
    let mut failure = None;
    group.bench_function(name, |bencher| {
        bencher.iter(|| work().map_err(|error| failure = Some(error)))
    });
    failure.map_or(Ok(()), |error| Err(error.into()))
}

fn main() -> Result {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let second = std::time::Duration::from_secs(1);
    let criterion =
        Criterion::default().sample_size(10).warm_up_time(second / 2).measurement_time(2 * second);
    let mut criterion = criterion.configure_from_args();
    kernels::run(&mut criterion)?;
    fits::run(&mut criterion)?;
    swaptions::run(&mut criterion)?;
    exposure::run(&mut criterion)?;
    criterion.final_summary();
    Ok(())
}
