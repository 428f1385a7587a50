//! Curves and other lists of `[time, number]`, with faults named as the user wrote them.

use std::fmt;

use bermudan_core::TIME_TOLERANCE;
use bermudan_input::{Cell, Kind, Notation, When, reason};
use bermudan_market::{RateCurve, VolCurve};
use bermudan_risk::{Quote, Quoted};

use super::rate_fields::{fraction_or_basis_points, has_unit};
use super::reader::{Entry, Reader, fraction};
use crate::{Problem, Value};

/// Above these, a rate or a vol is more often a percentage typed without its sign.
const DOUBTFUL_HAZARD: f64 = 0.9;
const DOUBTFUL_VOL: f64 = 3.0;
const DOUBTFUL_SPREAD: f64 = 0.2;

/// One `[time, number]`.
pub(crate) struct Point<'a> {
    pub(crate) entry: Entry<'a>,
    pub(crate) when: When,
    pub(crate) time: f64,
    pub(crate) number: f64,
}

impl fmt::Display for Point<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.when {
            When::Tenor(tenor) => write!(formatter, "[\"{tenor}\", {}]", self.number),
            when => write!(formatter, "[{when}, {}]", self.number),
        }
    }
}

fn as_fraction(problem: Problem, number: f64) -> Problem {
    if number > 1.0 {
        problem.with_fix(format_args!("write {number}% as {} or as \"{number}%\"", number / 100.0))
    } else {
        problem
    }
}

/// A yearly rate within the market's limits.
pub(crate) fn rate(cell: Cell) -> Result<f64, Problem> {
    let rate = fraction(cell)?;
    RateCurve::flat(rate).map(|_| rate).map_err(|error| as_fraction(reason(error), rate))
}

/// A vol within the market's limits.
pub(crate) fn vol(cell: Cell) -> Result<f64, Problem> {
    let vol = fraction(cell)?;
    VolCurve::flat(vol).map(|_| vol).map_err(|error| as_fraction(reason(error), vol))
}

fn hazard(cell: Cell) -> Result<f64, Problem> {
    match spread(cell)? {
        hazard if hazard < 0.0 => Err(Problem::new(format!("must not be negative, but is {cell}"))),
        hazard => Ok(hazard),
    }
}

/// A yearly rate of either sign, which may be in basis points.
fn spread(cell: Cell) -> Result<f64, Problem> {
    let spread = fraction_or_basis_points(cell, &Notation::default())?;
    rate(Cell::Number(spread)).map_err(|problem| match spread.abs() > 1.0 {
        true => {
            problem.with_fix(format_args!("write a fraction, or \"{spread}%\" or \"{spread}bp\""))
        }
        false => problem,
    })
}

type Read = fn(Cell) -> Result<f64, Problem>;

impl Reader {
    /// The entries of a list, by rising time. `example` shows one.
    pub(crate) fn points<'a>(
        &mut self,
        entry: &Entry<'a>,
        example: &str,
        read: Read,
    ) -> Option<Vec<Point<'a>>> {
        let items = match entry.value.kind() {
            Kind::List(items) => items,
            _ => {
                return self.accept(
                    entry,
                    Err(entry.cell().is_not(&format!("a list such as [{example}]"))),
                );
            }
        };
        let mut points = Vec::new();
        for item in items {
            let entry = entry.part(item);
            let point = match entry.cell() {
                Cell::List([time, number]) => self.time(Cell::of(time)).and_then(|(when, time)| {
                    Ok(Point { entry: entry.clone(), when, time, number: read(Cell::of(number))? })
                }),
                _ => {
                    let problem =
                        Problem::new(format!("each entry must be a pair, as in [{example}]"));
                    return self.accept(&entry, Err(problem));
                }
            };
            points.extend(self.accept(&entry, point));
        }
        points.sort_by(|left, right| left.time.total_cmp(&right.time));
        (points.len() == items.len()).then_some(points)
    }

    /// A flat number or a curve, as points after today at distinct times.
    fn curve<'a>(
        &mut self,
        entry: &Entry<'a>,
        read: Read,
        doubtful: f64,
    ) -> Option<Vec<Point<'a>>> {
        let mut points = if let Cell::List(_) = entry.cell() {
            self.points(entry, "[\"1Y\", 0.04]", read)?
        } else {
            let number = self.accept(entry, read(entry.cell()))?;
            vec![Point { entry: entry.clone(), when: When::Years(1.0), time: 1.0, number }]
        };
        for past in points.extract_if(.., |point| point.time <= 0.0) {
            self.warn(&past.entry, format_args!("{past} is not after today, and is left out"));
        }
        if points.is_empty() {
            return self.accept(entry, Err(Problem::new("the curve has no point after today")));
        }
        if let Some(Point { entry, number, .. }) =
            points.iter().find(|point| point.number.abs() > doubtful)
            && !has_unit(match entry.cell() {
                Cell::List([_, number]) => Cell::of(number),
                cell => cell,
            })
        {
            self.warn(
                entry,
                format_args!(
                    "{number} means {}% a year, not {number}%",
                    (number * 1e6).round() / 1e4
                ),
            );
        }
        self.check_pairs(&points, |early, late| {
            (late.time - early.time <= TIME_TOLERANCE).then(|| {
                Problem::new(format!("{early} and {late} are at the same time"))
                    .with_fix("remove one")
            })
        })?;
        Some(points)
    }

    /// Refuses each pair of neighbours in which `fault` finds a problem.
    fn check_pairs(
        &mut self,
        points: &[Point],
        fault: impl Fn(&Point, &Point) -> Option<Problem>,
    ) -> Option<()> {
        let mut sound = true;
        for [early, late] in points.array_windows() {
            if let Some(problem) = fault(early, late) {
                self.refuse(&late.entry, problem);
                sound = false;
            }
        }
        sound.then_some(())
    }

    /// Its size is for the engine's checks to doubt.
    pub(crate) fn rate_curve(&mut self, entry: &Entry) -> Option<Quoted> {
        let points = self.curve(entry, rate, f64::INFINITY)?;
        Some(quoted(entry, &points))
    }

    pub(crate) fn vol_curve(&mut self, entry: &Entry) -> Option<Quoted> {
        let points = self.curve(entry, vol, DOUBTFUL_VOL)?;
        self.check_pairs(&points, |early, late| {
            let lowest = early.number * (early.time / late.time).sqrt();
            falls("total variance", early, late, lowest)
        })?;
        Some(quoted(entry, &points))
    }

    pub(crate) fn spread_curve(&mut self, entry: &Entry) -> Option<Quoted> {
        let points = self.curve(entry, spread, DOUBTFUL_SPREAD)?;
        Some(quoted(entry, &points))
    }

    pub(crate) fn cds_spreads(&mut self, entry: &Entry) -> Option<Quoted> {
        let mut points = self.curve(entry, hazard, DOUBTFUL_SPREAD)?;
        for point in &mut points {
            point.when = self.accept(&point.entry, self.as_tenor(point.when))?;
        }
        Some(quoted(entry, &points))
    }

    pub(crate) fn hazard_curve(&mut self, entry: &Entry) -> Option<Quoted> {
        let points = self.curve(entry, hazard, DOUBTFUL_HAZARD)?;
        self.check_pairs(&points, |early, late| {
            falls("the probability of default", early, late, early.number * early.time / late.time)
        })?;
        Some(quoted(entry, &points))
    }
}

fn falls(what: &str, early: &Point, late: &Point, lowest: f64) -> Option<Problem> {
    (late.number < lowest * (1.0 - 1e-12)).then(|| {
        Problem::new(format!("{what} falls from {early} to {late}")).with_fix(format_args!(
            "lower the first, or raise the second to {:.6} or more",
            (lowest * 1e6).ceil() / 1e6
        ))
    })
}

/// The `points` of a curve that stands at `entry`.
pub(crate) fn quoted(entry: &Entry, points: &[Point]) -> Quoted {
    match (entry.cell(), points) {
        (Cell::List(_), _) | (_, []) => Quoted::Points(
            points
                .iter()
                .map(|point| quote(point.entry.cell(), point.when, point.number))
                .collect(),
        ),
        (_, [flat, ..]) => Quoted::Flat(flat.number),
    }
}

/// The quote in `cell`, a list that ends with its number. What stands before that names its bucket.
pub(crate) fn quote(cell: Cell, time: When, number: f64) -> Quote {
    let written = |value: &Value| match value.kind() {
        Kind::Text(text) => text.trim().to_owned(),
        Kind::Number(number) => number.to_string(),
        Kind::Date(date) => date.to_string(),
        _ => String::new(),
    };
    let mut quote = Quote::new(time, number);
    if let Cell::List([labels @ .., _]) = cell {
        quote.bucket = labels.iter().map(written).collect::<Vec<_>>().join("x");
    }
    quote
}

pub(crate) fn pairs(points: &[Point]) -> Vec<(When, f64)> {
    points.iter().map(|point| (point.when, point.number)).collect()
}
