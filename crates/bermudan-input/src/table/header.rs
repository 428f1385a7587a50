//! Finding a table's header, and which of its columns is which.

use std::ops::ControlFlow;

use super::Format;
use super::grid::Grid;
use super::row::GridRow;
use crate::findings::Findings;
use crate::note::Understood;
use crate::number::is_currency;
use crate::words::{letters, listing, quoted, resembles, words};
use crate::{Caption, Measure, Problem};

/// How far down the header may be, in rows that hold something.
pub(super) const SEARCH_DEPTH: usize = 100;

/// What a column holds, which decides what it tells of the file's notation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A name or a word.
    Label,
    /// A number.
    Amount,
    /// Years, a date or a tenor.
    Time,
    /// A list of times.
    Times,
}

/// A column that the reader looks for.
#[derive(Clone, Copy)]
pub struct Column<'a> {
    /// Its usual heading.
    pub name: &'a str,
    /// What it holds.
    pub role: Role,
    /// The kind of unit that its heading or a title may give it.
    pub measure: Option<Measure>,
    /// What it gives, in words that complete "if it gives ...". It may be empty.
    pub meaning: &'a str,
    /// Whether a table that lacks it is refused.
    pub required: bool,
    /// Other headings that mean the same, as [`letters`] gives them.
    pub aliases: &'a [&'a str],
    /// Headings that may well mean the same, so that ignoring them is not safe.
    pub lookalikes: &'a [&'a str],
    /// Takes the only column that is left over, whatever its heading.
    pub any_heading: bool,
    /// No heading matches it: only [`Table::assign`](super::Table::assign) finds it.
    pub assigned_only: bool,
    /// A heading that only resembles it is left among the spare ones, for the reader to judge by its cells.
    pub exact_only: bool,
}

impl<'a> Column<'a> {
    /// An optional column with no other names.
    pub const fn new(name: &'a str, role: Role) -> Self {
        Self {
            name,
            role,
            measure: None,
            meaning: "",
            required: false,
            aliases: &[],
            lookalikes: &[],
            any_heading: false,
            assigned_only: false,
            exact_only: false,
        }
    }

    /// Sets whether a table must have it.
    pub const fn required(mut self, required: bool) -> Self {
        self.required = required;
        self
    }

    /// Sets the other headings that mean the same.
    pub const fn or(mut self, aliases: &'a [&'a str]) -> Self {
        self.aliases = aliases;
        self
    }

    /// Sets the headings that may mean the same.
    pub const fn unlike(mut self, lookalikes: &'a [&'a str]) -> Self {
        self.lookalikes = lookalikes;
        self
    }

    /// Sets the kind of unit that it may be given.
    pub const fn measuring(mut self, measure: Measure) -> Self {
        self.measure = Some(measure);
        self
    }

    /// Says what it gives.
    pub const fn giving(mut self, meaning: &'a str) -> Self {
        self.meaning = meaning;
        self
    }

    fn is_called(&self, key: &str) -> bool {
        key == letters(self.name) || self.aliases.contains(&key)
    }

    /// Whether `heading` is one of its names with a slip.
    fn is_misspelt_as(&self, heading: &str) -> bool {
        // `Trader` and `Dealer` are people, and no slip for `trade id` and `deal id`.
        let is_person = matches!(letters(heading).as_str(), "trader" | "dealer");
        let mut long_aliases = self.aliases.iter().filter(|alias| alias.len() > 5);
        resembles(heading, self.name)
            || !is_person && long_aliases.any(|alias| resembles(heading, alias))
    }

    /// Whether `heading` is one of its names with more words, which may change what it means.
    fn is_qualified_in(&self, heading: &str) -> bool {
        let (bare, name, words) = (letters(heading), letters(self.name), words(heading));
        // A short name counts only as a whole word: `curr` is not in `Current`.
        let starts_it = |alias: &&str| match alias.len() {
            0..=2 => false,
            3..=5 => *alias != "trade" && (1..=words.len()).any(|n| words[..n].concat() == *alias),
            _ => bare.starts_with(alias),
        };
        name.len() > 4 && bare.contains(&name) || self.aliases.iter().any(starts_it)
    }

    fn may_be(&self, heading: &str) -> bool {
        self.is_misspelt_as(heading)
            || self.is_qualified_in(heading)
            || self.lookalikes.contains(&letters(heading).as_str())
    }

    /// What to do about `heading`, which may be this column. Renaming drops its other words, so
    /// that is advised outright only for a slip, and the new name keeps any unit.
    fn advice(&self, heading: &str, to_ignore: &str) -> String {
        let name = match self.measure.and_then(|measure| Caption::of_heading(heading).unit(measure))
        {
            Some(unit) => format!("{} ({unit})", self.name),
            None => self.name.to_owned(),
        };
        let is_slip = self.is_misspelt_as(heading) && !heading.contains(['%', '(']);
        let condition = match self.meaning {
            _ if is_slip => String::new(),
            "" => "if it means just that, ".to_owned(),
            meaning => format!("if it gives {meaning}, "),
        };
        format!("{condition}rename it `{name}`, or if it is something else list it in {to_ignore}")
    }
}

/// A heading's letters, without a unit such as "(USD)" that changes nothing.
fn key(heading: &str) -> String {
    let unit = heading.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    match unit {
        Some((name, unit))
            if is_currency(unit)
                || matches!(letters(unit).as_str(), "years" | "yrs" | "y" | "date" | "units") =>
        {
            letters(name)
        }
        // A percentage is another quantity.
        _ if heading.contains('%') => letters(heading) + "percent",
        _ => letters(heading),
    }
}

pub(super) struct Header {
    pub(super) row: usize,
    /// As written. An empty one stands for a column with no heading.
    pub(super) headings: Vec<String>,
    /// Where each wanted column is.
    pub(super) positions: Vec<Option<usize>>,
    /// Wanted columns that a second heading also names: which, and where.
    repeats: Vec<(usize, usize)>,
}

impl Header {
    fn of(row: GridRow, columns: &[Column], format: &Format) -> Self {
        let headings: Vec<String> =
            (0..row.width()).map(|at| row.cell(at).name().unwrap_or_default()).collect();
        let keys: Vec<String> = headings.iter().map(|heading| key(heading)).collect();
        let mut free: Vec<bool> =
            headings.iter().map(|text| !text.is_empty() && !format.ignores(text)).collect();
        let (mut positions, mut repeats) = (vec![None; columns.len()], Vec::new());
        let names: Vec<String> = columns.iter().map(|column| letters(column.name)).collect();
        // What each heading names, for each kind of unit that a column may have.
        let mut unitless: Vec<(Measure, Vec<String>)> = Vec::new();
        for measure in columns.iter().filter_map(|column| column.measure) {
            if unitless.iter().all(|(known, _)| *known != measure) {
                let name = |heading: &String| Caption::of_heading(heading).name(measure);
                unitless.push((measure, headings.iter().map(name).collect()));
            }
        }
        let without_unit = |wanted: usize, at: usize| {
            let of_column =
                unitless.iter().find(|(measure, _)| columns[wanted].measure == Some(*measure));
            of_column.map(|(_, names)| names[at].as_str())
        };
        // As written first, then in any case and punctuation, then by another name. Then the same
        // with a unit, and last with a name in brackets after another, as in `Qty (Quantity)`.
        let tests: [&dyn Fn(usize, usize) -> bool; 6] = [
            &|wanted, at| headings[at] == columns[wanted].name,
            &|wanted, at| !keys[at].is_empty() && keys[at] == names[wanted],
            &|wanted, at| columns[wanted].aliases.contains(&keys[at].as_str()),
            &|wanted, at| without_unit(wanted, at).is_some_and(|key| key == names[wanted]),
            &|wanted, at| {
                without_unit(wanted, at).is_some_and(|key| columns[wanted].aliases.contains(&key))
            },
            &|wanted, at| {
                let is_name = |part: &str| columns[wanted].is_called(&letters(part));
                headings[at].contains('(') && headings[at].split('(').all(is_name)
            },
        ];
        for (round, matches) in tests.into_iter().enumerate() {
            for (wanted, position) in positions.iter_mut().enumerate() {
                if columns[wanted].assigned_only || round >= 2 && position.is_some() {
                    continue;
                }
                for (at, free) in free.iter_mut().enumerate() {
                    if *free && matches(wanted, at) {
                        *free = false;
                        match position {
                            Some(_) => repeats.push((wanted, at)),
                            None => *position = Some(at),
                        }
                    }
                }
            }
        }
        let left: Vec<usize> = (0..free.len()).filter(|&at| free[at]).collect();
        let unplaced = |&wanted: &usize| columns[wanted].any_heading && positions[wanted].is_none();
        if let (&[at], Some(wanted)) = (&left[..], (0..columns.len()).find(unplaced)) {
            positions[wanted] = Some(at);
        }
        Self { row: row.number, headings, positions, repeats }
    }

    /// The first of the top rows that names the most columns, if it names at least two.
    pub(super) fn find(grid: &Grid, columns: &[Column], format: &Format) -> Option<Self> {
        let (mut best, mut seen) = (None::<Self>, 0);
        grid.each(&mut |row| {
            let header = Self::of(row, columns, format);
            if header.score() > best.as_ref().map_or(1, Self::score) {
                best = Some(header);
            }
            seen += 1;
            let found =
                best.as_ref().is_some_and(|best| best.score() > 2 && best.is_complete(columns));
            // Below a complete header, a few more rows allow for a block of titles and values.
            let done = seen == SEARCH_DEPTH || found && seen >= 20;
            if done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        best
    }

    /// Whether the column at `at` is a wanted one.
    pub(super) fn uses(&self, at: usize) -> bool {
        self.positions.contains(&Some(at)) || self.repeats.iter().any(|repeat| repeat.1 == at)
    }

    /// Frees a wanted column. A second heading that named it takes its place.
    pub(super) fn release(&mut self, wanted: usize) {
        let repeat = self.repeats.iter().position(|repeat| repeat.0 == wanted);
        self.positions[wanted] = repeat.map(|repeat| self.repeats.remove(repeat).1);
    }

    pub(super) fn score(&self) -> usize {
        self.positions.iter().flatten().count()
    }

    pub(super) fn is_complete(&self, columns: &[Column]) -> bool {
        columns
            .iter()
            .zip(&self.positions)
            .all(|(column, position)| position.is_some() || !column.required)
    }

    /// Whether `row` is this header again, as it is where files were joined.
    pub(super) fn recurs_in(&self, row: GridRow) -> bool {
        let same = |&at: &usize| {
            row.cell(at).as_text().is_some_and(|text| text.eq_ignore_ascii_case(&self.headings[at]))
        };
        self.positions.iter().flatten().all(same)
    }

    /// Reports columns that are missing, doubled, misspelt or unused. True if rows can be read.
    pub(super) fn check(
        &self,
        place: &str,
        columns: &[Column],
        format: &Format,
        findings: &mut Findings,
    ) -> bool {
        let to_ignore = format!("`ignore_columns` under [{}] in the book", format.name);
        let mut unused: Vec<&str> = (0..self.headings.len())
            .filter(|&at| !self.uses(at))
            .map(|at| self.headings[at].as_str())
            .filter(|heading| !heading.is_empty() && !format.ignores(heading))
            .collect();
        for &(wanted, at) in &self.repeats {
            let first = self.positions[wanted].map_or("", |at| &self.headings[at]);
            let (first, second, name) =
                (quoted(first), quoted(&self.headings[at]), columns[wanted].name);
            let cause = format!("the columns {first} and {second} both give `{name}`");
            findings.refuse(place, Problem::new(cause).with_fix("remove or rename one"));
        }
        let mut readable = self.repeats.is_empty();
        for (column, _) in columns.iter().zip(&self.positions).filter(|(column, position)| {
            position.is_none() && !column.assigned_only && !column.exact_only
        }) {
            let name = column.name;
            let problem = match unused.iter().position(|heading| column.may_be(heading)) {
                Some(at) => {
                    let heading = unused.remove(at);
                    Problem::new(format!(
                        "the column {} is unknown, and there is no column `{name}`",
                        quoted(heading)
                    ))
                    .with_fix(column.advice(heading, &to_ignore))
                }
                None if column.required => {
                    let found = self.headings.iter().filter(|heading| !heading.is_empty());
                    let found = listing(found.map(|heading| quoted(heading)), "and");
                    Problem::new(format!("there is no column `{name}` among {found}"))
                        .with_fix("add it")
                }
                None => continue,
            };
            findings.refuse(place, problem);
            readable = false;
        }
        if !unused.is_empty() {
            let unused = listing(unused.iter().map(|heading| quoted(heading)), "and");
            findings.warn(
                place,
                format_args!("not used: {unused}; to confirm that, list them in {to_ignore}"),
            );
        }
        self.note_columns(place, columns, findings);
        readable
    }

    fn note_columns(&self, place: &str, columns: &[Column], findings: &mut Findings) {
        for (at, heading) in self.headings.iter().enumerate().filter(|(_, it)| !it.is_empty()) {
            let heading = heading.clone();
            let understood = match self.positions.iter().position(|&it| it == Some(at)) {
                Some(wanted) => {
                    Understood::Column { heading, meaning: columns[wanted].name.into() }
                }
                None => Understood::UnusedColumn { heading },
            };
            findings.note(place, understood);
        }
    }
}
