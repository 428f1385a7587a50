//! Calendar dates as people spell them.

use jiff::civil::{Date, Time};

use crate::words::fold;

/// The order of the three numbers of a date.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// Day, month, year.
    Dmy,
    /// Month, day, year.
    Mdy,
    /// Year, month, day.
    Ymd,
}

impl Order {
    /// Its parts, in words.
    pub fn parts(self) -> &'static str {
        match self {
            Self::Dmy => "day, month, year",
            Self::Mdy => "month, day, year",
            Self::Ymd => "year, month, day",
        }
    }
}

/// What a date's spelling says by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spelling {
    /// The year leads or the month is named. None if the calendar has no such day.
    Plain(Option<Date>),
    /// Three numbers whose order the spelling does not give.
    Numbers(Numbers),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Numbers {
    numbers: [i16; 3],
    pub(crate) short_year: bool,
    /// Separated by points, which are not used where the month comes first.
    pub(crate) dotted: bool,
}

impl Numbers {
    pub(crate) fn read(self, order: Order) -> Option<Date> {
        let [first, second, third] = self.numbers;
        let century = if self.short_year { 2000 } else { 0 };
        match order {
            Order::Dmy => day(third + century, second, first),
            Order::Mdy => day(third + century, first, second),
            Order::Ymd => day(first + century, second, third).filter(|_| self.short_year),
        }
    }
}

/// Each month in English, German, French, Spanish, Italian and Dutch, where they differ.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero gennaio januari",
    "february februar février febrero febbraio februari",
    "march märz mrz mars marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre diciembre dicembre",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

fn day(year: i16, month: i16, day: i16) -> Option<Date> {
    Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
}

/// The date that the digits `yyyymmdd` spell.
pub(crate) fn compact(number: f64) -> Option<Date> {
    let digits = Some(number as i32).filter(|&digits| f64::from(digits) == number)?;
    let year = Some(digits / 10_000).filter(|year| (1900..2300).contains(year))?;
    day(year as i16, (digits / 100 % 100) as i16, (digits % 100) as i16)
}

/// Reads `text` as a date, ignoring any weekday and time of day.
pub(crate) fn spelling(text: &str) -> Option<Spelling> {
    if text.len() > 64 {
        return None;
    }
    let text = fold(text).replace(['\u{2010}', '\u{2011}', '\u{2013}', '\u{2212}'], "-");
    let text = without_clock(&text)?.replace(['年', '月'], "-").replace('日', "");
    if text.contains(char::is_alphabetic) { with_month_name(&text) } else { all_numbers(&text) }
}

/// The time of day in a date's text, unless that is midnight.
pub(crate) fn time_of_day(text: &str) -> Option<Time> {
    if !text.contains(':') {
        return None;
    }
    spelling(text)?;
    let text = fold(text);
    let (before, after) = text.split_once(':')?;
    let hour = number(before.rsplit(|c: char| !c.is_ascii_digit()).next()?)?;
    let hour = match (after.contains("am"), after.contains("pm")) {
        (true, _) => hour % 12,
        (_, true) => hour % 12 + 12,
        _ => hour,
    };
    let clock = after.split(|c: char| !c.is_ascii_digit() && c != ':').next()?;
    let mut parts = clock.split(':').map(|part| number(part).unwrap_or(0) as i8);
    let (minute, second) = (parts.next()?, parts.next().unwrap_or(0));
    Time::new(hour as i8, minute, second, 0).ok().filter(|&time| time != Time::midnight())
}

fn without_clock(text: &str) -> Option<&str> {
    let Some(colon) = text.find(':') else { return Some(text) };
    let start = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let is_zone = |word: &str| {
        matches!(word, "am" | "pm" | "utc" | "gmt" | "z") || word.starts_with(['+', '-'])
    };
    let mut words = text[start.len()..].split(' ');
    let clock = words.next()?.chars().all(|c| c.is_ascii_digit() || ":.+-zapm".contains(c));
    let date = start.strip_suffix([' ', 't'])?.trim_end_matches(',');
    (clock && words.all(is_zone)).then_some(date)
}

fn number(digits: &str) -> Option<i16> {
    let plain = digits.len() <= 4 && digits.bytes().all(|byte| byte.is_ascii_digit());
    digits.parse().ok().filter(|_| plain)
}

fn all_numbers(text: &str) -> Option<Spelling> {
    let separator = text.chars().find(|c| "-/.".contains(*c))?;
    let parts: Vec<&str> = text.trim_end_matches('.').split(separator).map(str::trim).collect();
    let [first, second, third] = parts[..] else { return None };
    let numbers = [number(first)?, number(second)?, number(third)?];
    match [first.len(), second.len(), third.len()] {
        [4, 1 | 2, 1 | 2] => Some(Spelling::Plain(day(numbers[0], numbers[1], numbers[2]))),
        [1 | 2, 1 | 2, year @ (2 | 4)] => {
            let (short_year, dotted) = (year == 2, separator == '.');
            Some(Spelling::Numbers(Numbers { numbers, short_year, dotted }))
        }
        _ => None,
    }
}

fn with_month_name(text: &str) -> Option<Spelling> {
    let abbreviates = |word: &str, name: &str| word.chars().count() >= 3 && name.starts_with(word);
    let mut month = None;
    let filler = |word: &str| {
        matches!(word, "st" | "nd" | "rd" | "th" | "of" | "de")
            || WEEKDAYS.iter().any(|name| abbreviates(word, name))
    };
    for word in text.split(|c: char| !c.is_alphabetic()).filter(|w| !w.is_empty() && !filler(w)) {
        let mut named = (1..).zip(MONTHS).filter_map(|(number, names)| {
            names.split(' ').any(|name| abbreviates(word, name)).then_some(number)
        });
        let (Some(number), None, None) = (named.next(), named.next(), month) else { return None };
        month = Some(number);
    }
    let runs = text.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty());
    let [first, second] = runs.collect::<Vec<_>>()[..] else { return None };
    let (year, day_of_month) = match (first.len(), second.len()) {
        (4, 1 | 2) => (number(first)?, number(second)?),
        (1 | 2, 4) => (number(second)?, number(first)?),
        (1 | 2, 2) => (2000 + number(second)?, number(first)?),
        _ => return None,
    };
    Some(Spelling::Plain(day(year, month?, day_of_month)))
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    #[test]
    fn reads_spellings_that_need_no_setting() {
        for text in [
            "2027-03-04",
            "2027/3/4",
            "2027-03-04 00:00:00",
            "2027-03-04T17:30:00+01:00",
            "4 March 2027",
            "04-MAR-27",
            "04Mar2027",
            "Thursday, March 4th, 2027",
            "Mar 4, 2027 12:00 AM",
            "4. März 2027",
            "2027年3月4日",
        ] {
            assert_eq!(spelling(text), Some(Spelling::Plain(Some(date(2027, 3, 4)))), "{text}");
        }
        for (name, month) in
            [("Apr", 4), ("avril", 4), ("May", 5), ("Mai", 5), ("Sept", 9), ("Dez", 12)]
        {
            let expected = Spelling::Plain(Some(date(2027, month, 1)));
            assert_eq!(spelling(&format!("1 {name} 2027")), Some(expected), "{name}");
        }
    }

    #[test]
    fn does_not_take_lists_or_parts_of_dates_for_dates() {
        for text in
            ["1 2 30", "0.5 1", "0.25 0.5", "Mar-27", "3M", "1 jui 2027", "2027-03-04 00:00 1"]
        {
            assert_eq!(spelling(text), None, "{text}");
        }
        assert_eq!(spelling("2027-02-29"), Some(Spelling::Plain(None)));
    }
}
