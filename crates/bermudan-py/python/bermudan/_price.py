"""Prices of one option and of a book."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._figures import Figures, figure_names
from ._hedge import Leg, Period, hedges
from ._input import (
    Book,
    Curve,
    Path,
    Settings,
    Time,
    Times,
    Trades,
    floats,
    plain,
    read_book,
    split,
)
from ._table import Table, table_of
from ._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, kw_only=True, repr=False)
class Price(Figures):
    """One unit of an option, held long and fitted to its market. `price` returns it.

    Attributes:
        price: The value today.
        price_error: The size of the price's error, if the method has an estimate.
        stderr: The standard error of an "lsm" price.
        delta, gamma, vega, rho, theta: Per 1.0 of spot, vol, rate and year. They are None unless
            `greeks=True` was given.
        lower, upper, lower_stderr, upper_stderr: Monte Carlo bounds on the true price. They are
            None unless `bounds=True` was given.
        implied_vol: The vol of `market_price`, or that of the strike and expiry on a `smile`.
    """

    implied_vol: float | None = None
    _book: str = field(compare=False)
    _threads: int = field(compare=False)

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the fit, which a copy makes again from the book when it needs it."""
        return {kept.name: getattr(self, kept.name) for kept in fields(self)}

    @cached_property
    def _run(self) -> _core.Run:
        return _core.Run(_core.Book.from_toml(self._book, self._threads), None, self._threads)

    @cached_property
    def _fit(self) -> _core.Prices:
        return self._run.price()

    @overload
    def value(self, time: float, spots: float) -> float: ...
    @overload
    def value(self, time: float, spots: ArrayLike) -> NDArray[np.float64]: ...
    def value(self, time: float, spots: ArrayLike) -> float | NDArray[np.float64]:
        """Return the value at `time` years from today for each spot, in the shape of `spots`.

        It is undiscounted, and assumes no earlier exercise. After expiry it is zero.
        """
        years, array = floats(time, "time"), floats(spots, "spots")
        if years.ndim:
            raise ValueError("time: expected one number of years, not an array")
        if self._fit.is_continuous():
            warn(["later values take `continuous` exercise as daily, which is worth a little less"])
        values = self._fit.values(float(years), array.ravel())
        return values.reshape(array.shape) if array.ndim else float(values[0])

    @cached_property
    def legs(self) -> list[Leg]:
        """The Europeans that replicate the option until its next exercise date or ex-date."""
        periods = self.hedge()
        return periods[0].legs if periods else []

    def hedge(self, *, strikes: ArrayLike | None = None, legs: int | None = None) -> list[Period]:
        """Return the static hedge of each period, from today to expiry.

        Args:
            strikes: The only strikes to use.
            legs: The most options to use in each period.
        """
        by_id, warnings = hedges(self._run, strikes, legs)
        warn([warning for warning in warnings if warning not in self._fit.warnings()])
        (periods,) = by_id.values()
        return periods


_FIGURES = figure_names(Price)


def price(
    *,
    type: str,
    spot: float,
    strike: float,
    rate: Curve,
    vol: Curve | None = None,
    exercise: Times | None = None,
    expiry: Time | None = None,
    first_exercise: Time | None = None,
    dividend_yield: Curve | None = None,
    dividends: Iterable[Iterable[Any]] | None = None,
    jumps: Mapping[str, float] | None = None,
    valuation_date: dt.date | np.datetime64 | str | None = None,
    market_price: float | None = None,
    smile: Path | Iterable[Any] | None = None,
    calendar: str | None = None,
    greeks: bool = False,
    bounds: bool = False,
    **settings: Unpack[Settings],
) -> Price:
    """Price one option or forward.

    A time is a number of years, a tenor such as "6M", or a date. A curve is a number, or a list of
    `(time, number)`. Rates compound continuously.

    Args:
        type: "put", "call" or "forward".
        spot: The underlying's price today.
        strike: In the currency of the spot.
        rate: A curve of zero rates.
        vol: A curve of implied vols. It is needed unless there is a `market_price` or a `smile`.
        exercise: A list of times. Or, with `expiry`: "european" (the default), "american" (each
            business day), "continuous" (any instant), or a step such as "3M".
        expiry: The last exercise time.
        first_exercise: No exercise is allowed before this time.
        dividend_yield: A curve of yields.
        dividends: A list of `(ex-date, cash)`.
        jumps: Merton's `intensity`, and the `mean` and `vol` of the log jump.
        valuation_date: Today. Dates need it.
        market_price: A quote. The option is valued at the flat vol that gives it.
        smile: A list of `(expiry, strike, vol)`, a frame of expiries by strikes, or a file.
        calendar: The exchange's business days, such as "NYSE".
        greeks: Whether to add delta, gamma, vega, rho and theta.
        bounds: Whether to add a lower and an upper bound.
        **settings: `method` ("hedge", "cos", "lsm", "rlnn-opt" or "rlnn"), `tolerance` (a fraction
            of the strike, by default 1e-6), `paths`, `seed`, `nodes`, `lsm_degree`, `lsm_variant`
            and `threads`.

    Raises:
        ValueError: With every fault in the input, in the words of the command.
    """
    terms = {
        "type": type,
        "spot": spot,
        "strike": strike,
        "rate": rate,
        "vol": vol,
        "exercise": exercise,
        "expiry": expiry,
        "first_exercise": first_exercise,
        "dividend_yield": dividend_yield,
        "dividends": dividends,
        "jumps": jumps,
        "valuation_date": valuation_date,
        "market_price": market_price,
        "smile": smile,
        "calendar": calendar,
    }
    overrides, threads = split(settings)
    book = _core.Book.one_option(plain(terms), overrides)
    run = _core.Run(book, None, threads)
    fit = run.price(greeks=bool(greeks), bounds=bool(bounds))
    warn(fit.warnings())
    row = {name: column[0] for name, column in table_of(fit.table()).items() if name in _FIGURES}
    figures = {name: float(figure) for name, figure in row.items() if not np.isnan(figure)}
    result = Price(**figures, _book=book.to_toml(), _threads=threads)
    vars(result).update(_run=run, _fit=fit)
    return result


def price_book(
    book: Book,
    *,
    trades: Trades | None = None,
    greeks: bool = False,
    bounds: bool = False,
    **settings: Unpack[Settings],
) -> Table:
    """Return a row for each trade: `price` per unit, and `value` times quantity and multiplier.

    Args:
        book: As for `exposure`.
        trades: As for `exposure`.
        greeks: Whether to add delta, gamma, vega, rho and theta, per unit.
        bounds: Whether to add a lower and an upper bound on each price.
        **settings: As for `exposure`.
    """
    checked, threads = read_book(book, trades, settings)
    prices = _core.Run(checked, None, threads).price(greeks=bool(greeks), bounds=bool(bounds))
    warn(prices.warnings())
    return table_of(prices.table())
