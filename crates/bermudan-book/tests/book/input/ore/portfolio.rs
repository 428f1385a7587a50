use super::super::{assert_lines, assert_refused};
use super::*;

fn with_portfolio(text: impl AsRef<[u8]>, keys: &str) -> Result<Book> {
    read(keys, &[("portfolio.xml", text.as_ref())])
}

pub(super) fn trade(kind: &str, data: &str) -> String {
    format!(
        "<Trade id='{kind}'><TradeType>{kind}</TradeType><{kind}Data>{data}</{kind}Data></Trade>"
    )
}

#[test]
fn values_are_those_of_ore() {
    let book = read("", &[]).unwrap();
    assert_lines(book.warnings(), &[]);
    // NPV(Base) from ORE 1.8.17 on these files, the Bermudan on a grid of 40 points a deviation.
    let expected = [
        (426781.978144, 1e-9),
        (541736.740726, 1e-9),
        (-135748.578499, 2e-6),
        (-129817.335435, 1e-9),
    ];
    let found = values(&book);
    assert_eq!(found.len(), expected.len());
    for (value, (expected, share)) in found.iter().zip(expected) {
        assert!((value - expected).abs() < share * 1e7, "{value} against {expected}");
    }
    assert_eq!(values(&Book::from_toml(&book.to_toml(), "nowhere").unwrap()), found);
}

#[test]
fn options_and_forwards_are_the_books_own() {
    let option = |side: &str, style: &str, more: &str| {
        format!(
            "<OptionData><LongShort>{side}</LongShort><OptionType>Call</OptionType><Style>{style}</Style><PayOffAtExpiry>false</PayOffAtExpiry><ExerciseDates><ExerciseDate>2025-03-21</ExerciseDate></ExerciseDates>{more}</OptionData>"
        )
    };
    let premium = "<PremiumAmount>700</PremiumAmount><PremiumCurrency>EUR</PremiumCurrency><PremiumPayDate>2025-01-08</PremiumPayDate>";
    let amounts = "<BoughtCurrency>EUR</BoughtCurrency><BoughtAmount>900</BoughtAmount><SoldCurrency>USD</SoldCurrency><SoldAmount>1000</SoldAmount>";
    let shares = "<Currency>EUR</Currency><Strike>95</Strike><Quantity>10</Quantity>";
    let xml = [
        trade("FxOption", &(option("Short", "European", premium) + amounts)),
        trade(
            "EquityOption",
            &format!(
                "{}<Underlying><Type>Equity</Type><Name>ACME</Name></Underlying>{shares}",
                option("Long", "American", "")
            ),
        ),
        trade(
            "EquityForward",
            &format!(
                "<LongShort>Short</LongShort><Maturity>2026-01-06</Maturity><Name>ACME</Name>{shares}"
            ),
        ),
    ];
    let typed = "trades = [
        { type = 'put', underlying = 'USDEUR', strike = 0.9, quantity = -1000, expiry = 2025-03-21 },
        { type = 'swap', legs = [{ side = 'receive', payments = [[2025-01-08, 700]] }] },
        { type = 'call', underlying = 'ACME', strike = 95, quantity = 10, expiry = 2025-03-21, exercise = 'american' },
        { type = 'forward', underlying = 'ACME', strike = 95, quantity = -10, expiry = 2026-01-06 },
    ]";
    let found =
        values(&with_portfolio(format!("<Portfolio>{}</Portfolio>", xml.concat()), typed).unwrap());
    assert_eq!(found[..4], found[4..]);
    let quanto = format!("<Portfolio>{}</Portfolio>", xml[2].replace("EUR", "USD"));
    assert_refused(with_portfolio(quanto, ""), &[&["<Currency>", "quanto"]]);
}

#[test]
fn every_encoding_line_end_and_date_spelling_reads_the_same() {
    let expected = read("", &[]).unwrap().to_toml();
    let declared = edited(PORTFOLIO, "?>", " encoding='ISO-8859-1'?>");
    let respelt = |order: [usize; 3], separator: &str| {
        let spell = |part: &str| {
            let numbers: Vec<_> = part.split('-').collect();
            let is_date = part.len() == 10 && numbers.len() == 3 && part.starts_with("20");
            if is_date { order.map(|at| numbers[at]).join(separator) } else { part.to_owned() }
        };
        let parts = PORTFOLIO.split_inclusive(['<', '>', '"']);
        let parts =
            parts.map(|part| part.split_at(part.len() - 1)).map(|(part, end)| spell(part) + end);
        parts.collect::<String>().into_bytes()
    };
    let files: [Vec<u8>; 8] = [
        format!("\u{feff}\r\n{}", PORTFOLIO.replace('\n', "\r\n")).into(),
        format!("\u{feff}{declared}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        declared.chars().map(|c| c as u8).collect(),
        edited(PORTFOLIO, "0.025", " 0.0<!-- <b> -->25\n").into(),
        respelt([0, 1, 2], ""),
        respelt([2, 1, 0], "."),
        respelt([2, 1, 0], "/"),
        respelt([1, 2, 0], "/"),
    ];
    for file in files {
        let book = with_portfolio(file, "").unwrap();
        assert_eq!(book.to_toml(), expected);
        assert_lines(book.warnings(), &[]);
    }
}

#[test]
fn what_is_not_valued_is_named_with_its_trade_line_and_element() {
    let action = "<TradeActions><TradeAction><Type>Break</Type><Owner>Sold</Owner></TradeAction></TradeActions><SwapData>";
    for (old, new, place) in [
        (
            "<Caps/>",
            "<Barriers><Level>0.05</Level></Barriers>",
            "line 27, trade `amortising`, <Barriers>",
        ),
        ("<LegType>Floating", "<LegType>CMS", "line 18, trade `amortising`, <LegType>: `CMS`"),
        (
            "<Exchanges>",
            "<FXReset><StartDate>2025-01-02</StartDate></FXReset><Exchanges>",
            "trade `cross`, <",
        ),
        ("<SwapData>", action, "line 6, trade `amortising`, <Owner>"),
        ("<Lookback>", "<LastRecentPeriod>1M</LastRecentPeriod><Lookback>", "<LastRecentPeriod>"),
        ("<Style>Bermudan", "<Style>American", "trade `bermudan`, <Style>"),
        ("<Rule>Forward", "<Rule>CDS", "<Rule>"),
        ("<DayCounter>30/360", "<DayCounter>BUS/252", "<DayCounter>"),
        (
            "<Index>EUR-EURIBOR-6M",
            "<Index>USD-LIBOR-6M",
            "<Index>: `USD-LIBOR-6M` is a rate of USD",
        ),
        ("<Payer>", "<PaymentLag>-1</PaymentLag><Payer>", "<PaymentLag>"),
        (
            "</Notionals>",
            "<Notional startDate='2027-02-01'>-5</Notional></Notionals>",
            "<Notionals>",
        ),
        ("<Calendar>US<", "<Calendar>BRL<", "<Calendar>"),
        ("<TradeType>FxForward", "<TradeType>FxSwap", "<TradeType>: `FxSwap`"),
        ("<Payer>", "<Invented>1</Invented><Payer>", "<Invented>"),
        ("<Rate>0.02", "<Rate unit='bp'>0.02", "<Rate>: the attribute `unit`"),
    ] {
        let text = edited(PORTFOLIO, old, new);
        assert_refused(with_portfolio(&text, ""), &[&["portfolio.xml", place, "skip_unsupported"]]);
        let book = with_portfolio(&text, "skip_unsupported = true").unwrap();
        for book in [Book::from_toml(&book.to_toml(), ".").unwrap(), book] {
            assert_lines(book.warnings(), &[&["skip_unsupported leaves trade `", "(line "]]);
            assert_eq!(book.to_toml().matches("[[trades]]").count(), 3);
        }
    }
    let mutual = edited(PORTFOLIO, "<SwapData>", &action.replace("Sold", "Mutual"));
    assert_lines(
        with_portfolio(mutual, "").unwrap().warnings(),
        &[&["`amortising`", "mutual break"]],
    );
}

#[test]
fn a_mistake_is_never_skipped() {
    for (old, new, parts) in [
        ("2029-02-28", "2029-02-30", ["line 12, trade `amortising`, <EndDate>", "not a day"]),
        ("<Payer>true</Payer>", "", ["<LegData>", "has no <Payer>"]),
        ("<Payer>true", "<Payer>false</Payer><Payer>true", ["<Payer>", "twice"]),
        ("<Notionals>", "<Notionals><Notional/>", ["<Notional>", "is empty"]),
        (
            "<Payer>",
            "<PaymentDates>2026-03-02</PaymentDates><Payer>",
            ["<PaymentDates>", "`2026-03-02` where elements"],
        ),
        ("0.033", "3,3", ["<Rate>", "expected a number"]),
        ("id=\"forward\"", "id=\"cross\"", ["trade `cross`", "used already"]),
        ("2024-10-15", "2024-10-16", ["line 17, trade `amortising`", "2024-10-14 is missing"]),
        ("</Payer>", "</Pay>", ["line 8", "not valid XML"]),
    ] {
        assert_refused(
            with_portfolio(edited(PORTFOLIO, old, new), "skip_unsupported = true"),
            &[&parts],
        );
    }
}

#[test]
fn no_entity_is_expanded_and_depth_is_limited() {
    let entity = "<?xml version='1.0'?>\n<!DOCTYPE p [<!ENTITY a 'aa'>]><Portfolio>&a;</Portfolio>";
    assert_refused(with_portfolio(entity, ""), &[&["line 2", "no entity is expanded"]]);
    let deep = format!("<Portfolio>{}", "<a b='/>'>".repeat(100_000));
    assert_refused(with_portfolio(deep, ""), &[&["limit of 64"]]);
    assert_refused(with_portfolio(&PORTFOLIO[..900], ""), &[&["not valid XML"]]);
    assert_refused(
        with_portfolio("<?xml version='1.0'?><ORE/>", ""),
        &[&["<ORE>, not <Portfolio>"]],
    );
}

#[test]
fn overnight_coupons_are_those_of_ore() {
    let curves = "date,EUR,GBP,USD,GBP-SONIA\n2026-01-06,0.975,0.956,0.96,0.9569539574730467\n";
    // Amounts from ORE 1.8.17, with SONIA flat at 4.4%.
    for (terms, expected) in [
        ("", 139_712.940_3),
        ("<Lookback>2D</Lookback>", 136_055.950_5),
        ("<Lookback>2D</Lookback><ObservationShift>false</ObservationShift>", 139_707.651),
        ("<FixingDays>2</FixingDays>", 139_707.651),
        ("<IsAveraged>true</IsAveraged>", 139_068.493_2),
        ("<IsAveraged>true</IsAveraged><Lookback>2D</Lookback>", 135_452.054_8),
    ] {
        let leg = format!(
            "<LegData><LegType>Floating</LegType><Payer>false</Payer><Currency>GBP</Currency>
            <Notionals><Notional>1e7</Notional></Notionals><DayCounter>A365</DayCounter><PaymentConvention>F</PaymentConvention>
            <ScheduleData><Dates><Calendar>UK</Calendar><Dates><Date>2025-10-03</Date><Date>2026-01-04</Date></Dates></Dates></ScheduleData>
            <FloatingLegData><Index>GBP-SONIA</Index><Spreads><Spread>0.01</Spread></Spreads>{terms}</FloatingLegData></LegData>"
        );
        let xml = format!("<Portfolio>{}</Portfolio>", trade("Swap", &leg));
        let files = [("portfolio.xml", xml.as_bytes()), ("curves.csv", curves.as_bytes())];
        let book = read("currencies.GBP.fx = 1", &files).unwrap();
        let amount = values(&book)[0] / 0.956f64.powf(364.0 / 365.0);
        assert!((amount - expected).abs() < 1e-3, "{terms}: {amount}");
    }
}

#[test]
fn an_empty_exchanges_element_exchanges_as_in_ore() {
    let with = |exchanges: &str| {
        let text = edited(PORTFOLIO, "</Notionals>", &format!("{exchanges}</Notionals>"));
        values(&with_portfolio(text, "").unwrap())[0]
    };
    let at_end = "<Exchanges><NotionalFinalExchange>true</NotionalFinalExchange></Exchanges>";
    assert_eq!(with("<Exchanges/>"), with(at_end));
    assert!(with("<Exchanges/>") < with("") - 5e6);
}

#[test]
fn a_swaption_that_exchanges_its_notional_can_be_skipped() {
    let (before, swaption) = PORTFOLIO.split_once("<SwaptionData>").unwrap();
    let swaption = edited(swaption, "</Notionals>", "<Exchanges/></Notionals>");
    let text = format!("{before}<SwaptionData>{swaption}");
    let book = with_portfolio(text, "skip_unsupported = true").unwrap();
    assert_lines(book.warnings(), &[&["leaves trade `bermudan`", "<Exchanges>"]]);
}

/// A leg at 4% on `notional`, with these dates.
fn fixed_leg(notional: &str, day_count: &str, dates: &[&str]) -> String {
    let dates: String = dates.iter().map(|date| format!("<Date>{date}</Date>")).collect();
    format!(
        "<LegData><LegType>Fixed</LegType><Payer>false</Payer><Currency>EUR</Currency>
        <Notionals><Notional>{notional}</Notional></Notionals><DayCounter>{day_count}</DayCounter>
        <PaymentConvention>U</PaymentConvention><ScheduleData><Dates><Dates>{dates}</Dates></Dates></ScheduleData>
        <FixedLegData><Rates><Rate>0.04</Rate></Rates></FixedLegData></LegData>"
    )
}

fn value_of(kind: &str, data: &str) -> f64 {
    values(&with_portfolio(format!("<Portfolio>{}</Portfolio>", trade(kind, data)), "").unwrap())[0]
}

#[test]
fn the_german_count_and_a_negative_notional_mean_what_they_do_in_ore() {
    let leg = |notional, day_count| {
        value_of("Swap", &fixed_leg(notional, day_count, &["2026-02-28", "2026-05-31"]))
    };
    assert!((leg("100", "30E/360E") / leg("100", "30E/360") - 90.0 / 92.0).abs() < 1e-14);
    assert_eq!(leg("-100", "A360"), -leg("100", "A360"));
}

#[test]
fn a_swaption_enters_the_periods_from_its_notice_date() {
    let leg = fixed_leg("100", "A360", &["2027-06-01", "2028-06-01", "2029-06-01"]);
    let value = |date: &str, notice: &str| {
        let option = format!(
            "<OptionData><LongShort>Long</LongShort><Style>European</Style>{notice}
            <ExerciseDates><ExerciseDate>{date}</ExerciseDate></ExerciseDates></OptionData>"
        );
        value_of("Swaption", &(option + &leg))
    };
    assert_eq!(value("2027-06-21", "<NoticePeriod>1M</NoticePeriod>"), value("2027-05-21", ""));
    assert!(value("2027-05-21", "") > 1.9 * value("2027-06-21", ""));
}
