//! Currencies, the models of their short rates, and their floating-rate indices.

use bermudan_core::TIME_TOLERANCE;
use bermudan_dates::{Calendar, DayCount, Tenor};
use bermudan_market::{HullWhite, RateCurve};
use bermudan_rates::{CalibrateAt, SwaptionVols};

/// The place of the book's own currency among its currencies.
pub(crate) const HOME: usize = 0;

#[derive(Clone, Debug)]
pub(crate) struct Currency {
    /// Its code, in capitals. The book's own currency may have none.
    pub(crate) name: Option<String>,
    /// Its discount curve.
    pub(crate) rates: RateCurve,
    /// Units of the book's currency for one of this.
    pub(crate) fx: f64,
    /// The underlying that is its exchange rate. The book's own currency has none.
    pub(crate) exchange_rate: Option<usize>,
    /// Without an `fx_vol`, that underlying's vol is zero.
    pub(crate) has_fx_vol: bool,
    pub(crate) short_rate: ShortRate,
}

/// What a book says of a currency's Hull-White model.
#[derive(Clone, Debug)]
pub(crate) struct ShortRate {
    /// Zero if the book says nothing of the model.
    pub(crate) mean_reversion: f64,
    pub(crate) vol: Option<RateVol>,
    /// The end, in years, of the coterminals to which one model for all trades is calibrated.
    pub(crate) calibration_end: f64,
    pub(crate) real_world: Option<RealWorldRate>,
}

/// A short rate under the real-world measure.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RealWorldRate {
    /// The rate's drift is higher by this times its vol.
    pub(crate) price_of_risk: f64,
    /// None if it is the model's.
    pub(crate) vol: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) enum RateVol {
    /// `hull_white.vol`.
    Given(HullWhite),
    /// `swaption_vols`, to which a model is calibrated.
    Quoted { vols: SwaptionVols, at: CalibrateAt },
}

impl Currency {
    /// The table of the book that describes it.
    pub(crate) fn table(&self) -> String {
        match &self.name {
            Some(name) if self.exchange_rate.is_some() => format!("currencies.{name}"),
            _ => "market".to_owned(),
        }
    }
}

/// A floating rate.
#[derive(Clone, Debug)]
pub(crate) struct Index {
    /// As the book spells it.
    pub(crate) name: String,
    /// An index into the book's currencies.
    pub(crate) currency: usize,
    /// None where it is forecast on its currency's discount curve.
    pub(crate) curve: Option<RateCurve>,
    pub(crate) conventions: Conventions,
    /// Rising in time.
    pub(crate) fixings: Vec<PastFixing>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PastFixing {
    /// Years from today, so not above zero.
    pub(crate) time: f64,
    pub(crate) rate: f64,
}

impl Index {
    /// The rate that was fixed at `time`, if the book has it.
    pub(crate) fn fixing(&self, time: f64) -> Option<f64> {
        let place = self.fixings.partition_point(|fixing| fixing.time < time - TIME_TOLERANCE);
        self.fixings
            .get(place)
            .filter(|fixing| fixing.time <= time + TIME_TOLERANCE)
            .map(|f| f.rate)
    }
}

/// How an index is fixed, and the terms that a swap on it has unless it says otherwise.
#[derive(Clone, Debug)]
pub(crate) struct Conventions {
    /// The period that the rate is for. None for an overnight rate.
    pub(crate) tenor: Option<Tenor>,
    pub(crate) day_count: DayCount,
    /// The days on which it is fixed.
    pub(crate) calendar: Calendar,
    /// Business days from a fixing to the start of its period.
    pub(crate) fixing_days: i32,
    /// The days on which a swap's periods start and end.
    pub(crate) swap_calendar: Calendar,
    pub(crate) fixed_frequency: Tenor,
    pub(crate) fixed_day_count: DayCount,
}
