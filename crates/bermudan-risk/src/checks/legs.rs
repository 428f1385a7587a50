//! A trade's legs, whichever of its components hold them.

use bermudan_products::Component;
use bermudan_products::internal::{Cancellable, LegLabel, LegOutline};
use bermudan_rates::{Coupon, CouponRate, SwapLeg};

use crate::position::Position;

/// A trade that began within this many years was dealt at about today's market.
const RECENT: f64 = 0.05;

/// A leg that has coupons left.
#[derive(Clone, Copy)]
pub(super) struct Leg<'a> {
    pub(super) currency: usize,
    pub(super) flows: &'a SwapLeg,
    pub(super) label: &'a LegLabel,
    pub(super) outline: &'a LegOutline,
}

impl<'a> Leg<'a> {
    pub(super) fn all_of(trade: &'a Position) -> impl Iterator<Item = Self> + Clone {
        let swaps = trade.resolved.components.iter().filter_map(|component| match component {
            Component::Flows(flows) => Some((flows.currency, &flows.swap, &flows.labels)),
            Component::Cancellable(Cancellable { flows, .. }) => {
                Some((flows.currency, &flows.swap, &flows.labels))
            }
            Component::OptionOnSwap(it) => Some((it.currency, it.swaption.swap(), &it.labels)),
            _ => None,
        });
        swaps.flat_map(|(currency, swap, labels)| {
            swap.legs().iter().zip(labels).filter_map(move |(flows, label)| {
                let outline = label.outline.as_deref().filter(|_| !flows.coupons().is_empty())?;
                Some(Self { currency, flows, label, outline })
            })
        })
    }

    /// Whether it starts about today or later, so that its terms should suit today's market.
    pub(super) fn is_new(self) -> bool {
        self.outline.first.start > -RECENT
    }

    /// Its largest notional, times its gearing.
    pub(super) fn size(self) -> f64 {
        let size = |coupon: &Coupon| match coupon.rate {
            CouponRate::Floating(floating) => coupon.notional * floating.gearing.abs(),
            _ => coupon.notional,
        };
        self.flows.coupons().iter().map(size).fold(0.0, f64::max)
    }
}
