//! An option or a forward on a share or an exchange rate.

use std::borrow::Cow;
use std::sync::Arc;

use bermudan_core::{Bermudan, PayoffType, SpotRange, Valuer};
use bermudan_exposure::{Needs, SpotOnPaths, TradeOutline};
use bermudan_listed::{FiniteDifferences, ImpliedVol};
use bermudan_market::{BlackScholes, CrossAsset, Factor, Scenarios, VolCurve};
use bermudan_products::Resolved;
use bermudan_products::internal::{LegLabel, OptionOnSpot, TradeVol};
use bermudan_rates::{FxValuer, Payment, Side, Swap, SwapLeg};
use bermudan_rlnn::internal::SparseHedge;
use bermudan_rlnn::{Greeks, StaticHedge};

use super::value_checks::{CHECKED_STATES, RANGE_PATHS, checked_times};
use super::valued::{
    AnyNetwork, ExerciseTerms, Hedged, Legs, OnPaths, Outline, Priced, Simulated, Size, Valued,
};
use super::{greeks, spot_hedge};
use crate::market::HOME;
use crate::run::Run;
use crate::run::figures::{Figures, PriceOptions};
use crate::run::fit::{Fit, Stream};
use crate::run::hedge_options::HedgeOptions;
use crate::{Boundary, Measure, Method, Problem, RealWorld, Result};

/// The most dates of a Bermudan on which its boundary is shown.
const BOUNDARY_DATES: usize = 60;

impl Valued for OptionOnSpot {
    fn exercise(&self) -> Option<ExerciseTerms> {
        let schedule = self.contract.schedule();
        Some(ExerciseTerms {
            strike: Some(self.contract.strike()),
            expiry: schedule.expiry(),
            dates: schedule.times().len(),
        })
    }

    /// An FX forward receives a unit of its currency, and pays the strike.
    fn legs(&self, run: &Run) -> Result<Vec<Legs>> {
        let is_forward = self.contract.payoff_type() == PayoffType::Forward;
        let Some([base, quote]) = run.currencies_of(self).filter(|_| is_forward) else {
            return Ok(Vec::new());
        };
        let leg = |number, currency, side, amount| {
            let payment = Payment::new(self.contract.schedule().expiry(), amount);
            let swap = Swap::new([SwapLeg::new(side, [])?.with_payments([payment])?])?;
            let label = LegLabel {
                number,
                index: None,
                fixing_times: Vec::new(),
                payment_kind: "notional",
                outline: None,
            };
            Ok(Legs { currency, swap, labels: vec![label], is_optional: false })
        };
        [leg(1, base, Side::Receive, 1.0), leg(2, quote, Side::Pay, self.contract.strike())]
            .into_iter()
            .collect()
    }

    fn size(&self, run: &Run) -> Size {
        let periods = run.quoted_model(self).roll_dates(self.contract.schedule()).len();
        let method = Some(run.method().for_contract(&self.contract));
        Size { method, periods, is_sparse: run.is_sparse(&self.contract), coupons: 0, cost: 1.0 }
    }

    fn price(&self, run: &Run, options: &PriceOptions, keeps_valuer: bool) -> Result<Priced> {
        let mut priced = match run.implied(self)? {
            Ok(model) => run.price_in(self, &model, options, keeps_valuer)?,
            Err(NoVol { quote, reason }) => {
                let (price, is_continuous) = (quote.max(0.0), self.american.is_some());
                Figures { price, is_continuous, message: Some(reason), ..Figures::default() }.into()
            }
        };
        priced.figures = priced.figures.converted(run.fx_of(self));
        Ok(priced)
    }

    fn calibration(&self, _: &Run) -> Result<Option<Figures>> {
        Ok(None)
    }

    fn hedge(&self, run: &Run, trade: &Resolved, options: &HedgeOptions) -> Result<Hedged> {
        let model = &*run.model_of(self)?;
        let fit = run.fit(&self.contract, model)?;
        let network = run.network_of(&fit, &self.contract, model)?;
        let real_world =
            run.market.underlyings[self.underlying].real_world.filter(|_| self.cross.is_none());
        let hedged = spot_hedge::hedge(&network, &trade.underlying, real_world, run, options)?;
        Ok(Hedged { figures: fit.figures(), ..hedged }.converted(run.fx_of(self)))
    }

    fn networks(&self, run: &Run) -> Result<Vec<AnyNetwork>> {
        let fit = run.unchecked_fit(&self.contract, &*run.model_of(self)?)?;
        Ok(Vec::from_iter(fit.network.map(AnyNetwork::OnSpot)))
    }

    fn outline(&self, run: &Run, units: f64) -> Result<Outline> {
        let (model, units) = (run.quoted_model(self), units * run.fx_of(self));
        Ok(Outline::Whole(Box::new(match self.cross {
            // The pilot simulates no cross rate.
            Some(_) => TradeOutline::of_payments(&self.contract, model, units)?,
            None => TradeOutline::of_contract(&self.contract, model, self.underlying, units)?,
        })))
    }

    fn needs(&self, run: &Run, scenarios: &Scenarios) -> Result<Option<Needs>> {
        let (spot, schedule) = (Factor::Spot(self.underlying), self.contract.schedule());
        if let Some(currencies) = run.in_closed_form(self, scenarios) {
            return Ok(Some(FxValuer::needs_of(&self.contract, currencies)?));
        }
        Ok(match (self.cross, run.market.underlyings[self.underlying].currency) {
            (Some(rate), _) => {
                Some(SpotOnPaths::needs_on_cross_rate(schedule, [rate.base, rate.quote])?)
            }
            (None, HOME) => None,
            (None, currency) => {
                let needs = Needs::new([spot, Factor::ExchangeRate(currency)], schedule.expiry())?;
                Some(needs.with_exercise(schedule.clone(), [spot]))
            }
        })
    }

    fn on_paths(
        &self,
        run: &Run,
        scenarios: &Scenarios,
        pricing: Option<&CrossAsset>,
        times: &[f64],
    ) -> Result<Simulated> {
        let (model, fx) = (&*run.model_of(self)?, run.fx_of(self));
        let fit = run.fit_for(&self.contract, model, times)?;
        let (boundaries, own_vol) = (boundaries(&*fit.valuer)?, own_vol(self, model));
        let figures = Figures { boundaries, own_vol, ..fit.figures() }.converted(fx);
        if let Some((currencies, pricing)) = run.in_closed_form(self, scenarios).zip(pricing) {
            let mut valuer = FxValuer::between(&self.contract, currencies, pricing)?;
            if let Some(vol) = own_vol {
                valuer = valuer.with_implied_vol(vol)?;
            }
            return Ok(Simulated::exact(figures, Arc::new(valuer)));
        } else if let Some(rate) = self.cross {
            let valuer = SpotOnPaths::on_cross_rate(fit.valuer, [rate.base, rate.quote])?;
            return Ok(Simulated::exact(figures, Arc::new(valuer)));
        }
        let value_error =
            run.value_error(&fit, self, scenarios.horizons())?.map(|error| fx * error);
        let valuer = OnPaths::Spot { valuer: fit.valuer, underlying: self.underlying };
        Ok(Simulated { figures, valuer, value_error, has_own_model: false })
    }
}

/// A market price that no vol gives.
struct NoVol {
    quote: f64,
    reason: String,
}

impl<'a> Run<'a> {
    fn fx_of(&self, option: &OptionOnSpot) -> f64 {
        let currency = self.market.underlyings[option.underlying].currency;
        self.market.currencies[option.cross.map_or(currency, |rate| rate.quote)].fx
    }

    /// The model in which it is valued. One with a market price has its underlying's here.
    pub(in crate::run) fn quoted_model(&self, option: &'a OptionOnSpot) -> &'a BlackScholes {
        match &option.vol {
            TradeVol::Own(model) => model,
            TradeVol::Underlying | TradeVol::Quoted(_) => {
                &self.market.underlyings[option.underlying].model
            }
        }
    }

    /// The model in which it is valued, at the vol of its market price if it has one.
    fn implied(
        &self,
        option: &'a OptionOnSpot,
    ) -> Result<std::result::Result<Cow<'a, BlackScholes>, NoVol>> {
        let model = self.quoted_model(option);
        let TradeVol::Quoted(quote) = option.vol else { return Ok(Ok(Cow::Borrowed(model))) };
        let search = ImpliedVol::builder().tolerance(self.settings.tolerance);
        let found = match &option.american {
            Some(american) => search.of_american(american, model, quote),
            None => search.of_bermudan(&option.contract, model, quote),
        };
        match found {
            Ok(implied) => {
                Ok(Ok(Cow::Owned(model.clone().with_vols(VolCurve::flat(implied.vol)?))))
            }
            Err(bermudan_core::Error::Invalid { name, reason, .. }) if name == "market price" => {
                Ok(Err(NoVol { quote, reason: format!("the market price {reason}") }))
            }
            Err(error) => Err(error.into()),
        }
    }

    /// The same, where a price that gives no vol is an error.
    pub(in crate::run) fn model_of(
        &self,
        option: &'a OptionOnSpot,
    ) -> Result<Cow<'a, BlackScholes>> {
        let fix = "check the price, the spot and the dividends, or give the trade an `implied_vol` in its place";
        self.implied(option)?.map_err(|refused| Problem::new(refused.reason).with_fix(fix).into())
    }

    /// In the option's own currency.
    fn price_in(
        &self,
        option: &OptionOnSpot,
        model: &BlackScholes,
        options: &PriceOptions,
        keeps_valuer: bool,
    ) -> Result<Priced> {
        let (contract, settings) = (&option.contract, self.settings);
        let mut priced = Priced::default();
        if option.american.is_none() || options.bounds || options.boundaries {
            let is_read_later =
                keeps_valuer || options.greeks || options.bounds || options.boundaries;
            let fit = if is_read_later {
                self.fit(contract, model)?
            } else {
                self.fit_for(contract, model, &[])?
            };
            priced.figures = fit.figures();
            if options.greeks && option.american.is_none() {
                let given = self.greeks(&fit, model)?;
                priced.figures.greeks = Some(given);
                if let Some(accurate) = fit.reference.as_ref().filter(|_| fit.network.is_some()) {
                    let (accurate, spot, strike) =
                        (accurate.greeks()?, model.spot(), contract.strike());
                    priced.checked_greeks = Some(greeks::Checked { given, accurate, spot, strike });
                }
            }
            if options.bounds {
                let (paths, seed) = (settings.fresh_paths(), settings.stream(Stream::Bounds));
                priced.figures.bounds =
                    Some(self.network_of(&fit, contract, model)?.bounds(paths, seed)?);
            }
            if options.boundaries {
                priced.figures.boundaries = boundaries(&*fit.valuer)?;
            }
            priced.valuer = keeps_valuer.then_some(fit.valuer);
        }
        let figures = &mut priced.figures;
        if let Some(american) = &option.american {
            let grid =
                FiniteDifferences::builder().tolerance(settings.tolerance).fit(american, model)?;
            figures.greeks = options.greeks.then(|| grid.greeks()).transpose()?;
            (figures.price, figures.price_error, figures.stderr) =
                (grid.price(), Some(grid.price_error()), None);
            figures.is_continuous = true;
        }
        figures.own_vol = own_vol(option, model);
        Ok(priced)
    }

    fn greeks(&self, fit: &Fit<StaticHedge>, model: &BlackScholes) -> Result<Greeks> {
        if fit.method == Method::Cos && greeks::can_take_differences(&*fit.valuer, model)? {
            return greeks::by_differences(&*fit.valuer, model, self.settings);
        }
        Ok(self.network_of(fit, fit.valuer.contract(), model)?.greeks()?)
    }

    /// Whether [`fit_for`](Self::fit_for) keeps only the periods that will be read.
    fn is_sparse(&self, contract: &Bermudan) -> bool {
        self.method() == Method::Hedge && self.nodes().is_none() && SparseHedge::suits(contract)
    }

    /// A fit that need only give values at these rising `times`.
    fn fit_for(
        &self,
        contract: &Bermudan,
        model: &BlackScholes,
        times: &[f64],
    ) -> Result<Fit<StaticHedge>> {
        if !self.is_sparse(contract) {
            return self.fit(contract, model);
        }
        let valuer = match self.networks {
            Some(saved) => SparseHedge::of(&*saved.find::<StaticHedge>(contract, model)?, times)?,
            None => SparseHedge::fit(contract, model, self.settings.tolerance, times)?,
        };
        Ok(Fit::<StaticHedge> {
            method: Method::Hedge,
            valuer: Arc::new(valuer),
            network: None,
            reference: None,
        })
    }

    /// The currency that it buys or sells and that of its strike, if it is on an exchange rate.
    fn currencies_of(&self, option: &OptionOnSpot) -> Option<[usize; 2]> {
        let base = self.market.currency_priced_by(option.underlying)?;
        Some([base, option.cross.map_or(HOME, |rate| rate.quote)])
    }

    /// The same, if its values take each path's own bonds: it has one date, and either side's rate is
    /// random. With earlier exercise it keeps today's curves, as an option on a share does.
    fn in_closed_form(&self, option: &OptionOnSpot, scenarios: &Scenarios) -> Option<[usize; 2]> {
        let is_european = option.contract.schedule().times().len() == 1;
        let currencies =
            self.currencies_of(option).filter(|_| is_european && self.scenarios.is_none())?;
        currencies.iter().any(|&it| scenarios.market().has_random_rate(it)).then_some(currencies)
    }

    /// The largest gap between a fit and its reference, over the spots that the scenarios reach.
    fn value_error(
        &self,
        fit: &Fit<StaticHedge>,
        option: &OptionOnSpot,
        horizons: &[f64],
    ) -> Result<Option<f64>> {
        let Some(reference) = &fit.reference else { return Ok(None) };
        let mut worst: Option<f64> = None;
        for time in checked_times(horizons, option.contract.schedule().expiry()) {
            let (low, high) = self.spot_range(option.underlying, time)?;
            let spot = |step| low + (high - low) * f64::from(step) / f64::from(CHECKED_STATES - 1);
            let spots: Vec<_> = (0..CHECKED_STATES).map(|step| spot(step).min(high)).collect();
            let [mut values, mut expected] = [(); 2].map(|()| vec![0.0; spots.len()]);
            fit.valuer.values(time, &spots, &mut values)?;
            reference.values(time, &spots, &mut expected)?;
            let gaps =
                values.iter().zip(expected).map(|(value, expected)| (value - expected).abs());
            worst = gaps.chain(worst).reduce(f64::max);
        }
        Ok(worst)
    }

    /// The lowest and the highest supplied spot at a horizon, or those of a small simulation.
    fn spot_range(&self, underlying: usize, time: f64) -> Result<(f64, f64)> {
        let range = |spots: &[f64]| {
            spots
                .iter()
                .fold((f64::INFINITY, 0.0), |(low, high), &spot| (spot.min(low), spot.max(high)))
        };
        let supplied = self.scenarios.and_then(|supplied| {
            let paths = supplied.get(underlying)?;
            paths.spots().get(paths.times().partition_point(|&given| given < time))
        });
        if let Some(spots) = supplied {
            return Ok(range(spots));
        }
        let (underlying, settings) = (&self.market.underlyings[underlying], self.settings);
        let model = match underlying.real_world.filter(|_| settings.measure == Measure::RealWorld) {
            Some(RealWorld { drift, vol }) => underlying.model.real_world(drift, vol)?,
            None => underlying.model.clone(),
        };
        let paths =
            model.simulate(&[time], settings.fresh_paths().min(RANGE_PATHS), settings.seed)?;
        Ok(range(&paths.spots()[0]))
    }
}

/// The vol to its expiry in `model`, if that is not its underlying's.
fn own_vol(option: &OptionOnSpot, model: &BlackScholes) -> Option<f64> {
    let (vols, expiry) = (model.vols(), option.contract.schedule().expiry());
    match vols.points() {
        _ if option.vol == TradeVol::Underlying || !option.contract.payoff_type().is_option() => {
            None
        }
        &[(_, flat)] => Some(flat),
        _ if expiry == 0.0 => vols.forward(0.0).ok(),
        _ => Some((vols.variance(expiry).ok()? / expiry).sqrt()),
    }
}

/// Where the holder exercises, on up to [`BOUNDARY_DATES`] of a Bermudan's dates.
fn boundaries(valuer: &dyn Valuer) -> Result<Vec<Boundary>> {
    let (times, strike) = (valuer.contract().schedule().times(), valuer.contract().strike());
    if times.len() == 1 {
        return Ok(Vec::new());
    }
    let within = SpotRange::new(strike / 10.0, strike * 10.0)?;
    let count = times.len().min(BOUNDARY_DATES);
    let boundary = |step: usize| {
        let date = step * (times.len() - 1) / (count - 1);
        let region = valuer.exercise_region(date, within)?;
        let low = region.first().map(|range| range.low()).filter(|&low| low > within.low());
        let high = region.last().map(|range| range.high()).filter(|&high| high < within.high());
        Ok(Boundary { time: times[date], low, high })
    };
    (0..count).map(boundary).collect()
}
