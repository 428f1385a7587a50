//! The Europeans that are held over one period.

use std::ops::RangeInclusive;

use crate::Side;

/// Europeans that expire on one exercise date, each on the swap that this date enters.
#[derive(Clone, Debug, PartialEq)]
pub struct SwaptionPeriod {
    pub(super) start: f64,
    pub(super) end: f64,
    pub(super) date: usize,
    pub(super) side: Side,
    pub(super) legs: Vec<SwaptionLeg>,
    pub(super) rates: RangeInclusive<f64>,
}

impl SwaptionPeriod {
    /// When they are bought, in years from today.
    pub fn start(&self) -> f64 {
        self.start
    }

    /// When they expire: the date's notice time.
    pub fn end(&self) -> f64 {
        self.end
    }

    /// The date's index among the swaption's exercises.
    pub fn date(&self) -> usize {
        self.date
    }

    /// Whether they pay the fixed rate or receive it.
    pub fn side(&self) -> Side {
        self.side
    }

    /// By rising strike.
    pub fn legs(&self) -> &[SwaptionLeg] {
        &self.legs
    }

    /// The par rates that the hedge covers.
    pub fn rates(&self) -> RangeInclusive<f64> {
        self.rates.clone()
    }

    /// What the legs cost, on the terms of their [prices](SwaptionLeg::price).
    pub fn cost(&self) -> f64 {
        self.legs.iter().fold(0.0, |cost, leg| cost + leg.quantity * leg.price)
    }

    /// What the legs pay per unit of annuity, at this par rate.
    pub(super) fn payoff(&self, rate: f64) -> f64 {
        let gain = |leg: &SwaptionLeg| self.side.sign() * (leg.strike - rate);
        self.legs.iter().map(|leg| leg.quantity * gain(leg).max(0.0)).sum()
    }
}

/// A position in one European swaption, with the Bermudan's own notionals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SwaptionLeg {
    pub(super) strike: f64,
    pub(super) quantity: f64,
    pub(super) price: f64,
}

impl SwaptionLeg {
    /// Its fixed rate.
    pub fn strike(self) -> f64 {
        self.strike
    }

    /// How many are held: negative when sold.
    pub fn quantity(self) -> f64 {
        self.quantity
    }

    /// The price of one at the period's start, if the short rate is then at today's forward.
    pub fn price(self) -> f64 {
        self.price
    }
}
