use super::super::{assert_lines, assert_refused};
use super::*;

pub(crate) const NETTING: &str = "<NettingSetDefinitions>
<NettingSet><NettingSetId>Société</NettingSetId><ActiveCSAFlag>false</ActiveCSAFlag><CSADetails/></NettingSet>
<NettingSet><NettingSetId>Unused</NettingSetId><CSADetails><ApplyInitialMargin>Y</ApplyInitialMargin></CSADetails></NettingSet>
<NettingSet><NettingSetId>Bank</NettingSetId><ActiveCSAFlag>true</ActiveCSAFlag><CSADetails>
  <Bilateral>Bilateral</Bilateral><CSACurrency>EUR</CSACurrency><Index>EUR-ESTER</Index>
  <ThresholdPay>300</ThresholdPay><ThresholdReceive>100</ThresholdReceive>
  <MinimumTransferAmountPay>50</MinimumTransferAmountPay><MinimumTransferAmountReceive>50</MinimumTransferAmountReceive>
  <IndependentAmount><IndependentAmountHeld>25</IndependentAmountHeld><IndependentAmountType>FIXED</IndependentAmountType></IndependentAmount>
  <MarginingFrequency><CallFrequency>1D</CallFrequency><PostFrequency>1D</PostFrequency></MarginingFrequency>
  <MarginPeriodOfRisk>3W</MarginPeriodOfRisk><CollateralCompoundingSpreadPay>0.00</CollateralCompoundingSpreadPay>
</CSADetails></NettingSet>
</NettingSetDefinitions>";

fn with_netting(text: &str, keys: &str) -> Result<Book> {
    read(&format!("netting_file = 'netting.xml'\n{keys}"), &[("netting.xml", text.as_bytes())])
}

#[test]
fn an_agreement_is_the_books_own() {
    for (old, new, [threshold, own_threshold, transfer, amount]) in [
        ("", "", ["100", "300", "50", "25"]),
        (">Bilateral", ">CallOnly", ["100", "inf", "50", "25"]),
        (">Bilateral", ">PostOnly", ["inf", "300", "50", "25"]),
        (">EUR<", ">USD<", ["92", "276", "46", "23"]),
    ] {
        let typed = format!(
            "netting_sets.'Société' = {{}}\nnetting_sets.Bank = {{ hazard_rate = 0.01, collateral = {{ threshold = {threshold}, \
             own_threshold = {own_threshold}, minimum_transfer = {transfer}, isda_independent_amount = {amount}, margin_period = '3W' }} }}"
        );
        let book = with_netting(&edited(NETTING, old, new), "netting_sets.Bank.hazard_rate = 0.01")
            .unwrap();
        let written = |book: &Book| {
            let mut keys: ::toml::Table = book.to_toml().parse().unwrap();
            keys.remove("notices");
            keys
        };
        assert_eq!(written(&book), written(&read(&typed, &[]).unwrap()));
        assert_eq!(
            book.warnings().len(),
            usize::from(new.contains("USD")),
            "{:?}",
            book.warnings()
        );
    }
}

#[test]
fn terms_that_are_not_modelled_are_refused_until_the_book_replaces_them() {
    for (old, new, place) in [
        ("Pay>50", "Pay>60", "line 7, netting set `Bank`, <MinimumTransferAmountPay>"),
        (">1D", ">1W", "<CallFrequency>"),
        (">0.00", ">0.01", "<CollateralCompoundingSpreadPay>"),
    ] {
        let text = edited(NETTING, old, new);
        assert_refused(with_netting(&text, ""), &[&["netting.xml", place, "give `collateral`"]]);
        let book = with_netting(&text, "netting_sets.Bank.collateral.threshold = 5").unwrap();
        assert_lines(book.warnings(), &[&["`Bank`", "is not used"]]);
    }
    let book = with_netting(&edited(NETTING, ">Bank", ">Bnak"), "").unwrap();
    assert_lines(book.warnings(), &[&["does not define `Bank`"]]);
}

#[test]
fn an_opening_balance_alone_is_added_to_the_files_terms() {
    let book = with_netting(NETTING, "netting_sets.Bank.collateral.opening_balance = 7").unwrap();
    assert_lines(book.warnings(), &[]);
    let written = book.to_toml();
    assert!(written.contains("opening_balance = 7") && written.contains("own_threshold = 300"));
}

#[test]
fn letter_case_tells_netting_sets_apart_in_a_copy_too() {
    let portfolio = edited(PORTFOLIO, "SetId>Bank<", "SetId>BANK<");
    let files = [("portfolio.xml", portfolio.as_bytes()), ("netting.xml", NETTING.as_bytes())];
    for keys in ["", "netting_file = 'netting.xml'"] {
        let book = read(keys, &files).unwrap();
        assert!(book.warnings()[0].contains("`BANK` and `Bank` are different netting sets"));
        let copy = Book::from_toml(&book.to_toml(), "nowhere").unwrap().to_toml();
        for part in ["netting_set = \"BANK\"", "netting_set = \"Bank\""] {
            assert!(copy.contains(part), "{copy}");
        }
        assert!(!copy.contains("[netting_sets.BANK.collateral]"), "{copy}");
    }
}
