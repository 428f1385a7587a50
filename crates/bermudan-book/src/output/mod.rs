//! Results as tables and files.

mod cashflows;
mod columns;
mod cube;
mod folder;
mod lock;
mod market;
mod networks;
mod prices;
mod risk;
mod swap;
mod table;

pub use folder::ResultsFolder;
pub use table::{Column, Table};
