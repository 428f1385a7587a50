//! Forward rate agreements.

use std::sync::Arc;

use bermudan_base::When;
use bermudan_dates::{Calendar, DayCount};
use bermudan_rates::{Compounding, Side};

use crate::{
    Component, End, Fault, Floating, Index, Leg, LegTerms, MarketView, Pays, Product, Resolved,
    Swap,
};

/// A period is that of its index if their lengths are within so many years.
const SAME_LENGTH: f64 = 15.0 / 365.0;

/// A forward rate agreement, whose holder pays `fixed_rate` and receives the index for one period.
///
/// It is settled when the period starts, for notional × τ (L − K) / (1 + τ L). An overnight rate is not
/// known by then, so an agreement on one is settled at the end, with no discount.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fra {
    /// The rate L.
    pub index: Arc<Index>,
    /// The amount on which interest is worked out.
    pub notional: f64,
    /// K.
    pub fixed_rate: f64,
    /// Of the period.
    pub start: When,
    /// By default, the index's tenor after the start.
    pub end: Option<End>,
    /// Of τ, in place of the index's.
    pub day_count: Option<DayCount>,
    /// The days on which the period starts and ends, in place of the index's.
    pub calendar: Option<Calendar>,
    /// Business days from the fixing to the start, in place of the index's.
    pub fixing_days: Option<i32>,
}

impl Fra {
    /// For the index's own tenor from `start`.
    pub fn new(
        index: impl Into<Arc<Index>>,
        start: impl Into<When>,
        fixed_rate: f64,
        notional: f64,
    ) -> Self {
        Self {
            index: index.into(),
            notional,
            fixed_rate,
            start: start.into(),
            end: None,
            day_count: None,
            calendar: None,
            fixing_days: None,
        }
    }

    /// Its one period, as a swap.
    fn swap(&self) -> Swap {
        let tenor = self.index.conventions.tenor;
        let terms = LegTerms {
            notional: Some(self.notional.into()),
            start: Some(self.start),
            end: self.end.or(tenor.map(End::After)),
            calendar: self.calendar.clone(),
            end_of_month: (self.end.is_none() && !matches!(self.start, When::Years(_)))
                .then_some(true),
            ..LegTerms::default()
        };
        let mut floating = Floating::new(self.index.clone());
        floating.fixing_days = self.fixing_days;
        let mut swap = if tenor.is_some() {
            (floating.spread, floating.is_discounted) = (Some((-self.fixed_rate).into()), true);
            Swap::new(terms, vec![Leg::new(Side::Receive, Pays::Floating(floating))])
        } else {
            Swap::vanilla(terms, Side::Pay, self.fixed_rate.into(), floating)
        };
        for leg in &mut swap.legs {
            leg.frequency = Some(Leg::ZERO_COUPON);
            leg.compounding = matches!(leg.pays, Pays::Fixed(_)).then_some(Compounding::Simple);
            leg.day_count = self.day_count;
        }
        swap
    }

    /// Warns if the period is not of the index's tenor.
    fn length_warning(&self, resolved: &Resolved) -> Option<Fault> {
        let tenor = self.index.conventions.tenor?;
        let Component::Flows(flows) = resolved.components.first()? else { return None };
        let period = flows.swap.legs().first()?.coupons().first()?.period;
        let (years, name) = (period.end - period.start, &self.index.name);
        ((years - tenor.years(1)).abs() > SAME_LENGTH).then(|| {
            let days = (365.0 * years).round();
            Fault::new(
                "index",
                format!("{name} is a rate for {tenor}, but the period has {days} days"),
            )
        })
    }
}

impl Product for Fra {
    fn resolve(&self, market: &dyn MarketView) -> Result<Resolved, Fault> {
        let mut resolved = self.swap().resolve(market)?;
        resolved.kind = "fra";
        resolved.warnings.extend(self.length_warning(&resolved));
        Ok(resolved)
    }

    fn remarks(&self) -> Vec<String> {
        let words = format!(
            "less a fixed rate of {}, settled at its start and discounted",
            self.fixed_rate
        );
        Vec::from_iter(self.index.conventions.tenor.map(|_| words))
    }
}
