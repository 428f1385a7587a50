"""Prices and inverts a sample of a chain of Americans with QuantLib, and prints JSON.

The argument is a JSON file of the market, the options and their exact prices. For each shape of
finite-difference grid, the size grows until two in a row hold the error. The first of those two is
then timed, pricing each option and finding its implied vol by the secant method.
"""

import json
import math
import sys
import time
from pathlib import Path
from typing import Any

import QuantLib as ql

TODAY = ql.Date(6, 1, 2025)
# Time steps for each spot. The first-order error of exercise wants more steps than a European does.
SHAPES = (0.5, 1, 2)
LARGEST = 3200
FIRST_GUESS = 0.3
VOL_STEP = 1e-6


class Chain:
    def __init__(self, given: dict[str, Any]) -> None:
        ql.Settings.instance().evaluationDate = TODAY
        days = ql.Actual365Fixed()
        self.options: list[dict[str, Any]] = given["options"]
        self.vol = ql.SimpleQuote(FIRST_GUESS)
        vols = ql.BlackConstantVol(TODAY, ql.NullCalendar(), ql.QuoteHandle(self.vol), days)
        self.process = ql.BlackScholesProcess(
            ql.QuoteHandle(ql.SimpleQuote(given["spot"])),
            ql.YieldTermStructureHandle(ql.FlatForward(TODAY, given["rate"], days)),
            ql.BlackVolTermStructureHandle(vols),
        )
        self.dividends: list[tuple[int, float]] = given["dividends"]

    def price(self, terms: dict[str, Any], vol: float, grid: tuple[int, int]) -> float:
        kind = ql.Option.Call if terms["is_call"] else ql.Option.Put
        exercise = ql.AmericanExercise(TODAY, TODAY + terms["days"])
        option = ql.VanillaOption(ql.PlainVanillaPayoff(kind, terms["strike"]), exercise)
        paid = [(TODAY + day, cash) for day, cash in self.dividends if day <= terms["days"]]
        dividends = ql.DividendVector([day for day, _ in paid], [cash for _, cash in paid])
        option.setPricingEngine(ql.FdBlackScholesVanillaEngine(self.process, dividends, *grid))
        self.vol.setValue(vol)
        return float(option.NPV())

    def error(self, grid: tuple[int, int]) -> float:
        """The largest, as a share of the strike."""
        return float(
            max(
                abs(self.price(terms, terms["vol"], grid) - terms["exact"]) / terms["strike"]
                for terms in self.options
            )
        )

    def invert(self, terms: dict[str, Any], quote: float, grid: tuple[int, int]) -> None:
        """QuantLib's `impliedVolatility` has a fixed coarse grid, and cannot hold an error."""
        before, vol = FIRST_GUESS, 0.9 * FIRST_GUESS
        miss_before = self.price(terms, before, grid) - quote
        for _ in range(20):
            miss = self.price(terms, vol, grid) - quote
            if miss == miss_before:
                return
            step = miss * (vol - before) / (miss - miss_before)
            if abs(step) < VOL_STEP:
                return
            before, miss_before, vol = vol, miss, min(max(vol - step, 0.5 * vol), 2 * vol)


def quickest(chain: Chain, allowed: float) -> tuple[tuple[int, int], float]:
    """The grid of least work that holds the error, and the error that it has."""
    holding = []
    for shape in SHAPES:
        held: list[tuple[tuple[int, int], float]] = []
        size = 100.0
        while len(held) < 2 and size <= LARGEST:
            grid = (math.ceil(shape * size), round(size))
            error = chain.error(grid)
            held = [*held, (grid, error)] if error <= allowed else []
            size *= math.sqrt(2)
        holding += held[:1]
    return min(holding, key=lambda found: found[0][0] * found[0][1])


def main() -> None:
    given = json.loads(Path(sys.argv[1]).read_text())
    chain = Chain(given)
    grid, error = quickest(chain, given["error"])
    start = time.process_time()
    quotes = [chain.price(terms, terms["vol"], grid) for terms in chain.options]
    priced = time.process_time()
    for terms, quote in zip(chain.options, quotes, strict=True):
        chain.invert(terms, quote, grid)
    seconds = {"pricing": priced - start, "inverting": time.process_time() - priced}
    setting = f"{grid[0]} x {grid[1]}"
    print(json.dumps({"version": ql.__version__, "setting": setting, "error": error, **seconds}))


if __name__ == "__main__":
    main()
