//! SVG charts, and the self-contained HTML report of an exposure run.
//!
//! [`report`] turns the [`Exposures`](bermudan_book::Exposures) of a run into one page, and
//! [`exposure_figure`] draws its profiles alone.
//!
//! A [`Chart`] holds [`Series`] on one pair of axes. A [`Figure`] lays charts out in a grid, under
//! one title and above one legend.
//!
//! ```
//! use bermudan_report::{Chart, Colour, Marker, Series};
//!
//! let errors = [(32.0, 5e-5), (64.0, 7e-6), (128.0, 8e-7)];
//! let svg = Chart::new("Price error")
//!     .x_label("Strikes")
//!     .y_label("Error")
//!     .log_y()
//!     .series(Series::line("hedge", errors).colour(Colour::Green).marker(Marker::Circle))
//!     .to_svg()?;
//! assert!(svg.starts_with("<svg") && svg.contains("Price error"));
//! # Ok::<(), bermudan_report::Error>(())
//! ```

mod chart;
mod digits;
mod error;
mod escape;
mod page;

pub use chart::{Chart, Colour, Figure, Marker, Series};
#[doc(hidden)]
pub use digits::Digits;
pub use error::Error;
#[doc(hidden)]
pub use escape::escape;
pub use page::{exposure_figure, report};
