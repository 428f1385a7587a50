"""Times ORE's regression engine (AMC) on a rates portfolio, and prints JSON.

Takes a folder and the name of a case in rates_cases.py. It also writes book.toml there, which is
the same work for `bermudan exposure`: 10,000 paths, quarterly horizons and CVA.
"""

import argparse
import csv
import json
import math
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ore_exposure import TODAY, conventions, enter, parameters, run, run_settings
from rates_cases import CASES, HOME, Case

PATHS = 10_000
TENORS = ("1Y", "50Y")
HAZARD_RATE, RECOVERY = 0.02, 0.4


@dataclass(frozen=True)
class Sampling:
    """The paths of ORE's scenarios, and of its regressions."""

    paths: int
    sequence: str
    seed: int


def foreign(case: Case) -> list[str]:
    return [name for name in case.currencies if name != HOME]


def implied_fx_vol(case: Case, name: str, expiry: float) -> float:
    """ORE is given the exchange rate's diffusion, and we the implied vols, so this converts.

    A shock to a short rate moves the log of the forward by B = (1 - exp(-a (expiry - t))) / a.
    """
    home, abroad, steps = case.currencies[HOME], case.currencies[name], 1000
    factors = (HOME, name, name + HOME)

    def correlation(one: str, other: str) -> float:
        pairs = case.correlations
        return pairs.get((one, other), pairs.get((other, one), float(one == other)))

    variance = 0.0
    for step in range(steps):
        left = expiry * (step + 0.5) / steps
        ours, theirs = (
            -it.vol * math.expm1(-it.mean_reversion * left) / it.mean_reversion
            for it in (home, abroad)
        )
        vols = dict(zip(factors, (ours, -theirs, abroad.fx_diffusion), strict=True))
        variance += sum(vols[a] * vols[b] * correlation(a, b) for a in factors for b in factors)
    return math.sqrt(variance / steps)


def book(case: Case) -> str:
    correlations = [[*pair, value] for pair, value in case.correlations.items()]
    lines = [f"valuation_date = {TODAY}", "trades_file = 'Portfolio.xml'"]
    for name, it in case.currencies.items():
        if name == HOME:
            lines += ["[market]", f"currency = '{HOME}'", f"correlations = {correlations}"]
        else:
            expiries = [quarter / 4 for quarter in range(1, 4 * case.years + 2)]
            vols = [[expiry, implied_fx_vol(case, name, expiry)] for expiry in expiries]
            lines += [f"[currencies.{name}]", f"fx = {it.fx}", f"fx_vol = {vols}"]
        lines += [
            f"rate = {it.rate}",
            f"hull_white = {{ mean_reversion = {it.mean_reversion}, vol = {it.vol} }}",
            f"[indices.{it.index}]",
            f"rate = {it.index_rate}",
            f"fixings = [[{TODAY}, {it.index_rate}]]",
        ]
    lines += ["[netting_sets.NS]", f"hazard_rate = {HAZARD_RATE}", f"recovery = {RECOVERY}"]
    lines += [
        "[simulation]",
        f"paths = {PATHS}",
        f"horizons = {[f'{d}D' for d in case.horizons()]}",
    ]
    return "\n".join(lines) + "\n"


def market_data(case: Case) -> str:
    figures = {"RECOVERY_RATE/RATE/CP/SR/EUR": RECOVERY}
    figures |= {f"FX/RATE/{name}/{HOME}": case.currencies[name].fx for name in foreign(case)}
    for tenor in TENORS:
        figures[f"CAPFLOOR/RATE_NVOL/{HOME}/{tenor}/6M/1/1/0"] = 0.008
        figures[f"HAZARD_RATE/RATE/CP/SR/EUR/{tenor}"] = HAZARD_RATE
        for name, it in case.currencies.items():
            figures[f"ZERO/RATE/{name}/{name}_DISCOUNT/A365/{tenor}"] = it.rate
            figures[f"ZERO/RATE/{name}/{name}_INDEX/A365/{tenor}"] = it.index_rate
            # The models are given their vols, but ORE wants these quotes all the same.
            figures |= {f"SWAPTION/RATE_NVOL/{name}/{tenor}/{term}/ATM": 0.008 for term in TENORS}
        figures |= {
            f"FX_OPTION/RATE_LNVOL/{name}/{HOME}/{tenor}/ATM": 0.1 for name in foreign(case)
        }
    return "".join(f"{TODAY} {name} {figure}\n" for name, figure in figures.items())


def curves(case: Case) -> dict[str, Any]:
    def named(name: str, **rest: Any) -> dict[str, Any]:
        return {"CurveId": name, "CurveDescription": "", **rest}

    def quotes(prefix: str) -> dict[str, list[str]]:
        return {"Quote": [f"{prefix}/{tenor}" for tenor in TENORS]}

    def yields(name: str, use: str) -> dict[str, Any]:
        zeros = quotes(f"ZERO/RATE/{name}/{name}_{use}/A365")
        segments = {"Direct": {"Type": "Zero", "Quotes": zeros, "Conventions": "ZERO"}}
        return named(
            f"{name}_{use}", Currency=name, DiscountCurve="", Segments=segments,
            InterpolationVariable="Discount", InterpolationMethod="LogLinear",
            YieldCurveDayCounter="A365",
        )  # fmt: skip

    terms, uses = ",".join(TENORS), ("DISCOUNT", "INDEX")
    return {
        "YieldCurves": {
            "YieldCurve": [yields(name, use) for name in case.currencies for use in uses]
        },
        "SwaptionVolatilities": {"SwaptionVolatility": [
            named(
                name, Dimension="ATM", VolatilityType="Normal", Extrapolation="Flat",
                DayCounter="A365", Calendar="TARGET", BusinessDayConvention="F", OptionTenors=terms,
                SwapTenors=terms, ShortSwapIndexBase=f"{name}-CMS-1Y",
                SwapIndexBase=f"{name}-CMS-1Y",
            )
            for name in case.currencies
        ]},
        "CapFloorVolatilities": {"CapFloorVolatility": named(
            HOME, VolatilityType="Normal", Extrapolation="Flat", IncludeAtm="true",
            DayCounter="A365", Calendar="TARGET", BusinessDayConvention="F", Tenors=terms,
            Index=case.currencies[HOME].index, DiscountCurve=f"Yield/{HOME}/{HOME}_DISCOUNT",
        )},
        "FXVolatilities": {"FXVolatility": [
            named(name + HOME, Dimension="ATM", Expiries=terms, FXSpotID=f"FX/{name}/{HOME}")
            for name in foreign(case)
        ]},
        "DefaultCurves": {"DefaultCurve": named(
            "CP", Currency=HOME, Type="HazardRate", DiscountCurve="", DayCounter="A365",
            RecoveryRate="RECOVERY_RATE/RATE/CP/SR/EUR", Conventions="CDS",
            Quotes=quotes("HAZARD_RATE/RATE/CP/SR/EUR"),
        )},
    }  # fmt: skip


def swap_conventions(case: Case) -> dict[str, Any]:
    known = conventions()
    indices = [dict(Id=f"{name}-CMS-1Y", Conventions=name) for name in case.currencies]
    overnight = [
        dict(Id=name, SpotLag=2, Index=case.currencies[name].index, FixedDayCounter="A360")
        for name in foreign(case)
    ]
    return known | {"Swap": known["Swap"] | {"Id": HOME}, "OIS": overnight, "SwapIndex": indices}


def todays_market(case: Case) -> dict[str, Any]:
    all_currencies, pairs = case.currencies.items(), [(it, it + HOME) for it in foreign(case)]
    sections = {
        "DiscountingCurves": {
            f'DiscountingCurve currency="{name}"': f"Yield/{name}/{name}_DISCOUNT"
            for name, _ in all_currencies
        },
        "IndexForwardingCurves": {
            f'Index name="{it.index}"': f"Yield/{name}/{name}_INDEX" for name, it in all_currencies
        },
        "SwapIndexCurves": {
            f'SwapIndex name="{name}-CMS-1Y"': {"Discounting": it.index}
            for name, it in all_currencies
        },
        "SwaptionVolatilities": {
            f'SwaptionVolatility currency="{name}"': f"SwaptionVolatility/{name}/{name}"
            for name, _ in all_currencies
        },
        "CapFloorVolatilities": {
            f'CapFloorVolatility currency="{HOME}"': f"CapFloorVolatility/{HOME}/{HOME}"
        },
        "FxSpots": {f'FxSpot pair="{pair}"': f"FX/{name}/{HOME}" for name, pair in pairs},
        "FxVolatilities": {
            f'FxVolatility pair="{pair}"': f"FXVolatility/{name}/{HOME}/{pair}"
            for name, pair in pairs
        },
        "DefaultCurves": {'DefaultCurve name="CP"': "Default/EUR/CP"},
    }
    return {f'{name} id="default"': section for name, section in sections.items() if section}


def simulation(case: Case, sampling: Sampling) -> dict[str, Any]:
    def fixed(value: float, **rest: str) -> dict[str, Any]:
        return dict(Calibrate="N", ParamType="Constant", TimeGrid="", InitialValue=value, **rest)

    def factor(name: str) -> str:
        return f"IR:{name}" if name in case.currencies else f"FX:{name}"

    rates = {
        f'LGM ccy="{name}"': dict(
            CalibrationType="None", Volatility=fixed(it.vol, VolatilityType="HullWhite"),
            Reversion=fixed(it.mean_reversion, ReversionType="HullWhite"),
            ParameterTransformation={"ShiftHorizon": 0, "Scaling": 1},
        )
        for name, it in case.currencies.items()
    }  # fmt: skip
    exchange_rates = {
        f'CrossCcyLGM foreignCcy="{name}"': dict(
            DomesticCcy=HOME, CalibrationType="None",
            Sigma=fixed(case.currencies[name].fx_diffusion),
            CalibrationOptions={"Expiries": "1Y", "Strikes": ""},
        )
        for name in foreign(case)
    }  # fmt: skip
    correlations = {
        f'Correlation factor1="{factor(one)}" factor2="{factor(other)}"': value
        for (one, other), value in case.correlations.items()
    }
    names = {"Currency": list(case.currencies)}
    indices = {"Index": [it.index for it in case.currencies.values()]}
    grid = dict(Tenors="3M,1Y,5Y,10Y,21Y", Interpolation="LogLinear", Extrapolation="Y")
    return {
        "Parameters": dict(
            Grid=",".join(f"{days}D" for days in case.horizons()), Samples=sampling.paths,
            DayCounter="A365", Calendar="NullCalendar", Sequence=sampling.sequence,
            Scenario="Simple", Seed=sampling.seed, Ordering="Steps", DirectionIntegers="JoeKuoD7",
        ),
        "CrossAssetModel": dict(
            DomesticCcy=HOME, Currencies=names, BootstrapTolerance=1e-4, Discretization="Exact",
            Measure="LGM", InterestRateModels=rates, ForeignExchangeModels=exchange_rates,
            InstantaneousCorrelations=correlations,
        ),
        "Market": dict(
            BaseCurrency=HOME, Currencies=names, YieldCurves={"Configuration": grid},
            Indices=indices, AggregationScenarioDataCurrencies={"Currency": HOME},
            AggregationScenarioDataIndices={"Index": case.currencies[HOME].index},
        ),
    }  # fmt: skip


def engines(products: dict[str, tuple[str, str]], **settings: Any) -> dict[str, Any]:
    """From each product's model and engine."""
    return {
        f'Product type="{product}"': dict(
            Model=model, ModelParameters="", Engine=engine, EngineParameters=parameters(**settings)
        )
        for product, (model, engine) in products.items()
    }


def todays_engines() -> dict[str, Any]:
    """ORE builds the trades with these first. Their prices play no part in the exposure."""
    flows = "DiscountedCashflows"
    products = engines({
        "Swap": (flows, "DiscountingSwapEngine"),
        "CrossCurrencySwap": (flows, "DiscountingCrossCurrencySwapEngine"),
        "FxForward": (flows, "DiscountingFxForwardEngine"),
        "FxOption": ("GarmanKohlhagen", "AnalyticEuropeanEngine"),
        "BermudanSwaption": ("LGM", "Grid"),
        "CapFlooredIborLeg": ("BlackOrBachelier", "BlackIborCouponPricer"),
    }, sy=3, ny=10, sx=3, nx=10)  # fmt: skip
    products['Product type="BermudanSwaption"']["ModelParameters"] = parameters(
        Calibration="None", CalibrationStrategy="None", Reversion=0.03, ReversionType="HullWhite",
        Volatility=0.01, VolatilityType="HullWhite", ShiftHorizon=0.5, Tolerance=1e-4,
    )  # fmt: skip
    return products


def regression_engines(case: Case, sampling: Sampling) -> dict[str, Any]:
    products = dict.fromkeys(
        ("Swap", "CrossCurrencySwap", "FxForward", "FxOption"), "CrossAssetModel"
    )
    models = products | {"BermudanSwaption": "LGM"}
    training = dict(
        Sequence=sampling.sequence, Seed=sampling.seed, Samples=sampling.paths,
        BasisFunction="Monomial", BasisFunctionOrder=case.regressors[1],
    )  # fmt: skip
    pricing = dict(Sequence="SobolBrownianBridge", Seed=17, Samples=0)
    return engines(
        {product: (model, "AMC") for product, model in models.items()},
        **{f"Training.{name}": value for name, value in training.items()},
        **{f"Pricing.{name}": value for name, value in pricing.items()},
        BrownianBridgeOrdering="Steps", SobolDirectionIntegers="JoeKuoD7", MinObsDate="true",
        RegressorModel=case.regressors[0],
    )  # fmt: skip


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("case", choices=CASES)
    parser.add_argument("--paths", type=int, default=PATHS, help="for ORE alone")
    parser.add_argument("--seed", type=int, help="scramble ORE's Sobol points with this seed")
    given = parser.parse_args()
    # Plain Sobol points, ORE's usual choice, are the same whatever the seed.
    if given.seed is None:
        sampling = Sampling(given.paths, "SobolBrownianBridge", 42)
    else:
        sampling = Sampling(given.paths, "Burley2020SobolBrownianBridge", given.seed)
    case = CASES[given.case]()
    enter(given.folder)
    Path("book.toml").write_text(book(case))
    settings = run_settings()
    settings["Analytics"]['Analytic type="simulation"'] |= parameters(
        amc="Y",
        amcTradeTypes="Swap,Swaption,FxForward,FxOption,CapFloor,CallableSwap",
        amcPricingEnginesFile="RegressionPricingEngines.xml",
    )
    documents = {
        "ORE": settings,
        "CurveConfiguration": curves(case),
        "Conventions": swap_conventions(case),
        "TodaysMarket": todays_market(case),
        "Simulation": simulation(case, sampling),
        "Portfolio": {f'Trade id="{name}"': trade for name, trade in case.trades.items()},
        "PricingEngines": todays_engines(),
        "RegressionPricingEngines": regression_engines(case, sampling),
    }
    fixings = "".join(f"{TODAY} {it.index} {it.index_rate}\n" for it in case.currencies.values())
    result = run(documents, market_data(case), fixings)
    # ORE leaves out a trade that it cannot build, and goes on.
    if missing := [
        it for it in case.trades if not Path(f"results/exposure_trade_{it}.csv").exists()
    ]:
        sys.exit(f"ORE left out {missing}: see results/log.txt")
    # Its EPE is of the value over the numeraire, which is our discounted EE.
    with Path("results/exposure_nettingset_NS.csv").open() as rows:
        result["discounted_ee"] = [float(row["EPE"]) for row in csv.DictReader(rows)]
    print(json.dumps(result))


if __name__ == "__main__":
    main()
