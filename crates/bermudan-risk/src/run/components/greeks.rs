//! Greeks of the COS method, by differences, and the check of a network's own Greeks.

use bermudan_analytics::internal::{rho, vega};
use bermudan_core::{Bermudan, Valuer};
use bermudan_market::BlackScholes;
use bermudan_rlnn::Greeks;

use crate::run::Run;
use crate::run::jobs::Job;
use crate::{Method, Result, Settings};

/// The shift of the vol and rate curves. Its truncation error, about 1e-7 of the Greek, is the size
/// of what COS's own error adds.
const SHIFT: f64 = 1e-4;
/// With less variance in the first period, neither a series nor a spline is smooth at today's spot.
const LEAST_FIRST_VARIANCE: f64 = 1e-8;
/// A network's Greek is reported if it misses by this share of the accurate one,
const GREEK_TOLERANCE: f64 = 0.01;
/// unless both are so small that the miss is under this share of the strike: over a move of the
/// whole spot for delta and gamma, and over a year for theta.
const NEGLIGIBLE_MISS: f64 = 1e-4;

/// The Greeks of a network that met no tolerance, beside those of `hedge`.
#[derive(Clone, Copy)]
pub(in crate::run) struct Checked {
    pub(super) spot: f64,
    pub(super) strike: f64,
    pub(super) given: Greeks,
    pub(super) accurate: Greeks,
}

/// One Greek of one contract that is off.
struct Miss<'a> {
    id: &'a str,
    given: f64,
    accurate: f64,
}

impl Miss<'_> {
    fn share(&self) -> f64 {
        (self.given - self.accurate).abs() / self.accurate.abs().max(self.given.abs())
    }
}

/// Names the worst delta, gamma and theta, if any is off. Vega and rho always come from `hedge`.
pub(in crate::run) fn warning<'a>(
    method: Method,
    checked: impl Iterator<Item = (&'a str, Checked)>,
) -> Option<String> {
    let mut misses = ["delta", "gamma", "theta"].map(|name| (name, Vec::new()));
    for (id, Checked { given, accurate, spot, strike }) in checked {
        let given = [given.delta, given.gamma, given.theta];
        let accurate = [accurate.delta, accurate.gamma, accurate.theta];
        for (index, to_currency) in [spot, spot * spot, 1.0].into_iter().enumerate() {
            let miss = Miss { id, given: given[index], accurate: accurate[index] };
            let amount = (miss.given - miss.accurate).abs() * to_currency;
            if miss.share() > GREEK_TOLERANCE && amount > NEGLIGIBLE_MISS * strike {
                misses[index].1.push(miss);
            }
        }
    }
    let worst = misses.iter().filter_map(|(name, misses)| {
        let Miss { id, given, accurate } =
            misses.iter().max_by(|a, b| a.share().total_cmp(&b.share()).then(b.id.cmp(a.id)))?;
        let others = match misses.len() {
            1 => String::new(),
            count => format!(" (the worst of {count})"),
        };
        Some(format!("{name} is {given:.3e} and not {accurate:.3e} on trade {id}{others}"))
    });
    let worst: Vec<String> = worst.collect();
    (!worst.is_empty()).then(|| {
        format!(
            "{method}'s Greeks are off by more than {}%: {}; this is measured against the hedge \
             method with a free node count, which is more accurate",
            100.0 * GREEK_TOLERANCE,
            worst.join(", ")
        )
    })
}

/// Differences need a smooth series that has converged, which takes some diffusion.
pub(super) fn can_take_differences(cos: &dyn Valuer, model: &BlackScholes) -> Result<bool> {
    Ok(cos.price_error().is_none() && first_variance(cos.contract(), model)? > LEAST_FIRST_VARIANCE)
}

/// That of the log spot on the first exercise date or ex-date after today.
fn first_variance(contract: &Bermudan, model: &BlackScholes) -> Result<f64> {
    let first = model.roll_dates(contract.schedule()).first().map(|date| date.time);
    Ok(model.vols().variance(first.unwrap_or(0.0))?)
}

/// Names an option whose value is curved by later vol, while its first period has too little to smooth
/// the strikes that gamma is read from.
pub(in crate::run) fn quiet_start_warning(jobs: &[Job], run: &Run) -> Result<Option<String>> {
    /// With less variance than this in all, the value is near enough to lines and kinks.
    const CURVING_VARIANCE: f64 = 1e-4;
    for trade in jobs.iter().map(|job| job.trade) {
        let Some(option) = trade.on_spot().filter(|option| option.american.is_none()) else {
            continue;
        };
        let (contract, model) = (&option.contract, run.quoted_model(option));
        let variance = model.vols().variance(contract.schedule().expiry())?;
        let is_curved = variance > CURVING_VARIANCE && contract.payoff_type().is_option();
        if is_curved && first_variance(contract, model)? <= LEAST_FIRST_VARIANCE {
            return Ok(Some(format!(
                "trade {}: there is next to no vol before its first date, so its gamma may be far off; \
                 take it from prices at three spots",
                trade.id
            )));
        }
    }
    Ok(None)
}

pub(super) fn by_differences(
    cos: &dyn Valuer,
    model: &BlackScholes,
    settings: &Settings,
) -> Result<Greeks> {
    let (contract, spot) = (cos.contract(), model.spot());
    let hold = |time: f64, spot: f64| -> Result<f64> {
        let mut value = [0.0];
        cos.hold_values(time, &[spot], &mut value)?;
        Ok(value[0])
    };
    let mut greeks = Greeks::default();
    let today = hold(0.0, spot)?;
    let payoff = contract.payoff(spot)?;
    let exercised = contract.schedule().position(0.0).is_some() && payoff > today.max(0.0);
    let Some(first) =
        model.roll_dates(contract.schedule()).first().filter(|_| !exercised).map(|date| date.time)
    else {
        greeks.delta = if payoff > 0.0 { contract.payoff_type().sign() } else { 0.0 };
        return Ok(greeks);
    };

    // The value is smooth over one standard deviation of the first period, and over its length.
    let step = spot * (0.005 * model.vols().variance(first)?.sqrt()).clamp(1e-6, 1e-3);
    let (up, down) = (hold(0.0, spot + step)?, hold(0.0, spot - step)?);
    let pause = (1e-3 * first).clamp(1e-8, 1e-4);
    greeks.theta =
        (4.0 * hold(pause, spot)? - hold(2.0 * pause, spot)? - 3.0 * today) / (2.0 * pause);

    greeks.delta = (up - down) / (2.0 * step);
    greeks.gamma = (up - 2.0 * today + down) / (step * step);
    let price = |shifted: &BlackScholes| Ok(settings.cos_builder().fit(contract, shifted)?.price());
    greeks.vega = vega(model, SHIFT, price)?;
    greeks.rho = rho(model, SHIFT, price)?;
    Ok(greeks)
}
