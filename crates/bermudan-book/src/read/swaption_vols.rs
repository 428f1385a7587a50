//! A currency's `swaption_vols`, once any table of them has become lists.

use bermudan_input::words::choose;
use bermudan_input::{Cell, Kind, Notation, When, reason};
use bermudan_rates::{SwaptionQuote, SwaptionVols, VolKind};
use bermudan_risk::{Quote, Quoted};

use super::curve;
use super::rate_fields::{fraction_or_basis_points, shifted, when};
use super::reader::{Entry, Reader, Section};
use super::vol_offsets::Offset;
use crate::{Problem, Value};

/// The keys of `swaption_vols`, where it is a table. The first three hold quotes.
pub(super) const KEYS: [&str; 6] = ["quotes", "smile", "smile_spreads", "kind", "shift", "index"];

/// Short rates of major currencies have vols under 0.02. Lognormal vols start at about 0.1.
pub(super) const DOUBTFUL_VOL: f64 = 0.05;
/// Quotes that are all under this are more likely for a day than a year: 10 basis points a day are
/// 159 a year.
const DAILY_VOL: f64 = 0.001;
/// Lognormal vols that are all under this are more likely normal ones.
const LEAST_LOGNORMAL_VOL: f64 = 0.025;
/// Shifts are a few percent. One above this is a percentage without its sign.
const MAX_SHIFT: f64 = 0.2;
/// Where most vols away from the money are under this share of the one at the money, they are spreads.
const LEAST_WING: f64 = 0.4;

/// What a book says of its swaptions' vols.
pub(super) struct QuotedVols {
    pub(super) quotes: Quoted,
    pub(super) kind: VolKind,
    pub(super) index: Option<String>,
}

/// One entry of a list of quotes.
struct Listed<'a> {
    entry: Entry<'a>,
    quote: Quote,
    /// The same, with its times in years.
    swaption: SwaptionQuote,
}

pub(super) fn is_lognormal(cell: Cell) -> Result<bool, Problem> {
    let kinds =
        [("normal", false), ("lognormal", true), ("shifted-lognormal", true), ("black", true)];
    choose(&cell.name()?, &kinds)
}

pub(super) fn shift(cell: Cell) -> Result<f64, Problem> {
    match fraction(cell)? {
        shift @ 0.0..=MAX_SHIFT => Ok(shift),
        _ => Err(cell.is_not(&format!("a shift from 0 to {MAX_SHIFT}, such as 0.02 or \"2%\""))),
    }
}

/// Why `vol` cannot be of this kind, if it cannot.
pub(super) fn check_vol(kind: VolKind, quote: SwaptionQuote) -> Result<(), Problem> {
    let at_the_money = SwaptionQuote::new(quote.expiry, quote.tenor, 0.01);
    let quotes = [quote].into_iter().chain((quote.offset != 0.0).then_some(at_the_money));
    SwaptionVols::from_quotes(kind, quotes).map(drop).map_err(Problem::new)
}

fn fraction(cell: Cell) -> Result<f64, Problem> {
    fraction_or_basis_points(cell, &Notation::default())
}

impl Reader {
    /// From the `kind` and the `shift` that stand beside some quotes.
    pub(super) fn vol_kind(&mut self, table: &Section) -> Option<VolKind> {
        let is_lognormal = self.optional(&table.get("kind"), is_lognormal);
        let shift = self.optional(&table.get("shift"), shift);
        if is_lognormal.is_none() && !table.get("kind").is_absent() {
            return None;
        } else if shift.is_some() && is_lognormal != Some(true) {
            let problem = Problem::new("is for lognormal vols")
                .with_fix("add `kind = \"lognormal\"`, or leave it out");
            return self.accept(&table.get("shift"), Err(problem));
        }
        Some(match is_lognormal {
            Some(true) => VolKind::Lognormal { shift: shift.unwrap_or(0.0) },
            _ => VolKind::Normal,
        })
    }

    pub(super) fn swaption_vols(&mut self, entry: &Entry) -> Option<QuotedVols> {
        let Kind::Table(_) = entry.value.kind() else {
            let quotes = self.all_quotes(entry, None, VolKind::Normal)?;
            return Some(QuotedVols { quotes, kind: VolKind::Normal, index: None });
        };
        let table = self.section(entry, &KEYS);
        let kind = self.vol_kind(&table)?;
        let index = self.optional(&table.get("index"), |cell| cell.name());
        let [quotes, smile, spreads] = [0, 1, 2].map(|at| table.get(KEYS[at]));
        if quotes.is_absent() {
            return self.accept(
                &quotes,
                Err(Problem::new("is missing").with_fix("give the vols at the money")),
            );
        }
        Some(QuotedVols {
            quotes: self.all_quotes(&quotes, Some([smile, spreads]), kind)?,
            kind,
            index,
        })
    }

    /// `wings` are more quotes: whole vols, and then spreads over the money.
    fn all_quotes(
        &mut self,
        entry: &Entry,
        wings: Option<[Entry; 2]>,
        kind: VolKind,
    ) -> Option<Quoted> {
        let wings = wings.filter(|wings| wings.iter().any(|it| !it.is_absent()));
        if !matches!(entry.cell(), Cell::List(_)) && wings.is_none() {
            let vol = self.accept(entry, fraction(entry.cell()))?;
            let checked = match kind {
                VolKind::Normal => SwaptionVols::flat(vol).map(drop).map_err(reason),
                _ => check_vol(kind, SwaptionQuote::new(1.0, 1.0, vol)),
            };
            self.accept(entry, checked)?;
            self.warn_of_size(entry, kind, vol);
            return Some(Quoted::Flat(vol));
        }
        let (mut quotes, mut spreads) = (self.listed(entry), Some(Vec::new()));
        if let Some([smile, smile_spreads]) = &wings {
            quotes =
                quotes.zip(self.listed(smile)).map(|(quotes, smile)| with_smile(quotes, smile));
            spreads = self.listed(smile_spreads);
        }
        let (mut quotes, spreads) = quotes.zip(spreads)?;
        self.check_each(&quotes, kind)?;
        if quotes.iter().chain(&spreads).any(|it| it.swaption.offset != 0.0) || !spreads.is_empty()
        {
            quotes = self.with_spreads(entry, quotes, spreads, kind)?;
        }
        self.warn_of_size(entry, kind, quotes.iter().map(|it| it.quote.value).fold(0.0, f64::max));
        Some(Quoted::Points(quotes.into_iter().map(|it| it.quote).collect()))
    }

    /// Each quote is checked alone too, so that a wrong one is reported at its own line.
    fn check_each(&mut self, quotes: &[Listed], kind: VolKind) -> Option<()> {
        let checked =
            quotes.iter().filter_map(|it| self.accept(&it.entry, check_vol(kind, it.swaption)));
        (checked.count() == quotes.len()).then_some(())
    }

    /// Adds the `spreads` as whole vols, and refuses whole vols that look like spreads.
    fn with_spreads<'a>(
        &mut self,
        entry: &Entry,
        mut quotes: Vec<Listed<'a>>,
        mut spreads: Vec<Listed<'a>>,
        kind: VolKind,
    ) -> Option<Vec<Listed<'a>>> {
        let vols = SwaptionVols::from_quotes(kind, quotes.iter().map(|it| it.swaption));
        let vols = self.accept(entry, vols.map_err(Problem::new))?;
        let at_the_money =
            |it: &Listed| vols.vol(it.swaption.expiry, it.swaption.tenor).unwrap_or(0.0);
        let wings = || quotes.iter().filter(|it| it.swaption.offset != 0.0);
        let small: Vec<_> =
            wings().filter(|it| it.quote.value < LEAST_WING * at_the_money(it)).collect();
        if 2 * small.len() > wings().count() {
            let cause = format!(
                "vols such as that of {} are so far under the one at the money that they look like spreads over it",
                small[0].swaption
            );
            let fix = "give them as `smile_spreads`, or write `spreads` in their table's title";
            return self.accept(&small[0].entry, Err(Problem::new(cause).with_fix(fix)));
        }
        spreads.retain(|it| it.swaption.offset != 0.0 || it.quote.value != 0.0);
        for spread in &mut spreads {
            spread.quote.value += at_the_money(spread);
            spread.swaption.vol = spread.quote.value;
        }
        self.check_each(&spreads, kind)?;
        quotes.extend(spreads);
        Some(quotes)
    }

    pub(super) fn warn_of_size(&mut self, entry: &Entry, kind: VolKind, largest: f64) {
        let normal = || format!("a normal vol of {} basis points a year", shifted(largest, 4));
        let (read, likelier) = match kind {
            VolKind::Normal if largest > DOUBTFUL_VOL => (normal(), "a lognormal vol"),
            VolKind::Normal if largest < DAILY_VOL => (normal(), "a vol for one day"),
            VolKind::Lognormal { .. } if largest < LEAST_LOGNORMAL_VOL => {
                (format!("a lognormal vol of {}%", shifted(largest, 2)), "a normal vol")
            }
            _ => return,
        };
        self.warn(
            entry,
            format_args!("the largest quote is read as {read}, but looks like {likelier}"),
        );
    }

    /// The entries of a list that may be left out.
    fn listed<'a>(&mut self, entry: &Entry<'a>) -> Option<Vec<Listed<'a>>> {
        let items = match entry.cell() {
            Cell::List(items) => items,
            _ if entry.is_absent() => &[],
            other => {
                return self
                    .accept(entry, Err(other.is_not("a list of quotes, or a file of them")));
            }
        };
        let mut quotes = Vec::new();
        for item in items {
            let entry = entry.part(item);
            let quote = self.listed_quote(entry.clone());
            quotes.extend(self.accept(&entry, quote));
        }
        (quotes.len() == items.len()).then_some(quotes)
    }

    fn listed_quote<'a>(&self, entry: Entry<'a>) -> Result<Listed<'a>, Problem> {
        let (expiry, tenor, offset, vol) = match entry.cell() {
            Cell::List([expiry, tenor, vol]) => (expiry, tenor, 0.0, vol),
            Cell::List([expiry, tenor, offset, vol]) => {
                let (cell, plain) = (Cell::of(offset), Notation::default());
                let offset = Offset::of(cell, &plain)
                    .ok_or_else(|| cell.is_not("a strike less the forward, such as \"+100bp\""))?;
                (expiry, tenor, offset.fraction(None, &plain)?, vol)
            }
            _ => {
                let cause = "each entry must be an expiry, a tenor and a vol, as in [\"1Y\", \"9Y\", 0.0071]";
                let fix = "a strike less the forward may come before the vol, as in \"+100bp\"";
                return Err(Problem::new(cause).with_fix(fix));
            }
        };
        let time = when(Cell::of(expiry))?;
        let years = match when(Cell::of(tenor))? {
            When::Years(years) => years,
            When::Tenor(tenor) => tenor.years(1),
            When::Date(_) => return Err(Cell::of(tenor).is_not("a swap's length such as 10Y")),
        };
        let labels = Value::list([expiry, tenor, vol].map(Value::clone));
        let mut quote =
            curve::quote(Cell::of(&labels), time, fraction(Cell::of(vol))?).with_offset(offset);
        quote.tenor = Some(years);
        let swaption = SwaptionQuote::new(self.timeline.years_ahead(time)?, years, quote.value)
            .with_offset(offset);
        Ok(Listed { entry, quote, swaption })
    }
}

/// A table of smiles often repeats the vols at the money.
fn with_smile<'a>(mut quotes: Vec<Listed<'a>>, mut smile: Vec<Listed<'a>>) -> Vec<Listed<'a>> {
    smile.retain(|it| {
        it.swaption.offset != 0.0 || quotes.iter().all(|quote| quote.swaption != it.swaption)
    });
    quotes.extend(smile);
    quotes
}
