//! `ForwardRateAgreement`.

use bermudan_input::Value;

use crate::element::Element;
use crate::market::{IndexKind, Market};
use crate::option::Product;
use crate::refusal::Result;
use crate::{floating, spellings};

/// Whoever is long pays the strike.
pub(crate) fn read(data: Element, market: &dyn Market) -> Result<Product> {
    let currency = data.required("Currency")?.text();
    let (index, kind) = floating::index(data.required("Index")?, &currency, market)?;
    let (sign, notional) =
        (spellings::long_short(data.required("LongShort")?)?, data.required("Notional")?.number()?);
    // ORE rolls neither date of an overnight rate's period.
    let calendar = matches!(kind, IndexKind::Overnight(_)).then_some("none");
    let doubts = Vec::from_iter(floating::fallback_doubt(&index, market));
    let keys = vec![
        ("type", "fra".into()),
        ("quantity", (sign * notional.signum()).into()),
        ("index", index.as_str().into()),
        ("notional", notional.abs().into()),
        ("strike", data.required("Strike")?.number()?.into()),
        ("start", Value::date(data.required("StartDate")?.date()?)),
        ("end", Value::date(data.required("EndDate")?.date()?)),
        ("calendar", calendar.into()),
    ];
    Ok(Product { keys, doubts, ..Product::default() })
}
