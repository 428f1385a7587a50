use std::collections::HashMap;
use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

/// The result of reading a book or running a portfolio.
pub type Result<T> = std::result::Result<T, Error>;

/// An error prints this many of its problems. [`Error::problems`] has the rest.
const PRINTED: usize = 200;
/// This many problems that are alike have one cause, and are printed as one.
const FEWEST_ALIKE: usize = 3;
/// The rows that are named of those others.
const ROWS_NAMED: usize = 12;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is missing, unreadable, wrong, ambiguous or past a limit.
    Input,
    /// The input is valid, but the computation has no finite result.
    Computation,
    /// The results could not be written.
    Output,
    /// The caller asked the run to stop.
    Cancelled,
}

/// One fault: where it is, what it is, and how to mend it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    file: Option<PathBuf>,
    place: Option<String>,
    cause: String,
    fix: Option<String>,
}

impl Problem {
    /// A fault that has no place yet.
    pub fn new(cause: impl Display) -> Self {
        Self { file: None, place: None, cause: with_exponents(cause), fix: None }
    }

    /// Names the file, unless one is named already.
    pub fn in_file(mut self, file: Option<&Path>) -> Self {
        self.file = self.file.or_else(|| file.map(Path::to_owned));
        self
    }

    /// Names the place, unless one is named already.
    pub fn at(mut self, place: impl Display) -> Self {
        self.place = self.place.or_else(|| Some(place.to_string()).filter(|text| !text.is_empty()));
        self
    }

    /// Says what to change.
    pub fn with_fix(mut self, fix: impl Display) -> Self {
        self.fix = Some(with_exponents(fix));
        self
    }

    /// The file at fault, if the input came from one.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The line and key of a book, the row and column of a table, or the trade.
    pub fn place(&self) -> Option<&str> {
        self.place.as_deref()
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// What to change, where the cause does not say so itself.
    pub fn fix(&self) -> Option<&str> {
        self.fix.as_deref()
    }

    /// What it shares with others of the same cause: all but its numbers, dates and trade.
    fn pattern(&self) -> String {
        const MONTHS: &str = "January February March April May June July August September October \
            November December";
        let place: String = self.place().unwrap_or_default().split('`').step_by(2).collect();
        let file = self.file().map(Path::display).map(|file| file.to_string()).unwrap_or_default();
        let is_kept = |word: &&str| {
            let first = word.chars().find(|c| c.is_alphanumeric());
            !first.is_some_and(|c| c.is_ascii_digit())
                && !MONTHS.split_whitespace().any(|month| month == *word)
        };
        let words = place.split([' ', '[']).chain(self.cause.split(' ')).filter(is_kept);
        words.fold(file, |pattern, word| pattern + " " + word)
    }

    /// The part of its place that tells it from others like it: the row, the line or the trade.
    fn row(&self) -> Option<&str> {
        self.place()?.split(", ").find(|part| !part.starts_with("sheet "))
    }
}

impl Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(formatter, "{}: ", file.display())?;
        }
        if let Some(place) = &self.place {
            write!(formatter, "{place}: ")?;
        }
        formatter.write_str(&self.cause)?;
        self.fix.iter().try_for_each(|fix| write!(formatter, "; {fix}"))
    }
}

/// Rust writes 1e300 with all its zeros. This gives any such number in a message its exponent back.
fn with_exponents(message: impl Display) -> String {
    const MANY_ZEROS: &str = "00000000000000000000";
    let message = message.to_string();
    let is_in_number = |letter: char| letter.is_ascii_digit() || letter == '.';
    let shorten = |piece: &str| {
        let digits = piece.trim_end_matches(|letter| !is_in_number(letter)).trim_end_matches('.');
        match digits.parse::<f64>() {
            Ok(number) if digits.contains(MANY_ZEROS) && !digits.starts_with("00") => {
                format!("{number:e}{}", &piece[digits.len()..])
            }
            _ => piece.to_owned(),
        }
    };
    match message.contains(MANY_ZEROS) {
        true => message.split_inclusive(|letter| !is_in_number(letter)).map(shorten).collect(),
        false => message,
    }
}

/// A library's refusal without the name of the input, which the place gives already.
pub fn reason(error: bermudan_core::Error) -> Problem {
    match error {
        bermudan_core::Error::Invalid { reason, .. } => Problem::new(reason),
        other => Problem::new(other),
    }
}

/// Why an input was refused or a run failed. It holds every problem found, and prints one a line.
/// Those that differ only in their row and their numbers share a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    problems: Vec<Problem>,
    warnings: Vec<String>,
}

impl Error {
    /// An error of at least one problem.
    #[doc(hidden)]
    pub fn new(kind: ErrorKind, problems: Vec<Problem>) -> Self {
        Self { kind, problems, warnings: Vec::new() }
    }

    /// Adds those of `warnings` that it lacks.
    #[doc(hidden)]
    pub fn with_warnings(mut self, warnings: &[String]) -> Self {
        let own = std::mem::replace(&mut self.warnings, warnings.to_vec());
        let known: std::collections::HashSet<&String> = warnings.iter().collect();
        self.warnings.extend(own.into_iter().filter(|warning| !known.contains(warning)));
        self
    }

    /// Names the place of each problem that has none.
    pub fn at(self, place: impl Display) -> Self {
        self.map(|problem| problem.at(&place))
    }

    /// Names the file of each problem that has none.
    pub fn in_file(self, file: Option<&Path>) -> Self {
        self.map(|problem| problem.in_file(file))
    }

    fn map(self, change: impl FnMut(Problem) -> Problem) -> Self {
        Self { problems: self.problems.into_iter().map(change).collect(), ..self }
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The problems, in the order in which they were found. There is at least one.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// The warnings on the input up to the failure. One of them may be its reason.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A line for each problem, or for each set of problems that are alike.
    fn lines(&self) -> Vec<String> {
        let patterns: Vec<String> = self.problems.iter().map(Problem::pattern).collect();
        let mut alike: HashMap<&str, Vec<&Problem>> = HashMap::new();
        for (pattern, problem) in patterns.iter().zip(&self.problems) {
            alike.entry(pattern).or_default().push(problem);
        }
        let line = |(pattern, problem): (&String, &Problem)| match &alike[pattern.as_str()][..] {
            few if few.len() < FEWEST_ALIKE => Some(problem.to_string()),
            [first, rest @ ..] if std::ptr::eq(*first, problem) => {
                let mut rows: Vec<&str> = rest.iter().filter_map(|other| other.row()).collect();
                rows.dedup();
                if rows.len() > ROWS_NAMED {
                    rows.splice(ROWS_NAMED.., ["and others"]);
                }
                let at = if rows.is_empty() { "" } else { ", at " };
                let (count, rows) = (rest.len(), rows.join(", "));
                Some(format!("{problem} (and {count} more like it{at}{rows})"))
            }
            _ => None,
        };
        patterns.iter().zip(&self.problems).filter_map(line).collect()
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = self.lines();
        if let [line] = &lines[..] {
            return formatter.write_str(line);
        }
        write!(formatter, "{} problems:", lines.len())?;
        for line in lines.iter().take(PRINTED) {
            write!(formatter, "\n  {line}")?;
        }
        if lines.len() > PRINTED {
            write!(formatter, "\n  and {} more", lines.len() - PRINTED)?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::new(ErrorKind::Input, vec![problem])
    }
}

impl From<bermudan_core::Error> for Error {
    fn from(error: bermudan_core::Error) -> Self {
        let kind = match error {
            bermudan_core::Error::Invalid { .. } => ErrorKind::Input,
            bermudan_core::Error::Cancelled => ErrorKind::Cancelled,
            _ => ErrorKind::Computation,
        };
        Self::new(kind, vec![Problem::new(error)])
    }
}
