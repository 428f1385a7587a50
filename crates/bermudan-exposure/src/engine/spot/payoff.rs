//! A contract's table: its payoff where the holder exercises, and its hold value elsewhere.

use bermudan_core::{Error, Result, SpotRange, Valuer};
use bermudan_math::Piece;

use crate::table::{Entry, Table};

/// Entries in order of the sorted `spots`. Paths on which the contract is worth nothing have none.
pub(super) fn tabulate(
    valuer: &dyn Valuer,
    time: f64,
    spots: &[f64],
    tolerance: f64,
) -> Result<Vec<Entry>> {
    let contract = valuer.contract();
    let (schedule, strike, payoff_type) =
        (contract.schedule(), contract.strike(), contract.payoff_type());
    let mut table = Table::new(spots, tolerance * strike, payoff_type.is_option());
    let (mut held, mut start) = (Vec::new(), 0);
    let date = schedule.position(time);
    if let Some(date) = date {
        let payoff = Piece::line(strike, 0.0, payoff_type.sign()).map_err(Error::numerical)?;
        let payoff = if payoff_type.is_option() { payoff.never_negative() } else { payoff };
        let within = SpotRange::new(spots[0], spots[spots.len() - 1])?;
        for range in valuer.exercise_region(date, within)? {
            let first = start + spots[start..].partition_point(|&spot| spot < range.low());
            let end = first + spots[first..].partition_point(|&spot| spot <= range.high());
            held.push(start..first);
            table.push(Entry { paths: first..end, piece: payoff });
            start = end;
        }
    }
    held.push(start..spots.len());
    let has_expired = date == Some(schedule.times().len() - 1);
    held.retain(|paths| !paths.is_empty());
    if let (Some(first), Some(last), false) = (held.first(), held.last(), has_expired) {
        let within = SpotRange::new(spots[first.start], spots[last.end - 1])?;
        table.fit(held, &valuer.hold_function(time, within)?)?;
    }
    Ok(table.into_entries())
}
