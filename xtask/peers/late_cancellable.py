"""Discounted EE of the `corporate` case in its last two years, by a method that is neither side's.

Only the cancellable swap is left by then. Its exercise boundaries come from backward induction on a
grid of the Hull-White state, and its value on each path from bond prices in closed form. Values are
over the numeraire of Hagan's linear Gauss-Markov form, so their mean is discounted.
"""

from itertools import pairwise

import numpy as np
import QuantLib as ql
from numpy.typing import NDArray

Array = NDArray[np.float64]

TODAY = ql.Date(6, 1, 2025)
RATE, INDEX_RATE, MEAN_REVERSION, VOL = 0.025, 0.03, 0.03, 0.01
NOTIONAL, FIXED_RATE = 1e7, 0.038
HORIZONS = [days / 365 for days in (3012, 3103, 3195, 3286, 3376, 3468, 3559, 3650)]
PATHS = 6_000_000
GRID = np.linspace(-0.3, 0.3, 3001)


def years(day: ql.Date) -> float:
    return (day - TODAY) / 365


def two_days_before(day: ql.Date) -> float:
    return years(ql.TARGET().advance(day, -2, ql.Days))


def periods(tenor: str) -> list[tuple[ql.Date, ql.Date]]:
    roll = ql.ModifiedFollowing
    start, end = ql.Date(8, 1, 2025), ql.Date(8, 1, 2035)
    rule = ql.DateGeneration.Forward
    days = list(ql.Schedule(start, end, ql.Period(tenor), ql.TARGET(), roll, roll, rule, False))
    return list(pairwise(days))


FIXED, FLOATING = periods("1Y"), periods("6M")
NOTICES = [two_days_before(start) for start, _ in FIXED[3:]]


def variance(time: float) -> float:
    return VOL**2 * np.expm1(2 * MEAN_REVERSION * time) / (2 * MEAN_REVERSION)


def bond(time: float, maturity: float, state: Array) -> Array:
    loading = -np.expm1(-MEAN_REVERSION * maturity) / MEAN_REVERSION
    return np.exp(-RATE * maturity - loading * state - loading**2 * variance(time) / 2)


def swap(time: float, states: dict[float, Array], after: float, before: Array | float) -> Array:
    """The unpaid periods that start between two times. `states` has this time and past fixings."""
    value = np.zeros_like(states[time])
    for leg in (FIXED, FLOATING):
        for first, last in leg:
            start, end = years(first), years(last)
            if end < time or start <= after:
                continue
            if leg is FIXED:
                amount = FIXED_RATE * ql.Thirty360(ql.Thirty360.BondBasis).yearFraction(first, last)
            else:
                fixing = min(two_days_before(first), time)
                growth = bond(fixing, start, states[fixing]) / bond(fixing, end, states[fixing])
                amount = 1 - growth * np.exp((INDEX_RATE - RATE) * (end - start))
            value += NOTIONAL * (start < before) * amount * bond(time, end, states[time])
    return value


def rolled_back(values: Array, later: float, time: float) -> Array:
    weights = np.exp(-((GRID[:, None] - GRID) ** 2) / (2 * (variance(later) - variance(time))))
    return weights @ values / weights.sum(axis=1)


def cancelled_part(notice: float) -> Array:
    return swap(notice, {notice: GRID}, after=notice, before=np.inf)


def boundaries() -> dict[float, float]:
    """By notice time, the state below which the other side cancels."""
    found, holding = {}, np.zeros_like(GRID)
    for earlier, notice in reversed(list(pairwise([0.0, *NOTICES]))):
        gain = cancelled_part(notice) - holding
        last = np.flatnonzero((gain[:-1] > 0) & (gain[1:] <= 0))[-1]
        found[notice] = float(np.interp(0, gain[[last + 1, last]], GRID[[last + 1, last]]))
        holding = rolled_back(holding + np.maximum(gain, 0), notice, earlier)
    return found


def main() -> None:
    boundary, random = boundaries(), np.random.default_rng(1)
    fixings = [two_days_before(start) for start, end in FLOATING if years(end) >= HORIZONS[0]]
    states, previous = {0.0: np.zeros(PATHS)}, 0.0
    cancelled_at = np.full(PATHS, np.inf)
    for time in sorted({*NOTICES, *HORIZONS, *fixings}):
        deviation = np.sqrt(variance(time) - variance(previous))
        state = states[time] = states[previous] + deviation * random.standard_normal(PATHS)
        previous = time
        if time in boundary:
            cancelled_at[np.isinf(cancelled_at) & (state < boundary[time])] = time
        if time in HORIZONS:
            value = swap(time, states, after=0.0, before=cancelled_at)
            if time < NOTICES[-1]:
                right = rolled_back(np.maximum(cancelled_part(NOTICES[-1]), 0), NOTICES[-1], time)
                value -= np.isinf(cancelled_at) * np.interp(state, GRID, right)
            exposure = np.maximum(value, 0)
            print(f"{time:.3f}: {exposure.mean():.1f} ± {exposure.std() / PATHS**0.5:.1f}")


if __name__ == "__main__":
    main()
