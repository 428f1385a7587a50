//! The fitted regressions, as a valuer.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use bermudan_core::{Bermudan, Result, SpotRange, TIME_TOLERANCE, Valuer, check};

use crate::LsmBuilder;
use crate::hold::Hold;
use crate::rule::Rule;
use crate::training::{Date, Trained, Training};

/// Regressions between dates that are remembered.
const REMEMBERED: usize = 64;

/// Regressions by the bits of their time.
type Fits = HashMap<u64, Arc<Hold>>;

/// A contract fitted by least-squares Monte Carlo.
///
/// Between exercise dates it gives the *true fit*: the discounted value at the next date, regressed
/// on the spot at the time asked about. That costs one regression for each new time.
///
/// [`price_error`](Valuer::price_error) is the standard error of the valuation paths, and leaves
/// out the low bias of an imperfect rule. Under [`Variant::TsitsiklisVanRoy`](crate::Variant::TsitsiklisVanRoy) it
/// includes the price's distance from what the rule earns. If the price is more than four such
/// errors under a European's, as when no path reaches the money, it is that shortfall instead.
#[derive(Clone, Debug)]
pub struct Lsm {
    training: Training,
    /// The exercise dates after today.
    dates: Vec<Date>,
    /// The hold value today, unless the contract expires today.
    today: Option<Hold>,
    /// The rule for today, if the schedule lists it.
    rule_today: Option<Rule>,
    price: f64,
    price_error: f64,
    recent: Arc<Mutex<Fits>>,
}

impl Lsm {
    /// The default settings.
    pub fn builder() -> LsmBuilder {
        LsmBuilder::default()
    }

    pub(crate) fn new(trained: Trained) -> Result<Self> {
        let Trained { training, dates, today, price_error } = trained;
        let option = &training.option;
        let rule_today = match (&today, option.schedule().position(0.0)) {
            (_, None) => None,
            (None, Some(_)) => Some(Rule::at_expiry(option)?),
            (Some(hold), Some(_)) => Some(Rule::new(option, 0.0, hold, training.is_guarded())?),
        };
        let recent = Arc::default();
        let mut lsm = Self { training, dates, today, rule_today, price: 0.0, price_error, recent };
        lsm.price = lsm.value(0.0, lsm.spot())?;
        Ok(lsm)
    }

    pub(crate) fn dates(&self) -> &[Date] {
        &self.dates
    }

    pub(crate) fn spot(&self) -> f64 {
        self.training.model.spot()
    }

    fn locate(&self, time: f64) -> Place<'_> {
        if time <= TIME_TOLERANCE {
            return Place::Known(self.today.as_ref());
        }
        let next = self.dates.partition_point(|date| date.time < time - TIME_TOLERANCE);
        match self.dates.get(next) {
            Some(date) if date.time > time + TIME_TOLERANCE => Place::Before(date),
            date => Place::Known(date.and_then(|date| date.hold.as_ref())),
        }
    }

    fn true_fit(&self, time: f64, next: &Date) -> Result<Arc<Hold>> {
        let key = time.to_bits();
        let recent = || self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(fit) = recent().get(&key).cloned() {
            return Ok(fit);
        }
        // The lock is not held here: the simulation may lend this thread to another query.
        let fit = Arc::new(self.training.fit_between(time, next)?);
        let mut recent = recent();
        if recent.len() >= REMEMBERED {
            recent.clear();
        }
        recent.insert(key, Arc::clone(&fit));
        Ok(fit)
    }
}

enum Place<'a> {
    /// Today or an exercise date. There is nothing to hold from expiry on.
    Known(Option<&'a Hold>),
    /// Inside the period that ends on this date.
    Before(&'a Date),
}

impl Valuer for Lsm {
    fn contract(&self) -> &Bermudan {
        &self.training.option
    }

    fn price(&self) -> f64 {
        self.price
    }

    fn price_error(&self) -> Option<f64> {
        Some(self.price_error)
    }

    fn hold_values(&self, time: f64, spots: &[f64], values: &mut [f64]) -> Result<()> {
        check::query(time, spots, values)?;
        match self.locate(time) {
            Place::Known(None) => values.fill(0.0),
            Place::Known(Some(hold)) => hold.values(spots, values)?,
            Place::Before(next) => self.true_fit(time, next)?.values(spots, values)?,
        }
        values.iter().try_for_each(|&value| check::finite("a hold value", value).map(drop))
    }

    fn exercise_region(&self, date: usize, within: SpotRange) -> Result<Vec<SpotRange>> {
        check::count("exercise date", date, 0, self.contract().schedule().times().len() - 1)?;
        let rule = match (&self.rule_today, date) {
            (Some(rule), 0) => rule,
            (Some(_), _) => &self.dates[date - 1].rule,
            (None, _) => &self.dates[date].rule,
        };
        Ok(rule.ranges().iter().filter_map(|range| range.intersect(within)).collect())
    }
}
