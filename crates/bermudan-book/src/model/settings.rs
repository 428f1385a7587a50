//! The settings of a run, which stand in `[simulation]` and which flags override.

use std::fmt;
use std::str::FromStr;

use bermudan_core::check;
use bermudan_core::limits::MAX_PATHS;
use bermudan_input::words::choose;
use bermudan_market::Sampling;

use super::horizons::Horizons;
use crate::{Error, Result};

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

/// A setting that is `None` was not given, and takes the default of whatever uses it.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) method: Method,
    /// The price error aimed at, as a fraction of the strike.
    pub(crate) tolerance: f64,
    pub(crate) paths: Option<usize>,
    pub(crate) seed: u64,
    pub(crate) horizons: Horizons,
    pub(crate) measure: Measure,
    pub(crate) sampling: Sampling,
    pub(crate) pfe_quantile: f64,
    pub(crate) nodes: Option<usize>,
    pub(crate) lsm_degree: Option<usize>,
    pub(crate) lsm_variant: LsmVariant,
    pub(crate) allocate: bool,
    pub(crate) sensitivities: bool,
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
            pfe_quantile: 0.99,
            nodes: None,
            lsm_degree: None,
            lsm_variant: LsmVariant::default(),
            allocate: false,
            sensitivities: false,
        }
    }
}

impl Settings {
    pub(crate) fn check_paths(paths: usize) -> bermudan_core::Result<usize> {
        check::count("paths", paths, 1, MAX_PATHS)
    }

    pub(crate) fn check_quantile(quantile: f64) -> bermudan_core::Result<f64> {
        if quantile > 0.0 && quantile <= 1.0 {
            return Ok(quantile);
        }
        let reason = format!("must be above 0 and at most 1, such as 0.99, not {quantile}");
        Err(bermudan_core::Error::invalid("pfe_quantile", reason))
    }

    pub(crate) fn check_nodes(nodes: usize) -> bermudan_core::Result<usize> {
        check::count("nodes", nodes, 1, 100_000)
    }

    pub(crate) fn check_degree(degree: usize) -> bermudan_core::Result<usize> {
        check::count("lsm_degree", degree, 1, 8)
    }
}
