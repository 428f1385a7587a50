//! The trades file as xlsx.

use std::io::{Cursor, Write};

use zip::CompressionMethod;
use zip::write::{SimpleFileOptions, ZipWriter};

use super::trades_file::{CLEAN, expected};
use super::{assert_lines, assert_refused, with_trades};

/// [`CLEAN`] as LibreOffice saves it: under a title, with true dates and a formula, after a cover
/// sheet.
const SAVED: &[u8] = include_bytes!("trades.xlsx");

/// A cell that starts with `<` is raw XML, one that parses is a number, and the others are text.
pub(super) fn sheet(csv: &str) -> String {
    let cell = |text: &str| match text.parse::<f64>() {
        _ if text.starts_with('<') => text.to_owned(),
        _ if text.is_empty() => "<c/>".to_owned(),
        Ok(_) => format!("<c><v>{text}</v></c>"),
        Err(_) => format!("<c t=\"inlineStr\"><is><t>{text}</t></is></c>"),
    };
    let row = |line: &str| format!("<row>{}</row>", line.split(',').map(cell).collect::<String>());
    format!(
        "<worksheet><sheetData>{}</sheetData></worksheet>",
        csv.lines().map(row).collect::<String>()
    )
}

/// A workbook of named sheets, in which style 1 is a date, 2 a percentage and 3 a time of day.
/// Those whose names start with `Hidden` are hidden.
pub(super) fn workbook(properties: &str, sheets: &[(&str, &[u8])]) -> Vec<u8> {
    const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, xml: &[u8]| {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        zip.start_file(name, options).unwrap();
        zip.write_all(xml).unwrap();
    };
    let link = |id: &str, kind: &str, target: &str| {
        format!("<Relationship Id=\"{id}\" Type=\"{KINDS}/{kind}\" Target=\"{target}\"/>")
    };
    let (mut list, mut links) = (String::new(), String::new());
    for (name, xml) in sheets {
        add(&format!("xl/worksheets/{name}.xml"), xml);
        let state = if name.starts_with("Hidden") { "hidden" } else { "visible" };
        list += &format!("<sheet name=\"{name}\" state=\"{state}\" r:id=\"{name}\"/>");
        links += &link(name, "worksheet", &format!("worksheets/{name}.xml"));
    }
    let root = link("book", "officeDocument", "xl/workbook.xml");
    add("_rels/.rels", format!("<Relationships>{root}</Relationships>").as_bytes());
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>").as_bytes());
    let book = format!(
        "<workbook xmlns:r=\"{KINDS}\"><workbookPr {properties}/><sheets>{list}</sheets></workbook>"
    );
    add("xl/workbook.xml", book.as_bytes());
    add(
        "xl/styles.xml",
        br#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="9"/><xf numFmtId="20"/></cellXfs></styleSheet>"#,
    );
    zip.finish().unwrap().into_inner()
}

fn one_sheet(properties: &str, csv: &str) -> Vec<u8> {
    workbook(properties, &[("Trades", sheet(csv).as_bytes())])
}

#[test]
fn a_saved_workbook_reads_as_the_clean_file() {
    let book = with_trades(SAVED, "").unwrap();
    assert_eq!(book.to_toml(), expected());
    assert_lines(book.warnings(), &[]);
}

#[test]
fn dates_count_from_the_epoch_of_their_workbook() {
    for (properties, serial) in [("", 46_738), ("date1904=\"1\"", 45_276)] {
        let csv = CLEAN.replace("2027-12-17", &format!("<c s=\"1\"><v>{serial}</v></c>"));
        assert_eq!(with_trades(one_sheet(properties, &csv), "").unwrap().to_toml(), expected());
    }
}

#[test]
fn a_formula_that_gives_empty_text_is_an_empty_cell() {
    let csv = CLEAN.replace("04,\n", "04,<c t=\"str\"><f>\"\"</f><v></v></c>\n");
    assert_eq!(with_trades(one_sheet("", &csv), "").unwrap().to_toml(), expected());
}

#[test]
fn a_formula_with_no_usable_result_is_refused() {
    let csv = CLEAN
        .replace("12000", "<c><f>2*6000</f></c>")
        .replace("47.25", "<c t=\"e\"><v>#REF!</v></c>");
    assert_refused(
        with_trades(one_sheet("", &csv), ""),
        &[
            &["sheet Trades, row 2, column quantity", "no stored result"],
            &["row 3, column strike", "#REF!"],
        ],
    );
}

#[test]
fn a_zero_is_no_result_where_the_writer_left_the_calculation_to_the_spreadsheet() {
    let csv =
        |result: &str| CLEAN.replace("12000", &format!("<c><f>2*6000</f><v>{result}</v></c>"));
    let uncalculated = "/><calcPr fullCalcOnLoad=\"1\"";
    assert_refused(
        with_trades(one_sheet(uncalculated, &csv("0")), ""),
        &[&["row 2, column quantity", "never calculated"]],
    );
    assert_eq!(
        with_trades(one_sheet(uncalculated, &csv("12000")), "").unwrap().to_toml(),
        expected()
    );
    assert_lines(with_trades(one_sheet("", &csv("0")), "").unwrap().warnings(), &[&["is zero"]]);
}

#[test]
fn a_formula_with_no_result_is_refused_in_a_column_that_may_matter() {
    let under = |heading: &str| {
        let csv =
            format!("underlying,type,strike,expiry,{heading}\nACME,put,100,1,<c><f>Z9</f></c>");
        with_trades(one_sheet("", &csv), "")
    };
    for heading in ["Action", "Exer Type", "Open Contracts"] {
        assert_refused(under(heading), &[&["row 2", heading, "no stored result"]]);
    }
    for heading in ["Notes", "Position Value", "Ex Date"] {
        assert_lines(under(heading).unwrap().warnings(), &[&["not used"]]);
    }
}

#[test]
fn a_percentage_is_no_amount() {
    let csv = CLEAN.replace("47.25", "<c s=\"2\"><v>0.95</v></c>");
    assert_refused(
        with_trades(one_sheet("", &csv), ""),
        &[&["row 3, column strike", "`95%`", "not a percentage"]],
    );
}

#[test]
fn a_merged_cell_counts_in_each_of_its_rows() {
    let csv = CLEAN.replace("7,Café", "7,").replace("Fund,BOLT", "Fund,") + "Total,,,,,10501\n";
    let merged = "</sheetData><mergeCells><mergeCell ref=\"B2:B3\"/><mergeCell ref=\"C3:C900\"/></mergeCells>";
    let sheet = sheet(&csv).replace("</sheetData>", merged);
    let book = with_trades(workbook("", &[("Trades", sheet.as_bytes())]), "").unwrap();
    assert_eq!(book.to_toml(), expected());
    assert_lines(book.warnings(), &[&["row 5", "`Total`"]]);
}

#[test]
fn two_sheets_of_trades_need_the_setting() {
    let (old, new) = (sheet(&CLEAN.replace("12000", "1")), sheet(CLEAN));
    let both = workbook("", &[("Old", old.as_bytes()), ("New", new.as_bytes())]);
    assert_refused(with_trades(&both, ""), &[&["`Old` and `New`", "set `sheet`"]]);
    assert_refused(with_trades(&both, "trades_format.sheet = 'Nwe'"), &[&["did you mean `New`?"]]);
    assert_eq!(with_trades(&both, "trades_format.sheet = 'new'").unwrap().to_toml(), expected());
}

#[test]
fn a_cut_or_old_workbook_says_how_to_save_it() {
    assert_refused(with_trades(&SAVED[..SAVED.len() / 2], ""), &[&["damaged", "save it again"]]);
    assert_refused(with_trades([0xd0, 0xcf, 0x11, 0xe0, 0xa1], ""), &[&["xls", "save it as xlsx"]]);
}

#[test]
fn a_hidden_sheet_never_stands_in_for_one_with_a_slip() {
    let old = sheet("underlying,type,strike,expiry\nBOLT,put,40,1");
    let beside = |visible: &str| {
        let sheets = [("Today", sheet(visible)), ("HiddenOld", old.clone())];
        with_trades(workbook("", &sheets.each_ref().map(|(name, xml)| (*name, xml.as_bytes()))), "")
    };
    let slip = beside("underlying,tpye,strike,expiry\nBOLT,call,55,1");
    assert_lines(
        slip.as_ref().unwrap_err().warnings(),
        &[&["hidden sheet `HiddenOld` is not read"]],
    );
    assert_refused(slip, &[&["sheet Today", "`tpye`"]]);
    assert_lines(beside("Cover").unwrap().warnings(), &[&["`HiddenOld` is hidden"]]);
}

#[test]
fn a_time_of_day_is_no_number_of_years() {
    let cells = sheet("underlying,type,strike,expiry\nBOLT,put,40,<c s=\"3\"><v>0.71875</v></c>");
    let book = with_trades(workbook("", &[("Trades", cells.as_bytes())]), "");
    assert_refused(book, &[&["column expiry", "the time of day 17:15"]]);
}
