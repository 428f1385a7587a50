//! The paper's claims. Each is split into cases, and its verdict follows from how many hold.

use std::fmt;

use super::table::{Table, text};

pub(super) const VERDICT_RULE: &str = "A claim holds if all of its cases do, holds in part if at \
    least half do, and otherwise does not hold. A tie counts for the paper.";

/// One case: `ours` is the error that the paper says is the smaller.
#[derive(Clone, Debug)]
pub(super) struct Contest {
    pub(super) case: String,
    pub(super) ours: f64,
    pub(super) theirs: f64,
}

impl Contest {
    fn ratio(&self) -> f64 {
        self.ours / self.theirs
    }
}

#[derive(Clone, Debug)]
pub(super) struct Claim {
    claim: &'static str,
    /// What makes one case hold.
    rule: &'static str,
    measured: String,
    cases: Vec<bool>,
}

impl Claim {
    pub(super) fn new(
        claim: &'static str,
        rule: &'static str,
        measured: String,
        cases: Vec<bool>,
    ) -> Self {
        Self { claim, rule, measured, cases }
    }

    /// Holds in each contest whose own error is no larger. `ratio` names the two errors' ratio.
    pub(super) fn of_contests(
        claim: &'static str,
        rule: &'static str,
        ratio: &str,
        contests: &[Contest],
    ) -> Self {
        let mut ranked: Vec<&Contest> = contests.iter().collect();
        ranked.sort_by(|a, b| a.ratio().total_cmp(&b.ratio()));
        let ends = ranked.first().zip(ranked.last()).map(|(best, worst)| {
            let [best, worst] =
                [best, worst].map(|end| format!("{} ({})", digits(end.ratio()), end.case));
            format!("{ratio}: from {best} to {worst}")
        });
        let cases = contests.iter().map(|contest| contest.ours <= contest.theirs).collect();
        Self::new(claim, rule, ends.unwrap_or_default(), cases)
    }

    fn held(&self) -> usize {
        self.cases.iter().filter(|&&holds| holds).count()
    }

    fn verdict(&self) -> &'static str {
        match (self.held(), self.cases.len()) {
            (held, all) if held == 0 || 2 * held < all => "does not hold",
            (held, all) if held < all => "holds in part",
            _ => "holds",
        }
    }

    fn score(&self) -> String {
        format!("{} of {}", self.held(), self.cases.len())
    }

    pub(super) fn table(claims: &[Self]) -> Table {
        let mut table = Table::new(["Claim", "Verdict", "Cases", "A case holds if", "Measured"]);
        for claim in claims {
            let cells = [claim.claim, claim.verdict(), &claim.score(), claim.rule, &claim.measured];
            table.push(cells.map(text), []);
        }
        table
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:<13}  {:>8}  {}", self.verdict(), self.score(), self.claim)
    }
}

/// Two significant digits with no exponent, and a third where a ratio might be just over one.
fn digits(ratio: f64) -> String {
    let decimals = match ratio {
        0.0 => 0.0,
        1.0..1.1 => 2.0,
        _ => 1.0 - ratio.log10().floor(),
    };
    format!("{ratio:.*}", decimals.clamp(0.0, 8.0) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn claim(errors: &[f64]) -> Claim {
        let contest = |&ours: &f64| Contest { case: format!("at {ours}"), ours, theirs: 2.0 };
        Claim::of_contests("", "", "ratio", &errors.iter().map(contest).collect::<Vec<_>>())
    }

    #[test]
    fn the_verdict_follows_the_share_of_cases() {
        assert_eq!(claim(&[2.0, 0.1]).verdict(), "holds");
        assert_eq!(claim(&[1.0, 3.0]).verdict(), "holds in part");
        assert_eq!(claim(&[1.0, 2.1, f64::NAN]).verdict(), "does not hold");
        assert_eq!(claim(&[]).verdict(), "does not hold");
    }

    #[test]
    fn the_best_and_worst_cases_are_named() {
        assert_eq!(claim(&[3.0, 0.05, 1.0]).measured, "ratio: from 0.025 (at 0.05) to 1.5 (at 3)");
    }
}
