//! What the numbers of a curves file are: discount factors, or zero rates in some unit and compounding.

use bermudan_input::words::{choose, quoted};
use bermudan_input::{Caption, Cell, Findings, Measure, Notation, Understood, Unit, When};

use crate::Problem;
use crate::read::rate_fields::fraction_or_basis_points;
use crate::read::reader::{Reader, Section};

/// The keys of `[curves_format]` that other files lack.
pub(super) const KEYS: [&str; 2] = ["values", "compounding"];

/// Words that say that a column or the file holds discount factors.
pub(super) const FACTORS: &str = "discount discounts factor factors df dfs";
/// Words that say that it holds something else, as a unit of rates does too.
pub(super) const RATES: &str = "rate rates yields";
/// Words that make those rates zero rates, and say how they compound.
pub(super) const OF_ZERO_RATES: &str = "zero zeros spot coupon compounded compounding continuous continuously \
    annual annually semi semiannual semiannually quarterly simple";
/// Words of rates that are no zero rates.
const OTHER_RATES: &str = "par forward forwards";

/// A first zero rate above this means that a column of factors holds something else, such as the rates.
const HIGHEST_RATE: f64 = 1.0;
/// So does a factor above this that needs a zero rate below the next: rates in percent look so. No
/// central bank has gone under −1%, but a rate implied by FX swaps may for a few days.
const HIGHEST_FACTOR: f64 = 1.05;
const LOWEST_RATE: f64 = -0.05;
/// A zero rate with no unit is refused from this size: it is a percentage or a discount factor.
const LARGEST_BARE_RATE: f64 = 0.2;

#[derive(Clone, Copy, PartialEq)]
enum Compounding {
    Continuous,
    TimesAYear(f64),
    Simple,
}

/// Each with its words in a title. Those of `semi-annual` come before those of `annual`.
const COMPOUNDINGS: [(&str, Compounding, &str); 5] = [
    ("continuous", Compounding::Continuous, "continuous continuously"),
    ("semiannual", Compounding::TimesAYear(2.0), "semi semiannual semiannually"),
    ("annual", Compounding::TimesAYear(1.0), "annual annually"),
    ("quarterly", Compounding::TimesAYear(4.0), "quarterly"),
    ("simple", Compounding::Simple, "simple"),
];

/// What the book, the titles or a heading say of the numbers. None is what they leave open.
#[derive(Clone, Copy, Default)]
pub(super) struct Values {
    are_rates: Option<bool>,
    unit: Option<Unit>,
    compounding: Option<Compounding>,
}

impl Reader {
    pub(super) fn curve_values(&mut self, book: &Section) -> Values {
        let table = Self::default().names(&book.get("curves_format"));
        let kinds = [("discount-factors", false), ("zero-rates", true)];
        let compoundings = COMPOUNDINGS.map(|(name, compounding, _)| (name, compounding));
        Values {
            are_rates: self.optional(&table.get("values"), |cell| choose(&cell.name()?, &kinds)),
            compounding: self
                .optional(&table.get("compounding"), |cell| choose(&cell.name()?, &compoundings)),
            unit: None,
        }
    }
}

impl Values {
    /// What a title or a heading says.
    pub(super) fn of(caption: &Caption) -> Self {
        let unit = caption.unit(Measure::Rate);
        let is_zero = caption.has("zero zeros spot") && (caption.has(RATES) || unit.is_some());
        let are_rates = match caption.has("factor factors df dfs") {
            true => Some(false),
            false => (is_zero && !caption.has(OTHER_RATES)).then_some(true),
        };
        let compounding = COMPOUNDINGS.iter().find(|(.., words)| caption.has(words)).map(|it| it.1);
        Self { are_rates, unit, compounding }
    }

    /// These, with `others` for what they leave open.
    pub(super) fn or(self, others: Self) -> Self {
        Self {
            are_rates: self.are_rates.or(others.are_rates),
            unit: self.unit.or(others.unit),
            compounding: self.compounding.or(others.compounding),
        }
    }

    /// The same, but silent on whether the numbers are rates.
    pub(super) fn of_either_kind(self) -> Self {
        Self { are_rates: None, ..self }
    }

    pub(super) fn are_rates(self) -> bool {
        self.are_rates == Some(true)
    }

    /// Records how the zero rates under `heading` are read, and tells a default.
    pub(super) fn tell(self, heading: &str, findings: &mut Findings) {
        if let Some(unit) = self.unit.filter(|_| self.are_rates()) {
            let (of, source) =
                (format!("the rates under {}", quoted(heading)), "the heading or a title".into());
            findings.note("", Understood::Unit { of, unit, source });
        }
        if self.are_rates() && self.compounding.is_none() {
            findings.warn_once("", "its zero rates are taken to be compounded continuously, by Actual/365; set `compounding` under [curves_format] to confirm or change that");
        }
    }

    /// The continuously compounded rate to `when`, which is `time` years away. None for today.
    pub(super) fn zero_rate(
        self,
        cell: Cell,
        notation: &Notation,
        when: When,
        time: f64,
    ) -> Result<Option<f64>, Problem> {
        if !self.are_rates() {
            let factor = notation.number(cell).map_err(|problem| match notation.fraction(cell) {
                Ok(_) => problem.with_fix(AS_RATES),
                Err(_) => problem,
            });
            return of_factor(factor?, when, time);
        }
        let is_bare = !matches!(cell, Cell::Percentage(_)) && notation.number(cell).is_ok();
        let scaled = self.unit.filter(|_| is_bare).map_or(cell, |unit| unit.apply(cell, notation));
        let rate = fraction_or_basis_points(scaled, notation)?;
        if is_bare && self.unit.is_none() && rate.abs() >= LARGEST_BARE_RATE {
            let fix = "if they are percentages, put `(%)` in the heading; if they are discount factors, set \
                       `values = \"discount-factors\"` under [curves_format]";
            return Err(Problem::new(format!(
                "{cell} is too large for a zero rate that has no unit"
            ))
            .with_fix(fix));
        }
        let continuous = match self.compounding.unwrap_or(Compounding::Continuous) {
            _ if time == 0.0 => return Ok(None),
            Compounding::Continuous => rate,
            Compounding::TimesAYear(times) => times * (rate / times).ln_1p(),
            Compounding::Simple => (rate * time).ln_1p() / time,
        };
        (continuous.abs() <= HIGHEST_RATE)
            .then_some(Some(continuous))
            .ok_or_else(|| cell.is_not("a zero rate under 100%"))
    }
}

const AS_RATES: &str = "for zero rates, set `values = \"zero-rates\"` under [curves_format]";

/// Whether a column's numbers run as discount factors do: down from near 1, or near 1 throughout.
pub(super) fn run_like_factors(numbers: &[f64]) -> bool {
    let are_within = |lowest: f64| numbers.iter().all(|it| (lowest..=HIGHEST_FACTOR).contains(it));
    let falls = numbers.is_sorted_by(|early, late| early >= late) && numbers.first() > Some(&0.5);
    falls && are_within(0.0) || are_within(0.9)
}

/// None for today's discount factor, which is 1.
fn of_factor(factor: f64, when: When, time: f64) -> Result<Option<f64>, Problem> {
    if time == 0.0 && factor == 1.0 {
        return Ok(None);
    }
    let rate = -factor.ln() / time;
    if rate.abs() <= HIGHEST_RATE && (factor <= HIGHEST_FACTOR || rate >= LOWEST_RATE) {
        return Ok(Some(rate));
    }
    Err(Problem::new(format!(
        "{factor} is not a discount factor from the valuation date to {when}"
    ))
    .with_fix(format_args!(
        "give discount factors, not rates, and check `valuation_date`; or {AS_RATES}"
    )))
}
