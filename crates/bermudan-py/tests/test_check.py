"""How a book was understood."""

import pytest

import bermudan


def test_a_check_describes_each_trade_and_warns_of_a_percentage() -> None:
    swap = {"id": "A", "type": "payer-swap", "notional": 1e9, "strike": "1%", "start": 0, "end": 5}
    book = {"market": {"currency": "JPY", "rate": 0.9}, "trades": [swap]}
    with pytest.warns(bermudan.BermudanWarning, match="0.9 means 90% a year"):
        check = bermudan.check(book)
    assert "pays 1% fixed on 1,000,000,000 JPY" in check.trades["A"]
    assert "a flat zero rate of 90%" in check.market["market"]
    assert check.trades["A"] in repr(check)
    assert len(check.warnings) == 1
