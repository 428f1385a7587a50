"""Result tables."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    import pandas as pd

_ROWS_SHOWN = 20


class Table(dict[str, NDArray[Any]]):
    """A dict from column names to NumPy arrays of equal length.

    The columns are those of the command's CSV files. A figure that lacks its input is NaN, and a
    date NaT. Two tables are equal if every cell is.
    """

    def to_pandas(self) -> pd.DataFrame:
        """Return the table as a DataFrame. This needs pandas."""
        import pandas as pd

        return pd.DataFrame(self)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Table)
            and list(self) == list(other)
            and all(
                np.array_equal(column, other[name], equal_nan=column.dtype != object)
                for name, column in self.items()
            )
        )

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __repr__(self) -> str:
        rows, rest = self._top()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ("  ".join(map(str.rjust, row, widths)) for row in rows)
        return "\n".join([*lines, rest]).rstrip("\n")

    def _repr_html_(self) -> str:
        (header, *body), rest = self._top()
        rows = "".join(_html_row("td", row) for row in body)
        head = _html_row("th", header)
        table = f'<table class="dataframe"><thead>{head}</thead><tbody>{rows}</tbody></table>'
        return f"{table}<p>{rest}</p>" if rest else table

    def _top(self) -> tuple[list[list[str]], str]:
        """Return the header and the first rows as text, and a note on the rest."""
        columns = ([_text(cell) for cell in column[:_ROWS_SHOWN]] for column in self.values())
        rows = [list(self), *map(list, zip(*columns, strict=False))]
        more = max(map(len, self.values()), default=0) - _ROWS_SHOWN
        return rows, f"and {more:,} more rows" if more > 0 else ""


def table_of(columns: list[tuple[str, str, ArrayLike]]) -> Table:
    """Build a table from each column's name, type and cells."""
    return Table({name: np.asarray(cells, dtype=dtype) for name, dtype, cells in columns})


def _text(cell: object) -> str:
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, float):
        return f"{cell:,.0f}" if abs(cell) >= 1e5 else f"{cell:,.6g}"
    return str(cell)


def _html_row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"
