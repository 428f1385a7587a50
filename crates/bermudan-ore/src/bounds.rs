//! `Caps`, `Floors` and `NakedOption` on a floating leg.

use crate::element::Element;
use crate::keys::{Keys, steps};
use crate::refusal::Result;
use crate::schedule::RolledDates;

/// A leg's bounds in a book's terms.
pub(crate) struct Bounds {
    pub(crate) keys: Keys,
    /// Whether they are the other party's. ORE's receiver of a naked cap has bought it, where the receiver
    /// of a capped coupon has sold it.
    pub(crate) is_reversed: bool,
}

/// The `Caps` and the `Floors` of `holder`, period by period.
pub(crate) fn levels(holder: Element, schedule: &RolledDates) -> Result<[Option<Vec<f64>>; 2]> {
    let level = |list, entry| schedule.by_period(&holder.list(list, entry));
    Ok([level("Caps", "Cap")?, level("Floors", "Floor")?])
}

/// Those of `FloatingLegData`.
pub(crate) fn read(data: Element, schedule: &RolledDates, is_overnight: bool) -> Result<Bounds> {
    let [caps, floors] = levels(data, schedule)?;
    let is_naked = data.optional("NakedOption", Element::truth)?.unwrap_or(false);
    if caps.is_none() && floors.is_none() {
        data.labels(&["LocalCapFloor"]);
        data.switched_off(&["NakedOption"])?;
        return Ok(Bounds { keys: Vec::new(), is_reversed: false });
    }
    check(data, is_overnight, is_naked)?;
    let is_reversed = is_naked && floors.is_none();
    let keys = vec![
        ("cap", steps(caps)),
        ("floor", steps(floors)),
        ("options_only", is_naked.then_some("true").into()),
    ];
    Ok(Bounds { keys, is_reversed })
}

/// Refuses the terms of `FloatingLegData` under which ORE's bounds are not a book's.
pub(crate) fn check(data: Element, is_overnight: bool, is_naked: bool) -> Result<()> {
    if let Some(local) = data.child("LocalCapFloor")
        && local.truth()?
        && is_overnight
    {
        return Err(
            local.unsupported("a cap or a floor on each day's overnight rate is not supported")
        );
    }
    for gearing in data.list("Gearings", "Gearing") {
        if is_naked && gearing.number()? < 0.0 {
            return Err(gearing.unsupported(
                "a negative gearing is not supported in a cap or a floor held alone",
            ));
        }
    }
    Ok(())
}
