"""An exposure run as Dask tasks, each of which takes some of the netting sets."""

from __future__ import annotations

import heapq
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _core

if TYPE_CHECKING:
    from distributed import Client

# Each task draws the scenarios and fits its contracts anew, so there should be few. Several a
# worker let Dask even out wrong estimates of cost, and lose little when a worker dies.
_TASKS_A_WORKER = 4
# A cluster that adapts to its load may have no worker yet.
_FEWEST_WORKERS = 2


@dataclass(frozen=True)
class _Inputs:
    """All that a worker needs. It reads no file."""

    version: str
    book: str
    scenarios: tuple[NDArray[np.float64], list[tuple[str, NDArray[np.float64]]]] | None


def balance(costs: list[float], count: int) -> list[list[int]]:
    """Deal the indices of `costs` into at most `count` groups, the dearest group first.

    Each goes, dearest first, to the cheapest group so far. No group then costs more than 4/3 of
    the dearest in the best deal (Graham 1969).
    """
    groups: list[tuple[float, list[int]]] = [(0.0, []) for _ in range(min(count, len(costs)))]
    for index in sorted(range(len(costs)), key=costs.__getitem__, reverse=True):
        cost, members = groups[0]
        heapq.heapreplace(groups, (cost + costs[index], [*members, index]))
    return [members for _, members in sorted(groups, reverse=True)]


def require_client(client: object) -> None:
    """Refuse what cannot run tasks and wait for them, before any work is done."""
    kind = type(client).__name__
    if not all(hasattr(client, method) for method in ("submit", "gather", "nthreads", "cancel")):
        is_cluster = hasattr(client, "scheduler_address")
        fix = "; give `Client(cluster)`" if is_cluster or isinstance(client, str) else ""
        raise ValueError(f"client: expected a dask.distributed Client, not {kind}{fix}")
    if getattr(client, "asynchronous", False):
        raise ValueError(
            "client: is asynchronous, but `exposure` waits for its tasks; "
            "give a Client made without `asynchronous=True`"
        )


def exposure_on(
    client: Client, book: _core.Book, scenarios: _core.Scenarios | None, threads: int
) -> _core.Exposures:
    """Return what `Run.exposure` would, computed on the client's workers."""
    # Dask's own annotations leave most of these methods untyped.
    cluster: Any = client
    run = _core.Run(book, scenarios, threads)
    workers = max(len(cluster.nthreads()), _FEWEST_WORKERS)
    groups = balance(run.netting_set_costs(), _TASKS_A_WORKER * workers)
    arrays = None if scenarios is None else (scenarios.times(), scenarios.spots())
    futures = []
    try:
        with warnings.catch_warnings():
            # Dask advises scattering large data, but that is lost with the worker that holds it.
            # The scheduler can make a task's result again.
            warnings.filterwarnings("ignore", "Sending large graph")
            inputs = cluster.submit(_Inputs, _core.VERSION, book.to_toml(), arrays, pure=False)
        futures.append(inputs)
        for rank, group in enumerate(groups):
            futures.append(
                cluster.submit(exposure_part, inputs, group, threads, pure=False, priority=-rank)
            )
        return run.merge(cluster.gather(futures[1:]))
    except BaseException:
        cluster.cancel(futures)
        raise


def exposure_part(inputs: _Inputs, netting_sets: list[int], threads: int) -> bytes:
    """Run some netting sets on a worker, whose tasks share one pool of threads."""
    from distributed import get_worker

    if inputs.version != _core.VERSION:
        raise RuntimeError(
            f"a worker has bermudan {_core.VERSION}, and the client {inputs.version}; "
            "install the same version on both"
        )
    threads = threads or get_worker().state.nthreads
    book = _core.Book.from_toml(inputs.book, threads)
    scenarios = None
    if inputs.scenarios is not None:
        times, spots = inputs.scenarios
        scenarios = _core.Scenarios.from_arrays(book, times.tolist(), spots, threads)
    return _core.Run(book, scenarios, threads).exposure_part(netting_sets)
