//! From a path to bytes, and from bytes to text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Problem;
use crate::encoding::Family;
use crate::memory;

/// The largest document, ordinary table or workbook, in bytes.
pub const MAX_FILE: u64 = 512 << 20;
/// The largest scenarios file, in bytes.
pub const MAX_SCENARIOS_FILE: u64 = 4 << 30;

/// Passes a size within `limit`, both in bytes.
///
/// # Errors
/// If it is larger.
pub fn check_size(bytes: u64, limit: u64) -> Result<(), Problem> {
    if bytes <= limit {
        return Ok(());
    }
    Err(Problem::new(format!("is larger than the limit of {} MiB", limit >> 20)))
}

/// The whole of a file, or of a pipe, of at most `limit` bytes.
///
/// # Errors
/// If it is missing, unreadable, a folder, or too large for `limit` or for the memory.
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>, Problem> {
    let unreadable = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => Problem::new("there is no such file"),
        _ => Problem::new(format!("cannot be read: {error}")),
    };
    if path.is_dir() {
        return Err(Problem::new("is a folder, not a file"));
    }
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    check_size(size, limit)?;
    memory::check("its contents", size as f64).map_err(Problem::new)?;
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check_size(bytes.len() as u64, limit)?;
    Ok(bytes)
}

/// A file's text, with every line ending in `\n`.
pub struct Text {
    /// Without any byte-order mark.
    pub text: String,
    /// The name of the encoding that it was read in.
    pub encoding: &'static str,
    /// The first line that is not ASCII, if Windows-1252 was assumed for want of better.
    pub assumed_at: Option<usize>,
}

/// Decodes by the byte-order mark, else as `stated`, else as UTF-16, UTF-8 or Windows-1252.
///
/// # Errors
/// If the bytes are not text, or not valid in the encoding that is marked or stated.
pub fn decode(bytes: Vec<u8>, stated: Option<crate::Encoding>) -> Result<Text, Problem> {
    let line_at = |bytes: &[u8], at| 1 + bytes[..at].iter().filter(|&&byte| byte == b'\n').count();
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let mut assumed_at = None;
    let (own_text, stated) = match (bytes.first_chunk(), stated.filter(|_| marked.is_none())) {
        (Some([0xff, 0xfe, 0, 0]), _) => (utf32(&bytes, false), None),
        (Some([0, 0, 0xfe, 0xff]), _) => (utf32(&bytes, true), None),
        (_, Some(crate::Encoding(Family::Utf32 { big_endian }))) => {
            let text = utf32(&bytes, big_endian);
            (Some(text.ok_or_else(|| Problem::new("is not valid UTF-32"))?), None)
        }
        (_, Some(crate::Encoding(Family::Dos(upper)))) => (Some(code_page(&bytes, upper)), None),
        (_, Some(crate::Encoding(Family::Web(encoding)))) => (None, Some(encoding)),
        (_, None) => (None, None),
    };
    let known = marked.or(stated).or_else(|| unmarked_utf16(&bytes));
    let mut name = known.unwrap_or(UTF_8).name();
    let text = match (own_text, known) {
        (Some(text), _) => {
            name = if bytes.contains(&0) { "UTF-32" } else { "a DOS code page" };
            text
        }
        (None, Some(encoding)) if encoding != UTF_8 => match encoding.decode(&bytes) {
            (text, _, false) => text.into_owned(),
            _ => return Err(misencoded(encoding)),
        },
        (None, utf8) => match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(error) => {
                let line = line_at(error.as_bytes(), error.utf8_error().valid_up_to());
                if utf8.is_some() || is_mostly_utf8(error.as_bytes()) {
                    return Err(misencoded(UTF_8).at(format_args!("line {line}")));
                }
                (assumed_at, name) = (Some(line), WINDOWS_1252.name());
                WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned()
            }
        },
    };
    let text = with_plain_lines(text);
    if text.contains('\0') {
        return Err(Problem::new("is not a text file"));
    }
    Ok(Text { text, encoding: name, assumed_at })
}

fn misencoded(encoding: &'static Encoding) -> Problem {
    Problem::new(format!("is not valid {}", encoding.name())).with_fix("save it again as UTF-8")
}

/// As a file is that had a few rows pasted in from another. Under any one encoding, the same name
/// in its two parts would read as two names.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += chunk.invalid().len();
    }
    valid >= invalid
}

/// Latin text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(512)];
    let zeros = |side: usize| start.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    match [zeros(0), zeros(1)].map(|zeros| zeros > start.len() / 4) {
        [true, false] => Some(UTF_16BE),
        [false, true] => Some(UTF_16LE),
        _ => None,
    }
}

fn utf32(bytes: &[u8], big_endian: bool) -> Option<String> {
    let (units, []) = bytes.as_chunks::<4>() else { return None };
    let code = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    units.iter().map(|&unit| char::from_u32(code(unit))).collect()
}

/// Text in a code page that is ASCII below 128, and has the characters of `upper` from there.
fn code_page(bytes: &[u8], upper: &str) -> String {
    let characters: Vec<char> = (0..128).map(char::from).chain(upper.chars()).collect();
    bytes.iter().map(|&byte| characters[usize::from(byte)]).collect()
}

/// Drops byte-order marks and end-of-file padding, and makes every line end in `\n`.
fn with_plain_lines(mut text: String) -> String {
    text.truncate(text.trim_end_matches(['\0', '\u{1a}']).len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    if !text.contains('\r') {
        return text;
    }
    // In place, since a scenarios file can fill much of the memory.
    let mut bytes = text.into_bytes();
    let mut after_return = false;
    bytes.retain_mut(|byte| {
        let repeated = after_return && *byte == b'\n';
        after_return = *byte == b'\r';
        if after_return {
            *byte = b'\n';
        }
        !repeated
    });
    // Only ASCII bytes were touched, so this is still UTF-8.
    String::from_utf8(bytes).unwrap_or_default()
}
