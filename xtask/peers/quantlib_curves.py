"""Times QuantLib's bootstrap of an ESTR curve and a EURIBOR6M curve, and prints JSON.

Each has 30 par swaps, of 1 to 30 years, and is log-linear in the discount factor. The output has
the quotes, for the other side. The figure that both sides give is a discount factor of each curve.
"""

import json
from typing import Any

import QuantLib as ql
from quantlib_swaptions import timed

TODAY, PROBE = ql.Date(18, 12, 2026), 17.3
YEARS = range(1, 31)
OVERNIGHT = [0.02 + 0.008 * years / (years + 6) for years in YEARS]
TERM = [rate + 0.0018 for rate in OVERNIGHT]


def curves(overnight: list[Any], term: list[Any]) -> tuple[Any, Any]:
    """From quote handles. Telescopic dates spare QuantLib a date for each overnight fixing."""
    estr, euribor = ql.Estr(), ql.Euribor6M()
    tenors = [ql.Period(years, ql.Years) for years in YEARS]
    helpers = [
        ql.OISRateHelper(2, tenor, rate, estr, telescopicValueDates=True, paymentLag=1)
        for tenor, rate in zip(tenors, overnight, strict=True)
    ]
    discount = ql.PiecewiseLogLinearDiscount(TODAY, helpers, ql.Actual365Fixed())
    fixed_leg = ql.Annual, ql.ModifiedFollowing, ql.Thirty360(ql.Thirty360.BondBasis)
    discounting = ql.QuoteHandle(), ql.Period(0, ql.Days), ql.YieldTermStructureHandle(discount)
    helpers = [
        ql.SwapRateHelper(rate, tenor, ql.TARGET(), *fixed_leg, euribor, *discounting)
        for tenor, rate in zip(tenors, term, strict=True)
    ]
    return discount, ql.PiecewiseLogLinearDiscount(TODAY, helpers, ql.Actual365Fixed())


def main() -> None:
    ql.Settings.instance().evaluationDate = TODAY
    first = ql.SimpleQuote(OVERNIGHT[0])
    overnight = [first, *map(ql.SimpleQuote, OVERNIGHT[1:])]
    handles = [list(map(ql.QuoteHandle, it)) for it in (overnight, map(ql.SimpleQuote, TERM))]

    def probe(pair: tuple[Any, Any]) -> float:
        return float(pair[0].discount(PROBE) * pair[1].discount(PROBE))

    built = timed(lambda: probe(curves(*handles)))
    kept = curves(*handles)

    def solve_again() -> float:
        first.setValue(0.0)
        first.setValue(OVERNIGHT[0])
        return probe(kept)

    figures = {
        "version": ql.__version__,
        "overnight": OVERNIGHT,
        "term": TERM,
        "probe": PROBE,
        "built": built | {"setting": "from the quotes"},
        "solved_again": timed(solve_again) | {"setting": "its instruments kept"},
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
