use plotters::drawing::DrawingAreaErrorKind;

/// The drawing library refused a chart.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a chart could not be drawn: {0}")]
pub struct Error(String);

impl Error {
    pub(crate) fn drawing(cause: DrawingAreaErrorKind<std::io::Error>) -> Self {
        Self(cause.to_string())
    }
}
