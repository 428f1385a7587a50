//! Overrides of a book's settings, as flags and keyword arguments give them.

use bermudan_core::check;
use bermudan_input::Timeline;
use bermudan_market::Sampling;

use super::book::Book;
use super::horizons::Horizons;
use super::settings::{LsmVariant, Measure, Method, Settings};
use crate::{Result, Value};

/// Overrides of `[simulation]`. One that is refused leaves the book as it was.
///
/// # Errors
/// A setter fails if its value is outside the range that the book's key allows.
impl Book {
    /// How trades are valued.
    pub fn method(&self) -> Method {
        self.settings.method
    }

    /// Chooses how trades are valued.
    pub fn set_method(&mut self, method: Method) {
        self.settings.method = method;
    }

    /// Sets the price error aimed at, as a fraction of the strike.
    pub fn set_tolerance(&mut self, tolerance: f64) -> Result<()> {
        self.settings.tolerance = check::tolerance(tolerance)?;
        Ok(())
    }

    /// Sets the number of simulated paths.
    pub fn set_paths(&mut self, paths: usize) -> Result<()> {
        self.settings.paths = Some(Settings::check_paths(paths)?);
        Ok(())
    }

    /// Sets the seed from which every random stream derives.
    pub fn set_seed(&mut self, seed: u64) {
        self.settings.seed = seed;
    }

    /// Sets the horizons: a step such as `"1W"`, a list of times such as `"0.5,1Y,2028-12-18"`, or
    /// `"auto"` for those that follow the trades.
    pub fn set_horizons(&mut self, horizons: impl Into<Value>) -> Result<()> {
        let timeline = Timeline::new(self.valuation_date);
        let horizons = Horizons::from_value(&horizons.into(), timeline);
        self.settings.horizons = horizons.map_err(|error| error.at("horizons"))?;
        Ok(())
    }

    /// Whether an exposure run gives each trade's share of CVA and DVA.
    pub fn set_allocate(&mut self, allocate: bool) {
        self.settings.allocate = allocate;
    }

    /// Whether an exposure run gives the sensitivities of value, CVA and DVA to every quote.
    pub fn set_sensitivities(&mut self, sensitivities: bool) {
        self.settings.sensitivities = sensitivities;
    }

    /// Chooses the law of the scenarios.
    pub fn set_measure(&mut self, measure: Measure) {
        self.settings.measure = measure;
    }

    /// Chooses how simulated scenarios are sampled.
    pub fn set_sampling(&mut self, sampling: Sampling) {
        self.settings.sampling = sampling;
    }

    /// Sets the quantile that PFE reports, such as 0.99.
    pub fn set_pfe_quantile(&mut self, quantile: f64) -> Result<()> {
        self.settings.pfe_quantile = Settings::check_quantile(quantile)?;
        Ok(())
    }

    /// Fixes the number of options in each period's network.
    pub fn set_nodes(&mut self, nodes: usize) -> Result<()> {
        self.settings.nodes = Some(Settings::check_nodes(nodes)?);
        Ok(())
    }

    /// Sets the degree of the polynomial that [`Method::Lsm`] fits.
    pub fn set_lsm_degree(&mut self, degree: usize) -> Result<()> {
        self.settings.lsm_degree = Some(Settings::check_degree(degree)?);
        Ok(())
    }

    /// Chooses what [`Method::Lsm`] regresses.
    pub fn set_lsm_variant(&mut self, variant: LsmVariant) {
        self.settings.lsm_variant = variant;
    }
}
