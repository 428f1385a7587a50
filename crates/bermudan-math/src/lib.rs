//! Vectorised kernels, root finding and least squares.
//!
//! The kernels choose AVX-512, AVX2, NEON or portable code when the program runs, so a plain
//! release build gets the fastest. They work on slices, and report a NaN as an error.
//!
//! ```
//! let mut values = [-1.96, 0.0, 1.96];
//! bermudan_math::normal_cdf(&mut values)?;
//! assert!((values[2] - 0.975).abs() < 1e-5);
//!
//! let parabola = |x: f64| 2.0 - x * x;
//! let grid = [0.0, 1.0, 2.0];
//! let positive = bermudan_math::positive_intervals(&grid, &grid.map(parabola), parabola)?;
//! assert!((positive[0].1 - 2f64.sqrt()).abs() < 1e-12);
//! # Ok::<(), bermudan_math::MathError>(())
//! ```

mod elementary;
mod error;
mod exponentials;
mod fourier;
mod gaussian;
mod lanes;
mod least_squares;
mod monotone;
mod piece;
mod polynomial;
mod puts;
mod quadrature;
mod quantile;
mod roots;

pub use elementary::{exp, ln, normal_cdf};
pub use error::MathError;
#[doc(hidden)]
pub use exponentials::{Exponential, ExponentialSum};
#[doc(hidden)]
pub use fourier::{Harmonic, fourier_sums, fourier_transform};
#[doc(hidden)]
pub use gaussian::normals_from_bits;
#[doc(hidden)]
pub use lanes::vectorized;
pub use least_squares::{solve_least_squares, solve_normal_equations};
#[doc(hidden)]
pub use monotone::monotone_cubic;
#[doc(hidden)]
pub use piece::{Bounds, Piece, Tally};
#[doc(hidden)]
pub use polynomial::Polynomial;
#[doc(hidden)]
pub use puts::lognormal_puts;
#[doc(hidden)]
pub use quadrature::{gauss_legendre, legendre};
#[doc(hidden)]
pub use quantile::normals_from_cells;
pub use roots::positive_intervals;
#[doc(hidden)]
pub use roots::{false_position, newton};
