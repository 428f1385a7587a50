//! Results as tables and files.

mod cube;
mod folder;
mod record;
mod swap;
mod table;
mod tables;

pub(crate) use cube::Cube;
pub use folder::ResultsFolder;
pub(crate) use folder::{failed, replace_file};
pub use record::{RecordedFile, RunRecord};
pub use table::{Column, Table};
