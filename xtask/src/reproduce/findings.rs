//! What an experiment hands back.

use bermudan_report::Figure;

use super::claims::{Claim, Contest};
use super::method::Method;
use super::table::{Table, text};
use crate::Result;

#[derive(Default)]
pub(super) struct Findings {
    pub(super) title: &'static str,
    /// What was done and how to read it, for one who has not seen the paper.
    pub(super) introduction: &'static str,
    pub(super) summary: Table,
    pub(super) summary_caption: &'static str,
    pub(super) exhibits: Vec<Exhibit>,
    pub(super) claims: Vec<Claim>,
    pub(super) floors: Vec<Floor>,
    /// Each comparison of the static hedge's error with that of the paper's LSM.
    pub(super) against_lsm: Vec<Contest>,
}

/// A figure and its data, which are written to `name.svg` and `name.csv`.
pub(super) struct Exhibit {
    pub(super) name: String,
    pub(super) svg: String,
    pub(super) data: Table,
}

impl Exhibit {
    pub(super) fn new(name: &str, figure: &Figure, data: Table) -> Result<Self> {
        Ok(Self { name: name.to_lowercase().replace(' ', "-"), svg: figure.to_svg()?, data })
    }
}

/// An error of one of our own methods, and the most that it may be.
///
/// A verdict on the paper never fails the run. These do.
#[derive(Clone, Debug)]
pub(super) struct Floor {
    what: String,
    error: f64,
    limit: f64,
}

impl Floor {
    /// The largest of `errors`. A NaN among them, or none at all, fails.
    fn new(what: String, errors: impl IntoIterator<Item = f64>, limit: f64) -> Self {
        let error = errors.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(f64::NAN);
        Self { what, error, limit }
    }

    /// One for each method that has a limit, from the `errors` of all methods.
    pub(super) fn each(
        what: &str,
        errors: &[(Method, f64)],
        limits: &[(Method, f64)],
    ) -> Vec<Self> {
        let floor = |&(method, limit): &(Method, f64)| {
            let own = errors.iter().filter(|error| error.0 == method).map(|error| error.1);
            Self::new(format!("{}: {what}", method.name()), own, limit)
        };
        limits.iter().map(floor).collect()
    }

    fn holds(&self) -> bool {
        self.error <= self.limit
    }

    pub(super) fn table(floors: &[Self]) -> Table {
        let mut table = Table::new(["Check", "Result", "Error", "Limit"]);
        for floor in floors {
            let result = if floor.holds() { "passes" } else { "FAILS" };
            table.push([text(&floor.what), text(result)], [floor.error, floor.limit]);
        }
        table
    }

    pub(super) fn check(floors: &[Self]) -> Result<()> {
        let line = |floor: &Self| {
            format!(
                "\n  {} is {:.1e}, over the limit of {:.1e}",
                floor.what, floor.error, floor.limit
            )
        };
        let broken: String = floors.iter().filter(|floor| !floor.holds()).map(line).collect();
        if broken.is_empty() {
            Ok(())
        } else {
            Err(format!("accuracy has regressed:{broken}").into())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_missing_or_undefined_error_fails_the_run() {
        let check =
            |errors: &[f64]| Floor::check(&[Floor::new("gap".into(), errors.to_vec(), 1e-4)]);
        assert!(check(&[1e-4, -2e-5]).is_ok());
        let message = check(&[1e-5, -3e-4]).unwrap_err().to_string();
        assert!(message.ends_with("gap is 3.0e-4, over the limit of 1.0e-4"), "{message}");
        assert!(check(&[1e-5, f64::NAN, 1e-6]).is_err());
        assert!(check(&[]).is_err());
    }
}
