//! Trades, the netting sets that hold them, and the counterparties of those.

use std::sync::Arc;

use bermudan_exposure::Collateral;
use bermudan_products::Product;

/// Trades in netting sets. Nothing is checked until it meets the quotes in an [`Analysis`](crate::Analysis).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Portfolio {
    pub(crate) trades: Vec<Trade>,
    pub(crate) netting_sets: Vec<NettingSet>,
}

impl Portfolio {
    /// With no trades.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one unit of `product` to a netting set. The ids of such trades are `trade-1` and so on.
    pub fn with(self, netting_set: &str, product: impl Product + 'static) -> Self {
        let id = format!("trade-{}", self.trades.len() + 1);
        self.with_trade(Trade::new(&id, netting_set, product))
    }

    /// Adds a trade with an id and a quantity of its own.
    pub fn with_trade(mut self, trade: Trade) -> Self {
        self.trades.push(trade);
        self
    }

    /// Sets the terms of a netting set. One that only trades name has those of [`NettingSet::new`].
    pub fn with_netting_set(mut self, set: NettingSet) -> Self {
        self.netting_sets.retain(|other| other.name != set.name);
        self.netting_sets.push(set);
        self
    }
}

/// A position in a product.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trade {
    /// No other trade has it.
    pub id: String,
    /// The name of its netting set.
    pub netting_set: String,
    /// Contracts held: negative when sold.
    pub quantity: f64,
    /// Units in a contract.
    pub multiplier: f64,
    /// What one unit is.
    pub product: Arc<dyn Product>,
}

impl Trade {
    /// One unit, held long.
    pub fn new(id: &str, netting_set: &str, product: impl Product + 'static) -> Self {
        let (id, netting_set) = (id.to_owned(), netting_set.to_owned());
        Self { id, netting_set, quantity: 1.0, multiplier: 1.0, product: Arc::new(product) }
    }
}

/// The terms under which trades offset each other if their counterparty defaults.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NettingSet {
    /// As its trades name it.
    pub name: String,
    /// The name under which the quotes have its credit.
    pub counterparty: String,
    /// Its margin agreement.
    pub collateral: Option<Collateral>,
    /// The b of the counterparty's hazard rate on a path, exp(a(t) + b × value).
    pub wrong_way: f64,
}

impl NettingSet {
    /// With no collateral, and a counterparty of the same name.
    pub fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            counterparty: name.to_owned(),
            collateral: None,
            wrong_way: 0.0,
        }
    }
}
