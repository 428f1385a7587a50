//! Replaces several files of a folder as one step.
//!
//! New files gather in `.bermudan-partial/new`. A commit moves their namesakes to `leaving`,
//! renames that to `left`, and moves the new files in. So old and new files are never in the folder
//! together, and the names show `settle` whether to undo or to finish a commit that was cut short.
//!
//! Those moves take some microseconds, in which the folder is incomplete. Where the system can
//! exchange two folders atomically, a [`StandIn`] takes the place of a folder that holds nothing but
//! results. A folder with a user's files in it is never moved.

use std::ffi::OsString;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::lock::LOCK;

pub(super) const STAGING: &str = ".bermudan-partial";
/// The files that runs write.
const RESULTS: &str = "exposure.csv trade_exposure.csv summary.csv cube.csv allocation.csv what_if.csv \
    sensitivities.csv total_sensitivities.csv report.html run.json hedge.csv hedge.json";

#[derive(Debug)]
pub(super) struct Swap {
    folder: PathBuf,
}

impl Swap {
    /// `folder` is canonical, and no other run is writing to it.
    pub(super) fn begin(folder: PathBuf) -> io::Result<Self> {
        let swap = Self { folder };
        swap.settle()?;
        fs::create_dir_all(swap.stage("new"))?;
        Ok(swap)
    }

    /// Where to write the file that will be called `name`.
    pub(super) fn staged(&self, name: &str) -> PathBuf {
        self.stage("new").join(name)
    }

    pub(super) fn unstage(&self, name: &str) -> io::Result<()> {
        absent_is_fine(fs::remove_file(self.staged(name)))
    }

    fn stage(&self, name: &str) -> PathBuf {
        self.folder.join(STAGING).join(name)
    }

    /// The names of the files that a commit would replace or remove.
    pub(super) fn replaced(&self, stale: &[&str]) -> io::Result<Vec<OsString>> {
        let mut replaced = names(&self.stage("new"))?;
        replaced.extend(stale.iter().map(OsString::from));
        Ok(replaced)
    }

    pub(super) fn commit(&self, stale: &[&str]) -> io::Result<()> {
        let replaced = self.replaced(stale)?;
        let Some(stand_in) = StandIn::take_over(&self.folder) else {
            return self.move_in(&replaced);
        };
        let aside = Self { folder: stand_in.aside.clone() };
        let moved = aside.move_in(&replaced);
        let settled = if moved.is_ok() { Ok(()) } else { aside.settle() };
        stand_in.step_down().and(moved).and(settled)
    }

    fn move_in(&self, replaced: &[OsString]) -> io::Result<()> {
        self.move_out(replaced)?;
        fs::rename(self.stage("leaving"), self.stage("left"))?;
        move_all(&self.stage("new"), &self.folder)
    }

    fn move_out(&self, replaced: &[OsString]) -> io::Result<()> {
        let leaving = self.stage("leaving");
        fs::create_dir(&leaving)?;
        for name in replaced {
            absent_is_fine(fs::rename(self.folder.join(name), leaving.join(name)))?;
        }
        Ok(())
    }

    /// Leaves the folder with whole results, old or new, and no staged files.
    pub(super) fn settle(&self) -> io::Result<()> {
        let source = if self.stage("left").is_dir() { "new" } else { "leaving" };
        absent_is_fine(move_all(&self.stage(source), &self.folder))?;
        let clear = |name| absent_is_fine(fs::remove_dir_all(self.stage(name)));
        ["new", "leaving", "left"].into_iter().try_for_each(clear)
    }
}

/// Links to a folder's files, under the folder's name, while the folder itself is `aside`.
///
/// The folder returns afterwards, so that it keeps its permissions and any shell that is in it.
/// A kill in between leaves the stand-in for good, with the old results.
struct StandIn {
    folder: PathBuf,
    aside: PathBuf,
    linked: Vec<OsString>,
}

impl StandIn {
    /// `None` if the folder holds anything but results, if this process works in it, or if the
    /// system cannot link or exchange.
    fn take_over(folder: &Path) -> Option<Self> {
        let mut name = OsString::from(".");
        name.extend([folder.file_name()?, STAGING.as_ref()]);
        let aside = folder.with_file_name(name);
        let linked = results_alone(folder)?;
        // After a kill, the user's shell would go on working in the hidden folder.
        if std::env::current_dir().is_ok_and(|current| current.starts_with(folder)) {
            return None;
        }
        let stand_in = Self { folder: folder.to_owned(), aside, linked };
        if stand_in.aside.is_dir() {
            // A killed run left it. If anyone has put a file there since, it stays as it is.
            let left = results_alone(&stand_in.aside)?;
            let _ = fs::remove_dir_all(stand_in.aside.join(STAGING));
            for name in left {
                let _ = fs::remove_file(stand_in.aside.join(name));
            }
            let _ = fs::remove_dir(&stand_in.aside);
        }
        fs::create_dir(&stand_in.aside).ok()?;
        let link = |name: &OsString| fs::hard_link(folder.join(name), stand_in.aside.join(name));
        let ready = fs::metadata(folder)
            .and_then(|original| fs::set_permissions(&stand_in.aside, original.permissions()))
            .and_then(|()| stand_in.linked.iter().try_for_each(link))
            .and_then(|()| fs::create_dir(stand_in.aside.join(STAGING)))
            .and_then(|()| absent_is_fine(link(&Path::new(STAGING).join(LOCK).into())))
            .and_then(|()| exchange(folder, &stand_in.aside));
        if ready.is_err() {
            let _ = stand_in.clear();
        }
        ready.ok().map(|()| stand_in)
    }

    fn step_down(self) -> io::Result<()> {
        exchange(&self.folder, &self.aside)?;
        // The results are in place. What cannot be cleared now, the next run clears.
        let _ = self.clear();
        Ok(())
    }

    /// Removes the stand-in. A file that someone wrote to it meanwhile moves to the folder.
    fn clear(&self) -> io::Result<()> {
        absent_is_fine(fs::remove_dir_all(self.aside.join(STAGING)))?;
        for name in names(&self.aside)? {
            let (hidden, shown) = (self.aside.join(&name), self.folder.join(&name));
            if self.linked.contains(&name) {
                fs::remove_file(hidden)?;
            } else if fs::symlink_metadata(&shown).is_err() {
                fs::rename(hidden, shown)?;
            }
        }
        fs::remove_dir(&self.aside)
    }
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
fn exchange(a: &Path, b: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, a, CWD, b, RenameFlags::EXCHANGE)?)
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn exchange(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// The files of `folder`, if each is a result.
fn results_alone(folder: &Path) -> Option<Vec<OsString>> {
    let mut files = names(folder).ok()?;
    files.retain(|name| name != STAGING);
    let is_result = |name: &OsString| RESULTS.split_whitespace().any(|result| name == result);
    files.iter().all(is_result).then_some(files)
}

fn names(folder: &Path) -> io::Result<Vec<OsString>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect()
}

fn move_all(from: &Path, to: &Path) -> io::Result<()> {
    names(from)?.iter().try_for_each(|name| fs::rename(from.join(name), to.join(name)))
}

fn absent_is_fine(result: io::Result<()>) -> io::Result<()> {
    result
        .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

#[cfg(test)]
mod tests;
