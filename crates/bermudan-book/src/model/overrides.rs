//! Overrides of a book's settings, as flags and keyword arguments give them.

use std::str::FromStr;

use bermudan_input::{Cell, Notation};
use bermudan_market::Sampling;
use bermudan_risk::{Horizons, Settings};

use super::book::Book;
use crate::{Error, LsmVariant, Measure, Method, Problem, Result, RiskFactor, Value};

/// The choice of a setting that has this name.
pub(crate) fn by_name<T: FromStr<Err = Error>>(name: &str) -> std::result::Result<T, Problem> {
    name.parse().map_err(|error: Error| error.problems()[0].clone())
}

/// A list of the names of factors, or one text with commas between them.
pub(crate) fn factors(cell: Cell) -> std::result::Result<Vec<RiskFactor>, Problem> {
    let texts: Vec<String> = match cell {
        Cell::List([]) => return Err(Problem::new("the list is empty")),
        Cell::List(items) => {
            items.iter().map(|item| Cell::of(item).name()).collect::<std::result::Result<_, _>>()?
        }
        _ => vec![cell.name()?],
    };
    let names = texts.iter().flat_map(|text| text.split(','));
    names.map(by_name).collect()
}

/// `auto`, `own`, a step or a list of times.
pub(crate) fn horizons(cell: Cell) -> std::result::Result<Horizons, Problem> {
    let is = |word: &str| cell.as_text().is_some_and(|text| text.trim().eq_ignore_ascii_case(word));
    if is("auto") {
        return Ok(Horizons::Automatic);
    } else if is("own") {
        return Ok(Horizons::Own);
    }
    match cell.as_text().and_then(bermudan_input::step) {
        Some(step) => step.map(Horizons::Step),
        None => Notation::default().whens(cell).map(Horizons::List),
    }
}

/// Overrides of `[simulation]`. One that is refused leaves the book as it was.
///
/// # Errors
/// A setter fails if its value is outside the range that the book's key allows.
impl Book {
    /// How trades are valued.
    pub fn method(&self) -> Method {
        self.analysis.settings.method
    }

    /// Chooses how trades are valued.
    pub fn set_method(&mut self, method: Method) {
        self.analysis.settings.method = method;
    }

    /// Sets the price error aimed at, as a fraction of the strike.
    pub fn set_tolerance(&mut self, tolerance: f64) -> Result<()> {
        self.change(|settings| settings.tolerance = tolerance)
    }

    /// Sets the number of simulated paths.
    pub fn set_paths(&mut self, paths: usize) -> Result<()> {
        self.change(|settings| settings.paths = Some(paths))
    }

    /// Sets the seed from which every random stream derives.
    pub fn set_seed(&mut self, seed: u64) {
        self.analysis.settings.seed = seed;
    }

    /// Sets the horizons: a step such as `"1W"`, a list of times such as `"0.5,1Y,2028-12-18"`, or
    /// `"auto"` for those that follow the trades, or `"own"` for those of each netting set alone.
    pub fn set_horizons(&mut self, horizons: impl Into<Value>) -> Result<()> {
        let horizons =
            self::horizons(Cell::of(&horizons.into())).map_err(|problem| problem.at("horizons"))?;
        self.change(|settings| settings.horizons = horizons)
    }

    /// Whether an exposure run gives each trade's share of CVA and DVA.
    pub fn set_allocate(&mut self, allocate: bool) {
        self.analysis.settings.allocate = allocate;
    }

    /// Whether an exposure run gives the sensitivities of value, CVA and DVA to every quote.
    pub fn set_sensitivities(&mut self, sensitivities: bool) {
        self.analysis.settings.sensitivities = sensitivities;
    }

    /// Asks for the sensitivities to these kinds of quote alone: a list of the names of
    /// [`RiskFactor`]s, or one text with commas between them.
    ///
    /// # Errors
    /// If a name is unknown.
    pub fn set_factors(&mut self, names: impl Into<Value>) -> Result<()> {
        let factors = factors(Cell::of(&names.into()));
        self.analysis.settings.factors = factors.map_err(|problem| problem.at("factors"))?;
        self.set_sensitivities(true);
        Ok(())
    }

    /// Whether an exposure run gives each trade's own profile, as it does by default.
    pub fn set_trade_exposure(&mut self, trade_exposure: bool) {
        self.analysis.settings.trade_exposure = trade_exposure;
    }

    /// Chooses the law of the scenarios.
    pub fn set_measure(&mut self, measure: Measure) {
        self.analysis.settings.measure = measure;
    }

    /// Chooses how simulated scenarios are sampled.
    pub fn set_sampling(&mut self, sampling: Sampling) {
        self.analysis.settings.sampling = sampling;
    }

    /// Chooses the model in which an exposure run values options on rates.
    pub fn set_valuation(&mut self, valuation: bermudan_risk::Valuation) {
        self.analysis.settings.valuation = Some(valuation);
    }

    /// Sets the quantile that PFE reports, such as 0.99.
    pub fn set_pfe_quantile(&mut self, quantile: f64) -> Result<()> {
        self.change(|settings| settings.pfe_quantile = quantile)
    }

    /// Fixes the number of options in each period's network.
    pub fn set_nodes(&mut self, nodes: usize) -> Result<()> {
        self.change(|settings| settings.nodes = Some(nodes))
    }

    /// Sets the degree of the polynomial that [`Method::Lsm`] fits.
    pub fn set_lsm_degree(&mut self, degree: usize) -> Result<()> {
        self.change(|settings| settings.lsm_degree = Some(degree))
    }

    /// Chooses what [`Method::Lsm`] regresses.
    pub fn set_lsm_variant(&mut self, variant: LsmVariant) {
        self.analysis.settings.lsm_variant = variant;
    }

    fn change(&mut self, change: impl FnOnce(&mut Settings)) -> Result<()> {
        let mut settings = self.analysis.settings.clone();
        change(&mut settings);
        settings.check(self.timeline())?;
        self.analysis.settings = settings;
        Ok(())
    }
}
