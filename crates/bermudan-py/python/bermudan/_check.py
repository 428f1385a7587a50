"""How a book was understood."""

from __future__ import annotations

import json
from dataclasses import dataclass, field

from ._input import Book, Trades, read_book
from ._warnings import warn


@dataclass(frozen=True, repr=False)
class Check:
    """What `bermudan check` prints. Each part but the warnings maps a name to plain words.

    Attributes:
        files: For each file, a line for each of its columns, units and titles.
        market: Each curve's range, and the rest of the market.
        conventions: Those of each index that a trade pays.
        trades: By id.
        netting_sets: Each one's collateral and credit.
        settings: Those of a run, whether they were given or left to their defaults.
        warnings: What is valid but doubtful.
    """

    files: dict[str, str]
    market: dict[str, str]
    conventions: dict[str, str]
    trades: dict[str, str]
    netting_sets: dict[str, str]
    settings: dict[str, str]
    warnings: list[str]
    _text: str = field(compare=False)

    def __repr__(self) -> str:
        return self._text


def _by_name(descriptions: list[dict[str, str]]) -> dict[str, str]:
    lines: dict[str, list[str]] = {}
    for description in descriptions:
        lines.setdefault(description["name"], []).append(description["text"])
    return {name: "\n".join(texts) for name, texts in lines.items()}


def check(book: Book, *, trades: Trades | None = None) -> Check:
    """Read a book, and return how it was understood. No trade is valued.

    Args:
        book: As for `exposure`.
        trades: As for `exposure`.

    Raises:
        ValueError: With every fault in the input, in the words of the command.
    """
    checked, _ = read_book(book, trades, {})
    as_json, text = checked.check()
    parts = json.loads(as_json)
    warnings = parts.pop("warnings")
    warn(warnings)
    by_name = {title: _by_name(descriptions) for title, descriptions in parts.items()}
    return Check(**by_name, warnings=warnings, _text=text)
