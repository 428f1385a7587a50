//! Fits a portfolio's trades, and prices, hedges or simulates them.
//!
//! Nothing here knows a product, and only [`components`] knows the kinds of component.

mod broken;
mod calibration;
mod cashflows;
mod components;
mod exposure;
mod fair_rate;
mod figures;
mod fit;
mod fold;
mod hedge;
mod hedge_options;
mod jobs;
mod memory;
mod model;
mod network_kinds;
mod networks;
mod optionlet_rows;
mod outlines;
mod parallel;
mod parts;
mod plan;
mod positions;
mod price;
mod progress;
mod rows;
mod sensitivities;
mod simulation;
mod sum;
mod summary;
mod warnings;
mod what_if;

use std::ops::ControlFlow;

use bermudan_market::Paths;

pub use self::exposure::ValueSink;
pub use self::figures::PriceOptions;
pub use self::hedge_options::HedgeOptions;
pub use self::networks::{Entry, Networks};
pub use self::parts::Part;
pub use self::price::Valuers;
pub use self::progress::{Progress, Stage};
use crate::position::Position;
use crate::{Market, Method, NettingSet, Quotes, Settings, Valuation};

/// An [`Analysis`](crate::Analysis) at work, with what a caller may bring beside it.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    /// Those that the market was built from.
    quotes: &'a Quotes,
    /// The market.
    pub market: &'a Market,
    /// The trades that it values.
    pub trades: &'a [Position],
    /// Those, and after them the new trades of any what-if. They set the scenarios and the horizons.
    pub planned: &'a [Position],
    /// Of the planned trades, in the order of their first.
    pub netting_sets: &'a [NettingSet],
    /// The method, the paths, the horizons and so on.
    pub settings: &'a Settings,
    /// Called from any thread, after each contract and each horizon. If it breaks, the run ends.
    pub observer: &'a (dyn Fn(Progress) -> ControlFlow<()> + Sync),
    /// With these, nothing is fitted.
    pub networks: Option<&'a Networks>,
    /// Each underlying's spots, in place of simulated ones. Their times become the horizons.
    pub scenarios: Option<&'a [Paths]>,
}

impl<'a> Run<'a> {
    pub(crate) fn new(
        quotes: &'a Quotes,
        market: &'a Market,
        planned: &'a [Position],
        own_trades: usize,
        netting_sets: &'a [NettingSet],
        settings: &'a Settings,
    ) -> Self {
        let (trades, observer) = (&planned[..own_trades], &|_| ControlFlow::Continue(()));
        Self {
            quotes,
            market,
            trades,
            planned,
            netting_sets,
            settings,
            observer,
            networks: None,
            scenarios: None,
        }
    }

    /// The method behind the values: that of the saved networks, if there are any.
    pub fn method(&self) -> Method {
        self.networks.map_or(self.settings.method, |saved| saved.method)
    }

    /// The one that the settings ask for, or else the market's default.
    pub fn valuation(&self) -> Valuation {
        let mut vols = self.market.currencies.iter().filter_map(|it| it.short_rate.quoted_vols());
        let has_smile = vols.any(|vols| vols.has_smile());
        let has_cap_vols = self.market.indices.iter().any(|index| index.cap_vols.is_some());
        self.settings.valuation.unwrap_or(if has_smile || has_cap_vols {
            Valuation::Own
        } else {
            Valuation::Common
        })
    }

    fn has_what_if(&self) -> bool {
        self.planned.len() > self.trades.len()
    }

    /// The run with the new trades of any what-if among its own.
    fn enlarged(&self) -> Self {
        Self { trades: self.planned, ..*self }
    }

    fn all_trades(&self) -> Vec<usize> {
        (0..self.trades.len()).collect()
    }
}
