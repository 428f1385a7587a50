"""True Americans, implied vols and smiles."""

from typing import Any

import numpy as np
import pandas as pd
import pytest

import bermudan

MARKET: dict[str, Any] = {"spot": 100, "rate": 0.04, "dividends": [(0.3, 1.0)]}


def test_a_continuous_put_is_worth_more_than_a_daily_one() -> None:
    terms: dict[str, Any] = {
        "type": "put",
        "spot": 36,
        "strike": 40,
        "rate": 0.06,
        "vol": 0.2,
        "expiry": 1,
    }
    true = bermudan.price(exercise="continuous", greeks=True, **terms)
    assert true.price == pytest.approx(4.486674, abs=4e-5)
    assert 0 < true.price - bermudan.price(exercise="american", **terms).price < 3e-4 * 40
    with pytest.warns(bermudan.BermudanWarning, match="as daily"):
        assert true.value(0.5, 30.0) == pytest.approx(10, abs=0.01)


@pytest.mark.parametrize("exercise", ["european", "3M", "continuous", [0.5, 1]])
def test_vols_come_back_from_arrays(exercise: Any) -> None:
    strikes, vols = np.array([90.0, 100.0, 115.0]), np.array([0.3, 0.25, 0.22])
    terms: dict[str, Any] = {"type": "put", "expiry": 1, "exercise": exercise, **MARKET}
    quotes = [
        bermudan.price(strike=k, vol=v, **terms).price for k, v in zip(strikes, vols, strict=True)
    ]
    np.testing.assert_allclose(
        bermudan.implied_vol(quotes, strike=strikes, **terms), vols, atol=1e-6
    )
    assert bermudan.implied_vol(quotes[0], strike=90, **terms) == pytest.approx(0.3, abs=1e-6)
    assert bermudan.price(strike=90, market_price=quotes[0], **terms).implied_vol == pytest.approx(
        0.3, abs=1e-6
    )


def test_a_bad_quote_costs_only_its_own_row() -> None:
    chain = pd.DataFrame({"quote": [9.0, 5.0, np.nan, 12.0], "type": ["put", "put", "put", "call"]})
    terms: dict[str, Any] = {
        "spot": 100,
        "strike": [100, 120, 100, 100],
        "expiry": "1Y",
        "exercise": "continuous",
    }
    with pytest.warns(
        bermudan.BermudanWarning, match=r"at \[1\].*below the no-arbitrage"
    ) as caught:
        vols = bermudan.implied_vol(
            chain.quote, type=chain.type, rate=[0.04, 0.04, 0.04, 0.05], **terms
        )
    assert len(caught) == 1
    assert np.isnan(vols).tolist() == [False, True, True, False]
    with pytest.raises(ValueError, match="below the no-arbitrage"):
        bermudan.implied_vol(5, type="put", spot=100, strike=120, rate=0.04, expiry=1)
    with pytest.raises(ValueError, match="broadcast"):
        bermudan.implied_vol([5, 6], type="put", rate=0.04, **terms)


def test_a_smile_can_be_a_frame() -> None:
    smile = pd.DataFrame([[0.3, 0.25], [0.28, 0.24]], index=["6M", "1Y"], columns=[90, 100])
    terms: dict[str, Any] = {"type": "put", "strike": 90, "expiry": 1, **MARKET}
    on_smile = bermudan.price(smile=smile, **terms)
    assert on_smile.implied_vol == pytest.approx(0.28)
    assert on_smile.price == pytest.approx(
        bermudan.price(vol=[("6M", 0.3), (1, 0.28)], **terms).price
    )
