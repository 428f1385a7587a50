//! How well the model of a run meets the quoted caps, to which it is not calibrated.

use bermudan_rates::{CapVols, VolKind};

use crate::market::Currency;
use crate::run::Run;
use crate::{RecordedCap, Result};

impl Run<'_> {
    /// For each of the currency's indices with cap vols, the cap of each maturity that is nearest the money.
    pub(super) fn caps_in_model(&self, currency: &Currency) -> Result<Vec<RecordedCap>> {
        let mut caps = Vec::new();
        for quotes in &self.quotes.indices {
            let index = &quotes.index;
            let own =
                &self.market.currencies[self.market.currency_number(index.currency.as_deref())?];
            let vols = self.market.index_named(&index.name).and_then(|it| it.cap_vols.as_ref());
            if let Some(vols) = vols.filter(|_| own.name == currency.name) {
                caps.extend(nearest_the_money(&index.name, vols, currency)?);
            }
        }
        Ok(caps)
    }
}

fn nearest_the_money(index: &str, vols: &CapVols, currency: &Currency) -> Result<Vec<RecordedCap>> {
    let (rates, model) = (&currency.rates, &currency.rate_model()?.model);
    let mut quotes = Vec::new();
    for quote in vols.quotes() {
        let par_rate = quote.cap.par_rate(rates)?;
        let strike = quote.strike.unwrap_or(par_rate);
        quotes.push((quote.cap.maturity(), (strike - par_rate).abs(), strike, quote));
    }
    quotes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    quotes.dedup_by_key(|&mut (maturity, ..)| maturity);
    let mut caps = Vec::new();
    for (maturity, _, strike, quote) in quotes {
        let cap = quote.at_strike(rates)?;
        let Some(quoted_vol) = cap.at_vols(vols, rates)?.implied_vol(VolKind::Normal) else {
            continue;
        };
        let model_vol = cap.in_model(model)?.implied_vol(VolKind::Normal).unwrap_or(0.0);
        let (index, bucket) = (index.to_owned(), quote.name.clone());
        caps.push(RecordedCap { index, bucket, maturity, strike, quoted_vol, model_vol });
    }
    Ok(caps)
}
