//! Which of a market's curves are made from which, and so how far the move of one spreads.

/// One of a market's curves of interest rates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CurveId {
    /// That which discounts the currency of this number.
    Discount(usize),
    /// That which forecasts the index at this place.
    Index(usize),
}

/// A curve that is made from others, or solved from par quotes.
#[derive(Clone, Debug)]
pub(crate) struct DerivedCurve {
    pub(crate) id: CurveId,
    /// The other curves that it reads.
    pub(crate) inputs: Vec<CurveId>,
    /// The time of each quote's point, in the order of the quotes. A copy of its input has none.
    pub(crate) pillars: Vec<f64>,
}

/// A curve that a quote moves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MovedCurve {
    pub(crate) id: CurveId,
    /// It stays as it is up to this time.
    pub(crate) since: f64,
}

/// The derived curves, each after those that it reads.
#[derive(Clone, Debug, Default)]
pub(crate) struct CurveGraph(pub(crate) Vec<DerivedCurve>);

impl CurveGraph {
    pub(crate) fn pillars(&self, id: CurveId) -> &[f64] {
        self.0.iter().find(|curve| curve.id == id).map_or(&[], |curve| &curve.pillars)
    }

    /// `source`, and every curve that follows it.
    pub(crate) fn moved_by(&self, source: MovedCurve) -> Vec<MovedCurve> {
        let mut moved = vec![source];
        for DerivedCurve { id, inputs, pillars } in &self.0 {
            let moved_inputs = moved.iter().filter(|curve| inputs.contains(&curve.id));
            let Some(since) = moved_inputs.map(|curve| curve.since).reduce(f64::min) else {
                continue;
            };
            // An instrument reads no curve past its own pillar.
            let last_fixed = pillars.iter().copied().filter(|&it| it <= since).fold(0.0, f64::max);
            moved.push(MovedCurve {
                id: *id,
                since: if pillars.is_empty() { since } else { last_fixed },
            });
        }
        moved
    }
}
