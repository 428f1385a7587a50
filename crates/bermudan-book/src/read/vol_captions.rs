//! What the titles, the corner and the headings of a table of vols say.
//!
//! Each word gives an axis or a unit, is harmless, shows that the table holds something else, or is
//! named in a warning.

use bermudan_input::words::{among, listing, quoted, words};
use bermudan_input::{Caption, Findings, Measure, Problem, Understood, Unit};
use bermudan_products::internal::built_in;

use super::vol_marks::{self, Marks, says_lognormal};

const EXPIRY: &str = "expiry expiries expiration expirations exp expiring option options opt dte";
const SWAP: &str = "swap swaps tail tails underlying und";
/// Of a swap, unless the same phrase says that it is an option's.
const LENGTH: &str = "tenor tenors term terms length maturity maturities";
const STRIKE: &str = "strike strikes moneyness";
const DOWN: &str = "down row rows vertical";
const ACROSS: &str = "across column columns horizontal";
const VOL: &str = "vol vols volatility volatilities iv ivol nvol nvols bpvol bpvols sigma";
const HARMLESS: &str = "implied market mid quote quotes quoted matrix grid surface annual annualised \
    annualized pa year vs into decimal decimals bloomberg bbg reuters refinitiv lseg icap broker name";
const OF_SWAPTIONS: &str = "swaption swaptions normal bachelier absolute atm atmf money straddle \
    straddles european physical cash ois ibor euribor estr str ester sofr sonia saron tona libor 3m 6m 1y";
const OF_CAPS: &str = "cap caps floor floors capfloor flat par normal bachelier absolute atm atmf money stk \
    rate ois ibor euribor estr str ester sofr sonia saron tona libor 1m 3m 6m 12m 1y";
const OF_A_SMILE: &str = "smile skew equity stock share index listed black scholes lognormal spot \
    price last atm call calls put puts k s relative";

/// What a table gives the vols of.
#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    Swaptions {
        currency: Option<&'a str>,
        marks: Marks,
    },
    Caps {
        index: &'a str,
        marks: Marks,
    },
    Smile {
        underlying: &'a str,
        /// None if the book's is missing or wrong, which is told elsewhere.
        spot: Option<f64>,
    },
}

impl Subject<'_> {
    pub(super) fn is_smile(self) -> bool {
        matches!(self, Self::Smile { .. })
    }

    pub(super) fn is_caps(self) -> bool {
        matches!(self, Self::Caps { .. })
    }

    /// Whether its quotes go by one time and a strike.
    pub(super) fn has_strikes(self) -> bool {
        self.is_smile() || self.is_caps()
    }

    pub(super) fn marks(self) -> Marks {
        match self {
            Self::Swaptions { marks, .. } | Self::Caps { marks, .. } => marks,
            Self::Smile { .. } => Marks::default(),
        }
    }

    fn is_lognormal(self) -> bool {
        self.is_smile() || self.marks().is_lognormal == Some(true)
    }

    /// What a quote has beside its expiry.
    pub(super) fn others(self) -> &'static str {
        if self.has_strikes() { "strikes" } else { "swap tenors" }
    }
}

/// One of a quote's two coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Axis {
    Expiry,
    /// The swap's tenor, or the strike.
    Other,
}

impl Axis {
    pub(super) fn opposite(self) -> Self {
        if self == Self::Expiry { Self::Other } else { Self::Expiry }
    }

    /// The one axis that a phrase names. `Swap option vols` names neither.
    pub(super) fn named_by(phrase: &Caption, subject: Subject) -> Option<Self> {
        let is_expiry = phrase.has(EXPIRY) || subject.has_strikes() && phrase.has(LENGTH);
        let is_other = match subject {
            Subject::Swaptions { .. } => phrase.has(SWAP),
            Subject::Caps { .. } => phrase.has(STRIKE),
            Subject::Smile { .. } => phrase.has(STRIKE) || is_moneyness(phrase),
        };
        match (is_expiry, is_other) {
            (true, true) if phrase.has(STRIKE) && !phrase.has("expiry expiration") => {
                Some(Self::Other)
            }
            (true, true) => None,
            (true, false) => Some(Self::Expiry),
            (false, _) => (is_other || phrase.has(LENGTH)).then_some(Self::Other),
        }
    }
}

fn is_moneyness(phrase: &Caption) -> bool {
    let words = phrase.words().iter().map(|word| word.text.as_str());
    let words: Vec<&str> = words.filter(|word| !among(word, "the to")).collect();
    let is_share_of_spot = |&[share, of]: &[&str; 2]| {
        among(share, "percent pct of relative")
            && (of == "spot" || of == "atm" && phrase.has(STRIKE))
    };
    let is_relative = phrase.has(STRIKE) && phrase.has("relative");
    phrase.has("moneyness") || is_relative || words.array_windows().any(is_share_of_spot)
}

pub(super) fn names_vols(phrase: &Caption) -> bool {
    phrase.words().iter().any(|word| among(&word.text, VOL) || word.text.starts_with("volatil"))
}

/// Words that show a table to hold something that is not read.
struct Rule {
    applies: fn(&Caption, Subject) -> bool,
    holds: &'static str,
    fix: &'static str,
}

const RULES: [Rule; 10] = [
    Rule {
        applies: |text, subject| {
            subject.is_caps() && text.has("caplet caplets floorlet optionlet optionlets stripped")
        },
        holds: "the vols of single caplets",
        fix: "give the flat vols of whole caps",
    },
    Rule {
        applies: |text, subject| subject.is_caps() && text.has("swaption swaptions"),
        holds: "the vols of swaptions",
        fix: "give the flat vols of caps, and these as the currency's `swaption_vols`",
    },
    Rule {
        applies: |text, subject| {
            subject.is_caps() && text.has("spread spreads offset offsets relative moneyness")
        },
        holds: "strikes or vols relative to the money",
        fix: "give each cap's own strike and vol",
    },
    Rule {
        applies: |text, _| text.has("premium premiums premia upfront") && !names_vols(text),
        holds: "premiums",
        fix: "give implied vols",
    },
    Rule {
        applies: |text, _| {
            let is_of_another =
                text.has("spot strike underlying share stock last close date source");
            text.has("price prices") && !names_vols(text) && !is_of_another
        },
        holds: "prices",
        fix: "give implied vols",
    },
    Rule {
        applies: |text, _| text.has("variance variances") && !names_vols(text),
        holds: "variances",
        fix: "give implied vols",
    },
    Rule {
        applies: |text, subject| !subject.is_lognormal() && says_lognormal(text),
        holds: "lognormal vols",
        fix: "give vols of one kind, and mark lognormal ones with `kind = \"lognormal\"` beside `quotes` in the book",
    },
    Rule {
        applies: |text, subject| {
            let names_tenors = text.has(SWAP) || text.has(LENGTH);
            !subject.has_strikes() && text.has(STRIKE) && text.has(EXPIRY) && !names_tenors
        },
        holds: "vols by strike",
        fix: "give them by expiry and swap tenor, with any strikes as more columns",
    },
    Rule {
        applies: |text, subject| subject.is_lognormal() && text.has("normal bachelier"),
        holds: "normal vols",
        fix: "give lognormal vols, as in Black and Scholes's formula",
    },
    Rule {
        applies: |text, subject| {
            let is_of_forward = text.has("forward fwd atmf") && text.has("percent moneyness");
            subject.is_smile() && (text.has("delta deltas log") || is_of_forward)
        },
        holds: "vols by delta, by log-moneyness or by shares of the forward",
        fix: "give the strikes as amounts, or head them `% of spot`",
    },
];

/// The problem of a title, a heading or a cell that says the table holds something else.
pub(super) fn refusal(text: &str, subject: Subject) -> Option<Problem> {
    let caption = Caption::of(text);
    let rule = RULES.iter().find(|rule| (rule.applies)(&caption, subject))?;
    let cause =
        format!("{} says that the table holds {}, which are not read", quoted(text), rule.holds);
    Some(Problem::new(cause).with_fix(rule.fix))
}

/// Where a piece of text stands, which decides how much it says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// Above, beside or below the table.
    Title,
    /// Above the labels that run across a matrix.
    Banner,
    /// Where the two rows of labels meet, or at the head of a list's column.
    Heading,
}

/// A unit, with the text that gives it.
#[derive(Clone)]
pub(super) struct Stated {
    pub(super) unit: Unit,
    pub(super) source: String,
}

/// All that the text around a table has said.
#[derive(Default)]
pub(super) struct Said {
    /// The axis down the side of a matrix.
    pub(super) down: Option<Axis>,
    /// Whether the corner, such as `Tenor` alone, may head the rows or the columns.
    pub(super) is_corner_unclear: bool,
    pub(super) expiry_unit: Option<Stated>,
    pub(super) tenor_unit: Option<Stated>,
    pub(super) vol_unit: Option<Stated>,
    /// A bare `%` beside `Strike`, which may be the unit of the strikes or of the vols.
    pub(super) percent_by_strikes: Option<Stated>,
    /// Of a swaption's strike less its forward.
    pub(super) offset_unit: Option<Stated>,
    /// The text that makes the strikes shares of the spot.
    pub(super) moneyness: Option<String>,
}

/// The parts of a text that each speak of one thing, as in `Expiry (months) \ Tenor`.
fn phrases(text: &str) -> Vec<Caption> {
    let marks = [
        ("k/s", "moneyness"),
        ("strike/spot", "moneyness"),
        ("strike / spot", "moneyness"),
        ("↓", " down;"),
        ("→", " across;"),
        ("->", " across;"),
    ];
    let text = marks.iter().fold(text.to_lowercase(), |text, (from, to)| text.replace(from, to));
    let links = [" x ", "×", " vs ", " vs. ", " by ", " into ", " and ", " - "];
    let text = links.iter().fold(text, |text, link| text.replace(link, ";"));
    text.split(['\\', '/', '|', ';', ',', '\n']).map(Caption::of_heading).collect()
}

impl Said {
    /// Takes in one cell of text. Later text outweighs earlier. None if it is refused.
    pub(super) fn hear(
        &mut self,
        text: &str,
        position: Position,
        subject: &mut Subject,
        place: &str,
        findings: &mut Findings,
    ) -> Option<()> {
        let unmarked = match subject {
            Subject::Swaptions { marks, .. } | Subject::Caps { marks, .. } => {
                findings.accept(place, marks.hear(text))?
            }
            Subject::Smile { .. } => text.to_owned(),
        };
        let subject = *subject;
        findings.accept(place, refusal(text, subject).map_or(Ok(()), Err))?;
        let phrases = phrases(&unmarked);
        self.hear_axes(&phrases, position, subject);
        for phrase in &phrases {
            self.hear_units(phrase, Axis::named_by(phrase, subject), subject, text);
        }
        let unread = unread_words(&unmarked, subject);
        if !unread.is_empty() {
            let words = listing(unread.iter().map(|word| quoted(word)), "or");
            let vols = match subject {
                Subject::Smile { .. } => "implied vols",
                Subject::Caps { .. } if subject.is_lognormal() => "lognormal vols of caps",
                Subject::Caps { .. } => "normal vols of caps",
                _ if subject.is_lognormal() => "lognormal vols of swaptions",
                _ => "normal vols of swaptions",
            };
            let warning = format!("nothing is made of {words} in {}", quoted(text));
            findings.warn(place, format_args!("{warning}, and the table is read as {vols}"));
        }
        if position != Position::Heading {
            findings.note(place, Understood::Title { text: text.to_owned(), unread });
        }
        Some(())
    }

    fn hear_axes(&mut self, phrases: &[Caption], position: Position, subject: Subject) {
        let named = |phrase| Some((Axis::named_by(phrase, subject)?, phrase));
        let named: Vec<(Axis, &Caption)> = phrases.iter().filter_map(named).collect();
        let directed = named.iter().find_map(|&(axis, phrase)| {
            phrase.has(DOWN).then_some(axis).or(phrase.has(ACROSS).then_some(axis.opposite()))
        });
        let down = match (&named[..], position) {
            _ if directed.is_some() => directed,
            ([.., (first, _), (second, _)], _) if first != second => Some(*first),
            // `Swap vols` and `Option vols` say what the table is.
            ([(_, phrase)], _) if names_vols(phrase) && !phrase.has("expiry tenor strike") => None,
            ([(axis, _)], Position::Banner) => Some(axis.opposite()),
            (_, Position::Heading) => self.down_by_corner(&named, phrases, subject),
            _ => None,
        };
        self.down = down.or(self.down);
    }

    /// The axis down the side, by a corner that does not set one name against the other.
    fn down_by_corner(
        &mut self,
        named: &[(Axis, &Caption)],
        phrases: &[Caption],
        subject: Subject,
    ) -> Option<Axis> {
        let words = || phrases.iter().flat_map(Caption::words).map(|word| word.text.as_str());
        let has = |list: &str| words().any(|word| among(word, list));
        // Two names may stand side by side, as in `Tenor-Expiry`, but `Term to expiry` is one.
        let mut names = words().filter(|word| among(word, "expiry expiration tenor tail strike"));
        if let (Some(first), Some(_), false) = (names.next(), names.next(), has("to of")) {
            return Axis::named_by(&Caption::of(first), subject);
        }
        match named.first() {
            Some(&(axis, _)) if axis == Axis::Expiry || subject.has_strikes() => {
                self.down.or(Some(axis))
            }
            // Some desks call an expiry a tenor too.
            Some(_) => {
                self.is_corner_unclear = true;
                None
            }
            None => {
                self.is_corner_unclear = has(SWAP) && has(EXPIRY) && !has(VOL);
                None
            }
        }
    }

    fn hear_units(&mut self, phrase: &Caption, axis: Option<Axis>, subject: Subject, text: &str) {
        let stated = |unit| Stated { unit, source: quoted(text) };
        if let Some(unit) = phrase.unit(Measure::Time) {
            match axis {
                Some(Axis::Other) if !subject.has_strikes() => self.tenor_unit = Some(stated(unit)),
                Some(_) => self.expiry_unit = Some(stated(unit)),
                // `bp per year` is the vols' unit, and a bare `Months` is the expiries'.
                None if phrase.unit(Measure::Rate).is_some() && phrase.has("per a") => {}
                None if unit == Unit::Years || !phrase.has("days weeks months mths") => {}
                None => self.expiry_unit = Some(stated(unit)),
            }
        }
        let is_of_strikes =
            subject.has_strikes() && axis == Some(Axis::Other) && !names_vols(phrase);
        if subject.is_smile() && is_moneyness(phrase) {
            self.moneyness = Some(quoted(text));
        }
        match phrase.unit(Measure::Rate) {
            Some(_) if is_of_strikes && is_moneyness(phrase) => {}
            Some(unit) if is_of_strikes => self.percent_by_strikes = Some(stated(unit)),
            Some(unit)
                if !subject.has_strikes()
                    && phrase.has("strike strikes offset offsets")
                    && !names_vols(phrase) =>
            {
                self.offset_unit = Some(stated(unit))
            }
            Some(unit) => self.vol_unit = Some(stated(unit)),
            None => {}
        }
    }
}

/// The words of `text` that are neither understood nor harmless, and any currency but the table's.
fn unread_words(text: &str, subject: Subject) -> Vec<String> {
    let (own, name) = match subject {
        Subject::Swaptions { currency, .. } => (OF_SWAPTIONS, currency.unwrap_or_default()),
        Subject::Caps { index, .. } => (OF_CAPS, index),
        Subject::Smile { underlying, .. } => (OF_A_SMILE, underlying),
    };
    let (caption, name) = (Caption::of_heading(text), words(name).join(" "));
    let marks = if subject.is_smile() { "" } else { vol_marks::WORDS };
    let known = [EXPIRY, SWAP, LENGTH, STRIKE, DOWN, ACROSS, VOL, HARMLESS, own, marks, &name];
    let mut unread = caption.unknown(&known);
    // An index's name is often run together with its tenor.
    let is_index = |word: &str| {
        word.split(|c: char| c.is_ascii_digit()).next().is_some_and(|it| among(it, own))
    };
    unread.retain(|word| !is_index(word));
    if let Subject::Caps { index, .. } = subject {
        let own = built_in(index).map(|index| index.currency);
        let codes = caption.words().iter().filter(|word| word.is_currency());
        let foreign =
            codes.filter(|word| own.is_some_and(|own| !own.eq_ignore_ascii_case(&word.text)));
        unread.extend(foreign.map(|word| word.text.as_str()));
    }
    if let Subject::Swaptions { currency: Some(_), .. } = subject {
        let foreign = caption.words().iter().filter(|word| word.is_currency() && word.text != name);
        unread.extend(foreign.map(|word| word.text.as_str()));
    }
    unread.into_iter().map(str::to_owned).collect()
}
