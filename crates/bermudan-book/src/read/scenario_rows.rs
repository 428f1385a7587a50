//! The rows of a scenarios file, in any order, sorted into spots by time and path.

use std::collections::HashMap;
use std::ops::ControlFlow;

use bermudan_core::limits::{MAX_HORIZONS, MAX_PATHS, MAX_SPOT};
use bermudan_core::{check, merge_times};
use bermudan_input::table::Table;
use bermudan_input::words::{listing, quoted};
use bermudan_input::{Cell, Findings, When, memory, reason};

use crate::{Book, Problem};

const PATH: usize = 0;
const TIME: usize = 1;
/// The column of the first underlying.
const SPOTS: usize = 2;
/// The memory is tried after each run of this many rows. Lists double at multiples of it.
const ROWS_PER_TRIAL: usize = 4096;
/// The name of a path or a time, in its list and in the map that finds it.
const LABEL_BYTES: usize = 128;

/// Spots by time, then path. None for an underlying that was left out.
pub(super) type Spots = Option<Vec<Vec<f64>>>;

/// Numbers the distinct cells of a column, keeping text only the first time that it is seen.
#[derive(Default)]
struct Labels {
    numbers: HashMap<Box<[u8]>, u32>,
    /// The last one, since rows come in runs of one path or of one time.
    last: (Vec<u8>, u32),
}

impl Labels {
    /// The number of `cell`, which `new` gives the first time.
    fn number(
        &mut self,
        cell: Cell,
        new: impl FnOnce() -> Result<usize, Problem>,
    ) -> Result<u32, Problem> {
        let printed;
        let key = match cell {
            Cell::Text(text) => text.as_bytes(),
            _ => {
                printed = cell.to_string();
                printed.as_bytes()
            }
        };
        if self.last.0 != key {
            self.last.1 = match self.numbers.get(key) {
                Some(&number) => number,
                None => {
                    let number = new()? as u32;
                    self.numbers.insert(key.into(), number);
                    number
                }
            };
            key.clone_into(&mut self.last.0);
        }
        Ok(self.last.1)
    }
}

/// A file's rows, in its order.
#[derive(Default)]
pub(super) struct ScenarioRows {
    /// Each row's number in the file, its path and its time.
    keys: Vec<[u32; 3]>,
    /// Each underlying's spot in each row.
    spots: Vec<Option<Vec<f64>>>,
    paths: Vec<String>,
    /// As written, so one time may be here in several spellings.
    times: Vec<(When, f64)>,
}

impl ScenarioRows {
    pub(super) fn read(table: &Table, book: &Book, findings: &mut Findings) -> Option<Self> {
        let timeline = book.timeline();
        let spots = (0..book.analysis.run().market.underlyings().len())
            .map(|index| table.has(SPOTS + index).then(Vec::new));
        let mut rows = Self { spots: spots.collect(), ..Self::default() };
        let (mut paths, mut times) = (Labels::default(), Labels::default());
        table.each(findings, &mut |record, findings| {
            let path = paths.number(record.cell(PATH), || {
                rows.paths.push(record.cell(PATH).name()?);
                Ok(rows.paths.len() - 1)
            });
            let time = times.number(record.cell(TIME), || {
                let when = table.notation.when(record.cell(TIME))?;
                rows.times.push((when, timeline.years_ahead(when)?));
                Ok(rows.times.len() - 1)
            });
            let mut blame = |column, problem| findings.refuse(record.place(column), problem);
            let [path, time] = [(PATH, path), (TIME, time)]
                .map(|(at, key)| key.map_err(|problem| blame(at, problem)));
            rows.keys.push([record.number() as u32, path.unwrap_or(0), time.unwrap_or(0)]);
            for (column, spots) in (SPOTS..).zip(&mut rows.spots) {
                let Some(spots) = spots else { continue };
                let spot = table.notation.number(record.cell(column));
                match spot
                    .and_then(|spot| check::between("spot", spot, 0.0, MAX_SPOT).map_err(reason))
                {
                    Ok(spot) => spots.push(spot),
                    Err(problem) => blame(column, problem),
                }
            }
            if rows.keys.len().is_multiple_of(ROWS_PER_TRIAL)
                && findings.accept("", rows.check_memory()).is_none()
            {
                return ControlFlow::Break(());
            }
            if rows.paths.len() <= MAX_PATHS && rows.times.len() <= MAX_HORIZONS {
                return ControlFlow::Continue(());
            }
            let cause =
                format!("has more than the limit of {MAX_PATHS} paths or {MAX_HORIZONS} times");
            findings.refuse("", Problem::new(cause));
            ControlFlow::Break(())
        });
        if rows.keys.is_empty() && findings.is_clean() {
            findings.refuse("", Problem::new("has a header, but no rows"));
        }
        findings.is_clean().then_some(rows)
    }

    /// Passes if there is as much memory again as the rows take: to double, or to be arranged.
    fn check_memory(&self) -> Result<(), Problem> {
        let row = size_of::<[u32; 3]>() + size_of::<f64>() * self.spots.iter().flatten().count();
        let labels = self.paths.len() + self.times.len();
        let bytes =
            row * (self.keys.len() + ROWS_PER_TRIAL) + LABEL_BYTES * (labels + ROWS_PER_TRIAL);
        memory::check("its rows", bytes as f64)
            .map_err(|error| Problem::new(error).with_fix("give fewer paths or times"))
    }

    /// The rising times, and the spots by time and path, if each path has each time just once.
    pub(super) fn arrange(
        mut self,
        table: &Table,
        findings: &mut Findings,
    ) -> Option<(Vec<f64>, Vec<Spots>)> {
        let mut times = self.times.clone();
        merge_times(&mut times, |&(_, years)| years);
        let rank =
            |&(_, years): &(When, f64)| times.partition_point(|time| time.1 <= years) as u32 - 1;
        let ranks: Vec<u32> = self.times.iter().map(rank).collect();
        self.keys.iter_mut().for_each(|[_, _, time]| *time = ranks[*time as usize]);

        // The count is checked first: ragged rows could ask for far more cells than the file has.
        let paths = self.paths.len();
        let mut filled = vec![false; self.keys.len()];
        let whole = paths.checked_mul(times.len()) == Some(self.keys.len())
            && self.keys.iter().all(|&[_, path, time]| {
                !std::mem::replace(&mut filled[time as usize * paths + path as usize], true)
            });
        if !whole {
            self.report_gaps(&times, table, findings);
            return None;
        }
        let arranged = self.spots.into_iter().map(|spots| {
            let (spots, mut grid) = (spots?, vec![vec![0.0; paths]; times.len()]);
            for (&[_, path, time], spot) in self.keys.iter().zip(spots) {
                grid[time as usize][path as usize] = spot;
            }
            Some(grid)
        });
        Some((times.iter().map(|time| time.1).collect(), arranged.collect()))
    }

    fn report_gaps(mut self, times: &[(When, f64)], table: &Table, findings: &mut Findings) {
        self.keys.sort_unstable_by_key(|&[row, path, time]| (path, time, row));
        for rows in self.keys.chunk_by(|left, right| left[1] == right[1]) {
            let path = quoted(&self.paths[rows[0][1] as usize]);
            for [first, second] in
                rows.array_windows().filter(|[first, second]| first[2] == second[2])
            {
                let (time, first) = (times[first[2] as usize].0, first[0]);
                let problem =
                    Problem::new(format!("path {path} has time {time} already, in row {first}"));
                findings.refuse(table.place(second[0] as usize), problem.with_fix("remove one"));
            }
            let lacks = |&time: &u32| rows.binary_search_by_key(&time, |row| row[2]).is_err();
            let missing = (0..times.len() as u32).filter(lacks).map(|time| times[time as usize].0);
            let missing = listing(missing, "or");
            if !missing.is_empty() {
                let problem = Problem::new(format!("path {path} has no row for time {missing}"));
                findings.refuse(
                    table.place(rows[0][0] as usize),
                    problem.with_fix("give every path the same times"),
                );
            }
            if findings.is_full() {
                return;
            }
        }
    }
}
