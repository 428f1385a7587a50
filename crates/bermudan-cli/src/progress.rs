//! A progress bar that appears only on a terminal, and only once the work has taken a while.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use bermudan_book::{Progress, Run};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_millis(300);
const TICK: Duration = Duration::from_millis(100);

pub(crate) fn watch<T>(run: Run, work: impl FnOnce(Run) -> T) -> T {
    if !io::stderr().is_terminal() {
        return work(run);
    }
    let bar = ProgressBar::hidden();
    let template = "{spinner} {msg} {wide_bar} {pos}/{len}, {elapsed}";
    bar.set_style(ProgressStyle::with_template(template).unwrap_or_else(|_| bar.style()));
    let update = |progress: Progress| {
        bar.set_message(progress.stage.to_string());
        bar.set_length(progress.total as u64);
        bar.set_position(progress.done as u64);
        ControlFlow::Continue(())
    };
    let (working, stopped) = mpsc::channel::<()>();
    let result = thread::scope(|scope| {
        let bar = &bar;
        // Without this thread there is no bar, and the work goes on.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            let still_working = |wait| stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if still_working(DELAY) {
                bar.set_draw_target(ProgressDrawTarget::stderr());
            }
            while still_working(TICK) {
                bar.tick();
            }
        });
        let _working = working;
        work(run.observer(&update))
    });
    bar.finish_and_clear();
    result
}
