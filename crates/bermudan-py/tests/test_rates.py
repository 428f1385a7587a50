"""Swaps and swaptions."""

import datetime as dt
import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import bermudan

PAYER: dict[str, Any] = {
    "type": "payer-swaption",
    "strike": 0.03,
    "start": 1,
    "end": 10,
    "exercise": "bermudan",
    "rate": 0.03,
    "mean_reversion": 0.03,
}


def test_one_swaption_has_the_price_by_quadrature() -> None:
    payer = bermudan.price_swap(**PAYER, hull_white_vol=0.01, notional=100, greeks=True)
    assert payer.price == pytest.approx(5.0383867526, abs=1e-4)
    assert payer.vega is not None
    assert payer.vega > 0
    assert payer.boundaries["low"][-1] == pytest.approx(0.03)
    assert len(payer.cashflows["amount"]) == 27
    assert pickle.loads(pickle.dumps(payer)) == payer


def test_a_calendar_moves_a_swaps_payments() -> None:
    def paid(calendar: str) -> Any:
        terms: dict[str, Any] = {"start": "2026-07-03", "end": "2027-01-03", "calendar": calendar}
        swap = bermudan.price_swap(
            type="payer-swap", strike=0.03, rate=0.03, valuation_date="2026-01-05", **terms
        )
        return swap.price

    # American markets close on the start date, so the swap accrues three days fewer.
    assert abs(paid("NYSE")) < abs(paid("TARGET"))


def test_a_frame_of_vols_is_a_matrix() -> None:
    vols = pd.DataFrame([[0.008, 0.007], [0.0075, np.nan]], ["1Y", "9Y"], ["1Y", "9Y"])
    quotes = [("1Y", "1Y", 0.008), ("1Y", "9Y", 0.007), ("9Y", "1Y", 0.0075)]
    fitted = bermudan.price_swap(**PAYER, swaption_vol=vols)
    assert fitted == bermudan.price_swap(**PAYER, swaption_vol=quotes)
    assert fitted.calibration["quoted_vol"][[0, -1]].tolist() == [0.007, 0.0075]
    np.testing.assert_allclose(fitted.calibration["model_vol"], fitted.calibration["quoted_vol"])


def test_a_cube_is_fitted_and_its_option_starts_from_its_own_price() -> None:
    swaptions = pd.MultiIndex.from_tuples([("1Y", "1Y"), ("1Y", "9Y")], names=["expiry", "tenor"])
    vols = [[0.0058, 0.006, 0.0065], [0.0078, 0.008, 0.0085]]
    cube = pd.DataFrame(vols, swaptions, ["-100bp", "ATM", "+100bp"])
    market = {"rate": 0.03, "hull_white": {"mean_reversion": "fit"}, "swaption_vols": cube}
    payer = {"type": "payer-swaption", "notional": 1, "strike": 0.045, "start": 1, "end": 10}
    book = {"market": market, "trades": [payer]}
    assert bermudan.calibration(book)["quoted_vol"][0] == pytest.approx(0.0085)

    with pytest.warns(bermudan.BermudanWarning, match="drifts"):
        own = bermudan.exposure(book, paths=1000, horizons="1Y")
    assert own.summary["value"][0] == bermudan.price_book(book)["value"][0]
    assert np.abs(own.model_fit["miss"]).max() < 0.01
    with pytest.warns(bermudan.BermudanWarning, match="from their own prices"):
        common = bermudan.exposure(book, paths=1000, horizons="1Y", valuation="common")
    assert common.summary["value"][0] == own.swaption_moves["price"][0] < own.summary["value"][0]


def test_a_frame_of_trades_and_a_series_of_fixings() -> None:
    fixings = pd.Series([0.0214], pd.to_datetime(["2026-11-16"]))
    book = {
        "valuation_date": dt.date(2026, 12, 18),
        "market": {"rate": 0.02},
        "indices": {"EURIBOR6M": {"fixings": fixings}},
    }
    trades = pd.DataFrame(
        {
            "Product": ["IRS"],
            "Pay/Receive": ["Pay"],
            "Notional": [1e6],
            "Fixed Rate": [0.025],
            "Start Date": pd.to_datetime(["2026-11-18"]),
            "Maturity": pd.to_datetime(["2028-11-18"]),
        }
    )
    flows = bermudan.cashflows(book, trades=trades).to_pandas()
    assert flows["amount"][2] == pytest.approx(1e6 * 0.0214 * 181 / 360)
    assert flows["fixing_date"][2] == pd.Timestamp("2026-11-16")
    value = bermudan.price_book(book, trades=trades)["value"][0]
    assert flows["present_value"].sum() == pytest.approx(value)


def test_a_books_calibration(sample: Path) -> None:
    quotes = bermudan.calibration(sample.with_name("rates.toml"))
    assert set(quotes["trade"]) == {"bermudan", "european"}
    np.testing.assert_allclose(quotes["model_vol"], quotes["quoted_vol"])


def test_a_calibration_is_the_prices_own_and_fits_no_trade() -> None:
    terms = {"type": "payer-swaption", "notional": 1, "strike": 0.03, "start": 1, "end": 10}
    market = {"rate": 0.03, "hull_white": {"mean_reversion": 0.03}, "swaption_vols": 0.008}
    book = {"market": market, "trades": [terms | {"exercise": "bermudan"}]}
    quotes = bermudan.calibration(book, threads=1)
    alone = bermudan.price_swap(**PAYER, swaption_vol=0.008).calibration
    for column in ["expiry", "forward", "model_vol"]:
        np.testing.assert_array_equal(quotes[column], alone[column])

    # The last bond of this one moves too far for any method.
    book["trades"] = [terms | {"exercise": "bermudan", "end": 90}]
    market |= {"hull_white": {"mean_reversion": 0}, "swaption_vols": 0.018}
    with pytest.raises(ValueError, match="standard deviation"):
        bermudan.price_book(book)
    with pytest.warns(bermudan.BermudanWarning, match="cannot be met|more such warnings"):
        assert len(bermudan.calibration(book)["expiry"]) == 89


def test_a_vol_in_basis_points_is_refused() -> None:
    with pytest.raises(ValueError, match="--swaption-vol: 80 looks like basis points"):
        bermudan.price_swap(**PAYER, swaption_vol=80)


def test_a_swaption_is_hedged_with_european_swaptions() -> None:
    payer = bermudan.price_swap(**PAYER, hull_white_vol=0.01)
    periods = payer.hedge(strikes=np.arange(-0.02, 0.08, 0.0025), legs=8)
    assert [period.end for period in periods] == list(range(1, 10))
    assert {leg.type for leg in periods[0].legs} == {"payer-swaption"}
    assert periods[0].cost == pytest.approx(payer.price, abs=2e-4)
    assert payer.legs == payer.hedge()[0].legs


def test_a_forward_is_settled_at_a_fixing_from_a_series() -> None:
    fixings = pd.Series([1.25], index=pd.to_datetime(["2026-12-16"]))
    terms = {"underlying": "EURUSD", "notional": 100, "strike": 1.2, "end": "2026-12-18"}
    book = {
        "valuation_date": "2026-12-18",
        "market": {"currency": "EUR", "rate": 0.02},
        "currencies": {"USD": {"rate": 0.04, "fx": 0.8}},
        "fx_fixings": {"EURUSD": fixings},
        "trades": [{"type": "ndf", **terms}],
    }
    assert sum(bermudan.cashflows(book)["amount"]) == pytest.approx(5.0)


def test_a_cancellable_swap_is_the_swap_with_its_swaption() -> None:
    terms: dict[str, Any] = {
        "strike": 0.03, "rate": 0.03, "start": 0, "end": 6, "mean_reversion": 0.03,
        "hull_white_vol": 0.01,
    }  # fmt: skip
    whole = bermudan.price_swap(type="payer-swap", cancellable="us", first_exercise=2, **terms)
    swap = bermudan.price_swap(type="payer-swap", **terms)
    right = bermudan.price_swap(
        type="receiver-swaption", exercise="bermudan", first_exercise=2, **terms
    )
    assert whole.price == pytest.approx(swap.price + right.price, abs=1e-9)
    assert whole.par_rate is not None
    assert swap.par_rate is not None
    assert whole.par_rate > swap.par_rate


def test_a_market_meets_its_quotes(sample: Path) -> None:
    quotes = bermudan.market(sample.with_name("mixed.toml")).quotes
    assert {"deposit", "swap", "fx_forward", "basis_swap", "cds"} == set(quotes["instrument"])
    np.testing.assert_allclose(quotes["model"], quotes["quote"], rtol=0, atol=1e-10)

    deposits = pd.Series({"6M": 0.04})
    book = {"market": {"discount": "ESTR"}, "indices": {"ESTR": {"deposits": deposits}}}
    assert bermudan.market(book).curves["discount_factor"] == pytest.approx([1 / 1.02] * 2)
    with pytest.raises(ValueError, match="SOFR has no curve"):
        bermudan.market({"market": {"discount": "SOFR"}})
