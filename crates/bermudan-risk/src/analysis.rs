//! A portfolio in a market, and what can be asked of it.

use std::collections::{HashMap, HashSet};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use bermudan_core::check;
use bermudan_core::limits::{MAX_AMOUNT, MAX_TRADES};
use bermudan_products::Fault;
use bermudan_products::internal::TradeVol;

use crate::checks::{self, Review};
use crate::position::{Position, located};
use crate::run::Run;
use crate::{
    CashFlow, Error, ErrorKind, HedgeOptions, Market, NettingSet, Portfolio, PriceOptions, Quotes,
    Result, Risk, Rows, Settings, Trade, TradeHedge, TradePrice,
};

/// Prices, hedges or simulates a portfolio in the market of some quotes. Cloning is cheap.
///
/// Work is spread over rayon's current thread pool. Results do not depend on the number of threads
/// or on the order of the trades, and a trade's price does not depend on the other trades.
///
/// # Errors
/// A run fails with [`ErrorKind::Input`] if a setting or an option is out of range, the market lacks
/// what a trade needs, or it would pass a limit or the memory, and with [`ErrorKind::Computation`] if a
/// result is not finite. The error names the trade, where one is at fault.
#[derive(Clone, Debug)]
pub struct Analysis {
    /// The method, the paths, the horizons and so on.
    pub settings: Settings,
    quotes: Arc<Quotes>,
    market: Arc<Market>,
    /// The portfolio's own, and then those of a what-if.
    trades: Arc<Vec<Position>>,
    own_trades: usize,
    /// In the order of their first trades.
    netting_sets: Arc<Vec<NettingSet>>,
    warnings: Vec<String>,
}

// Products never change once they are in an analysis. The compiler cannot see that through their trait.
impl UnwindSafe for Analysis {}
impl RefUnwindSafe for Analysis {}

impl Analysis {
    /// Builds the market, and resolves every trade in it.
    ///
    /// # Errors
    /// If the quotes do not [build](Quotes::build), or there is no trade. Otherwise the error holds the
    /// problem of each trade that has one.
    pub fn new(portfolio: &Portfolio, quotes: &Quotes) -> Result<Self> {
        let empty = Self::of_positions(quotes.clone(), quotes.build()?, Vec::new(), Vec::new());
        Ok(empty.with_trades(portfolio)?.split_at(portfolio.trades.len()))
    }

    /// For a reader that has resolved the trades already.
    #[doc(hidden)]
    pub fn of_positions(
        quotes: Quotes,
        market: Market,
        trades: Vec<Position>,
        netting_sets: Vec<NettingSet>,
    ) -> Self {
        Self {
            settings: Settings::default(),
            quotes: Arc::new(quotes),
            market: Arc::new(market),
            own_trades: trades.len(),
            trades: Arc::new(trades),
            netting_sets: Arc::new(netting_sets),
            warnings: Vec::new(),
        }
    }

    /// Takes the trades after the first `own_trades` for those of a what-if.
    #[doc(hidden)]
    pub fn split_at(self, own_trades: usize) -> Self {
        Self { own_trades: own_trades.min(self.trades.len()), ..self }
    }

    /// Asks [`exposure`](Self::exposure) for the change that new trades would make. It then runs only
    /// the netting sets that they join, without and with them, on the same paths.
    ///
    /// # Errors
    /// As for [`new`](Self::new), and if a new trade has the id of another.
    pub fn what_if(self, new_trades: &Portfolio) -> Result<Self> {
        self.with_trades(new_trades)
    }

    /// Asks [`exposure`](Self::exposure) for the sensitivities of value, CVA and DVA to every quote.
    #[must_use]
    pub fn sensitivities(mut self) -> Self {
        self.settings.sensitivities = true;
        self
    }

    /// What is valid but doubtful in the quotes and the trades. Every result repeats these.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// How the market, each trade and the settings were understood, in plain words. It values no trade.
    pub fn review(&self) -> Review {
        Review::new(&self.quotes, &self.market, &self.trades, &self.netting_sets, &self.settings)
    }

    /// Each trade's price.
    pub fn price(&self, options: &PriceOptions) -> Result<Rows<TradePrice>> {
        self.checked_run()?.price(options).map(|(prices, _)| prices.after(&self.warnings))
    }

    /// Each trade's static hedge. `cos` and `lsm` have no network, so `hedge` stands in for them.
    pub fn hedge(&self, options: &HedgeOptions) -> Result<Rows<TradeHedge>> {
        Ok(self.checked_run()?.hedge(options)?.after(&self.warnings))
    }

    /// What is paid from today on by each swap and FX forward, and by the swap that each swaption's
    /// next exercise would enter.
    pub fn cashflows(&self) -> Result<Rows<CashFlow>> {
        Ok(self.checked_run()?.cashflows()?.after(&self.warnings))
    }

    /// The exposure of every netting set and trade, with CVA where the quotes have the counterparty's credit.
    pub fn exposure(&self) -> Result<Risk> {
        let mut risk = self.checked_run()?.exposure(None)?;
        risk.warnings.splice(..0, self.warnings.clone());
        Ok(risk)
    }

    fn checked_run(&self) -> Result<Run<'_>> {
        self.settings.check(self.market.timeline)?;
        Ok(self.run())
    }

    /// A run that fits every trade and simulates its own scenarios.
    #[doc(hidden)]
    pub fn run(&self) -> Run<'_> {
        Run::new(
            &self.quotes,
            &self.market,
            &self.trades,
            self.own_trades,
            &self.netting_sets,
            &self.settings,
        )
    }

    fn with_trades(mut self, portfolio: &Portfolio) -> Result<Self> {
        check::count(
            "trades",
            portfolio.trades.len(),
            1,
            MAX_TRADES.saturating_sub(self.trades.len()),
        )?;
        let (mut trades, mut sets) = (Vec::clone(&self.trades), Vec::clone(&self.netting_sets));
        let mut ids: HashSet<String> = trades.iter().map(|trade| trade.id.clone()).collect();
        let mut numbers: HashMap<String, usize> =
            sets.iter().map(|set| set.name.clone()).zip(0..).collect();
        let mut problems = Vec::new();
        for trade in &portfolio.trades {
            let netting_set = *numbers.entry(trade.netting_set.clone()).or_insert_with(|| {
                let described =
                    portfolio.netting_sets.iter().find(|set| set.name == trade.netting_set);
                sets.push(
                    described.cloned().unwrap_or_else(|| NettingSet::new(&trade.netting_set)),
                );
                sets.len() - 1
            });
            let position = match ids.insert(trade.id.clone()) {
                true => self.position(trade, netting_set),
                false => {
                    Err(Fault::new("id", "is used already").with_fix("give each trade its own"))
                }
            };
            match position {
                Ok(position) => trades.push(position),
                Err(fault) => problems.push(located(fault, &trade.id)),
            }
        }
        if !problems.is_empty() {
            return Err(Error::new(ErrorKind::Input, problems));
        }
        let opened = &sets[self.netting_sets.len()..];
        for set in
            portfolio.netting_sets.iter().filter(|set| opened.iter().all(|it| it.name != set.name))
        {
            self.warnings.push(format!(
                "netting set {}: its terms are not used, since no trade opens it",
                set.name
            ));
        }
        // The doubts about the larger portfolio take the place of those about the smaller.
        let earlier = checks::warnings(&self.quotes, &self.market, &self.trades);
        self.warnings.retain(|warning| !earlier.contains(warning));
        self.warnings.extend(checks::warnings(&self.quotes, &self.market, &trades));
        Ok(Self { trades: Arc::new(trades), netting_sets: Arc::new(sets), ..self })
    }

    fn position(
        &mut self,
        trade: &Trade,
        netting_set: usize,
    ) -> std::result::Result<Position, Fault> {
        check::amount("multiplier", trade.multiplier)?;
        check::between("quantity", trade.quantity * trade.multiplier, -MAX_AMOUNT, MAX_AMOUNT)?;
        let mut position = Position::new(trade.product.clone(), &self.market)?;
        if let Some(option) = position.on_spot().filter(|it| it.contract.payoff_type().is_option())
            && option.vol == TradeVol::Underlying
            && !self.market.underlyings[option.underlying].has_vol
        {
            return Err(Fault::new("underlying", "has no vol"));
        }
        for name in &position.footprint.indices {
            let warning = format!("{name} is not quoted, so it is forecast on the discount curve");
            if self.market.index_named(name).is_none() && !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        let warnings = std::mem::take(&mut position.resolved.warnings);
        self.warnings
            .extend(warnings.into_iter().map(|fault| located(fault, &trade.id).to_string()));
        let (id, contracts, multiplier) = (trade.id.clone(), trade.quantity, trade.multiplier);
        Ok(Position { id, netting_set, contracts, multiplier, ..position })
    }
}
