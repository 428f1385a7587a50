"""Caps and floors."""

import pandas as pd
import pytest

import bermudan


def test_a_cap_takes_its_vols_from_a_frame() -> None:
    vols = pd.DataFrame({0.02: [0.0066, 0.0071], 0.03: [0.0068, 0.0074]}, index=["2Y", "5Y"])
    dates = {"start": "2027-06-22", "end": "2031-12-22"}
    book = {
        "valuation_date": "2026-12-18",
        "market": {"currency": "EUR", "rate": 0.02},
        "indices": {"EURIBOR6M": {"rate": 0.025, "cap_vols": vols}},
        "trades": [{"type": "cap", "notional": 1e7, "strike": 0.03, **dates}],
    }
    assert bermudan.price_book(book)["implied_vol"][0] == pytest.approx(0.0074)
