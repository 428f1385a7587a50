//! Results as tables and files.

mod columns;
mod cube;
mod folder;
mod lock;
mod networks;
mod swap;
mod table;

pub use folder::ResultsFolder;
pub use table::{Column, Table};
