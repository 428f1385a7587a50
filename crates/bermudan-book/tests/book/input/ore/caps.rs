use super::super::assert_refused;
use super::*;

/// A floating leg that is received, with `more` among its index's terms.
fn leg(index: &str, more: &str) -> String {
    format!(
        "<LegData><LegType>Floating</LegType><Payer>false</Payer><Currency>EUR</Currency>
        <Notionals><Notional>10000000</Notional></Notionals><DayCounter>A360</DayCounter>
        <PaymentConvention>MF</PaymentConvention><ScheduleData><Rules><StartDate>2025-03-17</StartDate>
        <EndDate>2030-03-17</EndDate><Tenor>6M</Tenor><Calendar>TARGET</Calendar><Convention>MF</Convention>
        <Rule>Forward</Rule></Rules></ScheduleData>
        <FloatingLegData><Index>{index}</Index>{more}</FloatingLegData></LegData>"
    )
}

fn portfolio(trades: &[(&str, String)], typed: &str) -> Result<Book> {
    let trade = |(place, (kind, data)): (usize, &(&str, String))| {
        format!(
            "<Trade id='{place}'><TradeType>{kind}</TradeType><{kind}Data>{data}</{kind}Data></Trade>"
        )
    };
    let trades: String = trades.iter().enumerate().map(trade).collect();
    read(typed, &[("portfolio.xml", format!("<Portfolio>{trades}</Portfolio>").as_bytes())])
}

#[test]
fn caps_floors_and_bounded_legs_are_the_books_own() {
    const CAPS: &str = "<Caps><Cap>0.03</Cap><Cap startDate='2027-03-17'>0.035</Cap></Caps>";
    const FLOORS: &str = "<Floors><Floor>0.02</Floor></Floors>";
    const NAKED: &str = "<NakedOption>true</NakedOption>";
    let premium = "<Premiums><Premium><Amount>700</Amount><Currency>EUR</Currency><PayDate>2025-01-08</PayDate></Premium></Premiums>";
    let euribor = |more: &str| leg("EUR-EURIBOR-6M", more);
    let xml = [
        (
            "CapFloor",
            format!("<LongShort>Short</LongShort>{}{CAPS}<Floors/>{premium}", euribor("")),
        ),
        ("CapFloor", format!("<LongShort>Long</LongShort>{}{CAPS}{FLOORS}", euribor(""))),
        ("Swap", euribor(&format!("{CAPS}{FLOORS}"))),
        // A naked cap is bought by the leg's receiver, and a naked collar is sold.
        ("Swap", euribor(&format!("{CAPS}{NAKED}"))),
        ("Swap", euribor(&format!("{CAPS}{FLOORS}{NAKED}"))),
    ];
    let caps = "[[2025-03-17, 0.03], [2027-03-17, 0.035]]";
    let typed = [
        format!("type = 'cap', strike = {caps}, quantity = -1, premiums = [[2025-01-08, 700]]"),
        format!("type = 'collar', cap = {caps}, floor = 0.02"),
        format!("type = 'payer-swap', fixed_rate = 0, cap = {caps}, floor = 0.02"),
        format!("type = 'cap', strike = {caps}"),
        format!("type = 'collar', cap = {caps}, floor = 0.02, quantity = -1"),
    ];
    let typed = typed.map(|it| {
        format!("{{ {it}, notional = 1e7, index = 'EURIBOR6M', start = 2025-03-17, tenor = '5Y' }}")
    });
    let found = values(&portfolio(&xml, &format!("trades = [{}]", typed.join(", "))).unwrap());
    for (one, other) in found[..5].iter().zip(&found[5..]) {
        assert!(one.abs() > 1e3 && (one - other).abs() < 1e-6, "{found:?}");
    }
    let daily = leg("EUR-ESTER", &format!("{FLOORS}<LocalCapFloor>true</LocalCapFloor>"));
    assert_refused(portfolio(&[("Swap", daily)], ""), &[&["<LocalCapFloor>", "each day's"]]);
}
