//! Saving a book's fitted networks.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::folder::replace_file;
use crate::run::NETWORKS_FORMAT;
use crate::{Networks, Problem, Result};

/// A damaged file of networks may be replaced, so the format's name near the start is enough.
fn holds_something_else(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = path.is_file()
        && File::open(path).and_then(|file| file.take(4096).read_to_end(&mut start)).is_ok();
    // Without its zero bytes, UTF-16 reads as ASCII.
    start.retain(|&byte| byte != 0);
    read && !start.is_empty() && !String::from_utf8_lossy(&start).contains(NETWORKS_FORMAT)
}

impl Networks {
    /// Writes them as versioned JSON. A failure leaves an earlier file whole, and a file that holds
    /// anything but networks is not replaced.
    ///
    /// # Errors
    /// If `path` holds something else, or cannot be written.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if holds_something_else(path) {
            let problem = Problem::new("is not a file of saved networks, and would be lost");
            return Err(problem
                .in_file(Some(path))
                .with_fix("give another name, or remove it")
                .into());
        }
        replace_file(path, |file| Ok(self.write_json(file)?))?;
        self.0.file = Some(path.to_owned());
        Ok(())
    }
}
