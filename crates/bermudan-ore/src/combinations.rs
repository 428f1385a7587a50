//! Terms of a leg that are valued alone, but not under a cap, a floor or a swaption.

use crate::element::Element;
use crate::market::{IndexKind, Market};
use crate::refusal::Result;

/// What the leg is under.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Under {
    CapOrFloor,
    Swaption,
}

/// Refuses the first such term of `leg`, a `LegData`.
pub(crate) fn check(leg: Element, under: Under, market: &dyn Market) -> Result<()> {
    let is_bounded = under == Under::CapOrFloor;
    let mut terms = Vec::from_iter(leg.child("ZeroCouponFixedLegData"));
    terms.extend(leg.child("Notionals").and_then(|notionals| notionals.child("FXReset")));
    if let Some(data) = leg.child("FloatingLegData") {
        let set_to = |name, value| data.child(name).filter(|it| it.truth() == Ok(value));
        if let Some(IndexKind::Overnight(_)) = market.index(&data.required("Index")?.text()) {
            let has_spread = data.list("Spreads", "Spread").iter().any(|it| it.number() != Ok(0.0));
            let compounds_spread = has_spread && set_to("IsAveraged", true).is_none();
            terms.extend(set_to("IsInArrears", false));
            terms.extend(set_to("IncludeSpread", true).filter(|_| is_bounded && compounds_spread));
        } else {
            terms.extend(set_to("HasSubPeriods", true));
            terms.extend(set_to("IsInArrears", true).filter(|_| is_bounded));
        }
    }
    let place = if is_bounded {
        "under a cap or a floor"
    } else {
        "on a leg that an option enters or ends"
    };
    terms
        .first()
        .map_or(Ok(()), |term| Err(term.unsupported(format_args!("is not supported {place}"))))
}
