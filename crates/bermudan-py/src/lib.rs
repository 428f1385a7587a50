//! `bermudan._core`, the compiled half of the Python package.
//!
//! It is private. The Python half gives it plain values, and wraps what it returns.

mod book;
mod convert;
mod market;
mod results;
mod run;
mod work;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<book::Book>()?;
    module.add_class::<book::Scenarios>()?;
    module.add_class::<market::Market>()?;
    module.add_class::<run::Run>()?;
    module.add_class::<results::Prices>()?;
    module.add_class::<results::Exposures>()
}
