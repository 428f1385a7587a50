//! Rows of figures, for a CSV file and for the page.

use bermudan_report::escape;

use crate::Result;

#[derive(Clone, Debug)]
pub(super) enum Cell {
    Text(String),
    /// The file has every digit, and the page two.
    Number(f64),
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

pub(super) fn text(text: impl ToString) -> Cell {
    Cell::Text(text.to_string())
}

#[derive(Clone, Debug, Default)]
pub(super) struct Table {
    header: Vec<String>,
    rows: Vec<Vec<Cell>>,
}

impl Table {
    pub(super) fn new(header: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { header: header.into_iter().map(|name| name.to_string()).collect(), rows: Vec::new() }
    }

    /// Adds a row of `labels` and then `numbers`. Any columns left over are blank.
    pub(super) fn push(
        &mut self,
        labels: impl IntoIterator<Item = Cell>,
        numbers: impl IntoIterator<Item = f64>,
    ) {
        let mut row: Vec<_> =
            labels.into_iter().chain(numbers.into_iter().map(Cell::from)).collect();
        row.resize(row.len().max(self.header.len()), text(""));
        self.rows.push(row);
    }

    pub(super) fn to_csv(&self) -> Result<String> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(&self.header)?;
        for row in &self.rows {
            writer.write_record(row.iter().map(|cell| match cell {
                Cell::Text(text) => text.clone(),
                Cell::Number(number) => format!("{number:?}"),
            }))?;
        }
        Ok(String::from_utf8(writer.into_inner()?)?)
    }

    pub(super) fn to_html(&self) -> String {
        let cell = |cell: &Cell| match cell {
            Cell::Text(text) => format!("<td>{}</td>", escape(text)),
            Cell::Number(number) => format!("<td class=\"number\">{number:.1e}</td>"),
        };
        let name =
            |(column, name): (usize, &String)| match self.rows.first().map(|row| &row[column]) {
                Some(Cell::Number(_)) => format!("<th class=\"number\">{}</th>", escape(name)),
                _ => format!("<th>{}</th>", escape(name)),
            };
        let row =
            |row: &Vec<Cell>| format!("<tr>{}</tr>\n", row.iter().map(cell).collect::<String>());
        let header: String = self.header.iter().enumerate().map(name).collect();
        let rows: String = self.rows.iter().map(row).collect();
        format!("<div class=\"scroll\"><table>\n<tr>{header}</tr>\n{rows}</table></div>\n")
    }
}
