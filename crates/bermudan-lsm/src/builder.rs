//! The settings of a fit.

/// What is regressed on the spot at each exercise date.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variant {
    /// The cash flow that each path goes on to realise (Longstaff and Schwartz, 2001).
    ///
    /// The exercise rule is fitted on the paths in the money, and values on all paths. The price
    /// follows the rule, so it is biased low. An option's value is floored at zero, and past 2.5
    /// standard deviations of its sample each polynomial fades into the value of a European.
    #[default]
    LongstaffSchwartz,
    /// The fitted value at the next date, on all paths (Tsitsiklis and Van Roy, 2001).
    ///
    /// This is the "Longstaff-Schwartz" of Dhandapani and Jain, and is meant for comparison. One
    /// bare polynomial gives the rule and the values, so that errors compound from date to date,
    /// values can be negative, and they grow without bound outside the sample.
    TsitsiklisVanRoy,
}

/// Settings for [`Lsm`](crate::Lsm), which are checked by [`fit`](Self::fit).
///
/// | Setting | Default | Range |
/// |---|---|---|
/// | [`paths`](Self::paths) | 50,000 | 1 to [`MAX_PATHS`](bermudan_core::limits::MAX_PATHS) |
/// | [`valuation_paths`](Self::valuation_paths) | as `paths` | 1 to [`MAX_PATHS`](bermudan_core::limits::MAX_PATHS) |
/// | [`seed`](Self::seed) | 1 | any |
/// | [`degree`](Self::degree) | 3 | 1 to 8 |
/// | [`variant`](Self::variant) | [`Variant::LongstaffSchwartz`] | |
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct LsmBuilder {
    pub(crate) paths: usize,
    pub(crate) valuation_paths: Option<usize>,
    pub(crate) seed: u64,
    pub(crate) degree: usize,
    pub(crate) variant: Variant,
}

impl Default for LsmBuilder {
    fn default() -> Self {
        Self {
            paths: 50_000,
            valuation_paths: None,
            seed: 1,
            degree: 3,
            variant: Variant::default(),
        }
    }
}

impl LsmBuilder {
    /// The number of paths in each regression.
    pub fn paths(self, paths: usize) -> Self {
        Self { paths, ..self }
    }

    /// The number of paths that give the price. They are independent of the training paths.
    pub fn valuation_paths(self, paths: usize) -> Self {
        Self { valuation_paths: Some(paths), ..self }
    }

    /// The seed of all paths. A seed gives the same fit on any number of threads.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The degree of the polynomial. It is lowered on a date with too few paths to support it.
    pub fn degree(self, degree: usize) -> Self {
        Self { degree, ..self }
    }

    /// What is regressed, and on which paths.
    pub fn variant(self, variant: Variant) -> Self {
        Self { variant, ..self }
    }
}
