//! Everything found wrong or doubtful while reading, so that it is reported at once.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use crate::note::{Note, Understood};
use crate::{Error, ErrorKind, Problem, Result};

/// Reading stops here: by then the fault is the whole file's, not a row's.
const MAX_PROBLEMS: usize = 10_000;

/// The problems, warnings and notes of one reading. Each names the file that was being read.
#[derive(Clone, Default)]
pub struct Findings {
    /// The file being read, which new findings name.
    file: Option<PathBuf>,
    problems: Vec<Problem>,
    warnings: Vec<String>,
    notes: Vec<Note>,
    /// For each doubt that is told once: its place in `warnings`, and how often it came again.
    repeats: HashMap<String, (usize, usize)>,
}

impl Findings {
    /// Goes on in another file, and returns the one before.
    pub fn switch_to(&mut self, file: Option<&Path>) -> Option<PathBuf> {
        std::mem::replace(&mut self.file, file.map(Path::to_owned))
    }

    /// Keeps a problem, at `place` unless it names its own.
    pub fn refuse(&mut self, place: impl Display, problem: Problem) {
        if self.is_full() {
            return;
        }
        self.problems.push(problem.at(place).in_file(self.file.as_deref()));
        if self.is_full() {
            let cause = format!("reading stopped after {MAX_PROBLEMS} problems");
            self.problems.push(Problem::new(cause).in_file(self.file.as_deref()));
        }
    }

    /// The value, if there is one. Otherwise its problem is kept.
    pub fn accept<T>(
        &mut self,
        place: impl Display,
        result: std::result::Result<T, Problem>,
    ) -> Option<T> {
        result.map_err(|problem| self.refuse(place, problem)).ok()
    }

    /// Keeps a warning about something valid but doubtful.
    pub fn warn(&mut self, place: impl Display, doubt: impl Display) {
        self.warnings.push(Problem::new(doubt).at(place).in_file(self.file.as_deref()).to_string());
    }

    /// Keeps a warning that a whole file may deserve: it names the first place, and counts the rest.
    pub fn warn_once(&mut self, place: impl Display, doubt: &str) {
        self.warn_once_for(doubt, place, doubt);
    }

    /// The same for warnings of one `kind` whose words differ.
    pub fn warn_once_for(&mut self, kind: &str, place: impl Display, doubt: impl Display) {
        if let Some((_, count)) = self.repeats.get_mut(kind) {
            *count += 1;
        } else {
            self.repeats.insert(kind.to_owned(), (self.warnings.len(), 0));
            self.warn(place, doubt);
        }
    }

    /// Records how something was understood.
    pub fn note(&mut self, place: impl Display, understood: Understood) {
        self.notes.push(Note { file: self.file.clone(), place: place.to_string(), understood });
    }

    /// The notes so far.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Hands over the notes so far, in the order of reading.
    pub fn take_notes(&mut self) -> Vec<Note> {
        std::mem::take(&mut self.notes)
    }

    /// The number of problems so far.
    pub fn problems(&self) -> usize {
        self.problems.len()
    }

    /// Whether there are so many problems that reading should stop.
    pub fn is_full(&self) -> bool {
        self.problems.len() >= MAX_PROBLEMS
    }

    /// Whether there is no problem so far.
    pub fn is_clean(&self) -> bool {
        self.problems.is_empty()
    }

    /// What was read and the warnings on it, unless there is a problem.
    ///
    /// # Errors
    /// With every problem that was kept, and the warnings, which may explain them.
    pub fn finish<T>(mut self, read: Option<T>) -> Result<(T, Vec<String>)> {
        for &(index, count) in self.repeats.values().filter(|(_, count)| *count > 0) {
            self.warnings[index] += &format!(" (and {count} more like it)");
        }
        match read {
            Some(read) if self.is_clean() => Ok((read, self.warnings)),
            _ if self.is_clean() => {
                Err(Problem::new("could not be read").in_file(self.file.as_deref()).into())
            }
            _ => Err(Error::new(ErrorKind::Input, self.problems).with_warnings(&self.warnings)),
        }
    }
}
