//! From the cells of a table of vols to its quotes, in the units that the table states.
//!
//! The book checks the quotes too, but can no longer name the file, the row or what was typed.

use std::collections::HashMap;

use bermudan_input::{Cell, Findings, Notation, Timeline, Understood, Unit, When};
use bermudan_market::VolCurve;
use bermudan_rates::{SwaptionQuote, VolKind};

use super::cap_vols::is_at_the_money;
use super::rate_fields::{fraction_or_basis_points, shifted};
use super::swaption_vols::check_vol;
use super::vol_captions::{Said, Stated, Subject};
use super::vol_layout::{QuoteCells, label};
use super::vol_marks::Marks;
use super::vol_offsets::Offset;
use crate::{Problem, Value};

/// Shares of the spot under this are ratios, such as 0.9, and otherwise percentages.
const LARGEST_RATIO: f64 = 5.0;
/// The highest strike of a table of caps, as a fraction and in percent.
const LARGEST_FRACTION: f64 = 0.2;
const LARGEST_PERCENT: f64 = 20.0;

/// The quotes of one table, each as `[expiry, tenor or strike, vol]`. A swaption that is away from the
/// money has its strike less the forward before its vol.
#[derive(Default)]
pub(super) struct VolLists {
    pub(super) quotes: Vec<Value>,
    /// Those that are spreads over the vol at the money.
    pub(super) spreads: Vec<Value>,
    pub(super) marks: Marks,
}

pub(super) struct QuoteReader<'a> {
    pub(super) subject: Subject<'a>,
    pub(super) said: Said,
    /// Of the vols of swaptions or caps.
    pub(super) kind: VolKind,
    pub(super) notation: &'a Notation,
    pub(super) timeline: Timeline,
    /// The header, for a message about the whole table.
    pub(super) place: &'a str,
}

impl QuoteReader<'_> {
    /// None if any quote is refused.
    pub(super) fn read(
        mut self,
        cells: &[QuoteCells],
        findings: &mut Findings,
    ) -> Option<VolLists> {
        let cells = &cells.iter().map(|&it| self.with_dates_as_expiries(it)).collect::<Vec<_>>();
        match self.subject.is_caps() {
            true => self.settle_cap_strikes(cells, findings),
            false => self.settle_percent(cells, findings),
        }
        let offsets = findings.accept(self.place, self.offsets(cells))?;
        let is_spread =
            |cell| fraction_or_basis_points(cell, self.notation).is_ok_and(|vol| vol <= 0.0);
        let wings = || cells.iter().zip(&offsets).filter(|&(_, &offset)| offset != 0.0);
        let are_spreads =
            self.subject.marks().are_spreads || wings().any(|(it, _)| is_spread(it.vol));
        // A lone unit, as in `Expiry \ Strike (bp)`, may be that of the vols too.
        if self.check_unit(cells).is_err() && self.kind == VolKind::Normal {
            self.said.vol_unit = self.said.offset_unit.clone();
        }
        findings.accept(self.place, self.check_unit(cells))?;
        self.note_units(findings);
        let are_ratios = self.bare(cells, |it| it.other).iter().all(|(_, it)| *it < LARGEST_RATIO);
        let problems = findings.problems();
        let mut lists = VolLists { marks: self.subject.marks(), ..VolLists::default() };
        let mut seen: HashMap<String, (f64, QuoteCells)> = HashMap::new();
        for (&quote, &offset) in cells.iter().zip(&offsets) {
            let is_spread = are_spreads && (offset != 0.0 || is_spread(quote.vol));
            let read =
                self.labels(quote, are_ratios).and_then(|it| Ok((it, self.vol(quote, is_spread)?)));
            let Some(([expiry, other], vol)) = findings.accept(quote.place, read) else { continue };
            let at = format!("{} {} {offset}", Cell::of(&expiry), Cell::of(&other));
            let strike = (offset != 0.0).then(|| offset.into());
            let entry = Value::list([expiry, other].into_iter().chain(strike).chain([vol.into()]));
            match seen.insert(at, (vol, quote)) {
                None if is_spread => lists.spreads.push(entry),
                None => lists.quotes.push(entry),
                Some((same, _)) if same == vol => {}
                Some((_, first)) => findings.refuse(quote.place, quoted_twice(quote, first)),
            }
        }
        (findings.problems() == problems).then_some(lists)
    }

    /// Each quote's strike less its forward, which is zero but in a swaption's smile.
    fn offsets(&self, cells: &[QuoteCells]) -> Result<Vec<f64>, Problem> {
        let by_size = Offset::unit_of(cells.iter().map(|it| it.offset), self.notation)?;
        let unit = self.said.offset_unit.as_ref().map(|stated| stated.unit).or(by_size);
        cells.iter().map(|it| it.offset.fraction(unit, self.notation)).collect()
    }

    /// In a smile a date or a tenor can only be the expiry, whichever side it is on.
    fn with_dates_as_expiries<'c>(&self, quote: QuoteCells<'c>) -> QuoteCells<'c> {
        let is_dated =
            |cell| self.notation.number(cell).is_err() && self.notation.when(cell).is_ok();
        match self.subject.has_strikes() && is_dated(quote.other) && !is_dated(quote.expiry) {
            true => QuoteCells { expiry: quote.other, other: quote.expiry, ..quote },
            false => quote,
        }
    }

    /// The cells of one kind that are numbers with no unit of their own.
    fn bare<'c>(
        &self,
        cells: &[QuoteCells<'c>],
        part: fn(&QuoteCells<'c>) -> Cell<'c>,
    ) -> Vec<(Cell<'c>, f64)> {
        let number = |cell| Some((cell, self.notation.number(cell).ok()?));
        cells.iter().map(part).filter_map(number).collect()
    }

    /// Decides what `Strike (%)` is said of, and what strikes such as `90%` are shares of.
    fn settle_percent(&mut self, cells: &[QuoteCells], findings: &mut Findings) {
        let mut source = None;
        if let Some(percent) = self.said.percent_by_strikes.take() {
            let vols_need_it = self.said.vol_unit.is_none() && self.check_unit(cells).is_err();
            if vols_need_it {
                let warning = format!(
                    "{} is taken to put the vols in percent, and the strikes are read as amounts; if \
                     they are shares of the spot, write `Vols (%)` and `% of spot`",
                    percent.source
                );
                findings.warn(self.place, warning);
                self.said.vol_unit = Some(percent);
            } else {
                source = Some(percent.source);
            }
        }
        let percentage = cells.iter().map(|it| it.other).find(|&it| self.is_percentage(it));
        let source = source.or(percentage.map(|cell| cell.to_string()));
        if let Some(source) =
            source.filter(|_| self.subject.is_smile() && self.said.moneyness.is_none())
        {
            let warning = "is taken for percent of the spot; to confirm that, write `% of spot`";
            findings.warn(self.place, format_args!("{source} {warning}"));
            self.said.moneyness = Some(source);
        }
    }

    /// Decides what `Strike (%)` is said of, and the unit of strikes that are too large for fractions.
    fn settle_cap_strikes(&mut self, cells: &[QuoteCells], findings: &mut Findings) {
        let bare = self.bare(cells, |it| it.other);
        let stated = self.said.percent_by_strikes.clone();
        if self.check_unit(cells).is_err() {
            self.said.vol_unit = stated.clone();
        }
        // A lone `(bp)` beside strikes such as 1, 2 and 3 is the unit of the vols alone.
        let largest = bare.iter().map(|(_, strike)| strike.abs()).fold(0.0, f64::max);
        let is_percent = (LARGEST_FRACTION..=LARGEST_PERCENT).contains(&largest);
        let by_size =
            is_percent.then(|| Stated { unit: Unit::Percent, source: "their size".into() });
        let stated =
            stated.filter(|stated| stated.unit == Unit::Percent || largest > LARGEST_PERCENT);
        self.said.percent_by_strikes = stated.or(by_size).filter(|_| !bare.is_empty());
        if let Some(Stated { unit, source }) = self.said.percent_by_strikes.clone() {
            findings.note("", Understood::Unit { of: "the strikes".to_owned(), unit, source });
        }
    }

    fn is_percentage(&self, cell: Cell) -> bool {
        self.notation.number(cell).is_err() && self.notation.fraction(cell).is_ok()
    }

    /// Refuses, once, a table whose vols have no unit and are mostly too large for fractions.
    fn check_unit(&self, cells: &[QuoteCells]) -> Result<(), Problem> {
        let mut large = self.bare(cells, |it| it.vol);
        large.retain(|&(_, vol)| vol > 0.0 && !self.is_in_range(vol));
        let is_the_rule = self.said.vol_unit.is_none() && 2 * large.len() > cells.len();
        let Some(&(cell, vol)) = large.first().filter(|_| is_the_rule) else { return Ok(()) };
        let fix = match self.subject {
            Subject::Smile { .. } => {
                "if they are in percent, add `(%)` to the corner or the vols' heading"
            }
            _ if self.kind != VolKind::Normal => {
                "if they are in percent, add `(%)` to the corner or the vols' heading"
            }
            _ if vol > LARGEST_RATIO => {
                "if they are normal vols in basis points, add `(bp)` to the corner or the vols' heading"
            }
            _ => {
                "if they are normal vols in percent, add `(%)` to the corner or the vols' heading; \
                 if they are lognormal, say so there"
            }
        };
        let cause =
            format!("the vols have no unit, and such as {cell} are too large for fractions");
        Err(Problem::new(cause).with_fix(fix))
    }

    fn is_in_range(&self, vol: f64) -> bool {
        match self.subject {
            Subject::Swaptions { .. } | Subject::Caps { .. } => {
                check_vol(self.kind, SwaptionQuote::new(1.0, 1.0, vol)).is_ok()
            }
            Subject::Smile { .. } => VolCurve::flat(vol).is_ok(),
        }
    }

    fn note_units(&self, findings: &mut Findings) {
        let Said { expiry_unit, tenor_unit, vol_unit, moneyness, .. } = &self.said;
        let of_spot = moneyness.clone().map(|source| Stated { unit: Unit::Percent, source });
        for (of, stated) in [
            ("the expiries", expiry_unit),
            ("the swap tenors", tenor_unit),
            ("the strikes, as shares of the spot,", &of_spot),
            ("the vols", vol_unit),
        ] {
            if let Some(Stated { unit, source }) = stated.clone() {
                findings.note("", Understood::Unit { of: of.to_owned(), unit, source });
            }
        }
    }

    fn in_unit<'c>(&self, cell: Cell<'c>, stated: &Option<Stated>) -> Cell<'c> {
        stated.as_ref().map_or(cell, |stated| stated.unit.apply(cell, self.notation))
    }

    /// The expiry, and the tenor or the strike.
    fn labels(&self, quote: QuoteCells, are_ratios: bool) -> Result<[Value; 2], Problem> {
        let QuoteCells { expiry, other, .. } = quote;
        if self.subject.is_caps() {
            let maturity = self.notation.when(self.in_unit(expiry, &self.said.expiry_unit))?;
            self.timeline.years_ahead(maturity)?;
            let strike = match is_at_the_money(other) {
                true => "ATM".into(),
                false => fraction_or_basis_points(
                    self.in_unit(other, &self.said.percent_by_strikes),
                    self.notation,
                )?
                .into(),
            };
            return Ok([maturity.into(), strike]);
        }
        let Subject::Smile { spot, .. } = self.subject else {
            let expiry = self.notation.when(self.in_unit(expiry, &self.said.expiry_unit))?;
            self.timeline.years_ahead(expiry)?;
            return match self.notation.when(self.in_unit(other, &self.said.tenor_unit)) {
                Ok(tenor) if is_length(tenor) => Ok([expiry.into(), tenor.into()]),
                _ => Err(other.is_not("a swap's length such as 10Y")),
            };
        };
        let expiry = self.notation.when(self.in_unit(expiry, &self.said.expiry_unit))?.into();
        if self.said.moneyness.is_none() {
            return Ok([expiry, label(other, self.notation)?]);
        }
        let share = match self.notation.number(other) {
            Ok(percent) if !are_ratios => shifted(percent, -2),
            _ => self.notation.fraction(other)?,
        };
        if share <= 0.0 {
            return Err(other.is_not("a share of the spot, such as 90%"));
        }
        Ok([expiry, (share * spot.unwrap_or(1.0)).into()])
    }

    fn vol(&self, quote: QuoteCells, is_spread: bool) -> Result<f64, Problem> {
        let cell = self.in_unit(quote.vol, &self.said.vol_unit);
        let vol = fraction_or_basis_points(cell, self.notation)?;
        if self.is_in_range(vol) || is_spread && (vol == 0.0 || self.is_in_range(vol.abs())) {
            return Ok(vol);
        }
        let meaning = match self.subject {
            Subject::Swaptions { .. } | Subject::Caps { .. } if self.kind == VolKind::Normal => {
                format!("a normal vol of {} basis points", shifted(vol, 4))
            }
            _ => format!("a vol of {}%", shifted(vol, 2)),
        };
        let cause = format!("{} means {meaning}, which is out of range", quote.vol);
        Err(Problem::new(cause).with_fix("correct it or its unit, or leave the cell empty"))
    }
}

fn is_length(tenor: When) -> bool {
    Timeline::default().years(tenor).is_ok_and(|years| years > 0.0)
}

fn quoted_twice(quote: QuoteCells, first: QuoteCells) -> Problem {
    let QuoteCells { expiry, other, vol, .. } = quote;
    let cause =
        format!("{expiry} and {other} have the vol {vol}, and {} at {}", first.vol, first.place);
    Problem::new(cause).with_fix("keep one quote for each")
}
