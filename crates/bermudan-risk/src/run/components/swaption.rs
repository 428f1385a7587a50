//! The right to enter a swap. It is priced in a model of its own, and valued on the paths in that one or
//! in its currency's.

use std::sync::Arc;

use bermudan_core::TIME_TOLERANCE;
use bermudan_exposure::Needs;
use bermudan_market::{CrossAsset, Factor, HullWhite, Scenarios};
use bermudan_products::internal::OptionOnSwap;
use bermudan_products::{MarketView, Resolved};
use bermudan_rates::{
    Calibration, FittedSwaption, RatesValuer, Settlement, Side, StateRange, Swaption,
    SwaptionHedge, SwaptionPeriod, SwaptionReplication,
};

use super::swap_outline::Sketch;
use super::value_checks::{CHECKED_STATES, RANGE_PATHS, checked_times};
use super::valued::{
    AnyNetwork, ExerciseTerms, Hedged, Legs, OnPaths, Outline, Priced, Simulated, Size, Valued,
};
use crate::market::Currency;
use crate::run::Run;
use crate::run::figures::{Figures, PriceOptions};
use crate::run::fit::{Fit, Stream};
use crate::run::hedge_options::HedgeOptions;
use crate::short_rate::{RateModel, RateVol};
use crate::{
    Backtest, Boundary, HedgeLeg, HedgePeriod, Measure, Problem, RealWorldRate, Result, Valuation,
};

/// About the chance that a swaption is exercised.
const EXERCISED: f64 = 0.5;
/// No listed fixed rate is this far from zero, and the strike of an option on a share mostly is.
const LEAST_SHARE_STRIKE: f64 = 1.0;

impl Valued for OptionOnSwap {
    fn exercise(&self) -> Option<ExerciseTerms> {
        Some(ExerciseTerms {
            strike: None,
            expiry: self.swaption.expiry(),
            dates: self.swaption.exercises().len(),
        })
    }

    fn legs(&self, _: &Run) -> Result<Vec<Legs>> {
        let (swap, labels) = (self.swaption.swap().clone(), self.labels.clone());
        Ok(vec![Legs { currency: self.currency, swap, labels, is_optional: true }])
    }

    fn size(&self, run: &Run) -> Size {
        let coupons = self.swaption.swap().legs().iter().map(|leg| leg.coupons().len()).sum();
        let periods = self.swaption.exercises().len();
        Size { method: Some(run.method()), periods, is_sparse: false, coupons, cost: 6.0 }
    }

    fn price(&self, run: &Run, options: &PriceOptions, _: bool) -> Result<Priced> {
        let (swaption, currency) = (&self.swaption, &run.market.currencies[self.currency]);
        let (fit, mut figures) = fit_in_own_model(swaption, currency, run)?;
        if options.greeks {
            figures.greeks = Some(match &currency.short_rate.vol {
                Some(RateVol::Quoted { vols, at }) => fit.valuer.calibrated_greeks(vols, *at)?,
                _ => fit.valuer.greeks()?,
            });
        }
        if options.bounds {
            let (paths, seed) = (run.settings.fresh_paths(), run.settings.stream(Stream::Bounds));
            figures.bounds =
                Some(run.network_of(&fit, swaption, fit.valuer.model())?.bounds(paths, seed)?);
        }
        if options.boundaries {
            figures.boundaries = swap_rate_boundaries(&fit.valuer)?;
        }
        Ok(figures.converted(currency.fx).into())
    }

    fn calibration(&self, run: &Run) -> Result<Option<Figures>> {
        let own = own_model(&self.swaption, &run.market.currencies[self.currency])?;
        Ok(own.calibration.map(|calibration| calibration_figures(&calibration, &self.swaption)))
    }

    fn hedge(&self, run: &Run, trade: &Resolved, options: &HedgeOptions) -> Result<Hedged> {
        let (swaption, currency) = (&self.swaption, &run.market.currencies[self.currency]);
        let (fit, figures) = fit_in_own_model(swaption, currency, run)?;
        // A sampled network is too rough far from its paths to be restated in swaptions.
        let network = match fit.reference.as_ref().filter(|_| run.networks.is_none()) {
            Some(accurate) => accurate.clone(),
            None => run.network_of(&fit, swaption, fit.valuer.model())?,
        };
        let hedge = replication(&network, &trade.underlying, options)?;
        let mut backtest = Vec::new();
        if options.backtest {
            let (paths, seed) = (run.settings.fresh_paths(), run.settings.stream(Stream::Backtest));
            backtest.extend(Backtest::rows(Measure::RiskNeutral, hedge.backtest(paths, seed)?));
            if let Some(RealWorldRate { price_of_risk, vol }) = currency.short_rate.real_world {
                let outcomes = hedge.real_world_backtest(price_of_risk, vol, paths, seed)?;
                backtest.extend(Backtest::rows(Measure::RealWorld, outcomes));
            }
        }
        let periods = hedge.periods().iter().zip(hedge.max_errors()).map(|(period, &error)| {
            hedge_period(period, error, run.market.date(period.end()).filter(|_| trade.is_dated))
        });
        Ok(Hedged { figures, periods: periods.collect(), backtest }.converted(currency.fx))
    }

    fn networks(&self, run: &Run) -> Result<Vec<AnyNetwork>> {
        let own = own_model(&self.swaption, &run.market.currencies[self.currency])?.model;
        let mut models = vec![&own, run.market.hull_white(self.currency)?];
        models.dedup();
        let mut networks = Vec::new();
        for model in models {
            networks
                .extend(run.unchecked_fit(&self.swaption, model)?.network.map(AnyNetwork::OnSwap));
        }
        Ok(networks)
    }

    fn outline(&self, run: &Run, units: f64) -> Result<Outline> {
        let sketch =
            Sketch::new(self.swaption.swap(), self.currency, EXERCISED * units, run.market)?;
        // Physical exercise changes no value. The swap's payments follow it.
        let payments = match self.swaption.settlement() {
            Settlement::Cash => {
                let exercises = self.swaption.exercises().iter();
                exercises.map(|exercise| sketch.settlement(exercise, units.signum())).collect()
            }
            _ => sketch.payments(),
        };
        Ok(Outline::Part { payments: payments?, volatility: sketch.volatility() })
    }

    fn needs(&self, _: &Run, _: &Scenarios) -> Result<Option<Needs>> {
        Ok(Some(RatesValuer::needs_of(Some((&self.swaption, self.currency)), &[])?))
    }

    fn on_paths(
        &self,
        run: &Run,
        scenarios: &Scenarios,
        _: Option<&CrossAsset>,
        _: &[f64],
    ) -> Result<Simulated> {
        let currency = &run.market.currencies[self.currency];
        let common = run.market.hull_white(self.currency)?;
        let (fit, figures) = match run.valuation() {
            Valuation::Own if currency.is_calibrated() => {
                fit_in_own_model(&self.swaption, currency, run)?
            }
            _ => {
                let fit = run.fit::<SwaptionHedge>(&self.swaption, common)?;
                let figures = fit.figures();
                (fit, figures)
            }
        };
        let mut figures = figures.converted(currency.fx);
        if self.swaption.exercises().len() > 1 {
            figures.boundaries = swap_rate_boundaries(&fit.valuer)?;
        }
        let value_error =
            value_error(&fit, self.currency, scenarios, run)?.map(|error| currency.fx * error);
        let valuer =
            OnPaths::State(Arc::new(RatesValuer::swaption_on(fit.valuer, self.currency, common)?));
        Ok(Simulated { figures, valuer, value_error, has_own_model: currency.is_calibrated() })
    }
}

/// The model in which a swaption is priced: calibrated to its own Europeans, unless the vol is given.
fn own_model(swaption: &Swaption, currency: &Currency) -> Result<RateModel> {
    match &currency.short_rate.vol {
        Some(RateVol::Given(model)) => Ok(model.clone().into()),
        Some(RateVol::Quoted { vols, at }) => {
            let reversion = currency.reversion()?;
            Ok(Calibration::coterminal_stepped(swaption, &currency.rates, reversion, vols, *at)?
                .into())
        }
        // What must be exercised today is worth the same at any vol.
        None if swaption.expiry() <= TIME_TOLERANCE => {
            Ok(HullWhite::new(currency.rates.clone(), 0.0, 0.0)?.into())
        }
        None => {
            let fix = format!(
                "add `swaption_vols`, or `hull_white` with `mean_reversion` and `vol`, under [{}]",
                currency.table()
            );
            Err(Problem::new("a swaption needs a vol, and there is none").with_fix(fix).into())
        }
    }
}

fn calibration_figures(calibration: &Calibration, swaption: &Swaption) -> Figures {
    let mut warnings = calibration.warnings();
    if swaption.exercises()[0].notice == 0.0 {
        warnings.push(
            "the European that expires today has no vol, and is left out of the calibration".into(),
        );
    }
    Figures { calibration: calibration.quotes().to_vec(), warnings, ..Figures::default() }
}

/// The fit, and its price and calibration in the swaption's own currency.
fn fit_in_own_model(
    swaption: &Swaption,
    currency: &Currency,
    run: &Run,
) -> Result<(Fit<SwaptionHedge>, Figures)> {
    let RateModel { model, calibration } = own_model(swaption, currency)?;
    let fit = run.fit(swaption, &model)?;
    let figures = calibration
        .iter()
        .fold(fit.figures(), |all, it| all.plus(&calibration_figures(it, swaption)));
    Ok((fit, figures))
}

/// The par rates of the remaining swap between which the holder exercises, on each date.
fn swap_rate_boundaries(fit: &FittedSwaption) -> Result<Vec<Boundary>> {
    let boundary = |(date, found): (usize, bermudan_rates::SwapRateBoundary)| {
        let region = fit.exercise_region(date, StateRange::ALL)?;
        let has_low = region.first().is_some_and(|range| range.low().is_finite());
        let has_high = region.last().is_some_and(|range| range.high().is_finite());
        let low = found.rates.first().copied().filter(|_| has_low);
        let high = found.rates.last().copied().filter(|_| has_high);
        Ok(Boundary { time: found.time, low, high })
    };
    fit.boundaries()?.into_iter().enumerate().map(boundary).collect()
}

/// The largest gap between a fit and its reference, over the states that the scenarios reach.
fn value_error(
    fit: &Fit<SwaptionHedge>,
    currency: usize,
    scenarios: &Scenarios,
    run: &Run,
) -> Result<Option<f64>> {
    let Some(reference) = &fit.reference else { return Ok(None) };
    let mut worst: Option<f64> = None;
    for time in checked_times(scenarios.horizons(), fit.valuer.contract().expiry()) {
        let paths = scenarios.paths().min(RANGE_PATHS);
        let sample =
            Scenarios::cross_asset(scenarios.market().clone(), &[time], paths, run.settings.seed)?;
        let mut walk = sample.walk_factors([])?;
        walk.visit(Factor::Rate(currency), time)?;
        let states = walk.row(Factor::Rate(currency)).iter().copied();
        let (low, high) = (states.clone().fold(0.0, f64::min), states.fold(0.0, f64::max));
        for step in 0..CHECKED_STATES {
            let state = low + (high - low) * f64::from(step) / f64::from(CHECKED_STATES - 1);
            let gap = (fit.valuer.value(time, state)? - reference.value(time, state)?).abs();
            worst = Some(worst.map_or(gap, |worst| worst.max(gap)));
        }
    }
    Ok(worst)
}

/// The hedge in European swaptions. `underlying` is the name by which its strikes are listed.
fn replication(
    network: &SwaptionHedge,
    underlying: &str,
    options: &HedgeOptions,
) -> Result<SwaptionReplication> {
    let mut builder = SwaptionReplication::builder();
    if let Some(strikes) = options.strikes_of(underlying) {
        if let Some(strike) = strikes.iter().find(|strike| strike.abs() >= LEAST_SHARE_STRIKE) {
            let cause = format_args!("the strike {strike} is no fixed rate of a swaption");
            let fix = format_args!("list its rates apart, as in {underlying}=0.02:0.04:0.0025");
            return Err(Problem::new(cause).with_fix(fix).into());
        }
        builder = builder.strikes(strikes.iter().copied());
    }
    if let Some(legs) = options.legs {
        builder = builder.legs(legs);
    }
    Ok(builder.fit(network)?)
}

fn hedge_period(period: &SwaptionPeriod, max_error: f64, end_date: Option<String>) -> HedgePeriod {
    let payoff_type = match period.side() {
        Side::Pay => "payer-swaption",
        Side::Receive => "receiver-swaption",
    };
    let legs = period.legs().iter();
    let legs = legs.map(|leg| HedgeLeg {
        payoff_type,
        strike: leg.strike(),
        quantity: leg.quantity(),
        price: leg.price(),
    });
    HedgePeriod {
        start: period.start(),
        end: period.end(),
        end_date,
        cost: period.cost(),
        max_error,
        low_spot: *period.rates().start(),
        high_spot: *period.rates().end(),
        legs: legs.collect(),
    }
}
