//! A swaption as a Bermudan on one lognormal spot, which is the problem that every method solves.
//!
//! The numeraire is the bond that pays at the swap's maturity T. Under it w = e^(A(t)) x + (H(T) − H(t)) ζ
//! has no drift and the variance ζ. So for any scale λ
//!
//! ```text
//! S = exp(λ w − λ² ζ / 2)
//! ```
//!
//! is a Black-Scholes spot that starts at 1, with no rate and the variance λ² ζ. Over the numeraire, a bond
//! with a loading gap of H(T) − H is the power gap / λ of S. With λ the largest gap, S is the first bond
//! over the last, and an option on S is a bond option (Hoencamp, Jain and Kandhai 2023).

use bermudan_analytics::internal::Choice;
use bermudan_core::{
    Bermudan, Claim, CurvedDate, CurvedPayoff, Error, Result, Schedule, TIME_TOLERANCE,
};
use bermudan_market::{BlackScholes, HullWhite, RateCurve, VolCurve};

use crate::Swaption;
use crate::bonds::{Bond, Bonds};
use crate::european::check_bond_deviation;

/// A fit answers for the states within this many standard deviations of their mean, and this much further
/// in the short rate. One path in a billion leaves that range, and a wider fit is then made.
const TRUSTED_DEVIATIONS: f64 = 6.0;
const TRUSTED_SHIFT: f64 = 0.02;
/// From the edge of the trusted states, the fit still covers this many standard deviations of every
/// later move. The normal tail there is 2e-8.
const MARGIN_DEVIATIONS: f64 = 5.5;
/// λ is lowered until ln S has at most this standard deviation on the last date.
const MAX_SPOT_DEVIATION: f64 = 1.0;
/// ln S stays in this range, within which every method takes a spot.
const LN_SPOTS: [f64; 2] = [-29.0, 200.0];
/// No claim is valued where it has grown by more than e to this power.
const MAX_GROWTH: f64 = 300.0;
/// Near the exercise boundary, bonds over the numeraire have grown by about exp(s² / 2), where s is the standard
/// deviation of the logarithm of the last bond. A far strike adds to that. A fit loses as many digits, so s and
/// the logarithm of the growth are held to these.
const MAX_BOND_DEVIATION: f64 = 5.5;
const MAX_GROWTH_IN_EXCESS: f64 = 18.0;
/// A network's rounding is 1e-13 times the highest power, so this leaves eight digits.
const MAX_POWER: f64 = 2e5;
/// Values are fractions of the notional times the numeraire today, or times this if that is less. An error
/// then stays a fraction of the notional at later times too, when the numeraire has grown to 1.
const LEAST_UNIT: f64 = 0.1;

/// A swaption and its model, with the Bermudan and the Black-Scholes model that stand for them.
#[derive(Clone, Debug)]
pub(crate) struct Reduction {
    pub(crate) swaption: Swaption,
    pub(crate) model: HullWhite,
    pub(crate) bonds: Bonds,
    pub(crate) contract: Bermudan,
    pub(crate) law: BlackScholes,
    /// How many times the usual range of states is trusted.
    pub(crate) reach: f64,
    /// What a price of 1 for `contract` is in currency.
    pub(crate) unit: f64,
    /// λ.
    scale: f64,
    maturity: f64,
    dates: Vec<Date>,
}

#[derive(Clone, Copy, Debug)]
struct Date {
    time: f64,
    /// ζ.
    variance: f64,
    /// The mean of w under the bank-account measure, ∫ (H(T) − H) dζ. Scenarios lie around it.
    scenario_mean: f64,
    /// [`TRUSTED_SHIFT`] as a change of w. It never falls from date to date.
    shift: f64,
    /// The largest loading gap of the bonds that the date enters.
    loading_gap: f64,
}

/// How the states at one time map to spots, and values back to currency.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    /// The time at which the Black-Scholes model, whose variance is linear between dates, has λ² ζ.
    pub(crate) clock: f64,
    /// ln S where the state is zero, and its slope in the state.
    intercept: f64,
    slope: f64,
    /// The currency that a value of 1 stands for where the state is zero, and the numeraire's loading.
    unit: f64,
    loading: f64,
    /// The lowest and highest states that the fit answers for.
    pub(crate) trusted: [f64; 2],
}

impl Frame {
    pub(crate) fn spot(&self, state: f64) -> f64 {
        (self.intercept + self.slope * state).exp()
    }

    pub(crate) fn state(&self, spot: f64) -> f64 {
        (spot.ln() - self.intercept) / self.slope
    }

    /// The currency, at this time, that a value of 1 stands for in `state`.
    pub(crate) fn unit(&self, state: f64) -> f64 {
        self.unit * (-self.loading * state).exp()
    }

    pub(crate) fn trusts(&self, state: f64) -> bool {
        self.trusted[0] <= state && state <= self.trusted[1]
    }
}

impl Reduction {
    pub(crate) fn new(swaption: &Swaption, model: &HullWhite, reach: f64) -> Result<Self> {
        let (bonds, maturity) = (Bonds::of(swaption, model)?, swaption.swap().maturity().max(0.0));
        let dates = dates(swaption, model, &bonds, maturity)?;
        let (first, last) = (dates[0], dates[dates.len() - 1]);
        // A trusted shift counts as a few standard deviations, so that zero vol has a scale too.
        let spread = last.variance.sqrt() + last.shift / TRUSTED_DEVIATIONS;
        let scale = (MAX_SPOT_DEVIATION / spread).min(if first.loading_gap > 0.0 {
            first.loading_gap
        } else {
            1.0
        });
        if first.loading_gap > MAX_POWER * scale {
            let speeds = model.reversion().steps().iter().map(|step| step.1);
            let reason = format_args!(
                "{} is too strong for a swaption that can be exercised {:.1} years from now",
                speeds.fold(f64::MIN, f64::max),
                last.time
            );
            return Err(Error::invalid("mean reversion", reason));
        }

        let vol = |date: &Date| (date.time, scale * (date.variance / date.time).sqrt());
        let vols: Vec<_> = dates.iter().filter(|date| date.time > 0.0).map(vol).collect();
        let vols = if vols.is_empty() { VolCurve::flat(0.0)? } else { VolCurve::new(vols)? };
        let unit = swaption.notional() * model.rates().discount(maturity)?.max(LEAST_UNIT);
        let claim =
            |bond: &Bond| Claim { value: bond.value / unit, power: bond.loading_gap / scale };
        let claims: Vec<Claim> = bonds.entered(0).iter().map(claim).collect();

        let deviations = (reach * TRUSTED_DEVIATIONS).hypot(MARGIN_DEVIATIONS);
        let mut curved = Vec::with_capacity(dates.len());
        for (index, date) in dates.iter().enumerate() {
            let [ln_low, ln_high] = date.ln_spots(scale, date.variance, deviations, reach);
            let (first, variance) =
                (claims.len() - bonds.entered(index).len(), vols.variance(date.time)?);
            curved.push(CurvedDate { first, variance, ln_low, ln_high });
        }
        let payoff = CurvedPayoff::new(claims, curved)?;
        check_growth(&payoff)?;
        let schedule = Schedule::new(dates.iter().map(|date| date.time))?;
        Ok(Self {
            swaption: swaption.clone(),
            model: model.clone(),
            contract: Bermudan::with_curved_payoff(payoff, schedule)?,
            law: BlackScholes::from_curves(1.0, RateCurve::flat(0.0)?, vols)?,
            bonds,
            reach,
            unit,
            scale,
            maturity,
            dates,
        })
    }

    /// The tolerance for `contract` that is this fraction of the notional, or finer.
    pub(crate) fn tolerance(&self, tolerance: f64) -> f64 {
        (tolerance * (self.swaption.notional() / self.unit).min(1.0)).max(1e-12)
    }

    /// At `time`, which is not after the last exercise date.
    pub(crate) fn frame(&self, time: f64) -> Result<Frame> {
        let next = self.dates.partition_point(|date| date.time < time - TIME_TOLERANCE);
        let date = self.dates[next.min(self.dates.len() - 1)];
        let is_on_date = time >= date.time - TIME_TOLERANCE;
        let time = if is_on_date { date.time } else { time };
        let variance = self.model.zeta(time)?;
        let earlier = next.checked_sub(1).map(|earlier| self.dates[earlier]);
        let (start, start_variance) = earlier.map_or((0.0, 0.0), |date| (date.time, date.variance));
        let mut clock = time;
        if !is_on_date && date.variance > start_variance {
            let share = (variance - start_variance) / (date.variance - start_variance);
            // Even with no variance left, the time is before the date.
            let latest = (date.time - 2.0 * TIME_TOLERANCE).max(time);
            clock = (start + share * (date.time - start)).clamp(start, latest);
        }

        let (scale, maturity) = (self.scale, self.maturity.max(time));
        let loading_gap = self.model.loading_between(time, maturity)?;
        let intercept = scale * variance * (loading_gap - 0.5 * scale);
        let slope = scale * self.model.reversion().decay(time, 0.0)?;
        let ln_spots = date.ln_spots(scale, variance, self.reach * TRUSTED_DEVIATIONS, self.reach);
        let numeraire =
            self.model.bond(time, maturity, 0.0)? / self.model.rates().discount(maturity)?;
        Ok(Frame {
            clock,
            intercept,
            slope,
            unit: self.unit * numeraire,
            loading: self.model.bond_loading(time, maturity)?,
            trusted: ln_spots.map(|ln_spot| (ln_spot - intercept) / slope),
        })
    }
}

impl Date {
    /// The range of ln S that reaches this many `deviations`, when ζ is `variance`.
    fn ln_spots(&self, scale: f64, variance: f64, deviations: f64, reach: f64) -> [f64; 2] {
        let distance = deviations * variance.sqrt() + reach * self.shift;
        let highest = LN_SPOTS[1].min(MAX_GROWTH * scale / self.loading_gap);
        [-distance, self.scenario_mean + distance]
            .map(|w| (scale * (w - 0.5 * scale * variance)).clamp(LN_SPOTS[0], highest))
    }
}

fn check_growth(payoff: &CurvedPayoff) -> Result<()> {
    for (index, date) in payoff.dates().iter().enumerate() {
        let claims = payoff.delivered(index);
        let may_be_large =
            claims.as_slice().iter().any(|claim| claim.power * date.ln_high > MAX_GROWTH_IN_EXCESS);
        if may_be_large && Choice::new(payoff, index)?.ln_growth_in_excess()? > MAX_GROWTH_IN_EXCESS
        {
            let reason =
                "is too far above the forward rates for so long a swap at this vol; check both";
            return Err(Error::invalid("fixed rate", reason));
        }
    }
    Ok(())
}

fn dates(
    swaption: &Swaption,
    model: &HullWhite,
    bonds: &Bonds,
    maturity: f64,
) -> Result<Vec<Date>> {
    /// The scenarios' mean only places a range, so the midpoint rule on steps this long will do.
    const STEP: f64 = 1.0;
    let mut dates = Vec::with_capacity(swaption.exercises().len());
    let (mut time, mut variance, mut scenario_mean) = (0.0, 0.0, 0.0);
    let mut shift = TRUSTED_SHIFT;
    for (index, exercise) in swaption.exercises().iter().enumerate() {
        while time < exercise.notice {
            let end = (time + STEP).min(exercise.notice);
            let loading_gap = model.loading_between(time.midpoint(end), maturity)?.max(0.0);
            let end_variance = model.zeta(end)?;
            scenario_mean += loading_gap * (end_variance - variance);
            (time, variance) = (end, end_variance);
        }
        let loading_gap =
            bonds.entered(index).iter().map(|bond| bond.loading_gap.abs()).fold(0.0, f64::max);
        check_bond_deviation(loading_gap * variance.sqrt(), MAX_BOND_DEVIATION)?;
        let now = TRUSTED_SHIFT * model.reversion().decay(time, 0.0)?;
        shift = shift.max(now);
        dates.push(Date { time, variance, scenario_mean, shift, loading_gap });
    }
    Ok(dates)
}
