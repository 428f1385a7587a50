//! The manual's sample book: what a second thread gains, and what the default horizons cost.

use super::command::{Usage, exposure};
use super::tools::Tools;
use super::{duration, ratio, table};
use crate::{Result, workspace};

/// The runs take turns, so that a busy moment slows both sides of a ratio.
const ROUNDS: usize = 15;

pub(super) fn survey(tools: &Tools) -> Result<String> {
    let [one, two] = in_turn(tools, [&["--threads", "1"], &["--threads", "2"]])?;
    let [monthly, auto] = in_turn(
        tools,
        [&["--threads", "1", "--horizons", "1M"], &["--threads", "1", "--horizons", "auto"]],
    )?;
    let rows = [
        [
            "on two threads, wall time".into(),
            duration(two.wall),
            format!("one thread: {}", duration(one.wall)),
            format!("{} as fast", ratio(one.wall, two.wall)),
        ],
        [
            "with the default horizons, `auto`".into(),
            duration(auto.cpu),
            format!("monthly: {}", duration(monthly.cpu)),
            format!("{} as long", ratio(auto.cpu, monthly.cpu)),
        ],
    ];
    Ok(table(["The sample book", "Time", "Against", "Ratio"], &rows))
}

/// The quickest run under each of two sets of flags.
fn in_turn(tools: &Tools, flags: [&[&str]; 2]) -> Result<[Usage; 2]> {
    let book = workspace().join("docs/examples/book.toml");
    let run = |flags| Usage::once(tools, &exposure(tools, &book, flags));
    let (mut first, mut second) = (run(flags[0])?, run(flags[1])?);
    for _ in 1..ROUNDS {
        first = first.or_quicker(run(flags[0])?);
        second = second.or_quicker(run(flags[1])?);
    }
    Ok([first, second])
}
