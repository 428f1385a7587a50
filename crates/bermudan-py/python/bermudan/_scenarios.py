"""Supplied scenarios, in each form that `exposure` takes."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._input import Times, floats, is_frame, plain

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import ArrayLike

    from ._input import Path

Scenarios: TypeAlias = "ArrayLike | Mapping[str, ArrayLike] | pd.DataFrame | Path"


def read_scenarios(
    book: _core.Book, scenarios: Scenarios | None, times: Times | None, threads: int
) -> _core.Scenarios | None:
    """Return the scenarios checked against `book`, if there are any."""
    is_table = isinstance(scenarios, str | os.PathLike) or is_frame(scenarios)
    if scenarios is None or is_table:
        if times is not None:
            fix = "a table has its own" if is_table else "for a simulated run, give `horizons`"
            raise ValueError(f"times: are only for scenarios in arrays; {fix}")
    elif times is None:
        raise ValueError("times: are missing; give the time of each column of the scenarios")

    if scenarios is None:
        return None
    if isinstance(scenarios, str | os.PathLike):
        return _core.Scenarios.open(book, scenarios, threads)
    if is_table:
        return _core.Scenarios.from_rows(book, plain(scenarios), threads)
    named = scenarios if isinstance(scenarios, Mapping) else _by_name(scenarios, book.underlyings())
    spots = [(str(name), _by_time(paths, str(name))) for name, paths in named.items()]
    return _core.Scenarios.from_arrays(book, plain(times), spots, threads)


def _by_name(scenarios: object, names: list[str]) -> dict[str, Any]:
    array = floats(scenarios, "scenarios")
    if array.ndim == 2 and len(names) == 1:
        return {names[0]: array}
    if array.ndim == 3 and array.shape[2] == len(names):
        return {name: array[:, :, index] for index, name in enumerate(names)}
    raise ValueError(
        f"scenarios: expected the shape (paths, times, {len(names)}) for {', '.join(names)}, "
        f"not {array.shape}; or give a dict from each name to an array of (paths, times)"
    )


def _by_time(paths: object, name: str) -> NDArray[np.float64]:
    place = f"scenarios of {name}"
    array = floats(paths, place)
    if array.ndim != 2:
        raise ValueError(f"{place}: expected the shape (paths, times), not {array.shape}")
    return array.T
