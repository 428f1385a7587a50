//! What an exposure run says of its rate models: what they are, and where they fall short.

use bermudan_core::TIME_TOLERANCE;
use bermudan_market::{CrossAsset, Factor};
use bermudan_rates::{CalibratedQuote, MatrixFit};

use crate::market::Currency;
use crate::position::Position;
use crate::run::Run;
use crate::{RecordedModel, Result, TradeExposure, Valuation};

/// Years. Up to here, random rates move the exposure of a Bermudan FX option by about 2%.
const SHORT_FX_OPTION: f64 = 1.05;
/// The expiries and tenors at which one vol for all swaptions is shown beside the model.
const SHOWN_TIMES: [f64; 5] = [1.0, 2.0, 5.0, 10.0, 20.0];
/// Under the `own` valuation, a drift of more than this share of an option's price gets a warning.
const LARGEST_DRIFT: f64 = 0.05;

/// The quotes at the money beside the currency's model.
fn matrix(currency: &Currency) -> Result<Vec<CalibratedQuote>> {
    let Some(vols) = currency.short_rate.quoted_vols() else { return Ok(Vec::new()) };
    let model = &currency.rate_model()?.model;
    if vols.quotes().len() > 1 {
        return Ok(MatrixFit::of(model, vols)?.quotes().to_vec());
    }
    let row = |expiry| {
        SHOWN_TIMES.into_iter().filter_map(move |tenor| vols.beside(model, expiry, tenor).ok())
    };
    Ok(SHOWN_TIMES.into_iter().flat_map(row).collect())
}

/// The trades that are valued in models of their own, which miss some of their quotes.
fn unmet_quotes(trades: &[&TradeExposure]) -> Option<String> {
    let mut unmet = trades.iter().filter_map(|trade| {
        Some((&trade.today.id, trade.today.calibration.iter().find(|quote| !quote.is_met)?))
    });
    let (id, quote) = unmet.next()?;
    let others = match unmet.count() {
        0 => String::new(),
        more => format!(", and those of {more} more trades miss a quote too"),
    };
    Some(format!(
        "the own model of trade {id} cannot meet the swaption vol {}{others}; `price` lists every quote",
        quote.name()
    ))
}

impl Run<'_> {
    /// The model of each currency whose rates are random in this run.
    pub(in crate::run) fn recorded_models(&self) -> Result<Vec<RecordedModel>> {
        let currencies = self.market.currencies.iter();
        let random =
            currencies.filter(|it| it.short_rate.vol.is_some() && self.scenarios.is_none());
        let record = |currency: &Currency| {
            let fitted = currency.rate_model()?;
            let steps = fitted.model.reversion().steps();
            Ok(RecordedModel {
                mean_reversion_steps: if steps.len() > 1 { steps.to_vec() } else { Vec::new() },
                is_fitted: currency.short_rate.mean_reversion.is_none(),
                matrix: matrix(currency)?,
                caps: self.caps_in_model(currency)?,
                currency: currency.name.clone(),
                mean_reversion: fitted.model.mean_reversion(),
                vols: fitted.model.vols().to_vec(),
                calibration: fitted
                    .calibration
                    .as_ref()
                    .map(|it| it.quotes().to_vec())
                    .unwrap_or_default(),
            })
        };
        random.map(record).collect()
    }

    pub(in crate::run) fn rate_warnings(&self, trades: &[&TradeExposure]) -> Result<Vec<String>> {
        if self.scenarios.is_some() {
            let has_vol =
                self.market.currencies.iter().any(|currency| currency.short_rate.vol.is_some());
            let warning = "supplied scenarios hold no rates, so every curve stays as it is today";
            return Ok(has_vol.then(|| warning.to_owned()).into_iter().collect());
        }
        let Some(market) = self.cross_asset()? else { return Ok(Vec::new()) };
        let mut warnings = Vec::from_iter(self.moved_prices(trades));
        warnings.extend(unmet_quotes(trades));
        warnings.extend(self.correlated_share_warning()?);
        warnings.extend(self.one_factor_warning()?);
        warnings.extend(self.early_fx_exercise(&market));
        for (place, currency) in self.market.currencies.iter().enumerate() {
            let table = currency.table();
            let users = self.with_coupons_in(place);
            let first = users.clone().map(|trade| &trade.id).min();
            if let Some(id) = first.filter(|_| currency.short_rate.vol.is_none()) {
                warnings.push(format!(
                    "[{table}] has no `hull_white`, so its curve stays as it is today: the exposure of \
                     trade {id}, and of any other with coupons in that currency, leaves out its rate risk"
                ));
            }
            if let Some(calibration) = &currency.rate_model()?.calibration {
                let missed = calibration.warnings().into_iter();
                warnings.extend(missed.map(|warning| format!("the model of [{table}]: {warning}")));
                let (end, last) = (
                    currency.short_rate.calibration_end,
                    users.map(|it| it.footprint.maturity).fold(0.0, f64::max),
                );
                // The last coterminal's vol is a fair guess for a year more.
                if last > end + 1.0 {
                    warnings.push(format!(
                        "the model of [{table}] is calibrated to swaps that end in {end} years, and the \
                         trades run for {last:.1}: its last vol continues; raise `hull_white.calibration_end`, or set \
                         `mean_reversion = \"fit\"`"
                    ));
                }
            }
            let last_use = self.last_use_of(Factor::ExchangeRate(place));
            if let Some((missed, last)) = market.fx_vol_missed_from(place).zip(last_use)
                && let Some(fx) = currency.exchange_rate.map(|fx| &self.market.underlyings[fx])
                && missed < last - TIME_TOLERANCE
            {
                let model_vol = (market.fx_variance(place, 0.0, last)? / last).sqrt();
                let quoted_vol = (fx.model.vols().variance(last)? / last).sqrt();
                warnings.push(format!(
                    "from year {missed:.1} the two short rates alone move {} more than `fx_vol` allows, \
                     so it has little or no diffusion of its own there, which understates exposure over a \
                     margin period; at year {last:.1} the model's implied vol is {model_vol:.4} against \
                     {quoted_vol:.4}; give `fx_vol` as a curve with the higher vols of long expiries",
                    fx.name
                ));
            }
        }
        Ok(warnings)
    }

    /// About the longest FX option whose early exercise is blind to the paths' random rates.
    fn early_fx_exercise(&self, paths: &CrossAsset) -> Option<String> {
        let is_blind = |trade: &&Position| {
            let is_random =
                |factor: &Factor| matches!(factor, &Factor::Rate(it) if paths.has_random_rate(it));
            trade.on_spot().is_some_and(|option| option.contract.schedule().times().len() > 1)
                && trade.footprint.factors.iter().any(is_random)
                && trade.footprint.maturity > SHORT_FX_OPTION
        };
        let longest = self.trades.iter().filter(is_blind).max_by(|one, other| {
            one.footprint.maturity.total_cmp(&other.footprint.maturity).then(other.id.cmp(&one.id))
        })?;
        Some(format!(
            "trade {}, like any FX option with early exercise, is valued and exercised on today's curves, \
             though the rates are random; that can understate its exposure by a tenth at three years, and \
             by a fifth at ten",
            longest.id
        ))
    }

    fn with_coupons_in(&self, currency: usize) -> impl Iterator<Item = &Position> + Clone {
        self.trades
            .iter()
            .filter(move |trade| trade.footprint.coupon_currencies.contains(&currency))
    }

    /// How far one model for each currency moves the swaptions and caps from their own prices.
    fn moved_prices(&self, trades: &[&TradeExposure]) -> Option<String> {
        let moves = trades.iter().filter_map(|trade| {
            let of_notional =
                (trade.common_price? - trade.own_price?).abs() / trade.today.scale()?;
            Some((trade.price_move?.abs(), of_notional, &trade.today.id))
        });
        let moves = moves.filter(|&(_, of_notional, _)| of_notional > self.settings.tolerance);
        let (of_price, of_notional, id) =
            moves.max_by(|a, b| a.0.total_cmp(&b.0).then(b.2.cmp(a.2)))?;
        let size = format!(
            "up to {:.2}% of the price (on trade {id}, where that is {:.2} basis points of the notional); the \
             report and run.json list each",
            100.0 * of_price,
            1e4 * of_notional
        );
        let advice = self.advice_on_calibration_end(id).unwrap_or_default();
        match self.valuation() {
            Valuation::Common => Some(format!(
                "exposure values all of a currency's options in one model, which moves them from their \
                 own prices by {size}; `valuation = \"own\"` starts from their own{advice}"
            )),
            Valuation::Own => (of_price > LARGEST_DRIFT).then(|| {
                format!(
                    "options start from their own prices, but the paths have one vol for every strike, so by \
                     its last notice or fixing an option's discounted value drifts by {size}{advice}"
                )
            }),
        }
    }

    /// The usual cause of a large move, if it applies to the currency of the trade `id`: a model
    /// that is calibrated to swaps half as long again as any trade.
    fn advice_on_calibration_end(&self, id: &str) -> Option<String> {
        let place = self.trades.iter().find(|trade| trade.id == id)?.resolved.currency;
        let users = self.with_coupons_in(place);
        let last = users.map(|it| it.footprint.maturity).fold(0.0, f64::max).ceil().max(2.0);
        let short_rate = &self.market.currencies[place].short_rate;
        let end = short_rate.calibration_end;
        (self.market.currencies[place].is_calibrated()
            && short_rate.mean_reversion.is_some()
            && end > 1.5 * last)
            .then(|| {
                format!(
                    "; the model is calibrated to swaps that end in {end:.0} years, so try \
                 `calibration_end = \"{last}Y\"` in the book's `hull_white`"
                )
            })
    }
}
