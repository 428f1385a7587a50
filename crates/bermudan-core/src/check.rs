//! Input checks, so that every crate words its refusals alike.

use crate::limits::{MAX_AMOUNT, MAX_SPOT, MAX_YEARS, MIN_AMOUNT};
use crate::{Error, Result};

/// Passes `value` if it lies in `low..=high`. NaN never does.
#[inline]
pub fn between(name: &str, value: f64, low: f64, high: f64) -> Result<f64> {
    if (low..=high).contains(&value) { Ok(value) } else { Err(outside(name, [value, low, high])) }
}

/// Apart from [`between`], so that the inner loops inline only the comparison.
#[cold]
fn outside(name: &str, figures: [f64; 3]) -> Error {
    let [value, low, high] = figures.map(readable);
    Error::invalid(name, format_args!("must be between {low} and {high}, not {value}"))
}

/// Passes a count that lies in `low..=high`.
pub fn count(name: &str, value: usize, low: usize, high: usize) -> Result<usize> {
    if (low..=high).contains(&value) {
        return Ok(value);
    }
    Err(Error::invalid(name, format_args!("must be between {low} and {high}, not {value}")))
}

/// Passes a strike, or a spot today.
pub fn amount(name: &str, value: f64) -> Result<f64> {
    if value <= 0.0 {
        return Err(Error::invalid(
            name,
            format_args!("must be positive, not {}", readable(value)),
        ));
    }
    between(name, value, MIN_AMOUNT, MAX_AMOUNT)
}

/// Passes a time in years, today included.
pub fn time(name: &str, value: f64) -> Result<f64> {
    between(name, value, 0.0, MAX_YEARS)
}

/// Passes a price tolerance, which is a fraction of the strike.
pub fn tolerance(value: f64) -> Result<f64> {
    between("tolerance", value, 1e-12, 0.1)
}

/// Passes future spots. They may be zero, after a dividend.
pub fn spots(spots: &[f64]) -> Result<()> {
    match spots.iter().position(|spot| !(0.0..=MAX_SPOT).contains(spot)) {
        Some(at) => between(&format!("spots[{at}]"), spots[at], 0.0, MAX_SPOT).map(drop),
        None => Ok(()),
    }
}

/// Passes the arguments of [`Valuer::hold_values`](crate::Valuer::hold_values).
pub fn query(at: f64, future_spots: &[f64], values: &[f64]) -> Result<()> {
    time("time", at)?;
    if future_spots.len() != values.len() {
        let (spots, values) = (future_spots.len(), values.len());
        return Err(Error::invalid("values", format_args!("{values} places for {spots} spots")));
    }
    spots(future_spots)
}

/// Passes a computed figure that is neither NaN nor infinite.
#[inline]
pub fn finite(what: &str, value: f64) -> Result<f64> {
    if value.is_finite() {
        return Ok(value);
    }
    Err(Error::numerical(format_args!("{what} is not a finite number")))
}

/// Passes a plan to allocate `bytes`, unless the system will not grant that much address space.
///
/// The trial reservation touches no page, so it is quick whatever its size.
pub fn memory(name: &str, bytes: f64) -> Result<()> {
    let mut trial: Vec<u8> = Vec::new();
    let granted = bytes >= 0.0 && trial.try_reserve_exact(bytes as usize).is_ok();
    // An allocation that is never used may otherwise be optimised into a success.
    std::hint::black_box(&trial);
    if granted {
        return Ok(());
    }
    let mebibytes = bytes / f64::from(1 << 20);
    let size = if mebibytes < 1024.0 {
        format!("{mebibytes:.0} MiB")
    } else {
        format!("{:.1} GiB", mebibytes / 1024.0)
    };
    Err(Error::invalid(name, format_args!("need {size}, more memory than there is")))
}

fn readable(value: f64) -> String {
    if value == 0.0 || (1e-4..1e9).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}
