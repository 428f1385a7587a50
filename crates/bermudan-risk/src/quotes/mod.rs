//! The market as it is quoted: plain data that can be shifted, and built into a [`Market`](crate::Market).

mod build;
mod cap_vols;
mod cds;
mod curves;
mod foreign;
mod fx_smile;
mod par;
mod quoted;
mod report;
mod shifts;
mod short_rate;

use std::collections::BTreeMap;

use bermudan_base::When;
use bermudan_dates::{Calendar, Date};
use bermudan_market::Jumps;
use bermudan_products::Index;
use bermudan_rates::{CalibrateAt, VolKind};

pub use self::build::BuildFault;
pub use self::cap_vols::CapQuotes;
pub use self::fx_smile::FxSmileQuotes;
pub use self::par::{Discount, Instrument, ParQuote};
pub use self::quoted::{Quote, Quoted};
pub(crate) use self::shifts::{ListedQuote, Subject};
pub use self::shifts::{QuoteId, Shift};
use crate::market::RealWorld;
use crate::short_rate::RealWorldRate;

/// Every number of the market on one day. Nothing is checked until it is [built](Self::build).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Quotes {
    /// Today. Without it, every time must be in years or a tenor.
    pub valuation_date: Option<Date>,
    /// The code of the currency that results are in.
    pub currency: Option<String>,
    /// The rates of that currency.
    pub rates: RateQuotes,
    /// The other currencies, by code.
    pub foreign: BTreeMap<String, ForeignQuotes>,
    /// The floating rates.
    pub indices: Vec<IndexQuotes>,
    /// Past fixings of exchange rates, each under a name such as `EURUSD`, which is dollars for one euro.
    /// `FX-ECB-EUR-USD` names their source too.
    pub fx_fixings: BTreeMap<String, Vec<(When, f64)>>,
    /// The shares, by name.
    pub underlyings: BTreeMap<String, UnderlyingQuotes>,
    /// Between shares, exchange rates such as `USDEUR`, and short rates, which go by their currencies' codes.
    pub correlations: Vec<(String, String, f64)>,
    /// The counterparties' credit, by name.
    pub credit: BTreeMap<String, CreditQuotes>,
    /// For DVA.
    pub own_credit: Option<CreditQuotes>,
    /// Our average spread over the discount curve when we borrow, for FCA.
    pub borrow_spreads: Option<Quoted>,
    /// The same when we lend, for FBA.
    pub lend_spreads: Option<Quoted>,
}

impl Quotes {
    /// A market of one currency.
    pub fn new(today: Date, currency: &str, rates: RateQuotes) -> Self {
        Self {
            valuation_date: Some(today),
            currency: Some(currency.to_owned()),
            rates,
            ..Self::default()
        }
    }

    /// Adds or replaces a foreign currency.
    #[must_use]
    pub fn with_currency(mut self, code: &str, quotes: ForeignQuotes) -> Self {
        self.foreign.insert(code.to_owned(), quotes);
        self
    }

    /// Adds an index.
    #[must_use]
    pub fn with_index(mut self, quotes: IndexQuotes) -> Self {
        self.indices.push(quotes);
        self
    }

    /// Adds or replaces a share.
    #[must_use]
    pub fn with_underlying(mut self, name: &str, quotes: UnderlyingQuotes) -> Self {
        self.underlyings.insert(name.to_owned(), quotes);
        self
    }

    /// Adds or replaces a counterparty's credit.
    #[must_use]
    pub fn with_credit(mut self, counterparty: &str, quotes: CreditQuotes) -> Self {
        self.credit.insert(counterparty.to_owned(), quotes);
        self
    }
}

/// One currency's discount curve, and its Hull-White model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RateQuotes {
    /// Zero rates, or an index. In a foreign currency with par quotes, it discounts the swaps from which
    /// that currency's indices are solved, and no trade.
    pub discount: Discount,
    /// Given, or fitted to the swaptions' vols.
    pub mean_reversion: Reversion,
    /// Without them the curve stays as it is today.
    pub vols: Option<RateVols>,
    /// What the swaptions' vols are vols of.
    pub vol_kind: VolKind,
    /// The index of the quoted swaptions. By default it is the currency's only term index, or its only index.
    pub vol_index: Option<String>,
    /// The strikes of the Europeans to which a swaption's own model is calibrated.
    pub calibrate_at: CalibrateAt,
    /// The end, in years, of the coterminals to which one model for all trades is calibrated, under a mean
    /// reversion that is given.
    pub calibration_end: f64,
    /// For scenarios under the real-world measure.
    pub real_world: Option<RealWorldRate>,
}

/// What sets the mean reversion of a short rate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Reversion {
    /// Per year: one number, or the mean reversion up to each time. The last continues.
    Given(Quoted),
    /// Steps that are fitted, with those of the vol, to every swaption at the money.
    Fit,
}

impl From<f64> for Reversion {
    fn from(speed: f64) -> Self {
        Self::Given(speed.into())
    }
}

/// What sets the vol of a short rate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum RateVols {
    /// The model's own normal vol, up to each time.
    HullWhite(Quoted),
    /// Vols of European swaptions, to which the model is calibrated.
    Swaptions(Quoted),
}

impl Default for RateQuotes {
    fn default() -> Self {
        Self::new(0.0)
    }
}

impl RateQuotes {
    /// A curve that is not random.
    pub fn new(discount: impl Into<Discount>) -> Self {
        Self {
            discount: discount.into(),
            mean_reversion: 0.0.into(),
            vol_kind: VolKind::Normal,
            vol_index: None,
            vols: None,
            calibrate_at: CalibrateAt::default(),
            calibration_end: 20.0,
            real_world: None,
        }
    }

    /// Makes it random, with a model that is calibrated to these vols.
    #[must_use]
    pub fn with_swaption_vols(
        self,
        mean_reversion: impl Into<Reversion>,
        vols: impl Into<Quoted>,
    ) -> Self {
        Self {
            mean_reversion: mean_reversion.into(),
            vols: Some(RateVols::Swaptions(vols.into())),
            ..self
        }
    }
}

/// A foreign currency.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ForeignQuotes {
    /// Its own rates.
    pub rates: RateQuotes,
    /// Units of the market's currency for one of this, unless it `is_inverted`.
    pub fx: f64,
    /// Whether every quote here is of the opposite rate: units of this currency for one of the market's.
    pub is_inverted: bool,
    /// FX forwards and cross-currency swaps, which make the curve that discounts its payments.
    pub par_quotes: Vec<ParQuote>,
    /// With it, an option is valued at the vol of its strike.
    pub smile: Option<FxSmileQuotes>,
    /// The implied vols of that exchange rate. Options and exposure need them.
    pub fx_vols: Option<Quoted>,
    /// Of the exchange rate, for scenarios under the real-world measure.
    pub real_world: Option<RealWorld>,
}

impl ForeignQuotes {
    /// From its rates, its exchange rate and that rate's vols.
    pub fn new(rates: RateQuotes, fx: f64, fx_vols: impl Into<Quoted>) -> Self {
        let (fx_vols, par_quotes) = (Some(fx_vols.into()), Vec::new());
        Self { rates, fx, is_inverted: false, par_quotes, smile: None, fx_vols, real_world: None }
    }

    /// Adds FX forwards and cross-currency swaps.
    #[must_use]
    pub fn with_par_quotes(mut self, quotes: impl IntoIterator<Item = ParQuote>) -> Self {
        self.par_quotes.extend(quotes);
        self
    }
}

/// A floating rate's curve and history.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct IndexQuotes {
    /// The index that they are of.
    pub index: Index,
    /// Zero rates of the curve that forecasts it. Without them or par quotes, the discount curve does.
    pub rates: Option<Quoted>,
    /// The instruments from which that curve is solved, in place of zero rates.
    pub par_quotes: Vec<ParQuote>,
    /// Business days from today to the start of a quoted swap. By default two, or none in sterling.
    pub spot_days: Option<u32>,
    /// Business days from the end of a quoted swap's period to its payment. By default none on a term rate,
    /// and on an overnight one none in sterling, one in euros and otherwise two.
    pub payment_lag: Option<i32>,
    /// Each day's rate, up to today.
    pub fixings: Vec<(When, f64)>,
    /// Without them its caps and floors take the Hull-White model of their currency.
    pub cap_vols: Option<CapQuotes>,
}

impl IndexQuotes {
    /// With no fixings.
    pub fn new(index: Index, rates: impl Into<Quoted>) -> Self {
        Self { rates: Some(rates.into()), ..Self::from_par_quotes(index, []) }
    }

    /// With a curve that is solved from deposits, FRAs, futures, swaps and basis swaps.
    pub fn from_par_quotes(index: Index, quotes: impl IntoIterator<Item = ParQuote>) -> Self {
        Self {
            index,
            rates: None,
            par_quotes: quotes.into_iter().collect(),
            spot_days: None,
            payment_lag: None,
            fixings: Vec::new(),
            cap_vols: None,
        }
    }

    /// Sets the flat normal vols of its caps.
    #[must_use]
    pub fn with_cap_vols(self, vols: impl Into<Quoted>) -> Self {
        Self { cap_vols: Some(CapQuotes::new(vols, Default::default())), ..self }
    }
}

/// A share.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct UnderlyingQuotes {
    /// Its price today.
    pub spot: f64,
    /// Implied vols by expiry, which scenarios take. Without them they take the smile's at the spot.
    pub vols: Option<Quoted>,
    /// Implied vols by expiry and strike, at which options are valued.
    pub smile: Option<Quoted>,
    /// Average yields, compounded continuously.
    pub dividend_yields: Option<Quoted>,
    /// Each ex-date after today, and the cash for one share.
    pub dividends: Vec<(When, f64)>,
    /// Merton's jumps.
    pub jumps: Option<Jumps>,
    /// For scenarios under the real-world measure.
    pub real_world: Option<RealWorld>,
    /// The code of the currency of its spot and its strikes. By default the market's own.
    pub currency: Option<String>,
    /// The days on which its options can be exercised.
    pub calendar: Option<Calendar>,
}

impl UnderlyingQuotes {
    /// A share that pays nothing.
    pub fn new(spot: f64, vols: impl Into<Quoted>) -> Self {
        Self { spot, vols: Some(vols.into()), ..Self::default() }
    }
}

/// One party's risk of default.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CreditQuotes {
    /// Hazard rates, or the spreads from which they are solved.
    pub risk: DefaultRisk,
    /// The share of an exposure that is recovered.
    pub recovery: f64,
}

/// How a risk of default is quoted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum DefaultRisk {
    /// Average hazard rates.
    HazardRates(Quoted),
    /// Par spreads of standard credit default swaps. A flat one is that of five years.
    CdsSpreads(Quoted),
}

impl CreditQuotes {
    /// With a recovery of 40%, the convention for senior unsecured debt.
    pub fn new(hazard_rates: impl Into<Quoted>) -> Self {
        Self { risk: DefaultRisk::HazardRates(hazard_rates.into()), recovery: 0.4 }
    }

    /// The same from the spreads of credit default swaps.
    pub fn from_cds_spreads(spreads: impl Into<Quoted>) -> Self {
        Self { risk: DefaultRisk::CdsSpreads(spreads.into()), ..Self::new(0.0) }
    }
}
