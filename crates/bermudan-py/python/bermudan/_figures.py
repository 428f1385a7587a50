"""What the price of any one trade comes with."""

from __future__ import annotations

from dataclasses import dataclass, fields


@dataclass(frozen=True, kw_only=True, repr=False)
class Figures:
    """A price, its error, its Greeks and its bounds. Each kind of trade gives their units."""

    price: float
    price_error: float | None = None
    stderr: float | None = None
    delta: float | None = None
    gamma: float | None = None
    vega: float | None = None
    rho: float | None = None
    theta: float | None = None
    lower: float | None = None
    upper: float | None = None
    lower_stderr: float | None = None
    upper_stderr: float | None = None

    def __repr__(self) -> str:
        figures = ((name, getattr(self, name)) for name in figure_names(type(self)))
        shown = (f"{name}={figure:.7g}" for name, figure in figures if figure is not None)
        return f"{type(self).__name__}({', '.join(shown)})"


def figure_names(kind: type[Figures]) -> list[str]:
    """Return the fields that are numbers. Tables and the book are left out of comparisons."""
    return [figure.name for figure in fields(kind) if figure.compare]
