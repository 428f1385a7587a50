//! The settings of a run.

use std::fmt;
use std::str::FromStr;

use bermudan_base::Timeline;
use bermudan_base::words::choose;
use bermudan_core::check;
use bermudan_core::limits::MAX_PATHS;
use bermudan_market::Sampling;

use crate::{Error, Horizons, Result, RiskFactor};

/// Gives an enum `Display` and `FromStr` from one list of names.
macro_rules! named {
    ($type:ident { $($name:literal => $variant:ident),+ }) => {
        impl fmt::Display for $type {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.pad(match self { $(Self::$variant => $name),+ })
            }
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                Ok(choose(text, &[$(($name, Self::$variant)),+])?)
            }
        }
    };
}

/// How trades are valued. It parses from, and prints as, the name beside each variant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// `hedge`: the network, fitted on quadrature nodes to a tolerance.
    #[default]
    Hedge,
    /// `rlnn-opt`: the network on simulated paths, with least-squares weights.
    RlnnOpt,
    /// `rlnn`: the network on simulated paths, with Adam on every parameter.
    Rlnn,
    /// `lsm`: least-squares Monte Carlo.
    Lsm,
    /// `cos`: the Fourier-cosine expansion.
    Cos,
}

named!(Method { "hedge" => Hedge, "rlnn-opt" => RlnnOpt, "rlnn" => Rlnn, "lsm" => Lsm, "cos" => Cos });

/// The law of the scenarios. Values are risk-neutral under either.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Measure {
    /// `risk-neutral`: the model in which trades are valued.
    #[default]
    RiskNeutral,
    /// `real-world`: each underlying's `real_world` drift and vol.
    RealWorld,
}

named!(Measure { "risk-neutral" => RiskNeutral, "real-world" => RealWorld });

/// The model in which an exposure run values an option on rates. The paths are the same under either.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Valuation {
    /// `common`: its currency's one model. Discounted values are martingales, but start away from the prices.
    Common,
    /// `own`: the model in which it is priced. Values start from the prices, and then drift.
    Own,
}

named!(Valuation { "common" => Common, "own" => Own });

/// What [`Method::Lsm`] regresses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LsmVariant {
    /// `longstaff-schwartz`: realised cash flows, on the paths in the money.
    #[default]
    LongstaffSchwartz,
    /// `tsitsiklis-van-roy`: the next date's values, on all paths.
    TsitsiklisVanRoy,
}

named!(LsmVariant { "longstaff-schwartz" => LongstaffSchwartz, "tsitsiklis-van-roy" => TsitsiklisVanRoy });

/// How an [`Analysis`](crate::Analysis) runs. A setting that is `None` takes the default of whatever uses it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// How trades are valued.
    pub method: Method,
    /// The price error aimed at, as a fraction of the strike or the notional. It is 1e-6 by default.
    pub tolerance: f64,
    /// By default 10,000 scenarios, and 50,000 paths to train on.
    pub paths: Option<usize>,
    /// Every random stream derives from it.
    pub seed: u64,
    /// The times at which exposure is measured.
    pub horizons: Horizons,
    /// The law of the scenarios.
    pub measure: Measure,
    /// How the scenarios are sampled.
    pub sampling: Sampling,
    /// By default it is [`Valuation::Own`] in a market with a swaption smile or cap vols, and
    /// otherwise common.
    pub valuation: Option<Valuation>,
    /// The quantile that PFE reports. It is 0.99 by default.
    pub pfe_quantile: f64,
    /// The number of options in each period's network, in place of the tolerance.
    pub nodes: Option<usize>,
    /// The degree of the polynomial that [`Method::Lsm`] fits.
    pub lsm_degree: Option<usize>,
    /// What [`Method::Lsm`] regresses.
    pub lsm_variant: LsmVariant,
    /// Whether an exposure run gives each trade's share of CVA and DVA.
    pub allocate: bool,
    /// Whether it gives the sensitivities of value, CVA and DVA to every quote.
    pub sensitivities: bool,
    /// The kinds of quote that the sensitivities are kept to. With none, they are to all.
    pub factors: Vec<RiskFactor>,
    /// Whether it gives each trade's own profile, as it does by default. A large book is faster without.
    pub trade_exposure: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::default(),
            tolerance: 1e-6,
            paths: None,
            seed: 1,
            horizons: Horizons::default(),
            measure: Measure::default(),
            sampling: Sampling::default(),
            valuation: None,
            pfe_quantile: 0.99,
            nodes: None,
            lsm_degree: None,
            lsm_variant: LsmVariant::default(),
            allocate: false,
            sensitivities: false,
            factors: Vec::new(),
            trade_exposure: true,
        }
    }
}

impl Settings {
    /// Passes settings that are all in range.
    #[doc(hidden)]
    pub fn check(&self, timeline: Timeline) -> bermudan_core::Result<()> {
        check::tolerance(self.tolerance)?;
        let counts = [
            ("paths", self.paths, MAX_PATHS),
            ("nodes", self.nodes, 100_000),
            ("lsm_degree", self.lsm_degree, 8),
        ];
        for (name, count, most) in counts {
            count.map(|count| check::count(name, count, 1, most)).transpose()?;
        }
        if !(self.pfe_quantile > 0.0 && self.pfe_quantile <= 1.0) {
            let reason =
                format!("must be above 0 and at most 1, such as 0.99, not {}", self.pfe_quantile);
            return Err(bermudan_core::Error::invalid("pfe_quantile", reason));
        }
        self.horizons
            .check(timeline)
            .map_err(|problem| bermudan_core::Error::invalid("horizons", problem))
    }
}
