"""Implied vols of arrays of quotes."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._input import Settings, floats, plain, read_book
from ._warnings import warn

# Quotes with no vol that each get a warning of their own. The rest are counted.
_NAMED = 10
_TRADE_KEYS = ("market_price", "type", "strike", "expiry", "exercise")
_MARKET_KEYS = ("spot", "rate", "dividend_yield")


def implied_vol(
    market_price: Any,
    *,
    type: Any,
    spot: Any,
    strike: Any,
    rate: Any,
    expiry: Any = None,
    exercise: Any = None,
    dividend_yield: Any = None,
    dividends: Iterable[Iterable[Any]] | None = None,
    jumps: Mapping[str, float] | None = None,
    calendar: str | None = None,
    valuation_date: dt.date | np.datetime64 | str | None = None,
    tolerance: float | None = None,
    threads: int | None = None,
) -> float | NDArray[np.float64]:
    """Return the flat vol at which each option is worth its quote.

    `market_price`, `type`, `spot`, `strike`, `expiry`, `rate` and `dividend_yield` may be arrays or
    Series, which are broadcast together. So may `exercise`, as words and steps. A list of times as
    `exercise`, or of `(time, number)` as a rate or a yield, holds for every option. The terms mean
    what they do for `price`.

    Returns:
        A float if no term is an array, and otherwise an array. It has NaN where the quote is NaN.
        Where no vol gives the quote it has NaN too, and a `BermudanWarning` says why.

    Raises:
        ValueError: If a term is wrong, or there is one quote and no vol gives it.
    """
    exercise = plain(exercise)
    terms = {
        "market_price": floats(market_price, "market_price"),
        "type": _cells(type),
        "strike": _cells(strike),
        "expiry": _cells(expiry),
        "exercise": _whole(exercise) if _is_times(exercise) else _cells(exercise),
        "spot": _cells(spot),
        "rate": _curve_or_cells(rate),
        "dividend_yield": _curve_or_cells(dividend_yield),
    }
    try:
        arrays = np.broadcast_arrays(*terms.values())
    except ValueError:
        shapes = ", ".join(f"{key} {array.shape}" for key, array in terms.items() if array.ndim)
        raise ValueError(f"the shapes cannot be broadcast together: {shapes}") from None
    columns = {key: array.ravel().tolist() for key, array in zip(terms, arrays, strict=True)}
    shape = arrays[0].shape

    # The options in one market are one book.
    markets: dict[str, list[int]] = defaultdict(list)
    for row, quote in enumerate(columns["market_price"]):
        if not np.isnan(quote):
            markets[repr([columns[key][row] for key in _MARKET_KEYS])].append(row)
    shared = plain({"dividends": dividends, "jumps": jumps, "calendar": calendar})
    settings: Settings = {"tolerance": tolerance, "threads": threads}
    vols = np.full(arrays[0].size, np.nan)
    reasons: dict[int, str] = {}
    warnings: dict[str, None] = {}
    for rows in markets.values():
        market = {key: columns[key][rows[0]] for key in _MARKET_KEYS}
        book = {
            "valuation_date": valuation_date,
            "market": {"rate": market.pop("rate")},
            "underlyings": {"S": market | shared},
            "trades": [
                {"id": str(row)} | {key: columns[key][row] for key in _TRADE_KEYS} for row in rows
            ],
        }
        checked, pool = read_book(book, None, settings)
        prices = _core.Run(checked, None, pool).price()
        for row, (vol, reason) in zip(rows, prices.implied_vols(), strict=True):
            if vol is None:
                reasons[row] = reason or "it is a forward, or has expired"
            else:
                vols[row] = vol
        warnings |= dict.fromkeys(
            text for text in prices.warnings() if "no implied vol" not in text
        )

    if not shape and reasons:
        raise ValueError(reasons[0])
    named = [
        f"no implied vol at {_index(row, shape)}: {reasons[row]}"
        for row in sorted(reasons)[:_NAMED]
    ]
    if len(reasons) > _NAMED:
        more = len(reasons) - _NAMED
        named.append(f"{more} more quotes give no implied vol; `price_book` says why of each")
    warn([*warnings, *named])
    return vols.reshape(shape) if shape else float(vols[0])


def _index(row: int, shape: tuple[int, ...]) -> str:
    return str([int(place) for place in np.unravel_index(row, shape)])


def _cells(value: Any) -> NDArray[np.object_]:
    """Return an array of plain values, which keeps numbers, dates and words apart."""
    return np.array(plain(value), dtype=object)


def _whole(value: Any) -> NDArray[np.object_]:
    """Return one cell that holds all of a list."""
    cell = np.empty((), dtype=object)
    cell[()] = value
    return cell


def _is_times(exercise: Any) -> bool:
    """Tell a list of numbers or dates from one of words and steps."""
    return isinstance(exercise, list) and any(
        isinstance(item, int | float)
        or (isinstance(item, str) and "-" in item and item[:1].isdigit())
        for item in exercise
    )


def _curve_or_cells(value: Any) -> NDArray[np.object_]:
    """Take a list of pairs for a curve, unless it is an array of numbers."""
    cells = _cells(value)
    is_curve = cells.ndim == 2 and cells.shape[1] == 2 and not isinstance(value, np.ndarray)
    return _whole(plain(value)) if is_curve else cells
