//! Implied vols of quoted trades, and what a run says of listed options.

use std::borrow::Cow;
use std::sync::Arc;

use bermudan_input::words::listing;
use bermudan_listed::{FiniteDifferences, ImpliedVol};
use bermudan_market::{BlackScholes, VolCurve};

use super::jobs::Job;
use super::{Run, TradePrice};
use crate::model::{Product, TradeVol};
use crate::{Book, Measure, Method, Problem, Result};

/// Quotes with no vol that each get a warning of their own. The rest are counted.
const NAMED_QUOTES: usize = 10;

/// Vols that differ by this share move the CVA of an option at the money by about half as much.
const UNLIKE_VOLS: f64 = 0.05;

/// The model in which a job is valued.
pub(super) enum Implied {
    /// The job's own, since it has no quote.
    AsGiven,
    /// With the vol of its quote.
    Found(BlackScholes),
    /// No vol gives the quote.
    Refused { quote: f64, reason: String },
}

impl Run<'_> {
    pub(super) fn implied(&self, job: Job) -> Result<Implied> {
        let TradeVol::Quoted(quote) = job.listed.vol else { return Ok(Implied::AsGiven) };
        let search = ImpliedVol::builder().tolerance(self.book.settings.tolerance);
        let found = match &job.listed.american {
            Some(american) => search.of_american(american, job.model(), quote),
            None => search.of_bermudan(job.contract, job.model(), quote),
        };
        match found {
            Ok(implied) => {
                Ok(Implied::Found(job.model().clone().with_vols(VolCurve::flat(implied.vol)?)))
            }
            Err(bermudan_core::Error::Invalid { name, reason, .. }) if name == "market price" => {
                Ok(Implied::Refused { quote, reason: format!("the market price {reason}") })
            }
            Err(error) => Err(error.into()),
        }
    }

    /// Does `work` on `job` at its implied vol. A quote that gives none is an error.
    pub(super) fn at_implied_vol<T>(&self, job: Job, work: impl Fn(Job) -> Result<T>) -> Result<T> {
        match self.implied(job)? {
            Implied::AsGiven => work(job),
            Implied::Found(model) => work(job.in_model(&model)),
            Implied::Refused { reason, .. } => {
                let fix = if self.book.source.from_flags {
                    "check the price, the spot and the dividends"
                } else {
                    "correct it, or give the trade an `implied_vol` in its place"
                };
                Err(Problem::new(reason).with_fix(fix).into())
            }
        }
    }

    /// The book with each `market_price` replaced by its vol. When the market is moved, it is the vol
    /// that must stay, and not the price.
    pub(super) fn with_vols_for_quotes(&self) -> Result<Cow<'_, Book>> {
        let is_quoted =
            |&trade: &usize| matches!(self.book.trades[trade].listed().vol, TradeVol::Quoted(_));
        let quoted: Vec<usize> = self.all_trades().into_iter().filter(is_quoted).collect();
        if quoted.is_empty() {
            return Ok(Cow::Borrowed(self.book));
        }
        let jobs = self.jobs(&quoted);
        let found =
            self.for_each(&jobs, |job| Ok((job.own_vol(), Arc::new(job.model().clone()))))?;
        let mut book = self.book.clone();
        for (&trade, job) in quoted.iter().zip(&jobs.of_trade) {
            if let (Some(job), Product::OnSpot { listed, .. }, Some(terms)) =
                (job, &mut book.trades[trade].product, &mut book.source.terms[trade])
            {
                let (vol, model) = &found[*job];
                listed.vol = TradeVol::Own(model.clone());
                terms.implied_vol = *vol;
                terms.market_price = None;
            }
        }
        Ok(Cow::Owned(book))
    }

    /// The job's true American, if it is one.
    pub(super) fn continuous(&self, job: Job) -> Result<Option<FiniteDifferences>> {
        let method = FiniteDifferences::builder().tolerance(self.book.settings.tolerance);
        Ok(job.listed.american.map(|american| method.fit(&american, job.model())).transpose()?)
    }

    fn continuous_ids(&self) -> Option<String> {
        let trades = self.book.trades.iter().filter(|trade| trade.listed().american.is_some());
        let ids: Vec<&str> = trades.map(|trade| trade.id.as_str()).collect();
        let noun = if ids.len() == 1 { "trade" } else { "trades" };
        (!ids.is_empty()).then(|| format!("{noun} {}", listing(ids, "and")))
    }

    /// That `results` come from daily exercise, if the book has a true American.
    pub(super) fn daily_warning(&self, results: &str) -> Option<String> {
        Some(format!(
            "{results} take `continuous` exercise as daily, on {}; that is worth up to about 3e-4 of \
             the strike less, and more just before a dividend",
            self.continuous_ids()?
        ))
    }

    /// That some trades keep a vol unlike that of the simulated paths. Their discounted values then
    /// drift away from their prices, and so does their CVA.
    pub(super) fn own_vol_warning<'t>(
        &self,
        trades: impl Iterator<Item = &'t TradePrice>,
    ) -> Option<String> {
        if self.scenarios.is_some() || self.book.settings.measure != Measure::RiskNeutral {
            return None;
        }
        let unlike = |trade: &TradePrice| {
            let (own, expiry) = (trade.implied_vol?, trade.terms.as_ref()?.expiry);
            let underlying = self.book.underlyings.iter().find(|it| it.name == trade.underlying)?;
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
    pub(super) fn listed_warnings(&self, trades: &[TradePrice]) -> Vec<String> {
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
