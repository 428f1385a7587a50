//! Caps, floors and collars.

use bermudan_base::When;
use bermudan_dates::{DayCount, Tenor};
use bermudan_rates::Side;

use crate::{
    CouponBounds, End, Fault, Floating, Index, Leg, LegTerms, MarketView, Pays, Premium, Product,
    Resolved, Steps, Swap,
};

/// Caps on an overnight rate are quoted and traded with periods of this length.
const OVERNIGHT_PERIOD: Tenor = Tenor::months(3);

/// An option on the rate of every period of a floating leg, the first included.
///
/// ```
/// use bermudan_products::{Index, Tenor, date};
///
/// let collar = Index::EURIBOR_6M.collar(date(2027, 6, 21), Tenor::of_years(5), 0.04, 0.02).notional(1e7);
/// assert!(collar.premiums.is_empty());
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CapFloor {
    /// Whether it is a cap, a floor or a collar.
    pub strikes: Strikes,
    /// The rate that is held against the strikes, with any gearing and spread. It has no bounds of its own.
    pub floating: Floating,
    /// Its notional and its dates.
    pub terms: LegTerms,
    /// The length of a period. By default the index's tenor, or three months for an overnight rate.
    pub frequency: Option<Tenor>,
    /// How a period accrues. By default as the index does.
    pub day_count: Option<DayCount>,
    /// The start of each period and the end of the last, in place of a start, an end and a frequency.
    pub dates: Option<Vec<When>>,
    /// One for each period, in place of a lag and a roll.
    pub payment_dates: Option<Vec<When>>,
    /// What the holder pays for it.
    pub premiums: Vec<Premium>,
}

/// The strikes of a [`CapFloor`].
#[derive(Clone, Debug, PartialEq)]
pub enum Strikes {
    /// It pays what the rate is above these.
    Cap(Steps),
    /// It pays what the rate is below these.
    Floor(Steps),
    /// A cap that is bought, and a floor that is sold.
    Collar {
        /// The strikes of the cap.
        cap: Steps,
        /// The strikes of the floor.
        floor: Steps,
    },
}

impl CapFloor {
    /// With the conventions of its index for all that `terms` leave out.
    pub fn new(strikes: Strikes, floating: Floating, terms: LegTerms) -> Self {
        let (frequency, day_count, dates, payment_dates) = (None, None, None, None);
        Self {
            strikes,
            floating,
            terms,
            frequency,
            day_count,
            dates,
            payment_dates,
            premiums: Vec::new(),
        }
    }

    /// Sets the notional.
    #[must_use]
    pub fn notional(mut self, notional: impl Into<Steps>) -> Self {
        self.terms.notional = Some(notional.into());
        self
    }

    /// The one leg whose bounds it is. Whoever pays a bounded coupon has bought its cap and sold its floor.
    fn leg(&self) -> Leg {
        let (side, cap, floor) = match self.strikes.clone() {
            Strikes::Cap(cap) => (Side::Pay, Some(cap), None),
            Strikes::Floor(floor) => (Side::Receive, None, Some(floor)),
            Strikes::Collar { cap, floor } => (Side::Pay, Some(cap), Some(floor)),
        };
        let mut floating = self.floating.clone();
        floating.bounds = CouponBounds { cap, floor, index_floor: None, options_only: true };
        let mut leg = Leg::new(side, Pays::Floating(floating));
        leg.frequency = self.frequency.or(Some(self.floating.index.cap_period()));
        (leg.day_count, leg.dates) = (self.day_count, self.dates.clone());
        leg.payment_dates = self.payment_dates.clone();
        leg
    }
}

impl Product for CapFloor {
    fn resolve(&self, market: &dyn MarketView) -> Result<Resolved, Fault> {
        if self.floating.bounds != CouponBounds::default() {
            return Err(Fault::new("", "a cap or a floor has strikes, and no bounds on its rate"));
        }
        let kind = match self.strikes {
            Strikes::Cap(_) => "cap",
            Strikes::Floor(_) => "floor",
            Strikes::Collar { .. } => "collar",
        };
        let in_own_terms = |fault: Fault| {
            let key = if fault.key == kind { "strike" } else { fault.key };
            Fault { key, leg: None, ..fault }
        };
        let mut swap = Swap::new(self.terms.clone(), vec![self.leg()]);
        swap.premiums = self.premiums.clone();
        let resolved = swap.resolve(market).map_err(in_own_terms)?;
        let warnings = resolved.warnings.into_iter().map(in_own_terms).collect();
        Ok(Resolved {
            kind,
            underlying: self.floating.index.name.to_string(),
            warnings,
            ..resolved
        })
    }
}

impl Index {
    /// A cap on this index, on a notional of 1.
    pub fn cap(&self, start: impl Into<When>, end: impl Into<End>, strike: f64) -> CapFloor {
        self.cap_floor(Strikes::Cap(strike.into()), start.into(), end.into())
    }

    /// A floor on this index, on a notional of 1.
    pub fn floor(&self, start: impl Into<When>, end: impl Into<End>, strike: f64) -> CapFloor {
        self.cap_floor(Strikes::Floor(strike.into()), start.into(), end.into())
    }

    /// A cap that is bought and a floor that is sold, on a notional of 1.
    pub fn collar(
        &self,
        start: impl Into<When>,
        end: impl Into<End>,
        cap: f64,
        floor: f64,
    ) -> CapFloor {
        self.cap_floor(
            Strikes::Collar { cap: cap.into(), floor: floor.into() },
            start.into(),
            end.into(),
        )
    }

    fn cap_floor(&self, strikes: Strikes, start: When, end: End) -> CapFloor {
        let terms = LegTerms { start: Some(start), end: Some(end), ..LegTerms::default() };
        CapFloor::new(strikes, Floating::new(self.clone()), terms).notional(1.0)
    }

    /// The length of the periods of a usual cap.
    #[doc(hidden)]
    pub fn cap_period(&self) -> Tenor {
        self.conventions.tenor.unwrap_or(OVERNIGHT_PERIOD)
    }
}
