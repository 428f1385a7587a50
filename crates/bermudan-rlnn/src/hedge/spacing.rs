//! How far apart one date's strikes may be.

use bermudan_core::Result;

use super::Resolution;
use crate::network::Target;

/// Smoothness asks for this many strikes at most, however little diffusion there is.
const MOST_FOR_SMOOTHNESS: f64 = 256.0;
/// The focus reaches this many standard deviations, and takes them to be at least this share of the
/// spot. Closer strikes would need large legs that offset each other.
const FOCUS_DEVIATIONS: f64 = 7.0;
const LEAST_DEVIATION: f64 = 1e-4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Spacing {
    /// The error that each interval may have, in currency.
    pub(super) error: f64,
    /// Intervals with more error than this must also be short enough for diffusion to smooth.
    pub(super) negligible: f64,
    /// That length, as a share of the spot.
    pub(super) smooth: f64,
    focus: Option<Focus>,
}

/// Where the paths with no jump lie. With little diffusion they would all fall in one interval, and
/// its error would pass into the price whole.
#[derive(Clone, Copy, Debug)]
struct Focus {
    from: f64,
    to: f64,
    step: f64,
}

impl Spacing {
    /// For stretches whose ratios of spot have logarithms that add up to `range`.
    pub(super) fn at(
        resolution: Resolution,
        target: &Target,
        scale: f64,
        range: f64,
    ) -> Result<Self> {
        let vols = target.model.vols();
        let variance = vols.variance(target.date.time)?;
        let deviation = (variance - vols.variance(target.start)?).max(0.0).sqrt();
        let least = range / MOST_FOR_SMOOTHNESS;
        let mut focus = None;
        if deviation < least {
            let (centre, with_dividends) = forwards(target)?;
            let deviation = with_dividends * variance.sqrt().max(LEAST_DEVIATION);
            let (reach, step) = (FOCUS_DEVIATIONS * deviation, resolution.deviations * deviation);
            focus = Some(Focus { from: centre - reach, to: centre + reach, step });
        }
        Ok(Self {
            error: resolution.spline * scale,
            negligible: Resolution::NEGLIGIBLE * resolution.table * scale,
            smooth: resolution.deviations * deviation.max(least),
            focus,
        })
    }

    /// The finest at which `count` gives at most `nodes` knots, or else the coarsest.
    pub(super) fn for_count(nodes: usize, scale: f64, count: impl Fn(Self) -> usize) -> Self {
        let spacing =
            |error: f64| Self { error, negligible: 0.0, smooth: f64::INFINITY, focus: None };
        let (mut fine, mut coarse) = (1e-4 * scale / (nodes as f64).powi(2), 1e4 * scale);
        while coarse > 1.001 * fine {
            let middle = (fine * coarse).sqrt();
            *(if count(spacing(middle)) > nodes { &mut fine } else { &mut coarse }) = middle;
        }
        spacing(coarse)
    }

    /// The furthest that the focus lets an interval from `spot` reach.
    pub(super) fn focus_reach(self, spot: f64) -> f64 {
        let focus = self.focus.filter(|focus| spot < focus.to);
        focus.map_or(f64::INFINITY, |focus| (spot + focus.step).max(focus.from))
    }
}

/// The mean spot on the target's date if there is no jump, and the same had no cash been paid.
fn forwards(target: &Target) -> Result<(f64, f64)> {
    let (model, end) = (target.model, target.date.time);
    let compensator = model.jumps().map_or(0.0, |jumps| jumps.compensator());
    let growth = |time: f64| -> Result<f64> {
        Ok((model.rates().integral(time)?
            - model.dividend_yields().integral(time)?
            - compensator * time)
            .exp())
    };
    let mut spot = model.spot();
    for &(time, cash) in
        model.dividends().iter().take_while(|paid| paid.0 <= end + bermudan_core::TIME_TOLERANCE)
    {
        spot -= cash / growth(time)?;
    }
    Ok((spot.max(0.0) * growth(end)?, model.spot() * growth(end)?))
}
