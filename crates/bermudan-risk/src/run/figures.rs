//! What a run finds for one unit of a component, and how those of a trade's components add up.

use bermudan_rates::CalibratedQuote;
use bermudan_rlnn::{Bounds, Greeks};

use crate::Boundary;

/// What a run of prices adds to them. By default, nothing.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PriceOptions {
    pub(super) greeks: bool,
    pub(super) bounds: bool,
    pub(super) boundaries: bool,
}

impl PriceOptions {
    /// Adds [`Greeks`]. `cos` takes differences, and `lsm` borrows those of `hedge`.
    pub fn greeks(self, greeks: bool) -> Self {
        Self { greeks, ..self }
    }

    /// Adds [`Bounds`]. `cos` and `lsm` borrow those of `hedge`.
    pub fn bounds(self, bounds: bool) -> Self {
        Self { bounds, ..self }
    }

    /// Adds each Bermudan's exercise [`Boundary`], date by date.
    pub fn boundaries(self, boundaries: bool) -> Self {
        Self { boundaries, ..self }
    }
}

/// Of one unit held long.
#[derive(Clone, Debug, Default)]
pub(super) struct Figures {
    pub(super) price: f64,
    /// The part of the price that is an option's, where that is not all of it.
    pub(super) option_price: Option<f64>,
    pub(super) price_error: Option<f64>,
    pub(super) stderr: Option<f64>,
    pub(super) greeks: Option<Greeks>,
    pub(super) bounds: Option<Bounds>,
    pub(super) boundaries: Vec<Boundary>,
    pub(super) calibration: Vec<CalibratedQuote>,
    /// The vol to expiry, if it is not the underlying's.
    pub(super) own_vol: Option<f64>,
    /// Whether the price is for exercise at any instant.
    pub(super) is_continuous: bool,
    /// Why a market price gives no vol.
    pub(super) message: Option<String>,
    /// On the calibration.
    pub(super) warnings: Vec<String>,
}

impl Figures {
    /// Of a price that is known exactly, and is its own bounds. Its Greeks are zero.
    pub(super) fn exact(price: f64, options: &PriceOptions) -> Self {
        let mut bounds = Bounds::default();
        (bounds.lower, bounds.upper) = (price, price);
        let (greeks, bounds) =
            (options.greeks.then(Greeks::default), options.bounds.then_some(bounds));
        Self { price, greeks, bounds, ..Self::default() }
    }

    /// In the market's currency, of which `fx` units buy one of theirs.
    pub(super) fn converted(mut self, fx: f64) -> Self {
        let greeks = self.greeks.iter_mut().flat_map(amounts_of_greeks);
        let bounds = self.bounds.iter_mut().flat_map(amounts_of_bounds);
        let errors = self.price_error.iter_mut().chain(&mut self.stderr);
        greeks
            .chain(bounds)
            .chain(errors)
            .chain([&mut self.price])
            .for_each(|amount| *amount *= fx);
        self
    }

    /// Those of one unit that is sold. Errors keep their size.
    pub(super) fn sold(mut self) -> Self {
        let greeks = self.greeks.iter_mut().flat_map(amounts_of_greeks);
        greeks.chain([&mut self.price]).for_each(|amount| *amount = -*amount);
        if let Some(bounds) = &mut self.bounds {
            (bounds.lower, bounds.upper) = (-bounds.upper, -bounds.lower);
            std::mem::swap(&mut bounds.lower_stderr, &mut bounds.upper_stderr);
        }
        self
    }

    /// Adds another component's. Greeks and bounds stay only if both have them. At most one component
    /// is an option, so the rest come from that one.
    pub(super) fn plus(mut self, other: &Self) -> Self {
        self.price += other.price;
        self.greeks = sum(self.greeks, other.greeks, amounts_of_greeks);
        self.bounds = sum(self.bounds, other.bounds, amounts_of_bounds);
        self.price_error = self.price_error.or(other.price_error);
        self.stderr = self.stderr.or(other.stderr);
        self.boundaries.extend(&other.boundaries);
        self.calibration.extend_from_slice(&other.calibration);
        self.own_vol = self.own_vol.or(other.own_vol);
        self.is_continuous |= other.is_continuous;
        self.message = self.message.or_else(|| other.message.clone());
        self.warnings.extend_from_slice(&other.warnings);
        self
    }
}

fn amounts_of_greeks(greeks: &mut Greeks) -> [&mut f64; 5] {
    [&mut greeks.delta, &mut greeks.gamma, &mut greeks.vega, &mut greeks.rho, &mut greeks.theta]
}

fn amounts_of_bounds(bounds: &mut Bounds) -> [&mut f64; 4] {
    [&mut bounds.lower, &mut bounds.upper, &mut bounds.lower_stderr, &mut bounds.upper_stderr]
}

fn sum<T, const N: usize>(
    one: Option<T>,
    other: Option<T>,
    amounts: fn(&mut T) -> [&mut f64; N],
) -> Option<T> {
    let (mut one, mut other) = one.zip(other)?;
    amounts(&mut one)
        .into_iter()
        .zip(amounts(&mut other))
        .for_each(|(sum, amount)| *sum += *amount);
    Some(one)
}
