//! From a currency's mean reversion and vols to what its Hull-White model is calibrated from.

use std::sync::OnceLock;

use bermudan_base::{Problem, Timeline, reason};
use bermudan_dates::DayCount;
use bermudan_market::{HullWhite, MeanReversion, RateCurve};
use bermudan_products::Index;
use bermudan_products::internal::same_index;
use bermudan_rates::{SwaptionQuote, SwaptionVols, VolKind};

use super::build::{Built, Table};
use super::{Quote, Quoted, Quotes, RateQuotes, RateVols, Reversion};
use crate::Market;
use crate::market::HOME;
use crate::short_rate::{RateVol, ShortRate};

impl RateQuotes {
    /// `rates` is the currency's discount curve.
    pub(super) fn short_rate(&self, rates: &RateCurve, table: Table) -> Built<ShortRate> {
        let timeline = table.timeline;
        let mean_reversion =
            table.at(&["hull_white", "mean_reversion"], || self.reversion(timeline))?;
        let vol = match (&self.vols, &mean_reversion) {
            (Some(RateVols::HullWhite(steps)), Some(reversion)) => {
                Some(RateVol::Given(table.at(&["hull_white", "vol"], || {
                    HullWhite::from_steps(
                        rates.clone(),
                        reversion.clone(),
                        steps.in_years(timeline)?,
                    )
                    .map_err(reason)
                })?))
            }
            (Some(RateVols::Swaptions(vols)), _) => {
                let vols = table.at(&["swaption_vols"], || self.swaption_vols(vols, timeline))?;
                Some(RateVol::Quoted { vols, at: self.calibrate_at })
            }
            _ => None,
        };
        let Self { calibration_end, real_world, .. } = *self;
        Ok(ShortRate {
            mean_reversion,
            vol,
            vol_index: None,
            calibration_end,
            real_world,
            model: OnceLock::new(),
        })
    }

    /// None if it is to be fitted.
    fn reversion(&self, timeline: Timeline) -> Result<Option<MeanReversion>, Problem> {
        let cannot_fit =
            |fix| Err(Problem::new("can only be fitted to `swaption_vols`").with_fix(fix));
        match (&self.mean_reversion, &self.vols) {
            (Reversion::Given(steps), _) => {
                MeanReversion::stepped(steps.in_years(timeline)?).map(Some).map_err(reason)
            }
            (Reversion::Fit, Some(RateVols::Swaptions(_))) => Ok(None),
            (Reversion::Fit, Some(RateVols::HullWhite(_))) => {
                cannot_fit("give it as a number, or leave out `hull_white.vol`")
            }
            (Reversion::Fit, None) => cannot_fit("add them"),
        }
    }

    fn swaption_vols(&self, vols: &Quoted, timeline: Timeline) -> Result<SwaptionVols, Problem> {
        let swaption = |quote: &Quote| {
            let tenor = quote
                .tenor
                .ok_or_else(|| Problem::new(format!("{} lacks its tenor", quote.bucket)))?;
            let at_the_money = SwaptionQuote::new(timeline.years(quote.time)?, tenor, quote.value);
            Ok(at_the_money.with_offset(quote.strike.unwrap_or(0.0)))
        };
        let quotes = match vols {
            &Quoted::Flat(vol) => vec![SwaptionQuote::new(1.0, 1.0, vol)],
            Quoted::Points(quotes) => {
                quotes.iter().map(swaption).collect::<Result<_, Problem>>()?
            }
        };
        SwaptionVols::from_quotes(self.vol_kind, quotes).map_err(Problem::new)
    }
}

impl Quotes {
    /// Tells each currency's vols which swaps they are for, once the indices' curves are built.
    ///
    /// A fit takes the fixed leg's day count. Lognormal vols take the index's curve too: a normal vol
    /// hardly depends on it.
    pub(super) fn set_quoted_swaps(&self, market: &mut Market) -> Built<()> {
        let all =
            [&self.rates].into_iter().chain(self.foreign.values().map(|foreign| &foreign.rates));
        for (number, quotes) in all.enumerate() {
            let is_lognormal = quotes.vol_kind != VolKind::Normal;
            let code = market.currencies[number].name.clone().unwrap_or_default();
            let keys: &[&str] = if number == HOME { &["market"] } else { &["currencies", &code] };
            let table = Table { keys, timeline: market.timeline };
            let index =
                table.at(&["swaption_vols"], || self.quoted_index(quotes, number, market))?;
            let Some(index) =
                index.filter(|_| is_lognormal || quotes.mean_reversion == Reversion::Fit)
            else {
                continue;
            };
            let curve = market
                .index_named(&index.name)
                .and_then(|it| it.curve.clone())
                .filter(|_| is_lognormal);
            let accrual = if index.conventions.fixed_day_count == DayCount::Actual360 {
                365.0 / 360.0
            } else {
                1.0
            };
            let currency = &mut market.currencies[number];
            currency.short_rate.vol_index = curve.is_some().then(|| index.name.to_string());
            if let Some(RateVol::Quoted { vols, .. }) = &mut currency.short_rate.vol {
                let curve = curve.unwrap_or_else(|| currency.rates.clone());
                *vols = table.at(&["swaption_vols"], || {
                    vols.clone().on_index(curve, accrual).map_err(reason)
                })?;
            }
        }
        Ok(())
    }

    /// The one that is named, or else the currency's only term index, or its only index.
    fn quoted_index(
        &self,
        quotes: &RateQuotes,
        currency: usize,
        market: &Market,
    ) -> Result<Option<Index>, Problem> {
        let is_ours = |index: &Index| {
            market.currency_number(index.currency.as_deref()).is_ok_and(|it| it == currency)
        };
        let listed = self.indices.iter().map(|quotes| &quotes.index);
        if let Some(name) = &quotes.vol_index {
            let index =
                listed.clone().find(|index| index.name == *name || same_index(&index.name, name));
            let index = index.map_or_else(|| Index::named(name), |index| Ok(index.clone()))?;
            if !is_ours(&index) {
                return Err(Problem::new(format!(
                    "are on {name}, which is an index of another currency"
                )));
            }
            return Ok(Some(index));
        }
        let (term, overnight): (Vec<_>, Vec<_>) = listed
            .filter(|index| is_ours(index))
            .partition(|index| index.conventions.tenor.is_some());
        match (&term[..], &overnight[..]) {
            (&[index], _) | ([], &[index]) => Ok(Some(index.clone())),
            ([first, second, ..], _) | ([], [first, second, ..])
                if quotes.vol_kind != VolKind::Normal =>
            {
                let cause = format!(
                    "are lognormal, and may be on the forwards of {} or of {}",
                    first.name, second.name
                );
                Err(Problem::new(cause).with_fix(
                    "name their `index`, as in `swaption_vols = { quotes = ..., index = ... }`",
                ))
            }
            _ => Ok(None),
        }
    }
}
