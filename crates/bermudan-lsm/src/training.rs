//! The backward pass on the training paths, and the price on the valuation paths.

use bermudan_core::{Bermudan, Error, Result, SpotRange, TIME_TOLERANCE, check};
use bermudan_market::{BlackScholes, Paths, derive_seed};
use rayon::prelude::*;

use crate::hold::{Anchor, Hold, Trust};
use crate::polynomial::Polynomial;
use crate::rule::{Rule, in_the_money};
use crate::{LsmBuilder, Variant};

/// Labels of the random streams. The first keeps them apart from other users of the same seed.
const TRAINING: [u64; 2] = [0x6c_736d, 0];
const VALUATION: [u64; 2] = [0x6c_736d, 1];
const BETWEEN_DATES: [u64; 2] = [0x6c_736d, 2];

/// Spots in one block of valuation paths: few enough to stay in the cache.
const BLOCK_SPOTS: usize = 1 << 16;

/// A polynomial strays from the value past this many standard deviations of its sample.
const TRUSTED_DEVIATIONS: f64 = 2.5;

/// Sampling error does not explain a miss of more than this many standard errors.
const CREDIBLE_ERRORS: f64 = 4.0;

#[derive(Clone, Copy)]
pub(crate) enum Sample<'a> {
    Simulated,
    Given(&'a Paths),
}

/// What is known of one exercise date after today.
#[derive(Clone, Debug)]
pub(crate) struct Date {
    pub(crate) time: f64,
    /// The discount factor to today.
    discount: f64,
    /// None at expiry.
    pub(crate) hold: Option<Hold>,
    pub(crate) rule: Rule,
}

impl Date {
    /// The fitted value at each spot, in the money of this date.
    pub(crate) fn values(&self, option: &Bermudan, spots: &[f64]) -> Result<Vec<f64>> {
        let mut values = vec![0.0; spots.len()];
        if let Some(hold) = &self.hold {
            hold.values(spots, &mut values)?;
        }
        self.rule.apply(option, 1.0, spots, &mut values);
        Ok(values)
    }
}

/// Checked settings, with the contract and model that they are applied to.
#[derive(Clone, Debug)]
pub(crate) struct Training {
    pub(crate) settings: LsmBuilder,
    pub(crate) option: Bermudan,
    pub(crate) model: BlackScholes,
}

/// What the regressions found.
pub(crate) struct Trained {
    pub(crate) training: Training,
    pub(crate) dates: Vec<Date>,
    /// The hold value today. None for an option that expires today.
    pub(crate) today: Option<Hold>,
    pub(crate) price_error: f64,
}

impl Training {
    pub(crate) fn run(self, training: Sample, valuation: Sample) -> Result<Trained> {
        let times: Vec<f64> =
            self.option.schedule().times().iter().copied().filter(|&time| time > 0.0).collect();
        if times.is_empty() {
            return Ok(Trained {
                training: self,
                dates: Vec::new(),
                today: None,
                price_error: 0.0,
            });
        }
        let dates = match training {
            Sample::Given(paths) => self.roll_back(&times, &rows(paths, &times)?)?,
            Sample::Simulated => {
                let seed = derive_seed(self.settings.seed, &TRAINING);
                let paths = self.model.simulate(&times, self.settings.paths, seed)?;
                self.roll_back(&times, &rows(&paths, &times)?)?
            }
        };
        let tally = match valuation {
            Sample::Given(paths) => self.follow(&dates, &rows(paths, &times)?)?,
            Sample::Simulated => self.follow_simulated(&dates, &times)?,
        };
        let anchor = Anchor::new(&self.option, &self.model, 0.0)?;
        let european = anchor.values(&[self.model.spot()])?[0];
        let (held, error) = tally.estimate(european);
        let point = Polynomial::point(self.model.spot(), check::finite("the price", held)?);
        let today = Hold::new(&self.option, Some(point), anchor, self.trust())?;
        let price_error = check::finite("the price's error", error)?;
        Ok(Trained { training: self, dates, today: Some(today), price_error })
    }

    /// Regresses the discounted value at the `next` date on the spot at `time`.
    ///
    /// Every time uses the same random numbers, so that values move smoothly with it.
    pub(crate) fn fit_between(&self, time: f64, next: &Date) -> Result<Hold> {
        let seed = derive_seed(self.settings.seed, &BETWEEN_DATES);
        let paths = self.model.simulate(&[time, next.time], self.settings.paths, seed)?;
        let targets = next.values(&self.option, &paths.spots()[1])?;
        let factor = next.discount / self.model.rates().discount(time)?;
        let anchor = Anchor::new(&self.option, &self.model, time)?;
        self.fit_all(&paths.spots()[0], &targets, factor, anchor)
    }

    pub(crate) fn is_guarded(&self) -> bool {
        self.settings.variant == Variant::LongstaffSchwartz
    }

    fn trust(&self) -> Trust {
        if self.is_guarded() { Trust::Deviations(TRUSTED_DEVIATIONS) } else { Trust::Everywhere }
    }

    fn fit_all(&self, spots: &[f64], targets: &[f64], factor: f64, anchor: Anchor) -> Result<Hold> {
        let fit = Polynomial::fit(spots, targets, factor, SpotRange::ALL, self.settings.degree)?;
        Hold::new(&self.option, fit, anchor, self.trust())
    }

    fn roll_back(&self, times: &[f64], rows: &[&[f64]]) -> Result<Vec<Date>> {
        let option = &self.option;
        // What each path is worth after the date in hand, in today's money.
        let mut worth = vec![0.0; rows[0].len()];
        let mut dates: Vec<Date> = Vec::with_capacity(times.len());
        for (&time, &spots) in times.iter().zip(rows).rev() {
            let discount = self.model.rates().discount(time)?;
            if dates.is_empty() {
                let rule = Rule::at_expiry(option)?;
                rule.apply(option, discount, spots, &mut worth);
                dates.push(Date { time, discount, hold: None, rule });
                continue;
            }
            let (anchor, factor) = (Anchor::new(option, &self.model, time)?, discount.recip());
            let hold = self.fit_all(spots, &worth, factor, anchor.clone())?;
            let rule = match self.settings.variant {
                Variant::LongstaffSchwartz => {
                    let (money, degree) = (in_the_money(option, time)?, self.settings.degree);
                    let fit = Polynomial::fit(spots, &worth, factor, money, degree)?;
                    let in_the_money = Hold::new(option, fit, anchor, self.trust())?;
                    Rule::new(option, time, &in_the_money, true)?
                }
                Variant::TsitsiklisVanRoy => {
                    hold.values(spots, &mut worth)?;
                    worth.iter_mut().for_each(|value| *value *= discount);
                    Rule::new(option, time, &hold, false)?
                }
            };
            rule.apply(option, discount, spots, &mut worth);
            dates.push(Date { time, discount, hold: Some(hold), rule });
        }
        dates.reverse();
        Ok(dates)
    }

    fn follow_simulated(&self, dates: &[Date], times: &[f64]) -> Result<Tally> {
        let paths = self.settings.valuation_paths.unwrap_or(self.settings.paths);
        let size = (BLOCK_SPOTS / times.len()).next_power_of_two().clamp(256, 8192);
        let seed = derive_seed(self.settings.seed, &VALUATION);
        let block = |index: usize| {
            let count = size.min(paths - index * size);
            let block = self.model.simulate(times, count, derive_seed(seed, &[index as u64]))?;
            self.follow(dates, &rows(&block, times)?)
        };
        let blocks: Vec<Tally> =
            (0..paths.div_ceil(size)).into_par_iter().map(block).collect::<Result<_>>()?;
        Ok(blocks.into_iter().fold(Tally::default(), Tally::merge))
    }

    fn follow(&self, dates: &[Date], rows: &[&[f64]]) -> Result<Tally> {
        // Going backwards, an earlier exercise overwrites a later one.
        let mut cash = vec![0.0; rows[0].len()];
        for (date, spots) in dates.iter().zip(rows).rev() {
            date.rule.apply(&self.option, date.discount, spots, &mut cash);
        }
        let count = cash.len() as f64;
        let realised = cash.iter().sum::<f64>() / count;
        let squares = cash.iter().map(|cash| (cash - realised).powi(2)).sum();
        let held = match self.settings.variant {
            Variant::LongstaffSchwartz => realised,
            Variant::TsitsiklisVanRoy => {
                let values = dates[0].values(&self.option, rows[0])?;
                dates[0].discount * values.iter().sum::<f64>() / count
            }
        };
        Ok(Tally { count, held, realised, squares })
    }
}

/// The spots of `paths` at each of `times`.
pub(crate) fn rows<'a>(paths: &'a Paths, times: &[f64]) -> Result<Vec<&'a [f64]>> {
    let row = |&time: &f64| {
        let at = paths.times().partition_point(|&other| other < time - TIME_TOLERANCE);
        match paths.times().get(at) {
            Some(&found) if found <= time + TIME_TOLERANCE => Ok(&paths.spots()[at][..]),
            _ => Err(Error::invalid("paths", format_args!("lack the exercise time {time}"))),
        }
    };
    times.iter().map(row).collect()
}

/// Means over valuation paths, in today's money.
#[derive(Clone, Copy, Default)]
struct Tally {
    count: f64,
    /// The variant's estimate of the hold value.
    held: f64,
    /// The cash flow under the exercise rule, and the sum of its squared deviations.
    realised: f64,
    squares: f64,
}

impl Tally {
    /// Chan, Golub and LeVeque's update, which loses no digits when the variance is small.
    fn merge(self, other: Self) -> Self {
        let count = self.count + other.count;
        let (share, gap) = (other.count / count, other.realised - self.realised);
        Self {
            count,
            held: self.held + share * (other.held - self.held),
            realised: self.realised + share * gap,
            squares: self.squares + other.squares + gap * gap * share * self.count,
        }
    }

    /// The hold value today and its error, given the value of a `european` that it must reach.
    fn estimate(self, european: f64) -> (f64, f64) {
        let standard_error = if self.count > 1.0 {
            (self.squares / (self.count - 1.0) / self.count).sqrt()
        } else {
            self.held.abs().max(european.abs())
        };
        let error = standard_error.hypot(self.held - self.realised);
        // A sample that misses the tail where the value lies also understates its own error.
        let shortfall = european - self.held;
        (self.held, if shortfall > CREDIBLE_ERRORS * error { shortfall } else { error })
    }
}
