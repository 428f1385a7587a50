//! The keys by which a leg compounds, resets its notional or interpolates a stub.

use std::sync::Arc;

use bermudan_input::words::letters;
use bermudan_input::{Cell, Kind, Tenor};
use bermudan_products::{Compounding, Index, Leg, NotionalReset, Pays};

use crate::Problem;
use crate::read::indices::RatesMarket;
use crate::read::rate_fields::{business_days, frequency, notional, truth};
use crate::read::reader::{Entry, Reader};

/// What `compounding` says. Either may be left to the leg's default.
#[derive(Clone, Copy)]
pub(super) struct CompoundingTerms {
    method: Option<Compounding>,
    frequency: Option<Tenor>,
}

impl CompoundingTerms {
    /// A method, the length of a sub-period, a list of both, or `true` or `false`.
    pub(super) fn read(cell: Cell) -> Result<Self, Problem> {
        const WANTED: &str = "straight, flat, spread-exclusive, none, or a tenor such as 3M";
        if let Cell::List([one, other]) = cell {
            let (one, other) = (Self::read(Cell::of(one))?, Self::read(Cell::of(other))?);
            let (method, frequency) =
                (one.method.xor(other.method), one.frequency.xor(other.frequency));
            let terms = method.and(frequency).map(|_| Self { method, frequency });
            return terms.ok_or_else(|| {
                Problem::new("must be one method and one tenor, as in [\"flat\", \"3M\"]")
            });
        }
        let method = match (truth(cell), cell.as_text().map(letters).as_deref()) {
            (Ok(true), _) | (_, Some("compound" | "compounded" | "compounding")) => None,
            (Ok(false), _) | (_, Some("none" | "simple")) => Some(Compounding::Simple),
            (_, Some("straight")) => Some(Compounding::Straight),
            (_, Some("flat")) => Some(Compounding::Flat),
            (_, Some("spreadexclusive")) => Some(Compounding::SpreadExclusive),
            _ => {
                let step = frequency(cell).map_err(|_| cell.is_not(WANTED))?;
                return Ok(Self { method: None, frequency: Some(step) });
            }
        };
        Ok(Self { method, frequency: None })
    }

    pub(super) fn apply_to(self, leg: &mut Leg) {
        // With neither a method nor a length, the usual length asks for sub-periods.
        let usual = match &leg.pays {
            Pays::Floating(floating) => floating.index.conventions.tenor,
            _ => Some(Tenor::of_years(1)),
        };
        leg.compounding = self.method;
        leg.compounding_frequency = self.frequency.or(usual.filter(|_| self.method.is_none()));
    }
}

/// A frequency, which may be `zero`.
pub(super) fn payment_frequency(cell: Cell) -> Result<Tenor, Problem> {
    match cell.as_text().map(letters).as_deref() {
        Some("zero" | "zerocoupon" | "zc" | "z" | "atmaturity" | "once" | "1t") => {
            Ok(Leg::ZERO_COUPON)
        }
        _ => frequency(cell),
    }
}

impl Reader {
    /// `true`, `false`, or a table of its terms.
    pub(super) fn notional_reset(
        &mut self,
        entry: &Entry,
        market: RatesMarket,
    ) -> Option<NotionalReset> {
        if !matches!(entry.value.kind(), Kind::Table(_)) {
            return self.optional(entry, truth)?.then(NotionalReset::default);
        }
        let table = self.section(entry, &["currency", "amount", "fixing_days", "fx_source"]);
        let mut reset = NotionalReset::default();
        reset.fixing_days = self.optional(&table.get("fixing_days"), business_days);
        reset.fx_source = self.optional(&table.get("fx_source"), |cell| cell.name());
        if !(table.get("currency").is_absent() && table.get("amount").is_absent()) {
            let code = self.required(&table, "currency", |cell| market.currencies.known_code(cell));
            reset.of = code.zip(self.required(&table, "amount", notional));
        }
        Some(reset)
    }

    /// The two indices of a stub. One alone serves for both.
    pub(super) fn stub(&mut self, entry: &Entry, market: RatesMarket) -> Option<[Arc<Index>; 2]> {
        let names = match entry.value.kind() {
            Kind::Empty => return None,
            Kind::List(items) => match &items[..] {
                [one, other] if !one.is_empty() && !other.is_empty() => {
                    [one, other].map(|it| entry.part(it))
                }
                _ => {
                    let wanted = "two indices, as in [\"EURIBOR3M\", \"EURIBOR6M\"]";
                    return self.accept(entry, Err(entry.cell().is_not(wanted)));
                }
            },
            _ => return self.named_index(entry, None, market).map(|index| [index.clone(), index]),
        };
        let [one, other] = names.map(|name| self.named_index(&name, None, market));
        Some([one?, other?])
    }
}
