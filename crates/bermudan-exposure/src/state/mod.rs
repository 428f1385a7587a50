//! What a [`PathValuer`](crate::PathValuer) sees of the paths.

mod axis;
mod series;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::DerefMut;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bermudan_core::{Error, Result};
use bermudan_market::{Factor, Walk};
use bermudan_math::vectorized;

use self::axis::Axis;
use crate::scratch::Row;
use crate::settings::Settings;

/// The most exponentials that are kept at one time for other trades to use. Any more are worked
/// out by each trade, which gives the same bits.
pub(crate) const MAX_SHARED_ROWS: usize = 64;

/// A factor at an earlier time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FixingKey {
    factor: Factor,
    time_bits: u64,
}

impl FixingKey {
    pub(crate) fn new(factor: Factor, time: f64) -> Self {
        Self { factor, time_bits: time.abs().to_bits() }
    }

    pub(crate) fn time(self) -> f64 {
        f64::from_bits(self.time_bits)
    }
}

/// A fixing on each path, and the last time at which it is read.
pub(crate) struct Kept {
    pub(crate) row: Vec<f64>,
    pub(crate) until: f64,
}

/// A weight times a factor, in the exponent of [`State::add_exponential`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term {
    weight_bits: u64,
    factor: Factor,
    /// None for the present.
    time_bits: Option<u64>,
}

impl Term {
    /// A term in the factor as it is now.
    pub fn now(weight: f64, factor: Factor) -> Self {
        Self { weight_bits: weight.to_bits(), factor, time_bits: None }
    }

    /// A term in the factor's fixing at `time`.
    pub fn fixing(weight: f64, factor: Factor, time: f64) -> Self {
        Self { time_bits: Some(time.to_bits()), ..Self::now(weight, factor) }
    }
}

/// It is made by the first trade that asks, while any others wait.
type Shared<'a> = Arc<OnceLock<Result<Row<'a, f64>>>>;

/// The market on every path at one time, as a [`PathValuer`](crate::PathValuer) reads it.
///
/// # Errors
///
/// A method fails if it is asked for a factor or a fixing that no [`Needs`](crate::Needs) named, or
/// is given a row that has not one entry for each path.
pub struct State<'a> {
    time: f64,
    walk: &'a Walk<'a>,
    kept: &'a BTreeMap<FixingKey, Kept>,
    settings: &'a Settings<'a>,
    /// The factors that have been visited at `time`.
    axes: BTreeMap<Factor, OnceLock<Axis>>,
    exponentials: Mutex<BTreeMap<Vec<Term>, Shared<'a>>>,
}

impl fmt::Debug for State<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("State").field("time", &self.time).finish_non_exhaustive()
    }
}

impl<'a> State<'a> {
    pub(crate) fn new(
        time: f64,
        factors: BTreeSet<Factor>,
        walk: &'a Walk<'a>,
        kept: &'a BTreeMap<FixingKey, Kept>,
        settings: &'a Settings<'a>,
    ) -> Self {
        let axes = factors.into_iter().map(|factor| (factor, OnceLock::new())).collect();
        Self { time, walk, kept, settings, axes, exponentials: Mutex::default() }
    }

    /// Years from today.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The number of paths, and so the length of every row.
    pub fn paths(&self) -> usize {
        self.settings.paths
    }

    /// A factor on each path.
    pub fn now(&self, factor: Factor) -> Result<&'a [f64]> {
        if self.axes.contains_key(&factor) {
            return Ok(self.walk.row(factor));
        }
        Err(Error::invalid("needs", format_args!("do not name the {factor}")))
    }

    /// A factor's lowest and highest value on the paths.
    #[doc(hidden)]
    pub fn range(&self, factor: Factor) -> Result<(f64, f64)> {
        self.axis(factor).map(|axis| (axis.low, axis.high))
    }

    /// A factor on each path as it was at `time`, which is exactly a time in the trade's needs.
    pub fn fixing(&self, factor: Factor, time: f64) -> Result<&'a [f64]> {
        let kept = self.kept.get(&FixingKey::new(factor, time)).ok_or_else(|| {
            let reason = format!("do not keep the {factor} from time {time} to {}", self.time);
            Error::invalid("needs", reason)
        })?;
        Ok(&kept.row)
    }

    /// A working row of zeros. It is cheaper than a new vector.
    #[doc(hidden)]
    pub fn zeros(&self) -> impl DerefMut<Target = [f64]> + use<'a> {
        self.settings.rows.zeros(self.paths())
    }

    /// Adds a continuous function of one factor to `values`, to within the run's tolerance times
    /// `scale`. `function` writes its value at each of a few rising points.
    ///
    /// `bend` is about the width of the function's sharpest turn, such as the factor's standard
    /// deviation up to an option's expiry, or infinity. It saves work, and need not be right.
    #[doc(hidden)]
    pub fn tabulate(
        &self,
        factor: Factor,
        scale: f64,
        bend: f64,
        function: impl Fn(&[f64], &mut [f64]) -> Result<()>,
        values: &mut [f64],
    ) -> Result<()> {
        self.check(values)?;
        self.axis(factor)?.add(
            self.now(factor)?,
            scale * self.settings.tolerance,
            bend,
            &function,
            values,
            self.settings,
        )
    }

    /// As [`tabulate`](Self::tabulate), for a function of `spots` that no other trade shares.
    pub(crate) fn tabulate_spots(
        &self,
        spots: &[f64],
        scale: f64,
        function: impl Fn(&[f64], &mut [f64]) -> Result<()>,
        values: &mut [f64],
    ) -> Result<()> {
        self.check(values)?;
        let (axis, tolerance) =
            (Axis::new(Factor::Spot(0), spots), scale * self.settings.tolerance);
        axis.add(spots, tolerance, f64::INFINITY, &function, values, self.settings)
    }

    /// Adds `amount` × exp(the sum of `terms`) to `values`.
    #[doc(hidden)]
    pub fn add_exponential(&self, amount: f64, terms: &[Term], values: &mut [f64]) -> Result<()> {
        self.check(values)?;
        let shared = {
            let mut all = self.exponentials.lock().unwrap_or_else(PoisonError::into_inner);
            match all.get(terms) {
                Some(shared) => shared.clone(),
                None if all.len() < MAX_SHARED_ROWS => {
                    all.entry(terms.to_vec()).or_default().clone()
                }
                None => {
                    drop(all);
                    return self.each_exponential(terms, values, |values, tile| {
                        add_multiple(values, amount, tile)
                    });
                }
            }
        };
        let row = shared.get_or_init(|| self.exponential(terms)).as_ref().map_err(Error::clone)?;
        add_multiple(values, amount, row);
        Ok(())
    }

    /// Turns values in this currency into currency 0, at each path's exchange rate.
    pub fn convert(&self, currency: usize, values: &mut [f64]) -> Result<()> {
        self.check(values)?;
        if currency != 0 {
            let rates = self.now(Factor::ExchangeRate(currency))?;
            vectorized(
                #[inline(always)]
                || values.iter_mut().zip(rates).for_each(|(value, rate)| *value *= rate),
            );
        }
        Ok(())
    }

    fn axis(&self, factor: Factor) -> Result<&Axis> {
        let row = self.now(factor)?;
        Ok(self.axes[&factor].get_or_init(|| Axis::new(factor, row)))
    }

    fn exponential(&self, terms: &[Term]) -> Result<Row<'a, f64>> {
        let mut row = self.settings.rows.stale(self.paths());
        self.each_exponential(terms, &mut row, <[f64]>::copy_from_slice)?;
        Ok(row)
    }

    /// Gives `take` each tile of `values` with the exponential on those paths, while both are in the cache.
    fn each_exponential(
        &self,
        terms: &[Term],
        values: &mut [f64],
        take: impl Fn(&mut [f64], &[f64]),
    ) -> Result<()> {
        const TILE: usize = 1024;
        let row = |term: &Term| match term.time_bits {
            None => self.now(term.factor),
            Some(bits) => self.fixing(term.factor, f64::from_bits(bits)),
        };
        let rows = terms.iter().map(row).collect::<Result<Vec<_>>>()?;
        let mut tile = [0.0; TILE];
        for (first, values) in (0..).step_by(TILE).zip(values.chunks_mut(TILE)) {
            let tile = &mut tile[..values.len()];
            tile.fill(0.0);
            for (term, row) in terms.iter().zip(&rows) {
                add_multiple(tile, f64::from_bits(term.weight_bits), &row[first..]);
            }
            bermudan_math::exp(tile).map_err(Error::numerical)?;
            take(values, tile);
        }
        Ok(())
    }

    fn check(&self, values: &[f64]) -> Result<()> {
        bermudan_core::check::count("values", values.len(), self.paths(), self.paths()).map(drop)
    }
}

fn add_multiple(values: &mut [f64], weight: f64, row: &[f64]) {
    vectorized(
        #[inline(always)]
        move || {
            let weight = weight;
            values.iter_mut().zip(row).for_each(|(value, other)| *value += weight * other)
        },
    );
}
