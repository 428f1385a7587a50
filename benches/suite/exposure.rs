//! The exposure loop on fitted trades. An element is one trade on one path at one horizon.

use std::sync::Arc;

use bermudan_exposure::{Collateral, Exposure, NettingSet, Trade};
use bermudan_market::{Correlations, Scenarios};
use bermudan_rlnn::StaticHedge;
use criterion::{Criterion, Throughput};

use crate::{Result, bench, model, put};

const HORIZONS: u32 = 52;

pub(crate) fn run(criterion: &mut Criterion) -> Result {
    let mut group = criterion.benchmark_group("exposure");
    let model = model()?;
    let horizons: Vec<f64> =
        (1..=HORIZONS).map(|week| f64::from(week) / f64::from(HORIZONS)).collect();
    let agreement = Collateral::builder().threshold(10.0).margin_period(10.0 / 365.0).build()?;
    for (trades, paths, collateral) in
        [(1, 100_000, None), (20, 10_000, None), (20, 10_000, Some(agreement)), (64, 100_000, None)]
    {
        let trade = |index: u32| -> Result<Trade> {
            let network = StaticHedge::builder()
                .fit(&put(90.0 + 20.0 * f64::from(index) / f64::from(trades), 4)?, &model)?;
            Ok(Trade::new(Arc::new(network), 0, 1.0)?)
        };
        let set = NettingSet::new((0..trades).map(trade).collect::<Result<Vec<_>>>()?);
        let sets = [collateral.iter().cloned().fold(set, NettingSet::with_collateral)];
        let scenarios = Scenarios::simulated(
            vec![model.clone()],
            Correlations::independent(1),
            &horizons,
            paths,
            1,
        )?;
        group.throughput(Throughput::Elements(u64::from(trades * HORIZONS) * paths as u64));
        let name = format!(
            "{trades} x {paths} paths{}",
            if collateral.is_some() { ", collateral" } else { "" }
        );
        bench(&mut group, &name, || Exposure::builder().run(&sets, &scenarios, model.rates()))?;
    }
    Ok(())
}
