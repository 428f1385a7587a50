"""Times QuantLib's prices and calibration of a Bermudan swaption, and prints JSON.

The swaption receives 3% on 30/360 against EURIBOR6M from 2026-01-08, with two days' notice. The
discount rate is 2.5% and the index's 3%. The output has the contracts' dates, for the other side.
"""

import json
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import QuantLib as ql

TODAY, START = ql.Date(6, 1, 2025), ql.Date(8, 1, 2026)
STRIKE, MEAN_REVERSION, VOL, NORMAL_VOL = 0.03, 0.03, 0.01, 0.008
CALENDAR, BOND_BASIS = ql.TARGET(), ql.Thirty360(ql.Thirty360.BondBasis)
# A ladder of grids ends after a run of this many CPU seconds.
LONGEST = 1.5


def curve(rate: float) -> Any:
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, ql.Actual365Fixed()))


def quote(value: float) -> Any:
    return ql.QuoteHandle(ql.SimpleQuote(value))


def schedule(years: int, tenor: str) -> Any:
    end, roll = START + ql.Period(years, ql.Years), ql.ModifiedFollowing
    rule = ql.DateGeneration.Backward
    return ql.Schedule(START, end, ql.Period(tenor), CALENDAR, roll, roll, rule, False)


def notices(years: int) -> list[Any]:
    return [CALENDAR.advance(start, -2, ql.Days) for start in list(schedule(years, "1Y"))[:-1]]


def described(years: int) -> dict[str, Any]:
    """The contract, in days from today. A period is its start, its end and its accrual."""

    def periods(tenor: str, day_count: Any) -> list[tuple[int, int, float]]:
        pairs = pairwise(schedule(years, tenor))
        return [(a - TODAY, b - TODAY, day_count.yearFraction(a, b)) for a, b in pairs]

    return {
        "fixed": periods("1Y", BOND_BASIS),
        "floating": periods("6M", ql.Actual360()),
        "notices": [notice - TODAY for notice in notices(years)],
    }


def timed(work: Callable[[], float]) -> dict[str, float]:
    """The result, and the least CPU time of as many runs as fit in a fifth of a second."""
    times: list[float] = []
    while sum(times) < 0.2:
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return {"price": result, "seconds": min(times)}


def price(swap: Any, engine: Callable[[], Any]) -> float:
    swaption = ql.Swaption(swap, ql.BermudanExercise(notices(9)))
    swaption.setPricingEngine(engine())
    return float(swaption.NPV())


def gsr(discount: Any, steps: list[Any]) -> Any:
    vols = [quote(VOL) for _ in range(len(steps) + 1)]
    return ql.Gsr(discount, steps, vols, [quote(MEAN_REVERSION)])


def engines(discount: Any) -> dict[str, Callable[[int], tuple[str, Callable[[], Any]]]]:
    """For each family, the setting's name and the engine at a given size."""
    model = ql.HullWhite(discount, MEAN_REVERSION, VOL)

    def grid(ratio: float, size: int) -> tuple[str, Callable[[], Any]]:
        steps = round(size / ratio)
        # No damping steps, and a grid that leaves out 1e-7 of the probability.
        engine = partial(ql.FdHullWhiteSwaptionEngine, model, steps, size, 0, 1e-7)
        return f"{steps} x {size}", engine

    def quadrature(size: int) -> tuple[str, Callable[[], Any]]:
        points = size // 2
        return f"{points} points", lambda: ql.Gaussian1dSwaptionEngine(gsr(discount, []), points)

    return {
        "finite differences, 1 state a step": partial(grid, 1),
        "finite differences, 4 states a step": partial(grid, 4),
        "Gaussian1dSwaptionEngine": quadrature,
    }


def calibrate(discount: Any, index: Any) -> float:
    """Fits Gsr's ten steps of vol to ten coterminals at the strike, and gives the first."""
    expiries, tenors = notices(10), [ql.Period(years, ql.Years) for years in range(10, 0, -1)]
    model = gsr(discount, expiries[:-1])
    engine = ql.Gaussian1dSwaptionEngine(model)
    terms = (index, ql.Period("1Y"), BOND_BASIS, ql.Actual360(), discount)
    fit = (ql.BlackCalibrationHelper.RelativePriceError, STRIKE, 1.0, ql.Normal)
    swaptions = zip(expiries, tenors, strict=True)
    helpers = [ql.SwaptionHelper(*times, quote(NORMAL_VOL), *terms, *fit) for times in swaptions]
    for helper in helpers:
        helper.setPricingEngine(engine)
    criteria = ql.EndCriteria(1000, 10, 1e-8, 1e-8, 1e-8)
    model.calibrateVolatilitiesIterative(helpers, ql.LevenbergMarquardt(), criteria)
    return float(model.volatility()[0])


def main() -> None:
    ql.Settings.instance().evaluationDate = TODAY
    discount, index = curve(0.025), ql.Euribor6M(curve(0.03))
    fixed = (schedule(9, "1Y"), STRIKE, BOND_BASIS)
    floating = (schedule(9, "6M"), index, 0.0, ql.Actual360())
    swap, ladders = ql.VanillaSwap(ql.Swap.Receiver, 1.0, *fixed, *floating), []
    for family, at_size in engines(discount).items():
        runs: list[dict[str, Any]] = []
        while not runs or runs[-1]["seconds"] < LONGEST:
            setting, engine = at_size(round(32 * 2 ** (len(runs) / 2)))
            runs.append({"setting": setting, **timed(partial(price, swap, engine))})
        ladders.append({"dates": 9, "engine": family, "runs": runs})
    calibration = {"setting": "Gsr, 64 points", **timed(partial(calibrate, discount, index))}
    contracts = {"priced": described(9), "calibrated": described(10)}
    results = {"ladders": ladders, "calibration": calibration}
    print(json.dumps({"version": ql.__version__, **contracts, **results}))


if __name__ == "__main__":
    main()
