//! What the titles and notes of a trades table say of its columns, as in "Notionals in EUR millions".
//!
//! A title is free text, so most of its words are only recorded. Those that give a unit are obeyed,
//! and those that could change what the rows mean get a warning.

use bermudan_input::table::{Table, Title};
use bermudan_input::words::{among, listing, quoted};
use bermudan_input::{Caption, Cell, Findings, Measure, Understood, Unit};

/// What a title may give a unit to.
struct Subject {
    words: &'static str,
    measure: Measure,
    /// The columns that the unit is then of.
    keys: &'static [&'static str],
}

const NOTIONALS: &str = "notional notionals nominal nominals nominale principal principals";
const FIGURES: &str = "pv pvs npv npvs mtm mtms mv pnl pl value values exposure exposures dv01 pv01 \
    premium premiums price prices limit limits delta vega change changes weight weights vol vols";

#[rustfmt::skip]
const SUBJECTS: [Subject; 11] = [
    Subject { words: NOTIONALS, measure: Measure::Amount, keys: &["notional"] },
    Subject { words: "quantity quantities qty", measure: Measure::Amount, keys: &["quantity"] },
    Subject { words: "rates rate coupon coupons", measure: Measure::Rate, keys: &["fixed_rate", "strike"] },
    Subject { words: "strike strikes", measure: Measure::Rate, keys: &["strike"] },
    Subject { words: "spread spreads", measure: Measure::Rate, keys: &["spread"] },
    Subject { words: "expiry expiries expiration expirations", measure: Measure::Time, keys: &["expiry"] },
    Subject { words: "tenor tenors term terms", measure: Measure::Time, keys: &["tenor"] },
    Subject { words: "maturity maturities", measure: Measure::Time, keys: &["end", "expiry"] },
    Subject { words: "times", measure: Measure::Time, keys: &["expiry", "first_exercise", "start", "end", "tenor"] },
    // Figures about the trades are not read, so their unit is of no column.
    Subject { words: FIGURES, measure: Measure::Amount, keys: &[] },
    Subject { words: FIGURES, measure: Measure::Rate, keys: &[] },
];

/// Words that say what a table of trades is.
const HARMLESS: &str = "trade trades deal deals position positions portfolio book blotter list open \
    live swap swaps swaption swaptions option options forward forwards interest fixed equity listed \
    amount amounts figures total totals account shown stated quoted expressed given units currency \
    ccy decimal decimals fraction fractions contracts shares";

/// Words that could change what every row means.
struct Rule {
    /// A title must have a word of each list.
    words: [&'static str; 2],
    warning: &'static str,
}

const RULES: [Rule; 2] = [
    Rule {
        words: [
            "counterparty cpty client customer their dealer bank",
            "perspective view viewpoint standpoint pov side",
        ],
        warning: "may mean that the sides are the other party's, but they are read as ours",
    },
    Rule {
        words: ["pay payer receive receiver direction", "float floating"],
        warning: "may mean that pay and receive are said of the floating leg, but they are read of the fixed rate",
    },
];

/// Notionals that are all this large are whole amounts, whatever unit a title has for other figures.
const LEAST_WHOLE_NOTIONAL: f64 = 1e5;

/// Reads the table's titles. `has_swaps` says whether it has rates, to which percent may apply.
/// Returns the code of the currency that they put the notionals in.
pub(super) fn read(table: &mut Table, has_swaps: bool, findings: &mut Findings) -> Option<String> {
    let mut currency = None;
    let known: Vec<&str> = SUBJECTS.iter().map(|it| it.words).chain([HARMLESS]).collect();
    for title in table.titles() {
        let caption = Caption::of(&title.text);
        let mut reader = TitleReader { table, title: &title, has_swaps, findings };
        let gives_a_unit = reader.units(&caption);
        for rule in RULES.iter().filter(|rule| rule.words.iter().all(|list| caption.has(list))) {
            reader.warn(rule.warning);
        }
        if let Some(word) = unknown_unit(&caption, &known).filter(|_| !gives_a_unit) {
            let word = quoted(word);
            reader.warn(&format!(
                "may give a unit, but {word} is not understood, so the numbers are read as written"
            ));
        }
        let unread = caption.unknown(&known).into_iter().map(str::to_owned).collect();
        findings.note(&title.place, Understood::Title { text: title.text.clone(), unread });
        currency = currency.or(notionals_currency(&caption));
    }
    currency
}

/// The one currency of a title such as "Notionals in USD millions".
fn notionals_currency(caption: &Caption) -> Option<String> {
    let words: Vec<_> =
        caption.words().iter().filter(|word| !among(&word.text, "are in")).collect();
    let [_, currency] = words
        .array_windows()
        .find(|[subject, currency]| among(&subject.text, NOTIONALS) && currency.is_currency())?;
    let is_alone = words.iter().all(|word| !word.is_currency() || word.text == currency.text);
    is_alone.then(|| currency.text.to_uppercase())
}

/// The word that stands where a unit would, as `lakhs` does in "Notionals in INR lakhs".
fn unknown_unit<'c>(caption: &'c Caption, known: &[&str]) -> Option<&'c str> {
    let is_subject = |word: &str| {
        let mut of_columns = SUBJECTS.iter().filter(|subject| !subject.keys.is_empty());
        among(word, "amounts figures") || of_columns.any(|subject| among(word, subject.words))
    };
    let unknown = caption.unknown(known);
    let words = caption.words().iter().filter(|word| !word.is_currency() && word.text != "are");
    let words: Vec<&str> = words.map(|word| word.text.as_str()).collect();
    words.array_windows().find_map(|&[subject, link, word]| {
        (is_subject(subject) && link == "in" && unknown.contains(&word)).then_some(word)
    })
}

struct TitleReader<'r, 't> {
    table: &'r mut Table<'t>,
    title: &'r Title,
    has_swaps: bool,
    findings: &'r mut Findings,
}

impl TitleReader<'_, '_> {
    fn warn(&mut self, warning: &str) {
        self.findings
            .warn(&self.title.place, format_args!("{} {warning}", quoted(&self.title.text)));
    }

    /// Gives each unit to the subjects since the unit before. True if there is a unit.
    fn units(&mut self, caption: &Caption) -> bool {
        let (mut subjects, mut has_unit) = (Vec::<&Subject>::new(), false);
        for word in caption.words() {
            subjects.extend(SUBJECTS.iter().filter(|subject| among(&word.text, subject.words)));
            // `m` is months after a tenor, and otherwise millions.
            let of_subject = subjects.iter().rev().find_map(|subject| word.unit(subject.measure));
            let Some(unit) = of_subject.or(word.unit(Measure::Amount)).or(word.unit(Measure::Rate))
            else {
                continue;
            };
            subjects.retain(|subject| subject.measure == unit.measure());
            if subjects.is_empty() {
                self.unit_of_nothing_named(unit);
            }
            for key in subjects.drain(..).flat_map(|subject| subject.keys) {
                self.give(key, unit, caption.has("strike strikes"));
            }
            has_unit = true;
        }
        has_unit
    }

    fn give(&mut self, key: &str, unit: Unit, names_strikes: bool) {
        let Some(column) = self.table.column(key) else { return };
        if key == "strike" && !self.has_swaps {
            if names_strikes {
                self.warn(&format!("puts the strikes in {unit}, but they are read as amounts"));
            }
            return;
        }
        let source = format!("the title {}", quoted(&self.title.text));
        self.table.set_unit(column, unit, &source, self.findings);
    }

    /// A title such as "EUR millions" may be about the notionals, or only about figures beside them.
    fn unit_of_nothing_named(&mut self, unit: Unit) {
        let keys: &[&str] = match (unit.measure(), self.has_swaps) {
            (Measure::Amount, true) => &["notional"],
            (Measure::Amount, false) => &["quantity"],
            (_, true) => &["fixed_rate", "strike", "spread"],
            (_, false) => &["strike"],
        };
        let mut columns: Vec<usize> =
            keys.iter().filter_map(|key| self.table.column(key)).collect();
        columns.retain(|&at| self.table.unit(at).is_none() && !self.bare_numbers(at).is_empty());
        let Some(&first) = columns.first() else { return };
        let headings = listing(columns.iter().map(|&at| quoted(self.table.heading(at))), "or");
        let marked = quoted(&format!("{} ({unit})", self.table.heading(first)));
        let is_small = |amount: &f64| amount.abs() < LEAST_WHOLE_NOTIONAL;
        if keys == ["notional"] && self.bare_numbers(first).iter().any(is_small) {
            self.give("notional", unit, false);
            self.warn(&format!(
                "is taken to put {headings} in {unit}; to confirm that, head it {marked}"
            ));
        } else {
            self.warn(&format!(
                "does not say what is in {unit}, so it is not applied to {headings}; if it should be, write a heading such as {marked}"
            ));
        }
    }

    fn bare_numbers(&self, column: usize) -> Vec<f64> {
        let cells = self.table.sample(column).map(|it| it.sample).unwrap_or_default();
        cells.iter().filter_map(|cell| self.table.notation.number(Cell::text(cell)).ok()).collect()
    }
}
