//! What a run says differently of a book of one option, whose terms are flags.

use super::Run;
use crate::{Measure, Problem, Result, TradePrice};

/// The engine's `problem` at this `place` of a book, in terms of flags.
pub(super) fn reworded(problem: &Problem, place: &str) -> Problem {
    let (cause, fix) = (problem.cause(), problem.fix().unwrap_or_default());
    match place {
        "underlyings.S.vol" => Problem::new(cause).at("--vol").with_fix(fix),
        "underlyings.S" => Problem::new("the real-world measure has no parameters")
            .with_fix("add --drift and --real-world-vol"),
        "market" if problem.fix().is_some() => Problem::new(cause)
            .at(place)
            .with_fix(format_args!("write the trade as a book, and {fix}")),
        _ => problem.clone(),
    }
}

impl Run<'_> {
    /// With one option, a price that gives no vol leaves no other row to save.
    pub(super) fn check_single_quote(&self, trades: &[TradePrice]) -> Result<()> {
        match trades {
            [TradePrice { id, message: Some(reason), .. }] if self.book.source.from_flags => {
                Err(Problem::new(reason).at(format_args!("trade {id}")).into())
            }
            _ => Ok(()),
        }
    }

    /// About the flags of an exposure run that have no effect.
    pub(super) fn idle_flags(&self) -> impl Iterator<Item = String> {
        let engine = self.engine();
        let has_real_world = engine.market.underlyings().iter().any(|it| it.real_world.is_some());
        let rules = [
            (
                self.scenarios.is_some()
                    && engine.settings.paths.is_some()
                    && !engine.method().is_monte_carlo(),
                "--paths has no effect: the scenarios set the paths",
            ),
            (
                has_real_world && engine.settings.measure == Measure::RiskNeutral,
                "--drift and --real-world-vol have no effect without --measure real-world",
            ),
        ];
        let applying =
            rules.into_iter().filter(|&(applies, _)| applies && self.book.source.from_flags);
        applying.map(|(_, warning)| warning.to_owned())
    }
}
