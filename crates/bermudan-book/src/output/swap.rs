//! Replaces several files of a folder as one step.
//!
//! New files gather in `.bermudan-partial/new`. A commit moves their namesakes to `leaving`,
//! renames that to `left`, and moves the new files in. So old and new files are never in the folder
//! together, and the names show `settle` whether to undo or to finish a commit that was cut short.
//!
//! Those moves take some microseconds, in which the folder is incomplete. Where the system can
//! exchange two folders atomically, a [`StandIn`] takes the folder's place for that time.

use std::ffi::OsString;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

const STAGING: &str = ".bermudan-partial";
/// A folder with more files than this gets no stand-in, which takes a link for each.
const MOST_LINKS: usize = 1000;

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

    pub(super) fn commit(&self, stale: Option<&str>) -> io::Result<()> {
        let mut replaced = names(&self.stage("new"))?;
        replaced.extend(stale.map(OsString::from));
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
        absent_is_fine(fs::remove_dir_all(self.folder.join(STAGING)))
    }
}

/// Links to a folder's files, under the folder's name, while the folder itself is `aside`.
///
/// The folder returns afterwards, so that it keeps its permissions and any shell that is in it.
/// A kill in between leaves the stand-in for good, with the old results and every other file.
struct StandIn {
    folder: PathBuf,
    aside: PathBuf,
    linked: Vec<OsString>,
}

impl StandIn {
    /// `None` if the folder holds folders, or the system cannot link or exchange.
    fn take_over(folder: &Path) -> Option<Self> {
        let mut name = OsString::from(".");
        name.extend([folder.file_name()?, STAGING.as_ref()]);
        let aside = folder.with_file_name(name);
        let mut linked = names(folder).ok()?;
        linked.retain(|name| name != STAGING);
        if linked.len() > MOST_LINKS {
            return None;
        }
        let stand_in = Self { folder: folder.to_owned(), aside, linked };
        if stand_in.aside.is_dir() {
            // A killed run left it. It holds links to the user's files, and results that must not
            // return beside those of another run.
            let _ = fs::remove_dir_all(stand_in.aside.join(STAGING));
            for name in names(&stand_in.aside).ok()? {
                let _ = fs::remove_file(stand_in.aside.join(name));
            }
            let _ = fs::remove_dir(&stand_in.aside);
        }
        fs::create_dir(&stand_in.aside).ok()?;
        let link = |name: &OsString| fs::hard_link(folder.join(name), stand_in.aside.join(name));
        let ready = fs::metadata(folder)
            .and_then(|original| fs::set_permissions(&stand_in.aside, original.permissions()))
            .and_then(|()| stand_in.linked.iter().try_for_each(link))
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
mod tests {
    use super::*;

    const OLD: &str = "a=old b=old notes=mine stale=old";
    const NEW: &str = "a=new b=new notes=mine";

    /// A folder with old results and a user's file, and a swap with new results staged.
    fn staged() -> (tempfile::TempDir, Swap) {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("results");
        fs::create_dir(&folder).unwrap();
        for (name, text) in OLD.split(' ').filter_map(|file| file.split_once('=')) {
            fs::write(folder.join(name), text).unwrap();
        }
        (root, stage(&folder))
    }

    fn stage(folder: &Path) -> Swap {
        let swap = Swap::begin(folder.to_owned()).unwrap();
        for name in ["a", "b"] {
            fs::write(swap.staged(name), "new").unwrap();
        }
        swap
    }

    fn files(swap: &Swap) -> String {
        let mut names = names(&swap.folder).unwrap();
        names.sort();
        let file = |name: &OsString| {
            Some(format!("{}={}", name.display(), fs::read_to_string(swap.folder.join(name)).ok()?))
        };
        names.iter().filter_map(file).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn a_commit_keeps_other_files_and_folders_and_leaves_nothing_behind() {
        for with_folder in [false, true] {
            let (root, swap) = staged();
            if with_folder {
                fs::create_dir(swap.folder.join("archive")).unwrap();
            }
            assert_eq!(files(&swap), OLD);
            swap.commit(Some("stale")).unwrap();
            swap.settle().unwrap();
            assert_eq!(files(&swap), NEW);
            assert_eq!(names(&swap.folder).unwrap().len(), 3 + usize::from(with_folder));
            assert_eq!(names(root.path()).unwrap(), ["results"]);
        }
    }

    #[test]
    fn a_commit_cut_short_is_undone_or_finished() {
        let (_root, swap) = staged();
        swap.move_out(&["a".into()]).unwrap();
        assert_eq!(files(&Swap::begin(swap.folder).unwrap()), OLD);

        let (_root, swap) = staged();
        swap.move_out(&["a".into(), "b".into(), "stale".into()]).unwrap();
        fs::rename(swap.stage("leaving"), swap.stage("left")).unwrap();
        fs::rename(swap.staged("a"), swap.folder.join("a")).unwrap();
        assert_eq!(files(&Swap::begin(swap.folder).unwrap()), NEW);
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_kill_behind_the_stand_in_leaves_the_old_results_in_view() {
        let (root, swap) = staged();
        let stand_in = StandIn::take_over(&swap.folder).unwrap();
        Swap { folder: stand_in.aside }.move_out(&["a".into()]).unwrap();
        assert_eq!(files(&swap), OLD);

        stage(&swap.folder).commit(Some("stale")).unwrap();
        assert_eq!(files(&swap), NEW);
        assert_eq!(names(root.path()).unwrap(), ["results"]);
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_stand_in_that_was_never_cleared_brings_no_old_result_back() {
        let (root, swap) = staged();
        let stand_in = StandIn::take_over(&swap.folder).unwrap();
        let replaced = ["a".into(), "b".into(), "stale".into()];
        Swap { folder: stand_in.aside.clone() }.move_in(&replaced).unwrap();
        exchange(&swap.folder, &stand_in.aside).unwrap();
        assert_eq!(files(&swap), NEW);

        stage(&swap.folder).commit(None).unwrap();
        assert_eq!(files(&swap), NEW);
        assert_eq!(names(root.path()).unwrap(), ["results"]);
    }
}
