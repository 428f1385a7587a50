//! Pieces of HTML. Text from the user passes through [`name`] or [`escape`] on its way in.

use crate::{Digits, escape};

/// Letters of an id or a name that are shown, which keeps the page's size bounded.
const NAME_LETTERS: usize = 48;
/// A figure that lacks its input.
pub(super) const MISSING: &str = "–";

/// An id or a name, escaped, and cut short if it is very long.
pub(super) fn name(text: &str) -> String {
    match text.char_indices().nth(NAME_LETTERS) {
        Some((end, _)) => escape(&text[..end]) + "…",
        None => escape(text),
    }
}

pub(super) fn amount(digits: Digits, figure: impl Into<Option<f64>>) -> String {
    figure.into().map_or(MISSING.into(), |figure| digits.format(figure).replacen('-', "−", 1))
}

pub(super) fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

/// A count and its noun, such as "1 trade" or "1,000 trades".
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", Digits::term(count as f64), if count == 1 { "" } else { "s" })
}

/// A day if there is one, or else the time in years.
pub(super) fn when(date: Option<&str>, time: f64) -> String {
    date.map_or_else(|| format!("{time:.2} y"), escape)
}

pub(super) fn note(page: &mut String, html: &str) {
    page.extend(["<p class=\"note\">", html, "</p>\n"]);
}

/// The columns of a table.
pub(super) struct Columns<'a, const N: usize> {
    pub(super) headers: [&'a str; N],
    /// How many of the first columns hold text, and are set to the left.
    pub(super) text: usize,
    /// The text columns that a narrow screen leaves out, to bring the figures into view.
    pub(super) minor: &'a [usize],
}

/// A table that scrolls under its header.
pub(super) fn table<const N: usize>(
    page: &mut String,
    Columns { headers, text, minor }: Columns<N>,
    rows: impl Iterator<Item = [String; N]>,
) {
    let rows: Vec<_> = rows.collect();
    // A column with no figure at all, such as CVA with no credit curve, only takes up room.
    let shown: Vec<_> = (0..N).filter(|&at| rows.iter().any(|row| row[at] != MISSING)).collect();
    let class = |column: usize| match column {
        _ if minor.contains(&column) => " class=\"text minor\">",
        _ if column < text => " class=\"text\">",
        _ => ">",
    };
    page.push_str("<div class=\"scroll\"><table><thead><tr>");
    for &column in &shown {
        page.extend(["<th", class(column), headers[column], "</th>"]);
    }
    page.push_str("</tr></thead><tbody>\n");
    for row in &rows {
        page.push_str("<tr>");
        for &column in &shown {
            page.extend(["<td", class(column), &row[column], "</td>"]);
        }
        page.push_str("</tr>\n");
    }
    page.push_str("</tbody></table></div>\n");
}

/// Terms and their descriptions, in a card.
pub(super) fn terms<'a>(page: &mut String, entries: impl IntoIterator<Item = (&'a str, String)>) {
    page.push_str("<div class=\"card\"><dl>\n");
    for (term, html) in entries {
        page.extend(["<dt>", term, "</dt><dd>", &html, "</dd>\n"]);
    }
    page.push_str("</dl></div>\n");
}

/// The shape of a profile of `(time, exposure)`, in the space of a table cell.
pub(super) fn sparkline(points: &[(f64, f64)]) -> String {
    let end = points.last().map_or(0.0, |point| point.0);
    let peak = points.iter().fold(0.0, |peak, point| point.1.max(peak));
    let mut svg = String::from("<svg viewBox=\"0 0 336 80\" aria-hidden=\"true\"><path d=\"M2 78");
    for group in points.chunks(points.len().div_ceil(30).max(1)) {
        let &(time, height) = group.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or(&group[0]);
        // A cast takes the NaN of an empty profile to zero.
        let (x, y) = ((332.0 * time / end) as u16, (74.0 * height / peak) as u8);
        svg.push_str(&format!(" {} {}", x.saturating_add(2), 78u8.saturating_sub(y)));
    }
    svg + "H334V78Z\"/></svg>"
}
