//! `FXReset`, and the `FXIndex` that fixes an exchange rate.

use bermudan_input::Value;

use crate::element::Element;
use crate::refusal::Result;

/// The `reset_notional` of a leg with these `Notionals`, if it resets.
pub(crate) fn read(notionals: Element, is_floating: bool) -> Result<Option<Value>> {
    let Some(reset) = notionals.child("FXReset") else { return Ok(None) };
    if !is_floating {
        return Err(reset
            .unsupported("is supported on a floating leg alone, as ORE resets no other coupons"));
    } else if let Some(start) = reset.child("StartDate") {
        return Err(start.unsupported("is not supported in <FXReset>: give the <ForeignAmount>"));
    }
    // ORE no longer reads these.
    reset.labels(&["FixingDays", "FixingCalendar"]);
    Ok(Some(Value::table([
        ("currency", Value::from(reset.required("ForeignCurrency")?.text())),
        ("amount", reset.required("ForeignAmount")?.positive()?.into()),
        ("fx_source", source(reset.required("FXIndex")?)?.into()),
    ])))
}

/// Who publishes an index such as `FX-ECB-EUR-USD`.
pub(crate) fn source(index: Element) -> Result<String> {
    match index.text().split('-').collect::<Vec<_>>()[..] {
        ["FX", source, _, _] => Ok(source.to_owned()),
        _ => Err(index.is_not("an index such as FX-ECB-EUR-USD")),
    }
}
