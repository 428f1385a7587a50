//! Line and scatter charts as SVG.

mod axis;
mod canvas;
mod figure;
mod panel;
mod series;

pub use figure::Figure;
pub use panel::Chart;
pub use series::{Colour, Marker, Series};

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(points: &[(f64, f64)]) -> String {
        Chart::new("t").series(Series::line("s", points.iter().copied())).to_svg().unwrap()
    }

    /// The vertices of each line in the palette's first colour, the legend's sample aside.
    fn vertices(svg: &str) -> Vec<usize> {
        let lines = svg.split("<polyline").filter(|tag| tag.starts_with(" stroke=\"#0072B2\""));
        let mut counts: Vec<_> =
            lines.map(|tag| tag.split("/>").next().unwrap().matches(',').count()).collect();
        counts.pop();
        counts
    }

    #[test]
    fn escapes_every_text() {
        let text = "<b a=\"1\">&\u{0}";
        let chart = Chart::new(text).x_label(text).y_label(text);
        let svg = Figure::new([chart.series(Series::line(text, [(0.0, 1.0)]))]).title(text);
        let svg = svg.to_svg().unwrap();
        assert!(!svg.contains("<b ") && !svg.contains('\u{0}'));
        assert_eq!(svg.matches("&lt;b a=&quot;1&quot;&gt;&amp;").count(), 6, "{svg}");
    }

    #[test]
    fn a_missing_point_breaks_the_line() {
        let svg = drawn(&[(0.0, 1.0), (1.0, 2.0), (2.0, f64::NAN), (3.0, 1.0), (4.0, 3.0)]);
        assert_eq!(vertices(&svg), [2, 2]);
    }

    #[test]
    fn a_long_line_is_thinned_and_keeps_its_spike() {
        let mut points: Vec<_> = (0..100_000).map(|at| (f64::from(at), 1.0)).collect();
        let flat = drawn(&points);
        assert!(flat.len() < 20_000, "{} bytes", flat.len());
        points[50_001].1 = 1.05;
        let heights = |svg: &str| {
            let line = svg.split("<polyline stroke=\"#0072B2\"").nth(1).unwrap();
            let pairs = line.split("/>").next().unwrap().split(' ');
            let mut heights: Vec<_> = pairs.filter_map(|pair| pair.split_once(',')).collect();
            heights.dedup_by_key(|pair| pair.1.trim_end_matches('"'));
            heights.len()
        };
        assert_eq!((heights(&flat), heights(&drawn(&points))), (1, 3));
    }

    #[test]
    fn draws_any_numbers() {
        let hard = [0.0, -1.0, 1.0, 1.0 + 1e-15, 5e-324, f64::MAX, f64::MIN, f64::NAN];
        for a in hard {
            for b in hard {
                let series = Series::line("s", [(a, b), (b, a)]).band([(a, a, b), (b, b, a)]);
                let chart = Chart::new("t").series(series.marker(Marker::Diamond));
                let logs = chart.clone().log_x().log_y();
                let ranged = chart.clone().y_range(a, b);
                let figure = Figure::new([chart, logs, ranged]).columns(usize::MAX);
                let svg = figure.panel_size(0, u32::MAX).to_svg().unwrap();
                assert!(!svg.contains("NaN") && svg.len() < 40_000, "{a} {b}");
            }
        }
        assert!(Figure::new([]).columns(0).to_svg().is_ok());
    }
}
