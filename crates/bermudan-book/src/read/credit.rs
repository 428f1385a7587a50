//! `[netting_sets]`, `[own_credit]` and `[funding]`.

use bermudan_core::check;
use bermudan_core::limits::MAX_AMOUNT;
use bermudan_exposure::Collateral;
use bermudan_input::{Cell, Notation, When, reason};
use bermudan_risk::CreditQuotes;

use super::par_quotes::has_any;
use super::reader::{Entry, Reader, Section, fraction, number};
use crate::Problem;
use crate::model::NettingSet;

const CREDIT_KEYS: [&str; 3] = ["hazard_rate", "cds_spreads", "recovery"];

impl Reader {
    /// The netting sets that the book describes, each with its entry.
    pub(crate) fn netting_sets<'a>(&mut self, book: &Section<'a>) -> Vec<(NettingSet, Entry<'a>)> {
        let entries = self.names(&book.get("netting_sets")).entries();
        let sets = entries.into_iter().map(|(name, entry)| {
            let table =
                self.section(&entry, &[&CREDIT_KEYS[..], &["collateral", "wrong_way"]].concat());
            if let Some(credit) = self.credit(&table) {
                self.quotes.credit.insert(name.to_owned(), credit);
            }
            let collateral = Some(table.get("collateral")).filter(|entry| !entry.is_absent());
            let collateral = collateral.and_then(|entry| self.collateral(&entry));
            let wrong_way = self.optional(&table.get("wrong_way"), signed).unwrap_or(0.0);
            if wrong_way != 0.0 && !has_any(&table, &["hazard_rate", "cds_spreads"]) {
                self.warn(&table.get("wrong_way"), "has no effect without `hazard_rate`");
            }
            let mut set = NettingSet::new(name);
            (set.collateral, set.wrong_way) = (collateral, wrong_way);
            (set, entry)
        });
        sets.collect()
    }

    pub(crate) fn own_credit(&mut self, book: &Section) {
        let table = self.section(&book.get("own_credit"), &CREDIT_KEYS);
        self.quotes.own_credit = self.credit(&table);
    }

    pub(crate) fn funding(&mut self, book: &Section) {
        let keys = ["borrow_spread", "lend_spread"];
        let table = self.section(&book.get("funding"), &keys);
        [self.quotes.borrow_spreads, self.quotes.lend_spreads] = keys.map(|key| {
            let entry = Some(table.get(key)).filter(|entry| !entry.is_absent())?;
            self.spread_curve(&entry)
        });
    }

    fn credit(&mut self, table: &Section) -> Option<CreditQuotes> {
        let (hazard, spreads) = (table.get("hazard_rate"), table.get("cds_spreads"));
        let recovery = self.optional(&table.get("recovery"), |cell| {
            check::between("recovery", fraction(cell)?, 0.0, 1.0).map_err(reason)
        });
        if hazard.is_absent() && spreads.is_absent() {
            if recovery.is_some() {
                self.warn(&table.get("recovery"), "has no effect without `hazard_rate`");
            }
            return None;
        }
        let mut credit = match (hazard.is_absent(), spreads.is_absent()) {
            (false, false) => {
                let problem = Problem::new("and `hazard_rate` both give the risk of default");
                return self.accept(&spreads, Err(problem.with_fix("remove one")));
            }
            (true, _) => CreditQuotes::from_cds_spreads(self.cds_spreads(&spreads)?),
            (false, true) => CreditQuotes::new(self.hazard_curve(&hazard)?),
        };
        credit.recovery = recovery.unwrap_or(credit.recovery);
        Some(credit)
    }

    pub(super) fn collateral(&mut self, entry: &Entry) -> Option<Collateral> {
        let keys = [
            "threshold",
            "own_threshold",
            "minimum_transfer",
            "independent_amount",
            "isda_independent_amount",
            "opening_balance",
            "margin_period",
        ];
        let table = self.section(entry, &keys);
        let collateral = Collateral::builder()
            .threshold(self.optional(&table.get("threshold"), threshold).unwrap_or(0.0))
            .own_threshold(
                self.optional(&table.get("own_threshold"), threshold).unwrap_or(f64::INFINITY),
            )
            .minimum_transfer(self.optional(&table.get("minimum_transfer"), amount).unwrap_or(0.0))
            .independent_amount(
                self.optional(&table.get("independent_amount"), signed).unwrap_or(0.0),
            )
            .isda_independent_amount(
                self.optional(&table.get("isda_independent_amount"), signed).unwrap_or(0.0),
            )
            .margin_period(
                self.optional(&table.get("margin_period"), margin_period).unwrap_or(0.0),
            );
        let collateral = match self.optional(&table.get("opening_balance"), signed) {
            Some(balance) => collateral.opening_balance(balance).build(),
            None => collateral.build(),
        };
        self.accept(entry, collateral.map_err(Problem::new))
    }
}

/// An amount of either sign.
fn signed(cell: Cell) -> Result<f64, Problem> {
    check::between("", number(cell)?, -MAX_AMOUNT, MAX_AMOUNT).map_err(reason)
}

fn amount(cell: Cell) -> Result<f64, Problem> {
    match number(cell)? {
        amount if amount < 0.0 => Err(Problem::new(format!("must not be negative, but is {cell}"))),
        amount => Ok(amount),
    }
}

/// An amount, or infinity for a party that never posts.
fn threshold(cell: Cell) -> Result<f64, Problem> {
    match cell {
        Cell::Number(f64::INFINITY) => Ok(f64::INFINITY),
        Cell::Text(text) if text.parse() == Ok(f64::INFINITY) => Ok(f64::INFINITY),
        _ => amount(cell),
    }
}

/// In years. It is the same length before every horizon, so the calendar plays no part.
fn margin_period(cell: Cell) -> Result<f64, Problem> {
    match Notation::default().when(cell) {
        Ok(When::Tenor(tenor)) => Ok(tenor.years(1)),
        Ok(When::Years(years)) if (0.0..=1.0).contains(&years) => Ok(years),
        Ok(When::Years(years)) if years > 1.0 => {
            Err(Problem::new(format!("{cell} means {cell} years"))
                .with_fix(format_args!("write days as \"{years}D\"")))
        }
        _ => Err(cell.is_not("a length of time such as \"2W\" or 0.04")),
    }
}
