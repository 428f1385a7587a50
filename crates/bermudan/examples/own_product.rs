//! A product that the engine does not know, run through exposure: a cash-or-nothing call.

use bermudan::paths::{self, BlackScholes, Exercised, Factor, Needs, PathValuer, State};
use bermudan::{
    Analysis, Component, CreditQuotes, Custom, Date, Fault, MarketView, Portfolio, Product, Quotes,
    RateQuotes, Resolved, Result, Risk, UnderlyingQuotes, date,
};
use statrs::function::erf::erfc;

/// Pays `cash` at `expiry` if the share is then above `strike`. Its terms know no market.
#[derive(Debug)]
struct Digital {
    share: &'static str,
    strike: f64,
    cash: f64,
    expiry: Date,
}

impl Product for Digital {
    fn resolve(&self, market: &dyn MarketView) -> std::result::Result<Resolved, Fault> {
        let underlying = market.underlying(self.share)?;
        let expiry = market.timeline().years_ahead(self.expiry.into())?;
        let (spot, model) = (Factor::Spot(underlying), market.model(underlying)?.clone());
        let needs = Needs::new([spot], expiry)?;
        let valuer =
            DigitalValuer { strike: self.strike, cash: self.cash, expiry, spot, model, needs };
        let price = valuer.at(0.0)?(valuer.model.spot());
        let component = Custom::new(price, valuer, [(expiry, self.cash)]);
        Ok(Resolved::new("digital", self.share, [Component::Custom(component)]))
    }
}

/// The same in one market, with its expiry in years.
struct DigitalValuer {
    strike: f64,
    cash: f64,
    expiry: f64,
    spot: Factor,
    model: BlackScholes,
    needs: Needs,
}

impl DigitalValuer {
    /// The value at `time` as a function of the spot, for a share that pays nothing: the discounted cash
    /// times N(d₂) of Black and Scholes.
    fn at(&self, time: f64) -> paths::Result<impl Fn(f64) -> f64 + use<>> {
        let (rates, vols) = (self.model.rates(), self.model.vols());
        let discount = rates.discount(self.expiry)? / rates.discount(time)?;
        let variance = (vols.variance(self.expiry)? - vols.variance(time)?).max(f64::MIN_POSITIVE);
        let (strike, cash) = (self.strike, self.cash);
        Ok(move |spot: f64| {
            let d2 = ((spot / discount / strike).ln() - variance / 2.0) / variance.sqrt();
            cash * discount * erfc(-d2 / std::f64::consts::SQRT_2) / 2.0
        })
    }
}

impl PathValuer for DigitalValuer {
    fn needs(&self) -> &Needs {
        &self.needs
    }

    fn values(&self, state: &State, _: &[Exercised], values: &mut [f64]) -> paths::Result<()> {
        let value_at = self.at(state.time())?;
        values
            .iter_mut()
            .zip(state.now(self.spot)?)
            .for_each(|(value, &spot)| *value = value_at(spot));
        Ok(())
    }
}

fn risk() -> Result<Risk> {
    let quotes = Quotes::new(date(2026, 12, 18), "EUR", RateQuotes::new(0.03))
        .with_underlying("ACME", UnderlyingQuotes::new(100.0, 0.2))
        .with_credit("FUND", CreditQuotes::new(0.02));
    let digital = Digital { share: "ACME", strike: 110.0, cash: 1e6, expiry: date(2027, 12, 18) };
    Analysis::new(&Portfolio::new().with("FUND", digital), &quotes)?.sensitivities().exposure()
}

fn main() -> Result<()> {
    let risk = risk()?;
    let fund = risk.netting_set("FUND")?;
    let (pfe, cva) = (fund.summary.peak_pfe, fund.summary.cva.unwrap_or(0.0));
    println!("value {:.0}, peak PFE {pfe:.0}, CVA {cva:.0}", fund.value);
    for row in risk.sensitivities.iter().flatten() {
        println!("  CVA per 1.0 of {} {}: {:.0}", row.factor, row.name, row.cva.unwrap_or(0.0));
    }
    Ok(())
}

/// A bought option's discounted EE is its price, so its CVA is the price × loss × chance of default.
#[test]
fn its_cva_and_that_delta_have_their_closed_forms() {
    let risk = risk().unwrap();
    let fund = risk.netting_set("FUND").unwrap();
    // d₂ = (ln(100/110) + 0.01) / 0.2 = −0.42655, N(d₂) = 0.334853, and its density is 0.364251.
    let discounted_cash = 1e6 * (-0.03_f64).exp();
    approx::assert_relative_eq!(fund.value, discounted_cash * 0.334853, max_relative = 1e-5);
    let loss = 0.6 * -(-0.02_f64).exp_m1();
    assert!(
        (fund.summary.cva.unwrap() - loss * fund.value).abs()
            < 4.0 * fund.summary.cva_stderr.unwrap()
    );

    let delta = discounted_cash * 0.364251 / (100.0 * 0.2);
    let row = &risk.sensitivities.unwrap()[0];
    approx::assert_relative_eq!(row.value.unwrap(), delta, max_relative = 1e-3);
    assert!((row.cva.unwrap() - loss * delta).abs() < 4.0 * row.cva_stderr.unwrap());
}
