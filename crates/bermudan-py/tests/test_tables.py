"""A DataFrame gets the care of a trades file."""

from pathlib import Path
from typing import Any

import pandas as pd
import pytest

import bermudan

MARKET: dict[str, Any] = {
    "valuation_date": "2026-08-14",
    "market": {"rate": 0.04},
    "underlyings": {"ACME": {"spot": 100, "vol": 0.25}},
}
PUT: dict[str, Any] = {"Put/Call": ["P"], "Strike": [115], "Expiry": ["2027-06-18"], "Qty": [2]}


def test_multipliers_and_actions_are_read() -> None:
    frame = pd.DataFrame(PUT | {"Multiplier": [100], "Action": ["SELL_TO_OPEN"]})
    prices = bermudan.price_book(MARKET, trades=frame)
    # The Black-Scholes put is worth 16.24933.
    assert prices["value"][0] == pytest.approx(-3249.865, abs=1e-3)
    assert (prices["quantity"][0], prices["multiplier"][0]) == (-2, 100)


def test_a_column_that_contradicts_the_trade_is_refused() -> None:
    with pytest.raises(ValueError, match=r"row 0, column Is Short: .* the trade is sold"):
        bermudan.price_book(MARKET, trades=pd.DataFrame(PUT | {"Is Short": [True]}))


def test_a_time_of_day_is_pointed_out_but_midnight_is_not() -> None:
    midnight, close = (pd.to_datetime([f"2027-06-18 {time}"]) for time in ("00:00", "16:00"))
    plain = bermudan.price_book(MARKET, trades=pd.DataFrame(PUT | {"Expiry": midnight}))
    with pytest.warns(bermudan.BermudanWarning, match="times of day are dropped"):
        assert bermudan.price_book(MARKET, trades=pd.DataFrame(PUT | {"Expiry": close})) == plain


def test_saving_never_replaces_an_input(tmp_path: Path) -> None:
    trades = tmp_path / "summary.csv"
    pd.DataFrame(PUT).to_csv(trades, index=False)
    before = trades.read_bytes()
    with pytest.raises(ValueError, match="is an input of this run"):
        bermudan.exposure(MARKET, trades=trades, paths=200).save(tmp_path)
    assert trades.read_bytes() == before
