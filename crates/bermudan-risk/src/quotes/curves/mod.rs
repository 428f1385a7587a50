//! The curves of currencies and indices, each solved after those that it reads.

mod bootstrap;
mod instruments;
mod sources;

use bermudan_base::{Problem, reason};
use bermudan_core::TIME_TOLERANCE;
use bermudan_market::RateCurve;

use self::bootstrap::{Bootstrap, FORWARD_RATES, Flow, par_value};
pub(super) use self::sources::CurveFault;
use self::sources::{QuotedFlows, Source, Sources};
use super::{ParQuote, Quotes};
use crate::Market;
use crate::curve_graph::{CurveGraph, CurveId, DerivedCurve};

/// A market's curves, with the instruments that they were solved from.
pub(super) struct Curves<'a> {
    quotes: &'a Quotes,
    bare: &'a Market,
    /// Each currency's, and then each index's. None until it is solved, and for an index that has none.
    solved: Vec<Option<RateCurve>>,
    /// The curves that are being solved, each of which waits for the next.
    waiting: Vec<CurveId>,
    instruments: Vec<(CurveId, Vec<QuotedFlows<'a>>)>,
    graph: CurveGraph,
}

/// A quote on the solved curves.
pub(super) struct Repriced<'a> {
    pub(super) curve: CurveId,
    pub(super) quote: &'a ParQuote,
    pub(super) pillar: f64,
    /// The value at which its instrument is worth nothing.
    pub(super) par_value: f64,
}

impl<'a> Curves<'a> {
    /// `bare` has the currencies and the fixings of `quotes`. Its curves are not read.
    pub(super) fn solve(quotes: &'a Quotes, bare: &'a Market) -> Result<Self, CurveFault> {
        let (currencies, indices) = (bare.currencies.len(), quotes.indices.len());
        let mut curves = Self {
            quotes,
            bare,
            solved: vec![None; currencies + indices],
            waiting: Vec::new(),
            instruments: Vec::new(),
            graph: CurveGraph::default(),
        };
        for id in (0..currencies).map(CurveId::Discount).chain((0..indices).map(CurveId::Index)) {
            curves.require(id)?;
        }
        Ok(curves)
    }

    /// Each currency's curve and then each index's, if it has one, and how they depend on each other.
    pub(super) fn into_parts(self) -> (Vec<Option<RateCurve>>, CurveGraph) {
        (self.solved, self.graph)
    }

    fn get(&self, id: CurveId) -> Option<&RateCurve> {
        self.solved[self.place(id)].as_ref()
    }

    /// Every quote, curve by curve in the order of solving, and by rising pillar.
    pub(super) fn repriced(&self) -> impl Iterator<Item = Repriced<'a>> {
        self.instruments.iter().flat_map(move |(curve, instruments)| {
            instruments.iter().map(move |QuotedFlows { quote, flows, pillar }| Repriced {
                curve: *curve,
                quote,
                pillar: *pillar,
                par_value: par_value(flows, |curve, time| self.integral(curve, time)),
            })
        })
    }

    fn place(&self, id: CurveId) -> usize {
        match id {
            CurveId::Discount(currency) => currency,
            CurveId::Index(place) => self.bare.currencies.len() + place,
        }
    }

    /// Rate × time. Every time of an instrument is within a curve's limits, and its inputs are solved first.
    fn integral(&self, id: CurveId, time: f64) -> f64 {
        self.get(id).and_then(|curve| curve.integral(time.max(0.0)).ok()).unwrap_or(f64::NAN)
    }

    /// Solves a curve, after those that it reads.
    fn require(&mut self, id: CurveId) -> Result<(), CurveFault> {
        if self.get(id).is_some() {
            return Ok(());
        } else if let Some(first) = self.waiting.iter().position(|&waiting| waiting == id) {
            return Err(self.circle(&self.waiting[first..]));
        }
        let Some(source) = Sources { quotes: self.quotes, bare: self.bare }.of(id)? else {
            return Ok(());
        };
        let inputs = inputs(&source, id);
        self.waiting.push(id);
        inputs.iter().try_for_each(|&input| self.require(input))?;
        self.waiting.pop();

        let curve = match source {
            Source::ZeroRates(rates) => {
                let points = rates.in_years(self.bare.timeline);
                let curve = points.and_then(|points| RateCurve::new(points).map_err(reason));
                Some(curve.map_err(|problem| CurveFault::new(id, "rate", problem))?)
            }
            Source::SameAs(other) => {
                self.graph.0.push(DerivedCurve { id, inputs, pillars: Vec::new() });
                self.get(other).cloned()
            }
            Source::Instruments(mut instruments) => {
                let pillars = instruments.iter().map(|it| it.pillar).collect();
                self.graph.0.push(DerivedCurve { id, inputs, pillars });
                instruments.sort_by(|left, right| left.pillar.total_cmp(&right.pillar));
                let curve = self.bootstrap(id, &instruments)?;
                self.instruments.push((id, instruments));
                Some(curve)
            }
        };
        let place = self.place(id);
        self.solved[place] = curve;
        Ok(())
    }

    /// From instruments by rising pillar.
    fn bootstrap(&self, id: CurveId, instruments: &[QuotedFlows]) -> Result<RateCurve, CurveFault> {
        let (mut curve, mut previous) = (Bootstrap::new(id), None::<&QuotedFlows>);
        for instrument in instruments {
            let QuotedFlows { quote, flows, pillar } = instrument;
            let fault = |problem| Err(CurveFault::new(id, quote.instrument.key(), problem));
            if let Some(twin) = previous.filter(|it| pillar - it.pillar <= TIME_TOLERANCE) {
                let cause = format!("{} and {quote} both end {}", twin.quote, self.at(*pillar));
                return fault(Problem::new(cause).with_fix("remove one"));
            }
            if !curve.extend(*pillar, flows, quote.value, |curve, time| self.integral(curve, time))
            {
                return fault(unmet(quote, previous.map(|it| it.quote)));
            }
            previous = Some(instrument);
        }
        RateCurve::new(curve.zero_rates()).map_err(|error| CurveFault::new(id, "", reason(error)))
    }

    fn at(&self, time: f64) -> String {
        self.bare.date(time).map_or_else(|| format!("at {time} years"), |date| format!("on {date}"))
    }

    /// Of curves each of which waits for the next, and the last for the first.
    fn circle(&self, curves: &[CurveId]) -> CurveFault {
        let name = |id: &CurveId| match *id {
            CurveId::Index(place) => self.quotes.indices[place].index.name.to_string(),
            CurveId::Discount(currency) => match &self.bare.currencies[currency].name {
                Some(code) => format!("the {code} discount curve"),
                None => "the discount curve".to_owned(),
            },
        };
        let needed: Vec<String> = curves[1..].iter().chain(&curves[..1]).map(name).collect();
        let cause = format!(
            "the curves depend on each other in a circle: {} needs {}",
            name(&curves[0]),
            needed.join(", which needs ")
        );
        let fix =
            "give one of them quotes that need no other, such as an overnight index's own `swaps`";
        CurveFault::new(curves[0], "", Problem::new(cause).with_fix(fix))
    }
}

/// The other curves that the curve `id` reads.
fn inputs(source: &Source, id: CurveId) -> Vec<CurveId> {
    match source {
        Source::ZeroRates(_) => Vec::new(),
        Source::SameAs(other) => vec![*other],
        Source::Instruments(instruments) => {
            let mut inputs = Vec::new();
            for curve in instruments.iter().flat_map(|it| &it.flows).flat_map(Flow::curves) {
                if curve != id && !inputs.contains(&curve) {
                    inputs.push(curve);
                }
            }
            inputs
        }
    }
}

fn unmet(quote: &ParQuote, previous: Option<&ParQuote>) -> Problem {
    let [lowest, highest] = FORWARD_RATES.map(|rate| 100.0 * rate);
    let after = previous.map_or(String::new(), |previous| format!(" after {previous}"));
    Problem::new(format!(
        "{quote} cannot be met{after} by any forward rate from {lowest}% to {highest}%"
    ))
    .with_fix("check its value and its unit")
}
