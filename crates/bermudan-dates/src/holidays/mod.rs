//! Each market's holidays, as rules that list those of one year.

mod commonwealth;
mod europe;
mod japan;
mod united_states;
mod year;

use std::sync::OnceLock;

use jiff::civil::Date;

use year::Year;

/// The holidays of the years from this one are kept once they have been listed.
const FIRST_KEPT_YEAR: i16 = 1950;
const KEPT_YEARS: usize = 250;

/// A market with a built-in list of holidays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Market {
    Target,
    UsSettlement,
    FederalReserve,
    Sofr,
    Nyse,
    London,
    Tokyo,
    Zurich,
    UsGovernmentBonds,
    Toronto,
    Sydney,
    Stockholm,
    Oslo,
}

impl Market {
    pub(crate) const ALL: [Self; 13] = [
        Self::Target,
        Self::UsSettlement,
        Self::FederalReserve,
        Self::Sofr,
        Self::Nyse,
        Self::London,
        Self::Tokyo,
        Self::Zurich,
        Self::UsGovernmentBonds,
        Self::Toronto,
        Self::Sydney,
        Self::Stockholm,
        Self::Oslo,
    ];

    pub(crate) const fn bit(self) -> u16 {
        1 << self as u16
    }

    pub(crate) fn is_holiday(self, date: Date) -> bool {
        static KEPT: [[OnceLock<Year>; KEPT_YEARS]; Market::ALL.len()] =
            [const { [const { OnceLock::new() }; KEPT_YEARS] }; Market::ALL.len()];
        let place = usize::try_from(date.year() - FIRST_KEPT_YEAR).ok();
        match place.and_then(|place| KEPT[self as usize].get(place)) {
            Some(kept) => kept.get_or_init(|| self.holidays(date.year())).is_closed(date),
            None => self.holidays(date.year()).is_closed(date),
        }
    }

    fn holidays(self, number: i16) -> Year {
        let mut year = Year::new(number);
        match self {
            Self::Target => europe::target(&mut year),
            Self::UsSettlement => united_states::settlement(&mut year),
            Self::FederalReserve => united_states::federal_reserve(&mut year),
            Self::Sofr => united_states::sofr(&mut year),
            Self::Nyse => united_states::stock_exchange(&mut year),
            Self::London => europe::london(&mut year),
            Self::Tokyo => japan::tokyo(&mut year),
            Self::Zurich => europe::zurich(&mut year),
            Self::UsGovernmentBonds => united_states::government_bonds(&mut year),
            Self::Toronto => commonwealth::toronto(&mut year),
            Self::Sydney => commonwealth::sydney(&mut year),
            Self::Stockholm => europe::stockholm(&mut year),
            Self::Oslo => europe::oslo(&mut year),
        }
        year
    }
}
