//! The COS method of Fang and Oosterlee (2009).

mod curved;
mod model;
mod plan;
mod quadrature;
mod series;
mod step;
mod window;

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bermudan_core::{Bermudan, Result, SpotRange, TIME_TOLERANCE, Valuer, check};

pub use self::model::CharacteristicModel;
use self::plan::Plan;
use self::series::Series;
use self::window::Window;
use crate::boundary::exercise_region;
use crate::curved::add_at_spots;

const MAX_TERMS: usize = 1 << 15;
/// Spots below this many strikes are valued as if they were at it.
const LEAST_SPOT: f64 = 1e-13;
/// Fitted windows are forgotten once they hold this many terms, of 16 bytes each.
const CACHED_TERMS: usize = 4_000_000;
const CACHED_SERIES: usize = 16;

/// Settings of [`Cos`].
///
/// | Setting | Default | Meaning |
/// |---|---|---|
/// | [`tolerance`](Self::tolerance) | 1e-10 | the price error aimed at, as a fraction of the strike |
#[derive(Clone, Debug)]
#[must_use]
pub struct CosBuilder {
    tolerance: f64,
}

impl Default for CosBuilder {
    fn default() -> Self {
        Self { tolerance: 1e-10 }
    }
}

impl CosBuilder {
    /// From 1e-12 to 0.1. Each step's series ends where its characteristic function falls below
    /// this, and the range of spots leaves out a hundredth as much probability.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// Prices `contract` under `model`.
    ///
    /// # Errors
    ///
    /// If the tolerance is out of its range, there are over 400 ex-dates before expiry, the log
    /// returns range over more than ±300, or `model` fails or gives a figure that is not finite.
    pub fn fit<M>(&self, contract: &Bermudan, model: &M) -> Result<Cos>
    where
        M: CharacteristicModel + Clone + 'static,
    {
        Cos::new(contract, Arc::new(model.clone()), check::tolerance(self.tolerance)?)
    }
}

/// A contract valued by Fourier-cosine series (Fang and Oosterlee 2009, *Pricing early-exercise
/// and discrete barrier options by Fourier-cosine series expansions*).
///
/// The fit covers a window of spots around today's. A question about other spots fits their
/// window first, so values are as accurate far away as at the money.
///
/// A step has 32,768 terms at most. If one needs more, as under jumps with no diffusion,
/// [`price_error`](Valuer::price_error) gives the change in the price when they are halved.
pub struct Cos {
    plan: Plan,
    cache: Mutex<Cache>,
    price: f64,
    price_error: Option<f64>,
}

/// Entries depend on their keys alone, so no result depends on the order of questions.
#[derive(Default)]
struct Cache {
    /// By (segment, window).
    windows: HashMap<(usize, i64), Arc<Window>>,
    /// The hold value off the dates, by (the time's bits, window).
    series: HashMap<(u64, i64), Arc<Series>>,
    terms: usize,
    truncated: bool,
}

impl Cos {
    /// The default settings.
    pub fn builder() -> CosBuilder {
        CosBuilder::default()
    }

    fn new(
        contract: &Bermudan,
        model: Arc<dyn CharacteristicModel>,
        tolerance: f64,
    ) -> Result<Self> {
        let fit = |max_terms: usize| -> Result<Self> {
            let plan = Plan::new(contract, Arc::clone(&model), tolerance, max_terms)?;
            let cos = Self { plan, cache: Mutex::default(), price: 0.0, price_error: None };
            Ok(Self { price: cos.value(0.0, model.spot())?, ..cos })
        };
        let mut cos = fit(MAX_TERMS)?;
        if cos.cache().truncated {
            cos.price_error = Some((cos.price - fit(MAX_TERMS / 2)?.price).abs());
        }
        Ok(cos)
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The index of the first date after `time`.
    fn next(&self, time: f64) -> usize {
        self.plan.dates.partition_point(|date| date.time <= time + TIME_TOLERANCE)
    }

    /// Replaces each spot, in strikes, by the hold value's excess at `time`.
    fn excesses(&self, time: f64, spots: &mut [f64]) -> Result<()> {
        let next = self.next(time);
        let Some(date) = self.plan.dates.get(next) else {
            spots.fill(0.0);
            return Ok(());
        };
        let (frame, core) = (self.plan.frame(time)?, self.plan.segments[date.segment].core);
        let mut by_window: BTreeMap<i64, Vec<usize>> = BTreeMap::new();
        for (place, spot) in spots.iter_mut().enumerate() {
            *spot = spot.max(LEAST_SPOT).ln();
            by_window.entry(((*spot - frame) / core).round() as i64).or_default().push(place);
        }
        for (index, places) in by_window {
            let window = self.window(date.segment, index)?;
            let origin = window.origin(frame);
            let mut points: Vec<f64> = places.iter().map(|&place| spots[place] - origin).collect();
            self.series(time, next, index, &window)?.evaluate(&mut points);
            places.into_iter().zip(points).for_each(|(place, excess)| spots[place] = excess);
        }
        Ok(())
    }

    fn window(&self, segment: usize, index: i64) -> Result<Arc<Window>> {
        if let Some(window) = self.cache().windows.get(&(segment, index)) {
            return Ok(Arc::clone(window));
        }
        let window =
            Arc::new(Window::fit(&self.plan, segment, index, &|t, spots| self.excesses(t, spots))?);
        let mut cache = self.cache();
        cache.terms += window.terms();
        cache.truncated |= window.truncated;
        cache.windows.insert((segment, index), Arc::clone(&window));
        Ok(window)
    }

    fn series(&self, time: f64, next: usize, index: i64, window: &Window) -> Result<Arc<Series>> {
        let on_date = next > 0 && self.plan.dates[next - 1].time == time;
        let known = window.hold_before(next).filter(|_| on_date);
        if let Some(series) =
            known.or_else(|| self.cache().series.get(&(time.to_bits(), index)).cloned())
        {
            return Ok(series);
        }
        let (series, truncated) =
            window.roll_back(&self.plan, time, next, &|t, spots| self.excesses(t, spots))?;
        let series = Arc::new(series);
        let mut cache = self.cache();
        cache.truncated |= truncated;
        cache.series.insert((time.to_bits(), index), Arc::clone(&series));
        Ok(series)
    }

    /// Bounds the memory of a long run. It keeps the series of ex-dates, which other windows need.
    fn trim_cache(&self, time: f64) {
        let mut cache = self.cache();
        if cache.terms > CACHED_TERMS {
            *cache = Cache { truncated: cache.truncated, ..Cache::default() };
        } else if cache.series.len() > CACHED_SERIES + cache.windows.len() {
            let needed = |at: f64| at == time || self.plan.dates.iter().any(|date| date.time == at);
            cache.series.retain(|key, _| needed(f64::from_bits(key.0)));
        }
    }
}

impl Valuer for Cos {
    fn contract(&self) -> &Bermudan {
        &self.plan.contract
    }

    fn price(&self) -> f64 {
        self.price
    }

    fn price_error(&self) -> Option<f64> {
        self.price_error
    }

    fn hold_values(&self, time: f64, spots: &[f64], values: &mut [f64]) -> Result<()> {
        check::query(time, spots, values)?;
        self.trim_cache(time);
        let contract = self.contract();
        let next = self.plan.dates.get(self.next(time));
        let slope = match next {
            Some(date) => date.slope * self.plan.carry(time, date.time)?,
            None => 0.0,
        };
        let floor = if contract.payoff_type().is_option() { 0.0 } else { f64::NEG_INFINITY };
        values.iter_mut().zip(spots).for_each(|(value, spot)| *value = spot / contract.strike());
        self.excesses(time, values)?;
        if let Some(next) = next {
            add_at_spots(&self.plan.carried(time, next)?, 1.0, spots, values);
        }
        for (value, spot) in values.iter_mut().zip(spots) {
            *value =
                check::finite("a COS value", *value * contract.strike() + slope * spot)?.max(floor);
        }
        Ok(())
    }

    fn exercise_region(&self, date: usize, within: SpotRange) -> Result<Vec<SpotRange>> {
        exercise_region(self, date, within, |time| {
            self.plan.dates.get(self.next(time)).map(|next| self.plan.wait(time, next)).transpose()
        })
    }
}

impl fmt::Debug for Cos {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Cos");
        fields
            .field("contract", self.contract())
            .field("price", &self.price)
            .finish_non_exhaustive()
    }
}
