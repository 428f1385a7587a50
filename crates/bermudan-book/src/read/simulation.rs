//! `[simulation]`, read and written.

use std::str::FromStr;

use bermudan_core::check;
use bermudan_input::{Cell, Notation, reason};
use bermudan_market::Sampling;

use super::rate_fields::truth;
use super::reader::{Reader, Section, fraction, number};
use crate::model::{Horizons, Settings};
use crate::{Error, Problem, Value};

const KEYS: [&str; 13] = [
    "method",
    "tolerance",
    "paths",
    "seed",
    "horizons",
    "measure",
    "sampling",
    "pfe_quantile",
    "nodes",
    "lsm_degree",
    "lsm_variant",
    "allocate",
    "sensitivities",
];

fn named<T: FromStr<Err = Error>>(cell: Cell) -> Result<T, Problem> {
    cell.name()?.parse().map_err(|error: Error| error.problems()[0].clone())
}

fn sampling(cell: Cell) -> Result<Sampling, Problem> {
    cell.name()?.parse().map_err(reason)
}

fn count(
    check: fn(usize) -> bermudan_core::Result<usize>,
) -> impl Fn(Cell) -> Result<usize, Problem> {
    move |cell| {
        check(Notation::default().count(cell)?.try_into().unwrap_or(usize::MAX)).map_err(reason)
    }
}

impl Reader {
    pub(crate) fn simulation(&mut self, book: &Section) -> Settings {
        let table = self.section(&book.get("simulation"), &KEYS);
        let (default, timeline) = (Settings::default(), self.timeline);
        let tolerance = |cell: Cell| check::tolerance(number(cell)?).map_err(reason);
        let quantile = |cell: Cell| Settings::check_quantile(fraction(cell)?).map_err(reason);
        let seed = |cell: Cell| Notation::default().count(cell);
        let horizons = |cell: Cell| Horizons::read(cell, timeline);
        Settings {
            method: self.optional(&table.get("method"), named).unwrap_or(default.method),
            tolerance: self
                .optional(&table.get("tolerance"), tolerance)
                .unwrap_or(default.tolerance),
            paths: self.optional(&table.get("paths"), count(Settings::check_paths)),
            seed: self.optional(&table.get("seed"), seed).unwrap_or(default.seed),
            horizons: self.optional(&table.get("horizons"), horizons).unwrap_or(default.horizons),
            measure: self.optional(&table.get("measure"), named).unwrap_or(default.measure),
            sampling: self.optional(&table.get("sampling"), sampling).unwrap_or(default.sampling),
            pfe_quantile: self
                .optional(&table.get("pfe_quantile"), quantile)
                .unwrap_or(default.pfe_quantile),
            nodes: self.optional(&table.get("nodes"), count(Settings::check_nodes)),
            lsm_degree: self.optional(&table.get("lsm_degree"), count(Settings::check_degree)),
            allocate: self.optional(&table.get("allocate"), truth).unwrap_or(false),
            sensitivities: self.optional(&table.get("sensitivities"), truth).unwrap_or(false),
            lsm_variant: self
                .optional(&table.get("lsm_variant"), named)
                .unwrap_or(default.lsm_variant),
        }
    }
}

impl Settings {
    /// The table that reads back as these settings.
    pub(crate) fn to_value(&self) -> Value {
        let count = |count: Option<usize>| Value::from(count.map(|count| count as f64));
        let values: [Value; KEYS.len()] = [
            self.method.to_string().into(),
            self.tolerance.into(),
            count(self.paths),
            Value::whole(self.seed.into()),
            self.horizons.to_value(),
            self.measure.to_string().into(),
            self.sampling.to_string().into(),
            self.pfe_quantile.into(),
            count(self.nodes),
            count(self.lsm_degree),
            self.lsm_variant.to_string().into(),
            self.allocate.then_some("true").into(),
            self.sensitivities.then_some("true").into(),
        ];
        Value::table(KEYS.into_iter().zip(values))
    }
}
