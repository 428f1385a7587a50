use std::fmt;
use std::str::FromStr;

use crate::names::folded;
use crate::{Error, Result};

/// Where a date goes when it is not a business day: ISDA's business day conventions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Roll {
    /// To the next business day, unless that is in the next month; then to the one before.
    #[default]
    ModifiedFollowing,
    /// To the next business day.
    Following,
    /// To the business day before.
    Preceding,
    /// To the business day before, unless that is in the month before; then to the next.
    ModifiedPreceding,
    /// Nowhere.
    Unadjusted,
}

impl FromStr for Roll {
    type Err = Error;

    /// Reads a name such as `modified-following`, `ModifiedFollowing` or `MF`.
    fn from_str(text: &str) -> Result<Self> {
        Ok(match folded(text).as_str() {
            "modifiedfollowing" | "modfollowing" | "modifiedf" | "mf" => Self::ModifiedFollowing,
            "following" | "f" => Self::Following,
            "preceding" | "p" => Self::Preceding,
            "modifiedpreceding" | "modpreceding" | "modifiedp" | "mp" => Self::ModifiedPreceding,
            "unadjusted" | "none" | "u" => Self::Unadjusted,
            _ => {
                let expected =
                    "modified-following, following, preceding, modified-preceding or unadjusted";
                return Err(Error::unknown("roll", text, expected));
            }
        })
    }
}

impl fmt::Display for Roll {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::ModifiedFollowing => "modified-following",
            Self::Following => "following",
            Self::Preceding => "preceding",
            Self::ModifiedPreceding => "modified-preceding",
            Self::Unadjusted => "unadjusted",
        })
    }
}
