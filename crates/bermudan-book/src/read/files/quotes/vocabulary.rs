//! What a file of quotes calls its columns and its instruments.

use bermudan_input::words::{among, letters, quoted, suggestion};
use bermudan_input::{Caption, Measure};

use crate::Problem;

/// What a column holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Column {
    Name,
    Instrument,
    Tenor,
    Quote,
    Bid,
    Ask,
    Unit,
    Against,
    Convexity,
    Expiry,
    Strike,
    Currency,
    Date,
}

/// Each column's own heading and then its others, best first, without spaces or a unit.
pub(super) const COLUMNS: [(Column, &str); 13] = [
    (
        Column::Name,
        "name curve curvename index pair currencypair ccypair counterparty entity underlying",
    ),
    (Column::Instrument, "instrument instrumenttype type kind product quotetype"),
    (Column::Tenor, "tenor bucket term maturity maturitydate pillar start startdate"),
    (Column::Quote, "quote mid value rate parrate price level spread last close pxlast"),
    (Column::Bid, "bid"),
    (Column::Ask, "ask offer"),
    (Column::Unit, "unit units"),
    (Column::Against, "against versus vs otherindex"),
    (Column::Convexity, "convexity convexityadjustment"),
    (Column::Expiry, "expiry optionexpiry optiontenor"),
    (Column::Strike, "strike offset strikespread"),
    (Column::Currency, "currency ccy"),
    (Column::Date, "asof asofdate valuationdate quotedate date"),
];

/// Headings of columns that change no quote, those that `bermudan market --csv` adds among them.
pub(super) const HARMLESS: &str =
    "source ticker ric id description comment comments note notes time timestamp model error";

impl Column {
    pub(super) fn key(self) -> &'static str {
        COLUMNS[self as usize].1.split(' ').next().unwrap_or_default()
    }

    /// What a unit in its heading would be of.
    pub(super) fn measure(self) -> Measure {
        if matches!(self, Self::Tenor | Self::Expiry) { Measure::Time } else { Measure::Rate }
    }

    /// How well `heading` names it, from 0 for the best.
    pub(super) fn rank(self, heading: &str) -> Option<usize> {
        let names = [letters(heading), Caption::of_heading(heading).name(self.measure())];
        COLUMNS[self as usize].1.split(' ').position(|known| names.iter().any(|name| name == known))
    }
}

/// What a row quotes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Instrument {
    Deposit,
    Fra,
    Future,
    Swap,
    BasisSwap,
    ZeroRate,
    Fx,
    FxForward,
    FxVol,
    RiskReversal,
    Butterfly,
    Cds,
    SwaptionVol,
    CapVol,
}

/// Each with its own name, its key in a book, and its other names.
const INSTRUMENTS: [(Instrument, &str, &str, &str); 14] = [
    (Instrument::Deposit, "deposit", "deposits", "depo depos dep cash mm moneymarket"),
    (Instrument::Fra, "fra", "fras", "forwardrateagreement"),
    (Instrument::Future, "future", "futures", "fut stir irfuture mmfuture"),
    (
        Instrument::Swap,
        "swap",
        "swaps",
        "irs ois irswap oisswap overnightswap parswap interestrateswap",
    ),
    (
        Instrument::BasisSwap,
        "basis_swap",
        "basis_swaps",
        "basis tenorbasis xccy xccybasis xccyswap ccs crosscurrency crosscurrencybasis crosscurrencyswap",
    ),
    (Instrument::ZeroRate, "zero_rate", "rate", "zero zerorates"),
    (Instrument::Fx, "fx", "fx", "spot fxspot fxrate"),
    (Instrument::FxForward, "fx_forward", "fx_forwards", "forward fwd fxfwd outright fxoutright"),
    (Instrument::FxVol, "fx_vol", "fx_vol", "atm atmvol fxatm"),
    (
        Instrument::RiskReversal,
        "fx_risk_reversal",
        "fx_risk_reversals",
        "riskreversal rr rr25 25rr 25drr",
    ),
    (Instrument::Butterfly, "fx_butterfly", "fx_butterflies", "butterfly bf fly bf25 25bf 25dbf"),
    (Instrument::Cds, "cds", "cds_spreads", "cdsspread creditdefaultswap"),
    (Instrument::SwaptionVol, "swaption_vol", "swaption_vols", "swaption"),
    (Instrument::CapVol, "cap_vol", "cap_vols", "cap capfloor"),
];

impl Instrument {
    pub(super) fn named(text: &str) -> Result<Self, Problem> {
        let typed = letters(text);
        let is_named = |&&(kind, name, key, others): &&(Self, &str, &str, &str)| {
            // A bare `rate` could be any of them.
            typed == letters(name)
                || typed == letters(key) && kind != Self::ZeroRate
                || among(&typed, others)
        };
        INSTRUMENTS.iter().find(is_named).map(|&(kind, ..)| kind).ok_or_else(|| {
            let fix = match typed.contains("point") {
                true => "add the points to the spot, and give the outright as an `fx_forward`"
                    .to_owned(),
                false => suggestion(text, &INSTRUMENTS.map(|(_, name, ..)| name)),
            };
            Problem::new(format!("{} is no instrument that is read", quoted(text))).with_fix(fix)
        })
    }

    pub(super) fn key(self) -> &'static str {
        INSTRUMENTS[self as usize].2
    }

    /// Whether its quote is a price, which no unit of rates changes.
    pub(super) fn is_price(self) -> bool {
        matches!(self, Self::Future | Self::Fx | Self::FxForward)
    }

    /// Whether its quote changes when its pair is turned round.
    pub(super) fn has_direction(self) -> bool {
        matches!(self, Self::Fx | Self::FxForward | Self::RiskReversal)
    }
}
