//! Warnings about what a run's horizons miss of each netting set.

use bermudan_base::When;
use bermudan_core::TIME_TOLERANCE;
use bermudan_exposure::Gap;

use crate::Result;
use crate::run::Run;
use crate::run::outlines::OutlinedSet;

/// Netting sets past this many with the same kind of gap are only counted.
const MOST_NAMED: usize = 3;
const DAYS_A_YEAR: f64 = 365.0;

impl Run<'_> {
    /// `sets` are the indices of the netting sets that were run, rising. Default horizons were too
    /// few for the `crowded` ones.
    pub(in crate::run) fn horizon_warnings(
        &self,
        horizons: &[f64],
        crowded: &[usize],
        sets: &[usize],
    ) -> Result<Vec<String>> {
        if self.scenarios.is_none() && self.settings.horizons.is_automatic() {
            return Ok(self.crowding(crowded, sets).into_iter().collect());
        }
        let mut kinds: Vec<(_, Vec<String>)> = Vec::new();
        let members = self.members();
        for &index in sets {
            let (set, outline) =
                (&self.netting_sets[index], &self.outline(index, &members[index])?);
            for gap in outline.set.gaps(horizons) {
                let Some(warning) = self.explain(gap, &set.name, outline, horizons) else {
                    continue;
                };
                let kind = std::mem::discriminant(&gap);
                match kinds.iter_mut().find(|(other, _)| *other == kind) {
                    Some((_, warnings)) => warnings.push(warning),
                    None => kinds.push((kind, vec![warning])),
                }
            }
        }
        let fix = match self.scenarios {
            Some(_) => "add times to the scenarios",
            None => "add horizons, or use `auto`",
        };
        Ok(kinds.into_iter().flat_map(|(_, warnings)| abridge(warnings, fix)).collect())
    }

    fn crowding(&self, crowded: &[usize], sets: &[usize]) -> Option<String> {
        let crowded = crowded.iter().filter(|set| sets.binary_search(set).is_ok());
        let names = crowded.map(|&set| &*self.netting_sets[set].name);
        let names: Vec<_> = names.collect();
        let named = match names.len() {
            0 => return None,
            1 => format!("netting set {}", names[0]),
            2..=MOST_NAMED => format!("netting sets {}", names.join(", ")),
            count => {
                format!(
                    "netting sets {} and {} more",
                    names[..MOST_NAMED].join(", "),
                    count - MOST_NAMED
                )
            }
        };
        Some(format!(
            "{named}: there are too many payment and margin dates for the default horizons to \
             follow, so EPE, EAD, CVA and DVA may be over 2% from what daily horizons give, and peak \
             PFE over 5%; check with horizons of `1D`"
        ))
    }

    /// None for a gap that no figure of this run depends on.
    fn explain(
        &self,
        gap: Gap,
        name: &str,
        outline: &OutlinedSet,
        horizons: &[f64],
    ) -> Option<String> {
        let id = |trade: usize| &self.trades[outline.trades[trade]].id;
        let cause = match gap {
            Gap::EndsEarly { end, .. } => format!(
                "the horizons end at {}, before the last expiry at {}, so the summary leaves out \
                 the exposure after that",
                self.moment(*horizons.last()?),
                self.moment(end)
            ),
            Gap::UnseenTrades { count, .. } if count == outline.trades.len() => {
                return Some(format!(
                    "the trades of netting set {name} expire before the first horizon, at {}: the \
                     summary sees only today's exposure",
                    self.moment(*horizons.get(1)?)
                ));
            }
            Gap::UnseenTrades { trade, count, .. } => {
                let subject = match count {
                    1 => format!("trade {} expires", id(trade)),
                    _ => format!("trade {} and {} more expire", id(trade), count - 1),
                };
                format!(
                    "{subject} before the first horizon, at {}, so the summary misses that exposure",
                    self.moment(*horizons.get(1)?)
                )
            }
            Gap::LastStep { trade, horizon, time, .. } => format!(
                "trade {} expires at {}, between horizons, so EPE and CVA miss its last \
                 step, from {}",
                id(trade),
                self.moment(time),
                self.moment(horizon)
            ),
            Gap::Spike { we_pay: false, .. } if self.market.own_credit.is_none() => return None,
            Gap::Spike { time, we_pay, counted, .. } => {
                let (payment, figures) = match we_pay {
                    true => ("we pay", "peak PFE, EAD and CVA"),
                    false => ("we are paid", "ENE and DVA"),
                };
                let effect = match (counted * DAYS_A_YEAR).round() {
                    _ if counted == 0.0 => format!("no horizon falls in it, so {figures} miss it"),
                    days => format!("the horizons count it for {days} days"),
                };
                format!(
                    "exposure spikes for a margin period after {payment} at {}, and {effect}",
                    self.moment(time)
                )
            }
            Gap::OneYear { after, .. } if self.is_anniversary(after) => return None,
            Gap::OneYear { before, after, .. } => format!(
                "no horizon falls on one year, where Basel's sum stops, so from {} on EPE and EAD \
                 use the EE at {}",
                self.moment(before),
                self.moment(after)
            ),
            other => format!("the horizons leave a gap: {other:?}"),
        };
        Some(format!("netting set {name}: {cause}"))
    }

    /// A calendar year with a leap day is 366/365 years long, and is one year all the same.
    fn is_anniversary(&self, time: f64) -> bool {
        let year = "1Y".parse().ok().map(When::Tenor);
        let year = year.and_then(|year| self.market.timeline.years(year).ok());
        year.is_some_and(|year| (year - time).abs() <= TIME_TOLERANCE)
    }

    /// A time as the user would know it.
    fn moment(&self, time: f64) -> String {
        self.market.date(time).unwrap_or_else(|| format!("{time:.4} years"))
    }
}

/// The first few of some warnings of one kind, each with the fix, and a count of the rest.
fn abridge(mut warnings: Vec<String>, fix: &str) -> Vec<String> {
    let others = warnings.len().saturating_sub(MOST_NAMED);
    warnings.truncate(MOST_NAMED);
    warnings.iter_mut().for_each(|warning| warning.push_str(&format!("; {fix}")));
    if let Some(last) = warnings.last_mut().filter(|_| others > 0) {
        last.push_str(&format!(" ({others} more like this)"));
    }
    warnings
}
