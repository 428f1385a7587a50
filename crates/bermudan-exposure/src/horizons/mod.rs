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
use self::jumps::{KeyDate, Scale};
pub use self::outline::{Payment, SetOutline, TradeOutline};
use self::pilot::DailyProfile;
use self::steps::{Limit, Steps};
use crate::collateral::on_its_day;

/// Where EPE and EAD stop.
const ONE_YEAR: f64 = 1.0;
/// The cap on horizons. The most urgent payments get their own until it is reached.
const MOST_HORIZONS: usize = 1_000;
/// The most horizons that frequent margin calls may take, unless the cap has room for every day.
const MOST_FOR_CALLS: usize = 750;
/// The largest error from payments that have no horizon, as one standard deviation, with which a
/// netting set is still taken to meet the aim of 2%.
const TOLERATED_ERROR: f64 = 0.01;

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
    /// The netting sets that need more horizons than the cap allows.
    over_cap: Vec<usize>,
    /// Whether some payments got no horizon, because of the cap.
    is_capped: bool,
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
        let Self { mut times, mut over_cap, is_capped } =
            Self::from_outlines(sets, &Vec::from_iter(calls));
        over_cap.extend(refine::refine(&mut times, sets, profiles));
        over_cap.sort_unstable();
        over_cap.dedup();
        Ok(Self { times, over_cap, is_capped })
    }

    /// Chooses horizons from each netting set's life, the payments that matter to it and the margin
    /// `calls` that it needs.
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

        // A netting set's key dates follow from its own steps, so that no other set takes them away.
        let mut key_dates = Vec::new();
        for (set, own) in sets.iter().zip(&own_steps) {
            key_dates.extend(jumps::key_dates(set, |time| own.from(time)));
        }
        key_dates.extend(sets.iter().flat_map(account_dates));
        key_dates.sort_by(|a, b| b.urgency.total_cmp(&a.urgency).then(a.time.total_cmp(&b.time)));
        let with_most_urgent = |count: usize| {
            let times = |date: &KeyDate| [date.time, (date.time + date.margin_period).min(last)];
            steps
                .fill(key_dates[..count].iter().flat_map(times).chain(fixed.clone()).collect(), lag)
        };
        let mut times = with_most_urgent(key_dates.len());
        let mut over_cap = Vec::new();
        let is_capped = times.len() > MOST_HORIZONS;
        if is_capped {
            let counts: Vec<usize> = (1..=key_dates.len()).collect();
            times = with_most_urgent(
                counts.partition_point(|&n| with_most_urgent(n).len() <= MOST_HORIZONS),
            );
        }
        for (index, (set, calls)) in sets.iter().zip(calls).enumerate() {
            let has_rare_calls = calls.is_some_and(|calls| between_calls > calls.longest_step);
            let lacks_key_dates = is_capped && misses_payments(set, &times);
            if has_rare_calls || lacks_key_dates {
                over_cap.push(index);
            }
        }
        Self { times, over_cap, is_capped }
    }

    /// In years: rising, and starting at 0.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The same, with each whole day as the one float that all netting sets have for it.
    pub fn on_their_days(&self) -> Vec<f64> {
        self.times.iter().map(|&time| on_its_day(time)).collect()
    }

    /// Whether the netting sets together ask for more horizons than there may be.
    pub fn pass_the_cap(&self) -> bool {
        self.is_capped || !self.over_cap.is_empty()
    }

    /// The places of the netting sets that may miss the aim, because they need more than about a
    /// thousand horizons.
    pub fn crowded(&self) -> &[usize] {
        &self.over_cap
    }
}

/// How often a netting set's minimum transfer needs margin calls, and so horizons.
#[derive(Clone, Copy)]
struct Calls {
    limit: Limit,
    /// The longest step between calls with which the netting set is taken to meet the aim.
    longest_step: f64,
}

impl Calls {
    fn of(set: &SetOutline, pilot: Option<&DailyProfile>) -> Option<Self> {
        match pilot.and_then(|pilot| pilot.days_between_calls) {
            Some(days) => {
                let step = days as f64 * DAY;
                Some(Self { limit: Limit { until: set.closing(), step }, longest_step: step })
            }
            // The rule has a margin of safety.
            None => steps::transfer_limit(set)
                .map(|limit| Self { limit, longest_step: 2.0 * limit.step }),
        }
    }
}

/// Where a netting set ends and its account closes, and where its collateral catches up.
fn account_dates(set: &SetOutline) -> Vec<KeyDate> {
    let (margin_period, urgency) = (set.margin_period(), TOLERATED_ERROR);
    let mut key_dates = vec![KeyDate { time: set.end(), margin_period, urgency }];
    if set.end() > 0.0 && set.is_margined() {
        // EE follows the vol over the last margin period. So it has a cusp, and perhaps its peak, where
        // that period takes in today or a change of vol, and where it leaves either behind.
        let starts = [0.0].into_iter().chain(set.vol_changes());
        key_dates.extend(starts.map(|time| KeyDate { time, margin_period, urgency }));
    }
    if set.end() > 0.0 && set.collateral.as_ref().is_some_and(|terms| terms.has_opening_balance()) {
        let eve = (margin_period - DAY).max(0.0);
        key_dates.push(KeyDate { time: eve, margin_period: margin_period - eve, urgency });
    }
    key_dates
}

/// Whether the payments that have no horizon may take a netting set's figures past the aim.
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
    misses_peak || jumps.iter().map(error).fold(0.0, f64::hypot) > TOLERATED_ERROR
}
