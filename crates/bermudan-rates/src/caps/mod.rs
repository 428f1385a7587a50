//! Caplets and floorlets: their terms, their vols, and their values today and on the paths.
//!
//! | File | Its job |
//! |---|---|
//! | `optionlet` | the terms of one option on a period's index, and a list of them on one curve |
//! | `law` | the law of that index until it is fixed, under Hull-White or at a quoted vol |
//! | `vols` | from the flat vols of quoted caps to a vol for each optionlet |
//! | `priced` | prices, Greeks and the implied vol |
//! | `valuer` | values on the paths |

mod law;
mod optionlet;
mod priced;
mod valuer;
mod vols;

pub use self::optionlet::{Optionlet, OptionletKind, Optionlets};
pub use self::priced::{OptionletValue, PricedOptionlets};
pub use self::valuer::OptionletValuer;
pub use self::vols::{CapQuote, CapVols};
