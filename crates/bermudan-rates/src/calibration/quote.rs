//! One quoted swaption: as it is given, and beside a model.

use std::fmt;

/// A quote is met if the model's vol is this close to it: a thousandth of a basis point.
const MET: f64 = 1e-7;

/// The quoted vol of one European swaption. It is displayed by its name, such as "5Y into 10Y at +100bp".
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SwaptionQuote {
    /// Years to its notice.
    pub expiry: f64,
    /// The length of its swap, in years.
    pub tenor: f64,
    /// Its strike less the forward swap rate: 0.01 is 100 basis points above the money.
    pub offset: f64,
    /// Its whole vol, and not a spread to the one at the money.
    pub vol: f64,
}

impl SwaptionQuote {
    /// A quote at the money.
    pub fn new(expiry: f64, tenor: f64, vol: f64) -> Self {
        Self { expiry, tenor, offset: 0.0, vol }
    }

    /// Sets the strike less the forward.
    #[must_use]
    pub fn with_offset(self, offset: f64) -> Self {
        // Adding zero turns −0 into 0, which sorts with the other quotes at the money.
        Self { offset: offset + 0.0, ..self }
    }
}

impl fmt::Display for SwaptionQuote {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rounded = |figure: f64| (figure * 100.0).round() / 100.0;
        write!(formatter, "{}Y into {}Y", rounded(self.expiry), rounded(self.tenor))?;
        if self.offset != 0.0 {
            write!(formatter, " at {:+}bp", rounded(1e4 * self.offset))?;
        }
        Ok(())
    }
}

/// One European that a model was fitted to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct CalibratedQuote {
    /// Years to its notice.
    pub expiry: f64,
    /// Years from the start of its first fixed period to the end of its last.
    pub tenor: f64,
    /// Its fixed rate.
    pub strike: f64,
    /// The par rate of its swap today.
    pub forward: f64,
    /// The normal vol that the quotes give it.
    pub quoted_vol: f64,
    /// The normal vol that the model gives it.
    pub model_vol: f64,
    /// Whether the two agree.
    pub is_met: bool,
}

impl CalibratedQuote {
    /// The swaption as desks name it, such as "5Y into 10Y".
    pub fn name(&self) -> String {
        SwaptionQuote::new(self.expiry, self.tenor, self.quoted_vol).to_string()
    }

    /// The model's vol over the quoted one, less 1. At the money, prices are in the same ratio.
    pub fn miss(&self) -> f64 {
        self.model_vol / self.quoted_vol - 1.0
    }

    pub(super) fn with_model_vol(self, model_vol: f64) -> Self {
        Self { model_vol, is_met: (model_vol - self.quoted_vol).abs() <= MET, ..self }
    }
}
