//! The commands: load, run, save, print.

use std::io::{self, BufWriter, IsTerminal, Write};

use bermudan_book::{
    Book, BuiltMarket, HedgeOptions, Networks, PriceOptions, ResultsFolder, Run, RunRecord,
    SuppliedScenarios,
};

use crate::args::{self, Common, MarketTable};
use crate::failure::{Failure, Result, warn};
use crate::progress::watch;
use crate::recorded::{changes, input};
use crate::show;

pub(crate) fn price(args: &args::Price) -> Result<()> {
    let (book, record) = load(&args.common)?;
    let networks = networks(&args.common, &book, record.as_ref())?;
    let options =
        PriceOptions::default().greeks(args.greeks).bounds(args.bounds).boundaries(args.boundaries);
    let prices = watch(Run::new(&book).networks(networks.as_ref()), |run| run.price(&options))?;
    print(&prices.warnings, |out| match (args.common.json, args.csv) {
        (true, _) => json(out, &prices),
        (_, true) => prices.table().write_csv(out),
        _ => show::prices(out, &prices),
    })
}

pub(crate) fn cashflows(args: &args::Cashflows) -> Result<()> {
    let book = Book::open(&args.book)?;
    let mut cashflows = Run::new(&book).cashflows_by_trade()?;
    if !args.trade.is_empty() {
        let blame = |error| Failure::Input(format!("--trade: {error}"));
        cashflows = cashflows.only(&args.trade).map_err(blame)?;
    }
    print(cashflows.warnings(), |out| match (args.json, args.csv) {
        (true, _) => json(out, &cashflows),
        (_, true) => cashflows.write_csv(out),
        _ => show::cashflows(out, &cashflows),
    })
}

pub(crate) fn check(args: &args::Check) -> Result<()> {
    let check = Book::open(&args.book)?.check();
    print(
        &check.warnings,
        |out| if args.json { json(out, &check) } else { writeln!(out, "{check}") },
    )
}

pub(crate) fn market(args: &args::Market) -> Result<()> {
    let market = BuiltMarket::open(&args.book)?;
    print(&market.warnings, |out| match args.csv {
        Some(MarketTable::Quotes) => market.quote_table().write_csv(out),
        Some(MarketTable::Curves) => market.curve_table().write_csv(out),
        None if args.json => json(out, &market),
        None => show::market(out, &market),
    })
}

pub(crate) fn hedge(args: &args::Hedge) -> Result<()> {
    let (book, record) = load(&args.common)?;
    let folder = args.out.as_ref().map(ResultsFolder::open).transpose()?;
    let networks = networks(&args.common, &book, record.as_ref())?;
    let options = HedgeOptions::default().legs(args.legs).backtest(args.backtest);
    let options = args.strikes.iter().fold(options, |options, list| {
        options.strikes(list.underlying.as_deref(), list.strikes.iter().copied())
    });
    let options = args.trade.iter().fold(options, HedgeOptions::trade);
    let hedges = watch(Run::new(&book).networks(networks.as_ref()), |run| run.hedge(&options))?;
    folder.map(|folder| hedges.save(folder)).transpose()?;
    print(&hedges.warnings, |out| match (args.common.json, args.csv) {
        (true, _) => json(out, &hedges),
        (_, true) => hedges.table().write_csv(out),
        _ => show::hedges(out, &hedges, args.out.as_deref()),
    })
}

pub(crate) fn exposure(args: &args::Exposure) -> Result<()> {
    let (mut book, record) = load(&args.common)?;
    set("horizons", args.horizons.as_deref(), |horizons| book.set_horizons(horizons))?;
    set("pfe_quantile", args.pfe_quantile, |quantile| book.set_pfe_quantile(quantile))?;
    args.measure.inspect(|&measure| book.set_measure(measure));
    args.valuation.inspect(|&valuation| book.set_valuation(valuation));
    args.sampling.inspect(|&sampling| book.set_sampling(sampling));
    args.what_if.as_ref().map(|file| book.set_what_if_file(file)).transpose()?;
    if args.no_trade_exposure {
        book.set_trade_exposure(false);
    }
    if args.allocate {
        book.set_allocate(true);
    }
    if args.sensitivities {
        book.set_sensitivities(true);
    }
    set("factors", args.factors.as_deref(), |factors| book.set_factors(factors))?;
    let recorded = record.as_ref().filter(|_| args.horizons.is_none());
    let recorded = recorded.and_then(|record| record.scenarios.as_ref());
    let scenarios = input(args.scenarios.as_deref(), recorded, "--scenarios")?;
    let scenarios = scenarios.map(|file| SuppliedScenarios::open(file, &book)).transpose()?;
    let folder = args.out.as_ref().map(ResultsFolder::open).transpose()?;
    let networks = networks(&args.common, &book, record.as_ref())?;

    let cube = args.cube || record.as_ref().is_some_and(|record| record.cube);
    let run = Run::new(&book).networks(networks.as_ref()).scenarios(scenarios.as_ref());
    let mut exposures = watch(run, |run| match &folder {
        Some(folder) if cube => run.exposure_with_cube(folder),
        _ => run.exposure(),
    })?;
    let changes = record.map(|record| changes(&record, &exposures.record, args));
    exposures.record.warnings.extend(changes.unwrap_or_default());
    if let Some(folder) = folder {
        exposures.save(folder, &bermudan_report::report(&exposures)?)?;
    }
    print(&exposures.record.warnings, |out| {
        if args.common.json {
            return json(out, &exposures);
        }
        show::exposures(out, &exposures, args.out.as_deref())
    })
}

/// Starts the threads, and gives the book under its flags and the record that it came from, if any.
fn load(args: &Common) -> Result<(Book, Option<RunRecord>)> {
    let threads = args.threads.map_or(0, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
    pool.build_global().map_err(|cause| Failure::Run(format!("cannot start threads: {cause}")))?;

    let mut book = match (&args.book, args.option.given()) {
        (Some(_), flags) if !flags.is_empty() => {
            return Err(Failure::Input(format!(
                "--{} describes one option, and cannot be used with a book; set it in the book, or leave the book out",
                flags[0].0.replace('_', "-")
            )));
        }
        (Some(file), _) => Book::open(file)?,
        (None, flags) if flags.is_empty() => {
            return Err(Failure::Input(
                "name a book file, or give one option with --type, --spot, --strike, --rate, --vol \
                 and --exercise or --expiry"
                    .into(),
            ));
        }
        (None, flags) => Book::one_option(&flags)?,
    };
    let settings = &args.settings;
    settings.method.inspect(|&method| book.set_method(method));
    settings.seed.inspect(|&seed| book.set_seed(seed));
    settings.lsm_variant.inspect(|&variant| book.set_lsm_variant(variant));
    set("tolerance", settings.tolerance, |tolerance| book.set_tolerance(tolerance))?;
    set("paths", settings.paths, |paths| book.set_paths(paths))?;
    set("nodes", settings.nodes, |nodes| book.set_nodes(nodes))?;
    set("lsm_degree", settings.lsm_degree, |degree| book.set_lsm_degree(degree))?;
    Ok((book, args.book.as_ref().map(RunRecord::find).transpose()?.flatten()))
}

/// Overrides the book's `key` if its flag was given, and blames the flag for a refusal.
fn set<T>(
    key: &str,
    given: Option<T>,
    apply: impl FnOnce(T) -> bermudan_book::Result<()>,
) -> Result<()> {
    given.map_or(Ok(()), apply).map_err(|error| {
        let message = error.to_string();
        let cause = message.trim_start_matches(&format!("{key}: "));
        Failure::Input(format!("--{}: {cause}", key.replace('_', "-")))
    })
}

/// The networks to value with: loaded, or fitted now in order to save them.
fn networks(args: &Common, book: &Book, record: Option<&RunRecord>) -> Result<Option<Networks>> {
    let settings = &args.settings;
    let record = record.filter(|_| settings.method.is_none() && settings.nodes.is_none());
    let recorded = record.and_then(|record| record.networks.as_ref());
    let file = input(settings.networks.as_deref(), recorded, "--networks")?;
    let loaded = file.map(Networks::open).transpose()?;
    let Some(target) = &settings.save_networks else { return Ok(loaded) };
    let mut fitted = watch(Run::new(book).networks(loaded.as_ref()), |run| run.fit_networks())?;
    fitted.save(target)?;
    Ok(Some(fitted))
}

/// Prints the results, and then the warnings, where a long table cannot push them out of sight.
fn print(
    warnings: &[String],
    results: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let written = if io::stdout().is_terminal() {
        without_escapes(&mut out, results)
    } else {
        results(&mut out)
    };
    let written = written.and_then(|()| out.flush());
    warn(warnings);
    match written {
        // A reader such as `head` has all that it wants.
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Run(format!("standard output cannot be written: {cause}")))
        }
        _ => Ok(()),
    }
}

/// CSV and JSON keep an id as it was given, and a terminal would obey the control characters in it.
fn without_escapes(
    out: &mut dyn Write,
    results: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut lines = PrintableLines { out, line: Vec::new() };
    results(&mut lines)?;
    if lines.line.is_empty() { Ok(()) } else { lines.write_all(b"\n") }
}

/// Passes on each line once it is whole.
struct PrintableLines<'a> {
    out: &'a mut dyn Write,
    line: Vec<u8>,
}

impl Write for PrintableLines<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.line.extend_from_slice(piece);
            if let Some(line) = self.line.strip_suffix(b"\n") {
                writeln!(self.out, "{}", show::printable(&String::from_utf8_lossy(line)))?;
                self.line.clear();
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

fn json(out: &mut dyn Write, results: &impl serde::Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, results)?;
    writeln!(out)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_terminal_gets_no_control_character_but_the_line_ends() {
        let mut shown = Vec::new();
        let csv = "id,price\n\u{1b}[2Ja\u{9b}b\u{7},1\n";
        super::without_escapes(&mut shown, |out| out.write_all(csv.as_bytes())).unwrap();
        assert_eq!(shown, b"id,price\n [2Ja b ,1\n");
    }
}
