//! How far apart one date's strikes may be. An interval keeps three rules:
//!
//! 1. The spline's gap to the value on it is at most the allowed gap.
//! 2. It is short enough for the period's diffusion to average that gap away, unless the gap is
//!    negligible.
//! 3. Where there is too little diffusion for rule 2, and it lies near the forward, it is short
//!    enough for the diffusion since today to do so.

use bermudan_core::{Result, TIME_TOLERANCE};

use super::Resolution;
use crate::network::Target;

/// Rule 2 asks for about this many strikes at most, however little diffusion there is.
const MOST_FOR_SMOOTHING: f64 = 256.0;
/// Rule 3 holds within this many standard deviations of the forward, which leaves out 3e-12.
const BAND_DEVIATIONS: f64 = 7.0;
/// Rule 3 takes a standard deviation to be at least this share of the spot. Closer strikes would need
/// large legs that offset each other.
const LEAST_DEVIATION: f64 = 1e-4;
/// As a share of the lower of the strike and today's spot.
const LOWEST_SPANNED_SPOT: f64 = 0.25;

#[derive(Clone, Copy, Debug)]
pub(super) struct Spacing {
    /// The gap that each interval may have, in currency.
    pub(super) gap: f64,
    /// Rule 2 does not bind an interval with a smaller gap than this.
    pub(super) negligible_gap: f64,
    /// The width that rule 2 allows, as a share of the spot.
    pub(super) smoothed_width: f64,
    forward_band: Option<ForwardBand>,
}

/// The spots that paths with no jump reach. With little diffusion they would all fall in one interval,
/// and its whole gap would pass into the price.
#[derive(Clone, Copy, Debug)]
struct ForwardBand {
    from: f64,
    to: f64,
    /// The widest interval in the band, in currency.
    max_width: f64,
}

impl Spacing {
    /// The rules at `resolution`, whose errors are fractions of `scale`. `ln_span` is the length in
    /// log spot of all the ranges that need strikes.
    pub(super) fn for_resolution(
        resolution: Resolution,
        target: &Target,
        scale: f64,
        ln_span: f64,
    ) -> Result<Self> {
        let vols = target.model.vols();
        let variance = vols.variance(target.date.time)?;
        let period_deviation = (variance - vols.variance(target.start)?).max(0.0).sqrt();
        let mut forward_band = None;
        if period_deviation < ln_span / MOST_FOR_SMOOTHING {
            let forward = Forward::without_jumps(target)?;
            let deviation = forward.before_cash * variance.sqrt().max(LEAST_DEVIATION);
            forward_band = Some(ForwardBand {
                from: forward.after_cash - BAND_DEVIATIONS * deviation,
                to: forward.after_cash + BAND_DEVIATIONS * deviation,
                max_width: resolution.max_deviations * deviation,
            });
        }
        Ok(Self { forward_band, ..Self::smoothing(resolution, scale, period_deviation, ln_span) })
    }

    /// Rules 1 and 2, for a period whose log return has this standard deviation.
    pub(super) fn smoothing(
        resolution: Resolution,
        scale: f64,
        deviation: f64,
        ln_span: f64,
    ) -> Self {
        Self {
            gap: resolution.spline_gap * scale,
            negligible_gap: Self::negligible_gap(resolution, scale),
            smoothed_width: resolution.max_deviations * deviation.max(ln_span / MOST_FOR_SMOOTHING),
            forward_band: None,
        }
    }

    pub(super) fn negligible_gap(resolution: Resolution, scale: f64) -> f64 {
        Resolution::NEGLIGIBLE_SHARE * resolution.table_error * scale
    }

    /// Rule 1 alone, with the smallest gap at which `count` gives at most `nodes` knots.
    ///
    /// It bisects the gap's logarithm, to a thousandth. The gap is near `scale / nodes²`, so the
    /// bracket is 1e4 times wider than that and than `scale` itself.
    pub(super) fn for_nodes(nodes: usize, scale: f64, count: impl Fn(Self) -> usize) -> Self {
        let with_gap = |gap: f64| Self {
            gap,
            negligible_gap: 0.0,
            smoothed_width: f64::INFINITY,
            forward_band: None,
        };
        let mut too_fine = 1e-4 * scale / (nodes as f64).powi(2);
        let mut coarse = 1e4 * scale;
        while coarse > 1.001 * too_fine {
            let middle = (too_fine * coarse).sqrt();
            if count(with_gap(middle)) > nodes {
                too_fine = middle;
            } else {
                coarse = middle;
            }
        }
        with_gap(coarse)
    }

    /// The furthest end that rule 3 allows an interval from `spot`.
    pub(super) fn end_near_forward(self, spot: f64) -> f64 {
        let band = self.forward_band.filter(|band| spot < band.to);
        band.map_or(f64::INFINITY, |band| (spot + band.max_width).max(band.from))
    }
}

/// The length in log spot of these ranges of spots, on a contract with many dates.
///
/// A cash dividend floors the spot at zero, which curves the value at spots of about its own size. If the
/// flat decades above those counted, they would thin out the strikes that matter.
pub(super) fn ln_span(target: &Target, ranges: impl Iterator<Item = (f64, f64)>) -> f64 {
    let lowest = LOWEST_SPANNED_SPOT * target.contract.strike().min(target.model.spot());
    ranges.map(|(from, to)| (to.max(lowest) / from.max(lowest)).ln()).sum()
}

/// The mean spot on a date.
struct Forward {
    /// Had no cash dividend been paid. The spot's standard deviation is in proportion to this.
    before_cash: f64,
    after_cash: f64,
}

impl Forward {
    /// On the target's date, over the paths that have no jump.
    fn without_jumps(target: &Target) -> Result<Self> {
        let (model, end) = (target.model, target.date.time);
        let compensator = model.jumps().map_or(0.0, |jumps| jumps.compensator());
        let growth = |time: f64| -> Result<f64> {
            let carry = model.rates().integral(time)? - model.dividend_yields().integral(time)?;
            Ok((carry - compensator * time).exp())
        };
        let mut spot_less_cash = model.spot();
        for &(time, cash) in model.dividends() {
            if time > end + TIME_TOLERANCE {
                break;
            }
            spot_less_cash -= cash / growth(time)?;
        }
        Ok(Self {
            before_cash: model.spot() * growth(end)?,
            after_cash: spot_less_cash.max(0.0) * growth(end)?,
        })
    }
}
