/// How to round figures that stand together, so that their decimal points line up.
///
/// ```
/// use bermudan_report::Digits;
///
/// let digits = Digits::of([-12_345.678, 0.5], 6);
/// assert_eq!(digits.format(-12_345.678), "-12,345.7");
/// assert_eq!(digits.format(-0.01), "0.0");
/// assert_eq!(Digits::spanning([-12_345.678, 0.5], 6).format(0.5), "0.500");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Digits {
    decimals: usize,
}

/// More decimals than this, or more digits before the point, read better with an exponent.
const MOST: usize = 15;

impl Digits {
    /// The decimals that give the largest of `figures` this many `significant` digits.
    pub fn of(figures: impl IntoIterator<Item = f64>, significant: u8) -> Self {
        let sizes = figures.into_iter().map(f64::abs).filter(|size| size.is_finite());
        let largest = sizes.fold(0.0, f64::max);
        let decimals = f64::from(significant) - 1.0 - largest.log10().floor();
        Self { decimals: if largest == 0.0 { 0 } else { decimals.max(0.0) as usize } }
    }

    /// As [`of`](Self::of), with up to four more decimals to keep three digits of the smallest.
    /// A figure under a hundred-millionth of the largest counts as zero.
    pub fn spanning(figures: impl IntoIterator<Item = f64>, significant: u8) -> Self {
        let sizes: Vec<_> =
            figures.into_iter().map(f64::abs).filter(|size| size.is_finite()).collect();
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        let smallest =
            sizes.into_iter().filter(|&size| size > 1e-8 * largest).fold(largest, f64::min);
        let least = Self::of([largest], significant).decimals;
        Self { decimals: Self::of([smallest], 3).decimals.clamp(least, least + 4) }
    }

    /// `figure` with commas between its thousands, and no sign if it rounds to zero.
    pub fn format(self, figure: f64) -> String {
        if self.decimals > MOST || !(0.0..1e15).contains(&figure.abs()) {
            return format!("{:.4e}", figure + 0.0);
        }
        let mut text = format!("{:.*}", self.decimals, figure.abs());
        let whole = text.find('.').unwrap_or(text.len());
        for at in (1..whole).rev().filter(|at| (whole - at).is_multiple_of(3)) {
            text.insert(at, ',');
        }
        if figure < 0.0 && text.bytes().any(|digit| digit > b'0') {
            text.insert(0, '-');
        }
        text
    }

    /// A term that the user typed, such as a strike: up to eight digits, with no trailing zeros.
    pub fn term(figure: f64) -> String {
        let text = Self::of([figure], 8).format(figure);
        if text.contains('.') && !text.contains('e') {
            return text.trim_end_matches('0').trim_end_matches('.').to_owned();
        }
        text
    }
}
