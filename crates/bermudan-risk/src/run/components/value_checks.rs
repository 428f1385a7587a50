//! Where a fit's values are held against those of its reference. One that learnt from a sample can have a
//! good price, and be far off outside that sample.

/// The horizons at which they are checked, the states at each, and the paths whose range those span.
const CHECKED_HORIZONS: usize = 4;
pub(super) const CHECKED_STATES: u8 = 64;
pub(super) const RANGE_PATHS: usize = 1000;

/// A few of the horizons between today and `expiry`, evenly spread and with the last of them.
pub(super) fn checked_times(horizons: &[f64], expiry: f64) -> Vec<f64> {
    let alive: Vec<_> =
        horizons.iter().copied().filter(|&time| 0.0 < time && time < expiry).collect();
    let parts = alive.rchunks(alive.len().div_ceil(CHECKED_HORIZONS).max(1));
    parts.filter_map(<[f64]>::last).copied().collect()
}
