//! One contract's value along sorted spots, as polynomial pieces within a tolerance.

use std::ops::Range;

use bermudan_core::{Error, Result, SpotRange, Valuer};
use bermudan_math::Piece;

/// A run of up to this many paths costs less to value directly than to fit.
const FEW: usize = 10;
/// A polynomial in the spot cannot follow a value over a wider ratio of spots than this.
const WIDEST: f64 = 4.0;
const MAX_PARTS: f64 = 8.0;

/// A run of sorted paths, and the piece that values it.
pub(super) struct Entry {
    pub(super) paths: Range<usize>,
    pub(super) piece: Piece,
}

/// Entries in order of spot. Paths on which the contract is worth nothing have none.
pub(super) fn tabulate(
    valuer: &dyn Valuer,
    time: f64,
    spots: &[f64],
    tolerance: f64,
) -> Result<Vec<Entry>> {
    let contract = valuer.contract();
    let (schedule, strike) = (contract.schedule(), contract.strike());
    let (mut entries, mut open, mut start) = (Vec::with_capacity(32), Vec::new(), 0);
    let date = schedule.position(time);
    if let Some(date) = date {
        let payoff =
            Piece::line(strike, 0.0, contract.payoff_type().sign()).map_err(Error::numerical)?;
        let payoff =
            if contract.payoff_type().is_option() { payoff.never_negative() } else { payoff };
        for range in
            valuer.exercise_region(date, SpotRange::new(spots[0], spots[spots.len() - 1])?)?
        {
            let first = start + spots[start..].partition_point(|&spot| spot < range.low());
            let end = first + spots[first..].partition_point(|&spot| spot <= range.high());
            open.push(start..first);
            entries.push(Entry { paths: first..end, piece: payoff });
            start = end;
        }
    }
    open.push(start..spots.len());
    if date == Some(schedule.times().len() - 1) {
        open.clear();
    }

    // Each round asks the valuer once, for the nodes of all the runs that are still open.
    let (mut nodes, mut values) = (Vec::new(), Vec::new());
    let mut runs = Vec::new();
    loop {
        open.drain(..).for_each(|paths| prepare(spots, paths, &mut runs));
        if runs.is_empty() {
            break;
        }
        nodes.clear();
        for paths in &runs {
            match ends(spots, paths) {
                (low, high) if low < high => {
                    nodes.extend(Piece::nodes(low, high).map_err(Error::numerical)?)
                }
                (spot, _) => nodes.push(spot),
            }
        }
        values.resize(nodes.len(), 0.0);
        valuer.hold_values(time, &nodes, &mut values)?;
        let mut values = &values[..];
        for paths in runs.drain(..) {
            let (low, high) = ends(spots, &paths);
            let Some((own, rest)) = values.split_first_chunk().filter(|_| low < high) else {
                entries.push(Entry {
                    paths,
                    piece: Piece::line(low, values[0], 0.0).map_err(Error::numerical)?,
                });
                values = &values[1..];
                continue;
            };
            values = rest;
            let (piece, size) = Piece::interpolate(low, high, own).map_err(Error::numerical)?;
            let allowed = tolerance * strike + 1e-13 * (own[0].abs() + own[7].abs());
            if size > allowed {
                // The size of a smooth function's last terms goes as the fifth power of the width.
                split(spots, paths, (size / allowed).powf(0.2), &mut open);
            } else if own.iter().any(|&value| value != 0.0) {
                let is_positive =
                    own.iter().all(|&value| value >= 0.0) && contract.payoff_type().is_option();
                entries.push(Entry {
                    paths,
                    piece: if is_positive { piece.never_negative() } else { piece },
                });
            }
        }
    }
    entries.retain(|entry| !entry.paths.is_empty());
    entries.sort_unstable_by_key(|entry| entry.paths.start);
    Ok(entries)
}

fn ends(spots: &[f64], paths: &Range<usize>) -> (f64, f64) {
    (spots[paths.start], spots[paths.end - 1])
}

/// Cuts `paths` into runs that are worth a piece, and runs with a single spot.
fn prepare(spots: &[f64], paths: Range<usize>, runs: &mut Vec<Range<usize>>) {
    if paths.is_empty() {
        return;
    }
    let (low, high) = ends(spots, &paths);
    if paths.len() <= FEW || low < 1e-200 || high - low <= 1e-12 * high {
        let same = paths.start + spots[paths.clone()].partition_point(|&spot| spot <= low);
        runs.push(paths.start..same);
        // The rest is cut in two, which bounds the depth where many spots are all but equal.
        let middle = same.midpoint(paths.end);
        [same..middle, middle..paths.end].into_iter().for_each(|part| prepare(spots, part, runs));
    } else if high > WIDEST * low {
        let mut parts = Vec::new();
        split(spots, paths, (high / low).log(WIDEST), &mut parts);
        parts.into_iter().for_each(|part| prepare(spots, part, runs));
    } else {
        runs.push(paths);
    }
}

/// Cuts `paths` into about `parts` equal ratios of spot, and at least two.
fn split(spots: &[f64], mut paths: Range<usize>, parts: f64, runs: &mut Vec<Range<usize>>) {
    let (mut cut, high) = ends(spots, &paths);
    let parts = parts.ceil().clamp(2.0, MAX_PARTS);
    let ratio = (high / cut).powf(parts.recip());
    for _ in 1..parts as usize {
        cut *= ratio;
        let end = paths.start + spots[paths.clone()].partition_point(|&spot| spot < cut);
        runs.push(paths.start..end);
        paths.start = end;
    }
    runs.push(paths);
}
