use bermudan_dates::{Calendar, Date};

/// What a portfolio takes from the book that it is read into.
pub trait Market {
    /// The valuation date.
    fn today(&self) -> Date;

    /// The book's currency, if it names one.
    fn currency(&self) -> Option<&str>;

    /// The currency of an equity, if the book has the equity. `named` is the one that its trade
    /// names, which a book with no currency of its own may take.
    fn equity_currency(&self, name: &str, named: &str) -> Option<&str>;

    /// The discount factor to `date` in the currency with this code, if the book has that.
    fn discount(&self, currency: &str, date: Date) -> Option<f64>;

    /// The calendar of that name, or of several names joined by commas.
    fn calendar(&self, name: &str) -> Option<Calendar>;

    /// The code of the currency of the index of that name, if the book knows it.
    fn index_currency(&self, name: &str) -> Option<&str>;

    /// The index of that name, if it is built in or the book describes it.
    fn index(&self, name: &str) -> Option<IndexKind>;
}

/// How an index is fixed.
#[derive(Clone, Debug)]
pub enum IndexKind {
    /// Once for a period.
    Term,
    /// On each business day of this calendar.
    Overnight(Calendar),
}
