//! The stored form of a swaption's networks. A released version is read by every later release.

use std::fmt;

use bermudan_core::{Error, Result, Valuer};
use bermudan_market::{HullWhite, MeanReversion, RateCurve};
use bermudan_rlnn::internal::{SavedNetworks, Version};
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::reduction::Reduction;
use crate::{Coupon, Exercise, Payment, Settlement, Side, Swap, SwapLeg, Swaption, SwaptionHedge};

/// The versions with a constant mean reversion and with steps. Version 1 is that of an option on a share.
const CONSTANT: u32 = 2;
const STEPPED: u32 = 3;
/// A price may move by rounding from one machine to another, and by no more than this share of the unit.
const ROUNDING: f64 = 1e-9;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Saved {
    version: Version<CONSTANT, STEPPED>,
    swaption: Contract,
    model: Model<Reversion>,
    /// In currency. The options are on a spot that follows from the fields above, and this checks it.
    price: f64,
    networks: SavedNetworks,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Contract {
    legs: Vec<SavedLeg>,
    exercises: Vec<Exercise>,
    settlement: Settlement,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedLeg {
    side: Side,
    index: Option<Vec<(f64, f64)>>,
    coupons: Vec<Coupon>,
    payments: Vec<Payment>,
}

/// The curve and the steps are (time, figure).
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Model<R> {
    rates: Vec<(f64, f64)>,
    mean_reversion: R,
    vols: Vec<(f64, f64)>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "a mean reversion must be a number, or a list of [time, number]")]
enum Reversion {
    Constant(f64),
    Steps(Vec<(f64, f64)>),
}

impl<R> Model<R> {
    fn tagged(self, tag: fn(R) -> Reversion) -> Model<Reversion> {
        Model { rates: self.rates, mean_reversion: tag(self.mean_reversion), vols: self.vols }
    }
}

impl Saved {
    fn of(hedge: &SwaptionHedge) -> Self {
        let (swaption, model) = (hedge.contract(), hedge.model());
        let leg = |leg: &SwapLeg| SavedLeg {
            side: leg.side(),
            index: leg.index().map(|index| index.points().to_vec()),
            coupons: leg.coupons().to_vec(),
            payments: leg.payments().to_vec(),
        };
        let (version, mean_reversion) = match model.reversion().steps() {
            &[(_, speed)] => (CONSTANT, Reversion::Constant(speed)),
            steps => (STEPPED, Reversion::Steps(steps.to_vec())),
        };
        Self {
            version: Version(version),
            swaption: Contract {
                legs: swaption.swap().legs().iter().map(leg).collect(),
                exercises: swaption.exercises().to_vec(),
                settlement: swaption.settlement(),
            },
            model: Model {
                rates: model.rates().points().to_vec(),
                mean_reversion,
                vols: model.vols().to_vec(),
            },
            price: hedge.price(),
            networks: SavedNetworks::of(&hedge.network),
        }
    }

    /// Goes through the checked constructors, so an edited file cannot make an invalid network.
    fn restore(self) -> Result<SwaptionHedge> {
        let leg = |saved: SavedLeg| {
            let leg = SwapLeg::new(saved.side, saved.coupons)?.with_payments(saved.payments)?;
            Ok(match saved.index {
                Some(points) => leg.with_index(RateCurve::new(points)?),
                None => leg,
            })
        };
        let Contract { legs, exercises, settlement } = self.swaption;
        let swap = Swap::new(legs.into_iter().map(leg).collect::<Result<Vec<_>>>()?)?;
        let swaption = Swaption::new(swap, exercises)?.with_settlement(settlement);
        let Model { rates, mean_reversion, vols } = self.model;
        let reversion = match mean_reversion {
            Reversion::Constant(speed) => MeanReversion::constant(speed)?,
            Reversion::Steps(steps) => MeanReversion::stepped(steps)?,
        };
        let model = HullWhite::from_steps(RateCurve::new(rates)?, reversion, vols)?;
        let reduction = Reduction::new(&swaption, &model, 1.0)?;
        let network = self.networks.restore(&reduction.contract, &reduction.law)?;
        if (network.price() - self.price / reduction.unit).abs() <= ROUNDING {
            return Ok(SwaptionHedge::new(reduction, network));
        }
        let price = network.price() * reduction.unit;
        Err(Error::invalid(
            "price",
            format_args!("was saved as {}, but the network gives {price}", self.price),
        ))
    }
}

/// Writes the swaption, the model and every option, under a format version.
///
/// The round trip is exact in any format that keeps every bit of an `f64`. With `serde_json`, that
/// takes its feature `float_roundtrip`.
impl Serialize for SwaptionHedge {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        Saved::of(self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for SwaptionHedge {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        let fields = &["version", "swaption", "model", "price", "networks"];
        deserializer
            .deserialize_struct("Saved", fields, EitherVersion)?
            .restore()
            .map_err(de::Error::custom)
    }
}

/// A format with no names for its fields cannot tell a number from a list either, so there the version does.
struct EitherVersion;

impl<'de> Visitor<'de> for EitherVersion {
    type Value = Saved;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a swaption's saved networks")
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> std::result::Result<Saved, A::Error> {
        Saved::deserialize(MapAccessDeserializer::new(fields))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> std::result::Result<Saved, A::Error> {
        let cut_short = || de::Error::custom("a swaption's saved networks are cut short");
        let version: Version<CONSTANT, STEPPED> = fields.next_element()?.ok_or_else(cut_short)?;
        let swaption = fields.next_element()?.ok_or_else(cut_short)?;
        let model = match version.0 {
            CONSTANT => {
                fields.next_element()?.map(|model| Model::tagged(model, Reversion::Constant))
            }
            _ => fields.next_element()?.map(|model| Model::tagged(model, Reversion::Steps)),
        };
        let model = model.ok_or_else(cut_short)?;
        let price = fields.next_element()?.ok_or_else(cut_short)?;
        let networks = fields.next_element()?.ok_or_else(cut_short)?;
        Ok(Saved { version, swaption, model, price, networks })
    }
}
