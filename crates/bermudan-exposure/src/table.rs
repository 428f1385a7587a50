//! A function along sorted points, none of them negative, as polynomial pieces within a tolerance.
//!
//! A *run* is a range of neighbouring sorted paths. Each run gets the polynomial of degree seven
//! through the function at eight Chebyshev nodes, and is split if the last terms are too large.

use std::ops::Range;

use bermudan_core::{Error, Result};
use bermudan_math::Piece;

/// A run of up to this many paths costs less to value directly than at eight nodes and a fit.
const FEW: usize = 10;
/// A polynomial in the spot cannot follow a value over a wider ratio of spots than this.
const WIDEST: f64 = 4.0;
/// A run is cut into no more parts at once, since a kink needs narrow ones only near itself.
const MAX_PARTS: f64 = 8.0;
/// The share of the values below which a polynomial's last terms are rounding error.
const ROUNDING: f64 = 1e-13;
/// A run whose width is a smaller share of its points than this has no room for distinct nodes.
const NARROWEST: f64 = 1e-12;
/// Below this point, one over a run's width may overflow.
const TINY: f64 = 1e-200;

/// Writes its value at each point.
pub(crate) type Function<'a> = &'a dyn Fn(&[f64], &mut [f64]) -> Result<()>;

/// A run, and the piece that values it.
pub(crate) struct Entry {
    pub(crate) paths: Range<usize>,
    pub(crate) piece: Piece,
}

pub(crate) struct Table<'a> {
    points: &'a [f64],
    /// The error that is allowed, in the function's units.
    tolerance: f64,
    is_never_negative: bool,
    entries: Vec<Entry>,
}

impl<'a> Table<'a> {
    pub(crate) fn new(points: &'a [f64], tolerance: f64, is_never_negative: bool) -> Self {
        Self { points, tolerance, is_never_negative, entries: Vec::with_capacity(32) }
    }

    pub(crate) fn push(&mut self, entry: Entry) {
        self.entries.push(entry);
    }

    /// In order of the points. A run on which the function is zero has no entry.
    pub(crate) fn into_entries(mut self) -> Vec<Entry> {
        self.entries.retain(|entry| !entry.paths.is_empty());
        self.entries.sort_unstable_by_key(|entry| entry.paths.start);
        self.entries
    }

    /// Covers the `open` runs. Each round calls `function` once, for the nodes of all that are left.
    pub(crate) fn fit(&mut self, mut open: Vec<Range<usize>>, function: Function) -> Result<()> {
        let (mut runs, mut nodes, mut values) =
            (Vec::with_capacity(32), Vec::with_capacity(128), Vec::with_capacity(128));
        loop {
            open.drain(..).for_each(|paths| self.prepare(paths, &mut runs));
            if runs.is_empty() {
                return Ok(());
            }
            nodes.clear();
            for paths in &runs {
                match self.ends(paths) {
                    (low, high) if low < high => {
                        nodes.extend(Piece::nodes(low, high).map_err(Error::numerical)?)
                    }
                    (point, _) => nodes.push(point),
                }
            }
            values.resize(nodes.len(), 0.0);
            function(&nodes, &mut values)?;
            let mut unread = &values[..];
            for paths in runs.drain(..) {
                let (low, high) = self.ends(&paths);
                if let Some((at_nodes, rest)) = unread.split_first_chunk().filter(|_| low < high) {
                    self.accept_or_split(paths, at_nodes, &mut open)?;
                    unread = rest;
                } else {
                    let piece = Piece::line(low, unread[0], 0.0).map_err(Error::numerical)?;
                    self.push(Entry { paths, piece });
                    unread = &unread[1..];
                }
            }
        }
    }

    fn accept_or_split(
        &mut self,
        paths: Range<usize>,
        values: &[f64; 8],
        open: &mut Vec<Range<usize>>,
    ) -> Result<()> {
        let (low, high) = self.ends(&paths);
        let (piece, last_terms) =
            Piece::interpolate(low, high, values).map_err(Error::numerical)?;
        let allowed = self.tolerance + ROUNDING * (values[0].abs() + values[7].abs());
        if last_terms > allowed {
            // The last terms start at degree five, so they shrink as the fifth power of the width.
            self.split(paths, (last_terms / allowed).powf(0.2), open);
        } else if values.iter().any(|&value| value != 0.0) {
            let is_positive = self.is_never_negative && values.iter().all(|&value| value >= 0.0);
            self.push(Entry {
                paths,
                piece: if is_positive { piece.never_negative() } else { piece },
            });
        }
        Ok(())
    }

    fn ends(&self, paths: &Range<usize>) -> (f64, f64) {
        (self.points[paths.start], self.points[paths.end - 1])
    }

    /// Cuts `paths` into runs that are worth a piece, and runs with a single point.
    fn prepare(&self, paths: Range<usize>, runs: &mut Vec<Range<usize>>) {
        if paths.is_empty() {
            return;
        }
        let (low, high) = self.ends(&paths);
        if paths.len() <= FEW || low < TINY || high - low <= NARROWEST * high {
            let same =
                paths.start + self.points[paths.clone()].partition_point(|&point| point <= low);
            runs.push(paths.start..same);
            // The rest is cut in two, which bounds the depth where many points are all but equal.
            let middle = same.midpoint(paths.end);
            self.prepare(same..middle, runs);
            self.prepare(middle..paths.end, runs);
        } else if high > WIDEST * low {
            let mut parts = Vec::new();
            self.split(paths, (high / low).log(WIDEST), &mut parts);
            parts.into_iter().for_each(|part| self.prepare(part, runs));
        } else {
            runs.push(paths);
        }
    }

    /// Cuts `paths` into about `parts` equal ratios of the points, and at least two.
    fn split(&self, mut paths: Range<usize>, parts: f64, runs: &mut Vec<Range<usize>>) {
        let (mut cut, high) = self.ends(&paths);
        let parts = parts.ceil().clamp(2.0, MAX_PARTS);
        let ratio = (high / cut).powf(parts.recip());
        for _ in 1..parts as usize {
            cut *= ratio;
            let end =
                paths.start + self.points[paths.clone()].partition_point(|&point| point < cut);
            runs.push(paths.start..end);
            paths.start = end;
        }
        runs.push(paths);
    }
}
