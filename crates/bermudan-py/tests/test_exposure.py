"""Books, trades and scenarios in each of their forms, and the result tables."""

import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import bermudan

QUICK: dict[str, Any] = {"paths": 500, "tolerance": 1e-4, "horizons": "auto"}
TABLES = ("summary", "exposure", "trade_exposure")


@pytest.fixture(scope="module")
def result(sample: Path) -> bermudan.Exposure:
    return bermudan.exposure(sample, **QUICK)


def test_tables_and_files_are_the_commands(
    command: Callable[..., Any], sample: Path, result: bermudan.Exposure, tmp_path: Path
) -> None:
    theirs, ours = tmp_path / "command", tmp_path / "package"
    command("exposure", sample, f"--out={theirs}", *(f"--{key}={QUICK[key]}" for key in QUICK))
    result.save(ours)
    for name in TABLES:
        frame = getattr(result, name).to_pandas()
        saved = pd.read_csv(theirs / f"{name}.csv", dtype=object).astype(frame.dtypes)
        pd.testing.assert_frame_equal(frame, saved, check_exact=True)
    assert {file.name: file.read_bytes() for file in ours.iterdir()} == {
        file.name: file.read_bytes() for file in theirs.iterdir()
    }
    assert bermudan.exposure(ours / "run.json", threads=1).exposure == result.exposure


def test_trades_may_be_a_frame_or_a_workbook(
    sample: Path, result: bermudan.Exposure, tmp_path: Path
) -> None:
    file = sample.with_name("trades.csv")
    dated = pd.read_csv(file, parse_dates=["expiry", "first_exercise"], index_col="id")
    dated.to_excel(tmp_path / "trades.xlsx")
    for trades in (pd.read_csv(file).convert_dtypes(), dated, tmp_path / "trades.xlsx"):
        other = bermudan.exposure(sample, trades=trades, **QUICK)
        assert other.trade_exposure == result.trade_exposure


def test_a_frames_faults_are_all_named(book: dict[str, Any]) -> None:
    book["trades"] = pd.DataFrame(book["trades"]).assign(strike=[-1, None])
    with pytest.raises(ValueError, match="2 problems") as caught:
        bermudan.exposure(book)
    assert "trades, row 0, column strike: must be positive" in str(caught.value)
    assert "trades, row 1, column strike: is missing" in str(caught.value)


def test_an_error_ends_with_the_warning_that_explains_it(book: dict[str, Any]) -> None:
    book["trades"] = pd.DataFrame(book["trades"]).assign(strike=None, level=100)
    with pytest.raises(ValueError, match=r"(?s)is missing.*\nwarning: .*not used: `level`"):
        bermudan.exposure(book)


def test_a_bad_file_has_the_commands_message(command: Callable[..., Any], tmp_path: Path) -> None:
    file = tmp_path / "book.toml"
    file.write_text("[market]\nrat = 0.06\n")
    with pytest.raises(ValueError, match="did you mean `rate`") as caught:
        bermudan.exposure(file)
    assert str(caught.value) in command("exposure", file)


def test_scenarios_in_every_form_give_the_mean_of_a_forward(
    book: dict[str, Any], tmp_path: Path
) -> None:
    spots = np.random.default_rng(1).lognormal(0, 0.2, (100, 2, 2)) * [100, 50]
    zinc, acme = spots[..., 0], spots[..., 1]
    path, time = np.arange(100).repeat(2), np.tile([0.2, 1], 100)
    frame = pd.DataFrame({"path": path, "time": time, "ACME": acme.ravel(), "ZINC": zinc.ravel()})
    frame.to_csv(tmp_path / "paths.csv", index=False)
    expected = [99, *zinc.mean(axis=0) - 1, 49, *acme.mean(axis=0) - 1]
    for scenarios, times in [
        (spots, [0.2, 1]),
        ({"ACME": acme.tolist(), "ZINC": zinc}, pd.to_datetime(["2027-03-01", "2027-12-18"])),
        (frame, None),
        (tmp_path / "paths.csv", None),
    ]:
        table = bermudan.exposure(book, scenarios=scenarios, times=times).exposure
        np.testing.assert_allclose(table["ee"], expected, atol=1e-5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scenarios": np.ones((5, 2, 2))}, "times: are missing"),
        ({"times": [1]}, "give `horizons`"),
        ({"scenarios": np.ones((5, 2)), "times": [0.5, 1]}, r"\(paths, times, 2\) for ZINC, ACME"),
        ({"scenarios": np.ones((2, 5, 2)), "times": [0.5, 1]}, "at 5 times, but 2"),
        ({"scenarios": np.ones((0, 1, 2)), "times": [1]}, "paths"),
        ({"scenarios": np.ma.masked_all((5, 1, 2)), "times": [1]}, "path 0 at time 1"),
        ({"scenarios": {"ZINC": np.ones((5, 1))}, "times": [1]}, "ACME: are missing"),
        ({"scenarios": np.ones((5, 1, 2)), "times": [1], "horizons": "1W"}, "horizons"),
    ],
)
def test_scenarios_that_do_not_fit_are_refused(
    book: dict[str, Any], arguments: dict[str, Any], message: str
) -> None:
    with pytest.raises(ValueError, match=message):
        bermudan.exposure(book, **arguments)


def test_a_figure_that_lacks_its_input_is_missing(book: dict[str, Any]) -> None:
    del book["valuation_date"]
    result = bermudan.exposure(book, paths=100, horizons="1M")
    assert np.isnan(result.summary["cva"]).all()
    assert result.exposure.to_pandas()["date"].isna().all()
    assert pickle.loads(pickle.dumps(result.exposure)) == result.exposure
    assert bermudan.exposure(book, paths=100, seed=2).exposure != result.exposure


def test_a_notebook_gets_the_summary_and_charts_with_names_escaped(book: dict[str, Any]) -> None:
    book["trades"][0]["netting_set"] = "<A & B>"
    result = bermudan.exposure(book, paths=100, horizons="1M")
    page = result._repr_html_()
    assert "<td>&lt;A &amp; B&gt;</td>" in page
    assert 'src="data:image/svg+xml' in page
    assert "&lt;A &amp; B&gt;" in result.chart()
    assert repr(result).split()[:2] == ["netting_set", "value"]
    assert repr(result.exposure).endswith("and 6 more rows")
