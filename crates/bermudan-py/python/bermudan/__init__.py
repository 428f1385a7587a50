"""Prices, static hedges and counterparty exposure of Bermudan options and swaptions.

>>> import bermudan
>>> put = bermudan.price(
...     type="put", spot=100, strike=100, rate=0.06, vol=0.2, exercise=[0.25, 0.5, 0.75, 1]
... )
>>> round(put.price, 3)
5.642

`price` takes one option, `price_swap` one swap or swaption, and `implied_vol` arrays of quotes.
`price_book`, `hedge_book`, `cashflows`, `calibration`, `market` and `exposure` take a book, as the
path of a TOML file or as a dict with the same keys, and `check` shows how one was understood. Bad
input raises `ValueError`, and what is valid but doubtful gives a `BermudanWarning`.
"""

from . import _core
from ._check import Check, check
from ._exposure import Exposure, exposure
from ._hedge import Leg, Period, hedge_book
from ._implied import implied_vol
from ._market import Market, market
from ._price import Price, price, price_book
from ._rates import SwapPrice, calibration, cashflows, price_swap
from ._table import Table
from ._warnings import BermudanWarning

__version__: str = _core.VERSION
__all__ = [
    "BermudanWarning",
    "Check",
    "Exposure",
    "Leg",
    "Market",
    "Period",
    "Price",
    "SwapPrice",
    "Table",
    "calibration",
    "cashflows",
    "check",
    "exposure",
    "hedge_book",
    "implied_vol",
    "market",
    "price",
    "price_book",
    "price_swap",
]
