//! Warns of the times of day in a book's dates, which count whole days.

use bermudan_input::{Kind, dropped_time, moment};
use jiff::civil::DateTime;

use super::reader::{Entry, Reader, Section};

/// Keys whose values are names, whatever they look like.
const NAMES: [&str; 3] = ["id", "netting_set", "underlying"];

impl Reader {
    /// Warns once, at the date that it matters most for: one later today, if there is one.
    pub(crate) fn times_of_day(&mut self, book: &Section) {
        let mut found = Vec::new();
        gather(&book.entry, &mut found);
        let now = moment(book.get("valuation_date").cell());
        let now = now.or(self.timeline.today().map(DateTime::from));
        let hours = |moment: DateTime| {
            let now = now.filter(|now| now.date() == moment.date() && *now < moment)?;
            Some(moment.duration_since(now).as_secs_f64() / 3600.0)
        };
        let later_today = found.iter().find(|(_, moment)| hours(*moment).is_some());
        if let Some((entry, moment)) = later_today.or(found.first()) {
            self.warn(entry, dropped_time(entry.cell(), hours(*moment)));
        }
    }
}

fn gather<'a>(entry: &Entry<'a>, found: &mut Vec<(Entry<'a>, DateTime)>) {
    match entry.value.kind() {
        Kind::Table(pairs) => {
            for (key, value) in pairs.iter().filter(|(key, _)| !NAMES.contains(&key.as_str())) {
                if matches!(value.kind(), Kind::Text(_) | Kind::List(_) | Kind::Table(_)) {
                    gather(&entry.child(key, value), found);
                }
            }
        }
        Kind::List(items) => {
            // Rows of trades are a table, whose reader knows which columns hold dates.
            let is_row = |kind: &Kind| entry.path == "trades" && matches!(kind, Kind::List(_));
            for item in items.iter().filter(|item| !is_row(item.kind())) {
                gather(&entry.part(item), found);
            }
        }
        _ => found.extend(moment(entry.cell()).map(|moment| (entry.clone(), moment))),
    }
}
