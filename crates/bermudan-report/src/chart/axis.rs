//! Axis ranges, round ticks and their labels.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

/// Beyond these sizes a range's width, or a tick's step, would overflow or lose its digits.
const LARGEST: f64 = 1e300;
const SMALLEST: f64 = 1e-300;

/// What the caller asked of an axis.
#[derive(Clone, Debug, Default)]
pub(super) struct Scale {
    pub(super) label: String,
    pub(super) log: bool,
    pub(super) from_zero: bool,
    pub(super) range: Option<(f64, f64)>,
}

impl Scale {
    /// Where `value` lies along the axis, if the axis can show it.
    pub(super) fn place(&self, value: f64) -> Option<f64> {
        let place = if self.log { value.log10() } else { value };
        (place.abs() <= LARGEST).then_some(place)
    }

    /// An axis over `values` with about `ticks` ticks.
    pub(super) fn fit(&self, values: impl Iterator<Item = f64>, ticks: u32) -> Axis {
        let fixed = self.range.and_then(|(low, high)| self.place(low).zip(self.place(high)));
        let fixed = fixed.filter(|(low, high)| low < high);
        let zero = (self.from_zero && !self.log).then_some(0.0);
        let places = values.filter_map(|value| self.place(value)).chain(zero);
        let extent = places.map(|at| (at, at)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (mut low, mut high) = fixed.or(extent).unwrap_or((0.0, 1.0));
        let size = if self.log { 1.0 } else { low.abs().max(high.abs()) };
        if size < SMALLEST {
            (low, high) = (0.0, 1.0);
        } else if high - low < 1e-9 * size {
            (low, high) = (low - 0.1 * size, high + 0.1 * size);
        }
        let ticks = f64::from(ticks.clamp(2, 12));
        if fixed.is_none() {
            let margin = 0.03 * (high - low);
            low -= if low == 0.0 && !self.log { 0.0 } else { margin };
            high += margin;
        }
        let ticks =
            if self.log { log_ticks(low, high, ticks) } else { linear_ticks(low, high, ticks) };
        Axis { low, high, ticks }
    }
}

/// A range of places, with labelled ticks.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub(super) low: f64,
    pub(super) high: f64,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    pub(super) fn longest_label(&self) -> usize {
        self.ticks.iter().map(|(_, label)| label.chars().count()).max().unwrap_or(0)
    }

    pub(super) fn contains(&self, place: f64) -> bool {
        (self.low..=self.high).contains(&place)
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, place: &f64, (first, last): (i32, i32)) -> i32 {
        let fraction = ((place - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        first + (fraction * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let minor = hint.weight().allow_light_points();
        self.ticks.iter().filter(|_| !minor).map(|&(place, _)| place).collect()
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, place: &f64) -> String {
        let tick = self.ticks.iter().find(|tick| tick.0 == *place);
        tick.map(|(_, label)| label.clone()).unwrap_or_default()
    }
}

/// Multiples of 1, 2, 2.5 or 5 times a power of ten, all labelled with the same unit and digits.
fn linear_ticks(low: f64, high: f64, count: f64) -> Vec<(f64, String)> {
    let rough = (high - low) / count;
    let power = rough.log10().floor() as i32;
    let (step, last_digit) = [(1.0, 0), (2.0, 0), (2.5, -1), (5.0, 0), (10.0, 1)]
        .map(|(factor, shift)| (factor * 10f64.powi(power), power + shift))
        .into_iter()
        .find(|&(step, _)| step >= rough)
        .unwrap_or((rough, power));
    let size = (low.abs().max(high.abs()).log10().floor()) as i32;
    let (unit, suffix) = match size {
        -3..=3 => (0, String::new()),
        4..=5 => (3, "k".into()),
        6..=8 => (6, "M".into()),
        9..=11 => (9, "bn".into()),
        _ => (size, format!("e{size}")),
    };
    let decimals = (unit - last_digit).max(0) as usize;
    let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
    let tick = |multiple: i64| {
        let value = multiple as f64 * step;
        let scaled = value / 10f64.powi(unit);
        let label = if multiple == 0 { "0".into() } else { format!("{scaled:.decimals$}{suffix}") };
        (value, label.replace('-', "−"))
    };
    multiples.map(tick).collect()
}

/// Powers of ten; over a short range also their doubles and halves, or plain round numbers.
fn log_ticks(low: f64, high: f64, count: f64) -> Vec<(f64, String)> {
    if high - low < 1.0 && high < LARGEST.log10() && low > SMALLEST.log10() {
        let ticks = linear_ticks(10f64.powf(low), 10f64.powf(high), count);
        return ticks.into_iter().map(|(value, label)| (value.log10(), label)).collect();
    }
    let digits: &[u8] = if 3.0 * (high - low) <= count + 2.0 { &[1, 2, 5] } else { &[1] };
    let stride = ((high - low) / (count + 2.0)).ceil().max(1.0) as i32;
    let plain = low > -4.0 && high < 5.0;
    let powers = (low.floor() as i32..=high.ceil() as i32).filter(|power| power % stride == 0);
    powers
        .flat_map(|power| digits.iter().map(move |&digit| (power, f64::from(digit))))
        .map(|(power, digit)| {
            let label = if plain {
                format!("{:.*}", (-power).max(0) as usize, digit * 10f64.powi(power))
            } else {
                format!("{digit}e{power}").replace('-', "−")
            };
            (f64::from(power) + digit.log10(), label)
        })
        .filter(|(place, _)| (low..=high).contains(place))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(log: bool, low: f64, high: f64) -> String {
        let axis = Scale { log, ..Scale::default() }.fit([low, high].into_iter(), 5);
        axis.ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_alike() {
        assert_eq!(labels(false, 0.0, 1.0), "0 0.25 0.50 0.75 1.00");
        assert_eq!(labels(false, -30_000.0, 50_000.0), "−20k 0 20k 40k");
        assert_eq!(labels(false, 0.0, 2.1e6), "0 0.5M 1.0M 1.5M 2.0M");
        assert_eq!(labels(false, 0.0, 4e-5), "0 1e−5 2e−5 3e−5 4e−5");
        assert_eq!(labels(true, 1e-7, 1e-3), "1e−7 1e−6 1e−5 1e−4 1e−3");
        assert_eq!(labels(true, 1.0, 30.0), "1 2 5 10 20");
    }
}
