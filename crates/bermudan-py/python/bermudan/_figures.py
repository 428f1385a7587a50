"""What the price of any one trade comes with."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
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
