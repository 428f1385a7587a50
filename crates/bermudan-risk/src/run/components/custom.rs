//! A component that values itself.

use bermudan_core::check;
use bermudan_exposure::{Needs, Payment};
use bermudan_market::{CrossAsset, Scenarios};
use bermudan_products::{Custom, Resolved};

use super::valued::{
    AnyNetwork, ExerciseTerms, Hedged, Legs, Outline, Priced, Simulated, Size, Valued,
};
use crate::Result;
use crate::run::Run;
use crate::run::figures::{Figures, PriceOptions};
use crate::run::hedge_options::HedgeOptions;

fn figures(custom: &Custom) -> Result<Figures> {
    Ok(Figures { price: check::finite("its price", custom.price)?, ..Figures::default() })
}

impl Valued for Custom {
    fn exercise(&self) -> Option<ExerciseTerms> {
        let times = self.valuer.needs().exercise_times();
        Some(ExerciseTerms { strike: None, expiry: *times.last()?, dates: times.len() })
    }

    fn legs(&self, _: &Run) -> Result<Vec<Legs>> {
        Ok(Vec::new())
    }

    fn size(&self, _: &Run) -> Size {
        Size { cost: 3.0, ..Size::default() }
    }

    fn price(&self, _: &Run, _: &PriceOptions, _: bool) -> Result<Priced> {
        Ok(figures(self)?.into())
    }

    fn calibration(&self, _: &Run) -> Result<Option<Figures>> {
        Ok(None)
    }

    fn hedge(&self, _: &Run, _: &Resolved, _: &HedgeOptions) -> Result<Hedged> {
        Ok(Hedged { figures: figures(self)?, ..Hedged::default() })
    }

    fn networks(&self, _: &Run) -> Result<Vec<AnyNetwork>> {
        Ok(Vec::new())
    }

    /// Each payment is taken to drift to its size like a Brownian motion.
    fn outline(&self, _: &Run, units: f64) -> Result<Outline> {
        let (mut payments, mut volatility) = (Vec::new(), 0.0_f64);
        let last = (self.valuer.needs().last_payment(), self.price);
        for &(time, size) in self.payments.iter().chain([&last]) {
            payments.push(Payment::new(time, 0.0, (units * size).abs())?);
            volatility =
                volatility.hypot(if time > 0.0 { units * size / time.sqrt() } else { 0.0 });
        }
        Ok(Outline::Part { payments, volatility })
    }

    fn needs(&self, _: &Run, _: &Scenarios) -> Result<Option<Needs>> {
        Ok(Some(self.valuer.needs().clone()))
    }

    fn on_paths(
        &self,
        _: &Run,
        _: &Scenarios,
        _: Option<&CrossAsset>,
        _: &[f64],
    ) -> Result<Simulated> {
        Ok(Simulated::exact(figures(self)?, self.valuer.clone()))
    }
}
