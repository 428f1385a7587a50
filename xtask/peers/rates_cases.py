"""Rates portfolios in ORE's form, and their markets. Both programs read the same portfolio."""

from dataclasses import dataclass, field
from typing import Any

import ORE
from ore_exposure import TODAY

NOTIONAL = 10_000_000
HOME = "EUR"


@dataclass(frozen=True)
class Currency:
    """Flat curves, a Hull-White model, and the diffusion of the exchange rate to the euro."""

    rate: float
    index: str
    index_rate: float
    mean_reversion: float
    vol: float
    fx: float = 1.0
    fx_diffusion: float = 0.0


@dataclass(frozen=True)
class Case:
    currencies: dict[str, Currency]
    trades: dict[str, dict[str, Any]]
    years: int
    correlations: dict[tuple[str, str], float] = field(default_factory=dict)
    # What ORE regresses on, and the degree. "Simple" is the present state alone.
    regressors: tuple[str, int] = ("Simple", 6)

    def horizons(self) -> list[int]:
        """Days to each quarter's notice date. ORE leaves out a payment on its own date and we count
        it, so no horizon is a payment date."""
        today = ORE.DateParser.parseISO(TODAY)
        months = range(3, 12 * self.years + 1, 3)
        return [notice(2025 + month // 12, 1 + month % 12) - today for month in months]


CURRENCIES = {
    "EUR": Currency(0.025, "EUR-EURIBOR-6M", 0.03, 0.03, 0.01),
    "USD": Currency(0.04, "USD-SOFR", 0.043, 0.05, 0.012, fx=0.92, fx_diffusion=0.09),
    "GBP": Currency(0.035, "GBP-SONIA", 0.037, 0.02, 0.009, fx=1.18, fx_diffusion=0.07),
}


def notice(year: int, month: int = 1) -> Any:
    """Two business days before the period that starts on the eighth."""
    calendar = ORE.TARGET()
    return calendar.advance(calendar.adjust(ORE.Date(8, month, year)), -2, ORE.Days)


def leg(currency: str, pays: bool, start: int, end: int, rate: float | None) -> dict[str, Any]:
    """A fixed leg, or with no rate a floating one. It runs from 8 January to 8 January."""
    index = CURRENCIES[currency].index
    floating: dict[str, Any] = dict(Index=index, Spreads={"Spread": 0})
    # The euro's index is a term rate, and the others are overnight rates.
    floating |= dict(IsInArrears="false", FixingDays=2) if currency == HOME else dict(FixingDays=0)
    rules = dict(
        StartDate=f"{start}-01-08", EndDate=f"{end}-01-08", Calendar="TARGET", Convention="MF",
        Tenor="6M" if rate is None else "1Y", TermConvention="MF", Rule="Forward",
    )  # fmt: skip
    fixed = {"FixedLegData": {"Rates": {"Rate": rate}}}
    coupons = {"FloatingLegData": floating} if rate is None else fixed
    return dict(
        LegType="Floating" if rate is None else "Fixed", Payer=str(pays).lower(), Currency=currency,
        Notionals={"Notional": NOTIONAL}, DayCounter="A360" if rate is None else "30/360",
        PaymentConvention="MF", ScheduleData={"Rules": rules},
    ) | coupons  # fmt: skip


def trade(kind: str, **data: Any) -> dict[str, Any]:
    envelope = {"CounterParty": "CP", "NettingSetId": "NS", "AdditionalFields": ""}
    return {"TradeType": kind, "Envelope": envelope, f"{kind}Data": data}


def legs(currency: str, pays: bool, start: int, end: int, rate: float) -> list[dict[str, Any]]:
    return [leg(currency, pays, start, end, rate), leg(currency, not pays, start, end, None)]


def option(style: str, settlement: str, dates: list[str]) -> dict[str, Any]:
    return dict(
        LongShort="Long", OptionType="Call", Style=style, Settlement=settlement,
        PayOffAtExpiry="false", ExerciseDates={"ExerciseDate": dates},
    )  # fmt: skip


def bermudan(currency: str, pays: bool, end: int, rate: float) -> dict[str, Any]:
    dates = [notice(year).ISO() for year in range(2026, end)]
    terms = option("Bermudan", "Physical", dates)
    return trade("Swaption", OptionData=terms, LegData=legs(currency, pays, 2026, end, rate))


def one_currency() -> Case:
    """Ten swaps and ten physically settled Bermudans, of 10 to 20 years."""
    trades = {}
    for number, years in enumerate([*range(10, 19), 20]):
        pays, end = number % 2 == 0, 2025 + years
        rate = (0.028, 0.029, 0.03, 0.031, 0.032)[number % 5]
        strike = (0.03, 0.025, 0.035, 0.028, 0.032)[number % 5]
        trades[f"SWAP_{years}"] = trade("Swap", LegData=legs(HOME, pays, 2025, end, rate))
        trades[f"BERM_{years}"] = bermudan(HOME, not pays, end, strike)
    return Case({HOME: CURRENCIES[HOME]}, trades, years=20)


def three_currencies() -> Case:
    """A swap in each currency, two foreign Bermudans, and a swap, forward and option across two."""
    exchanges = dict(
        NotionalInitialExchange="true", NotionalFinalExchange="true",
        NotionalAmortizingExchange="false",
    )  # fmt: skip
    across = [leg("USD", False, 2025, 2033, None), leg(HOME, True, 2025, 2033, 0.03)]
    for side, notional in zip(across, (NOTIONAL, 9_200_000), strict=True):
        side["Notionals"] = {"Notional": notional, "Exchanges": exchanges}

    def buying(currency: str, price: int) -> dict[str, Any]:
        return dict(
            BoughtCurrency=currency, BoughtAmount=NOTIONAL, SoldCurrency=HOME, SoldAmount=price
        )

    call = option("European", "Cash", ["2029-02-15"])
    trades = {
        "EUR_SWAP": trade("Swap", LegData=legs(HOME, True, 2025, 2035, 0.03)),
        "USD_SWAP": trade("Swap", LegData=legs("USD", False, 2025, 2035, 0.044)),
        "GBP_SWAP": trade("Swap", LegData=legs("GBP", True, 2025, 2032, 0.037)),
        "USD_BERM": bermudan("USD", True, 2034, 0.045),
        "GBP_BERM": bermudan("GBP", False, 2035, 0.036),
        "CROSS": trade("Swap", LegData=across),
        "FORWARD": trade("FxForward", ValueDate="2030-02-15", **buying("GBP", 11_200_000)),
        "CALL": trade("FxOption", OptionData=call, **buying("USD", 8_800_000)),
    }
    correlations = {
        ("EUR", "USD"): 0.5, ("EUR", "GBP"): 0.4, ("USD", "GBP"): 0.45, ("USDEUR", "GBPEUR"): 0.5,
        ("USD", "USDEUR"): 0.3, ("GBP", "GBPEUR"): 0.25, ("EUR", "USDEUR"): -0.2,
        ("EUR", "GBPEUR"): -0.15,
    }  # fmt: skip
    return Case(CURRENCIES, trades, years=10, correlations=correlations)


def corporate() -> Case:
    """A cap, a sold floor, a swap that they may cancel, and a swap whose dollar notional resets."""

    def bound(side: str, end: int, **strikes: dict[str, float]) -> dict[str, Any]:
        return trade(
            "CapFloor", LongShort=side, LegData=leg(HOME, False, 2026, end, None), **strikes
        )

    exchanges = dict(NotionalInitialExchange="true", NotionalFinalExchange="true")
    reset = dict(ForeignCurrency=HOME, ForeignAmount=9_200_000, FXIndex="FX-ECB-EUR-USD")
    dollars, euros = leg("USD", False, 2026, 2033, None), leg(HOME, True, 2026, 2033, 0.025)
    dollars["Notionals"] = {"FXReset": reset, "Exchanges": exchanges}
    euros["Notionals"] = {"Notional": 9_200_000, "Exchanges": exchanges}
    dates = [notice(year).ISO() for year in range(2028, 2035)]
    right = option("Bermudan", "Physical", dates) | {"LongShort": "Short"}
    trades = {
        "CAP": bound("Long", 2033, Caps={"Cap": 0.035}),
        "FLOOR": bound("Short", 2031, Floors={"Floor": 0.02}),
        "CANCELLABLE": trade(
            "CallableSwap", OptionData=right, LegData=legs(HOME, False, 2025, 2035, 0.038)
        ),
        "RESETTING": trade("Swap", LegData=[dollars, euros]),
    }
    correlations = {("EUR", "USD"): 0.5, ("USD", "USDEUR"): 0.3, ("EUR", "USDEUR"): -0.2}
    currencies = {name: CURRENCIES[name] for name in (HOME, "USD")}
    # A notional that has been reset is no function of the present state.
    return Case(currencies, trades, years=10, correlations=correlations, regressors=("LaggedFX", 4))


CASES = {"one-currency": one_currency, "three-currencies": three_currencies, "corporate": corporate}
