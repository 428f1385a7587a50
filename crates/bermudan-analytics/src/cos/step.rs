//! One step back in time: each cosine coefficient is multiplied by the characteristic function.

use std::f64::consts::PI;

use bermudan_core::{Result, check};
use bermudan_math::vectorized;
use num_complex::Complex64;

use super::plan::{Date, Plan};
use super::series::Series;

/// With this many terms, as under jumps and little vol, a fit outgrows what its dates suggest.
const MANY_TERMS: usize = 2048;
/// A date's step holds up to 32 complex numbers for each term, in its transforms and their plans.
const WORKING_BYTES_PER_TERM: f64 = 512.0;
/// Two steps have one law if their exponents agree at the terms of these indices.
const PROBES: [usize; 4] = [1, 12, 140, 1600];
/// The number of laws that are remembered. Business days have three or four: a day, a weekend and holidays.
const REMEMBERED: usize = 4;

/// The characteristic function of a step's log return, less the frame's move, at each term's frequency.
pub(super) struct Law {
    factors: Vec<Complex64>,
    /// Whether the terms ran out before it had decayed.
    pub(super) is_truncated: bool,
    /// What tells it from another law.
    probes: Vec<Complex64>,
    most_terms: usize,
}

impl Law {
    pub(super) fn terms(&self) -> usize {
        self.factors.len()
    }
}

/// From a time to the first date after it.
pub(super) struct Step<'a> {
    plan: &'a Plan,
    time: f64,
    date: &'a Date,
    width: f64,
    /// How far the frame moves.
    shift: f64,
}

impl<'a> Step<'a> {
    /// `frame` is the plan's at `time`.
    pub(super) fn new(plan: &'a Plan, time: f64, frame: f64, date: &'a Date) -> Self {
        let width = plan.segments[date.segment].width();
        Self { plan, time, date, width, shift: date.frame - frame }
    }

    /// The step's law, which is taken from those `known` in its segment, or else added to them.
    pub(super) fn law<'k>(&self, known: &'k mut Vec<Law>) -> Result<&'k Law> {
        // Quadrature costs the square of the terms.
        let most_terms = self.plan.max_terms / if self.date.is_break { 4 } else { 1 };
        let probes = self.exponents(PROBES.into_iter())?;
        let is_same = |law: &Law| law.most_terms == most_terms && self.agree(&law.probes, &probes);
        if let Some(place) = known.iter().position(is_same) {
            known[..=place].rotate_right(1);
            check_memory(known[0].terms())?;
        } else {
            known.truncate(REMEMBERED - 1);
            known.insert(0, self.new_law(probes, most_terms)?);
        }
        Ok(&known[0])
    }

    /// The hold value's excess, from as many `cosines` of the value on the date as `law` has terms.
    pub(super) fn roll_back(&self, law: &Law, cosines: &[f64]) -> Result<Series> {
        let discount = self.plan.model.discount(self.time, self.date.time)?;
        let mut terms = law.factors.clone();
        let is_finite = vectorized(
            #[inline(always)]
            || {
                terms.iter_mut().zip(cosines).fold(true, |is_finite, (term, cosine)| {
                    *term *= discount * cosine;
                    is_finite & (term.re + term.im).is_finite()
                })
            },
        );
        check::finite("a COS coefficient", if is_finite { 0.0 } else { f64::NAN })?;
        terms[0] *= 0.5;
        Ok(Series { width: self.width, terms })
    }

    fn new_law(&self, probes: Vec<Complex64>, most_terms: usize) -> Result<Law> {
        let more = |&count: &usize| (count < most_terms).then(|| (count * 8 / 7).min(most_terms));
        let counts: Vec<usize> = std::iter::successors(Some(16), more).collect();
        let (decay, least) = (self.exponents(counts.iter().copied())?, self.plan.tolerance.ln());
        let enough = decay.iter().rposition(|value| value.re > least).map_or(0, |last| last + 1);
        let count = counts.get(enough).copied().unwrap_or(most_terms);
        check_memory(count)?;
        let factors = self.exponents(0..count)?.into_iter().map(Complex64::exp).collect();
        Ok(Law { factors, is_truncated: enough == counts.len(), probes, most_terms })
    }

    /// Whether two sets of probes differ by no more than the rounding of times does. That is up to 1e-11
    /// of a step's length, and 1e-14 in its drift, which turns each term by as much times its frequency.
    fn agree(&self, ours: &[Complex64], theirs: &[Complex64]) -> bool {
        PROBES.into_iter().zip(ours).zip(theirs).all(|((index, ours), theirs)| {
            let turn = (1e-14 * self.frequency(index)).min(1e-10);
            (ours - theirs).l1_norm() <= 1e-11 * ours.re.abs() + turn
        })
    }

    /// The logarithm of the law's factor, for the terms of these indices.
    fn exponents(&self, indices: impl Iterator<Item = usize> + Clone) -> Result<Vec<Complex64>> {
        let frequencies = indices.map(|index| self.frequency(index));
        let mut values: Vec<Complex64> = frequencies.clone().map(Complex64::from).collect();
        self.plan.model.exponents(self.time, self.date.time, &mut values)?;
        let least = self.plan.least_variance(self.time, self.date.time);
        for (value, u) in values.iter_mut().zip(frequencies) {
            *value -= Complex64::new(0.5 * least * u * u, self.shift * u);
        }
        Ok(values)
    }

    fn frequency(&self, index: usize) -> f64 {
        PI * index as f64 / self.width
    }
}

/// Each date's series is kept, so there must be room for a step on every one.
fn check_memory(terms: usize) -> Result<()> {
    if terms < MANY_TERMS {
        return Ok(());
    }
    check::memory("COS terms", WORKING_BYTES_PER_TERM * terms as f64)
}
