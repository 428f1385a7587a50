//! Coupons and amounts that are held outright.

use std::sync::Arc;

use bermudan_exposure::Needs;
use bermudan_market::{CrossAsset, Scenarios};
use bermudan_products::internal::Flows;
use bermudan_products::{MarketView, Resolved};
use bermudan_rates::RatesValuer;

use super::swap_greeks::swap_greeks;
use super::swap_outline::Sketch;
use super::valued::{
    AnyNetwork, ExerciseTerms, Hedged, Legs, Outline, Priced, Simulated, Size, Valued,
};
use crate::Result;
use crate::run::Run;
use crate::run::figures::{Figures, PriceOptions};
use crate::run::hedge_options::HedgeOptions;

fn figures(flows: &Flows, run: &Run, options: &PriceOptions) -> Result<Figures> {
    let currency = &run.market.currencies[flows.currency];
    let mut figures = Figures::exact(flows.swap.value(&currency.rates)?, options);
    figures.greeks = options.greeks.then(|| swap_greeks(&flows.swap, currency)).transpose()?;
    Ok(figures.converted(currency.fx))
}

impl Valued for Flows {
    fn exercise(&self) -> Option<ExerciseTerms> {
        None
    }

    fn legs(&self, _: &Run) -> Result<Vec<Legs>> {
        let Self { currency, swap, labels } = self.clone();
        Ok(vec![Legs { currency, swap, labels, is_optional: false }])
    }

    fn size(&self, _: &Run) -> Size {
        let coupons = self.swap.legs().iter().map(|leg| leg.coupons().len()).sum();
        Size { coupons, cost: 3.0, ..Size::default() }
    }

    fn price(&self, run: &Run, options: &PriceOptions, _: bool) -> Result<Priced> {
        Ok(figures(self, run, options)?.into())
    }

    fn calibration(&self, _: &Run) -> Result<Option<Figures>> {
        Ok(None)
    }

    fn hedge(&self, run: &Run, _: &Resolved, _: &HedgeOptions) -> Result<Hedged> {
        Ok(Hedged { figures: figures(self, run, &PriceOptions::default())?, ..Hedged::default() })
    }

    fn networks(&self, _: &Run) -> Result<Vec<AnyNetwork>> {
        Ok(Vec::new())
    }

    fn outline(&self, run: &Run, units: f64) -> Result<Outline> {
        let sketch = Sketch::new(&self.swap, self.currency, units, run.market)?;
        Ok(Outline::Part { payments: sketch.payments()?, volatility: sketch.volatility() })
    }

    fn needs(&self, _: &Run, _: &Scenarios) -> Result<Option<Needs>> {
        Ok(Some(RatesValuer::needs_of(None, &[(&self.swap, self.currency)])?))
    }

    fn on_paths(
        &self,
        run: &Run,
        _: &Scenarios,
        _: Option<&CrossAsset>,
        _: &[f64],
    ) -> Result<Simulated> {
        let valuer =
            RatesValuer::swap(&self.swap, self.currency, run.market.hull_white(self.currency)?)?;
        Ok(Simulated::exact(figures(self, run, &PriceOptions::default())?, Arc::new(valuer)))
    }
}
