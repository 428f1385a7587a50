"""Times ORE's exposure and CVA of twenty puts, in the folder given, and prints JSON.

The market is that of the other benchmarks, with 10,000 paths and 52 weekly dates. ORE takes no
Bermudan equity option, so the puts are American, under its quickest engine for early exercise.
"""

import csv
import json
import os
import sys
import time
from importlib.metadata import version
from pathlib import Path
from typing import Any

import ORE

TODAY, EXPIRY = "2025-01-06", "2026-01-05"
STRIKES = [100, *range(91, 110)]
CURVE = "Yield/EUR/FLAT"
TENORS = ("1Y", "10Y")


def xml(content: Any) -> str:
    """A dict's keys are start tags, and a list repeats its key's element."""
    if not isinstance(content, dict):
        return str(content)
    return "".join(
        f"<{tag}>{xml(item)}</{tag.split()[0]}>\n"
        for tag, items in content.items()
        for item in (items if isinstance(items, list) else [items])
    )


def parameters(**values: Any) -> dict[str, Any]:
    return {f'Parameter name="{name}"': value for name, value in values.items()}


def quotes(prefix: str) -> dict[str, list[str]]:
    return {"Quote": [f"{prefix}/{tenor}" for tenor in TENORS]}


def market_data() -> str:
    figures = {"EQUITY/PRICE/STK/EUR": 100.0, "RECOVERY_RATE/RATE/CP/SR/EUR": 0.4}
    for tenor in TENORS:
        figures[f"ZERO/RATE/EUR/FLAT/A365/{tenor}"] = 0.06
        figures[f"HAZARD_RATE/RATE/CP/SR/EUR/{tenor}"] = 0.02
        figures[f"EQUITY_DIVIDEND/RATE/STK/EUR/{tenor}"] = 0.0
        figures[f"EQUITY_OPTION/RATE_LNVOL/STK/EUR/{tenor}/ATMF"] = 0.2
        figures |= {f"SWAPTION/RATE_NVOL/EUR/{tenor}/{term}/ATM": 1e-6 for term in TENORS}
    return "".join(f"{TODAY} {name} {figure}\n" for name, figure in figures.items())


def run_settings() -> dict[str, Any]:
    setup = parameters(
        asofDate=TODAY, inputPath=".", outputPath="results", logFile="log.txt", logMask=7,
        marketDataFile="market.txt", fixingDataFile="fixings.txt", implyTodaysFixings="Y",
        curveConfigFile="CurveConfiguration.xml", conventionsFile="Conventions.xml",
        marketConfigFile="TodaysMarket.xml", pricingEnginesFile="PricingEngines.xml",
        portfolioFile="Portfolio.xml", observationModel="Disable", nThreads=1,
    )  # fmt: skip
    uses = ("lgmcalibration", "fxcalibration", "eqcalibration", "pricing", "simulation")
    simulation = parameters(
        active="Y", baseCurrency="EUR", simulationConfigFile="Simulation.xml",
        pricingEnginesFile="PricingEngines.xml",
    )  # fmt: skip
    xva = parameters(
        active="Y", baseCurrency="EUR", csaFile="NettingSetDefinitions.xml", cva="Y",
        exposureProfiles="Y", exposureProfilesByTrade="Y", quantile=0.99,
        calculationType="Symmetric", allocationMethod="None", marginalAllocationLimit=1,
        **dict.fromkeys(("exerciseNextBreak", "dva", "fva", "colva", "collateralFloor"), "N"),
    )  # fmt: skip
    return {
        "Setup": setup,
        "Markets": parameters(**dict.fromkeys(uses, "default")),
        "Analytics": {'Analytic type="simulation"': simulation, 'Analytic type="xva"': xva},
    }


def curves() -> dict[str, Any]:
    def curve(kind: str, name: str, **rest: Any) -> dict[str, Any]:
        return {kind: {"CurveId": name, "CurveDescription": "", "DayCounter": "A365", **rest}}

    zeros = {"Type": "Zero", "Quotes": quotes("ZERO/RATE/EUR/FLAT/A365"), "Conventions": "ZERO"}
    terms, swap = ",".join(TENORS), "EUR-CMS-1Y"
    return {
        "YieldCurves": curve(
            "YieldCurve", "FLAT", Currency="EUR", DiscountCurve="", Segments={"Direct": zeros}
        ),
        "SwaptionVolatilities": curve(
            "SwaptionVolatility", "SV", Dimension="ATM", VolatilityType="Normal",
            Extrapolation="Flat", Calendar="TARGET", BusinessDayConvention="F",
            OptionTenors=terms, SwapTenors=terms, ShortSwapIndexBase=swap, SwapIndexBase=swap,
        ),
        "DefaultCurves": curve(
            "DefaultCurve", "CP", Currency="EUR", Type="HazardRate", DiscountCurve="",
            RecoveryRate="RECOVERY_RATE/RATE/CP/SR/EUR", Conventions="CDS",
            Quotes=quotes("HAZARD_RATE/RATE/CP/SR/EUR"),
        ),
        "EquityCurves": curve(
            "EquityCurve", "STK", Currency="EUR", Calendar="NullCalendar", Type="DividendYield",
            ForecastingCurve="FLAT", SpotQuote="EQUITY/PRICE/STK/EUR",
            Quotes=quotes("EQUITY_DIVIDEND/RATE/STK/EUR"),
        ),
        "EquityVolatilities": curve(
            "EquityVolatility", "STK", Currency="EUR", Dimension="ATM", Expiries=terms
        ),
    }  # fmt: skip


def conventions() -> dict[str, Any]:
    return {
        "Zero": dict(
            Id="ZERO", TenorBased="true", DayCounter="A365", Compounding="Continuous",
            CompoundingFrequency="Daily", TenorCalendar="NullCalendar", SpotLag=0,
            SpotCalendar="NullCalendar", RollConvention="Unadjusted", EOM="false",
        ),
        "Swap": dict(
            Id="SWAP", FixedCalendar="TARGET", FixedFrequency="Annual", FixedConvention="MF",
            FixedDayCounter="30/360", Index="EUR-EURIBOR-6M",
        ),
        "SwapIndex": dict(Id="EUR-CMS-1Y", Conventions="SWAP"),
        "CDS": dict(
            Id="CDS", SettlementDays=0, Calendar="WeekendsOnly", Frequency="Quarterly",
            PaymentConvention="Following", Rule="CDS2015", DayCounter="A360",
            SettlesAccrual="true", PaysAtDefaultTime="true",
        ),
    }  # fmt: skip


def todays_market() -> dict[str, Any]:
    sections = {
        "DiscountingCurves": {'DiscountingCurve currency="EUR"': CURVE},
        "IndexForwardingCurves": {f'Index name="EUR-{i}"': CURVE for i in ("ESTER", "EURIBOR-6M")},
        "SwapIndexCurves": {'SwapIndex name="EUR-CMS-1Y"': {"Discounting": "EUR-ESTER"}},
        "SwaptionVolatilities": {'SwaptionVolatility currency="EUR"': "SwaptionVolatility/EUR/SV"},
        "DefaultCurves": {'DefaultCurve name="CP"': "Default/EUR/CP"},
        "EquityCurves": {'EquityCurve name="STK"': "Equity/EUR/STK"},
        "EquityVolatilities": {'EquityVolatility name="STK"': "EquityVolatility/EUR/STK"},
    }
    return {f'{name} id="default"': section for name, section in sections.items()}


def simulation() -> dict[str, Any]:
    def fixed(value: float, **rest: str) -> dict[str, Any]:
        return dict(Calibrate="N", ParamType="Constant", TimeGrid="", InitialValue=value, **rest)

    euro, share, index = {"Currency": "EUR"}, {"Name": "STK"}, {"Index": "EUR-ESTER"}
    # The model must have stochastic rates, so their vol is all but zero.
    rates = dict(
        CalibrationType="None", Volatility=fixed(1e-6, VolatilityType="Hagan"),
        Reversion=fixed(0, ReversionType="HullWhite"),
        ParameterTransformation={"ShiftHorizon": 0, "Scaling": 1},
    )  # fmt: skip
    equity = dict(
        euro, CalibrationType="None", Sigma=fixed(0.2),
        CalibrationOptions={"Expiries": "1Y", "Strikes": ""},
    )  # fmt: skip
    grid = dict(Tenors="3M,1Y,2Y", Interpolation="LogLinear", Extrapolation="Y")
    return {
        "Parameters": dict(
            Grid="52,1W", Samples=10_000, Discretization="Exact", DayCounter="A365",
            Calendar="NullCalendar", Sequence="SobolBrownianBridge", Scenario="Simple", Seed=42,
            Ordering="Steps", DirectionIntegers="JoeKuoD7",
        ),
        "CrossAssetModel": dict(
            DomesticCcy="EUR", Currencies=euro, Equities={"Equity": "STK"},
            BootstrapTolerance=1e-4, Discretization="Exact", ForeignExchangeModels="",
            InterestRateModels={'LGM ccy="default"': rates}, InstantaneousCorrelations="",
            EquityModels={'CrossAssetLGM name="STK"': equity},
        ),
        "Market": dict(
            BaseCurrency="EUR", Currencies=euro, YieldCurves={"Configuration": grid}, Indices=index,
            Equities=dict(SimulateDividendYield="false", Names=share, DividendTenors="1Y,2Y"),
            EquityVolatilities=dict(
                Simulate="false", ReactionToTimeDecay="ConstantVariance", Names=share,
                Expiries="1Y,2Y",
            ),
            AggregationScenarioDataCurrencies=euro, AggregationScenarioDataIndices=index,
        ),
    }  # fmt: skip


def portfolio() -> dict[str, Any]:
    option = dict(
        LongShort="Long", OptionType="Put", Style="American", Settlement="Cash",
        PayOffAtExpiry="false", ExerciseDates={"ExerciseDate": EXPIRY},
    )  # fmt: skip
    terms = dict(OptionData=option, Name="STK", Currency="EUR", Quantity=1)
    return {
        f'Trade id="T{number}"': {
            "TradeType": "EquityOption",
            "Envelope": {"CounterParty": "CP", "NettingSetId": "NS", "AdditionalFields": ""},
            "EquityOptionData": {**terms, "Strike": strike},
        }
        for number, strike in enumerate(STRIKES)
    }


def pricing_engines() -> dict[str, Any]:
    engines = {"": "AnalyticEuropeanEngine", "American": "BaroneAdesiWhaleyApproximationEngine"}
    model = {"Model": "BlackScholesMerton", "ModelParameters": "", "EngineParameters": ""}
    return {
        f'Product type="EquityOption{style}"': {**model, "Engine": engine}
        for style, engine in engines.items()
    }


def enter(folder: str) -> None:
    Path(folder, "results").mkdir(parents=True, exist_ok=True)
    os.chdir(folder)


def run(documents: dict[str, Any], market: str, fixings: str) -> dict[str, Any]:
    """Writes ORE's inputs in the current folder, and returns its version, CPU time and CVA."""
    netting = {"NettingSet": {"NettingSetId": "NS", "ActiveCSAFlag": "false"}}
    for name, content in {**documents, "NettingSetDefinitions": netting}.items():
        root = name.removeprefix("Regression")
        Path(f"{name}.xml").write_text(xml({root: content}))
    Path("market.txt").write_text(market)
    Path("fixings.txt").write_text(fixings)
    results = Path("results/xva.csv")
    results.unlink(missing_ok=True)

    start = time.process_time()
    settings = ORE.Parameters()
    settings.fromFile("ORE.xml")
    ORE.OREApp(settings, False).run()
    seconds = time.process_time() - start

    # ORE logs a failure and returns, so a run counts only if it gave a CVA.
    with results.open() as rows:
        cva = float(next(csv.DictReader(rows))["CVA"])
    if not cva > 0:
        sys.exit("ORE gave no CVA: see results/log.txt")
    return {"version": version("open-source-risk-engine"), "seconds": seconds, "cva": cva}


def main() -> None:
    enter(sys.argv[1])
    documents = {
        "ORE": run_settings(),
        "CurveConfiguration": curves(),
        "Conventions": conventions(),
        "TodaysMarket": todays_market(),
        "Simulation": simulation(),
        "Portfolio": portfolio(),
        "PricingEngines": pricing_engines(),
    }
    print(json.dumps(run(documents, market_data(), f"{TODAY} EQ-STK 100\n")))


if __name__ == "__main__":
    main()
