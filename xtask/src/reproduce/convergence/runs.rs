//! The timed fits of the convergence experiment.

use std::sync::Mutex;
use std::thread;
use std::time::Instant;

use bermudan_core::Valuer;
use bermudan_lsm::Lsm;
use bermudan_rlnn::{Rlnn, RlnnOpt, StaticHedge};

use crate::Result;
use crate::reproduce::method::Method;
use crate::reproduce::study::{Put, Study, median, quantile};

const PATHS: usize = 50_000;
/// The ablation stops here, which halves the time of the whole study.
const ABLATION_EPOCHS: usize = 25;

/// One method on one put.
pub(super) struct Curve {
    pub(super) method: Method,
    pub(super) put: usize,
    pub(super) points: Vec<Point>,
}

/// One fit for each seed.
pub(super) struct Point {
    /// None for a method that has no epochs.
    pub(super) epochs: Option<usize>,
    errors: Vec<f64>,
    seconds: Vec<f64>,
}

impl Point {
    /// A quantile over the seeds of the size of the price error.
    pub(super) fn error(&self, share: f64) -> f64 {
        quantile(self.errors.iter().copied(), share)
    }

    pub(super) fn seconds(&self) -> f64 {
        median(self.seconds.iter().copied())
    }
}

/// Every method on every put, in the order of the puts.
pub(super) fn measure(study: &Study, epochs: &[usize]) -> Result<Vec<Curve>> {
    use Method::*;
    // The slowest come first, so that the threads finish together.
    let methods = [Rlnn, Unstopped, StartOnly, OptimiserOnly, RlnnOpt, Lsm2001, Hedge];
    let empty =
        |method| (0..study.puts.len()).map(move |put| Curve { method, put, points: Vec::new() });
    let mut curves: Vec<Curve> = methods.into_iter().flat_map(empty).collect();
    let queue = Mutex::new(curves.iter_mut());
    // A pool of one thread keeps a fit from borrowing the others' cores while it is timed.
    let work = || -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
        let next = || queue.lock().ok()?.next();
        while let Some(curve) = next() {
            pool.install(|| fill(study, curve, epochs))?;
        }
        Ok(())
    };
    thread::scope(|scope| {
        let workers: Vec<_> =
            (0..rayon::current_num_threads()).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().map_err(|_| "a fit panicked")?)
    })?;
    Ok(curves)
}

fn fill(study: &Study, curve: &mut Curve, epochs: &[usize]) -> Result<()> {
    let put = &study.puts[curve.put];
    let counts: Vec<Option<usize>> = match curve.method {
        Method::Hedge | Method::Lsm2001 => vec![None],
        Method::Rlnn | Method::RlnnOpt => epochs.iter().copied().map(Some).collect(),
        _ => epochs.iter().copied().filter(|&count| count <= ABLATION_EPOCHS).map(Some).collect(),
    };
    for epochs in counts {
        let mut point = Point { epochs, errors: Vec::new(), seconds: Vec::new() };
        for &seed in &study.seeds {
            let started = Instant::now();
            let price = price(study, put, curve.method, epochs.unwrap_or(0), seed)?;
            point.seconds.push(started.elapsed().as_secs_f64());
            point.errors.push((price - put.cos.price()).abs());
        }
        curve.points.push(point);
    }
    Ok(())
}

fn price(study: &Study, put: &Put, method: Method, epochs: usize, seed: u64) -> Result<f64> {
    let (option, model) = (&put.option, &study.model);
    let optimised = RlnnOpt::default().paths(PATHS).seed(seed).epochs(epochs);
    let network = match method {
        Method::RlnnOpt => optimised.fit(option, model),
        Method::Unstopped => optimised.without_stopping_rule().fit(option, model),
        Method::StartOnly => optimised.adam_weights().fit(option, model),
        Method::OptimiserOnly => optimised.random_start().fit(option, model),
        Method::Rlnn => Rlnn::default().paths(PATHS).seed(seed).epochs(epochs).fit(option, model),
        Method::Hedge => StaticHedge::builder().fit(option, model),
        _ => return Ok(Lsm::builder().paths(PATHS).seed(seed).fit(option, model)?.price()),
    };
    Ok(network?.price())
}
