//! Paths from the user's own generator.

use std::path::{Path, PathBuf};

use bermudan_core::limits::MAX_SPOT;
use bermudan_core::{TIME_TOLERANCE, check};
use bermudan_input::file::MAX_SCENARIOS_FILE;
use bermudan_input::table::{Column, Origin, Role, Table};
use bermudan_input::words::{Names, quoted};
use bermudan_input::{Cell, Findings, Notation, Timeline, memory};
use bermudan_market::Paths;

use super::market::UNDERLYINGS;
use super::scenario_rows::{ScenarioRows, Spots};
use crate::{Book, Problem, Result, Value};

/// Paths that all start this many times from today's spot are more often in other units.
const FAR_START: f64 = 10.0;

/// The spots of a book's underlyings on each path, at times that become the horizons.
///
/// They fit only the book that they were read for. An underlying with no live trade may be left
/// out.
///
/// # Errors
/// Each constructor fails if a traded underlying has no spots, a spot is negative or not finite, a
/// time is past or repeated, a path lacks a time, or a limit is passed.
#[derive(Clone, Debug)]
pub struct SuppliedScenarios {
    /// One for each of the book's underlyings, at the same rising times.
    pub(crate) paths: Vec<Paths>,
    pub(crate) file: Option<PathBuf>,
    /// The underlyings of `paths`.
    names: Vec<String>,
    warnings: Vec<String>,
}

impl SuppliedScenarios {
    /// Reads a CSV or xlsx file with the columns `path`, `time` and one for each underlying.
    ///
    /// Rows may come in any order. Paths are numbered as they first appear.
    pub fn open(path: impl AsRef<Path>, book: &Book) -> Result<Self> {
        let path = path.as_ref();
        Self::read(Origin::File(path, MAX_SCENARIOS_FILE), Some(path), book)
    }

    /// Reads the same table from memory: a header and rows, each a list of cells.
    pub fn from_rows(book: &Book, rows: &[Value]) -> Result<Self> {
        Self::read(Origin::Rows(rows, "scenarios"), None, book)
    }

    fn read(origin: Origin, file: Option<&Path>, book: &Book) -> Result<Self> {
        let mut findings = Findings::default();
        findings.switch_to(file);
        let mut columns = vec![
            Column::new("path", Role::Label)
                .or(&["pathid", "scenario", "scenarioid"])
                .required(true),
            Column::new("time", Role::Time).or(&["date", "t"]).required(true),
        ];
        columns.extend(
            book.analysis.run().market.underlyings().iter().zip(book.analysis.run().traded()).map(
                |(underlying, traded)| {
                    let aliases: &[&str] = if book.analysis.run().market.underlyings().len() == 1 {
                        &["spot"]
                    } else {
                        &[]
                    };
                    let column =
                        Column::new(&underlying.name, Role::Amount).or(aliases).required(traded);
                    Column { any_heading: book.source.from_flags, ..column }
                },
            ),
        );
        let format = &book.source.scenarios_format;
        let table = Table::open(origin, &columns, format, book.timeline().today(), &mut findings);
        let read = table.and_then(|table| {
            ScenarioRows::read(&table, book, &mut findings)?.arrange(&table, &mut findings)
        });
        let paths = read.and_then(|(times, spots)| complete(book, &times, spots, &mut findings));
        Self::finish(book, paths, file, findings)
    }

    fn finish(
        book: &Book,
        paths: Option<Vec<Paths>>,
        file: Option<&Path>,
        findings: Findings,
    ) -> Result<Self> {
        let (paths, warnings) = findings.finish(paths)?;
        let names = book
            .analysis
            .run()
            .market
            .underlyings()
            .iter()
            .map(|underlying| underlying.name.clone())
            .collect();
        Ok(Self { paths, file: file.map(Path::to_owned), names, warnings })
    }

    /// Takes a list of times, and for each named underlying its spots by time and then path.
    ///
    /// ```
    /// use bermudan_book::{Book, SuppliedScenarios, Value};
    ///
    /// let book = Book::from_toml(
    ///     r#"
    ///     market.rate = 0.06
    ///     underlyings.ACME = { spot = 100, vol = 0.2 }
    ///     trades = [{ type = "put", strike = 100, expiry = 1 }]
    ///     "#,
    ///     ".",
    /// )?;
    /// let spots = vec![vec![95.0, 108.0, 101.0], vec![88.0, 115.0, 97.0]];
    /// let scenarios = SuppliedScenarios::from_arrays(&book, Value::list(["6M", "1Y"]), [("ACME", spots)])?;
    /// assert!(scenarios.warnings().is_empty());
    /// # Ok::<(), bermudan_book::Error>(())
    /// ```
    pub fn from_arrays(
        book: &Book,
        times: impl Into<Value>,
        spots: impl IntoIterator<Item = (impl AsRef<str>, Vec<Vec<f64>>)>,
    ) -> Result<Self> {
        let mut findings = Findings::default();
        let times = rising_times(&times.into(), book.timeline());
        let times = findings.accept("times of the scenarios", times);
        let names = Names::new(
            book.analysis
                .run()
                .market
                .underlyings()
                .iter()
                .map(|underlying| underlying.name.as_str()),
        );
        let mut all: Vec<Spots> = vec![None; book.analysis.run().market.underlyings().len()];
        for (name, spots) in spots {
            if let Some(index) =
                findings.accept("scenarios", names.require(name.as_ref(), UNDERLYINGS))
                && all[index].replace(spots).is_some()
            {
                findings.refuse(
                    "scenarios",
                    Problem::new(format!("{} is given twice", quoted(name.as_ref()))),
                );
            }
        }
        let paths = times
            .filter(|_| findings.is_clean())
            .and_then(|times| complete(book, &times, all, &mut findings));
        Self::finish(book, paths, None, findings)
    }

    /// The times in years, rising.
    pub fn times(&self) -> &[f64] {
        self.paths.first().map_or(&[], Paths::times)
    }

    /// Each underlying's name, and its spots by time and then path.
    pub fn spots(&self) -> impl Iterator<Item = (&str, &[Vec<f64>])> {
        self.names.iter().map(String::as_str).zip(self.paths.iter().map(Paths::spots))
    }

    /// What the user should know although the scenarios are valid.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

fn rising_times(times: &Value, timeline: Timeline) -> std::result::Result<Vec<f64>, Problem> {
    let whens = Notation::default().whens(Cell::of(times))?;
    let times = whens.iter().map(|&when| timeline.years_ahead(when));
    let times = times.collect::<std::result::Result<Vec<_>, _>>()?;
    match times.array_windows().position(|[early, late]| late - early <= TIME_TOLERANCE) {
        Some(at) => {
            Err(Problem::new(format!("must rise, but {} follows {}", whens[at + 1], whens[at])))
        }
        None => Ok(times),
    }
}

fn check_spots(times: &[f64], spots: &[Vec<f64>]) -> std::result::Result<(), Problem> {
    for (time, spots) in times.iter().zip(spots) {
        if let Some(path) = spots.iter().position(|spot| !(0.0..=MAX_SPOT).contains(spot)) {
            let place = format!("path {path} at time {time}");
            check::between(&place, spots[path], 0.0, MAX_SPOT).map_err(Problem::new)?;
        }
    }
    Ok(())
}

/// Checks the spots against the book, and holds an underlying that nothing needs at its spot.
fn complete(
    book: &Book,
    times: &[f64],
    spots: Vec<Spots>,
    findings: &mut Findings,
) -> Option<Vec<Paths>> {
    let count = spots.iter().flatten().flatten().map(Vec::len).next().unwrap_or(0);
    let mut all = Vec::new();
    for ((underlying, spots), traded) in
        book.analysis.run().market.underlyings().iter().zip(spots).zip(book.analysis.run().traded())
    {
        let (place, today) = (format!("scenarios of {}", underlying.name), underlying.model.spot());
        let paths = match spots {
            None if traded => Err(Problem::new("are missing, and the book has trades on it")),
            None => {
                let fits = memory::check("they", 8.0 * count as f64 * times.len() as f64);
                fits.and_then(|()| {
                    Paths::new(times.to_vec(), vec![vec![today; count]; times.len()])
                })
                .map_err(Problem::new)
            }
            Some(spots) if spots.len() != times.len() => Err(Problem::new(format!(
                "have spots at {} times, but {} times are given",
                spots.len(),
                times.len()
            ))),
            Some(spots) if spots.iter().any(|row| row.len() != count) => Err(Problem::new(
                format!("must have the same number of paths, {count}, at every time"),
            )),
            Some(spots) => check_spots(times, &spots)
                .and_then(|()| Paths::new(times.to_vec(), spots).map_err(Problem::new)),
        };
        let Some(paths) = findings.accept(&place, paths) else { continue };
        if let Some(doubt) = unlike_today(&paths, today) {
            findings.warn(place, doubt);
        }
        all.push(paths);
    }
    Some(all)
}

/// The sign of another underlying's column, of another day's paths, or of paths that start at 1.
fn unlike_today(paths: &Paths, today: f64) -> Option<String> {
    let (time, spots) = (*paths.times().first()?, paths.spots().first()?);
    if time == 0.0 {
        // Rounding in the file is no cause for a warning.
        let spot = spots.iter().find(|&spot| (spot - today).abs() > 1e-4 * today)?;
        return Some(format!("a spot at time 0 is {spot}, but the book's is {today}"));
    }
    let far = |spot: &f64| !(today / FAR_START..=today * FAR_START).contains(spot);
    spots.iter().all(far).then(|| {
        format!("every spot at the first time is more than a factor of {FAR_START} from the book's, {today}")
    })
}
