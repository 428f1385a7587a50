//! Prices, with Greeks and bounds, and the networks behind them.

use std::sync::Arc;

use bermudan_core::Valuer;
use bermudan_products::Component;
use bermudan_rlnn::StaticHedge;
use rayon::prelude::*;

use super::Run;
use super::components::{AnyNetwork, Priced, greeks_warning, quiet_start_warning, valued};
use super::figures::PriceOptions;
use super::jobs::Jobs;
use super::networks::{Entry, Networks};
use super::rows::{TradeWarnings, total};
use crate::{Method, Problem, Result, Rows, TradePrice};

/// The fit of each trade that is on a spot. None if together they were too large to keep.
pub type Valuers = Option<Vec<Option<Arc<dyn Valuer>>>>;

impl Run<'_> {
    /// Prices every trade.
    pub fn price(&self, options: &PriceOptions) -> Result<(Rows<TradePrice>, Valuers)> {
        let jobs = self.jobs(&self.all_trades());
        let replay = if options.bounds { self.replay_bytes(&jobs) } else { 0.0 };
        let keeps_fits = self.check_memory_for_prices(&jobs, replay)?;
        let priced = self.for_each(&jobs.distinct, |job| {
            valued(job.component).price(self, options, keeps_fits)
        })?;

        let (mut rows, mut on_trades) =
            (Vec::with_capacity(self.trades.len()), TradeWarnings::default());
        for (trade, components) in self.trades.iter().zip(jobs.by_trade(&priced)) {
            let figures = total(components.map(|priced| &priced.figures), options);
            on_trades.add(trade, &figures);
            rows.push(self.row(trade, figures)?);
        }
        rows.par_iter_mut().zip(self.trades).for_each(|(row, trade)| {
            if let Some(swap) = row.swap.as_mut().filter(|_| trade.cancellable().is_some()) {
                swap.par_rate = self.fair_rate(trade);
            }
        });
        let mut warnings = self.warnings(rows.iter());
        warnings.extend(on_trades.abridged());
        warnings.extend(self.listed_warnings(&rows));
        warnings.extend(self.warnings_on_extras(options, &jobs, &priced)?);
        let valuers =
            jobs.by_trade(&priced).map(|mut components| components.next()?.valuer.clone());
        Ok((Rows { rows, warnings }, keeps_fits.then(|| valuers.collect())))
    }

    /// On Greeks, bounds and boundaries that are not the method's own, or are off.
    fn warnings_on_extras(
        &self,
        options: &PriceOptions,
        jobs: &Jobs,
        priced: &[Priced],
    ) -> Result<Vec<String>> {
        let (method, mut warnings) = (self.method(), Vec::new());
        if options.bounds || options.boundaries {
            warnings.extend(self.daily_warning("bounds and boundaries"));
        }
        if options.greeks {
            let checked = jobs.distinct.iter().zip(priced);
            let checked =
                checked.filter_map(|(job, priced)| Some((&*job.trade.id, priced.checked_greeks?)));
            warnings.extend(greeks_warning(method, checked));
            warnings.extend(quiet_start_warning(&jobs.distinct, self)?);
            let has_swaptions = jobs.distinct.iter().any(|job| {
                matches!(job.component, Component::OptionOnSwap(_) | Component::Cancellable(_))
            });
            let has_spots = jobs.distinct.iter().any(|job| job.trade.on_spot().is_some());
            if has_swaptions && method.is_monte_carlo() {
                warnings
                    .push(format!("{method} gives no Greeks of swaptions, so theirs are from cos"));
            }
            if method == Method::Lsm && (has_spots || !has_swaptions) {
                warnings.push("lsm gives no Greeks, so these are the hedge method's".into());
            }
        }
        if options.bounds && !method.fits_a_network() {
            warnings.push(format!("{method} gives no bounds, so these are the hedge method's"));
        }
        Ok(warnings)
    }

    /// Fits the trade at `index` again, if it is on a spot. That gives the same bits as the first time.
    pub fn valuer(&self, index: usize) -> Option<Arc<dyn Valuer>> {
        let option = self.trades.get(index)?.on_spot()?;
        let fit =
            self.unchecked_fit::<StaticHedge>(&option.contract, &*self.model_of(option).ok()?);
        Some(fit.ok()?.valuer)
    }

    /// Fits every trade by a method that makes networks. Those of a what-if are fitted too.
    pub fn fit_networks(&self) -> Result<Networks> {
        let (run, method) = (self.enlarged(), self.method());
        if !method.fits_a_network() {
            let problem = Problem::new(format_args!("{method} fits no network to save"));
            return Err(problem.with_fix("use the method hedge, rlnn-opt or rlnn").into());
        }
        let jobs = run.jobs(&run.all_trades());
        run.check_memory(&jobs, 0.0)?;
        let fitted = run.for_each(&jobs.distinct, |job| valued(job.component).networks(&run))?;
        let (mut on_spots, mut on_swaps) = (Vec::new(), Vec::new());
        for (job, networks) in jobs.distinct.iter().zip(fitted) {
            for (network, trade) in networks.into_iter().map(|it| (it, job.trade.id.clone())) {
                match network {
                    AnyNetwork::OnSpot(network) => on_spots.push(Entry { trade, network }),
                    AnyNetwork::OnSwap(network) => on_swaps.push(Entry { trade, network }),
                }
            }
        }
        Ok(Networks::new(method, self.nodes(), on_spots, on_swaps))
    }
}
