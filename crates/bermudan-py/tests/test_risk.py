"""Allocation, what-if and sensitivities, whose figures the Rust tests check."""

from pathlib import Path
from typing import Any

import numpy as np
import pytest

import bermudan

QUICK: dict[str, Any] = {"paths": 500, "tolerance": 1e-4, "horizons": "auto"}
NEW = {"id": "new", "netting_set": "BIRCH_FUND", "underlying": "ACME", "type": "call"} | {
    "strike": 100,
    "expiry": 1,
}


def test_each_table_comes_when_asked(sample: Path) -> None:
    result = bermudan.exposure(sample, allocate=True, sensitivities=True, what_if=[NEW], **QUICK)
    assert list(result.summary["netting_set"]) == ["BIRCH_FUND"]
    assert np.sum(result.allocation["cva"]) == pytest.approx(result.summary["cva"][0], rel=1e-12)
    assert set(result.sensitivities["factor"]) == {"spot", "vol", "rate", "hazard"}
    changes = dict(zip(result.what_if["measure"], result.what_if["change"], strict=True))
    assert changes["value"] > 0
    assert changes["cva"] > 0
    assert "Largest risks" in result.report()


def test_some_factors_are_summed_over_the_book(sample: Path) -> None:
    result = bermudan.exposure(sample, factors=["spot"], **QUICK)
    rows, totals = result.sensitivities, result.total_sensitivities
    assert set(rows["factor"]) == {"spot"}
    assert len(totals["name"]) == len(set(rows["name"])) < len(rows["name"])
    assert np.sum(totals["value"]) == pytest.approx(np.sum(rows["value"]), rel=1e-12)


def test_a_table_that_was_not_asked_for_says_how_to_get_it(sample: Path) -> None:
    with pytest.raises(AttributeError, match="allocate=True"):
        _ = bermudan.exposure(sample, **QUICK).allocation
    with pytest.raises(ValueError, match="is used already"):
        bermudan.exposure(sample, what_if=[NEW | {"id": "AB-101"}], **QUICK)
