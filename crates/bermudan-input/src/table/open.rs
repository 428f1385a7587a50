//! From a file to the grid that holds its table.

use std::path::Path;

use jiff::civil::Date;

use super::delimited::{DELIMITERS, Delimited};
use super::grid::Grid;
use super::header::{Header, SEARCH_DEPTH};
use super::workbook::Workbook;
use super::{Column, EPOCH, Format};
use crate::Problem;
use crate::file::{self, MAX_FILE};
use crate::findings::Findings;
use crate::note::Understood;
use crate::words::{Names, listing, quoted, suggestion};

/// The grid, and the day that its serial numbers count from.
pub(super) fn grid(
    path: &Path,
    limit: u64,
    columns: &[Column],
    format: &Format,
    findings: &mut Findings,
) -> Result<(Grid<'static>, Date), Problem> {
    let bytes = file::read(path, limit)?;
    if Workbook::recognise(&bytes)? {
        file::check_size(bytes.len() as u64, MAX_FILE)?;
        let mut workbook = Workbook::new(bytes)?;
        let name = choose_sheet(&mut workbook, columns, format, findings)?;
        findings.note("", Understood::Sheet(name.clone()));
        return Ok((Grid::Sheet(workbook.sheet(&name)?), workbook.epoch()));
    }
    let text = only_section(text(bytes, format, findings)?, format.section)?;
    // The delimiter is the one under which the header names the most columns.
    let top = &text[..text.floor_char_boundary(1 << 20)];
    let score = |&delimiter: &u8| {
        let grid = Grid::Delimited(Delimited { text: top.to_owned(), delimiter });
        Header::find(&grid, columns, format).map_or(0, |header| header.score())
    };
    let delimiter = DELIMITERS.into_iter().rev().max_by_key(score).unwrap_or(b',');
    findings.note("", Understood::Delimiter(delimiter.into()));
    let mut delimited = Delimited { text, delimiter };
    delimited.close_up_quotes();
    Ok((Grid::Delimited(delimited), EPOCH))
}

/// The text with the lines of other sections left blank, so that rows keep their numbers.
fn only_section(text: String, section: Option<&str>) -> Result<String, Problem> {
    fn start(line: &str) -> [&str; 2] {
        let mut cells = line.split([',', ';', '\t']).map(|cell| cell.trim_matches('"'));
        [(); 2].map(|()| cells.next().unwrap_or_default())
    }
    let is_sectioned = text.lines().next().is_some_and(|first| start(first)[1] == "Header");
    let Some(section) = section.filter(|_| is_sectioned) else { return Ok(text) };
    if !text.lines().any(|line| start(line) == [section, "Header"]) {
        return Err(Problem::new(format!("is a statement with no section {}", quoted(section))));
    }
    let is_kept = |line: &str| [[section, "Header"], [section, "Data"]].contains(&start(line));
    Ok(text.lines().flat_map(|line| [if is_kept(line) { line } else { "" }, "\n"]).collect())
}

/// A text file's contents, with a warning if its encoding is a guess.
pub(super) fn text(
    bytes: Vec<u8>,
    format: &Format,
    findings: &mut Findings,
) -> Result<String, Problem> {
    let file::Text { text, encoding, assumed_at } = file::decode(bytes, format.encoding)?;
    findings.note("", Understood::Encoding(encoding));
    if let Some(line) = assumed_at {
        let doubt = format!(
            "is not UTF-8, so the file is read as Windows-1252; if names look wrong, set `encoding` under [{}] in the book",
            format.name
        );
        findings.warn(format_args!("row {line}"), doubt);
    }
    Ok(text)
}

/// The sheet that the book names, if it names one.
pub(super) fn named_sheet(workbook: &Workbook, format: &Format) -> Result<Option<String>, Problem> {
    let Some(wanted) = &format.sheet else { return Ok(None) };
    let sheets = workbook.names();
    let names: Vec<&str> = sheets.iter().map(|(name, _)| name.as_str()).collect();
    let found = Names::new(names.iter().copied()).find(wanted).ok_or_else(|| {
        Problem::new(format!("has no sheet {}", quoted(wanted)))
            .with_fix(suggestion(wanted, &names))
    });
    Ok(Some(names[found?].to_owned()))
}

/// A worksheet that has some of the wanted columns.
struct Candidate<'a> {
    name: &'a str,
    is_visible: bool,
    is_complete: bool,
    score: usize,
}

/// The sheet that the book names, or else the only visible one with the right header.
///
/// A hidden sheet often holds old rows. So it is read only if no visible one has any header, and
/// never in place of one whose header has a slip.
fn choose_sheet(
    workbook: &mut Workbook,
    columns: &[Column],
    format: &Format,
    findings: &mut Findings,
) -> Result<String, Problem> {
    if let Some(name) = named_sheet(workbook, format)? {
        return Ok(name);
    }
    let sheets = workbook.names();
    let mut candidates = Vec::new();
    for (name, is_visible) in &sheets {
        let top = Grid::Sheet(workbook.top(name, SEARCH_DEPTH)?);
        candidates.extend(Header::find(&top, columns, format).map(|header| Candidate {
            name,
            is_visible: *is_visible,
            is_complete: header.is_complete(columns),
            score: header.score(),
        }));
    }
    let to_choose = format!("set `sheet` under [{}] in the book", format.name);
    let right = || candidates.iter().filter(|sheet| sheet.is_visible && sheet.is_complete);
    if right().count() > 1 {
        let names = listing(right().map(|sheet| quoted(sheet.name)), "and");
        let cause = format!("is ambiguous: the sheets {names} all have the right columns");
        return Err(Problem::new(cause).with_fix(to_choose));
    }
    let rank = |sheet: &&Candidate| (sheet.is_visible, sheet.is_complete, sheet.score);
    let Some(chosen) = candidates.iter().max_by_key(rank) else {
        let first = sheets.iter().find(|(_, is_visible)| *is_visible).or(sheets.first());
        return first.map(|(name, _)| name.clone()).ok_or_else(|| Problem::new("has no worksheet"));
    };
    let name = quoted(chosen.name);
    if !chosen.is_visible {
        let warning = format!("the sheet {name} is hidden, but no other has such columns");
        findings.warn("", format_args!("{warning}; to confirm that it is the one, {to_choose}"));
    }
    for other in candidates.iter().filter(|other| other.name != chosen.name) {
        let hidden = if other.is_visible { "" } else { "hidden " };
        let warning = format!("the {hidden}sheet {} is not read, only {name}", quoted(other.name));
        findings.warn("", format_args!("{warning}; to confirm that, {to_choose}"));
    }
    Ok(chosen.name.to_owned())
}
