//! What must hold of any book that mixes rates, currencies and shares.

use std::fmt::Write;

use bermudan_book::{Book, Exposures, NettingSetExposure, PriceOptions, Run};
use proptest::prelude::*;

use crate::seeded;

const CURRENCIES: [&str; 3] = ["EUR", "USD", "GBP"];
const TRADES: usize = 5;

/// A swap, a Bermudan swaption, a cross-currency swap, an FX forward and a Bermudan put on a share.
#[derive(Clone, Debug)]
struct Case {
    rates: [f64; 3],
    rate_vols: [f64; 3],
    /// What one of each currency is worth in a unit that is none of them.
    worths: [f64; 3],
    /// The book's own, among [`CURRENCIES`].
    home: usize,
    strike: f64,
    years: u32,
    is_cash: bool,
    quantities: [f64; TRADES],
    /// Multiplies every notional and every amount of collateral.
    size: f64,
    /// The threshold of both parties, and the minimum transfer.
    collateral: Option<[f64; 2]>,
    is_sobol: bool,
}

prop_compose! {
    fn cases()(
        rates in [-0.01..0.06, -0.01..0.06, -0.01..0.06],
        rate_vols in [0.002..0.015, 0.002..0.015, 0.002..0.015],
        worths in [0.5..2.0, 0.5..2.0, 0.005..2.0],
        strike in 0.0..0.05, years in 2..5u32, is_cash: bool, is_sobol: bool,
        quantities in prop::array::uniform5(-2.0..2.0),
        collateral in prop::option::of([0.0..5.0, 0.0..1.0]),
    ) -> Case {
        Case { rates, rate_vols, worths, home: 0, strike, years, is_cash, quantities, size: 1.0, collateral, is_sobol }
    }
}

impl Case {
    fn market(&self) -> String {
        let mut text = format!(
            "valuation_date = 2026-12-18\n\
             underlyings.ACME = {{ currency = 'USD', spot = 100, vol = 0.25 }}\n\
             market.currency = '{}'\n",
            CURRENCIES[self.home]
        );
        for (at, name) in CURRENCIES.into_iter().enumerate() {
            let table =
                if at == self.home { "market".into() } else { format!("currencies.{name}") };
            let (rate, vol) = (self.rates[at], self.rate_vols[at]);
            writeln!(text, "{table}.rate = {rate}").unwrap();
            writeln!(text, "{table}.hull_white = {{ mean_reversion = 0.05, vol = {vol} }}")
                .unwrap();
            if at != self.home {
                let fx = self.worths[at] / self.worths[self.home];
                writeln!(text, "{table}.fx = {fx}\n{table}.fx_vol = 0.15").unwrap();
            }
        }
        text
    }

    /// The keys of each trade, but for its id, its netting set and its quantity.
    fn terms(&self) -> [String; TRADES] {
        let Self { strike, years, size, .. } = self;
        let [euros, dollars, pounds] = self.worths.map(|worth| size * 100.0 / worth);
        let settlement = if self.is_cash { "cash" } else { "physical" };
        [
            format!(
                "type = 'payer-swap', index = 'EURIBOR6M', notional = {euros}, strike = {strike}, \
                 start = '1M', tenor = '{years}Y'"
            ),
            format!(
                "type = 'receiver-swaption', index = 'SOFR', notional = {dollars}, strike = {strike}, \
                 start = '6M', tenor = '{years}Y', exercise = 'bermudan', settlement = '{settlement}'"
            ),
            format!(
                "type = 'swap', start = '2M', tenor = '{years}Y', exchange_notional = true, legs = [\
                 {{ side = 'pay', index = 'ESTR', notional = {euros} }}, \
                 {{ side = 'receive', currency = 'USD', fixed_rate = {strike}, notional = {dollars} }}]"
            ),
            format!(
                "type = 'swap', legs = [{{ side = 'pay', currency = 'USD', payments = [['20M', {dollars}]] }}, \
                 {{ side = 'receive', currency = 'GBP', payments = [['20M', {pounds}]] }}]"
            ),
            format!(
                "type = 'put', underlying = 'ACME', strike = 100, exercise = ['5M', '10M'], multiplier = {size}"
            ),
        ]
    }

    /// The trades of these numbers, in this order, each with its netting set.
    fn book(&self, trades: impl IntoIterator<Item = (usize, char)>) -> String {
        let mut text = self.market() + "own_credit.hazard_rate = 0.02\ntrades = [\n";
        let (terms, mut sets) = (self.terms(), std::collections::BTreeSet::new());
        for (number, set) in trades {
            let (quantity, terms) = (self.quantities[number], &terms[number]);
            let keys = format!("id = 'T{number}', netting_set = '{set}', quantity = {quantity}");
            writeln!(text, "{{ {keys}, {terms} }},").unwrap();
            sets.insert(set);
        }
        let sampling = if self.is_sobol { "sobol" } else { "random" };
        writeln!(text, "]\n[simulation]\npaths = 200\nsampling = '{sampling}'").unwrap();
        text += "horizons = [0.1, 0.5, 0.51, 1, 1.6, 2.5, 4]\nallocate = true\n";
        for set in sets {
            writeln!(text, "[netting_sets.{set}]\nhazard_rate = 0.02").unwrap();
            if let Some([threshold, transfer]) =
                self.collateral.map(|it| it.map(|it| it * self.size))
            {
                writeln!(
                    text,
                    "collateral = {{ threshold = {threshold}, own_threshold = {threshold}, \
                     minimum_transfer = {transfer}, margin_period = '2W' }}"
                )
                .unwrap();
            }
        }
        text
    }

    /// Every trade in one netting set, whose table comes last.
    fn netted(&self) -> String {
        self.book((0..TRADES).map(|number| (number, 'A')))
    }
}

fn parse(text: &str) -> Book {
    Book::from_toml(text, ".").unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn run(text: &str) -> Exposures {
    Run::new(&parse(text)).exposure().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Every amount of the first netting set.
fn amounts(exposures: &Exposures) -> Vec<f64> {
    let NettingSetExposure { value, summary, profile, .. } = &exposures.netting_sets[0];
    let points = profile.iter().flat_map(|point| [point.ee, point.ene, point.pfe]);
    [*value, summary.ead, summary.cva.unwrap(), summary.dva.unwrap()]
        .into_iter()
        .chain(points)
        .collect()
}

/// Amounts are of the order of 100, so this allows for rounding alone.
fn same(ours: &[f64], theirs: &[f64]) -> Result<(), TestCaseError> {
    prop_assert_eq!(ours.len(), theirs.len());
    for (at, (ours, theirs)) in ours.iter().zip(theirs).enumerate() {
        prop_assert!((ours - theirs).abs() <= 1e-8, "figure {at} is {ours}, and not {theirs}");
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn the_order_of_the_trades_changes_nothing(
        case in cases(), order in Just(Vec::from_iter(0..TRADES)).prop_shuffle(), is_auto: bool,
    ) {
        let books = [case.netted(), case.book(order.into_iter().map(|number| (number, 'A')))];
        let [plain, shuffled] = books.map(|text| {
            let mut book = parse(&text);
            if is_auto {
                book.set_horizons("auto").unwrap();
            }
            amounts(&Run::new(&book).exposure().unwrap())
        });
        same(&plain, &shuffled)?;
    }

    /// A power of two scales exactly, so no path changes sides of an exercise boundary.
    #[test]
    fn every_amount_scales_with_the_notionals(case in cases(), power in -20..30, wrong_way in -0.05..0.05) {
        let [plain, scaled] = [1.0, 2f64.powi(power)].map(|size| {
            let text = Case { size, ..case.clone() }.netted() + &format!("wrong_way = {:e}", wrong_way / size);
            Vec::from_iter(amounts(&run(&text)).iter().map(|amount| amount / size))
        });
        same(&plain, &scaled)?;
    }

    #[test]
    fn the_counterpartys_exposure_is_our_negative_exposure(case in cases()) {
        let mirrored = Case { quantities: case.quantities.map(|quantity| -quantity), ..case.clone() };
        let [ours, theirs] = [case, mirrored].map(|case| run(&case.netted()).netting_sets.remove(0));
        let positive = ours.profile.iter().map(|point| point.ee).chain(ours.summary.cva);
        let negative = theirs.profile.iter().map(|point| point.ene).chain(theirs.summary.dva);
        same(&Vec::from_iter(positive), &Vec::from_iter(negative))?;
    }

    #[test]
    fn allocations_add_up(case in cases(), wrong_way in -0.05..0.05) {
        let exposures = run(&(case.netted() + &format!("wrong_way = {wrong_way}")));
        let (summary, shares) = (exposures.netting_sets[0].summary, exposures.allocation.unwrap());
        let cva = shares.iter().map(|share| share.cva.unwrap()).sum();
        let dva = shares.iter().map(|share| share.dva.unwrap()).sum();
        same(&[cva, dva], &[summary.cva.unwrap(), summary.dva.unwrap()])?;
    }

    #[test]
    fn netting_keeps_the_mean_and_never_raises_exposure(case in cases(), split in 1..TRADES) {
        let case = Case { collateral: None, ..case };
        let apart = run(&case.book((0..TRADES).map(|number| (number, if number < split { 'A' } else { 'B' }))));
        for (at, whole) in run(&case.netted()).netting_sets[0].profile.iter().enumerate() {
            let [one, other] = [0, 1].map(|set| &apart.netting_sets[set].profile[at]);
            prop_assert!(whole.ee <= one.ee + other.ee + 1e-8, "{whole:?}, {one:?}, {other:?}");
            same(&[whole.ee - whole.ene], &[one.ee - one.ene + other.ee - other.ene])?;
        }
    }

    #[test]
    fn a_what_if_that_unwinds_every_trade_leaves_nothing(case in cases()) {
        let mut text = case.netted();
        for (number, (terms, quantity)) in case.terms().iter().zip(case.quantities).enumerate() {
            let keys = format!("id = 'U{number}', netting_set = 'A', quantity = {}, {terms}", -quantity);
            let trade: toml::Value = format!("{{ {keys} }}").parse().unwrap();
            text += &toml::to_string(&std::collections::BTreeMap::from([("what_if", [trade])])).unwrap();
        }
        let (alone, rows) = (run(&case.netted()).netting_sets[0].summary, run(&text).what_if.unwrap());
        for (measure, before) in [("cva", alone.cva), ("dva", alone.dva), ("peak_pfe", Some(alone.peak_pfe))] {
            let row = rows.iter().find(|row| row.measure == measure).unwrap();
            same(&[row.before.unwrap(), row.after.unwrap()], &[before.unwrap(), 0.0])?;
        }
    }

    /// With no thresholds, the whole of the ISDA amount is always due.
    #[test]
    fn the_two_independent_amounts_differ_only_through_thresholds(case in cases(), amount in -5.0..5.0) {
        let text = Case { collateral: Some([0.0, 0.0]), ..case }.netted();
        let [beside, inside] = ["independent_amount", "isda_independent_amount"]
            .map(|key| amounts(&run(&text.replace("margin_period", &format!("{key} = {amount}, margin_period")))));
        same(&beside, &inside)?;
    }

    /// Between two foreign currencies the rate is a cross, so this is the triangle of three rates.
    #[test]
    fn values_are_the_same_money_in_any_currency(case in cases(), home in 1..3usize) {
        let [in_euros, abroad] = [0, home].map(|home| {
            let book = parse(&Case { home, ..case.clone() }.netted());
            let prices = Run::new(&book).price(&PriceOptions::default()).unwrap();
            Vec::from_iter(prices.trades.iter().map(|trade| trade.value * case.worths[home]))
        });
        same(&in_euros, &abroad)?;
    }
}

proptest! {
    #![proptest_config(seeded(4))]

    /// A change of the book's currency is a change of numeraire, which moves every drift and no price.
    /// The exchange rate turns over, so its correlations change sign.
    #[test]
    fn cva_is_the_same_money_in_either_currency(case in cases(), correlations in [-0.5..0.5, -0.5..0.5, -0.4..0.4]) {
        let [with_euro, with_dollar, of_rates] = correlations;
        let [in_euros, in_dollars] = [(0, "USDEUR", 1.0), (1, "EURUSD", -1.0)].map(|(home, pair, sign)| {
            let case = Case { home, collateral: None, is_sobol: true, ..case.clone() };
            let pairs = format!(
                "market.correlations = [['EUR', '{pair}', {}], ['USD', '{pair}', {}], ['EUR', 'USD', {of_rates}]]\n",
                sign * with_euro, sign * with_dollar
            );
            // The other two trades have a cross rate's vol, or keep today's curves.
            let text = case.book((0..3).map(|number| (number, 'A')));
            let mut book = parse(&text.replace("own_credit", &(pairs + "own_credit")));
            book.set_paths(32_768).unwrap();
            book.set_allocate(false);
            let summary = Run::new(&book).exposure().unwrap().netting_sets[0].summary;
            [summary.cva, summary.cva_stderr].map(|figure| figure.unwrap() * case.worths[home])
        });
        let ([ours, our_error], [theirs, their_error]) = (in_euros, in_dollars);
        // The runs share their random numbers, so their errors may add up in full.
        prop_assert!((ours - theirs).abs() <= 4.0 * (our_error + their_error), "{in_euros:?}, {in_dollars:?}");
    }
}
