"""A book's market, built from its quotes."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass

from . import _core
from ._input import Book, plain
from ._table import Table, table_of
from ._warnings import warn


@dataclass(frozen=True)
class Market:
    """The tables of `bermudan market`. `market` returns it.

    Attributes:
        quotes: Each `quote` that a curve was solved from, beside its `model` value on the curves.
        curves: Each point's `discount_factor`, `zero_rate` and `forward_rate`, by `name`
            and `kind`.
    """

    quotes: Table
    curves: Table


def market(book: Book) -> Market:
    """Build a book's curves, and value each of their quotes on them.

    Args:
        book: As for `exposure`. Its trades are not read, and it need have none.

    Raises:
        ValueError: With every fault in the market, in the words of the command.
    """
    if isinstance(book, str | os.PathLike):
        built = _core.Market.open(book)
    elif isinstance(book, Mapping):
        built = _core.Market.from_dict(plain(book))
    else:
        raise ValueError(f"book: expected a path or a dict, not {type(book).__name__}")
    warn(built.warnings())
    return Market(quotes=table_of(built.quotes()), curves=table_of(built.curves()))
