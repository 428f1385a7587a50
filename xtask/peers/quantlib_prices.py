"""Prices the benchmark put with QuantLib's engines on ever finer grids, and prints JSON.

The put has spot and strike 100, rate 6%, vol 20% and one year. QuantLib's dates are whole days,
so the year is stretched to 400 days, with the rate and the variance scaled to give the same option.
"""

import json
import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import QuantLib as ql

DAYS = 400
# A ladder of grids ends after a run of this many CPU seconds.
LONGEST = 4.0
TODAY = ql.Date(6, 1, 2025)


def process() -> Any:
    ql.Settings.instance().evaluationDate = TODAY
    days, scale = ql.Actual365Fixed(), 365 / DAYS
    vol = ql.BlackConstantVol(TODAY, ql.NullCalendar(), 0.2 * math.sqrt(scale), days)
    return ql.BlackScholesProcess(
        ql.QuoteHandle(ql.SimpleQuote(100.0)),
        ql.YieldTermStructureHandle(ql.FlatForward(TODAY, 0.06 * scale, days)),
        ql.BlackVolTermStructureHandle(vol),
    )


def timed(exercise: Any, engine: Callable[[], Any]) -> dict[str, float]:
    """The price, and the least CPU time of as many runs as fit in a fifth of a second."""
    times: list[float] = []
    while sum(times) < 0.2:
        option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, 100.0), exercise)
        start = time.process_time()
        option.setPricingEngine(engine())
        price = option.NPV()
        times.append(time.process_time() - start)
    return {"price": price, "seconds": min(times)}


def engines(market: Any, dates: int) -> dict[str, Callable[[int], tuple[str, Callable[[], Any]]]]:
    """For each family, the setting's name and the engine at a given size."""

    def tree(kind: str, size: int) -> tuple[str, Callable[[], Any]]:
        steps = math.ceil(size / dates) * dates + 1
        return f"{steps} steps", partial(ql.BinomialVanillaEngine, market, kind, steps)

    def grid(ratio: int, size: int) -> tuple[str, Callable[[], Any]]:
        steps = math.ceil(size / ratio / dates) * dates
        return f"{steps} x {size}", partial(ql.FdBlackScholesVanillaEngine, market, steps, size)

    return {
        "Leisen-Reimer tree": partial(tree, "lr"),
        "Joshi tree": partial(tree, "joshi4"),
        "finite differences, 2 spots a step": partial(grid, 2),
        "finite differences, 8 spots a step": partial(grid, 8),
    }


def main() -> None:
    market, ladders = process(), []
    for dates in (4, 50):
        exercise = ql.BermudanExercise([TODAY + DAYS // dates * i for i in range(1, dates + 1)])
        for family, at_size in engines(market, dates).items():
            runs: list[dict[str, Any]] = []
            while not runs or runs[-1]["seconds"] < LONGEST / (8 if "tree" in family else 1):
                setting, engine = at_size(round(100 * 2 ** (len(runs) / 2)))
                runs.append({"setting": setting, **timed(exercise, engine)})
            ladders.append({"dates": dates, "engine": family, "runs": runs})

    regression = partial(
        ql.MCAmericanEngine,
        market,
        "pseudorandom",
        timeSteps=50,
        requiredSamples=50_000,
        nCalibrationSamples=50_000,
        polynomOrder=3,
        seed=1,
    )
    lsm = timed(ql.AmericanExercise(TODAY, TODAY + DAYS), regression)
    lsm_run = {"setting": "50,000 + 50,000 paths", **lsm}
    print(json.dumps({"version": ql.__version__, "ladders": ladders, "lsm": lsm_run}))


if __name__ == "__main__":
    main()
