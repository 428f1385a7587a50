use std::fmt;
use std::sync::Arc;

use bermudan_core::limits::MAX_AMOUNT;
use bermudan_core::{Result, Schedule, Valuer, check};

use crate::Collateral;

/// A position in a fitted contract.
#[derive(Clone)]
pub struct Trade {
    pub(crate) valuer: Arc<dyn Valuer>,
    pub(crate) underlying: usize,
    pub(crate) quantity: f64,
}

impl Trade {
    /// `quantity` units, negative when sold, on the scenarios' underlying of that index.
    pub fn new(valuer: Arc<dyn Valuer>, underlying: usize, quantity: f64) -> Result<Self> {
        let quantity = check::between("quantity", quantity, -MAX_AMOUNT, MAX_AMOUNT)?;
        Ok(Self { valuer, underlying, quantity })
    }

    pub(crate) fn schedule(&self) -> &Schedule {
        self.valuer.contract().schedule()
    }
}

impl fmt::Debug for Trade {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Trade");
        fields.field("contract", self.valuer.contract()).field("underlying", &self.underlying);
        fields.field("quantity", &self.quantity).finish()
    }
}

/// Trades whose values offset each other if the counterparty defaults.
#[derive(Clone, Debug)]
pub struct NettingSet {
    pub(crate) trades: Vec<Trade>,
    pub(crate) collateral: Option<Collateral>,
}

impl NettingSet {
    /// With no collateral.
    pub fn new(trades: impl IntoIterator<Item = Trade>) -> Self {
        Self { trades: trades.into_iter().collect(), collateral: None }
    }

    /// Sets the collateral agreement.
    #[must_use]
    pub fn with_collateral(self, collateral: Collateral) -> Self {
        Self { collateral: Some(collateral), ..self }
    }
}
