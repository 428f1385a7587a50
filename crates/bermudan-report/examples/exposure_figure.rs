//! Prints the exposure profiles of the book that its argument names, as SVG.

use std::io::Write;

use bermudan_book::{Book, Run};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let book = Book::open(std::env::args_os().nth(1).ok_or("name a book")?)?;
    let svg = bermudan_report::exposure_figure(&Run::new(&book).exposure()?).to_svg()?;
    Ok(std::io::stdout().write_all(svg.as_bytes())?)
}
