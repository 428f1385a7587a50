"""Swaps and swaptions: one at a time, their cash flows, and their calibration."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._figures import Figures, figure_names
from ._hedge import Leg, Period, hedges
from ._input import Book, Curve, Settings, Time, Times, Trades, plain, read_book, split
from ._table import Table, table_of
from ._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, kw_only=True, repr=False)
class SwapPrice(Figures):
    """One swap or swaption, held long. `price_swap` returns it.

    Attributes:
        price: The value today, of the whole notional.
        par_rate: The fixed rate at which the swap would be worth nothing, with any right to
            cancel it.
        price_error: The size of the price's error, if the method has an estimate.
        stderr: The standard error of an "lsm" price.
        delta, gamma, vega, rho, theta: Per 1.0 of the short rate, the vol that was given, the
            curves and a year. They are None unless `greeks=True` was given.
        lower, upper, lower_stderr, upper_stderr: Monte Carlo bounds on the true price. They are
            None unless `bounds=True` was given.
        cashflows: The swap's payments, as from `cashflows`.
        calibration: Each quote beside the model's vol, as from `calibration`.
        boundaries: For each notice `time`, the swap rate above which (`low`) or below which
            (`high`) the holder exercises.
    """

    par_rate: float | None = None
    cashflows: Table = field(compare=False)
    calibration: Table = field(compare=False)
    boundaries: Table = field(compare=False)
    _book: str = field(compare=False)
    _threads: int = field(compare=False)

    @cached_property
    def legs(self) -> list[Leg]:
        """The European swaptions that replicate it until its next notice date. A swap has none."""
        periods = self.hedge()
        return periods[0].legs if periods else []

    def hedge(self, *, strikes: ArrayLike | None = None, legs: int | None = None) -> list[Period]:
        """Return the European swaptions that replicate each period. A swap has none.

        Args:
            strikes: The only fixed rates to use.
            legs: The most swaptions to use in each period.
        """
        run = _core.Run(_core.Book.from_toml(self._book, self._threads), None, self._threads)
        by_id, warnings = hedges(run, strikes, legs)
        warn(warnings)
        (periods,) = by_id.values()
        return periods


_FIGURES = figure_names(SwapPrice)


def price_swap(
    *,
    type: str,
    strike: float | str,
    rate: Curve,
    start: Time | None = None,
    end: Time | None = None,
    tenor: str | None = None,
    notional: Curve | None = None,
    index: str | None = None,
    index_rate: Curve | None = None,
    spread: float | str | None = None,
    fixed_frequency: str | None = None,
    float_frequency: str | None = None,
    calendar: str | None = None,
    exercise: Times | None = None,
    expiry: Time | None = None,
    first_exercise: Time | None = None,
    notice_days: int | None = None,
    settlement: str | None = None,
    cancellable: str | None = None,
    mean_reversion: Curve | None = None,
    hull_white_vol: Curve | None = None,
    swaption_vol: Any = None,
    valuation_date: dt.date | np.datetime64 | str | None = None,
    greeks: bool = False,
    bounds: bool = False,
    **settings: Unpack[Settings],
) -> SwapPrice:
    """Price one swap or swaption. For fixings, legs or other terms, use `price_book`.

    Times and curves are as for `price`.

    Args:
        type: "payer-swaption", "receiver-swaption", "payer-swap" or "receiver-swap".
        strike: The fixed rate.
        rate: The discount curve.
        start, end: Of the swap. As numbers of years they bring no calendar and no lags.
        tenor: The swap's length, in place of `end`.
        notional: A number, by default 1, or a list of `(time, notional)`.
        index: A name such as "EURIBOR6M" or "SOFR", which brings its market's conventions. The
            default is a six-month rate against a yearly fixed leg.
        index_rate: The index's curve, if it is not `rate`.
        spread: Added to the index.
        fixed_frequency, float_frequency: Tenors, in place of the conventions.
        calendar: Business days such as "TARGET", in place of the index's.
        exercise: "european" (the default), "bermudan", or a list of notice dates.
        expiry: A European's notice date, from which `start` follows if it is left out.
        first_exercise: No period that starts before this can be the first one entered.
        notice_days: Business days from a notice to the start of its period.
        settlement: "physical" (the default) or "cash".
        cancellable: "us" or "them", if that side may end a swap. It does so on the dates of
            `exercise`, which is then "bermudan" by default.
        mean_reversion: Of the Hull-White model: a number, a list of `(time, number up to then)`,
            or "fit", which fits it to `swaption_vol`.
        hull_white_vol: The short rate's normal vol, or a list of `(time, vol up to then)`.
        swaption_vol: Normal vols to calibrate to: a number, a list of `(expiry, tenor, vol)`, a
            DataFrame with expiries as its index and tenors as its columns, or a file.
        valuation_date: Today. Dates need it.
        greeks: Whether to add delta, gamma, vega, rho and theta.
        bounds: Whether to add a lower and an upper bound.
        **settings: As for `price`. The tolerance is a fraction of the notional.

    Raises:
        ValueError: With every fault in the input, in the words of the command.
    """
    terms = {
        "type": type,
        "strike": strike,
        "rate": rate,
        "start": start,
        "end": end,
        "tenor": tenor,
        "notional": notional,
        "index": index,
        "index_rate": index_rate,
        "spread": spread,
        "fixed_frequency": fixed_frequency,
        "float_frequency": float_frequency,
        "calendar": calendar,
        "exercise": exercise,
        "expiry": expiry,
        "first_exercise": first_exercise,
        "notice_days": notice_days,
        "settlement": settlement,
        "cancellable": cancellable,
        "mean_reversion": mean_reversion,
        "hull_white_vol": hull_white_vol,
        "swaption_vol": swaption_vol,
        "valuation_date": valuation_date,
    }
    overrides, threads = split(settings)
    book = _core.Book.one_option(plain(terms), overrides)
    run = _core.Run(book, None, threads)
    prices = run.price(greeks=bool(greeks), bounds=bool(bounds), boundaries=True)
    warn(prices.warnings())
    row = {name: cells[0] for name, cells in table_of(prices.table()).items() if name in _FIGURES}
    return SwapPrice(
        **{name: float(figure) for name, figure in row.items() if not np.isnan(figure)},
        cashflows=table_of(run.cashflows()[0]),
        calibration=table_of(prices.calibration()),
        boundaries=table_of(prices.boundaries()),
        _book=book.to_toml(),
        _threads=threads,
    )


def cashflows(book: Book, *, trades: Trades | None = None) -> Table:
    """Return a row for each payment to come of the book's swaps, swaptions and FX forwards.

    The columns are those of `bermudan cashflows --csv`. A swaption has the payments of the swap
    that its next exercise would enter.

    Args:
        book: As for `exposure`.
        trades: As for `exposure`.
    """
    checked, threads = read_book(book, trades, {})
    columns, warnings = _core.Run(checked, None, threads).cashflows()
    warn(warnings)
    return table_of(columns)


def calibration(book: Book, *, trades: Trades | None = None, threads: int | None = None) -> Table:
    """Return a row for each European to which `price_book` calibrates a swaption's model.

    Each has its `trade`, `expiry`, `tenor`, `strike` and `forward`, and its `quoted_vol` beside its
    `model_vol`. No trade is priced.

    Args:
        book: As for `exposure`.
        trades: As for `exposure`.
        threads: As for `exposure`.
    """
    checked, pool = read_book(book, trades, {"threads": threads})
    columns, warnings = _core.Run(checked, None, pool).calibration()
    warn(warnings)
    return table_of(columns)
