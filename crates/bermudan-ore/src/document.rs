//! From a file to a tree of elements, within limits.

use std::cell::RefCell;
use std::io::Read;
use std::path::Path;

use bermudan_input::file::{self, Text};
use bermudan_input::table::Format;
use bermudan_input::{Cell, Encoding, Notation, Problem};

/// The largest file, in bytes. Its tree takes about ten times as much memory.
pub const MAX_BYTES: u64 = 128 << 20;
/// The most elements that may lie one inside another. ORE's own files have about ten.
pub const MAX_DEPTH: usize = 64;
/// The most elements and runs of text.
const MAX_NODES: u32 = 20_000_000;
/// The bytes at the top of a file that show whether it is XML, and declare its encoding.
const TOP: usize = 4096;

/// A parsed XML file.
pub struct Document<'a> {
    pub(crate) tree: roxmltree::Document<'a>,
    /// The offset at which each line starts, in the text that was parsed.
    lines: Vec<usize>,
    /// The lines before that text.
    skipped: usize,
    /// Whether each node has been read.
    pub(crate) is_read: RefCell<Vec<bool>>,
    pub(crate) notation: Notation,
}

/// The top of a file without byte-order marks, and without the zeros of UTF-16.
fn ascii_top(bytes: &[u8]) -> String {
    let top = bytes.iter().take(TOP).filter(|byte| byte.is_ascii() && **byte != 0);
    top.map(|&byte| char::from(byte)).collect()
}

/// Whether the file at `path` is XML, by its first bytes or else its extension.
pub fn is_xml(path: &Path) -> bool {
    let mut top = Vec::new();
    // Reading a pipe would use up what it carries.
    let file =
        Some(path).filter(|path| path.is_file()).and_then(|path| std::fs::File::open(path).ok());
    match file.map(|file| file.take(TOP as u64).read_to_end(&mut top)) {
        Some(Ok(1..)) => {
            let top = ascii_top(&top);
            ["<?xml", "<!", "<Portfolio", "<Trade", "<Netting"]
                .iter()
                .any(|start| top.trim_start().starts_with(start))
        }
        _ => path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml")),
    }
}

/// The text of an XML file. Its encoding is that of its byte-order mark, else of `format`, else
/// the one that it declares.
///
/// # Errors
/// If the file is missing, unreadable, too large or not text.
pub fn read(path: &Path, format: &Format) -> Result<Text, Problem> {
    let bytes = file::read(path, MAX_BYTES)?;
    let top = ascii_top(&bytes);
    let declaration = top.trim_start().strip_prefix("<?xml").and_then(|rest| rest.split_once("?>"));
    let name = declaration
        .and_then(|(inside, _)| inside.split_once("encoding")?.1.split(['"', '\'']).nth(1));
    // An editor that saves a file in another encoding leaves the declaration as it was. Unicode
    // shows itself, so only a code page needs to be declared.
    let is_unicode = bytes.contains(&0) || std::str::from_utf8(&bytes).is_ok();
    let name = name.filter(|name| !is_unicode && !name.to_ascii_lowercase().starts_with("utf"));
    let declared = name.map(|name| Encoding::named(Cell::text(name))).transpose();
    file::decode(bytes, format.encoding.map_or(declared, |stated| Ok(Some(stated)))?)
}

impl<'a> Document<'a> {
    /// Parses `text`. `format` may set the order of its dates.
    ///
    /// # Errors
    /// If it is not well-formed, has a document type, or is past a limit.
    pub fn parse(text: &'a str, format: &Format) -> Result<Self, Problem> {
        file::check_size(text.len() as u64, MAX_BYTES)?;
        // ORE allows blank lines before the declaration, and XML does not.
        let xml = text.trim_start();
        let skipped = text[..text.len() - xml.len()].matches('\n').count();
        let lines: Vec<usize> =
            [0].into_iter().chain(xml.match_indices('\n').map(|(at, _)| at + 1)).collect();
        let place = |line: usize| format!("line {}", skipped + line);
        check_markup(xml).map_err(|(offset, problem)| {
            problem.at(place(lines.partition_point(|&start| start <= offset)))
        })?;
        let options = roxmltree::ParsingOptions { nodes_limit: MAX_NODES, ..Default::default() };
        let tree =
            roxmltree::Document::parse_with_options(xml, options).map_err(|error| match error {
                roxmltree::Error::NodesLimitReached => Problem::new(format!(
                    "has more than the limit of {MAX_NODES} elements and runs of text"
                )),
                roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
                    Problem::new("is not valid XML: it ends before its elements are closed")
                }
                _ => Problem::new(format!("is not valid XML: {error}"))
                    .at(place(error.pos().row as usize)),
            })?;
        let is_read = RefCell::new(vec![false; tree.descendants().count()]);
        let elements = tree.descendants().filter(roxmltree::Node::is_element);
        let dates = elements.flat_map(|node| {
            let own = node.text().filter(|_| node.tag_name().name().ends_with("Date"));
            own.into_iter().chain(node.attribute("startDate"))
        });
        let notation = Notation::day_first(dates, format);
        Ok(Self { tree, lines, skipped, is_read, notation })
    }

    /// What had to be assumed of the dates that have been read, for the user to check.
    pub fn assumptions(&self) -> impl Iterator<Item = &String> {
        self.notation.assumptions()
    }

    /// The line of a byte of the text, from 1.
    pub(crate) fn line_at(&self, offset: usize) -> usize {
        self.skipped + self.lines.partition_point(|&start| start <= offset)
    }
}

/// Refuses a document type, and nesting past the limit, before the parser recurses into it. The
/// error has the offset of the markup at fault.
fn check_markup(xml: &str) -> Result<(), (usize, Problem)> {
    const OPAQUE: [(&str, &str); 3] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
    let (mut depth, mut at) = (0usize, 0);
    while let Some(found) = xml[at..].find('<') {
        at += found;
        let markup = &xml[at..];
        let length =
            if let Some((open, close)) = OPAQUE.iter().find(|(open, _)| markup.starts_with(open)) {
                markup[open.len()..].find(close).map(|end| open.len() + end)
            } else if markup.starts_with("<!") {
                let problem = Problem::new("has a document type, and no entity is expanded");
                return Err((at, problem.with_fix("remove the DOCTYPE")));
            } else {
                let end = tag_end(markup);
                if markup.starts_with("</") {
                    depth = depth.saturating_sub(1);
                } else if end.is_some_and(|end| !markup[..end].ends_with('/')) {
                    depth += 1;
                }
                end
            };
        if depth > MAX_DEPTH {
            return Err((
                at,
                Problem::new(format!("nests elements past the limit of {MAX_DEPTH}")),
            ));
        }
        // The parser says what is wrong with markup that never ends.
        let Some(length) = length else { break };
        at += length;
    }
    Ok(())
}

/// The offset of the `>` that ends a tag, outside the quotes of its attributes.
fn tag_end(tag: &str) -> Option<usize> {
    let mut quote = None;
    tag.bytes().position(|byte| {
        match quote {
            Some(open) if byte == open => quote = None,
            None if byte == b'"' || byte == b'\'' => quote = Some(byte),
            _ => {}
        }
        quote.is_none() && byte == b'>'
    })
}
