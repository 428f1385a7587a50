//! Flows whose size an exchange rate is still to set. Today they are plain flows at its forwards.

use std::sync::Arc;

use bermudan_exposure::Needs;
use bermudan_market::{CrossAsset, Scenarios};
use bermudan_products::internal::FxLinked;
use bermudan_products::{MarketView, Resolved};
use bermudan_rates::FxLinkedValuer;

use super::swap_outline::Sketch;
use super::valued::{
    AnyNetwork, ExerciseTerms, Hedged, Legs, Outline, Priced, Simulated, Size, Valued,
};
use crate::Result;
use crate::run::Run;
use crate::run::figures::{Figures, PriceOptions};
use crate::run::hedge_options::HedgeOptions;

/// The currency that is paid, and then the one whose price sets the amounts.
fn currencies(linked: &FxLinked) -> [usize; 2] {
    [linked.flows.currency, linked.currency]
}

/// Today's price of the second of those in the first.
fn spot(linked: &FxLinked, run: &Run) -> f64 {
    let [paid, other] = currencies(linked).map(|currency| run.market.currencies[currency].fx);
    other / paid
}

impl Valued for FxLinked {
    fn exercise(&self) -> Option<ExerciseTerms> {
        None
    }

    fn legs(&self, run: &Run) -> Result<Vec<Legs>> {
        self.flows.legs(run)
    }

    /// Each part is valued by itself.
    fn size(&self, run: &Run) -> Size {
        let size = self.flows.size(run);
        Size { cost: size.cost * self.parts.len() as f64, ..size }
    }

    fn price(&self, run: &Run, options: &PriceOptions, keeps_valuer: bool) -> Result<Priced> {
        self.flows.price(run, options, keeps_valuer)
    }

    fn calibration(&self, _: &Run) -> Result<Option<Figures>> {
        Ok(None)
    }

    fn hedge(&self, run: &Run, trade: &Resolved, options: &HedgeOptions) -> Result<Hedged> {
        self.flows.hedge(run, trade, options)
    }

    fn networks(&self, _: &Run) -> Result<Vec<AnyNetwork>> {
        Ok(Vec::new())
    }

    /// Until they are fixed, its amounts move as those of the other currency do.
    fn outline(&self, run: &Run, units: f64) -> Result<Outline> {
        let sketch =
            Sketch::new(&self.flows.swap, self.currency, units / spot(self, run), run.market)?;
        Ok(Outline::Part { payments: sketch.payments()?, volatility: sketch.volatility() })
    }

    fn needs(&self, _: &Run, _: &Scenarios) -> Result<Option<Needs>> {
        Ok(Some(FxLinkedValuer::needs_of(&self.parts, currencies(self))?))
    }

    fn on_paths(
        &self,
        run: &Run,
        _: &Scenarios,
        _: Option<&CrossAsset>,
        _: &[f64],
    ) -> Result<Simulated> {
        let [paid, other] = currencies(self).map(|currency| run.market.hull_white(currency));
        let valuer =
            FxLinkedValuer::new(&self.parts, currencies(self), [paid?, other?], spot(self, run))?;
        let figures = self.price(run, &PriceOptions::default(), false)?.figures;
        Ok(Simulated::exact(figures, Arc::new(valuer)))
    }
}
