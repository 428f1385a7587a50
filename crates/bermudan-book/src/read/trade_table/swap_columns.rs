//! The columns that a table with swaps or swaptions has beside the others, under desks' headings.

use bermudan_input::table::{Column, Record, Role, Spare, Table};
use bermudan_input::words::{among, mentions, words};
use bermudan_input::{Cell, Findings, Measure, Problem};

use super::columns::{STYLE, columns};
use super::vocabulary::{Direction, FLOATING, mostly, truth};
use crate::model::Field;
use crate::read::fields::is_blank;

/// What a column holds, which decides how its cells are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    Word,
    Time,
    /// A fraction, unless the cell or the heading says percent or basis points.
    Rate,
    /// The same, where a small percentage is no surprise.
    Spread,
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
/// Whether the floating rate is paid or received.
pub(super) const FLOATING_DIRECTION: usize = STYLE + 3;
/// The place of the first of [`SWAP_COLUMNS`].
pub(super) const FIRST: usize = STYLE + 4;

#[rustfmt::skip]
pub(super) const SWAP_COLUMNS: [SwapColumn; 57] = [
    column("notional", Holds::Notional, &["nominal", "notionalamount", "nominalamount", "principal"]),
    column("fixed_rate", Holds::Rate, &["rate", "coupon", "couponrate", "fixedcoupon", "fixrate"]),
    column("start", Holds::Time, &["startdate", "effective", "effectivedate", "swapstart", "swapstartdate"]),
    column("end", Holds::Time, &["enddate", "maturity", "maturitydate", "termination", "terminationdate", "swapend", "swapenddate", "swapmaturity"]),
    column("tenor", Holds::Time, &["swaptenor", "underlyingtenor", "tail"]),
    column("index", Holds::Word, &["floatindex", "floatingindex", "floatingrateindex", "floatingrateoption", "rateindex", "referencerate", "benchmark"]),
    column("currency", Holds::Word, &["ccy", "curr"]),
    column("spread", Holds::Spread, &["floatspread", "floatingspread"]),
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
    column("notional_steps", Holds::Notional, &["notionalschedule", "amortisationschedule", "amortizationschedule"]),
    column("cancellable", Holds::Word, &["cancelable", "callable", "cancellableby", "cancelableby", "callableby"]),
    column("break_date", Holds::Time, &["mandatorybreak", "mandatorybreakdate"]),
    column("cap", Holds::Rate, &["caprate", "capstrike", "couponcap"]),
    column("floor", Holds::Rate, &["floorrate", "floorstrike", "couponfloor"]),
    column("index_floor", Holds::Rate, &[]),
    column("capped", Holds::Word, &[]),
    column("floored", Holds::Word, &[]),
    column("embedded_option", Holds::Word, &["embeddedoptions"]),
    column("compounding", Holds::Word, &["compoundingmethod"]),
    column("rate_cutoff", Holds::Word, &["ratecutoffdays"]),
    column("in_arrears", Holds::Word, &[]),
    column("fixing_date", Holds::Time, &[]),
    column("settlement_currency", Holds::Word, &["settlementccy"]),
    column("exchange_notional", Holds::Word, &["notionalexchange", "principalexchange", "exchangeprincipal"]),
    column("reset_notional", Holds::Word, &["notionalreset", "resettingleg"]),
    column("pay_currency", Holds::Word, &["payccy", "paylegcurrency", "paylegccy"]),
    column("pay_notional", Holds::Notional, &["paynominal", "paylegnotional"]),
    column("pay_rate", Holds::Rate, &["payfixedrate", "paylegrate", "paycoupon"]),
    column("pay_index", Holds::Word, &["payfloatindex", "paylegindex"]),
    column("pay_spread", Holds::Spread, &["paylegspread"]),
    column("pay_frequency", Holds::Word, &["payfreq", "paylegfrequency"]),
    column("pay_day_count", Holds::Word, &["paydcc", "paybasis", "paylegdaycount"]),
    column("receive_currency", Holds::Word, &["receiveccy", "recccy", "reccurrency", "rcvccy", "receivelegcurrency"]),
    column("receive_notional", Holds::Notional, &["receivenominal", "recnotional", "recnominal", "rcvnotional", "receivelegnotional"]),
    column("receive_rate", Holds::Rate, &["receivefixedrate", "recrate", "recfixedrate", "rcvrate", "receivelegrate", "receivecoupon"]),
    column("receive_index", Holds::Word, &["receivefloatindex", "recindex", "rcvindex", "receivelegindex"]),
    column("receive_spread", Holds::Spread, &["recspread", "rcvspread", "receivelegspread"]),
    column("receive_frequency", Holds::Word, &["receivefreq", "recfreq", "recfrequency", "rcvfreq", "receivelegfrequency"]),
    column("receive_day_count", Holds::Word, &["receivedcc", "recdcc", "recdaycount", "recbasis", "receivebasis", "receivelegdaycount"]),
];

/// Each starts the keys of one leg's columns.
pub(super) const SIDES: [&str; 2] = ["pay", "receive"];
/// The terms that `no` or zero switches off.
const SWITCHES: &str = "notional_steps cancellable break_date cap floor index_floor capped floored embedded_option compounding rate_cutoff reset_notional";

/// Whether the cell says that a swap lacks the term `key`. Zero is the usual level of a floor.
pub(super) fn is_off(key: &str, cell: Cell) -> bool {
    let text = cell.name().unwrap_or_default();
    let is_level_of_floor = key.ends_with("floor") && text.starts_with('0');
    SWITCHES.split(' ').any(|switch| switch == key)
        && truth(&text) == Some(false)
        && !is_level_of_floor
}

/// Whether a row says what each of two legs pays.
pub(super) fn has_legs(record: Record) -> bool {
    let has = |key| !is_blank(record.cell(place_of(key)));
    (has("pay_rate") || has("pay_index")) && (has("receive_rate") || has("receive_index"))
}

/// The place of the column of one of [`SWAP_COLUMNS`].
pub(super) fn place_of(key: &str) -> usize {
    FIRST + SWAP_COLUMNS.iter().position(|column| column.key == key).unwrap_or_default()
}

/// Every column of a table that may hold trades of any kind.
pub(super) fn all_columns() -> Vec<Column<'static>> {
    let mut all = columns(0);
    let strike = &mut all[Field::Strike as usize];
    *strike = strike.required(false).or(&["strikeprice", "strikerate"]).measuring(Measure::Rate);
    strike.meaning = "the fixed rate, or an option's strike";
    let expiry = &mut all[Field::Expiry as usize];
    *expiry = expiry.or(&["expirydate", "expiration", "expirationdate", "optionexpiry"]);
    let first = &mut all[Field::FirstExercise as usize];
    *first =
        first.or(&["firstexercisedate", "firstcalldate", "firstcall", "firstcancellationdate"]);
    all.push(
        Column::new("pay_receive", Role::Label)
            .giving("whether we pay or receive the fixed rate")
            .or(&[
                "payrec",
                "payrcv",
                "payorreceive",
                "payerreceiver",
                "payreceivefixed",
                "fixedleg",
                "fixedside",
                "pr",
            ]),
    );
    for name in ["product", "pay or receive floating"] {
        all.push(Column { assigned_only: true, ..Column::new(name, Role::Label) });
    }
    all.extend(SWAP_COLUMNS.iter().zip(FIRST..).map(|(column, place)| {
        // Most tables lack the rarer terms, and have harmless headings like theirs, such as `Next Fixing Date`.
        let exact_only = place >= place_of("notional_steps");
        let of = |role| Column { exact_only, ..Column::new(column.key, role).or(column.aliases) };
        match column.holds {
            Holds::Word => of(Role::Label),
            Holds::Time => of(Role::Time).measuring(Measure::Time),
            Holds::Rate | Holds::Spread => of(Role::Amount).measuring(Measure::Rate),
            Holds::Notional => of(Role::Amount)
                .measuring(Measure::Amount)
                .giving("the notional of every period that is still to be paid"),
            Holds::Number => of(Role::Amount),
        }
    }));
    all
}

/// Whether a table that was searched for [`all_columns`] is one of swaps or swaptions.
pub(super) fn has_swaps(table: &Table) -> bool {
    let has = |key: &&&str| table.has(place_of(key));
    let terms = ["start", "tenor", "index", "fixed_rate", "fixing_date"].iter().filter(has).count();
    // With a notional under a heading that is not understood, that is the one fault to tell.
    let has_no_strike = !table.has(Field::Strike as usize);
    if has(&&"notional") || has(&&"pay_notional") {
        terms >= 1
    } else {
        terms >= 2 && has_no_strike
    }
}

/// Reads the columns that say what each trade is, and takes them out of `spare`.
pub(super) fn adopt_products(table: &mut Table, spare: &mut Vec<Spare>) {
    spare.retain(|column| {
        let names_swaps = column
            .sample
            .iter()
            .any(|cell| mentions(cell, "swap swaption irs ois xccy ccs cap floor collar fra ndf"));
        let wanted = [Field::Type as usize, PRODUCT].into_iter().find(|&wanted| !table.has(wanted));
        let wanted =
            wanted.filter(|_| names_swaps && mentions(&column.heading, "product type instrument"));
        wanted.inspect(|&wanted| table.assign(wanted, column)).is_none()
    });
}

/// Reads a column such as `Pay/Receive Float`, and takes it out of `spare`. A heading with any other
/// word, such as `Counterparty`, may mean the opposite.
pub(super) fn adopt_floating_direction(table: &mut Table, spare: &mut Vec<Spare>) {
    const OTHER_WORDS: &str =
        "pay receive payer receiver rec rcv p r or leg side rate direction we our";
    let found = spare.iter().position(|column| {
        let is_known = |word: &String| among(word, FLOATING) || among(word, OTHER_WORDS);
        mentions(&column.heading, FLOATING)
            && words(&column.heading).iter().all(is_known)
            && mostly(column, |cell| Direction::of(cell).is_some())
    });
    found.inspect(|&at| table.assign(FLOATING_DIRECTION, &spare.remove(at)));
}

/// Refuses a swap's term in the row of an option or a forward.
pub(super) fn check_no_swap_terms(record: Record, currency: Option<&str>, findings: &mut Findings) {
    for (at, column) in SWAP_COLUMNS.iter().enumerate() {
        let cell = record.cell(FIRST + at);
        let is_harmless = match column.key {
            "currency" => currency
                .zip(cell.as_text())
                .is_none_or(|(own, said)| own.eq_ignore_ascii_case(said)),
            "end" | "settlement" | "fixing_date" | "settlement_currency" => true,
            key => is_off(key, cell),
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
