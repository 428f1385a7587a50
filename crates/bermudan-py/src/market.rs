//! A book's market, built from its quotes.

use std::path::PathBuf;

use bermudan_book::BuiltMarket;
use pyo3::prelude::*;

use crate::convert::{self, Columns, columns};
use crate::work::interruptible;

#[pyclass(frozen, module = "bermudan._core")]
pub(crate) struct Market(BuiltMarket);

#[pymethods]
impl Market {
    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        interruptible(py, 1, move |_| BuiltMarket::open(path)).map(Self)
    }

    #[staticmethod]
    fn from_dict(book: &Bound<'_, PyAny>) -> PyResult<Self> {
        let value = convert::value(book)?;
        interruptible(book.py(), 1, move |_| BuiltMarket::from_value(&value, "")).map(Self)
    }

    fn quotes<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns(py, &self.0.quote_table())
    }

    fn curves<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        columns(py, &self.0.curve_table())
    }

    fn warnings(&self) -> &[String] {
        &self.0.warnings
    }
}
