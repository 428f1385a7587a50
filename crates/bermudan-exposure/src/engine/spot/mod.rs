//! Trades that are a function of one spot, and end when they are exercised.
//!
//! All those on an underlying share one sort of its paths. Nothing is stored for a trade and path
//! but one bit, which says whether it is still alive there.

mod exercise;
mod payoff;
mod quantile;
mod sorted;
mod totals;
mod underlying;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bermudan_core::{Result, Valuer};
use bermudan_market::{Scenarios, Walk};
use rayon::prelude::*;

use self::exercise::Due;
pub(super) use self::sorted::Sorted;
use self::underlying::Underlying;
use crate::settings::Settings;

pub(super) struct SpotTrades<'a> {
    paths: usize,
    underlyings: Vec<Underlying<'a>>,
    /// By underlying, as of its last sort.
    pub(super) sorted: Vec<Sorted<'a>>,
    /// Each trade's next exercise date, the earliest on top.
    next_dates: BinaryHeap<Reverse<NextDate>>,
}

/// A trade's underlying, and its place among the trades there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SpotSlot {
    pub(super) underlying: usize,
    pub(super) slot: usize,
}

/// It sorts by its fields in turn.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct NextDate {
    /// A time is not negative, so its bits sort as it does.
    time_bits: u64,
    trade: SpotSlot,
    /// The index in the trade's schedule.
    date: usize,
}

impl<'a> SpotTrades<'a> {
    pub(super) fn new(scenarios: &'a Scenarios) -> Self {
        Self {
            paths: scenarios.paths(),
            underlyings: (0..scenarios.underlyings()).map(|_| Underlying::default()).collect(),
            sorted: Sorted::for_each_of(scenarios),
            next_dates: BinaryHeap::new(),
        }
    }

    pub(super) fn add(
        &mut self,
        underlying: usize,
        valuer: &'a dyn Valuer,
        quantity: f64,
        horizons: &'a [f64],
    ) -> SpotSlot {
        let slot = self.underlyings[underlying].add(valuer, quantity, horizons, self.paths);
        let trade = SpotSlot { underlying, slot };
        self.queue(trade, 0);
        trade
    }

    /// For each horizon, the paths on which a trade was exercised since the horizon before.
    pub(super) fn exercised(&self, trade: SpotSlot) -> &[u32] {
        self.underlyings[trade.underlying].exercised[trade.slot].counts()
    }

    /// Makes the `wanted` underlyings ready to value at `time`, where the walk has visited them.
    pub(super) fn sort(
        &mut self,
        wanted: &[bool],
        walk: &Walk,
        guide: Option<&[Sorted]>,
        time: f64,
        settings: &Settings,
    ) {
        let wanted = self.sorted.par_iter_mut().enumerate().filter(|&(index, _)| wanted[index]);
        wanted.for_each(|(index, sorted)| {
            let guide = guide.map(|guide| &guide[index].order);
            sorted.sort(&self.underlyings[index], walk.spots(index), guide, time, settings);
        });
    }

    /// Makes the exercise decisions of every date before `limit`, in order.
    pub(super) fn exercise_before(&mut self, limit: f64, walk: &mut Walk) -> Result<()> {
        while let Some(&Reverse(first)) = self.next_dates.peek() {
            let (time, index) = (f64::from_bits(first.time_bits), first.trade.underlying);
            if time >= limit {
                break;
            }
            let mut due = Vec::new();
            while let Some(&Reverse(NextDate { time_bits, trade, date })) = self.next_dates.peek()
                && time_bits == first.time_bits
                && trade.underlying == index
            {
                self.next_dates.pop();
                due.push(Due { slot: trade.slot, date });
                self.queue(trade, date + 1);
            }
            walk.advance(index, time)?;

            self.underlyings[index].exercise(&due, walk.spots(index), time)?;
        }
        Ok(())
    }

    /// Queues the trade's date of this index, if it has one.
    fn queue(&mut self, trade: SpotSlot, date: usize) {
        let valuer = self.underlyings[trade.underlying].slots[trade.slot].valuer;
        if let Some(time) = valuer.contract().schedule().times().get(date) {
            self.next_dates.push(Reverse(NextDate { time_bits: time.to_bits(), trade, date }));
        }
    }
}
