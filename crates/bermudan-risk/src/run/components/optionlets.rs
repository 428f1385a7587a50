//! Caplets and floorlets. They are priced at their index's cap vols, or else in their currency's model.

use std::sync::Arc;

use bermudan_exposure::{Needs, Payment};
use bermudan_market::{CrossAsset, HullWhite, Scenarios};
use bermudan_products::internal::OptionsOnIndex;
use bermudan_products::{MarketView, Resolved};
use bermudan_rates::{CapVols, OptionletValuer, PricedOptionlets};

use super::valued::{
    AnyNetwork, ExerciseTerms, Hedged, Legs, Outline, Priced, Simulated, Size, Valued,
};
use crate::run::Run;
use crate::run::figures::{Figures, PriceOptions};
use crate::run::hedge_options::HedgeOptions;
use crate::{Market, Problem, Result, Valuation};

/// About the share of a move in its index that an optionlet takes.
const DELTA: f64 = 0.5;
/// Their risk falls to nothing as they run off, so its mean is about half of today's.
const MEAN_OVER_LIFE: f64 = 0.5;

impl Market {
    pub(crate) fn cap_vols(&self, options: &OptionsOnIndex) -> Option<&CapVols> {
        self.index_named(options.label.index.as_deref()?)?.cap_vols.as_ref()
    }

    /// The optionlets as a run of prices values them.
    pub(crate) fn priced(&self, options: &OptionsOnIndex) -> Result<PricedOptionlets> {
        let (optionlets, currency) = (&options.optionlets, &self.currencies[options.currency]);
        match self.cap_vols(options) {
            Some(vols) => Ok(optionlets.at_vols(vols, &currency.rates)?),
            None if currency.short_rate.vol.is_some() => {
                Ok(optionlets.in_model(self.hull_white(options.currency)?)?)
            }
            // What is fixed already is worth the same at any vol.
            None if !optionlets.needs_vol() => {
                Ok(optionlets.in_model(&HullWhite::new(currency.rates.clone(), 0.0, 0.0)?)?)
            }
            None => {
                let fix = format!(
                    "add `cap_vols` under [indices.{}], or `hull_white` with `mean_reversion` and `vol` under [{}]",
                    options.label.index.as_deref().unwrap_or_default(),
                    currency.table()
                );
                Err(Problem::new("a cap or a floor needs a vol, and there is none")
                    .with_fix(fix)
                    .into())
            }
        }
    }
}

fn figures(
    options: &OptionsOnIndex,
    priced: &PricedOptionlets,
    run: &Run,
    wanted: &PriceOptions,
) -> Result<Figures> {
    let mut figures = Figures::exact(priced.price(), wanted);
    if wanted.greeks {
        figures.greeks = Some(priced.greeks(run.market.hull_white(options.currency)?)?);
    }
    if options.is_alone {
        let kind = run.market.cap_vols(options).map(CapVols::kind);
        figures.own_vol = priced.implied_vol(kind.unwrap_or_default());
    }
    Ok(figures.converted(run.market.currencies[options.currency].fx))
}

impl Valued for OptionsOnIndex {
    fn exercise(&self) -> Option<ExerciseTerms> {
        None
    }

    /// What they pay is no coupon. The cash flows list it apart.
    fn legs(&self, _: &Run) -> Result<Vec<Legs>> {
        Ok(Vec::new())
    }

    fn size(&self, _: &Run) -> Size {
        Size { coupons: self.optionlets.list().len(), cost: 8.0, ..Size::default() }
    }

    fn price(&self, run: &Run, options: &PriceOptions, _: bool) -> Result<Priced> {
        Ok(figures(self, &run.market.priced(self)?, run, options)?.into())
    }

    fn calibration(&self, _: &Run) -> Result<Option<Figures>> {
        Ok(None)
    }

    fn hedge(&self, run: &Run, _: &Resolved, _: &HedgeOptions) -> Result<Hedged> {
        let figures = self.price(run, &PriceOptions::default(), false)?.figures;
        Ok(Hedged { figures, ..Hedged::default() })
    }

    fn networks(&self, _: &Run) -> Result<Vec<AnyNetwork>> {
        Ok(Vec::new())
    }

    fn outline(&self, run: &Run, units: f64) -> Result<Outline> {
        let scale = units * run.market.currencies[self.currency].fx;
        let (mut payments, mut volatility) = (Vec::new(), 0.0);
        for value in run.market.priced(self)?.values() {
            let optionlet = value.optionlet;
            let (time, per_rate) =
                (optionlet.period.payment.max(0.0), optionlet.notional * optionlet.period.accrual);
            let per_year = (scale * per_rate).abs() * DELTA * value.normal_vol.unwrap_or(0.0);
            payments.push(Payment::new(time, scale * value.amount, per_year * time.sqrt())?);
            volatility += MEAN_OVER_LIFE * per_year * value.discount_factor;
        }
        Ok(Outline::Part { payments, volatility })
    }

    fn needs(&self, _: &Run, _: &Scenarios) -> Result<Option<Needs>> {
        Ok(Some(OptionletValuer::needs_of(&self.optionlets, self.currency)?))
    }

    fn on_paths(
        &self,
        run: &Run,
        _: &Scenarios,
        _: Option<&CrossAsset>,
        _: &[f64],
    ) -> Result<Simulated> {
        let model = run.market.hull_white(self.currency)?;
        let has_own_model = run.market.cap_vols(self).is_some() && self.optionlets.needs_vol();
        let priced = match run.valuation() {
            Valuation::Common => self.optionlets.in_model(model)?,
            Valuation::Own => run.market.priced(self)?,
        };
        let valuer = Arc::new(OptionletValuer::new(&priced, self.currency, model)?);
        let figures = figures(self, &priced, run, &PriceOptions::default())?;
        Ok(Simulated { has_own_model, ..Simulated::exact(figures, valuer) })
    }
}
