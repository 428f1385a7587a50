//! Books and scenarios.

use std::path::PathBuf;
use std::sync::Arc;

use bermudan_book::{Result, SuppliedScenarios, Value};
use numpy::{PyArray1, PyArray2, PyReadonlyArray2};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::convert::{self, count, exception};
use crate::work::interruptible;

type Matrix<'py> = Bound<'py, PyArray2<f64>>;

#[pyclass(frozen, module = "bermudan._core")]
pub(crate) struct Book(pub(crate) Arc<bermudan_book::Book>);

#[pymethods]
impl Book {
    #[staticmethod]
    fn open(
        path: PathBuf,
        replacements: &Bound<'_, PyDict>,
        settings: &Bound<'_, PyDict>,
        threads: usize,
    ) -> PyResult<Self> {
        let replacements = convert::entries(replacements)?;
        Self::read(settings, threads, move || {
            let (keys, values): (Vec<_>, Vec<_>) = replacements.into_iter().unzip();
            bermudan_book::Book::open_with(path, keys.iter().map(String::as_str).zip(values))
        })
    }

    #[staticmethod]
    fn from_dict(
        book: &Bound<'_, PyAny>,
        settings: &Bound<'_, PyDict>,
        threads: usize,
    ) -> PyResult<Self> {
        let book = convert::value(book)?;
        Self::read(settings, threads, move || bermudan_book::Book::from_value(&book, ""))
    }

    #[staticmethod]
    fn from_toml(py: Python<'_>, text: String, threads: usize) -> PyResult<Self> {
        Self::read(&PyDict::new(py), threads, move || bermudan_book::Book::from_toml(&text, ""))
    }

    #[staticmethod]
    fn one_option(terms: &Bound<'_, PyDict>, settings: &Bound<'_, PyDict>) -> PyResult<Self> {
        let (keys, values): (Vec<_>, Vec<_>) = convert::entries(terms)?.into_iter().unzip();
        let terms: Vec<_> = keys.iter().map(String::as_str).zip(values).collect();
        Self::with(bermudan_book::Book::one_option(&terms).map_err(exception)?, settings)
    }

    /// This book with a what-if, from a list of trades or rows.
    fn with_what_if(&self, trades: &Bound<'_, PyAny>, threads: usize) -> PyResult<Self> {
        let (py, trades) = (trades.py(), convert::value(trades)?);
        let mut book = bermudan_book::Book::clone(&self.0);
        Self::read(&PyDict::new(py), threads, move || book.set_what_if(trades).map(|()| book))
    }

    fn with_what_if_file(&self, py: Python<'_>, path: PathBuf, threads: usize) -> PyResult<Self> {
        let mut book = bermudan_book::Book::clone(&self.0);
        Self::read(&PyDict::new(py), threads, move || book.set_what_if_file(path).map(|()| book))
    }

    fn to_toml(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.to_toml())
    }

    /// What `bermudan check` prints, with `--json` and without.
    fn check(&self, py: Python<'_>) -> PyResult<(String, String)> {
        let check = py.detach(|| self.0.check());
        let json = serde_json::to_string(&check);
        Ok((json.map_err(|error| PyValueError::new_err(error.to_string()))?, check.to_string()))
    }

    fn underlyings(&self) -> Vec<&str> {
        self.0.underlyings().collect()
    }
}

impl Book {
    fn read(
        settings: &Bound<'_, PyDict>,
        threads: usize,
        read: impl FnOnce() -> Result<bermudan_book::Book> + Send + 'static,
    ) -> PyResult<Self> {
        Self::with(interruptible(settings.py(), threads, |_| read())?, settings)
    }

    fn with(mut book: bermudan_book::Book, settings: &Bound<'_, PyDict>) -> PyResult<Self> {
        for (key, value) in settings {
            set(&mut book, &key.to_string(), &value)?;
        }
        Ok(Self(Arc::new(book)))
    }
}

fn set(book: &mut bermudan_book::Book, key: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
    let blame = |cause: String| PyValueError::new_err(format!("{key}: {cause}"));
    let unknown = |error: bermudan_book::Error| blame(error.to_string());
    let number = || value.extract().map_err(|_| blame(format!("expected a number, not {value:?}")));
    let size = || count(key, value).map(|count| count.try_into().unwrap_or(usize::MAX));
    match key {
        "method" => book.set_method(value.to_string().parse().map_err(unknown)?),
        "measure" => book.set_measure(value.to_string().parse().map_err(unknown)?),
        "valuation" => book.set_valuation(value.to_string().parse().map_err(unknown)?),
        "sampling" => {
            let sampling = value.to_string().parse().map_err(bermudan_book::Error::from);
            book.set_sampling(sampling.map_err(exception)?);
        }
        "lsm_variant" => book.set_lsm_variant(value.to_string().parse().map_err(unknown)?),
        "seed" => book.set_seed(count(key, value)?),
        "tolerance" => book.set_tolerance(number()?).map_err(exception)?,
        "pfe_quantile" => book.set_pfe_quantile(number()?).map_err(exception)?,
        "paths" => book.set_paths(size()?).map_err(exception)?,
        "nodes" => book.set_nodes(size()?).map_err(exception)?,
        "lsm_degree" => book.set_lsm_degree(size()?).map_err(exception)?,
        "trade_exposure" => book.set_trade_exposure(value.is_truthy()?),
        "allocate" => book.set_allocate(value.is_truthy()?),
        "sensitivities" => book.set_sensitivities(value.is_truthy()?),
        "factors" => book.set_factors(convert::value(value)?).map_err(exception)?,
        "horizons" => book.set_horizons(convert::value(value)?).map_err(exception)?,
        _ => return Err(PyTypeError::new_err(format!("unexpected keyword argument '{key}'"))),
    }
    Ok(())
}

#[pyclass(frozen, module = "bermudan._core")]
pub(crate) struct Scenarios(pub(crate) Arc<SuppliedScenarios>);

#[pymethods]
impl Scenarios {
    #[staticmethod]
    fn open(py: Python<'_>, book: &Book, path: PathBuf, threads: usize) -> PyResult<Self> {
        Self::read(py, book, threads, |book| SuppliedScenarios::open(path, book))
    }

    #[staticmethod]
    fn from_rows(book: &Book, rows: &Bound<'_, PyList>, threads: usize) -> PyResult<Self> {
        let (py, rows) = (rows.py(), convert::values(rows)?);
        Self::read(py, book, threads, move |book| SuppliedScenarios::from_rows(book, &rows))
    }

    /// Each array is by time, then path.
    #[staticmethod]
    fn from_arrays(
        book: &Book,
        times: &Bound<'_, PyAny>,
        spots: Vec<(String, PyReadonlyArray2<'_, f64>)>,
        threads: usize,
    ) -> PyResult<Self> {
        let rows = |array: PyReadonlyArray2<f64>| -> Vec<Vec<f64>> {
            array.as_array().outer_iter().map(|row| row.to_vec()).collect()
        };
        let spots: Vec<_> = spots.into_iter().map(|(name, array)| (name, rows(array))).collect();
        let (py, times): (_, Value) = (times.py(), convert::value(times)?);
        Self::read(py, book, threads, |book| SuppliedScenarios::from_arrays(book, times, spots))
    }

    fn times<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_slice(py, self.0.times())
    }

    fn spots<'py>(&self, py: Python<'py>) -> PyResult<Vec<(&str, Matrix<'py>)>> {
        self.0.spots().map(|(name, spots)| Ok((name, PyArray2::from_vec2(py, spots)?))).collect()
    }
}

impl Scenarios {
    fn read(
        py: Python<'_>,
        book: &Book,
        threads: usize,
        read: impl FnOnce(&bermudan_book::Book) -> Result<SuppliedScenarios> + Send + 'static,
    ) -> PyResult<Self> {
        let book = book.0.clone();
        interruptible(py, threads, move |_| read(&book)).map(Arc::new).map(Self)
    }
}
