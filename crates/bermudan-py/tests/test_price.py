"""One option, against closed forms, reference prices and the command."""

import datetime as dt
import math
import pickle
from collections.abc import Callable
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np
import pytest

import bermudan

MARKET: dict[str, Any] = {"type": "put", "spot": 100, "strike": 100, "rate": 0.06, "vol": 0.2}
PUT = MARKET | {"exercise": [0.25, 0.5, 0.75, 1]}
FLAGS = [f"--{key}={value}" for key, value in MARKET.items()] + ["--exercise=0.25,0.5,0.75,1"]


def european_put(spot: float, years: float) -> float:
    deviation, forward = 0.2 * math.sqrt(years), spot * math.exp(0.06 * years)
    d1 = math.log(forward / 100) / deviation + deviation / 2
    cdf = NormalDist().cdf
    return math.exp(-0.06 * years) * (100 * cdf(deviation - d1) - forward * cdf(-d1))


@pytest.mark.parametrize("method", ["hedge", "cos", "lsm"])
def test_every_figure_is_the_commands(command: Callable[..., Any], method: str) -> None:
    flags = ["--greeks", "--bounds", f"--method={method}", "--paths=2000", "--seed=7"]
    printed = command("price", *FLAGS, *flags)
    settings = {"method": method, "paths": 2e3, "seed": np.int64(7)}
    if method == "hedge":
        put = bermudan.price(**PUT, greeks=True, bounds=True, **settings)
    else:
        with pytest.warns(bermudan.BermudanWarning) as caught:
            put = bermudan.price(**PUT, greeks=True, bounds=True, **settings)
        assert [str(warning.message) for warning in caught] == printed["warnings"]
        assert caught[0].filename == __file__
    for name in ("price", "delta", "gamma", "vega", "rho", "theta", "lower", "upper_stderr"):
        assert getattr(put, name) == printed["trades"][0][name]


def test_curves_dividends_and_jumps_meet_prices_from_quadrature() -> None:
    curves = {
        "rate": np.array([[0.25, 0.02], [1, 0.04], [2, 0.035]]),
        "vol": {"3M": 0.3, "1Y": 0.24, "2Y": 0.22}.items(),
        "exercise": np.array([0.4, 0.8, 1.2, 1.6, 2.5]),
    }
    jumps = {"intensity": 0.4, "mean": -0.2, "vol": 0.25}
    with pytest.warns(bermudan.BermudanWarning, match="the curve ends at year 2"):
        put = bermudan.price(**PUT | curves | {"strike": 105, "dividend_yield": 0.01})
    assert put.price == pytest.approx(13.51643486, abs=1e-4)
    for terms, expected in [
        ({"strike": 105, "rate": 0.05, "vol": 0.25, "dividends": [(0.5, 4)]}, 12.63353198),
        ({"rate": 0.05, "vol": 0.15, "jumps": jumps}, 6.99632132),
    ]:
        put = bermudan.price(**PUT | terms)
        assert put.price == pytest.approx(expected, abs=1e-4)
        assert put.delta is None


@pytest.mark.parametrize(
    "expiry",
    [
        dt.date(2027, 3, 1),
        np.array(["2027-03-01"], dtype="datetime64[ns]")[0],
        dt.timedelta(days=73),
        np.timedelta64(73, "D"),
        "73D",
    ],
)
def test_a_time_may_be_a_date_or_a_length(expiry: Any) -> None:
    put = bermudan.price(**MARKET, expiry=expiry, valuation_date=dt.date(2026, 12, 18))
    assert put.price == pytest.approx(european_put(100, 0.2), abs=1e-4)


def test_a_moment_is_its_day_in_its_own_time_zone_with_a_warning() -> None:
    expiry = dt.datetime(2027, 3, 1, 23, tzinfo=dt.timezone(dt.timedelta(hours=-5)))
    with pytest.warns(bermudan.BermudanWarning, match="times of day are dropped"):
        put = bermudan.price(**MARKET, expiry=expiry, valuation_date=dt.date(2026, 12, 18))
    assert put.price == pytest.approx(european_put(100, 0.2), abs=1e-4)


def test_values_keep_the_shape_of_the_spots() -> None:
    put = bermudan.price(**PUT)
    spots = np.arange(60, 180, 10).reshape(3, 4).T[::2]
    expected = np.vectorize(european_put)(spots, 0.2)
    np.testing.assert_allclose(put.value(0.8, spots), expected, atol=1e-3)
    assert put.value(0.5, 60) == 40
    assert put.value(0, 100) == pytest.approx(put.price, abs=1e-9)
    assert put.value(2, [50]).tolist() == [0]
    assert put.value(0.5, []).shape == (0,)
    many = np.linspace(50, 150, 70_001)
    assert put.value(0.8, many)[-1] == pytest.approx(european_put(150, 0.2), abs=1e-3)


def test_a_pickled_price_values_and_hedges_alike() -> None:
    put = bermudan.price(**MARKET, expiry=np.timedelta64(1, "Y"), exercise="3M", greeks=True)
    copy = pickle.loads(pickle.dumps(put))
    assert copy == put == bermudan.price(**PUT, greeks=True)
    assert (copy.value(0.3, 90), copy.legs) == (put.value(0.3, 90), put.legs)


def test_the_legs_pay_the_value_at_the_first_date() -> None:
    put = bermudan.price(**PUT)
    spots = np.linspace(30, 300, 271)
    payoff = sum(
        leg.quantity * np.maximum((spots - leg.strike) * (1 if leg.type == "call" else -1), 0)
        for leg in put.legs
    )
    truth = bermudan.price(**PUT, method="cos").value(0.25, spots)
    np.testing.assert_allclose(payoff, truth, atol=0.02)
    assert sum(leg.quantity * leg.price for leg in put.legs) == pytest.approx(put.price, abs=1e-4)


def test_a_hedge_keeps_to_its_strikes_and_count() -> None:
    listed = range(70, 135, 5)
    periods = bermudan.price(**PUT).hedge(strikes=listed, legs=4)
    assert [period.end for period in periods] == PUT["exercise"]
    for period in periods:
        assert 1 <= len(period.legs) <= 4
        assert {leg.strike for leg in period.legs} <= set(listed)


def test_a_books_prices_and_hedges_are_the_commands(
    command: Callable[..., Any], sample: Path
) -> None:
    prices = bermudan.price_book(sample, tolerance=1e-4)
    printed = command("price", sample, "--tolerance=1e-4")["trades"]
    assert prices["value"].tolist() == [trade["value"] for trade in printed]

    small = sample.with_name("put.toml")
    with pytest.warns(bermudan.BermudanWarning, match="misses its value"):
        hedges = bermudan.hedge_book(small, strikes={"ACME": [90, 100, 110]})
    printed = command("hedge", small, "--strikes=90,100,110")["trades"][0]["periods"]
    assert [[vars(leg) for leg in period.legs] for period in hedges["put"]] == [
        period["legs"] for period in printed
    ]


@pytest.mark.parametrize(
    ("key", "value"), [("vol", -0.2), ("type", "pot"), ("tolerance", 5), ("exercise", "3M")]
)
def test_bad_input_has_the_commands_message(
    command: Callable[..., Any], key: str, value: object
) -> None:
    with pytest.raises(ValueError, match=r"^(--|tolerance)") as caught:
        bermudan.price(**PUT | {key: value})
    assert str(caught.value) in command("price", *FLAGS, f"--{key}={value}")


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("spot", math.nan),
        ("spot", True),
        ("strike", 10**400),
        ("strike", None),
        ("rate", object()),
        ("exercise", b"1"),
        ("paths", -1),
        ("paths", 2.5),
        ("seed", 2**64),
        ("tolerance", "small"),
        ("method", "tree"),
        ("threads", 0),
    ],
)
def test_an_unusable_value_names_its_argument(key: str, value: object) -> None:
    with pytest.raises(ValueError, match=key):
        bermudan.price(**PUT | {key: value})


@pytest.mark.parametrize(
    ("time", "spots"), [(-1, 1), (math.nan, 1), ([0, 1], 1), (0, [-1]), (0, [math.inf]), (0, "x")]
)
def test_values_refuse_impossible_times_and_spots(time: Any, spots: Any) -> None:
    with pytest.raises(ValueError, match=r"^(time|spots)"):
        bermudan.price(**PUT).value(time, spots)


def test_a_misspelt_setting_is_not_ignored() -> None:
    with pytest.raises(TypeError, match="'pahts'"):
        bermudan.price(**PUT, pahts=5)
