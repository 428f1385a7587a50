//! What a run returns.

use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use bermudan_book::ResultsFolder;
use bermudan_core::{Valuer, check};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::convert::{Columns, columns, exception};
use crate::work::interruptible;

/// Spots valued between checks for Ctrl-C. It is fixed so that threads change no value.
const SPOTS_AT_ONCE: usize = 1 << 16;

#[pyclass(frozen, module = "bermudan._core")]
pub(crate) struct Prices {
    pub(crate) prices: bermudan_book::Prices,
    pub(crate) threads: usize,
    /// It may have to be fitted, so it is kept.
    pub(crate) first_valuer: OnceLock<Option<Arc<dyn Valuer>>>,
}

#[pymethods]
impl Prices {
    fn table<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns(py, &self.prices.table())
    }

    fn calibration<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns(py, &self.prices.calibration_table())
    }

    fn boundaries<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns(py, &self.prices.boundary_table())
    }

    fn warnings(&self) -> &[String] {
        &self.prices.warnings
    }

    /// Each trade's own vol, and why its quote gives none.
    fn implied_vols(&self) -> Vec<(Option<f64>, Option<&str>)> {
        self.prices
            .trades
            .iter()
            .map(|trade| (trade.implied_vol, trade.message.as_deref()))
            .collect()
    }

    /// Whether the first trade is a true American, whose later values are those of daily exercise.
    fn is_continuous(&self) -> bool {
        self.prices
            .trades
            .first()
            .and_then(|trade| trade.terms.as_ref())
            .is_some_and(|terms| terms.is_continuous)
    }

    /// The value of one unit of the first trade.
    fn values<'py>(
        &self,
        time: f64,
        spots: PyReadonlyArray1<'py, f64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (py, spots) = (spots.py(), spots.as_array().to_vec());
        let valuer = py.detach(|| self.first_valuer.get_or_init(|| self.prices.valuer(0)).clone());
        let values = interruptible(py, self.threads, move |abandoned| {
            let mut values = vec![0.0; spots.len()];
            check::query(time, &spots, &values)?;
            let chunks = spots.par_chunks(SPOTS_AT_ONCE).zip(values.par_chunks_mut(SPOTS_AT_ONCE));
            chunks.try_for_each(|(spots, values)| match &valuer {
                _ if abandoned.load(Relaxed) => Err(bermudan_core::Error::Cancelled),
                Some(valuer) => valuer.values(time, spots, values),
                None => Ok(()),
            })?;
            Ok(values)
        })?;
        Ok(values.into_pyarray(py))
    }
}

#[pyclass(frozen, module = "bermudan._core")]
pub(crate) struct Exposures(pub(crate) bermudan_book::Exposures);

#[pymethods]
impl Exposures {
    fn summary<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns(py, &self.0.summary_table())
    }

    fn exposure<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns(py, &self.0.exposure_table())
    }

    fn trade_exposure<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns(py, &self.0.trade_exposure_table())
    }

    fn allocation<'py>(&self, py: Python<'py>) -> PyResult<Option<Columns<'py>>> {
        self.0.allocation_table().map(|table| columns(py, &table)).transpose()
    }

    fn what_if<'py>(&self, py: Python<'py>) -> PyResult<Option<Columns<'py>>> {
        self.0.what_if_table().map(|table| columns(py, &table)).transpose()
    }

    fn sensitivities<'py>(&self, py: Python<'py>) -> PyResult<Option<Columns<'py>>> {
        self.0.sensitivities_table().map(|table| columns(py, &table)).transpose()
    }

    fn total_sensitivities<'py>(&self, py: Python<'py>) -> PyResult<Option<Columns<'py>>> {
        self.0.total_sensitivities_table().map(|table| columns(py, &table)).transpose()
    }

    fn model_fit<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns(py, &self.0.model_fit_table())
    }

    fn swaption_moves<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns(py, &self.0.swaption_move_table())
    }

    fn prices<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns(py, &self.0.price_table())
    }

    fn warnings(&self) -> &[String] {
        &self.0.record.warnings
    }

    fn chart(&self, py: Python<'_>) -> PyResult<String> {
        py.detach(|| bermudan_report::exposure_figure(&self.0).to_svg()).map_err(undrawn)
    }

    fn report(&self, py: Python<'_>) -> PyResult<String> {
        py.detach(|| bermudan_report::report(&self.0)).map_err(undrawn)
    }

    fn save(&self, py: Python<'_>, folder: PathBuf) -> PyResult<()> {
        let report = self.report(py)?;
        py.detach(|| self.0.save(ResultsFolder::open(folder)?, &report)).map_err(exception)
    }
}

fn undrawn(error: bermudan_report::Error) -> PyErr {
    PyRuntimeError::new_err(error.to_string())
}
