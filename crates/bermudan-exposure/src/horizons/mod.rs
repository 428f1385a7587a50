//! Horizons that follow the trades, and what other horizons miss of them.
//!
//! An [`outline`] of each trade gives the length of the [`steps`], and the [`jumps`] that need
//! horizons of their own. A [`pilot`] then values the netting sets roughly on every day, and
//! [`refine`] adds horizons where it shows that those fall short.

mod gaps;
mod jumps;
mod outline;
mod pilot;
mod refine;
mod steps;

use bermudan_core::{DAY, Result, TIME_TOLERANCE};
use bermudan_market::{BlackScholes, Correlations};

pub use self::gaps::Gap;
use self::jumps::{Claim, Scale};
pub use self::outline::{Payment, SetOutline, TradeOutline};
use self::pilot::DailyProfile;
use self::steps::{Limit, Steps};

/// Where EPE and EAD stop.
const ONE_YEAR: f64 = 1.0;
/// Payments get horizons of their own until there are this many in all.
const MOST_HORIZONS: usize = 1_000;
/// Of which so many may go to frequent margin calls, unless there is room for every day.
const MOST_FOR_CALLS: usize = 750;
/// The standard deviation of the error from payments with no horizon, past which 2% is in doubt.
const DOUBTFUL: f64 = 0.01;

/// The first whole day that is not before `time`.
fn day_of(time: f64) -> usize {
    ((time - TIME_TOLERANCE) / DAY).ceil() as usize
}

/// Horizons at which EPE, EAD, CVA and DVA come within 2% of what daily horizons give, and peak PFE
/// within 5%, sampling error aside.
///
/// They are dense at first. They fall on the payments that matter and a margin period after them,
/// on one year, and on whole days in between. The last is where the last collateral account closes.
/// A rough valuation of options and forwards on every day then adds more where EE or ENE is steep.
///
/// ```
/// use bermudan_exposure::{Horizons, Payment, SetOutline, TradeOutline};
/// use bermudan_market::Correlations;
///
/// // Ten yearly coupons of about 30,000 either way, on a value that moves by 400,000 in a year.
/// let coupons = (1..=10).map(|year| Payment::new(f64::from(year), 0.0, 30_000.0));
/// let swap = TradeOutline::new(coupons.collect::<Result<Vec<_>, _>>()?, 400_000.0)?;
/// let sets = [SetOutline::new([swap], None)];
/// let horizons = Horizons::following(&sets, &[], &Correlations::independent(0))?;
/// assert!(horizons.times().contains(&1.0) && horizons.times().len() < 250);
/// assert_eq!(horizons.times().last(), Some(&10.0));
/// # Ok::<(), bermudan_exposure::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Horizons {
    times: Vec<f64>,
    crowded: Vec<usize>,
}

impl Horizons {
    /// The horizons for a run of these netting sets, on paths of the underlyings' `models`.
    ///
    /// # Errors
    /// If a trade's underlying has no model, or memory is short.
    pub fn following(
        sets: &[SetOutline],
        models: &[BlackScholes],
        correlations: &Correlations,
    ) -> Result<Self> {
        let profiles = pilot::profiles(sets, models, correlations)?;
        let calls = sets.iter().zip(&profiles).map(|(set, pilot)| Calls::of(set, pilot.as_ref()));
        let Self { mut times, mut crowded } = Self::from_outlines(sets, &Vec::from_iter(calls));
        crowded.extend(refine::refine(&mut times, sets, profiles));
        crowded.sort_unstable();
        crowded.dedup();
        Ok(Self { times, crowded })
    }

    /// By each netting set's life, the payments that matter to it, and the `calls` that it needs.
    fn from_outlines(sets: &[SetOutline], calls: &[Option<Calls>]) -> Self {
        let last = sets.iter().map(SetOutline::closing).fold(0.0, f64::max);
        let last_payment = sets.iter().map(SetOutline::end).fold(0.0, f64::max);
        let fixed = vec![last, last_payment, last.min(ONE_YEAR)];

        let largest = sets.iter().filter(|set| set.has_spikes()).max_by_key(|set| set.trades.len());
        let lag = largest.map_or(0.0, SetOutline::margin_period);

        let own_steps: Vec<Steps> =
            sets.iter().map(|set| Steps::of(set, pilot::pace(set))).collect();
        let with_calls = |shortest: f64| {
            let calls = calls.iter().flatten().map(|calls| calls.limit);
            let calls = calls.map(|limit| Limit { step: limit.step.max(shortest), ..limit });
            Steps::shortest(&own_steps, calls)
        };
        let mut between_calls = DAY;
        while day_of(last) >= MOST_HORIZONS
            && between_calls < last
            && with_calls(between_calls).fill(fixed.clone(), lag).len() > MOST_FOR_CALLS
        {
            between_calls *= 1.25;
        }
        let steps = with_calls(between_calls);

        // A netting set's claims rest on its own steps, so that no other set takes them away.
        let claims = sets.iter().zip(&own_steps);
        let mut claims: Vec<Claim> =
            claims.flat_map(|(set, own)| jumps::claims(set, |time| own.from(time))).collect();
        claims.extend(sets.iter().flat_map(account_dates));
        claims.sort_by(|a, b| b.urgency.total_cmp(&a.urgency).then(a.time.total_cmp(&b.time)));
        let granting = |count: usize| {
            let times = |claim: &Claim| [claim.time, (claim.time + claim.margin_period).min(last)];
            steps.fill(claims[..count].iter().flat_map(times).chain(fixed.clone()).collect(), lag)
        };
        let mut times = granting(claims.len());
        let mut crowded = Vec::new();
        let is_cut = times.len() > MOST_HORIZONS;
        if is_cut {
            let counts: Vec<usize> = (1..=claims.len()).collect();
            times = granting(counts.partition_point(|&n| granting(n).len() <= MOST_HORIZONS));
        }
        for (index, (set, calls)) in sets.iter().zip(calls).enumerate() {
            let has_rare_calls = calls.is_some_and(|calls| between_calls > calls.doubtful_past);
            if has_rare_calls || (is_cut && misses_payments(set, &times)) {
                crowded.push(index);
            }
        }
        Self { times, crowded }
    }

    /// In years: rising, and starting at 0.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The places of the netting sets that may miss the aim, because they need more than about a
    /// thousand horizons.
    pub fn crowded(&self) -> &[usize] {
        &self.crowded
    }
}

/// How often a netting set's minimum transfer needs margin calls, and so horizons.
#[derive(Clone, Copy)]
struct Calls {
    limit: Limit,
    /// With longer steps than this the aim is in doubt.
    doubtful_past: f64,
}

impl Calls {
    fn of(set: &SetOutline, pilot: Option<&DailyProfile>) -> Option<Self> {
        match pilot.and_then(|pilot| pilot.days_between_calls) {
            Some(days) => {
                let step = days as f64 * DAY;
                Some(Self { limit: Limit { until: set.closing(), step }, doubtful_past: step })
            }
            // The rule has a margin of safety.
            None => steps::transfer_limit(set)
                .map(|limit| Self { limit, doubtful_past: 2.0 * limit.step }),
        }
    }
}

/// Where a netting set ends and its account closes, and where its collateral catches up.
fn account_dates(set: &SetOutline) -> Vec<Claim> {
    let (margin_period, urgency) = (set.margin_period(), DOUBTFUL);
    let mut claims = vec![Claim { time: set.end(), margin_period, urgency }];
    if set.end() > 0.0 && set.is_margined() {
        // EE follows the vol over the last margin period. So it has a cusp, and perhaps its peak, where
        // that period takes in today or a change of vol, and where it leaves either behind.
        let starts = [0.0].into_iter().chain(set.vol_changes());
        claims.extend(starts.map(|time| Claim { time, margin_period, urgency }));
    }
    if set.end() > 0.0 && set.collateral.as_ref().is_some_and(|terms| terms.has_opening_balance()) {
        let eve = (margin_period - DAY).max(0.0);
        claims.push(Claim { time: eve, margin_period: margin_period - eve, urgency });
    }
    claims
}

/// Whether the payments that have no horizon put a netting set's figures in doubt.
fn misses_payments(set: &SetOutline, times: &[f64]) -> bool {
    let (jumps, scale) = (set.jumps(), Scale::of(set));
    let error = |jump: &Payment| {
        let next = times.partition_point(|&time| time < jump.time - TIME_TOLERANCE);
        match times.get(next) {
            Some(&time) if time > jump.time + TIME_TOLERANCE => {
                scale.error(jump, time - times[next - 1])
            }
            _ => 0.0,
        }
    };
    let highest = jumps.iter().max_by(|a, b| a.paid.total_cmp(&b.paid));
    let misses_peak = highest.is_some_and(|jump| {
        jump.paid > 0.0 && set.has_spikes() && gaps::counted(times, jump, set) == 0.0
    });
    misses_peak || jumps.iter().map(error).fold(0.0, f64::hypot) > DOUBTFUL
}
