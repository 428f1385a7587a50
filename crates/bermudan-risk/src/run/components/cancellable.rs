//! A swap that one side may end: its flows, with a swaption that is held or sold.

use std::sync::Arc;

use bermudan_core::TIME_TOLERANCE;
use bermudan_exposure::{Exercised, Needs, PathValuer, State};
use bermudan_market::{CrossAsset, Scenarios};
use bermudan_products::internal::Cancellable;
use bermudan_products::{MarketView, Party, Resolved};
use bermudan_rates::RatesValuer;

use super::valued::{
    AnyNetwork, ExerciseTerms, Hedged, Legs, OnPaths, Outline, Priced, Simulated, Size, Valued,
};
use crate::run::Run;
use crate::run::figures::{Figures, PriceOptions};
use crate::run::hedge_options::HedgeOptions;
use crate::{Problem, Result};

/// The figures of the whole, from those of its flows and of one swaption held long.
fn together(swap: &Cancellable, flows: Figures, right: Figures) -> Figures {
    let right = if swap.by == Party::Us { right } else { right.sold() };
    Figures { option_price: Some(right.price), ..flows.plus(&right) }
}

impl Valued for Cancellable {
    fn exercise(&self) -> Option<ExerciseTerms> {
        self.right.exercise()
    }

    fn legs(&self, run: &Run) -> Result<Vec<Legs>> {
        self.flows.legs(run)
    }

    fn size(&self, run: &Run) -> Size {
        let (flows, right) = (self.flows.size(run), self.right.size(run));
        Size { coupons: 2 * flows.coupons + right.coupons, cost: flows.cost + right.cost, ..right }
    }

    fn price(&self, run: &Run, options: &PriceOptions, _: bool) -> Result<Priced> {
        let flows = self.flows.price(run, options, false)?.figures;
        Ok(together(self, flows, self.right.price(run, options, false)?.figures).into())
    }

    fn calibration(&self, run: &Run) -> Result<Option<Figures>> {
        self.right.calibration(run)
    }

    /// The swaptions that replicate the right. The swap itself is held beside them.
    fn hedge(&self, run: &Run, trade: &Resolved, options: &HedgeOptions) -> Result<Hedged> {
        let mut hedged = self.right.hedge(run, trade, options)?;
        for period in hedged.periods.iter_mut().filter(|_| self.by == Party::Them) {
            period.cost = -period.cost;
            period.legs.iter_mut().for_each(|leg| leg.quantity = -leg.quantity);
        }
        let flows = self.flows.hedge(run, trade, options)?.figures;
        Ok(Hedged { figures: together(self, flows, hedged.figures), ..hedged })
    }

    fn networks(&self, run: &Run) -> Result<Vec<AnyNetwork>> {
        self.right.networks(run)
    }

    /// Cancelling changes no value, so only the swap's payments make it jump.
    fn outline(&self, run: &Run, units: f64) -> Result<Outline> {
        self.flows.outline(run, units)
    }

    fn needs(&self, run: &Run, scenarios: &Scenarios) -> Result<Option<Needs>> {
        let both = self.flows.needs(run, scenarios)?.zip(self.right.needs(run, scenarios)?);
        Ok(both.map(|(flows, right)| flows.join(right)).transpose()?)
    }

    fn on_paths(
        &self,
        run: &Run,
        scenarios: &Scenarios,
        pricing: Option<&CrossAsset>,
        times: &[f64],
    ) -> Result<Simulated> {
        let simulated = self.right.on_paths(run, scenarios, pricing, times)?;
        let OnPaths::State(right) = simulated.valuer else {
            return Err(Problem::new("the right to cancel is not valued on a rate").into());
        };
        let (currency, model) = (self.flows.currency, run.market.hull_white(self.flows.currency)?);
        let swap = RatesValuer::swap(&self.flows.swap, currency, model)?;
        let remainders = self.remainders.iter().map(|it| RatesValuer::swap(it, currency, model));
        let valuer = CancellableOnPaths {
            needs: swap.needs().clone().join(right.needs().clone())?,
            swap,
            right,
            sign: if self.by == Party::Us { 1.0 } else { -1.0 },
            remainders: remainders.collect::<std::result::Result<_, _>>()?,
        };
        let flows = self.flows.price(run, &PriceOptions::default(), false)?.figures;
        let figures = together(self, flows, simulated.figures);
        Ok(Simulated { figures, valuer: OnPaths::State(Arc::new(valuer)), ..simulated })
    }
}

/// A path holds the swap and the right until it is cancelled, and from then on only what is still owed.
struct CancellableOnPaths {
    swap: RatesValuer,
    right: Arc<dyn PathValuer>,
    /// 1 if the right is ours, and −1 if it is theirs.
    sign: f64,
    /// One for each exercise date.
    remainders: Vec<RatesValuer>,
    needs: Needs,
}

impl PathValuer for CancellableOnPaths {
    fn needs(&self) -> &Needs {
        &self.needs
    }

    fn exercise(
        &self,
        date: usize,
        state: &State,
        exercises: &mut [bool],
    ) -> bermudan_core::Result<()> {
        self.right.exercise(date, state, exercises)
    }

    fn values(
        &self,
        state: &State,
        exercised: &[Exercised],
        values: &mut [f64],
    ) -> bermudan_core::Result<()> {
        let (time, notices) = (state.time(), self.needs.exercise_times());
        let passed = notices.partition_point(|&notice| notice <= time + TIME_TOLERANCE);
        self.swap.values(state, &[], values)?;
        if passed < notices.len() {
            let mut right = state.zeros();
            self.right.values(state, &[], &mut right)?;
            values.iter_mut().zip(&*right).for_each(|(value, right)| *value += self.sign * right);
        }
        for (value, exercised) in values.iter_mut().zip(exercised) {
            *value = if exercised.date().is_some() { 0.0 } else { *value };
        }
        for (date, remainder) in self.remainders[..passed].iter().enumerate() {
            if time <= remainder.needs().last_payment() + TIME_TOLERANCE {
                let mut owed = state.zeros();
                remainder.values(state, &[], &mut owed)?;
                for ((value, exercised), &owed) in values.iter_mut().zip(exercised).zip(&*owed) {
                    *value = if exercised.date() == Some(date) { owed } else { *value };
                }
            }
        }
        Ok(())
    }

    fn spots(&self, state: &State) -> bermudan_core::Result<Vec<f64>> {
        self.swap.spots(state)
    }
}
