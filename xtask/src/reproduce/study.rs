//! The market, contracts, scenarios and seeds that all experiments share.

use std::sync::Arc;

use bermudan_analytics::Cos;
use bermudan_core::{Bermudan, Schedule, Valuer};
use bermudan_lsm::{Lsm, Variant};
use bermudan_market::{BlackScholes, Paths, derive_seed};
use bermudan_rlnn::{RlnnOpt, StaticHedge};
use statrs::statistics::{Data, OrderStatistics};

use super::method::Method;
use crate::Result;

/// Training and validation paths, in every experiment but the first.
const PATHS: usize = 5_000;
/// Each put's name, strike, and price by quadrature of the transition density.
const PUTS: [(&str, f64, f64); 3] =
    [("ATM", 1.0, 0.05642377264), ("ITM", 1.1, 0.11341223740), ("OTM", 0.9, 0.02228683468)];

pub(super) struct Study {
    pub(super) quick: bool,
    /// Every experiment is repeated for each. The figures of single runs show the first.
    pub(super) seeds: Vec<u64>,
    pub(super) model: BlackScholes,
    pub(super) puts: Vec<Put>,
}

pub(super) struct Put {
    pub(super) name: &'static str,
    pub(super) option: Bermudan,
    pub(super) known_price: f64,
    pub(super) cos: Arc<Cos>,
    pub(super) hedge: Arc<StaticHedge>,
}

impl Put {
    pub(super) fn title(&self) -> String {
        format!("{} put, strike {}", self.name, self.option.strike())
    }
}

impl Study {
    pub(super) fn new(quick: bool) -> Result<Self> {
        let model = BlackScholes::new(1.0, 0.06, 0.2)?;
        let put = |(name, strike, known_price)| {
            let option = Bermudan::put(strike, Schedule::evenly(1.0, 4)?)?;
            let cos = Cos::builder().fit(&option, &model)?.into();
            let hedge = StaticHedge::builder().fit(&option, &model)?.into();
            Ok(Put { name, option, known_price, cos, hedge })
        };
        let puts = PUTS.into_iter().map(put).collect::<Result<_>>()?;
        Ok(Self { quick, seeds: (1..=if quick { 3 } else { 9 }).collect(), model, puts })
    }

    /// Paths of `law` that no method was trained on.
    pub(super) fn validation(law: &BlackScholes, times: &[f64], seed: u64) -> Result<Paths> {
        Ok(law.simulate(times, PATHS, derive_seed(seed, &[u64::from_be_bytes(*b"validate")]))?)
    }

    /// The paper's LSM.
    pub(super) fn lsm(&self, put: &Put, seed: u64) -> Result<Lsm> {
        let builder = Lsm::builder().variant(Variant::TsitsiklisVanRoy).paths(PATHS).seed(seed);
        Ok(builder.fit(&put.option, &self.model)?)
    }

    /// Fits one of the methods that are compared with COS.
    pub(super) fn valuer(&self, method: Method, put: &Put, seed: u64) -> Result<Arc<dyn Valuer>> {
        let (option, model) = (&put.option, &self.model);
        Ok(match method {
            Method::Cos => put.cos.clone(),
            Method::Hedge => put.hedge.clone(),
            Method::RlnnOpt => {
                Arc::new(RlnnOpt::default().paths(PATHS).seed(seed).fit(option, model)?)
            }
            Method::Lsm2001 => Arc::new(Lsm::builder().paths(PATHS).seed(seed).fit(option, model)?),
            Method::Lsm => Arc::new(self.lsm(put, seed)?),
            other => return Err(format!("{} gives no values by itself", other.name()).into()),
        })
    }
}

pub(super) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    Data::new(values.into_iter().collect::<Vec<_>>()).quantile(share)
}

pub(super) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}

/// The names of the two [`sizes`], and the place of the second.
pub(super) const SIZES: [&str; 2] = ["RMS", "largest"];
pub(super) const LARGEST: usize = 1;

/// The root mean square of the differences, and the largest.
pub(super) fn sizes(values: &[f64], exact: &[f64]) -> [f64; 2] {
    let squares: f64 = gaps(values, exact).map(|gap| gap * gap).sum();
    let largest = gaps(values, exact).max_by(f64::total_cmp).unwrap_or(f64::NAN);
    [(squares / values.len() as f64).sqrt(), largest]
}

/// The size of each difference.
pub(super) fn gaps<'a>(values: &'a [f64], exact: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    values.iter().zip(exact).map(|(value, exact)| (value - exact).abs())
}
