//! The keys of a swaption's exercise, and of the right to cancel a swap.

use bermudan_input::words::{choose, letters};
use bermudan_input::{Cell, Notation};
use bermudan_products::{Cancellation, ExerciseStyle, Notice, Party, Settlement, Swaption};

use crate::Problem;
use crate::read::rate_fields::{business_days, truth, when};
use crate::read::reader::{Reader, Section};

pub(super) const KEYS: [&str; 5] =
    ["exercise", "expiry", "first_exercise", "notice_days", "settlement"];
pub(super) const CANCELLATION: [&str; 4] =
    ["cancellable", "exercise", "first_exercise", "notice_days"];

impl Reader {
    /// The right to cancel a swap, if its trade gives one.
    pub(super) fn cancellation(&mut self, trade: &Section) -> Option<Cancellation> {
        let given = trade.get("cancellable");
        let by = if given.is_absent() { None } else { self.optional(&given, party)? };
        let Some(by) = by else {
            let dates = CANCELLATION[1..].iter().map(|key| trade.get(key));
            for entry in dates.filter(|entry| !entry.is_absent() && !trade.excuses("cancellable")) {
                let fix = "say who may cancel the swap with `cancellable = \"us\"` or `\"them\"`, or remove it";
                self.refuse(
                    &entry,
                    Problem::new("is not for a swap that cannot be cancelled").with_fix(fix),
                );
            }
            return None;
        };
        let mut right = Cancellation::new(by);
        right.exercise = self.optional(&trade.get("exercise"), style).unwrap_or(right.exercise);
        right.first_exercise = self.optional(&trade.get("first_exercise"), when);
        right.notice_days = self.optional(&trade.get("notice_days"), business_days);
        Some(right)
    }

    /// Gives a European `swaption` the terms that its trade has.
    pub(super) fn exercise_terms(&mut self, trade: &Section, mut swaption: Swaption) -> Swaption {
        let settlements = [("physical", Settlement::Physical), ("cash", Settlement::Cash)];
        let settlement = |cell: Cell| choose(&cell.name()?, &settlements);
        swaption.exercise =
            self.optional(&trade.get("exercise"), style).unwrap_or(swaption.exercise);
        swaption.expiry = self.optional(&trade.get("expiry"), when);
        swaption.notice_days = self.optional(&trade.get("notice_days"), business_days);
        swaption.settlement =
            self.optional(&trade.get("settlement"), settlement).unwrap_or_default();
        swaption.first_exercise = self.optional(&trade.get("first_exercise"), when);
        swaption
    }
}

/// Who may cancel. None if nobody may.
fn party(cell: Cell) -> Result<Option<Party>, Problem> {
    match cell.as_text().map(letters).as_deref() {
        Some("us" | "we" | "ours" | "byus") => Ok(Some(Party::Us)),
        Some("them" | "they" | "theirs" | "bythem" | "counterparty" | "cpty") => {
            Ok(Some(Party::Them))
        }
        Some("none" | "neither") => Ok(None),
        _ if truth(cell) == Ok(false) => Ok(None),
        _ => Err(cell.is_not("the side that may cancel, us or them")),
    }
}

fn style(cell: Cell) -> Result<ExerciseStyle, Problem> {
    if let Cell::List(items @ [_, ..]) = cell {
        let notice = |item| match Cell::of(item) {
            Cell::List([given, start]) => {
                Ok(Notice { given: when(Cell::of(given))?, start: Some(when(Cell::of(start))?) })
            }
            cell => Ok(Notice { given: when(cell)?, start: None }),
        };
        return items.iter().map(notice).collect::<Result<_, _>>().map(ExerciseStyle::List);
    }
    if let Some(step) = cell.as_text().and_then(bermudan_input::step) {
        return step.map(ExerciseStyle::Every);
    }
    match cell.as_text().map(letters).as_deref() {
        Some("european" | "euro" | "e") => Ok(ExerciseStyle::European),
        Some("bermudan" | "bermuda" | "berm" | "b") => Ok(ExerciseStyle::Bermudan),
        Some(word) if !word.contains(|c: char| c.is_ascii_digit()) => {
            Err(cell.is_not("european, bermudan or a list of notice dates"))
        }
        _ => {
            let whens = Notation::default().whens(cell)?;
            Ok(ExerciseStyle::List(
                whens.into_iter().map(|given| Notice { given, start: None }).collect(),
            ))
        }
    }
}
