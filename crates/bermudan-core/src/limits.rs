//! The largest inputs that are accepted. A later release may raise these, and never lowers them.

/// Simulated or supplied paths in one run.
pub const MAX_PATHS: usize = 100_000_000;
/// Horizons in one exposure run.
pub const MAX_HORIZONS: usize = 100_000;
/// Exercise dates of one contract, and cash dividends of one underlying.
pub const MAX_DATES: usize = 50_000;
/// Trades in one run.
pub const MAX_TRADES: usize = 1_000_000;
/// The latest time, in years from today.
pub const MAX_YEARS: f64 = 100.0;
/// The smallest strike, and the smallest spot today.
pub const MIN_AMOUNT: f64 = 1e-12;
/// The largest strike, spot today, cash dividend or quantity.
pub const MAX_AMOUNT: f64 = 1e15;
/// The largest spot that a scenario can reach or a valuer be asked about.
pub const MAX_SPOT: f64 = 1e100;
/// Listed strikes from which one hedge is chosen.
pub const MAX_STRIKES: usize = 100_000;
/// The size of an interest rate, a yield, a hazard rate or a spread. One above this is far more often a
/// percentage typed as a number than real.
pub const MAX_RATE: f64 = 2.0;
/// A lognormal vol. One above this is far more often a percentage typed as a number than real.
pub const MAX_VOL: f64 = 5.0;
/// A short rate's normal vol. One above this is far more often lognormal, or in percent, than real.
pub const MAX_SHORT_RATE_VOL: f64 = 0.2;
