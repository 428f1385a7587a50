//! Solves a curve from its instruments, one pillar at a time.
//!
//! The curve is log-linear in the discount factor, so each instrument adds one unknown: the level forward
//! rate f from the last pillar to its own. Its pillar is the last time at which it reads any curve, so later
//! pillars leave it at par. Flows up to the last pillar are summed once. Each of the others is a product of
//! exponentials in f, which gives Newton's method its slope.

use std::convert::Infallible;

use bermudan_core::limits::MAX_RATE;

use crate::curve_graph::CurveId;

/// The forward rates among which a pillar's is sought.
pub(super) const FORWARD_RATES: [f64; 2] = [-1.0, MAX_RATE];

/// One payment of `fixed` + `per_quote` × the quote + any `interest`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flow {
    pub(super) discount: CurveId,
    pub(super) time: f64,
    pub(super) fixed: f64,
    pub(super) per_quote: f64,
    pub(super) interest: Option<Interest>,
}

/// `weight` × (G − 1), where G is a curve's growth from `start` to `end`. An average has ln G for G − 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interest {
    pub(super) curve: CurveId,
    pub(super) start: f64,
    pub(super) end: f64,
    pub(super) weight: f64,
    pub(super) is_averaged: bool,
}

impl Flow {
    /// The last time at which it reads a curve.
    pub(super) fn reach(&self) -> f64 {
        self.interest.map_or(self.time, |interest| interest.end.max(self.time))
    }

    pub(super) fn curves(&self) -> impl Iterator<Item = CurveId> + use<> {
        [self.discount].into_iter().chain(self.interest.map(|interest| interest.curve))
    }

    /// Its value at this `quote`, and the slope of that in the unknown forward rate.
    fn value(&self, quote: f64, read: impl Fn(CurveId, f64) -> Reading) -> [f64; 2] {
        let (mut amount, mut slope) = (self.fixed + self.per_quote * quote, 0.0);
        if let Some(Interest { curve, start, end, weight, is_averaged }) = self.interest {
            let (start, end) = (read(curve, start), read(curve, end));
            let ln_growth = end.integral - start.integral;
            let earned = if is_averaged { ln_growth } else { ln_growth.exp_m1() };
            amount += weight * earned;
            slope =
                weight * (end.slope - start.slope) * if is_averaged { 1.0 } else { 1.0 + earned };
        }
        let paid = read(self.discount, self.time);
        let discount = (-paid.integral).exp();
        [discount * amount, discount * (slope - paid.slope * amount)]
    }
}

/// A curve's rate × time, and the slope of that in the unknown forward rate.
#[derive(Clone, Copy)]
struct Reading {
    integral: f64,
    slope: f64,
}

/// The quote at which `flows` are worth nothing. `integral` gives a curve's rate × time.
pub(super) fn par_value(flows: &[Flow], integral: impl Fn(CurveId, f64) -> f64) -> f64 {
    let read = |curve, time| Reading { integral: integral(curve, time), slope: 0.0 };
    let annuity = flows.iter().map(|it| it.per_quote * (-integral(it.discount, it.time)).exp());
    -flows.iter().map(|flow| flow.value(0.0, read)[0]).sum::<f64>() / annuity.sum::<f64>()
}

#[derive(Clone, Copy)]
struct Pillar {
    time: f64,
    integral: f64,
    /// From the pillar before.
    forward: f64,
}

/// A curve as far as it is solved.
pub(super) struct Bootstrap {
    id: CurveId,
    /// By rising time, from one for today.
    pillars: Vec<Pillar>,
}

impl Bootstrap {
    pub(super) fn new(id: CurveId) -> Self {
        Self { id, pillars: vec![Pillar { time: 0.0, integral: 0.0, forward: 0.0 }] }
    }

    /// Each pillar's time and zero rate.
    pub(super) fn zero_rates(&self) -> impl Iterator<Item = (f64, f64)> {
        self.pillars[1..].iter().map(|pillar| (pillar.time, pillar.integral / pillar.time))
    }

    /// Adds a pillar at `time` that makes `flows` worth nothing at `quote`. False if no forward rate does.
    /// `others` gives the rate × time of the curves that are known.
    pub(super) fn extend(
        &mut self,
        time: f64,
        flows: &[Flow],
        quote: f64,
        others: impl Fn(CurveId, f64) -> f64,
    ) -> bool {
        let last = self.pillars[self.pillars.len() - 1];
        let value = |flow: &Flow, forward: f64| {
            flow.value(quote, |curve, time| match curve == self.id {
                true => self.read(time, forward),
                false => Reading { integral: others(curve, time), slope: 0.0 },
            })
        };
        let (mut settled, mut open) = (0.0, Vec::new());
        for flow in flows {
            if flow.reach() > last.time && flow.curves().any(|curve| curve == self.id) {
                open.push(flow);
            } else {
                settled += value(flow, 0.0)[0];
            }
        }
        let total = |forward: f64| {
            let each = open.iter().map(|flow| value(flow, forward));
            each.fold([settled, 0.0], |sum, one| [sum[0] + one[0], sum[1] + one[1]])
        };
        let [lowest, highest] = FORWARD_RATES.map(|forward| total(forward)[0]);
        let changes_sign = lowest * highest < 0.0;
        if !changes_sign {
            return false;
        }
        // The search stops by the size of a step relative to its point, so that point is kept from zero.
        const OFFSET: f64 = 2.0;
        let rising = |point: f64| Ok(total(point - OFFSET).map(|it| it * highest.signum()));
        let bracket = FORWARD_RATES.map(|forward| forward + OFFSET);
        let Ok::<_, Infallible>(point) =
            bermudan_math::newton(bracket, last.forward + OFFSET, 1e-10, rising);
        let forward = point - OFFSET;
        self.pillars.push(Pillar {
            time,
            integral: last.integral + forward * (time - last.time),
            forward,
        });
        true
    }

    /// With `forward` as the rate past the last pillar.
    fn read(&self, time: f64, forward: f64) -> Reading {
        let after = self.pillars.partition_point(|pillar| pillar.time < time);
        match self.pillars.get(after) {
            Some(next) => {
                Reading { integral: next.integral - next.forward * (next.time - time), slope: 0.0 }
            }
            None => {
                let last = self.pillars[after - 1];
                Reading {
                    integral: last.integral + forward * (time - last.time),
                    slope: time - last.time,
                }
            }
        }
    }
}
