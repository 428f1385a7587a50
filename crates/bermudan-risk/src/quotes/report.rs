//! Values each quote again on the market that was built from it.

use bermudan_market::RateCurve;

use super::cds::Contract;
use super::{DefaultRisk, Quoted, Quotes};
use crate::curve_graph::CurveId;
use crate::market::HOME;
use crate::{CurvePillar, Market, MarketReport, RepricedQuote, Result};

/// What our own credit is called.
const OWN: &str = "own";

impl Quotes {
    /// Builds the market, and gives its curves and each par quote's value on them.
    ///
    /// # Errors
    /// If the quotes do not [build](Self::build).
    pub fn report(&self) -> Result<MarketReport> {
        let market = &self.build()?;
        let mut report = MarketReport::default();
        self.report_par_quotes(market, &mut report.quotes)?;
        self.report_fx_smiles(market, &mut report.quotes)?;
        self.report_cap_vols(market, &mut report.quotes)?;
        for currency in &market.currencies {
            let name = currency.name.as_deref().unwrap_or("market");
            report.curves.extend(pillars(market, name, "discount", &currency.rates)?);
        }
        for index in &market.indices {
            if let Some(curve) = &index.curve {
                report.curves.extend(pillars(market, &index.name, "forecast", curve)?);
            }
        }
        let theirs =
            self.credit.iter().map(|(name, quotes)| (&name[..], quotes, market.credit.get(name)));
        let own = self.own_credit.iter().map(|quotes| (OWN, quotes, market.own_credit.as_ref()));
        for (name, quotes, credit) in theirs.chain(own) {
            let Some(curve) = credit.map(|credit| credit.hazard_rates()) else { continue };
            report.curves.extend(pillars(market, name, "survival", curve)?);
            let DefaultRisk::CdsSpreads(spreads) = &quotes.risk else { continue };
            for contract in Contract::all(spreads, market.timeline, &market.currencies[HOME].rates)?
            {
                let model = contract
                    .par_spread(quotes.recovery, |time| curve.integral(time).unwrap_or(f64::NAN));
                let Contract { quote, maturity: time, .. } = contract;
                report.quotes.push(RepricedQuote {
                    name: name.to_owned(),
                    instrument: "cds",
                    bucket: quote.bucket,
                    time,
                    date: market.date(time),
                    quote: quote.value,
                    model,
                });
            }
        }
        Ok(report)
    }

    fn report_par_quotes(&self, market: &Market, rows: &mut Vec<RepricedQuote>) -> Result<()> {
        let bare = self.bare_market()?;
        for repriced in self.curves(&bare)?.repriced() {
            let quote = repriced.quote;
            rows.push(RepricedQuote {
                name: match repriced.curve {
                    CurveId::Index(place) => self.indices[place].index.name.to_string(),
                    CurveId::Discount(currency) => self.pair_name(currency),
                },
                instrument: quote.instrument.name(),
                bucket: quote.bucket.clone(),
                time: repriced.pillar,
                date: market.date(repriced.pillar),
                quote: quote.as_quoted(quote.value),
                model: quote.as_quoted(repriced.par_value),
            });
        }
        Ok(())
    }

    /// Prices each quoted cap at the stripped vols, and finds its flat vol again.
    fn report_cap_vols(&self, market: &Market, rows: &mut Vec<RepricedQuote>) -> Result<()> {
        for (quotes, index) in self.indices.iter().zip(&market.indices) {
            let Some(vols) = &index.cap_vols else { continue };
            let rates =
                &market.currencies[market.currency_number(quotes.index.currency.as_deref())?].rates;
            for quote in vols.quotes() {
                let (cap, time) = (quote.at_strike(rates)?, quote.cap.maturity());
                rows.push(RepricedQuote {
                    name: index.name.clone(),
                    instrument: "cap_vol",
                    bucket: quote.name.clone(),
                    time,
                    date: market.date(time),
                    quote: quote.vol,
                    // A cap with no time value has the same price at any vol near its quote.
                    model: cap.at_vols(vols, rates)?.implied_vol(vols.kind()).unwrap_or(quote.vol),
                });
            }
        }
        Ok(())
    }

    /// Reads the smile at the strikes of each quoted expiry.
    fn report_fx_smiles(&self, market: &Market, rows: &mut Vec<RepricedQuote>) -> Result<()> {
        type Combination = fn([f64; 3]) -> f64;
        let risk_reversal: Combination = |[put, _, call]| call - put;
        let butterfly: Combination = |[put, straddle, call]| put.midpoint(call) - straddle;
        for (currency, (code, foreign)) in (HOME + 1..).zip(&self.foreign) {
            let underlying =
                market.currencies[currency].exchange_rate.map(|it| &market.underlyings[it]);
            let (Some(quotes), Some(underlying)) = (&foreign.smile, underlying) else { continue };
            let Some(smile) = &underlying.smile else { continue };
            let slices = foreign.smile_slices(
                code,
                self.currency.as_deref(),
                &underlying.model,
                market.timeline,
            )?;
            for (instrument, quoted, combination) in [
                ("fx_risk_reversal", &quotes.risk_reversals, risk_reversal),
                ("fx_butterfly", &quotes.butterflies, butterfly),
            ] {
                let Quoted::Points(points) = quoted else { continue };
                for point in points {
                    let time = market.timeline.years(point.time)?;
                    let Some(slice) = slices.iter().find(|slice| slice.expiry == time) else {
                        continue;
                    };
                    let mut vols = [0.0; 3];
                    for (vol, strike) in vols.iter_mut().zip(slice.strikes) {
                        *vol = (smile.vols(strike, time)?.variance(time)? / time).sqrt();
                    }
                    rows.push(RepricedQuote {
                        name: self.pair_name(currency),
                        instrument,
                        bucket: point.bucket.clone(),
                        time,
                        date: market.date(time),
                        quote: point.value,
                        model: combination(vols),
                    });
                }
            }
        }
        Ok(())
    }
}

fn pillars(
    market: &Market,
    name: &str,
    kind: &'static str,
    curve: &RateCurve,
) -> Result<Vec<CurvePillar>> {
    let mut since = 0.0;
    let pillar = |&(time, zero_rate): &(f64, f64)| {
        Ok(CurvePillar {
            name: name.to_owned(),
            kind,
            time,
            date: market.date(time),
            discount_factor: curve.discount(time)?,
            zero_rate,
            forward_rate: curve.forward(std::mem::replace(&mut since, time))?,
        })
    };
    curve.points().iter().map(pillar).collect()
}
