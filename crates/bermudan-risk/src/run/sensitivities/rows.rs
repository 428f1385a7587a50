//! The rows of sensitivities: differences of the figures under the moves of each quote.

use bermudan_exposure::{Adjustments, Estimate, ExposureBuilder, Variant};

use super::bumps::Dependence;
use super::scenarios::{LiveTrade, Pass, Scenario};
use super::{Bump, moves_discounts};
use crate::market::HOME;
use crate::quotes::{ListedQuote, Subject};
use crate::run::Run;
use crate::run::simulation::Simulation;
use crate::{Result, Sensitivity};

impl Run<'_> {
    /// Values all the moves in one pass, and gives each netting set's rows.
    pub(super) fn differences(
        &self,
        pass: &Pass,
        quotes: &[(&ListedQuote, Vec<Bump<Scenario>>)],
        simulation: &Simulation,
        engine: &ExposureBuilder,
    ) -> Result<Vec<Vec<Sensitivity>>> {
        let netting_set = |(&set, positions): (&usize, &Vec<LiveTrade>)| {
            self.engine_set(
                set,
                positions.iter().map(|position| position.trade.clone()),
                &simulation.plan,
            )
        };
        let netting_sets: Vec<_> = pass.sets.iter().zip(&pass.positions).map(netting_set).collect();
        let moves = quotes.iter().flat_map(|(_, moves)| moves);
        let variants: Vec<Variant> = moves.map(|way| way.moved.variant.clone()).collect();
        let has_credit = self.market.own_credit.is_some()
            || pass
                .sets
                .iter()
                .any(|&set| self.market.credit.contains_key(&self.netting_sets[set].counterparty));
        let results = match has_credit {
            true => engine.revalue(
                &netting_sets,
                &simulation.scenarios,
                &self.market.currencies[HOME].rates,
                &variants,
                &mut self.progress(),
            )?,
            false => vec![vec![Adjustments::default(); pass.sets.len()]; 1 + variants.len()],
        };

        let mut rows = vec![Vec::new(); pass.sets.len()];
        let mut first = 1;
        for (quote, moves) in quotes {
            for (place, rows) in rows.iter_mut().enumerate() {
                let base = End { shift: 0.0, value: 0.0, adjustments: &results[0][place] };
                let end = |way: usize| {
                    let Bump { shift, moved } = moves.get(way)?;
                    let (value, adjustments) =
                        (moved.value_changes[place], &results[first + way][place]);
                    Some(End { shift: *shift, value, adjustments })
                };
                let set = pass.sets[place];
                let ends = match self.set_dependence(set, &pass.trades[place], quote, simulation) {
                    Dependence::None => continue,
                    // No move was made, and the difference is zero.
                    Dependence::OnOtherPoints if moves.is_empty() => {
                        Some([End { shift: 1.0, ..base }, base])
                    }
                    _ => end(0).map(|one| [one, end(1).unwrap_or(base)]),
                };
                rows.push(row(&self.netting_sets[set].name, quote, ends)?);
            }
            first += moves.len();
        }
        Ok(rows)
    }

    fn set_dependence(
        &self,
        set: usize,
        trades: &[usize],
        quote: &ListedQuote,
        simulation: &Simulation,
    ) -> Dependence {
        let is_discounted = match quote.subject {
            Subject::Hazard if self.netting_sets[set].counterparty != quote.name => {
                return Dependence::None;
            }
            Subject::Hazard | Subject::OwnHazard => return Dependence::Touched,
            Subject::RateVol { .. } => simulation.scenarios.market().has_random_rate(HOME),
            _ => true,
        };
        if is_discounted && moves_discounts(quote, self.market) && !trades.is_empty() {
            return Dependence::Touched;
        }
        let each = trades.iter().map(|&trade| self.dependence(trade, quote));
        each.max().unwrap_or(Dependence::None)
    }
}

/// A netting set's figures at one end of a difference. Its value is that less the unmoved one.
#[derive(Clone, Copy)]
struct End<'a> {
    shift: f64,
    value: f64,
    adjustments: &'a Adjustments,
}

fn row(netting_set: &str, quote: &ListedQuote, ends: Option<[End; 2]>) -> Result<Sensitivity> {
    let mut row = Sensitivity {
        netting_set: netting_set.to_owned(),
        factor: quote.factor,
        name: quote.name.clone(),
        bucket: quote.bucket.clone(),
        quote: quote.value,
        value: None,
        cva: None,
        dva: None,
        cva_stderr: None,
    };
    let Some([one, other]) = ends else { return Ok(row) };
    let width = one.shift - other.shift;
    let change = |figure: fn(&Adjustments) -> Option<&Estimate>| {
        let both = figure(one.adjustments).zip(figure(other.adjustments));
        both.map(|(one, other)| one.minus(other)).transpose()
    };
    let (cva, dva) = (change(|it| it.cva.as_ref())?, change(|it| it.dva.as_ref())?);
    // Adding zero turns −0 into 0.
    let slope = |change: f64| change / width + 0.0;
    row.value = Some(slope(one.value - other.value));
    row.cva = cva.as_ref().map(|change| slope(change.value()));
    row.dva = dva.map(|change| slope(change.value()));
    row.cva_stderr = cva.map(|change| change.stderr() / width.abs());
    Ok(row)
}
