//! What a run says of listed options: their quotes, their own vols, and true Americans.

use bermudan_base::words::listing;

use crate::run::Run;
use crate::{Measure, Method, TradePrice};

/// Quotes with no vol that each get a warning of their own. The rest are counted.
const NAMED_QUOTES: usize = 10;

/// Vols that differ by this share move the CVA of an option at the money by about half as much.
const UNLIKE_VOLS: f64 = 0.05;

impl Run<'_> {
    fn continuous_ids(&self) -> Option<String> {
        let trades = self
            .trades
            .iter()
            .filter(|trade| trade.on_spot().is_some_and(|it| it.american.is_some()));
        let ids: Vec<&str> = trades.map(|trade| trade.id.as_str()).collect();
        let noun = if ids.len() == 1 { "trade" } else { "trades" };
        (!ids.is_empty()).then(|| format!("{noun} {}", listing(ids, "and")))
    }

    /// That `results` come from daily exercise, if the book has a true American.
    pub(in crate::run) fn daily_warning(&self, results: &str) -> Option<String> {
        Some(format!(
            "{results} take `continuous` exercise as daily, on {}; that is worth up to about 3e-4 of \
             the strike less, and more just before a dividend",
            self.continuous_ids()?
        ))
    }

    /// That some trades keep a vol unlike that of the simulated paths. Their discounted values then
    /// drift away from their prices, and so does their CVA.
    pub(in crate::run) fn own_vol_warning<'t>(
        &self,
        trades: impl Iterator<Item = &'t TradePrice>,
    ) -> Option<String> {
        if self.scenarios.is_some() || self.settings.measure != Measure::RiskNeutral {
            return None;
        }
        let unlike = |trade: &TradePrice| {
            let (own, expiry) = (trade.implied_vol?, trade.terms.as_ref()?.expiry);
            let underlying =
                self.market.underlyings.iter().find(|it| it.name == trade.underlying)?;
            let of_paths = (underlying.model.vols().variance(expiry).ok()? / expiry).sqrt();
            ((own - of_paths).abs() > UNLIKE_VOLS * own).then(|| {
                format!("{} ({:.1}% against {:.1}%)", trade.id, 100.0 * own, 100.0 * of_paths)
            })
        };
        let named = listing(trades.filter_map(unlike), "and");
        (!named.is_empty()).then(|| {
            format!(
                "the scenarios take the underlying's vol, which is not that of {named}; where it is \
                 lower than a trade's own, exposure and CVA come out low, and where higher, high"
            )
        })
    }

    /// What a run of prices has to say of quotes and true Americans.
    pub(in crate::run) fn listed_warnings(&self, trades: &[TradePrice]) -> Vec<String> {
        let mut refused =
            trades.iter().filter_map(|trade| Some((&trade.id, trade.message.as_ref()?)));
        let warning = |(id, message)| {
            format!("trade {id} has no implied vol, and its price is the quote itself: {message}")
        };
        let mut warnings: Vec<String> = refused.by_ref().take(NAMED_QUOTES).map(warning).collect();
        match refused.count() {
            0 => {}
            more => warnings.push(format!(
                "{more} more quotes give no implied vol; the column `message` says why"
            )),
        }
        if self.method() != Method::default()
            && let Some(ids) = self.continuous_ids()
        {
            let method = self.method();
            warnings.push(format!(
                "`continuous` exercise is priced by finite differences, not by {method}, on {ids}"
            ));
        }
        warnings
    }
}
