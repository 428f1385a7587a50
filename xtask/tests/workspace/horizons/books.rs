//! Random netting sets of options and forwards on two shares.

use bermudan_core::{Bermudan, PayoffType, Schedule};
use bermudan_exposure::Collateral;
use bermudan_market::{BlackScholes, Correlations, derive_seed};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// Unrelated trades, bought and sold.
    Mixed,
    /// Butterflies, and vertical, calendar and ratio spreads.
    Spreads,
    /// Mostly sold, so that we are owed only far in the tail or close to an expiry.
    Sold,
    /// Over within two months.
    Brief,
    /// Always under collateral, with a minimum transfer of up to several margin periods' moves.
    LargeTransfers,
}

pub(super) const KINDS: [Kind; 5] =
    [Kind::Mixed, Kind::Spreads, Kind::Sold, Kind::Brief, Kind::LargeTransfers];

/// How large a book may be.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub(super) trades: f64,
    pub(super) days: usize,
}

pub(super) struct Position {
    pub(super) contract: Bermudan,
    pub(super) underlying: usize,
    pub(super) quantity: f64,
}

/// Amounts are in currency, and the lag in days.
#[derive(Clone, Copy, Debug)]
pub(super) struct Agreement {
    pub(super) threshold: f64,
    pub(super) own_threshold: f64,
    pub(super) minimum_transfer: f64,
    pub(super) lag: usize,
}

impl Agreement {
    pub(super) fn collateral(self) -> Collateral {
        let builder = Collateral::builder().threshold(self.threshold);
        let builder = builder.own_threshold(self.own_threshold).margin_period(years(self.lag));
        builder.minimum_transfer(self.minimum_transfer).build().unwrap()
    }
}

pub(super) struct Book {
    pub(super) models: Vec<BlackScholes>,
    pub(super) correlations: Correlations,
    pub(super) positions: Vec<Position>,
    pub(super) terms: Option<Agreement>,
    /// The root of the sum of the squared quantities.
    pub(super) size: f64,
}

impl Book {
    /// Odd seeds have collateral.
    pub(super) fn random(kind: Kind, seed: u64, limits: Limits) -> Self {
        let dice = &mut Dice { seed: seed + ((kind as u64) << 32), throws: 0 };
        let models = vec![random_model(dice), random_model(dice)];
        let count = limits.trades.powf(dice.between(0.0, 1.0)).round() as usize;
        let positions: Vec<Position> = match kind {
            Kind::Spreads => {
                (0..count.div_ceil(4)).flat_map(|_| random_spread(dice, limits.days)).collect()
            }
            _ => (0..count).map(|_| random_position(dice, kind, limits.days)).collect(),
        };
        let size = positions.iter().map(|position| position.quantity).fold(0.0, f64::hypot);
        let transfers: &[f64] = match kind {
            Kind::LargeTransfers => &[0.5, 1.0, 2.0, 4.0, 8.0, 16.0],
            _ => &[0.0, 0.0, 0.3, 1.0, 4.0],
        };
        let terms = (seed % 2 == 1 || kind == Kind::LargeTransfers).then(|| Agreement {
            threshold: size * dice.pick(&[0.0, 0.0, 2.0, 8.0]),
            own_threshold: size * dice.pick(&[0.0, 0.0, 4.0, f64::INFINITY]),
            minimum_transfer: size * dice.pick(transfers),
            lag: dice.pick(&[7, 10, 14, 14, 28]),
        });
        let correlations = Correlations::new(&["A", "B"], [(0, 1, dice.between(-0.5, 0.9))]);
        Self { models, correlations: correlations.unwrap(), positions, terms, size }
    }

    /// The day of the last expiry.
    pub(super) fn end(&self) -> usize {
        let expiries = self.positions.iter().map(|position| position.contract.schedule().expiry());
        expiries.map(day_of).max().unwrap()
    }
}

pub(super) fn years(days: usize) -> f64 {
    days as f64 / 365.0
}

pub(super) fn day_of(time: f64) -> usize {
    (time * 365.0).round() as usize
}

struct Dice {
    seed: u64,
    throws: u64,
}

impl Dice {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.throws += 1;
        low + (high - low) * derive_seed(self.seed, &[self.throws]) as f64 / u64::MAX as f64
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.between(0.0, choices.len() as f64) as usize % choices.len()]
    }
}

fn random_model(dice: &mut Dice) -> BlackScholes {
    let model = BlackScholes::new(100.0, 0.04, dice.between(0.12, 0.5)).unwrap();
    let ex_days = (0..dice.pick(&[0, 0, 3])).map(|count| years(70 + 182 * count));
    model.with_dividends(ex_days.map(|time| (time, 1.5))).unwrap()
}

fn random_expiry(dice: &mut Dice, longest: usize) -> usize {
    dice.between(2.0, (longest as f64).sqrt()).powi(2) as usize
}

/// The days from one exercise date to the next. A European has more than its life.
fn random_step(dice: &mut Dice, expiry: usize) -> usize {
    let american = if expiry < 200 { 1 } else { 7 };
    dice.pick(&[9999, 9999, 91, 30, american])
}

fn random_strike(dice: &mut Dice, expiry: usize) -> f64 {
    100.0 * (dice.between(-0.25, 0.25) * years(expiry).sqrt()).exp()
}

fn contract(payoff_type: PayoffType, strike: f64, expiry: usize, step: usize) -> Bermudan {
    let days = (1..=expiry).rev().step_by(step);
    Bermudan::new(payoff_type, strike, Schedule::new(days.map(years)).unwrap()).unwrap()
}

fn random_position(dice: &mut Dice, kind: Kind, longest: usize) -> Position {
    let expiry = random_expiry(dice, if kind == Kind::Brief { 60 } else { longest });
    let payoff_type = dice.pick(&[PayoffType::Put, PayoffType::Call, PayoffType::Forward]);
    let step = if payoff_type.is_option() { random_step(dice, expiry) } else { 9999 };
    let contract = contract(payoff_type, random_strike(dice, expiry), expiry, step);
    let underlying = dice.pick(&[0, 1]);
    let sides: &[f64] = if kind == Kind::Sold { &[-1.0, -1.0, -1.0, 1.0] } else { &[-1.0, 1.0] };
    Position {
        contract,
        underlying,
        quantity: dice.pick(sides) * 10f64.powf(dice.between(0.0, 2.0)),
    }
}

fn random_spread(dice: &mut Dice, longest: usize) -> Vec<Position> {
    struct Leg {
        /// From the middle strike, in widths.
        place: f64,
        quantity: f64,
        /// As a share of the longest leg's.
        life: f64,
    }
    let leg = |place, quantity| Leg { place, quantity, life: 1.0 };
    let legs = match dice.pick(&["butterfly", "butterfly", "vertical", "ratio", "calendar"]) {
        "butterfly" => vec![leg(-1.0, 1.0), leg(0.0, -2.0), leg(1.0, 1.0)],
        "vertical" => vec![leg(-1.0, 1.0), leg(1.0, -1.0)],
        "ratio" => vec![leg(-1.0, 1.0), leg(1.0, -2.0)],
        _ => vec![leg(0.0, 1.0), Leg { life: 0.6, ..leg(0.0, -1.0) }],
    };
    let expiry = random_expiry(dice, longest);
    let payoff_type = dice.pick(&[PayoffType::Put, PayoffType::Call]);
    let (step, middle) = (random_step(dice, expiry), random_strike(dice, expiry));
    let width = middle * dice.between(0.03, 0.25) * years(expiry).sqrt();
    let underlying = dice.pick(&[0, 1]);
    let quantity = dice.pick(&[-1.0, 1.0]) * 10f64.powf(dice.between(0.0, 2.0));
    let position = |leg: Leg| {
        let expiry = (leg.life * expiry as f64) as usize;
        let contract = contract(payoff_type, middle + leg.place * width, expiry, step);
        Position { contract, underlying, quantity: quantity * leg.quantity }
    };
    legs.into_iter().map(position).collect()
}
