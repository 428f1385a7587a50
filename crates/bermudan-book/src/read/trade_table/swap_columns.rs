//! The columns that a table with swaps or swaptions has beside the others, under desks' headings.

use bermudan_input::table::{Column, Record, Role, Spare, Table};
use bermudan_input::words::letters;
use bermudan_input::{Findings, Problem};

use super::columns::{STYLE, columns};
use super::concerns::{ENDED, STATUS_HEADINGS};
use super::vocabulary::{among, mentions, truth};
use crate::model::Field;
use crate::read::fields::is_blank;

/// What a column holds, which decides how its cells are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    Word,
    Time,
    /// A fraction, unless the cell or the heading says percent or basis points.
    Rate,
    /// It may end in `k`, `m` or `bn`.
    Notional,
    Number,
}

/// A key of `[[trades]]` that only swaps and swaptions have.
pub(super) struct SwapColumn {
    pub(super) key: &'static str,
    pub(super) holds: Holds,
    /// Other headings, in lower case with no spaces.
    aliases: &'static [&'static str],
}

const fn column(key: &'static str, holds: Holds, aliases: &'static [&'static str]) -> SwapColumn {
    SwapColumn { key, holds, aliases }
}

/// Whether the fixed rate is paid or received, where the type does not say.
pub(super) const DIRECTION: usize = STYLE + 1;
/// A second column that says what the trade is, as `Product` beside `Type`.
pub(super) const PRODUCT: usize = STYLE + 2;
/// The place of the first of [`SWAP_COLUMNS`].
pub(super) const FIRST: usize = STYLE + 3;

#[rustfmt::skip]
pub(super) const SWAP_COLUMNS: [SwapColumn; 27] = [
    column("notional", Holds::Notional, &["nominal", "notionalamount", "nominalamount", "principal"]),
    column("fixed_rate", Holds::Rate, &["rate", "coupon", "couponrate", "fixedcoupon", "fixrate", "fixedratepercent", "ratepercent", "couponpercent", "fixedratebp", "fixedratebps"]),
    column("start", Holds::Time, &["startdate", "effective", "effectivedate", "swapstart", "swapstartdate"]),
    column("end", Holds::Time, &["enddate", "maturity", "maturitydate", "termination", "terminationdate", "swapend", "swapenddate", "swapmaturity"]),
    column("tenor", Holds::Time, &["swaptenor", "underlyingtenor", "tail"]),
    column("index", Holds::Word, &["floatindex", "floatingindex", "floatingrateindex", "floatingrateoption", "rateindex", "referencerate", "benchmark"]),
    column("currency", Holds::Word, &["ccy", "curr"]),
    column("spread", Holds::Rate, &["floatspread", "floatingspread", "spreadbp", "spreadbps", "spreadpercent", "floatspreadbp", "floatspreadbps"]),
    column("gearing", Holds::Number, &[]),
    column("fixed_frequency", Holds::Word, &["fixedfreq", "fixfreq", "fixedlegfrequency", "fixedpayfreq", "fixedpaymentfrequency"]),
    column("float_frequency", Holds::Word, &["floatfreq", "fltfreq", "floatingfreq", "floatingfrequency", "floatlegfrequency", "floatinglegfrequency", "floatpayfreq"]),
    column("fixed_day_count", Holds::Word, &["fixeddc", "fixeddcc", "fixeddcf", "fixedbasis", "fixedlegdaycount"]),
    column("float_day_count", Holds::Word, &["floatdc", "floatdcc", "floatdcf", "floatbasis", "floatingbasis", "floatingdaycount", "floatlegdaycount", "floatinglegdaycount"]),
    column("calendar", Holds::Word, &["calendars", "holidaycalendar", "businesscenters", "businesscentres"]),
    column("roll", Holds::Word, &["bdc", "businessdayconvention", "busdayconv", "rollconvention", "dateadjustment"]),
    column("end_roll", Holds::Word, &[]),
    column("rule", Holds::Word, &["schedulerule", "dategeneration"]),
    column("end_of_month", Holds::Word, &["eom"]),
    column("first_date", Holds::Time, &["firstregulardate"]),
    column("last_date", Holds::Time, &["lastregulardate"]),
    column("payment_lag", Holds::Word, &["paylag", "paymentdelay", "paydelay"]),
    column("payment_calendar", Holds::Word, &[]),
    column("fixing_days", Holds::Word, &["fixinglag", "resetdays"]),
    column("lookback", Holds::Word, &["observationshift"]),
    column("averaging", Holds::Word, &[]),
    column("notice_days", Holds::Word, &["notice", "noticeperiod", "notificationdays"]),
    column("settlement", Holds::Word, &["settlementtype", "delivery", "cashphysical"]),
];

/// Headings of terms that would change a swap's value if they were read.
const UNREAD_TERMS: &str = "cap floor collar cms amort amortising amortizing amortisation \
    amortization accreting callable cancellable cancelable puttable break arrears stub lockout \
    cutoff compounding upfront leg2 notional nominal spread margin lag frequency freq daycount dcc \
    dcf basis pay receive payer receiver call calldate leverage holidays resettype floatleg \
    floatingleg";
/// Headings of figures about a trade, whatever else they say.
const FIGURES: &str =
    "pv npv mtm value dv01 pv01 delta accrued par next last cva initial variation";

/// The place of the column of one of [`SWAP_COLUMNS`].
pub(super) fn place_of(key: &str) -> usize {
    FIRST + SWAP_COLUMNS.iter().position(|column| column.key == key).unwrap_or_default()
}

/// Every column of a table that may hold trades of any kind.
pub(super) fn all_columns() -> Vec<Column<'static>> {
    let mut all = columns(0);
    let strike = &mut all[Field::Strike as usize];
    *strike = strike.required(false).or(&[
        "strikeprice",
        "strikerate",
        "strikepercent",
        "strikeratepercent",
    ]);
    let expiry = &mut all[Field::Expiry as usize];
    *expiry = expiry.or(&["expirydate", "expiration", "expirationdate", "optionexpiry"]);
    all.push(Column::new("pay_receive", Role::Label).or(&[
        "payrec",
        "payrcv",
        "payorreceive",
        "payerreceiver",
        "payreceivefixed",
        "fixedleg",
        "fixedside",
        "pr",
    ]));
    all.push(Column { assigned_only: true, ..Column::new("product", Role::Label) });
    all.extend(SWAP_COLUMNS.iter().map(|column| {
        let role = match column.holds {
            Holds::Word => Role::Label,
            Holds::Time => Role::Time,
            Holds::Rate | Holds::Notional | Holds::Number => Role::Amount,
        };
        Column::new(column.key, role).or(column.aliases)
    }));
    all
}

/// Whether a table that was searched for [`all_columns`] is one of swaps or swaptions.
pub(super) fn has_swaps(table: &Table) -> bool {
    let has = |key: &&str| table.has(place_of(key));
    has(&"notional") && ["start", "tenor", "index", "fixed_rate"].iter().any(has)
}

/// Reads the columns that say what each trade is, and takes them out of `spare`.
pub(super) fn adopt_products(table: &mut Table, spare: &mut Vec<Spare>) {
    spare.retain(|column| {
        let names_swaps = column.sample.iter().any(|cell| mentions(cell, "swap swaption irs ois"));
        let wanted = [Field::Type as usize, PRODUCT].into_iter().find(|&wanted| !table.has(wanted));
        let wanted =
            wanted.filter(|_| names_swaps && mentions(&column.heading, "product type instrument"));
        wanted.inspect(|&wanted| table.assign(wanted, column)).is_none()
    });
}

/// Whether a column that is not read may hold a term of a swap.
fn may_be_a_term(column: &Spare) -> bool {
    mentions(&column.heading, UNREAD_TERMS) && !mentions(&column.heading, FIGURES)
}

/// Refuses a swap's cell in a column that is not read, but may hold one of its terms or says that
/// it has ended. Such a column is taken out of `spare`, so that it is refused once.
pub(super) fn check_unread(record: Record, spare: &mut Vec<&Spare>, findings: &mut Findings) {
    spare.retain(|column| {
        let cell = record.spare_cell(column);
        let text = cell.name().unwrap_or_default();
        // Zero switches most terms off, but is the usual level of a floor.
        let is_floor = mentions(&column.heading, "floor") && text.starts_with('0');
        let is_unset = is_blank(cell) || truth(&text) == Some(false) && !is_floor;
        if mentions(&column.heading, STATUS_HEADINGS) && among(&letters(&text), ENDED) {
            let problem = Problem::new(format!("{cell} says that the trade has ended"));
            findings.refuse(record.spare_place(column), problem.with_fix("remove the row"));
            return false;
        } else if is_unset || !may_be_a_term(column) {
            return true;
        }
        let problem = Problem::new(format!("{cell} may be a term of the swap, and is not read"));
        let fix = "rename the column after the key that it gives, or list it in `ignore_columns` under [trades_format] in the book";
        findings.refuse(record.spare_place(column), problem.with_fix(fix));
        false
    });
}

/// Refuses a swap's term in the row of an option or a forward.
pub(super) fn check_no_swap_terms(record: Record, currency: Option<&str>, findings: &mut Findings) {
    for (at, column) in SWAP_COLUMNS.iter().enumerate() {
        let cell = record.cell(FIRST + at);
        let is_harmless = match column.key {
            "currency" => currency
                .zip(cell.as_text())
                .is_none_or(|(own, said)| own.eq_ignore_ascii_case(said)),
            "end" | "settlement" => true,
            _ => false,
        };
        if !is_blank(cell) && !is_harmless {
            let cause = match (column.key, currency) {
                ("currency", Some(own)) => format!("says {cell}, but the underlying is in {own}"),
                _ => "is for swaps and swaptions".to_owned(),
            };
            findings.refuse(
                record.place(FIRST + at),
                Problem::new(cause).with_fix("leave the cell empty"),
            );
        }
    }
}
