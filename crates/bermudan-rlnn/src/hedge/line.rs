/// A linear function of the spot: cash, and a number of shares.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Line {
    pub(super) intercept: f64,
    pub(super) slope: f64,
}

impl Line {
    pub(super) fn at(self, spot: f64) -> f64 {
        self.intercept + self.slope * spot
    }

    pub(super) fn minus(self, other: Self) -> Self {
        Self { intercept: self.intercept - other.intercept, slope: self.slope - other.slope }
    }
}
