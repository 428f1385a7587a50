//! Long work on other threads, so that the caller's can release the GIL and watch for Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::convert::exception;

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);

/// The pool of the last call. rayon's global one would have no threads in a forked process.
struct Kept {
    process: u32,
    threads: usize,
    pool: Arc<ThreadPool>,
}

/// Locked only while attached to the interpreter, so never across a fork.
fn kept() -> MutexGuard<'static, Option<Kept>> {
    static KEPT: Mutex<Option<Kept>> = Mutex::new(None);
    KEPT.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A pool of `threads` threads, or with zero of one for each core.
fn pool(threads: usize) -> PyResult<Arc<ThreadPool>> {
    let (mut kept, process) = (kept(), std::process::id());
    // Dropping the parent's pool would wait on locks whose holders the fork left behind.
    std::mem::forget(kept.take_if(|kept| kept.process != process));
    if let Some(kept) = kept.as_ref().filter(|kept| kept.threads == threads) {
        return Ok(kept.pool.clone());
    }
    // Without a handler a panic would abort the interpreter. With one, it drops the result's sender.
    let pool = ThreadPoolBuilder::new().num_threads(threads).panic_handler(drop).build();
    let failed = |cause| PyRuntimeError::new_err(format!("cannot start threads: {cause}"));
    let pool = Arc::new(pool.map_err(failed)?);
    *kept = Some(Kept { process, threads, pool: pool.clone() });
    Ok(pool)
}

/// Does `work`, and returns at once if a signal handler raises. The work then finds its flag set,
/// and ends at its next check.
pub(crate) fn interruptible<T: Send + 'static>(
    py: Python<'_>,
    threads: usize,
    work: impl FnOnce(&AtomicBool) -> bermudan_book::Result<T> + Send + 'static,
) -> PyResult<T> {
    let abandoned = Arc::new(AtomicBool::new(false));
    let (flag, (sender, mut receiver)) = (abandoned.clone(), mpsc::channel());
    let pool = pool(threads)?;
    pool.spawn(move || drop(sender.send(work(&flag))));
    loop {
        // A receiver may be sent to another thread, but not shared with it.
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(BETWEEN_SIGNAL_CHECKS)) {
            Ok(result) => return result.map_err(exception),
            Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| {
                abandoned.store(true, Relaxed);
                // The next call must not queue behind a fit that is still ending.
                *kept() = None;
            })?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("a fault in bermudan stopped the computation"));
            }
        }
    }
}
