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
    let file::Text { text, assumed_at } = file::decode(bytes, format.encoding)?;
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

/// The sheet that the book names, or else the only visible one with the right header.
fn choose_sheet(
    workbook: &mut Workbook,
    columns: &[Column],
    format: &Format,
    findings: &mut Findings,
) -> Result<String, Problem> {
    let sheets = workbook.names();
    let names: Vec<&str> = sheets.iter().map(|(name, _)| name.as_str()).collect();
    if let Some(name) = named_sheet(workbook, format)? {
        return Ok(name);
    }
    let (mut complete, mut passed_over, mut closest) =
        (Vec::new(), Vec::new(), (0, names.first().copied()));
    for (name, visible) in &sheets {
        let top = Grid::Sheet(workbook.top(name, SEARCH_DEPTH)?);
        match Header::find(&top, columns, format) {
            Some(header) if header.is_complete(columns) && *visible => complete.push(name),
            // With a misspelt heading, a sheet of trades must not be passed over in silence.
            Some(header) => {
                passed_over.push(name);
                closest = closest.max((header.score(), Some(name)));
            }
            None => {}
        }
    }
    let to_choose = format!("set `sheet` under [{}] in the book", format.name);
    match complete[..] {
        [] => closest.1.map(str::to_owned).ok_or_else(|| Problem::new("has no worksheet")),
        [name] => {
            for other in passed_over {
                let (other, name) = (quoted(other), quoted(name));
                findings.warn(
                    "",
                    format_args!(
                        "the sheet {other} is not read, only {name}; to confirm that, {to_choose}"
                    ),
                );
            }
            Ok(name.clone())
        }
        _ => {
            let names = listing(complete.iter().map(|name| quoted(name)), "and");
            Err(Problem::new(format!(
                "is ambiguous: the sheets {names} all have the right columns"
            ))
            .with_fix(to_choose))
        }
    }
}
