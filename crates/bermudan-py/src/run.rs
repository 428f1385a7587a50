//! Pricing, hedging and exposure, whole or in parts.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use bermudan_book::{ExposurePart, HedgeOptions, PriceOptions, Result, SuppliedScenarios};
use pyo3::prelude::*;

use crate::book::{Book, Scenarios};
use crate::convert::{Columns, columns, count};
use crate::results::{Exposures, Prices};
use crate::work::interruptible;

#[pyclass(frozen, module = "bermudan._core")]
pub(crate) struct Run {
    book: Arc<bermudan_book::Book>,
    scenarios: Option<Arc<SuppliedScenarios>>,
    threads: usize,
}

#[pymethods]
impl Run {
    #[new]
    fn new(book: &Book, scenarios: Option<&Scenarios>, threads: usize) -> Self {
        let scenarios = scenarios.map(|scenarios| scenarios.0.clone());
        Self { book: book.0.clone(), scenarios, threads }
    }

    #[pyo3(signature = (*, greeks = false, bounds = false, boundaries = false))]
    fn price(
        &self,
        py: Python<'_>,
        greeks: bool,
        bounds: bool,
        boundaries: bool,
    ) -> PyResult<Prices> {
        let options = PriceOptions::default().greeks(greeks).bounds(bounds).boundaries(boundaries);
        let prices = self.run(py, move |run| run.price(&options))?;
        Ok(Prices { first_valuer: Default::default(), prices, threads: self.threads })
    }

    /// The table of cash flows, and the warnings.
    fn cashflows<'py>(&self, py: Python<'py>) -> PyResult<(Columns<'py>, Vec<String>)> {
        let cashflows = self.run(py, |run| run.cashflows())?;
        Ok((columns(py, &cashflows.table())?, cashflows.warnings))
    }

    /// The table of calibrated quotes, and the warnings.
    fn calibration<'py>(&self, py: Python<'py>) -> PyResult<(Columns<'py>, Vec<String>)> {
        let calibrations = self.run(py, |run| run.calibration())?;
        Ok((columns(py, &calibrations.table())?, calibrations.warnings))
    }

    /// The JSON that `bermudan hedge --json` prints.
    fn hedge(
        &self,
        py: Python<'_>,
        strikes: Vec<(Option<String>, Vec<f64>)>,
        legs: Option<Bound<'_, PyAny>>,
    ) -> PyResult<String> {
        let legs = legs.map(|legs| count("legs", &legs)).transpose()?;
        let options =
            HedgeOptions::default().legs(legs.map(|legs| legs.try_into().unwrap_or(usize::MAX)));
        let options = strikes.into_iter().fold(options, |options, (underlying, list)| {
            options.strikes(underlying.as_deref(), list)
        });
        self.run(py, move |run| {
            Ok(serde_json::to_string(&run.hedge(&options)?)
                .map_err(bermudan_core::Error::numerical)?)
        })
    }

    fn exposure(&self, py: Python<'_>) -> PyResult<Exposures> {
        self.run(py, |run| run.exposure()).map(Exposures)
    }

    fn netting_set_costs(&self, py: Python<'_>) -> PyResult<Vec<f64>> {
        let costs = self.run(py, |run| run.netting_set_costs())?;
        Ok(costs.into_iter().map(|(_, cost)| cost).collect())
    }

    fn exposure_part(&self, py: Python<'_>, netting_sets: Vec<usize>) -> PyResult<Vec<u8>> {
        self.run(py, move |run| run.exposure_part(&netting_sets)?.to_bytes())
    }

    fn merge(&self, py: Python<'_>, parts: Vec<Vec<u8>>) -> PyResult<Exposures> {
        let merged = self.run(py, |run| {
            let parts = parts.into_iter().map(|part| ExposurePart::from_bytes(&part));
            run.merge(parts.collect::<Result<Vec<_>>>()?)
        });
        merged.map(Exposures)
    }
}

impl Run {
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(bermudan_book::Run) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (book, scenarios) = (self.book.clone(), self.scenarios.clone());
        interruptible(py, self.threads, move |abandoned| {
            let observer = |_| {
                if abandoned.load(Relaxed) {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            };
            work(bermudan_book::Run::new(&book).scenarios(scenarios.as_deref()).observer(&observer))
        })
    }
}
