//! A folder whose results are replaced all at once or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use super::lock::Lock;
use super::swap::{STAGING, Swap};
use crate::run::Inputs;
use crate::{Error, ErrorKind, Problem, Result};

/// A folder that is about to get new results.
///
/// Files are written under a hidden name and swapped in together by
/// [`Exposures::save`](crate::Exposures::save) or [`Hedges::save`](crate::Hedges::save). Until
/// then the earlier results stay as they are, and dropping this leaves no trace. Other files in
/// the folder are never touched, and an input of the run is never replaced.
/// Open it before a long run, to learn early that it is unwritable.
#[derive(Debug)]
pub struct ResultsFolder {
    /// As the user wrote it, for messages.
    path: PathBuf,
    swap: Swap,
    /// The folders that `open` made, innermost first.
    created: Vec<PathBuf>,
    lock: Option<Lock>,
}

impl ResultsFolder {
    /// Makes the folder if need be, claims it against other runs, and clears what a killed run left.
    ///
    /// # Errors
    /// If a file is in the way, another run has the folder, or it cannot be written.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let refuse = |cause: &str| {
            Problem::new(cause).in_file(Some(path)).with_fix("name another folder").into()
        };
        if path.as_os_str().is_empty() {
            return Err(Problem::new("the results folder has an empty name").into());
        }
        if path.ancestors().any(|above| above.exists() && !above.is_dir()) {
            return Err(refuse("a file is in the way of the results folder"));
        }
        let missing = |above: &&Path| !above.as_os_str().is_empty() && !above.exists();
        let created = path.ancestors().take_while(missing).map(Path::to_owned).collect();
        let real = fs::create_dir_all(path).and_then(|()| path.canonicalize());
        let real = real.map_err(|cause| failed(path, &cause))?;
        let lock = Lock::take(&real.join(STAGING)).map_err(|cause| failed(path, &cause))?;
        if lock.is_none() {
            return Err(refuse("another run is writing its results here"));
        }
        let swap = Swap::begin(real).map_err(|cause| failed(path, &cause))?;
        Ok(Self { path: path.to_owned(), swap, created, lock })
    }

    /// The folder, as it was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Starts the file that will be called `name`.
    pub(super) fn write(
        &self,
        name: &str,
        fill: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> Result<File> {
        let target = self.path.join(name);
        if target.is_dir() {
            return Err(failed(&target, &io::ErrorKind::IsADirectory.into()));
        }
        let file = File::create(self.swap.staged(name));
        file.and_then(|mut file| fill(&mut file).map(|()| file))
            .map_err(|cause| failed(&target, &cause))
    }

    pub(super) fn write_json(&self, name: &str, value: &impl serde::Serialize) -> Result<File> {
        self.write(name, |file| {
            let mut file = io::BufWriter::new(file);
            serde_json::to_writer_pretty(&mut file, value)?;
            writeln!(file)?;
            file.flush()
        })
    }

    /// Whether it has a file of this name that starts with `header`, as an earlier run's does.
    pub(super) fn holds(&self, name: &str, header: &[u8]) -> bool {
        let (path, mut start) = (self.path.join(name), vec![0; header.len()]);
        path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == header
    }

    /// Drops the file that would have been called `name`, if it was started.
    pub(super) fn discard(&self, name: &str) -> Result<()> {
        self.swap.unstage(name).map_err(|cause| failed(&self.path.join(name), &cause))
    }

    /// Swaps in what was written, and removes the files named in `stale` in the same step. It is
    /// refused if one of `inputs` would be lost.
    pub(super) fn commit(self, stale: &[&str], inputs: &Inputs) -> Result<()> {
        let replaced = self.swap.replaced(stale).map_err(|cause| failed(&self.path, &cause))?;
        let mut targets = replaced.iter().map(|name| self.path.join(name));
        if let Some(input) = targets.find(|target| inputs.contains(target)) {
            let problem = Problem::new("is an input of this run, and the results would replace it");
            let fix = "name another folder for the results, or rename the file";
            return Err(problem.in_file(Some(&input)).with_fix(fix).into());
        }
        self.swap.commit(stale).map_err(|cause| failed(&self.path, &cause))
    }
}

impl Drop for ResultsFolder {
    fn drop(&mut self) {
        // What cannot be cleared now, the next run clears. Only empty folders can be removed.
        let _ = self.swap.settle();
        drop(self.lock.take());
        let _ = self.created.iter().try_for_each(fs::remove_dir);
    }
}

/// Writes one file under a temporary name, and renames it to `path`.
pub(crate) fn replace_file(
    path: &Path,
    contents: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<()> {
    let write = |path: &Path| {
        let mut file = BufWriter::new(File::create(path)?);
        contents(&mut file).and_then(|()| file.flush())
    };
    let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let written = if real.exists() && !real.is_file() {
        // A rename would put a file in the place of a device or a pipe.
        write(&real)
    } else {
        let mut partial = real.clone().into_os_string();
        partial.push(format!(".{}.partial", std::process::id()));
        let written = write(partial.as_ref()).and_then(|()| fs::rename(&partial, &real));
        written.inspect_err(|_| drop(fs::remove_file(&partial)))
    };
    written.map_err(|cause| failed(path, &cause))
}

pub(crate) fn failed(path: &Path, cause: &io::Error) -> Error {
    let problem = Problem::new(format_args!("cannot be written: {cause}")).in_file(Some(path));
    Error::new(ErrorKind::Output, vec![problem])
}
