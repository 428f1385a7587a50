//! `cube.csv`, written as the run goes: it can be far larger than memory.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use bermudan_risk::internal::ValueSink;
use rayon::prelude::*;

use super::folder::{ResultsFolder, failed};
use super::table::{push_number, push_text};

use crate::{Exposures, Result, Run};

const HEADER: &[u8] = b"trade,path,time,spot,value\n";
/// Rows that one thread formats at a time, and the number of such blocks held before a write.
const BLOCK: usize = 2048;
const BLOCKS: usize = 32;

impl Run<'_> {
    /// [`exposure`](Self::exposure), which also streams every live trade's value on every path to
    /// `cube.csv`. The file appears when the result is [saved](Exposures::save) to `folder`.
    pub fn exposure_with_cube(&self, folder: &ResultsFolder) -> Result<Exposures> {
        self.whole_book(Some(&mut Cube::create(folder)?))
    }
}

pub(super) struct Cube {
    file: File,
    /// Where the file will be, for messages.
    path: PathBuf,
}

impl Cube {
    pub(super) const NAME: &str = "cube.csv";

    fn create(folder: &ResultsFolder) -> Result<Self> {
        let file = folder.write(Self::NAME, |file| file.write_all(HEADER))?;
        Ok(Self { file, path: folder.path().join(Self::NAME) })
    }

    /// Whether `folder` holds an earlier run's cube, and not some other file of that name.
    pub(super) fn is_in(folder: &ResultsFolder) -> bool {
        folder.holds(Self::NAME, &HEADER[..HEADER.len() - 1])
    }
}

impl ValueSink for Cube {
    fn append(&mut self, id: &str, time: f64, spots: &[f64], values: &[f64]) -> Result<()> {
        let (mut id_cell, mut time_cell) = (Vec::new(), vec![b',']);
        push_text(&mut id_cell, id);
        id_cell.push(b',');
        push_number(&mut time_cell, time);
        time_cell.push(b',');
        let paths = spots.len().min(values.len());
        let format = |first: usize| {
            let mut rows = Vec::with_capacity(BLOCK * (id_cell.len() + 72));
            for path in first..paths.min(first + BLOCK) {
                rows.extend_from_slice(&id_cell);
                rows.extend_from_slice(itoa::Buffer::new().format(path).as_bytes());
                rows.extend_from_slice(&time_cell);
                push_number(&mut rows, spots[path]);
                rows.push(b',');
                push_number(&mut rows, values[path]);
                rows.push(b'\n');
            }
            rows
        };
        let firsts: Vec<_> = (0..paths).step_by(BLOCK).collect();
        for firsts in firsts.chunks(BLOCKS) {
            for rows in firsts.par_iter().copied().map(format).collect::<Vec<_>>() {
                self.file.write_all(&rows).map_err(|cause| failed(&self.path, &cause))?;
            }
        }
        Ok(())
    }
}
