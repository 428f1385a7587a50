use std::fmt;
use std::sync::Arc;

use bermudan_core::limits::MAX_AMOUNT;
use bermudan_core::{Result, Valuer, check};

use bermudan_market::Scenarios;

use crate::collateral::Ledger;
use crate::loss::Parties;
use crate::{Collateral, Credit, PathValuer};

/// A position in a fitted contract.
///
/// # Errors
///
/// A constructor fails if the quantity is NaN, or larger than [`MAX_AMOUNT`].
#[derive(Clone)]
pub struct Trade {
    pub(crate) kind: Kind,
    pub(crate) quantity: f64,
}

#[derive(Clone)]
pub(crate) enum Kind {
    Spot { valuer: Arc<dyn Valuer>, underlying: usize },
    Path(Arc<dyn PathValuer>),
}

impl Trade {
    /// `quantity` units, negative when sold, on the scenarios' underlying of that index.
    ///
    /// If that is quoted in a foreign currency, the values are converted on each path.
    pub fn new(valuer: Arc<dyn Valuer>, underlying: usize, quantity: f64) -> Result<Self> {
        Self::of(Kind::Spot { valuer, underlying }, quantity)
    }

    /// `quantity` units, negative when sold, of a trade that reads the state of the paths.
    pub fn on_paths(valuer: Arc<dyn PathValuer>, quantity: f64) -> Result<Self> {
        Self::of(Kind::Path(valuer), quantity)
    }

    fn of(kind: Kind, quantity: f64) -> Result<Self> {
        Ok(Self { kind, quantity: check::between("quantity", quantity, -MAX_AMOUNT, MAX_AMOUNT)? })
    }

    pub(crate) fn last_payment(&self) -> f64 {
        match &self.kind {
            Kind::Spot { valuer, .. } => valuer.contract().schedule().expiry(),
            Kind::Path(valuer) => valuer.needs().last_payment,
        }
    }
}

impl fmt::Debug for Trade {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Trade");
        match &self.kind {
            Kind::Spot { valuer, underlying } => {
                fields.field("contract", valuer.contract()).field("underlying", underlying)
            }
            Kind::Path(valuer) => fields.field("needs", valuer.needs()),
        };
        fields.field("quantity", &self.quantity).finish()
    }
}

/// Trades whose values offset each other if the counterparty defaults.
#[derive(Clone, Debug)]
pub struct NettingSet {
    pub(crate) trades: Vec<Trade>,
    pub(crate) collateral: Option<Collateral>,
    counterparty: Option<Credit>,
    pub(crate) wrong_way: f64,
    pub(crate) own_horizons: Option<Arc<[f64]>>,
}

impl NettingSet {
    /// A netting set of these trades, with no collateral.
    pub fn new(trades: impl IntoIterator<Item = Trade>) -> Self {
        Self {
            trades: trades.into_iter().collect(),
            collateral: None,
            counterparty: None,
            wrong_way: 0.0,
            own_horizons: None,
        }
    }

    /// Sets the collateral agreement.
    #[must_use]
    pub fn with_collateral(self, collateral: Collateral) -> Self {
        Self { collateral: Some(collateral), ..self }
    }

    /// Sets the counterparty's credit, for [`Exposure::adjustments`](crate::Exposure::adjustments).
    #[must_use]
    pub fn with_counterparty(self, credit: Credit) -> Self {
        Self { counterparty: Some(credit), ..self }
    }

    /// Makes the counterparty's hazard rate on a path exp(a(t) + `b` × V), where V is the netting
    /// set's value and a(t) is fitted to the hazard curve (Hull and White, 2012).
    ///
    /// `b` is per unit of currency: positive for wrong-way risk, and negative for right-way risk.
    #[must_use]
    pub fn with_wrong_way(self, b: f64) -> Self {
        Self { wrong_way: b, ..self }
    }

    /// Measures it at these times, in place of the scenarios' horizons. They rise from zero, and the
    /// scenarios must be [on a fixed grid](Scenarios::on_fixed_grid) that reaches them.
    #[must_use]
    pub fn with_horizons(self, horizons: impl Into<Arc<[f64]>>) -> Self {
        Self { own_horizons: Some(horizons.into()), ..self }
    }

    /// Other trades at the same horizons.
    pub(crate) fn of_trades(&self, trades: impl IntoIterator<Item = Trade>) -> Self {
        Self { own_horizons: self.own_horizons.clone(), ..Self::new(trades) }
    }

    pub(crate) fn horizons<'a>(&'a self, scenarios: &'a Scenarios) -> &'a [f64] {
        self.own_horizons.as_deref().unwrap_or(scenarios.horizons())
    }

    pub(crate) fn parties<'a>(&'a self, own: Option<&'a Credit>) -> Parties<'a> {
        Parties { counterparty: self.counterparty.as_ref(), wrong_way: self.wrong_way, own }
    }

    pub(crate) fn last_payment(&self) -> f64 {
        self.trades.iter().map(Trade::last_payment).fold(0.0, f64::max)
    }

    pub(crate) fn ledger(&self, scenarios: &Scenarios) -> Option<Ledger> {
        Some(Ledger::new(self.collateral.as_ref()?, self.horizons(scenarios), self.last_payment()))
    }
}
