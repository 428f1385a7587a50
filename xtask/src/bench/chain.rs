//! A chain of true Americans with cash dividends, priced and then inverted, beside QuantLib.

use std::fs;

use bermudan_listed::{American, BlackScholes, FiniteDifferences, ImpliedVol, PayoffType};
use cpu_time::ProcessTime;
use serde::{Deserialize, Serialize};

use super::tools::Tools;
use super::{duration, table};
use crate::Result;

const SPOT: f64 = 100.0;
const RATE: f64 = 0.04;
/// Quarterly, as (day, cash).
const DIVIDENDS: [(u32, f64); 8] =
    [(25, 0.8), (116, 0.8), (207, 0.8), (298, 0.8), (389, 0.8), (480, 0.8), (571, 0.8), (662, 0.8)];
/// A put and a call for each expiry and each strike make 2,000 options.
const EXPIRY_DAYS: [u32; 8] = [18, 46, 74, 137, 228, 319, 501, 683];
const STRIKES: u32 = 125;
/// Errors are measured, and QuantLib is timed, on one option in so many. It is odd, so that puts and
/// calls alternate.
const SAMPLED_EVERY: usize = 49;
/// The largest error allowed to either, as a share of the strike: a tenth of a cent on 100.
const ERROR: f64 = 1e-5;
const EXACT_TOLERANCE: f64 = 2e-8;
/// From the loosest to the default.
const TOLERANCES: [f64; 3] = [1e-4, 1e-5, 1e-6];

#[derive(Clone, Copy, Serialize)]
struct Terms {
    is_call: bool,
    strike: f64,
    days: u32,
    vol: f64,
    /// Known for the sample alone.
    exact: f64,
}

impl Terms {
    fn option(self) -> Result<American> {
        let payoff_type = if self.is_call { PayoffType::Call } else { PayoffType::Put };
        Ok(American::new(payoff_type, self.strike, f64::from(self.days) / 365.0)?)
    }

    fn model(self) -> Result<BlackScholes> {
        let dividends = DIVIDENDS.map(|(day, cash)| (f64::from(day) / 365.0, cash));
        Ok(BlackScholes::new(SPOT, RATE, self.vol)?.with_dividends(dividends)?)
    }

    fn price(self, tolerance: f64) -> Result<f64> {
        let method = FiniteDifferences::builder().tolerance(tolerance);
        Ok(method.fit(&self.option()?, &self.model()?)?.price())
    }
}

/// CPU seconds, and the largest error on the sample.
#[derive(Deserialize)]
struct Timing {
    setting: String,
    error: f64,
    pricing: f64,
    inverting: f64,
}

#[derive(Deserialize)]
struct QuantLib {
    version: String,
    #[serde(flatten)]
    on_sample: Timing,
}

/// Strikes reach 1.5 standard deviations each way, on a skew of 25% at the money.
fn chain() -> Vec<Terms> {
    let mut chain = Vec::new();
    for days in EXPIRY_DAYS {
        for step in 0..STRIKES {
            let deviations = 3.0 * f64::from(step) / f64::from(STRIKES - 1) - 1.5;
            let strike = SPOT * (0.25 * deviations * (f64::from(days) / 365.0).sqrt()).exp();
            let vol = 0.25 - 0.02 * deviations + 0.01 * deviations * deviations;
            chain.extend([false, true].map(|is_call| Terms {
                is_call,
                strike,
                days,
                vol,
                exact: 0.0,
            }));
        }
    }
    chain
}

pub(super) fn compare(tools: &Tools) -> Result<String> {
    eprintln!("timing a chain of Americans, which takes about three minutes");
    let chain = chain();
    let exact = |terms: &Terms| Ok(Terms { exact: terms.price(EXACT_TOLERANCE)?, ..*terms });
    let sample = chain.iter().step_by(SAMPLED_EVERY).map(exact).collect::<Result<Vec<_>>>()?;
    let file = tools.folder.join("chain.json");
    let given = serde_json::json!({
        "spot": SPOT, "rate": RATE, "dividends": DIVIDENDS, "options": sample, "error": ERROR,
    });
    fs::write(&file, given.to_string())?;
    let QuantLib { version, on_sample } = tools.ask("quantlib_chain.py", &[&file])?;
    let scale = chain.len() as f64 / sample.len() as f64;
    let theirs = Timing {
        pricing: scale * on_sample.pricing,
        inverting: scale * on_sample.inverting,
        ..on_sample
    };

    let row = |who: &str, timing: &Timing| {
        let ratio = (theirs.pricing + theirs.inverting) / (timing.pricing + timing.inverting);
        [
            format!("{who}, {}", timing.setting),
            format!("{:.1e}", timing.error),
            duration(timing.pricing),
            duration(timing.inverting),
            format!("{ratio:.0}x"),
        ]
    };
    let mut rows = vec![row(&format!("QuantLib {version}"), &theirs)];
    for tolerance in TOLERANCES {
        rows.push(row("bermudan", &ours(&chain, &sample, tolerance)?));
    }
    Ok(table(["2,000 Americans with dividends", "Error", "Pricing", "Inverting", "Ratio"], &rows))
}

fn ours(chain: &[Terms], sample: &[Terms], tolerance: f64) -> Result<Timing> {
    let start = ProcessTime::try_now()?;
    let quotes = chain.iter().map(|terms| terms.price(tolerance)).collect::<Result<Vec<_>>>()?;
    let pricing = start.try_elapsed()?.as_secs_f64();
    let search = ImpliedVol::builder().tolerance(tolerance);
    let mut worst_vol: f64 = 0.0;
    for (terms, &quote) in chain.iter().zip(&quotes) {
        // A quote that equals its payoff is refused, which is an answer too.
        if let Ok(implied) = search.of_american(&terms.option()?, &terms.model()?, quote) {
            worst_vol = worst_vol.max((implied.vol - terms.vol).abs());
        }
    }
    let inverting = start.try_elapsed()?.as_secs_f64() - pricing;
    let errors = sample.iter().zip(quotes.iter().step_by(SAMPLED_EVERY));
    let error =
        errors.map(|(terms, quote)| (quote - terms.exact).abs() / terms.strike).fold(0.0, f64::max);
    let setting = format!("tolerance {tolerance:e} (vols back to {worst_vol:.0e})");
    Ok(Timing { setting, error, pricing, inverting })
}
