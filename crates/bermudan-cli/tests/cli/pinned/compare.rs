//! How today's output differs from a release's. Columns and keys may be added, and nothing else.

use std::collections::BTreeMap;

use serde_json::Value;

/// A value that the release wrote, and the one that is in its place today.
struct Cell {
    place: String,
    /// A table's heading, or the keys that lead to a value in JSON.
    column: String,
    was: String,
    is: String,
}

pub(super) fn csv(released: &str, today: &str, rounding: f64) -> Vec<String> {
    let rows = |text: &str| {
        let reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
        Vec::from_iter(reader.into_records().map(Result::unwrap))
    };
    let (released, today) = (rows(released), rows(today));
    if released.len() != today.len() {
        return vec![format!("there were {} lines and are {}", released.len(), today.len())];
    }
    let mut cells = Vec::new();
    for (line, (was, is)) in (1..).zip(released.iter().zip(&today)) {
        for (index, heading) in released[0].iter().enumerate() {
            cells.push(Cell {
                place: format!("line {line}, {heading}"),
                column: heading.to_owned(),
                was: was[index].to_owned(),
                is: is.get(index).unwrap_or("missing").to_owned(),
            });
        }
    }
    differences(&cells, rounding)
}

/// Leaves out the warnings, whose words are no promise.
pub(super) fn json(released: &str, today: &str, rounding: f64) -> Vec<String> {
    let [mut released, today]: [Value; 2] =
        [released, today].map(|text| serde_json::from_str(text).unwrap());
    released.as_object_mut().unwrap().remove("warnings");
    let mut cells = Vec::new();
    pair_values(&released, Some(&today), "", "", &mut cells);
    differences(&cells, rounding)
}

fn pair_values(was: &Value, is: Option<&Value>, place: &str, column: &str, cells: &mut Vec<Cell>) {
    match (was, is) {
        (Value::Object(was), Some(Value::Object(is))) => {
            for (key, was) in was {
                let (place, column) = (format!("{place}.{key}"), format!("{column}.{key}"));
                pair_values(was, is.get(key), &place, &column, cells);
            }
        }
        (Value::Array(was), Some(Value::Array(is))) if was.len() == is.len() => {
            for (index, (was, is)) in was.iter().zip(is).enumerate() {
                pair_values(was, Some(is), &format!("{place}[{index}]"), column, cells);
            }
        }
        _ => cells.push(Cell {
            place: place.to_owned(),
            column: column.to_owned(),
            was: was.to_string(),
            is: is.map_or("missing".to_owned(), Value::to_string),
        }),
    }
}

fn differences(cells: &[Cell], rounding: f64) -> Vec<String> {
    let number = |text: &str| text.parse::<f64>().ok().filter(|number| number.is_finite());
    let mut largest = BTreeMap::new();
    for cell in cells {
        let size: &mut f64 = largest.entry(cell.column.as_str()).or_insert(1.0);
        *size = size.max(number(&cell.was).map_or(0.0, f64::abs));
    }
    let is_same = |cell: &Cell| match (number(&cell.was), number(&cell.is)) {
        (Some(was), Some(is)) => (is - was).abs() <= rounding * largest[cell.column.as_str()],
        _ => cell.is == cell.was,
    };
    let describe = |cell: &Cell| format!("{} was `{}` and is `{}`", cell.place, cell.was, cell.is);
    cells.iter().filter(|cell| !is_same(cell)).map(describe).collect()
}

#[test]
fn a_table_may_gain_last_columns_and_nothing_else() {
    let released = "id,value\na,1000\nb,1\n";
    assert!(csv(released, "id,value,new\na,1000.0000005,x\nb,1,y\n", 1e-9).is_empty());
    for today in [
        "id,value\na,1000\nb,1.000002\n",
        "id,value\na,1000\nb,NaN\n",
        "id,value\na,1000\nb,\n",
        "id,value\na,1000\nc,1\n",
        "id,value\na,1000\n",
        "id,new,value\na,1000,1000\nb,1,1\n",
        "id\na\nb\n",
    ] {
        assert!(!csv(released, today, 1e-9).is_empty(), "{today}");
    }
}

#[test]
fn json_may_gain_keys_and_change_its_warnings_and_nothing_else() {
    let released = r#"{"rows": [{"x": 2, "y": null}], "warnings": ["old"]}"#;
    assert!(json(released, r#"{"rows": [{"x": 2.0, "y": null, "z": 1}]}"#, 1e-9).is_empty());
    for today in [
        r#"{"rows": [{"x": 2.00000001, "y": null}]}"#,
        r#"{"rows": [{"x": "2", "y": null}]}"#,
        r#"{"rows": [{"x": 2}]}"#,
        r#"{"rows": []}"#,
    ] {
        assert!(!json(released, today, 1e-9).is_empty(), "{today}");
    }
}
