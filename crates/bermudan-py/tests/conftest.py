"""What the tests share: the sample book, a small book, and the command."""

import json
import os
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="session")
def sample() -> Path:
    return ROOT / "docs/examples/book.toml"


@pytest.fixture
def book() -> dict[str, Any]:
    """Two underlyings that are not listed by name, with a long forward on each."""
    return {
        "valuation_date": "2026-12-18",
        "market": {"rate": 0.0},
        "underlyings": {"ZINC": {"spot": 100, "vol": 0.2}, "ACME": {"spot": 50, "vol": 0.3}},
        "trades": [
            {"netting_set": name, "underlying": name, "type": "forward", "strike": 1, "expiry": 1}
            for name in ("ZINC", "ACME")
        ],
    }


@pytest.fixture(scope="session")
def command() -> Callable[..., Any]:
    """Run the command for its JSON, or for its message if it refuses the input."""
    program = os.environ.get("BERMUDAN", ROOT / "target/debug/bermudan")

    def run(*arguments: object) -> Any:
        line = [program, *map(str, arguments), "--json"]
        done = subprocess.run(line, capture_output=True, text=True, check=False)
        assert done.returncode in (0, 2), done.stderr
        return done.stderr if done.returncode else json.loads(done.stdout)

    return run
