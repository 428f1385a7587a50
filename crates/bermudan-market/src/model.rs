use std::sync::Arc;

use bermudan_core::limits::{MAX_AMOUNT, MAX_DATES};
use bermudan_core::{Error, Result, Schedule, TIME_TOLERANCE, check};

use crate::{Jumps, RateCurve, VolCurve};

/// One underlying: a lognormal diffusion, with optional curves, cash dividends and jumps.
///
/// On an ex-date the spot falls by the cash amount, and never below zero. Cloning is cheap.
///
/// # Errors
///
/// A constructor or setter fails if a rate or vol is one that its curve refuses, a spot or dividend
/// is past its [limits](bermudan_core::limits), or an ex-date is not after today.
#[derive(Clone, Debug, PartialEq)]
pub struct BlackScholes {
    spot: f64,
    rates: RateCurve,
    yields: RateCurve,
    vols: VolCurve,
    dividends: Arc<[(f64, f64)]>,
    jumps: Option<Jumps>,
}

/// A time after today at which a contract's value function changes form.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RollDate {
    /// Years from today.
    pub time: f64,
    /// The index in the schedule, if the contract may be exercised then.
    pub exercise: Option<usize>,
    /// The cash by which the spot falls then, ahead of any exercise. Mostly zero.
    pub dividend: f64,
}

impl BlackScholes {
    /// A flat rate and a flat vol, both per year and as fractions: 0.2 is 20%.
    pub fn new(spot: f64, rate: f64, vol: f64) -> Result<Self> {
        Self::from_curves(spot, RateCurve::flat(rate)?, VolCurve::flat(vol)?)
    }

    /// Term structures of the rate and the vol.
    pub fn from_curves(spot: f64, rates: RateCurve, vols: VolCurve) -> Result<Self> {
        let (spot, yields) = (check::amount("spot", spot)?, RateCurve::flat(0.0)?);
        Ok(Self { spot, rates, yields, vols, dividends: Arc::default(), jumps: None })
    }

    /// Sets today's spot.
    pub fn with_spot(self, spot: f64) -> Result<Self> {
        Ok(Self { spot: check::amount("spot", spot)?, ..self })
    }

    /// Sets the interest rates.
    #[must_use]
    pub fn with_rates(self, rates: RateCurve) -> Self {
        Self { rates, ..self }
    }

    /// Sets the implied vols.
    #[must_use]
    pub fn with_vols(self, vols: VolCurve) -> Self {
        Self { vols, ..self }
    }

    /// Sets a flat dividend yield, continuously compounded.
    pub fn with_dividend_yield(self, dividend_yield: f64) -> Result<Self> {
        Ok(self.with_dividend_yields(named_rate("dividend yield", dividend_yield)?))
    }

    /// Sets a curve of dividend yields.
    #[must_use]
    pub fn with_dividend_yields(self, yields: RateCurve) -> Self {
        Self { yields, ..self }
    }

    /// Sets the cash dividends, as (ex-date in years after today, amount). Those of one date add.
    pub fn with_dividends(self, dividends: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let mut dividends: Vec<_> = dividends.into_iter().take(MAX_DATES + 1).collect();
        check::count("dividends", dividends.len(), 0, MAX_DATES)?;
        for &(time, cash) in &dividends {
            check::between("dividend", cash, 0.0, MAX_AMOUNT)?;
            if check::time("ex-date", time)? <= TIME_TOLERANCE {
                return Err(Error::invalid(
                    "ex-date",
                    "must be after today: the spot is ex dividend",
                ));
            }
        }
        dividends.retain(|&(_, cash)| cash > 0.0);
        dividends.sort_by(|a, b| a.0.total_cmp(&b.0));
        dividends.dedup_by(|later, earlier| {
            let same = later.0 - earlier.0 <= TIME_TOLERANCE;
            earlier.1 += if same { later.1 } else { 0.0 };
            same
        });
        Ok(Self { dividends: dividends.into(), ..self })
    }

    /// Adds jumps, which makes this Merton's model.
    #[must_use]
    pub fn with_jumps(self, jumps: Jumps) -> Self {
        Self { jumps: Some(jumps).filter(|jumps| jumps.intensity() > 0.0), ..self }
    }

    /// The model to simulate under the real-world measure. It is not for pricing, and its
    /// [`rates`](Self::rates) are the drift: discount with the original's.
    ///
    /// The expected spot grows at `drift` between ex-dates. Jumps and cash dividends stay.
    pub fn real_world(&self, drift: f64, vol: f64) -> Result<Self> {
        let model = self.clone().with_rates(named_rate("drift", drift)?);
        model.with_vols(VolCurve::flat(vol)?).with_dividend_yield(0.0)
    }

    /// Today's spot.
    pub fn spot(&self) -> f64 {
        self.spot
    }

    /// The interest rates.
    pub fn rates(&self) -> &RateCurve {
        &self.rates
    }

    /// The continuous dividend yields.
    pub fn dividend_yields(&self) -> &RateCurve {
        &self.yields
    }

    /// The implied vols of the diffusion.
    pub fn vols(&self) -> &VolCurve {
        &self.vols
    }

    /// The cash dividends as (ex-date, amount), rising in time.
    pub fn dividends(&self) -> &[(f64, f64)] {
        &self.dividends
    }

    /// The jumps, if there are any.
    pub fn jumps(&self) -> Option<Jumps> {
        self.jumps
    }

    /// The exercise dates after today and the ex-dates up to expiry, in order.
    #[doc(hidden)]
    pub fn roll_dates(&self, schedule: &Schedule) -> Vec<RollDate> {
        RollDate::merge(schedule, &self.dividends)
    }

    /// The mean of the diffusion's log return.
    pub(crate) fn ln_drift(&self, from: f64, to: f64) -> f64 {
        let compensation = self.jumps.map_or(0.0, |jumps| jumps.compensator() * (to - from));
        self.rates.between(from, to)
            - self.yields.between(from, to)
            - 0.5 * self.vols.between(from, to)
            - compensation
    }

    /// The cash that goes ex after `from`, up to and including `to`.
    pub(crate) fn cash_between(&self, from: f64, to: f64) -> f64 {
        let paid_by = |time: f64| self.dividends.partition_point(|d| d.0 <= time + TIME_TOLERANCE);
        self.dividends[paid_by(from)..paid_by(to)].iter().map(|&(_, cash)| cash).sum()
    }
}

impl RollDate {
    fn merge(schedule: &Schedule, dividends: &[(f64, f64)]) -> Vec<Self> {
        let mut dividends = dividends.iter().copied().peekable();
        let mut dates = Vec::with_capacity(schedule.times().len());
        for (index, &time) in schedule.times().iter().enumerate().filter(|&(_, &time)| time > 0.0) {
            let mut date = Self { time, exercise: Some(index), dividend: 0.0 };
            while let Some((ex_date, cash)) = dividends.next_if(|d| d.0 <= time + TIME_TOLERANCE) {
                if ex_date < time - TIME_TOLERANCE {
                    dates.push(Self { time: ex_date, exercise: None, dividend: cash });
                } else {
                    date.dividend += cash;
                }
            }
            dates.push(date);
        }
        dates
    }
}

fn named_rate(name: &str, rate: f64) -> Result<RateCurve> {
    RateCurve::flat(rate).map_err(|error| match error {
        Error::Invalid { reason, .. } => Error::invalid(name, reason),
        other => other,
    })
}
