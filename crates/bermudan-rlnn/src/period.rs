use bermudan_analytics::Portfolio;
use bermudan_analytics::internal::{Wait, add_at_spots, claims_at};
use bermudan_core::{Claims, HoldFunction, Result, SpotRange};
use bermudan_market::{BlackScholes, RollDate};

/// The Europeans that replicate a contract from one exercise date or ex-date to the next.
#[derive(Clone, Debug, PartialEq)]
pub struct Period {
    start: f64,
    pub(crate) date: RollDate,
    portfolio: Portfolio,
    /// The same payoff on the spot before the closing dividend, if there is one.
    shifted: Option<Box<Portfolio>>,
    /// Under a curved payoff, the claims that are held beside the legs.
    pub(crate) carried: Option<Claims>,
}

impl Period {
    pub(crate) fn new(start: f64, date: RollDate, portfolio: Portfolio) -> Result<Self> {
        let shifted = (date.dividend > 0.0).then(|| portfolio.before_dividend(date.dividend));
        Ok(Self {
            start,
            date,
            shifted: shifted.transpose()?.map(Box::new),
            portfolio,
            carried: None,
        })
    }

    /// When the legs are bought, in years from today.
    pub fn start(&self) -> f64 {
        self.start
    }

    /// When the legs expire, in years from today.
    pub fn end(&self) -> f64 {
        self.date.time
    }

    /// The cash dividend that goes ex at the end, or zero. The legs pay on the spot after it.
    pub fn dividend(&self) -> f64 {
        self.date.dividend
    }

    /// The legs, for one unit of the contract held long.
    pub fn portfolio(&self) -> &Portfolio {
        &self.portfolio
    }

    /// The portfolio to value with the period's transition, which knows no cash dividend.
    pub(crate) fn before_dividend(&self) -> &Portfolio {
        self.shifted.as_deref().unwrap_or(&self.portfolio)
    }

    /// What a holder who does not exercise at the period's start waits for.
    pub(crate) fn wait(&self, model: &BlackScholes) -> Result<Wait> {
        if self.dividend() > 0.0 {
            return Ok(Wait::ToExDate);
        }
        let transition = model.transition(self.start, self.end())?;
        Ok(Wait::ToExercise { discount: transition.discount(), growth: transition.growth() })
    }

    /// Writes what the legs are worth at `time`, for each spot.
    pub(crate) fn values(
        &self,
        model: &BlackScholes,
        time: f64,
        spots: &[f64],
        values: &mut [f64],
    ) -> Result<()> {
        self.before_dividend().values(&model.transition(time, self.end())?, spots, values)?;
        self.add_carried(model, time, spots, values)
    }

    /// [`values`](Self::values) by Black's formula at every spot, and never by a series. Training on paths
    /// magnifies a change in the last digits of its targets a millionfold.
    pub(crate) fn values_by_formula(
        &self,
        model: &BlackScholes,
        time: f64,
        spots: &[f64],
        values: &mut [f64],
    ) -> Result<()> {
        let transition = model.transition(time, self.end())?;
        let one_at_a_time =
            self.before_dividend().value_within::<1>(&transition, SpotRange::ALL, 1);
        one_at_a_time.evaluate(spots, values.as_chunks_mut().0)?;
        self.add_carried(model, time, spots, values)
    }

    /// [`values`](Self::values) for a table over the spots `within`, and no less than `floor`.
    pub(crate) fn value_function<'a>(
        &'a self,
        model: &'a BlackScholes,
        time: f64,
        within: SpotRange,
        floor: f64,
    ) -> Result<HoldFunction<'a>> {
        /// About as many spots as a table takes at the default tolerance.
        const TABLE_SPOTS: usize = 120;
        let spots = if within.low() < within.high() { TABLE_SPOTS } else { 1 };
        let transition = model.transition(time, self.end())?;
        let legs = self.before_dividend().value_within::<1>(&transition, within, spots);
        Ok(Box::new(move |spots, values| {
            legs.evaluate(spots, values.as_chunks_mut().0)?;
            self.add_carried(model, time, spots, values)?;
            values.iter_mut().for_each(|value| *value = value.max(floor));
            Ok(())
        }))
    }

    /// Writes what the legs pay at the end, for each spot.
    pub(crate) fn payoffs(
        &self,
        model: &BlackScholes,
        spots: &[f64],
        payoffs: &mut [f64],
    ) -> Result<()> {
        self.portfolio.payoffs(spots, payoffs)?;
        self.add_carried(model, self.end(), spots, payoffs)
    }

    fn add_carried(
        &self,
        model: &BlackScholes,
        time: f64,
        spots: &[f64],
        values: &mut [f64],
    ) -> Result<()> {
        if let Some(carried) = &self.carried {
            add_at_spots(&claims_at(carried, model.vols().variance(time)?), 1.0, spots, values);
        }
        Ok(())
    }
}
