//! A claim on a results folder, against other runs.
//!
//! It locks a regular file, since a lock on a directory does not hold between the clients of NFS.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

/// The file's name, in the folder where new results gather.
pub(super) const LOCK: &str = "lock";
/// A run that is just ending may remove the file, or its folder, under one that is starting.
const ATTEMPTS: usize = 10;

/// Dropping it removes the file, and its folder if that is then empty.
#[derive(Debug)]
pub(super) struct Lock {
    file: Option<File>,
    staging: PathBuf,
}

impl Lock {
    /// None if another run holds it. Where the system has no locks, the run goes on.
    pub(super) fn take(staging: &Path) -> io::Result<Option<Self>> {
        let path = staging.join(LOCK);
        for _ in 0..ATTEMPTS {
            fs::create_dir_all(staging)?;
            // NFS grants an exclusive lock only on a file that is open for writing.
            let file = match File::options().create(true).append(true).open(&path) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => continue,
                file => file?,
            };
            if let Err(TryLockError::WouldBlock) = file.try_lock() {
                return Ok(None);
            }
            if is_at(&file, &path) {
                return Ok(Some(Self { file: Some(file), staging: staging.to_owned() }));
            }
        }
        Ok(None)
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Removed while it is held, so that no other run takes a file that is about to go.
        let _ = fs::remove_file(self.staging.join(LOCK));
        // NFS keeps a removed file in its folder until it is closed.
        drop(self.file.take());
        let _ = fs::remove_dir(&self.staging);
    }
}

/// Whether `path` still names the open `file`.
#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |metadata: fs::Metadata| (metadata.dev(), metadata.ino());
    path.metadata().is_ok_and(|named| file.metadata().map(identity).ok() == Some(identity(named)))
}

#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> bool {
    path.exists()
}
