//! Payoffs that are sums of powers of the spot. A swap under a Gaussian model of rates is one.

use std::ops::Range;
use std::sync::Arc;

use crate::{Error, Result, check};

/// A claim worth `value` × S^p × exp(−p (p − 1) v / 2), where p is `power` and v the variance of ln S.
///
/// It is a martingale if the spot S starts at 1 and is lognormal with no drift.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Claim {
    /// What it is worth today.
    pub value: f64,
    /// The power of the spot.
    pub power: f64,
}

impl Claim {
    /// The logarithm of its growth so far, where the spot is 1.
    pub fn convexity(self, variance: f64) -> f64 {
        -0.5 * self.power * (self.power - 1.0) * variance
    }
}

/// Some consecutive claims of a [`CurvedPayoff`]. A clone shares them.
#[derive(Clone, Debug, PartialEq)]
pub struct Claims {
    all: Arc<[Claim]>,
    range: Range<usize>,
}

impl Claims {
    /// The claims.
    pub fn as_slice(&self) -> &[Claim] {
        &self.all[self.range.clone()]
    }
}

/// One exercise date of a [`CurvedPayoff`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CurvedDate {
    /// Exercise delivers the claims from this place on.
    pub first: usize,
    /// The variance of ln S by then.
    pub variance: f64,
    /// The lowest ln S that a method must cover.
    pub ln_low: f64,
    /// The highest.
    pub ln_high: f64,
}

/// What exercise pays on each date: a list of claims, of which each date gives up the first few.
///
/// The value of such an option can grow as a high power of the spot, which no line of options follows and
/// no cosine series holds. So each date has *carried* claims: the payoff, on that date or a later one,
/// that the value tends to at high spots. They are martingales, known in closed form, and a method need
/// only fit the value's bounded *excess* over them. For a payer swaption they are its swap, and for a
/// receiver nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct CurvedPayoff {
    claims: Arc<[Claim]>,
    dates: Vec<CurvedDate>,
    /// The place of the first claim that each date carries, and last the number of claims.
    first_carried: Vec<usize>,
}

impl CurvedPayoff {
    /// # Errors
    ///
    /// If a figure is not finite, or the dates' first claims do not rise within the list.
    pub fn new(claims: Vec<Claim>, dates: Vec<CurvedDate>) -> Result<Self> {
        check::finite("a claim", claims.iter().map(|claim| claim.value + claim.power).sum())?;
        let width = |date: &CurvedDate| date.variance + date.ln_high - date.ln_low;
        check::finite("a range of spots", dates.iter().map(width).sum())?;
        if !dates.iter().map(|date| date.first).chain([claims.len()]).is_sorted() {
            return Err(Error::invalid("exercise dates", "must give up claims in order"));
        }
        let mut first_carried = vec![claims.len(); dates.len() + 1];
        for (index, date) in dates.iter().enumerate().rev() {
            // At high spots the highest power decides between this payoff and the later one.
            let later = first_carried[index + 1];
            let highest =
                claims[date.first..later].iter().max_by(|a, b| a.power.total_cmp(&b.power));
            let is_better = highest.is_some_and(|claim| claim.value > 0.0);
            first_carried[index] = if is_better { date.first } else { later };
        }
        Ok(Self { claims: claims.into(), dates, first_carried })
    }

    /// The exercise dates, in the schedule's order. The other methods take an index into these.
    pub fn dates(&self) -> &[CurvedDate] {
        &self.dates
    }

    /// What exercise on `date` delivers.
    pub fn delivered(&self, date: usize) -> Claims {
        self.between(self.first(date), self.claims.len())
    }

    /// What is lost by waiting from `date` to the next.
    pub fn given_up(&self, date: usize) -> Claims {
        self.between(self.first(date), self.first(date.saturating_add(1)))
    }

    /// What the value on `date` tends to at high spots.
    pub fn carried(&self, date: usize) -> Claims {
        self.between(self.first_carried(date), self.claims.len())
    }

    /// What exercise on `date` delivers beyond what the next date carries.
    pub fn beyond_carried(&self, date: usize) -> Claims {
        self.between(self.first(date), self.first_carried(date.saturating_add(1)))
    }

    /// Whether `date` carries its own payoff, and not what the next date carries.
    pub fn carries_own(&self, date: usize) -> bool {
        self.first_carried(date) != self.first_carried(date.saturating_add(1))
    }

    /// What exercise on `date` at `spot` pays, of either sign.
    pub(crate) fn value(&self, date: usize, spot: f64) -> f64 {
        let variance = self.dates.get(date).map_or(0.0, |date| date.variance);
        let ln_spot = spot.max(f64::MIN_POSITIVE).ln();
        let value =
            |claim: &Claim| claim.value * (claim.power * ln_spot + claim.convexity(variance)).exp();
        self.claims[self.first(date)..].iter().map(value).sum()
    }

    fn first(&self, date: usize) -> usize {
        self.dates.get(date).map_or(self.claims.len(), |date| date.first)
    }

    fn first_carried(&self, date: usize) -> usize {
        self.first_carried.get(date).copied().unwrap_or(self.claims.len())
    }

    fn between(&self, from: usize, to: usize) -> Claims {
        Claims { all: Arc::clone(&self.claims), range: from..to }
    }
}
