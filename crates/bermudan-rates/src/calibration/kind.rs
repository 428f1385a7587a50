//! The formula by which a quoted vol gives a price.

use bermudan_core::limits::{MAX_RATE, MAX_VOL};
use bermudan_core::{Error, Result, check};

use crate::bachelier::{implied_deviation, probability_below};

/// Normal vols of major currencies stay under 0.02, and lognormal ones above 0.1.
const MAX_NORMAL_VOL: f64 = 0.08;
/// A lognormal vol as a fraction stays under this, and a normal vol in basis points above it.
const LEAST_BASIS_POINTS: f64 = 3.0;
/// A strike is taken at most this many lognormal deviations from the forward. Further out, Black's
/// price has too few digits to give a vol.
const FURTHEST_STRIKE: f64 = 7.0;

/// What the vols of options on a rate are vols of.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum VolKind {
    /// The rate itself, as in Bachelier's formula: 0.0071 is 71 basis points a year.
    #[default]
    Normal,
    /// The logarithm of the rate plus a shift, as in Black's formula: 0.25 is 25% a year.
    Lognormal {
        /// What is added to the forward and the strike, so that they may be negative.
        shift: f64,
    },
}

impl VolKind {
    /// The normal vol that gives an option the price that it has at `vol` of this kind.
    ///
    /// # Errors
    ///
    /// If a figure is not finite, or a lognormal vol meets a forward that the shift leaves at zero or below.
    pub fn to_normal(self, vol: f64, expiry: f64, forward: f64, strike: f64) -> Result<f64> {
        let vol = check::between("vol", vol, 0.0, MAX_VOL)?;
        let Self::Lognormal { shift } = self else { return Ok(vol) };
        let shifted = check::finite("a forward rate", forward + shift)?;
        if shifted <= 0.0 {
            let reason = format_args!(
                "needs a forward rate above {:.2}%, and one is {:.2}%; give the quotes' shift",
                0.0 - 100.0 * shift,
                100.0 * forward
            );
            return Err(Error::invalid("a lognormal vol", reason));
        }
        let root_of_time = check::time("expiry", expiry)?.max(1e-6).sqrt();
        let deviation = vol * root_of_time;
        let reach = (FURTHEST_STRIKE * deviation).exp();
        let ratio =
            (check::finite("a strike", strike + shift)? / shifted).clamp(1.0 / reach, reach);
        // Black's price of the side that is out of the money, for a forward of 1.
        let side = if ratio < 1.0 { -1.0 } else { 1.0 };
        let d = 0.5 * deviation - ratio.ln() / deviation;
        let price = side
            * (probability_below(side * d) - ratio * probability_below(side * (d - deviation)));
        let normal = implied_deviation(ratio - 1.0, price.max(0.0));
        check::finite("a normal vol", shifted * normal / root_of_time)
    }

    pub(crate) fn check(self) -> Result<()> {
        match self {
            Self::Normal => Ok(()),
            Self::Lognormal { shift } => {
                check::between("shift of the vols", shift, 0.0, MAX_RATE).map(drop)
            }
        }
    }

    /// Why `vol` cannot be of this kind, if it cannot.
    pub(crate) fn refusal(self, vol: f64) -> Option<String> {
        let is_positive = vol.is_finite() && vol > 0.0;
        Some(match self {
            Self::Normal if !is_positive => format!("must be a normal vol above 0, not {vol}"),
            Self::Normal if vol >= LEAST_BASIS_POINTS => {
                format!("{vol} looks like basis points; give the normal vol as {}", vol / 1e4)
            }
            Self::Normal if vol > MAX_NORMAL_VOL => format!(
                "{vol} looks like a lognormal vol or a percentage; give a normal vol up to \
                 {MAX_NORMAL_VOL}, such as 0.0071 for 71 basis points, or mark the vols as lognormal"
            ),
            Self::Lognormal { .. } if !is_positive => {
                format!("must be a lognormal vol above 0, not {vol}")
            }
            Self::Lognormal { .. } if vol > MAX_VOL => {
                format!("{vol} looks like a percentage; give the lognormal vol as {}", vol / 100.0)
            }
            _ => return None,
        })
    }
}
