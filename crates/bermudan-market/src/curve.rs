//! Term structures of rates and of implied vols.

use std::sync::Arc;

use bermudan_core::limits::{MAX_DATES, MAX_RATE, MAX_VOL};
use bermudan_core::{Error, Result, TIME_TOLERANCE, check};

/// Average rates, continuously compounded, per year: interest, dividend yield or default hazard.
///
/// Rate × time is linear between the points and from today, and the last forward rate continues.
///
/// # Errors
///
/// Making a curve fails unless it has 1 to 50,000 points, at distinct times after today, with rates
/// between -2 and 2. Reading one fails for a time outside 0 to 100 years, or a discount factor that
/// overflows.
#[derive(Clone, Debug, PartialEq)]
pub struct RateCurve(Cumulative);

impl RateCurve {
    /// The same rate, between -2 and 2, at all times.
    pub fn flat(rate: f64) -> Result<Self> {
        Self::new([(1.0, rate)])
    }

    /// From (time in years, average rate to that time), in any order.
    pub fn new(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        Cumulative::new("rate", points, -MAX_RATE, MAX_RATE, |rate| rate).map(Self)
    }

    /// The points that define the curve, rising in time. A flat curve has one.
    pub fn points(&self) -> &[(f64, f64)] {
        &self.0.points
    }

    /// The average rate to `time`, times `time`.
    pub fn integral(&self, time: f64) -> Result<f64> {
        Ok(self.0.at(check::time("time", time)?))
    }

    /// The discount factor to `time`; for a hazard curve, the probability of survival.
    pub fn discount(&self, time: f64) -> Result<f64> {
        check::finite("the discount factor", (-self.integral(time)?).exp())
    }

    /// The instantaneous rate just after `time`.
    pub fn forward(&self, time: f64) -> Result<f64> {
        Ok(self.0.piece(check::time("time", time)?).slope)
    }

    /// The curve with `shift` added to every rate.
    pub fn shifted(&self, shift: f64) -> Result<Self> {
        Self::new(self.points().iter().map(|&(time, rate)| (time, rate + shift)))
    }

    pub(crate) fn between(&self, from: f64, to: f64) -> f64 {
        self.0.at(to) - self.0.at(from)
    }
}

/// Implied vols by expiry, per square root of a year.
///
/// Vol² × time is linear between the points and from today, and the last forward vol continues.
///
/// # Errors
///
/// Making a curve fails unless it has 1 to 50,000 points, at distinct times after today, with vols
/// between 0 and 5 and a total variance that never falls. Reading one fails for a time outside 0 to
/// 100 years.
#[derive(Clone, Debug, PartialEq)]
pub struct VolCurve(Cumulative);

impl VolCurve {
    /// The same vol, between 0 and 5, at all times.
    pub fn flat(vol: f64) -> Result<Self> {
        Self::new([(1.0, vol)])
    }

    /// From (expiry in years, implied vol), in any order. Total variance must not fall.
    pub fn new(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let curve = Cumulative::new("vol", points, 0.0, MAX_VOL, |vol| vol * vol)?;
        for pair in curve.points.windows(2) {
            let ((early, early_vol), (late, late_vol)) = (pair[0], pair[1]);
            let lowest = early_vol * (early / late).sqrt();
            if late_vol < lowest * (1.0 - 1e-12) {
                return Err(Error::invalid(
                    "vol",
                    format_args!(
                        "total variance falls from the entry ({early}, {early_vol}) to the entry \
                         ({late}, {late_vol}); the later vol must be at least {lowest:.6}"
                    ),
                ));
            }
        }
        Ok(Self(curve))
    }

    /// The points that define the curve, rising in time. A flat curve has one.
    pub fn points(&self) -> &[(f64, f64)] {
        &self.0.points
    }

    /// The implied vol to `time` squared, times `time`.
    pub fn variance(&self, time: f64) -> Result<f64> {
        Ok(self.between(0.0, check::time("time", time)?))
    }

    /// The instantaneous vol just after `time`.
    pub fn forward(&self, time: f64) -> Result<f64> {
        Ok(self.instantaneous(check::time("time", time)?))
    }

    /// The curve with `shift` added to every implied vol.
    pub fn shifted(&self, shift: f64) -> Result<Self> {
        Self::new(self.points().iter().map(|&(time, vol)| (time, vol + shift)))
    }

    pub(crate) fn between(&self, from: f64, to: f64) -> f64 {
        (self.0.at(to) - self.0.at(from)).max(0.0)
    }

    pub(crate) fn instantaneous(&self, time: f64) -> f64 {
        self.0.piece(time).slope.max(0.0).sqrt()
    }

    /// The integral of the product of two instantaneous vols.
    pub(crate) fn product(&self, other: &Self, mut from: f64, to: f64) -> f64 {
        let mut integral = 0.0;
        while from < to {
            let (ours, theirs) = (self.0.piece(from), other.0.piece(from));
            let end = ours.end.min(theirs.end).min(to);
            integral += (ours.slope.max(0.0) * theirs.slope.max(0.0)).sqrt() * (end - from);
            from = end;
        }
        integral
    }
}

/// A piecewise linear total that starts at zero today.
#[derive(Clone, Debug, PartialEq)]
struct Cumulative {
    points: Arc<[(f64, f64)]>,
    pieces: Arc<[Piece]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Piece {
    start: f64,
    end: f64,
    total: f64,
    slope: f64,
}

impl Cumulative {
    fn new(
        name: &str,
        points: impl IntoIterator<Item = (f64, f64)>,
        low: f64,
        high: f64,
        per_year: fn(f64) -> f64,
    ) -> Result<Self> {
        let mut points: Vec<_> = points.into_iter().take(MAX_DATES + 1).collect();
        check::count(&format!("points of the {name} curve"), points.len(), 1, MAX_DATES)?;
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut pieces = Vec::with_capacity(points.len());
        let (mut start, mut total) = (0.0, 0.0);
        for (index, &(time, quote)) in points.iter().enumerate() {
            check::between(name, quote, low, high)?;
            if check::time(&format!("time of the {name}"), time)? <= start + TIME_TOLERANCE {
                let reason =
                    format_args!("each time must be after today and given once, not {time}");
                return Err(Error::invalid(name, reason));
            }
            let next = per_year(quote) * time;
            let end = if index + 1 < points.len() { time } else { f64::INFINITY };
            pieces.push(Piece { start, end, total, slope: (next - total) / (time - start) });
            (start, total) = (time, next);
        }
        Ok(Self { points: points.into(), pieces: pieces.into() })
    }

    fn piece(&self, time: f64) -> Piece {
        self.pieces[self.pieces.partition_point(|piece| piece.end <= time)]
    }

    fn at(&self, time: f64) -> f64 {
        let piece = self.piece(time);
        piece.total + piece.slope * (time - piece.start)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn rate_times_time_is_linear_and_the_last_forward_continues() {
        let curve = RateCurve::new([(2.0, 0.05), (1.0, 0.02)]).unwrap();
        for (time, integral) in [(0.5, 0.01), (1.5, 0.06), (3.0, 0.18)] {
            assert_relative_eq!(curve.integral(time).unwrap(), integral, epsilon = 1e-15);
        }
        assert!(RateCurve::new([(1.0, 0.02), (1.0, 0.03)]).is_err());
    }

    #[test]
    fn falling_variance_names_both_entries() {
        let message = VolCurve::new([(1.0, 0.3), (2.0, 0.2)]).unwrap_err().to_string();
        assert!(message.contains("(1, 0.3)") && message.contains("(2, 0.2)"), "{message}");
    }
}
