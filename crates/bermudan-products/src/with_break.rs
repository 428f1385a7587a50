//! A break clause that will be used.

use std::sync::Arc;

use bermudan_base::When;

use crate::fault::AtKey;
use crate::{Fault, MarketView, Product, Resolved};

/// A product that is closed out at its market value on a known date.
///
/// Its price does not change. Its exposure counts on that date, and not afterwards.
#[derive(Clone, Debug)]
pub struct WithBreak {
    product: Arc<dyn Product>,
    date: When,
}

impl WithBreak {
    /// `product` may be any but an option or a forward on a spot.
    pub fn new(product: impl Product + 'static, date: impl Into<When>) -> Self {
        Self::shared(Arc::new(product), date.into())
    }

    /// The same, for a product that is shared already.
    #[doc(hidden)]
    pub fn shared(product: Arc<dyn Product>, date: When) -> Self {
        Self { product, date }
    }
}

impl Product for WithBreak {
    fn resolve(&self, market: &dyn MarketView) -> Result<Resolved, Fault> {
        let mut resolved = self.product.resolve(market)?;
        let time = market.timeline().years(self.date).at_key("break_date")?;
        if time < 0.0 {
            let fault = Fault::new("break_date", format!("{} is past", self.date));
            return Err(fault.with_fix("give the next break, or remove the trade if it has ended"));
        }
        resolved.break_time = Some(resolved.break_time.map_or(time, |other| other.min(time)));
        Ok(resolved)
    }

    fn remarks(&self) -> Vec<String> {
        let mut remarks = self.product.remarks();
        remarks.push(format!("its exposure ends at a break on {}", self.date));
        remarks
    }

    fn at_fixed_rate(&self, rate: f64) -> Option<Arc<dyn Product>> {
        self.product.at_fixed_rate(rate)
    }
}
