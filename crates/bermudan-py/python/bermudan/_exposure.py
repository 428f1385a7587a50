"""Counterparty exposure of a book."""

from __future__ import annotations

import os
from base64 import b64encode
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _core
from ._cluster import exposure_on, require_client
from ._input import Book, Path, Settings, Times, Trades, plain, read_book
from ._scenarios import Scenarios, read_scenarios
from ._table import Table, table_of
from ._warnings import warn

if TYPE_CHECKING:
    from distributed import Client
    from typing_extensions import Unpack


def _asked(columns: Any, argument: str) -> Table:
    if columns is None:
        raise AttributeError(f"this run has no such table: give `exposure` {argument}")
    return table_of(columns)


class Exposure:
    """The result of `exposure`. A notebook shows its summary and its charts."""

    def __init__(self, result: _core.Exposures) -> None:
        self._result = result

    @cached_property
    def summary(self) -> Table:
        """`summary.csv`: each netting set's value, peak PFE, EPE, EAD, CVA, DVA and so on."""
        return table_of(self._result.summary())

    @cached_property
    def exposure(self) -> Table:
        """`exposure.csv`: a row for each netting set and horizon, after collateral."""
        return table_of(self._result.exposure())

    @cached_property
    def trade_exposure(self) -> Table:
        """`trade_exposure.csv`: a row for each trade and horizon, without collateral."""
        return table_of(self._result.trade_exposure())

    @cached_property
    def allocation(self) -> Table:
        """`allocation.csv`: each trade's share of its netting set's CVA and DVA."""
        return _asked(self._result.allocation(), "allocate=True")

    @cached_property
    def what_if(self) -> Table:
        """`what_if.csv`: each summary figure before and after the new trades."""
        return _asked(self._result.what_if(), "what_if")

    @cached_property
    def sensitivities(self) -> Table:
        """`sensitivities.csv`: derivatives of value, CVA and DVA per 1.0 of each quote."""
        return _asked(self._result.sensitivities(), "sensitivities=True")

    @cached_property
    def total_sensitivities(self) -> Table:
        """`total_sensitivities.csv`: their sums over the netting sets."""
        return _asked(self._result.total_sensitivities(), "sensitivities=True, and no what_if")

    @cached_property
    def model_fit(self) -> Table:
        """Each swaption vol at the money, beside the one that the model of the paths gives."""
        return table_of(self._result.model_fit())

    @cached_property
    def swaption_moves(self) -> Table:
        """Each swaption's own price, beside its price in the model of the paths."""
        return table_of(self._result.swaption_moves())

    @cached_property
    def prices(self) -> Table:
        """Each trade's price and value today."""
        return table_of(self._result.prices())

    @property
    def warnings(self) -> list[str]:
        """Every warning on the book and the run."""
        return self._result.warnings()

    def chart(self) -> str:
        """Return EE and PFE of the netting sets with the highest PFE, as SVG."""
        return self._result.chart()

    def report(self) -> str:
        """Return `report.html`, one page that needs no other file."""
        return self._result.report()

    def save(self, folder: Path) -> None:
        """Write the files of `bermudan exposure --out`, in place of any earlier results."""
        self._result.save(folder)

    def __repr__(self) -> str:
        return repr(self.summary)

    def _repr_html_(self) -> str:
        # A notebook that is not trusted strips inline SVG, but keeps an image.
        source = "data:image/svg+xml;base64," + b64encode(self.chart().encode()).decode()
        image = f'<img alt="EE and PFE by netting set" style="max-width:100%" src="{source}">'
        return f"<div>{self.summary._repr_html_()}{image}</div>"


def exposure(
    book: Book,
    *,
    trades: Trades | None = None,
    scenarios: Scenarios | None = None,
    times: Times | None = None,
    client: Client | None = None,
    allocate: bool = False,
    what_if: Trades | None = None,
    sensitivities: bool = False,
    **settings: Unpack[Settings],
) -> Exposure:
    """Compute the exposure of every netting set and trade of a book.

    Args:
        book: The path of a TOML book, or a dict with the same keys.
        trades: Trades in place of the book's own: a DataFrame with the columns of a trades file,
            a list of dicts, or the path of a trades file.
        scenarios: Spots in place of simulated ones. An array has the shape (paths, times), or
            (paths, times, underlyings) in the order in which the book lists them. A dict has an
            array of (paths, times) for each name. A DataFrame or a path is a scenarios file.
        times: The rising times of an array's second axis, which become the horizons.
        client: A `dask.distributed` client, over whose workers the netting sets are spread. The
            result is exactly that of a run without one.
        allocate: Whether to give each trade's share of CVA and DVA.
        what_if: New trades, in any form that `trades` takes or as a TOML file of `[[trades]]`. Only
            the netting sets that they join are run, without and with them.
        sensitivities: Whether to give the sensitivities of value, CVA and DVA to every quote.
        **settings: Overrides of the book's `[simulation]`: `method`, `tolerance`, `paths`, `seed`,
            `horizons`, `measure`, `sampling`, `valuation`, `pfe_quantile`, `nodes`, `lsm_degree`,
            `lsm_variant`, `trade_exposure` and `factors`, which asks for the sensitivities to those
            kinds of quote alone. Also `threads`, which changes no result.

    Raises:
        ValueError: With every fault in the input, in the words of the command.
    """
    if scenarios is not None and settings.get("horizons") is not None:
        raise ValueError("horizons: cannot be given with scenarios, whose times are the horizons")
    if client is not None:
        require_client(client)
    asks = {"allocate": allocate, "sensitivities": sensitivities}
    checked, threads = read_book(book, trades, settings, filter(asks.get, asks))
    if isinstance(what_if, str | os.PathLike):
        checked = checked.with_what_if_file(what_if, threads)
    elif what_if is not None:
        checked = checked.with_what_if(plain(what_if), threads)
    supplied = read_scenarios(checked, scenarios, times, threads)
    if client is None:
        result = _core.Run(checked, supplied, threads).exposure()
    else:
        result = exposure_on(client, checked, supplied, threads)
    warn(result.warnings())
    return Exposure(result)
