use bermudan_book::{Book, Exposures, Run};

use super::*;
use crate::Digits;

/// `count` puts, spread over `sets` netting sets, with `name` in every text that the user chooses.
fn exposures(name: &str, count: usize, sets: usize, horizons: &str) -> Exposures {
    let mut book = format!(
        "market.rate = 0.05\nunderlyings.'{name}' = {{ spot = 100, vol = 0.3 }}\n\
         simulation = {{ paths = 50, tolerance = 1e-3, horizons = '{horizons}' }}\n"
    );
    for set in 0..sets {
        book += &format!(
            "netting_sets.'{name}{set}' = {{ hazard_rate = 0.02, collateral.threshold = 5000 }}\n"
        );
    }
    for trade in 0..count {
        let (set, strike) = (trade % sets, 90 + trade % 21);
        book += &format!(
            "[[trades]]\nid = '{name}-{trade}'\nnetting_set = '{name}{set}'\ntype = 'put'\nstrike = {strike}\n\
             expiry = 2\nexercise = '6M'\nquantity = 1000\n"
        );
    }
    Run::new(&Book::from_toml(&book, ".").unwrap()).exposure().unwrap()
}

#[test]
fn the_page_shows_the_runs_figures_and_needs_no_other_file() {
    let exposures = exposures("A", 4, 2, "3M");
    let page = report(&exposures).unwrap();
    for set in &exposures.netting_sets {
        let ead = Digits::term(set.summary.ead.round());
        assert!(page.contains(&format!("<td>{ead}</td>")), "{ead}");
    }
    let parts = [
        "99% PFE without collateral",
        "contribute most",
        "Exercise boundary",
        "Probability of exercise",
        "Seed",
    ];
    for part in parts {
        assert!(page.contains(part), "{part}");
    }
    for fetch in ["<script", "<link", "src=", "url(", "@import"] {
        assert!(!page.contains(fetch), "{fetch}");
    }
    for link in page.split("href=\"").skip(1) {
        let target = link.split('"').next().unwrap().strip_prefix('#').unwrap();
        assert!(page.contains(&format!("id=\"{target}\"")), "{target}");
    }
}

#[test]
fn every_text_from_the_user_is_escaped() {
    let name = "<x y=\"&\">";
    let mut exposures = exposures(name, 2, 1, "6M");
    exposures.record.warnings.push(name.into());
    exposures.record.book_file = Some(name.into());
    for text in [report(&exposures).unwrap(), exposure_figure(&exposures).to_svg().unwrap()] {
        assert!(
            text.contains("&lt;x y=&quot;&amp;&quot;&gt;")
                && !text.contains("<x")
                && !text.contains("\"&\"")
        );
    }
}

#[test]
fn a_thousand_trades_stay_under_5_mb() {
    for sets in [1, 1000] {
        let page = report(&exposures(&"&".repeat(40), 1000, sets, "1W")).unwrap();
        assert!(page.len() < 5_000_000, "{sets} netting sets: {} bytes", page.len());
        assert!(page.contains("-999</td>"));
        assert_eq!(page.contains("exposure.csv has them all"), sets > 1);
    }
}

#[test]
fn results_that_a_caller_has_emptied_still_give_a_page() {
    let whole = exposures("A", 2, 1, "6M");
    let cuts: [fn(&mut Exposures); 5] = [
        |cut| cut.trades.clear(),
        |cut| cut.netting_sets.clear(),
        |cut| cut.dates.clear(),
        |cut| cut.netting_sets[0].profile.clear(),
        |cut| cut.trades[0].profile.clear(),
    ];
    for (index, cut) in cuts.into_iter().enumerate() {
        let mut exposures = whole.clone();
        cut(&mut exposures);
        assert!(!report(&exposures).unwrap().contains("NaN"), "{index}");
    }
}
