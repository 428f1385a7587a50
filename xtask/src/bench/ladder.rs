//! One engine at ever finer settings, and the table that sets ours beside QuantLib's.

use std::hint::black_box;

use cpu_time::ProcessTime;
use serde::Deserialize;

use super::{duration, ratio, table};
use crate::Result;

/// The work, our time, the peer's and their ratio; then our time and the ratio at our default.
pub(super) type Row = [String; 6];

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

/// One of our methods that takes a tolerance.
pub(super) struct Method {
    pub(super) ladder: Ladder,
    at_default: Rung,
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

    pub(super) fn cell(&self, exact: f64) -> String {
        let error = (self.price - exact).abs();
        format!("{}, error {error:.1e} ({})", duration(self.seconds), self.setting)
    }
}

impl Ladder {
    /// The quickest setting from which on every finer one is within `error` too. A setting that
    /// only happens to cross the true price does not count.
    fn holding(&self, exact: f64, error: f64) -> Option<&Rung> {
        let held = self.runs.iter().rev().take_while(|rung| (rung.price - exact).abs() <= error);
        held.min_by(|a, b| a.seconds.total_cmp(&b.seconds))
    }
}

impl Method {
    /// Times `price` at three tolerances in each of these decades, and with none, for the default.
    pub(super) fn time(
        name: &str,
        dates: usize,
        decades: std::ops::Range<i32>,
        price: impl Fn(Option<f64>) -> Result<f64>,
    ) -> Result<Self> {
        let tolerances =
            decades.flat_map(|digits| [1.0, 0.5, 0.2].map(|step| step / 10f64.powi(digits)));
        let runs = tolerances.map(|tolerance| {
            Rung::time(format!("tolerance {tolerance:.0e}"), || price(Some(tolerance)))
        });
        let ladder = Ladder { dates, engine: name.into(), runs: runs.collect::<Result<_>>()? };
        Ok(Self { ladder, at_default: Rung::time(String::new(), || price(None))? })
    }

    /// Both ratios are to the quickest of the peer's engines that holds `error`.
    pub(super) fn beside<'a>(
        &self,
        peers: impl IntoIterator<Item = &'a Ladder>,
        contract: &str,
        exact: f64,
        error: f64,
    ) -> Result<Row> {
        let work = format!("`{}`, {contract}, to {error:e}", self.ladder.engine);
        let held = peers.into_iter().filter_map(|peer| Some((peer, peer.holding(exact, error)?)));
        let quickest = held.min_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds));
        let (ours, (peer, theirs)) = (self.ladder.holding(exact, error).zip(quickest))
            .ok_or_else(|| format!("no setting holds the error: {work}"))?;
        let default_error = (self.at_default.price - exact).abs();
        let caveat = if default_error > error { ", with a larger error" } else { "" };
        Ok([
            work,
            ours.cell(exact),
            format!("{}: {}", peer.engine, theirs.cell(exact)),
            ratio(theirs.seconds, ours.seconds),
            format!("{}, error {default_error:.1e}", duration(self.at_default.seconds)),
            ratio(theirs.seconds, self.at_default.seconds) + caveat,
        ])
    }
}

/// For work that has no tolerance to choose. Each side is its cell and its seconds.
pub(super) fn plain_row(work: &str, ours: (String, f64), theirs: (String, f64)) -> Row {
    [work.into(), ours.0, theirs.0, ratio(theirs.1, ours.1), String::new(), String::new()]
}

pub(super) fn beside_quantlib(version: &str, rows: &[Row]) -> String {
    let peer = format!("QuantLib {version}");
    table(["Work", "bermudan", &peer, "Ratio", "At our default tolerance", "Ratio"], rows)
}
