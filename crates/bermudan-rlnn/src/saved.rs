//! The stored form of a fitted network. A released version is read by every later release.

use bermudan_analytics::{Leg, Portfolio};
use bermudan_core::{Bermudan, Error, PayoffType, Result, Schedule, Valuer, check};
use bermudan_market::{BlackScholes, Jumps, RateCurve, VolCurve};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::network::Accuracy;
use crate::{Period, StaticHedge};

const VERSION: u32 = 1;

/// The number of a format, from `FIRST` to `LAST`. It is written first, so that another format is refused
/// as such and not for its fields.
#[derive(Debug, Serialize, Deserialize)]
#[serde(try_from = "u32")]
pub struct Version<const FIRST: u32, const LAST: u32>(pub u32);

impl<const FIRST: u32, const LAST: u32> TryFrom<u32> for Version<FIRST, LAST> {
    type Error = String;

    fn try_from(version: u32) -> std::result::Result<Self, String> {
        if (FIRST..=LAST).contains(&version) {
            return Ok(Self(version));
        }
        let read = if FIRST == LAST { FIRST.to_string() } else { format!("{FIRST} to {LAST}") };
        Err(format!(
            "the network has format version {version}, and this release reads version {read} for this kind of trade"
        ))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Saved {
    version: Version<VERSION, VERSION>,
    contract: Contract,
    model: Model,
    accuracy: Option<SavedAccuracy>,
    periods: Vec<SavedPeriod>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Type {
    Put,
    Call,
    Forward,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Contract {
    #[serde(rename = "type")]
    payoff_type: Type,
    strike: f64,
    exercise: Vec<f64>,
}

/// Curves and dividends are (time, figure), and jumps (intensity, mean, vol).
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Model {
    spot: f64,
    rates: Vec<(f64, f64)>,
    yields: Vec<(f64, f64)>,
    vols: Vec<(f64, f64)>,
    dividends: Vec<(f64, f64)>,
    jumps: Option<(f64, f64, f64)>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedAccuracy {
    tolerance: f64,
    price_error: f64,
}

/// Legs are (type, strike, quantity).
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedPeriod {
    end: f64,
    legs: Vec<(Type, f64, f64)>,
}

impl From<PayoffType> for Type {
    fn from(payoff_type: PayoffType) -> Self {
        match payoff_type {
            PayoffType::Put => Self::Put,
            PayoffType::Call => Self::Call,
            _ => Self::Forward,
        }
    }
}

impl Saved {
    fn of(network: &StaticHedge) -> Self {
        let (contract, model) = (network.contract(), network.model());
        let SavedNetworks { accuracy, periods } = SavedNetworks::of(network);
        Self {
            version: Version(VERSION),
            contract: Contract {
                payoff_type: contract.payoff_type().into(),
                strike: contract.strike(),
                exercise: contract.schedule().times().to_vec(),
            },
            model: Model {
                spot: model.spot(),
                rates: model.rates().points().to_vec(),
                yields: model.dividend_yields().points().to_vec(),
                vols: model.vols().points().to_vec(),
                dividends: model.dividends().to_vec(),
                jumps: model.jumps().map(|jumps| (jumps.intensity(), jumps.mean(), jumps.vol())),
            },
            accuracy,
            periods,
        }
    }

    /// Goes through the checked constructors, so an edited file cannot make an invalid network.
    fn restore(self) -> Result<StaticHedge> {
        let payoff_type = match self.contract.payoff_type {
            Type::Put => PayoffType::Put,
            Type::Call => PayoffType::Call,
            Type::Forward => PayoffType::Forward,
        };
        let contract = Bermudan::new(
            payoff_type,
            self.contract.strike,
            Schedule::new(self.contract.exercise)?,
        )?;
        let Model { spot, rates, yields, vols, dividends, jumps } = self.model;
        let mut model =
            BlackScholes::from_curves(spot, RateCurve::new(rates)?, VolCurve::new(vols)?)?
                .with_dividend_yields(RateCurve::new(yields)?)
                .with_dividends(dividends)?;
        if let Some((intensity, mean, vol)) = jumps {
            model = model.with_jumps(Jumps::new(intensity, mean, vol)?);
        }
        SavedNetworks { accuracy: self.accuracy, periods: self.periods }.restore(&contract, &model)
    }
}

/// The stored options of each period, without the contract and the model that they were fitted to.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedNetworks {
    accuracy: Option<SavedAccuracy>,
    periods: Vec<SavedPeriod>,
}

impl SavedNetworks {
    /// Those of `network`.
    pub fn of(network: &StaticHedge) -> Self {
        let leg = |leg: Leg| (leg.payoff_type().into(), leg.strike(), leg.quantity());
        let period = |period: &Period| SavedPeriod {
            end: period.end(),
            legs: period.portfolio().legs().map(leg).collect(),
        };
        Self {
            accuracy: network.accuracy.map(|Accuracy { tolerance, price_error }| SavedAccuracy {
                tolerance,
                price_error,
            }),
            periods: network.periods().iter().map(period).collect(),
        }
    }

    /// # Errors
    ///
    /// If the periods are not those of `contract`, or a figure is out of its range.
    pub fn restore(self, contract: &Bermudan, model: &BlackScholes) -> Result<StaticHedge> {
        let dates = model.roll_dates(contract.schedule());
        if !dates.iter().map(|date| date.time).eq(self.periods.iter().map(|period| period.end)) {
            return Err(Error::invalid(
                "periods",
                "must end on each exercise date and ex-date, in order",
            ));
        }
        let leg = |&(payoff_type, strike, quantity): &(Type, f64, f64)| match payoff_type {
            Type::Put => Leg::put(strike, quantity),
            Type::Call => Leg::call(strike, quantity),
            Type::Forward => Err(Error::invalid("legs", "must be puts or calls")),
        };
        let mut network = StaticHedge::roll_back(contract, model, |target| {
            Portfolio::new(
                self.periods[target.index].legs.iter().map(leg).collect::<Result<Vec<_>>>()?,
            )
        })?;
        if let Some(SavedAccuracy { tolerance, price_error }) = self.accuracy {
            let price_error = check::between("price_error", price_error, 0.0, f64::MAX)?;
            network.accuracy =
                Some(Accuracy { tolerance: check::tolerance(tolerance)?, price_error });
        }
        Ok(network)
    }
}

/// Writes the contract, the market and every leg, under a format version.
///
/// The round trip is exact in any format that keeps every bit of an `f64`. With `serde_json`, that
/// takes its feature `float_roundtrip`.
impl Serialize for StaticHedge {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        Saved::of(self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for StaticHedge {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        Saved::deserialize(deserializer)?.restore().map_err(serde::de::Error::custom)
    }
}
