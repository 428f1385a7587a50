//! From settings to a fitted valuer.

use bermudan_core::limits::MAX_PATHS;
use bermudan_core::{Bermudan, Result, check};
use bermudan_market::{BlackScholes, Paths};

use crate::polynomial::MAX_DEGREE;
use crate::training::{Sample, Training};
use crate::{Lsm, LsmBuilder};

impl LsmBuilder {
    /// Fits `option` on paths simulated from `model`.
    ///
    /// # Errors
    ///
    /// If a setting is out of its range, the paths would not fit in memory, or a simulated spot or
    /// a regression is not finite.
    pub fn fit(&self, option: &Bermudan, model: &BlackScholes) -> Result<Lsm> {
        Lsm::new(self.checked(option, model)?.run(Sample::Simulated, Sample::Simulated)?)
    }

    /// Fits `option` on given risk-neutral paths, whose times include every exercise date after
    /// today. Pass the same paths twice for an in-sample price.
    ///
    /// `model` still gives the discounting, the values far from the sample, and the paths for
    /// regressions between exercise dates.
    ///
    /// # Errors
    ///
    /// As [`fit`](Self::fit), and if either set of paths lacks an exercise date.
    pub fn fit_on(
        &self,
        option: &Bermudan,
        model: &BlackScholes,
        training: &Paths,
        valuation: &Paths,
    ) -> Result<Lsm> {
        Lsm::new(
            self.checked(option, model)?.run(Sample::Given(training), Sample::Given(valuation))?,
        )
    }

    fn checked(&self, option: &Bermudan, model: &BlackScholes) -> Result<Training> {
        check::count("paths", self.paths, 1, MAX_PATHS)?;
        check::count("valuation paths", self.valuation_paths.unwrap_or(1), 1, MAX_PATHS)?;
        check::count("degree", self.degree, 1, MAX_DEGREE)?;
        Ok(Training { settings: self.clone(), option: option.clone(), model: model.clone() })
    }
}
