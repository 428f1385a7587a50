//! CVA and DVA of many variants of a run, which step through time together.
//!
//! A netting set's trades are cut into *slices*, each of trades that the same variants replace. At
//! each date the run's own valuation gives every slice's values once. A variant adds the slices that
//! it keeps to the values of its replacements, so it values nothing else.

use std::collections::BTreeMap;

use bermudan_core::{Error, Result};
use bermudan_market::Scenarios;
use rayon::prelude::*;

use super::snapshot::Snapshot;
use super::stops::{Stop, Stops};
use super::valuation::Valuation;
use crate::collateral::Ledger;
use crate::engine::proceed;
use crate::loss::{Losses, Parties, Survival};
use crate::scratch::Row;
use crate::settings::Settings;
use crate::{Adjustments, Discount, NettingSet, ObservationDates, Observer, Variant};

/// The slices of all the netting sets.
#[derive(Default)]
struct Slices {
    trades: Vec<NettingSet>,
    netting_set: Vec<usize>,
    /// The variants that replace each one's trades.
    replaced_by: Vec<Vec<usize>>,
}

impl Slices {
    fn new(netting_sets: &[NettingSet], variants: &[Variant]) -> Self {
        let mut slices = Self::default();
        for (index, set) in netting_sets.iter().enumerate() {
            let mut by_variants: BTreeMap<Vec<usize>, Vec<_>> = BTreeMap::new();
            for (place, trade) in set.trades.iter().enumerate() {
                let replaces = |&variant: &usize| {
                    variants[variant].trades.get(&index).is_some_and(|all| all.contains_key(&place))
                };
                let replaced_by = (0..variants.len()).filter(replaces).collect();
                by_variants.entry(replaced_by).or_default().push(trade.clone());
            }
            for (replaced_by, trades) in by_variants {
                slices.trades.push(set.of_trades(trades));
                slices.netting_set.push(index);
                slices.replaced_by.push(replaced_by);
            }
        }
        slices
    }

    fn kept(&self, set: usize, variant: usize) -> Vec<usize> {
        let first = self.netting_set.partition_point(|&other| other < set);
        let all = (first..self.trades.len()).take_while(|&slice| self.netting_set[slice] == set);
        all.filter(|&slice| !self.replaced_by[slice].contains(&variant)).collect()
    }
}

/// One netting set under one variant.
struct Case<'a> {
    set: usize,
    kept: Vec<usize>,
    ledger: Option<Ledger>,
    survival: Survival<'a>,
    losses: Losses,
}

impl Case<'_> {
    /// `discount` is there at a horizon.
    fn record(&mut self, time: f64, values: &mut [f64], discount: Option<Discount>) -> Result<()> {
        if let Some(ledger) = &mut self.ledger {
            ledger.call(time, values);
        }
        let Some(discount) = discount else { return Ok(()) };
        let shares = self.survival.step(time, values)?;
        if let Some(ledger) = &mut self.ledger {
            let held = ledger.next_held(values.len());
            values.iter_mut().zip(&held).for_each(|(value, held)| *value -= held);
        }
        self.losses.add(&shares, discount, values);
        Ok(())
    }
}

/// One variant during the pass. Its valuation has a netting set of replacements for each case.
struct Branch<'a> {
    valuation: Valuation<'a>,
    has_own_discounts: bool,
    cases: Vec<Case<'a>>,
}

impl Branch<'_> {
    fn advance(&mut self, stop: &Stop, slices: &[Option<Row<f64>>], base: &Snapshot) -> Result<()> {
        let due: Vec<bool> = self.cases.iter().map(|case| stop.due[case.set]).collect();
        if !due.contains(&true) {
            return Ok(());
        }
        let is_horizon = self.cases.iter().any(|case| stop.measured[case.set]);
        // A branch with no replacements and no discounts of its own draws no paths.
        let snapshot = self.valuation.follow(base, &due, is_horizon && self.has_own_discounts)?;
        let discount = if self.has_own_discounts { snapshot.discount() } else { base.discount() };

        let cases = self.cases.par_iter_mut().enumerate().filter(|&(place, _)| due[place]);
        let record = |(place, case): (usize, &mut Case)| {
            let mut values = snapshot.net(place, false)?.values;
            for slice in case.kept.iter().filter_map(|&slice| slices[slice].as_deref()) {
                values.iter_mut().zip(slice).for_each(|(sum, value)| *sum += value);
            }
            case.record(stop.time, &mut values, stop.measured[case.set].then_some(discount))
        };
        cases.map(record).reduce(|| Ok(()), Result::and)
    }
}

/// What a variant's valuation borrows.
struct Plan<'a> {
    scenarios: &'a Scenarios,
    settings: Settings<'a>,
    has_own_discounts: bool,
    /// The netting sets whose figures it can change, and its replacements in each.
    sets: Vec<usize>,
    replacements: Vec<NettingSet>,
}

impl<'a> Plan<'a> {
    fn new(
        variant: &'a Variant,
        is_base: bool,
        netting_sets: &[NettingSet],
        scenarios: &'a Scenarios,
        settings: &Settings<'a>,
    ) -> Self {
        let (own, rates) = match &variant.market {
            Some((scenarios, rates)) => (scenarios, rates),
            None => (scenarios, settings.rates),
        };
        let same_discounts = rates == settings.rates
            && own.market().hull_white(0).ok() == scenarios.market().hull_white(0).ok();
        let touches_all = is_base || !same_discounts || variant.own_credit.is_some();
        let touches = |set: &usize| {
            touches_all
                || variant.trades.contains_key(set)
                || variant.counterparties.contains_key(set)
        };
        let sets: Vec<usize> = (0..netting_sets.len()).filter(touches).collect();
        let replacements = sets.iter().map(|set| {
            netting_sets[*set]
                .of_trades(variant.trades.get(set).into_iter().flat_map(BTreeMap::values).cloned())
        });
        let replacements = replacements.collect();
        Self {
            scenarios: own,
            settings: settings.with_rates(rates),
            has_own_discounts: !same_discounts,
            sets,
            replacements,
        }
    }
}

/// The adjustments of each netting set: first in the run itself, and then under each variant.
pub(crate) fn revalue(
    netting_sets: &[NettingSet],
    scenarios: &Scenarios,
    dates: &ObservationDates,
    settings: &Settings,
    variants: &[Variant],
    observer: &mut dyn Observer,
) -> Result<Vec<Vec<Adjustments>>> {
    let variants = [&[Variant::default()], variants].concat();

    let slices = Slices::new(netting_sets, &variants);
    let plan = |(index, variant)| Plan::new(variant, index == 0, netting_sets, scenarios, settings);
    let plans: Vec<Plan> = variants.iter().enumerate().map(plan).collect();

    let mut branches = Vec::new();
    for (index, (variant, plan)) in variants.iter().zip(&plans).enumerate() {
        let case = |&set: &usize| {
            let given = netting_sets[set].parties(settings.own_credit);
            let parties = Parties {
                counterparty: variant.counterparties.get(&set).or(given.counterparty),
                own: variant.own_credit.as_ref().or(given.own),
                ..given
            };
            Case {
                set,
                kept: slices.kept(set, index),
                ledger: netting_sets[set].ledger(scenarios),
                survival: Survival::new(parties),
                losses: Losses::new(parties, settings.batches),
            }
        };
        let valuation = Valuation::new(&plan.replacements, plan.scenarios, dates, &plan.settings)?;
        branches.push(Branch {
            valuation,
            has_own_discounts: plan.has_own_discounts,
            cases: plan.sets.iter().map(case).collect(),
        });
    }

    let mut base = Valuation::new(&slices.trades, scenarios, dates, settings)?;
    let stops = Stops::new(netting_sets, scenarios);
    let horizons = stops.horizons();
    for stop in stops {
        let due: Vec<bool> = slices.netting_set.iter().map(|&set| stop.due[set]).collect();
        let snapshot = match stop.horizon {
            Some(_) => base.horizon(stop.time, &due)?,
            None => base.margin_call(stop.time, &due)?,
        };
        let row = |(slice, &due): (usize, &bool)| {
            due.then(|| snapshot.net(slice, false).map(|net| net.values)).transpose()
        };
        let rows: Vec<_> = due.par_iter().enumerate().map(row).collect();
        let rows = rows.into_iter().collect::<Result<Vec<_>>>()?;
        let each = branches.par_iter_mut().with_max_len(1);
        each.map(|branch| branch.advance(&stop, &rows, &snapshot))
            .reduce(|| Ok(()), Result::and)?;
        if let Some(index) = stop.horizon {
            proceed(observer.horizon_done(index + 1, horizons))?;
        }
    }

    let mut results: Vec<Vec<Adjustments>> = Vec::new();
    for branch in branches {
        let unchanged = results.first().cloned();
        let mut all = unchanged.unwrap_or_else(|| vec![Adjustments::default(); netting_sets.len()]);
        for case in branch.cases {
            let adjustments = case.losses.finish();
            let mut estimates = adjustments.cva.iter().chain(&adjustments.dva);
            if !estimates.all(|estimate| estimate.stderr().is_finite()) {
                return Err(Error::numerical("a variant's CVA or DVA is not finite"));
            }
            all[case.set] = adjustments;
        }
        results.push(all);
    }
    Ok(results)
}
