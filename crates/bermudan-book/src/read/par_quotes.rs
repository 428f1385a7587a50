//! The instruments under `[indices]` and `[currencies]`, and a currency's `discount`.

use bermudan_core::check;
use bermudan_input::words::letters;
use bermudan_input::{Cell, Kind, Tenor, When, reason};
use bermudan_products::Index;
use bermudan_risk::{Discount, ParQuote};

use super::curve;
use super::rate_fields::{coupon_rate, shifted, when};
use super::reader::{Entry, Reader, Section, number};
use crate::{Problem, Value};

/// The keys of an index that list its instruments.
pub(crate) const OF_INDEX: [&str; 5] = ["deposits", "fras", "futures", "swaps", "basis_swaps"];
/// The same for a foreign currency.
pub(crate) const OF_CURRENCY: [&str; 2] = ["fx_forwards", "basis_swaps"];

/// A bare spread of this size is more often a percentage or basis points than a fraction.
const DOUBTFUL_BASIS: f64 = 0.02;
/// From here on, a future's convexity is over a basis point at usual vols.
const YEARS_WITHOUT_CONVEXITY: f64 = 2.0;
/// Forwards that imply a gap in rates above this, and that lie near 1 / `fx`, are likely the wrong way round.
const DOUBTFUL_RATE_GAP: f64 = 0.05;

/// One entry of a list of quotes, and where it stands.
type Listed<'a> = (Entry<'a>, ParQuote);

impl Reader {
    /// From a currency's `rate` or `discount`. None if that was refused.
    pub(crate) fn discount(&mut self, table: &Section, is_excused: bool) -> Option<Discount> {
        let (rate, index) = (table.get("rate"), table.get("discount"));
        if !index.is_absent() && !rate.is_absent() {
            let problem = Problem::new("and `rate` both give the discount curve");
            self.accept(&index, Err(problem.with_fix("remove one")))
        } else if !index.is_absent() {
            let name = index
                .cell()
                .as_text()
                .ok_or_else(|| index.cell().is_not("the name of an index, such as ESTR"));
            self.accept(&index, name).map(|name| Discount::Index(name.to_owned()))
        } else if rate.is_absent() && has_any(table, &OF_CURRENCY) {
            Some(Discount::FxForwards)
        } else if is_excused || table.excuses("rate") || table.excuses("discount") {
            None
        } else {
            self.rate_curve(&rate).map(Discount::ZeroRates)
        }
    }

    /// None if any was refused.
    pub(crate) fn quotes_of_index(
        &mut self,
        table: &Section,
        index: &Index,
    ) -> Option<Vec<ParQuote>> {
        let refusals = self.refusals;
        let deposits = self.par_quote_list(
            &table.get("deposits"),
            "[\"6M\", 0.0212]",
            |reader, time, rate, _| {
                let is_overnight =
                    index.conventions.tenor.is_none() && time.as_text().is_some_and(is_overnight);
                let tenor = if is_overnight {
                    Tenor::business_days(1).into()
                } else {
                    reader.tenor(time)?
                };
                Ok(ParQuote::deposit(tenor, coupon_rate(rate)?))
            },
        );
        let mut fras = self.par_quote_list(
            &table.get("fras"),
            "[\"6M\", 0.0219]",
            |reader, start, rate, _| {
                let start = fra_start(start, index).unwrap_or_else(|| reader.tenor(start))?;
                Ok(ParQuote::fra(index, start, coupon_rate(rate)?))
            },
        );
        // A deposit may have the same label.
        for (_, fra) in &mut fras {
            fra.bucket = ParQuote::fra(index, fra.time, fra.value).bucket;
        }
        let futures = self.futures(&table.get("futures"));
        let swaps = self.par_quote_list(
            &table.get("swaps"),
            "[\"10Y\", 0.0255]",
            |reader, tenor, rate, _| Ok(ParQuote::swap(reader.tenor(tenor)?, coupon_rate(rate)?)),
        );
        let basis_swaps = self.basis_swaps(&table.get("basis_swaps"));
        let all = [deposits, fras, futures, swaps, basis_swaps].into_iter().flatten();
        (self.refusals == refusals).then(|| all.map(|(_, quote)| quote).collect())
    }

    /// None if any was refused.
    pub(crate) fn quotes_of_currency(
        &mut self,
        table: &Section,
        fx: Option<f64>,
    ) -> Option<Vec<ParQuote>> {
        let refusals = self.refusals;
        let forwards = self.par_quote_list(
            &table.get("fx_forwards"),
            "[\"6M\", 0.8525]",
            |_, expiry, rate, _| Ok(ParQuote::fx_forward(when(expiry)?, outright(rate, fx)?)),
        );
        if let Some(fx) = fx
            && let Some((entry, forward)) =
                forwards.iter().find(|(_, it)| self.looks_inverted(it, fx))
        {
            self.warn(entry, format_args!("{forward} is nearer to 1 / `fx` than to `fx`, which is {fx}; give both the same way round"));
        }
        let swaps = self.spreads(&table.get("basis_swaps"), ParQuote::cross_currency_swap);
        (self.refusals == refusals)
            .then(|| forwards.into_iter().chain(swaps).map(|(_, quote)| quote).collect())
    }

    fn looks_inverted(&self, forward: &ParQuote, fx: f64) -> bool {
        let [from_spot, from_inverse] =
            [forward.value / fx, forward.value * fx].map(|it| it.ln().abs());
        let years = self.timeline.years(forward.time).unwrap_or(0.0);
        from_inverse < from_spot / 3.0 && from_spot > DOUBTFUL_RATE_GAP * years
    }

    fn futures<'a>(&mut self, entry: &Entry<'a>) -> Vec<Listed<'a>> {
        let futures =
            self.par_quote_list(entry, "[2027-03-17, 97.85]", |_, start, price, convexity| {
                let convexity = convexity.map(coupon_rate).transpose()?.unwrap_or(0.0);
                Ok(ParQuote::future(when(start)?, futures_price(price)?, convexity))
            });
        let needs_convexity = |(entry, future): &&Listed| {
            let is_late =
                self.timeline.years(future.time).is_ok_and(|it| it > YEARS_WITHOUT_CONVEXITY);
            is_late && matches!(entry.cell(), Cell::List([_, _]))
        };
        if let Some((entry, future)) = futures.iter().find(needs_convexity) {
            self.warn(entry, format_args!("{future} is over two years away, and has no convexity adjustment; give one as a third entry, such as \"1.5bp\""));
        }
        futures
    }

    fn basis_swaps<'a>(&mut self, entry: &Entry<'a>) -> Vec<Listed<'a>> {
        let tables = match entry.value.kind() {
            Kind::Empty => &[],
            Kind::Table(_) => std::slice::from_ref(entry.value),
            Kind::List(items) if items.iter().all(|it| matches!(it.kind(), Kind::Table(_))) => {
                &items[..]
            }
            _ => {
                let wanted =
                    r#"a table such as { against = "EURIBOR3M", spreads = [["5Y", "6bp"]] }"#;
                self.refuse(entry, entry.cell().is_not(wanted));
                &[]
            }
        };
        let mut swaps = Vec::new();
        for table in tables {
            let table = self.section(&entry.part(table), &["against", "spreads"]);
            let against = self.required(&table, "against", |cell| cell.name()).unwrap_or_default();
            if table.get("spreads").is_absent() {
                self.required(&table, "spreads", |cell| {
                    Err::<(), _>(cell.is_not("a list of tenors and spreads"))
                });
            }
            swaps.extend(self.spreads(&table.get("spreads"), |tenor, spread| {
                ParQuote::basis_swap(&against, tenor, spread)
            }));
        }
        swaps
    }

    fn spreads<'a>(
        &mut self,
        entry: &Entry<'a>,
        quote: impl Fn(When, f64) -> ParQuote,
    ) -> Vec<Listed<'a>> {
        let swaps = self.par_quote_list(entry, "[\"5Y\", \"6bp\"]", |reader, tenor, spread, _| {
            Ok(quote(reader.tenor(tenor)?, coupon_rate(spread)?))
        });
        let is_doubtful =
            |(entry, swap): &&Listed| swap.value.abs() >= DOUBTFUL_BASIS && ends_bare(entry.cell());
        if let Some((entry, ParQuote { value, .. })) = swaps.iter().find(is_doubtful) {
            self.warn(
                entry,
                format_args!(
                    "{value} means {} basis points; if that is meant, write it with `bp`",
                    shifted(*value, 4)
                ),
            );
        }
        swaps
    }

    /// Reads each `[time, number]` of a list, if there is one. Only a future may have a third entry.
    fn par_quote_list<'a>(
        &mut self,
        entry: &Entry<'a>,
        example: &str,
        read: impl Fn(&Self, Cell, Cell, Option<Cell>) -> Result<ParQuote, Problem>,
    ) -> Vec<Listed<'a>> {
        let items: &[Value] = match entry.cell() {
            Cell::Empty => &[],
            Cell::List(items) => items,
            cell => {
                self.refuse(entry, cell.is_not(&format!("a list such as [{example}]")));
                &[]
            }
        };
        let longest = if entry.path.ends_with(".futures") { 3 } else { 2 };
        let mut quotes = Vec::new();
        for entry in items.iter().map(|item| entry.part(item)) {
            let quote = match entry.cell() {
                Cell::List(cells @ [time, value, ..]) if cells.len() <= longest => {
                    read(self, Cell::of(time), Cell::of(value), cells.get(2).map(Cell::of)).map(
                        |mut quote| {
                            quote.bucket =
                                curve::quote(Cell::List(&cells[..2]), quote.time, 0.0).bucket;
                            quote
                        },
                    )
                }
                _ => Err(Problem::new(format!("each entry must be a pair, as in [{example}]"))),
            };
            quotes.extend(self.accept(&entry, quote).map(|quote| (entry, quote)));
        }
        quotes
    }

    /// The tenor or the end of a quoted instrument.
    fn tenor(&self, cell: Cell) -> Result<When, Problem> {
        self.as_tenor(self.time(cell)?.0)
    }

    /// With a valuation date, a number of years is a tenor, so that its instrument keeps its conventions.
    pub(crate) fn as_tenor(&self, time: When) -> Result<When, Problem> {
        match time {
            When::Years(years) if self.timeline.today().is_some() => {
                let months = (12.0 * years).round();
                if months >= 1.0 && (12.0 * years - months).abs() < 0.01 {
                    return Ok(Tenor::months(months as u32).into());
                }
                Err(Problem::new(format!("{years} years is no whole number of months"))
                    .with_fix("give a tenor such as 2W, or a date"))
            }
            other => Ok(other),
        }
    }
}

pub(crate) fn has_any(table: &Section, keys: &[&str]) -> bool {
    keys.iter().any(|key| !table.get(key).is_absent())
}

/// Whether a list's last entry is a number with no unit.
pub(crate) fn ends_bare(cell: Cell) -> bool {
    let last = if let Cell::List([.., last]) = cell { Cell::of(last) } else { cell };
    number(last).is_ok()
}

pub(crate) fn is_overnight(label: &str) -> bool {
    matches!(letters(label).as_str(), "on" | "overnight")
}

/// The start of a FRA that is written `6x12` or `6Mx12M`. None for any other label.
fn fra_start(cell: Cell, index: &Index) -> Option<Result<When, Problem>> {
    let (start, end) = cell.as_text()?.split_once(['x', 'X', '×'])?;
    let months = |text: &str| {
        text.trim().parse().ok().or_else(|| text.trim().parse::<Tenor>().ok()?.as_months())
    };
    let (start, end): (u32, u32) = (months(start)?, months(end)?);
    Some(match index.conventions.tenor.and_then(Tenor::as_months) {
        Some(length) if end.checked_sub(start) != Some(length) => {
            Err(Problem::new(format!("{cell} is not one period of {}", index.name)))
        }
        _ => Ok(Tenor::months(start).into()),
    })
}

fn futures_price(cell: Cell) -> Result<f64, Problem> {
    number(cell)
        .ok()
        .filter(|price| (50.0..=110.0).contains(price))
        .ok_or_else(|| cell.is_not("a future's price, such as 97.85"))
}

/// Forward points are refused: they are far from the exchange rate `fx`, or negative.
fn outright(cell: Cell, fx: Option<f64>) -> Result<f64, Problem> {
    let rate = number(cell)?;
    if rate <= 0.0 || fx.is_some_and(|fx| !(0.05..20.0).contains(&(rate / fx))) {
        let problem =
            Problem::new(format!("{cell} is too far from `fx` to be an outright forward"));
        return Err(problem
            .with_fix("add forward points to the spot, and give it the same way round as `fx`"));
    }
    check::amount("forward", rate).map_err(reason)
}
