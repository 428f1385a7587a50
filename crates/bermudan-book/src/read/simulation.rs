//! `[simulation]`, read and written.

use std::str::FromStr;

use bermudan_input::{Cell, Notation, reason};
use bermudan_market::Sampling;
use bermudan_risk::{Horizons, Settings};

use super::rate_fields::truth;
use super::reader::{Reader, Section, fraction, number};
use crate::model::{by_name, factors, horizons};
use crate::{Error, Problem, Value};

const KEYS: [&str; 16] = [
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
    "valuation",
    "trade_exposure",
    "factors",
];

fn named<T: FromStr<Err = Error>>(cell: Cell) -> Result<T, Problem> {
    by_name(&cell.name()?)
}

fn sampling(cell: Cell) -> Result<Sampling, Problem> {
    cell.name()?.parse().map_err(reason)
}

fn count(cell: Cell) -> Result<Option<usize>, Problem> {
    Ok(Some(Notation::default().count(cell)?.try_into().unwrap_or(usize::MAX)))
}

/// Reads the cell of one of the [`KEYS`] into its setting.
fn set(settings: &mut Settings, key: &str, cell: Cell) -> Result<(), Problem> {
    match key {
        "method" => settings.method = named(cell)?,
        "tolerance" => settings.tolerance = number(cell)?,
        "paths" => settings.paths = count(cell)?,
        "seed" => settings.seed = Notation::default().count(cell)?,
        "horizons" => settings.horizons = horizons(cell)?,
        "measure" => settings.measure = named(cell)?,
        "sampling" => settings.sampling = sampling(cell)?,
        "pfe_quantile" => settings.pfe_quantile = fraction(cell)?,
        "nodes" => settings.nodes = count(cell)?,
        "lsm_degree" => settings.lsm_degree = count(cell)?,
        "lsm_variant" => settings.lsm_variant = named(cell)?,
        "allocate" => settings.allocate = truth(cell)?,
        "sensitivities" => settings.sensitivities = truth(cell)?,
        "valuation" => settings.valuation = Some(named(cell)?),
        "trade_exposure" => settings.trade_exposure = truth(cell)?,
        "factors" => settings.factors = factors(cell)?,
        _ => return Err(Problem::new("is not a setting")),
    }
    Ok(())
}

impl Reader {
    pub(crate) fn simulation(&mut self, book: &Section) -> Settings {
        let (table, timeline) = (self.section(&book.get("simulation"), &KEYS), self.timeline);
        KEYS.iter().fold(Settings::default(), |settings, key| {
            let changed = self.optional(&table.get(key), |cell| {
                let mut changed = settings.clone();
                set(&mut changed, key, cell)?;
                changed.check(timeline).map(|()| changed).map_err(reason)
            });
            changed.unwrap_or(settings)
        })
    }
}

/// The table that reads back as these settings.
pub(super) fn to_value(settings: &Settings) -> Value {
    let horizons = match &settings.horizons {
        Horizons::Step(step) => step.to_string().into(),
        Horizons::List(whens) => Value::list(whens.iter().copied()),
        Horizons::Own => "own".into(),
        _ => "auto".into(),
    };
    let count = |count: Option<usize>| Value::from(count.map(|count| count as f64));
    let values: [Value; KEYS.len()] = [
        settings.method.to_string().into(),
        settings.tolerance.into(),
        count(settings.paths),
        Value::whole(settings.seed.into()),
        horizons,
        settings.measure.to_string().into(),
        settings.sampling.to_string().into(),
        settings.pfe_quantile.into(),
        count(settings.nodes),
        count(settings.lsm_degree),
        settings.lsm_variant.to_string().into(),
        settings.allocate.then_some("true").into(),
        settings.sensitivities.then_some("true").into(),
        settings.valuation.map(|valuation| valuation.to_string()).into(),
        (!settings.trade_exposure).then_some("false").into(),
        (!settings.factors.is_empty())
            .then(|| Value::list(settings.factors.iter().map(|factor| factor.name())))
            .into(),
    ];
    Value::table(KEYS.into_iter().zip(values))
}
