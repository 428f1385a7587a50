//! What kind of vols a table of swaptions holds: as the book marks them, or as the table's own words do.

use bermudan_input::words::quoted;
use bermudan_input::{Caption, Cell};
use bermudan_rates::VolKind;

use super::swaption_vols::shift;
use crate::Problem;

const SHIFTED: &str = "shift shifted displaced displacement";
/// The words that are understood here.
pub(super) const WORDS: &str = "lognormal black shift shifted displaced displacement smile smiles skew cube spread \
    spreads offset offsets over minus less relative forward";

/// What has been said so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Marks {
    pub(super) is_lognormal: Option<bool>,
    pub(super) shift: Option<f64>,
    /// Whether some words call the vols shifted, so that they need a shift.
    pub(super) is_shifted: bool,
    /// Whether the vols away from the money are spreads over the one at the money.
    pub(super) are_spreads: bool,
}

pub(super) fn says_lognormal(text: &Caption) -> bool {
    text.has("lognormal black") && !text.has("normal bachelier")
}

impl Marks {
    /// Takes in a title or a heading, and returns it without the figure of any shift.
    pub(super) fn hear(&mut self, text: &str) -> Result<String, Problem> {
        let caption = Caption::of(text);
        if says_lognormal(&caption) {
            self.is_lognormal.get_or_insert(true);
        }
        // `Strike spread` heads the strikes.
        self.are_spreads |= caption.has("spread spreads") && !caption.has("strike strikes");
        if !caption.has(SHIFTED) || caption.has("strike strikes") {
            return Ok(text.to_owned());
        }
        self.is_shifted = true;
        let joined = text.replace(" %", "%").replace(" bp", "bp");
        let mut figures =
            joined.split([' ', '(', ')', ';', ':', '=']).map(|word| word.trim_matches(','));
        let Some((figure, found)) =
            figures.find_map(|word| Some((word, shift(Cell::text(&word.replace(',', "."))).ok()?)))
        else {
            return Ok(text.to_owned());
        };
        if *self.shift.get_or_insert(found) != found {
            return Err(Problem::new(format!(
                "{} gives another shift than was given before it",
                quoted(text)
            )));
        }
        Ok(joined.replacen(figure, "", 1))
    }

    pub(super) fn kind(self) -> Result<VolKind, Problem> {
        match (self.is_lognormal, self.shift) {
            (Some(true), None) if self.is_shifted => Err(Problem::new("the vols are shifted, but no shift is given")
                .with_fix("write it in the title, as in `shift 2%`, or as `shift` beside `quotes` in the book")),
            (Some(true), shift) => Ok(VolKind::Lognormal { shift: shift.unwrap_or(0.0) }),
            _ if self.is_shifted => Err(Problem::new("the vols are called shifted, but not lognormal")
                .with_fix("write `lognormal` in the title if they are, and otherwise leave the word out")),
            _ => Ok(VolKind::Normal),
        }
    }
}
