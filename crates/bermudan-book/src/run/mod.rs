//! Hands a book to the engine, and gives its results the book's files and warnings.

mod by_trade;
mod check;
mod flags;
mod inputs;
mod networks;
mod parts;
mod record;
mod results;

use std::ops::ControlFlow;

use bermudan_risk::internal::{Run as Engine, ValueSink};
use bermudan_risk::{Risk, Rows};

pub use self::by_trade::CashFlowsByTrade;
pub use self::check::Check;
pub(crate) use self::inputs::Inputs;
pub(crate) use self::networks::FORMAT as NETWORKS_FORMAT;
pub use self::networks::Networks;
pub use self::parts::ExposurePart;
pub use self::record::{RecordedFile, RunRecord};
use self::results::Valuers;
pub use self::results::{Calibrations, CashFlows, Exposures, Hedges, Prices};
use crate::model::HOME;
use crate::{
    Book, Error, HedgeOptions, PriceOptions, Problem, Progress, Result, SuppliedScenarios,
};

/// Prices, hedges or simulates a [`Book`] under its settings.
///
/// Work is spread over rayon's current thread pool. Results do not depend on the number of threads
/// or on the order of the trades, and a trade's price does not depend on the other trades.
///
/// # Errors
/// A run fails with [`Input`](crate::ErrorKind::Input) if its options do not fit the book, a saved
/// network is missing, or it would pass a limit or the memory; with
/// [`Computation`](crate::ErrorKind::Computation) if a result is not finite; with
/// [`Output`](crate::ErrorKind::Output) if the cube cannot be written; and with
/// [`Cancelled`](crate::ErrorKind::Cancelled) if its observer breaks. The error names the trade,
/// where one is at fault.
#[derive(Clone, Copy)]
#[must_use]
pub struct Run<'a> {
    book: &'a Book,
    observer: &'a (dyn Fn(Progress) -> ControlFlow<()> + Sync),
    networks: Option<&'a Networks>,
    scenarios: Option<&'a SuppliedScenarios>,
}

impl<'a> Run<'a> {
    /// A run that fits every trade and simulates its own scenarios.
    pub fn new(book: &'a Book) -> Self {
        Self { book, observer: &|_| ControlFlow::Continue(()), networks: None, scenarios: None }
    }

    /// Calls `observer`, from any thread, after each contract and each horizon. If it breaks, the
    /// run ends with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
    pub fn observer(self, observer: &'a (dyn Fn(Progress) -> ControlFlow<()> + Sync)) -> Self {
        Self { observer, ..self }
    }

    /// Values with `networks` and fits nothing. A trade that none of them matches is an error.
    pub fn networks(self, networks: impl Into<Option<&'a Networks>>) -> Self {
        Self { networks: networks.into(), ..self }
    }

    /// Measures exposure on `scenarios`, whose times become the horizons.
    pub fn scenarios(self, scenarios: impl Into<Option<&'a SuppliedScenarios>>) -> Self {
        Self { scenarios: scenarios.into(), ..self }
    }

    /// Prices every trade.
    pub fn price(&self, options: &PriceOptions) -> Result<Prices> {
        let (prices, valuers) = self.with_engine(|engine| engine.price(options))?;
        let Rows { rows: trades, warnings, .. } = prices.after(&self.book.warnings);
        self.check_single_quote(&trades)?;
        let valuers = valuers
            .map_or_else(|| Valuers::Dropped(Box::new(self.book.analysis.clone())), Valuers::Kept);
        Ok(Prices {
            method: self.engine().method(),
            trades,
            warnings,
            currency: self.currency(),
            valuers,
        })
    }

    /// The hedge of each trade. `cos` and `lsm` have no network, so `hedge` stands in for them.
    pub fn hedge(&self, options: &HedgeOptions) -> Result<Hedges> {
        let hedges = self.with_engine(|engine| engine.hedge(options))?.after(&self.book.warnings);
        Ok(Hedges { trades: hedges.rows, warnings: hedges.warnings, inputs: self.inputs() })
    }

    /// What is paid from today on by each swap and FX forward, and by the swap that each swaption's
    /// next exercise would enter. A swap's present values add up to its value. No vol is needed.
    ///
    /// # Errors
    /// If the book has none of those trades, an amount is not finite, or the rows would not fit in memory.
    pub fn cashflows(&self) -> Result<CashFlows> {
        let flows = self.engine().cashflows().map_err(|error| {
            error.in_file(self.book.file.as_deref()).with_warnings(&self.book.warnings)
        })?;
        let Rows { rows: flows, warnings, .. } = flows.after(&self.book.warnings);
        Ok(CashFlows { flows, warnings })
    }

    /// Calibrates each swaption's model as [`price`](Self::price) does, and fits no trade.
    pub fn calibration(&self) -> Result<Calibrations> {
        let Rows { rows: trades, warnings, .. } =
            self.with_engine(|engine| engine.calibration())?.after(&self.book.warnings);
        Ok(Calibrations { trades, warnings })
    }

    /// Fits every trade by a method that makes networks: `hedge`, `rlnn-opt` or `rlnn`. Those of a
    /// what-if are fitted too.
    ///
    /// # Errors
    /// Under any other method, and as any [`Run`].
    pub fn fit_networks(&self) -> Result<Networks> {
        self.with_engine(|engine| engine.fit_networks()).map(Networks)
    }

    /// The exposure of every netting set and trade.
    pub fn exposure(&self) -> Result<Exposures> {
        self.whole_book(None)
    }

    pub(crate) fn whole_book(&self, cube: Option<&mut dyn ValueSink>) -> Result<Exposures> {
        let has_cube = cube.is_some();
        let mut exposures = self.exposures(self.with_engine(|engine| engine.exposure(cube))?);
        exposures.record.cube = has_cube;
        Ok(exposures)
    }

    fn exposures(&self, risk: Risk) -> Exposures {
        let record = self.record(&risk);
        let Risk { dates, netting_sets, trades, allocation, what_if, sensitivities, .. } = risk;
        let whole_book = sensitivities.as_deref().filter(|_| what_if.is_none());
        Exposures {
            total_sensitivities: whole_book.map(crate::TotalSensitivity::of),
            record,
            dates,
            netting_sets,
            trades,
            allocation,
            what_if,
            sensitivities,
            inputs: self.inputs(),
        }
    }

    fn currency(&self) -> Option<String> {
        self.engine().market.currencies()[HOME].name.clone()
    }

    fn engine(&self) -> Engine<'a> {
        let mut engine = self.book.analysis.run();
        engine.observer = self.observer;
        engine.networks = self.networks.map(|saved| &saved.0);
        engine.scenarios = self.scenarios.map(|supplied| &supplied.paths[..]);
        engine
    }

    /// A problem that has a place has it in the book's file, or among the flags.
    fn with_engine<T>(&self, work: impl FnOnce(Engine) -> Result<T>) -> Result<T> {
        let located = |problem: &Problem| match problem.place() {
            Some(place) if self.book.source.from_flags => flags::reworded(problem, place),
            Some(_) => problem.clone().in_file(self.book.file.as_deref()),
            None => problem.clone(),
        };
        work(self.engine()).map_err(|error| {
            let problems = error.problems().iter().map(located).collect();
            Error::new(error.kind(), problems).with_warnings(&self.book.warnings)
        })
    }
}

impl std::fmt::Debug for Run<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Run")
            .field("method", &self.engine().method())
            .finish_non_exhaustive()
    }
}
