//! Everything that is drawn as a series, with the name and look that it has in every figure.

use bermudan_lsm::Interpolation;
use bermudan_report::{Colour, Marker, Series};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    Cos,
    RlnnOpt,
    Rlnn,
    /// The ablation: the start of RLNN-OPT with the optimiser of RLNN, and the other way round.
    StartOnly,
    OptimiserOnly,
    /// RLNN-OPT without its stopping rule.
    Unstopped,
    Hedge,
    Lsm2001,
    /// The paper's LSM, on exercise dates alone.
    Lsm,
    /// The paper's LSM, with a scheme between them.
    Scheme(Interpolation),
}

impl Method {
    pub(super) fn name(self) -> &'static str {
        self.look().0
    }

    /// A line in the method's colour.
    pub(super) fn line(self, points: impl IntoIterator<Item = (f64, f64)>) -> Series {
        let (name, colour, _) = self.look();
        let line = Series::line(name, points).colour(colour);
        match self {
            Self::Hedge | Self::Lsm2001 | Self::Unstopped => line.dashed(),
            Self::StartOnly | Self::OptimiserOnly => line.dotted(),
            _ => line,
        }
    }

    /// A line with the method's mark on each point.
    pub(super) fn marked(self, points: impl IntoIterator<Item = (f64, f64)>) -> Series {
        self.line(points).marker(self.look().2)
    }

    fn look(self) -> (&'static str, Colour, Marker) {
        use {Colour::*, Interpolation::*, Marker::*};
        match self {
            Self::Cos => ("COS", Black, Square),
            Self::RlnnOpt => ("RLNN-OPT", Blue, Circle),
            Self::Rlnn => ("RLNN", Purple, Square),
            Self::StartOnly => ("new start only", Grey, Triangle),
            Self::OptimiserOnly => ("new optimiser only", Sky, Diamond),
            Self::Unstopped => ("RLNN-OPT, no stopping rule", Blue, Triangle),
            Self::Hedge => ("hedge (addition)", Green, Diamond),
            Self::Lsm2001 => ("LSM 2001 (addition)", Orange, Square),
            Self::Lsm => ("LSM", Vermilion, Triangle),
            Self::Scheme(OptionValue) => ("LSM, option values", Vermilion, Triangle),
            Self::Scheme(ContinuationValue) => ("LSM, continuation values", Sky, Square),
            Self::Scheme(Parameters) => ("LSM, parameters", Purple, Diamond),
            Self::Scheme(_) => ("LSM, true fit", Grey, Circle),
        }
    }
}
