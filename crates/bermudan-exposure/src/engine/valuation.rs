//! The trades of a run as they move through time. It knows nothing of collateral or measures.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use bermudan_core::{Result, TIME_TOLERANCE};
use bermudan_market::{Factor, Scenarios, Walk};

use super::path::PathTrades;
use super::spot::{Sorted, SpotSlot, SpotTrades};
use crate::netting_set::Kind;
use crate::path_valuer::SpotOnPaths;
use crate::settings::Settings;
use crate::{NettingSet, ObservationDates, PathValuer};

pub(super) struct Valuation<'a> {
    pub(super) settings: &'a Settings<'a>,
    pub(super) scenarios: &'a Scenarios,
    pub(super) walk: Walk<'a>,
    pub(super) spot_trades: SpotTrades<'a>,
    pub(super) path_trades: PathTrades<'a>,
    pub(super) sets: Arc<[Members]>,
}

/// Where the engine keeps a trade.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Spot(SpotSlot),
    Path(usize),
}

/// The trades of one netting set.
#[derive(Default)]
pub(super) struct Members {
    /// For each trade, in the netting set's order.
    pub(super) places: Vec<Place>,
    /// Its one-spot trades, by underlying.
    pub(super) holdings: BTreeMap<usize, Holding>,
    pub(super) path_trades: Vec<Member>,
}

/// A trade's index in its netting set, and its slot among the engine's trades of its kind.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub(super) trade: usize,
    pub(super) slot: usize,
}

#[derive(Default)]
pub(super) struct Holding {
    pub(super) trades: Vec<Member>,
    last_expiry: f64,
}

impl<'a> Valuation<'a> {
    pub(super) fn new(
        netting_sets: &'a [NettingSet],
        scenarios: &'a Scenarios,
        dates: &ObservationDates,
        settings: &'a Settings<'a>,
    ) -> Result<Self> {
        let mut valuation = Self {
            settings,
            scenarios,
            walk: scenarios.walk_factors(dates.visits())?,
            spot_trades: SpotTrades::new(scenarios),
            path_trades: PathTrades::default(),
            sets: Arc::new([]),
        };
        valuation.sets =
            netting_sets.iter().map(|set| valuation.add(set)).collect::<Result<_>>()?;
        Ok(valuation)
    }

    fn add(&mut self, set: &'a NettingSet) -> Result<Members> {
        let mut members = Members::default();
        // Exercises are counted for the trades' profiles.
        let horizons =
            if self.settings.has_trade_profiles { set.horizons(self.scenarios) } else { &[] };
        for (trade, position) in set.trades.iter().enumerate() {
            let valuer: Arc<dyn PathValuer> = match &position.kind {
                Kind::Path(valuer) => valuer.clone(),
                &Kind::Spot { ref valuer, underlying } => {
                    let currency = self.scenarios.market().currency_of(underlying);
                    if currency == 0 {
                        let place = self.spot_trades.add(
                            underlying,
                            &**valuer,
                            position.quantity,
                            horizons,
                        );
                        let holding = members.holdings.entry(underlying).or_default();
                        holding.trades.push(Member { trade, slot: place.slot });
                        holding.last_expiry = holding.last_expiry.max(position.last_payment());
                        members.places.push(Place::Spot(place));
                        continue;
                    }
                    Arc::new(SpotOnPaths::new(valuer.clone(), underlying, currency)?)
                }
            };
            let slot = self.path_trades.add(valuer, position.quantity, horizons);
            members.path_trades.push(Member { trade, slot });
            members.places.push(Place::Path(slot));
        }
        Ok(members)
    }

    /// Whether a snapshot needs nothing but the sorted spots, so that the walk may move on beside it.
    pub(super) fn reads_spots_alone(&self) -> bool {
        self.sets.iter().all(|members| members.path_trades.is_empty())
            && !self.scenarios.market().has_random_rate(0)
    }

    /// Makes the decisions of the last horizon, so that they are counted.
    pub(super) fn finish(&mut self) -> Result<()> {
        let last = self.scenarios.horizons().last().copied().unwrap_or(0.0);
        self.spot_trades.exercise_before(last + TIME_TOLERANCE, &mut self.walk)
    }

    /// For each horizon, the paths on which a trade was exercised since the horizon before.
    pub(super) fn exercised(&self, set: usize, trade: usize) -> &[u32] {
        match self.sets[set].places[trade] {
            Place::Spot(place) => self.spot_trades.exercised(place),
            Place::Path(slot) => self.path_trades.exercised(slot),
        }
    }

    /// Passes the dates up to `time`, moves the factors of live trades there, and returns them. A
    /// `guide` is at that time already, on much the same paths, and its order shortens the sort.
    pub(super) fn prepare(
        &mut self,
        time: f64,
        due: &[bool],
        guide: Option<&[Sorted]>,
    ) -> Result<BTreeSet<Factor>> {
        // The walk only goes forward, so the two kinds' dates are taken in turn. A path trade is
        // told of its exercise at this very time. For a one-spot trade that comes after the
        // valuation, because it ends the trade and the payoff still counts.
        while let Some(next) =
            self.path_trades.next_date().filter(|&next| next <= time + TIME_TOLERANCE)
        {
            self.spot_trades.exercise_before(next.min(time) - TIME_TOLERANCE, &mut self.walk)?;
            self.path_trades.pass_date(&mut self.walk, self.settings)?;
        }
        self.spot_trades.exercise_before(time - TIME_TOLERANCE, &mut self.walk)?;

        let mut factors = BTreeSet::new();
        let mut is_sorted = vec![false; self.scenarios.underlyings()];
        for (members, _) in self.sets.iter().zip(due).filter(|(_, due)| **due) {
            for (&underlying, holding) in &members.holdings {
                if time <= holding.last_expiry + TIME_TOLERANCE {
                    is_sorted[underlying] = true;
                    factors.insert(Factor::Spot(underlying));
                }
            }
            let needs =
                members.path_trades.iter().map(|member| self.path_trades.needs(member.slot));
            factors
                .extend(needs.filter(|needs| needs.is_live(time)).flat_map(|needs| &needs.factors));
        }
        factors.iter().try_for_each(|&factor| self.walk.visit(factor, time))?;
        self.spot_trades.sort(&is_sorted, &self.walk, guide, time, self.settings);
        Ok(factors)
    }
}
