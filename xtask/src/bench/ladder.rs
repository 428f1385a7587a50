//! One engine at ever finer settings.

use std::hint::black_box;

use cpu_time::ProcessTime;
use serde::Deserialize;

use crate::Result;

#[derive(Clone, Deserialize)]
pub(super) struct Rung {
    pub(super) setting: String,
    pub(super) price: f64,
    /// Of CPU time.
    pub(super) seconds: f64,
}

#[derive(Deserialize)]
pub(super) struct Ladder {
    pub(super) dates: usize,
    pub(super) engine: String,
    pub(super) runs: Vec<Rung>,
}

impl Rung {
    /// The least CPU time of as many runs as fit in a fifth of a second, as the peers are timed.
    pub(super) fn time(setting: String, mut price: impl FnMut() -> Result<f64>) -> Result<Self> {
        let (mut rung, mut spent) = (Self { setting, price: 0.0, seconds: f64::INFINITY }, 0.0);
        while spent < 0.2 {
            let start = ProcessTime::try_now()?;
            rung.price = black_box(price()?);
            let seconds = start.try_elapsed()?.as_secs_f64();
            (rung.seconds, spent) = (rung.seconds.min(seconds), spent + seconds);
        }
        Ok(rung)
    }
}

impl Ladder {
    /// The quickest setting from which on every finer one is within `error` too. A setting that
    /// only happens to cross the true price does not count.
    pub(super) fn holding(&self, exact: f64, error: f64) -> Option<&Rung> {
        let held = self.runs.iter().rev().take_while(|rung| (rung.price - exact).abs() <= error);
        held.min_by(|a, b| a.seconds.total_cmp(&b.seconds))
    }
}
