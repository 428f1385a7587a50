use bermudan_core::Bermudan;
use bermudan_market::Transition;

/// A linear function of the spot: cash, and a number of shares.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Line {
    pub(super) intercept: f64,
    pub(super) slope: f64,
}

impl Line {
    /// What exercise pays, in or out of the money.
    pub(super) fn payoff(contract: &Bermudan) -> Self {
        let sign = contract.payoff_type().sign();
        Self { intercept: -sign * contract.strike(), slope: sign }
    }

    /// Its value at the start of `transition`, if it is paid at the end.
    pub(super) fn held(self, transition: &Transition) -> Self {
        let slope = transition.discount() * transition.growth() * self.slope;
        // On a share that pays nothing the slope is exactly one. Rounding below that would make a
        // call look worth exercising at very high spots.
        let slope = if (slope - 1.0).abs() < 1e-13 { 1.0 } else { slope };
        Self { intercept: transition.discount() * self.intercept, slope }
    }

    pub(super) fn at(self, spot: f64) -> f64 {
        self.intercept + self.slope * spot
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self { intercept: self.intercept + other.intercept, slope: self.slope + other.slope }
    }

    pub(super) fn minus(self, other: Self) -> Self {
        Self { intercept: self.intercept - other.intercept, slope: self.slope - other.slope }
    }
}
