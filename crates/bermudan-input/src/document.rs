//! TOML text to a tree of values that know their lines, and back.

use jiff::civil::Date;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::value::Kind;
use crate::{Problem, Value, memory};

/// Where each line of a text starts.
struct Lines(Vec<usize>);

impl Lines {
    fn of(text: &str) -> Self {
        Self([0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect())
    }

    fn at(&self, offset: usize) -> usize {
        self.0.partition_point(|&start| start <= offset)
    }
}

/// Reads TOML text.
///
/// # Errors
/// If it is not valid TOML, or too large for the memory. The problem has the line, and the likely fix.
pub fn parse(text: &str) -> Result<Value, Problem> {
    memory::check("its values", bytes_to_parse(text)).map_err(|error| {
        Problem::new(error).with_fix("a table in `trades_file` takes far less memory")
    })?;
    let lines = Lines::of(text);
    match DeTable::parse(text) {
        Ok(table) => Ok(Value { kind: table_of(table.get_ref(), &lines), line: None }),
        // Text copied from a web page has these for spaces, and TOML allows them only in strings.
        Err(_) if text.contains('\u{a0}') => parse(&text.replace('\u{a0}', " ")),
        Err(error) => {
            let problem = Problem::new(format!("is not valid TOML: {}", error.message()));
            let Some(line) = error.span().map(|span| lines.at(span.start)) else {
                return Err(problem);
            };
            let source = text.lines().nth(line - 1).unwrap_or_default();
            let problem =
                problem.at(format_args!("line {line}, {}", crate::words::quoted(source.trim())));
            Err(match hint(source) {
                Some(fix) => problem.with_fix(fix),
                None => problem,
            })
        }
    }
}

/// The memory that parsing takes at its peak. The parser reserves a token for each byte, keeps
/// events and a node for each value, and gives each table a whole node of a B-tree.
fn bytes_to_parse(text: &str) -> f64 {
    const TOKEN_BYTES: usize = 24;
    const VALUE_BYTES: usize = 300;
    const TABLE_BYTES: usize = 1200;
    let count = |signs: &[u8]| text.bytes().filter(|byte| signs.contains(byte)).count();
    let tables =
        count(b"{") + text.lines().filter(|line| line.trim_start().starts_with('[')).count();
    (TOKEN_BYTES * text.len() + VALUE_BYTES * count(b"=,") + TABLE_BYTES * tables) as f64
}

/// The likely fix for a line that does not parse.
fn hint(line: &str) -> Option<&'static str> {
    let line = line.split('#').next()?;
    let value = line.split_once('=').map_or("", |(_, value)| value.trim());
    let starts_number = value.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
    Some(if line.contains(['“', '”', '„', '‘', '’']) {
        "use straight quotes"
    } else if line.contains(['\u{202f}', '\u{200b}', '\u{feff}']) {
        "the line has an invisible character: type it again"
    } else if line.trim_start().starts_with('[')
        && !line.contains(['=', '"', ','])
        && line.contains('.')
        && line.contains(']')
    {
        "put quotes around a name with spaces or signs, as in [underlyings.\"^SPX\"]"
    } else if value.starts_with('"') && value.contains('\\') {
        "write a path with / between its folders"
    } else if starts_number && value.contains(['/', '%']) {
        "write dates as 2027-03-19, and put a percentage in quotes"
    } else if starts_number && value.contains(',') {
        "write a number as 1234.5, and a list in square brackets"
    } else if value.trim_start_matches(['-', '+']).starts_with('.') {
        "put a zero before the decimal point"
    } else if starts_number && value.ends_with(char::is_alphabetic) {
        "put a tenor in quotes, as in \"3M\""
    } else if !line.contains('=') && line.contains([',', ';', '\t']) && !line.contains('[') {
        "if this is a table of trades, name it in a book's `trades_file`"
    } else {
        return None;
    })
}

fn table_of(table: &DeTable, lines: &Lines) -> Kind {
    let mut pairs: Vec<_> = table.iter().collect();
    pairs.sort_by_key(|(key, _)| key.span().start);
    Kind::Table(
        pairs
            .into_iter()
            .map(|(key, value)| (key.get_ref().to_string(), value_of(value, lines)))
            .collect(),
    )
}

fn value_of(value: &Spanned<DeValue>, lines: &Lines) -> Value {
    // What no setting takes stays as text, to be refused in the setting's own words.
    let kind = match value.get_ref() {
        DeValue::String(text) => Kind::Text(text.to_string()),
        DeValue::Boolean(truth) => Kind::Text(truth.to_string()),
        DeValue::Integer(integer) => {
            match i128::from_str_radix(integer.as_str(), integer.radix()) {
                Ok(integer) => Value::whole(integer).kind,
                Err(_) => Kind::Text(integer.to_string()),
            }
        }
        DeValue::Float(float) => {
            float.as_str().parse().map_or_else(|_| Kind::Text(float.to_string()), Kind::Number)
        }
        DeValue::Datetime(moment) => {
            let date = moment
                .date
                .and_then(|day| Date::new(day.year as i16, day.month as i8, day.day as i8).ok());
            // As text it keeps its time of day, of which the reader warns.
            let date = date.filter(|_| crate::date::time_of_day(&moment.to_string()).is_none());
            date.map_or_else(|| Kind::Text(moment.to_string()), Kind::Date)
        }
        DeValue::Array(items) => {
            Kind::List(items.iter().map(|item| value_of(item, lines)).collect())
        }
        DeValue::Table(table) => table_of(table, lines),
    };
    Value { kind, line: Some(lines.at(value.span().start)) }
}

/// The TOML text of a table, in which every float reads back to the same bits.
pub fn write(table: &Value) -> String {
    match to_toml(table) {
        Some(toml::Value::Table(table)) => table.to_string(),
        _ => String::new(),
    }
}

fn to_toml(value: &Value) -> Option<toml::Value> {
    Some(match &value.kind {
        Kind::Empty => return None,
        Kind::Number(number) if (*number as i32 as f64).to_bits() == number.to_bits() => {
            (*number as i32).into()
        }
        Kind::Number(number) => (*number).into(),
        Kind::Text(text) => text.as_str().into(),
        Kind::Date(date) => {
            date.to_string().parse().map_or_else(|_| date.to_string().into(), toml::Value::Datetime)
        }
        Kind::List(items) => toml::Value::Array(items.iter().filter_map(to_toml).collect()),
        Kind::Table(pairs) => toml::Value::Table(
            pairs.iter().filter_map(|(key, value)| Some((key.clone(), to_toml(value)?))).collect(),
        ),
    })
}
