//! Values, tables and errors between Python and Rust.

use bermudan_book::{Column, ErrorKind, Table, Value};
use numpy::IntoPyArray;
use pyo3::exceptions::{PyArithmeticError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyList, PyString};

/// The warnings that an exception repeats.
const WARNINGS_SHOWN: usize = 20;

/// The exception for an error, with the message that the command prints.
pub(crate) fn exception(error: impl Into<bermudan_book::Error>) -> PyErr {
    let error = error.into();
    // A warning may be the error's reason. Issued by itself, a filter could raise it in its place.
    let warnings = error.warnings().iter().take(WARNINGS_SHOWN);
    let message = warnings.fold(error.to_string(), |text, warning| text + "\nwarning: " + warning);
    match error.kind() {
        ErrorKind::Input => PyValueError::new_err(message),
        ErrorKind::Computation => PyArithmeticError::new_err(message),
        ErrorKind::Output => PyOSError::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}

/// Takes `None`, a number, a string, or a list or dict of these.
pub(crate) fn value(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    if object.is_none() {
        Ok(Value::default())
    } else if let Ok(text) = object.cast::<PyString>() {
        Ok(text.to_str()?.into())
    } else if object.is_instance_of::<PyInt>() {
        // A seed or an id may be too long for 64 bits with a sign, and keeps its digits as text.
        Ok(object.extract::<i64>().map_or_else(|_| object.to_string().into(), Value::from))
    } else if let Ok(list) = object.cast::<PyList>() {
        Ok(Value::list(values(list)?))
    } else if let Ok(dict) = object.cast::<PyDict>() {
        Ok(Value::table(entries(dict)?))
    } else {
        Ok(object.extract::<f64>()?.into())
    }
}

pub(crate) fn values(list: &Bound<'_, PyList>) -> PyResult<Vec<Value>> {
    list.iter().map(|item| value(&item)).collect()
}

pub(crate) fn entries(dict: &Bound<'_, PyDict>) -> PyResult<Vec<(String, Value)>> {
    dict.iter().map(|(key, item)| Ok((key.extract()?, value(&item)?))).collect()
}

/// A whole number that is not negative, which may be written `1e5`.
pub(crate) fn count(name: &str, object: &Bound<'_, PyAny>) -> PyResult<u64> {
    let whole = |number: &f64| number.fract() == 0.0 && (0.0..u64::MAX as f64).contains(number);
    let float = || object.extract::<f64>().ok().filter(whole).map(|number| number as u64);
    object.extract().ok().or_else(float).ok_or_else(|| {
        let cause = format!("{name}: expected a whole number that is not negative, not {object:?}");
        PyValueError::new_err(cause)
    })
}

/// Each column's name, the NumPy type that it should have, and its cells.
pub(crate) type Columns<'py> = Vec<(&'static str, &'static str, Bound<'py, PyAny>)>;

pub(crate) fn columns<'py>(py: Python<'py>, table: &Table) -> PyResult<Columns<'py>> {
    let column = |(name, column): &(&'static str, Column)| match column {
        Column::Text(cells) => Ok((*name, "object", PyList::new(py, cells)?.into_any())),
        Column::Date(cells) => Ok((*name, "datetime64[D]", PyList::new(py, cells)?.into_any())),
        Column::Number(cells) => {
            let cells: Vec<f64> = cells.iter().map(|cell| cell.unwrap_or(f64::NAN)).collect();
            Ok((*name, "float64", cells.into_pyarray(py).into_any()))
        }
        _ => Err(PyRuntimeError::new_err(format!("the column {name} has no Python form"))),
    };
    table.columns().iter().map(column).collect()
}
