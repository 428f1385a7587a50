//! The questions that a run asks of a component, and their answers. Amounts are in the market's currency.

use std::sync::Arc;

use bermudan_core::Valuer;
use bermudan_exposure::{Needs, PathValuer, Payment, TradeOutline};
use bermudan_market::{CrossAsset, Scenarios};
use bermudan_products::Resolved;
use bermudan_products::internal::LegLabel;
use bermudan_rates::{Swap, SwaptionHedge};
use bermudan_rlnn::StaticHedge;

use super::greeks::Checked;
use crate::run::Run;
use crate::run::figures::{Figures, PriceOptions};
use crate::run::hedge_options::HedgeOptions;
use crate::{Backtest, HedgePeriod, Method, Result};

/// No method has a default, so that a new kind of component cannot leave one out.
pub(in crate::run) trait Valued: Sync {
    /// Its exercise, if it has any.
    fn exercise(&self) -> Option<ExerciseTerms>;

    /// The coupons and amounts that it pays, or that its exercise would enter.
    fn legs(&self, run: &Run) -> Result<Vec<Legs>>;

    fn size(&self, run: &Run) -> Size;

    /// With `keeps_valuer`, its fit may be asked for any value later.
    fn price(&self, run: &Run, options: &PriceOptions, keeps_valuer: bool) -> Result<Priced>;

    /// The calibration of its own model and the warnings on that, if it has one. Nothing is fitted.
    fn calibration(&self, run: &Run) -> Result<Option<Figures>>;

    fn hedge(&self, run: &Run, trade: &Resolved, options: &HedgeOptions) -> Result<Hedged>;

    /// All that [`price`](Self::price) and [`on_paths`](Self::on_paths) would look up among saved ones.
    fn networks(&self, run: &Run) -> Result<Vec<AnyNetwork>>;

    /// Of so many `units`, for the choice of horizons.
    fn outline(&self, run: &Run, units: f64) -> Result<Outline>;

    /// What it reads of the paths, unless that is one spot in the market's currency.
    fn needs(&self, run: &Run, scenarios: &Scenarios) -> Result<Option<Needs>>;

    /// Its fit in `pricing`, the risk-neutral model, to be valued at the rising `times`. There is no
    /// such model where shares alone move.
    fn on_paths(
        &self,
        run: &Run,
        scenarios: &Scenarios,
        pricing: Option<&CrossAsset>,
        times: &[f64],
    ) -> Result<Simulated>;
}

pub(in crate::run) struct ExerciseTerms {
    /// None where the legs' fixed rate serves.
    pub(in crate::run) strike: Option<f64>,
    pub(in crate::run) expiry: f64,
    pub(in crate::run) dates: usize,
}

/// Legs in one currency.
pub(in crate::run) struct Legs {
    pub(in crate::run) currency: usize,
    pub(in crate::run) swap: Swap,
    pub(in crate::run) labels: Vec<LegLabel>,
    /// Whether they are paid only after an exercise.
    pub(in crate::run) is_optional: bool,
}

/// What the estimates of memory and of work go by.
#[derive(Default)]
pub(in crate::run) struct Size {
    /// The method that fits it, unless it needs no fit.
    pub(in crate::run) method: Option<Method>,
    /// The periods of that fit.
    pub(in crate::run) periods: usize,
    /// Whether its fit for exposure keeps only the periods that will be read.
    pub(in crate::run) is_sparse: bool,
    pub(in crate::run) coupons: usize,
    /// The cost of its value on one path, where that of an option on a spot is 1.
    pub(in crate::run) cost: f64,
}

#[derive(Default)]
pub(in crate::run) struct Priced {
    pub(in crate::run) figures: Figures,
    /// Of an option on a spot, in its own currency.
    pub(in crate::run) valuer: Option<Arc<dyn Valuer>>,
    /// If its Greeks come from a network that met no tolerance.
    pub(in crate::run) checked_greeks: Option<Checked>,
}

impl From<Figures> for Priced {
    fn from(figures: Figures) -> Self {
        Self { figures, ..Self::default() }
    }
}

#[derive(Default)]
pub(in crate::run) struct Hedged {
    pub(in crate::run) figures: Figures,
    pub(in crate::run) periods: Vec<HedgePeriod>,
    pub(in crate::run) backtest: Vec<Backtest>,
}

impl Hedged {
    /// In the market's currency, of which `fx` units buy one of its own.
    pub(super) fn converted(mut self, fx: f64) -> Self {
        for period in &mut self.periods {
            period.cost *= fx;
            period.max_error *= fx;
            period.legs.iter_mut().for_each(|leg| leg.price *= fx);
        }
        for test in &mut self.backtest {
            test.mean *= fx;
            test.standard_deviation *= fx;
            test.loss_99 *= fx;
        }
        Self { figures: self.figures.converted(fx), ..self }
    }
}

pub(in crate::run) enum AnyNetwork {
    OnSpot(Arc<StaticHedge>),
    OnSwap(Arc<SwaptionHedge>),
}

pub(in crate::run) enum Outline {
    /// Of a trade that the pilot can value.
    Whole(Box<TradeOutline>),
    /// `volatility` is about the standard deviation of its value in a year.
    Part { payments: Vec<Payment>, volatility: f64 },
}

/// A component as an exposure run values it.
pub(in crate::run) struct Simulated {
    pub(in crate::run) figures: Figures,
    pub(in crate::run) valuer: OnPaths,
    /// The largest gap between its values and those of its reference fit, if it has one.
    pub(in crate::run) value_error: Option<f64>,
    /// Whether a run of prices would value it in another model.
    pub(in crate::run) has_own_model: bool,
}

impl Simulated {
    /// With values in closed form.
    pub(super) fn exact(figures: Figures, valuer: Arc<dyn PathValuer>) -> Self {
        Self { figures, valuer: OnPaths::State(valuer), value_error: None, has_own_model: false }
    }
}

pub(in crate::run) enum OnPaths {
    /// A function of one spot, in that spot's currency.
    Spot {
        valuer: Arc<dyn Valuer>,
        underlying: usize,
    },
    State(Arc<dyn PathValuer>),
}
