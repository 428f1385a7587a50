"""Static hedges."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from . import _core
from ._input import Book, Settings, Trades, floats, read_book
from ._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, kw_only=True)
class Leg:
    """A position in one European option.

    Attributes:
        type: "put" or "call"; or "payer-swaption" or "receiver-swaption", on the trade's
            remaining swap.
        strike: In the currency of the spot, or a fixed rate.
        quantity: Options held, negative when sold.
        price: Of one such option at the period's start, if the spot is then what it is today.
    """

    type: str
    strike: float
    quantity: float
    price: float


@dataclass(frozen=True, kw_only=True)
class Period:
    """The Europeans that replicate one unit of a trade from one date to the next.

    Attributes:
        start: When they are bought, in years from today.
        end: When they expire, in years from today.
        cost: Their price at `start`, if the spot is then what it is today.
        max_error: The largest gap between their payoff and the trade's value at `end`.
        low_spot: The lowest spot that `max_error` covers: for a swaption, a swap rate.
        high_spot: The highest spot that `max_error` covers.
        legs: By rising strike.
    """

    start: float
    end: float
    cost: float
    max_error: float
    low_spot: float
    high_spot: float
    legs: list[Leg]


def hedge_book(
    book: Book,
    *,
    trades: Trades | None = None,
    strikes: ArrayLike | Mapping[str, ArrayLike] | None = None,
    legs: int | None = None,
    **settings: Unpack[Settings],
) -> dict[str, list[Period]]:
    """Return the periods of each trade's static hedge, by trade id.

    Args:
        book: As for `exposure`.
        trades: As for `exposure`.
        strikes: The only strikes to use, or a dict of them by underlying or index.
        legs: The most options to use in each period.
        **settings: As for `exposure`.
    """
    checked, threads = read_book(book, trades, settings)
    periods, warnings = hedges(_core.Run(checked, None, threads), strikes, legs)
    warn(warnings)
    return periods


def hedges(
    run: _core.Run, strikes: ArrayLike | Mapping[str, ArrayLike] | None, legs: int | None
) -> tuple[dict[str, list[Period]], list[str]]:
    """Return each trade's periods, and the run's warnings."""
    lists: list[tuple[str | None, Any]] = []
    if strikes is not None:
        lists = list(strikes.items()) if isinstance(strikes, Mapping) else [(None, strikes)]
    listed = [(name, floats(values, "strikes").ravel().tolist()) for name, values in lists]
    result = json.loads(run.hedge(listed, legs))
    periods = {trade["id"]: list(map(_period, trade["periods"])) for trade in result["trades"]}
    return periods, result["warnings"]


def _period(period: dict[str, Any]) -> Period:
    period["legs"] = [Leg(**{f.name: leg[f.name] for f in fields(Leg)}) for leg in period["legs"]]
    return Period(**{f.name: period[f.name] for f in fields(Period)})
