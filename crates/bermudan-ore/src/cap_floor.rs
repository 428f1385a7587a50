//! `CapFloor`.

use bermudan_input::{Kind, Problem, Value};

use crate::element::Element;
use crate::keys::{Keys, steps};
use crate::market::{IndexKind, Market};
use crate::option::{Premium, Product};
use crate::refusal::Result;
use crate::{bounds, leg, schedule, spellings};

/// The keys of a leg that a cap has too.
const TERMS: [&str; 14] = [
    "currency",
    "notional",
    "dates",
    "roll",
    "day_count",
    "payment_dates",
    "index",
    "spread",
    "gearing",
    "fixing_days",
    "lookback",
    "observation_shift",
    "averaging",
    "rate_cutoff",
];

pub(crate) fn read(data: Element, market: &dyn Market) -> Result<Product> {
    let terms = data.required("LegData")?;
    let kind = terms.required("LegType")?;
    if kind.text() != "Floating" {
        return Err(kind.unvalued());
    }
    // `LongShort` alone says who holds it.
    terms.labels(&["Payer"]);
    let leg = leg::read_as(terms, false, market)?;
    let floating = terms.required("FloatingLegData")?;
    let index = market.index(&floating.required("Index")?.text());
    bounds::check(floating, matches!(index, Some(IndexKind::Overnight(_))), true)?;

    let mut sign = spellings::long_short(data.required("LongShort")?)?;
    let mut premiums = Premium::all(data)?;
    let mut keys: Keys = Vec::new();
    let Kind::Table(pairs) = leg.value.kind() else { return Err(kind.unvalued()) };
    for (name, value) in pairs.iter().filter(|(_, value)| !value.is_empty()) {
        match (TERMS.iter().find(|key| *key == name), name.as_str()) {
            (Some(key), _) => keys.push((key, value.clone())),
            // Negative notionals have turned the leg round. The premiums stay as they are.
            (None, "side") if leg.is_paid => {
                sign = -sign;
                premiums.iter_mut().for_each(|premium| premium.amount = -premium.amount);
            }
            (None, "side") => {}
            (None, "exchange_notional") if !leg.is_exchanged => {}
            (None, _) => {
                return Err(terms.unsupported(format_args!(
                    "a cap or a floor on a leg with `{name}` is not supported"
                )));
            }
        }
    }
    let schedule = schedule::read(terms.required("ScheduleData")?, market)?;
    match bounds::levels(data, &schedule)?.map(|levels| levels.map(Some).map(steps)) {
        [Some(cap), None] => keys.extend([("type", "cap".into()), ("strike", cap)]),
        [None, Some(floor)] => keys.extend([("type", "floor".into()), ("strike", floor)]),
        [Some(cap), Some(floor)] => {
            keys.extend([("type", "collar".into()), ("cap", cap), ("floor", floor)])
        }
        [None, None] => return Err(data.invalid(Problem::new("has neither <Caps> nor <Floors>"))),
    }
    let premiums = (!premiums.is_empty()).then(|| Value::list(premiums.iter().map(Premium::entry)));
    keys.extend([("quantity", sign.into()), ("premiums", premiums.into())]);
    Ok(Product { keys, doubts: Vec::from_iter(leg.doubt), ..Product::default() })
}
