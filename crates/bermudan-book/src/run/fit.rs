//! From a method's name to a fitted valuer.

use std::sync::Arc;

use bermudan_analytics::{Cos, CosBuilder};
use bermudan_core::{Bermudan, SpotRange, Valuer};
use bermudan_lsm::{Lsm, LsmBuilder, Variant};
use bermudan_market::{BlackScholes, derive_seed};
use bermudan_rlnn::internal::SparseHedge;
use bermudan_rlnn::{Rlnn, RlnnOpt, StaticHedge};

use super::Run;
use super::jobs::Job;
use super::price_results::Boundary;
use crate::model::Settings;
use crate::{LsmVariant, Method, Result};

const TRAINING_PATHS: usize = 50_000;
const FRESH_PATHS: usize = 10_000;
const BOUNDARY_DATES: usize = 60;
const LSM_DEGREE: usize = 3;
/// COS is the reference for the other methods, and these digits cost it little.
const COS_TOLERANCE: f64 = 1e-10;

/// The uses of the book's seed, beside the scenarios. No stream depends on a trade's id or place.
#[derive(Clone, Copy)]
pub(super) enum Stream {
    Training = 1,
    Bounds,
    Backtest,
}

pub(super) struct Fit {
    /// The method that was used, which for a forward may not be the book's.
    pub(super) method: Method,
    pub(super) valuer: Arc<dyn Valuer>,
    /// The network behind the valuer, if there is one.
    network: Option<Arc<StaticHedge>>,
    /// The `hedge` fit against which a method with no error estimate of its own is checked.
    pub(super) reference: Option<Arc<StaticHedge>>,
    /// The size of the price's error, in currency.
    pub(super) error: Option<f64>,
    /// The vol to expiry, if it is not the underlying's.
    pub(super) own_vol: Option<f64>,
}

impl Fit {
    pub(super) fn has_network(&self) -> bool {
        self.network.is_some()
    }
}

impl Method {
    pub(super) fn is_monte_carlo(self) -> bool {
        matches!(self, Self::RlnnOpt | Self::Rlnn | Self::Lsm)
    }

    pub(super) fn fits_a_network(self) -> bool {
        matches!(self, Self::Hedge | Self::RlnnOpt | Self::Rlnn)
    }

    /// A forward has no exercise to learn, and `hedge` replicates it exactly.
    pub(super) fn for_contract(self, contract: &Bermudan) -> Self {
        if contract.payoff_type().is_option() { self } else { Self::Hedge }
    }
}

impl Settings {
    pub(super) fn stream(&self, stream: Stream) -> u64 {
        derive_seed(self.seed, &[u64::from_be_bytes(*b"bookseed"), stream as u64])
    }

    pub(super) fn training_paths(&self) -> usize {
        self.paths.unwrap_or(TRAINING_PATHS)
    }

    /// The paths on which a fit is used: scenarios, bounds and backtests.
    pub(super) fn fresh_paths(&self) -> usize {
        self.paths.unwrap_or(FRESH_PATHS)
    }

    pub(super) fn degree(&self) -> usize {
        self.lsm_degree.unwrap_or(LSM_DEGREE)
    }

    pub(super) fn cos(
        &self,
        contract: &Bermudan,
        model: &BlackScholes,
    ) -> bermudan_core::Result<Cos> {
        self.cos_builder().fit(contract, model)
    }

    pub(super) fn cos_builder(&self) -> CosBuilder {
        Cos::builder().tolerance(self.tolerance.min(COS_TOLERANCE))
    }

    /// The `hedge` fit that meets the tolerance, whatever the method and the node count.
    fn accurate(&self, job: Job) -> Result<StaticHedge> {
        Ok(StaticHedge::builder().tolerance(self.tolerance).fit(job.contract, job.model())?)
    }

    pub(super) fn lsm_builder(&self) -> LsmBuilder {
        let variant = match self.lsm_variant {
            LsmVariant::LongstaffSchwartz => Variant::LongstaffSchwartz,
            LsmVariant::TsitsiklisVanRoy => Variant::TsitsiklisVanRoy,
        };
        let builder =
            Lsm::builder().paths(self.training_paths()).seed(self.stream(Stream::Training));
        builder.degree(self.degree()).variant(variant)
    }

    /// The network of `method`, or of `hedge` if the method has none.
    pub(super) fn network(&self, method: Method, job: Job) -> Result<StaticHedge> {
        let (paths, seed) = (self.training_paths(), self.stream(Stream::Training));
        let nodes = self.nodes.filter(|_| job.contract.payoff_type().is_option());
        // The three builders share method names, but no trait.
        macro_rules! fit {
            ($builder:expr) => {
                match nodes {
                    Some(nodes) => $builder.nodes(nodes).fit(job.contract, job.model())?,
                    None => $builder.fit(job.contract, job.model())?,
                }
            };
        }
        Ok(match method.for_contract(job.contract) {
            Method::RlnnOpt => fit!(RlnnOpt::default().paths(paths).seed(seed)),
            Method::Rlnn => fit!(Rlnn::default().paths(paths).seed(seed)),
            Method::Hedge => fit!(StaticHedge::builder().tolerance(self.tolerance)),
            Method::Lsm | Method::Cos => self.accurate(job)?,
        })
    }
}

impl Run<'_> {
    pub(super) fn fit(&self, job: Job) -> Result<Fit> {
        let settings = &self.book.settings;
        let method = self.method().for_contract(job.contract);
        let (valuer, network): (Arc<dyn Valuer>, _) = match (self.networks, method) {
            (Some(saved), _) => {
                let network = saved.find(job)?;
                (network.clone(), Some(network))
            }
            (None, Method::Cos) => (Arc::new(settings.cos(job.contract, job.model())?), None),
            (None, Method::Lsm) => {
                (Arc::new(settings.lsm_builder().fit(job.contract, job.model())?), None)
            }
            (None, _) => {
                let network = Arc::new(settings.network(method, job)?);
                (network.clone(), Some(network))
            }
        };
        // A standard error misses the bias, and a fixed node count was never held to a tolerance.
        let unchecked =
            method.is_monte_carlo() || (method == Method::Hedge && self.nodes().is_some());
        if !unchecked {
            return Ok(Fit {
                method,
                error: valuer.price_error(),
                valuer,
                network,
                reference: None,
                own_vol: job.own_vol(),
            });
        }
        let accurate = settings.accurate(job)?;
        let error = Some((valuer.price() - accurate.price()).abs());
        Ok(Fit {
            method,
            valuer,
            network,
            reference: Some(Arc::new(accurate)),
            error,
            own_vol: job.own_vol(),
        })
    }

    /// Whether [`fit_for`](Self::fit_for) keeps only the periods that will be read.
    pub(super) fn is_sparse(&self, job: Job) -> bool {
        self.method() == Method::Hedge && self.nodes().is_none() && SparseHedge::suits(job.contract)
    }

    /// A [`fit`](Self::fit) that need only give values at these rising `times`.
    pub(super) fn fit_for(&self, job: Job, times: &[f64]) -> Result<Fit> {
        if !self.is_sparse(job) {
            return self.fit(job);
        }
        let tolerance = self.book.settings.tolerance;
        let valuer = match self.networks {
            Some(saved) => SparseHedge::of(&*saved.find(job)?, times)?,
            None => SparseHedge::fit(job.contract, job.model(), tolerance, times)?,
        };
        Ok(Fit {
            method: Method::Hedge,
            error: valuer.price_error(),
            valuer: Arc::new(valuer),
            network: None,
            reference: None,
            own_vol: job.own_vol(),
        })
    }

    /// The fixed node count of the networks that this run values with.
    pub(super) fn nodes(&self) -> Option<usize> {
        let nodes = self.networks.map_or(self.book.settings.nodes, |saved| saved.nodes());
        nodes.filter(|_| self.method().fits_a_network())
    }

    /// The fit's own network, or that of `hedge` for a method that has none.
    pub(super) fn network_of(&self, fit: &Fit, job: Job) -> Result<Arc<StaticHedge>> {
        match fit.network.as_ref().or(fit.reference.as_ref()) {
            Some(network) => Ok(network.clone()),
            None => Ok(Arc::new(self.book.settings.accurate(job)?)),
        }
    }
}

/// Where the holder exercises, on up to [`BOUNDARY_DATES`] of a Bermudan's dates.
pub(super) fn boundaries(valuer: &dyn Valuer) -> Result<Vec<Boundary>> {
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
