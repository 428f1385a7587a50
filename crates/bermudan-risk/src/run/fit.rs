//! From a method's name to a fitted contract, whether that is on a spot or on a swap.

use std::sync::Arc;

use bermudan_analytics::{Cos, CosBuilder};
use bermudan_core::Bermudan;
use bermudan_lsm::{Lsm, LsmBuilder, Variant};
use bermudan_market::derive_seed;
use bermudan_rlnn::{Rlnn, RlnnOpt};

use super::Run;
use super::figures::Figures;
use super::network_kinds::{Fitted, Network, Route};
use super::networks::Shelved;
use crate::{LsmVariant, Method, Result, Settings};

const TRAINING_PATHS: usize = 50_000;
const FRESH_PATHS: usize = 10_000;
const LSM_DEGREE: usize = 3;
/// COS is the reference for the other methods, and these digits cost it little.
const COS_TOLERANCE: f64 = 1e-10;

/// The uses of the seed, beside the scenarios. No stream depends on a trade's id or place.
#[derive(Clone, Copy)]
pub(super) enum Stream {
    Training = 1,
    Bounds,
    Backtest,
}

/// A contract fitted by the run's method. Its amounts are in the contract's own currency.
pub(super) struct Fit<N: Network> {
    /// The method that was used, which for a forward may not be the run's.
    pub(super) method: Method,
    pub(super) valuer: N::Valuer,
    /// The network behind the valuer, if there is one.
    pub(super) network: Option<Arc<N>>,
    /// The `hedge` fit against which a method with no error estimate of its own is checked.
    pub(super) reference: Option<Arc<N>>,
}

impl<N: Network> Fit<N> {
    /// The price, and what is known of its error.
    pub(super) fn figures(&self) -> Figures {
        let price = N::price(&self.valuer);
        let price_error = match &self.reference {
            Some(reference) => Some((price - N::price(&N::valuer(reference))).abs()),
            None => N::price_error(&self.valuer),
        };
        let stderr = if self.method == Method::Lsm { N::price_error(&self.valuer) } else { None };
        Figures { price, price_error, stderr, ..Figures::default() }
    }
}

impl Method {
    /// Whether it learns from simulated paths.
    #[doc(hidden)]
    pub fn is_monte_carlo(self) -> bool {
        matches!(self, Self::RlnnOpt | Self::Rlnn | Self::Lsm)
    }

    /// Whether it gives a static hedge.
    #[doc(hidden)]
    pub fn fits_a_network(self) -> bool {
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

    /// The paths on which a Monte Carlo method learns.
    #[doc(hidden)]
    pub fn training_paths(&self) -> usize {
        self.paths.unwrap_or(TRAINING_PATHS)
    }

    /// The paths on which a fit is used: scenarios, bounds and backtests.
    pub(super) fn fresh_paths(&self) -> usize {
        self.paths.unwrap_or(FRESH_PATHS)
    }

    /// Of the polynomial of `lsm`.
    #[doc(hidden)]
    pub fn degree(&self) -> usize {
        self.lsm_degree.unwrap_or(LSM_DEGREE)
    }

    pub(super) fn cos_builder(&self) -> CosBuilder {
        Cos::builder().tolerance(self.tolerance.min(COS_TOLERANCE))
    }

    fn lsm_builder(&self) -> LsmBuilder {
        let variant = match self.lsm_variant {
            LsmVariant::LongstaffSchwartz => Variant::LongstaffSchwartz,
            LsmVariant::TsitsiklisVanRoy => Variant::TsitsiklisVanRoy,
        };
        let builder =
            Lsm::builder().paths(self.training_paths()).seed(self.stream(Stream::Training));
        builder.degree(self.degree()).variant(variant)
    }

    fn route(&self, method: Method, nodes: Option<usize>) -> Route {
        let (paths, seed) = (self.training_paths(), self.stream(Stream::Training));
        let (optimised, plain) =
            (RlnnOpt::default().paths(paths).seed(seed), Rlnn::default().paths(paths).seed(seed));
        match method {
            Method::Hedge => Route::Hedge { tolerance: self.tolerance, nodes },
            Method::RlnnOpt => Route::RlnnOpt(nodes.into_iter().fold(optimised, RlnnOpt::nodes)),
            Method::Rlnn => Route::Rlnn(nodes.into_iter().fold(plain, Rlnn::nodes)),
            Method::Cos => Route::Cos(self.cos_builder()),
            Method::Lsm => Route::Lsm(self.lsm_builder()),
        }
    }
}

impl Run<'_> {
    /// A fit with no `reference`.
    pub(super) fn unchecked_fit<N: Shelved>(
        &self,
        contract: &N::Contract,
        model: &N::Model,
    ) -> Result<Fit<N>> {
        let (method, nodes) = match N::is_option(contract) {
            true => (self.method(), self.settings.nodes),
            false => (Method::Hedge, None),
        };
        let Fitted { valuer, network } = match self.networks {
            Some(saved) => Fitted::of(saved.find(contract, model)?),
            None => N::fit(self.settings.route(method, nodes), contract, model)?,
        };
        Ok(Fit { method, valuer, network, reference: None })
    }

    pub(super) fn fit<N: Shelved>(
        &self,
        contract: &N::Contract,
        model: &N::Model,
    ) -> Result<Fit<N>> {
        let mut fit = self.unchecked_fit(contract, model)?;
        // A standard error misses the bias, and a fixed node count was never held to a tolerance.
        if fit.method.is_monte_carlo() || self.nodes().is_some() {
            fit.reference = Some(self.accurate(contract, model)?);
        }
        Ok(fit)
    }

    /// The `hedge` fit that meets the tolerance, whatever the method and the node count.
    fn accurate<N: Network>(&self, contract: &N::Contract, model: &N::Model) -> Result<Arc<N>> {
        Ok(Arc::new(N::hedge(self.settings.tolerance, None, contract, model)?))
    }

    /// The fit's own network, or that of `hedge` for a method that has none.
    pub(super) fn network_of<N: Network>(
        &self,
        fit: &Fit<N>,
        contract: &N::Contract,
        model: &N::Model,
    ) -> Result<Arc<N>> {
        match fit.network.as_ref().or(fit.reference.as_ref()) {
            Some(network) => Ok(network.clone()),
            None => self.accurate(contract, model),
        }
    }

    /// The fixed node count of the networks that this run values with.
    pub fn nodes(&self) -> Option<usize> {
        let nodes = self.networks.map_or(self.settings.nodes, |saved| saved.nodes);
        nodes.filter(|_| self.method().fits_a_network())
    }
}
