"""From the objects that users hold to the plain values that the compiled reader takes."""

from __future__ import annotations

import datetime as dt
import numbers
import os
import sys
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict

import numpy as np

from . import _core

if TYPE_CHECKING:
    import pandas as pd

Path: TypeAlias = str | os.PathLike[str]
Time: TypeAlias = float | str | dt.date | dt.timedelta | np.datetime64
Times: TypeAlias = Time | Iterable[Time]
Curve: TypeAlias = float | str | Iterable[Iterable[Any]]
Book: TypeAlias = Path | Mapping[str, Any]
Trades: TypeAlias = "pd.DataFrame | Path | Iterable[Mapping[str, Any]]"

_MAX_THREADS = 1024
# Keys whose Series has its times as the index, and whose DataFrame has its expiries there.
_INDEXED_BY_TIME = (
    *("rate", "index_rate", "fixings", "notional", "fx_vol", "fx_risk_reversals", "fx_butterflies"),
    *("deposits", "fras", "futures", "swaps", "basis_swaps", "spreads", "fx_forwards"),
    *("cds_spreads", "mean_reversion"),
)
_MATRICES = ("swaption_vols", "swaption_vol", "cap_vols", "smile", "quotes")


class Settings(TypedDict, total=False):
    """The keys of a book's `[simulation]`, which override it, and `threads`."""

    method: str | None
    tolerance: float | None
    paths: int | None
    seed: int | None
    horizons: Times | None
    trade_exposure: bool | None
    factors: str | Iterable[str] | None
    measure: str | None
    sampling: str | None
    valuation: str | None
    pfe_quantile: float | None
    nodes: int | None
    lsm_degree: int | None
    lsm_variant: str | None
    threads: int | None


def is_frame(value: object) -> bool:
    """Tell a DataFrame without importing pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def plain(value: Any) -> Any:
    """Return `value` as None, numbers, strings, lists and dicts.

    Anything else becomes its text, which the reader takes as a name or refuses in its place.
    """
    if value is None or type(value) in (str, float, int):
        return value
    if isinstance(value, bool | np.bool_ | str):
        # An enum of strings prints as its name, not as its value.
        return str.__str__(value) if isinstance(value, str) else str(value)
    if isinstance(value, dt.date | np.datetime64):
        return _day(value)
    if isinstance(value, dt.timedelta | np.timedelta64):
        return _tenor(np.timedelta64(value))
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real | Decimal):
        return float(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return {str(key): _entry(str(key), item) for key, item in value.items()}
    if is_frame(value):
        return _rows(value)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return plain(value[()])
    if isinstance(value, Iterable) and not isinstance(value, bytes | bytearray):
        return [plain(item) for item in value]
    return str(value)


def _entry(key: str, value: Any) -> Any:
    """Return a dict's value as `plain` does, with the index of a pandas object where it counts."""
    pandas = sys.modules.get("pandas")
    if key == "fx_fixings" and (isinstance(value, Mapping) or is_frame(value)):
        return {str(pair): _entry("fixings", series) for pair, series in value.items()}
    if pandas is None or not isinstance(value, pandas.Series | pandas.DataFrame):
        return plain(value)
    has_times = value.index.nlevels == 1 and not isinstance(value.index, pandas.RangeIndex)
    if has_times and value.ndim == 1 and key in _INDEXED_BY_TIME:
        return plain(value.dropna().items())
    if has_times and value.ndim == 2 and key in _MATRICES:
        return _rows(value.rename_axis(value.index.name or "expiry"))
    return plain(value)


def _day(moment: dt.date | np.datetime64) -> str | None:
    """Return the day in the moment's own time zone, or None for NaT.

    A time of day other than midnight is kept, so that the reader can warn that it is dropped.
    """
    if moment != moment:
        return None
    if isinstance(moment, np.datetime64):
        text = str(moment.astype("datetime64[s]"))
    else:
        text = moment.isoformat()[:19]
    return text.removesuffix("T00:00:00")


def _tenor(length: np.timedelta64) -> str | None:
    if np.isnat(length):
        return None
    if np.datetime_data(length.dtype)[0] in ("Y", "M"):
        return f"{length / np.timedelta64(1, 'M'):g}M"
    return f"{length / np.timedelta64(1, 'D'):g}D"


def _rows(frame: pd.DataFrame) -> list[list[Any]]:
    """Return a header and rows, with a named index as columns and missing cells as None."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if named:
        frame = frame.reset_index(level=named)
    columns = [
        [None if missing else cell for cell, missing in zip(cells, cells.isna(), strict=True)]
        for _, cells in frame.items()
    ]
    rows = ([plain(cell) for cell in row] for row in zip(*columns, strict=True))
    return [[str(name) for name in frame.columns], *rows]


def split(settings: Settings) -> tuple[dict[str, Any], int]:
    """Return the overrides of the book, and the number of threads: zero for one a core."""
    overrides = {key: plain(value) for key, value in settings.items() if value is not None}
    threads = overrides.pop("threads", None)
    if threads is not None and threads not in range(1, _MAX_THREADS + 1):
        raise ValueError(f"threads: must be between 1 and {_MAX_THREADS}, not {threads!r}")
    return overrides, int(threads or 0)


def read_book(
    book: Book, trades: Trades | None, settings: Settings, asks: Iterable[str] = ()
) -> tuple[_core.Book, int]:
    """Return the checked book, with each of `asks` turned on, and the threads to run it on."""
    overrides, threads = split(settings)
    overrides |= dict.fromkeys(asks, True)
    replaced: dict[str, Any] = {}
    if isinstance(trades, str | os.PathLike):
        replaced = {"trades": None, "trades_file": os.path.abspath(trades)}
    elif trades is not None:
        replaced = {"trades": plain(trades), "trades_file": None}
    if isinstance(book, str | os.PathLike):
        return _core.Book.open(book, replaced, overrides, threads), threads
    if isinstance(book, Mapping):
        return _core.Book.from_dict(plain(book) | replaced, overrides, threads), threads
    raise ValueError(f"book: expected a path or a dict, not {type(book).__name__}")


def floats(values: object, place: str) -> np.ndarray[Any, np.dtype[np.float64]]:
    """Return an array of floats, with NaN where a masked array has no value."""
    try:
        return np.asarray(np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan))
    except (TypeError, ValueError) as error:
        raise ValueError(f"{place}: expected an array of numbers ({error})") from None
