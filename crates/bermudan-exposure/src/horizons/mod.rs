//! Horizons that follow the trades, and what other horizons miss of them.

mod gaps;
mod jumps;
mod outline;
mod steps;

use bermudan_core::TIME_TOLERANCE;
use bermudan_core::limits::MAX_YEARS;

pub use self::gaps::Gap;
use self::jumps::{Claim, Scale};
pub use self::outline::{Payment, SetOutline, TradeOutline};
use self::steps::{Limit, Steps};

/// In years, by Actual/365.
const DAY: f64 = 1.0 / 365.0;
/// Where EPE and EAD stop.
const ONE_YEAR: f64 = 1.0;
/// Payments get horizons of their own until there are this many in all.
const MOST_HORIZONS: usize = 1_000;
/// Of which so many may go to frequent margin calls.
const MOST_FOR_CALLS: usize = 750;
/// The standard deviation of the error from payments with no horizon, past which 2% is in doubt.
const DOUBTFUL: f64 = 0.01;

/// Horizons at which EPE, EAD, CVA and DVA come within 2% of what daily horizons give, and peak PFE
/// within 5%, sampling error aside.
///
/// They are dense at first. They fall on the payments that matter and a margin period after them,
/// on one year, and on whole days in between. The last is where the last collateral account closes.
///
/// ```
/// use bermudan_exposure::{Horizons, Payment, SetOutline, TradeOutline};
///
/// // Ten yearly coupons of about 30,000 either way, on a value that moves by 400,000 in a year.
/// let coupons = (1..=10).map(|year| Payment::new(f64::from(year), 0.0, 30_000.0));
/// let swap = TradeOutline::new(coupons.collect::<Result<Vec<_>, _>>()?, 400_000.0)?;
/// let horizons = Horizons::following(&[SetOutline::new([swap], None)]);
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
    /// The horizons for a run of these netting sets.
    pub fn following(sets: &[SetOutline]) -> Self {
        let closing = |set: &SetOutline| match set.end() {
            0.0 => 0.0,
            end => (end + set.margin_period()).min(MAX_YEARS),
        };
        let last = sets.iter().map(closing).fold(0.0, f64::max);
        let last_payment = sets.iter().map(SetOutline::end).fold(0.0, f64::max);
        let fixed = vec![last, last_payment, last.min(ONE_YEAR)];

        let largest = sets.iter().filter(|set| set.has_spikes()).max_by_key(|set| set.trades.len());
        let lag = largest.map_or(0.0, SetOutline::margin_period);

        let own_steps: Vec<Steps> = sets.iter().map(|set| Steps::new(steps::limits(set))).collect();
        let transfers: Vec<Option<Limit>> = sets.iter().map(steps::transfer_limit).collect();
        let with_calls = |shortest: f64| {
            let calls = transfers.iter().flatten();
            let calls = calls.map(|&limit| Limit { step: limit.step.max(shortest), ..limit });
            Steps::new(own_steps.iter().flat_map(Steps::limits).chain(calls))
        };
        let mut between_calls = DAY;
        while between_calls < last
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
        for (index, (set, transfer)) in sets.iter().zip(&transfers).enumerate() {
            let has_rare_calls = transfer.is_some_and(|limit| between_calls > 2.0 * limit.step);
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

/// Where a netting set ends and its account closes, and where today's call is met.
fn account_dates(set: &SetOutline) -> Vec<Claim> {
    let (margin_period, urgency) = (set.margin_period(), DOUBTFUL);
    let mut claims = vec![Claim { time: set.end(), margin_period, urgency }];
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
